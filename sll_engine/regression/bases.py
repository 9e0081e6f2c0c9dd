"""Basis functions: a column's values as the features of a regression.

The mixed score uses polynomials, since it adds one degree at a time. The additive model uses a
cosine basis, whose rougher terms its prior shrinks more.
"""

from __future__ import annotations

from functools import cached_property
from typing import Literal

import numpy as np

from sll_engine.regression.encoding import MOST_LEVELS, EncodedColumn, winsorizing_bounds
from sll_engine.regression.linear import Floats, cross_products, independent_whitener, quantiles

Part = Literal["main", "states", "transform", "curve", "missing"]
NONLINEAR: tuple[Part, ...] = ("transform", "curve")

COSINES = 7
COSINE_DECAY = 1.5  # the k-th is scaled by k to the minus this
KNOTS = 17
MOST_REDUCED_STATES = 8
# So few whole numbers can hardly show whether they have an order, so each has its own effect.
MOST_UNTRUSTED_LEVELS = 4
SOFT_BOUND = 6.0  # see `fill_powers`


def fill_powers(out: Floats) -> None:
    """Fill the later rows of [degree, row] with powers of z / sqrt(z² + 6), where z is the first.

    That is bounded, so no far row can decide a curve.
    """
    bounded = out[0] / np.sqrt(out[0] * out[0] + SOFT_BOUND)
    np.multiply(bounded, bounded, out=out[1])
    for degree in range(2, len(out)):
        np.multiply(out[degree - 1], bounded, out=out[degree])


def rank_polynomials(count: int) -> Floats:
    """[degree, level]: Legendre polynomials of the ranks, of degrees 2 to `count - 1`."""
    polynomials = np.polynomial.legendre.legvander(np.linspace(-1, 1, count), count - 1)
    return np.asarray(polynomials.T[2:], np.float64)


class Basis:
    """Two sets of features. `full` can follow any smooth curve; `reduced` is a few, for products.

    A continuous column gives a straight line, and cosines of its `position`, which is half rank and
    half value: ranks put the detail where the rows are, and values keep a long tail from being
    squeezed to a point.
    """

    def __init__(self, column: EncodedColumn, weights: Floats) -> None:
        self.column = column
        self._weights = weights
        known = column.known
        self.has_missing = not known.all()
        values, weights = column.values[known], weights[known]
        self._bounds = winsorizing_bounds(values, weights)
        values = values.clip(*self._bounds)
        self._knots = np.unique(quantiles(values, weights, np.linspace(0, 1, KNOTS)))
        self._span = float(np.ptp(self._knots)) or 1.0
        unit = self._unit(values)
        self._center = np.average(unit, weights=weights)
        self._spread = np.sqrt(np.average((unit - self._center) ** 2, weights=weights)) or 1.0
        below, up_to = (
            np.bincount(np.searchsorted(self._knots, values, side), weights, KNOTS + 1).cumsum()
            for side in ("right", "left")
        )
        self._mid_ranks = (below + up_to)[: len(self._knots)] / (2 * weights.sum())

    @property
    def trusts_order(self) -> bool:
        """Whether the column's main effect is a straight line."""
        column = self.column
        is_doubtful = column.is_guess and 0 < len(column.levels) <= MOST_UNTRUSTED_LEVELS
        return column.is_ordered and not is_doubtful

    def determines(self, other: EncodedColumn) -> bool:
        """Whether this is a column of many states, in each of which the other has one value."""
        if len(self.column.levels) <= MOST_LEVELS or self.has_missing:
            return False
        states = np.searchsorted(self.column.levels, self.column.values)
        one_each = np.empty(len(self.column.levels))
        one_each[states] = other.values
        return np.array_equal(one_each[states], other.values, equal_nan=True)

    def rank(self, values: Floats) -> Floats:
        """Mid-ranks from 0 to 1, exact at the knots."""
        return np.interp(values, self._knots, self._mid_ranks)

    def position(self, values: Floats) -> Floats:
        """From 0 to 1."""
        return (self._unit(values) + self.rank(values)) / 2

    def full(self, values: Floats) -> dict[Part, Floats]:
        """Blocks that are shrunk apart. Many "states" are random effects, and a few are "main"."""
        column = self.column
        blocks: dict[Part, Floats] = {}
        indicators = (values[:, None] == column.levels).astype(float)
        if column.is_continuous:
            blocks["main"] = self._line(values)
            if column.scores is not None:
                blocks["transform"] = np.interp(values, *self._transform)[:, None]
            blocks["curve"] = self._cosines(values)
        elif len(column.levels) <= 2:
            blocks["main"] = 2 * indicators[:, -1:] - 1
        elif self.trusts_order:
            blocks["main"] = self._line(values)
            blocks["curve"] = indicators
        else:
            blocks["main" if len(column.levels) <= MOST_LEVELS else "states"] = indicators
        missing = np.isnan(values)
        for block in blocks.values():
            block[missing] = 0
        if self.has_missing:
            blocks["missing"] = missing[:, None].astype(float)
        return blocks

    def reduced(self, values: Floats) -> Floats:
        """Uncorrelated, with mean 0 and variance 1. The first is the line, if there is an order."""
        center, whitening = self._whitening
        return (self._raw_reduced(values) - center) @ whitening.T

    @cached_property
    def full_features(self) -> dict[Part, Floats]:
        return {part: np.asfortranarray(x) for part, x in self.full(self.column.values).items()}

    @cached_property
    def reduced_features(self) -> Floats:
        return self.reduced(self.column.values)

    def _unit(self, values: Floats) -> Floats:
        return (values.clip(*self._bounds) - self._knots[0]) / self._span

    def _line(self, values: Floats) -> Floats:
        return ((self._unit(values) - self._center) / self._spread)[:, None]

    def _cosines(self, values: Floats) -> Floats:
        position, k = self.position(values)[:, None], np.arange(1, COSINES + 1)
        parabola = 2 * (2 * position - 1) ** 2  # it frees the slope at the ends
        return np.hstack([parabola, 2 * np.cos(np.pi * k * position) / k**COSINE_DECAY])

    @cached_property
    def _transform(self) -> tuple[Floats, Floats]:
        """The distinct values, and their scores on the learner's scale."""
        assert self.column.scores is not None
        known = self.column.known
        values, rows = np.unique(self.column.values[known], return_index=True)
        return values, self.column.scores[known][rows]

    def _raw_reduced(self, values: Floats) -> Floats:
        missing = np.isnan(values)[:, None]
        if self.column.is_ordered:
            cosines = np.cos(np.pi * np.array([2, 3]) * self.position(values)[:, None])
            features = np.where(missing, 0.0, np.hstack([self._line(values), cosines]))
        else:
            features = (values[:, None] == self._common_levels).astype(float)
        is_often_missing = self._weights @ ~self.column.known >= self._few_rows
        return np.hstack([features, missing]) if is_often_missing else features

    @cached_property
    def _few_rows(self) -> float:
        """A fiftieth of the rows, but from 2 to 10."""
        return float(np.clip(self._weights.sum() / 50, 2, 10))

    @cached_property
    def _common_levels(self) -> Floats:
        return self.column.commonest(self._weights, self._few_rows)[:MOST_REDUCED_STATES]

    @cached_property
    def _whitening(self) -> tuple[Floats, Floats]:
        raw = self._raw_reduced(self.column.values)
        shares = self._weights / self._weights.sum()
        center = shares @ raw
        return center, independent_whitener(cross_products(raw - center, shares), 1e-4)
