"""Machine operations that Numba lacks, each with a plain twin that gives the same result.

Where the instructions cannot be had, or indexes are to be checked, they are compiled as loops.
"""

from __future__ import annotations

import math
from typing import Any

import numba
import numpy as np
from numba.extending import overload
from numpy.typing import NDArray

from sll_engine.runtime.compiler import INTERNALS

Counts = NDArray[np.uint16] | NDArray[np.int32] | NDArray[np.int64]

VECTOR_BYTES: int = INTERNALS.VECTOR_BYTES if INTERNALS else 32

_lgamma = INTERNALS.c_lgamma if INTERNALS else math.lgamma
_machine: Any = None if getattr(numba.config, "BOUNDSCHECK", None) else INTERNALS


def lgamma(x: float) -> float:
    """What `math.lgamma` is in a compiled kernel. Python's own differs in the last digit."""
    return float(_lgamma(x))


def lowest_bit(mask: int) -> int:
    """The position of the lowest set bit."""
    return (int(mask) & -int(mask)).bit_length() - 1


def bit_count(mask: int) -> int:
    return (int(mask) % (1 << 64)).bit_count()


def lanes_at_once(counts: Counts) -> int:
    return VECTOR_BYTES // counts.itemsize


def merge_lanes(counts: Counts, to: int, source: int, keep: int) -> None:
    """Copy one vector from `source` to `to`, added to the counts there if `keep` is -1, not 0."""
    lanes = lanes_at_once(counts)
    there = counts[to : to + lanes] if keep else 0
    counts[to : to + lanes] = counts[source : source + lanes] + there


def _lanes_of_type(counts: Any) -> int:
    return int(VECTOR_BYTES * 8 // counts.dtype.bitwidth)


@overload(lowest_bit)
def _compiled_lowest_bit(mask: Any) -> Any:
    def by_instruction(mask: Any) -> Any:
        return _machine.count_trailing_zeros(mask)

    def by_loop(mask: Any) -> Any:
        bits = np.int64(mask)
        return bit_count((bits & -bits) - 1)  # type: ignore[arg-type]

    return by_instruction if _machine else by_loop


@overload(bit_count)
def _compiled_bit_count(mask: Any) -> Any:
    def by_instruction(mask: Any) -> Any:
        return _machine.count_ones(mask)

    def by_loop(mask: Any) -> Any:
        bits, count = np.int64(mask), 0
        while bits:
            bits &= bits - 1
            count += 1
        return count

    return by_instruction if _machine else by_loop


@overload(lanes_at_once)
def _compiled_lanes_at_once(counts: Any) -> Any:
    lanes = _lanes_of_type(counts)  # a constant, which `itemsize` is not

    def implementation(counts: Any) -> Any:
        return lanes

    return implementation


@overload(merge_lanes)
def _compiled_merge_lanes(counts: Any, to: Any, source: Any, keep: Any) -> Any:
    def by_instruction(counts: Any, to: Any, source: Any, keep: Any) -> Any:
        _machine.merge_vectors(counts, to, source, keep)

    def by_loop(counts: Any, to: Any, source: Any, keep: Any) -> Any:
        for lane in range(lanes_at_once(counts)):
            counts[to + lane] = counts[source + lane] + (counts[to + lane] & keep)

    return by_instruction if _machine else by_loop


@overload(lgamma)
def _compiled_lgamma(x: Any) -> Any:
    def implementation(x: Any) -> Any:
        return math.lgamma(x)

    return implementation
