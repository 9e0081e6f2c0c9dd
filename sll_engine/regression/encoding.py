"""A column as the predictor and the plots see it: a value for each row, and its kind of order."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sll_engine.tables.dataset import MISSING, Dataset

Floats = NDArray[np.float64]

MOST_LEVELS = 12  # a column with more ordered values is an amount
MOST_STATES = 40
_PAIRS = {
    *[
        ("no", "yes"),
        ("n", "y"),
        ("false", "true"),
        ("absent", "present"),
        ("negative", "positive"),
    ],
    *[("low", "high"), ("low", "normal"), ("normal", "high")],
}


@dataclass(frozen=True, eq=False)
class EncodedColumn:
    """`values` is NaN for a blank. `labels` name the `levels`; both are empty for an amount."""

    name: str
    values: Floats
    levels: Floats
    labels: tuple[str, ...]
    is_ordered: bool
    is_date: bool = False

    @property
    def is_continuous(self) -> bool:
        return not self.labels

    @property
    def known(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.values)

    @cached_property
    def span(self) -> float:
        return float(np.nanmax(self.values) - np.nanmin(self.values))

    def commonest(self, weights: Floats, least: float = 0) -> Floats:
        """The levels with at least so much weight, commonest first."""
        totals = weights @ (self.values[:, None] == self.levels)
        order = np.argsort(-totals, kind="stable")
        return self.levels[order[totals[order] >= least]]

    def as_continuous(self) -> EncodedColumn:
        return replace(self, levels=np.empty(0), labels=())


def column_of(data: Dataset, name: str, weights: Floats, *, is_date: bool = False) -> EncodedColumn:
    k = data.index(name)
    if (scale := data.scale(k)) is None:
        return as_category(data, name, weights, MOST_STATES)
    values = scale.values()
    if len(finite := values[np.isfinite(values)]) == 0:
        return as_category(data, name, weights, MOST_STATES)
    values = values.clip(finite.min(), finite.max())
    levels, first = np.unique(values, return_index=True)
    levels, first = levels[~np.isnan(levels)], first[~np.isnan(levels)]
    if len(levels) > MOST_LEVELS or (is_date and len(levels) > 1):
        return EncodedColumn(name, values, np.empty(0), (), True, is_date)
    labels = [data.states[k][code] for code in data.codes[k, first]]
    if len(set(labels)) < len(labels):  # the states are bins
        labels = [f"{level:.10g}" for level in levels]
    return EncodedColumn(name, values, levels, tuple(labels), True)


def as_category(data: Dataset, name: str, weights: Floats, most: int) -> EncodedColumn:
    """By its states alone. Beyond `most` of them, the rarest are pooled."""
    k = data.index(name)
    states = data.states[k]
    totals = np.bincount(data.codes[k], weights, len(states))
    seen = [s for s in np.flatnonzero(totals).tolist() if states[s] != MISSING]
    lookup, pooled = np.full(len(states), np.nan), []
    if len(seen) > most:
        by_size = sorted(seen, key=lambda s: -totals[s])
        seen, pooled = sorted(by_size[: most - 1]), by_size[most - 1 :]
    is_ordered = len(seen) == 2 and _is_rising(states[seen[1]], states[seen[0]])
    if is_ordered:
        seen.reverse()
    is_ordered |= len(seen) == 2 and _is_rising(states[seen[0]], states[seen[1]])
    lookup[seen], lookup[pooled] = range(len(seen)), len(seen)
    labels = [states[s] for s in seen] + [f"({len(pooled)} others)"] * bool(pooled)
    if not labels:
        return EncodedColumn(name, np.zeros(data.n_rows), np.zeros(1), (MISSING,), False)
    levels = np.arange(len(labels), dtype=float)
    return EncodedColumn(name, lookup[data.codes[k]], levels, tuple(labels), is_ordered)


def _is_rising(first: str, second: str) -> bool:
    try:
        return float(first) < float(second)
    except ValueError:
        return (first.casefold(), second.casefold()) in _PAIRS


def quantiles(values: Floats, weights: Floats, shares: Floats | list[float]) -> Floats:
    """Of the values that are not blank. Each is a value that occurs."""
    known = ~np.isnan(values)
    order = np.argsort(values[known])
    reached = weights[known][order].cumsum()
    places = np.searchsorted(reached, np.asarray(shares) * reached[-1])
    return values[known][order][places.clip(max=len(order) - 1)]


def winsorizing_bounds(values: Floats, weights: Floats) -> tuple[float, float]:
    """The bounds to which wild values are pulled in, so that one slip cannot decide a fit."""
    tail = max(0.01, min(1.5 / max(weights.sum(), 1), 0.1))
    least, low, high, most = quantiles(values, weights, [0, tail, 1 - tail, 1]).tolist()
    reach = 1.5 * (high - low) or np.inf
    return max(least, low - reach), min(most, high + reach)
