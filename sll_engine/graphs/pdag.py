"""A partially directed graph, and the way between a DAG and its equivalence class."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Set

Dag = dict[int, frozenset[int]]  # each node's parents


class Pdag:
    """Directed and undirected edges between numbered nodes."""

    def __init__(self, nodes: Iterable[int], edges: Iterable[tuple[int, int]] = ()) -> None:
        self.nodes = list(nodes)
        self.parents: dict[int, set[int]] = {v: set() for v in self.nodes}
        self.children: dict[int, set[int]] = {v: set() for v in self.nodes}
        self.undirected: dict[int, set[int]] = {v: set() for v in self.nodes}
        self.adjacent: dict[int, set[int]] = {v: set() for v in self.nodes}
        for u, v in edges:
            self.link(u, v)

    def link(self, u: int, v: int) -> None:
        for relation in (self.undirected, self.adjacent):
            relation[u].add(v)
            relation[v].add(u)

    def direct(self, parent: int, child: int) -> None:
        """Add parent -> child, in place of an undirected edge if there is one."""
        self.undirected[parent].discard(child)
        self.undirected[child].discard(parent)
        self.adjacent[parent].add(child)
        self.adjacent[child].add(parent)
        self.children[parent].add(child)
        self.parents[child].add(parent)

    def unlink(self, u: int, v: int) -> None:
        for relation in (self.parents, self.children, self.undirected, self.adjacent):
            relation[u].discard(v)
            relation[v].discard(u)

    def copy(self) -> Pdag:
        twin = Pdag(())
        twin.nodes = self.nodes
        for name in ("parents", "children", "undirected", "adjacent"):
            setattr(twin, name, {v: set(others) for v, others in getattr(self, name).items()})
        return twin

    def undirected_edges(self) -> list[tuple[int, int]]:
        return [(u, v) for u in self.nodes for v in sorted(self.undirected[u]) if u < v]

    def dag(self) -> Dag:
        return {v: frozenset(self.parents[v]) for v in self.nodes}

    def reaches(
        self,
        start: int,
        goal: int,
        *,
        undirected_too: bool = False,
        avoiding: Set[int] = frozenset(),
    ) -> bool:
        """Whether a path that never goes against an arrow leads from `start` to `goal`."""
        seen, frontier = {start, *avoiding}, [start]
        while frontier:
            node = frontier.pop()
            onward = self.children[node]
            if undirected_too:
                onward = onward | self.undirected[node]
            if goal in onward:
                return True
            frontier.extend(onward - seen)
            seen |= onward
        return False


def topological_order(dag: Mapping[int, Set[int]]) -> Iterator[int]:
    """Parents before children. Nodes on or below a cycle are left out."""
    waiting = {v: len(parents) for v, parents in dag.items()}
    children: dict[int, list[int]] = {v: [] for v in dag}
    for v, parents in dag.items():
        for u in parents:
            children[u].append(v)
    ready = [v for v, count in waiting.items() if count == 0]
    while ready:
        yield (node := ready.pop())
        for child in children[node]:
            waiting[child] -= 1
            if waiting[child] == 0:
                ready.append(child)


def equivalence_class(dag: Mapping[int, Set[int]]) -> Pdag:
    """The CPDAG of a DAG, by Chickering's (1995) labeling of compelled arcs."""
    graph = Pdag(dag)
    position: dict[int, int] = {}
    for v in topological_order(dag):
        position[v] = len(position)
        parents = dag[v]
        if not parents:
            continue
        latest = max(parents, key=position.__getitem__)
        inherited = graph.parents[latest]
        all_compelled = not inherited <= parents or len(parents - dag[latest]) > 1
        for u in parents:
            if all_compelled or u in inherited:
                graph.direct(u, v)
            else:
                graph.link(u, v)
    return graph
