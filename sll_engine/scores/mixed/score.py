"""The Gaussian BIC of the columns' features, as a score of sets.

With R the correlations among the features of S, n rows and d(u) features for column u,

    g(S) = -n/2 log det R - sum over pairs u, v in S of d(u) d(v) log(n)/2

This follows the degenerate Gaussian score of Andrews, Ramsey and Cooper (2019). A column with no
parents scores 0, so a network's score is what it gains over no arcs at all.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from sll_engine.progress import Progress
from sll_engine.regression.encoding import Floats
from sll_engine.runtime.blas import one_blas_thread
from sll_engine.runtime.kernels import Ints
from sll_engine.scores.interface import UNSCORABLE, Score
from sll_engine.scores.mixed.cholesky import variances_left
from sll_engine.scores.mixed.correlations import Correlations
from sll_engine.scores.mixed.feature_table import sums_by_block

MOST_CELLS_AT_ONCE = 1 << 22


class MixedScore(Score):
    def __init__(self, correlations: Correlations) -> None:
        self.correlations = correlations
        self._widths = (
            correlations.widths if correlations.has_matrix else correlations.linear_widths
        )
        units = 2.0 ** (44 - math.ceil(math.log2(max(correlations.rows, 4096))))
        super().__init__(np.ones(len(correlations.widths), np.int64), 1 << 10, units)

    def subset_scores(
        self, base: Ints, subsets: Ints, candidates: Ints, threads: int, progress: Progress
    ) -> Ints:
        step = max(1, MOST_CELLS_AT_ONCE // len(subsets) // 4)
        groups, parts = np.arange(len(base) + 1), []
        for first in range(0, max(len(candidates), 1), step):
            progress.check()
            parts.append(self._scores(base, groups, subsets, candidates[first : first + step]))
        return np.concatenate(parts, axis=1)

    def _score_extensions(self, base: list[int], additions: list[int]) -> list[int]:
        # As one block, since a base may have more columns than a mask has bits.
        columns, added = np.array(base, np.int64), np.array(additions, np.int64)
        [scores] = self._scores(columns, np.array([0, len(base)]), np.ones(1, np.int64), added)
        return list(scores.tolist())

    def addition_gains(
        self, child: int, parents: frozenset[int], additions: Sequence[int]
    ) -> list[int]:
        """All at once, which is faster than the cache."""
        base, added = np.array([*sorted(parents), child], np.int64), np.array(additions, np.int64)
        groups = np.array([0, len(parents), len(base)])
        families, parent_sets = self._scores(base, groups, np.array([0b11, 0b01]), added)
        now = self.local_score(child, parents) + self.arc_penalty
        return [a - b - now for a, b in zip(families.tolist(), parent_sets.tolist())]

    def arc_cost(self, u: int, v: int) -> tuple[float, float]:
        """The parameters that an arc between two columns takes, and their penalty in nats."""
        parameters = float(self._widths[u] * self._widths[v])
        return parameters, parameters * self._penalties(u, np.array([v])).item()

    def _empty_set_score(self) -> int:
        return 0

    @one_blas_thread()
    def _scores(self, base: Ints, groups: Ints, subsets: Ints, candidates: Ints) -> Ints:
        """Bit j of a subset stands for the base's columns from `groups[j]` up to the next."""
        table, size = self.correlations, len(base)
        columns = np.concatenate([base, candidates])
        widths = self._widths[columns]
        features, starts = table.features(columns, widths)
        logs, log_determinants = log_variances_left(
            table.between(features[: starts[size]], features),
            np.concatenate([starts[groups[:-1]], starts[size:]]),
            len(groups) - 1,
            subsets,
        )
        added_logs = sums_by_block(logs, starts[size:] - starts[size])
        fits = -table.rows / 2 * (log_determinants[:, None] + added_logs)

        bits = np.arange(len(groups) - 1).repeat(np.diff(groups))
        held = np.where(
            subsets[:, None] >> bits & 1, widths[:size], 0
        )  # [subset, column]: features
        each = np.array([self._penalties(v, columns) for v in base]).reshape(size, len(columns))
        within_base = ((held @ np.triu(each[:, :size], 1)) * held).sum(axis=1)
        penalties = within_base[:, None] + held @ each[:, size:] * widths[size:]

        units = np.rint(np.maximum((fits - penalties) * self.units_per_nat, UNSCORABLE / 64))
        # With a feature for every other row, chance alone fits too well.
        is_too_large = 2 * (held.sum(axis=1)[:, None] + widths[size:]) > table.rows + 2
        is_too_large &= held.sum(axis=1, keepdims=True) > 0
        return np.where(is_too_large, UNSCORABLE, units.astype(np.int64))

    def _penalties(self, v: int, others: Ints) -> Floats:
        """Of one parameter between v and each of the others."""
        return self.correlations.penalties(v, others) * self.correlations.inflation(v, others)


def log_variances_left(
    correlations: Floats, starts: Ints, size: int, subsets: Ints
) -> tuple[Floats, Floats]:
    """The logs of `variances_left`, and each subset's log determinant."""
    out = np.empty((len(subsets), starts[-1] - starts[size]))
    own = variances_left(correlations, starts, size, subsets, out)
    return np.log(out, out=out), own
