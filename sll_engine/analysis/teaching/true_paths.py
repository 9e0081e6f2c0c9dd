"""A call against the true graph: d-separation, and the outcome in the large-sample limit."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, islice, pairwise
from typing import Literal, NamedTuple

import networkx as nx

from sll_engine.results import Arc
from sll_engine.trace import Call

MOST_PATHS, PATHS_TRIED = 3, 10
MOST_FOR_LIMIT = 8  # above this size of Z, only the pair's own paths are looked at


class TruePath(NamedTuple):
    """`forward[k]` says whether the arc after `nodes[k]` points along the path.

    `blocker` is its first variable that is conditioned on, or else its first closed collider.
    """

    nodes: tuple[str, ...]
    forward: tuple[bool, ...]
    blocker: str | None


@dataclass(frozen=True)
class TrueAccount:
    """`paths` are the shortest that matter, conditional on `given`.

    A wrong call is "chance" if the large-sample limit would mend it, and "lasting" if not.
    `needed` then names the variables outside Z that would block the paths.
    """

    verdict: Literal["right", "chance", "lasting"]
    relation: Literal["neighbor", "spouse", "none"]
    given: tuple[str, ...]
    paths: tuple[TruePath, ...]
    has_more: bool
    needed: tuple[str, ...]


class TrueGraph:
    """`sizes` gives each variable's number of states."""

    def __init__(self, dag: nx.DiGraph, sizes: Mapping[str, int]) -> None:
        self.dag, self._sizes = dag, sizes
        self._skeleton = nx.Graph(dag)
        self._parents = {v: tuple(dag.pred[v]) for v in dag}
        self._children = {v: tuple(dag.succ[v]) for v in dag}

    def are_neighbors(self, first: str, second: str) -> bool:
        return bool(self._skeleton.has_edge(first, second))

    def account(self, call: Call, other: str, given: Sequence[str] = ()) -> TrueAccount:
        """The verdict is on the call as a whole, and only the paths depend on `given`."""
        target, kept = call.target, other in call.after
        relation = _relation(self.dag, target, other)
        wanted = "neighbor" if call.algorithm == 1 else "spouse"
        rest = [u for u in call.nodes if u not in (target, other)]
        # If any part of Z d-separates the two, its ancestors of them do (Tian, Paz and Pearl 1998).
        ancestors = self._ancestors([target, other])
        blocking = [u for u in rest if u in ancestors]
        verdict: Literal["right", "chance", "lasting"] = "right"
        if kept != (relation == wanted):
            outcomes = {found == wanted for found in self._in_the_limit(call, other, blocking)}
            verdict = "lasting" if kept in outcomes else "chance"
        if call.algorithm == 3 and kept:  # a false v-structure rests on conditioning on its child
            shared = [c for c in rest if {(target, c), (other, c)} <= set(call.arcs)]
            blocking += [c for c in shared if c not in blocking]
        needed = self._needed(target, other, blocking) if verdict == "lasting" else ()
        paths, has_more = self.paths(target, other, given)
        if relation == "neighbor":  # nothing can block the edge, so no other path matters
            paths, has_more = paths[:1], False
        return TrueAccount(verdict, relation, tuple(given), paths, has_more, needed)

    def paths(
        self, start: str, end: str, given: Collection[str]
    ) -> tuple[tuple[TruePath, ...], bool]:
        """A few, shortest first and with an open one if any exists, and whether there are more."""
        if not nx.has_path(self._skeleton, start, end):
            return (), False
        routes = list(islice(nx.shortest_simple_paths(self._skeleton, start, end), PATHS_TRIED))
        routes += [route for route in self._open_routes(start, given) if route[-1] == end][:1]
        openers = self._ancestors(given)
        found = list(dict.fromkeys(self._path(route, given, openers) for route in routes))
        telling = sorted(found, key=lambda p: (p.blocker is not None, p.blocker not in given))
        shown = sorted(telling[:MOST_PATHS], key=lambda path: len(path.nodes))
        return tuple(shown), len(found) > len(shown)

    def _path(self, nodes: Sequence[str], given: Collection[str], openers: set[str]) -> TruePath:
        forward = tuple(self.dag.has_edge(u, v) for u, v in pairwise(nodes))
        inner = [(u, into and not out) for u, (into, out) in zip(nodes[1:], pairwise(forward))]
        blockers = [u for u, collides in inner if not collides and u in given]
        blockers += [u for u, collides in inner if collides and u not in openers]
        return TruePath(tuple(nodes), forward, next(iter(blockers), None))

    def _ancestors(self, nodes: Collection[str]) -> set[str]:
        found, waiting = set(nodes), list(nodes)
        while waiting:
            new = set(self._parents[waiting.pop()]) - found
            found |= new
            waiting += new
        return found

    def _open_routes(
        self, start: str, given: Collection[str], within: Collection[str] | None = None
    ) -> Iterator[list[str]]:
        """Breadth first, so the first to end at a variable is a shortest open path to it."""
        openers, within = self._ancestors(given), within or self._parents
        waiting, seen = deque([([start], False)]), {(start, False), (start, True)}
        while waiting:
            route, came_down = waiting.popleft()
            node = route[-1]
            goes_up = node in openers if came_down else node not in given
            moves = [(u, False) for u in self._parents[node] if goes_up]
            moves += [(u, True) for u in self._children[node] if node not in given]
            for move in moves:
                if move not in seen and move[0] in within:
                    seen.add(move)
                    waiting.append(([*route, move[0]], move[1]))
                    yield waiting[-1][0]

    def _in_the_limit(self, call: Call, other: str, given: Sequence[str]) -> set[str]:
        """What the two are to each other in the best networks on Z, in the large-sample limit."""
        target = call.target
        if len(call.nodes) <= MOST_FOR_LIMIT:
            return {_relation(dag, target, other) for dag in self._simplest(call.nodes)}
        if any(route[-1] == other for route in self._open_routes(target, given)):
            return {"neighbor"}
        return {_relation(self.dag.subgraph(call.nodes), target, other)}

    def _simplest(self, nodes: Sequence[str]) -> list[nx.DiGraph]:
        """The I-maps with the fewest parameters, one of each Markov equivalence class.

        Some variable comes last, and its parents are those of the rest to which a path stays open.
        """
        within = self._ancestors(nodes)
        best: dict[tuple[str, ...], tuple[int, list[tuple[Arc, ...]]]] = {(): (0, [()])}
        for size in range(1, len(nodes) + 1):
            for chosen in combinations(nodes, size):
                options = []
                for last in chosen:
                    rest = tuple(u for u in chosen if u != last)
                    parents = {r[-1] for r in self._open_routes(last, rest, within)} & set(rest)
                    cost = (self._sizes[last] - 1) * math.prod(self._sizes[u] for u in parents)
                    own, (so_far, dags) = [(u, last) for u in parents], best[rest]
                    options += [(so_far + cost, (*arcs, *own)) for arcs in dags]
                least = min(cost for cost, _ in options)
                classes = {_class_of(arcs): arcs for cost, arcs in options if cost == least}
                best[chosen] = (least, list(classes.values()))
        dags_found = [nx.DiGraph(list(arcs)) for arcs in best[tuple(nodes)][1]]
        for dag in dags_found:
            dag.add_nodes_from(nodes)
        return dags_found

    def _needed(self, first: str, second: str, given: Sequence[str]) -> tuple[str, ...]:
        names = list(self.dag)
        numbered = nx.convert_node_labels_to_integers(self.dag)
        ends, included = map(names.index, (first, second)), set(map(names.index, given))
        found = nx.find_minimal_d_separator(numbered, *ends, included=included)
        return tuple(names[k] for k in sorted((found or included) - included))


def _class_of(arcs: Sequence[Arc]) -> tuple[frozenset[frozenset[str]], frozenset[tuple[str, ...]]]:
    edges = frozenset(map(frozenset, arcs))
    pairs = combinations(sorted(arcs), 2)
    colliders = ((a, c, b) for (a, c), (b, d) in pairs if c == d and {a, b} not in edges)
    return edges, frozenset(colliders)


def _relation(dag: nx.DiGraph, first: str, second: str) -> Literal["neighbor", "spouse", "none"]:
    if dag.has_edge(first, second) or dag.has_edge(second, first):
        return "neighbor"
    return "spouse" if set(dag.succ[first]) & set(dag.succ[second]) else "none"
