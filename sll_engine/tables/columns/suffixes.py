"""What follows a number in its cell: a unit, as in 171 cm, or a statistical flag, as in 21.1 p."""

from __future__ import annotations

import re
from collections import Counter
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from sll_engine.tables.cells import Floats, Mask, as_mask

LEAST_BARE_SHARE = 0.2  # whole numbers that nearly all have a letter are names, such as seats
MOST_UNITS = 6  # more suffixes than this are words, as in 12 Jan

_SUFFIXED = r"^(?P<number>[-+]?(?:[\d.,' ]*\d)) ?(?P<suffix>[^\d .,][^\d]{0,11}|\[\d\d?\])$"
# The letters are those of Eurostat and the OECD, in their order: a break in the series, estimated,
# provisional and so on. Alone, some are also units: d, s, C and F.
_FLAG = re.compile(r"[*†‡]+|\[\d\d?\]|[(\[][A-Za-z][)\]]|b?c?d?e?f?n?p?r?s?u?z?|[aAxXB-FPR]")
_SURE_FLAG = re.compile(r"[*†‡\dbepruEPR]|[(\[][a-cfx]")


class Unit(NamedTuple):
    """A value v in this unit is v * size + zero in the first unit of its dimension."""

    dimension: str
    size: float
    zero: float = 0.0


_SIZES = {
    "length": {
        "m meter metre": 1,
        "km": 1e3,
        "dm": 0.1,
        "cm": 0.01,
        "mm": 1e-3,
        "µm μm um": 1e-6,
        "nm": 1e-9,
        "in inch inches": 0.0254,
        "ft foot feet": 0.3048,
        "mi mile": 1609.344,
    },
    "mass": {
        "g gram": 1,
        "kg kilo": 1e3,
        "mg": 1e-3,
        "µg μg ug mcg": 1e-6,
        "ng": 1e-9,
        "lb": 453.59237,
        "oz": 28.349523125,
    },
    "volume": {"l L liter litre": 1, "dl": 0.1, "cl": 0.01, "ml cc": 1e-3, "µl μl ul": 1e-6},
    "time": {
        "s sec second": 1,
        "ms": 1e-3,
        "min minute": 60,
        "h hr hour": 3600,
        "d day": 86_400,
        "wk week": 604_800,
        "mo month": 2_629_800,
        "y yr year": 31_557_600,
    },
}
_UNITS = {
    name: Unit(dimension, size)
    for dimension, sizes in _SIZES.items()
    for names, size in sizes.items()
    for name in names.split()
} | {"°c": Unit("temperature", 1), "°f": Unit("temperature", 5 / 9, -160 / 9)}


def unit_of(suffix: str) -> Unit | None:
    """Case counts in a single letter, since m is a meter and M a million.

    >>> unit_of("Lbs.").dimension, unit_of("M")
    ('mass', None)
    """
    name = suffix.strip("().[]")
    name = name if len(name) == 1 else name.lower()
    return _UNITS.get(name) or (_UNITS.get(name.removesuffix("s")) if len(name) > 2 else None)


class Suffixes:
    """The suffixes among a column's distinct `texts`. `is_bare` marks the plain numbers."""

    def __init__(self, texts: pa.Array, counts: NDArray[np.intp], is_bare: Mask) -> None:
        parts = pc.extract_regex(texts, _SUFFIXED)
        self.texts, self.counts, self.is_bare = texts, counts, is_bare
        self.has_suffix = as_mask(parts.is_valid()) & ~is_bare
        self._numbers, self._suffixes = parts.field("number"), parts.field("suffix")
        self._found: list[str] = self._suffixes.filter(self.has_suffix).to_pylist()

    @cached_property
    def names(self) -> list[str]:
        """The commonest first."""
        rows = Counter[str]()
        for suffix, count in zip(self._found, self.counts[self.has_suffix].tolist()):
            rows[suffix] += count
        return sorted(rows, key=lambda name: (-rows[name], name))

    def stripped(self, names: list[str]) -> pa.Array:
        """The texts, without these suffixes."""
        is_named = as_mask(pc.is_in(self._suffixes, pa.array(names, pa.string())))
        return pc.if_else(is_named & self.has_suffix, self._numbers, self.texts)

    @property
    def is_one_unit(self) -> bool:
        return len(self.names) == 1 and not self.is_bare.any()

    @property
    def are_units(self) -> bool:
        """Whether they are set like units, known or not, and not like the letter of seat 12b."""
        if not 0 < len(self.names) <= MOST_UNITS:
            return False
        are_spaced = pc.match_substring(self.texts.filter(self.has_suffix), " ").false_count == 0
        return are_spaced or self._has_decimals or all(map(unit_of, self.names))

    def flags(self) -> list[str]:
        """Those that are flags beyond doubt: one can be no unit, and none can only be a unit."""
        flags = [name for name in self.names if _FLAG.fullmatch(name)]
        others = set(self.names) - set(flags)
        if not any(map(_SURE_FLAG.search, flags)) or any(map(unit_of, others)):
            return []
        if self._has_decimals:
            return flags
        if self.counts[self.is_bare].sum() < LEAST_BARE_SHARE * self.counts.sum():
            return []
        # Whole numbers take letters for other reasons: house 12b, stage 3a.
        is_lettered = pc.match_substring_regex(
            self.texts.filter(self.has_suffix), r"\d[a-df-oqs-z]"
        )
        return [] if is_lettered.true_count else flags

    @property
    def are_convertible(self) -> bool:
        units = list(map(unit_of, self.names))
        dimensions = {unit.dimension if unit else None for unit in units}
        return len(dimensions) == 1 and None not in dimensions and not self.is_bare.any()

    def converted(self, numbers: Floats) -> Floats:
        """In the commonest unit, to 12 digits so that 1.69 m is exactly 169 cm."""
        units = {name: unit for name in self.names if (unit := unit_of(name))}
        common = units[self.names[0]]
        own = [units[suffix] for suffix in self._found]
        based = numbers[self.has_suffix] * [unit.size for unit in own] + [unit.zero for unit in own]
        result = numbers.copy()
        result[self.has_suffix] = [float(f"{v:.12g}") for v in (based - common.zero) / common.size]
        return result

    @cached_property
    def _has_decimals(self) -> bool:
        decimals = pc.match_substring_regex(self.texts, r"^[-+]?\d+[.,]\d")
        return bool(decimals.true_count > len(self.texts) / 2)


def unlike_signs(texts: pa.Array, numbers: Floats) -> list[str]:
    """The currency and percent signs, if they put the numbers on several scales.

    >>> unlike_signs(pa.array(["$5", "€7", "9"]), np.array([5.0, 7, 9]))
    ['$', '€']
    """
    found = pc.extract_regex(texts, "(?P<sign>[$€£¥₹%])")
    is_signed, is_read = as_mask(found.is_valid()), ~np.isnan(numbers)
    signs = sorted(found.field("sign").filter(is_signed & is_read).unique().to_pylist())
    bare = abs(numbers[~is_signed & is_read])
    # Beside 12%, 15 is a percentage too, but 0.15 may be a fraction.
    if signs == ["%"] and 0 < bare.max(initial=0) <= 1 and (bare % 1).any():
        return ["%", "none"]
    return signs if len(signs) > 1 else []
