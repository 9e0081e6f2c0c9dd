"""The panel beside the map: how the target goes with one column, and why that is in or out."""

from __future__ import annotations

from typing import TYPE_CHECKING

import streamlit as st

from sll_ui.drawing.labels import score_text
from sll_ui.neighborhood.area import Area
from sll_ui.neighborhood.aside import set_aside
from sll_ui.neighborhood.learners import Learner, watch_call
from sll_ui.neighborhood.panel import show_panel
from sll_ui.report.figures import and_list
from sll_ui.report.parts import link_plots
from sll_ui.report.sentences import pattern, standing
from sll_ui.shell.controls import pick, remember, viewed
from sll_ui.shell.text import CLOSE_MARGIN, say
from sll_ui.shell.workspace import Workspace

if TYPE_CHECKING:
    from sll_engine import SLL
    from sll_engine.analysis import Explanation, Link, Report


def select(area: Area, names: list[str]) -> None:
    """A clicked node or edge becomes the pair that the panel is about."""
    centers = sorted(area.around, key=lambda center: center != area.center)
    pairs = [(center, name) for center in centers for name in names if name != center]
    if len(names) == 1:
        ranked = sorted(pairs, key=lambda pair: pair[1] not in area.around[pair[0]].blanket.members)
    else:  # an edge at a center, or else a spouse's arc to the shared child
        ranked = [pair for pair in pairs if pair[0] in names]
        ranked += [pair for pair in pairs if pair[1] in area.around[pair[0]].blanket.spouses]
    for center, name in ranked[:1]:
        remember("why.target", center)
        remember("why.other", name)


def askable(space: Workspace, area: Area, report: Report | None) -> list[str]:
    """Every other column: the members, then the outsiders that look most related."""
    first = sorted(area.around[area.center].blanket.members)
    if report is not None:
        first = [member.name for member in report.members] + report.weighing.outsiders
    return list(dict.fromkeys([*first, *(v for v in space.data.names if v != area.center)]))


def chosen_column(names: list[str]) -> str | None:
    return viewed("why.other", names[0], names.__contains__) if names else None


def column_panel(space: Workspace, area: Area, learner: Learner, report: Report | None) -> None:
    if not (names := askable(space, area, report)):
        say("The table has no other column to ask about.", "quiet")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        name = pick(
            "Why, or why not, this column?", "why.other", names, label_visibility="collapsed"
        )
        _actions(space, area, name)
    with st.container(gap="xsmall"):
        if report is not None:
            _plots(learner, report, name)
    if why := _explanation(learner, area.center, name):
        say(why.sentence, "info")
        say(_evidence(why), "quiet")
        if why.call is not None:
            st.button(
                f"Watch call {why.call}, which decided it →",
                type="tertiary",
                on_click=watch_call,
                args=(space, why.target, why.call),
            )


def _plots(learner: Learner, report: Report, name: str) -> None:
    def work(sll: SLL) -> Link:
        report.weighing.split(name, sll.progress)  # kept, so that drawing it does not hold the page
        return report.weighing.link(name, sll.progress)

    link = learner.run("Drawing the plots", (report.target, name), work)
    if link is None:
        return
    say(pattern(report, name, link))
    show_panel(link_plots(report, link), "plots")
    for member in report.members:
        if member.name == name:
            say(standing(report, name, link), "quiet")


def _explanation(learner: Learner, target: str, name: str) -> Explanation | None:
    from sll_engine.analysis import explain

    if learner.method != "sll":
        return learner.run(
            "Asking why", (target, name), lambda sll: sll.explain(target, name, method="sll+r")
        )
    trace = learner.run("Recording the run", target, lambda sll: sll.trace([target]), keep=2)
    if trace is None:
        return None
    return learner.run("Asking why", (target, name), lambda sll: explain(sll, trace, name))


def _evidence(why: Explanation) -> str:
    parts = []
    if why.explained_by and not all(name in why.sentence for name in why.explained_by):
        parts.append(f"What accounts for their link: {and_list(why.explained_by, 8)}.")
    if why.margin is not None:
        close = "a close call" if abs(why.margin) < CLOSE_MARGIN else "a clear call"
        meaning = (
            "what it adds to the score beside the members, less its charge for complexity"
            if why.call is None
            else "the best score with an edge between the two, less the best without"
        )
        parts.append(f"Margin {score_text(why.margin, signed=True)}, {close}: {meaning}.")
    if not why.exact:
        parts.append("Not exact: Z was too large, so greedy search stood in.")
    return " ".join(parts)


def _actions(space: Workspace, area: Area, name: str) -> None:
    def make_target() -> None:
        space.change(targets=(name,))
        remember("map.added", [])

    added = [center for center in area.around if center not in area.targets]
    is_target = name in area.targets
    st.button("Set it aside", on_click=set_aside, args=(space, name), disabled=is_target)
    with st.popover("More"):
        st.button(
            "Hide its blanket" if name in added else "Add its blanket",
            on_click=remember,
            args=("map.added", [v for v in added if v != name] + [name] * (name not in added)),
            disabled=is_target,
        )
        st.button("Make it the target", on_click=make_target)
