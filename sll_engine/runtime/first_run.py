"""Filling the kernel cache from a process of its own, which outlives a short command.

Only the app and the command do so. A library's caller compiles each kernel as it is needed.
"""

from __future__ import annotations

import hashlib
import os
import sqlite3
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import cache
from pathlib import Path

from sll_engine.runtime.cache_files import DIGEST_LENGTH, cache_folder, read_whole, write_whole
from sll_engine.runtime.process import is_our_process

COMPILE_FIRST = "SLL_COMPILE_FIRST"  # set to 1, no kernel runs uncompiled and no process starts
IN_BACKGROUND = "--in-background"

_PACKAGE = Path(__file__).resolve().parents[1]


def is_first_run() -> bool:
    """Whether this version's usual kernels have yet to be compiled, by another process."""
    if not is_our_process() or os.environ.get(COMPILE_FIRST, "0") not in ("", "0"):
        return False
    return read_whole(_receipt()) is None


def note_all_compiled() -> None:
    write_whole(_receipt(), b"")


@cache
def start_compiler() -> subprocess.Popen[bytes] | None:
    """Once for this process. None where it cannot start, or could keep nothing."""
    if getattr(sys, "frozen", False) or not write_whole(cache_folder() / "writable", b""):
        return None
    paths = os.pathsep.join(filter(None, [str(_PACKAGE.parent), os.environ.get("PYTHONPATH")]))
    try:
        return subprocess.Popen(
            [sys.executable or "", "-P", "-m", "sll_engine.warmup", IN_BACKGROUND],
            env={**os.environ, "PYTHONPATH": paths, COMPILE_FIRST: "1"},
            # With no pipe or console of ours, nobody waits for it and Ctrl-C does not reach it.
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError:
        return None


@contextmanager
def only_compiler() -> Iterator[bool]:
    """False if another process is at it. SQLite's lock is portable, and dies with its owner."""
    is_alone = True
    with ExitStack() as stack:
        with suppress(sqlite3.Error):
            lock = sqlite3.connect(_receipt().with_suffix(".lock"), timeout=0)
            try:
                stack.enter_context(closing(lock)).execute("BEGIN IMMEDIATE")
            except sqlite3.OperationalError as error:
                is_alone = error.sqlite_errorcode != sqlite3.SQLITE_BUSY
        yield is_alone


def _receipt() -> Path:
    return cache_folder() / f"all-{kernels_version()}"


@cache
def kernels_version() -> str:
    """A digest of the compiler's version, and of every file that holds or makes kernels."""
    import numba
    import numpy as np

    digest = hashlib.sha256(repr((sys.version, numba.__version__, np.__version__)).encode())
    digest.update(repr(getattr(numba.config, "BOUNDSCHECK", None)).encode())
    for path in sorted(_PACKAGE.rglob("*.py")):
        source = path.read_bytes().replace(b"\r", b"")
        if b"runtime.kernels import" in source or b"from numba" in source:
            digest.update(source)
    return digest.hexdigest()[:DIGEST_LENGTH]
