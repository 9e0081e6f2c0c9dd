"""The player on a trace: where it stands, its modes, and the order that the learner has chosen."""

from __future__ import annotations

import weakref
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import streamlit as st

from sll_engine.analysis import first_run
from sll_engine.trace import Trace
from sll_engine.wording import listed
from sll_ui.drawing.bundle import packed
from sll_ui.drawing.component import answer_requests, mount, screen_height
from sll_ui.player.embedding import settled
from sll_ui.player.final_dag import METHODS, is_quick
from sll_ui.shell.background import learned, ready
from sll_ui.shell.controls import remember, viewed
from sll_ui.shell.text import say
from sll_ui.shell.workspace import Workspace
from sll_ui.step.recording import Recording

if TYPE_CHECKING:
    from sll_engine import SLL

Place = dict[str, Any]  # the player's `step`, `path` and modes, sent with each of its events
LONG_RUN = 150  # calls


def follow_own_link(space: Workspace) -> None:
    """What an address leaves out is off, so that Back undoes a mode."""
    if link := space.link:
        origin = 0
        with suppress(ValueError):
            origin = max(0, int(link.get("predict", ["0"])[-1]))
        space.view.update({"step.predict": origin, "step.order": link.get("chosen", [])})
        for switch in ("truth", "every"):
            space.view[f"step.{switch}"] = link.get(switch, ["0"])[-1] != "0"
        if "call" in link:
            space.view["step.linked_path"] = link.get("step", [""])[-1]
            space.view["step.about"] = link.get("about", [""])[-1]
        _jump()


def own_link(space: Workspace, played: Recording, index: int) -> dict[str, Any]:
    shown = modes(space)
    return {
        "call": played.evidence.call_number(index),
        "step": walk_path() or None,
        "predict": shown["predict"] or None,
        "truth": 1 if shown["truth"] else None,
        "every": 1 if shown["every"] else None,
        "chosen": _own_order(space),
    }


def modes(space: Workspace) -> dict[str, Any]:
    return {
        "predict": viewed("step.predict", 0, lambda origin: origin >= 0),
        "truth": viewed("step.truth", False) and space.work.true_arcs is not None,
        "choose": bool(_own_order(space)),
        "every": viewed("step.every", False),
        "method": viewed("step.method", METHODS[0], METHODS.__contains__),
    }


def walk_path() -> str:
    """Where the walk stands, if the call's number does not tell. See web/walk.js."""
    return str(viewed("step.path", ""))


def recording(space: Workspace) -> Recording:
    """The whole trace or, while that is being worked out, its first run."""
    target = space.targets[0]
    opening = ready(_recorded(space, "Starting SLL", lambda sll: first_run(sll, target)))
    steps = len(opening.trace.steps)
    will_do = "step.chosen" not in space.view and viewed("step.call", 1) <= steps
    will_do = will_do and _last_index(space, opening) < steps
    will_do = will_do and not space.view.get("step.linked_path")
    if will_do and steps >= LONG_RUN and not opening.is_continued:
        return opening  # not worth a wait: `record_the_rest` goes on once this is on the screen
    opening.is_continued = True
    return ready(_whole(space) or (opening if will_do else None))


def record_the_rest(space: Workspace, played: Recording) -> None:
    if not played.is_whole and not played.is_continued:
        played.is_continued = True
        if _whole(space):
            st.rerun()


def position(space: Workspace, played: Recording) -> int:
    """The step to show: a call that was asked for, or where this trace was left."""
    view, calls = space.view, played.evidence.call_steps
    if view.get("step.trace") != _name(space, played):
        view["step.path"] = ""
    view.update({"step.index": _last_index(space, played), "step.trace": _name(space, played)})
    if (chosen := view.pop("step.chosen", None)) is not None:
        keys = ([call.algorithm, call.target, call.candidate] for call in played.trace.calls)
        view["step.call"] = next((k for k, key in enumerate(keys, 1) if key == chosen), 1)
    if isinstance(call := view.pop("step.call", None), int) and calls:
        view["step.index"] = calls[min(max(call, 1), len(calls)) - 1]
        view["step.path"] = view.pop("step.linked_path", "")
        _jump()
    return int(viewed("step.index", 0, lambda index: 0 <= index < len(played.trace.steps)))


