"""The G² test of conditional independence, as Tsamardinos, Brown and Aliferis (2006) use it.

Degrees of freedom count only the states that occur in each stratum. A test with fewer than five
rows for each cell of its table is not made.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from sll_engine.progress import Progress
from sll_engine.runtime.kernels import Flag, Ints, kernel
from sll_engine.scores.counted.counting import CodedTable, renumber, row_keys
from sll_engine.scores.counted.score import CountedScore

LOG_ALPHA = math.log(0.05)
MOST_GIVEN = 5
ROWS_PER_CELL = 5


class Tester:
    """Tests on a scorer's table. An association is minus the log of a p-value."""

    def __init__(self, scorer: CountedScore, progress: Progress) -> None:
        self._table, self._unit, self._progress = scorer.table, scorer.weight_unit, progress
        self._sizes = scorer.state_counts
        self._most_cells = scorer.total_weight / ROWS_PER_CELL

    def associations(
        self, target: int, others: Sequence[int], given: Sequence[int] = ()
    ) -> list[float]:
        """Zero where independence is accepted, and infinite where there are too few rows to test.

        With nothing given, the test is always made.
        """
        room = self._most_cells / math.prod(self._sizes[v] for v in (target, *given))
        testable = [v for v in others if not given or self._sizes[v] <= room]
        found = dict.fromkeys(others, math.inf)
        if testable:
            arrays = np.array(testable, np.int64), np.array(given, np.int64)
            log_ps = g_squared_tests(
                self._table, self._unit, target, *arrays, self._progress.stop_flag
            )
            self._progress.check()
            # Rounded, so that ties do not hang on the order in which the cells were summed.
            found.update(
                {v: float(f"{-p:.9g}") if p < LOG_ALPHA else 0.0 for v, p in zip(testable, log_ps)}
            )
        return list(found.values())

    def weakest(
        self, target: int, others: Sequence[int], pool: Sequence[int], always: Sequence[int] = ()
    ) -> dict[int, tuple[float, tuple[int, ...]]]:
        """Each one's least association over `always` plus a subset of `pool`, with that set.

        Smaller sets come first, and a variable's search ends at the first that separates it.
        """
        least: dict[int, tuple[float, tuple[int, ...]]] = dict.fromkeys(others, (math.inf, ()))
        pair = self._sizes[target] * min((self._sizes[v] for v in others), default=1)
        smallest = sorted(self._sizes[v] for v in pool)
        for size in range(min(len(pool), MOST_GIVEN - len(always)) + 1):
            if size and pair * math.prod(smallest[:size]) > self._most_cells:
                break
            for subset in combinations(pool, size):
                if not (left := [v for v in others if least[v][0] > 0]):
                    return least
                given = (*always, *subset)
                for v, strength in zip(left, self.associations(target, left, given)):
                    least[v] = min(least[v], (strength, given), key=lambda entry: entry[0])
        return least


@kernel
def log_chi_squared_tail(statistic: float, freedom: int) -> float:
    """log P(X > statistic), by the incomplete gamma function's series or continued fraction.

    SciPy's `chi2.logsf` underflows to -inf from a statistic of about 1,500, and HITON must still
    rank such strong links.
    """
    a, x = freedom / 2, statistic / 2
    if freedom <= 0 or x <= 0:
        return 0.0
    front = a * math.log(x) - x - math.lgamma(a)
    if x < a + 1:
        term = total = 1 / a
        k = a
        while term > total * 1e-15:
            k += 1
            term *= x / k
            total += term
        return math.log1p(-min(math.exp(front) * total, 1 - 1e-16))
    fraction = 0.0
    for depth in range(60 + int(2 * math.sqrt(a)), 0, -1):
        fraction = depth * (a - depth) / (x + 2 * depth + 1 - a + fraction)
    return front - math.log(x + 1 - a + fraction)


@kernel
def g_squared_tests(
    table: CodedTable, unit: float, target: int, others: Ints, given: Ints, stop: Flag
) -> np.ndarray:
    keys, bound = row_keys(table, given)
    strata = len(renumber(keys, bound)) if bound > len(keys) // 4 else bound
    height, log_ps = table.state_counts[target], np.zeros(len(others))
    for row in range(len(keys)):
        keys[row] = keys[row] * height + table.codes[target, row]
    for k in range(len(others)):
        if stop[0]:
            break
        width, codes, weights = table.state_counts[others[k]], table.codes[others[k]], table.weights
        counts = np.zeros(strata * height * width, np.int64)
        for row in range(len(keys)):
            counts[np.uint64(keys[row] * width + codes[row])] += weights[row]
        statistic, freedom = 0.0, 0
        for cells in counts.reshape(strata, height, width):
            half, own = stratum_statistic(cells)
            statistic, freedom = statistic + 2 * unit * half, freedom + own
        log_ps[k] = log_chi_squared_tail(statistic, freedom)
    return log_ps


@kernel
def stratum_statistic(cells: Ints) -> tuple[float, int]:
    """Half of one stratum's G², and its degrees of freedom."""
    height, width = cells.shape
    half, total, rows, columns = 0.0, 0, 0, 0
    for i in range(height):
        margin = 0
        for j in range(width):
            margin += cells[i, j]
            half += cells[i, j] * math.log(max(cells[i, j], 1))
        half, total, rows = (
            half - margin * math.log(max(margin, 1)),
            total + margin,
            rows + (margin > 0),
        )
    for j in range(width):
        margin = 0
        for i in range(height):
            margin += cells[i, j]
        half, columns = half - margin * math.log(max(margin, 1)), columns + (margin > 0)
    return half + total * math.log(max(total, 1)), max(rows - 1, 0) * max(columns - 1, 0)
