"""Scoring a large base's subsets with a batch of newcomers, on a share of the threads.

A call that changes the base leaves the rest of its batch unanswered. Their scores still hold for
every subset without the base's new member, which is most of them, so only the others are counted.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sll_engine.progress import Progress
from sll_engine.runtime.kernels import Ints, kernel
from sll_engine.runtime.threads import own_share
from sll_engine.scores.interface import Score
from sll_engine.search.look_ahead import LONG_COUNT, Queue, batch_end
from sll_engine.search.parent_sets import Base, permuted_mask

# A wide batch costs less for each newcomer, but each change of base counts a part of it again.
FEWEST_LANES, MOST_LANES = 32, 256
FEW_CHANGES, MANY_CHANGES = 2, 4  # in one batch
MOST_CELLS = 1 << 23  # rows times lanes
FEWEST_REUSED = 256  # subsets


class _Count(NamedTuple):
    columns: list[int]
    subsets: Ints
    batch: list[int]
    scores: Ints


class LongCounter:
    """For one run of Algorithm 1 or 3."""

    def __init__(self, scorer: Score, threads: int, progress: Progress) -> None:
        self._scorer, self._threads, self._progress = scorer, threads, progress
        self._last: _Count | None = None
        self._lanes = FEWEST_LANES
        self._changes = 0

    def count(self, base: Base, queue: Queue) -> Ints:
        """`Score.subset_scores` for the first few of the queue's newcomers."""
        batch, scores = self._from_last(base, queue) or self._afresh(base, queue)
        self._last = _Count(base.columns.tolist(), base.subsets, batch, scores)
        return scores

    def _afresh(self, base: Base, queue: Queue) -> tuple[list[int], Ints]:
        if self._changes <= FEW_CHANGES:
            self._lanes = min(2 * self._lanes, MOST_LANES)
        elif self._changes > MANY_CHANGES:
            self._lanes = max(self._lanes // 2, FEWEST_LANES)
        lanes = min(self._lanes, MOST_CELLS // self._scorer.rows)
        self._changes = 0
        batch = queue.newcomers[: batch_end(queue, 0, self._scorer.widths, lanes)]
        return batch.tolist(), self._scores(base.columns, base.subsets, batch)

    def _from_last(self, base: Base, queue: Queue) -> tuple[list[int], Ints] | None:
        last = self._last
        columns = base.columns.tolist()
        subsets = base.subsets
        if last is None or queue.to_absorb or len(subsets) < FEWEST_REUSED:
            return None
        first = queue.newcomers.item(0)
        new = [v for v in columns if v not in last.columns]
        if first not in last.batch or len(new) > 1:
            return None
        answered = last.batch.index(first)
        batch = last.batch[answered:]
        if batch != queue.newcomers[: len(batch)].tolist():
            return None
        self._changes += len(new)
        # The last count's subsets, and the new member's, as masks of the base. A column that has
        # left it gets a bit beyond the base's.
        place = {v: k for k, v in enumerate(columns)}
        known = [(last.columns, last.subsets, last.scores[:, answered:])]
        if new:
            order = [*new, *(v for v in columns if v != new[0])]
            holding = subsets[subsets & 1 == 1]
            known.append((order, holding, self._scores(np.array(order), holding, np.array(batch))))
        scores = np.empty((len(subsets), len(batch)), np.int64)
        for order, masks, values in known:
            positions = np.array([place.get(v, len(columns)) for v in order], np.int64)
            copy_scores(masks, positions, np.ascontiguousarray(values), base, scores)
        return batch, scores

    def _scores(self, columns: Ints, subsets: Ints, batch: Ints) -> Ints:
        is_long = len(subsets) * self._scorer.rows > LONG_COUNT
        threads = own_share(self._threads) if is_long else 1
        return self._scorer.subset_scores(columns, subsets, batch, threads, self._progress)


@kernel
def copy_scores(masks: Ints, positions: Ints, values: Ints, base: Base, out: Ints) -> None:
    """Put in the base's order the rows of `values` whose subsets lie within it."""
    row_of = np.empty(1 << len(base.columns), np.uint32)
    for row, mask in enumerate(base.subsets):
        row_of[mask] = row
    for row, mask in enumerate(masks):
        within = permuted_mask(mask, positions)
        if within < len(row_of):
            for k in range(out.shape[1]):
                out[row_of[within], k] = values[row, k]
