"""The conditional distribution of a target given another variable, in the strata of a set.

It holds only shares and means of groups of rows, so it can leave the machine in a hand-out.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sll_engine.regression.encoding import EncodedColumn, Encodings, Floats, column_of, quantiles
from sll_engine.regression.thinning import weights_of
from sll_engine.tables.columns.yes_no import yes_state
from sll_engine.tables.dataset import MISSING, Dataset

Codes = NDArray[np.intp]

FEWEST_ROWS = 5  # behind any bar
BARS_IN_GROUP = 4
MOST_BARS = 9  # in one view
MOST_GROUPS_TRIED = 24
MOST_OUTCOMES_TRIED = 6
CLEAR_CONTRAST = 1.25  # among so many groups, chance alone gives a contrast a little above 1
# Wide intervals overlap whatever is true, so level bars must also lie this close:
LEVEL_SHARES = 0.2
LEVEL_DEVIATIONS = 0.5  # of a continuous target
QUARTILES = [0.25, 0.5, 0.75]
ROWS_FOR_KNOTS = 60
Z_95 = 1.96


class Bar(NamedTuple):
    """A share or a mean, between the ends of its 95% interval."""

    value: float
    low: float
    high: float
    rows: float


class Group(NamedTuple):
    """One stratum of the conditioning set. None stands for too few rows to show."""

    states: tuple[str, ...]
    bars: tuple[Bar | None, ...]

    @property
    def can_compare(self) -> bool:
        return sum(map(bool, self.bars)) > 1

    @property
    def contrast(self) -> float:
        """Above 1, two of the intervals do not overlap."""
        bars = sorted(filter(None, self.bars))
        return max(
            (
                (b.value - a.value) / (a.high - a.value + b.value - b.low + 1e-12)
                for a, b in combinations(bars, 2)
            ),
            default=0.0,
        )

    @property
    def spread(self) -> float:
        values = [bar.value for bar in self.bars if bar]
        return max(values, default=0.0) - min(values, default=0.0)


@dataclass(frozen=True)
class View:
    """Stratified by the discrete members of `given`, and adjusted for the continuous ones."""

    given: tuple[str, ...]
    groups: tuple[Group, ...]
    all_groups: int
    level_spread: float

    @property
    def look(self) -> Literal["differ", "level", "unclear"]:
        if self.contrast > 1:
            return "differ"
        spreads = [group.spread for group in self.groups if group.can_compare]
        return "level" if spreads and max(spreads) <= self.level_spread else "unclear"

    @property
    def contrast(self) -> float:
        return max((group.contrast for group in self.groups), default=0.0)


@dataclass(frozen=True)
class Dependence:
    """The share of rows with the target in `state` or, if that is None, the target's mean."""

    state: str | None
    labels: tuple[str, ...]  # of the other variable's bars
    views: tuple[View, ...]
    determined: str | None  # one of the two, if it is a function of the last conditioning set


def dependence(
    data: Dataset,
    target: str,
    other: str,
    views: Sequence[Sequence[str]],
    encodings: Encodings | None = None,
) -> Dependence:
    """With `encodings`, each column is what the mixed score takes it for.

    Without, it is the states that BDeu and BIC count, of which a missing value is one.
    """
    columns = _Columns(data, encodings, {target, other}.union(*views))
    bars, labels = columns.bars_of(other)
    strata = [_Strata(columns, given) for given in views]
    determined = next((v for v in (other, target) if strata[-1].determine(v)), None)
    pictures = [
        Dependence(
            state,
            labels,
            tuple(each.view(y, state is not None, bars, len(labels)) for each in strata),
            determined,
        )
        for state, y in columns.outcomes(target)
    ]
    # A contrast under 1 is noise, and no ground for choosing the state to show.
    return max(pictures, key=lambda p: [max(view.contrast, 1) for view in reversed(p.views)])


