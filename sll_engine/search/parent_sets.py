"""From the scores of a base set's subsets to the optimal DAG on the base and one newcomer.

A parent set is kept only if it beats all of its own subsets. The base's lists are made once; a
newcomer adds its own and the few that contain it. Most newcomers add none, and then the base's own
optimum stands.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sll_engine.runtime.kernels import (
    Indexes,
    Ints,
    bit_count,
    int64,
    kernel,
    light_kernel,
    lowest_bit,
    unsigned,
)
from sll_engine.search.best_within import NO_SCORE, ParentSets
from sll_engine.search.dynamic_program import best_parents

WORST_FAMILY = -(1 << 57)  # low enough never to be chosen freely, high enough to add up
TOO_LARGE = -(1 << 60)  # a set that scores below this has no usable score
BANNED, REQUIRED = 0, 1
NODE, MASK, SCORE = 0, 1, 2


class Base(NamedTuple):
    """A set of columns and the scores of its subsets, which are masks of positions in `columns`."""

    columns: Ints
    subsets: Ints  # those that may be parent sets, each before its own subsets
    set_scores: Ints  # by mask, for up to max_parents + 1 members
    max_parents: int
    arc_penalty: int


class Families(NamedTuple):
    """What the base's nodes can do without a newcomer."""

    row_of: Indexes  # a mask's position in Base.subsets
    smaller: Indexes  # [subset, k]: the position of the subset without its k-th member
    to_beat: Ints  # [subset, k]: the score of that member's best parents among the others
    kept: Ints  # rows of (NODE, MASK, SCORE)


NO_FAMILIES = Families(
    np.empty(0, np.uint32), np.empty((0, 0), np.uint32), *np.empty((2, 0, 0), np.int64)
)


@kernel
def family_score(family: int, parents: int, penalty: int) -> int:
    return WORST_FAMILY if family < TOO_LARGE else max(family - parents - penalty, WORST_FAMILY)


@light_kernel
def allows(rules: Ints, node: int, parents: int) -> bool:
    return not (parents & rules[node, BANNED] or rules[node, REQUIRED] & ~parents)


@kernel
def list_families(base: Base, rules: Ints) -> Families:
    """`rules[node]` holds its BANNED and REQUIRED parents."""
    size = len(base.columns)
    subsets = base.subsets
    set_scores = base.set_scores
    row_of = np.empty(1 << size, np.uint32)
    best = np.empty((len(subsets), size), np.int64)
    smaller = np.empty((len(subsets), base.max_parents), np.uint32)
    to_beat = np.empty((len(subsets), base.max_parents), np.int64)
    kept = np.empty((len(subsets) * size, 3), np.int64)
    count = 0
    for row in range(len(subsets) - 1, -1, -1):
        mask = subsets[row]
        here = unsigned(row)
        row_of[mask] = row
        for node in range(size):
            best[here, node] = NO_SCORE
        rest = mask
        for member in range(bit_count(mask)):
            below = smaller[here, member] = row_of[unsigned(mask ^ rest & -rest)]
            to_beat[here, member] = best[below, unsigned(lowest_bit(rest))]
            for node in range(size):
                best[here, node] = max(best[here, node], best[below, node])
            rest &= rest - 1
        penalty = bit_count(mask) * base.arc_penalty
        for node in range(size):
            if mask >> node & 1 or not allows(rules, node, mask):
                continue
            score = family_score(set_scores[mask | 1 << node], set_scores[mask], penalty)
            if score > best[here, node]:
                best[here, node] = score
                kept[count, NODE], kept[count, MASK], kept[count, SCORE] = node, mask, score
                count += 1
    return Families(row_of, smaller, to_beat, kept[:count])


@light_kernel
def beats_its_subsets(
    base: Base, row_of: Indexes, joined: Ints, node: int, others: int, rules: Ints, score: int
) -> bool:
    """Whether the node's parents, `others` and the newcomer if that is not the node, beat fewer."""
    fewer = others
    required = rules[node, REQUIRED] & others
    while fewer:
        fewer = fewer - 1 & others
        if required & ~fewer == 0:
            penalty = bit_count(fewer) * base.arc_penalty
            with_newcomer = joined[row_of[fewer]]
            if node == len(base.columns):
                subset_score = family_score(with_newcomer, base.set_scores[fewer], penalty)
            else:
                family = joined[row_of[fewer | 1 << node]]
                subset_score = family_score(family, with_newcomer, penalty + base.arc_penalty)
            if subset_score >= score:
                return False
    return True


