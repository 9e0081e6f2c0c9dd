"""Where a table starts, below its titles, comments and lines of facts."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from sll_engine.errors import InputError
from sll_engine.tables.cells import Cells
from sll_engine.tables.layout.likeness import MOST_COLUMNS_JUDGED, Likeness

HEAD_ROWS = 200
COMMENT_MARKS = ("#", "//")
_MOST_LINES_OF_FACTS = 20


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
        fit = judge.of_texts(row.cells)
        return fit.unlike > 0 and not fit.like and not judge.of_texts(after.cells).is_unlike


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
            fit = _likeness(rows[k + 1 :], width).of_texts(row.cells)
            if fit.unlike and not fit.like and (fit.words or fit.is_unlike):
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
    grid = [padded(row.cells, min(width, MOST_COLUMNS_JUDGED)) for row in rows] or [[""]]
    return Likeness([Cells.of_texts(texts) for texts in zip(*grid)])


def _gap(rows: Sequence[Row], k: int) -> bool:
    return rows[k + 1].line > rows[k].last_line + 1


def padded(cells: list[str], width: int) -> list[str]:
    return [*cells[:width], *[""] * (width - len(cells))]