class _Columns:
    def __init__(self, data: Dataset, encodings: Encodings | None, names: set[str]) -> None:
        self.data, self.weights = data, weights_of(data)
        self._counts_missing = encodings is None
        self._dates = {column.name for column in data.columns if column.kind in ("dates", "times")}
        self.encoded = {
            name: column_of(data, name, encodings.of(name), data.n_rows)
            for name in names
            if encodings is not None
        }

    def is_continuous(self, name: str) -> bool:
        return name in self.encoded and self.encoded[name].is_continuous

    def is_drawn_as_number(self, name: str) -> bool:
        """Dates and times are seconds here, so they are drawn by their bins, which have names."""
        return self.is_continuous(name) and name not in self._dates

    def discrete(self, name: str) -> EncodedColumn:
        if name in self.encoded and not self.is_continuous(name):
            return self.encoded[name]
        position = self.data.index(name)
        states, values = self.data.states[position], self.data.codes[position].astype(float)
        if not self._counts_missing and states[-1] == MISSING:
            states = states[:-1]
            values[values == len(states)] = np.nan
        is_ordered = self.is_continuous(name)
        return EncodedColumn(name, values, np.arange(len(states), dtype=float), states, is_ordered)

    def outcomes(self, name: str) -> list[tuple[str | None, Floats]]:
        """Its values, or the indicators of its commonest states. Of two states, one says it all."""
        if self.is_drawn_as_number(name):
            return [(None, self.encoded[name].values)]
        column = self.discrete(name)
        labels = dict(zip(column.levels, column.labels))
        levels = list(column.commonest(self.weights))
        if len(levels) == 2:
            yes = yes_state(column.labels)
            levels = [level for level in levels if labels[level] == yes] or levels[1:]
        return [
            (labels[level], np.where(column.known, column.values == level, np.nan))
            for level in levels[:MOST_OUTCOMES_TRIED]
        ]

    def bars_of(self, name: str) -> tuple[Codes, tuple[str, ...]]:
        """Each row's bar, or -1."""
        if self.is_drawn_as_number(name):
            return _ranges(self.encoded[name].values, self.weights)
        column = self.discrete(name)
        if not column.is_ordered or len(column.levels) <= BARS_IN_GROUP:
            column = column.pooled(BARS_IN_GROUP, self.weights)
            return np.where(column.known, _places(column), -1), column.labels
        runs = np.array_split(np.arange(len(column.levels)), BARS_IN_GROUP)
        bars = np.searchsorted([run[-1] for run in runs], _places(column))
        ends = (dict.fromkeys(column.labels[k] for k in (run[0], run[-1])) for run in runs)
        return np.where(column.known, bars, -1), tuple(map(" to ".join, ends))


def _places(column: EncodedColumn) -> Codes:
    """Each row's level by number. A missing value comes after the last."""
    return np.searchsorted(column.levels, column.values)


