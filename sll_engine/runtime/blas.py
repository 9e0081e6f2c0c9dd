"""Keeping BLAS to one thread, where our own threads already fill the cores."""

from __future__ import annotations

import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import lru_cache

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_limit = ExitStack()
_holders = 0


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit holds for the whole process, so the last of overlapping users lifts it."""
    global _holders
    with _lock:
        if not _holders:
            _limit.enter_context(_limited())
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if not _holders:
                _limit.close()


@contextmanager
def _limited() -> Iterator[None]:
    """Only the thread that set a limit can lift it, so a thread is kept for both."""
    libraries = _libraries(len(sys.modules))
    if all(library["num_threads"] == 1 for library in libraries.info()):
        yield
        return
    is_set, is_over = threading.Event(), threading.Event()

    def hold() -> None:
        try:
            with libraries.limit(limits=1):
                is_set.set()
                is_over.wait()
        finally:
            is_set.set()

    keeper = threading.Thread(target=hold, name="sll-blas", daemon=True)
    keeper.start()
    try:
        is_set.wait()
        yield
    finally:
        is_over.set()
        keeper.join()


@lru_cache(1)
def _libraries(_modules_loaded: int) -> ThreadpoolController:
    """Searched for again after an import, which may have brought another BLAS, as SciPy's does."""
    return ThreadpoolController().select(user_api="blas")
