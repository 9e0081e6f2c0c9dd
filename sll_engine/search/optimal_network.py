"""OPTIMALNETWORK: the highest-scoring DAG on a set of variables.

Algorithms 1 and 3 call it on a base set with one newcomer after another. A solver therefore works
ahead, and carries the scores of the base's subsets from each call to the next.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import count, islice, pairwise
from math import comb
from typing import NamedTuple

import numpy as np

from sll_engine.errors import InputError
from sll_engine.progress import Progress
from sll_engine.runtime.kernels import Ints
from sll_engine.scores.interface import Score
from sll_engine.search import look_ahead as ahead
from sll_engine.search.constraints import Constraints
from sll_engine.search.ges import GreedySolver
from sll_engine.search.long_counts import LongCounter
from sll_engine.search.parent_sets import NO_FAMILIES, Base
from sll_engine.search.solution import ListedSolution, Solution, members

MOST_PARENT_SETS = 600_000
MOST_CALLS_AHEAD = 2048
ROWS_AHEAD = 1 << 26  # calls times rows between two reports of progress
MOST_KEPT_SCORES = 1 << 23

_NOTHING = np.empty(0, np.int64)
_NO_COUNTS = np.empty((0, 0), np.int64)


class _LastBases:
    """Each target's last base in Algorithm 1, which holds all that its Algorithm 3 starts from."""

    def __init__(self) -> None:
        self._bases: dict[int, Base] = {}
        self._room = MOST_KEPT_SCORES

    def keep(self, target: int, base: Base) -> None:
        if target not in self._bases and len(base.set_scores) <= self._room:
            self._bases[target] = base
            self._room -= len(base.set_scores)

    def get(self, target: int) -> Base | None:
        return self._bases.get(target)


@dataclass(frozen=True)
class Problem:
    """What every search of one run shares."""

    scorer: Score
    constraints: Constraints
    max_exact: int
    threads: int = 1
    # Not an argument, so that a copy with another scorer starts afresh.
    last_bases: _LastBases = field(default_factory=_LastBases, init=False, compare=False)


def optimal_network(problem: Problem, nodes: Iterable[int], progress: Progress) -> Solution:
    """One call on its own."""
    chosen = frozenset(nodes)
    if len(chosen) < 2:
        score = sum(problem.scorer.local_score(v, frozenset()) for v in chosen)
        return ListedSolution(tuple(chosen), [0] * len(chosen), problem.scorer.nats(score), True)
    solver = Solver(problem, progress.quiet(), min(chosen), deque(), fixed=chosen - {max(chosen)})
    return solver.optimal_network(chosen, newcomer=max(chosen))


