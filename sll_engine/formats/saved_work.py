"""A whole piece of work as one file. docs/saved-work.md has the format."""

from __future__ import annotations

import io
import json
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import networkx as nx

from sll_engine.errors import InputError
from sll_engine.graphs.equivalence import require_acyclic
from sll_engine.progress import Progress
from sll_engine.results import Arc
from sll_engine.settings import Settings
from sll_engine.tables import limits
from sll_engine.tables.dataset import Dataset
from sll_engine.tables.decisions import Decisions
from sll_engine.tables.io.archives import DAMAGE, drained
from sll_engine.tables.options import ReadOptions

EXTENSION = "sllwork"
FORMAT, FORMAT_VERSION = "sll-work", 3
MOST_BYTES = {
    "work.json": 1 << 26,
    "decisions.json": 1 << 26,
    "table": limits.MAX_BYTES,
}  # unpacked
# Past these sizes a member must not be packed so tightly that a small file could fill the memory.
ANY_RATIO_BYTES = {"work.json": 1 << 23, "decisions.json": 1 << 23, "table": 1 << 29}
MOST_RATIO = 100
_FIRST_DEFAULT_MISSING = ("", "NA", "NaN", "N/A", "#N/A", "null", "?")


@dataclass(frozen=True, eq=False)
class Work:
    """`content` is the file called `name`. `view` holds each screen's choices and position.

    `decisions` are the reader's, once it has read the table. `is_first_version` marks work from
    format version 1 whose table has not been read since.
    """

    name: str
    content: bytes
    options: ReadOptions = field(default_factory=ReadOptions)
    settings: Settings = field(default_factory=Settings)
    targets: tuple[str, ...] = ()
    true_arcs: tuple[Arc, ...] | None = None
    view: Mapping[str, Any] = field(default_factory=dict)
    decisions: Decisions | None = None
    is_first_version: bool = False

    def read(self, progress: Progress | None = None) -> Dataset:
        """The table as it was read when the work was saved, unless the options have changed."""
        from sll_engine.formats.first_version import read_first_version
        from sll_engine.tables.reader import read_table

        def read(options: ReadOptions) -> Dataset:
            return read_table(
                self.content, name=self.name, progress=progress, **options.as_keywords()
            )

        if self.is_first_version:
            named = self._named_columns()
            return read_first_version(
                self.content, self.options, named, read, progress or Progress()
            )
        if self.decisions and self.decisions.options == self.options:
            return self.decisions.replay(read)
        return read(self.options)

    def as_read(self, data: Dataset) -> Work:
        """With the decisions behind `data`, and any options that `read` had to set."""
        if data.file is None:
            return self
        decisions = Decisions.of(data)
        return replace(self, options=decisions.options, decisions=decisions, is_first_version=False)

    def _named_columns(self) -> set[str]:
        known, order = self.settings.knowledge, self.settings.order
        groups = (*(self.true_arcs or ()), *known.required, *known.forbidden, *known.tiers)
        return set(self.targets).union(*groups, () if isinstance(order, str) else order)


def save_work(work: Work) -> bytes:
    if work.decisions and work.decisions.options != work.options:
        work = replace(work, decisions=None)
    if work.content and not (work.decisions or work.is_first_version):
        with suppress(InputError):  # work on a table that cannot be read is still worth keeping
            work = work.as_read(work.read())
    manifest = {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "name": work.name,
        "options": work.options.to_dict(),
        "settings": work.settings.to_dict(),
        "targets": work.targets,
        "true_arcs": work.true_arcs,
        "view": dict(work.view),
        "is_first_version": work.is_first_version,
    }
    members = {"work.json": json.dumps(manifest, indent=1).encode(), "table": work.content}
    if work.decisions:
        members["decisions.json"] = work.decisions.as_json.encode()
    return _zipped(members, zipfile.ZIP_DEFLATED) or _zipped(members, zipfile.ZIP_STORED)


def _zipped(members: Mapping[str, bytes], compression: int) -> bytes:
    """Nothing, if it would be too tightly packed to open."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", compression) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return (
        b""
        if any(_is_too_tight(e, buffer.tell()) for e in archive.infolist())
        else buffer.getvalue()
    )


def _is_too_tight(entry: zipfile.ZipInfo, packed_size: int) -> bool:
    return entry.file_size > max(ANY_RATIO_BYTES[entry.filename], MOST_RATIO * packed_size)


def open_work(content: bytes) -> Work:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            manifest = json.loads(_member(archive, "work.json", len(content)))
            _check_version(manifest)
            work = _work(manifest, _member(archive, "table", len(content)))
            if manifest["version"] == 1:
                return _from_first_version(work)
            if "decisions.json" not in archive.namelist():
                return work
            record = _member(archive, "decisions.json", len(content))
            return replace(work, decisions=Decisions.from_json(record, work.options))
    except InputError:
        raise
    except MemoryError as error:
        raise InputError("The saved work does not fit in the memory that is free.") from error
    except (*DAMAGE, RuntimeError, KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"This is not a saved piece of work, or it is damaged ({error})."
        ) from error


def _member(archive: zipfile.ZipFile, name: str, packed_size: int) -> bytes:
    entry = archive.getinfo(name)
    if entry.file_size > MOST_BYTES[name]:
        raise InputError(f"The saved work unpacks to more than {MOST_BYTES[name]:,} bytes.")
    if _is_too_tight(entry, packed_size):
        raise InputError(
            f"The saved work unpacks to {entry.file_size / 1e6:,.0f} MB, over {MOST_RATIO} times "
            "its size. If you trust it, unzip it and zip its files again without compression."
        )
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("an unknown compression")
    return drained(lambda: archive.open(entry), Progress())


def _check_version(manifest: Mapping[str, Any]) -> None:
    if manifest["format"] != FORMAT:
        raise ValueError(f"its format is {manifest['format']!r}")
    if manifest["version"] > FORMAT_VERSION:
        raise InputError(
            f"This work was saved in format version {manifest['version']}, by a newer release. "
            "Upgrade SLL Explorer to open it."
        )


def _work(manifest: Mapping[str, Any], content: bytes) -> Work:
    arcs = manifest["true_arcs"]
    true_arcs = None if arcs is None else tuple((str(u), str(v)) for u, v in arcs)
    require_acyclic(nx.DiGraph(list(true_arcs or ())))
    return Work(
        str(manifest["name"]),
        content,
        ReadOptions.from_dict(manifest["options"]),
        Settings.from_dict(manifest["settings"]),
        tuple(map(str, manifest["targets"])),
        true_arcs,
        dict(manifest["view"]),
        is_first_version=bool(manifest.get("is_first_version")),
    )


def _from_first_version(work: Work) -> Work:
    """What were the defaults then: those of the reader move on, and that of the screens stays."""
    options = work.options
    if options.missing == _FIRST_DEFAULT_MISSING:
        options = replace(options, missing=ReadOptions().missing)
    view = {"map.method": "sll", **work.view}
    return replace(work, options=options, view=view, is_first_version=True)
