"""Columns that give the target away, or are part of it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from sll_engine.analysis.report.censoring import censored_partner
from sll_engine.regression.encoding import Floats
from sll_engine.regression.model import AdditiveModel
from sll_engine.regression.sample import TargetSample

LEAST_VARIANCE, LEAST_UNCERTAINTY = 0.95, 0.85  # the shares that one column must explain
LEAST_IN_RANGE = 10
EXACT = 0.999  # R² of a formula on rounded values
EXACT_FOR_STATES = 0.97  # of the log loss, which a penalized fit never takes to zero
SPARE_ROWS = 15  # beyond two for each column, so that no fit is exact by chance


class Leak(NamedTuple):
    """A column to set aside, unless it is known to be measured apart from the target.

    Attributes:
        name: The column.
        kind: "determines": it alone all but fixes the target. "ranges": it is the target, cut up.
            "parts": with the other leaks of this kind, it gives the target. "censored": of it and
            the target, one looks like an event and the other like its follow-up time.
        explained: The share of the target that it explains, with the other parts if it is one.
    """

    name: str
    kind: Literal["determines", "ranges", "parts", "censored"]
    explained: float


def leaks_among(
    model: AdditiveModel, null: AdditiveModel, alone: Mapping[str, float]
) -> tuple[Leak, ...]:
    """`alone` is the share of the target that each of some columns explains by itself."""
    sample, found = model.sample, {}
    names = sorted(alone, key=lambda name: (-alone[name], name))
    least = LEAST_VARIANCE if sample.is_continuous else LEAST_UNCERTAINTY
    for name in names:
        if alone[name] >= least:
            found[name] = Leak(name, "determines", alone[name])
        elif sample.is_continuous and _cuts_into_ranges(sample, name):
            found[name] = Leak(name, "ranges", alone[name])
    if partner := censored_partner(sample, [name for name in names if name in model.names]):
        left = null.adding([partner]).fit.loss / null.fit.loss
        found[partner] = Leak(partner, "censored", max(1 - left, 0.0))
    if max(alone.values(), default=0) >= EXACT:
        return tuple(found.values())
    parts, explained = _exact_formula(sample, names)
    if not parts and not found:
        parts, explained = _determining_members(model, null, names)
    if len(parts) > 1:
        found |= {name: Leak(name, "parts", explained) for name in parts}
    return tuple(found.values())


def columns_with(leak: Leak, leaks: Iterable[Leak]) -> tuple[str, ...]:
    """The columns that are warned of, and set aside, together with this one."""
    return tuple(other.name for other in leaks if other.kind == leak.kind)


def _cuts_into_ranges(sample: TargetSample, name: str) -> bool:
    column, y = sample.basis(name).column, sample.target.values
    groups = [column.values == level for level in column.levels]
    if sum(sample.weights @ rows >= LEAST_IN_RANGE for rows in groups) < 2:
        return False
    ranges = np.array(sorted((y[rows].min(), y[rows].max()) for rows in groups))
    return bool((ranges[1:, 0] >= ranges[:-1, 1]).all())


def _exact_formula(sample: TargetSample, names: Sequence[str]) -> tuple[list[str], float]:
    """The columns of which the target is a weighted sum, or a product of powers, and the R².

    It is judged on the values as read, since a model's transforms and shrinkage blur a formula.
    """
    data, target = sample.data, sample.target.name
    scales = {name: data.scale(data.index(name)) for name in [target, *names]}
    values = {name: scale.values() for name, scale in scales.items() if scale}
    if target not in values or not sample.is_continuous:
        return [], 0.0
    logs = {name: np.log(x) for name, x in values.items() if not (x <= 0).any()}
    for columns in (values, logs):
        if target in columns:
            parts, explained = _fewest_terms(columns, target)
            if parts:
                return parts, explained
    return [], 0.0


def _fewest_terms(columns: Mapping[str, Floats], target: str) -> tuple[list[str], float]:
    """Backward elimination by least squares on complete rows, while the fit stays exact."""
    known = {name: np.isfinite(values) for name, values in columns.items()}
    rows, kept = known[target], list[str]()
    for name in sorted(columns, key=lambda name: -known[name].sum()):
        if name != target and (rows & known[name]).sum() >= 2 * len(kept) + SPARE_ROWS:
            rows = rows & known[name]
            kept.append(name)
    kept = [name for name in kept if np.ptp(columns[name][rows]) > 0]
    if not kept or not np.ptp(columns[target][rows]) > 0:
        return [], 0.0
    place = {name: k for k, name in enumerate([target, *kept])}
    correlations = np.corrcoef([columns[name][rows] for name in place])

    def explained(names: Iterable[str]) -> float:
        at = [place[name] for name in names]
        slopes = np.linalg.lstsq(correlations[np.ix_(at, at)], correlations[0, at], rcond=None)[0]
        return min(float(correlations[0, at] @ slopes), 1.0)

    if not (whole := explained(kept)) >= EXACT:
        return [], 0.0
    # A small part of an exact sum must stay, though the rest alone would pass.
    least = max(EXACT, 1 - 10 * (1 - whole) - 1e-9)
    for name in reversed(kept.copy()):
        if explained(v for v in kept if v != name) >= least:
            kept.remove(name)
    return kept, explained(kept)


def _determining_members(
    model: AdditiveModel, null: AdditiveModel, names: Sequence[str]
) -> tuple[list[str], float]:
    """The members that together leave nothing of the target unexplained, in whatever way."""
    least = EXACT if model.sample.is_continuous else EXACT_FOR_STATES

    def explained(fitted: AdditiveModel) -> float:
        return 1 - fitted.fit.loss / null.fit.loss

    if explained(model) < least:
        return [], 0.0
    for name in reversed(names):
        if name in model.names and explained(smaller := model.without(name)) >= least:
            model = smaller
    return [name for name in names if name in model.names], explained(model)
