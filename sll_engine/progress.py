"""How long work reports where it is, and how it is stopped."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from sll_engine.errors import Cancelled

LONG_SECONDS = 5.0  # work that lasts longer also says what it has found, and what is slow


class Status(NamedTuple):
    """What to tell someone who has been waiting. Any part may be empty.

    Attributes:
        found: A sentence on what has been found so far.
        slow: A sentence on what is taking the time.
        quicker: Choices that would be quicker. Each has settings, and perhaps a "method".
    """

    found: str = ""
    slow: str = ""
    quicker: tuple[Mapping[str, object], ...] = ()


class Progress:
    """Shared between some work and whoever watches it, from any thread.

    Args:
        on_change: Called with this object at every change, on the thread that made it.

    Attributes:
        stage: What the work is doing now, in words.
        done: The units of this stage that are finished.
        total: Its units in all. This can grow, since SLL finds out how large a target's
            surroundings are as it goes.
        will_be_long: Whether the work foresees a long wait, so that `status` is worth showing now.

    >>> from sll_engine import SLL, read_table, sample_path
    >>> progress = Progress()
    >>> network = SLL(read_table(sample_path("asia")), progress=progress).network()
    >>> progress.done == progress.total
    True
    """

    def __init__(self, on_change: Callable[[Progress], None] | None = None) -> None:
        self.stage = ""
        self.done = 0
        self.total = 0
        self.will_be_long = False
        # An array, so that a compiled kernel can watch it too.
        self.stop_flag = np.zeros(1, np.uint8)
        self._on_change = on_change
        self._lock = threading.Lock()
        self._describe: Callable[[], Status] = Status
        self._whole: Progress | None = None

    @property
    def cancelled(self) -> bool:
        """Whether `cancel` has been called."""
        return bool(self.stop_flag[0])

    def cancel(self) -> None:
        """Make the work raise `Cancelled` at its next check. This cannot be undone.

        >>> progress = Progress()
        >>> progress.cancel()
        >>> progress.cancelled
        True
        """
        self.stop_flag[0] = 1

    def check(self) -> None:
        """For the work: raise `Cancelled` if it is to stop."""
        if self.stop_flag[0]:
            raise Cancelled

    def start(self, stage: str, total: int = 0) -> None:
        """For the work: begin a `stage` of `total` units."""
        with self._lock:
            self.stage, self.done, self.total = stage, 0, total
            self.will_be_long = False
            self._describe = Status
        self._changed()

    def expect(self, more: int) -> None:
        """For the work: add `more` units to the total."""
        with self._lock:
            self.total += more
        self._changed()

    def advance(self, units: int = 1) -> None:
        """For the work: count `units` as done."""
        with self._lock:
            self.done += units
        self._changed()

    def status(self) -> Status:
        """Return what has been found so far, what is slow, and what would be quicker.

        >>> Progress().status()
        Status(found='', slow='', quicker=())
        """
        return self._describe()

    def describe_by(self, describe: Callable[[], Status]) -> None:
        """For the work: `describe` gives the status, on request and on the watcher's thread."""
        self._describe = describe
        if self._whole is not None:  # what a part has found is no result of the whole
            self._whole.describe_by(lambda: describe()._replace(found=""))

    def quiet(self) -> Progress:
        """A Progress for one part of this work: it stops with this one, but counts apart."""
        part = Progress()
        part.stop_flag, part._whole = self.stop_flag, self
        return part

    def _changed(self) -> None:
        if self._on_change is not None:
            self._on_change(self)
        self.check()
