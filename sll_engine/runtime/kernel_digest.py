"""Naming a kernel's machine code after all the source that it reaches."""

from __future__ import annotations

import hashlib
import inspect
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

from sll_engine.runtime.cache_files import DIGEST_LENGTH

GENERICS: list[Any] = []  # the functions made by `by_first_argument`
_OUR_PACKAGES = ("sll_engine", "sll_ui")


def kernel_digest(function: Callable[..., Any], types: Sequence[Any], toolchain: object) -> str:
    seen: set[int] = set()
    reached = [*_describe_code(function, seen), *_describe(tuple(types), seen)]
    return hashlib.sha256(repr((toolchain, reached)).encode()).hexdigest()[:DIGEST_LENGTH]


def _describe(value: Any, seen: set[int]) -> Iterator[object]:
    """All that the compiler reads of a value: through it, every function and constant reached."""
    if isinstance(value, numba.types.BaseTuple):
        items: Any = value
        yield from _describe((getattr(value, "instance_class", None), *items), seen)
    elif isinstance(value, numba.types.Dispatcher):
        yield from _describe(value.dispatcher, seen)
    elif isinstance(value, tuple):
        yield len(value)
        for item in value:
            yield from _describe(item, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype.str, value.shape, value.tobytes()
    elif isinstance(value, type) and hasattr(value, "_fields"):
        yield value.__module__, value.__name__, value._fields, vars(value).get("_field_defaults")
        for generic in GENERICS:
            if value in generic.registry:
                yield from _describe_code(generic.registry[value], seen)
    elif hasattr(value, "py_func"):
        yield from _describe_code(value.py_func, seen)
    elif isinstance(value, FunctionType) and value in GENERICS:
        yield from _describe_code(inspect.unwrap(value), seen)
    elif callable(value) and not isinstance(value, numba.types.Type):
        # One of ours that is no kernel is compiled from an overload, somewhere in its file.
        module = getattr(value, "__module__", None) or ""
        yield module, value.__name__, module.startswith(_OUR_PACKAGES) and source_digest(module)
    else:
        yield value.__name__ if isinstance(value, ModuleType) else repr(value)


def _describe_code(function: Any, seen: set[int]) -> Iterator[object]:
    yield function.__module__, function.__qualname__
    if id(function) in seen:
        return
    seen.add(id(function))
    names: list[str] = []
    for code in _nested(function.__code__):
        constants = [c for c in code.co_consts if not isinstance(c, CodeType)]
        yield code.co_code, code.co_names, constants
        names += code.co_names
    used = [function.__globals__[name] for name in names if name in function.__globals__]
    for module in [m for m in used if isinstance(m, ModuleType)]:
        if module.__name__.startswith(_OUR_PACKAGES):
            used += [vars(module)[name] for name in names if name in vars(module)]
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    yield from _describe((*used, *enclosed, function.__defaults__), seen)


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


@cache
def source_digest(module: str) -> str:
    return hashlib.sha256(Path(inspect.getfile(sys.modules[module])).read_bytes()).hexdigest()
