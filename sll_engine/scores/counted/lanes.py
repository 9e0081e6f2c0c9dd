"""Several candidates' contingency tables side by side, and the sum of each one's terms.

A row of counts is one cell of a subset. It has a lane for each state of each candidate, and then
one for the cell's total. The candidates come in runs with the same number of states, since the
tables of a run have the same terms.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sll_engine.runtime.kernels import Counts, Indexes, Ints, int64, kernel, light_kernel, unsigned
from sll_engine.scores.counted.terms import LENGTH, START, Terms, memo_slot, term_of


class Lanes(NamedTuple):
    candidates: Ints  # by their number of states
    places: Ints  # where the caller had each of them
    starts: Ints  # each one's first lane, and then the total's
    run_starts: Ints  # each run's first candidate, and then their number
    width: int


@kernel
def new_lanes(state_counts: Ints, given: Ints, at_once: int) -> Lanes:
    """A row is padded to a multiple of the lanes that are merged `at_once`."""
    candidates = np.empty(len(given), np.int64)
    places = np.empty(len(given), np.int64)
    starts = np.zeros(len(given) + 1, np.int64)
    run_starts = np.zeros(len(given) + 1, np.int64)
    runs, placed, states = 0, 0, 0
    while placed < len(given):
        fewer = states
        states = 1 << 32
        for column in given:
            if state_counts[column] > fewer:
                states = min(states, state_counts[column])
        for place in range(len(given)):
            if state_counts[given[place]] == states:
                candidates[placed] = given[place]
                places[placed] = place
                starts[placed + 1] = starts[placed] + states
                placed = placed + 1
        run_starts[runs + 1] = placed
        runs = runs + 1
    width = (starts[-1] // at_once + 1) * at_once
    return Lanes(candidates, places, starts, run_starts[: runs + 1], width)


@light_kernel
def sum_lanes(memo: Ints, counts: Counts, rows: Indexes, first: int, stop: int, sums: Ints) -> None:
    """The hottest loop of all, so it tests nothing, and takes four lanes at a time.

    The last four may overlap others, and spoil the sums of the lanes outside.
    """
    for wanted in range(first, stop, 4):
        lane = max(min(wanted, stop - 4), 0)
        a = b = c = d = 0
        for cell in range(len(rows)):
            at = int64(rows[cell]) + lane
            a += memo[unsigned(counts[unsigned(at)])]
            b += memo[unsigned(counts[unsigned(at + 1)])]
            c += memo[unsigned(counts[unsigned(at + 2)])]
            d += memo[unsigned(counts[unsigned(at + 3)])]
        sums[unsigned(lane)], sums[unsigned(lane + 1)] = a, b
        sums[unsigned(lane + 2)], sums[unsigned(lane + 3)] = c, d


@light_kernel
def score_lanes(
    terms: Terms,
    lanes: Lanes,
    counts: Counts,
    cells: int,
    size: float,
    buffers: tuple[Indexes, Ints],
    out: Ints,
) -> None:
    """Sum each candidate's terms over the first `cells` rows, of a subset with `size` possible."""
    _, places, starts, run_starts, width = lanes
    rows, sums = buffers
    # A cell that holds one row adds the same term whatever state that row has.
    listed = 0
    singles = 0
    largest = 1
    total_lane = starts[-1]
    for cell in range(cells):  # without branches, which could not be predicted
        total = int64(counts[unsigned(cell * width + total_lane)])
        rows[unsigned(listed)] = cell * width
        listed = listed + (total > 1)
        singles = singles + (total == 1)
        largest = max(largest, total)
    for run in range(len(run_starts) - 1):
        begin, end = run_starts[unsigned(run)], run_starts[unsigned(run + 1)]
        first, stop = starts[unsigned(begin)], starts[unsigned(end)]
        states = starts[unsigned(begin + 1)] - first
        slot = memo_slot(terms, size * states, largest, cells * (stop - first))
        if largest < terms.slots[unsigned(slot), LENGTH]:
            memo = terms.memo[terms.slots[unsigned(slot), START] :]
            sum_lanes(memo, counts, rows[:listed], first, stop, sums)
        else:
            for lane in range(first, stop):
                sums[lane] = 0
                for row in rows[:listed]:
                    sums[lane] += term_of(terms, slot, int64(counts[unsigned(row + lane)]))
        alone = singles * term_of(terms, slot, int64(1))
        lane = first
        for k in range(begin, end):
            score = alone
            following = lane + states
            while lane < following:
                score = score + sums[unsigned(lane)]
                lane = lane + 1
            out[unsigned(places[unsigned(k)])] = score
