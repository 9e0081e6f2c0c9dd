"""The user's say in how a table is read. None means that the reader works it out."""

from __future__ import annotations

import codecs
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from numbers import Integral, Real
from typing import Any

from sll_engine.errors import InputError
from sll_engine.tables.dataset import Kind
from sll_engine.tables.limits import MAX_BINS

_FAILED_FORMULAS = ("#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!")
MISSING_MARKS = ("*", ".", "..", ":", *_FAILED_FORMULAS)  # but not in a column of symbols
DEFAULT_MISSING = ("", "NA", "NaN", "N/A", "#N/A", "null", "?", *MISSING_MARKS)
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "blank": " "}
BINNINGS = ("quantile", "width")
KINDS = ("amount", "ordered", "category")
COLUMN_LISTS = ("use", "skip", "categorical", "keep_case")
COLUMN_MAPS = ("binned", "kinds", "orders", "missing_in")

# A number of bins, one of BINNINGS, or cut points (numbers, or dates as text).
BinRule = int | str | tuple[float | str, ...]


@dataclass(frozen=True)
class ColumnOptions:
    """One column's entries in the options of the same names."""

    use: bool = False
    skip: bool = False
    categorical: bool = False
    keep_case: bool = False
    binned: BinRule | None = None
    kinds: Kind | None = None
    orders: tuple[str, ...] = ()
    missing_in: tuple[str, ...] | None = None

    @property
    def kind(self) -> Kind | None:
        return (
            "ordered" if self.orders else self.kinds or ("category" if self.categorical else None)
        )


_NO_OPTIONS = ColumnOptions()


