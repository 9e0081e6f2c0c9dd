"""Running Algorithms 1-4: each run once, and the independent ones side by side."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from itertools import compress, pairwise
from typing import TypeVar

from sll_engine.errors import InputError
from sll_engine.local import (
    NUMBERS,
    Algorithm,
    Nodes,
    find_neighbors,
    find_potential_neighbors,
    find_potential_spouses,
    find_spouses,
)
from sll_engine.progress import Progress
from sll_engine.runs.records import Check, Request, Run
from sll_engine.runs.watching import HUB_SIZE, UnderWay, Watch
from sll_engine.runtime.blas import one_blas_thread
from sll_engine.runtime.cluster import Workers
from sll_engine.runtime.threads import map_on_threads
from sll_engine.search.optimal_network import Problem, Solver
from sll_engine.search.solution import Solution
from sll_engine.tables.dataset import Dataset

MOST_TRACED_CALLS = 500_000
RUNS_PER_CLUSTER_TASK = 8

Result = TypeVar("Result")


@dataclass
class LocalSearch:
    """The finished runs on one problem, by (algorithm, target), and the means to make more.

    `ranks` gives each variable's place in the order of candidates; None asks for the strongest
    first.
    """

    problem: Problem
    ranks: Sequence[int] | None
    confirms_spouses: bool
    threads: int
    progress: Progress
    tracing: bool = False
    runs: dict[tuple[int, int], Run] = field(default_factory=dict)
    traced_calls: int = 0
    cluster: Workers | None = None
    # With these, `progress` can say what is found so far and what is slow.
    data: Dataset | None = None
    score_name: str = ""
    is_watched: bool = True  # if not, a long wait is announced in the log
    watch: Watch | None = None

    @property
    def size(self) -> int:
        return self.problem.scorer.size

    def run(self, algorithm: Algorithm, target: int) -> Run:
        key = (NUMBERS[algorithm], target)
        if key not in self.runs:
            record = Run(*key)
            record.result = _Context(self, record).perform(algorithm)
            self.runs[key] = record
        return self.runs[key]

    # The rest runs ahead, in rounds, exactly what the algorithms would ask for one run at a time.

    def potential_neighbors(self, targets: Iterable[int]) -> dict[int, Nodes]:
        wanted = sorted(targets)
        if self.watch is None and self.data is not None:  # every request begins here
            limit = self.problem.constraints.max_parents
            self.watch = Watch(
                self.data, self.score_name, limit, self.tracing, wanted, self.runs, self.is_watched
            )
            self.progress.describe_by(self.watch.status)
        missing = [t for t in wanted if (1, t) not in self.runs]
        self._expect_calls(len(missing) * (self.size - 1))
        self._side_by_side(find_potential_neighbors, missing)
        return self._results(find_potential_neighbors, wanted)

    def neighbors(self, targets: Iterable[int]) -> dict[int, Nodes]:
        potential = self.potential_neighbors(targets)
        self.potential_neighbors(_union(potential))
        return self._results(find_neighbors, potential)

    def potential_spouses(self, targets: Iterable[int]) -> dict[int, Nodes]:
        near = self.neighbors(targets)
        if not self.tracing:
            self._spouses_on_presumption(near)
        candidates = self._two_steps(t for t in near if (3, t) not in self.runs)
        self._expect_calls(sum(map(len, candidates.values())))
        # The costliest first, so that no thread is left with a long run at the end.
        self._side_by_side(find_potential_spouses, sorted(candidates, key=lambda t: -len(near[t])))
        return self._results(find_potential_spouses, near)

    def spouses(self, targets: Iterable[int]) -> dict[int, Nodes]:
        candidates = self._two_steps(targets)
        if len(candidates) == 1:  # its own first, for whoever is watching
            self.potential_spouses(candidates)
        self.potential_spouses(_union(candidates).union(candidates))
        return self._results(find_spouses, candidates)

    def _spouses_on_presumption(self, near: Mapping[int, Nodes]) -> None:
        """Algorithm 3 without a run of Algorithm 1, over every column, for each candidate.

        Only that run says whether a potential neighbor of a neighbor is a candidate at all. But one
        that leaves S(t) as it was makes no difference either way. So all are presumed to be
        candidates, those that made a difference are checked, and so on until none is left.
        """

        def attempt(t: int) -> Nodes:
            context = _PresumingContext(replace(self, progress=self.progress.quiet()), Run(3, t))
            return context.attempt()

        unchecked = {
            u for u in _union(near) if any((1, v) not in self.runs for v in self.runs[1, u].result)
        }
        targets = [t for t in near if near[t] & unchecked]
        while targets := [t for t in targets if (3, t) not in self.runs]:
            in_doubt = self._on_threads(attempt, targets)
            self.potential_neighbors(frozenset().union(*in_doubt))

    def _two_steps(self, targets: Iterable[int]) -> dict[int, Nodes]:
        near = self.neighbors(targets)
        far = self.neighbors(_union(near))
        return {t: frozenset().union(*(far[u] for u in own)) - own - {t} for t, own in near.items()}

    def _side_by_side(self, algorithm: Algorithm, targets: list[int]) -> None:
        if self.cluster is not None and not self.tracing:
            self._on_cluster(self.cluster, algorithm, targets)
        elif targets:
            self._on_threads(lambda t: self.run(algorithm, t), targets)

    def _on_threads(self, task: Callable[[int], Result], targets: list[int]) -> list[Result]:
        # The mixed score would otherwise set and lift the limit for every call.
        with one_blas_thread() if self.score_name == "mixed" else nullcontext():
            return map_on_threads(task, targets, self.threads, self.progress)

    def _on_cluster(self, cluster: Workers, algorithm: Algorithm, targets: list[int]) -> None:
        tasks = []
        for first in range(0, len(targets), RUNS_PER_CLUSTER_TASK):
            own = targets[first : first + RUNS_PER_CLUSTER_TASK]
            given = {}
            if algorithm is find_potential_spouses:  # it needs H* of the target and its neighbors
                given = {(2, v): self.runs[2, v] for t in own for v in (t, *self.runs[2, t].result)}
            tasks.append(_ClusterTask(algorithm, own, given, self.ranks, self.confirms_spouses))
        for _, (runs, calls) in cluster.run(_run_cluster_task, self.problem, tasks, self.progress):
            self.runs.update({(run.algorithm, run.target): run for run in runs})
            self.progress.advance(calls)

    def _results(self, algorithm: Algorithm, targets: Iterable[int]) -> dict[int, Nodes]:
        return {t: self.run(algorithm, t).result for t in targets}

    def _expect_calls(self, count: int) -> None:
        self.traced_calls += count
        if self.tracing and self.traced_calls > MOST_TRACED_CALLS:
            raise InputError(
                f"This trace would hold more than {MOST_TRACED_CALLS:,} calls. Choose fewer "
                "targets or columns; blankets and networks have no such limit."
            )
        self.progress.expect(count)


class _Context:
    """The `RunContext` that the algorithms in `local` get."""

    def __init__(self, search: LocalSearch, record: Run) -> None:
        self._search, self._record = search, record
        self._state = UnderWay(record)
        self.confirms_spouses = search.confirms_spouses

    def perform(self, algorithm: Algorithm) -> Nodes:
        try:
            return algorithm(self, self._record.target)
        finally:
            if self._search.watch is not None:
                self._search.watch.under_way.pop(id(self), None)

    @property
    def all_nodes(self) -> Nodes:
        return frozenset(range(self._search.size))

    def given(self, algorithm: Algorithm, target: int) -> Nodes:
        other = self._search.run(algorithm, target)
        # The runs that only list Algorithm 3's candidates do not count: they may never be made.
        if self._record.algorithm != 3 or target == self._record.target:
            self._record.exact &= other.exact
        return other.result

    def result_of(self, algorithm: Algorithm, target: int, *, line: int) -> Nodes:
        if self._search.tracing:
            self._record.events.append(Request(line, NUMBERS[algorithm], target))
        return self.given(algorithm, target)

    def in_order(self, candidates: Nodes) -> list[int]:
        search = self._search
        if search.ranks is not None:
            return sorted(candidates, key=search.ranks.__getitem__)
        listed = sorted(candidates)
        gains = search.problem.scorer.pair_gains(self._record.target, listed, search.progress)
        return [v for _, v in sorted(zip(gains, listed, strict=True), key=lambda pair: -pair[0])]

    def solver(
        self, upcoming: deque[int], fixed: Nodes | None = None
    ) -> Callable[[Nodes, int], Solution]:
        search, record = self._search, self._record
        record.neighbors = fixed or frozenset()
        record.candidates = tuple(upcoming) if search.tracing else ()
        self._state.upcoming = upcoming
        if search.watch is not None:
            search.watch.under_way[id(self)] = self._state
        solver = Solver(search.problem, search.progress, record.target, upcoming, fixed)
        return solver.optimal_network

    def record_call(self, network: Solution, after: Nodes) -> None:
        self._state.so_far = after
        if len(after) >= HUB_SIZE and (watch := self._search.watch) is not None:
            watch.warn_of_hub(self._state, self._search.progress)
        if not network.exact:
            self._record.exact = False
        if self._search.tracing:
            self._record.log.append((network, after))

    def record_check(self, other: int, other_set: Nodes, before: Nodes, after: Nodes) -> None:
        if self._search.tracing:
            self._record.events.append(Check(other, other_set, before, after))

    def record_shared_children(self, shared: Mapping[int, Nodes]) -> None:
        self._record.shared_children = shared


class _PresumingContext(_Context):
    """For Algorithm 3: a potential neighbor is a neighbor, unless its own run has said no."""

    def __init__(self, search: LocalSearch, record: Run) -> None:
        super().__init__(search, record)
        self._presumed: set[int] = set()
        self._candidates: list[int] = []
        self._sets: list[Nodes] = [frozenset()]

    def attempt(self) -> Nodes:
        """The presumed candidates that made a difference. With none, the run is finished."""
        record = self._record
        record.result = self.perform(find_potential_spouses)
        changes = (before != after for before, after in pairwise(self._sets))
        # The last call is the one that names the shared children.
        decisive = frozenset([*compress(self._candidates, changes), *self._candidates[-1:]])
        if not (in_doubt := decisive & self._presumed):
            self._search.runs[3, record.target] = record
        return in_doubt

    def result_of(self, algorithm: Algorithm, target: int, *, line: int) -> Nodes:
        runs = self._search.runs
        potential = runs[1, target].result
        presumed = {v for v in potential if (1, v) not in runs}
        self._presumed |= presumed
        return frozenset(v for v in potential if v in presumed or target in runs[1, v].result)

    def in_order(self, candidates: Nodes) -> list[int]:
        self._candidates = super().in_order(candidates)
        return self._candidates

    def record_call(self, network: Solution, after: Nodes) -> None:
        super().record_call(network, after)
        self._sets.append(after)


@dataclass(frozen=True)
class _ClusterTask:
    """Some runs for a worker of a cluster to make."""

    algorithm: Algorithm
    targets: list[int]
    given: dict[tuple[int, int], Run]
    ranks: Sequence[int] | None
    confirms_spouses: bool


def _run_cluster_task(
    problem: Problem, task: _ClusterTask, progress: Progress
) -> tuple[list[Run], int]:
    search = LocalSearch(problem, task.ranks, task.confirms_spouses, 1, progress)
    search.runs.update(task.given)
    return [search.run(task.algorithm, t) for t in task.targets], progress.done


def _union(sets: Mapping[int, Nodes]) -> Nodes:
    return frozenset().union(*sets.values())
