"""Setting the members' values, to see the target among such rows."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import streamlit as st

from sll_ui.neighborhood.panel import show_panel
from sll_ui.report.figures import value_text
from sll_ui.report.parts import forecast_chart
from sll_ui.report.sentences import forecast_sentence, unseen_warning
from sll_ui.shell.controls import bound, remember, viewed
from sll_ui.shell.text import literal, say

if TYPE_CHECKING:
    from sll_engine.analysis import Report


@st.fragment
def what_if_panel(report: Report) -> None:
    if not (names := [*(member.name for member in report.members), *report.adjusted]):
        say("The blanket is empty, so there is nothing to set.", "quiet")
        return
    answer, values = st.container(gap="xsmall"), {}
    with st.container(horizontal=True, gap="small"):
        for name in names:
            values[name] = _control(report, name)
    forecast = report.scenarios.forecast(values)
    with answer:
        say(forecast_sentence(report, forecast), "info")
        show_panel(forecast_chart(report, forecast), "forecast")
        # Always one element, so that the slider being dragged stays mounted.
        warning = unseen_warning(forecast)
        caution = "This compares rows as they are. It is not what changing a value would do."
        say(warning or caution, "warning" if warning else "quiet")


def _control(report: Report, name: str) -> float:
    column, typical = report.scenarios.columns[name], report.scenarios.typical[name]
    options = {value_text(column, value): value for value in report.scenarios.choices(name)}
    label = viewed("whatif.values", {}).get(name)
    label = label if isinstance(label, str) and label in options else value_text(column, typical)
    # A slider's labels are Markdown, which numbers and dates can bear, and states cannot.
    widget: Any = st.select_slider if column.is_continuous else st.selectbox
    keywords = bound(f"what if {name}", label, partial(_store, name))
    with st.container(width=215, gap=None):
        say(name, "quiet")
        chosen = widget(literal(name), list(options), label_visibility="collapsed", **keywords)
    return options[chosen]


def _store(name: str, label: str) -> None:
    remember("whatif.values", {**viewed("whatif.values", {}), name: label})
