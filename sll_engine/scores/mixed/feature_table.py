"""A table's features, made a chunk of rows at a time, so that a long table needs little memory."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sll_engine.progress import Progress
from sll_engine.regression.linear import Floats
from sll_engine.regression.thinning import thinned, weights_of
from sll_engine.runtime.kernels import Ints
from sll_engine.scores.mixed.features import Block
from sll_engine.tables.dataset import Dataset, places_of

CHUNK_CELLS = 1 << 19
LEAST_CHUNK_ROWS = 2048


@dataclass(frozen=True, eq=False)
class FeatureTable:
    """Column v of `data` has the first `widths[v]` features of its block."""

    data: Dataset
    blocks: Sequence[Block]
    widths: Ints

    @cached_property
    def weights(self) -> Floats:
        return weights_of(self.data)

    @cached_property
    def starts(self) -> Ints:
        return np.append(0, self.widths.cumsum())

    @cached_property
    def rows(self) -> float:
        # Rounded, so that the order of the rows leaves no trace.
        return float(f"{self.weights.sum():.12g}")

    @cached_property
    def known(self) -> Floats:
        """The weight of the rows in which each column has a value."""
        every = slice(None)
        return np.array(
            [self.weights @ b.known(every) if b.has_missing else self.rows for b in self.blocks]
        )

    def spans(self) -> Iterator[tuple[Block, slice]]:
        starts = self.starts.tolist()
        return zip(self.blocks, map(slice, starts, starts[1:]))

    def chunks(self, progress: Progress) -> Iterator[tuple[Floats, slice]]:
        """[feature, row], and which rows those are."""
        step = max(LEAST_CHUNK_ROWS, CHUNK_CELLS // max(int(self.starts[-1]), 1))
        for first in range(0, len(self.weights), step):
            progress.check()
            rows = slice(first, first + step)
            features = np.empty((self.starts[-1], len(self.weights[rows])))
            for block, span in self.spans():
                block.fill(rows, features[span])
            yield features, rows

    def thinned(self, most_rows: int, outcome: int | None = None) -> FeatureTable:
        """The same features, on the rows that `thinning.thinned` keeps."""
        data = thinned(self.data, most_rows, outcome)
        if data is self.data:
            return self
        blocks = [replace(b, places=places_of(data, v)[0]) for v, b in enumerate(self.blocks)]
        return FeatureTable(data, blocks, self.widths)


def bic_penalty(rows: float) -> float:
    """For one parameter, in nats."""
    return math.log(max(rows, 3)) / 2


def sums_by_block(values: Floats, starts: Ints) -> Floats:
    """Along the last axis. A block may be empty."""
    is_filled = np.diff(starts) > 0
    sums = np.zeros((*values.shape[:-1], len(starts) - 1))
    if values.shape[-1]:
        sums[..., is_filled] = np.add.reduceat(values, starts[:-1][is_filled], axis=-1)
    return sums
