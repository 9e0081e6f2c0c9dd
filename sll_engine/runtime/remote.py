"""What runs on a Dask worker.

Tasks and their data travel as bytes. So the scheduler needs no copy of this package, and a worker
unpacks nothing until it is known to have the same code as the client.
"""

from __future__ import annotations

import hashlib
import pickle
import threading
import weakref
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from sll_engine.progress import Progress

WATCH_SECONDS = 0.1

_unpacked: dict[int, Any] = {}
_unpacking = threading.Lock()


def packed(value: object) -> bytes:
    import cloudpickle  # comes with Dask

    content: bytes = cloudpickle.dumps(value)
    return content


@cache
def fingerprint() -> str:
    """Of the engine's source, since two checkouts can differ under one version number."""
    engine, digest = Path(__file__).parents[1], hashlib.sha256()
    for parts in sorted(path.relative_to(engine).parts for path in engine.rglob("*.py")):
        if parts[0] != "_app":  # only a wheel has it
            digest.update(engine.joinpath(*parts).read_text("utf-8").encode())
    return digest.hexdigest()


def entry_point() -> Callable[[Any, bytes], Any]:
    """The function to submit. It gives a task's result, or a LookupError about the worker.

    Being nested, it is sent as code and not by name, and so runs whatever the worker has.
    """
    expected = fingerprint()

    def sll_task(shared: Any, packed_task: bytes) -> Any:
        from contextlib import suppress
        from importlib import import_module

        from distributed import get_worker

        there = None
        with suppress(ImportError):
            there = import_module("sll_engine.runtime.remote")
        if there is not None and there.fingerprint() == expected:
            return there.perform(get_worker(), shared, packed_task)
        return LookupError(
            f"The Dask worker at {get_worker().address} has another version of SLL Explorer, or "
            "none. Install the same version there as here, and restart the worker."
        )

    return sll_task


def perform(worker: Any, shared: Any, packed_task: bytes) -> Any:
    task, item = pickle.loads(packed_task)
    progress, finished = Progress(), threading.Event()
    is_cancelled = _cancellation_check(worker)

    def stop_if_cancelled() -> None:
        while not finished.wait(WATCH_SECONDS):
            if is_cancelled():
                progress.cancel()

    threading.Thread(target=stop_if_cancelled, daemon=True).start()
    try:
        return task(_unpack_once(shared), item, progress)
    finally:
        finished.set()


def _cancellation_check(worker: Any) -> Callable[[], bool]:
    """The one use of Dask's internals. Without them, a cancelled task runs on to its end.

    Dask only marks a running task when its client cancels it or goes away.
    """
    try:
        record = worker.state.tasks[worker.get_current_task()]
    except Exception:  # a new release can fail in any way
        return lambda: False
    return lambda: getattr(record, "state", None) == "cancelled"


def _unpack_once(content: Any) -> Any:
    """The object lives, with the scores that it caches, as long as the worker holds its bytes."""
    with _unpacking:
        if id(content) not in _unpacked:
            _unpacked[id(content)] = pickle.loads(content)
            weakref.finalize(content, _unpacked.pop, id(content))
        return _unpacked[id(content)]
