"""Noticing rows that come in groups: repeated rows, a repeating ID, a panel, or shared values."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sll_engine.dependence.signs import (
    Candidate,
    candidates_of,
    is_sorted,
    joint_ranks,
    row_ranks,
    whole_column,
)
from sll_engine.tables.dataset import Dataset
from sll_engine.tables.design import Design, Ints, Status
from sll_engine.wording import listed

LEAST_GROUPS = 5
LEAST_GROUPS_BY_NAME = 20  # an ID with fewer values may well be an ordinary category
LEAST_GROUPS_BY_VALUES = 10
LEAST_REPEATS = 0.2  # the share of rows whose label an earlier row has
LARGEST_GROUP = 0.4  # as a share of the rows
ALWAYS = 0.98  # the share of groups in which a constant column agrees, allowing for slips
MOSTLY = 0.6  # the same where a rounded measurement labels the groups, and so merges some
NEARLY_CONSTANT = 0.9  # a chance that two rows agree, above which their agreeing shows nothing
RUNS_PER_GROUP = 1.3  # the most, for groups to count as runs of rows
MANY_VALUED = 0.15  # the most chance that two rows agree in such a column
SMOOTH = 0.6  # a lag-1 correlation along the label, above which a column is a function of it
LEAST_COLLISIONS_AVOIDED = 8  # of a unit and a time, expected by chance; e^-8 is 0.0003
FAR_BEYOND_CHANCE = 100  # times the pairs of equal rows that independent columns would give
RUNS, RUN_LENGTH = 200, 100  # a longer table is judged on so many stretches of rows


def detect_groups(data: Dataset) -> Design | None:
    """The likeliest grouping, as "detected" or "suspected", if there is a sign of one."""
    rows = _rows_to_ask(data.n_rows)
    columns = candidates_of(data, rows)
    groupings = filter(None, (_Grouping.by(label, columns) for label in columns))
    best = max((g for g in groupings if g.status), key=_Grouping.rank, default=None)
    if best is not None and best.status == "detected" and best.is_labeled:
        return best.design(data)
    return _repeated_rows(data, columns) or (None if best is None else best.design(data))


@dataclass(frozen=True)
class _Grouping:
    """`measured` are the many-valued columns among the `constant` ones, within the groups."""

    label: Candidate
    count: int
    mean_size: float
    is_labeled: bool
    constant: int
    measured: list[str]
    time: Candidate | None
    is_in_runs: bool

    @classmethod
    def by(cls, label: Candidate, columns: Sequence[Candidate]) -> _Grouping | None:
        codes = label.key.codes
        known = codes[codes >= 0]
        sizes = np.unique(known, return_counts=True)[1]
        if len(sizes) < LEAST_GROUPS or len(known) < len(codes) / 2:
            return None
        if len(sizes) > (1 - LEAST_REPEATS) * len(known) or sizes.max() > LARGEST_GROUP * len(
            known
        ):
            return None
        first, last = _pair_in_each_group(codes)
        if len(first) < LEAST_GROUPS:
            return None
        is_labeled = _is_label(label, len(sizes))
        others = [other for other in columns if other is not label]
        least = ALWAYS if is_labeled else MOSTLY
        constant = [other for other in others if _agreement(other, first, last) >= least]
        measured = [other for other in constant if _is_measured(other, label, first)]
        if not is_labeled:
            codes = joint_ranks([codes, *(other.key.codes for other in measured)])
            if codes.max() > (1 - LEAST_REPEATS) * len(codes):
                return None
        return cls(
            label,
            count=len(sizes),
            mean_size=float(sizes.mean()),
            is_labeled=is_labeled,
            constant=sum(
                _chance_of_agreeing(other.key.codes) < NEARLY_CONSTANT for other in constant
            ),
            measured=[other.key.name for other in measured],
            time=_time_within(label, others) if is_labeled or measured else None,
            is_in_runs=_is_in_runs(codes) and not is_sorted(known),
        )

    @property
    def status(self) -> Status | None:
        is_id = self.label.is_named_like_an_id
        # An ID that is merely used again, as a nest's is each year, has few rows and no traits.
        is_unit = is_id and (self.constant > 0 or self.mean_size >= 2)
        if is_unit and (self.time or self.count >= LEAST_GROUPS_BY_NAME):
            return "detected"
        if self._is_panel and not is_id:
            return "detected"
        shared = self._shared_measurements if self.count >= LEAST_GROUPS_BY_VALUES else 0
        if shared >= 2 and (self.is_labeled or self.is_in_runs or self.label.key.is_date):
            return "detected"
        return "suspected" if is_id or shared else None

    def rank(self) -> tuple[object, ...]:
        is_text = self.label.key.numbers is None
        signs = (self.label.is_named_like_an_id, self._is_panel, self.is_labeled)
        return self.status == "detected", *signs, self.constant, is_text, -self.count

    def design(self, data: Dataset) -> Design:
        name = self.label.key.name
        group_of = whole_column(data, name, keeps_words=True).as_groups()
        if not self.is_labeled:
            shared = [whole_column(data, other).codes for other in self.measured]
            group_of = joint_ranks([group_of, *shared])
        time = None if self.time is None else self.time.key.name
        times = None if time is None else whole_column(data, time).as_times()
        groups = name if self.is_labeled else None
        return Design(self.status or "suspected", groups, time, group_of, times, self._sign())

    @property
    def _is_panel(self) -> bool:
        return self.is_labeled and self.time is not None and self.time.is_time

    @property
    def _shared_measurements(self) -> int:
        """A measurement that labels the groups counts too, beside another or in runs of rows."""
        counts_itself = not self.is_labeled and self.label.is_continuous
        if counts_itself and (self.measured or self.is_in_runs):
            return len(self.measured) + 1
        return len(self.measured)

    def _sign(self) -> str:
        name = self.label.key.name
        if not self.is_labeled:
            return f"Sets of rows share their {listed([name, *self.measured], 3)}"
        if self.time is not None:
            return f"Each {name} has one row for each {self.time.key.name}"
        if self.measured:
            return f"Rows with the same {name} share their {listed(self.measured, 3)}"
        return f"The same {name} is in several rows"


def _is_label(column: Candidate, count: int) -> bool:
    """Whether the values only name things, so that the column can leave the candidates."""
    if column.is_named_like_a_time or column.is_age or not column.is_whole:
        return False
    numbers = column.key.numbers
    if numbers is None or column.is_named_like_an_id or not column.is_used:
        return True
    is_numbering = numbers[0] in (0, 1) and numbers[-1] <= 1.1 * len(numbers)
    codes = column.key.codes[column.key.codes >= 0]
    return bool(is_numbering or (count >= LEAST_GROUPS_BY_NAME and is_sorted(codes)))


def _is_in_runs(codes: Ints) -> bool:
    runs = np.count_nonzero(np.diff(codes)) + 1
    return bool(runs <= min(RUNS_PER_GROUP * len(np.unique(codes)), len(codes) / 2))


def _pair_in_each_group(codes: Ints) -> tuple[Ints, Ints]:
    """The first and the last row of each label that repeats, in the labels' order."""
    labels, first = np.unique(codes, return_index=True)
    last = len(codes) - 1 - np.unique(codes[::-1], return_index=True)[1]
    repeats = (first != last) & (labels >= 0)
    return first[repeats], last[repeats]


