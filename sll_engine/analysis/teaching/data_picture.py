"""A small picture of how one variable goes with another, alone and with others held fixed.

It holds only shares and averages of groups of rows, so it can leave the machine in a hand-out.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sll_engine.tables.dataset import Dataset

Floats = NDArray[np.float64]
Codes = NDArray[np.intp]

FEWEST_ROWS = 5  # behind any bar
MOST_STATES = 4
AMOUNT_BARS = 4
MOST_BARS = 9  # in one view
MOST_GROUPS_TRIED = 24
CLEAR_CONTRAST = 1.25  # among so many groups, chance alone gives a contrast a little above 1
# Wide intervals overlap whatever is true, so level bars must also lie this close:
LEVEL_SHARES = 0.2
LEVEL_DEVIATIONS = 0.5  # of a continuous target
Z_95 = 1.96
_USUAL_OUTCOMES = ("yes", "true", "1")


class Bar(NamedTuple):
    """A share or an average, between the ends of its 95% interval."""

    value: float
    low: float
    high: float
    rows: float


class Group(NamedTuple):
    """Rows that agree on the categories held fixed. None stands for too few rows to show."""

    states: tuple[str, ...]
    bars: tuple[Bar | None, ...]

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
    """The rows are split by the categories in `given`, and adjusted for its amounts."""

    given: tuple[str, ...]
    groups: tuple[Group, ...]
    all_groups: int
    level_spread: float

    @property
    def look(self) -> Literal["differ", "level", "unclear"]:
        if self.contrast > 1:
            return "differ"
        spreads = [group.spread for group in self.groups if sum(map(bool, group.bars)) > 1]
        return "level" if spreads and max(spreads) <= self.level_spread else "unclear"

    @property
    def contrast(self) -> float:
        return max((group.contrast for group in self.groups), default=0.0)


@dataclass(frozen=True)
class Dependence:
    """The share of rows with the target in `state` or, if that is None, the target's average."""

    state: str | None
    labels: tuple[str, ...]  # of the other variable's bars
    views: tuple[View, ...]
    determined: str | None  # one of the two, if it is a function of the last conditioning set


def dependence(
    data: Dataset, target: str, other: str, views: Sequence[Sequence[str]], *, amounts: bool
) -> Dependence:
    """With `amounts`, numbers count as numbers; without, as the bins that BDeu and BIC see."""
    table = _Table(data, amounts)
    bars, labels = table.bars_of(other, target)
    if (values := table.drawn_amount(target)) is not None:
        outcomes: list[tuple[str | None, Floats]] = [(None, values)]
    else:
        outcomes = [*table.indicators(target)]
    determined = next((v for v in (other, target) if table.determines(views[-1], v)), None)
    pictures = [
        Dependence(
            state,
            labels,
            tuple(table.view(y, state is not None, bars, len(labels), given) for given in views),
            determined,
        )
        for state, y in outcomes
    ]
    # A contrast under 1 is noise, and no ground for choosing the state to show.
    return max(pictures, key=lambda p: [max(view.contrast, 1) for view in reversed(p.views)])


