"""The linear algebra that the regressions share. Arrays are [row, feature]."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

RIDGE = 1e-9  # of each variance, so that copies of a feature can be factored
LEAST_RIDGE = 1e-14
SMALLEST_SPLIT = 16  # rows of a triangle; a smaller one is inverted directly


def cross_products(features: Floats, weights: Floats) -> Floats:
    """X'WX."""
    scaled = features * np.sqrt(weights)[:, None]
    return scaled.T @ scaled


def whitener(covariance: Floats, least_variance: float | Floats = 0.0) -> Floats:
    """Cholesky whitening: L^-1, where LL' is the covariance, or each of a stack of them.

    It keeps the features' order, so the first few of the whitened ones span what the first few did.
    A variance under `least_variance` is first raised to it, which is a ridge on that feature.
    """
    variances = covariance.diagonal(axis1=-2, axis2=-1)
    ridge = np.maximum(least_variance - variances, RIDGE * np.abs(variances) + LEAST_RIDGE)
    return inverse_factor(covariance, ridge)


def independent_whitener(covariance: Floats, least_left: float) -> Floats:
    """`whitener`, less the features that have under `least_left` of variance given earlier ones."""
    whitening = whitener(covariance, 0.0)
    kept = np.flatnonzero(whitening.diagonal() ** -2 > least_left)
    reduced = np.zeros((len(kept), len(covariance)))
    reduced[:, kept] = whitener(covariance[np.ix_(kept, kept)])
    return reduced


def inverse_factor(products: Floats, ridge: Floats) -> Floats:
    """The lower triangular F with F'F = (products + diag(ridge))^-1, for one matrix or a stack."""
    matrix = products.astype(np.float64)
    diagonal = np.arange(matrix.shape[-1])
    matrix[..., diagonal, diagonal] += ridge
    if len(diagonal) < 2:
        return matrix**-0.5
    return _inverse_of_lower(np.asarray(np.linalg.cholesky(matrix), np.float64))


def _inverse_of_lower(lower: Floats) -> Floats:
    """By halves. SciPy's triangular solver takes no stack, and brings a second BLAS thread pool."""
    half = lower.shape[-1] // 2
    if half < SMALLEST_SPLIT:
        return np.asarray(np.linalg.inv(lower), np.float64)
    first = _inverse_of_lower(lower[..., :half, :half])
    last = _inverse_of_lower(lower[..., half:, half:])
    inverse = np.zeros_like(lower)
    inverse[..., :half, :half] = first
    inverse[..., half:, half:] = last
    inverse[..., half:, :half] = -last @ lower[..., half:, :half] @ first
    return inverse


class LeastSquares:
    """Weighted least squares on one design matrix, for any number of responses."""

    def __init__(self, design: Floats, weights: Floats) -> None:
        self._design = design
        self._shares = weights / weights.sum()
        self._factor = whitener(cross_products(design, self._shares))

    def residuals(self, response: Floats) -> Floats:
        moments = self._design.T @ (response * self._shares[:, None])
        return response - self._design @ (self._factor.T @ (self._factor @ moments))


def quantiles(values: Floats, weights: Floats, shares: Floats | list[float]) -> Floats:
    """Weighted quantiles of the values that are not NaN. Each is a value that occurs."""
    known = ~np.isnan(values)
    order = np.argsort(values[known])
    cumulative = weights[known][order].cumsum()
    places = np.searchsorted(cumulative, np.asarray(shares) * cumulative[-1])
    return values[known][order][places.clip(max=len(order) - 1)]


def standardized_chi_squared(statistic: Floats, df: Floats) -> Floats:
    """As a standard normal deviate, by Wilson and Hilferty's (1931) cube root."""
    variance = 2 / (9 * df)
    return (np.cbrt(statistic / df) - 1 + variance) / np.sqrt(variance)
