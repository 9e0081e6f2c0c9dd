"""Which learner the screen uses, and how the paper's answer differs from the recommended one."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import streamlit as st

from sll_engine.analysis import Premises
from sll_engine.settings import Settings
from sll_engine.wording import listed
from sll_ui.shell.background import learned, learned_already
from sll_ui.shell.controls import asked, release, remember, remembered, viewed
from sll_ui.shell.navigation import go_to
from sll_ui.shell.text import literal, say
from sll_ui.shell.workspace import TOLD_LISTS, Workspace, workspace

if TYPE_CHECKING:
    from sll_engine import SLL

Result = TypeVar("Result")

TITLES = {"recommended": "Recommended", "sll": "Paper's SLL", "sll+r": "SLL+R, your settings"}
# Beyond these the paper's SLL may take minutes, so it waits to be asked for.
MOST_COLUMNS_UNASKED, MOST_CELLS_UNASKED = 60, 5_000_000


class Learner(NamedTuple):
    """Its jobs on a target are keyed by what the user has said of that target."""

    choice: str
    method: str
    settings: Settings

    def run(
        self, label: str, target: str, work: Callable[[SLL], Result], *key: str
    ) -> Result | None:
        return learned(label, self._key(target, key), work, self.settings)

    def run_as_told(
        self, label: str, target: str, work: Callable[[SLL], Result], *key: str
    ) -> Result | None:
        """`work` gets the learner that honors before, after and adjust, as the report's does."""
        premises = premises_of(workspace(), target)
        return self.run(label, target, lambda sll: work(premises.learner(sll, target)), *key)

    def finished(self, label: str, target: str) -> Any:
        return learned_already(label, self._key(target, ()), self.settings)

    def _key(self, target: str, more: tuple[str, ...]) -> Hashable:
        return self.method, target, repr(workspace().told(target)), more


def premises_of(space: Workspace, target: str) -> Premises:
    told = space.told(target)
    return Premises(**{keyword: told.get(keyword, ()) for keyword in TOLD_LISTS})


def learner_of(space: Workspace, choice: str) -> Learner:
    if choice == "recommended":
        return Learner(choice, "sll+r", Settings(score="auto", knowledge=space.settings.knowledge))
    return Learner(choice, choice, space.settings)


def follow_own_link(space: Workspace) -> None:
    if (method := space.link.get("method", [""])[-1]) in TITLES:
        remember("map.method", method)
    elif "score" in space.link:
        remember("map.method", "sll")
    elif "sample" in space.link:
        space.view.pop("map.method", None)
    if "member" in space.link:
        remember("why.other", space.link["member"][-1])
    elif "sample" in space.link:
        space.view.pop("why.other", None)


def chosen_learner(space: Workspace) -> Learner:
    return learner_of(space, viewed("map.method", usual_choice(space), TITLES.__contains__))


def usual_choice(space: Workspace) -> str:
    """Someone who has changed a setting wants to see it at work."""
    return "sll" if space.settings.changes().keys() - {"knowledge"} else "recommended"


def learner_switch(space: Workspace, learner: Learner) -> None:
    has_own = usual_choice(space) == "sll" or learner.choice == "sll+r"
    st.segmented_control(
        "Learner",
        list(TITLES)[: 2 + has_own],
        required=True,
        format_func=TITLES.__getitem__,
        label_visibility="collapsed",
        **remembered("map.method", learner.choice, TITLES.__contains__),
    )


def difference_line(space: Workspace, learner: Learner, target: str, members: list[str]) -> None:
    """`members` are those on show, strongest first."""
    is_paper = learner.choice == "sll"
    rival, data = learner_of(space, "recommended" if is_paper else "sll"), space.data
    is_large = len(data.names) > MOST_COLUMNS_UNASKED or data.codes.size > MOST_CELLS_UNASKED
    if is_large and not is_paper and not asked("Compare with the paper's SLL", target, "tertiary"):
        return
    blanket = rival.run_as_told(
        "Running the other learner",
        target,
        lambda sll: sll.markov_blanket(target, method=rival.method),
    )
    if blanket is None:
        return
    lacks = [name for name in members if name not in blanket.members]
    premises = premises_of(space, target)
    adds = sorted(blanket.members - {*members, *premises.adjust})
    changes = [
        f"{verb} {listed(names, 2)}"
        for verb, names in (("leaves out", lacks), ("adds", adds))
        if names
    ]
    who = "The recommended learner" if is_paper else "The paper's SLL"
    say(f"{who} {', and '.join(changes) or 'finds the same members'}.", "quiet", width="content")
    if changes and not premises.as_keywords():  # Step through knows nothing of them
        chosen = viewed("why.other", "")
        name = chosen if chosen in lacks + adds else (lacks + adds)[0]
        _watch_decision(space, target, name)


def watch_call(space: Workspace, target: str, call: int) -> None:
    # The first target's calls are numbered as in a trace of its own.
    space.change(targets=tuple(dict.fromkeys([target, *space.targets])))
    space.view.update({"step.call": call, "step.order": []})
    go_to("step")


def _watch_decision(space: Workspace, target: str, name: str) -> None:
    label = f"Watch SLL decide on {literal(name)} →"
    if not asked(label, target, "tertiary"):
        return
    why = learned("Finding the call", (target, name), lambda sll: sll.explain(target, name))
    if why is not None and why.call is not None:
        release(label)
        watch_call(space, target, why.call)
        st.rerun()
