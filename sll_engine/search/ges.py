"""Greedy equivalence search (Chickering, 2002): add edges while the score rises, then remove them.

The state is an equivalence class. With prior knowledge, a move is taken only if its class still
holds a DAG that honors the knowledge.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from itertools import count, islice
from typing import Any, NamedTuple

import numpy as np

from sll_engine.graphs.orientation import direct_compelled, direct_known, direct_rest
from sll_engine.graphs.pdag import Dag, equivalence_class
from sll_engine.progress import Progress
from sll_engine.runtime.kernels import Ints
from sll_engine.scores.interface import Score
from sll_engine.search.class_graph import direct, to_cpdag
from sll_engine.search.constraints import Constraints
from sll_engine.search.gain_table import SEARCH, THRESHOLD, UNKNOWN, GainTable, find_row
from sll_engine.search.ges_moves import (
    FINISHED,
    LACKING,
    NUMBER,
    PHASE,
    Search,
    advance,
    new_search,
)
from sll_engine.search.solution import ListedSolution

NEWCOMERS_AT_ONCE = 256
MOST_KEPT_GAINS = 1 << 23
MOVES_AT_ONCE = 256  # between two checks for Cancel

_NOTHING = np.empty(0, np.int64)


def greedy_equivalence_search(
    scorer: Score, nodes: Iterable[int], constraints: Constraints, progress: Progress
) -> Dag:
    """A DAG from the class at which the search ends."""
    return GreedySolver(scorer, constraints, progress).search(nodes)


class GreedySolver:
    """GES on one set after another. The searches share their gains, and nothing that decides."""

    def __init__(self, scorer: Score, constraints: Constraints, progress: Progress) -> None:
        self._scorer, self._constraints, self._progress = scorer, constraints, progress
        self._table = GainTable(scorer, constraints.max_parents, progress)
        self._local_score = cache(scorer.local_score)
        self._numbers = count(1)
        self._base: frozenset[int] | None = None
        self._alone: _BaseAlone | None = None

    def solve(
        self, nodes: frozenset[int], newcomer: int, upcoming: Iterable[int]
    ) -> ListedSolution:
        """`upcoming` are the likely next newcomers, which are cheaper to count together."""
        base = nodes - {newcomer}
        # Searching the base alone saves time only if it holds, so that waits for its second call.
        if base != self._base:
            self._base = base
            self._alone = None
            if self._table.used * self._scorer.size > MOST_KEPT_GAINS:
                self._table = GainTable(self._scorer, self._constraints.max_parents, self._progress)
        elif not any(newcomer in arc for arc in self._constraints.required):
            alone = self._alone = self._alone or self._search_alone(base, upcoming)
            if not self._could_change(alone, newcomer, upcoming):
                units = alone.units + self._local_score(newcomer, frozenset())
                listed, masks = [*alone.solution.nodes, newcomer], [*alone.solution.parents, 0]
                return ListedSolution(listed, masks, self._scorer.nats(units), exact=False)
        return self._listed(self.search(nodes, upcoming, newcomer))[0]

    def search(self, nodes: Iterable[int], upcoming: Iterable[int] = (), newcomer: int = -1) -> Dag:
        columns = sorted(nodes)
        known = self._constraints.within(columns)
        search = new_search(np.array(columns, np.int64), known.max_parents, next(self._numbers))
        for parent, child in known.required:
            direct(search.graph, columns.index(parent), columns.index(child))
        to_cpdag(search.graph)
        dag = _member(search) if known.has_knowledge else None
        while search.counters[PHASE] != FINISHED:
            self._progress.check()
            if dag is None:
                advance(search, self._table.rows, MOVES_AT_ONCE)
            else:
                dag = self._try_a_move(search, known) or dag
            if search.counters[LACKING]:
                self._fill_gaps(search, upcoming, newcomer)
        return dag or _member(search)

    def _try_a_move(self, search: Search, known: Constraints) -> Dag | None:
        """The DAG after the best move. If that cannot honor the knowledge, the move is undone."""
        arrays: list[Any] = [*search.graph]
        before = [array.copy() for array in arrays]
        if not advance(search, self._table.rows, 1):
            return None
        dag = _honoring_member(_member(search), known)
        if dag is None:
            search.refused[:] = search.move
            for array, saved in zip(arrays, before, strict=True):
                np.copyto(array, saved)
        return dag

    def _fill_gaps(self, search: Search, upcoming: Iterable[int], newcomer: int) -> None:
        table = self._table
        rows = np.flatnonzero(table.rows.fields[: table.used, SEARCH] == -search.counters[NUMBER])
        table.fill(rows.tolist(), search.columns, _next_few(upcoming), passing=newcomer)
        table.make_room(len(search.columns))

    def _search_alone(self, base: frozenset[int], upcoming: Iterable[int]) -> _BaseAlone:
        solution, units = self._listed(self.search(base, upcoming))
        table = self._table
        searches, thresholds = table.rows.fields[: table.used, [SEARCH, THRESHOLD]].T
        rows = np.flatnonzero((searches == searches.max()) & (thresholds != UNKNOWN))
        families = dict(zip(rows.tolist(), np.maximum(thresholds[rows], 1).tolist(), strict=True))
        table.make_room(len(base))
        # y -> newcomer is always open, and gains the same as newcomer -> y with no other parent.
        families |= {find_row(table.rows, y, _NOTHING): 1 for y in base}
        return _BaseAlone(solution, units, np.array([*families]), np.array([*families.values()]))

    def _could_change(self, alone: _BaseAlone, newcomer: int, upcoming: Iterable[int]) -> bool:
        """Whether an edge to the newcomer could ever gain as much as the move that was taken."""
        gains = self._table.rows.gains[:, newcomer]
        if len(gaps := alone.families[gains[alone.families] == UNKNOWN]):
            self._table.fill(gaps.tolist(), np.array([newcomer]), _next_few(upcoming))
        return bool((gains[alone.families] >= alone.thresholds).any())

    def _listed(self, dag: Dag) -> tuple[ListedSolution, int]:
        bit = {v: 1 << k for k, v in enumerate(dag)}
        masks = [sum(map(bit.__getitem__, parents)) for parents in dag.values()]
        units = sum(map(self._local_score, dag, dag.values()))
        return ListedSolution(list(dag), masks, self._scorer.nats(units), exact=False), units


class _BaseAlone(NamedTuple):
    """The search on a base. It stands for any newcomer that gains less than every threshold."""

    solution: ListedSolution
    units: int
    families: Ints  # the rows of the families that a newcomer could have joined
    thresholds: Ints


def _next_few(upcoming: Iterable[int]) -> Ints:
    return np.fromiter(islice(upcoming, NEWCOMERS_AT_ONCE), np.int64)


def _member(search: Search) -> Dag:
    graph = search.graph
    parents = search.columns.take(graph.parents, mode="clip").tolist()
    counts = graph.parent_counts.tolist()
    return {v: frozenset(own[:n]) for v, own, n in zip(search.columns.tolist(), parents, counts)}


def _honoring_member(dag: Dag, known: Constraints) -> Dag | None:
    if any(u not in dag[v] and v not in dag[u] for u, v in known.required):
        return None
    graph = equivalence_class(dag)
    member = graph.copy()
    direct_known(member, known.allows)
    list(direct_compelled(member))
    direct_rest(member)
    honors = all(known.allows(u, v) for v in dag for u in member.parents[v])
    same_class = equivalence_class(member.parents).parents == graph.parents
    return member.dag() if honors and same_class else None
