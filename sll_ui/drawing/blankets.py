"""Several blankets as one graph."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from sll_engine import Knowledge
from sll_engine.analysis import Surroundings
from sll_ui.drawing.scene import Edge

LEGEND_WITHOUT_ARROWS = {
    "node:neighbor": "order unknown",
    "node:parent": "came before",
    "node:child": "known to follow",
}


def member_roles(
    centers: Mapping[str, Surroundings], targets: Sequence[str], known: Knowledge | None = None
) -> dict[str, str]:
    """With `known`, a neighbor is a parent or a child only if that knowledge makes it one."""
    roles = dict.fromkeys(targets, "target")
    for center, fitted in centers.items():
        around = fitted if known is None else fitted.as_known(known)
        roles.setdefault(center, "plain")
        for name in sorted(around.blanket.members):
            roles.setdefault(name, around.role(name) if center in targets else "plain")
    return roles


def blanket_edges(
    centers: Mapping[str, Surroundings], known: Knowledge | None = None
) -> list[Edge]:
    """With `known`, the arrowheads are those that it gives, and not those that fit best."""
    links, arcs, loose = set(), set(), set()
    for center, fitted in centers.items():
        around = fitted if known is None else fitted.as_known(known)
        links |= {(min(center, v), max(center, v)) for v in around.blanket.neighbors}
        arcs |= {(v, center) for v in around.parents} | {(center, v) for v in around.children}
        for spouse in around.blanket.spouses:
            children = around.blanket.shared_children[spouse] & around.blanket.neighbors
            arcs |= {(spouse, child) for child in children}
            if not children:  # the shared child failed the symmetry check
                loose.add((min(center, spouse), max(center, spouse)))
    links |= {(min(arc), max(arc)) for arc in arcs}
    edges = [
        Edge(u, v, False, "faded", f"{u} and {v} are spouses") for u, v in sorted(loose - links)
    ]
    for u, v in sorted(links):
        forward, backward = (u, v) in arcs, (v, u) in arcs
        edges.append(Edge(v, u) if backward and not forward else Edge(u, v, forward != backward))
    return edges if known is None else on_both_sides(edges, centers)


def on_both_sides(edges: list[Edge], centers: Mapping[str, Surroundings]) -> list[Edge]:
    """A layout puts each source above its target. Lines all on one side would read as arrows."""
    spread = [edge for edge in edges if edge.directed]
    for edge in (edge for edge in edges if not edge.directed):
        center, other = sorted((edge.source, edge.target), key=lambda name: name not in centers)
        above = sum(each.target == center for each in spread)
        below = sum(each.source == center for each in spread)
        source, target = (other, center) if above <= below else (center, other)
        spread.append(replace(edge, source=source, target=target))
    return spread
