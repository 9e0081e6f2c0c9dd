"""Order MCMC (Friedman and Koller, 2003), with Gibbs moves of one variable at a time.

Given an order, each variable takes its parents from those before it, independently of the others.
`tables[v, mask]` scores v when that mask of its candidates comes first: by the best parent set
within the mask to find one DAG, or by the sum over all of them to average over DAGs. An order is
held as each variable's position between 0 and 1, so that a move leaves the others where they are.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sll_engine.runtime.kernels import Ints, kernel

Floats = NDArray[np.float64]

# Park and Miller's generator, which gives the same chain on every machine.
MODULUS = 2147483647
MULTIPLIER = 48271
# Terms this far below the largest, on the log scale, are left out of a sum.
NEGLIGIBLE_SCORE = 20
NEGLIGIBLE_WEIGHT = 10
OTHER, OWN_BIT, ITS_BIT, SIDE = 0, 1, 2, 3
FIELDS = 4
BEFORE, EITHER, AFTER = -1, 0, 1


class Links(NamedTuple):
    """The pairs in which one is a candidate parent, or a fixed parent, of the other.

    Node v's rows begin at `starts[v]`: an OTHER node, its bit in v's masks, v's bit in its, and
    the SIDE of v on which it must stay.
    """

    starts: Ints
    rows: Ints


@kernel
def over_subsets(scores: Floats, sizes: Ints, summed: bool) -> Floats:
    """For each mask, the maximum or the log-sum-exp of its subsets' scores (a zeta transform)."""
    tables = scores.copy()
    for v in range(len(sizes)):
        for j in range(sizes[v]):
            for mask in range(1 << sizes[v]):
                if mask >> j & 1:
                    with_it = tables[v, mask]
                    without = tables[v, mask ^ 1 << j]
                    tables[v, mask] = max(with_it, without)
                    gap = abs(with_it - without)
                    if summed and gap < NEGLIGIBLE_SCORE:
                        tables[v, mask] += math.log1p(math.exp(-gap))
    return tables


@kernel
def sort_by_position(rows: Ints, positions: Floats) -> None:
    """Insertion sort, since few nodes have moved since the last time."""
    for k in range(1, len(rows)):
        while k > 0 and positions[rows[k - 1, OTHER]] > positions[rows[k, OTHER]]:
            for field in range(FIELDS):
                rows[k, field], rows[k - 1, field] = rows[k - 1, field], rows[k, field]
            k -= 1


@kernel
def draw_index(scores: Floats, temperature: float, uniform: float) -> int:
    """An index, with probability in proportion to exp(score / temperature). Spoils `scores`."""
    highest = scores.max()
    total = 0.0
    for k in range(len(scores)):
        if highest - scores[k] < NEGLIGIBLE_WEIGHT * temperature:
            total += math.exp((scores[k] - highest) / temperature)
        scores[k] = total
    drawn = 0
    while drawn < len(scores) - 1 and scores[drawn] < uniform * total:
        drawn += 1
    return drawn


@kernel
def gibbs_move(
    rows: Ints,
    tables: Floats,
    positions: Floats,
    masks: Ints,
    v: int,
    temperature: float,
    uniforms: tuple[float, float],
    scratch: Floats,
) -> None:
    """Draw how many of the nodes linked to v, which are in `rows`, come before it."""
    sort_by_position(rows, positions)
    count = len(rows)
    scores = scratch[: count + 1]
    scores[0] = tables[v, 0]
    own_mask = 0
    change_in_others = 0.0
    for k in range(count):
        u, bit = rows[k, OTHER], rows[k, ITS_BIT]
        own_mask |= rows[k, OWN_BIT]
        change_in_others += tables[u, masks[u] & ~bit] - tables[u, masks[u] | bit]
        scores[k + 1] = change_in_others + tables[v, own_mask]
    for k in range(count):
        if rows[k, SIDE] == BEFORE:
            scores[: k + 1] = -math.inf
        elif rows[k, SIDE] == AFTER:
            scores[k + 1 :] = -math.inf
    ahead = draw_index(scores, temperature, uniforms[0])

    low = positions[rows[ahead - 1, OTHER]] if ahead else 0.0
    high = positions[rows[ahead, OTHER]] if ahead < count else 1.0
    positions[v] = low + (high - low) * uniforms[1]
    masks[v] = 0
    for k in range(count):
        u, bit = rows[k, OTHER], rows[k, ITS_BIT]
        if k < ahead:
            masks[v] |= rows[k, OWN_BIT]
            masks[u] &= ~bit
        else:
            masks[u] |= bit


@kernel
def run_chain(
    links: Links, tables: Floats, positions: Floats, temperatures: Floats, seed: int
) -> Ints:
    """Move every node once at each temperature, and return the masks that the last order gives."""
    size = len(positions)
    masks = np.zeros(size, np.int64)
    scratch = np.empty(size + 1)
    for v in range(size):
        for row in links.rows[links.starts[v] : links.starts[v + 1]]:
            if positions[row[OTHER]] < positions[v]:
                masks[v] |= row[OWN_BIT]
    state = seed
    for temperature in temperatures:
        for v in range(size):
            first = state * MULTIPLIER % MODULUS
            state = first * MULTIPLIER % MODULUS
            uniforms = first / MODULUS, state / MODULUS
            rows = links.rows[links.starts[v] : links.starts[v + 1]]
            gibbs_move(rows, tables, positions, masks, v, temperature, uniforms, scratch)
    return masks
