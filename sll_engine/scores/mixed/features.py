"""Each column as a few numbers a row: its plain features, and then those that bend it.

An amount's plain feature is its value, or its normal score where it is skewed or has outliers. A
category's are the indicators of its states. All depend on the values and their weights alone.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sll_engine.regression.encoding import Floats
from sll_engine.tables.dataset import MISSING, Dataset, Scale

Rows = slice | NDArray[np.intp]

# A column keeps its own values within these bounds, or within three standard errors of normal.
MOST_SKEW, MOST_KURTOSIS = 0.5, 1.0
MOST_STATES = 32  # the rarest of any more are pooled
MOST_CODES = 21


@dataclass(frozen=True, eq=False)
class Block:
    """One column. `table[:, places[row]]` are a row's features; the last place is a blank, all 0.

    A long column has only its plain feature in `table`, and `bends` more that are made from it.
    """

    table: Floats
    places: NDArray[np.unsignedinteger]
    linear_width: int
    bends: int
    is_category: bool
    may_be_codes: bool
    has_missing: bool

    @property
    def width(self) -> int:
        return len(self.table) + self.bends

    def known(self, rows: Rows) -> NDArray[np.bool_]:
        return self.places[rows] != self.table.shape[1] - 1

    def fill(self, rows: Rows, out: Floats) -> None:
        """The first `len(out)` features of these rows."""
        stored = self.table[: len(out)]
        stored.take(self.places[rows], axis=1, out=out[: len(stored)], mode="clip")
        if len(out) > len(stored):
            # Powers of a bounded copy, so that no far row can decide a curve.
            bounded = out[0] / np.sqrt(out[0] * out[0] + 6)
            np.multiply(bounded, bounded, out=out[1])
            for k in range(2, len(out)):
                np.multiply(out[k - 1], bounded, out=out[k])


def block_of(data: Dataset, column: int, most_degree: int) -> Block:
    if (scale := data.scale(column)) is None:
        return _of_category(data.codes[column], data.states[column], data.weights)
    return _of_scale(scale, data.weights, most_degree)


def most_degree(rows: float) -> int:
    """More rows can bear a finer curve: 2 at 100 rows, 3 at 500, 5 at 5,000 and at most 6."""
    return max(1, min(6, round(rows**0.185)))


def _of_category(
    codes: NDArray[np.uint16], states: tuple[str, ...], weights: Floats | None
) -> Block:
    count = len(states) - (states[-1] == MISSING)
    totals = np.bincount(codes, weights, count + 1)
    commonest = np.argsort(-totals[:count], kind="stable")[: np.count_nonzero(totals[:count])]
    # The commonest state is the one that the others are told apart from.
    features = np.minimum(np.arange(len(commonest) - 1), MOST_STATES - 2)
    table = np.zeros((len(set(features)), count + 1))
    table[features, commonest[1:]] = 1
    return Block(table, codes, len(table), 0, True, False, bool(totals[count]))


def _of_scale(scale: Scale, weights: Floats | None, degree: int) -> Block:
    count = len(scale.levels)
    totals = np.bincount(scale.places, weights, count + 1).astype(float)
    has_missing, totals = bool(totals[count]), totals[:count]
    seen = int(np.count_nonzero(totals))
    if seen < 2:
        return Block(np.zeros((0, count + 1)), scale.places, 0, 0, False, False, has_missing)
    table = np.zeros((1, count + 1))
    table[0, :count] = _standardized(scale.levels, totals)
    if scale.may_be_codes and seen <= MOST_CODES:
        # As many polynomials as it takes to tell every value apart, in case the order is none.
        table = np.pad(table, ((0, seen - 2), (0, 0)))
        ranks = np.linspace(-1, 1, seen)
        table[1:, np.flatnonzero(totals)] = np.polynomial.legendre.legvander(ranks, seen - 1).T[2:]
        return Block(table, scale.places, 1, 0, False, True, has_missing)
    return Block(table, scale.places, 1, min(degree, seen - 1) - 1, False, False, has_missing)


def _standardized(levels: Floats, totals: Floats) -> Floats:
    """The levels themselves if they are near enough to normal, and else their normal scores."""
    rows = float(totals.sum())
    shares = totals / rows
    if math.isfinite(span := float(levels[-1]) - float(levels[0])):
        values = _unit_variance((levels - levels[0]) / span, shares)
        cubes = shares * values * values * values
        skew, kurtosis, error = cubes.sum(), cubes @ values - 3, math.sqrt(6 / rows)
        if abs(skew) < max(MOST_SKEW, 3 * error) and kurtosis < max(MOST_KURTOSIS, 6 * error):
            return values
    from scipy.special import ndtri  # slow to import

    middles = np.clip(shares.cumsum() - shares / 2, 1e-12, 1 - 1e-12)
    return _unit_variance(ndtri(middles), shares)


def _unit_variance(values: Floats, shares: Floats) -> Floats:
    centered = values - shares @ values
    return centered / max(math.sqrt(shares @ (centered * centered)), 1e-150)
