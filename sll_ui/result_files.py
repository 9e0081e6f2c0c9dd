"""Results as scenes, and the pictures and pages that `sll ... --output` writes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from sll_engine.analysis import Surroundings
from sll_engine.methods import NETWORK_METHODS
from sll_engine.results import Blanket, Network
from sll_ui.drawing.blankets import blanket_edges, member_roles
from sll_ui.drawing.bundle import graphs, offline_page
from sll_ui.drawing.layout import arranged
from sll_ui.drawing.pictures import picture_bytes
from sll_ui.drawing.scene import Scene, edges_of
from sll_ui.player.handouts import handout

ASPECT = 1.5
MOST_NAMED = 4


def drawn(subject: Any, format: str, title: str) -> bytes:
    """`title` heads a page. A picture's title says what it shows."""
    if isinstance(subject, tuple):
        return offline_page(handout(*subject), title)
    scene = network_scene(subject) if isinstance(subject, Network) else blankets_scene(subject)
    return (
        offline_page(graphs([scene]), title) if format == "html" else picture_bytes(scene, format)
    )


def network_scene(network: Network, title: str = "") -> Scene:
    dag = network.dag
    title = title or f"The network learned by {NETWORK_METHODS[network.method]}"
    edges, layout = edges_of(dag, network.cpdag), arranged(dag, dag.edges, ASPECT)
    return Scene("network", dict.fromkeys(dag, "plain"), edges, layout, title)


def blankets_scene(blankets: Mapping[str, Blanket], title: str = "") -> Scene:
    around = {
        target: Surroundings(
            b, frozenset(), b.neighbors & frozenset().union(*b.shared_children.values())
        )
        for target, b in blankets.items()
    }
    roles, edges = member_roles(around, list(blankets)), blanket_edges(around)
    layout = arranged(roles, [(edge.source, edge.target) for edge in edges], ASPECT)
    whose = ", ".join(blankets) if len(blankets) <= MOST_NAMED else f"{len(blankets)} variables"
    title = title or f"The Markov blanket{'s' * (len(blankets) > 1)} of {whose}"
    legend = {"undirected": "no arrowhead: parent or child", "edge:faded": "spouses"}
    return Scene("blankets", roles, edges, layout, title, legend)
