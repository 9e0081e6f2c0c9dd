"""Where each node goes, and the way that each edge takes around the others."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import accumulate, pairwise

import networkx as nx
import numpy as np

from sll_ui.drawing.engines import GraphvizEdge, Point, Route, routed
from sll_ui.drawing.folding import folded
from sll_ui.drawing.labels import box_size, wrapped

Arc = tuple[str, str]
Places = Mapping[str, Point]

PANE_HEIGHT = 450.0  # of a graph in a window of 1366x768
GAP = (16.0, 26.0)  # around a node that is added to a layout
SPOTS = 3000  # tried for a node that is added
CURVE_STEPS = 24  # straight pieces to each Bézier curve of a route


@dataclass(frozen=True, eq=False)
class Layout(Mapping[str, Point]):
    """Each node's center by name, with its label and the size of its box, and the known routes."""

    places: Places
    labels: Mapping[str, str]
    sizes: Mapping[str, Point]
    routes: Mapping[Arc, Route] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Point:
        return self.places[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.places)

    def __len__(self) -> int:
        return len(self.places)

    def route(self, source: str, target: str) -> Route:
        """Empty if there is none."""
        return self.routes.get((source, target)) or self.routes.get((target, source), ())[::-1]

    def routing(self, arcs: Iterable[Arc]) -> Layout:
        """This layout, with a route for each of the arcs too."""
        lacking = _distinct(arc for arc in arcs if not self.route(*arc))
        if not lacking:
            return self
        number = {name: k for k, name in enumerate(self)}
        links = [GraphvizEdge(number[u], number[v]) for u, v in lacking]
        found = routed([self.sizes[name] for name in self], links, list(self.values()))
        return Layout(
            self.places, self.labels, self.sizes, {**self.routes, **dict(zip(lacking, found))}
        )


def arranged(
    nodes: Iterable[str], arcs: Iterable[Arc], aspect: float = 1.4, keep: Places | None = None
) -> Layout:
    """A layout for a pane `aspect` times as wide as high. Nodes that are in `keep` stay put.

    Where edges come and go, give every arc that will ever be shown.
    """
    names, distinct = tuple(nodes), _distinct(arcs)
    if not keep or keep.keys().isdisjoint(names):
        return _in_rows(names, distinct, aspect)
    return _grown(at_places(keep), names, distinct)


def at_places(places: Places) -> Layout:
    if isinstance(places, Layout):
        return places
    labels = {name: wrapped(name) for name in places}
    return Layout(dict(places), labels, {name: box_size(text) for name, text in labels.items()})


def _distinct(arcs: Iterable[Arc]) -> tuple[Arc, ...]:
    """One arc for each pair, the first given."""
    first: dict[frozenset[str], Arc] = {}
    for u, v in arcs:
        first.setdefault(frozenset((u, v)), (u, v))
    return tuple(sorted(first.values()))


@lru_cache(maxsize=64)
def _in_rows(names: tuple[str, ...], arcs: tuple[Arc, ...], aspect: float) -> Layout:
    boxes = at_places(dict.fromkeys(names, (0.0, 0.0)))
    linked = {name for arc in arcs for name in arc}
    number = {name: k for k, name in enumerate(name for name in names if name in linked)}
    loose = [name for name in names if name not in linked]
    places: dict[str, Point] = {}
    routes: dict[Arc, Route] = {}
    if arcs:
        sizes = [boxes.sizes[name] for name in number]
        width = PANE_HEIGHT * aspect
        shelf = sum(boxes.sizes[name][0] + GAP[0] for name in loose)
        height = max(PANE_HEIGHT - 40 * math.ceil(shelf / width), PANE_HEIGHT / 2)
        drawn = folded(sizes, [(number[u], number[v]) for u, v in arcs], (width, height))
        places, routes = dict(zip(number, drawn.places)), dict(zip(arcs, drawn.routes))
    places |= _shelved(loose, places, boxes.sizes, aspect)
    return Layout(places, boxes.labels, boxes.sizes, routes)


