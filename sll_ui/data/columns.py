"""What the reader made of each column, and the form that changes it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas as pd
import streamlit as st

from sll_engine import InputError
from sll_engine.tables import MAX_BINS, ColumnReport, ReadOptions
from sll_ui.data.reading import BINNINGS
from sll_ui.shell.controls import pick
from sll_ui.shell.table_forms import KIND_TITLES, order_field
from sll_ui.shell.text import say
from sll_ui.shell.workspace import Workspace

TREATMENTS = {"auto": "As the reader decides", **KIND_TITLES, "skip": "Set aside"}
CUTTINGS = {
    "auto": "As the reader decides",
    "count": "A number of bins",
    **BINNINGS,
    "cuts": "My own cut points",
}
MOST_BARS = 30


def column_table(space: Workspace) -> None:
    columns = space.data.columns
    table = pd.DataFrame(
        {
            "Column": [column.name for column in columns],
            "Kind": [column.taken_as if column.used else "set aside" for column in columns],
            "States": [_states_text(column) for column in columns],
            "Missing": [column.missing_share for column in columns],
            "Rows in each state": [list(column.counts[:MOST_BARS]) for column in columns],
        }
    )
    if space.data.descriptions:
        table.insert(1, "Description", [column.description for column in columns])
    look = {
        "Kind": st.column_config.TextColumn(
            help="The mixed score uses amounts and orders as such. BDeu and BIC count the states."
        ),
        "Description": st.column_config.TextColumn(width=200),
        "States": st.column_config.TextColumn(width=330),
        "Missing": st.column_config.NumberColumn(format="percent", width=70),
        "Rows in each state": st.column_config.BarChartColumn(y_min=0, color="#56B4E9"),
    }
    left, right = st.columns([3, 1])
    left.dataframe(table, hide_index=True, column_config=look, row_height=30)
    with right:
        name = pick("Change a column", "data.column", [column.name for column in columns])
        _column_form(space, next(column for column in columns if column.name == name))


def _states_text(column: ColumnReport) -> str:
    if not column.used:
        return column.reason
    shown, ranked = column.states[:12], len(column.order)
    text = " · ".join(filter(None, [" < ".join(shown[:ranked]), *shown[ranked:]]))
    return f"{len(column.states)}: {text}{' …' if len(column.states) > 12 else ''}"


def _column_form(space: Workspace, column: ColumnReport) -> None:
    name, options = column.name, space.work.options
    before = options.of_column(name)
    key = f"column {space.edition} {name}"
    current = "skip" if before.skip else before.kind or "auto"
    if column.description:
        say(column.description, "quiet")
    offered = [how for how in TREATMENTS if how != "amount" or column.can_bin or how == current]
    treatment = st.selectbox(
        "Treat it as", offered, offered.index(current), TREATMENTS.__getitem__, key=f"{key} as"
    )
    own: dict[str, Any] = {"skip": treatment == "skip"}
    if treatment not in ("auto", "skip"):
        own["kinds"] = treatment
    if treatment == "ordered" and not column.is_binned:
        own["orders"] = order_field(column, key)
    if treatment in ("auto", "amount") and column.can_bin:
        own["binned"] = _bin_fields(options, name, key)
    own["missing_in"] = _missing_field(column, options, key)
    own["keep_case"] = st.checkbox(
        "Case matters (Yes is not yes)", before.keep_case, key=f"{key} case"
    )
    if st.button("Apply"):
        try:
            space.reread(**options.for_column(name, **own).to_dict())
        except InputError as error:
            say(str(error), "error")
        else:
            st.rerun()


def _missing_field(column: ColumnReport, options: ReadOptions, key: str) -> Sequence[str] | None:
    shown = "; ".join(column.missing_codes)
    typed = st.text_input("Also missing here", shown, placeholder="-9; 99", key=f"{key} missing")
    return options.of_column(column.name).missing_in if typed == shown else _parts(typed)


def _parts(typed: str) -> list[str]:
    return [part.strip() for part in typed.split(";") if part.strip()]


def _bin_fields(options: ReadOptions, name: str, key: str) -> Any:
    rule = options.of_column(name).binned or "auto"
    current = rule if isinstance(rule, str) else "count" if isinstance(rule, int) else "cuts"
    how = st.selectbox(
        "Its bins", CUTTINGS, list(CUTTINGS).index(current), CUTTINGS.__getitem__, key=f"{key} how"
    )
    if how == "count":
        bins = rule if isinstance(rule, int) else options.bins
        return st.number_input("Bins", 2, MAX_BINS, bins, key=f"{key} bins")
    if how == "cuts":
        cuts = "; ".join(map(str, rule)) if isinstance(rule, tuple) else ""
        typed = st.text_input("Cut points", cuts, placeholder="18; 40; 65", key=f"{key} cuts")
        return _parts(typed)
    return None if how == "auto" else how
