"""Doing one step for every column."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from sll_engine.progress import Progress
from sll_engine.runtime.threads import map_on_threads, thread_count

Result = TypeVar("Result")

_ROWS_WORTH_THREADS = 50_000

_threads = ContextVar("threads", default=1)


@contextmanager
def reading_with(n_jobs: int | None) -> Iterator[None]:
    """Set the threads for every step of one reading."""
    token = _threads.set(thread_count(n_jobs))
    try:
        yield
    finally:
        _threads.reset(token)


def reading_threads() -> int:
    return _threads.get()


def for_each_column(
    step: Callable[[int], Result], columns: int, rows: int, progress: Progress
) -> list[Result]:
    def checked(position: int) -> Result:
        progress.check()
        return step(position)

    if rows > _ROWS_WORTH_THREADS:
        return map_on_threads(checked, range(columns), reading_threads(), progress)
    return list(map(checked, range(columns)))
