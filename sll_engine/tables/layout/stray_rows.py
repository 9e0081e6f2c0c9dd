"""Dropping what is in a table's grid but is not its data: empty rows, further headers, footers."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from sll_engine.errors import InputError
from sll_engine.tables.cells import Cells, Mask, RawTable
from sll_engine.tables.layout.header import absorb, count_further_headers
from sll_engine.tables.layout.likeness import (
    FEWEST_ROWS_TO_JUDGE,
    MOST_FOOTER_ROWS,
    NOTE,
    Likeness,
    RowFit,
    adds_up,
    is_remark,
    is_sparse,
    label_of,
)
from sll_engine.tables.options import ReadOptions
from sll_engine.wording import some

_TOTAL = re.compile(r"(?i)((grand )?totals?|sum|summe|gesamt|mean|average)( ?\(.*\))?:?")
_STATISTIC = re.compile(
    r"(?i)(median|sd|se|std\.?( ?dev\w*\.?)?|standard \w+|variance|min\w*|max\w*|count|n):?"
)


def drop_empty(table: RawTable) -> None:
    """Drop the unnamed empty columns, the empty rows, and the rows that repeat the header."""
    named = zip(table.names, table.columns)
    kept = [k for k, (name, cells) in enumerate(named) if name or not cells.among([""]).all()]
    if len(kept) < len(table.columns):
        table.names = [table.names[k] for k in kept]
        table.columns = [table.columns[k] for k in kept]
        table.top = [[row[k] for k in kept] for row in table.top]
    if (rows := _rows_equal_to([""] * len(kept), table.columns)).any():
        table.keep_rows(~rows)
        table.note("empty rows", f"Empty rows were skipped: {int(rows.sum()):,}.")
    rows = _rows_equal_to(table.names, table.columns)
    if rows.any() and not any(name.isdigit() for name in table.names):
        table.keep_rows(~rows)
        table.note("repeated header", f"Repeats of the header were skipped: {int(rows.sum()):,}.")
    if not table.n_rows:
        raise InputError("The table has no rows of data: it is empty, or a header alone.")


def _rows_equal_to(texts: Sequence[str], columns: Sequence[Cells]) -> Mask:
    rows = np.ones(len(columns[0].codes) if columns else 0, bool)
    for text, cells in zip(texts, columns):
        rows &= cells.per_row(cells.among([text]))
        if not rows.any():
            break
    return rows


def drop_stray_rows(table: RawTable, options: ReadOptions) -> None:
    """Set aside the first and last rows that are unlike their columns, or as many as told."""
    judge, size, file = Likeness(table.columns, options.missing), table.n_rows, table.file
    top, foot = options.extra_header_rows, options.footer_rows
    if top is None:
        top = (
            0
            if options.header is False and not options.transpose
            else count_further_headers(table, judge)
        )
    foot = _count_footers(table, judge) if foot is None else foot - file.footer_rows
    if top + foot >= size:
        raise InputError(f"Skipping {top + foot:,} of the table's {size:,} rows would leave none.")
    table.report(extra_header_rows=top, footer_rows=file.footer_rows + foot)
    if top:
        shown = [_summary(judge.texts(row)) for row in range(min(top, 3))]
        table.note("header rows", f"Skipped below the header, as not data: {some(shown, 3)}.")
        if options.extra_header_rows is None:
            table.suggest(
                "header rows", "Read the rows below the header as data", extra_header_rows=0
            )
        if top > 1 or not judge.of_row(0).words or judge.of_row(0).like:
            table.guessed("header rows")
    if foot:
        shown = [_summary(judge.texts(row)) for row in range(size - foot, size)[:4]]
        table.note("footer", f"Skipped at the foot, as not data: {some(shown, 3)}.")
        if options.footer_rows is None:
            table.suggest("footer", "Read the last rows as data", footer_rows=file.footer_rows)
        if foot > 1 or not _TOTAL.fullmatch(label_of(judge, size - 1)):
            table.guessed("footer")
    if top or foot:
        headers = list(zip(*(cells.texts(slice(top)) for cells in table.columns)))
        rows = np.arange(size)
        table.keep_rows((rows >= top) & (rows < size - foot))
        absorb(table, headers)


def _summary(texts: Sequence[str]) -> str:
    return ", ".join(filter(None, texts))


def _count_footers(table: RawTable, judge: Likeness) -> int:
    """Up to the highest row that is surely stray, through those that merely may be."""
    size, count, is_unbroken = table.n_rows, 0, False
    for taken in range(1, min(MOST_FOOTER_ROWS, size // 3) + 1):
        fit, label = judge.of_row(row := size - taken), label_of(judge, size - taken)
        if _is_footer(judge, fit, row, size):
            count, is_unbroken = taken, True
        elif is_sparse(judge, fit) and not fit.like:
            count = taken if is_unbroken and NOTE.match(label) else count
        elif fit.starts_like or not _STATISTIC.fullmatch(label):
            break
    return count


def _is_footer(judge: Likeness, fit: RowFit, row: int, size: int) -> bool:
    if size < FEWEST_ROWS_TO_JUDGE:
        return is_sparse(judge, fit) and bool(NOTE.match(label_of(judge, row)))
    is_total = bool(_TOTAL.fullmatch(label_of(judge, row))) and not fit.starts_like
    return fit.is_unlike or is_total or is_remark(judge, fit, row) or adds_up(judge, fit, row)
