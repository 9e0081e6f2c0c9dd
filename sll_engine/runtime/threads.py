"""Running independent tasks on threads, so that Ctrl-C and errors stop them all."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from numbers import Integral
from typing import TypeVar

from sll_engine.errors import InputError
from sll_engine.progress import Progress

Item = TypeVar("Item")
Result = TypeVar("Result")

MOST_DEFAULT_THREADS = 8  # beyond this they mostly wait for the interpreter
POLL_SECONDS = 0.1

_this_thread = threading.local()


def thread_count(n_jobs: int | None) -> int:
    """None and -1 ask for one thread a core, -2 for one fewer, and so on, as in scikit-learn."""
    if n_jobs is None:
        n_jobs = -1
    if not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise InputError(f"n_jobs must be a whole number other than 0, not {n_jobs!r}.")
    if n_jobs > 0:
        return int(n_jobs)
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    return max(1, min(cores + 1 + int(n_jobs), MOST_DEFAULT_THREADS))


def own_share(threads: int) -> int:
    """For a long task: its share of the threads, among the unfinished tasks that have asked."""
    askers: set[int] = getattr(_this_thread, "askers", set())
    askers.add(threading.get_ident())
    return max(1, threads // len(askers))


def map_on_threads(
    task: Callable[[Item], Result], items: Iterable[Item], threads: int, progress: Progress
) -> list[Result]:
    """The results in order. The caller only waits, so it hears Ctrl-C even during a long kernel."""
    if threads == 1 and threading.current_thread() is not threading.main_thread():
        return [task(item) for item in items]  # only the main thread hears Ctrl-C anyway
    results: dict[int, Result] = {}
    with running_on_threads(task, items, threads) as batches:
        try:
            for batch in batches:
                results.update(batch)
        except KeyboardInterrupt:
            progress.cancel()
            raise
    return [results[place] for place in range(len(results))]


@contextmanager
def running_on_threads(
    task: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> Iterator[Iterator[list[tuple[int, Result]]]]:
    """Gives a batch every POLL_SECONDS: the (position, result) of the tasks that have just ended.

    Leaving the block drops the tasks that have not begun, and waits for the others.
    """
    waiting = deque(enumerate(items))
    finished: deque[tuple[int, Result]] = deque()
    askers: set[int] = set()

    def work() -> None:
        _this_thread.askers = askers
        # Not a future for each item, which would cost as much as a short run does.
        while True:
            try:
                place, item = waiting.popleft()
            except IndexError:
                return
            finished.append((place, task(item)))
            askers.discard(threading.get_ident())

    def batches(workers: set[Future[None]]) -> Iterator[list[tuple[int, Result]]]:
        while workers:
            # With a timeout, since on Windows an endless wait cannot be interrupted.
            ended, workers = wait(workers, POLL_SECONDS, FIRST_EXCEPTION)
            yield [finished.popleft() for _ in range(len(finished))]
            for worker in ended:
                worker.result()

    pool = ThreadPoolExecutor(threads, thread_name_prefix="sll")
    try:
        yield batches({pool.submit(work) for _ in range(min(threads, len(waiting)))})
    finally:
        waiting.clear()
        pool.shutdown()
