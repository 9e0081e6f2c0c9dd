"""Solving a whole queue of OPTIMALNETWORK calls without returning to Python.

Threads help only while they stay out of the interpreter. So this kernel foresees which sets
Algorithm 1 or 3 will ask for: the base with the next newcomer, where the base keeps the fixed nodes
and the target's relatives in the last answer. It decides nothing. `Solver` hands an answer over
only when exactly that set is asked for.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from sll_engine.runtime.kernels import Ints, bit_count, int64, kernel, light_kernel
from sll_engine.scores.interface import prepare_base, score_joined, subset_masks
from sll_engine.search.constraints import IS_BANNED, IS_REQUIRED, RuleTable
from sll_engine.search.parent_sets import (
    BANNED,
    MASK,
    REQUIRED,
    Base,
    Families,
    dag_score,
    list_families,
    list_newcomer_families,
    permuted_mask,
    screen_candidates,
    solve,
)

# Lanes (states of newcomers) counted together: few at first, since a change of base wastes the
# rest, and then more while the table stays in the processor's cache.
FIRST_LANES, MOST_LANES, BATCH_COUNTS = 32, 256, 1 << 17
# Past this many steps for one newcomer, the caller does the counting, on its share of the threads.
LONG_COUNT = 1 << 22
# And past this many subsets, since it can keep their scores when the base changes.
MANY_SUBSETS = 1 << 9
SCREENED = 32  # newcomers at a time

# A row of answers: these fields, then the nodes' columns, then their parent masks.
# DIFFERS is 0 only where the base and the target's neighbors are those of the row before.
SIZE, SCORE, NEIGHBORS, DIFFERS, FIELDS = range(5)


class Queue(NamedTuple):
    """The first `to_absorb` newcomers only join the base; the others each make a call."""

    newcomers: Ints
    to_absorb: int
    target: int
    fixed: Ints  # columns that never leave the base, the target among them
    keeps_spouses: bool  # and not the neighbors
    largest_base: int
    long_count: int
    many_subsets: int


@kernel
def rules_among(known: RuleTable, columns: Ints) -> Ints:
    """Each column's BANNED and REQUIRED parents, as masks of positions."""
    rules = np.zeros((len(columns), 2), np.int64)
    if len(known.rules) == 0:
        return rules
    for child in range(len(columns)):
        for parent in range(len(columns)):
            if max(columns[parent], columns[child]) < len(known.row_of):
                u, v = known.row_of[columns[parent]], known.row_of[columns[child]]
                rule = known.rules[u, v] if min(u, v) >= 0 else 0
                if rule == IS_BANNED:
                    rules[child, BANNED] |= 1 << parent
                elif rule == IS_REQUIRED:
                    rules[child, REQUIRED] |= 1 << parent
    return rules


@kernel
def next_base(base: Base, columns: Ints, keep: int, joined: Ints, widths: Ints) -> Base:
    """The base made of the `keep` mask of `columns`, which may end with a newcomer.

    `joined` scores `base.subsets` with the newcomer. So every score that is needed is known
    already.
    """
    # Variables with many states go first: they are then in the fewest of the lattice's tables.
    positions = np.empty(bit_count(keep), np.int64)
    size = 0
    for position in range(len(columns)):
        if keep >> position & 1:
            to = size
            size = size + 1
            while to and widths[columns[positions[to - 1]]] < widths[columns[position]]:
                positions[to] = positions[to - 1]
                to = to - 1
            positions[to] = position
    kept = np.empty(size, np.int64)
    for to in range(size):
        kept[to] = columns[positions[to]]
    newcomer = 1 << len(base.columns)
    with_newcomer = np.empty(newcomer, np.int64)
    for row in range(len(joined)):
        with_newcomer[base.subsets[row]] = joined[row]
    set_scores = np.empty(1 << size, np.int64)
    for mask in subset_masks(size, base.max_parents + 1):
        old = permuted_mask(mask, positions)
        set_scores[mask] = with_newcomer[old ^ newcomer] if old & newcomer else base.set_scores[old]
    subsets = subset_masks(size, base.max_parents)
    return Base(kept, subsets, set_scores, base.max_parents, base.arc_penalty)


@light_kernel
def batch_end(queue: Queue, at: int, widths: Ints, lanes: int) -> int:
    end, room = at + 1, lanes - 1 - widths[queue.newcomers[at]]  # a total takes one lane
    while at >= queue.to_absorb and end < len(queue.newcomers):
        room -= widths[queue.newcomers[end]]
        if room < 0:
            break
        end += 1
    return end


@light_kernel
def rows_to_try(screened: Ints, bit: int, rules: Ints, out: Ints) -> int:
    """One newcomer's rows among those `screened`; or all, since a required arc may need any."""
    for node in range(len(rules)):
        if rules[node, REQUIRED]:
            for at in range(len(out)):
                out[at] = len(out) - 1 - at
            return len(out)
    count = 0
    for at in range(len(screened)):
        out[count] = screened[at, 0]
        count += screened[at, 1] >> bit & 1
    return count


