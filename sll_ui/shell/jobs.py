"""One session's background work and its results. Nothing here is shared between sessions."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Hashable
from typing import Any

from sll_engine import Cancelled, InputError, Progress

ABANDONED_SECONDS = 8  # long enough for a browser to reconnect


class Job:
    """`work` runs on a thread. It may leave a `partial` result here as it goes."""

    def __init__(self, work: Callable[[Job], Any], is_watched: Callable[[], bool]) -> None:
        self.progress = Progress()
        self.started = time.monotonic()
        self.finished = threading.Event()
        self.partial: Any = None
        self.result: Any = None
        self.error: Exception | None = None
        threading.Thread(target=self._run, args=[work], daemon=True).start()
        threading.Thread(target=self._stop_if_abandoned, args=[is_watched], daemon=True).start()

    def _run(self, work: Callable[[Job], Any]) -> None:
        try:
            self.result = work(self)
        except MemoryError:
            self.error = InputError("The machine ran out of memory. Try fewer rows or columns.")
        except Exception as error:
            self.error = error
        finally:
            self.finished.set()

    def _stop_if_abandoned(self, is_watched: Callable[[], bool]) -> None:
        missed = 0
        while not self.finished.wait(ABANDONED_SECONDS / 4):
            missed = 0 if is_watched() else missed + 1
            if missed >= 4:
                self.progress.cancel()

    @property
    def was_cancelled(self) -> bool:
        running = not self.finished.is_set()
        return isinstance(self.error, Cancelled) or (running and self.progress.cancelled)


class Jobs:
    """Jobs by slot and key. A slot runs one job at a time and keeps its last few results."""

    def __init__(self) -> None:
        self._slots: dict[str, dict[Hashable, Job]] = {}

    def get(self, slot: str, key: Hashable, start: Callable[[], Job], keep: int) -> Job:
        jobs = self._slots.setdefault(slot, {})
        job = jobs.pop(key, None)
        for other in [other for other, old in jobs.items() if not old.finished.is_set()]:
            jobs.pop(other).progress.cancel()
        jobs[key] = job or start()
        for oldest in list(jobs)[:-keep]:
            del jobs[oldest]
        return jobs[key]

    def result(self, slot: str, key: Hashable) -> Any:
        """None unless that job has finished well. Nothing is started."""
        job = self._slots.get(slot, {}).get(key)
        return job and job.result

    def forget(self, slot: str, key: Hashable) -> None:
        if job := self._slots.get(slot, {}).pop(key, None):
            job.progress.cancel()

    def clear(self) -> None:
        for jobs in self._slots.values():
            for job in jobs.values():
                job.progress.cancel()
        self._slots.clear()
