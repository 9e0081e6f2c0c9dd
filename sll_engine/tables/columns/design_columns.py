"""The columns that label groups and times: those that the user names, and those set aside."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from sll_engine.errors import InputError
from sll_engine.notes import Note
from sll_engine.tables.cells import RawTable
from sll_engine.tables.columns.parsing import ParsedColumn, parse_column
from sll_engine.tables.columns.spellings import natural_order
from sll_engine.tables.dataset import Dataset
from sll_engine.tables.design import Design, Key
from sll_engine.tables.options import ReadOptions

MOST_KEYS = 20  # set-aside columns that are kept as possible labels


def with_design(data: Dataset, table: RawTable, options: ReadOptions) -> Dataset:
    """The table with its declared design, or else with the columns from which to detect one."""
    if options.independent:
        return replace(data, design=Design())
    if options.groups is None and options.time is None:
        unspecified = None if options.independent is None else Design("declared")
        return replace(data, design=unspecified, keys=_set_aside_keys(data, table, options))
    notes: list[Note] = []
    group_of = times = None
    if options.groups is not None:
        key = _key(options.groups, _parsed(options.groups, table, options))
        group_of = _checked_groups(key, notes)
    if options.time is not None:
        times = _checked_times(_time_key(options.time, data, table, options), notes)
    if group_of is not None and len(np.unique(group_of)) == data.n_rows:
        notes.append(
            Note(
                f"Each {options.groups!r} has one row, so the rows are taken as independent.",
                "design",
            )
        )
        group_of = times = None
    design = Design()
    if group_of is not None or times is not None:
        groups = None if group_of is None else options.groups
        time = None if times is None else options.time
        design = Design("declared", groups, time, group_of, times)
    return replace(data, design=design, notes=(*data.notes, *notes))


def _checked_groups(key: Key, notes: list[Note]) -> np.ndarray | None:
    unlabeled = np.count_nonzero(key.codes < 0)
    if key.size == 0:
        raise InputError(f"{key.name!r} cannot name the groups: it has no values.")
    if key.size == 1 and not unlabeled:
        notes.append(
            Note(f"{key.name!r} has one value, so the rows were not split into groups.", "design")
        )
        return None
    if unlabeled:
        notes.append(
            Note(
                f"{key.name!r} is missing in {unlabeled:,} of {len(key.codes):,} rows. "
                "Each of those is taken as a group of its own.",
                "design",
            )
        )
    return key.as_groups()


def _checked_times(key: Key, notes: list[Note]) -> np.ndarray | None:
    undated = np.count_nonzero(key.codes < 0)
    if key.size == 0:
        raise InputError(f"{key.name!r} cannot give the time: it has no values.")
    if key.size == 1:
        notes.append(
            Note(
                f"{key.name!r} has one value, so the rows were not put in order of time.", "design"
            )
        )
        return None
    if undated:
        notes.append(
            Note(
                f"{key.name!r} is missing in {undated:,} of {len(key.codes):,} rows. "
                "Those are kept, and taken to be far in time from all others.",
                "design",
            )
        )
    return key.as_times()


def _set_aside_keys(data: Dataset, table: RawTable, options: ReadOptions) -> tuple[Key, ...]:
    keys = []
    for column, cells in zip(data.columns, table.columns):
        is_free_text = cells.is_text and len(cells.values) == data.n_rows
        if not column.used and column.name != options.weights and not is_free_text:
            keys.append(_key(column.name, _parsed(column.name, table, options)))
        if len(keys) == MOST_KEYS:
            break
    return tuple(keys)


def _parsed(name: str, table: RawTable, options: ReadOptions) -> ParsedColumn:
    cells = table.columns[table.names.index(name)]
    return parse_column(cells, options, name, table.file.separator, False)


def _key(name: str, parsed: ParsedColumn) -> Key:
    """Labels are told apart by their text, since a long ID does not fit in a float."""
    cells, known = parsed.cells, ~parsed.missing
    ranks = np.full(len(known), -1, np.int64)
    numbers, ranks[known] = np.unique(parsed.numbers[known], return_inverse=True)
    if cells.is_text and (parsed.words.any() or parsed.ambiguity):
        texts = pc.rank(cells.values.filter(known), tiebreaker="dense")
        ranks[known] = texts.to_numpy().astype(np.int64) - 1
        return Key(name, cells.per_row(ranks))
    return Key(name, cells.per_row(ranks), numbers, parsed.form == "date")


def _time_key(name: str, data: Dataset, table: RawTable, options: ReadOptions) -> Key:
    """Numbers and dates count as they are; ordered words and labels such as 2001Q3 by rank."""
    parsed = _parsed(name, table, options)
    if parsed.ambiguity:
        raise InputError(f"{name!r} cannot give the time: {parsed.ambiguity}.")
    if name in data.names and (scale := data.scale(data.index(name))):
        places = scale.places.astype(np.int64)
        return Key(name, np.where(places < len(scale.levels), places, -1), scale.levels)
    if not parsed.words.any():
        return _key(name, parsed)
    known = ~parsed.missing
    texts = parsed.cells.values.filter(known).to_pylist()
    order = sorted(set(texts), key=natural_order)
    if len(order) > 2 and not all(any(map(str.isdigit, text)) for text in order):
        raise InputError(
            f"{name!r} cannot give the time: it holds words, such as {order[-1][:60]!r}, whose "
            "order is not known. Give their order, or name a column of dates or numbers."
        )
    rank = {text: k for k, text in enumerate(order)}
    ranks = np.full(len(known), -1, np.int64)
    ranks[known] = [rank[text] for text in texts]
    return Key(name, parsed.cells.per_row(ranks))
