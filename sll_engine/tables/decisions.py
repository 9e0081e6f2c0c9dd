"""What the reader decided about a file, kept so that a later reader can be held to it."""

from __future__ import annotations

import json
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from sll_engine.errors import InputError
from sll_engine.notes import Note, code_of
from sll_engine.tables.dataset import ColumnReport, Dataset, FileReport, Suggestion
from sll_engine.tables.options import COLUMN_LISTS, COLUMN_MAPS, ReadOptions
from sll_engine.wording import some

Entry = Mapping[str, Any]
Reader = Callable[[ReadOptions], Dataset]
Pin = Callable[[ReadOptions, Sequence[Entry]], ReadOptions]

# Each is the name of an option, and of what `FileReport` says was chosen for it.
_OF_THE_FILE = (
    *("member", "sheet", "encoding", "separator", "title_lines", "header"),
    *("extra_header_rows", "footer_rows", "decimal", "day_first"),
)


@dataclass(frozen=True)
class Decisions:
    """They hold for the `options` that they were made under. docs/saved-work.md has the format."""

    options: ReadOptions
    file: Entry
    columns: tuple[Entry, ...]

    @classmethod
    def of(cls, data: Dataset) -> Decisions:
        report = data.file or FileReport()
        file = {name: getattr(report, name) for name in _OF_THE_FILE}
        return cls(ReadOptions(**report.options), file, tuple(map(_entry, data.columns)))

    @classmethod
    def from_json(cls, text: bytes, options: ReadOptions) -> Decisions:
        values = json.loads(text)
        file = {name: values["file"][name] for name in _OF_THE_FILE}
        found = cls(options, file, tuple(map(dict, values["columns"])))
        if not all(isinstance(entry["name"], str) for entry in found.columns):
            raise ValueError("a column has no name")
        # This refuses what no reader could have chosen.
        _with_columns(ReadOptions(**file), found.columns)
        return found

    @cached_property
    def as_json(self) -> str:
        return json.dumps({"file": self.file, "columns": self.columns})

    def replay(self, read: Reader) -> Dataset:
        """Read freely, and turn into options just those decisions that come out otherwise.

        What no option brings back was a misread that has since been corrected. It stays corrected.
        """
        fresh = _attempt(read, self.options)
        data = fresh or self._despite_refusal(read)
        changed = self._differing(data) if fresh else self.columns
        if not changed:
            return data
        data = self._with_file_as_saved(data, read)
        for pin in _with_use, _with_columns:
            data = _held(data, self._differing(data), pin, read)
        data = self._with_columns_in_use(data, read)
        corrected = self._differing(data)
        held = [entry for entry in changed if entry not in corrected]
        return self._told(data, fresh, held, corrected)

    def _despite_refusal(self, read: Reader) -> Dataset:
        """The saved options may speak of names, or of values, that now come out otherwise."""
        as_saved = replace(self.options, **self.file)
        named = replace(as_saved, names=self._names)
        no_choices: dict[str, Any] = dict.fromkeys((*COLUMN_LISTS, *COLUMN_MAPS), ())
        return (
            _attempt(read, as_saved) or _attempt(read, named) or read(replace(named, **no_choices))
        )

    @property
    def _names(self) -> tuple[str, ...]:
        """Of the file's own columns, which come before the weekday and month of each date."""
        names = tuple(entry["name"] for entry in self.columns)
        return names[: len(names) - 2 * len(self.options.date_parts)]

    def _differing(self, data: Dataset) -> list[Entry]:
        today = {column.name: _entry(column) for column in data.columns}
        return [entry for entry in self.columns if entry != today.get(entry["name"])]

    def _with_file_as_saved(self, data: Dataset, read: Reader) -> Dataset:
        """One option at a time, since another sheet or separator changes all that follows."""

        def changed(**changes: Any) -> Dataset:
            return _attempt(read, replace(_options_of(data), **changes)) or data

        def better(**changes: Any) -> Dataset:
            return min(data, changed(**changes), key=lambda each: len(self._differing(each)))

        for name, then in self.file.items():
            if then not in (None, getattr(data.file, name)) and self._differing(data):
                data = changed(**{name: then})
        # Format version 2 knew neither a choice among JSON's lists nor levels of measurement.
        for sheet in data.file.sheets if data.file and self.file["sheet"] is None else ():
            data = better(sheet=sheet)
        if any(code_of(note) == "measurement levels" for note in data.notes):
            data = better(measurement_levels=False)
        if not {column.name for column in data.columns}.issuperset(self._names):
            data = changed(names=self._names)
        return data

    def _with_columns_in_use(self, data: Dataset, read: Reader) -> Dataset:
        """The work may name any column that was in use, even if that now reads otherwise."""
        lost = [e for e in self._differing(data) if e["kind"] and e["name"] not in data.names]
        for entry in lost:
            used, pinned = (pin(_options_of(data), [entry]) for pin in (_with_use, _with_columns))
            data = _attempt(read, used) or _attempt(read, pinned) or data
        return data

    def _told(
        self, data: Dataset, fresh: Dataset | None, held: list[Entry], corrected: list[Entry]
    ) -> Dataset:
        notes = []
        if corrected:
            names = some([entry["name"] for entry in corrected])
            notes.append(
                f"This release reads {names} otherwise than when the work was saved, so results "
                "may differ."
            )
        if held:
            names = some([entry["name"] for entry in held])
            notes.append(f"Options were set so that {names} read as when the work was saved.")
        if held and fresh and data.file and _options_of(data).names == self.options.names:
            own, now = self.options.to_dict(), _options_of(data).to_dict()
            changes = {name: value for name, value in own.items() if value != now[name]}
            offer = Suggestion("Read the table afresh", changes, "saved work")
            data = replace(
                data, file=replace(data.file, suggestions=(offer, *data.file.suggestions))
            )
        return replace(data, notes=(*(Note(note, "saved work") for note in notes), *data.notes))


