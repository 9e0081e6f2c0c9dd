"""The answer on one target, filled in as its figures arrive: headline, members and details."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd
import streamlit as st

from sll_engine import analysis
from sll_engine.data import SAMPLES
from sll_ui.neighborhood.area import Area, member_table
from sll_ui.neighborhood.learners import Learner
from sll_ui.neighborhood.panel import show_panel
from sll_ui.report import headline
from sll_ui.report.parts import member_list
from sll_ui.shell.confidence_panels import sensitivity_panel
from sll_ui.shell.controls import remember
from sll_ui.shell.take_away import download
from sll_ui.shell.text import counted, listed, say
from sll_ui.shell.workspace import Workspace

if TYPE_CHECKING:
    from sll_engine.analysis import Report


def quick_figures(learner: Learner, target: str) -> Report | None:
    return learner.run(
        "Weighing the members",
        target,
        lambda sll: analysis.weigh_members(sll, target, learner.method),
    )


def slow_figures(learner: Learner, report: Report) -> Report:
    """The report with as much more as is ready."""
    key = report.target
    tested = learner.run("Cross-validating", key, lambda sll: analysis.with_prediction(sll, report))
    if tested is None:
        return report
    return learner.run("How sure?", key, lambda sll: analysis.with_shares(sll, tested)) or tested


def show_headline(area: Area, report: Report | None) -> None:
    if report is None:
        count = len(area.around[area.center].blanket.members)
        say(f"The blanket of {area.center} has {counted(count, 'column')}.", "heading")
    else:
        say(report.headline, "heading")
        if text := headline.sufficiency(report):
            say(text)


def show_members(report: Report, chosen: str | None) -> None:
    def choose(position: int) -> None:
        remember("why.other", report.listed[position])
        remember("why.panel", "column")

    if report.members:
        show_panel(member_list(report, chosen or ""), "members", choose)


def show_details(area: Area, learner: Learner, report: Report | None) -> None:
    titles = ["Members and roles", "How well it predicts", "Reading notes"]
    table, prediction, notes, *rest = st.tabs(
        titles + ["Other settings"] * (learner.method == "sll")
    )
    with table:
        say(
            "The Markov blanket is the set of columns beyond which the others add nothing. A "
            "neighbor is a parent or a child. A spouse is another parent of a child: it matters "
            "once that child is known. Arrows show the direction that fits the data, which need "
            "not be cause and effect.",
            "quiet",
        )
        st.dataframe(member_table(area), hide_index=True, row_height=28)
    with prediction:
        if report and report.prediction:
            say(headline.prediction_method(report), "quiet")
            rows = pd.DataFrame(headline.performance_table(report))
            st.dataframe(rows, hide_index=True, row_height=28)
            always = frozenset.intersection(*report.prediction.fold_blankets)
            sometimes = frozenset.union(*report.prediction.fold_blankets) - always
            say(f"In every fold's blanket: {listed(always)}. In only some: {listed(sometimes)}.")
    with notes:
        for note in (report and headline.notes(report)) or ["There are none."]:
            say(note, "quiet")
    for tab in rest:
        with tab:
            sensitivity_panel(area.center)


def report_download(space: Workspace, learner: Learner, report: Report | None) -> None:
    source = str(SAMPLES[space.sample_id].path) if space.sample_id else space.work.name
    options, sll = space.work.options.as_keywords(), space.learner_maker(learner.settings)

    def page() -> bytes:
        assert report is not None
        whole = analysis.with_explanations(sll(), report)
        return replace(whole, source=source, options=options).to_html().encode()

    is_ready = bool(report and report.prediction and (report.subsamples or not report.members))
    hint = "All of this as one offline page" if is_ready else "Ready when the figures are"
    download("Report", "report.html", page, disabled=not is_ready, type="primary", help=hint)
