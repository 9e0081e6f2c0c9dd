"""The target against one column, with a model's other columns held as they are in the rows.

These are predictive margins (Graubard and Korn, 1999): every row is given each value in turn, and
the predictions are averaged, in the user's units. Standard errors are by the delta method.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from sll_engine.regression.encoding import MOST_LEVELS, EncodedColumn
from sll_engine.regression.linear import Floats, quantiles
from sll_engine.regression.logistic import LARGEST_LOGIT, probabilities_of
from sll_engine.regression.model import AdditiveModel

Trend = Literal["up", "down", "mixed", "flat"]

POINTS = 17
EXTREME_STATES = 3  # at each end, that a curve of many states is sure to show
MOST_SPLITS = 3
LEAST_MISSING = 5
RARE = 0.02
# A turn counts if it is this many times the band's reach, and this share of the move the other way.
SURE_TURN = 1.275
LARGE_TURN = 0.25


@dataclass(frozen=True, eq=False)
class Curve:
    """The mean of the target, or the chance of each state, at each of the column's values `at`.

    `middle`, `low` and `high` are [point, series]; of two states only the second is a series. The
    band is 95% at each point. `at` ends in NaN where the column has missing values. The trend rests
    on the `common` points, which leave out missing values and rare states. Of many states, `at` has
    the highest, the lowest and the commonest, and `n_left_out` counts the rest.
    """

    column: EncodedColumn
    at: Floats
    middle: Floats
    low: Floats
    high: Floats
    common: NDArray[np.bool_]
    trend: Trend | None
    n_left_out: int = 0


def curve_of(model: AdditiveModel, name: str, fixed: Mapping[str, float] | None = None) -> Curve:
    """`fixed` gives other columns one value in every row."""
    model = model.for_means
    sample, column = model.sample, model.sample.basis(name).column
    margins = _Margins(model, name, fixed or {})
    at = _points(model, name, margins)
    n_left_out = max(len(column.levels) - len(at), 0)
    if model.weights @ ~column.known >= LEAST_MISSING:
        at = np.append(at, np.nan)
    middle, gradients, heights = margins.at(at)

    common = ~np.isnan(at)
    is_usual = np.isin(at, column.commonest(margins.shares, RARE))
    if np.count_nonzero(is_usual) > 1 and len(column.levels) <= MOST_LEVELS:
        common = is_usual  # more states than that are shrunk, so a rare one is no outlier
    trend = None
    if column.is_ordered and (sample.target.is_ordered or len(sample.target.levels) == 2):
        covariance = margins.covariance_of_heights(gradients[common])
        trend = _trend(heights[common], margins.shares, covariance, sample.critical_value)
        if trend != "flat" and not sample.basis(name).trusts_order:
            steps = np.diff(heights[common] @ margins.shares)
            trend = "mixed" if steps.min() < 0 < steps.max() else trend

    reach = sample.critical_value * margins.errors(gradients, middle - margins.floor)
    if sample.is_continuous:
        bounds = sample.target.values.min(), sample.target.values.max()
        middle, low, high = np.clip([middle, middle - reach, middle + reach], *bounds)
    else:  # on the scale of odds, so that a band stays between 0 and 1
        middle = middle.clip(1e-9, 1 - 1e-9)
        odds = middle / (1 - middle)
        factor = np.exp((reach / (middle - middle**2)).clip(0, LARGEST_LOGIT))
        low, high = odds / (odds + factor), 1 - 1 / (1 + odds * factor)
    return Curve(column, at, middle, low, high, common, trend, n_left_out)


def contrasts_of(
    model: AdditiveModel, name: str, start: float, ends: Sequence[float]
) -> tuple[Floats, Floats]:
    """[end, series]: the curve at each end less the curve at `start`, and the standard errors."""
    margins = _Margins(model.for_means, name, {})
    means, gradients, _ = margins.at(np.array([start, *ends]))
    differences = means[1:] - means[0]
    return differences, margins.errors(gradients[1:] - gradients[0], differences)


def partner_of(model: AdditiveModel, name: str) -> str | None:
    """The column with which this one interacts most."""
    model = model.for_means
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


class _Margins:
    """Averaged predictions. Only the terms that hold the column are worked out for each value."""

    def __init__(self, model: AdditiveModel, name: str, fixed: Mapping[str, float]) -> None:
        self._model, self._name, self._fixed = model, name, fixed
        self.shares = model.weights / model.weights.sum()
        self._terms = [term for term in model.terms if name in term.names]
        self._moving = np.r_[tuple(model.spans[term] for term in self._terms)]
        self._features = model.features()
        for term in model.terms:
            if name in term.names:
                self._features[:, model.spans[term]] = 0
            elif fixed.keys() & term.names:
                self._features[:, model.spans[term]] = np.hstack(model.blocks(term, fixed))
        self._rest = self._features @ model.fit.coefficients
        sample = model.sample
        self.floor = sample.target.values.min() if sample.is_continuous else 0.0

    def means(self, values: Floats) -> Floats:
        """[value, series]."""
        return np.array([self.shares @ self._predict(value)[2] for value in values])

    def at(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        """The means, their gradients [value, series, coefficient], and each row's height.

        A height is the target's mean, or the expected rank of its class.
        """
        means, gradients, heights = [], [], []
        for value in values:
            block, outputs, predicted = self._predict(value)
            derivatives = self._derivatives(outputs, predicted) * self.shares[:, None]
            gradient = derivatives.T @ self._features
            if len(block) == 1:
                gradient[:, self._moving] = np.outer(derivatives.sum(axis=0), block)
            else:
                gradient[:, self._moving] = derivatives.T @ block
            means.append(self.shares @ predicted)
            gradients.append(gradient.reshape(predicted.shape[1], -1))
            heights.append(predicted @ _class_ranks(predicted.shape[1]))
        return np.array(means), np.array(gradients), np.array(heights)

    def errors(self, gradients: Floats, sizes: Floats) -> Floats:
        """[value, series]: standard errors of figures of these sizes, with these gradients."""
        model = self._model
        by_series = gradients.swapaxes(0, 1)
        variances = ((by_series @ model.covariance) * by_series).sum(axis=2).T.clip(0)
        if model.sample.is_transformed:
            variances += (model.retransformation.relative_error * sizes) ** 2
        return np.sqrt(variances)

    def covariance_of_heights(self, gradients: Floats) -> Floats:
        """[value, value]. Ordered classes are few, so the model has their joint covariance."""
        moves = np.einsum("vsc,s->vc", gradients, _class_ranks(gradients.shape[1]))
        return moves @ self._model.covariance @ moves.T

    def _predict(self, value: float) -> tuple[Floats, Floats, Floats]:
        """The column's features, with one row if all are alike; the linear predictor; the means."""
        model, fixed = self._model, {**self._fixed, self._name: value}
        blocks = [block for term in self._terms for block in model.blocks(term, fixed)]
        rows = max(map(len, blocks))
        block = np.hstack([np.broadcast_to(each, (rows, each.shape[1])) for each in blocks])
        outputs = self._rest + block @ model.fit.coefficients[self._moving]
        if model.sample.is_continuous:
            return block, outputs, model.retransformation.means(outputs)
        return block, outputs, probabilities_of(outputs)

    def _derivatives(self, outputs: Floats, predicted: Floats) -> Floats:
        """Of each series by each output, or by its own alone where the covariance is by class."""
        if self._model.sample.is_continuous:
            return self._model.retransformation.slopes(outputs)
        if predicted.shape[1] == 1 or self._model.covariance.ndim == 3:
            return predicted * (1 - predicted)
        pairs = predicted[:, :, None] * (np.eye(predicted.shape[1]) - predicted[:, None, :])
        return pairs.reshape(len(pairs), -1)


