"""From a prediction of normal scores back to the target's mean in its own units.

The mean at a prediction f is the average of Q(f + e) over the residuals e, where Q undoes the
scores: Duan's (1983) smearing estimate. It assumes the same scatter everywhere, which ties or a
floor break, so it is then calibrated by a weighted straight line fitted to the target's values.
"""

from __future__ import annotations

import numpy as np

from sll_engine.regression.linear import Floats, quantiles
from sll_engine.regression.sample import TargetSample

GRID_POINTS = 200
RESIDUAL_POINTS = 400
LEAST_VARIANCE_SHARE = 0.01  # of the median variance, so that no row's weight is unbounded


class Retransformation:
    """`relative_error` is the standard error that estimating Q adds, as a share of a change."""

    def __init__(self, sample: TargetSample, fitted: Floats, weights: Floats) -> None:
        self._sample = sample
        self.relative_error = 0.0
        if not sample.is_transformed:
            return
        scores, values = sample.y[:, 0], sample.target.values
        residuals = scores - fitted
        shares = (np.arange(RESIDUAL_POINTS) + 0.5) / RESIDUAL_POINTS
        self._grid = np.linspace(scores.min() - 1, scores.max() + 1, GRID_POINTS)
        outcomes = sample.in_units(self._grid[:, None] + quantiles(residuals, weights, shares))
        smeared = outcomes.mean(axis=1)

        variances = np.interp(fitted, self._grid, outcomes.var(axis=1))
        least = LEAST_VARIANCE_SHARE * np.median(variances) + 1e-12 * sample.spread**2
        precisions = weights / np.maximum(variances, least)
        intercept, slope = _line(np.interp(fitted, self._grid, smeared), values, precisions)
        self._means = (intercept + slope * smeared).clip(values.min(), values.max())
        self._slopes = np.gradient(self._means, self._grid)

        means = self.means(fitted)
        deviations = means - np.average(means, weights=weights)
        unexplained = values - means - self.slopes(fitted) * residuals
        explained = weights @ deviations**2
        if explained > 1e-12 * sample.spread**2 * weights.sum():
            error = np.sqrt(weights @ (deviations * unexplained) ** 2) / explained
            self.relative_error = float(error)

    def means(self, fitted: Floats) -> Floats:
        if not self._sample.is_transformed:
            return self._sample.in_units(fitted)
        return np.interp(fitted, self._grid, self._means)

    def slopes(self, fitted: Floats) -> Floats:
        """The derivative of `means`."""
        if not self._sample.is_transformed:
            return np.full(fitted.shape, self._sample.spread)
        return np.interp(fitted, self._grid, self._slopes)


def _line(x: Floats, y: Floats, weights: Floats) -> tuple[float, float]:
    """Intercept and slope by weighted least squares. If that does not rise, the slope is 1."""
    x_mean, y_mean = np.average(x, weights=weights), np.average(y, weights=weights)
    squares = weights @ (x - x_mean) ** 2
    products = weights @ ((x - x_mean) * (y - y_mean))
    slope = products / squares if products > 0 and np.ptp(x) > 1e-9 * np.ptp(y) else 1.0
    return float(y_mean - slope * x_mean), float(slope)
