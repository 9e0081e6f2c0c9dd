"""Turning a column's values into the features that a model weighs."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sll_engine.regression.encoding import EncodedColumn, Floats, quantiles, winsorizing_bounds

WAVES = 7
KNOTS = 17
MOST_BRIEF_STATES = 8


class Basis:
    """Two sets of features. `full` can follow any smooth curve; `reduced` is a few, for products.

    An amount gives a straight line, and waves along a ruler that is half rank and half value: ranks
    put the detail where the rows are, and values keep a long tail from being squeezed to a point.
    """

    def __init__(self, column: EncodedColumn, weights: Floats) -> None:
        self.column, self._weights = column, weights
        known = column.known
        values, weights = column.values[known], weights[known]
        self.has_missing = not known.all()
        self._bounds = winsorizing_bounds(values, weights)
        values = values.clip(*self._bounds)
        self._knots = np.unique(quantiles(values, weights, np.linspace(0, 1, KNOTS)))
        self._span = float(np.ptp(self._knots)) or 1.0
        unit = (values - self._knots[0]) / self._span
        self._center = np.average(unit, weights=weights)
        self._spread = np.sqrt(np.average((unit - self._center) ** 2, weights=weights)) or 1.0
        below, through = (
            np.bincount(np.searchsorted(self._knots, values, side), weights, KNOTS + 1).cumsum()
            for side in ("right", "left")
        )
        self._ranks = (below + through)[: len(self._knots)] / (2 * weights.sum())

    def rank(self, values: Floats) -> Floats:
        return np.interp(values, self._knots, self._ranks)

    def position(self, values: Floats) -> Floats:
        """From 0 to 1."""
        return (self._unit(values) + self.rank(values)) / 2

    def full(self, values: Floats) -> list[Floats]:
        """Blocks that are shrunk apart: the line or the states, then the rest, then blanks."""
        if self.column.is_continuous:
            ruler, k = self.position(values)[:, None], np.arange(1, WAVES + 1)
            # The parabola frees the slope at the ends, where every wave is level.
            bends = np.hstack([2 * (2 * ruler - 1) ** 2, np.cos(np.pi * k * ruler) * 2 / k**1.5])
            blocks = [self._line(values), bends]
        else:
            states = (values[:, None] == self.column.levels).astype(float)
            if len(self.column.levels) <= 2:
                blocks = [2 * states[:, -1:] - 1]
            else:
                blocks = [self._line(values), states] if self.column.is_ordered else [states]
        blank = np.isnan(values)[:, None]
        blocks = [np.where(blank, 0.0, block) for block in blocks]
        return [*blocks, blank.astype(float)] if self.has_missing else blocks

    def reduced(self, values: Floats) -> Floats:
        """Uncorrelated, with mean 0 and variance 1. The first is the line, if there is an order."""
        center, turn = self._whitening
        return (self._raw_reduced(values) - center) @ turn

    @cached_property
    def full_features(self) -> list[Floats]:
        return self.full(self.column.values)

    @cached_property
    def reduced_features(self) -> Floats:
        return self.reduced(self.column.values)

    def _unit(self, values: Floats) -> Floats:
        return (values.clip(*self._bounds) - self._knots[0]) / self._span

    def _line(self, values: Floats) -> Floats:
        return ((self._unit(values) - self._center) / self._spread)[:, None]

    def _raw_reduced(self, values: Floats) -> Floats:
        blank = np.isnan(values)[:, None]
        if self.column.is_ordered:
            waves = np.cos(np.pi * np.array([2, 3]) * self.position(values)[:, None])
            features = np.where(blank, 0.0, np.hstack([self._line(values), waves]))
        else:
            features = values[:, None] == self._common_levels
        is_often_blank = self._weights @ ~self.column.known >= self._few
        return np.hstack([features, blank] if is_often_blank else [features], dtype=float)

    @cached_property
    def _few(self) -> float:
        return float(np.clip(self._weights.sum() / 50, 2, 10))

    @cached_property
    def _common_levels(self) -> Floats:
        return self.column.commonest(self._weights, self._few)[:MOST_BRIEF_STATES]

    @cached_property
    def _whitening(self) -> tuple[Floats, Floats]:
        raw, shares = self._raw_reduced(self.column.values), self._weights / self._weights.sum()
        center = shares @ raw
        return center, whitener(((raw - center).T * shares) @ (raw - center))


def whitener(covariance: Floats, least: float = 1e-4) -> Floats:
    """Gram and Schmidt's turn, without the features that earlier ones already account for."""
    kept: list[NDArray[np.float64]] = []
    for direction in np.eye(len(covariance)):
        for earlier in kept:
            direction = direction - (earlier @ covariance @ direction) * earlier
        if (variance := direction @ covariance @ direction) > least:
            kept.append(direction / np.sqrt(variance))
    return np.array(kept).reshape(len(kept), len(covariance)).T
