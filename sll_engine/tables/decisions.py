"""What the reader decided about a file, kept so that a later reader can be held to it."""

from __future__ import annotations

import json
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from sll_engine.errors import InputError
from sll_engine.notes import Note
from sll_engine.tables.dataset import ColumnReport, Dataset, FileReport
from sll_engine.tables.options import ReadOptions
from sll_engine.wording import some

Entry = Mapping[str, Any]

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
        _with_columns(
            ReadOptions(**file), found.columns
        )  # refuses what no reader could have chosen
        return found

    @cached_property
    def as_json(self) -> str:
        return json.dumps({"file": self.file, "columns": self.columns})

    def replay(self, read: Callable[[ReadOptions], Dataset]) -> Dataset:
        """Read freely, and turn into options just those decisions that come out otherwise."""
        try:
            data = first = read(self.options)
        except InputError:
            data, first = read(replace(self.options, **self.file)), None
        now = Decisions.of(data)
        # One at a time, since another sheet or separator changes all that follows.
        for step in *_OF_THE_FILE, "names", "columns":
            if now.columns == self.columns:
                break
            if (options := self._pinned(step, now)) != now.options:
                try:
                    now = Decisions.of(data := read(options))
                except InputError:
                    continue
        if differing := [entry["name"] for entry in self._differing(now)]:
            note = f"This release reads {some(differing)} otherwise than when the work was saved."
        elif data is not first:
            note = (
                "The table is read as when the work was saved, by options that were set for that."
            )
        else:
            return data
        return replace(data, notes=(Note(note, "saved work"), *data.notes))

    def _pinned(self, step: str, now: Decisions) -> ReadOptions:
        if step == "columns":
            present = {entry["name"] for entry in now.columns}
            return _with_columns(
                now.options, [e for e in self._differing(now) if e["name"] in present]
            )
        if step == "names":
            then, today = ([entry["name"] for entry in side.columns] for side in (self, now))
            return now.options if then == today else replace(now.options, names=tuple(then))
        is_same = self.file[step] in (None, now.file[step])
        return now.options if is_same else replace(now.options, **{step: self.file[step]})

    def _differing(self, now: Decisions) -> list[Entry]:
        today = {entry["name"]: entry for entry in now.columns}
        return [entry for entry in self.columns if entry != today.get(entry["name"])]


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


def _with_columns(options: ReadOptions, entries: Any) -> ReadOptions:
    """The options that leave the reader no choice about these columns."""
    values, names = options.to_dict(), {entry["name"] for entry in entries}
    for option in "use", "skip":
        values[option] = [name for name in values[option] if name not in names]
    for entry in entries:
        name, kind = entry["name"], entry["kind"]
        values["use" if kind else "skip"].append(name)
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
