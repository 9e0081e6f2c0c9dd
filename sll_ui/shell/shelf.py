"""The folder where open work is kept, so that a reload can bring it back.

A tab and its duplicates share a subfolder. There each table is stored once, and each tab has a
small record, named by a hash of the key in its address, so that a listing gives no key away.
"""

from __future__ import annotations

import hashlib
import os
import secrets
import shutil
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import platformdirs

from sll_engine import InputError
from sll_engine.formats import Work, open_work, save_work

FOLDER_VARIABLE = "SLL_EXPLORER_KEEP"  # another folder, or "off"
MOST_DAYS = 7
MOST_BYTES = 4 * 10**9
MOST_RECORDS = 500

_lock = threading.RLock()

PARAMETER = "work"


@dataclass(frozen=True)
class TabKey:
    """The secret in a tab's address. Its duplicates have the same `family`."""

    family: str
    own: str
    is_sample: bool

    @classmethod
    def new(cls, relative: TabKey | None, *, is_sample: bool) -> TabKey:
        family = relative.family if relative else secrets.token_urlsafe(9)
        return cls(family, secrets.token_urlsafe(16), is_sample)

    @classmethod
    def parse(cls, text: str) -> TabKey:
        return cls(text[1:13], text[13:], text.startswith("s"))

    def __str__(self) -> str:
        return f"{'s' if self.is_sample else 't'}{self.family}{self.own}"


def is_enabled() -> bool:
    return os.environ.get(FOLDER_VARIABLE) != "off"


def folder() -> Path:
    """By default among the caches, which backups and roaming profiles leave out."""
    chosen = os.environ.get(FOLDER_VARIABLE)
    if chosen and is_enabled():
        return Path(chosen).expanduser()
    return platformdirs.user_cache_path("sll-explorer", appauthor=False) / "tabs"


def store(key: TabKey, record: bytes, table_id: str, table: bytes) -> None:
    """Raises OSError. The table is written only if none has that id yet."""
    with _lock:
        home = _home(key)
        home.parent.mkdir(0o700, parents=True, exist_ok=True)
        home.mkdir(0o700, exist_ok=True)
        path = home / f"{_hashed(key.own)}.{table_id}.record"
        is_new = not path.exists()
        if not _table_of(path).exists():
            _write(_table_of(path), table)
        _write(path, record)
        if is_new:
            tidy()


def load(key: TabKey) -> tuple[bytes, str, bytes] | None:
    """What `store` was given, or None if it is not there."""
    with _lock:
        tidy()
        with suppress(OSError):  # even a listing fails, in a folder that cannot be entered
            for path in _records(key) if is_enabled() else ():
                return path.read_bytes(), _table_of(path).stem, _table_of(path).read_bytes()
    return None


def discard(key: TabKey) -> None:
    """One tab's record, and its table if no other tab has it."""
    with _lock, suppress(OSError):
        for path in _records(key):
            path.unlink()
        _drop_unused(_home(key))


def forget(key: TabKey | None = None) -> None:
    """All that a tab and its duplicates have kept, or with no key, everything. Raises OSError."""
    with _lock:
        for home in [_home(key)] if key else list(_homes()):
            with suppress(FileNotFoundError):
                shutil.rmtree(home)


def tidy() -> None:
    """Keep to the limits, dropping first what was changed longest ago."""
    with _lock, suppress(OSError):  # another server may be tidying too
        paths = [path for home in _homes() for path in home.glob("*.record")]
        dated = sorted(((path.stat().st_mtime, path) for path in paths), reverse=True)
        sizes: dict[Path, int] = {}
        for number, (changed, path) in enumerate(dated):
            own = {file: file.stat().st_size for file in (path, _table_of(path)) if file.exists()}
            is_old = changed < time.time() - MOST_DAYS * 86_400
            if is_old or number >= MOST_RECORDS or sum((sizes | own).values()) > MOST_BYTES:
                path.unlink()
            else:
                sizes |= own
        for home in list(_homes()):
            _drop_unused(home)


def _drop_unused(home: Path) -> None:
    used = {file for path in home.glob("*.record") for file in (path, _table_of(path))}
    for path in set(home.iterdir()) - used:
        # A file that is still being written may be another server's.
        if path.suffix != ".part" or path.stat().st_mtime < time.time() - 3600:
            path.unlink()
    if not any(home.iterdir()):
        home.rmdir()


def _homes() -> Iterator[Path]:
    """Ours alone: the user may have named a folder that holds other things."""
    return folder().glob("tab-" + "[0-9a-f]" * 32)


def _home(key: TabKey) -> Path:
    return folder() / f"tab-{_hashed(key.family)}"


def _records(key: TabKey) -> Iterator[Path]:
    return _home(key).glob(f"{_hashed(key.own)}.*.record")


def _table_of(record: Path) -> Path:
    return record.with_name(f"{record.name.split('.')[1]}.table")


def _hashed(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:32]


def _write(path: Path, content: bytes) -> None:
    """Whole or not at all, and readable by this user alone."""
    descriptor, name = tempfile.mkstemp(".part", dir=path.parent)
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(content)
        Path(name).replace(path)
    finally:
        Path(name).unlink(missing_ok=True)


class Keeper:
    """One tab's work on the shelf: when it is written, and under which key.

    `key` goes in the address. It is there even if nothing could be written, so that a reload
    knows that something is missing.

    Restored work goes on under a new key, so that a duplicated tab never overwrites its original.
    So does another table, so that an address that was passed on never opens a later one.
    """

    def __init__(self) -> None:
        self.key: TabKey | None = None
        self.problem: str | None = None  # why the work is not kept
        self.is_forgotten = False
        self._relative: TabKey | None = None
        self._is_own_key = False
        self._table: tuple[str, bytes | None] = ("", None)
        self._written: tuple[Work, str] | None = None

    def restore(self, text: str) -> Work | None:
        self.key = TabKey.parse(text)
        if (found := load(self.key)) is None:
            return None
        record, table_id, content = found
        try:
            work = replace(open_work(record), content=content)
        except InputError:
            return None
        self._relative, self._table = self.key, (table_id, content)
        return work

    def keep(self, work: Work, view: dict[str, object], *, is_sample: bool, is_due: bool) -> None:
        """Once it has been due, a table's work is written at every change."""
        if work.content != self._table[1]:
            if self.key and self._is_own_key:
                discard(self.key)
            self.key, self.problem, self.is_forgotten, self._written = None, None, False, None
            self._table, self._is_own_key = (secrets.token_hex(8), work.content), False
        self._table = (self._table[0], work.content)  # the same object next time, quick to compare
        if self.is_forgotten or not (is_due or self.key):
            return
        if not (self.key and self._is_own_key):
            self.key = self._relative = TabKey.new(self._relative, is_sample=is_sample)
            self._is_own_key = True
        if is_enabled() and self._written != (state := (work, repr(view))):
            self._written = state
            self._write(self.key, replace(work, view=view))

    def forget(self) -> None:
        try:
            if self.key:
                forget(self.key)
            self.is_forgotten, self.problem, self._written = True, None, None
        except OSError as error:
            self.problem = f"The kept copy in {folder()} was not deleted: {error.strerror}."

    def resume(self) -> None:
        self.is_forgotten = False

    def _write(self, key: TabKey, work: Work) -> None:
        try:
            store(key, save_work(replace(work, content=b"")), self._table[0], work.content)
            self.problem = None
        except OSError as error:
            self.problem = (
                f"This work cannot be kept in {folder()} ({error.strerror}), so a reload "
                "would lose it. Use Save work."
            )
