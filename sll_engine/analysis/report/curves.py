"""The target against one column, with a model's other columns held as they are in the rows."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from sll_engine.regression.encoding import EncodedColumn, Floats, quantiles
from sll_engine.regression.model import AdditiveModel

Trend = Literal["up", "down", "mixed", "flat"]

POINTS = 17
MOST_STATES = 10
MOST_SPLITS = 3
BAND = 1.96  # standard errors, for 95%
LEAST_BLANKS = 5
RARE = 0.02
# A turn counts if it is this many standard errors, and this share of the move the other way.
SURE_TURN, LARGE_TURN = 2.5, 0.25


@dataclass(frozen=True, eq=False)
class Curve:
    """The mean of the target, or the chance of each state, at each of the column's values `at`.

    `middle`, `low` and `high` are [point, series]; of two states only the second is a series. The
    band is 95% at each point. `at` ends in NaN where the column has blanks. The trend rests on the
    `common` points, which leave out blanks and rare states.
    """

    column: EncodedColumn
    at: Floats
    middle: Floats
    low: Floats
    high: Floats
    common: NDArray[np.bool_]
    trend: Trend | None


def curve_of(model: AdditiveModel, name: str, fixed: Mapping[str, float] | None = None) -> Curve:
    """Every row is given each value in turn, and the predictions are averaged.

    `fixed` gives other columns one value in every row.
    """
    sample, column = model.sample, model.sample.basis(name).column
    at, shares = _points(model, name), model.weights / model.weights.sum()
    features, fixed = model.features(), fixed or {}
    terms = [term for term in model.terms if {name, *fixed}.intersection(term.names)]
    means, slopes, levels = [], [], []
    for value in at:
        for term in terms:
            features[:, model.spans[term]] = np.hstack(model.blocks(term, {**fixed, name: value}))
        guess = model.predict(features)
        means.append(shares @ guess)
        slopes.append(_slopes(guess, shares, features, sample.is_continuous))
        levels.append(guess @ _steps(guess))
    middle, slope = np.array(means), np.array(slopes)
    error = np.sqrt(((slope @ model.covariance) * slope).sum(axis=2).clip(0))
    trend, common = None, ~np.isnan(at)
    if np.count_nonzero(usual := np.isin(at, column.commonest(shares, RARE))) > 1:
        common = usual
    if column.is_ordered and (sample.target.is_ordered or len(sample.target.levels) == 2):
        moves = np.einsum("psw,s->pw", slope[common], _steps(middle))
        trend = _trend(np.array(levels)[common], shares, moves @ model.covariance @ moves.T)
    if sample.is_continuous:
        middle, reach = sample.center + sample.spread * middle, BAND * sample.spread * error
        return Curve(column, at, middle, middle - reach, middle + reach, common, trend)
    # On the scale of odds, so that a band stays between 0 and 1.
    middle = middle.clip(1e-9, 1 - 1e-9)
    odds, factor = middle / (1 - middle), np.exp((BAND * error / (middle - middle**2)).clip(0, 30))
    low, high = odds / (odds + factor), 1 - 1 / (1 + odds * factor)
    return Curve(column, at, middle, low, high, common, trend)


def partner_of(model: AdditiveModel, name: str) -> str | None:
    """The column with which this one interacts most."""
    pairs = [term for term in model.terms if name in term.names and len(term.names) == 2]
    if not pairs:
        return None
    strongest = max(pairs, key=lambda term: (model.fit.coefficients[model.spans[term]] ** 2).sum())
    return next(other for other in strongest.names if other != name)


def split_curves(model: AdditiveModel, name: str, other: str) -> dict[float, Curve]:
    """The curve at each of a few values of another column."""
    partner = model.sample.basis(other).column
    if partner.is_continuous or (partner.is_ordered and len(partner.levels) > MOST_SPLITS):
        values = np.unique(quantiles(partner.values, model.weights, [0.1, 0.5, 0.9]))
    else:
        values = np.sort(partner.commonest(model.weights)[:MOST_SPLITS])
    return {value: curve_of(model, name, {other: value}) for value in values.tolist()}


def _points(model: AdditiveModel, name: str) -> Floats:
    basis, weights = model.sample.basis(name), model.weights
    column = basis.column
    if column.is_continuous:
        values = np.unique(quantiles(column.values, weights, np.linspace(RARE, 1 - RARE, 200)))
        if len(values) < 2:  # nearly all rows have one value
            values = np.unique(column.values[column.known])
        ruler = basis.position(values)
        marks = np.linspace(ruler[0], ruler[-1], POINTS)
        at = values[np.unique(np.abs(ruler - marks[:, None]).argmin(axis=1))]
    else:
        at = np.sort(column.commonest(weights)[: None if column.is_ordered else MOST_STATES])
    return np.append(at, np.nan) if weights @ ~column.known >= LEAST_BLANKS else at


def _steps(outputs: Floats) -> Floats:
    """What each output adds to the target's level."""
    return np.arange(1.0, outputs.shape[1] + 1)


def _slopes(guess: Floats, shares: Floats, features: Floats, is_continuous: bool) -> Floats:
    """[series, weight]: how the mean prediction moves with each of the model's weights."""
    if is_continuous:
        return (shares @ features)[None]
    outputs = guess.shape[1]
    pulls = (guess * shares[:, None])[:, :, None] * (np.eye(outputs) - guess[:, None, :])
    return (pulls.reshape(len(guess), -1).T @ features).reshape(outputs, -1)


def _trend(levels: Floats, shares: Floats, covariance: Floats) -> Trend:
    """`levels` is [point, row]. "mixed": it turns, or differs among rows, or has no direction."""
    mean, variance = levels @ shares, covariance.diagonal()
    change = np.triu(mean - mean[:, None])
    error = np.sqrt((variance + variance[:, None] - 2 * covariance).clip(1e-18))
    sure = np.where(np.abs(change) > SURE_TURN * error, change, 0)
    if not sure.any():
        sure = np.where(np.abs(change) > BAND * error, change, 0)
    if not sure.any():
        return "flat"
    rise, fall = sure.max(), -sure.min()
    if min(rise, fall) >= LARGE_TURN * max(rise, fall):
        return "mixed"
    start, end = np.unravel_index(np.abs(sure).argmax(), sure.shape)
    each = (levels[end] - levels[start]) * np.sign(rise - fall)
    if shares @ (-each).clip(0) >= LARGE_TURN * (shares @ each.clip(0)):
        return "mixed"
    return "up" if rise > fall else "down"
