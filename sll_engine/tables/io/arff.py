"""Weka's ARFF, read here since SciPy's reader lacks strings and sparse rows."""

from __future__ import annotations

import re
from collections.abc import Iterator

from sll_engine.errors import InputError
from sll_engine.progress import Progress
from sll_engine.tables import limits
from sll_engine.tables.cells import RawTable
from sll_engine.tables.io.delimited import columns_of

START = re.compile(rb"(?i)(?:\s|%[^\n]*\n)*+@relation\b")
_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ATTRIBUTE = re.compile(rf"(?i)@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.+)")
_VALUE = re.compile(rf"{_QUOTED}|%.*|[^,\s{{}}%][^,\t{{}}%]*")
_SPARSE = re.compile(rf"(\d+)\s+({_QUOTED}|[^,}}]+)")


def read_arff(text: str, progress: Progress) -> RawTable:
    numbered = enumerate((line.strip() for line in text.split("\n")), 1)
    lines = ((number, line) for number, line in numbered if line and not line.startswith("%"))
    names, levels = list[str](), list[list[str]]()
    for number, line in lines:
        if line.lower().startswith("@data"):
            break
        if match := _ATTRIBUTE.fullmatch(line):
            if match[2].lower().startswith("relational"):
                raise InputError(
                    f"Line {number:,} declares a relational attribute, a table in a cell."
                )
            names.append(_unquoted(match[1]))
            levels.append(_values(match[2]) if match[2].startswith("{") else [])
        elif not line.lower().startswith("@relation"):
            raise InputError(f"Line {number:,} of the ARFF file is neither @attribute nor @data.")
    if not names:
        raise InputError("The ARFF file declares no attributes.")
    limits.check_shape(text.count("\n") - len(names), len(names))
    columns = columns_of(_rows(lines, levels), len(names), progress)
    declared = [c.declaring(kind="category") if own else c for c, own in zip(columns, levels)]
    table = RawTable(names, declared)
    table.guessed("ARFF")
    return table


def _rows(lines: Iterator[tuple[int, str]], levels: list[list[str]]) -> Iterator[list[str]]:
    unlisted = [own[0] if own else "0" for own in levels]
    for number, line in lines:
        if re.search(r",\s*\{[\d.]+\}$", line):
            raise InputError(f"Line {number:,} ends in a weight. Put the weights in a column.")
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
        yield row


def _values(line: str) -> list[str]:
    return [_unquoted(value) for value in _VALUE.findall(line) if value[0] != "%"]


def _unquoted(value: str) -> str:
    value = value.strip()
    return re.sub(r"\\(.)", r"\1", value[1:-1]) if value[:1] in "'\"" else value
