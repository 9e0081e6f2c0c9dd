"""Where independent tasks run: on threads here, or on a Dask cluster."""

from __future__ import annotations

import logging
import math
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

import numpy as np

from sll_engine.errors import InputError
from sll_engine.progress import Progress
from sll_engine.runtime.remote import entry_point, packed
from sll_engine.runtime.threads import POLL_SECONDS, running_on_threads, thread_count

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")

CONNECT_SECONDS = 10
PATIENCE_SECONDS = 5
MOST_RESTARTS = 3

_log = logging.getLogger(__name__)


class Workers:
    """`client` is a `dask.distributed.Client`, or None for `n_jobs` threads."""

    def __init__(self, n_jobs: int | None = None, client: Any = None) -> None:
        if client is not None and not hasattr(client, "scheduler_info"):
            raise InputError(f"client must be a dask.distributed.Client, not {client!r}.")
        self.threads, self.client = thread_count(n_jobs), client
        self._sent: dict[int, tuple[object, Any]] = {}

    def run(
        self,
        task: Callable[[Shared, Item, Progress], Result],
        shared: Shared,
        items: Iterable[Item],
        progress: Progress,
    ) -> Iterator[tuple[Item, Result]]:
        """Each item with `task(shared, item, progress)`, as they finish.

        For a cluster all of these must pickle, and `shared` travels to each worker once.
        """
        if self.client is None:
            return self._on_threads(task, shared, items, progress)
        return self._on_cluster(task, shared, items, progress)

    def _on_threads(
        self, task: Callable[..., Result], shared: object, items: Iterable[Item], progress: Progress
    ) -> Iterator[tuple[Item, Result]]:
        # Their own flag, so that leaving early stops the tasks without cancelling the caller.
        tasks = Progress()

        def perform(item: Item) -> tuple[Item, Result]:
            return item, task(shared, item, tasks.quiet())

        with running_on_threads(perform, items, self.threads) as batches:
            try:
                for batch in batches:
                    progress.check()
                    yield from (outcome for _, outcome in batch)
            finally:
                tasks.cancel()

    def _on_cluster(
        self, task: Callable[..., Result], shared: object, items: Iterable[Item], progress: Progress
    ) -> Iterator[tuple[Item, Result]]:
        left = dict(enumerate(items))
        for _ in range(MOST_RESTARTS + 1):
            self._await_scheduler(progress)
            try:
                yield from self._attempt(task, shared, left, progress)
                return
            except CancelledError:  # the cluster was restarted, and has forgotten everything
                self._sent = {}
        raise InputError(f"The Dask cluster dropped this work {MOST_RESTARTS + 1} times.")

    def _attempt(
        self, task: Callable[..., Result], shared: object, left: dict[int, Item], progress: Progress
    ) -> Iterator[tuple[Item, Result]]:
        """Takes each item out of `left` as its result comes."""
        from distributed import KilledWorker

        client, sent = self.client, self._send(shared)
        perform = entry_point()
        pending = {
            client.submit(perform, sent, packed((task, item)), pure=False): number
            for number, item in left.items()
        }
        try:
            for future in self._as_finished(list(pending), progress):
                result = future.result()
                if isinstance(result, LookupError):
                    raise InputError(str(result))
                yield left.pop(pending.pop(future)), result
        except KilledWorker as error:
            raise InputError(
                "Every Dask worker that tried one of the tasks died. They may need more memory."
            ) from error
        finally:
            if _status(client) == "running":
                client.cancel(list(pending))

    def _as_finished(self, futures: list[Any], progress: Progress) -> Iterator[Any]:
        # `distributed.wait` would need the client to be the process's default one.
        finished: SimpleQueue[Any] = SimpleQueue()
        for future in futures:
            future.add_done_callback(finished.put)
        count, warn_at = len(futures), time.monotonic() + PATIENCE_SECONDS
        while count:
            progress.check()
            if _status(self.client) != "running":
                raise CancelledError
            with suppress(Empty):
                yield finished.get(timeout=POLL_SECONDS)
                count -= 1
            if time.monotonic() > warn_at:
                warn_at = math.inf
                if not self.client.nthreads():  # no error: a cluster may grow on demand
                    _log.warning("The Dask cluster has no workers. Waiting for one to join.")

    def _await_scheduler(self, progress: Progress) -> None:
        while _status(self.client) == "connecting":  # it gives up after its own timeout
            progress.check()
            time.sleep(POLL_SECONDS)
        if _status(self.client) != "running":
            raise InputError("The Dask client is closed, or has lost its scheduler.")

    def _send(self, shared: object) -> Any:
        # As a task and not by scatter: the scheduler can then make it again if its holders die.
        _, future = self._sent.get(id(shared), (None, None))
        if future is None or future.cancelled():
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                future = self.client.submit(np.frombuffer, packed(shared), "u1", pure=False)
            self._sent = {id(shared): (shared, future)}
        return future


def _status(client: Any) -> str:
    """Dask does not document this. Without it, a lost scheduler shows as Dask's own error."""
    status = getattr(client, "status", None)
    return status if isinstance(status, str) else "running"


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """A client of the Dask scheduler at `address`, or None for no address."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError('A scheduler needs Dask: pip install "dask[distributed]"') from error
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from error
    with client:
        yield client
