"""Grouping the rows by a base set, and counting candidates' states within each group.

The counts of all the candidates lie side by side: one row for each group, one lane for each state.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sll_engine.runtime.kernels import Counts, Indexes, Ints, bit_count, kernel, light_kernel
from sll_engine.scores.counted.counting import CodedTable, renumber, row_keys

MOST_BIT_STATES = 16  # so that a column's bit sets take no more room than its codes
# Intersecting this many bit sets takes about as long as one pass over the rows.
INTERSECTIONS_PER_PASS = 160


class StateBits(NamedTuple):
    """For each state of a column, the set of rows that have it. Only for unweighted rows."""

    first: Ints  # a column's first row in `words`, or -1
    words: Ints


class Groups(NamedTuple):
    """The distinct rows of a base set, sorted by its last variable first."""

    columns: Ints
    of_row: Indexes
    state_counts: Ints
    states: Indexes  # [variable, group]
    tails: Indexes  # [j, group]: equal where groups agree on the variables from j on


@kernel
def group_rows(table: CodedTable, base: Ints) -> Groups:
    keys, bound = row_keys(table, base)
    first_rows = renumber(keys, bound)
    count = len(first_rows)
    size = len(base)
    order = first_rows
    spare = np.empty(count, np.uint32)
    state_counts = np.empty(size, np.int64)
    for j in range(size):
        codes = table.codes[base[j]]
        state_counts[j] = table.state_counts[base[j]]
        starts = np.zeros(state_counts[j] + 1, np.uint32)
        for row in order:
            starts[codes[row] + 1] += 1
        for state in range(state_counts[j]):
            starts[state + 1] += starts[state]
        for row in order:
            spare[starts[codes[row]]] = row
            starts[codes[row]] += 1
        order, spare = spare, order

    states = np.empty((size, count), np.uint32)
    tails = np.zeros((size + 1, count), np.uint32)
    for j in range(size - 1, -1, -1):
        for group in range(count):
            states[j, group] = table.codes[base[j], order[group]]
        for group in range(1, count):
            differs = (tails[j + 1, group] != tails[j + 1, group - 1]) | (
                states[j, group] != states[j, group - 1]
            )
            tails[j, group] = tails[j, group - 1] + differs

    for group in range(count):
        spare[keys[order[group]]] = group
    of_row = np.empty(len(keys), np.uint32)
    for row in range(len(keys)):
        of_row[row] = spare[np.uint64(keys[row])]
    return Groups(base, of_row, state_counts, states, tails)


def state_bits(table: CodedTable) -> StateBits:
    has_bits = (table.state_counts <= MOST_BIT_STATES) & (table.weights == 1).all()
    sizes = np.where(has_bits, table.state_counts, 0)
    first = np.where(has_bits, np.cumsum(sizes) - sizes, -1)
    words = np.zeros((sizes.sum(), (len(table.weights) + 63) // 64), np.int64)
    octets = words.view(np.uint8)
    states = np.arange(MOST_BIT_STATES, dtype=np.uint16)[:, None]
    for codes, start, size in zip(table.codes, first.tolist(), sizes.tolist(), strict=True):
        if size:
            packed = np.packbits(codes == states[:size], axis=1)
            octets[start : start + size, : packed.shape[1]] = packed
    return StateBits(first, words)


@light_kernel
def count_by_rows(
    table: CodedTable, of_row: Indexes, candidates: Ints, lanes: Ints, width: int, counts: Counts
) -> None:
    weights = table.weights
    stride = np.uint64(width)
    whole = len(candidates) // 4 * 4
    # Four at a time, so that a common cell is not updated twice in a row.
    for k in range(0, whole, 4):
        a, b = table.codes[candidates[k]], table.codes[candidates[k + 1]]
        c, d = table.codes[candidates[k + 2]], table.codes[candidates[k + 3]]
        for_a, for_b = counts[lanes[k] :], counts[lanes[k + 1] :]
        for_c, for_d = counts[lanes[k + 2] :], counts[lanes[k + 3] :]
        for row in range(len(of_row)):
            start = of_row[row] * stride
            weight = weights[row]
            for_a[start + a[row]] += weight
            for_b[start + b[row]] += weight
            for_c[start + c[row]] += weight
            for_d[start + d[row]] += weight
    for k in range(whole, len(candidates)):
        a = table.codes[candidates[k]]
        for_a = counts[lanes[k] :]
        for row in range(len(of_row)):
            for_a[of_row[row] * stride + a[row]] += weights[row]


@kernel
def count_by_bits(
    bits: StateBits, groups: Groups, candidates: Ints, lanes: Ints, width: int, counts: Counts
) -> None:
    words = bits.words
    members = np.empty(bits.words.shape[1], np.int64)
    for group in range(groups.states.shape[1]):
        for word in range(len(members)):
            members[word] = -1
        for j, column in enumerate(groups.columns):
            state = np.uint64(bits.first[column] + groups.states[j, group])
            for word in range(len(members)):
                members[word] &= words[state, word]
        size = 0
        for word in range(len(members)):
            size += bit_count(members[word])
        for k in range(len(candidates)):
            rest = size
            for lane in range(lanes[k], lanes[k + 1] - 1):
                state = np.uint64(bits.first[candidates[k]] + lane - lanes[k])
                shared = 0
                for word in range(words.shape[1]):
                    shared += bit_count(members[word] & words[state, word])
                counts[group * width + lane] = shared
                rest -= shared
            counts[group * width + lanes[k + 1] - 1] = rest


@light_kernel
def suits_bits(bits: StateBits, groups: Groups, candidates: Ints, lanes: int) -> bool:
    """Whether `count_by_bits` applies, and would be the faster way."""
    lowest = 0 if len(groups.columns) else -1  # no bit set says which bits are rows at all
    for column in groups.columns:
        lowest = min(lowest, bits.first[column])
    for column in candidates:
        lowest = min(lowest, bits.first[column])
    intersections = groups.states.shape[1] * (lanes - len(candidates) + 1 + len(groups.columns))
    return bool(lowest == 0 and intersections < INTERSECTIONS_PER_PASS * len(candidates))
