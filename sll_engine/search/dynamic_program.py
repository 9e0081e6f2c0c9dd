"""The exact search of Silander and Myllymäki (2006), over pruned lists of parent sets.

Sets of nodes are bit masks. A DAG is built one sink at a time, so the best DAG on a set is the
best, over its members, of the best DAG without that member plus the member's best parents in the
rest.

A large search passes over each set that cannot reach a threshold (branch and bound), and lowers
that until a DAG is found. Every optimal DAG is still met, in the same order, so ties fall alike.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sll_engine.runtime.kernels import (
    Indexes,
    Ints,
    int64,
    kernel,
    light_kernel,
    lowest_bit,
    unsigned,
)
from sll_engine.search.best_within import (
    NO_SCORE,
    Lookup,
    ParentSets,
    best_entry,
    best_score,
    new_lookup,
)
from sll_engine.search.upper_bounds import UpperBounds, new_upper_bounds, upper_bound

FEWEST_BOUNDED = 9  # nodes; a smaller search is over before its upper bounds are made
THRESHOLDS = 12  # evenly spaced, from the upper bound down to a greedy DAG's score
MOST_NODES = 32


class SinkTable(NamedTuple):
    """By set of placed nodes."""

    waiting: Ints  # a bit for each set that is reached but not yet visited
    best: Ints
    last_entry: Indexes  # entry * MOST_NODES + sink


@light_kernel
def sweep(lookup: Lookup, bounds: UpperBounds, threshold: int, table: SinkTable) -> bool:
    """Fill the table, and say whether a DAG reaches the threshold."""
    starts, masks, scores = lookup.sets
    waiting, best, last_entry = table
    everyone = len(best) - 1
    waiting[0], best[0] = 1, 0
    for word in range(len(waiting)):
        while waiting[word]:
            placed = word * 64 + lowest_bit(waiting[word])
            waiting[word] &= waiting[word] - 1
            if placed == everyone:
                return True
            choices = rest = everyone ^ placed
            # A node whose very best parents are all placed loses nothing by going next.
            while rest:
                if masks[unsigned(starts[unsigned(lowest_bit(rest))])] & choices == 0:
                    choices = rest & -rest
                    break
                rest &= rest - 1
            while choices:
                sink = lowest_bit(choices)
                choices &= choices - 1
                entry = best_entry(lookup, sink, placed)
                grown = placed | 1 << sink
                if entry < 0:
                    continue
                score = best[unsigned(placed)] + scores[unsigned(entry)]
                if threshold > NO_SCORE and score + upper_bound(bounds, grown) < threshold:
                    continue
                at = unsigned(grown >> 6)
                bit = int64(1) << (grown & 63)
                if not waiting[at] & bit or score > best[unsigned(grown)]:
                    waiting[at] |= bit
                    best[unsigned(grown)] = score
                    last_entry[unsigned(grown)] = entry * MOST_NODES + sink
    return False


@light_kernel
def greedy_score(lookup: Lookup, bounds: UpperBounds, nodes: int) -> int:
    """The score of the DAG that always takes the most promising sink next."""
    placed = int64(0)
    total = 0
    for _ in range(nodes):
        most = NO_SCORE
        chosen = placed
        gained = 0
        for sink in range(nodes):
            score = best_score(lookup, sink, placed)
            grown = placed | 1 << sink
            reachable = score + upper_bound(bounds, grown)
            if grown != placed and score > NO_SCORE and reachable > most:
                most, chosen, gained = reachable, grown, score
        placed = chosen
        total = total + gained
    return total


@kernel
def best_parents(sets: ParentSets, parents: Ints) -> None:
    """Fill `parents` with each node's parent mask in the highest-scoring DAG."""
    nodes = len(parents)
    lookup = new_lookup(sets)
    waiting = np.zeros((1 << nodes >> 6) + 1, np.int64)
    table = SinkTable(waiting, np.empty(1 << nodes, np.int64), np.empty(1 << nodes, np.uint32))
    if nodes < FEWEST_BOUNDED:
        unused = UpperBounds(lookup.low, nodes, nodes, waiting, waiting)
        sweep(lookup, unused, int64(NO_SCORE), table)
    else:
        bounds = new_upper_bounds(lookup)
        lowest = greedy_score(lookup, bounds, nodes)
        step = (upper_bound(bounds, int64(0)) - lowest) // THRESHOLDS
        for above in range(THRESHOLDS - 1, -1, -1):
            if sweep(lookup, bounds, lowest + above * step, table):
                break

    placed = (1 << nodes) - 1
    while placed:
        sink = int64(table.last_entry[placed]) % MOST_NODES
        parents[sink] = sets.masks[int64(table.last_entry[placed]) // MOST_NODES]
        placed ^= 1 << sink
