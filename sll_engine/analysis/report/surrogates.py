"""The columns that could take a member's place at almost no loss."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from sll_engine.regression.linear import Floats, LeastSquares, cross_products, independent_whitener
from sll_engine.regression.model import AdditiveModel
from sll_engine.regression.screening import Screen

LEAST_KEPT = 0.8
# Without this, any column that is a little useful would stand in for a member that is no more so.
LEAST_LIKENESS = 0.4
LEAST_NATS = 2.0
CANDIDATES = 40
MOST_TRIED = 8
MOST_MISSES = 2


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
    rest, own = _Rest(model, without.names), sample.basis(name).reduced_features
    if not own.shape[1]:
        return ()
    near = sample.others
    if len(near) > CANDIDATES:
        near = screen.closest(own, sample.weights, CANDIDATES // 2)
        near += screen.closest(rest.apart(own), sample.weights, CANDIDATES // 2)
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


class _Rest:
    """What is left of a column once some others are accounted for."""

    def __init__(self, model: AdditiveModel, given: list[str]) -> None:
        self._sample, self._shares = model.sample, model.weights / model.weights.sum()
        blocks = [model.sample.basis(name).reduced_features for name in given]
        design = np.hstack([np.ones((len(self._shares), 1)), *blocks])
        self.apart = LeastSquares(design, model.weights).residuals

    def likeness(self, name: str, others: Iterable[str]) -> dict[str, float]:
        """The largest squared correlation between a function of the one and of each other."""
        weighted = self._whitened(name).T * self._shares
        crossed = {other: weighted @ self._whitened(other) for other in others}
        return {v: float(np.linalg.norm(c, 2) ** 2) if c.size else 0.0 for v, c in crossed.items()}

    def _whitened(self, name: str) -> Floats:
        basis = self._sample.basis(name)
        brief = basis.reduced_features
        if basis.has_missing:  # shared blanks make no likeness
            blank = ~basis.column.known
            brief = brief - np.average(brief[~blank], axis=0, weights=self._shares[~blank])
            brief[blank] = 0
        left = self.apart(brief)
        return left @ independent_whitener(cross_products(left, self._shares), 1e-3).T
