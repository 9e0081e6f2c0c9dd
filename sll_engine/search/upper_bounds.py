"""The most that the nodes not yet placed can add to a DAG's score.

The nodes are split into two groups, and each group is solved exactly as if the whole of the other
were placed already. This is Yuan and Malone's static k-cycle conflict heuristic. It overlooks only
the cycles that run through both groups.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sll_engine.runtime.kernels import Ints, bit_count, kernel, light_kernel, lowest_bit, unsigned
from sll_engine.search.best_within import NO_SCORE, Lookup, best_score


class UpperBounds(NamedTuple):
    """Sets are renumbered, so that the first group has the lowest `split` bits."""

    renumbered: Ints  # [0] for the subsets of the low nodes, [1] for those of the high
    half: int
    split: int
    first: Ints  # by the placed subset of the group
    second: Ints


@light_kernel
def upper_bound(bounds: UpperBounds, placed: int) -> int:
    renumbered, half, split, first, second = bounds
    bits = (
        renumbered[0, unsigned(placed & (1 << half) - 1)] | renumbered[1, unsigned(placed >> half)]
    )
    return int(first[unsigned(bits & (1 << split) - 1)] + second[unsigned(bits >> split)])


@kernel
def partition_nodes(lookup: Lookup, nodes: int) -> int:
    """About half of the nodes, keeping together those that want each other as parents."""
    everyone = (1 << nodes) - 1
    loss = np.empty((nodes, nodes))
    for u in range(nodes):
        most = float(best_score(lookup, u, everyone))
        for v in range(nodes):
            loss[u, v] = most - best_score(lookup, u, everyone ^ 1 << v)
    group = 0
    chosen = 0
    cut = 0.0
    least_cut = np.inf
    for size in range(1, nodes // 2 + 2):
        closest = 0
        strongest = -1.0
        change = 0.0
        for u in range(nodes):
            inside, outside = 0.0, 0.0
            for v in range(nodes):
                conflict = min(loss[u, v], loss[v, u])
                if group >> v & 1:
                    inside += conflict
                else:
                    outside += conflict
            affinity = inside if group else outside
            if not group >> u & 1 and affinity > strongest:
                closest = u
                strongest = affinity
                change = outside - inside
        group = group | 1 << closest
        cut = cut + change
        if size >= (nodes - 1) // 2 and cut < least_cut:
            chosen, least_cut = group, cut
    return chosen


@kernel
def solve_group(lookup: Lookup, group: int) -> Ints:
    """For each placed subset of the group, renumbered, the best score of the rest of it."""
    most = np.zeros(1 << bit_count(group), np.int64)
    placed = group
    for number in range(len(most) - 2, -1, -1):
        placed = placed - 1 & group
        within = placed | ~group & (1 << len(lookup.word_starts) - 1) - 1
        sinks = group ^ placed
        bits = ~number
        found = NO_SCORE
        while sinks:
            score = best_score(lookup, lowest_bit(sinks), within)
            found = max(found, score + most[unsigned(number | bits & -bits)])
            sinks = sinks & sinks - 1
            bits = bits & bits - 1
        most[number] = found
    return most


@kernel
def new_upper_bounds(lookup: Lookup) -> UpperBounds:
    nodes = len(lookup.word_starts) - 1
    half = lookup.half
    group = partition_nodes(lookup, nodes)
    rest = (1 << nodes) - 1 ^ group
    split = bit_count(group)
    renumbered = np.zeros((2, len(lookup.high)), np.int64)
    for node in range(nodes):
        below = (1 << node) - 1
        bit = 1 << (
            bit_count(group & below) if group >> node & 1 else split + bit_count(rest & below)
        )
        side, known = (0, 1 << node) if node < half else (1, 1 << node - half)
        for subset in range(known):
            renumbered[side, known + subset] = renumbered[side, subset] | bit
    return UpperBounds(
        renumbered, half, split, solve_group(lookup, group), solve_group(lookup, rest)
    )
