"""What each column is: the one decision that the learner, the report and what-if all read.

| Question | Answer |
|---|---|
| Kind | Nominal, ordinal or continuous. Whole numbers that may be codes are judged by `codes.py`. |
| Transform | None, or normal scores where the values are skewed or have outliers |
| Rare states | Past `MOST_FIXED_STATES`, the states' effects are shrunk as random effects |
| Missing values | A row with no value, which includes an unranked answer such as "don't know" |

Each depends on the rows' content and weights alone. The reading options `kinds` and `orders`
overrule a guess.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from sll_engine.regression.codes import is_named_as_nominal, order_is_refuted
from sll_engine.regression.linear import Floats as Floats
from sll_engine.regression.linear import cross_products, independent_whitener
from sll_engine.regression.linear import quantiles as quantiles
from sll_engine.regression.thinning import thinned, weights_of
from sll_engine.tables.columns.yes_no import yes_state
from sll_engine.tables.dataset import MISSING, Dataset, places_of

Kind = Literal["nominal", "ordinal", "continuous"]
Transform = Literal["none", "normal scores"]

MOST_LEVELS = 12  # a column with more ordered values is continuous
MOST_FIXED_STATES = 32
# A column keeps its own values within these bounds, or within three standard errors of normal.
MOST_SKEW = 0.5
MOST_EXCESS_KURTOSIS = 1.0
# Codes are judged against every other column, which a wider table cannot afford.
MOST_COLUMNS_FOR_CODES = 400
ROWS_FOR_CODES = 20_000
WINSORIZED_TAIL = 0.01
WINSORIZED_REACH = 1.5  # times the span between the tails
_LOW_AND_HIGH = {("low", "high"), ("low", "normal"), ("normal", "high")}


@dataclass(frozen=True, eq=False)
class Encoding:
    """One column. `is_guess` marks whole numbers whose order was accepted or refused for the user.

    `totals` has the weight at each level or in each state, of which `n_states` occur. `scores` has
    the value of each level on the scale of the models, with mean 0 and variance 1.
    """

    kind: Kind
    transform: Transform
    totals: Floats
    n_states: int
    scores: Floats
    has_missing: bool
    is_guess: bool = False

    @property
    def is_shrunk(self) -> bool:
        return self.kind == "nominal" and self.n_states > MOST_FIXED_STATES


class Encodings:
    """The encoding of each column of a table, by position. Each is made when first asked for.

    The column `groups` names the rows' groups, and so is nominal whatever it holds.
    """

    def __init__(self, data: Dataset, groups: str | None = None) -> None:
        self.data = data
        self._groups = groups
        self._as_read: dict[int, Encoding] = {}
        self._decided: dict[int, Encoding] = {}

    def __getitem__(self, position: int) -> Encoding:
        if position not in self._decided:
            self._decided[position] = self._decide(position)
        return self._decided[position]

    def of(self, name: str) -> Encoding:
        return self[self.data.index(name)]

    def _decide(self, position: int) -> Encoding:
        encoding, scale = self._read(position), self.data.scale(position)
        if self.data.names[position] == self._groups:
            return replace(encoding, kind="nominal", transform="none")
        if scale is None or not scale.may_be_codes or encoding.kind == "nominal":
            return encoding
        is_named = is_named_as_nominal(self.data.names[position])
        if is_named or self._has_no_order(position):
            return replace(encoding, kind="nominal", transform="none", is_guess=True)
        return replace(encoding, is_guess=scale.kind == "ordered")

    def _read(self, position: int) -> Encoding:
        """As the reader left the column, before any codes are judged."""
        if position not in self._as_read:
            places, count = places_of(self.data, position)
            totals = np.bincount(places, self.data.weights, count + 1).astype(float)
            totals, has_missing = totals[:count], bool(totals[count])
            seen, scale = int(np.count_nonzero(totals)), self.data.scale(position)
            if scale is None or seen < 2:
                encoding = Encoding("nominal", "none", totals, seen, np.empty(0), has_missing)
            else:
                kind: Kind = "continuous" if seen > MOST_LEVELS else "ordinal"
                transform, scores = _scores(scale.levels, totals)
                encoding = Encoding(kind, transform, totals, seen, scores, has_missing)
            self._as_read[position] = encoding
        return self._as_read[position]

    def _has_no_order(self, position: int) -> bool:
        if len(self.data.names) > MOST_COLUMNS_FOR_CODES:
            return False
        rows, features, owners = self._features
        places, count = places_of(rows, position)
        weighted = ((places == np.arange(count)[:, None]) * weights_of(rows)).astype(np.float32)
        is_other = owners != position
        sums = (weighted @ features)[:, is_other].astype(float)
        starts = np.flatnonzero(np.diff(owners[is_other], prepend=-1, append=-1))
        totals = weighted.sum(axis=1, dtype=float)
        return order_is_refuted(self._read(position).scores, totals, sums, starts)

    @cached_property
    def _features(self) -> tuple[Dataset, NDArray[np.float32], NDArray[np.intp]]:
        """Some rows, [row, feature] whitened within each column, and each feature's column."""
        rows = thinned(self.data, ROWS_FOR_CODES)
        weights, blocks = weights_of(rows), []
        for position in range(len(rows.names)):
            encoding = self._read(position)
            places, count = places_of(rows, position)
            totals = np.bincount(places, weights, count + 1)[:count]
            if encoding.is_shrunk or not totals.any():
                table = np.zeros((count, 0))
            elif encoding.kind == "nominal":
                table = (np.arange(count)[:, None] == np.flatnonzero(totals)).astype(float)
            else:
                table = encoding.scores[:, None]
            if table.size:
                table = table - totals @ table / totals.sum()
                covariance = cross_products(table, totals / weights.sum())
                table = table @ independent_whitener(covariance, 1e-6).T
            blocks.append(np.pad(table, ((0, 1), (0, 0))).astype(np.float32)[places])
        owners = np.arange(len(blocks)).repeat([block.shape[1] for block in blocks])
        return rows, np.hstack(blocks), owners


