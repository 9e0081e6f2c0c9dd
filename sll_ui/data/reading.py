"""What the reader made of the file, with every decision open to change."""

from __future__ import annotations

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from sll_engine.formats import Work
from sll_engine.tables import MAX_BINS, SEPARATORS, Dataset, FileReport, ReadOptions
from sll_ui.shell.controls import bound
from sll_ui.shell.text import counted, say
from sll_ui.shell.workspace import Workspace

ENCODINGS = ["utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "shift_jis", "gb18030", "mac_roman"]
BINNINGS = {"quantile": "Bins with equal counts", "width": "Bins of equal width"}
MOST_COLUMNS_PREVIEWED = 200
SKIPPED = {
    "title_lines": "Lines above the table",
    "extra_header_rows": "Rows to skip below the header",
    "footer_rows": "Rows to skip at the end",
}


def preview(space: Workspace) -> None:
    data = space.data
    shown = slice(MOST_COLUMNS_PREVIEWED)
    if data.file is not None and st.toggle("As the file has it"):
        rows = [row[shown] for row in data.file.preview]
        st.dataframe(pd.DataFrame(rows, columns=[column.name for column in data.columns[shown]]))
    else:
        corner = Dataset(data.names[shown], data.states[shown], data.codes[shown, :100])
        st.dataframe(corner.to_frame().astype(str))
    if len(data.columns) > MOST_COLUMNS_PREVIEWED:
        say(f"The first {MOST_COLUMNS_PREVIEWED} columns are shown.", "quiet")


def file_options(space: Workspace, work: Work, file: FileReport | None, key: str) -> None:
    """`file` holds the reader's guesses, if it could read the file."""

    def option(name: str) -> dict[str, Any]:
        value = getattr(work.options, name)
        shown = list(value) if isinstance(value, tuple) else value
        return bound(f"{key}.{name}", shown, lambda new: space.reread(work, **{name: new}))

    def guess(label: str, name: str, titles: dict[Any, str], **more: Any) -> None:
        found, own = getattr(file, name, None), getattr(work.options, name)
        hint = (
            "Detect"
            if found is None or own is not None
            else f"Detected: {titles.get(found, found)}"
        )
        choices = list(dict.fromkeys([*titles, *([] if own is None else [own])]))
        st.selectbox(
            label,
            choices,
            None,
            lambda value: titles.get(value, value),
            placeholder=hint,
            **option(name),
            **more,
        )

    with st.container(horizontal=True):
        guess("Separator", "separator", {mark: name for name, mark in SEPARATORS.items()})
        guess("Encoding", "encoding", {name: name for name in ENCODINGS}, accept_new_options=True)
        guess("First row", "header", {True: "column names", False: "data"})
        guess("Decimal mark", "decimal", {".": "point", ",": "comma"})
        guess("Dates like 01/02/2024", "day_first", {True: "day first", False: "month first"})
        if work.name.lower().endswith((".xlsx", ".xls", ".xlsm", ".ods")) or (file and file.sheets):
            guess(
                "Sheet",
                "sheet",
                {name: name for name in (file.sheets if file else ())},
                accept_new_options=True,
            )
        if work.name.lower().endswith(".zip") or (file and file.members):
            members = {name: name for name in (file.members if file else ())}
            guess("File in the archive", "member", members, accept_new_options=True)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for name, label in SKIPPED.items():
            found = getattr(file, name, None)
            hint = "Detect" if found is None else f"Detected: {found}"
            st.number_input(label, 0, value=None, placeholder=hint, **option(name))
        st.toggle("Each row is a variable", **option("transpose"), help="As in gene tables")
        if work.options.names:
            afresh = partial(space.reread, work, **work.options.without_columns().to_dict())
            st.button("Name the columns as the file does", key=f"{key}.names", on_click=afresh)
    markers = list(dict.fromkeys([*ReadOptions().missing, *work.options.missing]))
    st.multiselect(
        "Values that mean missing",
        markers,
        format_func=lambda text: text or "(blank)",
        accept_new_options=True,
        **option("missing"),
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.number_input("Bins for numbers and dates", 2, MAX_BINS, **option("bins"))
        st.selectbox(
            "Binning", list(BINNINGS), format_func=BINNINGS.__getitem__, **option("binning")
        )
        names = [column.name for column in space.data.columns] if file else []
        weights = list(dict.fromkeys([*names, *filter(None, [work.options.weights])]))
        st.selectbox(
            "Column of row counts or weights",
            weights,
            None,
            placeholder="None: each row counts once",
            **option("weights"),
        )
        if work.options.weights is not None:
            st.toggle(
                "They are survey weights",
                **option("rescale_weights"),
                help="Rescales them to their effective sample size. As counts, they would "
                "overstate the evidence.",
            )
        dates = [column.name for column in space.data.columns if file and column.kind == "dates"]
        if dates := list(dict.fromkeys([*dates, *work.options.date_parts])):
            st.multiselect("Add the weekday and month of", dates, **option("date_parts"))
    if not work.options.measurement_levels:
        st.toggle("Follow the file's nominal, ordinal and scale", **option("measurement_levels"))
    cost = (
        f" ({counted(file.rows_with_missing, 'row')} would go)"
        if file and not work.options.drop_missing
        else ""
    )
    st.toggle(
        f"Drop rows with a missing value{cost}",
        **option("drop_missing"),
        help="Otherwise BDeu and BIC count “missing” as a state, and the mixed score as unknown.",
    )
