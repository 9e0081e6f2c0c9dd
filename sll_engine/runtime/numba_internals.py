"""Every use of a part of Numba or llvmlite that is not public.

They buy a cache that is never stale, a first run that does not wait for the compiler, and three
machine instructions. A new release may take any of them away. So `compiler.py` alone imports this
module, tries it with `self_test`, and on any failure compiles by plain `njit`.
"""

from __future__ import annotations

import ctypes
import pickle
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite
import numba
import numpy as np
from llvmlite import ir
from numba import _helperlib
from numba.core import serialize, sigutils
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.registry import CPUDispatcher, cpu_target
from numba.core.runtime import rtsys
from numba.extending import intrinsic

from sll_engine.runtime import interpreter
from sll_engine.runtime.cache_files import cache_folder, is_there, prune, read_whole, write_whole
from sll_engine.runtime.kernel_digest import kernel_digest, source_digest

VECTOR_BYTES = 32
# Up to this release, machine code is known to load without Numba's compiler being set up, which
# would take a third of a second. A missing symbol ends the process, so that cannot be tried out.
LAST_TO_LOAD_BARE = (0, 68)

# What `math.lgamma` is in a compiled kernel.
c_lgamma = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(
    vars(_helperlib)["c_helpers"]["lgamma"]
)
_prune_once = cache(prune)


class Kernel(CPUDispatcher):
    """Numba's dispatcher, with our cache, and our interpreter for a first run."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any], nrt: bool) -> None:
        options = {"nopython": True, "no_cfunc_wrapper": True, "_nrt": nrt, **options}
        super().__init__(function, targetoptions=options)
        self._cache = KernelCache(function, options)
        # The process that compiles meanwhile knows only the engine's own kernels.
        self._may_interpret = (
            function.__module__.startswith("sll_engine.") and function is not _probe
        )

    def _compile_for_args(self, *args: Any, **keywords: Any) -> Any:
        """Numba asks this for something to call, when it has no machine code for these types."""
        if interpreter.is_interpreting():
            return interpreter.interpreted(self.py_func)
        compile_or_load = super()._compile_for_args  # type: ignore[misc]
        if self._is_cached(args):
            return compile_or_load(*args, **keywords)
        if self._may_interpret and (outcome := interpreter.try_call(self.py_func, args)):
            return lambda *_: outcome[0]
        with interpreter.waiting_for_compiler():
            return compile_or_load(*args, **keywords)

    def _is_cached(self, args: tuple[Any, ...]) -> bool:
        return is_there(self._cache.path(tuple(map(self.typeof_pyval, args))))


class KernelCache(NullCache):
    """A file for each signature, named after what made it. A damaged one is compiled again.

    Numba's own cache misses a change to a kernel in another file, starts afresh for each folder
    that the package is installed in, and raises on a damaged file or a full disk.
    """

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self._function, self._options = function, options
        self._names: dict[tuple[Any, ...], str] = {}

    def path(self, signature: Any) -> Path:
        types = tuple(sigutils.normalize_signature(signature)[0])
        if types not in self._names:
            digest = kernel_digest(self._function, types, (_toolchain(), self._options))
            self._names[types] = f"{self._function.__name__}-{digest}.code"
        return cache_folder() / self._names[types]

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        if (content := read_whole(self.path(sig))) is None:
            return None
        if numba.version_info.short <= LAST_TO_LOAD_BARE:
            rtsys.initialize(target_context)
        else:
            target_context.refresh()
        return CompileResult._rebuild(target_context, *pickle.loads(content))

    def save_overload(self, sig: Any, cres: Any) -> None:
        if not cres.library.has_dynamic_globals:  # which are addresses in this process
            write_whole(self.path(sig), serialize.dumps(cres._reduce()))
            _prune_once()


def _toolchain() -> tuple[object, ...]:
    """All besides a kernel's source that decides its machine code."""
    versions = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
    processor = cpu_target.target_context.codegen().magic_tuple()
    return versions, processor, getattr(numba.config, "BOUNDSCHECK", None), source_digest(__name__)


@intrinsic
def count_trailing_zeros(_context: Any, mask: Any) -> Any:
    def emit(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return numba.int64(numba.int64), emit


@intrinsic
def count_ones(_context: Any, mask: Any) -> Any:
    def emit(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return numba.int64(numba.int64), emit


@intrinsic
def merge_vectors(_context: Any, counts: Any, to: Any, source: Any, keep: Any) -> Any:
    def emit(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = VECTOR_BYTES * 8 // counts.dtype.bitwidth
        vector = ir.VectorType(ir.IntType(counts.dtype.bitwidth), lanes)
        data = target.make_array(signature.args[0])(target, builder, arguments[0]).data
        into, out_of = (
            builder.bitcast(builder.gep(data, [offset]), vector.as_pointer())
            for offset in arguments[1:3]
        )
        mask = vector(None)
        for lane in range(lanes):
            mask = builder.insert_element(mask, arguments[3], ir.IntType(32)(lane))
        kept = builder.and_(builder.load(into, align=2), mask)
        builder.store(builder.add(kept, builder.load(out_of, align=2)), into, align=2)
        return target.get_dummy_value()

    return numba.void(counts, numba.int64, numba.int64, counts.dtype), emit


class _Probe(NamedTuple):
    counts: Any
    mask: int


def _probe(given: _Probe) -> Any:
    merge_vectors(given.counts, 0, 4, -1)  # type: ignore[call-arg]
    return count_ones(given.mask), count_trailing_zeros(given.mask)  # type: ignore[call-arg]


def self_test(options: dict[str, Any]) -> None:
    """Raise unless a kernel that uses all of the above compiles, is kept, loads and is right."""
    for _ in range(2):
        probe = Kernel(_probe, options, nrt=False)
        given = _Probe(np.arange(8, dtype=np.int64), 0b11100)
        was_cached = probe._is_cached((given,))
        answer = probe(given)
        if answer != (3, 2) or given.counts[:4].tolist() != [4, 6, 8, 10] or c_lgamma(2.0) != 0:
            raise RuntimeError("A compiled kernel gave a wrong answer.")
        if was_cached or not probe._is_cached((given,)):  # else try loading it too
            return
