"""Rows and columns that are in a table's grid, but are not its data."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from sll_engine.errors import InputError
from sll_engine.tables.cells import Cells, Mask, RawTable
from sll_engine.tables.header_rows import absorb, is_marked_as_header
from sll_engine.tables.likeness import (
    MOST_EXTRA_HEADER_ROWS,
    MOST_FOOTER_ROWS,
    Likeness,
    Verdict,
    is_figure,
)
from sll_engine.tables.options import ReadOptions
from sll_engine.tables.quantities import parse_numbers
from sll_engine.wording import some

_TOTAL = re.compile(r"(?i)((grand )?totals?|sum|summe|gesamt|mean|average)( ?\(.*\))?:?")
_STATISTIC = re.compile(
    r"(?i)(median|sd|se|std\.?( ?dev\w*\.?)?|standard \w+|variance|min\w*|max\w*|count|n):?"
)
_NOTE = re.compile(r"(?i)(notes?|sources?|quelle)\s*[:.]|[*†©#]+ ?\w+ |n ?= ?\d")
_FEWEST_ROWS_TO_JUDGE = 10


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
            0 if options.header is False and not options.transpose else _count_at_top(table, judge)
        )
    foot = _count_at_foot(table, judge) if foot is None else foot - file.footer_rows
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
        if foot > 1 or not _TOTAL.fullmatch(_label(judge, size - 1)):
            table.guessed("footer")
    if top or foot:
        headers = list(zip(*(cells.texts(slice(top)) for cells in table.columns)))
        rows = np.arange(size)
        table.keep_rows((rows >= top) & (rows < size - foot))
        absorb(table, headers)


def _summary(texts: Sequence[str]) -> str:
    return ", ".join(filter(None, texts))


def _label(judge: Likeness, row: int) -> str:
    return next(filter(None, judge.texts(row)), "")


def _count_at_top(table: RawTable, judge: Likeness) -> int:
    size, count = table.n_rows, table.file.extra_header_rows
    for row in range(min(MOST_EXTRA_HEADER_ROWS, size - 2)):
        verdict = judge.of_row(row)
        if row < 3 and is_marked_as_header(
            judge.texts(row), is_unlike=not verdict.starts_like and (row == count)
        ):
            count = row + 1
        elif row == count:
            count += _is_further_header(table, judge, verdict, row)
        elif row > max(count, 2):
            break
    return count


def _is_further_header(table: RawTable, judge: Likeness, verdict: Verdict, row: int) -> bool:
    if table.n_rows < _FEWEST_ROWS_TO_JUDGE:
        return verdict.words > 1 and not verdict.like and table.n_rows - row > 3
    is_units = verdict.words > 0 and not verdict.like and table.file.header
    return (
        verdict.is_unlike
        or is_units
        or (verdict.unlike > 1 and all(text.strip("()").isdigit() for text in judge.texts(row)))
        or _is_remark(judge, verdict, row)
        or (row == 0 and _counts_states(table.columns, row))
        or _adds_up(judge, verdict, row)
    )


def _count_at_foot(table: RawTable, judge: Likeness) -> int:
    """Up to the highest row that is surely stray, through those that merely may be."""
    size, count, is_unbroken = table.n_rows, 0, False
    for taken in range(1, min(MOST_FOOTER_ROWS, size // 3) + 1):
        verdict, label = judge.of_row(row := size - taken), _label(judge, size - taken)
        if _is_footer(judge, verdict, row, size):
            count, is_unbroken = taken, True
        elif _is_sparse(judge, verdict) and not verdict.like:
            count = taken if is_unbroken and _NOTE.match(label) else count
        elif verdict.starts_like or not _STATISTIC.fullmatch(label):
            break
    return count


def _is_footer(judge: Likeness, verdict: Verdict, row: int, size: int) -> bool:
    if size < _FEWEST_ROWS_TO_JUDGE:
        return _is_sparse(judge, verdict) and bool(_NOTE.match(_label(judge, row)))
    is_total = bool(_TOTAL.fullmatch(_label(judge, row))) and not verdict.starts_like
    return (
        verdict.is_unlike
        or is_total
        or _is_remark(judge, verdict, row)
        or _adds_up(judge, verdict, row)
    )


def _is_sparse(judge: Likeness, verdict: Verdict) -> bool:
    return verdict.filled <= min(2, len(judge.columns) / 2) and verdict.filled < judge.fewest_filled


def _is_remark(judge: Likeness, verdict: Verdict, row: int) -> bool:
    """A line of text in a cell or two, which a spreadsheet has padded to the table's width."""
    if verdict.filled > 2 or verdict.starts_like:
        return False
    label = _label(judge, row)
    if _NOTE.match(label) and verdict.filled < len(judge.columns):
        return True
    is_prose = ": " in label or label.count(" ") > 5
    return _is_sparse(judge, verdict) and (verdict.unlike > 0 or is_prose)


def _counts_states(columns: Sequence[Cells], row: int) -> bool:
    """With states numbered from 0, each column's count of them lies above all its values."""
    margins = []
    for cells in columns:
        if len(cells.values) > len(cells.codes) / 3 or cells.counts[cells.codes[row]] > 1:
            return False
        numbers = parse_numbers(cells.text_values, ".")
        others = np.delete(numbers, cells.codes[row])
        margins.append(numbers[cells.codes[row]] - np.fmax.reduce(others))
    return all(margin >= 1 for margin in margins) and margins.count(1) >= len(margins) / 2


def _adds_up(judge: Likeness, verdict: Verdict, row: int) -> bool:
    """A row of totals, under whatever label: two of its numbers are their columns' sums."""
    if verdict.starts_like and not is_figure(_label(judge, row)):
        return False
    sums = 0
    for column, text in zip(judge.columns, judge.texts(row)):
        cells = column.cells
        if is_figure(text) and cells.counts[own := cells.codes[row]] == 1:
            if not _stands_out(text, column.sample):
                continue
            numbers = parse_numbers(cells.values, ".") if cells.is_text else cells.values
            others = np.delete(numbers * cells.counts, own)
            sums += bool(np.isclose(np.nansum(others), numbers[own], 1e-3, 0))
    figures = sum(map(is_figure, judge.texts(row)))
    return sums > 1 or (sums == figures == 1 and verdict.like == 1)


def _stands_out(text: str, sample: Sequence[str]) -> bool:
    """Whether it has more digits than most of its column, which spares parsing the column."""
    digits = sorted(len(other.partition(".")[0]) for other in sample)
    return len(text.partition(".")[0]) > digits[len(digits) // 2]