def _shelved(
    names: Sequence[str], above: Places, sizes: Mapping[str, Point], aspect: float
) -> dict[str, Point]:
    """Nodes with no edge go in lines under the rest, since dot would put them all in one row."""
    if not names:
        return {}
    left = min((x - sizes[name][0] / 2 for name, (x, _) in above.items()), default=0)
    right = max((x + sizes[name][0] / 2 for name, (x, _) in above.items()), default=0)
    pitch = max(sizes[name][1] for name in names) + GAP[0]
    area = pitch * sum(sizes[name][0] + GAP[0] for name in names)
    room = max(right - left, math.sqrt(area * aspect))
    x, y = 0.0, max((y + sizes[name][1] / 2 for name, (_, y) in above.items()), default=0) + pitch
    places = {}
    for name in names:
        if x and x + sizes[name][0] > room:
            x, y = 0.0, y + pitch
        places[name] = (left + x + sizes[name][0] / 2, y)
        x += sizes[name][0] + GAP[0]
    return places


def _grown(old: Layout, names: Sequence[str], arcs: Sequence[Arc]) -> Layout:
    """New nodes take free spots near their neighbors. A route holds unless one lands on it."""
    places = {name: old[name] for name in names if name in old}
    sizes = {name: box_size(wrapped(name)) for name in names}
    graph = nx.Graph(arcs)
    graph.add_nodes_from(names)
    joining = [name for name in names if name not in places]
    while waiting := [name for name in joining if name not in places]:
        name = max(waiting, key=lambda name: sum(other in places for other in graph[name]))
        near = [places[other] for other in graph[name] if other in places]
        places[name] = _free_spot(sizes[name], near, places, sizes)

    def is_clear(route: Route) -> bool:
        line = np.array(flattened(route))
        gaps = (abs(line - places[name]) - np.divide(sizes[name], 2) for name in joining)
        return all(gap.max(axis=1).min() > 4 for gap in gaps)

    routes = {arc: r for arc, r in old.routes.items() if {*arc} <= {*names} and r and is_clear(r)}
    return replace(at_places(places), routes=routes)


def _free_spot(
    size: Point, near: Sequence[Point], places: Places, sizes: Mapping[str, Point]
) -> Point:
    """On a spiral from the middle of `near`. Leaving the picture costs more than a longer edge."""
    centers, halves = np.array(list(places.values())), np.array([sizes[v] for v in places]) / 2
    anchors, own = np.array(near) if near else centers, np.divide(size, 2)
    low, high = (centers - halves).min(axis=0), (centers + halves).max(axis=0)
    turns = np.arange(SPOTS)
    radius = (math.dist(low, high) + 3 * size[0]) * np.sqrt(turns / SPOTS)
    angle = 2.4 * turns  # the golden angle spreads the points evenly
    spots = (anchors.mean(axis=0) + (radius * [np.cos(angle), np.sin(angle)]).T).round()
    spots = spots[(abs(spots[:, None] - centers) >= halves + own + GAP).any(axis=2).all(axis=1)]
    length = np.linalg.norm(spots[:, None] - anchors, axis=2).mean(axis=1)
    beyond = np.maximum(np.maximum(low - (spots - own), spots + own - high), 0).sum(axis=1)
    x, y = spots[np.argmin(length + 1.5 * beyond)]
    return float(x), float(y)


def flattened(route: Route) -> list[Point]:
    curves = len(route) // 3
    return [
        route[0],
        *(_cut(route, k / CURVE_STEPS)[-1] for k in range(1, curves * CURVE_STEPS + 1)),
    ]


def length_of(route: Route) -> float:
    return sum(math.dist(*pair) for pair in pairwise(flattened(route)))


def shortened(route: Route, by: float) -> Route:
    """Without the last `by` pixels."""
    far = [0.0, *accumulate(math.dist(*pair) for pair in pairwise(flattened(route)))]
    kept = max(far[-1] - by, 0.0)
    k = next((k for k in range(1, len(far)) if far[k] >= kept), len(far) - 1)
    return _cut(route, (k - (far[k] - kept) / (far[k] - far[k - 1] or 1)) / CURVE_STEPS)


def _cut(route: Route, where: float) -> Route:
    """The route up to `where`, counted in curves, by de Casteljau's construction."""
    whole = max(math.ceil(where) - 1, 0)
    share, points, firsts = where - whole, route[3 * whole : 3 * whole + 4], []
    while points:
        firsts.append(points[0])
        points = tuple(
            (x + share * (x2 - x), y + share * (y2 - y)) for (x, y), (x2, y2) in pairwise(points)
        )
    return (*route[: 3 * whole], *firsts)
