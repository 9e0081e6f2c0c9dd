"""Likelihood-ratio and score tests on the rows themselves, where correlations would mislead.

A category's probabilities are logistic in its parents, and not linear as correlations take them to
be; and a missing value is no observation, though imputing makes it one.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np

from sll_engine.regression.interactions import score_statistics
from sll_engine.regression.linear import Floats, LeastSquares, cross_products, whitener
from sll_engine.regression.logistic import LogisticRegression, null_coefficients
from sll_engine.runtime.kernels import Ints
from sll_engine.scores.mixed.correlations import Correlations
from sll_engine.scores.mixed.feature_table import FeatureTable, bic_penalty

MOST_ROWS = 20_000
MOST_WORK = 2e9  # rows times parameters squared; a larger regression is not made
LEAST_COMPLETE_SHARE = 0.5
PRIOR_PRECISION = 0.1  # on whitened features: weak, but it keeps a perfect fit finite
TOLERANCE = 0.05  # nats, before a last Newton step


class Regressions:
    """`penalty` is BIC's for a parameter. `skipped` has the (child, test) that were too large.

    The tests are "likelihood ratio" and "interactions".
    """

    def __init__(self, correlations: Correlations) -> None:
        self._whole = correlations.table
        self._linear_widths = correlations.linear_widths
        self._tables: dict[int | None, FeatureTable] = {}
        self.penalty = bic_penalty(min(correlations.rows, MOST_ROWS))
        self.skipped: set[tuple[int, str]] = set()

    def gain(self, child: int, given: Sequence[int], parent: int, width: int) -> float:
        """What the parent's first `width` features add to the child's log likelihood.

        It is taken on the rows that have every column, if those are at least half, and scaled up.
        """
        rows = self._rows_with(child, parent)
        total = rows.weights.sum()
        if not total:
            return 0.0
        complete = self._rows_with(child, parent, *given)
        if complete.weights.sum() >= LEAST_COMPLETE_SHARE * total:
            rows = complete
        gain = self._gain(rows, child, rows.design(given), rows.features(parent)[:, :width])
        return float(gain * total / rows.weights.sum())

    def missingness_gain(
        self, child: int, given: Sequence[int], missing: Sequence[int], v: int
    ) -> float:
        """What v's missingness indicator adds, beside `given` and the indicators of `missing`."""
        rows = self._rows_with(child)
        return self._gain(rows, child, rows.design(given, missing), rows.missingness([v]))

    def missingness_statistics(
        self, child: int, given: Sequence[int], missing: Sequence[int], others: Sequence[int]
    ) -> Floats:
        """For each of the others, a multiple of its missingness indicator's score statistic."""
        rows = self._rows_with(child)
        residuals = rows.residuals(child, rows.design(given, missing))
        indicators = rows.missingness(others)
        shares = rows.weights @ indicators / rows.weights.sum()
        squares = (((residuals.T * rows.weights) @ indicators) ** 2).sum(axis=0)
        return (squares / (shares * (1 - shares) + 1e-9)).round(6)

    def interactions(
        self, child: int, given: Sequence[int], eligible: Sequence[int]
    ) -> Iterator[tuple[int, int, float]]:
        """Pairs whose product explains what `given` leave, the best first, each with its gain.

        The gain is half of the largest robust score statistic. Each pair is then held fixed.
        """
        # Shrunk features were fitted to the other columns, so a test of them would be too sure.
        eligible = [v for v in eligible if not self._whole.blocks[v].is_shrunk]
        rows, owners = self._rows_with(child), np.repeat(eligible, self._linear_widths[eligible])
        if not len(owners):
            return
        if 2 * len(owners) ** 2 * len(rows.weights) * self._linear_widths[child] > MOST_WORK:
            self.skipped.add((child, "interactions"))
            return
        design = rows.design(given)
        linear = np.hstack([rows.features(v)[:, : self._linear_widths[v]] for v in eligible])
        while True:
            statistics = score_statistics(
                linear, linear, rows.residuals(child, design), rows.weights
            )
            gains = (reduce(np.maximum, statistics) / 2).round(5)
            gains[owners[:, None] == owners] = 0
            a, b = np.unravel_index(gains.argmax(), gains.shape)
            yield int(owners[a]), int(owners[b]), float(gains[a, b])
            design = np.column_stack([design, linear[:, [a, b]], linear[:, a] * linear[:, b]])

    def _gain(self, rows: _Rows, child: int, base: Floats, added: Floats) -> float:
        """Infinite where there is too much or too little to fit, so that the score stands."""
        size, weights = base.shape[1] + added.shape[1], rows.weights
        if len(weights) * (size * self._linear_widths[child]) ** 2 > MOST_WORK:
            self.skipped.add((child, "likelihood ratio"))
            return math.inf
        if weights.sum() <= size + 1:
            return math.inf
        design = np.hstack([base, added])
        gain = logistic_gain if self._whole.blocks[child].is_category else linear_gain
        return round(gain(design, base.shape[1], rows.response(child), weights), 4)

    def _rows_with(self, child: int, *columns: int) -> _Rows:
        outcome = child if self._whole.blocks[child].is_category else None
        table = self._tables.get(outcome)
        if table is None:
            table = self._whole.thinned(MOST_ROWS, outcome)
            self._tables = {outcome: table}  # only the last, as each holds every column
        return _Rows(table, self._linear_widths, [child, *columns])


