"""`np.unique` with its inverse and counts, most of the work of reading continuous columns."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Distinct = tuple[NDArray[np.float64], NDArray[Any], NDArray[np.intp]]

_GLANCE = 20_000


def distinct_numbers(numbers: NDArray[np.float64]) -> Distinct:
    """The different values, ascending with NaN last; each number's position; and their counts."""
    if len(numbers) <= 2 * _GLANCE:
        return _by_order(numbers, numbers.argsort())
    sample = numbers[:: len(numbers) // _GLANCE][:_GLANCE]
    if found := _by_counting(numbers, sample[:200]):
        return found
    if len(np.unique(sample)) > 0.96 * _GLANCE:
        return _by_order(numbers, _order_of_many(numbers))
    # Values that repeat are found sooner by hashing, and only the different ones sorted.
    encoded = pa.array(numbers).dictionary_encode()
    different = encoded.dictionary.to_numpy()
    values, places, _ = _by_order(different, different.argsort())
    codes = places.take(encoded.indices.to_numpy())
    return values, codes, np.bincount(codes, minlength=len(values))


def _by_counting(numbers: NDArray[np.float64], sample: NDArray[np.float64]) -> Distinct | None:
    """Numbers with few decimals lie on a grid, and need no sorting if it is small."""
    lowest, highest = float(np.fmin.reduce(numbers)), float(np.fmax.reduce(numbers))
    if not max(-lowest, highest) < 1e9:
        return None
    fits = (10.0**k for k in range(7) if np.array_equal(sample.round(k), sample, equal_nan=True))
    if (scale := next(fits, None)) is None or (highest - lowest) * scale > 2 * len(numbers):
        return None
    start, end = round(lowest * scale), round(highest * scale)
    steps = np.rint(numbers * scale)
    if np.count_nonzero(steps / scale != numbers) > np.count_nonzero(np.isnan(numbers)):
        return None
    points = np.fmin(steps, end + 1, out=steps).astype(np.intp)  # NaN goes last
    points -= start
    counts = np.bincount(points)
    seen = np.flatnonzero(counts > 0)
    places = np.empty(len(counts), np.min_scalar_type(len(seen)))
    places[seen] = np.arange(len(seen))
    values = np.where(seen + start > end, np.nan, (seen + start) / scale)
    return values, places.take(points), counts[seen]


def _by_order(numbers: NDArray[np.float64], order: NDArray[np.intp]) -> Distinct:
    ascending = numbers.take(order)
    is_new = np.ones(len(numbers) + 1, bool)
    is_new[1:-1] = ascending[1:] != ascending[:-1]
    is_new[ascending.searchsorted(np.nan) + 1 : -1] = False
    starts = is_new.nonzero()[0]
    codes = np.empty(len(numbers), np.min_scalar_type(len(starts) - 1))
    is_new[0] = False
    codes[order] = is_new[:-1].cumsum(dtype=codes.dtype)
    return ascending.take(starts[:-1]), codes, starts[1:] - starts[:-1]


def _order_of_many(numbers: NDArray[np.float64]) -> NDArray[np.intp]:
    """`argsort`, by the far quicker `sort`: each number carries its row in its last bits."""
    last_bits = (1 << len(numbers).bit_length()) - 1
    largest = np.finfo(float).max
    keys = np.maximum(np.fmin(numbers, largest), -largest).view(np.int64)
    keys &= ~last_bits
    keys |= np.arange(len(numbers))
    keys.view(np.float64).sort()
    order = keys & last_bits
    # Numbers that differ in those bits alone are now side by side, but in any order.
    keys ^= order
    is_tied = np.append(keys.view(np.float64)[1:] == keys.view(np.float64)[:-1], False)
    is_tied[1:] |= is_tied[:-1]
    tied = order[is_tied]
    order[is_tied] = tied[numbers[tied].argsort()]
    return order