def _scores(levels: Floats, totals: Floats) -> tuple[Transform, Floats]:
    """The levels themselves if they are near enough to normal, and else normal scores.

    The normal score of a level is the normal quantile at its mid-rank (van der Waerden, 1952).
    """
    rows = float(totals.sum())
    shares = totals / rows
    span = float(levels[-1]) - float(levels[0])
    if math.isfinite(span):
        values = _standardized((levels - levels[0]) / span, shares)
        cubes = shares * values * values * values
        skew_error = math.sqrt(6 / rows)  # that of the kurtosis is twice this
        is_symmetric = abs(cubes.sum()) < max(MOST_SKEW, 3 * skew_error)
        has_light_tails = cubes @ values - 3 < max(MOST_EXCESS_KURTOSIS, 6 * skew_error)
        if is_symmetric and has_light_tails:
            return "none", values
    from scipy.special import ndtri  # slow to import

    mid_ranks = np.clip(shares.cumsum() - shares / 2, 1e-12, 1 - 1e-12)
    return "normal scores", _standardized(ndtri(mid_ranks), shares)


def _standardized(values: Floats, shares: Floats) -> Floats:
    centered = values - shares @ values
    return centered / max(math.sqrt(shares @ (centered * centered)), 1e-150)


@dataclass(frozen=True, eq=False)
class EncodedColumn:
    """A column's rows in the user's units, with NaN for a missing value.

    `labels` name the `levels`; both are empty for a continuous column. `scores` are the rows on the
    scale of the models, where that is not their own. `n_pooled` states share the last level, which
    happens only past a cap on states.
    """

    name: str
    values: Floats
    levels: Floats
    labels: tuple[str, ...]
    is_ordered: bool
    is_date: bool = False
    is_guess: bool = False
    scores: Floats | None = None
    n_pooled: int = 0

    @property
    def is_continuous(self) -> bool:
        return not self.labels

    @property
    def known(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.values)

    @cached_property
    def span(self) -> float:
        return float(np.nanmax(self.values) - np.nanmin(self.values))

    def totals(self, weights: Floats) -> Floats:
        """The weight at each level."""
        return np.bincount(self._places, weights, len(self.levels) + 1)[:-1].astype(float)

    def commonest(self, weights: Floats, least: float = 0) -> Floats:
        """The levels with at least so much weight, commonest first.

        Of two that tie, the one met first in the rows leads, so that their names play no part.
        """
        totals = self.totals(weights)
        first_rows = np.full(len(self.levels) + 1, len(weights))
        np.minimum.at(first_rows, self._places, np.arange(len(weights)))
        order = np.lexsort((first_rows[:-1], -totals.round(9)))
        return self.levels[order[totals[order] >= least]]

    def pooled(self, most_states: int, weights: Floats) -> EncodedColumn:
        """Beyond `most_states` levels, the rarest share the last."""
        if len(self.levels) <= most_states:
            return self
        kept = np.flatnonzero(np.isin(self.levels, self.commonest(weights)[: most_states - 1]))
        lookup = np.append(np.full(len(self.levels), float(len(kept))), np.nan)
        lookup[kept] = range(len(kept))
        n_pooled = len(self.levels) - len(kept)
        labels = (*(self.labels[k] for k in kept), f"({n_pooled} others)")
        values, levels = lookup[self._places], np.arange(len(labels), dtype=float)
        return replace(self, values=values, levels=levels, labels=labels, n_pooled=n_pooled)

    def as_continuous(self) -> EncodedColumn:
        return replace(self, levels=np.empty(0), labels=())

    @cached_property
    def _places(self) -> NDArray[np.intp]:
        return np.searchsorted(self.levels, self.values)


