"""Fitting dot's rows to a pane.

Left alone, dot draws ALARM three times as wide as high and INSURANCE in thirteen rows, and labels
shrink to suit. So it is asked again with small changes, a node a row lower or an arc pointing up,
and the changes that make the labels larger are kept.
"""

from __future__ import annotations

import math
import random
from collections import defaultdict
from collections.abc import Sequence
from itertools import product

import numpy as np

from sll_ui.drawing.engines import Drawn, GraphvizEdge, Point, layered

TIGHT = (8.0, 22.0)  # between the boxes of a row, and between rows
ROOMY = (44.0, 68.0)
ARROW_ROOM = 32.0  # between rows: worth slightly smaller labels
CLOSE_ENOUGH = 1.06  # times the pane
MOST_TRIES, ORDERS = 120, 12
EFFORT = 9000  # tries, times the rows that the edges span, which is what takes dot its time
MOST_LINKS = 150  # with more, dot's first answer stands


def folded(sizes: Sequence[Point], arcs: Sequence[tuple[int, int]], pane: Point) -> Drawn:
    """There is a route for each arc, in its order and its direction."""
    best, is_sideways = _Best(sizes, arcs, pane), False
    if len(arcs) < MOST_LINKS:
        if pane[0] > 1.7 * pane[1] and best.shares(best.drawn)[1] > CLOSE_ENOUGH:
            sideways = _Best(_mirrored(sizes), arcs, pane[::-1])
            if is_sideways := max(sideways.shares(sideways.drawn)) < max(best.shares(best.drawn)):
                best = sideways
        best.improve(random.Random(0))
    places, found = best.drawn
    if is_sideways:
        places, found = list(_mirrored(places)), list(map(_mirrored, found))
    routes = {link[:2]: route for link, route in zip(best.links, found)}
    return Drawn(places, [routes.get((u, v)) or routes.get((v, u), ())[::-1] for u, v in arcs])


def _mirrored(points: Sequence[Point]) -> tuple[Point, ...]:
    return tuple((y, x) for x, y in points)


