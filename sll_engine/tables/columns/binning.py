"""Where to cut a continuous column. A bin holds its upper end: (low, high]."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from decimal import ROUND_CEILING, Decimal
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from sll_engine.errors import InputError
from sll_engine.tables.cells import Floats, cell_text
from sll_engine.tables.columns.dates import DAY, date_readings, parse_clock
from sll_engine.tables.columns.numbers import parse_numbers
from sll_engine.tables.options import ReadOptions

_WANTED = {
    "number": "a number",
    "date": "a date such as 2020-12-31",
    "time": "a time such as 13:30",
}


def cuts_of(
    name: str, form: str, numbers: Floats, counts: Floats, options: ReadOptions
) -> list[float]:
    """`numbers` are distinct and ascending, and `form` is that of the column's `ParsedColumn`."""
    rule = options.of_column(name).binned
    if isinstance(rule, tuple):
        return sorted({_given_cut(name, form, cut, options.day_first) for cut in rule})
    bins = rule if isinstance(rule, int) else options.bins
    finite = slice(int(numbers[0] == -np.inf), len(numbers) - int(numbers[-1] == np.inf))
    if len(values := numbers[finite]) < 2:
        return []
    if (rule if isinstance(rule, str) else options.binning) == "width":
        cuts = width_cuts(float(values[0]), float(values[-1]), bins)
        step = 1 if (values % DAY).any() else DAY
        return cuts if form == "number" else sorted({cut // step * step for cut in cuts})
    gaps = [values[k : k + 2].tolist() for k in quantile_cuts(values, counts[finite], bins)]
    has_decimals = form == "number" and bool((values != values.round()).any())
    return [roundest(low, high) if has_decimals else low for low, high in gaps]


def _given_cut(name: str, form: str, cut: float | str, day_first: bool | None) -> float:
    text = pa.array([cell_text(cut)])
    if form == "date":
        readings = list(date_readings(text, day_first).values())
    else:
        readings = [parse_clock(text) if form == "time" else parse_numbers(text, ".")]
    if len(readings) > 1 or not np.isfinite(readings[0][0]):
        raise InputError(f"A cut point of {name!r} must be {_WANTED[form]}, not {cut!r}.")
    return float(readings[0][0])


def quantile_cuts(values: Floats, counts: NDArray[Any], bins: int) -> list[int]:
    """The positions in `values`, which are sorted and distinct, after which to cut.

    Each bin takes its share of what is left, so a value that fills most rows gets a bin of its own
    and the others are still told apart.
    """
    below = counts.cumsum(dtype=float)
    cuts, total = list[int](), below.item(-1)
    start, taken = 0, 0.0
    while len(cuts) < bins - 1 and start < len(values) - 1:
        goal = taken + (total - taken) / (bins - len(cuts))
        reached = min(max(int(below.searchsorted(goal)), start), len(values) - 2)
        # Rounded, so that a tie falls the same way for counts and for fractions of them.
        before = max(reached - 1, start)
        misses = [round(abs(below.item(k) - goal) / total * 1e10) for k in (before, reached)]
        cuts.append(before if misses[0] <= misses[1] else reached)
        start, taken = cuts[-1] + 1, below.item(cuts[-1])
    return cuts


def roundest(low: float, high: float) -> float:
    """The number with the fewest digits from `low` up to, but without, `high`.

    >>> roundest(7.8958, 7.925), roundest(22.0, 23.0)
    (7.9, 22.0)
    """
    exact = Decimal(repr(low))
    for digits in range(1, 17):
        step = Decimal(1).scaleb(exact.adjusted() - digits + 1)
        if low <= (rounded := float(exact.quantize(step, ROUND_CEILING))) < high:
            return rounded
    return low


def width_cuts(low: float, high: float, bins: int) -> list[float]:
    """Equal steps, rounded to a thousandth of a step."""
    if not (step := high / bins - low / bins) > 0:
        return []
    digits = 3 - math.floor(math.log10(step))
    return sorted({round(low + step * k, digits) for k in range(1, bins)})


def bin_labels(cuts: Sequence[float], write: Callable[[float], str]) -> list[str]:
    """
    >>> bin_labels([1, 20], str)
    ['≤ 1', '(1, 20]', '> 20']
    """
    if not cuts:
        return ["any value"]
    ends = [write(cut) for cut in cuts]
    return [f"≤ {ends[0]}", *(f"({low}, {high}]" for low, high in pairwise(ends)), f"> {ends[-1]}"]