class Solver:
    """OPTIMALNETWORK for one run of Algorithm 1 or 3.

    `upcoming` is the run's own queue O. `fixed` is H*(t) in Algorithm 3 and None in Algorithm 1.
    Both only guide the look-ahead: an answer depends on its nodes alone.
    """

    def __init__(
        self,
        problem: Problem,
        progress: Progress,
        target: int,
        upcoming: deque[int],
        fixed: frozenset[int] | None = None,
    ) -> None:
        self._problem, self._progress = problem, progress
        self._target, self._upcoming, self._fixed = target, upcoming, fixed
        self._ready: _Ready | None = None
        self._counter = LongCounter(problem.scorer, problem.threads, progress)
        self._greedy: GreedySolver | None = None
        self._reported = len(upcoming)
        self._base = (fixed is not None and problem.last_bases.get(target)) or self._empty_base()
        self._families = NO_FAMILIES

    def optimal_network(self, nodes: frozenset[int], newcomer: int) -> Solution:
        if (ready := self._ready) and (at := ready.row_of.get(newcomer)) is not None:
            base, neighbors = ready.stretches[at]
            if len(nodes) == len(base) + 1 and newcomer in nodes and base < nodes:
                return _Answer(ready.sheet, at, base, neighbors)
        if len(nodes) > self._problem.max_exact:
            self._report(1)
            problem = self._problem
            self._greedy = self._greedy or GreedySolver(
                problem.scorer, problem.constraints, self._progress
            )
            return self._greedy.solve(nodes, newcomer, self._upcoming)
        ready = self._ready = self._solve_ahead(nodes - {newcomer}, newcomer)
        self._report(len(ready.row_of))
        return _Answer(ready.sheet, 0, *ready.stretches[0])

    def _solve_ahead(self, wanted: frozenset[int], newcomer: int) -> _Ready:
        problem, scorer = self._problem, self._problem.scorer
        largest = _largest_base(problem.max_exact, problem.constraints.max_parents, len(wanted))
        missing = self._narrow_base(wanted)
        calls = min(MOST_CALLS_AHEAD, ROWS_AHEAD // scorer.rows)
        newcomers = np.array([*missing, newcomer, *islice(self._upcoming, calls)], np.int64)
        queue = ahead.Queue(
            newcomers,
            len(missing),
            self._target,
            np.array([self._target, *(self._fixed or ())], np.int64),
            self._fixed is not None,
            largest,
            ahead.LONG_COUNT if scorer.has_kernels else 0,
            ahead.MANY_SUBSETS,
        )
        answers = np.zeros((len(newcomers), ahead.FIELDS + 2 * (largest + 1)), np.int64)
        done = self._advance(queue, _NO_COUNTS, answers)
        while done <= len(missing):
            rest = queue._replace(newcomers=newcomers[done:], to_absorb=len(missing) - done)
            done += self._advance(rest, self._counter.count(self._base, rest), answers[done:])
        if done == len(newcomers) and len(self._upcoming) <= calls and self._fixed is None:
            problem.last_bases.keep(self._target, self._base)
        return _read_answers(answers[len(missing) : done], self._target, scorer.units_per_nat)

    def _advance(self, queue: ahead.Queue, given: Ints, answers: Ints) -> int:
        known = self._problem.constraints.table
        with self._problem.scorer.scratch(self._progress) as scratch:
            done, self._base, self._families = ahead.look_ahead(
                scratch, self._base, self._families, known, queue, given, answers
            )
        self._progress.check()
        return done

    def _narrow_base(self, wanted: frozenset[int]) -> list[int]:
        """Drop from the base what is not wanted, and return what it lacks."""
        base = self._base
        columns = self._base.columns.tolist()
        if not wanted.issuperset(columns):
            keep = sum(1 << j for j, v in enumerate(columns) if v in wanted)
            widths = self._problem.scorer.widths
            self._base = ahead.next_base(base, base.columns, keep, _NOTHING, widths)
            self._families = NO_FAMILIES
        return sorted(wanted.difference(columns))

    def _empty_base(self) -> Base:
        scorer = self._problem.scorer
        set_scores = np.array([scorer.set_score(frozenset())], np.int64)
        max_parents = self._problem.constraints.max_parents
        return Base(_NOTHING, np.zeros(1, np.int64), set_scores, max_parents, scorer.arc_penalty)

    def _report(self, answered: int) -> None:
        left = min(self._reported, len(self._upcoming) + 1 - answered)
        self._progress.advance(self._reported - left)
        self._reported = left


@cache
def _largest_base(max_exact: int, max_parents: int, needed: int) -> int:
    largest = max_exact - 1
    while sum(comb(largest, k) for k in range(max_parents + 1)) > MOST_PARENT_SETS:
        largest -= 1
    if needed > largest:
        raise InputError(
            f"An exact search on {needed + 1} variables with max_parents={max_parents} has "
            "too many parent sets to score. Lower max_parents or max_exact."
        )
    return largest


# Pickled traces name this class and _Sheet, with their slots.
class _Answer(Solution):
    """A row of the kernel's answers, read only when asked: most are asked for one thing."""

    __slots__ = ("_at", "_neighbors", "_sheet", "base")
    exact = True

    def __init__(self, sheet: _Sheet, at: int, base: frozenset[int], neighbors: frozenset[int]):
        self._sheet, self._at, self.base, self._neighbors = sheet, at, base, neighbors

    @property
    def nodes(self) -> Sequence[int]:  # type: ignore[override]
        return list(self._sheet.nodes[self._at, : len(self.base) + 1].tolist())

    @property
    def parents(self) -> Sequence[int]:  # type: ignore[override]
        return list(self._sheet.parents[self._at, : len(self.base) + 1].tolist())

    @property
    def score(self) -> float:  # type: ignore[override]
        return float(self._sheet.scores[self._at])

    def neighbors(self, node: int) -> frozenset[int]:
        return self._neighbors if node == self._sheet.target else super().neighbors(node)


@dataclass(slots=True)
class _Sheet:
    target: int
    nodes: Ints
    parents: Ints
    scores: np.ndarray


class _Ready(NamedTuple):
    """The calls that are answered ahead. None has an object of its own until it is made."""

    sheet: _Sheet
    row_of: dict[int, int]  # by newcomer
    stretches: list[tuple[frozenset[int], frozenset[int]]]  # by row: the base, t's neighbors


def _read_answers(rows: Ints, target: int, units_per_nat: float) -> _Ready:
    # Long stretches of calls have the same base, and leave the target the same neighbors.
    starts = rows[:, ahead.DIFFERS].nonzero()[0]
    firsts = rows[starts].tolist()
    stretches = []
    for first, (start, stop) in zip(firsts, pairwise([*starts.tolist(), len(rows)]), strict=True):
        columns = first[ahead.FIELDS : ahead.FIELDS + first[ahead.SIZE]]
        neighbors = frozenset(members(first[ahead.NEIGHBORS], columns))
        stretches += [(frozenset(columns[:-1]), neighbors)] * (stop - start)
    width = (rows.shape[1] - ahead.FIELDS) // 2
    used = max(first[ahead.SIZE] for first in firsts)
    nodes = rows[:, ahead.FIELDS : ahead.FIELDS + used].copy()
    parents = rows[:, ahead.FIELDS + width : ahead.FIELDS + width + used].copy()
    sheet = _Sheet(target, nodes, parents, rows[:, ahead.SCORE] / units_per_nat)
    newcomers = nodes[np.arange(len(rows)), rows[:, ahead.SIZE] - 1].tolist()
    return _Ready(sheet, dict(zip(newcomers, count())), stretches)