def player(space: Workspace, played: Recording, index: int) -> None:
    has_order = bool(_own_order(space)) and played.is_whole
    with st.container(key="order" if has_order else "hidden-order"):
        if has_order:
            _order_banner(space, played)

    def noting_place(action: Callable[[Place], object]) -> Callable[[Place], None]:
        def handle(place: Place) -> None:
            space.view["step.index"] = place["step"]
            for part in ("path", "predict", "truth", "every", "method"):
                space.view[f"step.{part}"] = place[part]
            action(place)

        return handle

    offers = {
        "place": noting_place(lambda _: None),
        "inside": noting_place(lambda place: st.session_state.update({"inside": place["step"]})),
        "choose": noting_place(lambda place: _choose(played.trace, place)),
    }
    jumps = st.session_state.get("jumps")
    identity = str(hash((space.edition, space.view["step.trace"], space.work.true_arcs, jumps)))
    place = {"start": index, "path": walk_path(), "about": space.view.pop("step.about", "")}
    opening = settled("player", identity, place | {"modes": modes(space)})
    extra = {"height": screen_height(124), "fills": True, "isLive": True, "offers": list(offers)}
    extra["finalDag"] = "unasked" if is_quick(played.sll) else "offered"
    mount("player", packed(played.film.starting_at(opening["start"])), opening | extra, offers)
    answer_requests("supply", _supplier(played, identity))


def _supplier(played: Recording, identity: str) -> Callable[[dict[str, Any]], object]:
    """It outlives the screen, so it must not keep a table in memory that has been replaced."""
    reference = weakref.ref(played)

    def supply(wish: dict[str, Any]) -> object:
        current = reference()
        return current.answer(wish) if current and wish["id"] == identity else None

    return supply


def _whole(space: Workspace) -> Recording | None:
    targets = space.targets
    return _recorded(space, "Running SLL", lambda sll: sll.trace(targets))


def _recorded(space: Workspace, label: str, trace_of: Callable[[SLL], Trace]) -> Recording | None:
    truth, settings = space.truth, space.settings
    if order := _own_order(space):
        settings = replace(settings, order=order)
    key = (space.targets, space.work.true_arcs)
    return learned(label, key, lambda sll: Recording(sll, trace_of(sll), truth), settings, keep=2)


def _name(space: Workspace, played: Recording) -> str:
    # Saved with the work, so it must not change when a later release adds a setting.
    return repr((space.targets, played.sll.settings.changes()))


def _last_index(space: Workspace, played: Recording) -> int:
    is_same = space.view.get("step.trace") == _name(space, played)
    return int(viewed("step.index", 0)) if is_same else 0


def _jump() -> None:
    st.session_state["jumps"] = st.session_state.get("jumps", 0) + 1


def _own_order(space: Workspace) -> tuple[str, ...]:
    known = set(space.data.names)
    names = (name for name in viewed("step.order", []) if isinstance(name, str) and name in known)
    return tuple(dict.fromkeys(names))


def _choose(trace: Trace, place: Place) -> None:
    """Put a variable next, after what this run has tried so far, or else before it."""
    call: Any = trace.steps[place["step"]]
    name = place["name"]
    tried = [c.candidate for c in trace.calls[: call.number] if c.span == call.span]
    rest = [other for other in call.remaining if other != name]
    remember("step.order", [name, *tried, *rest] if place["comesFirst"] else [*tried, name, *rest])
    remember("step.chosen", [call.algorithm, call.target, name])


def _order_banner(space: Workspace, played: Recording) -> None:
    targets = played.trace.targets
    usual = learned(
        "Running SLL in its usual order", targets, lambda sll: sll.markov_blankets(targets)
    )
    if usual is None:
        return
    changes = [
        f"{target} gains {listed(own.members - usual[target].members) or 'nothing'} "
        f"and loses {listed(usual[target].members - own.members) or 'nothing'}"
        for target, own in played.trace.blankets.items()
        if own.members != usual[target].members
    ]
    verdict = (
        f"changes the result: the blanket of {'; '.join(changes)}"
        if changes
        else "gives the same blanket as the usual one"
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        say(f"Your order so far, played to the end, {verdict}.", "warning" if changes else "info")
        st.button("Back to the usual order", on_click=remember, args=["step.order", []])
