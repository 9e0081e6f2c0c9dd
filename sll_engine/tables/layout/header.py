"""Header detection: which row names the columns, and what the rows below it add to that.

Further header rows hold parts of names, questions, units and types.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pyarrow.compute as pc

from sll_engine.errors import InputError
from sll_engine.tables.cells import Cells, RawTable, as_mask
from sll_engine.tables.columns.numbers import parse_numbers
from sll_engine.tables.columns.spellings import tidy
from sll_engine.tables.layout.likeness import (
    FEWEST_ROWS_TO_JUDGE,
    FIGURES,
    MOST_EXTRA_HEADER_ROWS,
    Likeness,
    RowFit,
    adds_up,
    is_figure,
    is_remark,
)
from sll_engine.tables.layout.titles import Top, padded
from sll_engine.tables.options import ReadOptions
from sll_engine.wording import some

_YEAR = re.compile(r"(1[6-9]|2[01])\d\d")

_CATEGORY = r"d|discrete|nominal|categorical|category|factor|fctr?"
_TYPE = re.compile(
    rf"(?i)<?({_CATEGORY}|[cst]|continuous|numeric|number|num|real|double|dbl|u?(int|float)\d*|"
    r"integer|ordinal|ord|binary|bool|boolean|logical|lgl|string|str|text|character|chr|object|"
    r"date|time|datetime)>?"
)
_ROLE = re.compile(r"(?i)(class|meta|ignore|weight|target|feature|[cmiw])( \w+=\S+)*")
# What SurveyMonkey writes below a question that has no parts.
_NO_PART = re.compile(r"(?i)(open-ended )?response|unnamed: \d+.*|")


def with_names(top: Top, body: list[Cells], options: ReadOptions) -> RawTable:
    """The table, given the columns below its first full row."""
    first = padded(top.first.cells, top.width)
    table = RawTable(first, body, top=[padded(row.cells, top.width) for row in top.rows])
    titles, header = list(top.above), True if options.transpose else options.header
    names: list[str] | None = None
    if header is False or options.transpose or not _is_header(top, body, options, table):
        names = None if header is False else _names_above(top, body[0].with_first(first[0]), header)
        if options.transpose and names and sum(map(bool, names)) < top.least - 1:
            names = None  # a padded title
        if names is not None or not header:
            table.columns = [cells.with_first(text) for cells, text in zip(body, first)]
            table.names = names or [""] * top.width
            table.report(header=names is not None)
    elif options.extra_header_rows != 0 and (names := _titles_above(top, body[0])):
        table.names, table.columns = names, [c.with_first(text) for c, text in zip(body, first)]
        table.report(extra_header_rows=1)
        table.guessed("header rows")
    if top.first.is_data:
        table.guessed("values that start with #")
    if table.names is first:
        first[0] = uncommented(first[0])
    table.report(title_lines=(top.first if names is None else titles.pop()).line - 1)
    if titles:
        skipped = [" ".join(filter(None, row.cells)) for row in titles]
        table.note("title lines", f"Skipped above the table: {some(skipped, 3)}.")
    if not table.file.header and header is None and not options.names:
        table.note(
            "no header",
            "The first row looks like data, so the columns are named column_1, column_2 and so on. "
            "If it holds their names, set the header option.",
        )
    return table


def uncommented(name: str) -> str:
    return re.sub(r"^(#|//)\s*(?=\S)", "", name)


def _titles_above(top: Top, first_column: Cells) -> list[str] | None:
    """The first full row is a header. Is it the second of two, below titles that span columns?"""
    if not top.above or (row := top.above[-1]).last_line + 1 < top.first.line or row.is_comment:
        return None
    upper, lower = padded(row.cells, top.width), padded(top.first.cells, top.width)
    start = int(not lower[0] and len(first_column.values) == len(first_column.codes))  # row labels
    is_header = 1 < row.reach <= top.width and _spans_parts(upper[start:], lower[start:])
    return upper if is_header else None


def _names_above(top: Top, first_column: Cells, header: bool | None) -> list[str] | None:
    """The first full row is data. Is the row above it a header after all?"""
    if not top.above:
        return None
    row = top.above[-1]
    if len(row.cells) >= top.least and row.reach <= top.width and row.reach > 1:
        return padded([uncommented(row.cells[0]), *row.cells[1:]], top.width)
    if row.is_comment or (row.filled < 2 and top.width > 2):
        return None
    if len(row.cells) == top.width - 1 and len(first_column.values) == len(first_column.codes):
        return ["", *row.cells]  # R names no column for its row names
    is_title = row.last_line + 1 < top.first.line or len(row.cells) <= top.width / 2 or header
    if row.filled < 2 or is_title:
        return None
    raise InputError(
        f"Line {row.line:,} has {len(row.cells):,} cells, but the rows below it have {top.width:,}."
    )


def _is_header(top: Top, body: list[Cells], options: ReadOptions, table: RawTable) -> bool:
    first = top.first.cells
    # 0,1,2 is a header that pandas wrote, unless the row above it could be the header.
    has_rival = bool(top.above) and top.above[-1].filled >= max(top.least - 1, 2)
    counting = [cell for cell in first if cell]
    starts = {0} if len(counting) < 4 else {0, 1}
    counts_up = any(counting == [str(k + n) for k in range(len(counting))] for n in starts)
    if counts_up and not has_rival:
        if options.header is None:
            table.note(
                "header",
                f"The first row ({some(counting, 3)}) was taken as the columns' names. "
                "If it is data, turn the header option off.",
            )
        return True
    missing = {token.lower() for token in options.missing} | {""}
    pairs = [(text, cells) for text, cells in zip(first, body) if text.lower() not in missing]
    votes = Counter(_evidence(text, cells) for text, cells in pairs[:100])
    if votes["word above figures"] > votes["word that recurs"]:
        return True
    data = votes["word that recurs"] + votes["figure among figures"]
    is_header = votes["word above figures"] + votes["new value"] >= data
    if _lists_years(first, body):
        if not is_header and options.header is None:
            table.guessed("header rows")
        return True
    if is_header and data and options.header is None:
        table.note(
            "header", "The first row was taken as the header. If it is data, turn that option off."
        )
    return is_header


def _lists_years(first: Sequence[str], body: Sequence[Cells]) -> bool:
    """Years in even steps, above columns that hold other things."""
    found = [(int(text), cells) for text, cells in zip(first, body) if _YEAR.fullmatch(text)]
    steps = {later - year for (year, _), (later, _) in pairwise(found)}
    below = [text for _, cells in found[:20] for text in cells.texts(slice(20))]
    is_even = (len(steps) == 1 and 0 not in steps) or (len(found) > 3 and min(steps) > 0)
    return is_even and sum(bool(_YEAR.fullmatch(text)) for text in below) < len(below) / 2


def _evidence(text: str, cells: Cells) -> str:
    """How a cell of the first row compares with the column below it."""
    codes = cells.codes[:20_000]
    is_figure = bool(re.match(FIGURES, text))
    if not cells.is_text:
        return "figure among figures" if is_figure else "word above figures"
    counts = np.bincount(codes)
    seen = np.flatnonzero(counts)
    values, counts = cells.values.take(seen), counts[seen]
    same = int(counts[as_mask(pc.equal(values, text))].sum())
    figures = counts[as_mask(pc.match_substring_regex(values, FIGURES))].sum()
    mostly_figures = figures > len(codes) / 2
    # A header may come again where files were joined, but not often.
    if same > len(codes) / 50 or (same and is_figure):
        return "figure among figures" if is_figure else "word that recurs"
    if mostly_figures and not is_figure:
        return "word above figures"
    if len(seen) <= min(12, len(codes) / 4):
        return "new value"
    if same:
        return "word that recurs"
    return "figure among figures" if mostly_figures else "none"


def count_further_headers(table: RawTable, judge: Likeness) -> int:
    size, count = table.n_rows, table.file.extra_header_rows
    for row in range(min(MOST_EXTRA_HEADER_ROWS, size - 2)):
        fit = judge.of_row(row)
        if row < 3 and _is_marked_as_header(
            judge.texts(row), is_unlike=not fit.starts_like and (row == count)
        ):
            count = row + 1
        elif row == count:
            count += _is_further_header(table, judge, fit, row)
        elif row > max(count, 2):
            break
    return count


def _is_further_header(table: RawTable, judge: Likeness, fit: RowFit, row: int) -> bool:
    if table.n_rows < FEWEST_ROWS_TO_JUDGE:
        return fit.words > 1 and not fit.like and table.n_rows - row > 3
    is_units = fit.words > 0 and not fit.like and table.file.header
    return (
        fit.is_unlike
        or is_units
        or (fit.unlike > 1 and all(text.strip("()").isdigit() for text in judge.texts(row)))
        or is_remark(judge, fit, row)
        or (row == 0 and _counts_states(table.columns, row))
        or adds_up(judge, fit, row)
    )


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


def _is_marked_as_header(texts: Sequence[str], is_unlike: bool) -> bool:
    """Whether a row is one that survey and mining tools are known to write."""
    filled = list(filter(None, texts))
    if any('"ImportId"' in text or "'ImportId'" in text for text in filled):
        return True
    is_generic = all(map(_NO_PART.fullmatch, texts)) and len(filled) > 1
    is_types = _are_types(texts) and len(filled) == len(texts)
    is_roles = _are_roles(texts) and len(filled) < len(texts) and max(map(len, filled)) > 1
    return is_unlike and (is_generic or is_types or is_roles)


def _spans_parts(upper: Sequence[str], lower: Sequence[str]) -> bool:
    """Whether the lower row is no header without the upper, which names groups of columns."""
    below = Counter(part for title, part in zip(upper, lower) if title or part)
    is_lacking = any(not part for title, part in zip(upper, lower) if title)
    return (
        is_lacking
        or max(below.values(), default=0) > 1
        or any(map(_NO_PART.fullmatch, filter(None, lower)))
    )


def absorb(table: RawTable, rows: Sequence[Sequence[str]]) -> None:
    """Take from the rows below the header what they say of each column."""
    if types := next(filter(_are_types, rows), None):
        for k, text in enumerate(types):
            if re.fullmatch(rf"(?i)<?({_CATEGORY})>?", text):
                table.columns[k] = table.columns[k].declaring(kind="category")
    if not (worded := list(filter(_is_worded, rows))):
        return
    parts = [tidy(text) for text in worded[0]]
    are_questions = sum(name.endswith("?") for name in table.names) > len(parts) / 2
    if are_questions and all(map(str.isidentifier, parts)) and len(set(parts)) == len(parts):
        table.names, parts = parts, table.names
        table.guessed("header rows")
    names = _joined_names(table.names, parts) if table.file.header else table.names
    for k, (old, new, part) in enumerate(zip(table.names, names, parts)):
        if old == new != part and not _NO_PART.fullmatch(part):
            table.columns[k] = table.columns[k].declaring(description=part)
    if names != table.names:
        table.guessed("header rows")
    table.names = names


def _are_types(texts: Sequence[str]) -> bool:
    filled = list(filter(None, texts))
    return len(filled) > 1 and sum(bool(_TYPE.fullmatch(t)) for t in filled) > len(filled) / 2


def _are_roles(texts: Sequence[str]) -> bool:
    return any(texts) and all(map(_ROLE.fullmatch, filter(None, texts)))


def _is_worded(texts: Sequence[str]) -> bool:
    if _are_types(texts) or _are_roles(texts) or any("ImportId" in text for text in texts):
        return False
    filled = list(filter(None, texts))
    return sum(not is_figure(t) and bool(re.search(r"[\w%]", t)) for t in filled) > len(filled) / 2


def _joined_names(titles: Sequence[str], parts: Sequence[str]) -> list[str]:
    """A title that spans columns is left blank, or repeated, above all its parts but the first."""
    groups: list[tuple[str, list[str]]] = []
    for title, part in zip(titles, parts):
        if groups and groups[-1][0] and title in ("", groups[-1][0]) and part:
            groups[-1][1].append(part)
        else:
            groups.append((title, [part]))
    names = []
    for title, members in groups:
        for part in members:
            is_named = not _NO_PART.fullmatch(part) and (len(members) > 1 or not title)
            names.append(": ".join(filter(None, [title, part if is_named else ""])))
    return names