def _agreement(column: Candidate, first: Ints, last: Ints) -> float:
    one, other = column.key.codes[first], column.key.codes[last]
    known = (one >= 0) & (other >= 0)
    if np.count_nonzero(known) < max(LEAST_GROUPS, len(first) / 2):
        return 0.0
    return float(np.mean(one[known] == other[known]))


def _chance_of_agreeing(codes: Ints) -> float:
    shares = np.unique(codes, return_counts=True)[1] / len(codes)
    return float(shares @ shares)


def _is_measured(column: Candidate, label: Candidate, first: Ints) -> bool:
    """A many-valued number that is not the label in other units, or computed from it."""
    if not column.is_continuous or column.is_named_like_an_id or column.is_time:
        return False
    values = column.key.codes[first]
    values = values[values >= 0]
    if _chance_of_agreeing(values) > MANY_VALUED:
        return False
    if label.key.numbers is None or label.is_named_like_an_id:
        return True
    if np.mean(column.key.as_times()[first] == label.key.as_times()[first]) > MANY_VALUED:
        return False
    centered = values - values.mean()
    return float(centered[1:] @ centered[:-1]) < SMOOTH * float(centered @ centered)


def _time_within(label: Candidate, others: Sequence[Candidate]) -> Candidate | None:
    """A time that no group has twice, although by chance many would."""
    found: list[tuple[bool, float, int, Candidate]] = []
    for time in (other for other in others if other.is_time or other.is_age):
        known = (label.key.codes >= 0) & (time.key.codes >= 0)
        if np.count_nonzero(known) < len(known) / 2:
            continue
        groups, times = label.key.codes[known], time.key.codes[known]
        sizes = np.bincount(groups)
        expected = float(sizes @ (sizes - 1)) / 2 * (_chance_of_agreeing(times) - 1 / len(times))
        collisions = len(groups) - len(np.unique(groups * time.size + times))
        is_unique = collisions <= (1 - ALWAYS) * min(expected, len(groups))
        if is_unique and (expected >= LEAST_COLLISIONS_AVOIDED or label.is_named_like_an_id):
            found.append((time.is_time, expected, -len(found), time))
    return max(found)[-1] if found else None


def _repeated_rows(data: Dataset, columns: Sequence[Candidate]) -> Design | None:
    """Whole rows that repeat, as after a faulty join. Counts that the user gave are believed."""
    used = [column for column in columns if column.is_used]
    if data.weights is not None or not used:
        return None
    sizes = np.bincount(joint_ranks([column.key.codes for column in used]))
    share, rows = np.mean(sizes > 1), int(sizes.sum())
    if len(sizes) < LEAST_GROUPS_BY_NAME or share < LEAST_REPEATS / 2:
        return None
    chances = [_chance_of_agreeing(column.key.codes) for column in used]
    if sizes @ (sizes - 1) < FAR_BEYOND_CHANCE * rows * rows * np.prod(chances):
        return None
    # Dependent categories repeat their common patterns, but leave the rare ones single.
    measured = sum(c.is_continuous and p <= MANY_VALUED for c, p in zip(used, chances))
    if share < ALWAYS and measured < 3:
        return None
    group_of = row_ranks(data, slice(None))
    sign = f"Only {group_of.max() + 1:,} of the {data.n_rows:,} rows differ"
    return Design("detected" if share >= 0.5 else "suspected", None, None, group_of, None, sign)


def _rows_to_ask(count: int) -> Ints | slice:
    if count <= RUNS * RUN_LENGTH:
        return slice(None)
    starts = np.linspace(0, count - RUN_LENGTH, RUNS).astype(np.int64)
    return (starts[:, None] + np.arange(RUN_LENGTH)).ravel()
