"""A category of many states as a few features, with no state pooled.

Such a column can tell about another only through that one's mean in each state. So its features
are the canonical variates of a one-way analysis of variance of the columns that differ most. With
K states and n rows, chance alone gives each a squared canonical correlation of (K - 1) / (n - 1).
Each is therefore shrunk, as a random effect is, until it has the adjusted value

    1 - (1 - r²) (n - 1) / (n - K).

Given these features, the other columns have their partial correlations within the states.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from sll_engine.regression.encoding import Encodings
from sll_engine.regression.linear import (
    Floats,
    cross_products,
    independent_whitener,
    standardized_chi_squared,
)
from sll_engine.regression.thinning import weights_of
from sll_engine.tables.dataset import places_of

LEAST_DEVIATE = 2.0  # of the test that a feature's mean differs among the states
LEAST_ROWS = 5  # in a state of another category, for its indicator to be tested
MOST_CELLS = 1 << 22  # in the table of two categories


@dataclass(frozen=True, order=True)
class _Partner:
    """One feature of another column, with a value for each place. The best sorts first."""

    tier: int
    minus_deviate: float
    name: str
    column: int = field(compare=False)
    values: Floats = field(compare=False)


def shrunk_scorings(encodings: Encodings, column: int, count: int) -> Floats:
    """[feature, state], with mean 0. A feature's variance is the share of it that is not noise."""
    data, totals = encodings.data, encodings[column].totals
    scorings = np.zeros((count, len(totals)))
    rows, between_df = float(totals.sum()), encodings[column].n_states - 1
    partners = sorted(_partners(encodings, column, count))[:count]
    if not partners or rows <= between_df + 2:
        return scorings

    states = places_of(data, column)[0]
    shares = np.where(states < len(totals), weights_of(data), 0) / rows
    features = np.column_stack([p.values[places_of(data, p.column)[0]] for p in partners])
    features -= shares @ features
    sums = [
        np.bincount(states, shares * feature, len(totals))[: len(totals)] for feature in features.T
    ]
    whitening = independent_whitener(cross_products(features, shares), 1e-9)
    root_shares = np.sqrt(np.where(totals > 0, totals / rows, 1))
    _, correlations, variates = np.linalg.svd(whitening @ sums / root_shares, full_matrices=False)

    squares = correlations.clip(1e-9, 1) ** 2
    adjusted = 1 - (1 - squares) * (rows - 1) / (rows - 1 - between_df)
    largest_by_chance = _largest_by_chance(between_df / rows, (len(squares) - 1) / rows)
    reliabilities = np.where(squares > largest_by_chance, adjusted / squares, 0).clip(0)
    scorings[: len(squares)] = variates / root_shares * np.sqrt(reliabilities)[:, None]
    return scorings


def _largest_by_chance(first: float, second: float) -> float:
    """Wachter's (1980) edge of the squared canonical correlations, for sizes as shares of rows."""
    first, second = min(first, 1), min(second, 1)
    return min((math.sqrt(first * (1 - second)) + math.sqrt(second * (1 - first))) ** 2, 0.999)


def _partners(encodings: Encodings, column: int, most: int) -> Iterator[_Partner]:
    """The features of other columns, each with the test of its means among this one's states."""
    data, totals = encodings.data, encodings[column].totals
    states, count = places_of(data, column)
    states = states.astype(np.intp)
    weights = np.where(states < count, weights_of(data), 0)
    rows, df = totals.sum(), np.array(encodings[column].n_states - 1.0)
    for other in range(len(data.names)):
        encoding = encodings[other]
        places, size = places_of(data, other)
        is_nominal = encoding.kind == "nominal"
        if other == column or (is_nominal and count * size > MOST_CELLS):
            continue
        own_totals = np.bincount(places, weights, size + 1)[:size]
        if not own_totals.any():
            continue
        if is_nominal:
            cells = np.bincount(states * (size + 1) + places, weights, (count + 1) * (size + 1))
            cells = cells.reshape(count + 1, size + 1)[:count, :size]
            means = own_totals / own_totals.sum()
            sums = cells - np.outer(cells.sum(axis=1), means)
            squares = np.where(own_totals >= LEAST_ROWS, own_totals * (1 - means), np.inf)
        else:
            centered = encoding.scores - np.average(encoding.scores, weights=own_totals)
            sums = np.bincount(states, weights * np.append(centered, 0)[places], count)[
                :count, None
            ]
            squares = np.array([own_totals @ centered**2])
        between = (sums**2 / totals.clip(1e-300)[:, None]).sum(axis=0)
        deviates = standardized_chi_squared(rows * between / (squares + 1e-12), df)
        for k in np.argsort(-deviates.round(6), kind="stable")[:most]:
            tier = _tier(deviates[k] > LEAST_DEVIATE, encoding.is_shrunk)
            if tier is not None and np.isfinite(squares[k]):
                values = (np.arange(size) == k) - means[k] if is_nominal else centered
                deviate = round(float(deviates[k]), 6)
                yield _Partner(tier, -deviate, data.names[other], other, np.append(values, 0))


def _tier(differs: bool, has_many_states: bool) -> int | None:
    """Another column of many states could fill every place, so it waits for the ordinary ones."""
    if has_many_states:
        return 1 if differs else None
    return 0 if differs else 2
