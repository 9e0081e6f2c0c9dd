"""Likelihood-ratio and score tests on the rows themselves, where correlations would mislead.

A category's probabilities are logistic in its parents, and not linear as correlations take them to
be; and a missing value is no observation, though imputing makes it one.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence, Set
from functools import cached_property, reduce
from typing import Literal

import numpy as np

from sll_engine.regression.interactions import score_statistics
from sll_engine.regression.linear import Floats, LeastSquares, cross_products, whitener
from sll_engine.regression.logistic import FEW_OUTPUTS, LogisticRegression, null_coefficients
from sll_engine.scores.mixed.correlations import Correlations
from sll_engine.scores.mixed.feature_table import FeatureTable, bic_penalty

Test = Literal["likelihood ratio", "interactions"]
Model = frozenset[tuple[int, int]]  # (column, feature)

IS_MISSING = -1  # the feature that is a column's missingness indicator
MOST_ROWS = 20_000
MOST_RECENT = 2
DECIMALS = 4  # of a gain, so that the order of summing breaks no tie
LEAST_OWN_SHARE = 1e-4
LEAST_VARIANCE = 1e-7
MOST_WORK = 2e9  # rows times outputs times features squared; a larger regression is not made
LEAST_COMPLETE_SHARE = 0.5
PRIOR_PRECISION = 0.1  # on whitened features: weak, but it keeps a perfect fit finite
TOLERANCE = 0.05  # nats for each output, before a last Newton step


class Regressions:
    """`penalty` is BIC's for a parameter. `skipped` has the (child, test) that were too large."""

    def __init__(self, correlations: Correlations) -> None:
        self._whole = correlations.table
        self._linear_widths = correlations.linear_widths
        self._recent: dict[tuple[int, frozenset[int]], _Rows] = {}
        self.penalty = bic_penalty(min(correlations.rows, MOST_ROWS))
        self.skipped: set[tuple[int, Test]] = set()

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
        base = rows.model(given)
        gain = self._gain(rows, base, base | {(parent, k) for k in range(width)})
        return float(gain * total / rows.weights.sum())

    def missingness_gain(
        self, child: int, given: Sequence[int], missing: Sequence[int], v: int
    ) -> float:
        """What v's missingness indicator adds, beside `given` and the indicators of `missing`."""
        rows = self._rows_with(child)
        return self._gain(rows, rows.model(given, missing), rows.model(given, [*missing, v]))

    def missingness_statistics(
        self, child: int, given: Sequence[int], missing: Sequence[int], others: Sequence[int]
    ) -> Floats:
        """For each of the others, a multiple of its missingness indicator's score statistic."""
        rows = self._rows_with(child)
        residuals = rows.residuals(rows.design(rows.model(given, missing)))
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
        if self._is_too_large(rows, len(owners), "interactions"):
            return
        design = rows.design(rows.model(given))
        linear = np.hstack([rows.features(v)[:, : self._linear_widths[v]] for v in eligible])
        # A column that the given ones determine has nothing of its own to bring to a pair.
        left = rows.weights @ LeastSquares(design, rows.weights).residuals(linear) ** 2
        is_determined = left < LEAST_OWN_SHARE * (rows.weights @ linear**2)
        linear[:, is_determined & ~np.isin(owners, given)] = 0
        while True:
            residuals, variances = rows.residuals(design), None
            if rows.is_logistic:
                if self._is_too_large(rows, design.shape[1], "interactions"):
                    return
                probabilities = rows.logistic_fit(design)[1]
                residuals = rows.classes - probabilities
                variances = probabilities * (1 - probabilities)
            statistics = score_statistics(linear, linear, residuals, rows.weights, variances)
            gains = (reduce(np.maximum, statistics) / 2).round(DECIMALS)
            gains[owners[:, None] == owners] = 0
            a, b = np.unravel_index(gains.argmax(), gains.shape)
            yield int(owners[a]), int(owners[b]), float(gains[a, b])
            design = np.column_stack([design, linear[:, [a, b]], linear[:, a] * linear[:, b]])

    def _gain(self, rows: _Rows, smaller: Model, larger: Model) -> float:
        """Infinite where there is too much or too little to fit, so that the score stands."""
        size = len(larger) + 1
        if self._is_too_large(rows, size, "likelihood ratio") or rows.weights.sum() <= size + 1:
            return math.inf
        return round(rows.log_likelihood(larger) - rows.log_likelihood(smaller), DECIMALS)

    def _is_too_large(self, rows: _Rows, size: int, test: Test) -> bool:
        is_too_large = rows.response.size * size**2 > MOST_WORK
        if is_too_large:
            self.skipped.add((rows.child, test))
        return is_too_large

    def _rows_with(self, child: int, *columns: int) -> _Rows:
        """The last few are kept, since a backward elimination asks for them again and again."""
        blocks = self._whole.blocks
        key = child, frozenset(v for v in (child, *columns) if blocks[v].has_missing)
        if (rows := self._recent.get(key)) is None:
            recent = {other: rows for other, rows in self._recent.items() if other[0] == child}
            if recent:
                table = next(iter(recent.values())).table
            else:
                table = self._whole.thinned(MOST_ROWS, child if blocks[child].is_category else None)
            rows = _Rows(table, child, self._linear_widths[child], key[1])
            self._recent = dict([*recent.items(), (key, rows)][-MOST_RECENT:])
        return rows


