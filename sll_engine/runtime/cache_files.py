"""The folder of compiled kernels. A folder that cannot be used only costs the time to compile."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import time
import uuid
from contextlib import suppress
from pathlib import Path

import platformdirs

DAY = 86_400
MOST_UNUSED_DAYS = 30
DIGEST_LENGTH = 24

_CHECKSUM_BYTES = 32
# The user may have named a folder that holds other things.
_OUR_NAMES = re.compile(rf"\w+-[0-9a-f]{{{DIGEST_LENGTH}}}(\.\w+)?")


def cache_folder() -> Path:
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    return Path(chosen or platformdirs.user_cache_dir("sll-explorer", appauthor=False), "kernels")


def is_there(path: Path) -> bool:
    """`Path.exists` raises where a folder above cannot be entered."""
    return os.path.exists(path)  # noqa: PTH110


def write_whole(path: Path, content: bytes) -> bool:
    """Write a file that no reader sees half of. False if the disk is full or read-only."""
    draft = path.with_suffix(f".{uuid.uuid4().hex[:8]}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(hashlib.sha256(content).digest() + content)
        draft.replace(path)
    except OSError:
        with suppress(OSError):
            draft.unlink()
        return False
    return True


def read_whole(path: Path) -> bytes | None:
    """What `write_whole` wrote, or None if it is missing or damaged."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    mark_used(path)
    checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return content if hashlib.sha256(content).digest() == checksum else None


def mark_used(path: Path) -> None:
    """For `prune`, since many file systems keep no time of last access."""
    with suppress(OSError):
        if path.stat().st_mtime < time.time() - DAY:
            os.utime(path)


def prune() -> None:
    """Delete what has not been used lately. By age, since several versions may share the folder."""
    oldest = time.time() - MOST_UNUSED_DAYS * DAY
    with suppress(OSError):  # another process may be pruning too
        for path in cache_folder().iterdir():
            if _OUR_NAMES.fullmatch(path.name) and path.stat().st_mtime < oldest:
                if path.is_dir():
                    shutil.rmtree(path)
                else:
                    path.unlink()
