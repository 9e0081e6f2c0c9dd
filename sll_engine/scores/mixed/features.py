"""Each column as a few numbers a row: its linear features, and then those of a curve.

An ordered column's linear feature is its value on the encoding's scale. A category's are the
indicators of its states, or if those are many, a few shrunk scorings of them.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sll_engine.regression.bases import fill_powers, rank_polynomials
from sll_engine.regression.encoding import MOST_FIXED_STATES, Encodings
from sll_engine.regression.linear import Floats
from sll_engine.scores.mixed.many_states import shrunk_scorings
from sll_engine.tables.dataset import places_of

Rows = slice | NDArray[np.intp]

SHRUNK_WIDTH = MOST_FIXED_STATES - 1  # so that one more state never costs less
MOST_DEGREE = 6
DEGREE_EXPONENT = 0.185
MOST_FREE_LEVELS = 21  # a guessed order with no more may get any shape of curve


@dataclass(frozen=True, eq=False)
class Block:
    """One column. `table[:, places[row]]` are a row's features; the last place is missing, all 0.

    A column of many values has only its linear feature in `table`, and `n_powers` are made from it.
    `is_category` says that the features are indicators. `is_shrunk` says that each has a variance
    under 1, and is to be taken as a feature of variance 1 with noise in it.
    """

    table: Floats
    places: NDArray[np.unsignedinteger]
    linear_width: int
    has_missing: bool
    n_powers: int = 0
    is_category: bool = False
    is_shrunk: bool = False

    @property
    def width(self) -> int:
        return len(self.table) + self.n_powers

    def known(self, rows: Rows) -> NDArray[np.bool_]:
        return self.places[rows] != self.table.shape[1] - 1

    def fill(self, rows: Rows, out: Floats) -> None:
        """The first `len(out)` features of these rows."""
        stored = self.table[: len(out)]
        stored.take(self.places[rows], axis=1, out=out[: len(stored)], mode="clip")
        if len(out) > len(stored):
            fill_powers(out)


def block_of(encodings: Encodings, column: int, degree: int) -> Block:
    encoding = encodings[column]
    places, count = places_of(encodings.data, column)
    has_missing, seen = encoding.has_missing, encoding.n_states
    if encoding.is_shrunk:
        table = np.pad(shrunk_scorings(encodings, column, SHRUNK_WIDTH), ((0, 0), (0, 1)))
        return Block(table, places, SHRUNK_WIDTH, has_missing, is_shrunk=True)
    if encoding.kind == "nominal":
        # The commonest state is the baseline.
        others = np.argsort(-encoding.totals, kind="stable")[1:seen]
        table = (others[:, None] == np.arange(count + 1)).astype(float)
        return Block(table, places, len(table), has_missing, is_category=True)
    linear = np.zeros((1, count + 1))
    linear[0, :count] = encoding.scores
    if encoding.is_guess and seen <= MOST_FREE_LEVELS:
        curve = np.zeros((seen - 2, count + 1))
        curve[:, np.flatnonzero(encoding.totals)] = rank_polynomials(seen)
        return Block(np.vstack([linear, curve]), places, 1, has_missing)
    return Block(linear, places, 1, has_missing, n_powers=min(degree, seen - 1) - 1)


def most_degree(rows: float) -> int:
    """More rows can bear a finer curve: 2 at 100 rows, 3 at 500, 5 at 5,000 and at most 6."""
    return max(1, min(MOST_DEGREE, round(rows**DEGREE_EXPONENT)))
