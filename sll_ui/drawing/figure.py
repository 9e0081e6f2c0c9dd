"""A scene set out on a page, with its title and legend, in shapes that any format can write."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sll_ui.drawing.engines import Point, Route
from sll_ui.drawing.labels import one_line, text_width
from sll_ui.drawing.layout import flattened, length_of, shortened
from sll_ui.drawing.roles import (
    EDGE_LOOKS,
    NODE_LOOKS,
    PAPER,
    UNDIRECTED,
    EdgeLook,
    NodeLook,
)
from sll_ui.drawing.scene import Edge, Scene

# Helvetica at 13.5 is as wide as the screen's font at 15, which the boxes were measured for.
LABEL_SIZE, TITLE_SIZE, LEGEND_SIZE, MARK_SIZE = 13.5, 16.0, 12.0, 10.0
WIDER = 1.16  # than the screen's font, at most
MARGIN, LEAST_WIDTH, SWATCH = 12.0, 340.0, 26.0
_CORNERS = {"circle": 16, "square": 4, "diamond": 4}


@dataclass(frozen=True)
class Box:
    name: str
    center: Point
    size: Point
    look: NodeLook
    lines: Sequence[str] = ()
    font_size: float = LABEL_SIZE
    badge: Box | None = None


@dataclass(frozen=True)
class Polygon:
    corners: Sequence[Point]
    fill: str


@dataclass(frozen=True)
class Line:
    """`route` stops short of the arrowhead, which is one of the `polygons`."""

    name: str
    route: Route
    look: EdgeLook
    width: float
    polygons: Sequence[Polygon]


@dataclass(frozen=True)
class Text:
    text: str
    left: float
    middle: float
    size: float
    bold: bool = False


@dataclass(frozen=True)
class Figure:
    title: str
    corner: Point
    size: Point
    edges: Sequence[Line]
    nodes: Sequence[Box]
    heading: Sequence[Text]
    legend: Sequence[Box | Line | Text]


def figure_of(scene: Scene) -> Figure:
    nodes = [_node(scene, name) for name in scene.roles]
    order = sorted(scene.edges, key=lambda e: (not EDGE_LOOKS[e.role].under, e.role != "plain"))
    edges = [_edge(edge, scene.layout.route(edge.source, edge.target)) for edge in order]
    points = [point for edge in edges for point in flattened(edge.route)]
    for box in (*nodes, *(node.badge for node in nodes if node.badge)):
        (x, y), (width, height) = box.center, box.size
        points += [(x - width / 2, y - height / 2), (x + width / 2, y + height / 2)]
    xs, ys = zip(*points or [(0, 0)])
    width = max(max(xs) - min(xs), LEAST_WIDTH)
    left = (min(xs) + max(xs) - width) / 2
    lines = _broken(scene.title, TITLE_SIZE * 1.08, width)
    top = min(ys) - 21 * len(lines) - (MARGIN if lines else 0)
    heading = [Text(line, left, top + 21 * k + 9, TITLE_SIZE, True) for k, line in enumerate(lines)]
    legend = list(_legend(scene, left, max(ys) + 2 * MARGIN, width))
    bottom = max((item.middle + 8 for item in legend if isinstance(item, Text)), default=max(ys))
    size = (width + 2 * MARGIN, bottom - top + 2 * MARGIN)
    corner = (left - MARGIN, top - MARGIN)
    return Figure(one_line(scene.title), corner, size, edges, nodes, heading, legend)


def _node(scene: Scene, name: str) -> Box:
    layout, badge = scene.layout, None
    (x, y), (width, height) = layout[name], layout.sizes[name]
    if mark := scene.marks.get(name):
        size = (max(14, WIDER * text_width(mark, MARK_SIZE) + 4), 14)
        look = NodeLook("", "gray", 0, 1, 7)
        badge = Box("", (x + width / 2 - 2, y - height / 2 - 2), size, look, [mark], MARK_SIZE)
    lines, look = layout.labels[name].split("\n"), NODE_LOOKS[scene.roles[name]]
    return Box(one_line(name), (x, y), (width, height), look, lines, badge=badge)


def _edge(edge: Edge, route: Route) -> Line:
    look, polygons = EDGE_LOOKS[edge.role], []
    width = edge.weight or look.width
    if edge.directed and not look.under:
        length = min(7 + 1.3 * width, 0.7 * length_of(route))
        tip, base = route[-1], shortened(route, length)[-1]
        reach = (2.6 + 0.8 * width) / (math.dist(tip, base) or 1)
        dx, dy = reach * (tip[1] - base[1]), reach * (base[0] - tip[0])
        corners = [tip, (base[0] + dx, base[1] + dy), (base[0] - dx, base[1] - dy)]
        polygons.append(Polygon(corners, look.stroke))
        route = shortened(route, length - 1)
    if look.bead:
        (x, y), sides = shortened(route, length_of(route) / 2)[-1], _CORNERS[look.bead]
        start, radius = (
            math.pi / 4 * (look.bead == "square"),
            (2.5 + 0.9 * look.width) * (0.8 if sides > 4 else 1),
        )
        angles = (start + math.tau * k / sides for k in range(sides))
        corners = [(x + radius * math.cos(angle), y + radius * math.sin(angle)) for angle in angles]
        polygons.append(Polygon(corners, PAPER if look.absent else look.stroke))
    name = f"{edge.source}{'->' if edge.directed else '--'}{edge.target}"
    return Line(one_line(name), route, look, width, polygons)


def _legend(scene: Scene, left: float, top: float, width: float) -> Iterator[Box | Line | Text]:
    x, y = left, top
    for kind, role, text in _legend_entries(scene):
        indent = (SWATCH + 6) * (kind != "note")
        lines = _broken(text, LEGEND_SIZE, width - indent)
        needed = indent + WIDER * max(text_width(line, LEGEND_SIZE) for line in lines)
        if x > left and x + needed > left + width:
            x, y = left, y + 19
        if kind == "node":
            yield Box("", (x + SWATCH / 2, y), (SWATCH - 2, 12), NODE_LOOKS[role])
        elif kind != "note":
            yield _edge(Edge("", "", False, role), ((x, y), (x, y), *[(x + SWATCH, y)] * 2))
        for k, line in enumerate(lines):
            yield Text(line, x + indent, y + 16 * k, LEGEND_SIZE)
        x, y = x + needed + 12, y + 16 * (len(lines) - 1)


def _legend_entries(scene: Scene) -> Iterator[tuple[str, str, str]]:
    texts = {("node", r): look.text for r, look in NODE_LOOKS.items() if r in scene.roles.values()}
    used = {edge.role for edge in scene.edges}
    texts |= {("edge", role): look.text for role, look in EDGE_LOOKS.items() if role in used}
    entries = [(*key, scene.legend.get(":".join(key), text)) for key, text in texts.items()]
    if any(not edge.directed and not EDGE_LOOKS[edge.role].absent for edge in scene.edges):
        entries.append(("edge", "plain", scene.legend.get("undirected", UNDIRECTED)))
    entries.append(("note", "", scene.legend.get("note") or ""))
    return (entry for entry in entries if one_line(entry[2]))


def _broken(text: str, size: float, width: float) -> list[str]:
    lines: list[str] = []
    most = int(width / size)  # letters that surely fit
    words = (w[k : k + most] for w in one_line(text).split() for k in range(0, len(w), most))
    for word in words:
        if lines and WIDER * text_width(f"{lines[-1]} {word}", size) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines
