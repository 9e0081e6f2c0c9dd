"""Counting the rows of one set of variables. Memory follows the rows, never the possible cells."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sll_engine.runtime.kernels import Indexes, Ints, kernel
from sll_engine.scores.counted.terms import HASH_FACTOR, Terms, sum_terms

LARGEST_KEY = 1 << 46  # times any state count, it still fits 63 bits


class CodedTable(NamedTuple):
    """A Dataset as the kernels take it. Weights are whole multiples of `Terms.weight_unit`."""

    codes: NDArray[np.uint16]
    state_counts: Ints
    weights: Ints


@kernel
def renumber(keys: Ints, bound: int) -> Indexes:
    """Replace keys below `bound` by 0, 1, ... as they first occur; return a row for each."""
    rows = len(keys)
    bits = 1
    while 1 << bits < min(bound, 2 * rows):
        bits += 1
    direct = bound <= 1 << bits
    number_at = np.zeros(1 << bits, np.uint32)
    key_of = np.empty(min(bound, rows) + 1, np.int64)
    first_rows = np.empty(min(bound, rows), np.uint32)
    found = 0
    for row in range(rows):
        key = keys[row]
        at = np.uint64(key)
        if not direct:
            at = (at * HASH_FACTOR) >> np.uint64(64 - bits)
            while number_at[at] != 0 and key_of[number_at[at]] != key:
                at = (at + np.uint64(1)) & np.uint64((1 << bits) - 1)
        if number_at[at] == 0:
            first_rows[found] = row
            found += 1
            number_at[at] = found
            key_of[found] = key
        keys[row] = number_at[at] - 1
    return first_rows[:found]


@kernel
def row_keys(table: CodedTable, columns: Ints) -> tuple[Ints, int]:
    """For each row a key, equal where rows agree on `columns`, and a bound on the keys."""
    keys = np.zeros(table.codes.shape[1], np.int64)
    bound = 1
    for column in columns:
        states = table.state_counts[column]
        codes = table.codes[column]
        for row in range(len(keys)):
            keys[row] = keys[row] * states + codes[row]
        bound *= states
        if bound > LARGEST_KEY:
            bound = len(renumber(keys, bound))
    return keys, bound


@kernel
def score_extensions(table: CodedTable, terms: Terms, columns: Ints, additions: Ints) -> Ints:
    """The summed cell terms of `columns` with each one of `additions`."""
    keys, bound = row_keys(table, columns)
    weights = table.weights
    rows = len(keys)
    if bound > rows // 4:
        bound = len(renumber(keys, bound))
    size = 1.0
    for column in columns:
        size *= table.state_counts[column]
    scores = np.empty(len(additions), np.int64)
    for k in range(len(additions)):
        states = table.state_counts[additions[k]]
        codes = table.codes[additions[k]]
        cells = bound * states
        if cells <= 4 * rows:
            counts = np.zeros(cells, np.int64)
            for row in range(rows):
                counts[np.uint64(keys[row] * states + codes[row])] += weights[row]
        else:
            joint = np.empty(rows, np.int64)
            for row in range(rows):
                joint[row] = keys[row] * states + codes[row]
            cells = len(renumber(joint, cells))
            counts = np.zeros(cells, np.int64)
            for row in range(rows):
                counts[np.uint64(joint[row])] += weights[row]
        scores[k] = sum_terms(terms, counts, size * states)
    return scores
