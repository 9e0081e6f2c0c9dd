"""From features to their correlations.

Within a column the features are made uncorrelated, in order, so the first few still span a plainer
curve.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sll_engine.progress import Progress
from sll_engine.regression.encoding import Floats
from sll_engine.scores.mixed.feature_table import CHUNK_CELLS, FeatureTable
from sll_engine.scores.mixed.missing import Chunk, maximized

MOST_ROUNDS, ROUND_BUDGET = 12, 2e9  # of filling blanks; in rows times features squared


class Moments(NamedTuple):
    """`correlations` are those of `whitening @ (features - means)`."""

    correlations: Floats
    whitening: Floats
    means: Floats
    together: Floats  # [column, column]: the weight of the rows that have both


def pairwise_moments(table: FeatureTable, progress: Progress) -> Moments:
    """Each pair of columns, on the rows that have both."""
    count, size = int(table.starts[-1]), len(table.blocks)
    is_gappy = np.array([block.has_missing for block in table.blocks])
    gappy = np.flatnonzero(is_gappy).tolist()
    products, sums = np.zeros((count, count)), np.zeros((count, size))
    together = np.minimum.outer(table.known, table.known)
    together[np.ix_(gappy, gappy)] = 0
    for features, rows in table.chunks(progress):
        weights = table.weights[rows]
        known = np.array([table.blocks[v].known(rows) for v in gappy], np.float64).reshape(
            -1, len(weights)
        )
        sums[:, ~is_gappy] += (features @ weights)[:, None]
        sums[:, is_gappy] += features @ (known * weights).T
        together[np.ix_(gappy, gappy)] += (known * weights) @ known.T
        features *= np.sqrt(weights)
        products += features @ features.T
    owner = np.arange(size).repeat(table.widths)
    shared = np.maximum(together[np.ix_(owner, owner)], 1e-300)
    means = sums[:, owner] / shared
    correlations, whitening = _whitened(table, products / shared - means * means.T, True)
    return Moments(correlations, whitening, means.diagonal(), together)


def with_blanks_filled(table: FeatureTable, first: Moments, progress: Progress) -> Floats:
    """The correlations once each blank is filled from the rest of its row."""

    def chunks() -> Iterator[Chunk]:
        for features, rows in table.chunks(progress):
            known = np.array([block.known(rows) for block in table.blocks])
            known = np.ascontiguousarray(known.repeat(table.widths, axis=0).T)
            yield (features.T - first.means) @ first.whitening.T, known, table.weights[rows]

    cost = len(table.weights) * len(first.means) ** 2
    rounds = max(1, min(MOST_ROUNDS, int(ROUND_BUDGET / cost)))
    kept = list(chunks()) if rounds > 1 else None
    covariance = maximized(lambda: kept or chunks(), first.correlations, rounds)
    for _, span in table.spans():  # a rare state stays as faint as it was made
        covariance[span, span] += np.eye(span.stop - span.start) - first.correlations[span, span]
    return _whitened(table, covariance, False)[0]


def unit_features(table: FeatureTable, progress: Progress) -> Floats:
    """[feature, row], such that the product of two is their correlation. A blank is a mean."""
    features, every = np.empty((table.starts[-1], len(table.weights))), slice(None)
    alike: dict[tuple[int, bool], list[int]] = {}
    for v, (block, span) in enumerate(table.spans()):
        block.fill(every, features[span])
        alike.setdefault((block.width, block.is_category), []).append(v)
    for (width, is_category), columns in alike.items():
        step = max(1, CHUNK_CELLS // (len(table.weights) * max(width, 1)))
        for first in range(0, len(columns), step):
            progress.check()
            some = columns[first : first + step]
            own = features[places := table.starts[some, None] + np.arange(width)]
            known = np.array([table.blocks[v].known(every) for v in some])[:, None]
            own -= (own @ table.weights / np.maximum(table.known[some, None], 1e-300))[..., None]
            own *= np.sqrt(table.weights / table.rows) * known
            features[places] = _whitening(own @ own.mT, _least_variance(table) * is_category) @ own
    return features


def _whitened(table: FeatureTable, covariance: Floats, floors: bool) -> tuple[Floats, Floats]:
    whitening, least = np.zeros_like(covariance), _least_variance(table) * floors
    for block, span in table.spans():
        own = whitening[span, span] = _whitening(covariance[span, span], least * block.is_category)
        covariance[span] = own @ covariance[span]
        covariance[:, span] = covariance[:, span] @ own.T
    return covariance, whitening


def _least_variance(table: FeatureTable) -> float:
    """A state counts as no rarer than sqrt(rows) / 4 rows.

    Else one row that happened to have two rare states would earn an arc.
    """
    return min(0.25 / math.sqrt(table.rows), 0.05)


def _whitening(covariance: Floats, least_variance: float) -> Floats:
    """The triangular matrix that makes a column's features uncorrelated, of unit variance."""
    variances = covariance.diagonal(axis1=-2, axis2=-1)  # of one column, or of a stack of them
    added = np.maximum(least_variance - variances, 1e-9 * abs(variances) + 1e-14)
    floored = covariance + added[..., None] * np.eye(covariance.shape[-1])
    return floored**-0.5 if floored.shape[-1] < 2 else np.linalg.inv(np.linalg.cholesky(floored))