class _Strata:
    """The rows, grouped by the discrete members of a conditioning set."""

    def __init__(self, columns: _Columns, given: Sequence[str]) -> None:
        self._columns, self._given, self._weights = columns, tuple(given), columns.weights
        continuous = [columns.encoded[u] for u in given if columns.is_continuous(u)]
        self._covariates = [c.values if c.scores is None else c.scores for c in continuous]
        discrete = [columns.discrete(u) for u in given if not columns.is_continuous(u)]
        self._factors = [(_places(column), (*column.labels, MISSING)) for column in discrete]
        self._strata = np.zeros(columns.data.n_rows, np.intp)
        for places, labels in self._factors:
            self._strata = np.unique(self._strata * len(labels) + places, return_inverse=True)[1]

    def determine(self, name: str) -> bool:
        """Whether it is constant in each stratum, with the strata too full for that to be luck."""
        if not self._given or self._covariates or self._columns.is_continuous(name):
            return False
        column = self._columns.discrete(name)
        cells = self._strata * (len(column.levels) + 1) + _places(column)
        count = int(self._strata.max()) + 1
        return len(np.unique(cells)) == count and bool(self._weights.sum() >= FEWEST_ROWS * count)

    def view(self, y: Floats, is_share: bool, bars: Codes, size: int) -> View:
        strata, weights = self._strata, self._weights
        usable = (bars >= 0) & ~np.isnan(y) & (weights > 0)
        cells = (strata * size + bars)[usable]
        counts = np.bincount(cells, weights[usable], (strata.max() + 1) * size).reshape(-1, size)
        comparable = counts.sum(axis=1) - counts.max(axis=1)

        groups = {}
        for stratum in np.argsort(-comparable, kind="stable")[:MOST_GROUPS_TRIED]:
            if len(rows := np.flatnonzero(usable & (strata == stratum))):
                covariates = [values[rows] for values in self._covariates]
                own = _bars(y[rows], is_share, bars[rows], size, weights[rows], covariates)
                states = tuple(labels[places[rows[0]]] for places, labels in self._factors)
                groups[stratum] = Group(states, own)
        chosen = [k for k, group in groups.items() if group.can_compare] or list(groups)[:1]
        # The groups with most to compare, unless another shows what chance would not.
        chosen.sort(key=lambda k: -groups[k].contrast if groups[k].contrast > CLEAR_CONTRAST else 0)
        shown = tuple(groups[k] for k in sorted(chosen[: max(2, MOST_BARS // size)]))
        occupied = int((counts.sum(axis=1) > 0).sum())
        level = LEVEL_SHARES if is_share else LEVEL_DEVIATIONS * float(np.nanstd(y))
        return View(self._given, shown, occupied, level)


def _ranges(values: Floats, weights: Floats) -> tuple[Codes, tuple[str, ...]]:
    """Cut near the quartiles, at round numbers, which are nobody's own value."""
    known = ~np.isnan(values)
    ranked, cuts = np.unique(values[known]), quantiles(values, weights, QUARTILES)
    cuts = np.where(cuts == ranked[0], ranked[min(1, len(ranked) - 1)], cuts)
    gap = np.diff(np.unique([ranked[0], *cuts, ranked[-1]])).min(initial=np.inf)
    digits = 1 - int(np.floor(np.log10(gap / 2))) if np.isfinite(gap) else 0
    cuts = np.unique(np.round(cuts, digits))
    texts = [f"{cut:,.{max(digits, 0)}f}" for cut in cuts]
    texts = [text.rstrip("0").rstrip(".") if "." in text else text for text in texts]
    middles = [f"{low} to {high}" for low, high in pairwise(texts)]
    bars = np.where(known, np.searchsorted(cuts, values, side="right"), -1)
    return bars, (f"under {texts[0]}", *middles, f"{texts[-1]} and up")


def _bars(
    y: Floats, is_share: bool, bars: Codes, size: int, weights: Floats, covariates: Sequence[Floats]
) -> tuple[Bar | None, ...]:
    rows = np.bincount(bars, weights, size)
    # A table of counts has few lines and many rows, but a mean must not be one line's value.
    enough = (rows >= FEWEST_ROWS) & (is_share | (np.bincount(bars, None, size) >= FEWEST_ROWS))
    if covariates:
        means, errors = _adjusted_means(y, bars, size, weights, covariates)
    else:
        means = np.bincount(bars, weights * y, size) / np.maximum(rows, 1e-12)
        squares = np.bincount(bars, weights * (y - means[bars]) ** 2, size)
        errors = np.sqrt(squares) / np.maximum(rows - 1, 1)
    lows, highs = means - Z_95 * errors, means + Z_95 * errors
    if is_share:
        means = means.clip(0, 1)
        low, high = wilson(means, np.maximum(rows, 1))
        lows, highs = (
            (np.minimum(lows, low), np.maximum(highs, high)) if covariates else (low, high)
        )
        lows, highs = lows.clip(0, 1), highs.clip(0, 1)
    return tuple(
        Bar(*map(float, parts)) if shown else None
        for shown, *parts in zip(enough, means, lows, highs, rows)
    )


def wilson(shares: Any, rows: Any) -> tuple[Any, Any]:
    """Wilson's (1927) 95% score interval of a share, or of an array of them."""
    pull = Z_95**2 / rows
    middle = (shares + pull / 2) / (1 + pull)
    half = np.sqrt(pull * shares * (1 - shares) + pull**2 / 4) / (1 + pull)
    return middle - half, middle + half


def _adjusted_means(
    y: Floats, bars: Codes, size: int, weights: Floats, covariates: Sequence[Floats]
) -> tuple[Floats, Floats]:
    """Adjusted means of an analysis of covariance, with a linear spline in each covariate."""
    splines = np.column_stack(
        [column for values in covariates for column in _linear_spline(values)]
    )
    splines -= np.average(splines, axis=0, weights=weights)
    design = np.column_stack([np.eye(size)[bars], splines])
    inverse = np.linalg.pinv(design.T @ (design * weights[:, None]), 1e-10, hermitian=True)
    fit = inverse @ (design.T @ (weights * y))
    residual_df = max(weights.sum() - np.linalg.matrix_rank(inverse), 1)
    variance = weights @ (y - design @ fit) ** 2 / residual_df
    return fit[:size], np.sqrt(variance * inverse.diagonal()[:size].clip(0))


def _linear_spline(values: Floats) -> list[Floats]:
    """A truncated-power basis with knots at the quartiles, and an indicator of missing values."""
    missing = np.isnan(values)
    if missing.all():
        return [np.zeros(len(values))]
    known = values[~missing]
    scaled = np.where(missing, 0, (values - np.median(known)) / (known.std() or 1))
    basis = [scaled, missing.astype(float)]
    if len(known) > ROWS_FOR_KNOTS:
        knots = np.unique(np.quantile(scaled[~missing], QUARTILES))
        basis += [np.maximum(scaled - knot, 0) for knot in knots]
    return basis