def linear_gain(design: Floats, given: int, response: Floats, weights: Floats) -> float:
    """What the whole design adds to the normal log likelihood of its first `given` features."""
    rows = weights.sum()

    def log_likelihood(features: Floats) -> float:
        residuals = LeastSquares(features, weights).residuals(response)
        covariance = cross_products(residuals, weights / rows) + 1e-7 * np.eye(response.shape[1])
        return float(-rows / 2 * np.linalg.slogdet(covariance)[1])

    return log_likelihood(design) - log_likelihood(design[:, :given])


def logistic_gain(design: Floats, given: int, response: Floats, weights: Floats) -> float:
    """The same for the indicators of all states but one. The first feature must be constant."""
    design = design @ whitener(cross_products(design, weights / weights.sum())).T
    if response.shape[1] > 1:
        response = np.column_stack([1 - response.sum(axis=1), response])
    start = null_coefficients(response, weights, design.shape[1])
    objectives = []
    for size in given, design.shape[1]:
        precision = np.full(size, PRIOR_PRECISION)
        regression = LogisticRegression(design[:, :size], response, weights)
        mode = regression.mode(start[:size], precision, TOLERANCE)
        start[:size] = mode.coefficients
        objectives.append(mode.objective(precision))
    return objectives[0] - objectives[1]


class _Rows:
    """The rows in which some columns all have a value. Arrays are [row, feature]."""

    def __init__(self, table: FeatureTable, linear_widths: Ints, columns: Sequence[int]) -> None:
        self._table = table
        self._linear_widths = linear_widths
        known = [table.blocks[v].known(slice(None)) for v in columns]
        self._rows = np.flatnonzero(np.all([table.weights > 0, *known], axis=0))
        self.weights = table.weights[self._rows]

    def response(self, v: int) -> Floats:
        block = self._table.blocks[v]
        return block.table[: self._linear_widths[v], block.places[self._rows]].T

    def residuals(self, v: int, design: Floats) -> Floats:
        return LeastSquares(design, self.weights).residuals(self.response(v))

    def features(self, v: int) -> Floats:
        """Centered, with a missing value as the mean."""
        block = self._table.blocks[v]
        features = np.empty((self._table.widths[v], len(self._rows)))
        block.fill(self._rows, features)
        known = block.known(self._rows)
        means = features @ self.weights / max(float(self.weights @ known), 1e-9)
        return np.where(known, features - means[:, None], 0).T

    def missingness(self, columns: Sequence[int]) -> Floats:
        indicators = [~self._table.blocks[v].known(self._rows) for v in columns]
        return np.array(indicators, float).reshape(len(columns), len(self._rows)).T

    def design(self, given: Sequence[int], missing: Sequence[int] = ()) -> Floats:
        constant = np.ones((len(self._rows), 1))
        return np.hstack([constant, *map(self.features, given), self.missingness(missing)])
