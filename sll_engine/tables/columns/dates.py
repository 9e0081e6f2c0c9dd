"""Dates, times of day and durations, in seconds. NaN stands for a text that is none of these."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from functools import partial
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sll_engine.tables.cells import Floats, as_mask

DAY = 86_400
_EPOCH = datetime(1970, 1, 1)
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
_MONTHS = [month[:3].lower() for month in MONTHS]
_POSIX_PIVOT = 69  # strptime's rule: 69 is 1969, and 68 is 2068
_PART = r"(?:\d{1,4}|[A-Za-z]{3,9})"
_MOMENT = (
    rf"^(?P<date>{_PART}[-/. ]+{_PART}[-/., ]+\d{{1,4}})"
    r"(?:[T, ]+(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))? ?"
    r"(?P<half>[AaPp][Mm])? ?(?:Z|UTC|(?P<sign>[+-])(?P<zone>\d\d):?(?P<zone_minute>\d\d)?)?)?$"
)

_NUMBER = r"\d{1,9}(?:\.\d+)?"
_CLOCK = (
    r"(?i)^(?P<sign>-)?(?:(?P<days>\d{1,9}) days?,? \+?)?(?P<first>\d{1,3}):(?P<second>[0-5]\d)"
    r"(?::(?P<third>[0-5]\d))?(?P<fraction>\.\d+)? ?(?:(?P<half>[ap])\.?m\.?|h|uhr|z)?$"
)
_UNITS = {"w(?:eeks?)?": 604_800, "d(?:ays?)?": 86_400, "h(?:ours?|rs?)?": 3600}
_UNITS |= {"m(?:in(?:ute)?s?)?": 60, "s(?:ec(?:ond)?s?)?": 1}
_WORDED = "(?i)^P?{}$".format(
    "".join(f"(?:T?(?P<in{size}>{_NUMBER}) ?{unit},? ?)?" for unit, size in _UNITS.items())
)


def date_readings(texts: pa.Array, day_first: bool | None) -> dict[bool | None, Floats]:
    """Seconds from 1970, by `day_first`: None where it makes no odds, both where both fit."""
    parts = pc.extract_regex(texts, _MOMENT)
    valid = as_mask(parts.is_valid())
    if not valid.any():
        return {None: np.full(len(texts), np.nan)}
    parts = parts.filter(valid)
    days, clock = parts.field("date").dictionary_encode(), _seconds_of_day(parts)
    written = days.dictionary.to_pylist()
    if day_first is None and all("." in text for text in written):
        day_first = True  # nobody writes the month first with dots
    readings: dict[bool | None, Floats] = {}
    for order in (True, False) if day_first is None else (day_first,):
        seconds = np.full(len(texts), np.nan)
        midnights = _midnights([_date_fields(text, order) for text in written])
        seconds[valid] = midnights[days.indices.to_numpy()] + clock
        readings[order] = seconds
    if len(readings) > 1 and np.array_equal(readings[True], readings[False], equal_nan=True):
        return {None: readings[True]}
    gaps = {order: int(np.isnan(reading).sum()) for order, reading in readings.items()}
    return {order: readings[order] for order in gaps if gaps[order] == min(gaps.values())}


def date_text(seconds: float) -> str:
    moment = _EPOCH + timedelta(seconds=seconds)
    return moment.isoformat(" ") if seconds % DAY else moment.date().isoformat()


def _seconds_of_day(parts: pa.StructArray) -> Floats:
    field = partial(_field, parts)

    def equals(name: str, text: str) -> Floats:
        return as_mask(pc.equal(pc.utf8_lower(parts.field(name)), text)).astype(float)

    hours = np.where(equals("half", ""), field("hour"), field("hour") % 12)
    zone = (field("zone") * 60 + field("zone_minute")) * (1 - 2 * equals("sign", "-"))
    minutes = (hours + 12 * equals("half", "pm")) * 60 + field("minute") - zone
    return minutes * 60 + field("second")


def full_years(short_years: Iterable[int]) -> dict[int, int]:
    """Centuries for two-digit years, by the usual pivot unless that would tear a run of them apart.

    >>> full_years([99, 5]), full_years([55, 70])
    ({5: 2005, 99: 1999}, {55: 1955, 70: 1970})
    """
    years, pivot = sorted(set(short_years)), _POSIX_PIVOT
    if years and years[0] < pivot <= years[-1]:
        gap_before = {year: (year - before) % 100 for before, year in pairwise([years[-1], *years])}
        pivot = max(years, key=gap_before.__getitem__)
    return {year: year + (1900 if year >= pivot else 2000) for year in years}


def _date_fields(text: str, day_first: bool) -> tuple[str, str, str]:
    """The year, the month and the day."""
    first, second, third = re.split(r"[-/., ]+", text.lower())
    if len(first) == 4 and first.isdigit():
        return first, second, third
    if second.isalpha() or (day_first and first.isdigit()):
        return third, second, first
    return third, first, second


def _midnights(dates: Sequence[tuple[str, str, str]]) -> Floats:
    full = full_years(int(year) for year, _, _ in dates if len(year) == 2)
    years = (full[int(year)] if len(year) == 2 else int(year) for year, _, _ in dates)
    return np.array([_midnight(year, month, day) for year, (_, month, day) in zip(years, dates)])


def _midnight(year: int, month: str, day: str) -> float:
    try:
        number = _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month)
        found = date(year, number, int(day))
    except ValueError:
        return np.nan
    # The last day of 9999 often stands for "never", and a time on it would overflow.
    found = min(found, date(9999, 12, 25))
    return (found - _EPOCH.date()).days * DAY if found.year >= 1000 else np.nan


def parse_clock(texts: pa.Array) -> Floats:
    """
    >>> parse_clock(pa.array(["0:01", "1:00 pm", "1 day, 0:00:30", "noon"])).tolist()
    [60.0, 46800.0, 86430.0, nan]
    """
    texts = pc.replace_substring_regex(texts, r"(?i)^(\d\d?)( ?[ap]\.?m\.?)$", r"\1:00\2")
    texts = pc.replace_substring_regex(texts, r"^(\d\d?)h(\d\d)$", r"\1:\2")
    seconds, parts = np.full(len(texts), np.nan), pc.extract_regex(texts, _CLOCK)
    valid = as_mask(parts.is_valid())
    parts = parts.filter(valid)
    first, second, third, fraction, days = (
        _field(parts, name) for name in ("first", "second", "third", "fraction", "days")
    )
    half = pc.utf8_lower(parts.field("half"))
    has_half, has_three = _is_filled(half), _is_filled(parts.field("third"))
    hours = np.where(has_half, first % 12 + 12 * as_mask(pc.equal(half, "p")), first)
    found = days * 86_400 + hours * 3600 + second * 60 + third + fraction
    # In a race, 59:30 comes before 1:02:10.
    is_race = has_three.any() and (first[~has_three] > 24).any()
    if is_race or fraction[~has_three].any():
        found = np.where(has_three, found, first * 60 + second + fraction)
    is_negative = _is_filled(parts.field("sign"))
    seconds[valid] = np.where(is_negative, np.where(days, found - 2 * days * 86_400, -found), found)
    return seconds


def parse_durations(texts: pa.Array) -> Floats:
    """
    >>> parse_durations(pa.array(["1h 30m", "45 min", "PT2M5S", "5"])).tolist()
    [5400.0, 2700.0, 125.0, nan]
    """
    parts = pc.extract_regex(texts, _WORDED)
    valid = as_mask(parts.is_valid()) & as_mask(pc.match_substring_regex(texts, r"\d"))
    parts, seconds = parts.filter(valid), np.full(len(texts), np.nan)
    has_clock_units = (
        _is_filled(parts.field("in3600")).any() or _is_filled(parts.field("in1")).any()
    )
    if not has_clock_units and pc.match_substring_regex(texts, r"(?i)^[^T]*\d ?m\b").true_count:
        return seconds  # beside days and weeks, m may be months; alone, meters
    seconds[valid] = sum(size * _field(parts, f"in{size}") for size in _UNITS.values())
    return seconds


def time_text(seconds: float) -> str:
    """
    >>> time_text(37_980), time_text(-61.5)
    ('10:33', '-0:01:01.5')
    """
    minutes, rest = divmod(round(abs(seconds), 9), 60)
    tail = f":{rest:012.9f}".rstrip("0").rstrip(".") if rest else ""
    return f"{'-' * (seconds < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}{tail}"


def _field(parts: pa.StructArray, name: str) -> Floats:
    return np.array(pc.cast(pc.utf8_lpad(parts.field(name), 1, "0"), pa.float64()))


def _is_filled(texts: pa.Array) -> np.ndarray:
    return as_mask(pc.not_equal(texts, ""))
