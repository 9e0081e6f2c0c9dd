"""The answer on one target, filled in as its figures arrive: headline, members and details."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from sll_engine import analysis
from sll_engine.data import SAMPLES
from sll_engine.wording import listed
from sll_ui.neighborhood.area import Area, keeps_arrows, member_table
from sll_ui.neighborhood.learners import Learner
from sll_ui.neighborhood.panel import show_panel
from sll_ui.neighborhood.statements import aside_button
from sll_ui.report import headline
from sll_ui.report.parts import member_list
from sll_ui.shell.confidence_panels import sensitivity_panel
from sll_ui.shell.controls import bound, remember
from sll_ui.shell.table_forms import (
    DESIGN_QUESTION,
    design_form,
    design_note,
    independence_note,
    kind_menu,
    suggestion_buttons,
)
from sll_ui.shell.take_away import download, keyword_texts, learner_name
from sll_ui.shell.text import counted, literal, say
from sll_ui.shell.workspace import TOLD_LISTS, Workspace, workspace

if TYPE_CHECKING:
    from sll_engine.analysis import Report

# The labels of the report's stages, which are also their jobs' slots.
WEIGHING, TESTING, HALVING = "Weighing the members", "Cross-validating", "How sure?"
MOST_GUESSES_OFFERED = 4  # the rest can be changed beside their plots
_ROLES = {
    True: "A neighbor is a parent or a child. A spouse is another parent of a child: it matters "
    "once that child is known. Arrows show the direction that fits the data, which need not be "
    "cause and effect.",
    False: "A member is a parent or a child here only where you have said which came first.",
}


def figures_so_far(learner: Learner, target: str) -> Report | None:
    """The report at the last stage that has finished. Only the first is awaited."""
    told = workspace().told(target)
    first = learner.run(
        WEIGHING, target, lambda sll: analysis.weigh_members(sll, target, learner.method, **told)
    )
    return first and (
        learner.finished(HALVING, target) or learner.finished(TESTING, target) or first
    )


def is_weighed(learner: Learner, target: str) -> bool:
    return learner.finished(WEIGHING, target) is not None


def is_complete(report: Report) -> bool:
    return bool(report.prediction and (report.subsamples or not report.members))


def fill_in(learner: Learner, report: Report) -> None:
    """Run the next stage, and draw the page again when it has finished."""
    label, stage = HALVING, analysis.with_shares
    if report.prediction is None:
        label, stage = TESTING, analysis.with_prediction
    if learner.run(label, report.target, lambda sll: stage(sll, report)):
        st.rerun()


def show_first_form(area: Area, heading: DeltaGenerator, members: DeltaGenerator) -> None:
    """What the blanket alone can say, in the places that the report will take over."""
    names = sorted(area.around[area.center].blanket.members)
    with heading:
        say(f"The blanket of {area.center} has {counted(len(names), 'column')}.", "heading")
    with members:
        say("\n".join(names))


def show_cautions(space: Workspace, learner: Learner, report: Report) -> None:
    """Whatever may make the answer wrong, each with its remedy."""
    for warning, names in headline.leak_warnings(report):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            say(warning, "warning")
            aside_button(space, names)
    if learner.method == "sll":
        independence_note(space)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if learner.method != "sll":
            design_note(space, report.design)
        if cautions := headline.cautions(report, remedy=""):
            say(" ".join(cautions), "quiet", width="content")
        offers = space.data.file.suggestions if space.data.file else ()
        suggestion_buttons(space, [each for each in offers if each.code in headline.OFFERS])
        for column in headline.guessed_columns(report)[:MOST_GUESSES_OFFERED]:
            kind_menu(space, column.name, f"Change {literal(column.name)}", "caution")


def design_menu(space: Workspace) -> None:
    with st.popover("Change", type="tertiary", help=DESIGN_QUESTION):
        design_form(space)


def outcome_picker(space: Workspace, target: str, report: Report | None) -> None:
    """Which state the effects are about. It is there with no report too, if one was chosen."""
    chosen = space.told(target).get("outcome")
    if report is not None and not report.weighing.sample.is_continuous:
        chosen, states = report.outcome, report.weighing.sample.target.labels
    elif chosen is not None:
        states = (chosen,)
    else:
        return
    st.selectbox(
        "Outcome",
        sorted(states),
        None,
        lambda state: f"Outcome: {state}",
        placeholder="Outcome: any",
        label_visibility="collapsed",
        width=190,
        **bound("outcome", chosen, lambda state: space.tell(target, outcome=state)),
    )


def arrow_caution(space: Workspace, learner: Learner, arrows: bool) -> None:
    if arrows and not keeps_arrows(space, learner):
        say(headline.ARROWS_AGAINST_TIME, "quiet")


def show_members(report: Report, chosen: str | None, arrows: bool) -> None:
    def choose(position: int) -> None:
        remember("why.other", report.listed[position])
        remember("why.panel", "column")

    if report.listed:
        show_panel(member_list(report, chosen or "", arrows), "members", choose)


def show_details(area: Area, learner: Learner, report: Report | None, arrows: bool) -> None:
    titles = ["How well it predicts", "Members and roles", "Reading notes"]
    if learner.method == "sll":
        titles.append("Other settings")
    prediction, table, notes, *rest = st.tabs(titles)
    with table:
        blanket = "The Markov blanket is the set of columns beyond which the others add nothing."
        say(f"{blanket} {_ROLES[arrows]}", "quiet")
        st.dataframe(member_table(area, arrows), hide_index=True, row_height=28)
    with prediction:
        if report and report.prediction:
            say(headline.prediction_method(report), "quiet")
            rows = pd.DataFrame(headline.performance_table(report))
            st.dataframe(rows, hide_index=True, row_height=28)
            always = frozenset.intersection(*report.prediction.fold_blankets)
            sometimes = frozenset.union(*report.prediction.fold_blankets) - always
            say(f"In every fold's blanket: {listed(always) or 'none'}.")
            say(f"In only some: {listed(sometimes) or 'none'}.")
    with notes:
        for note in (report and headline.notes(report)) or ["There are none."]:
            say(note, "quiet")
    for tab in rest:
        with tab:
            sensitivity_panel(area.center)


def report_download(
    space: Workspace, learner: Learner, report: Report | None, arrows: bool
) -> None:
    source = str(SAMPLES[space.sample_id].path) if space.sample_id else space.work.name
    options, sll = space.work.options.as_keywords(), space.learner_maker(learner.settings)

    def page() -> bytes:
        assert report is not None
        whole = replace(analysis.with_explanations(sll(), report), shows_directions=arrows)
        return whole.read_from(source, options).to_html().encode()

    is_ready = report is not None and is_complete(report)
    hint = "All of this as one offline page" if is_ready else "Ready when the figures are"
    download("Report", "report.html", page, disabled=not is_ready, type="primary", help=hint)


def as_python(
    space: Workspace, area: Area, learner: Learner, chosen: str | None, arrows: bool
) -> list[str]:
    sll, method = learner_name(space, learner.settings), f"method={learner.method!r}"
    told, lines = space.told(area.center), []
    if not told.keys() & set(TOLD_LISTS):  # only `report` takes those
        lines.append(f"print({sll}.markov_blankets({list(area.around)!r}, {method}))")
        if chosen:
            lines.append(f"print({sll}.explain({area.center!r}, {chosen!r}, {method}).sentence)")
    if arrows and learner.method != "sll":
        told["arrows"] = True
    arguments = ", ".join([sll, repr(area.center), method, *keyword_texts(told)])
    return [
        *lines,
        "",
        "from sll_engine import report",
        "",
        f"answer = report({arguments})",
        "print(answer.headline)  # answer.save('report.html') writes the page",
    ]
