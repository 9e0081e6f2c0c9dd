"""Results go to stdout; notes and progress go to stderr."""

from __future__ import annotations

import codecs
import io
import json
import re
import sys
import threading
import time
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress

from sll_engine import Progress
from sll_engine.progress import LONG_SECONDS

LOG_SECONDS = 10.0

_stderr_lock = threading.RLock()
_line_length = 0
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_PLAIN_SIGNS = {
    "→": "->",
    "←": "<-",
    "≤": "<=",
    "≥": ">=",
    "–": "-",
    "−": "-",
    "…": "...",
    "×": "x",
}


def show(*lines: str) -> None:
    for line in lines:
        print(_printable(line))


def show_json(value: object) -> None:
    print(json.dumps(value))  # ASCII, so that no console's encoding can damage it


def show_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    cells = [[_printable(str(cell)) for cell in row] for row in (header, *rows)]
    widths = [max(map(_width, column)) for column in zip(*cells)]
    for row in cells:
        show("  ".join(c + " " * (width - _width(c)) for c, width in zip(row, widths)).rstrip())


def say(line: str) -> None:
    if sys.stderr is not None:  # or print would fall back on stdout
        with _stderr_lock:
            _rewrite("")
            print(_printable(line), file=sys.stderr, flush=True)


def note(*notes: str) -> None:
    for text in notes:
        say(f"Note: {text}")


def listed(names: Iterable[str]) -> str:
    return ", ".join(sorted(names)) or "(none)"


@contextmanager
def shown_progress() -> Iterator[Progress]:
    """On a terminal, one line that is rewritten and then erased. In a log, a line now and then.

    Work that goes on also says what it has found, what is slow, and what would be quicker.
    """
    progress, ended = Progress(), threading.Event()
    watcher = threading.Thread(target=_Watcher(progress).run, args=[ended], daemon=True)
    watcher.start()
    try:
        yield progress
    finally:
        ended.set()
        watcher.join()


class _Watcher:
    """On a thread of its own, since the work reports nothing from inside a long kernel."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._live = sys.stderr is not None and sys.stderr.isatty()
        self._said: set[str] = set()
        self._has_advised = False

    def run(self, ended: threading.Event) -> None:
        from sll_engine.warmup import STAGE, is_compiling, runs_uncompiled

        start = time.monotonic()
        line_due, status_due = start + (0.5 if self._live else LOG_SECONDS), start + LONG_SECONDS
        with suppress(OSError):  # nobody is reading
            while not ended.wait(0.1):
                now = time.monotonic()
                if is_compiling() or (now >= status_due and runs_uncompiled()):
                    self._say_once(f"{STAGE}. The result is kept on disk for later runs.")
                    status_due = max(status_due, now + 1)
                elif now >= status_due or (self._progress.will_be_long and not self._has_advised):
                    status_due = now + max(LOG_SECONDS, (now - start) / 2)
                    self._show_status()
                if now >= line_due:
                    line_due = now + (0 if self._live else LOG_SECONDS)
                    self._show_count()
            _rewrite("")

    def _show_count(self) -> None:
        stage, done, total = self._progress.stage, self._progress.done, self._progress.total
        if stage:
            text = f"{stage}: {done:,} of {total:,}" if total else stage
            (_rewrite if self._live else say)(text)

    def _show_status(self) -> None:
        found, slow, quicker = self._progress.status()
        self._has_advised = True
        flags = (
            " ".join(f"--{name.replace('_', '-')} {value}" for name, value in choice.items())
            for choice in quicker
        )
        for label, text in ("So far", found), ("Slow", slow), ("Quicker", ", or ".join(flags)):
            if text:
                self._say_once(f"{label}: {text}")

    def _say_once(self, line: str) -> None:
        if line not in self._said:
            self._said.add(line)
            say(line)


def _rewrite(text: str) -> None:
    """Replace the terminal's line of progress."""
    global _line_length
    with _stderr_lock:
        if text or _line_length:
            # Blanks rather than an escape code, which older Windows consoles would print.
            print(_printable(text).ljust(_line_length), end="\r", file=sys.stderr, flush=True)
            _line_length = len(text)


def tolerate_any_encoding() -> None:
    """What the console cannot show is spelled in ASCII, and raises no error."""
    codecs.register_error("sll.plain", _in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="sll.plain")


def _in_ascii(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    letters = error.object[error.start : error.end]
    return "".join(_PLAIN_SIGNS.get(letter, ascii(letter)[1:-1]) for letter in letters), error.end


def _printable(line: str) -> str:
    """A column's name must not be able to steer the terminal."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], line)


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)