@kernel
def screen_candidates(base: Base, families: Families, joined: Ints, first: int, stop: int) -> Ints:
    """Where up to 63 newcomers, the columns of `joined` from `first`, may add a family.

    Each row is a subset's position and a bit for each such newcomer, and subsets follow their own.
    Nearly all are ruled out here, by loops that take several newcomers at once.
    """
    subsets = base.subsets
    empty = len(base.subsets) - 1
    screened = np.empty((len(subsets), 2), np.int64)
    thresholds = np.empty(stop - first, np.int64)
    start = unsigned(first)
    count = 0
    for row in range(empty, -1, -1):
        mask = subsets[row]
        here = unsigned(row)
        penalty = bit_count(mask) * base.arc_penalty
        # As the newcomer's parents, the subset must beat none; a tie lets the empty one through.
        margin = base.set_scores[unsigned(mask)] - base.set_scores[0] + penalty - 1
        for k in range(len(thresholds)):
            thresholds[k] = joined[unsigned(empty), start + unsigned(k)] + margin
        for member in range(bit_count(mask)):
            below = families.smaller[here, member]
            margin = families.to_beat[here, member] + penalty
            for k in range(len(thresholds)):
                thresholds[k] = min(thresholds[k], joined[below, start + unsigned(k)] + margin)
        passed = 0
        for k in range(len(thresholds)):
            passed |= int64(joined[here, start + unsigned(k)] > thresholds[k]) << k
        screened[count, 0], screened[count, 1] = row, passed
        if passed:
            count += 1
    return screened[:count]


@light_kernel
def list_newcomer_families(
    base: Base, families: Families, joined: Ints, rows: Ints, rules: Ints, kept: Ints
) -> int:
    """Write to `kept` the families that involve the newcomer, and return how many there are.

    `joined[row]` scores a subset with the newcomer, whose position follows the base's. Only the
    `rows` given are tried.
    """
    size = len(base.columns)
    subsets = base.subsets
    set_scores = base.set_scores
    row_of, smaller, to_beat, _ = families
    newcomer = 1 << size
    count = 0
    requiring = 0
    for node in range(size):
        requiring |= (rules[node, REQUIRED] >> size) << node
    for row in rows:
        mask = rest = subsets[row]
        penalty = bit_count(mask) * base.arc_penalty
        # Each member in turn is the child, and the newcomer takes its place among the parents.
        for member in range(bit_count(mask)):
            bit = rest & -rest
            rest ^= bit
            score = family_score(joined[row], joined[smaller[row, member]], penalty)
            if score > to_beat[row, member] or requiring & bit:
                node = lowest_bit(bit)
                parents = mask ^ bit | newcomer
                if allows(rules, node, parents) and beats_its_subsets(
                    base, row_of, joined, node, mask ^ bit, rules, score
                ):
                    kept[count, NODE], kept[count, MASK], kept[count, SCORE] = node, parents, score
                    count += 1
        score = family_score(joined[row], set_scores[unsigned(mask)], penalty)
        if allows(rules, size, mask) and beats_its_subsets(
            base, row_of, joined, size, mask, rules, score
        ):
            kept[count, NODE], kept[count, MASK], kept[count, SCORE] = size, mask, score
            count += 1
    return count


@light_kernel
def permuted_mask(mask: int, positions: Ints) -> int:
    result = 0
    while mask:
        result |= 1 << positions[lowest_bit(mask)]
        mask &= mask - 1
    return result


@kernel
def solve(columns: Ints, old: Ints, new: Ints, rules: Ints, parents: Ints) -> None:
    """Fill `parents` with the optimal DAG made of the `old` and the `new` families.

    The search sees the nodes in column order, so that its ties depend on the set of nodes alone.
    """
    size = len(columns)
    rank = np.zeros(size, np.int64)
    position = np.empty(size, np.int64)
    for node in range(size):
        for other in range(size):
            rank[node] += columns[other] < columns[node]
        position[rank[node]] = node
    starts = np.zeros(size + 2, np.int64)
    masks = np.empty(len(old) + len(new), np.int64)
    scores = np.empty(len(old) + len(new), np.int64)
    for kept in (old, new):
        for entry in range(len(kept)):
            node = kept[entry, NODE]
            if rules[node, REQUIRED] & ~kept[entry, MASK] == 0:
                starts[rank[node] + 2] += 1
    for node in range(size):
        starts[node + 2] += starts[node + 1]
    for kept in (old, new):
        for entry in range(len(kept)):
            node = kept[entry, NODE]
            if rules[node, REQUIRED] & ~kept[entry, MASK] == 0:
                to = starts[rank[node] + 1]
                masks[to] = permuted_mask(kept[entry, MASK], rank)
                scores[to] = kept[entry, SCORE]
                starts[rank[node] + 1] += 1
    ranked = np.empty(size, np.int64)
    best_parents(ParentSets(starts[: size + 1], masks, scores), ranked)
    for node in range(size):
        parents[node] = permuted_mask(ranked[rank[node]], position)


@light_kernel
def dag_score(base: Base, row_of: Indexes, joined: Ints, parents: Ints) -> int:
    newcomer = 1 << len(base.columns)
    total = 0
    for node in range(len(parents)):
        for sign, mask in ((1, parents[node] | 1 << node), (-1, parents[node])):
            score = joined[row_of[mask ^ newcomer]] if mask & newcomer else base.set_scores[mask]
            total += sign * score
    return total