class _Best:
    """The best drawing so far, and the links that gave it."""

    def __init__(self, sizes: Sequence[Point], arcs: Sequence[tuple[int, int]], pane: Point):
        self.sizes, self.arcs, self.pane = sizes, arcs, pane
        self.links = [GraphvizEdge(*arc) for arc in arcs]
        self.drawn = layered(sizes, self.links, TIGHT)

    def improve(self, chance: random.Random) -> None:
        rows = _rows(self.drawn)
        tries = min(MOST_TRIES, EFFORT // sum(abs(rows[u] - rows[v]) for u, v in self.arcs))
        for _ in range(min(ORDERS, tries // 6)):  # dot's crossings depend on the order of its input
            if _crossings(self.drawn):
                self.consider(chance.sample(self.links, len(self.links)))
        for _ in range(tries):
            wide, high = self.shares(self.drawn)
            if max(wide, high) > CLOSE_ENOUGH:
                if wide > high:
                    self.consider(_narrower(self.sizes, self.links, self.drawn, chance))
                else:
                    self.consider(_lower(self.links, self.drawn, chance))
        self.tighten()
        self.spread()

    def consider(self, links: list[GraphvizEdge]) -> None:
        if links != self.links:
            drawn = layered(self.sizes, links, TIGHT)
            if self._cost(drawn) < self._cost(self.drawn):
                self.links, self.drawn = links, drawn

    def tighten(self) -> None:
        """Takes back the stretching that later changes have made needless."""
        for end, span in product((1, 0), (1, 2)):
            for node in sorted({link[end] for link in self.links if link.span > span}):
                self.consider(
                    [
                        k._replace(span=min(span, k.span)) if k[end] == node else k
                        for k in self.links
                    ]
                )

    def spread(self) -> None:
        """Widens the gaps, as far as that costs the labels next to nothing."""
        gaps = list(TIGHT)
        for axis in (1, 0):
            low, high, limit = TIGHT[axis], ROOMY[axis], max(0.8, *self.shares(self.drawn)) + 0.004
            for share in (1, 0.5, 0.5, 0.5, 0.5):
                gaps[axis] = low + share * (high - low)
                drawn = layered(self.sizes, self.links, (gaps[0], gaps[1]))
                is_cramped = axis == 1 and gaps[1] <= ARROW_ROOM
                if max(self.shares(drawn)) <= max(limit, CLOSE_ENOUGH * is_cramped):
                    low, self.drawn = gaps[axis], drawn
                else:
                    high = gaps[axis]
                if low == high:
                    break
            gaps[axis] = low

    def shares(self, drawn: Drawn) -> Point:
        """Of the pane's width and height."""
        centers, halves = np.array(drawn.places), np.array(self.sizes) / 2
        bends = np.array([point for route in drawn.routes for point in route[::3]]).reshape(-1, 2)
        wide, high = np.ptp(np.vstack([centers - halves, centers + halves, bends]), 0) / self.pane
        return float(wide), float(high)

    def _cost(self, drawn: Drawn) -> float:
        """In percent of the labels' size, which a crossing, an upward arc or length must buy."""
        excess, at = [max(0, math.log(share)) for share in self.shares(drawn)], drawn.places
        upward = sum(at[u][1] > at[v][1] for u, v in self.arcs)
        length = sum(math.dist(at[u], at[v]) for u, v in self.arcs)
        return 70 * max(excess) + 30 * sum(excess) + 0.7 * _crossings(drawn) + upward + length / 250


def _narrower(
    sizes: Sequence[Point], links: Sequence[GraphvizEdge], drawn: Drawn, chance: random.Random
) -> list[GraphvizEdge]:
    """A node of a full row moves away from its parents, or from its children."""
    filled = defaultdict[float, float](float)
    for (width, _), (_, y) in zip(sizes, drawn.places):
        filled[y] += width
    weights = [filled[y] ** 3 for _, y in drawn.places]
    [node], end = chance.choices(range(len(sizes)), weights), chance.randrange(2)
    own = [link for link in links if link[end] == node] or [k for k in links if node in k[:2]]
    if own and chance.random() < 0.25:
        return _turned(links, chance.choice(own))
    step = chance.choice((1, 1, 2, -1))
    return [k._replace(span=max(1, k.span + step)) if k in own else k for k in links]


def _lower(
    links: Sequence[GraphvizEdge], drawn: Drawn, chance: random.Random
) -> list[GraphvizEdge]:
    """A link that holds two rows apart is shortened, or turned around."""
    row_of = _rows(drawn)
    taut = [k for k in links if row_of[k.lower] - row_of[k.upper] <= k.span]
    link = chance.choice(taut or links)
    if link.span == 1:
        return _turned(links, link)
    return [k._replace(span=k.span - 1) if k == link else k for k in links]


def _rows(drawn: Drawn) -> list[int]:
    rows = {y: row for row, y in enumerate(sorted({y for _, y in drawn.places}))}
    return [rows[y] for _, y in drawn.places]


def _turned(links: Sequence[GraphvizEdge], link: GraphvizEdge) -> list[GraphvizEdge]:
    return [GraphvizEdge(k.lower, k.upper) if k == link else k for k in links]


def _crossings(drawn: Drawn) -> int:
    pieces = [(r[k], r[k + 3]) for r in drawn.routes for k in range(0, len(r) - 3, 3)]
    if not pieces:
        return 0
    start, stop = np.array(pieces).transpose(1, 2, 0)
    dx, dy = (stop - start)[:, :, None]
    sides = [dx * (y - start[1][:, None]) - dy * (x - start[0][:, None]) for x, y in (start, stop)]
    straddles = sides[0] * sides[1] < -1
    return int((straddles & straddles.T).sum()) // 2
