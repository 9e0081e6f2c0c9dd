"""What a kernel is written with."""

from __future__ import annotations

from collections.abc import Callable
from functools import singledispatch
from typing import Any, TypeVar, cast

import numpy as np
from numba.extending import overload
from numpy.typing import NDArray

from sll_engine.runtime.compiler import compiled
from sll_engine.runtime.instructions import Counts as Counts
from sll_engine.runtime.instructions import bit_count as bit_count
from sll_engine.runtime.instructions import lanes_at_once as lanes_at_once
from sll_engine.runtime.instructions import lgamma as lgamma
from sll_engine.runtime.instructions import lowest_bit as lowest_bit
from sll_engine.runtime.instructions import merge_lanes as merge_lanes
from sll_engine.runtime.kernel_digest import GENERICS

Function = TypeVar("Function", bound=Callable[..., Any])
Ints = NDArray[np.int64]
# Kernels index with unsigned numbers in their hot loops: that spares Numba's wrap-around test.
Indexes = NDArray[np.uint32]
Flag = NDArray[np.uint8]

# np.int64, typed so that its result passes for an int, as it does inside a kernel.
int64: Callable[[Any], Any] = np.int64
unsigned: Callable[[Any], Any] = np.uint64


def kernel(function: Function) -> Function:
    """Compile on first use, release the GIL, and keep the machine code in the user's cache."""
    return cast(Function, compiled(function, counts_references=True))


def light_kernel(function: Function) -> Function:
    """A kernel that makes no array and returns none, and so need not count references to any.

    Those counts are atomic, and cost more than a short loop does.
    """
    return cast(Function, compiled(function, counts_references=False))


def by_first_argument(default: Callable[..., Any]) -> Any:
    """`functools.singledispatch` over NamedTuples, which also works inside a kernel."""
    generic = singledispatch(default)
    GENERICS.append(generic)

    @overload(generic, strict=False, jit_options={"error_model": "numpy"})
    def choose(*types: Any) -> Any:
        return generic.dispatch(types[0].instance_class)

    return generic
