"""An equivalence class as GES changes it inside a kernel. Nodes are numbered from 0.

`to_cpdag` does on arrays what `direct_rest` and `equivalence_class` do on a `Pdag`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sll_engine.runtime.kernels import Ints, light_kernel

NONADJACENT, PARENT, CHILD, UNDIRECTED = range(4)
UNPLACED = -1


class ClassGraph(NamedTuple):
    relation: NDArray[np.int8]  # [v, u]: what u is to v
    adjacent: NDArray[np.int32]  # [v]: its `degree[v]` neighbors, in order
    degree: Ints
    parents: Ints  # [v]: its `parent_counts[v]` parents in one DAG of the class
    parent_counts: Ints
    # Scratch arrays.
    marks: Ints
    order: Ints
    stack: Ints


def new_graph(nodes: int, max_parents: int) -> ClassGraph:
    degree, parent_counts, marks, order = np.zeros((4, nodes), np.int64)
    return ClassGraph(
        np.zeros((nodes, nodes), np.int8),
        np.empty((nodes, nodes), np.int32),
        degree,
        np.empty((nodes, max_parents), np.int64),
        parent_counts,
        marks,
        order,
        np.empty(nodes * (max_parents + 1), np.int64),
    )


@light_kernel
def direct(graph: ClassGraph, parent: int, child: int) -> None:
    """Add parent -> child, in place of an undirected edge if there is one."""
    if graph.relation[child, parent] == NONADJACENT:
        for v, u in ((parent, child), (child, parent)):
            at = graph.degree[v]
            adjacent = graph.adjacent[v]
            while at and adjacent[at - 1] > u:
                adjacent[at] = adjacent[at - 1]
                at = at - 1
            adjacent[at] = u
            graph.degree[v] += 1
    graph.relation[child, parent], graph.relation[parent, child] = PARENT, CHILD


@light_kernel
def unlink(graph: ClassGraph, one: int, other: int) -> None:
    for v, u in ((one, other), (other, one)):
        graph.relation[v, u] = NONADJACENT
        adjacent = graph.adjacent[v]
        graph.degree[v] -= 1
        for at in range(graph.degree[v]):
            if adjacent[at] >= u:
                adjacent[at] = adjacent[at + 1]


@light_kernel
def mark_reached(graph: ClassGraph, start: int, avoiding: Ints) -> None:
    """Set `marks` to 1 where a path from `start` leads that never goes against an arrow."""
    marks = graph.marks
    stack = graph.stack
    waiting = 1
    for v in range(len(marks)):
        marks[v] = 0
    for v in avoiding:
        marks[v] = 1
    marks[start] = 1
    stack[0] = start
    while waiting:
        waiting -= 1
        v = stack[waiting]
        for u in graph.adjacent[v, : graph.degree[v]]:
            if not marks[u] and graph.relation[v, u] != PARENT:
                marks[u] = 1
                stack[waiting] = u
                waiting += 1


@light_kernel
def can_be_sink(graph: ClassGraph, v: int) -> bool:
    """Whether v's edges to the nodes that remain can point at it, with no new v-structure."""
    relation = graph.relation
    adjacent = graph.adjacent[v, : graph.degree[v]]
    for u in adjacent:
        if relation[v, u] == UNDIRECTED:
            for w in adjacent:
                if w != u and relation[v, w] != CHILD and relation[u, w] == NONADJACENT:
                    return False
    return True


@light_kernel
def extend_to_dag(graph: ClassGraph) -> None:
    """Direct every edge, as Dor and Tarsi (1992) do. `order` gets parents before children."""
    relation, adjacent, degree, parents, parent_counts, children_left, order, stack = graph
    left = waiting = len(degree)
    for v in range(left):
        stack[v] = v
        parent_counts[v] = UNPLACED
        children_left[v] = 0
        for u in adjacent[v, : degree[v]]:
            if relation[v, u] == CHILD:
                children_left[v] += 1
    while waiting:
        waiting -= 1
        sink = stack[waiting]
        if parent_counts[sink] != UNPLACED or children_left[sink] or not can_be_sink(graph, sink):
            continue
        left -= 1
        order[left] = sink
        count = 0
        for u in adjacent[sink, : degree[sink]]:
            if relation[sink, u] != CHILD:
                if relation[sink, u] == PARENT:
                    children_left[u] -= 1
                relation[sink, u], relation[u, sink] = PARENT, CHILD
                parents[sink, count], stack[waiting] = u, u
                count = count + 1
                waiting = waiting + 1
        parent_counts[sink] = count


@light_kernel
def to_cpdag(graph: ClassGraph) -> None:
    """Choose a DAG, and leave directed only its compelled arcs (Chickering, 1995)."""
    extend_to_dag(graph)
    relation, position = graph.relation, graph.marks
    for at, v in enumerate(graph.order):
        position[v] = at
        parents = graph.parents[v, : graph.parent_counts[v]]
        if len(parents) == 0:
            continue
        latest = parents[0]
        all_compelled = False
        for u in parents:
            latest = u if position[u] > position[latest] else latest
        for u in graph.parents[latest, : graph.parent_counts[latest]]:
            all_compelled |= relation[latest, u] == PARENT and relation[v, u] == NONADJACENT
        for u in parents:
            all_compelled |= u != latest and relation[latest, u] == NONADJACENT
        for u in parents:
            if not all_compelled and relation[latest, u] != PARENT:
                relation[v, u] = relation[u, v] = UNDIRECTED
