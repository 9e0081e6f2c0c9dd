"""Scoring every small subset of a base set, each joined by each of several candidates.

The rows are grouped once by their values on the base. One pass then counts each candidate's states
in each group, into lanes side by side, and no row is read again: a subset's table is made by
merging the cells of a larger one, for all lanes at once.

Merging needs no hashing. The variables are kept or dropped in turn, and the cells stay sorted by
the kept variables first and by the next undecided one last. Dropping it merges adjacent cells, and
keeping it is one stable counting sort. Whether a cell is new cannot be predicted, so those loops do
not branch: they select with a mask that is -1 or 0.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sll_engine.runtime.kernels import (
    Counts,
    Flag,
    Indexes,
    Ints,
    bit_count,
    int64,
    kernel,
    lanes_at_once,
    light_kernel,
    merge_lanes,
    unsigned,
)
from sll_engine.scores.counted.counting import CodedTable
from sll_engine.scores.counted.groups import (
    Groups,
    StateBits,
    count_by_bits,
    count_by_rows,
    group_rows,
    suits_bits,
)
from sll_engine.scores.counted.lanes import Lanes, new_lanes, score_lanes
from sll_engine.scores.counted.terms import Terms
from sll_engine.scores.interface import UNSCORABLE, prepare_base, score_joined

# What is known of a cell: a group of rows inside it, a label shared by the cells that agree with it
# on the kept variables, and where its lanes are. A state has the KEPT and PLACE of its last cell,
# and the position for its NEXT. The arrays are flat, which makes the loops a third faster.
GROUP, KEPT, PLACE, FIELDS = 0, 1, 2, 4
NEXT = 0
NO_LABEL = 0xFFFFFFFF


class CountingScratch(NamedTuple):
    """The table and the scratch arrays with which one thread scores sets."""

    table: CodedTable
    bits: StateBits
    terms: Terms
    cell_penalty: int  # BIC's penalty for each possible cell
    total: int  # of the weights
    widths: Ints
    stop: Flag


class WalkState(NamedTuple):
    """Where a depth-first walk over the subsets is. Level d has kept d variables."""

    counts: Counts  # for each level, a row of lanes for each cell
    cells: Indexes  # [level]: FIELDS for each cell
    cell_counts: Ints
    undecided: Ints  # [level]: its next variable
    sizes: NDArray[np.float64]  # [level]: its possible cells
    work: Indexes  # FIELDS for each state of one variable
    spare: Ints  # takes the scores that belong to another share
    buffers: tuple[Indexes, Ints]  # for `score_lanes`


@kernel
def penalized(score: int, size: float, cell_penalty: int) -> int:
    if cell_penalty == 0:
        return score
    return score - int(size) * cell_penalty if size * cell_penalty < -UNSCORABLE / 4 else UNSCORABLE


@kernel
def count_lanes(scratch: CountingScratch, groups: Groups, lanes: Lanes, counts: Counts) -> None:
    candidates, _, starts, _, width = lanes
    for at in range(groups.states.shape[1] * width):
        counts[at] = 0
    if suits_bits(scratch.bits, groups, candidates, starts[-1]):
        count_by_bits(scratch.bits, groups, candidates, starts, width, counts)
    else:
        count_by_rows(scratch.table, groups.of_row, candidates, starts, width, counts)
    for row in range(0, groups.states.shape[1] * width, width):
        for lane in range(starts[min(len(candidates), 1)]):  # any candidate's lanes add up to it
            counts[row + starts[-1]] += counts[row + lane]


@light_kernel
def merge_row(counts: Counts, to: int, source: int, width: int, keep: int) -> None:
    merge_lanes(counts, to, source, keep)
    lane = lanes_at_once(counts)
    while lane < width:
        merge_lanes(counts, to + lane, source + lane, keep)
        lane += lanes_at_once(counts)


@light_kernel
def keep_variable(cells: Indexes, count: int, states: Indexes, out: Indexes, work: Indexes) -> None:
    """Sort the cells, stably, by a variable that joins the kept ones."""
    for state in range(0, len(work), FIELDS):
        work[state + NEXT], work[state + KEPT] = 0, NO_LABEL
    for cell in range(count):
        work[unsigned(states[cells[unsigned(cell * FIELDS + GROUP)]] * FIELDS + NEXT)] += FIELDS
    start = 0
    for state in range(0, len(work), FIELDS):
        start, work[state + NEXT] = start + work[state + NEXT], start
    for cell in range(count):
        at = cell * FIELDS
        group, kept = cells[unsigned(at + GROUP)], cells[unsigned(at + KEPT)]
        place = cells[unsigned(at + PLACE)]
        state = int64(states[group]) * FIELDS
        to = int64(work[unsigned(state + NEXT)])
        label = int64(work[unsigned(state + PLACE)])
        label ^= (label ^ to) & -int64(work[unsigned(state + KEPT)] != kept)
        work[unsigned(state + NEXT)], work[unsigned(state + KEPT)] = to + FIELDS, kept
        work[unsigned(state + PLACE)] = label
        out[unsigned(to + GROUP)], out[unsigned(to + KEPT)] = group, label
        out[unsigned(to + PLACE)] = place


@light_kernel
def drop_variable(
    cells: Indexes, count: int, tails: Indexes, counts: Counts, width: int, start: int
) -> int:
    """Merge cells that differ only in the next variable, into rows of `counts` from `start`."""
    to = -FIELDS
    row = start - width
    previous = -1
    for cell in range(count):
        at = cell * FIELDS
        group, kept = cells[unsigned(at + GROUP)], cells[unsigned(at + KEPT)]
        key = int64(kept) << 32 | int64(tails[group])
        is_old = -int64(key == previous)
        previous = key
        to = to + (FIELDS & ~is_old)
        row = row + (width & ~is_old)
        merge_row(counts, row, int64(cells[unsigned(at + PLACE)]), width, is_old)
        cells[unsigned(to + GROUP)], cells[unsigned(to + KEPT)] = group, kept
        cells[unsigned(to + PLACE)] = row
    return to // FIELDS + 1


@light_kernel
def keep_last_variable(
    cells: Indexes,
    count: int,
    states: Indexes,
    counts: Counts,
    width: int,
    start: int,
    work: Indexes,
) -> int:
    """Keep a variable and drop all that follow it, into rows of `counts` from `start`."""
    for state in range(len(work)):
        work[state] = NO_LABEL
    free = start
    for cell in range(count):
        at = cell * FIELDS
        state = int64(states[cells[unsigned(at + GROUP)]]) * FIELDS
        kept = cells[unsigned(at + KEPT)]
        source = int64(cells[unsigned(at + PLACE)])
        is_old = -int64(work[unsigned(state + KEPT)] == kept)
        row = free ^ (free ^ int64(work[unsigned(state + PLACE)])) & is_old
        free += width & ~is_old
        work[unsigned(state + KEPT)], work[unsigned(state + PLACE)] = kept, row
        merge_row(counts, row, source, width, is_old)
    return (free - start) // width


@kernel
def score_subsets(
    scratch: CountingScratch,
    groups: Groups,
    candidates: Ints,
    subsets: Ints,
    share: tuple[int, int],
    like: Counts,
    out: Ints,
) -> None:
    """Fill `out[s, k]` with the score of `subsets[s]`, from `subset_masks`, and candidate k.

    With `share` = (i, n) only the i-th of n shares is filled. Counts take the type of `like`.
    `subsets` may end early.
    """
    count = groups.states.shape[1]
    lanes = new_lanes(scratch.table.state_counts, candidates, lanes_at_once(like))
    width = lanes.width
    largest = bit_count(subsets[0])
    levels = largest + 1
    counts = np.empty(levels * count * width, like.dtype)
    count_lanes(scratch, groups, lanes, counts)

    cells = np.empty((levels, count * FIELDS), np.uint32)
    for group in range(count):
        at = group * FIELDS
        cells[0, at + GROUP], cells[0, at + KEPT], cells[0, at + PLACE] = group, 0, group * width
    most_states = 1
    for states in groups.state_counts:
        most_states = max(most_states, states)
    cell_counts = np.zeros(levels, np.int64)
    undecided = np.zeros(levels, np.int64)
    work = np.zeros(most_states * FIELDS, np.uint32)
    spare = np.empty(len(candidates), np.int64)
    buffers = np.empty(count, np.uint32), np.empty(width, np.int64)
    walk_state = WalkState(
        counts, cells, cell_counts, undecided, np.empty(levels), work, spare, buffers
    )
    walk(scratch, groups, walk_state, lanes, subsets, share, out)


@light_kernel
def walk(
    scratch: CountingScratch,
    groups: Groups,
    walk_state: WalkState,
    lanes: Lanes,
    subsets: Ints,
    share: tuple[int, int],
    out: Ints,
) -> None:
    counts, cells, cell_counts, undecided, sizes, work, spare, buffers = walk_state
    size, count = groups.states.shape
    largest = len(cells) - 1
    width = lanes.width
    cell_counts[0] = count
    sizes[0] = 1.0
    terms, cell_penalty, stop = scratch.terms, scratch.cell_penalty, scratch.stop
    level, subset = 0, 0
    while not stop[0]:
        j = undecided[level]
        here = cell_counts[level]
        if j < size and level == 2 and (undecided[0] + undecided[1] + j) % share[1] != share[0]:
            level += 1  # another share's branch
            while bit_count(subsets[subset]) > level:
                subset += 1
        else:
            if j < size:
                states = groups.state_counts[j]
                level = level + 1
                sizes[level] = sizes[level - 1] * states
                above = cells[level - 1]
                by_state = work[: states * FIELDS]
                if level < largest and j + 1 < size:
                    keep_variable(above, here, groups.states[j], cells[level], by_state)
                    cell_counts[level] = here
                    undecided[level] = j + 1
                    continue
                start = level * count * width
                here = keep_last_variable(
                    above, here, groups.states[j], counts, width, start, by_state
                )
            scores = out[subset] if level > 2 or share[0] == 0 else spare
            table = counts[level * count * width :]
            score_lanes(terms, lanes, table, here, sizes[level], buffers, scores)
            if cell_penalty:
                for k in range(len(scores)):
                    at = lanes.places[k]
                    states = lanes.starts[k + 1] - lanes.starts[k]
                    scores[at] = penalized(scores[at], sizes[level] * states, cell_penalty)
        subset += 1
        if subset == len(subsets):
            break
        level -= 1
        undecided[level] += 1
        tails = groups.tails[undecided[level]]
        cell_counts[level] = drop_variable(
            cells[level], cell_counts[level], tails, counts, width, level * count * width
        )


@prepare_base.register(CountingScratch)
def _grouped(scratch: CountingScratch, base: Ints) -> tuple[Groups, int]:
    groups = group_rows(scratch.table, base)
    return groups, groups.states.shape[1]


@score_joined.register(CountingScratch)
def _counted(
    scratch: CountingScratch, groups: Groups, candidates: Ints, subsets: Ints, out: Ints
) -> None:
    whole = (int64(0), int64(1))
    if scratch.total < 1 << 16:
        score_subsets(scratch, groups, candidates, subsets, whole, np.empty(0, np.uint16), out)
    else:
        score_subsets(scratch, groups, candidates, subsets, whole, np.empty(0, np.int32), out)
