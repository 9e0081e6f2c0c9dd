"""A test of added features that stays valid whatever the correlation within clusters."""

from __future__ import annotations

import math

import numpy as np

from sll_engine.tables.design import Floats, Ints

NEGLIGIBLE = 1e-8  # a direction with less of a feature's variance left is taken as collinear
MOST_LEVERAGE = 0.9
LEVERAGE_DIRECTIONS = 3  # of the added features, along which a cluster's leverage is taken
# Under a normal regressor the effective number of clusters is a third of their number, and the
# model-based test is exact. Only a regressor that is more concentrated than that loses freedom.
NORMAL_KURTOSIS = 3


def orthonormal(features: Floats, scale: float | None = None) -> Floats:
    """Orthonormal rows that span [feature, row], less directions negligible beside `scale`."""
    values, vectors = np.linalg.eigh(features @ features.T)
    kept = values > NEGLIGIBLE * (values.max(initial=0) if scale is None else scale)
    return (vectors[:, kept] / np.sqrt(values[kept])).T @ features


def robust_gain(
    given: Floats, added: Floats, response: Floats, rows: float, starts: Ints | None
) -> float:
    """Half of the chi-squared that is as surprising as the cluster-robust F test of `added`.

    Arrays are [feature, row], `given` is orthonormal, and each cluster is the rows from one of
    `starts`; with None the test is the ordinary one. With q coefficients tested, the ordinary F is
    divided by the mean design effect, which is the trace of the sandwich over that of the
    model-based covariance, and is referred to F(q, q v) (Rao and Scott, 1984). Bartlett's
    approximation turns F(q, d) into the chi-squared (d + q/2 - 1) log(1 + q F / d).
    """
    added = orthonormal(added - (added @ given.T) @ given, (added * added).sum())
    response = orthonormal(response - (response @ given.T) @ given, (response * response).sum())
    spare = rows - len(given) - len(added)
    if not len(added) or not len(response) or spare < 1:
        return 0.0
    coefficients = response @ added.T
    residuals = response - coefficients @ added
    variances = np.maximum((residuals * residuals).sum(axis=1, keepdims=True), NEGLIGIBLE) / spare
    statistic, freedom = float((coefficients**2 / variances).sum()), spare
    if starts is not None:
        effect, clusters = _design_effect(given, added, residuals / np.sqrt(variances), starts)
        if effect > 1:  # a smaller one is more often luck than a true gain in precision
            statistic /= effect
        freedom = min(freedom, clusters)
    tested = coefficients.size
    freedom *= tested
    return max(freedom + tested / 2 - 1, 0) * math.log1p(statistic / freedom) / 2


def _design_effect(
    given: Floats, added: Floats, residuals: Floats, starts: Ints
) -> tuple[float, float]:
    """The mean design effect, and its degrees of freedom v.

    Each cluster's squared score is divided by one less its leverage, after Bell and McCaffrey
    (2002). v comes from the effective number of clusters (Carter and others, 2017).
    """

    def by_cluster(values: Floats) -> Floats:
        return np.add.reduceat(values, starts, axis=-1)

    some = added[:LEVERAGE_DIRECTIONS]
    fitted = sum(
        (by_cluster(features * x) ** 2).sum(axis=0) for x in some for features in (given, added)
    )
    leverage = (fitted / (by_cluster((some * some).sum(axis=0)) + 1e-300)).clip(max=MOST_LEVERAGE)
    scores = sum((by_cluster(added * residual) ** 2).sum(axis=0) for residual in residuals)
    effect = float((scores / (1 - leverage)).sum()) / (len(added) * len(residuals))
    shares = by_cluster((added * added).sum(axis=0)) / len(added)
    effective = min(len(starts), NORMAL_KURTOSIS / float(shares @ shares))
    return effect, effective * float(1 - shares @ leverage)
