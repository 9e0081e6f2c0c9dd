"""What each column would gain as one more parent, for every family that GES has met.

A kernel only reads the gains, and leaves gaps for `GainTable.fill`. So it serves any score.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from sll_engine.progress import Progress
from sll_engine.runtime.kernels import Ints, light_kernel
from sll_engine.scores.interface import Score

BUCKETS = 1 << 12
FIRST_ROWS = 256
LARGEST_GAIN = 1 << 62
UNKNOWN = LARGEST_GAIN + 1
# A row's fields. SEARCH numbers the last search that met the row, and is negative if that found
# gaps. In that search, no gain that is left exceeds MAX_GAIN, and THRESHOLD is the least that a
# move gained while the family could take a parent. PREVIOUS chains the rows of one scan of moves.
NEXT, SEARCH, MAX_GAIN, THRESHOLD, PREVIOUS, CHILD, COUNT, PARENTS = range(8)


class GainRows(NamedTuple):
    """A hash table of families, in columns. Row 0 stands for none."""

    buckets: Ints  # the first row of each chain; the last entry is the number of rows in use
    fields: Ints
    gains: Ints  # [row, column]


@light_kernel
def find_row(rows: GainRows, child: int, parents: Ints) -> int:
    """The row of a family with sorted parents. It is added if new; 0 says that there is no room."""
    buckets, fields, gains = rows
    bucket = child & BUCKETS - 1
    for parent in parents:
        bucket = (bucket * 1021 + parent + 1) & BUCKETS - 1
    row = buckets[bucket]
    while row:
        is_same = fields[row, CHILD] == child and fields[row, COUNT] == len(parents)
        for k in range(len(parents) if is_same else 0):
            is_same &= fields[row, PARENTS + k] == parents[k]
        if is_same:
            return int(row)
        row = fields[row, NEXT]
    row = buckets[BUCKETS]
    if row == len(fields):
        return 0
    fields[row, NEXT] = buckets[bucket]
    buckets[bucket] = row
    buckets[BUCKETS] = row + 1
    fields[row, CHILD], fields[row, COUNT], fields[row, SEARCH] = child, len(parents), 0
    for column in range(gains.shape[1]):
        gains[row, column] = UNKNOWN
    gains[row, child] = 0
    for k in range(len(parents)):
        fields[row, PARENTS + k] = parents[k]
        gains[row, parents[k]] = 0
    return int(row)


class GainTable:
    def __init__(self, scorer: Score, max_parents: int, progress: Progress) -> None:
        self._scorer, self._progress = scorer, progress
        buckets = np.zeros(BUCKETS + 1, np.int64)
        buckets[BUCKETS] = 1
        fields = np.zeros((FIRST_ROWS, PARENTS + max_parents), np.int64)
        self.rows = GainRows(buckets, fields, np.empty((FIRST_ROWS, scorer.size), np.int64))

    @property
    def used(self) -> int:
        return int(self.rows.buckets[BUCKETS])

    def make_room(self, more: int) -> None:
        (buckets, fields, gains), used = self.rows, self.used
        if used + more > len(fields):
            count = 2 * used + more
            self.rows = GainRows(
                buckets,
                np.zeros((count, fields.shape[1]), np.int64),
                np.empty((count, gains.shape[1]), np.int64),
            )
            self.rows.fields[:used] = fields[:used]
            self.rows.gains[:used] = gains[:used]

    def fill(self, rows: Iterable[int], columns: Ints, likely: Ints, passing: int = -1) -> None:
        """Close the rows' gaps in `columns`, and with them those in `likely` ones.

        A family that holds the `passing` column may never be met again, and gets only `columns`.
        """
        both = np.concatenate([columns, likely])
        for row in rows:
            self._progress.check()
            child, count, *parents = self.rows.fields[row, CHILD:].tolist()
            gains = self.rows.gains[row]
            wanted = columns if passing in (child, *parents[:count]) else both
            gaps = wanted[gains[wanted] == UNKNOWN]
            found = self._scorer.addition_gains(child, frozenset(parents[:count]), gaps.tolist())
            if min(found, default=0) < -LARGEST_GAIN:  # BIC's penalty for a huge table
                found = [max(gain, -LARGEST_GAIN) for gain in found]
            gains[gaps] = found
