"""The correlations among a table's features, from which every mixed score follows.

A table keeps the whole matrix where that is cheap. A wide one keeps its features instead, and
multiplies them when asked.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from sll_engine.progress import Progress
from sll_engine.regression.encoding import Encoding, Encodings
from sll_engine.regression.linear import Floats
from sll_engine.regression.thinning import weights_of
from sll_engine.runtime.blas import one_blas_thread
from sll_engine.runtime.kernels import Ints
from sll_engine.scores.mixed.feature_table import FeatureTable, bic_penalty, sums_by_block
from sll_engine.scores.mixed.features import block_of, most_degree
from sll_engine.scores.mixed.moments import imputed_correlations, pairwise_moments, unit_features
from sll_engine.tables.dataset import Dataset

MOST_COLUMNS_FOR_MATRIX = 400
MOST_FEATURES_FOR_MATRIX = 3000
MOST_DEGREE_IF_WIDE = 2
MOST_KEPT = 1 << 23  # correlations of a wide table
ROWS_FOR_CURVES = 50_000  # enough to see any curve that gains LEAST_PENALTY_PER_ROW
# No model is exact, and among enough rows every flaw would give an arc. So a parameter's penalty
# never falls below this many nats for each row that counts: see `_informative_share`.
LEAST_PENALTY_PER_ROW = 2e-4
SHRINK = 1 - 1e-7  # so that copies of a column have a finite score
GRID = 2.0**36  # correlations are rounded to this, so that the order of summing leaves no trace


class Correlations:
    """Column v has `widths[v]` features from `starts[v]`, of which `linear_widths[v]` come first.

    `penalty` is that of one parameter between two columns that have no rare outcome.
    """

    @one_blas_thread()
    def __init__(self, data: Dataset, progress: Progress) -> None:
        columns = range(len(data.names))
        is_wide = len(columns) > MOST_COLUMNS_FOR_MATRIX
        degree = most_degree(round(weights_of(data).sum()))
        if is_wide:
            degree = min(degree, MOST_DEGREE_IF_WIDE)
        self.encodings = Encodings(data)
        self.blocks = [block_of(self.encodings, v, degree) for v in columns]
        self.linear_widths = np.array([block.linear_width for block in self.blocks], np.int64)
        table = FeatureTable(data, self.blocks, np.array([b.width for b in self.blocks], np.int64))
        self.rows = table.rows
        self.penalty = _penalty(table.rows)
        self.column_penalties = np.full(len(columns), self.penalty)
        if self.penalty > bic_penalty(table.rows):
            shares = [_informative_share(self.encodings[v]) for v in columns]
            self.column_penalties[:] = [_penalty(table.rows, share) for share in shares]
        self.has_matrix = not is_wide and table.starts[-1] <= MOST_FEATURES_FOR_MATRIX
        if self.has_matrix:
            widths = _supported_widths(table, self.linear_widths, progress)
            table = replace(table, widths=widths)
            self._matrix, self._together = _matrix_of(table, progress)
        else:
            self._features = unit_features(table, progress)
            self._kept: dict[int, Floats] = {}
        self.table = table
        self.widths = table.widths
        self.starts = table.starts

    def features(self, columns: Ints, widths: Ints) -> tuple[Ints, Ints]:
        """The first `widths` features of each column, and where each column's begin among them."""
        starts = np.zeros(len(columns) + 1, np.int64)
        np.cumsum(widths, out=starts[1:])
        offsets = self.starts[columns] - starts[:-1]
        return np.arange(starts[-1]) + offsets.repeat(widths), starts

    def between(self, few: Ints, many: Ints) -> Floats:
        """The correlations of a few features with others."""
        if self.has_matrix:
            return self._matrix.take(few, axis=0).take(many, axis=1)
        if 4 * len(many) < len(self._features):
            return self._products(few, many)
        # A stepwise search asks for the same few rows of the matrix again and again.
        kept = self._kept if len(self._kept) * len(self._features) < MOST_KEPT else {}
        if new := [feature for feature in few.tolist() if feature not in kept]:
            kept = kept | dict(zip(new, self._products(np.array(new), slice(None))))
            self._kept = kept
        rows = [kept[feature][many] for feature in few.tolist()]
        return np.array(rows).reshape(len(few), len(many))

    def largest_r_squared(self, columns: Ints, others: Ints) -> Floats:
        """For each of the others, the most of its variance that one of the columns explains."""
        few, own = self.features(columns, self.linear_widths[columns])
        many, starts = self.features(others, self.linear_widths[others])
        squares = sums_by_block(sums_by_block(self.between(few, many) ** 2, starts).T, own)
        return squares.max(axis=1, initial=0) / np.maximum(self.linear_widths[others], 1)

    def penalties(self, v: int, others: Ints) -> Floats:
        """Of one parameter between v and each of the others: the lesser of the two columns' own."""
        return np.minimum(self.column_penalties[v], self.column_penalties[others])

    def inflation(self, v: int, others: Ints) -> Floats:
        """All rows over those that have both columns: how much too sure imputing makes a link."""
        if self.has_matrix:
            return self.rows / np.maximum(self._together[v, others], 1e-3)
        return self.rows / np.maximum(self.table.known[others], max(self.table.known[v], 1e-3))

    def _products(self, few: Ints, many: Ints | slice) -> Floats:
        products = _rounded(self._features[few] @ self._features[many].T * SHRINK)
        is_itself = few[:, None] == np.arange(len(self._features))[many]
        return np.where(is_itself, 1.0, products)


