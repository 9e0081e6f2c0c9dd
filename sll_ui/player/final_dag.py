"""The walk's last step: one DAG on every variable, by each of the paper's two methods."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from sll_engine.graphs import blankets_of
from sll_engine.methods import NETWORK_METHODS
from sll_engine.results import Network
from sll_engine.trace import Trace
from sll_ui.drawing.layout import Layout, arranged
from sll_ui.drawing.scene import Scene, edges_of

if TYPE_CHECKING:
    from sll_engine import SLL

METHODS = ("sll+c", "sll+g")
MOST_COLUMNS_UNASKED = 60  # Algorithm 1 for every variable takes a call for each ordered pair
ASPECT = 2.3  # the graph takes the place of the evidence too


def is_quick(sll: SLL) -> bool:
    return len(sll.data.names) <= MOST_COLUMNS_UNASKED


def final_dags(sll: SLL, trace: Trace) -> dict[str, dict[str, Any]]:
    """By method, in one layout, so that switching moves no node."""
    networks = [sll.network(method) for method in METHODS]
    arcs = [arc for network in networks for arc in network.dag.edges]
    layout = arranged(sll.data.names, arcs, ASPECT)
    return {network.method: _packed(network, layout, trace) for network in networks}


def _packed(network: Network, layout: Layout, trace: Trace) -> dict[str, Any]:
    """The highlighted blankets are the trace's. `more` and `fewer` tell how the DAG's differ."""
    blankets = trace.blankets.values()
    found = {name: "spouse" for blanket in blankets for name in blanket.spouses}
    found |= {name: "neighbor" for blanket in blankets for name in blanket.neighbors}
    found |= dict.fromkeys(trace.targets, "target")
    implied = blankets_of(network.dag)
    in_dag = set(trace.targets).union(*(implied[target].members for target in trace.targets))
    edges = [
        edge if edge.directed else replace(edge, directed=True, role="reversible")
        for edge in edges_of(network.dag, network.cpdag)
    ]
    roles = dict.fromkeys(network.dag, "plain") | found
    title = f"The final DAG, by {NETWORK_METHODS[network.method]}"
    scene = Scene("final", roles, edges, layout, title, focus=found, chosen=list(found))
    return {
        "scene": scene.payload(),
        "more": sorted(in_dag - found.keys()),
        "fewer": sorted(found.keys() - in_dag),
    }
