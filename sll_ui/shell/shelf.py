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
from dataclasses import dataclass
from pathlib import Path

import platformdirs

FOLDER_VARIABLE = "SLL_EXPLORER_KEEP"  # another folder, or "off"
MOST_DAYS = 7
MOST_BYTES = 4 * 10**9
MOST_RECORDS = 500

_lock = threading.RLock()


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
