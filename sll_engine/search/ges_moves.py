"""Finding and taking the moves of GES, inside a kernel.

In a move, x joins or leaves the parents of y, which a clique of y's undirected neighbors joins. In
Chickering's terms that clique is NA + T, or NA - H. The best move has the highest gain, and then
the lowest y, x and clique.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sll_engine.runtime.kernels import Ints, int64, light_kernel
from sll_engine.search.class_graph import (
    NONADJACENT,
    PARENT,
    UNDIRECTED,
    ClassGraph,
    direct,
    mark_reached,
    new_graph,
    to_cpdag,
    unlink,
)
from sll_engine.search.gain_table import (
    MAX_GAIN,
    PREVIOUS,
    SEARCH,
    THRESHOLD,
    UNKNOWN,
    GainRows,
    find_row,
)

# A move's fields. Its clique follows them, and RANK is that clique's place among those of y.
LOSS, Y, X, RANK, SIZE, CLIQUE = range(6)
# A search's counters: its own number, its phase, and of the last look over the moves, the last row
# that it met and whether it lacked a gain.
NUMBER, PHASE, LAST_ROW, LACKING = range(4)
ADDING, REMOVING, FINISHED = range(3)


class Search(NamedTuple):
    graph: ClassGraph
    columns: Ints  # in order
    counters: Ints
    move: Ints  # the best so far
    refused: Ints  # only a worse move than this one is looked for
    clique: Ints
    family: Ints


def new_search(columns: Ints, max_parents: int, number: int) -> Search:
    counters, move, refused, clique, family = np.zeros((5, CLIQUE + max_parents), np.int64)
    counters[NUMBER] = number
    refused[LOSS] = -UNKNOWN
    graph = new_graph(len(columns), max_parents)
    return Search(graph, columns, counters, move, refused, clique, family)


@light_kernel
def is_linked_to_all(graph: ClassGraph, y: int, v: int, clique: Ints) -> bool:
    """Whether v extends a clique of y's undirected neighbors."""
    extends = graph.relation[y, v] == UNDIRECTED
    for u in clique:
        extends &= graph.relation[v, u] != NONADJACENT
    return bool(extends)


@light_kernel
def next_clique(graph: ClassGraph, y: int, clique: Ints, size: int, largest: int) -> int:
    """Step to the next clique of y's undirected neighbors. Return its size, or -1 at the end."""
    after = clique[size - 1] if size else -1
    if size == largest:
        size -= 1
    while size >= 0:
        # Any member's neighbors will do, and a hub has the most.
        v = clique[0] if size and graph.degree[clique[0]] < graph.degree[y] else y
        for u in graph.adjacent[v, : graph.degree[v]]:
            if u > after and is_linked_to_all(graph, y, u, clique[:size]):
                clique[size] = u
                return size + 1
        size -= 1
        after = clique[max(size, 0)]
    return -1


@light_kernel
def family_row(search: Search, rows: GainRows, y: int, clique: Ints, without: int) -> int:
    """The row of y, given the clique and its parents but one. 0 while it has gaps."""
    graph, columns, family = search.graph, search.columns, search.family
    size = 0
    for u in clique:
        family[size] = columns[u]
        size = size + 1
    for u in graph.parents[y, : graph.parent_counts[y]]:
        if graph.relation[y, u] == PARENT and u != without:
            at = size
            size = size + 1
            while at and family[at - 1] > columns[u]:
                family[at] = family[at - 1]
                at = at - 1
            family[at] = columns[u]
    row = find_row(rows, columns[y], family[:size])
    number = search.counters[NUMBER]
    if row and rows.fields[row, SEARCH] != number:
        top = 0
        for column in columns:
            top = max(top, rows.gains[row, column])
        rows.fields[row, MAX_GAIN], rows.fields[row, THRESHOLD] = top, UNKNOWN
        rows.fields[row, SEARCH] = -number if top == UNKNOWN else number
        row = 0 if top == UNKNOWN else row
    search.counters[LACKING] |= row == 0
    return row


@light_kernel
def would_be_best(search: Search, key: tuple[int, int, int, int]) -> bool:
    best, refused = search.move, search.refused
    return bool(
        key < (best[LOSS], best[Y], best[X], best[RANK])
        and key > (refused[LOSS], refused[Y], refused[X], refused[RANK])
    )


@light_kernel
def keep_move(move: Ints, key: tuple[int, int, int, int], clique: Ints) -> None:
    move[LOSS], move[Y], move[X], move[RANK] = key
    move[SIZE] = len(clique)
    for k in range(len(clique)):
        move[CLIQUE + k] = clique[k]