def _points(model: AdditiveModel, name: str, margins: _Margins) -> Floats:
    basis, weights = model.sample.basis(name), model.weights
    column = basis.column
    if column.is_continuous:
        values = np.unique(quantiles(column.values, weights, np.linspace(RARE, 1 - RARE, 200)))
        if len(values) < 2:  # nearly all rows have one value
            values = np.unique(column.values[column.known])
        positions = basis.position(values)
        marks = np.linspace(positions[0], positions[-1], POINTS)
        return values[np.unique(np.abs(positions - marks[:, None]).argmin(axis=1))]
    if len(column.levels) <= MOST_LEVELS:
        return column.levels
    states = column.commonest(weights)
    means = margins.means(states)
    widest_series = np.ptp(means, axis=0).argmax()
    by_height = states[np.argsort(means[:, widest_series], kind="stable")]
    shown = dict.fromkeys([*by_height[:EXTREME_STATES], *by_height[-EXTREME_STATES:], *states])
    return np.sort(list(shown)[:MOST_LEVELS])


def _class_ranks(count: int) -> Floats:
    return np.arange(1.0, count + 1)


def _trend(heights: Floats, shares: Floats, covariance: Floats, critical_value: float) -> Trend:
    """`heights` is [point, row]. "mixed": it turns, or its direction differs among the rows."""
    means, variances = heights @ shares, covariance.diagonal()
    changes = np.triu(means - means[:, None])
    reach = critical_value * np.sqrt((variances + variances[:, None] - 2 * covariance).clip(0))
    reach += 1e-9 * np.abs(means).max()  # rounding is no change
    sure = np.where(np.abs(changes) > SURE_TURN * reach, changes, 0)
    if not sure.any():
        sure = np.where(np.abs(changes) > reach, changes, 0)
    if not sure.any():
        return "flat"
    rise, fall = sure.max(), -sure.min()
    if min(rise, fall) >= LARGE_TURN * max(rise, fall):
        return "mixed"
    start, end = np.unravel_index(np.abs(sure).argmax(), sure.shape)
    each = (heights[end] - heights[start]) * np.sign(rise - fall)
    if shares @ (-each).clip(0) >= LARGE_TURN * (shares @ each.clip(0)):
        return "mixed"
    return "up" if rise > fall else "down"
