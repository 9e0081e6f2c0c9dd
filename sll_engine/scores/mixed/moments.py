"""From features to their correlations.

Within a column the features are whitened in order, so the first few still span a curve of lower
degree.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sll_engine.progress import Progress
from sll_engine.regression.linear import Floats, whitener
from sll_engine.scores.mixed.feature_table import CHUNK_CELLS, FeatureTable
from sll_engine.scores.mixed.features import Block
from sll_engine.scores.mixed.missing import Chunk, em_covariance

MOST_EM_ROUNDS = 12
EM_BUDGET = 2e9  # rounds times rows times features squared
# A state counts as no rarer than this times sqrt(rows) rows, or this share of them if that is less.
# Else one row that happened to have two rare states would give an arc.
LEAST_STATE_ROWS = 0.25
LEAST_STATE_SHARE = 0.05


class Moments(NamedTuple):
    """`correlations` are those of `whitening @ (features - means)`."""

    correlations: Floats
    whitening: Floats
    means: Floats
    together: Floats  # [column, column]: the weight of the rows that have both


def pairwise_moments(table: FeatureTable, progress: Progress) -> Moments:
    """Each pair of columns, on the rows that have both."""
    count, size = int(table.starts[-1]), len(table.blocks)
    is_incomplete = np.array([block.has_missing for block in table.blocks])
    incomplete = np.flatnonzero(is_incomplete).tolist()
    products = np.zeros((count, count))
    sums = np.zeros((count, size))  # of each feature, over the rows that have each column
    together = np.minimum.outer(table.known, table.known)
    together[np.ix_(incomplete, incomplete)] = 0
    for features, rows in table.chunks(progress):
        weights = table.weights[rows]
        known = np.array([table.blocks[v].known(rows) for v in incomplete], np.float64)
        known = known.reshape(-1, len(weights))
        sums[:, ~is_incomplete] += (features @ weights)[:, None]
        sums[:, is_incomplete] += features @ (known * weights).T
        together[np.ix_(incomplete, incomplete)] += (known * weights) @ known.T
        features *= np.sqrt(weights)
        products += features @ features.T
    owner = np.arange(size).repeat(table.widths)
    shared = np.maximum(together[np.ix_(owner, owner)], 1e-300)
    means = sums[:, owner] / shared
    floors = [_least_variance(block, table.rows) for block in table.blocks]
    correlations, whitening = _whitened(table, products / shared - means * means.T, floors)
    return Moments(correlations, whitening, means.diagonal(), together)


def imputed_correlations(table: FeatureTable, pairwise: Moments, progress: Progress) -> Floats:
    """By expectation maximization, starting from the pairwise correlations."""

    def chunks() -> Iterator[Chunk]:
        for features, rows in table.chunks(progress):
            known = np.array([block.known(rows) for block in table.blocks])
            known = np.ascontiguousarray(known.repeat(table.widths, axis=0).T)
            yield (features.T - pairwise.means) @ pairwise.whitening.T, known, table.weights[rows]

    cost = len(table.weights) * len(pairwise.means) ** 2
    rounds = max(1, min(MOST_EM_ROUNDS, int(EM_BUDGET / cost)))
    kept = list(chunks()) if rounds > 1 else None
    has_missing = np.repeat([block.has_missing for block in table.blocks], table.widths)
    incomplete = np.flatnonzero(has_missing)
    covariance = em_covariance(lambda: kept or chunks(), incomplete, pairwise.correlations, rounds)
    for _, span in table.spans():  # a feature under its least variance keeps its ridge
        covariance[span, span] += np.eye(span.stop - span.start) - pairwise.correlations[span, span]
    return _whitened(table, covariance, [0.0] * len(table.blocks))[0]


def unit_features(table: FeatureTable, progress: Progress) -> Floats:
    """[feature, row], such that the product of two is their correlation. Missing is the mean."""
    features, every = np.empty((table.starts[-1], len(table.weights))), slice(None)
    alike: dict[tuple[int, float], list[int]] = {}
    for v, (block, span) in enumerate(table.spans()):
        block.fill(every, features[span])
        alike.setdefault((block.width, _least_variance(block, table.rows)), []).append(v)
    for (width, least_variance), columns in alike.items():
        step = max(1, CHUNK_CELLS // (len(table.weights) * max(width, 1)))
        for first in range(0, len(columns), step):
            progress.check()
            some = columns[first : first + step]
            places = table.starts[some, None] + np.arange(width)
            own = features[places]  # [column, feature, row]
            known = np.array([table.blocks[v].known(every) for v in some])[:, None]
            own -= (own @ table.weights / np.maximum(table.known[some, None], 1e-300))[..., None]
            own *= np.where(known, np.sqrt(table.weights / table.rows), 0)
            features[places] = whitener(own @ own.mT, least_variance) @ own
    return features


def _whitened(
    table: FeatureTable, covariance: Floats, floors: list[float]
) -> tuple[Floats, Floats]:
    whitening = np.zeros_like(covariance)
    for (_, span), least_variance in zip(table.spans(), floors):
        own = whitening[span, span] = whitener(covariance[span, span], least_variance)
        covariance[span] = own @ covariance[span]
        covariance[:, span] = covariance[:, span] @ own.T
    return covariance, whitening


def _least_variance(block: Block, rows: float) -> float:
    if block.is_shrunk:
        return 1.0
    if block.is_category:
        return min(LEAST_STATE_ROWS / math.sqrt(rows), LEAST_STATE_SHARE)
    return 0.0
