"""Which picture Compare shows, and showing it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import streamlit as st

from sll_engine.analysis import NetworkConfidence
from sll_ui.compare.growth import Trial, charts
from sll_ui.compare.scenes import ComparisonScenes, SceneView, weightiest
from sll_ui.compare.sides import Side
from sll_ui.compare.stepping import ask_for_call, can_step_through, open_asked_call
from sll_ui.compare.stories import KINDS, Difference
from sll_ui.compare.subsets import row_count
from sll_ui.compare.walking import around, outward
from sll_ui.drawing.bundle import graphs, packed
from sll_ui.drawing.component import mount, screen_height
from sll_ui.player.build_film import build_film
from sll_ui.player.embedding import show_film
from sll_ui.shell import controls
from sll_ui.shell.background import learned
from sll_ui.shell.text import counted, say
from sll_ui.shell.workspace import Workspace

MOST_NODES, MOST_EDGES = 40, 65  # of a network that opens whole
MOST_LISTED = 300
TAKEN = 256  # of the window's height, by the rest of the screen
CAVEAT = 30  # more, by the line on arrowheads that a table with no true graph gets
VIEWS = {
    "sides": "Side by side",
    "overlay": "Overlay",
    "build": "Building",
    "truth": "Against the truth",
}


def choose_view(space: Workspace, side_titles: Mapping[str, str]) -> SceneView:
    name = controls.switch("View", "compare.view", VIEWS)
    chosen, walked = (
        [name for name in controls.viewed(key, []) if name in space.data.names]
        for key in ("compare.chosen", "compare.walked")
    )
    built = int(controls.switch("Which", "compare.built", side_titles)) if name == "build" else 0
    is_pair = len(set(chosen)) == len(chosen) == 2
    return SceneView(name, built, chosen=chosen if is_pair else [], walked=walked)


def choose_detail(view: SceneView, sides: Sequence[Side]) -> SceneView:
    """Asked once the networks are there, since their size decides whether they open whole."""
    as_dags = controls.toggle(
        "All arrowheads (DAG)",
        "compare.dags",
        help=(
            "Off, this shows the CPDAG: an edge that fits the data equally well either way has no "
            "arrowhead."
        ),
    )
    dags = [side.network.dag for side in sides]
    is_large = any(len(dag) > MOST_NODES or dag.size() > MOST_EDGES for dag in dags)
    nearby = controls.toggle("Only near targets", "compare.nearby", is_large)
    return replace(view, as_dags=as_dags, nearby=nearby)


def watch(space: Workspace, side: int, step: int) -> None:
    """Opens the player on one side's building, at a step."""
    space.view.update({"compare.view": "build", "compare.built": str(side), "compare.jump": step})


def show_picture(
    comparison: ComparisonScenes,
    trials: Sequence[Trial],
    confidence: tuple[Side, NetworkConfidence] | None,
) -> Callable[[], Mapping[str, Any]] | None:
    """Returns the means to make an offline copy of the picture, once there is one."""
    space, view = comparison.space, comparison.view
    if view.name == "build":
        film = _show_building(comparison, comparison.sides[view.built])
        return partial(dict, film) if film else None
    if view.name == "truth":
        if (truth := space.truth) is None:
            say("No true graph is known for this table. If you have one, upload it here.", "info")
            return None
        scenes = comparison.against(truth)
    elif view.name == "overlay":
        scenes = comparison.overlaid()
    else:
        scenes = comparison.side_by_side(confidence)
    open_asked_call(space)
    payload = graphs(scenes, clickable=True) | _panel(comparison, trials)
    mount("networks", packed(payload), {"height": _height(space, TAKEN)}, _handlers(comparison))
    return partial(dict, payload)


def _height(space: Workspace, taken: int) -> str:
    return screen_height(taken + CAVEAT if space.truth is None else taken)


def _panel(comparison: ComparisonScenes, trials: Sequence[Trial]) -> dict[str, Any]:
    """What web/comparison.js shows beside the graphs."""
    inside, data, chosen = set(comparison.nodes), comparison.space.data, set(comparison.view.chosen)
    in_view = [each for each in comparison.listed if each.pair <= inside]
    wanted = [each for k, each in enumerate(in_view) if k < MOST_LISTED or each.pair == chosen]
    with_causes = {(each.side, ends) for each in wanted for ends in (each.ends, each.follows)}
    listed = [each for each in comparison.listed if (each.side, each.ends) in with_causes]
    truth = None if comparison.errors is None else comparison.space.truth
    return {
        "kind": "comparison",
        "headings": _headings(comparison, listed),
        "areErrors": comparison.errors is not None,
        "differences": list(map(asdict, listed)),
        "total": len(comparison.listed),
        "chosen": comparison.view.chosen,
        "elsewhere": [name for name in data.names if name not in inside],
        "hasWalked": comparison.view.nearby and bool(comparison.view.walked),
        "rows": comparison.sides[0].rows,
        "canStep": can_step_through(comparison),
        "growth": charts(trials, comparison.sides, row_count(data), truth, comparison.view.as_dags),
    }


def _headings(comparison: ComparisonScenes, listed: Sequence[Difference]) -> dict[Any, str]:
    """By the side that makes an error, or the kind of a difference."""
    left, right = titles = [side.title for side in comparison.sides]
    if comparison.errors is not None:
        counts = Counter(each.side for each in comparison.errors)
        return {k: f"{title}: {counted(counts[k], 'error')}" for k, title in enumerate(titles)}
    kinds = {each.kind for each in listed if not each.follows}
    headings = zip(KINDS, (f"Only in {left}", f"Only in {right}", "Directed differently"))
    return {kind: heading for kind, heading in headings if kind in kinds}


def _handlers(comparison: ComparisonScenes) -> dict[str, Callable[[Any], None]]:
    space, union = comparison.space, comparison.union

    def walk(names: Iterable[str]) -> None:
        space.view["compare.walked"] = sorted({*comparison.view.walked, *names})

    def watch_it(wish: Mapping[str, Any]) -> None:
        space.view["compare.chosen"] = wish["ends"]
        watch(space, *wish["at"])

    return {
        "choose": partial(controls.remember, "compare.chosen"),
        "watch": watch_it,
        "step": ask_for_call,
        "walk": lambda names: walk(around(union, names)),
        "outward": lambda _: walk(
            outward(union, set(comparison.nodes), weightiest(comparison.listed))
        ),
        "back": lambda _: space.view.update({"compare.walked": [], "compare.chosen": []}),
    }


def _show_building(comparison: ComparisonScenes, side: Side) -> Mapping[str, Any] | None:
    network, space = side.network, comparison.space
    targets, (key, layout) = space.targets, comparison.layout
    subject = (network, targets, key, tuple(layout))
    film = learned("Drawing", subject, lambda _: build_film(network, layout, targets, key))
    if film and not network.steps:
        say(f"{side.title} keeps no record of its steps.", "info")
    elif film:
        position = f"compare.step.{network.method}"
        if (step := space.view.pop("compare.jump", None)) is not None:
            space.view[position] = step
            st.session_state["compare jumps"] = st.session_state.get("compare jumps", 0) + 1
        show_film(
            packed(film),
            key="building",
            identity=repr((id(network), *subject[1:], st.session_state.get("compare jumps"))),
            height=_height(space, TAKEN - 34),
            start=controls.viewed(position, 0),
            on_step=partial(controls.remember, position),
        )
    return film
