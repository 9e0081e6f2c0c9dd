"""Regressions on the rows themselves: a closer look than correlations can give.

A category's chances are logistic in its parents, and not linear as correlations take them to be.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from sll_engine.regression.encoding import Floats
from sll_engine.regression.likelihoods import linear_gain, logistic_gain, orthonormal, residuals
from sll_engine.runtime.kernels import Ints
from sll_engine.scores.mixed.correlations import Correlations
from sll_engine.scores.mixed.feature_table import FeatureTable, bic_penalty

MOST_ROWS = 20_000
MOST_WORK = 2e9  # rows times parameters squared; a larger regression is not made


class Regressions:
    def __init__(self, correlations: Correlations) -> None:
        self._whole, self._plain = correlations.table, correlations.linear_widths
        self.penalty = bic_penalty(min(correlations.rows, MOST_ROWS))  # for a parameter

    def gain(self, child: int, given: Sequence[int], parent: int, width: int) -> float:
        """What the parent's first `width` features add to the child's log likelihood.

        It is taken on the rows that have every column, if those are at least half, and scaled up.
        """
        rows, complete = self._rows_with(child, parent), self._rows_with(child, parent, *given)
        total = rows.weights.sum()
        rows = complete if complete.weights.sum() >= total / 2 else rows
        gain = rows.gain(child, rows.design(given), rows.features(parent)[:width])
        return gain * total / rows.weights.sum() if total else 0.0

    def missingness_gain(
        self, child: int, given: Sequence[int], blanks: Sequence[int], v: int
    ) -> float:
        """What it adds to know where v is blank, beside `given` and others' `blanks`."""
        rows = self._rows_with(child)
        return rows.gain(child, rows.design(given, blanks), rows.blanks([v]))

    def missingness_statistics(
        self, child: int, given: Sequence[int], blanks: Sequence[int], others: Sequence[int]
    ) -> Floats:
        """For each of the others, how far its being blank goes with what is left unexplained."""
        rows = self._rows_with(child)
        left = residuals(rows.design(given, blanks), rows.response(child), rows.weights)
        marks = rows.blanks(others)
        shares = marks @ rows.weights / rows.weights.sum()
        squares = (((left * rows.weights) @ marks.T) ** 2).sum(axis=0)
        return (squares / (shares * (1 - shares) + 1e-9)).round(6)

    def interactions(
        self, child: int, given: Sequence[int], eligible: Sequence[int]
    ) -> Iterator[tuple[int, int, float]]:
        """Pairs whose product explains what `given` leave, the best first, each with its gain.

        Each is held fixed for the next. The test allows for a spread that differs among rows.
        """
        rows, owners = self._rows_with(child), np.repeat(eligible, self._plain[list(eligible)])
        design, response, weights = rows.design(given), rows.response(child), rows.weights
        if not len(owners) or len(owners) ** 2 * len(weights) * len(response) > MOST_WORK / 2:
            return
        plain = np.concatenate([rows.features(v)[: self._plain[v]] for v in eligible])
        squares = plain * plain
        while True:
            gains = np.zeros((len(plain), len(plain)))
            for left in residuals(design, response, weights):
                sums = (plain * (left * weights)) @ plain.T
                scaled = squares * (left * np.sqrt(weights))
                gains = np.maximum(gains, (sums**2 / (2 * (scaled @ scaled.T) + 1e-9)).round(5))
            gains[owners[:, None] == owners] = 0
            a, b = np.unravel_index(gains.argmax(), gains.shape)
            yield int(owners[a]), int(owners[b]), float(gains[a, b])
            design = np.concatenate([design, [plain[a], plain[b], plain[a] * plain[b]]])

    @cached_property
    def _table(self) -> FeatureTable:
        return self._whole.thinned(MOST_ROWS)

    def _rows_with(self, *columns: int) -> _Rows:
        return _Rows(self._table, self._plain, columns)


class _Rows:
    """The rows in which some columns all have a value. Arrays are [feature, row]."""

    def __init__(self, table: FeatureTable, plain: Ints, columns: Sequence[int]) -> None:
        known = [table.blocks[v].known(slice(None)) for v in columns]
        self._table, self._plain = table, plain
        self._rows = np.flatnonzero(np.all([table.weights > 0, *known], axis=0))
        self.weights = table.weights[self._rows]

    def response(self, v: int) -> Floats:
        block = self._table.blocks[v]
        return block.table[: self._plain[v], block.places[self._rows]]

    def features(self, v: int) -> Floats:
        """Centered, with a blank as the mean."""
        block, features = self._table.blocks[v], np.empty((self._table.widths[v], len(self._rows)))
        block.fill(self._rows, features)
        known = block.known(self._rows)
        means = features @ self.weights / max(float(self.weights @ known), 1e-9)
        return (features - means[:, None]) * known

    def blanks(self, columns: Sequence[int]) -> Floats:
        marks = [~self._table.blocks[v].known(self._rows) for v in columns]
        return np.array(marks, float).reshape(len(columns), len(self._rows))

    def design(self, given: Sequence[int], blanks: Sequence[int] = ()) -> Floats:
        constant = np.ones((1, len(self._rows)))
        return np.concatenate([constant, *map(self.features, given), self.blanks(blanks)])

    def gain(self, child: int, base: Floats, added: Floats) -> float:
        """Infinite where there is too much or too little to fit, so that the first look stands."""
        response, weights, size = self.response(child), self.weights, len(base) + len(added)
        if len(weights) * (size * len(response)) ** 2 > MOST_WORK or weights.sum() <= size + 1:
            return math.inf
        design = orthonormal(np.concatenate([base, added]), weights)
        gain = logistic_gain if self._table.blocks[child].is_category else linear_gain
        return round(gain(design, len(base), response, weights), 4)
