"""What each value of a column stands for: nothing, a number, a date, a time or a word."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sll_engine.tables.cells import Cells, Floats, Mask, as_mask
from sll_engine.tables.columns.dates import date_readings, parse_clock, parse_durations
from sll_engine.tables.columns.guesses import Guess
from sll_engine.tables.columns.numbers import (
    FEW_VALUES,
    are_grades,
    lists_boxes,
    number_readings,
    parse_numbers,
)
from sll_engine.tables.columns.suffixes import Suffixes, unit_of, unlike_signs
from sll_engine.tables.dataset import MISSING
from sll_engine.tables.options import MISSING_MARKS, ReadOptions
from sll_engine.wording import listed, some

# A float would lose the zeros of 007, and the last digits of a long account number.
_CODE = r"^(0\d+|\d{16,})$"
_PLAIN_WHOLE = re.compile(r"0|[1-9][0-9]{0,14}")
_MOST_STRAY_WORDS = 20
_DISCRETE = ("category", "ordered")
_LISTS = Guess(
    "lists",
    "Values such as '1,3' were taken as lists of ticked boxes in {}.",
    *("Read the lists as numbers", "kinds", "amount"),
)

_Readings = list[tuple[str, Floats]]  # the numbers under each decimal mark that fits


@dataclass(frozen=True)
class ParsedColumn:
    """`missing` and `numbers` have an entry for each of the cells' values; a word's number is NaN.

    Where the values can be read in two ways, `ambiguity` says so and `alternative` is the other.
    """

    cells: Cells
    missing: Mask
    numbers: Floats
    form: Literal["number", "date", "time"] = "number"
    decimal: str = ""
    alternative: Floats | None = None
    ambiguity: str = ""
    has_unlike_units: bool = False
    day_first: bool | None = None
    missing_codes: tuple[str, ...] = ()
    guesses: tuple[Guess, ...] = ()

    @property
    def words(self) -> Mask:
        return np.isnan(self.numbers) & ~self.missing

    def without(self, codes: Sequence[float] | Floats) -> ParsedColumn:
        """With these numbers missing."""
        coded = np.isin(self.numbers, codes)
        numbers = np.where(coded, np.nan, self.numbers)
        return replace(self, missing=self.missing | coded, numbers=numbers)


def parse_column(
    cells: Cells, options: ReadOptions, name: str, separator: str | None, is_continuous: bool
) -> ParsedColumn:
    """`is_continuous`: the user says so, however many words there are among the numbers."""
    own = options.of_column(name).missing_in or ()
    if cells.is_text:
        tokens = [*options.missing_forms, *own]
        has_states = bool(options.of_column(name).orders or cells.declared.kind in _DISCRETE)
        parsed = _Texts(cells, tokens, own, is_continuous, has_states).parsed(options, separator)
    else:  # numbers that were read from text had a decimal point
        has_point = separator and any(value % 1 > 0 for value in cells.values[:20].tolist())
        parsed = ParsedColumn(
            cells, np.isnan(cells.values), cells.values, decimal="." if has_point else ""
        )
    # With -99 on the list, -99.0 is missing too.
    if parsed.form == "number" and (codes := [*options.missing_numbers, *own]):
        written = pa.array(codes)
        numbers = [parse_numbers(written, mark) for mark in {".", parsed.decimal or "."}]
        parsed = parsed.without(np.concatenate(numbers))
    return replace(parsed, missing_codes=own) if own else parsed


class _Texts:
    """A column of text, and the ways to read those of its values that are not missing.

    `tokens` mean missing, and `own` are those of them that were given for this column.
    `has_states`: its texts are declared to be states, so that 5 mg is a name.
    """

    def __init__(
        self,
        cells: Cells,
        tokens: list[str],
        own: Sequence[str],
        is_continuous: bool,
        has_states: bool,
    ) -> None:
        self.cells, self.is_continuous, self.guesses = cells, is_continuous, list[Guess]()
        self.has_states = has_states and not is_continuous
        if kept := tuple(sorted(set(cells.declared.states).intersection(tokens).difference(own))):
            tokens = [token for token in tokens if token not in kept]
            if cells.among(kept).any():
                self.guesses.append(_declared_states(kept, own))
        marks = [mark for mark in MISSING_MARKS if mark in tokens]
        self.missing = cells.among([MISSING, *(token for token in tokens if token not in marks)])
        if marks:
            self._add_marks(marks)
        self.texts = cells.values.filter(~self.missing) if self.missing.any() else cells.values
        self.counts = cells.counts[~self.missing]

    def _add_marks(self, marks: list[str]) -> None:
        """A star is missing among numbers or words, but not beside two stars or a plus."""
        values = self.cells.values
        marked = self.cells.among(marks)
        if ":" in marks and pc.starts_with(values, ": ").true_count:  # with Eurostat's flags
            marked |= as_mask(pc.match_substring_regex(values, "^: [a-z]{1,3}$"))
        if not marked.any():
            return
        is_worded = as_mask(pc.match_substring_regex(values, r"[\pL\pN]"))[~marked & ~self.missing]
        if is_worded.any() and (is_worded.all() or is_worded.sum() > FEW_VALUES):
            self.missing = self.missing | marked
            mark = min(values.filter(marked).to_pylist(), key=len)
            self.guesses.append(Guess("missing marks", f"{mark!r} was taken as missing in {{}}."))

    def parsed(self, options: ReadOptions, separator: str | None) -> ParsedColumn:
        few = self.texts.to_pylist() if len(self.texts) <= _MOST_STRAY_WORDS else ["0"]
        if not re.search(r"\d", "".join(few)):
            return self._read_as(np.full(len(self.texts), np.nan))
        if len(few) == len(self.texts) and all(map(_PLAIN_WHOLE.fullmatch, few)):
            return self._read_as(np.array(few, float))  # the commonest case, at little cost
        if len(few) == len(self.texts) and are_grades(few) and not self.is_continuous:
            return self._read_as(np.full(len(self.texts), np.nan))
        may_be_lists = not self.is_continuous and options.decimal != ","
        if may_be_lists and lists_boxes(self.texts, separator != ","):
            self.guesses.append(_LISTS)
            return self._read_as(np.full(len(self.texts), np.nan))
        readings = _readings(self.texts, options.decimal)
        suffixes = self._suffixes(readings[0][1])
        return (
            (suffixes and self._without_suffixes(suffixes, options.decimal))
            or (not self._has_units(suffixes) and self._as_plain_numbers(readings))
            or self._as_dates(options.day_first)
            or self._as_times()
            or (suffixes and self._in_several_units(suffixes, options.decimal))
            or self._read_as(np.full(len(self.texts), np.nan))
        )

    def _suffixes(self, numbers: Floats) -> Suffixes | None:
        """None where the values are too few to be measurements, or none has a suffix."""
        is_bare, are_few = ~np.isnan(numbers), len(self.texts) <= FEW_VALUES
        if is_bare.all() or self.has_states or (are_few and not self.is_continuous):
            return None
        suffixes = Suffixes(self.texts, self.counts, is_bare)
        return suffixes if suffixes.names else None

    def _has_units(self, suffixes: Suffixes | None) -> bool:
        """Whether the values with a unit cannot be left as a few stray words among numbers."""
        if suffixes is None or not suffixes.are_units:
            return False
        return self.is_continuous or bool(suffixes.has_suffix.sum() > _MOST_STRAY_WORDS)

    def _without_suffixes(self, suffixes: Suffixes, mark: str | None) -> ParsedColumn | None:
        """Where no value changes by it: all have one unit, or some have flags."""
        are_many = len(self.texts) > _MOST_STRAY_WORDS or self.is_continuous
        if suffixes.is_one_unit and (are_many or unit_of(suffixes.names[0])):
            return self._as_numbers(_readings(suffixes.stripped(suffixes.names), mark))
        if flags := suffixes.flags():
            note = f"Dropped after some numbers in {{}}, as flags: {some(flags, 5)}."
            return self._as_numbers(_readings(suffixes.stripped(flags), mark), Guess("flags", note))
        return None

    def _in_several_units(self, suffixes: Suffixes, mark: str | None) -> ParsedColumn | None:
        readings = _readings(suffixes.stripped(suffixes.names), mark)
        if suffixes.are_convertible:
            common, *others = suffixes.names
            note = f"In {{}}, the values in {some(others)} were converted to {common!r}."
            converted = [(decimal, suffixes.converted(numbers)) for decimal, numbers in readings]
            return self._as_numbers(converted, Guess("units", note))
        if not self._has_units(suffixes):
            return None
        units = [*suffixes.names, "none"] if suffixes.is_bare.any() else suffixes.names
        return self._in_unlike_units(readings, units)

    def _as_plain_numbers(self, readings: _Readings) -> ParsedColumn | None:
        if not self._prevails(readings[0][1]):
            return None
        if signs := unlike_signs(self.texts, readings[0][1]):
            return self._in_unlike_units(readings, signs)
        is_code = not self.is_continuous and not readings[0][0] and _has_codes(self.texts)
        return None if is_code else self._as_numbers(readings)

    def _in_unlike_units(self, readings: _Readings, units: list[str]) -> ParsedColumn | None:
        """Only the user can say that the units do not matter."""
        if self.is_continuous:
            note = (
                f"In {{}}, the units ({listed(units)}) are ignored, since it is set as an amount."
            )
            return self._as_numbers(readings, Guess("ignored units", note, is_applied=False))
        parsed = self._as_numbers(readings)
        ambiguity = (
            f"its numbers have units that cannot be converted ({listed(units)}); "
            "set its kind to amount to ignore them"
        )
        return parsed and replace(parsed, ambiguity=ambiguity, has_unlike_units=True)

    def _as_numbers(self, readings: _Readings, *guesses: Guess) -> ParsedColumn | None:
        (decimal, numbers), *alternatives = readings
        if not self._prevails(numbers):
            return None
        self.guesses += guesses
        alternative = self._spread(alternatives[0][1]) if alternatives else None
        return self._read_as(numbers, decimal=decimal, alternative=alternative)

    def _as_dates(self, day_first: bool | None) -> ParsedColumn | None:
        (day_first, dates), *others = date_readings(self.texts, day_first).items()
        if not self._prevails(dates):
            return None
        if not others:
            return self._read_as(dates, form="date", day_first=day_first)
        example = pc.min(self.texts.filter(dates != others[0][1])).as_py()
        ambiguity = f"{example!r} could have the day or the month first; set the day_first option"
        return self._read_as(dates, form="date", ambiguity=ambiguity)

    def _as_times(self) -> ParsedColumn | None:
        if len(self.texts) <= FEW_VALUES and not self.is_continuous:
            return None  # they stay as written, and are put in order as words
        for parse in parse_clock, parse_durations:
            seconds = parse(self.texts)
            # Among 1:20 and 1:40, 1:80 shows that they are ratios.
            has_figures = pc.match_substring_regex(self.texts.filter(np.isnan(seconds)), r"^\d")
            if self._prevails(seconds) and has_figures.true_count <= len(seconds) / 20:
                self.guesses.append(Guess("times"))
                return self._read_as(seconds, form="time")
        return None

    def _prevails(self, numbers: Floats) -> bool:
        read, counts = ~np.isnan(numbers), self.counts
        if not self.is_continuous and (~read).sum() > _MOST_STRAY_WORDS:
            return False  # such as ticket numbers, of which many have letters
        return bool(read.any() and (read.mean() >= 0.5 or counts[read].sum() >= counts.sum() / 2))

    def _spread(self, numbers: Floats) -> Floats:
        everywhere = np.full(len(self.missing), np.nan)
        everywhere[~self.missing] = numbers
        return everywhere

    def _read_as(self, numbers: Floats, **more: Any) -> ParsedColumn:
        guesses = tuple(self.guesses)
        return ParsedColumn(
            self.cells, self.missing, self._spread(numbers), guesses=guesses, **more
        )


def _readings(texts: pa.Array, mark: str | None) -> _Readings:
    found = {mark: parse_numbers(texts, mark)} if mark else number_readings(texts)
    return list(found.items())


def _declared_states(kept: tuple[str, ...], own: Sequence[str]) -> Guess:
    note = f"The file declares {some(kept)} as a value of {{}}, so it is not taken as missing."
    return Guess(
        "declared states", note, f"Take {some(kept)} as missing", "missing_in", (*own, *kept)
    )


def _has_codes(texts: pa.Array) -> bool:
    if pc.any(pc.match_substring(texts[:50], ".")).as_py():
        return False
    has_points = pc.any(pc.match_substring(texts, ".")).as_py()
    return not has_points and bool(as_mask(pc.match_substring_regex(texts, _CODE)).any())


def settle_decimals(
    parsed_columns: Sequence[ParsedColumn], separator: str | None
) -> tuple[list[ParsedColumn], str]:
    """1,234 and 1.234 fit both decimal marks. The other columns decide, or else the separator."""
    marks = {m.decimal for m in parsed_columns if m.decimal and m.alternative is None}
    agreed = next(iter(marks)) if len(marks) == 1 else "." if separator == "," else None
    return [_settled(m, agreed, separator) for m in parsed_columns], agreed or "."


def _settled(parsed: ParsedColumn, agreed: str | None, separator: str | None) -> ParsedColumn:
    if parsed.alternative is None:
        return parsed
    differs = (parsed.numbers != parsed.alternative) & ~np.isnan(parsed.numbers)
    example = pc.min(parsed.cells.values.filter(differs)).as_py() or ""
    if agreed is None and "." in example and separator != ";":
        agreed = "."
    numbers = parsed.alternative if agreed == "," else parsed.numbers
    ambiguity = parsed.ambiguity
    # Where every number is written so, the two readings differ in scale only.
    if agreed is None and not differs[~np.isnan(numbers) & (numbers != 0)].all():
        ambiguity = f"{example!r} could have decimals or thousands; set the decimal option"
    elif agreed is None and "," in example:
        numbers, agreed = parsed.alternative, ","
    numbers = np.where(parsed.missing, np.nan, numbers)
    return replace(
        parsed, numbers=numbers, decimal=agreed or ".", alternative=None, ambiguity=ambiguity
    )
