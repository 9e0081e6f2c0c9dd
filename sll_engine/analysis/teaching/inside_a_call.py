"""The inside of one OPTIMALNETWORK call, for teaching: parent sets, runner-up and sinks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple

import networkx as nx

from sll_engine.explanation.alternatives import as_dag, best_under
from sll_engine.graphs.equivalence import v_structures
from sll_engine.results import Arc, OptimalNetwork

if TYPE_CHECKING:
    from sll_engine.learner import SLL

SHOWN_PARENT_SETS = 3
MOST_FOR_PARENT_SETS = 14
MOST_FOR_TABLE = 5
MOST_FOR_RUNNER_UP = 12
TIE = 1e-6


class ParentSet(NamedTuple):
    parents: tuple[str, ...]
    score: float


class Sink(NamedTuple):
    """The best DAG on `nodes` ends with `sink`, which takes `parents` from the rest."""

    nodes: tuple[str, ...]
    sink: str
    parents: tuple[str, ...]
    score: float
    on_way_back: bool


@dataclass(frozen=True)
class Inside:
    """The parts that would be too large to read or too slow to find are left empty."""

    winner: OptimalNetwork
    parent_sets: dict[str, list[ParentSet]]
    runner_up: OptimalNetwork | None
    sinks: list[Sink]


def look_inside(sll: SLL, nodes: Sequence[str]) -> Inside:
    winner = sll.optimal_network(nodes)
    size, nodes = len(winner.nodes), winner.nodes
    ranked = {v: _ranked(sll, v, nodes) for v in nodes if size <= MOST_FOR_PARENT_SETS}
    return Inside(
        winner,
        {v: sets[:SHOWN_PARENT_SETS] for v, sets in ranked.items()},
        runner_up(sll, winner) if winner.exact and size <= MOST_FOR_RUNNER_UP else None,
        _sinks(ranked) if winner.exact and size <= MOST_FOR_TABLE else [],
    )


def runner_up(sll: SLL, winner: OptimalNetwork) -> OptimalNetwork | None:
    """The best network that is not equivalent to the winner."""
    return best_under(sll, winner.nodes, list(_ways_to_differ(as_dag(winner))))


def _ways_to_differ(dag: nx.DiGraph) -> Iterator[tuple[list[Arc], list[Arc]]]:
    """Another class lacks an edge, has one more, lacks a v-structure or has one more."""
    skeleton, colliders = dag.to_undirected(), v_structures(dag)
    for u, v in combinations(dag, 2):
        if skeleton.has_edge(u, v):
            yield [], [(u, v), (v, u)]
        else:
            yield from (([arc], []) for arc in [(u, v), (v, u)])
    for a, child, b in colliders:
        yield from (([], [(parent, child)]) for parent in (a, b))
    for child in dag:
        for a, b in combinations(skeleton[child], 2):
            if not skeleton.has_edge(a, b) and not (
                dag.has_edge(a, child) and dag.has_edge(b, child)
            ):
                yield [(a, child), (b, child)], []


def _ranked(sll: SLL, child: str, nodes: Sequence[str]) -> list[ParentSet]:
    known = sll.settings.knowledge
    allowed = [u for u in nodes if u != child and not known.why_forbidden(u, child)]
    required = {u for u, v in known.required if v == child and u in nodes}
    sets = [
        ParentSet(parents, sll.local_score(child, parents))
        for size in range(sll.settings.max_parents + 1)
        for parents in combinations(allowed, size)
        if required.issubset(parents)
    ]
    return sorted(sets, key=lambda option: TIE * len(option.parents) - option.score)


def _sinks(ranked: dict[str, list[ParentSet]]) -> list[Sink]:
    table: dict[tuple[str, ...], Sink] = {(): Sink((), "", (), 0.0, False)}
    for size in range(1, len(ranked) + 1):
        for nodes in combinations(ranked, size):
            for sink in reversed(nodes):
                rest = tuple(v for v in nodes if v != sink)
                best = next((s for s in ranked[sink] if set(s.parents) <= set(rest)), None)
                if best is not None and rest in table:
                    score = table[rest].score + best.score
                    if nodes not in table or score > table[nodes].score + TIE / 2:
                        table[nodes] = Sink(nodes, sink, best.parents, score, False)
    nodes = tuple(ranked)
    while nodes:
        table[nodes] = table[nodes]._replace(on_way_back=True)
        nodes = tuple(v for v in nodes if v != table[nodes].sink)
    return list(table.values())[1:]
