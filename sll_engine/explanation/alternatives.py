"""A call's network beside the best ones that differ from it in a given way."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Protocol

import networkx as nx

from sll_engine.errors import InputError
from sll_engine.results import Arc, OptimalNetwork
from sll_engine.trace import Call


class Searcher(Protocol):
    """An `SLL` or its `Engine`."""

    def optimal_network(
        self, nodes: Iterable[str], *, required: Iterable[Arc] = (), forbidden: Iterable[Arc] = ()
    ) -> OptimalNetwork: ...


def as_dag(network: OptimalNetwork | Call) -> nx.DiGraph:
    dag = nx.DiGraph()
    dag.add_nodes_from(network.nodes)
    dag.add_edges_from(network.arcs)
    return dag


def best_under(
    sll: Searcher, nodes: Sequence[str], rules: Sequence[tuple[list[Arc], list[Arc]]]
) -> OptimalNetwork | None:
    """The best network that obeys any one of the (required, forbidden) rules, if one can."""
    found = []
    for required, forbidden in rules:
        try:
            found.append(sll.optimal_network(nodes, required=required, forbidden=forbidden))
        except InputError:  # the rule contradicts prior knowledge or max_parents
            continue
    return max(found, key=lambda network: network.score, default=None)


def edge_margin(sll: Searcher, nodes: Sequence[str], first: str, second: str) -> float | None:
    arcs = [(first, second), (second, first)]
    linked = best_under(sll, nodes, [([arc], []) for arc in arcs])
    apart = best_under(sll, nodes, [([], arcs)])
    return None if linked is None or apart is None else linked.score - apart.score


def separator(network: OptimalNetwork | Call, first: str, second: str) -> tuple[str, ...]:
    """A minimal set that blocks every path between two variables with no edge."""
    # Numbered, so that the choice among several does not depend on how names hash.
    dag, nodes = nx.convert_node_labels_to_integers(as_dag(network)), network.nodes
    found = nx.find_minimal_d_separator(dag, nodes.index(first), nodes.index(second))
    return tuple(nodes[k] for k in sorted(found or ()))
