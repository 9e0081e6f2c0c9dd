"""Sure independence screening (Fan and Lv, 2008), for tables too wide to fit each column."""

from __future__ import annotations

import numpy as np

from sll_engine.regression.linear import Floats, standardized_chi_squared
from sll_engine.regression.sample import TargetSample
from sll_engine.regression.thinning import thin
from sll_engine.tables.dataset import places_of

MOST_CELLS = 20_000_000
LEAST_ROWS = 200


class Screen:
    """An ordered column is tested by its correlation, and a nominal one by analysis of variance."""

    def __init__(self, sample: TargetSample) -> None:
        data = sample.data
        self._names = sample.others
        most_rows = max(MOST_CELLS // len(data.names), LEAST_ROWS)
        strata = data.codes[data.index(sample.target.name)]
        kept, rates = thin(np.ones(data.n_rows), most_rows, strata)
        self._rows = np.flatnonzero(kept)
        self._rates = rates[self._rows]
        positions = {name: k for k, name in enumerate(data.names)}
        self._states = {}
        self._scores = np.zeros((len(self._names), len(self._rows)), np.float32)
        for k, name in enumerate(self._names):
            encoding = sample.encodings[positions[name]]
            places = places_of(data, positions[name])[0][self._rows]
            if encoding.kind != "nominal":
                self._scores[k] = np.append(encoding.scores, 0)[places]
            elif len(np.unique(places)) > 2:
                self._states[k] = places
            else:
                self._scores[k] = places == places[0]
        self._scores -= self._scores.mean(axis=1, keepdims=True)

    def closest(self, signals: Floats, weights: Floats, count: int) -> list[str]:
        """The columns most plainly related to any of the [row, signal], closest first."""
        signals, weights = signals[self._rows], weights[self._rows] / self._rates
        signals = signals - np.average(signals, axis=0, weights=weights)
        spread = np.sqrt(np.average(signals**2, axis=0, weights=weights)) + 1e-12
        weighted = signals / spread * weights[:, None]
        sums = (self._scores @ weighted.astype(np.float32)).astype(float)
        squares = np.einsum("ij,ij,j->i", self._scores, self._scores, weights.astype(np.float32))
        statistics = (sums**2).sum(axis=1) / (squares + 1e-9)
        df = np.ones(len(statistics))
        for k, states in self._states.items():
            totals = np.bincount(states, weights)
            sums = np.array([np.bincount(states, signal) for signal in weighted.T])
            statistics[k] = (sums**2 / (totals + 1e-9)).sum()
            df[k] = max(int(np.count_nonzero(totals)) - 1, 1)
        deviates = standardized_chi_squared(statistics, df * signals.shape[1])
        return [self._names[k] for k in np.argsort(-deviates, kind="stable")[:count]]
