"""Running a kernel as plain Python, with the same results, while another process compiles it.

Compiling the engine takes far longer than a small job takes uncompiled. Once that has taken
`MOST_SECONDS` in all, the job is not a small one: the call is undone, and then compiled here.
"""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from types import FunctionType, SimpleNamespace
from typing import Any

import numpy as np

from sll_engine.runtime.first_run import is_first_run, start_compiler

MOST_SECONDS = 10.0  # of the processor's time
MOST_BYTES = 1 << 25  # of a call's arguments

_compiling: set[int] = set()  # the threads that are waiting for the compiler


class _OutOfTime(Exception):
    pass


class _Allowance:
    """One thread at a time interprets, so that undoing a call harms no other."""

    lock = threading.Lock()
    thread: int | None = None
    seconds = MOST_SECONDS
    deadline = 0.0
    last_used = -math.inf


def is_compiling() -> bool:
    """Whether some work in this process is waiting for the compiler."""
    return bool(_compiling)


def runs_uncompiled() -> bool:
    """Whether some work in this process is slow because it is interpreted meanwhile."""
    return _Allowance.thread is not None or time.monotonic() - _Allowance.last_used < 1


def is_interpreting() -> bool:
    """Whether the caller is itself an interpreted kernel."""
    return _Allowance.thread == threading.get_ident()


def compile_from_now_on() -> None:
    with _Allowance.lock:
        _Allowance.seconds = 0.0


@contextmanager
def waiting_for_compiler() -> Iterator[None]:
    _compiling.add(threading.get_ident())
    try:
        yield
    finally:
        _compiling.discard(threading.get_ident())


def try_call(function: Callable[..., Any], args: tuple[Any, ...]) -> list[Any]:
    """The result in a list; or an empty list, with the arguments as they were, to compile."""
    with _Allowance.lock:
        if _Allowance.seconds <= 0 or not is_first_run():
            return []
        start_compiler()
        if sum(array.nbytes for array in _arrays(args)) >= MOST_BYTES:
            return []
        return _call_or_undo(function, args)


def _call_or_undo(function: Callable[..., Any], args: tuple[Any, ...]) -> list[Any]:
    # A stop flag, of one byte, is another thread's to write.
    written = (a for a in _arrays(args) if a.flags.writeable and a.nbytes > 1)
    before = [(array, array.copy()) for array in written]
    _Allowance.deadline = time.thread_time() + _Allowance.seconds
    _Allowance.thread = threading.get_ident()
    try:
        with np.errstate(all="ignore"):  # machine code wraps around, and divides by 0, in silence
            return [_as_compiled_returns(interpreted(function)(*map(_as_machine_number, args)))]
    except _OutOfTime:
        for array, saved in before:
            if array.tobytes() != saved.tobytes():
                array[...] = saved
        return []
    finally:
        _Allowance.last_used = time.monotonic()
        _Allowance.thread = None
        _Allowance.seconds = _Allowance.deadline - time.thread_time()


def interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
    _check_time()
    return _with_our_names(function)


@cache
def _with_our_names(function: Any) -> Callable[..., Any]:
    names = {**function.__globals__, "range": _timed_range, "math": _IEEE_MATH}
    return FunctionType(function.__code__, names, None, function.__defaults__, function.__closure__)


def _check_time() -> None:
    if time.thread_time() > _Allowance.deadline:
        raise _OutOfTime


def _timed_range(*bounds: int) -> range:
    _check_time()
    return range(*bounds)


def _without_errors(name: str) -> Callable[[float], float]:
    """A function of `math` that gives inf or nan, as in machine code, where Python's raises."""
    exact, tolerant = getattr(math, name), getattr(np, name)

    def function(x: float) -> Any:
        try:
            return np.float64(exact(x))  # NumPy's own may differ in the last digit
        except (ValueError, OverflowError):
            return tolerant(np.float64(x))

    return function


_IEEE_MATH = SimpleNamespace(
    **vars(math) | {name: _without_errors(name) for name in ("exp", "log", "log1p", "sqrt")}
)


def _arrays(value: Any) -> Iterator[np.ndarray]:
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, tuple):
        for item in value:
            yield from _arrays(item)


def _as_machine_number(value: Any) -> Any:
    """Python's own float raises on a division by 0."""
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_as_machine_number, value))
    return np.float64(value) if isinstance(value, float) else value


def _as_compiled_returns(value: Any) -> Any:
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_as_compiled_returns, value))
    return value.item() if isinstance(value, np.generic) else value