@light_kernel
def positions_in_base(base: Base, queue: Queue) -> tuple[int, int]:
    """The target's position, and the mask of the fixed nodes."""
    target, fixed = 0, 0
    for node in range(len(base.columns)):
        if base.columns[node] == queue.target:
            target = node
        for column in queue.fixed:
            if base.columns[node] == column:
                fixed |= 1 << node
    return target, fixed


@kernel
def answer_batch(
    base: Base,
    families: Families,
    known: RuleTable,
    queue: Queue,
    batch: Ints,
    joined: Ints,
    answers: Ints,
) -> tuple[int, int]:
    """Answer calls until the base changes. Return how many, and the mask of the nodes that stay."""
    size = len(base.columns)
    rows = len(base.subsets)
    width = (answers.shape[1] - FIELDS) // 2
    target, fixed = positions_in_base(base, queue)
    keep = 0
    tried = np.empty(rows, np.int64)
    kept = np.empty((rows * (size + 1), 3), np.int64)
    alone = -1  # an earlier newcomer that had no family but the empty one
    for k in range(len(batch)):
        columns = answers[k, FIELDS : FIELDS + size + 1]
        parents = answers[k, FIELDS + width : FIELDS + width + size + 1]
        for node in range(size):
            columns[node] = base.columns[node]
        columns[size] = batch[k]
        rules = rules_among(known, columns)
        if k % SCREENED == 0:
            screened = screen_candidates(base, families, joined, k, min(k + SCREENED, len(batch)))
        rows_left = tried[: rows_to_try(screened, k % SCREENED, rules, tried)]
        count = list_newcomer_families(base, families, joined[:, k], rows_left, rules, kept)
        is_alone = count == 1 and kept[0, MASK] == 0
        if is_alone and alone >= 0:
            for node in range(size + 1):
                parents[node] = answers[alone, FIELDS + width + node]
        else:
            solve(columns, families.kept, kept[:count], rules, parents)
            alone = k if is_alone else alone
        neighbors = parents[target]
        partners = 0
        for child in range(size + 1):
            if parents[child] >> target & 1:
                neighbors = neighbors | 1 << child
                partners = partners | parents[child]
        answers[k, SIZE], answers[k, NEIGHBORS] = size + 1, neighbors
        answers[k, DIFFERS] = (
            k == 0 or neighbors != answers[k - 1, NEIGHBORS] or neighbors >> size != 0
        )
        answers[k, SCORE] = dag_score(base, families.row_of, joined[:, k], parents)
        keep = fixed | (partners & ~neighbors if queue.keeps_spouses else neighbors)
        if keep != (1 << size) - 1:
            return k + 1, keep
    return len(batch), keep


@kernel
def look_ahead(
    scratch: Any,
    base: Base,
    families: Families,
    known: RuleTable,
    queue: Queue,
    given: Ints,
    answers: Ints,
) -> tuple[int, Base, Families]:
    """Work through the queue, a row of `answers` for each call. Return how far, and the base then.

    It stops early at a base that is too large, or whose counting is long. `given` is such a count,
    as `Score.subset_scores` makes it, for the first newcomers. The `families` are the base's, or
    empty until a call needs them.
    """
    widths, newcomers = scratch.widths, queue.newcomers
    at = int64(0)
    while at < len(newcomers) and len(base.columns) <= queue.largest_base:
        size = len(base.columns)
        rows = len(base.subsets)
        prepared, cells = prepare_base(scratch, base.columns)
        lanes = FIRST_LANES
        keep = (1 << size) - 1
        while at < len(newcomers) and keep == (1 << size) - 1:
            joined = given
            if at > 0 or given.shape[1] == 0:
                steps = cells * max(rows, widths[newcomers[at]])
                if max(steps, 4 << size) > queue.long_count or rows > queue.many_subsets:
                    return at, base, families
                end = batch_end(queue, at, widths, min(lanes, BATCH_COUNTS // cells))
                joined = np.empty((rows, end - at), np.int64)
                score_joined(scratch, prepared, newcomers[at:end], base.subsets, joined)
            if scratch.stop[0]:
                return at, base, families
            if at < queue.to_absorb:
                done = 1
                keep = (2 << size) - 1
            else:
                if len(families.kept) == 0:
                    families = list_families(base, rules_among(known, base.columns))
                batch = newcomers[at : at + joined.shape[1]]
                free = answers[at:]
                done, keep = answer_batch(base, families, known, queue, batch, joined, free)
            at = at + done
            lanes = min(2 * lanes, MOST_LANES)
            if keep != (1 << size) - 1:
                columns = np.empty(size + 1, np.int64)
                for node in range(size):
                    columns[node] = base.columns[node]
                columns[size] = newcomers[at - 1]
                base = next_base(base, columns, keep, joined[:, done - 1].copy(), widths)
                families = Families(
                    families.row_of, families.smaller, families.to_beat, families.kept[:0]
                )
    return at, base, families
