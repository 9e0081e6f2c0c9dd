"""The steps of a lesson's walk. Each has one picture, and says one thing about it."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import pairwise

import networkx as nx

from sll_engine.analysis import TrueGraph
from sll_engine.graphs import cpdag
from sll_engine.results import Arc, Blanket
from sll_engine.trace import Call, Trace
from sll_ui.drawing.scene import Edge
from sll_ui.learn.pages import State, spelled
from sll_ui.player.packed_evidence import Packed
from sll_ui.player.pseudocode import pseudocode

LEGEND = {
    "node:dropped": "not in Z",
    "node:observed": "held fixed",
    "node:marked": "also in Z",
    "node:candidate": "candidate",
    "node:rejected": "dropped now",
    "undirected": "no arrowhead: either direction fits",
}


def calls_of(trace: Trace, algorithm: int, target: str) -> dict[str, Call]:
    """One search's calls, by their candidates."""
    own = (call for call in trace.calls if (call.algorithm, call.target) == (algorithm, target))
    return {call.candidate: call for call in own}


def figure_step(says: str, figure: Packed) -> State:
    return State(says, [figure], shows_graph=False)


def code_step(says: str, algorithm: int, *lines: int, spouse_rule: str = "paper") -> State:
    listing = pseudocode(spouse_rule)[str(algorithm)]
    return figure_step(says, {"kind": "code", **listing, "now": lines})


def call_step(call: Call, names: Collection[str], says: str, *figures: Packed) -> State:
    """The call's best DAG among all the `names`, and the list that it leaves."""
    symbol = "H" if call.algorithm == 1 else "S"
    result = f"{symbol}({call.target}) now holds **{spelled(call.after)}**."
    let_go = {call.candidate, *call.before} - call.after
    roles = z_roles(call, names) | dict.fromkeys(let_go, "rejected")
    edges = dag_edges(call.arcs, (call.target, call.candidate) if call.algorithm == 3 else ())
    title = f"{call.target} tries {call.candidate}: the best DAG on Z"
    return State(f"{says} {result}", figures, roles, edges, title=title)


def paths_step(dag: nx.DiGraph, call: Call, held: Sequence[str], says: str) -> State:
    """What the true graph leaves open between the call's target and its candidate."""
    roles = z_roles(call, dag) | dict.fromkeys(held, "observed")
    edges = with_open_paths(dag, call.target, call.candidate, held)
    title = f"The true graph, with {spelled(held)} held fixed"
    return State(says, roles=roles, edges=edges, title=title)


def blanket_step(dag: nx.DiGraph, target: str, found: Blanket, says: str) -> State:
    roles = dict.fromkeys(found.neighbors, "neighbor") | dict.fromkeys(found.spouses, "spouse")
    return State(
        says,
        roles=roles | {target: "target"},
        edges=[Edge(*arc) for arc in dag.edges],
        title="What SLL found, on the true graph",
    )


def z_roles(call: Call, names: Collection[str]) -> dict[str, str]:
    roles = {name: "marked" if name in call.nodes else "dropped" for name in names}
    return roles | {call.target: "target", call.candidate: "candidate"}


def dag_edges(arcs: Collection[Arc], spouses: Sequence[str] = ()) -> list[Edge]:
    """With only the arrowheads that the data supports. No v-structure is marked but `spouses`'."""
    dag = nx.DiGraph(list(arcs))
    pattern, marked = cpdag(dag), set()
    if spouses and not dag.to_undirected().has_edge(*spouses):
        children = [c for c in dag if all(dag.has_edge(parent, c) for parent in spouses)]
        marked = {(parent, child) for parent in spouses for child in children}
    return [
        Edge(u, v, not pattern.has_edge(v, u), "collider" if (u, v) in marked else "plain")
        for u, v in arcs
    ]


def with_open_paths(dag: nx.DiGraph, start: str, end: str, held: Collection[str]) -> list[Edge]:
    paths, _ = TrueGraph(dag, {}).paths(start, end, held)
    on_open_path = [set(ends) for p in paths if p.blocker is None for ends in pairwise(p.nodes)]
    return [Edge(u, v, role="open" if {u, v} in on_open_path else "plain") for u, v in dag.edges]