@dataclass(frozen=True)
class ReadOptions:
    """The options of `read_table`, which describes each, checked. Lists and dicts become tuples."""

    separator: str | None = None
    encoding: str | None = None
    header: bool | None = None
    sheet: str | None = None
    decimal: str | None = None
    day_first: bool | None = None
    missing: tuple[str, ...] = DEFAULT_MISSING
    drop_missing: bool = False
    bins: int = 3
    binning: str = "quantile"
    weights: str | None = None
    use: tuple[str, ...] = ()
    skip: tuple[str, ...] = ()
    categorical: tuple[str, ...] = ()
    binned: tuple[tuple[str, BinRule], ...] = ()
    keep_case: tuple[str, ...] = ()
    kinds: tuple[tuple[str, Kind], ...] = ()
    orders: tuple[tuple[str, tuple[str, ...]], ...] = ()
    missing_in: tuple[tuple[str, tuple[str, ...]], ...] = ()
    rescale_weights: bool = False
    transpose: bool = False
    member: str | None = None
    title_lines: int | None = None
    extra_header_rows: int | None = None
    footer_rows: int | None = None
    names: tuple[str, ...] = ()
    groups: str | None = None
    time: str | None = None
    independent: bool | None = None
    date_parts: tuple[str, ...] = ()
    measurement_levels: bool = True

    def __post_init__(self) -> None:
        checked: dict[str, Any] = {
            name: _texts(name, getattr(self, name))
            for name in ("missing", "names", "date_parts", *COLUMN_LISTS)
        }
        for name in ("title_lines", "extra_header_rows", "footer_rows"):
            checked[name] = _count(name, getattr(self, name))
        for name in ("sheet", "member", "weights", "groups", "time"):
            checked[name] = None if (value := getattr(self, name)) is None else str(value)
        for name, check in zip(COLUMN_MAPS, (_bin_rule, _kind, _order, _texts)):
            checked[name] = _by_column(name, getattr(self, name), check)
        checked["bins"] = _bin_count(self.bins)
        checked["separator"] = _separator(self.separator)
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        self._check_choice("decimal", None, ".", ",")
        self._check_choice("binning", *BINNINGS)
        self._check_choice("header", None, True, False)
        self._check_choice("day_first", None, True, False)
        self._check_choice("independent", None, True, False)
        for name in ("drop_missing", "rescale_weights", "transpose", "measurement_levels"):
            self._check_choice(name, True, False)
        _check_encoding(self.encoding)
        self._check_design()
        _refuse_both("used and skipped", self.use, self.skip)
        _refuse_both("categorical and binned", self.categorical, dict(self.binned))
        unordered = (name for name, kind in self.kinds if kind != "ordered")
        _refuse_both("given an order and of another kind", dict(self.orders), unordered)

    @property
    def named_columns(self) -> set[str]:
        roles = (self.weights, self.groups, self.time)
        return {*self._by_name, *self.date_parts, *(name for name in roles if name is not None)}

    @cached_property
    def _by_name(self) -> dict[str, ColumnOptions]:
        own: dict[str, dict[str, Any]] = {}
        for option in COLUMN_LISTS:
            for name in getattr(self, option):
                own.setdefault(name, {})[option] = True
        for option in COLUMN_MAPS:
            for name, value in getattr(self, option):
                own.setdefault(name, {})[option] = value
        return {name: ColumnOptions(**values) for name, values in own.items()}

    def of_column(self, name: str) -> ColumnOptions:
        return self._by_name.get(name, _NO_OPTIONS)

    def for_column(self, name: str, **own: Any) -> ReadOptions:
        """With all that is said of one column replaced: `for_column("age", binned=4, use=True)`."""
        values = self.to_dict()
        for option in COLUMN_LISTS:
            values[option] = [other for other in values[option] if other != name]
            if own.get(option):
                values[option].append(name)
        for option in COLUMN_MAPS:
            values[option].pop(name, None)
            if own.get(option) is not None:
                values[option][name] = own[option]
        return ReadOptions(**values)

    def without_columns(self) -> ReadOptions:
        """For when the columns become others, as they do when a table is transposed."""
        emptied: dict[str, Any] = dict.fromkeys((*COLUMN_LISTS, *COLUMN_MAPS, "names"), ())
        return replace(self, weights=None, groups=None, time=None, date_parts=(), **emptied)

    def _check_design(self) -> None:
        named = [name for name in (self.groups, self.time) if name is not None]
        if self.independent and named:
            raise InputError(f"The rows cannot be independent, and also tied by {named[0]!r}.")
        if self.groups is not None and self.groups == self.time:
            raise InputError(f"{self.groups!r} cannot be both the groups and the time.")

    def _check_choice(self, name: str, *choices: object) -> None:
        value = getattr(self, name)
        if not any(isinstance(value, type(choice)) and value == choice for choice in choices):
            raise InputError(f"{name} must be {' or '.join(map(repr, choices))}, not {value!r}.")

    @cached_property
    def missing_forms(self) -> list[str]:
        """NULL and nan are missing, but Na may be sodium and Nan a name."""
        return list({form for t in self.missing for form in (t.strip(), t.lower(), t.upper())})

    @cached_property
    def missing_numbers(self) -> list[str]:
        return [token for token in self.missing_forms if token[-1:].isdigit()]

    def as_keywords(self) -> dict[str, Any]:
        """What differs from the defaults, as plain literals: `read_table(file, **keywords)`."""
        changed = {item.name for item in fields(self) if getattr(self, item.name) != item.default}
        return {name: value for name, value in self.to_dict().items() if name in changed}

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold; `from_dict` reads them back."""
        values = {item.name: _plain(getattr(self, item.name)) for item in fields(self)}
        for option in COLUMN_MAPS:
            values[option] = {name: _plain(value) for name, value in getattr(self, option)}
        return values

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> ReadOptions:
        known = [item.name for item in fields(cls)]
        if not isinstance(values, Mapping):
            raise InputError("The options for reading the table are not names with values.")
        if unknown := [name for name in values if name not in known]:
            raise InputError(f"There is no option {unknown[0]!r}. Choose from {', '.join(known)}.")
        return cls(**values)


def _plain(value: object) -> object:
    return list(value) if isinstance(value, tuple) else value


def _texts(name: str, value: object) -> tuple[str, ...]:
    if not isinstance(value, Iterable):
        raise InputError(f"{name} must be a list, not {value!r}.")
    return (value,) if isinstance(value, str) else tuple(dict.fromkeys(map(str, value)))


def _separator(given: object) -> str | None:
    if given is None:
        return None
    mark = (SEPARATORS | {"\\t": "\t"}).get(str(given), str(given))
    if len(mark) != 1 or not mark.isascii() or mark in "\0\r\n\"'":
        raise InputError(
            f"separator must be one character, or one of {', '.join(SEPARATORS)}; not {given!r}."
        )
    return mark


def _check_encoding(name: str | None) -> None:
    try:
        if name is not None:
            "a".encode(codecs.lookup(name).name)
    except (LookupError, TypeError, ValueError) as error:
        raise InputError(f"There is no encoding {name!r}. Try utf-8 or cp1252.") from error


def _count(name: str, value: object) -> int | None:
    if value is not None and (not isinstance(value, Integral) or int(value) < 0):
        raise InputError(f"{name} must be a whole number from 0 up, not {value!r}.")
    return None if value is None else int(value)


def _bin_count(value: object) -> int:
    if not isinstance(value, Integral) or not 2 <= int(value) <= MAX_BINS:
        raise InputError(f"bins must be a whole number from 2 to {MAX_BINS}, not {value!r}.")
    return int(value)


def _by_column(
    option: str, given: Any, check: Callable[[str, Any], Any]
) -> tuple[tuple[str, Any], ...]:
    try:
        values = {str(name): value for name, value in dict(given).items()}
    except (TypeError, ValueError) as error:
        raise InputError(f"{option} must be a dict with an entry for each column.") from error
    return tuple((name, check(name, values[name])) for name in sorted(values))


def _kind(name: str, kind: Any) -> str:
    if not isinstance(kind, str) or kind not in KINDS:
        raise InputError(f"The kind of {name!r} must be amount, ordered or category, not {kind!r}.")
    return kind


def _order(name: str, words: Any) -> tuple[str, ...]:
    if len(order := _texts(f"The order of {name!r}", words)) < 2:
        raise InputError(f"The order of {name!r} must list two values or more, from low to high.")
    return order


def _bin_rule(name: str, rule: Any) -> BinRule:
    if isinstance(rule, str):
        if rule not in BINNINGS:
            raise InputError(f"{name!r} can be binned by quantile or width, not by {rule!r}.")
        return rule
    if not isinstance(rule, Iterable):
        return _bin_count(rule)
    cuts = tuple(float(cut) if isinstance(cut, Real) else str(cut) for cut in rule)
    if not 0 < len(cuts) < MAX_BINS or any(c != c or c in (math.inf, -math.inf) for c in cuts):
        raise InputError(f"{name!r} needs 1 to {MAX_BINS - 1} finite cut points.")
    return cuts


def _refuse_both(what: str, first: Iterable[str], second: Iterable[str]) -> None:
    if both := sorted(set(first) & set(second)):
        raise InputError(f"{both[0]!r} cannot be both {what}.")