def _penalty(rows: float, informative_share: float = 1.0) -> float:
    return max(bic_penalty(rows), LEAST_PENALTY_PER_ROW * informative_share * rows)


def _informative_share(encoding: Encoding) -> float:
    """4p(1 - p), where the commonest value has a share p above one half, and otherwise 1.

    That is the Fisher information on a log odds ratio, as a share of what even chances give. So
    the least penalty stands for the same odds ratio, however rare the outcome.
    """
    totals = encoding.totals
    commonest = max(float(totals.max() / totals.sum()), 0.5) if totals.any() else 0.5
    return round(4 * commonest * (1 - commonest), 9)


def _supported_widths(whole: FeatureTable, linear_widths: Ints, progress: Progress) -> Ints:
    """Each column's linear features, and the highest degree that BIC picks to predict another."""
    widths = whole.widths.copy()
    if np.array_equal(linear_widths, widths):
        return widths
    table = whole.thinned(ROWS_FOR_CURVES)
    moments = pairwise_moments(table, progress)
    sizes = np.maximum(linear_widths, 1)
    is_linear = np.arange(table.starts[-1]) < (table.starts[:-1] + linear_widths).repeat(widths)
    least_gain = math.log(len(widths)) / 2  # since the best of the other columns is taken
    for v, (block, span) in enumerate(table.spans()):
        if block.width == block.linear_width:
            continue
        squares = np.where(is_linear, moments.correlations[span] ** 2, 0)
        explained = sums_by_block(squares, table.starts).cumsum(axis=0)  # [degree - 1, column]
        explained[:, v] = 0
        r_squared = np.minimum(explained / sizes, SHRINK)
        fits = -moments.together[v] / 2 * sizes * np.log1p(-r_squared)
        gains = fits - _penalty(table.rows) * np.outer(range(block.width), sizes)
        is_helped = (gains - gains[0]).max(axis=0) > least_gain
        widths[v] = 1 + gains.argmax(axis=0)[is_helped].max(initial=0)
    return widths


def _matrix_of(table: FeatureTable, progress: Progress) -> tuple[Floats, Floats]:
    moments = pairwise_moments(table, progress)
    matrix = moments.correlations
    if table.starts[-1] > 0 and any(block.has_missing for block in table.blocks):
        matrix = imputed_correlations(table, moments, progress)
    matrix = _rounded(matrix * SHRINK)
    for _, span in table.spans():
        matrix[span, span] = np.eye(span.stop - span.start)
    return matrix, moments.together


def _rounded(values: Floats) -> Floats:
    return np.rint(values * GRID) / GRID
