"""The panel beside the map: how the target goes with one column, and why that is in or out."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from sll_engine.analysis import explain
from sll_engine.wording import listed
from sll_ui.drawing.labels import score_text
from sll_ui.neighborhood.area import Area
from sll_ui.neighborhood.learners import Learner, watch_call
from sll_ui.neighborhood.panel import show_panel
from sll_ui.neighborhood.statements import guess_menu, statement_pills
from sll_ui.report.parts import column_card
from sll_ui.shell.controls import bound, remember, viewed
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
        first = [*report.listed, *(m.name for m in report.members), *report.weighing.outsiders]
    return list(dict.fromkeys([*first, *(v for v in space.data.names if v != area.center)]))


def chosen_column(names: list[str]) -> str | None:
    return viewed("why.other", names[0], names.__contains__) if names else None


def column_panel(
    space: Workspace,
    area: Area,
    learner: Learner,
    report: Report | None,
    names: list[str],
    heading: DeltaGenerator,
) -> None:
    """`heading` is the row in which the column is picked from `names`."""
    if not names:
        say("The table has no other column to ask about.", "quiet")
        return
    with heading:
        keywords = bound("why.other", chosen_column(names), partial(remember, "why.other"))
        name = st.selectbox("Column", names, label_visibility="collapsed", **keywords)
        _map_actions(space, area, name)
    statement_pills(space, area.center, name)
    if report is None:
        return
    card, premises = st.container(gap="xsmall"), report.premises
    if not _prepare_plots(learner, report, name):
        return
    why = None if name in premises.after else _explanation(learner, report.target, name)
    with card:
        reason = f"{why.sentence} {_evidence(why)}" if why else ""
        show_panel(column_card(report, name, reason), "plots")
        guess_menu(space, name)
    if why and why.call is not None and not premises.as_keywords():
        st.button(
            f"Watch call {why.call}, which decided it →",
            type="tertiary",
            on_click=watch_call,
            args=(space, why.target, why.call),
        )


def _prepare_plots(learner: Learner, report: Report, name: str) -> bool:
    """The report keeps the fits, so that drawing them does not hold the page."""

    def work(sll: SLL) -> Link:
        link = report.weighing.link(name, sll.progress)
        if link.effect and link.effect_alone and link.alone and link.held:  # each is then kept
            report.weighing.split(name, sll.progress)
        return link

    return learner.run("Drawing the plots", report.target, work, name) is not None


def _explanation(learner: Learner, target: str, name: str) -> Explanation | None:
    ask = partial(learner.run_as_told, "Asking why", target)
    if learner.method != "sll":
        return ask(lambda sll: sll.explain(target, name, method="sll+r"), name)
    trace = learner.run_as_told("Recording the run", target, lambda sll: sll.trace([target]))
    return None if trace is None else ask(lambda sll: explain(sll, trace, name), name)


def _evidence(why: Explanation) -> str:
    parts = []
    if why.explained_by and not all(name in why.sentence for name in why.explained_by):
        parts.append(f"What accounts for their link: {listed(why.explained_by, 8)}.")
    if why.margin is not None:
        close = "a close call" if abs(why.margin) < CLOSE_MARGIN else "a clear call"
        meaning = (
            "what it adds to the score beside the members, less its penalty for complexity"
            if why.call is None
            else "the best score with an edge between the two, less the best without"
        )
        parts.append(f"Margin {score_text(why.margin, signed=True)}, {close}: {meaning}.")
    if not why.exact:
        parts.append("Not exact: Z was too large, so greedy search stood in.")
    return " ".join(parts)


def _map_actions(space: Workspace, area: Area, name: str) -> None:
    def make_target() -> None:
        space.change(targets=(name,))
        remember("map.added", [])

    added = [center for center in area.around if center not in area.targets]
    is_target = name in area.targets
    toggled = [other for other in added if other != name] if name in added else [*added, name]
    with st.popover("More", type="tertiary"):
        st.button(
            "Hide its blanket" if name in added else "Add its blanket",
            on_click=remember,
            args=("map.added", toggled),
            disabled=is_target,
        )
        st.button("Make it the target", on_click=make_target)
