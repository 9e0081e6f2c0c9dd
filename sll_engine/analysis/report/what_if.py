"""The target among rows with given values of the members, and whether there are such rows."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from sll_engine.errors import InputError
from sll_engine.regression.encoding import Floats, quantiles
from sll_engine.regression.model import AdditiveModel
from sll_engine.tables.dataset import MISSING, unknown_column
from sll_engine.wording import listed

BARS = 16
CHOICES = 60
NEAR = 0.1  # in a column's `Basis.position`, which runs from 0 to 1
PROBES = 200
LEAST_EXPECTED = 3
MOST_LISTED = 12
LEAST_SIMILAR_ROWS = 100
SIMILAR_SHARE = 1 / 8
MOST_LEVERAGE = 0.75


@dataclass(frozen=True, eq=False)
class Forecast:
    """`chances` are those of `states`, or for an amount of the ranges between `edges`.

    An amount also has its `mean`, and the `interval` that holds 80% of such rows. Where no rows
    are like this, `unseen` names the members that do not occur so together.
    """

    chances: tuple[float, ...]
    states: tuple[str, ...] = ()
    edges: tuple[float, ...] = ()
    mean: float | None = None
    interval: tuple[float, float] | None = None
    unseen: tuple[str, ...] = ()


class WhatIf:
    def __init__(self, model: AdditiveModel) -> None:
        self._model = model.for_means
        self._sample = self._model.sample
        self.columns = {name: model.sample.basis(name).column for name in model.names}

    @cached_property
    def typical(self) -> dict[str, float]:
        """The real row nearest to each member's median or commonest state."""
        weights, middle = self._sample.weights, {}
        for name, column in self.columns.items():
            if column.is_ordered:
                middle[name] = quantiles(column.values, weights, [0.5])[0]
            else:
                middle[name] = column.commonest(weights)[0]
        return self._row(int(self._distances(middle).argmin()))

    def row_at(self, share: float, output: int = 0) -> dict[str, float]:
        """A real and fairly complete row whose prediction is above about that share of them."""
        order = np.argsort(self._model.predictions[:, output], kind="stable")
        weights = self._sample.weights[order]
        middle = int(np.searchsorted(weights.cumsum(), share * weights.sum()))
        reach = len(order) // 100
        near = order[max(middle - reach, 0) : middle + reach + 1]
        missing = np.sum(
            [np.isnan(column.values[near]) for column in self.columns.values()], axis=0
        )
        return self._row(int(near[missing.argmin()]))

    def choices(self, name: str) -> list[float]:
        """Values to offer: every state, or real values spread over the range, and NaN."""
        column = self.columns[name]
        values = column.levels
        if column.is_continuous:
            values = np.unique(column.values[column.known])
            positions = self._sample.basis(name).position(values)
            marks = np.searchsorted(positions, np.linspace(positions[0], positions[-1], CHOICES))
            values = np.union1d(values[marks.clip(max=len(values) - 1)], self.typical[name])
        offered = values[~np.isnan(values)].tolist()
        return list(offered) if column.known.all() else [*offered, np.nan]

    def coded(self, given: Mapping[str, object]) -> dict[str, float]:
        """Numbers, states and None for missing, as `forecast` takes them. The rest are typical."""
        values = dict(self.typical)
        for name, value in given.items():
            if name not in self.columns:
                raise InputError(f"Only members can be set. {unknown_column(name, list(values))}")
            values[name] = self._coded(name, value)
        return values

    def forecast(self, values: Mapping[str, float]) -> Forecast:
        sample, unseen = self._sample, self._unseen(values)
        predicted = self._model.predict(self._model.features_at(values))[0]
        if not sample.is_continuous:
            chances = (
                [1 - predicted[0], predicted[0]] if len(sample.target.levels) == 2 else predicted
            )
            return Forecast(tuple(map(float, chances)), sample.target.labels, unseen=unseen)
        # The residuals of the rows with the nearest predictions carry skew and uneven scatter.
        fitted, y = self._model.predictions[:, 0], sample.target.values
        count = max(LEAST_SIMILAR_ROWS, int(SIMILAR_SHARE * len(y)))
        rows = np.argsort(np.abs(fitted - predicted[0]), kind="stable")[:count]
        leverage = self._model.fit.effective_df / sample.weights.sum()
        widening = 1 / (1 - min(leverage, MOST_LEVERAGE))  # to leave-one-out residuals
        outcomes = predicted[0] + widening * (sample.y[rows, 0] - fitted[rows])
        outcomes = sample.in_units(outcomes).clip(y.min(), y.max())
        weights, edges = sample.weights[rows], self._edges
        totals = np.histogram(outcomes.clip(edges[0], edges[-1]), edges, weights=weights)[0]
        low, high = quantiles(outcomes, weights, [0.1, 0.9]).tolist()
        mean = float(np.clip(self._model.retransformation.means(predicted)[0], y.min(), y.max()))
        chances = tuple((totals / totals.sum()).tolist())
        return Forecast(chances, (), tuple(edges.tolist()), mean, (low, high), unseen)

    @cached_property
    def _edges(self) -> Floats:
        target = self._sample.target
        low, high = quantiles(target.values, self._sample.weights, [0.002, 0.998])
        if (target.values % 1).any():
            return np.linspace(low, max(high, low + 1e-9), BARS + 1)
        step = np.ceil((high - low + 1) / BARS)  # whole numbers, as many in each bar
        return np.arange(low - 0.5, high + step, step, dtype=np.float64)

    def _row(self, row: int) -> dict[str, float]:
        return {name: float(column.values[row]) for name, column in self.columns.items()}

    def _coded(self, name: str, value: object) -> float:
        column = self.columns[name]
        if value is None or value == MISSING or value != value:
            return np.nan
        for text in (str(value), f"{value:.10g}" if isinstance(value, float) else None):
            if text in column.labels:
                return float(column.levels[column.labels.index(text)])
        if isinstance(value, int | float | np.number) and name in self._positions:
            return float(value)
        states = listed(column.labels, MOST_LISTED, word=None)
        wanted = "a number" if column.is_continuous else f"one of {states}"
        raise InputError(f"{name!r} must be {wanted}, not {value!r}.")

    def _unseen(self, values: Mapping[str, float]) -> tuple[str, ...]:
        weights = self._sample.weights
        near = {name: self._gaps(name, value) <= NEAR for name, value in values.items()}
        for name, value in values.items():
            known = self.columns[name].values
            if not near[name].any() or value < np.nanmin(known) or value > np.nanmax(known):
                return (name,)
        for first, second in combinations(near, 2):
            expected = (weights @ near[first]) * (weights @ near[second]) / weights.sum()
            if expected >= LEAST_EXPECTED and not (near[first] & near[second]).any():
                return first, second
        return tuple(values) if self._distances(values).min() > self._usual_distance else ()

    @cached_property
    def _usual_distance(self) -> float:
        """Nineteen rows in twenty have another this near."""
        weights, nearest = self._sample.weights, []
        for row in range(min(PROBES, len(weights))):
            distances = self._distances(self._row(row))
            distances[row] = 0 if weights[row] >= 2 else np.inf
            nearest.append(distances.min())
        usual = quantiles(np.array(nearest), weights[: len(nearest)], [0.95])[0]
        return max(float(usual), 2 * NEAR)

    def _distances(self, values: Mapping[str, float]) -> Floats:
        squares = (self._gaps(name, value) ** 2 for name, value in values.items())
        return np.sqrt(sum(squares, np.zeros(len(self._sample.weights))))

    def _gaps(self, name: str, value: float) -> Floats:
        """Another state, or missing against a value, counts as half of the range."""
        column = self.columns[name]
        if np.isnan(value):
            return np.where(column.known, 0.5, 0.0)
        if name not in self._positions:
            return np.where(column.values != value, 0.5, 0.0)
        place = self._sample.basis(name).position(np.array([value]))
        return np.where(column.known, np.abs(self._positions[name] - place), 0.5)

    @cached_property
    def _positions(self) -> dict[str, Floats]:
        return {
            name: self._sample.basis(name).position(column.values)
            for name, column in self.columns.items()
            if column.is_continuous or (column.is_ordered and len(column.levels) > 2)
        }
