"""The two things asked of Graphviz. Nodes are numbered here, so no name ever reaches it.

Lengths are pixels, and y grows downward. A route is a chain of cubic Bézier curves, as 3n + 1
points from the border of one box to the border of the other.
"""

from __future__ import annotations

import threading
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

Point = tuple[float, float]
Route = tuple[Point, ...]

INCH = 72
MOST_OBSTACLES = 150  # neato's planner takes cubic time, so among more an edge runs straight
_ONE_AT_A_TIME = threading.Lock()  # Graphviz keeps its state in globals


class GraphvizEdge(NamedTuple):
    """`lower` lies at least `span` rows below `upper`."""

    upper: int
    lower: int
    span: int = 1


class Drawn(NamedTuple):
    places: list[Point]
    routes: list[Route]  # one for each link, from `upper` to `lower`


def layered(sizes: Sequence[Point], links: Sequence[GraphvizEdge], gaps: Point) -> Drawn:
    """By dot: in rows, with the edges routed between the boxes."""
    effort = "nslimit=2 mclimit=0.3" if len(links) > 150 else ""
    return _run("dot", f"nodesep={gaps[0] / INCH} ranksep={gaps[1] / INCH} {effort}", sizes, links)


def routed(
    sizes: Sequence[Point], links: Sequence[GraphvizEdge], places: Sequence[Point]
) -> list[Route]:
    """By neato's path planner: around boxes that stay where they are."""
    kind = "true" if len(sizes) <= MOST_OBSTACLES else "line"
    settings = f'notranslate=true splines={kind} esep="+3" sep="+4"'
    return _run("nop", settings, sizes, links, dict(enumerate(places))).routes


def _run(
    engine: str,
    settings: str,
    sizes: Sequence[Point],
    links: Sequence[GraphvizEdge],
    pinned: Mapping[int, Point] | None = None,
) -> Drawn:
    from pygraphviz import AGraph

    lines = [settings, 'node [shape=box fixedsize=true label=""] edge [dir=none]']
    lines += (f"{upper} -> {lower} [minlen={span}]" for upper, lower, span in links)
    lines += (f"{k} [width={w / INCH:.4f} height={h / INCH:.4f}]" for k, (w, h) in enumerate(sizes))
    lines += (f'{k} [pos="{x:.2f},{-y:.2f}!"]' for k, (x, y) in (pinned or {}).items())
    with _ONE_AT_A_TIME:
        graph = AGraph(string="digraph {\n" + "\n".join(lines) + "\n}")
        try:
            graph.layout(engine)
            return Drawn(
                [_points(graph.get_node(k).attr["pos"])[0] for k in range(len(sizes))],
                [_points(graph.get_edge(*link[:2]).attr["pos"] or "") for link in links],
            )
        finally:
            graph.close()


def _points(text: str) -> Route:
    pairs: Iterable[list[str]] = (point.rstrip("!").split(",") for point in text.split())
    return tuple((round(float(x), 1), round(-float(y), 1)) for x, y in pairs)
