"""A DAG on a few variables, as OPTIMALNETWORK returns it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass


class Solution:
    """Bit j of `parents[i]` is set where `nodes[j]` is a parent of `nodes[i]`."""

    __slots__ = ()

    nodes: Sequence[int]
    parents: Sequence[int]
    score: float
    exact: bool

    def arcs(self) -> list[tuple[int, int]]:
        nodes = self.nodes
        families = zip(nodes, self.parents, strict=True)
        return sorted((u, v) for v, mask in families for u in members(mask, nodes))

    def neighbors(self, node: int) -> frozenset[int]:
        nodes, parents = self.nodes, self.parents
        at = nodes.index(node)
        return frozenset(
            v for j, v in enumerate(nodes) if (parents[j] >> at | parents[at] >> j) & 1
        )

    def spouses(self, node: int) -> dict[int, frozenset[int]]:
        """Each node that shares a child with `node` but no edge, and those children."""
        nodes = self.nodes
        neighbors = self.neighbors(node)
        bit = 1 << nodes.index(node)
        shared: dict[int, frozenset[int]] = {}
        for child, mask in zip(nodes, self.parents, strict=True):
            if mask & bit and mask != bit:
                for other in members(mask ^ bit, nodes):
                    if other not in neighbors:
                        shared[other] = shared.get(other, frozenset()) | {child}
        return shared


@dataclass(slots=True)
class ListedSolution(Solution):
    nodes: Sequence[int]
    parents: Sequence[int]
    score: float
    exact: bool


def members(mask: int, nodes: Sequence[int]) -> list[int]:
    return [node for j, node in enumerate(nodes) if mask >> j & 1]
