"""How far the target differs between two values of a column, with a 95% interval."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from statistics import NormalDist
from typing import Any

import numpy as np

from sll_engine.analysis.report.curves import Curve, contrasts_of
from sll_engine.regression.encoding import EncodedColumn, Floats, quantiles
from sll_engine.regression.model import AdditiveModel
from sll_engine.tables.dataset import MISSING

TAIL = 0.025  # on each side of an interval
LEAST_ROWS = 5  # of a state, or of missing values, that is compared


@dataclass(frozen=True)
class Effect:
    """The target's mean where a column is `to`, less its mean where the column is `from_`.

    It is an average predictive comparison (Gelman and Pardoe, 2007): every row is given each of
    the two values in turn. It describes association, and not what a change would do.

    Attributes:
        estimate: In the target's units, with dates in seconds. For a target of states, the
            difference in the chance of `outcome` as a fraction: 0.12 is 12 points.
        low: The lower end of the 95% interval.
        high: Its upper end.
        from_: The lower quartile, or the first or commonest state. `getattr(effect, "from")` too.
        to: The upper quartile, or the state that differs most clearly from `from_`.
        outcome: The state of the target whose chance is compared, or None.
        comparisons: How many contrasts this is the clearest of. The interval is widened for that.
        at: `from_` and `to` as the model codes them.

    >>> Effect(-350.0, -560.0, -140.0, "no", "yes").is_clear
    True
    """

    estimate: float
    low: float
    high: float
    from_: float | str
    to: float | str
    outcome: str | None = None
    comparisons: int = 1
    at: tuple[float, float] = field(default=(0.0, 1.0), repr=False, compare=False)

    @property
    def is_clear(self) -> bool:
        """Whether the interval leaves out zero."""
        return self.low > 0 or self.high < 0

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        keys = ("estimate", "low", "high", "from", "to", "outcome", "comparisons")
        return {key: getattr(self, key) for key in keys}


setattr(Effect, "from", property(lambda effect: effect.from_))  # the JSON's name is a keyword


def effect_of(
    model: AdditiveModel, name: str, outcome: str | None = None, curve: Curve | None = None
) -> Effect | None:
    """None for a column with one value. `outcome` is a state of a target with more than two.

    Where the column or the target has more than two states, the contrast with the largest z is
    taken, and its interval is simultaneous over all that it could have been (Bonferroni). With the
    column's `curve`, only its states are worked out, and a rare one only if no common one is clear.
    """
    column, weights = model.sample.basis(name).column, model.weights
    outputs, blank = _outputs(model, outcome), [np.nan] if _is_often_blank(column, weights) else []
    if not column.is_ordered:
        start, *rest = column.commonest(weights).tolist()
        rivals = column.commonest(weights, LEAST_ROWS).tolist()[1:] or rest
        comparisons, effect = len(rivals + blank) * len(outputs), None
        for states in (curve.at[curve.common], curve.at) if curve else (column.levels,):
            ends = [state for state in rivals if state in states] or rivals[:1]
            effect = _clearest(model, name, start, ends + blank, outputs, comparisons)
            if effect is None or effect.is_clear or len(ends) == len(rivals):
                break
        return effect
    start, end = _quartiles(column, weights)
    effect = _clearest(model, name, start, [end] if end > start else [], outputs)
    if blank and not (effect and effect.is_clear):  # it may count by its missing values alone
        either = _clearest(model, name, start, [end, *blank] if effect else blank, outputs)
        return either if effect is None or (either and either.is_clear) else effect
    return effect


def same_contrast(model: AdditiveModel, name: str, effect: Effect) -> Effect:
    """The contrast of `effect` under another model."""
    start, end = effect.at
    found = _clearest(
        model, name, start, [end], _outputs(model, effect.outcome), effect.comparisons
    )
    assert found is not None
    return found


def _outputs(model: AdditiveModel, outcome: str | None) -> dict[int, str | None]:
    """The model's outputs that may be compared, each with its state of the target."""
    target = model.sample.target
    if model.sample.is_continuous:
        return {0: None}
    if len(target.labels) == 2:
        return {0: target.labels[1]}
    states = dict[int, str | None](enumerate(target.labels))
    if outcome is not None:
        return {target.labels.index(outcome): outcome}
    return {k: states[k] for k in (len(states) - 1, 0)} if target.is_ordered else states


def _is_often_blank(column: EncodedColumn, weights: Floats) -> bool:
    return bool(weights @ ~column.known >= LEAST_ROWS)


def _quartiles(column: EncodedColumn, weights: Floats) -> tuple[float, float]:
    """Where they are equal, that value and the median of the larger side beyond it."""
    values = column.values
    low, high = quantiles(values, weights, [0.25, 0.75]).tolist()
    if low < high:
        return low, high
    side = max(values > high, values < low, key=lambda rows: weights @ rows)
    if not side.any():
        return low, high
    beyond = float(quantiles(values[side], weights[side], [0.5])[0])
    return min(low, beyond), max(high, beyond)


def _clearest(
    model: AdditiveModel,
    name: str,
    start: float,
    ends: list[float],
    outputs: dict[int, str | None],
    comparisons: int | None = None,
) -> Effect | None:
    if not ends:
        return None
    sample, column = model.sample, model.sample.basis(name).column
    estimates, errors = (each[:, list(outputs)] for each in contrasts_of(model, name, start, ends))
    z = np.abs(estimates) / errors.clip(np.finfo(float).tiny ** 0.5)
    end, output = np.unravel_index(z.argmax(), z.shape)
    comparisons, normal = comparisons or z.size, NormalDist()
    widening = normal.inv_cdf(TAIL / comparisons) / normal.inv_cdf(TAIL)
    estimate = float(estimates[end, output])
    reach = float(sample.critical_value * widening * errors[end, output])
    bound = np.inf if sample.is_continuous else 1.0
    return Effect(
        estimate,
        max(estimate - reach, -bound),
        min(estimate + reach, bound),
        _plain(column, start),
        _plain(column, ends[end]),
        list(outputs.values())[output],
        comparisons,
        (start, ends[end]),
    )


def _plain(column: EncodedColumn, value: float) -> float | str:
    """As the table has it: a number, a state or a date."""
    if np.isnan(value):
        return MISSING
    if value in (levels := column.levels.tolist()):
        label = column.labels[levels.index(value)]
        return value if column.is_ordered and label in (f"{value:.10g}", repr(value)) else label
    if column.is_date:
        moment = datetime.fromtimestamp(0, UTC) + timedelta(seconds=value)
        return moment.replace(tzinfo=None).isoformat()
    return value
