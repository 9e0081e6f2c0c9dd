"""A table's columns as possible labels, and what their names and their order say."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sll_engine.tables.dataset import MISSING, Dataset, places_of
from sll_engine.tables.design import Ints, Key
from sll_engine.wording import words_in

SORTED = 0.9  # the share of a column's steps that go one way, where the rows were sorted by it
MOST_COLUMNS = 100  # of a wider table, those named like IDs or times and the first by name

_UNITS = "subject|subj|patient|participant|person|respondent|individual|household|cluster"
_ID_NAME = re.compile(
    rf"\b(id|({_UNITS})( ?(no|nr|num|number|code))?|id ?(no|num|number|code)|"
    rf"({_UNITS}|p|pt|pat|sub|hh|fam|family|school|class|user|firm|child|student)id)$|^(nr|id \w+)$"
)
_TIME_NAME = re.compile(
    r"\b(time|date|datetime|timestamp|year|yr|quarter|month|week|day|hour|period|wave|visit|"
    r"occasion|session|trial)s?$"
)


@dataclass(frozen=True, eq=False)
class Candidate:
    """A column, with `is_used` False where the reader set it aside."""

    key: Key
    is_used: bool
    is_continuous: bool

    @cached_property
    def size(self) -> int:
        return self.key.size

    @property
    def is_whole(self) -> bool:
        """Whether it holds text or whole numbers, as a label does."""
        numbers = self.key.numbers
        return numbers is None or (
            not self.key.is_date and bool((numbers == numbers.round()).all())
        )

    @property
    def is_named_like_an_id(self) -> bool:
        return bool(_ID_NAME.search(words_in(self.key.name))) and self.is_whole

    @property
    def is_named_like_a_time(self) -> bool:
        return self.key.name in ("t", "T") or bool(_TIME_NAME.search(words_in(self.key.name)))

    @property
    def is_time(self) -> bool:
        return self.key.is_date or (self.is_named_like_a_time and self.key.numbers is not None)

    @property
    def is_age(self) -> bool:
        """Age can order one person's visits, but is no sign of a design by itself."""
        return words_in(self.key.name) == "age" and self.key.numbers is not None


def candidates_of(data: Dataset, rows: Ints | slice) -> list[Candidate]:
    """On these rows, and sorted by name so that the order of the columns plays no part."""
    dates = {column.name for column in data.columns if column.kind == "dates"}
    found = [Candidate(key.take(rows), False, False) for key in data.keys]
    for k in _columns_to_ask(data.names, dates):
        key = _key_of(data, k, rows, data.names[k] in dates)
        scale = data.scale(k)
        found.append(Candidate(key, True, scale is not None and scale.kind == "amount"))
    return sorted(found, key=lambda candidate: candidate.key.name)


def whole_column(data: Dataset, name: str, *, keeps_words: bool = False) -> Key:
    """With `keeps_words`, a word among numbers, such as the ID 207a, is a label like the rest."""
    for key in data.keys:
        if key.name == name:
            return key
    column = data.index(name)
    key = _key_of(data, column, slice(None))
    if not keeps_words:
        return key
    states = data.codes[column].astype(np.int64)
    is_word = (key.codes < 0) & (np.array(data.states[column]) != MISSING)[states]
    return Key(name, np.where(is_word, key.size + states, key.codes))


def _key_of(data: Dataset, column: int, rows: Ints | slice, is_date: bool = False) -> Key:
    places, missing = places_of(data, column)
    codes, scale = places[rows].astype(np.int64), data.scale(column)
    codes[codes == missing] = -1
    return Key(data.names[column], codes, None if scale is None else scale.levels, is_date)


def joint_ranks(columns: Sequence[np.ndarray]) -> Ints:
    """Each row's rank among the distinct combinations of these columns' codes."""
    ranks = np.zeros(len(columns[0]), np.int64)
    for codes in columns:
        shifted = codes.astype(np.int64) + 1
        distinct, ranks = np.unique(ranks * (shifted.max() + 1) + shifted, return_inverse=True)
        if len(distinct) == len(ranks):
            break
    return ranks


def row_ranks(data: Dataset, rows: Ints | slice) -> Ints:
    """Each of these rows' rank among the distinct ones, whatever the order of the columns."""
    by_name = sorted(range(len(data.names)), key=data.names.__getitem__)
    return joint_ranks([places_of(data, k)[0][rows] for k in by_name])


def is_sorted(codes: Ints) -> bool:
    """Whether the rows were sorted by a column, wholly or within a few blocks."""
    steps = np.diff(codes)
    one_way = max(np.count_nonzero(steps > 0), np.count_nonzero(steps < 0))
    return bool(one_way >= SORTED * np.count_nonzero(steps))


def _columns_to_ask(names: Sequence[str], dates: set[str]) -> list[int]:
    if len(names) <= MOST_COLUMNS:
        return list(range(len(names)))

    def priority(k: int) -> tuple[bool, str]:
        words = words_in(names[k])
        is_telling = names[k] in dates or _ID_NAME.search(words) or _TIME_NAME.search(words)
        return not is_telling, names[k]

    return sorted(range(len(names)), key=priority)[:MOST_COLUMNS]
