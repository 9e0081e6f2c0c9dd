"""Where a table starts among titles and comments, and whether its first row names the columns."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import pyarrow.compute as pc

from sll_engine.errors import InputError
from sll_engine.tables.cells import Cells, RawTable, as_mask
from sll_engine.tables.header_rows import spans_parts
from sll_engine.tables.likeness import FIGURES, MOST_COLUMNS_JUDGED, Likeness
from sll_engine.tables.options import ReadOptions
from sll_engine.wording import some

HEAD_ROWS = 200
COMMENT_MARKS = ("#", "//")
_MOST_LINES_OF_FACTS = 20
_YEAR = re.compile(r"(1[6-9]|2[01])\d\d")


@dataclass(frozen=True)
class Row:
    """`line` and `last_line` count from 1, and differ where a quoted cell spans lines."""

    cells: list[str]
    line: int
    last_line: int
    is_data: bool = False  # although it starts like a comment

    @cached_property
    def filled(self) -> int:
        return sum(map(bool, self.cells))

    @cached_property
    def reach(self) -> int:
        """The number of cells, without the empty ones at the end."""
        return next((k for k in range(len(self.cells), 0, -1) if self.cells[k - 1]), 0)

    @property
    def is_comment(self) -> bool:
        return bool(self.cells) and self.cells[0].startswith(COMMENT_MARKS) and not self.is_data


@dataclass(frozen=True)
class Top:
    """The first full row and what stands above it. A row has `least` to `width` cells.

    `rows` are all the filled rows of the head.
    """

    above: list[Row]
    first: Row
    width: int
    least: int
    rows: list[Row]

    def is_short_header(self, row: Row) -> bool:
        """Whether a short row is a further header, such as Orange's row of roles, and no data."""
        if row.line > self.first.last_line + 2:
            return False
        below = [other for other in self.rows if other.line > self.first.last_line + 2]
        if len(below) < 10:
            return False
        judge, after = _likeness(below, self.width), next(r for r in self.rows if r.line > row.line)
        verdict = judge.of_texts(row.cells)
        return verdict.unlike > 0 and not verdict.like and not judge.of_texts(after.cells).is_unlike


def usual_width(rows: Sequence[Row]) -> tuple[int, int]:
    """The commonest number of cells above one, and how many rows have it."""
    widths = Counter(len(row.cells) for row in without_comments(rows) if len(row.cells) > 1)
    return widths.most_common(1)[0] if widths else (1, 0)


def without_comments(rows: Sequence[Row]) -> Sequence[Row]:
    """All of them where every row starts like a comment."""
    return [row for row in rows if not row.is_comment] or rows


def find_top(head: Sequence[Row], title_lines: int | None) -> Top:
    if not (everything := [row for row in head if row.filled]):
        raise InputError("The file is empty.")
    if not (rows := [row for row in everything if row.line > (title_lines or 0)]):
        raise InputError(f"Nothing is left below the first {title_lines:,} lines.")
    width = max(usual_width(rows)[0], 1)
    rows = _with_hashed_values(rows, width)
    usual = [row for row in rows if len(row.cells) == width and not row.is_comment] or rows
    least = max(row.reach for row in usual)
    if least < 2:
        raise InputError(
            "The table has only one column, and a network needs two. "
            "If it should have more, set the separator."
        )
    width = max(width, least)
    if title_lines is not None and len(rows[0].cells) >= least and rows[0].reach <= width:
        start = 0
    elif (start := _first_full(rows, least, width, max(row.filled for row in usual))) < 0:
        return Top([], usual[0], width, least, everything)  # every row is sparse
    return Top(rows[:start], rows[start], width, max(least, rows[start].reach), everything)


def _first_full(rows: Sequence[Row], least: int, width: int, fullest: int) -> int:
    def fits(row: Row) -> bool:
        return len(row.cells) >= least and row.reach <= width and not row.is_comment

    for k in range(_end_of_facts(rows, width), len(rows) - 1):
        stands_alone = k == 0 < len(rows) - 2 and _gap(rows, 0) and not _gap(rows, 1)
        if fits(rows[k]) and rows[k].filled > fullest / 2 and not stands_alone:
            return k
    return len(rows) - 1 if fits(rows[-1]) else -1


def _end_of_facts(rows: Sequence[Row], width: int) -> int:
    """Lines such as "Source, the census" can be as wide as a narrow table below them."""
    for k, row in enumerate(rows[1 : min(_MOST_LINES_OF_FACTS, len(rows) - 6)], 1):
        if rows[k - 1].filled > 2 or width > 3:
            break
        is_apart = _gap(rows, k - 1) or all(above.filled < row.filled for above in rows[:k])
        if is_apart and row.filled == width and k + (not _gap(rows, 0)) > 1:
            verdict = _likeness(rows[k + 1 :], width).of_texts(row.cells)
            if verdict.unlike and not verdict.like and (verdict.words or verdict.is_unlike):
                return k
    return 0


def _with_hashed_values(rows: list[Row], width: int) -> list[Row]:
    """A row that starts with # is data, such as a color or a rank, if it is like the rows below."""
    plain = next((k for k, row in enumerate(rows) if not row.is_comment), len(rows) // 2)
    if not plain:
        return rows
    below = [row for row in rows[plain:] if len(row.cells) == width]
    recurs = sum(row.is_comment and row.filled > width / 2 for row in below) > 1
    judge, start = _likeness(below, width), plain
    while start and len((row := rows[start - 1]).cells) == width > 1:
        rest = judge.of_texts(["", *row.cells[1:]])
        is_prose = bool(re.match(r"(#|//)+( |$)", row.cells[0])) or judge.columns[0].holds_figures
        if rest.words or rest.like + recurs <= rest.unlike or (is_prose and not recurs):
            break
        start -= 1
    if start == plain and not rows[plain].is_comment:
        return rows
    return [*rows[:start], *(replace(row, is_data=row.is_comment) for row in rows[start:])]


def _likeness(rows: Sequence[Row], width: int) -> Likeness:
    grid = [_padded(row.cells, min(width, MOST_COLUMNS_JUDGED)) for row in rows] or [[""]]
    return Likeness([Cells.of_texts(texts) for texts in zip(*grid)])


def _gap(rows: Sequence[Row], k: int) -> bool:
    return rows[k + 1].line > rows[k].last_line + 1


def with_names(top: Top, body: list[Cells], options: ReadOptions) -> RawTable:
    """The table, given the columns below its first full row."""
    first = _padded(top.first.cells, top.width)
    table = RawTable(first, body, top=[_padded(row.cells, top.width) for row in top.rows])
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


def _padded(cells: list[str], width: int) -> list[str]:
    return [*cells[:width], *[""] * (width - len(cells))]


def _titles_above(top: Top, first_column: Cells) -> list[str] | None:
    """The first full row is a header. Is it the second of two, below titles that span columns?"""
    if not top.above or (row := top.above[-1]).last_line + 1 < top.first.line or row.is_comment:
        return None
    upper, lower = _padded(row.cells, top.width), _padded(top.first.cells, top.width)
    start = int(not lower[0] and len(first_column.values) == len(first_column.codes))  # row labels
    is_header = 1 < row.reach <= top.width and spans_parts(upper[start:], lower[start:])
    return upper if is_header else None


def _names_above(top: Top, first_column: Cells, header: bool | None) -> list[str] | None:
    """The first full row is data. Is the row above it a header after all?"""
    if not top.above:
        return None
    row = top.above[-1]
    if len(row.cells) >= top.least and row.reach <= top.width and row.reach > 1:
        return _padded([uncommented(row.cells[0]), *row.cells[1:]], top.width)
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