class _Rows:
    """Regressions of a child on the rows where some columns have a value, as [row, feature]."""

    def __init__(self, table: FeatureTable, child: int, width: int, complete: Set[int]) -> None:
        self.table = table
        self.child = child
        known = [table.blocks[v].known(slice(None)) for v in complete]
        self._rows = np.flatnonzero(np.all([table.weights > 0, *known], axis=0))
        self.weights = table.weights[self._rows]
        block = table.blocks[child]
        self.is_logistic = block.is_category
        self.response = block.table[:width, block.places[self._rows]].T
        self._features: dict[int, Floats] = {}
        self._log_likelihoods: dict[Model, float] = {}
        self._last_logits: Floats | None = None

    @cached_property
    def classes(self) -> Floats:
        """The response with its baseline state put back, unless there are only two."""
        if self.response.shape[1] == 1:
            return self.response
        return np.column_stack([1 - self.response.sum(axis=1), self.response])

    def log_likelihood(self, model: Model) -> float:
        """The highest, up to a constant. It is kept, since successive tests share a model."""
        if model not in self._log_likelihoods:
            design, rows = self.design(model), self.weights.sum()
            if self.is_logistic:
                self._log_likelihoods[model] = self.logistic_fit(design)[0]
            else:
                covariance = cross_products(self.residuals(design), self.weights / rows)
                covariance += LEAST_VARIANCE * np.eye(len(covariance))
                self._log_likelihoods[model] = float(-rows / 2 * np.linalg.slogdet(covariance)[1])
        return self._log_likelihoods[model]

    def logistic_fit(self, design: Floats) -> tuple[float, Floats]:
        """The log posterior at its mode, and the probabilities there, [row, output].

        A fit of many classes is slow, so it starts from the projection of the last one.
        """
        shares, outputs = self.weights / self.weights.sum(), self.classes.shape[1]
        design = (whitener(cross_products(design, shares)) @ design.T).T
        start = null_coefficients(self.classes, self.weights, design.shape[1])
        if self._last_logits is not None:
            start = design.T @ (self._last_logits * shares[:, None])
        precision = np.full(design.shape[1], PRIOR_PRECISION)
        regression = LogisticRegression(design, self.classes, self.weights)
        mode = regression.mode(regression.at(start), precision, TOLERANCE * outputs)
        if outputs > FEW_OUTPUTS:
            self._last_logits = design @ mode.coefficients
        return -mode.objective(precision), mode.probabilities.T

    def residuals(self, design: Floats) -> Floats:
        """Of least squares."""
        return LeastSquares(design, self.weights).residuals(self.response)

    def features(self, v: int) -> Floats:
        """Centered, with a missing value as the mean."""
        if v not in self._features:
            block = self.table.blocks[v]
            features = np.empty((self.table.widths[v], len(self._rows)))
            block.fill(self._rows, features)
            known = block.known(self._rows)
            means = features @ self.weights / max(float(self.weights @ known), 1e-9)
            self._features[v] = np.where(known, features - means[:, None], 0).T
        return self._features[v]

    def missingness(self, columns: Sequence[int]) -> Floats:
        indicators = [~self.table.blocks[v].known(self._rows) for v in columns]
        return np.array(indicators, float).reshape(len(columns), len(self._rows)).T

    def model(self, given: Sequence[int], missing: Sequence[int] = ()) -> Model:
        features = {(v, k) for v in given for k in range(self.table.widths[v])}
        return frozenset(features | {(v, IS_MISSING) for v in missing})

    def design(self, model: Model) -> Floats:
        """A constant and the model's features, in the order of their columns' names."""
        names = self.table.data.names
        features = [
            self.missingness([v])[:, 0] if k == IS_MISSING else self.features(v)[:, k]
            for v, k in sorted(model, key=lambda each: (names[each[0]], each[1]))
        ]
        return np.array([np.ones(len(self._rows)), *features]).T
