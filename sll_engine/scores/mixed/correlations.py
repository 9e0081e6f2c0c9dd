"""The correlations among a table's features, from which every mixed score follows.

A table keeps the whole matrix where that is cheap. A wide one keeps its features instead, and
multiplies them when asked.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from sll_engine.progress import Progress
from sll_engine.regression.encoding import Floats
from sll_engine.runtime.blas import one_blas_thread
from sll_engine.runtime.kernels import Ints
from sll_engine.scores.mixed.feature_table import FeatureTable, bic_penalty, sums_by_block
from sll_engine.scores.mixed.features import block_of, most_degree
from sll_engine.scores.mixed.moments import pairwise_moments, unit_features, with_blanks_filled
from sll_engine.tables.dataset import Dataset

MOST_COLUMNS_FOR_MATRIX = 400
MOST_FEATURES_FOR_MATRIX = 3000
MOST_KEPT = 1 << 23  # correlations of a wide table
ROWS_FOR_CURVES = 50_000  # enough to see any curve that gains LEAST_SHARE
# No model is exact, and among enough rows every flaw would earn an arc. So a parameter's charge
# never falls below this many nats a row.
LEAST_SHARE = 2e-4
SHRINK = 1 - 1e-7  # so that copies of a column have a finite score
GRID = 2.0**36  # correlations are rounded to this, so that the order of summing leaves no trace


class Correlations:
    """Column v has `widths[v]` features from `starts[v]`, of which `plain[v]` come first."""

    @one_blas_thread()
    def __init__(self, data: Dataset, progress: Progress) -> None:
        weights = np.ones(data.n_rows) if data.weights is None else data.weights
        is_wide = len(data.names) > MOST_COLUMNS_FOR_MATRIX
        degree = min(most_degree(round(weights.sum())), 2 if is_wide else 99)
        self.blocks = [block_of(data, v, degree) for v in range(len(data.names))]
        table = FeatureTable(
            data.names, self.blocks, np.array([b.width for b in self.blocks], np.int64), weights
        )
        self.rows, self.penalty = table.rows, _charge(table.rows)
        self.linear_widths = np.array([block.linear_width for block in self.blocks], np.int64)
        self.has_matrix = not is_wide and table.starts[-1] <= MOST_FEATURES_FOR_MATRIX
        if self.has_matrix:
            self.linear_widths, widths = _supported_widths(table.thinned(ROWS_FOR_CURVES), progress)
            table = replace(table, widths=widths)
            self._matrix, self._together = _matrix_of(table, progress)
        else:
            self._features = unit_features(table, progress)
            self._kept: dict[int, Floats] = {}
        self.table, self.widths, self.starts = table, table.widths, table.starts

    def features(self, columns: Ints, widths: Ints) -> tuple[Ints, Ints]:
        """The first `widths` features of each column, and where each column's begin among them."""
        starts = np.zeros(len(columns) + 1, np.int64)
        np.cumsum(widths, out=starts[1:])
        return np.arange(starts[-1]) + (self.starts[columns] - starts[:-1]).repeat(widths), starts

    def between(self, few: Ints, many: Ints) -> Floats:
        """The correlations of a few features with others."""
        if self.has_matrix:
            return self._matrix.take(few, axis=0).take(many, axis=1)
        if 4 * len(many) < len(self._features):
            return self._products(few, many)
        # A stepwise search asks for the same few rows of the matrix again and again.
        kept = self._kept if len(self._kept) * len(self._features) < MOST_KEPT else {}
        if missing := [feature for feature in few.tolist() if feature not in kept]:
            self._kept = kept = kept | dict(
                zip(missing, self._products(np.array(missing), slice(None)))
            )
        return np.array([kept[feature][many] for feature in few.tolist()]).reshape(
            len(few), len(many)
        )

    def _products(self, few: Ints, many: Ints | slice) -> Floats:
        products = _rounded(self._features[few] @ self._features[many].T * SHRINK)
        return np.where(few[:, None] == np.arange(len(self._features))[many], 1.0, products)

    def largest_r_squared(self, columns: Ints, others: Ints) -> Floats:
        """For each of the others, the most of its variance that one of the columns explains."""
        few, own = self.features(columns, self.linear_widths[columns])
        many, starts = self.features(others, self.linear_widths[others])
        squares = sums_by_block(sums_by_block(self.between(few, many) ** 2, starts).T, own)
        return squares.max(axis=1, initial=0) / np.maximum(self.linear_widths[others], 1)

    def inflation(self, v: int, others: Ints) -> Floats:
        """How much too sure a link looks, since some of its rows were blank and filled in."""
        if self.has_matrix:
            return self.rows / np.maximum(self._together[v, others], 1e-3)
        return self.rows / np.maximum(self.table.known[others], max(self.table.known[v], 1e-3))


def _charge(rows: float) -> float:
    return max(bic_penalty(rows), LEAST_SHARE * rows)


def _supported_widths(table: FeatureTable, progress: Progress) -> tuple[Ints, Ints]:
    """Each column's plain features, and with them as much curve as helps to predict another.

    Whole numbers whose order accounts for less than half of that are codes for categories, and all
    their features are plain.
    """
    plain, widths = (
        np.array([block.linear_width for block in table.blocks], np.int64),
        table.widths.copy(),
    )
    if np.array_equal(plain, widths):
        return plain, widths
    moments, charge, sizes = (
        pairwise_moments(table, progress),
        _charge(table.rows),
        np.maximum(plain, 1),
    )
    is_plain = np.arange(table.starts[-1]) < (table.starts[:-1] + plain).repeat(widths)
    for v, (block, span) in enumerate(table.spans()):
        if block.width == block.linear_width:
            continue
        # [features - 1, other column]
        explained = sums_by_block(moments.correlations[span] ** 2 * is_plain, table.starts).cumsum(
            axis=0
        )
        explained[:, v] = 0
        fits = -sizes * np.log1p(-np.minimum(explained / sizes, SHRINK)) * moments.together[v] / 2
        gains = fits - charge * np.outer(range(block.width), sizes)
        is_helped = (gains - gains[0]).max(axis=0) > math.log(len(plain)) / 2
        widths[v] = 1 + gains.argmax(axis=0)[is_helped].max(initial=0)
        if block.may_be_codes and gains.max() > 2 * max(gains[0].max(), charge):
            plain[v] = widths[v] = block.width
    return plain, widths


def _matrix_of(table: FeatureTable, progress: Progress) -> tuple[Floats, Floats]:
    moments = pairwise_moments(table, progress)
    has_missing = table.starts[-1] > 0 and any(block.has_missing for block in table.blocks)
    matrix = with_blanks_filled(table, moments, progress) if has_missing else moments.correlations
    matrix = _rounded(matrix * SHRINK)
    for _, span in table.spans():
        matrix[span, span] = np.eye(span.stop - span.start)
    return matrix, moments.together


def _rounded(values: Floats) -> Floats:
    return np.rint(values * GRID) / GRID
