"""The columns that could take a member's place at almost no loss."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sll_engine.regression.linear import Floats, LeastSquares, cross_products, independent_whitener
from sll_engine.regression.model import AdditiveModel
from sll_engine.regression.screening import Screen

LEAST_KEPT = 0.8
# Without this, any column that is a little useful would be a surrogate for a member as weak.
LEAST_LIKENESS = 0.4
LEAST_NATS = 2.0
CANDIDATES = 40
MOST_TRIED = 8
MOST_MISSES = 2
LEAST_VARIANCE_LEFT = 1e-3


class Surrogate(NamedTuple):
    """`kept` is the share of the member's strength that is left with this column in its place."""

    name: str
    kept: float


def surrogates_of(
    name: str, model: AdditiveModel, without: AdditiveModel, screen: Screen
) -> tuple[Surrogate, ...]:
    """`without` is the model less that member. Columns like the member are tried in its place."""
    sample = model.sample
    if model.nats_over(without) < LEAST_NATS:
        return ()
    rest, own = _Partialling(model, without.names), sample.basis(name).reduced_features
    if not own.shape[1]:
        return ()
    near = sample.others
    if len(near) > CANDIDATES:
        near = screen.closest(own, sample.weights, CANDIDATES // 2)
        near += screen.closest(rest.residuals(own), sample.weights, CANDIDATES // 2)
    likeness = rest.likeness(name, sorted(set(near) - set(model.names)))
    found, misses = [], 0
    for other in sorted(likeness, key=lambda v: -likeness[v])[:MOST_TRIED]:
        if likeness[other] < LEAST_LIKENESS or misses == MOST_MISSES:
            break
        regained = without.fit.loss - model.swapping(name, other).fit.loss
        if (kept := regained / (without.fit.loss - model.fit.loss)) >= LEAST_KEPT:
            found.append(Surrogate(other, min(kept, 1.0)))
        else:
            misses += 1
    return tuple(sorted(found, key=lambda each: (-each.kept, each.name)))


class _Partialling:
    """The residuals of columns' reduced features, given those of some others."""

    def __init__(self, model: AdditiveModel, given: list[str]) -> None:
        self._sample = model.sample
        self._shares = model.weights / model.weights.sum()
        blocks = [model.sample.basis(name).reduced_features for name in given]
        design = np.hstack([np.ones((len(self._shares), 1)), *blocks])
        self.residuals = LeastSquares(design, model.weights).residuals

    def likeness(self, name: str, others: Sequence[str]) -> dict[str, float]:
        """The first squared partial canonical correlation of the column with each of the others."""
        blocks = [self._centered(v) for v in (name, *others)]
        covariance = cross_products(self.residuals(np.hstack(blocks)), self._shares)
        ends = np.cumsum([block.shape[1] for block in blocks])
        own, *spans = (slice(end - block.shape[1], end) for block, end in zip(blocks, ends))
        whitening = independent_whitener(covariance[own, own], LEAST_VARIANCE_LEFT)
        likeness = {}
        for other, span in zip(others, spans):
            theirs = independent_whitener(covariance[span, span], LEAST_VARIANCE_LEFT)
            correlations = whitening @ covariance[own, span] @ theirs.T
            likeness[other] = (
                float(np.linalg.norm(correlations, 2) ** 2) if correlations.size else 0.0
            )
        return likeness

    def _centered(self, name: str) -> Floats:
        """With missing values at the mean, so that being missing together makes no likeness."""
        basis = self._sample.basis(name)
        features, known = basis.reduced_features, basis.column.known
        if not basis.has_missing:
            return features
        means = np.average(features[known], axis=0, weights=self._shares[known])
        return np.where(known[:, None], features - means, 0)
