"""A date's weekday and month as columns of their own, since a date alone shows only a trend."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from sll_engine.errors import InputError
from sll_engine.tables.cells import Cells, Floats, RawTable
from sll_engine.tables.columns.dates import DAY, MONTHS
from sll_engine.tables.columns.parsing import parse_column
from sll_engine.tables.columns.variables import Variable
from sll_engine.tables.options import ReadOptions
from sll_engine.wording import some

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
# A cycle is told from a trend only if it comes round again.
LEAST_DAYS_FOR_WEEKDAYS = 27
LEAST_DAYS_FOR_MONTHS = 540
_EPOCH_WEEKDAY = WEEKDAYS.index("Thursday")
_ZONE = r"(:\d\d(?:\.\d+)?(?: ?[AaPp][Mm])?) ?[+-]\d\d:?(?:\d\d)?$"


def part_names(name: str) -> tuple[str, str]:
    return f"{name} (weekday)", f"{name} (month)"


def add_date_parts(table: RawTable, options: ReadOptions) -> None:
    for name in options.date_parts:
        if taken := [part for part in part_names(name) if part in table.names]:
            raise InputError(f"The table already has a column named {taken[0]!r}.")
        cells = table.columns[table.names.index(name)]
        seconds = _local_seconds(name, cells, options)
        is_known = ~np.isnan(seconds)
        days = _days(np.where(is_known, seconds, 0))
        for labels, places in (WEEKDAYS, _weekdays(days)), (MONTHS, _months(days)):
            codes = cells.per_row(np.where(is_known, places, len(labels)))
            part = Cells.coded(pa.array([*labels, ""]), codes).without_unseen()
            table.columns.append(part.declaring(kind="category", order=labels))
        table.names = [*table.names, *part_names(name)]


def offer_date_parts(table: RawTable, variables: Iterable[Variable], options: ReadOptions) -> None:
    cycles = {
        variable.report.name: _cycles(variable.scale.levels)
        for variable in variables
        if variable.report.kind == "dates" and variable.scale and variable.report.is_binned
    }
    taken = set(table.names)
    names = [name for name in cycles if cycles[name] and taken.isdisjoint(part_names(name))]
    if names:
        parts = " or ".join(sorted({part for name in names for part in cycles[name]}, reverse=True))
        table.note(
            "date parts",
            f"A date counts only as earlier or later, so a pattern by the {parts} of "
            f"{some(names, 3)} may be missed. It can be added as a column.",
        )
        label = "Add the weekday and month"
        table.suggest("date parts", label, date_parts=(*options.date_parts, *names))


def _cycles(seconds: Floats) -> list[str]:
    """The parts that vary and recur among these distinct, ascending moments."""
    days = np.unique(_days(seconds))
    span, cycles = days[-1] - days[0], []
    # Monthly dates fall on any weekday, to no purpose.
    is_frequent = len(days) > 1 and np.median(np.diff(days)) <= LEAST_DAYS_FOR_WEEKDAYS
    if span >= LEAST_DAYS_FOR_WEEKDAYS and is_frequent and len(np.unique(_weekdays(days))) > 2:
        cycles.append("weekday")
    if span >= LEAST_DAYS_FOR_MONTHS and len(np.unique(_months(days))) > 2:
        cycles.append("month")
    return cycles


def _local_seconds(name: str, cells: Cells, options: ReadOptions) -> Floats:
    """By the clock that each value was written in: its weekday in UTC may be another."""
    if cells.is_text:
        cells = replace(cells, values=pc.replace_substring_regex(cells.values, _ZONE, r"\1"))
    parsed = parse_column(cells, options, name, None, is_continuous=True)
    if parsed.form != "date" or parsed.ambiguity:
        cause = parsed.ambiguity if parsed.form == "date" else "it holds no dates"
        raise InputError(f"{name!r} cannot give a weekday and a month: {cause}.")
    return parsed.numbers


def _days(seconds: Floats) -> NDArray[np.int64]:
    return (seconds // DAY).astype(np.int64)


def _weekdays(days: NDArray[np.int64]) -> NDArray[np.int64]:
    return (days + _EPOCH_WEEKDAY) % len(WEEKDAYS)


def _months(days: NDArray[np.int64]) -> NDArray[np.int64]:
    return days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64) % len(MONTHS)
