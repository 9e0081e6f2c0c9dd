"""Compiling a kernel: by `numba_internals` where that works, and otherwise by plain `njit`."""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable
from types import ModuleType
from typing import Any

import numba

from sll_engine.runtime.cache_files import cache_folder, mark_used
from sll_engine.runtime.first_run import kernels_version

OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
IS_JIT_OFF = bool(getattr(numba.config, "DISABLE_JIT", False))

_log = logging.getLogger(__name__)
_config_lock = threading.Lock()


def _working_internals() -> ModuleType | None:
    try:
        from sll_engine.runtime import numba_internals

        if not IS_JIT_OFF:
            numba_internals.self_test(OPTIONS)
    except Exception:  # a new release can fail in any way
        _log.info("Numba %s is used through njit alone.", numba.__version__, exc_info=True)
        return None
    return numba_internals


INTERNALS = _working_internals()


def compiled(function: Callable[..., Any], counts_references: bool) -> Any:
    if IS_JIT_OFF:
        return function
    if INTERNALS is None:
        return _by_njit(function)
    return INTERNALS.Kernel(function, OPTIONS, nrt=counts_references)


def _by_njit(function: Callable[..., Any]) -> Any:
    # Numba's cache misses a change to a kernel in another file, so each version has its own folder.
    folder = cache_folder() / f"njit-{kernels_version()}"
    mark_used(folder)
    with _config_lock:
        usual = getattr(numba.config, "CACHE_DIR", "")
        vars(numba.config)["CACHE_DIR"] = str(folder)
        try:
            return numba.njit(function, cache=True, **OPTIONS)
        except RuntimeError:  # no folder can be written
            return numba.njit(function, **OPTIONS)
        finally:
            vars(numba.config)["CACHE_DIR"] = usual
