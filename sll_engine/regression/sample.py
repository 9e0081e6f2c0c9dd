"""The rows on which one target is studied, with its columns made ready when first asked for."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

import numpy as np

from sll_engine.dependence.clusters import critical_value
from sll_engine.errors import InputError
from sll_engine.regression.bases import Basis
from sll_engine.regression.encoding import (
    EncodedColumn,
    Floats,
    as_category,
    column_of,
    winsorizing_bounds,
)
from sll_engine.regression.resampling import Counts, DistinctRows
from sll_engine.tables.dataset import MISSING, Dataset

MOST_ROWS = 20_000
MOST_ORDERED_CLASSES = 5  # a target with more ordered values is predicted as an amount
MOST_CLASSES = 12


class TargetSample:
    """`y` is what a model fits: an amount in standard units, or classes as `fit_logistic` wants.

    Rows with a blank target are left out, and a long table is thinned to about `MOST_ROWS`.
    `cases` is [part, row] and splits the rows, as folds do; `parts` holds those parts' weights.
    `by_states` makes classes of the target's states, whatever its kind.
    """

    def __init__(
        self,
        rows: DistinctRows,
        target: str,
        *,
        cases: Counts | None = None,
        seed: int = 0,
        by_states: bool = False,
        most_classes: int = MOST_CLASSES,
        dates: Collection[str] = (),
    ) -> None:
        cases = (rows.cases[None] if cases is None else cases) * _has_value(
            rows.data, target, by_states
        )
        self.n_cases = int(cases.sum())
        rate = _sampling_rates(rows.data, target, cases.sum(axis=0))
        self.is_thinned = bool((rate < 1).any())
        cases = np.random.default_rng(seed).binomial(cases, rate)
        kept = np.flatnonzero(cases.any(axis=0))
        if len(kept) < 2:
            raise InputError(f"{target!r} has too few values to be predicted.")
        cases, each = cases[:, kept], (rows.case_weights / rate)[kept]
        # Uneven weights are scaled to their effective sample size, or bands would be too narrow.
        each *= (cases @ each).sum() / (cases @ each**2).sum()
        self.data, self.parts = rows.data.take(kept, None), cases * each
        self.weights: Floats = self.parts.sum(axis=0)
        self.n_used, self._dates = int(cases.sum()), frozenset(dates)
        self._bases: dict[str, Basis] = {}

        column = column_of(self.data, target, self.weights, is_date=target in dates)
        self.is_continuous = not by_states and (
            column.is_continuous
            or (column.is_ordered and len(column.levels) > MOST_ORDERED_CLASSES)
        )
        if by_states or not column.is_ordered:
            column = as_category(self.data, target, self.weights, most_classes)
            column = _with_event_last(column, self.weights)
        self.center, self.spread, self.n_winsorized = 0.0, 1.0, 0
        if self.is_continuous:
            values = column.values.clip(*winsorizing_bounds(column.values, self.weights))
            self.n_winsorized = int(cases.sum(axis=0) @ (values != column.values))
            column = replace(column, values=values)
            self.center = float(np.average(values, weights=self.weights))
            self.spread = float(np.sqrt(np.cov(values, aweights=self.weights, ddof=0))) or 1.0
            self.y = ((values - self.center) / self.spread)[:, None]
        else:
            classes = (column.values[:, None] == column.levels).astype(float)
            self.y = classes[:, 1:] if len(column.levels) == 2 else classes
        self.target = column

    @cached_property
    def critical_value(self) -> float:
        """Standard errors to either side for 95%: Student's t where rows come in clusters."""
        return critical_value(self.data.design)

    @cached_property
    def others(self) -> list[str]:
        return sorted(set(self.data.names) - {self.target.name})

    def basis(self, name: str) -> Basis:
        if name not in self._bases:
            column = column_of(self.data, name, self.weights, is_date=name in self._dates)
            self._bases[name] = Basis(column, self.weights)
        return self._bases[name]


def _with_event_last(column: EncodedColumn, weights: Floats) -> EncodedColumn:
    """Of two states with no order, a clearly rarer one is what people ask about."""
    if column.is_ordered or len(column.levels) != 2:
        return column
    if np.average(column.values, weights=weights) < 0.6:
        return column
    return replace(column, values=1 - column.values, labels=column.labels[::-1])


def _has_value(data: Dataset, name: str, by_states: bool) -> Counts:
    k = data.index(name)
    if (scale := data.scale(k)) and not by_states:
        return (scale.places < len(scale.levels)).astype(np.int64)
    return np.array([state != MISSING for state in data.states[k]], np.int64)[data.codes[k]]


def _sampling_rates(data: Dataset, target: str, cases: Counts) -> Floats:
    """Each state of the target gets an equal share of the rows, so that a rare one stays whole."""
    if np.count_nonzero(cases) <= MOST_ROWS:
        return np.ones(len(cases))
    states = data.codes[data.index(target)]
    totals = np.bincount(states, cases)
    sizes = np.sort(totals[totals > 0])
    quota = ((MOST_ROWS - sizes.cumsum() + sizes) / np.arange(len(sizes), 0, -1)).max()
    return np.minimum(quota / totals.clip(1), 1)[states]