def column_of(
    data: Dataset, name: str, encoding: Encoding, most_states: int, *, is_date: bool = False
) -> EncodedColumn:
    """`data` has some of the rows of the table for which the encoding was decided."""
    position = data.index(name)
    scale = data.scale(position)
    if scale is None or encoding.n_states < 2:
        return column_of_states(data, name, most_states)
    places, first_rows = np.unique(scale.places, return_index=True)
    first_rows, places = first_rows[places < len(scale.levels)], places[places < len(scale.levels)]
    finite = scale.levels[places][np.isfinite(scale.levels[places])]
    if len(finite) == 0:
        return column_of_states(data, name, most_states)
    values = scale.values().clip(finite.min(), finite.max())
    scores = None
    if encoding.transform != "none":
        scores = np.append(encoding.scores, np.nan)[scale.places]
    column = EncodedColumn(name, values, np.empty(0), (), True, is_date, encoding.is_guess, scores)
    if encoding.kind == "continuous" or (is_date and len(places) > 1):
        return column
    levels, distinct = np.unique(values[first_rows], return_index=True)
    labels = [data.states[position][code] for code in data.codes[position, first_rows[distinct]]]
    if scale.kind == "amount" and len(set(labels)) < len(labels):  # the states are bins
        labels = [f"{level:.10g}" for level in levels]
    return replace(
        column, levels=levels, labels=tuple(labels), is_ordered=encoding.kind == "ordinal"
    )


def column_of_states(data: Dataset, name: str, most_states: int) -> EncodedColumn:
    """By its states alone. Beyond `most_states`, the rarest are pooled."""
    position = data.index(name)
    states, codes = data.states[position], data.codes[position]
    totals = np.bincount(codes, data.weights, len(states))
    seen = [s for s in np.flatnonzero(totals).tolist() if states[s] != MISSING]
    if not seen:
        return EncodedColumn(name, np.zeros(data.n_rows), np.zeros(1), (MISSING,), False)
    higher = _higher_state([states[s] for s in seen])
    if higher == states[seen[0]]:
        seen.reverse()
    lookup = np.full(len(states), np.nan)
    lookup[seen] = range(len(seen))
    labels = tuple(states[s] for s in seen)
    levels = np.arange(len(labels), dtype=float)
    column = EncodedColumn(name, lookup[codes], levels, labels, is_ordered=higher is not None)
    return column.pooled(most_states, weights_of(data))


def _higher_state(states: list[str]) -> str | None:
    """Of two states with an order, the one that means yes, high or the larger number."""
    if len(states) != 2:
        return None
    for low, high in states, states[::-1]:
        try:
            if float(low) < float(high):
                return high
        except ValueError:
            if (low.casefold(), high.casefold()) in _LOW_AND_HIGH:
                return high
    return yes_state(states)


def winsorizing_bounds(values: Floats, weights: Floats) -> tuple[float, float]:
    """The bounds to which wild values are moved, so that one slip cannot decide a fit."""
    more_than_one_row = min(1.5 / max(weights.sum(), 1), 0.1)
    tail = max(WINSORIZED_TAIL, more_than_one_row)
    least, low, high, most = quantiles(values, weights, [0, tail, 1 - tail, 1]).tolist()
    reach = WINSORIZED_REACH * (high - low) or np.inf
    return max(least, low - reach), min(most, high + reach)
