"""How a table's rows belong together: in groups, in time, or both."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Status = Literal["independent", "declared", "detected", "suspected"]
APPLIED = ("declared", "detected")


@dataclass(frozen=True, eq=False)
class Key:
    """A column as a label of groups or times.

    `codes` ranks each row's value, and is -1 where it is missing. `numbers` has the value of each
    rank, with dates in seconds, and is None for text.
    """

    name: str
    codes: Ints
    numbers: Floats | None = None
    is_date: bool = False

    @property
    def size(self) -> int:
        """The number of distinct values."""
        return int(self.codes.max(initial=-1)) + 1

    def as_groups(self) -> Ints:
        """Each row's group. A row with no label is a group of its own."""
        groups, unlabeled = self.codes.copy(), self.codes < 0
        groups[unlabeled] = self.size + np.arange(np.count_nonzero(unlabeled))
        return groups

    def as_times(self) -> Floats:
        """Each row's time, or NaN. Text counts by its rank."""
        numbers = np.arange(self.size, dtype=float) if self.numbers is None else self.numbers
        return np.append(numbers, np.nan)[self.codes]

    def take(self, rows: NDArray[np.intp] | slice) -> Key:
        return replace(self, codes=self.codes[rows])


@dataclass(frozen=True, eq=False)
class Design:
    """The dependence among rows. With neither `group_of` nor `times`, they are independent.

    `groups` and `time` name the columns, where there are any: detected groups may have no ID, and
    a detected time may be the order of the rows. `sign` says what gave a detected design away.
    """

    status: Status = "independent"
    groups: str | None = None
    time: str | None = None
    group_of: Ints | None = None
    times: Floats | None = None
    sign: str = ""

    @property
    def is_applied(self) -> bool:
        """Whether the recommended learner and resampling allow for it."""
        return self.status in APPLIED

    @property
    def is_unspecified(self) -> bool:
        """The user has said that the rows belong together, and has left it to be detected how."""
        return self.status == "declared" and self.group_of is None and self.times is None

    @property
    def n_groups(self) -> int | None:
        return None if self.group_of is None else len(np.unique(self.group_of))

    def take(self, rows: NDArray[np.intp]) -> Design:
        return replace(
            self,
            group_of=None if self.group_of is None else self.group_of[rows],
            times=None if self.times is None else self.times[rows],
        )