def _options_of(data: Dataset) -> ReadOptions:
    return ReadOptions(**(data.file or FileReport()).options)


def _attempt(read: Reader, options: ReadOptions) -> Dataset | None:
    try:
        return read(options)
    except InputError:
        return None


def _held(data: Dataset, entries: Sequence[Entry], pin: Pin, read: Reader) -> Dataset:
    """With `pin`'s options for just those of the columns that they bring back."""
    present = {column.name for column in data.columns}
    entries = [entry for entry in entries if entry["name"] in present]
    if not entries:
        return data
    if trial := _attempt(read, pin(_options_of(data), entries)):
        today = {column.name: _entry(column) for column in trial.columns}
        mended = [entry for entry in entries if entry == today[entry["name"]]]
        return trial if mended == entries else _held(data, mended, pin, read)
    if half := len(entries) // 2:  # one column's options must not cost the others theirs
        return _held(_held(data, entries[:half], pin, read), entries[half:], pin, read)
    return data


def _entry(column: ColumnReport) -> Entry:
    if not column.used:
        return {"name": column.name, "kind": None}
    counted = sorted(f"{state}\t{count:.9g}" for state, count in zip(column.states, column.counts))
    lists = {"cuts": column.cuts, "order": column.order, "missing": column.missing_codes}
    return {
        "name": column.name,
        "kind": column.taken_as,
        **{key: list(values) for key, values in lists.items() if values},
        "check": zlib.crc32("\n".join(counted).encode()),
    }


def _with_use(options: ReadOptions, entries: Sequence[Entry]) -> ReadOptions:
    """The options that use these columns, or set them aside, and leave the rest to the reader."""
    names = {entry["name"] for entry in entries}
    use = [name for name in options.use if name not in names]
    skip = [name for name in options.skip if name not in names]
    for entry in entries:
        (use if entry["kind"] else skip).append(entry["name"])
    return replace(options, use=tuple(use), skip=tuple(skip))


def _with_columns(options: ReadOptions, entries: Sequence[Entry]) -> ReadOptions:
    """The options that leave the reader no choice about these columns."""
    values = _with_use(options, entries).to_dict()
    for entry in entries:
        name, kind = entry["name"], entry["kind"]
        if kind:
            values["kinds"][name], values["missing_in"][name] = kind, entry.get("missing", [])
            values["orders"].pop(name, None)
        for option, key in ("binned", "cuts"), ("orders", "order"):
            if key in entry:
                values[option][name] = entry[key]
        if kind and "cuts" not in entry:
            values["categorical"].append(name)  # never binned, whatever its kind
            values["binned"].pop(name, None)
    return ReadOptions(**values)
