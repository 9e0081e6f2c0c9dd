"""The rows on which one target is modeled, with its columns made ready when first asked for."""

from __future__ import annotations

import copy
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sll_engine.dependence.clusters import critical_value
from sll_engine.errors import InputError
from sll_engine.regression.bases import Basis
from sll_engine.regression.encoding import (
    EncodedColumn,
    Encodings,
    column_of,
    column_of_states,
    winsorizing_bounds,
)
from sll_engine.regression.linear import Floats
from sll_engine.regression.resampling import Counts, DistinctRows
from sll_engine.regression.thinning import thin
from sll_engine.tables.dataset import MISSING, Dataset, places_of
from sll_engine.wording import some

MOST_ROWS = 20_000
MOST_CELLS = 130_000  # rows times classes
LEAST_ROWS_PER_CLASS = 50
MOST_ORDERED_CLASSES = 5  # a target with more ordered values is predicted as a continuous one
MOST_CLASSES = 100
MOST_STATES = 1_000  # as many as the reader admits unasked
CLEARLY_COMMONER = 0.6  # of two states, the share from which the other one is the event


class TargetSample:
    """`y` is what a model fits: a continuous target on the learner's scale, or class indicators.

    `target` has the same rows in the user's units. Those with a missing target are left out, and a
    long table is thinned, with weights that make up for it. `cases` is [part, row] and splits the
    rows, as folds do; `parts` holds those parts' weights. `by_states` makes classes of the target's
    states, whatever its kind. Of two states, the `outcome` is the one whose chance is modeled.
    """

    def __init__(
        self,
        rows: DistinctRows,
        target: str,
        *,
        cases: Counts | None = None,
        seed: int = 0,
        by_states: bool = False,
        dates: Collection[str] = (),
        outcome: object = None,
    ) -> None:
        design = rows.data.design
        self._groups = design.groups if design and design.is_applied else None
        self.encodings = Encodings(replace(rows.data, weights=rows.counts), self._groups)
        self._dates = frozenset(dates)
        self._bases: dict[str, Basis] = {}
        position = rows.data.index(target)
        encoding = self.encodings[position]
        self.is_continuous = (
            not by_states
            and encoding.kind != "nominal"
            and (encoding.n_states > MOST_ORDERED_CLASSES or target in dates)
        )
        strata = rows.data.codes[position]
        if not by_states and not self.is_continuous:
            strata = places_of(rows.data, position)[0]
        cases = rows.cases[None] if cases is None else cases
        cases = np.where(_has_value(rows.data, position, by_states), cases, 0)
        self.n_cases = int(cases.sum())

        drawn, rates = self._draw(cases, strata, seed)
        kept = np.flatnonzero(drawn.any(axis=0))
        if len(kept) < 2:
            raise InputError(f"{target!r} has too few values to be predicted.")
        drawn, case_weights = drawn[:, kept], (rows.case_weights / rates)[kept]
        counts = drawn.sum(axis=0)
        self.n_used = round(counts.sum())
        self.is_thinned = bool((rates < 1).any())
        self.data = rows.data.take(kept, counts * case_weights)

        self._set_target(target, by_states, outcome, counts)
        self.parts = drawn * case_weights / _design_effect(self.y, counts, case_weights)
        self.weights: Floats = self.parts.sum(axis=0)

    @cached_property
    def others(self) -> list[str]:
        """The columns that may predict the target, which the name of a row's group may not."""
        return sorted(set(self.data.names) - {self.target.name, self._groups})

    @property
    def is_transformed(self) -> bool:
        """Whether `y` holds normal scores, so that shares of variance are shares of theirs."""
        return self.is_continuous and self.target.scores is not None

    @cached_property
    def untransformed(self) -> TargetSample:
        """The same rows and bases, with a continuous target in standard units as `y`."""
        twin = copy.copy(self)
        twin.target = replace(self.target, scores=None)
        twin.y = ((self.target.values - self.center) / self.spread)[:, None]
        return twin

    @cached_property
    def critical_value(self) -> float:
        """Standard errors to either side for 95%: Student's t where rows come in clusters."""
        return critical_value(self.data.design)

    def basis(self, name: str) -> Basis:
        if name not in self._bases:
            self._bases[name] = Basis(self._column(name, MOST_STATES), self.weights)
        return self._bases[name]

    def in_units(self, y: Floats) -> Floats:
        """The values of a continuous target that stand at these points of the scale of `y`."""
        if self.is_transformed:
            return np.interp(y, *self._quantile_function)
        return self.center + self.spread * y

    @cached_property
    def _quantile_function(self) -> tuple[Floats, Floats]:
        scores, rows = np.unique(self.y[:, 0], return_index=True)
        return scores, self.target.values[rows]

    def _column(self, name: str, most_states: int) -> EncodedColumn:
        encoding = self.encodings.of(name)
        return column_of(self.data, name, encoding, most_states, is_date=name in self._dates)

    def _draw(
        self, cases: Counts, strata: NDArray[np.unsignedinteger], seed: int
    ) -> tuple[Floats, Floats]:
        """The cases to keep, [part, row], and each row's sampling rate."""
        is_present = cases.any(axis=0)
        classes = 1 if self.is_continuous else len(np.unique(strata[is_present]))
        most = min(MOST_ROWS, max(MOST_CELLS // max(classes, 1), LEAST_ROWS_PER_CLASS * classes))
        if np.count_nonzero(is_present) <= most:
            return cases.astype(float), np.ones(len(strata))
        drawn, rates = thin(cases.ravel(), most, np.tile(strata, len(cases)), seed)
        return drawn.reshape(cases.shape), rates[: len(strata)]

    def _set_target(self, name: str, by_states: bool, outcome: object, counts: Floats) -> None:
        weights = self.data.weights
        assert weights is not None
        self.center, self.spread, self.n_winsorized = 0.0, 1.0, 0
        if by_states:
            column = column_of_states(self.data, name, MOST_CLASSES)
        else:
            column = self._column(name, MOST_CLASSES)
        self.outcome = (
            None if outcome is None else _state_named(outcome, column, self.is_continuous)
        )
        if not self.is_continuous:
            self.target = column = _with_outcome_last(column, weights, self.outcome)
            classes = (column.values[:, None] == column.levels).astype(float)
            self.y: Floats = classes[:, 1:] if len(column.levels) == 2 else classes
            return
        values = column.values.clip(*winsorizing_bounds(column.values, weights))
        self.n_winsorized = round(counts @ (values != column.values))
        self.target = replace(column, values=values)
        self.center = float(np.average(values, weights=weights))
        self.spread = float(np.sqrt(np.cov(values, aweights=weights, ddof=0))) or 1.0
        scores = (values - self.center) / self.spread if column.scores is None else column.scores
        self.y = scores[:, None]


def _state_named(outcome: object, column: EncodedColumn, is_continuous: bool) -> str:
    """The state as the table spells it."""
    if is_continuous:
        raise InputError(f"{column.name!r} is taken as a number, so it has no outcome to choose.")
    states = column.labels
    text = f"{outcome:.10g}" if isinstance(outcome, float) else str(outcome)
    for state in sorted(states, key=lambda state: state != text):
        if state.casefold() == text.casefold():
            return state
    raise InputError(f"{column.name!r} has no state {text!r}. Its states are {some(states)}.")


def _with_outcome_last(
    column: EncodedColumn, weights: Floats, outcome: str | None
) -> EncodedColumn:
    """Of two states with no order, a clearly rarer one is what people ask about."""
    if len(column.levels) != 2:
        return column
    is_second = column.values == column.levels[1]
    if outcome is not None:
        must_swap = outcome == column.labels[0]
    else:
        share = np.average(is_second, weights=weights)
        must_swap = not column.is_ordered and share >= CLEARLY_COMMONER
    if not must_swap:
        return column
    return replace(
        column,
        values=np.where(is_second, column.levels[0], column.levels[1]),
        labels=column.labels[::-1],
    )


def _has_value(data: Dataset, position: int, by_states: bool) -> NDArray[np.bool_]:
    if by_states:
        return (np.array(data.states[position]) != MISSING)[data.codes[position]]
    places, count = places_of(data, position)
    return places < count


def _design_effect(y: Floats, counts: Floats, case_weights: Floats) -> float:
    """What to divide uneven weights by, so that they add up to the information in the rows.

    It is sum(w² e²) / sum(w e²), for the residuals e about the mean (Rao and Scott, 1981). Where a
    rare outcome is kept whole and the rest are thinned, it is near 1: its cases still count once.
    """
    weights = counts * case_weights
    squares = ((y - np.average(y, axis=0, weights=weights)) ** 2).sum(axis=1) + 1e-12
    return float((weights * case_weights) @ squares / (weights @ squares))