@light_kernel
def holds_shared_links(graph: ClassGraph, y: int, x: int, clique: Ints) -> bool:
    """Whether the clique holds every undirected neighbor of y that x is adjacent to."""
    left_out = 0
    v = x if graph.degree[x] < graph.degree[y] else y
    for u in graph.adjacent[v, : graph.degree[v]]:
        if graph.relation[y, u] == UNDIRECTED and graph.relation[x, u] != NONADJACENT:
            left_out += 1
    for u in clique:
        if graph.relation[x, u] != NONADJACENT:
            left_out -= 1
    return left_out == 0


@light_kernel
def try_insertions(search: Search, rows: GainRows, y: int, clique: Ints, rank: int) -> None:
    graph, counters = search.graph, search.counters
    row = family_row(search, rows, y, clique, int64(-1))
    if counters[LACKING]:
        return
    rows.fields[row, PREVIOUS] = counters[LAST_ROW]
    counters[LAST_ROW] = row
    if rows.fields[row, MAX_GAIN] < max(-search.move[LOSS], 1):
        return
    top, has_marks = 0, False
    for x, column in enumerate(search.columns):
        gain = rows.gains[row, column] if graph.relation[y, x] == NONADJACENT else 0
        top = max(top, gain)
        key = (-gain, y, x, rank)
        if would_be_best(search, key) and holds_shared_links(graph, y, x, clique):
            if not has_marks:
                mark_reached(graph, y, clique)
                has_marks = True
            if not graph.marks[x]:
                keep_move(search.move, key, clique)
    rows.fields[row, MAX_GAIN] = top  # it holds for the rest of this phase, which removes no edge


@light_kernel
def try_deletions(search: Search, rows: GainRows, y: int, clique: Ints, rank: int) -> None:
    graph = search.graph
    for x in graph.adjacent[y, : graph.degree[y]]:
        if graph.relation[y, x] == PARENT or is_linked_to_all(graph, y, int64(x), clique):
            row = family_row(search, rows, y, clique, int64(x))
            key = (rows.gains[row, search.columns[x]], y, int64(x), rank)
            if row and would_be_best(search, key):
                keep_move(search.move, key, clique)


@light_kernel
def find_move(search: Search, rows: GainRows) -> None:
    """Leave the best valid move in `search.move`. Its LOSS is 0 if none raises the score."""
    graph, counters = search.graph, search.counters
    search.move[LOSS] = 0
    search.move[Y] = -1
    counters[LAST_ROW] = 0
    counters[LACKING] = 0
    is_adding = counters[PHASE] == ADDING
    for y in range(len(search.columns)):
        largest = graph.parents.shape[1]
        if is_adding:
            largest -= 1
        for u in graph.parents[y, : graph.parent_counts[y]]:
            if graph.relation[y, u] == PARENT:
                largest -= 1
        size = int64(0 if largest >= 0 else -1)
        rank = int64(0)
        while size >= 0:
            if is_adding:
                try_insertions(search, rows, y, search.clique[:size], rank)
            else:
                try_deletions(search, rows, y, search.clique[:size], rank)
            size = next_clique(graph, y, search.clique, size, largest)
            rank = rank + 1


@light_kernel
def take_move(graph: ClassGraph, move: Ints, is_adding: bool) -> None:
    x, y, clique = move[X], move[Y], move[CLIQUE : CLIQUE + move[SIZE]]
    if is_adding:
        for u in clique:
            if graph.relation[x, u] == NONADJACENT:
                direct(graph, u, y)
        direct(graph, x, y)
    else:
        unlink(graph, x, y)
        for h in graph.adjacent[y, : graph.degree[y]]:
            leaves = graph.relation[y, h] == UNDIRECTED and graph.relation[x, h] != NONADJACENT
            for u in clique:
                leaves &= u != h
            if leaves:
                direct(graph, y, int64(h))
                if graph.relation[x, h] == UNDIRECTED:
                    direct(graph, x, int64(h))
    to_cpdag(graph)


@light_kernel
def advance(search: Search, rows: GainRows, most_moves: int) -> int:
    """Take moves until the search ends or lacks a gain. Return how many."""
    counters = search.counters
    moves = 0
    while counters[PHASE] != FINISHED and moves < most_moves:
        find_move(search, rows)
        if counters[LACKING]:
            break
        gain = -search.move[LOSS]
        row = counters[LAST_ROW]
        while row:
            rows.fields[row, THRESHOLD] = min(rows.fields[row, THRESHOLD], gain)
            row = rows.fields[row, PREVIOUS]
        if gain:
            take_move(search.graph, search.move, counters[PHASE] == ADDING)
            moves += 1
        else:
            counters[PHASE] += 1
        search.refused[LOSS] = -UNKNOWN
    return moves
