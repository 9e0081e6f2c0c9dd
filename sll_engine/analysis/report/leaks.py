"""Columns that give the target away."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from sll_engine.regression.sample import TargetSample

LEAST_EXPLAINED = {"amount": 0.95, "classes": 0.85}
LEAST_IN_RANGE = 10


class Leak(NamedTuple):
    """ "determines": it alone all but fixes the target. "ranges": it is the target, cut up."""

    name: str
    kind: Literal["determines", "ranges"]
    explained: float


def leaks_among(sample: TargetSample, alone: Mapping[str, float]) -> tuple[Leak, ...]:
    """`alone` is the share of the target that each of some columns explains by itself."""
    least = LEAST_EXPLAINED["amount" if sample.is_continuous else "classes"]
    found = []
    for name in sorted(alone, key=lambda name: (-alone[name], name)):
        if alone[name] >= least:
            found.append(Leak(name, "determines", alone[name]))
        elif sample.is_continuous and _cuts_into_ranges(sample, name):
            found.append(Leak(name, "ranges", alone[name]))
    return tuple(found)


def _cuts_into_ranges(sample: TargetSample, name: str) -> bool:
    column, y = sample.basis(name).column, sample.target.values
    groups = [column.values == level for level in column.levels]
    if sum(sample.weights @ rows >= LEAST_IN_RANGE for rows in groups) < 2:
        return False
    ranges = np.array(sorted((y[rows].min(), y[rows].max()) for rows in groups))
    return bool((ranges[1:, 0] >= ranges[:-1, 1]).all())
