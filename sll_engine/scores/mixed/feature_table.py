"""A table's features, made a chunk of rows at a time, so that a long table needs little memory."""

from __future__ import annotations

import math
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sll_engine.progress import Progress
from sll_engine.regression.encoding import Floats
from sll_engine.runtime.kernels import Ints
from sll_engine.scores.mixed.features import Block

CHUNK_CELLS = 1 << 19
SCRAMBLE = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True, eq=False)
class FeatureTable:
    """Column v has the first `widths[v]` features of its block."""

    names: Sequence[str]
    blocks: Sequence[Block]
    widths: Ints
    weights: Floats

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
        step = max(2048, CHUNK_CELLS // max(int(self.starts[-1]), 1))
        for first in range(0, len(self.weights), step):
            progress.check()
            rows = slice(first, first + step)
            features = np.empty((self.starts[-1], len(self.weights[rows])))
            for block, span in self.spans():
                block.fill(rows, features[span])
            yield features, rows

    def thinned(self, most_rows: int) -> FeatureTable:
        """Itself, or of a longer table an even draw that depends on the rows' content alone."""
        if self.rows <= most_rows:
            return self
        order = self._order_by_content
        ticks = (np.arange(most_rows) + 0.5) * self.rows / most_rows
        drawn = order[np.searchsorted(self.weights[order].cumsum(), ticks)]
        rows, counts = np.unique(drawn, return_counts=True)
        blocks = [replace(block, places=block.places[rows]) for block in self.blocks]
        return replace(self, blocks=blocks, weights=counts.astype(float))

    @cached_property
    def _order_by_content(self) -> NDArray[np.intp]:
        keys = np.zeros(len(self.weights), np.uint64)
        for name, block in zip(self.names, self.blocks):
            keys += block.places * np.uint64(zlib.crc32(ascii(name).encode()) ** 2 | 1)
        return ((keys ^ keys >> np.uint64(31)) * SCRAMBLE).argsort()


def bic_penalty(rows: float) -> float:
    return math.log(max(rows, 3)) / 2


def sums_by_block(values: Floats, starts: Ints) -> Floats:
    """Along the last axis. A block may be empty."""
    widths, sums = np.diff(starts), np.zeros((*values.shape[:-1], len(starts) - 1))
    if values.shape[-1]:
        sums[..., widths > 0] = np.add.reduceat(values, starts[:-1][widths > 0], axis=-1)
    return sums
