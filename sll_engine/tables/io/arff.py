"""Weka's ARFF, read here since SciPy's reader lacks strings and sparse rows."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime

import pyarrow as pa

from sll_engine.errors import InputError
from sll_engine.progress import Progress
from sll_engine.tables import limits
from sll_engine.tables.cells import Cells, RawTable
from sll_engine.tables.columns.dates import full_years
from sll_engine.tables.io.delimited import columns_of

START = re.compile(rb"(?i)(?:\s|%[^\n]*\n)*+@relation\b")
_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ATTRIBUTE = re.compile(rf"(?i)@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.+)")
_VALUE = re.compile(rf"{_QUOTED}|%.*|[^,\s{{}}%][^,\t{{}}%]*")
_SPARSE = re.compile(rf"(\d+)\s+({_QUOTED}|[^,}}]+)")
_WEIGHT = re.compile(r"(?:,|(?<=\})|(?<=\S)\s)\s*\{\s*([\d.]+(?:[eE][-+]?\d+)?)\s*\}\s*(?:%.*)?$")
_DATE = re.compile(r"(?i)date\s+(.+)")
_DATE_FIELD = re.compile(r"'([^']*)'|([A-Za-z])\2*|%")
# The letters of Java's SimpleDateFormat, whose length matters only in these first few.
_DIRECTIVES = {"yy": "%y", "MMM": "%b", "MMMM": "%B", "EEEE": "%A"} | {
    letter: f"%{directive}" for letter, directive in zip("yMdDHhmsSaEZXz", "YmdjHIMSfpazzZ")
}


def read_arff(text: str, progress: Progress) -> RawTable:
    numbered = enumerate((line.strip() for line in text.split("\n")), 1)
    lines = ((number, line) for number, line in numbered if line and not line.startswith("%"))
    names, types = list[str](), list[str]()
    for number, line in lines:
        if line.lower().startswith("@data"):
            break
        if match := _ATTRIBUTE.fullmatch(line):
            if match[2].lower().startswith("relational"):
                raise InputError(
                    f"Line {number:,} declares a relational attribute, a table in a cell."
                )
            names.append(_unquoted(match[1]))
            types.append(match[2])
        elif not line.lower().startswith("@relation"):
            raise InputError(f"Line {number:,} of the ARFF file is neither @attribute nor @data.")
    if not names:
        raise InputError("The ARFF file declares no attributes.")
    limits.check_shape(text.count("\n") - len(names), len(names))
    levels = [_values(kind) if kind.startswith("{") else [] for kind in types]
    *columns, weights = columns_of(_rows(lines, levels), len(names) + 1, progress)
    table = RawTable(names, columns)
    for k, (kind, states) in enumerate(zip(types, levels)):
        if states:
            declared = tuple(state for state in states if state != "?")
            columns[k] = columns[k].declaring(kind="category", states=declared)
        elif dated := _DATE.fullmatch(kind):
            _read_dates(table, k, _unquoted(dated[1]))
    if not weights.among(["1"]).all():
        table.names.append("row weight")
        table.columns.append(weights)
        table.has_weights = True
    table.guessed("ARFF")
    return table


def _read_dates(table: RawTable, position: int, pattern: str) -> None:
    """Rewrite a column by its declared pattern into ISO 8601, which no one can misread."""
    cells, directives = table.columns[position], _DATE_FIELD.sub(_directive, pattern)
    if "%Y" not in directives and "%y" not in directives:
        return  # a time of day
    texts, moments = cells.values.to_pylist(), {}
    for text in (text for text in texts if text not in ("?", "")):
        try:
            moments[text] = datetime.strptime(text, directives)
        except (ValueError, re.error):
            table.note(
                "date format",
                f"In {table.names[position]!r}, {text[:40]!r} does not fit the declared format "
                f"{pattern!r}, so the column was read without it.",
            )
            return
    if "%y" in directives:
        years = full_years(moment.year % 100 for moment in moments.values())
        with suppress(ValueError):  # 1900 had no 29 February
            moments = {text: m.replace(year=years[m.year % 100]) for text, m in moments.items()}
    written = [str(moments.get(text, text)) for text in texts]
    table.columns[position] = Cells.coded(pa.array(written, pa.string()), cells.codes)


def _directive(field: re.Match[str]) -> str:
    if field[2] is None:
        return (field[0] if field[1] is None else field[1] or "'").replace("%", "%%")
    return _DIRECTIVES.get(field[0]) or _DIRECTIVES.get(field[2], field[0])


def _rows(lines: Iterator[tuple[int, str]], levels: list[list[str]]) -> Iterator[list[str]]:
    """Each row's values, and then its weight."""
    unlisted = [own[0] if own else "0" for own in levels]
    for number, written in lines:
        weight = _WEIGHT.search(written) if "}" in written else None
        line = written[: weight.start()] if weight else written
        if line.startswith("{"):
            listed = {int(k): _unquoted(value) for k, value in _SPARSE.findall(line)}
            row = [listed.pop(k, value) for k, value in enumerate(unlisted)] + [*listed.values()]
        else:
            row = _values(line)
            row = line.split() if len(row) == 1 < len(levels) else row
        if len(row) != len(levels):
            raise InputError(
                f"Line {number:,} has {len(row):,} values for {len(levels):,} attributes."
            )
        yield [*row, weight[1] if weight else "1"]


def _values(line: str) -> list[str]:
    return [_unquoted(value) for value in _VALUE.findall(line) if value[0] != "%"]


def _unquoted(value: str) -> str:
    value = value.strip()
    return re.sub(r"\\(.)", r"\1", value[1:-1]) if value[:1] in "'\"" else value
