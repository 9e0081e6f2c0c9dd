"""A first look at every column at once, for tables too wide to fit each."""

from __future__ import annotations

import numpy as np

from sll_engine.regression.encoding import Floats
from sll_engine.regression.interactions import standardized
from sll_engine.regression.sample import TargetSample

MOST_CELLS = 20_000_000
MOST_STATES = 8


class Screen:
    """Each column as its ranks, or as indicators of its commonest states, on enough of the rows."""

    def __init__(self, sample: TargetSample) -> None:
        data, self._names = sample.data, sample.others
        self._rows = slice(max(MOST_CELLS // len(data.names), 200))  # they are in random order
        positions = {name: k for k, name in enumerate(data.names)}
        blocks = []
        for k in map(positions.__getitem__, self._names):
            if scale := data.scale(k):
                places, count = scale.places[self._rows], len(scale.levels)
                blocks.append(np.where(places < count, places, count / 2).astype(np.float32)[None])
            else:
                codes = data.codes[k, self._rows]
                common = np.argsort(-np.bincount(codes), kind="stable")[:MOST_STATES]
                blocks.append(codes == common[: max(len(common) - 1, 1), None])
        self._sizes = np.array([len(block) for block in blocks])
        self._features = np.vstack(blocks, dtype=np.float32)
        self._features -= self._features.mean(axis=1, keepdims=True)

    def closest(self, signals: Floats, weights: Floats, count: int) -> list[str]:
        """The columns most plainly related to any of the [row, signal], closest first."""
        signals, weights = signals[self._rows], weights[self._rows]
        signals = signals - np.average(signals, axis=0, weights=weights)
        spread = np.sqrt(np.average(signals**2, axis=0, weights=weights)) + 1e-12
        pull = self._features @ (signals / spread * weights[:, None]).astype(np.float32)
        scatter = np.einsum("ij,ij,j->i", self._features, self._features, weights.astype("f4"))
        squares = (pull.astype(float) ** 2).sum(axis=1) / (scatter + 1e-9)
        totals = np.add.reduceat(squares, self._sizes.cumsum() - self._sizes)
        surprise = standardized(totals, self._sizes * float(signals.shape[1]))
        return [self._names[k] for k in np.argsort(-surprise, kind="stable")[:count]]
