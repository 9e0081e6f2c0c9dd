"""A process of its own for a parser that a damaged file can crash or hang."""

from __future__ import annotations

import os
import pickle
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from sll_engine.progress import Progress

_SECONDS_BETWEEN_CHECKS = 0.2
_INTERPRETER = re.compile(r"(?i)(python|pypy)[\d.]*\w?(\.exe)?")
_CHILD = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    f"from {__name__} import serve; serve()"
)


class ParserFailed(Exception):
    """The parser raised or crashed. The message has its last words, if it had any."""

    def __init__(self, reason: str, printed: tuple[str, ...] = ()) -> None:
        super().__init__(reason)
        self.printed = printed


class Parsed(NamedTuple):
    """What the parser returned, and the lines that it printed."""

    value: Any
    printed: tuple[str, ...] = ()


def parse_isolated(
    parser: Callable[..., Any], *arguments: Any, seconds: float, progress: Progress
) -> Parsed:
    """`parser(*arguments)`, for a function at the top of a module.

    It ends in ParserFailed, in TimeoutError after `seconds`, or in Cancelled. Where there is no
    interpreter to start, as in a frozen program, the parser runs here without those protections.
    """
    if (python := _interpreter()) is None:
        value, reason = _attempt(parser, arguments)
        printed: tuple[str, ...] = ()
    else:
        request = (list(sys.path), (parser, arguments))
        answer, printed = _run([python, "-P", "-c", _CHILD], request, seconds, progress)
        value, reason = pickle.loads(answer) if answer else (None, "")
    if reason is not None:
        raise ParserFailed(reason, printed)
    return Parsed(value, printed)


def serve() -> None:
    """The other process: a request on standard input, and the answer on standard output."""
    with os.fdopen(os.dup(1), "wb") as answer:
        os.dup2(2, 1)  # what a parser prints must not get into the answer
        pickle.dump(_attempt(*pickle.load(sys.stdin.buffer)), answer)


def _attempt(parser: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, str | None]:
    try:
        return parser(*arguments), None
    except Exception as error:  # each parser has errors of its own
        return None, str(error)[:200]


def _interpreter() -> str | None:
    """In a host that embeds Python, `sys.executable` is the host, which must not be started."""
    is_python = _INTERPRETER.fullmatch(Path(sys.executable or "").name)
    return sys.executable if is_python and not getattr(sys, "frozen", False) else None


def _run(
    command: list[str], request: tuple[Any, ...], seconds: float, progress: Progress
) -> tuple[bytes, tuple[str, ...]]:
    """The answer, which is empty after a crash, and the lines printed."""
    deadline, pipe = time.monotonic() + seconds, subprocess.PIPE
    with tempfile.TemporaryFile() as file:
        for part in request:
            pickle.dump(part, file)
        file.seek(0)
        with subprocess.Popen(command, stdin=file, stdout=pipe, stderr=pipe) as child:
            answer = None
            try:
                while answer is None:
                    progress.check()
                    if time.monotonic() > deadline:
                        raise TimeoutError
                    with suppress(subprocess.TimeoutExpired):
                        answer, errors = child.communicate(timeout=_SECONDS_BETWEEN_CHECKS)
            finally:
                child.kill()
    printed = tuple(errors.decode(errors="replace").strip().splitlines())
    return b"" if child.returncode else answer, printed