class _Table:
    def __init__(self, data: Dataset, amounts: bool) -> None:
        self.data, self.amounts = data, amounts
        self.weights = np.ones(data.n_rows) if data.weights is None else data.weights

    def amount(self, name: str) -> Floats | None:
        scale = self.data.scale(self.data.index(name)) if self.amounts else None
        is_amount = scale is not None and scale.kind == "amount" and len(scale.levels) > MOST_STATES
        return scale.values() if scale is not None and is_amount else None

    def drawn_amount(self, name: str) -> Floats | None:
        """Dates and times are seconds here, so they are drawn by their bins, which have names."""
        kinds = [column.kind for column in self.data.columns if column.name == name]
        return None if kinds in (["dates"], ["times"]) else self.amount(name)

    def category(self, name: str) -> tuple[Codes, tuple[str, ...]]:
        position = self.data.index(name)
        return self.data.codes[position].astype(np.intp), self.data.states[position]

    def indicators(self, name: str) -> list[tuple[str, Floats]]:
        """For the commonest states. Of two, one says it all."""
        codes, states = self.category(name)
        order = list(np.argsort(-np.bincount(codes, self.weights, len(states)), kind="stable"))
        if len(states) == 2:
            order = [k for k in order if states[k].lower() in _USUAL_OUTCOMES][:1] or order[1:]
        return [(states[k], (codes == k).astype(float)) for k in order[: MOST_STATES + 2]]

    def bars_of(self, name: str, target: str) -> tuple[Codes, tuple[str, ...]]:
        """Each row's bar, or -1."""
        if (values := self.drawn_amount(name)) is not None:
            return _ranges(values, self.weights)
        codes, states = self.category(name)
        if len(states) <= MOST_STATES:
            return codes, states
        # The states in which the target is most unlike itself keep a bar of their own.
        theirs, their_states = self.category(target)
        cells = len(states) * len(their_states)
        counts = np.bincount(codes * len(their_states) + theirs, self.weights, cells)
        counts = counts.reshape(len(states), -1)
        expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
        oddness = ((counts - expected) ** 2 / (expected + 1)).sum(axis=1)
        own = np.sort(np.argsort(-oddness, kind="stable")[: MOST_STATES - 1])
        places = np.full(len(states), len(own))
        places[own] = range(len(own))
        return places[codes], (*(states[k] for k in own), "the rest")

    def strata(self, names: Sequence[str]) -> Codes:
        """Each row's combination of states, numbered from 0."""
        strata = np.zeros(self.data.n_rows, np.intp)
        for codes, states in map(self.category, names):
            strata = np.unique(strata * len(states) + codes, return_inverse=True)[1]
        return strata

    def determines(self, given: Sequence[str], name: str) -> bool:
        """Whether it is constant in each stratum, with the strata too full for that to be luck."""
        if not given or any(self.amount(u) is not None for u in (*given, name)):
            return False
        counted = self.weights > 0
        coarse, fine = (len(np.unique(self.strata(by)[counted])) for by in (given, [*given, name]))
        return coarse == fine and bool(self.weights.sum() >= FEWEST_ROWS * coarse)

    def view(self, y: Floats, is_share: bool, bars: Codes, size: int, given: Sequence[str]) -> View:
        covariates = {u: values for u in given if (values := self.amount(u)) is not None}
        categories = [self.category(u) for u in given if u not in covariates]
        usable = (bars >= 0) & ~np.isnan(y) & (self.weights > 0)
        strata = self.strata([u for u in given if u not in covariates])
        cells = (strata * size + bars)[usable]
        counts = np.bincount(cells, self.weights[usable], (strata.max() + 1) * size)
        counts = counts.reshape(-1, size)
        comparable = counts.sum(axis=1) - counts.max(axis=1)

        groups = []
        for stratum in np.argsort(-comparable, kind="stable")[:MOST_GROUPS_TRIED]:
            if len(rows := np.flatnonzero(usable & (strata == stratum))):
                held = [values[rows] for values in covariates.values()]
                own = _bars(y[rows], is_share, bars[rows], size, self.weights[rows], held)
                groups.append(Group(tuple(s[codes[rows[0]]] for codes, s in categories), own))
        groups = [group for group in groups if sum(map(bool, group.bars)) > 1] or groups[:1]
        # The groups with most to compare, unless another shows what chance would not.
        groups.sort(key=lambda group: -group.contrast if group.contrast > CLEAR_CONTRAST else 0)
        shown = sorted(
            groups[: max(2, MOST_BARS // size)],
            key=lambda group: [s.index(own) for (_, s), own in zip(categories, group.states)],
        )
        occupied = int((counts.sum(axis=1) > 0).sum())
        level = LEVEL_SHARES if is_share else LEVEL_DEVIATIONS * float(np.nanstd(y))
        return View(tuple(given), tuple(shown), occupied, level)


def _ranges(values: Floats, weights: Floats) -> tuple[Codes, tuple[str, ...]]:
    """About equally full, and cut at round numbers, which are nobody's own value."""
    known = ~np.isnan(values)
    order = np.argsort(values[known], kind="stable")
    ranked, shares = values[known][order], np.cumsum(weights[known][order])
    cuts = ranked[np.searchsorted(shares, shares[-1] * np.arange(1, AMOUNT_BARS) / AMOUNT_BARS)]
    cuts = np.where(cuts == ranked[0], ranked[ranked > ranked[0]].min(initial=ranked[-1]), cuts)
    gap = np.diff(np.unique([ranked[0], *cuts, ranked[-1]])).min(initial=np.inf)
    digits = 1 - int(np.floor(np.log10(gap / 2))) if np.isfinite(gap) else 0
    cuts = np.unique(np.round(cuts, digits))
    texts = [f"{cut:,.{max(digits, 0)}f}" for cut in cuts]
    texts = [text.rstrip("0").rstrip(".") if "." in text else text for text in texts]
    middles = [f"{low} to {high}" for low, high in pairwise(texts)]
    bars = np.where(known, np.searchsorted(cuts, values, side="right"), -1)
    return bars, (f"under {texts[0]}", *middles, f"{texts[-1]} and up")


def _bars(
    y: Floats, is_share: bool, bars: Codes, size: int, weights: Floats, held: Sequence[Floats]
) -> tuple[Bar | None, ...]:
    rows = np.bincount(bars, weights, size)
    # A table of counts has few lines and many rows, but an average must not be one line's value.
    enough = (rows >= FEWEST_ROWS) & (is_share | (np.bincount(bars, None, size) >= FEWEST_ROWS))
    if held:
        means, errors = _adjusted_means(y, bars, size, weights, held)
    else:
        means = np.bincount(bars, weights * y, size) / np.maximum(rows, 1e-12)
        squares = np.bincount(bars, weights * (y - means[bars]) ** 2, size)
        errors = np.sqrt(squares) / np.maximum(rows - 1, 1)
    lows, highs = means - Z_95 * errors, means + Z_95 * errors
    if is_share:
        means = means.clip(0, 1)
        low, high = wilson(means, np.maximum(rows, 1))
        lows, highs = (np.minimum(lows, low), np.maximum(highs, high)) if held else (low, high)
        lows, highs = lows.clip(0, 1), highs.clip(0, 1)
    return tuple(
        Bar(*map(float, parts)) if shown else None
        for shown, *parts in zip(enough, means, lows, highs, rows)
    )


def wilson(shares: Any, rows: Any) -> tuple[Any, Any]:
    """The ends of the 95% interval of a share, or of an array of them."""
    pull = Z_95**2 / rows
    middle = (shares + pull / 2) / (1 + pull)
    half = np.sqrt(pull * shares * (1 - shares) + pull**2 / 4) / (1 + pull)
    return middle - half, middle + half


def _adjusted_means(
    y: Floats, bars: Codes, size: int, weights: Floats, held: Sequence[Floats]
) -> tuple[Floats, Floats]:
    """Least squares on the bars and a curve in each amount, read off at the amounts' averages."""
    curves = np.column_stack([column for values in held for column in _curve(values)])
    curves -= np.average(curves, axis=0, weights=weights)
    design = np.column_stack([np.eye(size)[bars], curves])
    inverse = np.linalg.pinv(design.T @ (design * weights[:, None]), 1e-10, hermitian=True)
    fit = inverse @ (design.T @ (weights * y))
    spare = max(weights.sum() - np.linalg.matrix_rank(inverse), 1)
    variance = weights @ (y - design @ fit) ** 2 / spare
    return fit[:size], np.sqrt(variance * inverse.diagonal()[:size].clip(0))


def _curve(values: Floats) -> list[Floats]:
    """A line that may bend at the quartiles, and a step for the rows with no value."""
    blank = np.isnan(values)
    if blank.all():
        return [np.zeros(len(values))]
    known = values[~blank]
    scaled = np.where(blank, 0, (values - np.median(known)) / (known.std() or 1))
    knots: Any = (
        np.unique(np.quantile(scaled[~blank], [0.25, 0.5, 0.75])) if len(known) > 60 else []
    )
    return [scaled, blank.astype(float), *(np.maximum(scaled - knot, 0) for knot in knots)]
