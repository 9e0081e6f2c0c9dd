"""How far a row is like the columns that it stands in, judged by the middle of the table."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from sll_engine.tables.cells import Cells
from sll_engine.tables.columns.numbers import parse_numbers
from sll_engine.tables.columns.word_orders import is_no_answer

FIGURES = r"^[-+(]?[$€£]?[.,]?\d[\d.,:/ %eE+\-)]*$"  # a number, a date or a time
MOST_COLUMNS_JUDGED = 100
MOST_EXTRA_HEADER_ROWS = 8
MOST_FOOTER_ROWS = 60

_FIGURE = re.compile(rf"{FIGURES}|^[-+<>≤≥~−]? ?[$€£]?\.?\d[\d.,:/\-]*\s?\S{{0,7}}$|^-?[Ii]nf$")
_SAMPLED_ROWS = 120
_WORD_AMONG_FIGURES = 2.0  # a surprise is the negative log10 of a chance in a clean table
NOTE = re.compile(r"(?i)(notes?|sources?|quelle)\s*[:.]|[*†©#]+ ?\w+ |n ?= ?\d")
FEWEST_ROWS_TO_JUDGE = 10


@dataclass(frozen=True)
class RowFit:
    """Counts of a row's cells. `words` are those of the `unlike` that stand among figures."""

    filled: int
    like: int
    unlike: int
    words: int
    surprise: float
    starts_like: bool

    @property
    def is_unlike(self) -> bool:
        return self.unlike > 1 and self.surprise >= 3 and 5 * self.like <= self.unlike


class Likeness:
    def __init__(self, columns: Sequence[Cells], missing: Iterable[str] = ()) -> None:
        size = len(columns[0].codes)
        top, foot = min(size // 3, MOST_EXTRA_HEADER_ROWS), min(size // 3, MOST_FOOTER_ROWS)
        self._middle = np.arange(top, size - foot, (size - top - foot) // _SAMPLED_ROWS or 1)
        self._missing = {"", *(token.lower() for token in missing)}
        self.columns = [
            _ColumnProfile(c, self._middle, self._missing) for c in columns[:MOST_COLUMNS_JUDGED]
        ]

    def texts(self, row: int) -> list[str]:
        return [column.cells.texts([row])[0] for column in self.columns]

    def of_row(self, row: int) -> RowFit:
        counts = [int(c.cells.counts[c.cells.codes[row]]) - 1 for c in self.columns]
        return self._verdict(self.texts(row), counts)

    def of_texts(self, texts: Sequence[str]) -> RowFit:
        """For a row that is not in the table."""
        return self._verdict(texts, [c.count(text) for c, text in zip(self.columns, texts)])

    @cached_property
    def fewest_filled(self) -> int:
        rows = zip(*(column.sample for column in self.columns))
        return min((sum(map(bool, row)) for row in rows), default=0)

    def _verdict(self, texts: Sequence[str], recurrences: Sequence[int]) -> RowFit:
        found = [
            column.surprise(text, count)
            for column, text, count in zip(self.columns, texts, recurrences)
            if text.lower() not in self._missing
        ]
        surprises = [surprise for surprise in found if surprise]
        return RowFit(
            filled=sum(map(bool, texts)),
            like=found.count(0),
            unlike=len(surprises),
            words=found.count(_WORD_AMONG_FIGURES),
            surprise=sum(surprises),
            starts_like=found[:1] == [0],
        )


class _ColumnProfile:
    def __init__(self, cells: Cells, middle: np.ndarray, missing: set[str]) -> None:
        self.cells, self._middle, self._missing = cells, middle, missing

    @cached_property
    def sample(self) -> list[str]:
        return self.cells.texts(self._middle)

    @cached_property
    def _filled(self) -> list[str]:
        return [text for text in self.sample if text.lower() not in self._missing]

    @cached_property
    def holds_figures(self) -> bool:
        return sum(map(is_figure, self._filled)) >= max(0.8 * len(self._filled), 2)

    @cached_property
    def _shapes(self) -> Counter[str]:
        return Counter(map(_shape, self._filled))

    def count(self, text: str) -> int:
        position = pc.index(self.cells.values, text).as_py() if self.cells.is_text else -1
        return int(self.cells.counts[position]) if position >= 0 else 0

    def surprise(self, text: str, recurrences: int) -> float | None:
        """0 for a cell like the others, and None where the column cannot tell."""
        if recurrences > 1 or (recurrences and not self.holds_figures):
            # A column for one ticked box repeats the box's name, which is in the header too.
            return 0 if len(set(self._filled)) > 1 or is_figure(text) else None
        is_rule = not text.strip("-") and (self.holds_figures or len(text) > 2)
        if not self._filled or (is_no_answer(text) and not is_rule):
            return None
        if self.holds_figures and is_figure(text):  # "1000 t" may be a unit
            return 0 if re.match(FIGURES, text) or self._shapes[_shape(text)] else None
        if "9" in (shape := _shape(text)) and self._shapes[shape] > len(self._filled) / 3:
            return 0
        if self.holds_figures:
            return _WORD_AMONG_FIGURES
        # The chance of a new value is about the share of values that occur once (Good and Turing).
        once = np.count_nonzero(self.cells.counts[self.cells.codes[self._middle]] == 1)
        if (chance := (once + 0.5) / len(self._filled)) < 0.15:
            return min(-math.log10(chance), 1.9)
        return 1 if len(text) > 2 * max(map(len, self._filled)) + 5 else None


def is_figure(text: str) -> bool:
    return bool(_FIGURE.match(text))


def _shape(text: str) -> str:
    """P017 and P1234 are both P9."""
    return re.sub(r"\d+", "9", text)


def label_of(judge: Likeness, row: int) -> str:
    return next(filter(None, judge.texts(row)), "")


def is_sparse(judge: Likeness, fit: RowFit) -> bool:
    return fit.filled <= min(2, len(judge.columns) / 2) and fit.filled < judge.fewest_filled


def is_remark(judge: Likeness, fit: RowFit, row: int) -> bool:
    """A line of text in a cell or two, which a spreadsheet has padded to the table's width."""
    if fit.filled > 2 or fit.starts_like:
        return False
    label = label_of(judge, row)
    if NOTE.match(label) and fit.filled < len(judge.columns):
        return True
    is_prose = ": " in label or label.count(" ") > 5
    return is_sparse(judge, fit) and (fit.unlike > 0 or is_prose)


def adds_up(judge: Likeness, fit: RowFit, row: int) -> bool:
    """A row of totals, under whatever label: two of its numbers are their columns' sums."""
    if fit.starts_like and not is_figure(label_of(judge, row)):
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
    return sums > 1 or (sums == figures == 1 and fit.like == 1)


def _stands_out(text: str, sample: Sequence[str]) -> bool:
    """Whether it has more digits than most of its column, which spares parsing the column."""
    digits = sorted(len(other.partition(".")[0]) for other in sample)
    return len(text.partition(".")[0]) > digits[len(digits) // 2]
