"""Other samples of the same table, made by reweighting its distinct rows."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sll_engine.dependence.clusters import TIME_BLOCKS, clusters_of
from sll_engine.regression.thinning import row_keys, scrambled
from sll_engine.tables.dataset import Dataset, places_of

Counts = NDArray[np.int64]


@dataclass(frozen=True)
class DistinctRows:
    """Sorted, so that a draw depends neither on row order nor on whether rows came as counts.

    Row i stands for `cases[i]` cases, each of weight `case_weights[i]`. A draw never splits a case.
    Whole weights count cases. If any weight is a fraction, each row of the table is one case.
    Under a design a draw never splits a group either, or without groups a block of time. The
    blocks share out the rows in which the `target` has a value.
    """

    data: Dataset
    cases: Counts
    case_weights: NDArray[np.float64]
    target: str | None = None

    @classmethod
    def of(cls, data: Dataset) -> DistinctRows:
        """Rows differ if their states or their values do. The order of columns plays no part."""
        keys = row_keys(data)
        if _has_fractions(data):
            keys += scrambled(np.array(data.weights, np.float64).view(np.uint64))
        if (design := data.design) is not None and design.is_applied:
            if design.group_of is not None:
                keys = scrambled(keys) + design.group_of.astype(np.uint64)
            if design.times is not None:
                keys = scrambled(keys) + design.times.view(np.uint64)
        return cls._grouped(data, keys)

    @classmethod
    def of_states(cls, data: Dataset) -> DistinctRows:
        """For a score that sees states alone, to which far fewer rows differ."""
        data = replace(data, scales=())
        if _has_fractions(data) or clusters_of(data.design) is not None:
            return cls.of(data)
        # Each row as one value of raw bytes, which sorts far faster than a row of numbers.
        rows = np.ascontiguousarray(data.codes.T, dtype=">u2")
        return cls._grouped(data, rows.view(f"V{2 * len(data.names)}").ravel())

    @classmethod
    def _grouped(cls, data: Dataset, keys: NDArray[Any]) -> DistinctRows:
        _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
        if data.weights is not None and _has_fractions(data):
            cases, each = np.bincount(inverse), data.weights[first]
        else:
            cases, each = np.bincount(inverse, data.weights).astype(np.int64), np.ones(len(first))
        occurs = cases * each > 0
        return cls(data.take(first[occurs], None), cases[occurs], each[occurs])

    @property
    def counts(self) -> NDArray[np.float64]:
        return self.cases * self.case_weights

    def weighted(self, weights: NDArray[np.float64]) -> Dataset:
        rows = np.flatnonzero(weights > 0)
        return self.data.take(rows, weights[rows])

    def part(self, cases: Counts) -> Dataset:
        """The table with so many cases of each row."""
        return self.weighted(cases * self.case_weights)

    def resample(self, seed: int, repeat: int) -> Dataset:
        """As many rows as the table has, or as many clusters, drawn with replacement."""
        rng = np.random.default_rng([seed, repeat])
        if (clusters := self._clusters()) is not None:
            count = clusters.max() + 1
            return self.weighted(
                self.counts * rng.multinomial(count, [1 / count] * count)[clusters]
            )
        total = self.counts.sum()
        drawn = rng.multinomial(max(round(total), 1), self.counts / total)
        return self.weighted(drawn.astype(float))

    def folds(self, count: int, seed: int) -> Counts:
        """[fold, row]: the cases held out. In a time series, each fold is one stretch."""
        rng = np.random.default_rng(seed)
        if (clusters := self._clusters(count)) is None:
            return rng.multinomial(self.cases, [1 / count] * count).T
        fold_of = rng.permutation(clusters.max() + 1) % count
        return np.where(fold_of[clusters] == np.arange(count)[:, None], self.cases, 0)

    def half(self, seed: int, repeat: int) -> Counts:
        """Each odd repeat takes what the one before left (Shah and Samworth, 2013)."""
        rng = np.random.default_rng([seed, repeat // 2])
        if (clusters := self._clusters()) is None:
            half = rng.binomial(self.cases, 0.5)
        else:
            is_drawn = rng.permutation(clusters.max() + 1) % 2 == 0
            half = np.where(is_drawn[clusters], self.cases, 0)
        return self.cases - half if repeat % 2 else half

    def _clusters(self, blocks: int = TIME_BLOCKS) -> Counts | None:
        has_value = None
        if self.target is not None:
            places, missing = places_of(self.data, self.data.index(self.target))
            has_value = (places != missing).astype(float)
        return clusters_of(self.data.design, blocks, has_value)


def _has_fractions(data: Dataset) -> bool:
    return data.weights is not None and bool((data.weights % 1).any())
