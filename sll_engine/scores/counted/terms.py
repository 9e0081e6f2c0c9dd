"""What one cell of a contingency table adds to a set score.

With q the product of a set's state counts and a = ess / q, a cell of count c adds
lgamma(c + a) - lgamma(a) under BDeu (Heckerman, Geiger and Chickering, 1995) and c log c under BIC
(Schwarz, 1978). Terms are rounded to whole units and summed as integers, so a score never depends
on the order of the cells, and equivalent DAGs tie exactly.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sll_engine.runtime.kernels import Ints, int64, kernel, lgamma, light_kernel, unsigned

SLOT_BITS = 12
MEMO_SIZE = 1 << 20
LONGEST_MEMO = 1 << 13  # the terms of larger counts are worked out each time
HASH_FACTOR = np.uint64(0x9E3779B97F4A7C15)
STIRLING_FROM = 16.0
HALF_LOG_TWO_PI = 0.9189385332046728
START, LENGTH, CAPACITY = range(3)


class Terms(NamedTuple):
    """A score's constants and one thread's memo of its terms, with a slot for each recent q."""

    ess: float  # 0 for BIC
    units_per_nat: float
    weight_unit: float
    slot_sizes: NDArray[np.float64]  # each slot's q, or 0
    slot_offsets: NDArray[np.float64]  # lgamma(ess / q)
    slots: Ints  # where in the memo a slot's terms START, for the counts below its LENGTH
    memo: Ints  # the first entry says how much of it is in use


def new_terms(ess: float, units_per_nat: float, weight_unit: float) -> Terms:
    sizes, offsets = np.zeros((2, 1 << SLOT_BITS))
    slots = np.empty((1 << SLOT_BITS, 3), np.int64)
    memo = np.empty(MEMO_SIZE, np.int64)
    memo[0] = 1
    return Terms(ess, units_per_nat, weight_unit, sizes, offsets, slots, memo)


@kernel
def log_gamma(x: float) -> float:
    if x < STIRLING_FROM:
        return lgamma(x)
    # Stirling's series is as exact here, and several times faster.
    y = 1.0 / (x * x)
    series = (1 / 12 - y * (1 / 360 - y * (1 / 1260 - y / 1680))) / x
    return (x - 0.5) * math.log(x) - x + HALF_LOG_TWO_PI + series


@kernel
def cell_term(count: float, prior: float, offset: float, units_per_nat: float) -> int:
    nats = log_gamma(count + prior) - offset if prior > 0 else count * math.log(count)
    return math.floor(nats * units_per_nat + 0.5)


@light_kernel
def slot_of(terms: Terms, q: float) -> int:
    sizes = terms.slot_sizes
    slot = int64((unsigned(int64(min(q, 1e18))) * HASH_FACTOR) >> unsigned(64 - SLOT_BITS))
    if sizes[slot] != q and sizes[slot] != 0:
        slot ^= 1
    if sizes[slot] != q:
        sizes[slot] = q
        terms.slots[slot, LENGTH] = 0
        terms.slots[slot, CAPACITY] = 0
        terms.slot_offsets[slot] = log_gamma(terms.ess / q) if terms.ess > 0 else 0.0
    return int(slot)


@light_kernel
def extend_memo(terms: Terms, slot: int, needed: int, most_new: int) -> None:
    """Extend a slot toward the counts below `needed`."""
    memo = terms.memo
    place = terms.slots[slot]
    q = terms.slot_sizes[slot]
    if place[CAPACITY] < needed:
        capacity = min(2 * needed, LONGEST_MEMO)
        if memo[0] + capacity > len(memo):
            for other in range(len(terms.slot_sizes)):
                terms.slot_sizes[other] = 0.0
            terms.slot_sizes[slot] = q
            place[LENGTH] = 0
            memo[0] = 1
        for count in range(place[LENGTH]):
            memo[memo[0] + count] = memo[place[START] + count]
        place[START] = memo[0]
        place[CAPACITY] = capacity
        memo[0] = memo[0] + capacity
    length = min(needed, place[LENGTH] + most_new)
    prior = terms.ess / q
    offset = terms.slot_offsets[slot]
    for count in range(place[LENGTH], length):
        weight = count * terms.weight_unit
        term = cell_term(weight, prior, offset, terms.units_per_nat) if count else 0
        memo[place[START] + count] = term
    place[LENGTH] = length


@light_kernel
def memo_slot(terms: Terms, q: float, largest: int, cells: int) -> int:
    """The slot for q, extended in step with its use, so that a q that is met once costs little."""
    slot = slot_of(terms, q if terms.ess > 0 else 1.0)
    needed = min(largest + 1, LONGEST_MEMO)
    if terms.slots[unsigned(slot), LENGTH] < needed:
        extend_memo(terms, slot, needed, 32 + 2 * cells)
    return slot


@light_kernel
def term_of(terms: Terms, slot: int, count: int) -> int:
    if count < terms.slots[unsigned(slot), LENGTH]:
        return int(terms.memo[unsigned(terms.slots[unsigned(slot), START] + count)])
    prior = terms.ess / terms.slot_sizes[slot]
    offset = terms.slot_offsets[slot]
    return cell_term(count * terms.weight_unit, prior, offset, terms.units_per_nat)


@light_kernel
def sum_terms(terms: Terms, counts: Ints, q: float) -> int:
    largest, total = 0, 0
    for count in counts:
        largest = max(largest, count)
    slot = memo_slot(terms, q, largest, len(counts))
    for count in counts:
        total += term_of(terms, slot, count)
    return total
