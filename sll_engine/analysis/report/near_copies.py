"""Whether two columns say nearly the same, as a length in meters and in feet do."""

from __future__ import annotations

import numpy as np

from sll_engine.regression.bases import Basis
from sll_engine.regression.encoding import EncodedColumn, Floats

LEAST_LIKENESS = 0.8  # a variance inflation factor of 5
LEAST_SHARED_ROWS = 0.5  # of those in which either column has a value


def are_near_copies(first: Basis, second: Basis, weights: Floats) -> bool:
    """The test is symmetric, so a country is no copy of its continent.

    Two columns that each have an order or two states are judged by Spearman's squared correlation,
    and others by their mean squared canonical correlation, on the rows where both have a value.
    """
    a, b = first.column, second.column
    rows = a.known & b.known
    if not weights @ rows > LEAST_SHARED_ROWS * (weights @ (a.known | b.known)):
        return False
    if _has_one_dimension(a) and _has_one_dimension(b):
        ranks = first.rank(a.values[rows]), second.rank(b.values[rows])
        (left, shared), (_, right) = np.cov(ranks, aweights=weights[rows], ddof=0)
        return bool(left * right > 0 and shared**2 >= LEAST_LIKENESS * left * right)
    if a.is_continuous or b.is_continuous:
        return False
    return _table_likeness(a.values[rows], b.values[rows], weights[rows]) >= LEAST_LIKENESS


def _has_one_dimension(column: EncodedColumn) -> bool:
    return column.is_ordered or len(column.levels) == 2


def _table_likeness(first: Floats, second: Floats, weights: Floats) -> float:
    """φ² / (k - 1), where k is the larger number of states. Cramér's V² has the smaller."""
    rows, columns = (np.unique(values, return_inverse=True)[1] for values in (first, second))
    cells = np.zeros((rows.max() + 1, columns.max() + 1))
    np.add.at(cells, (rows, columns), weights)
    phi_squared = (cells**2 / np.outer(cells.sum(axis=1), cells.sum(axis=0))).sum() - 1
    return float(phi_squared / max(max(cells.shape) - 1, 1))
