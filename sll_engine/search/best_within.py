"""Finding a node's best parents within any set of nodes, in a few steps. Sets are bit masks."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sll_engine.runtime.kernels import Ints, int64, kernel, light_kernel, lowest_bit, unsigned

NO_SCORE = -(1 << 62)


class ParentSets(NamedTuple):
    """Node v's parent sets are the entries from `starts[v]` up to `starts[v + 1]`."""

    starts: Ints
    masks: Ints
    scores: Ints


class Lookup(NamedTuple):
    """For each subset of the low nodes, and of the high, a bit for each parent set that it allows.

    Each node's sets are sorted best first, so the lowest bit that the two share is the answer.
    """

    sets: ParentSets
    word_starts: Ints  # where each node's bits begin
    half: int  # the number of low nodes
    low: Ints
    high: Ints


@light_kernel
def sort_best_first(masks: Ints, scores: Ints) -> None:
    """Shell sort. Among equal scores the lower mask comes first: the fixed rule for ties."""
    gap = 1
    while gap < len(masks) // 3:
        gap = 3 * gap + 1
    while gap:
        for at in range(gap, len(masks)):
            mask = masks[at]
            score = scores[at]
            to = at
            while to >= gap and (
                scores[to - gap] < score or (scores[to - gap] == score and masks[to - gap] > mask)
            ):
                masks[to] = masks[to - gap]
                scores[to] = scores[to - gap]
                to -= gap
            masks[to], scores[to] = mask, score
        gap //= 3


@kernel
def tabulate_usable(sets: ParentSets, word_starts: Ints, first: int, size: int) -> Ints:
    nodes = len(sets.starts) - 1
    words = word_starts[-1]
    needs = np.zeros((size, words), np.int64)
    usable = np.zeros((1 << size, words), np.int64)
    everyone = (1 << size) - 1
    for node in range(nodes):
        for entry in range(sets.starts[node + 1] - sets.starts[node]):
            word = word_starts[node] + (entry >> 6)
            bit = int64(1) << (entry & 63)
            usable[everyone, word] |= bit
            members = sets.masks[sets.starts[node] + entry] >> first & everyone
            while members:
                needs[lowest_bit(members), word] |= bit
                members &= members - 1
    for subset in range(everyone - 1, -1, -1):
        absent = lowest_bit(~subset)
        for word in range(words):
            usable[subset, word] = usable[subset | 1 << absent, word] & ~needs[absent, word]
    return usable


@kernel
def new_lookup(sets: ParentSets) -> Lookup:
    """Sorts `sets` in place."""
    starts, masks, scores = sets
    nodes = len(starts) - 1
    word_starts = np.zeros(nodes + 1, np.int64)
    half = nodes // 2
    for node in range(nodes):
        start, stop = starts[node], starts[node + 1]
        sort_best_first(masks[start:stop], scores[start:stop])
        word_starts[node + 1] = word_starts[node] + (stop - start + 63) // 64
    low = tabulate_usable(sets, word_starts, int64(0), half)
    high = tabulate_usable(sets, word_starts, half, nodes - half)
    return Lookup(sets, word_starts, half, low, high)


@light_kernel
def best_entry(lookup: Lookup, node: int, within: int) -> int:
    """The entry of the node's best parents within a set, or -1 if it has none."""
    sets, word_starts, half, low, high = lookup
    in_low = unsigned(within & (1 << half) - 1)
    in_high = unsigned(within >> half)
    first = word = word_starts[unsigned(node)]
    while word < word_starts[unsigned(node + 1)]:
        usable = low[in_low, unsigned(word)] & high[in_high, unsigned(word)]
        if usable:
            return int(sets.starts[unsigned(node)] + (word - first) * 64 + lowest_bit(usable))
        word += 1
    return -1


@light_kernel
def best_score(lookup: Lookup, node: int, within: int) -> int:
    entry = best_entry(lookup, node, within)
    return int(lookup.sets.scores[unsigned(entry)]) if entry >= 0 else NO_SCORE
