"""A name of its own for each column."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from sll_engine.errors import InputError
from sll_engine.tables.cells import RawTable
from sll_engine.tables.columns.numbers import FEW_VALUES
from sll_engine.tables.columns.spellings import tidy
from sll_engine.wording import some

_UNNAMED = re.compile(r"(Unnamed: \d+)?")


def name_columns(table: RawTable, given: Sequence[str]) -> str | None:
    """Returns the name of the column of row labels, if there is one."""
    if table.has_weights and len(given) == len(table.names) - 1:
        given = [*given, table.names[-1]]
    if given and len(given) != len(table.names):
        raise InputError(f"There are {len(given):,} names for {len(table.names):,} columns.")
    first, written = table.columns[0], list(map(_tidied, table.names))
    has_labels = bool(table.file.header and _UNNAMED.fullmatch(written[0])) and (
        len(first.values) == len(first.codes) or len(first.values) > FEW_VALUES
    )
    table.names = distinct_names(given or written)
    pairs = list(zip(written, table.names))[has_labels:]
    if table.file.header and not given and (changes := [new for old, new in pairs if new != old]):
        table.note(
            "renamed columns", f"Columns with a blank or repeated name were named {some(changes)}."
        )
    return table.names[0] if has_labels else None


def distinct_names(written: Sequence[str]) -> list[str]:
    """
    >>> distinct_names(["a", "", "a", "a_2"])
    ['a', 'column_2', 'a_3', 'a_2']
    """
    tidied = list(map(_tidied, written))
    taken, given, repeats = set(tidied), dict[str, None](), Counter[str]()
    for k, name in enumerate(tidied):
        base = new = name or f"column_{k + 1}"
        while new in given or (new != name and new in taken):
            repeats[base] += 1
            new = f"{base}_{repeats[base] + 1}"
        given[new] = None
    return list(given)


def _tidied(name: str) -> str:
    return tidy(name).strip("\ufeff")
