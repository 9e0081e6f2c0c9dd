"""The two networks as graphs: side by side, as one, or each against the truth."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import networkx as nx
import streamlit as st

from sll_engine.analysis import NetworkConfidence
from sll_engine.graphs import cpdag, shd
from sll_ui.compare.sides import Side
from sll_ui.compare.stories import Difference
from sll_ui.compare.subsets import row_count
from sll_ui.compare.walking import around, opening
from sll_ui.drawing.layout import Layout, arranged
from sll_ui.drawing.overlay import against_truth, overlay
from sll_ui.drawing.scene import Edge, Scene
from sll_ui.shell.confidence_panels import width_of
from sll_ui.shell.workspace import Workspace

PANE = 1.08  # the width of one of two graphs, for a height of 1. Every view has that layout.
MOST_SEATED = 5  # when more nodes than this join a picture, it is laid out anew
ONLY = ("first", "second")
NO_EDGES = (
    "No edge improves the score. The columns may be independent, or there may be too few rows to "
    "tell."
)


@dataclass(frozen=True)
class SceneView:
    name: str
    built: int = 0  # the side whose building is played
    as_dags: bool = False  # with every arrowhead
    nearby: bool = False  # only the surroundings of the targets, and the `walked`
    chosen: Sequence[str] = ()
    walked: Sequence[str] = ()


class _Arrangement(NamedTuple):
    name: str
    layout: Layout
    subject: object
    rows: int


@dataclass(frozen=True)
class ComparisonScenes:
    space: Workspace
    sides: Sequence[Side]
    differences: Sequence[Difference]
    view: SceneView
    errors: Sequence[Difference] | None = None  # while the view is against a true graph

    @cached_property
    def union(self) -> nx.Graph:
        return nx.compose(*(side.network.dag.to_undirected() for side in self.sides))

    @property
    def listed(self) -> Sequence[Difference]:
        return self.differences if self.errors is None else self.errors

    @cached_property
    def nodes(self) -> list[str]:
        if not self.view.nearby:
            return list(self.space.data.names)
        shown = opening(self.union, self.space.targets, weightiest(self.differences))
        shown |= {*self.view.walked, *self.view.chosen}
        return [name for name in self.space.data.names if name in shown]

    @cached_property
    def layout(self) -> tuple[str, Layout]:
        """Nodes stay put across views, as the rows shrink, and as the user walks out by a few.

        The name that comes with the layout lasts as long as they do, and so does what was dragged.
        """
        inside, rows = set(self.nodes), self.sides[0].rows
        arcs = [arc for side in self.sides for arc in side.network.dag.edges if inside >= set(arc)]
        subject = (self.space.edition, [side.choice for side in self.sides])
        old = st.session_state.get("compare layout")
        if (
            old
            and old.subject == subject
            and old.rows >= min(rows, row_count(self.space.data))
            and len(inside ^ set(old.layout)) <= MOST_SEATED
        ):
            new = old._replace(layout=arranged(self.nodes, arcs, PANE, keep=old.layout))
        else:
            layout = arranged(self.nodes, arcs, PANE)
            new = _Arrangement(str(hash(tuple(layout.items()))), layout, subject, rows)
        st.session_state["compare layout"] = new
        return new.name, new.layout

    def side_by_side(self, confidence: tuple[Side, NetworkConfidence] | None) -> list[Scene]:
        scenes, graphs, titles = [], self.graphs, [side.title for side in self.sides]
        for k, side in enumerate(self.sides):
            ghost, way = f"{ONLY[1 - k]}_ghost", -1 if k else 1
            edges = overlay(graphs[k], graphs[1 - k], titles[::way], (ONLY[k], ghost))
            edges = _quieted(edges, self.differences)
            legend = {
                f"edge:{ONLY[k]}": f"only in {side.title}",
                f"edge:{ghost}": f"only in {titles[1 - k]}",
            }
            if confidence is not None and confidence[0] is side:
                edges = _weighted(edges, confidence[1], ghost)
                legend["note"] = "wider: found in more resamples"
            scenes.append(self._scene(side.summary, edges, legend))
        return scenes

    def overlaid(self) -> list[Scene]:
        titles = [side.title for side in self.sides]
        legend = {f"edge:{role}": f"only in {title}" for role, title in zip(ONLY, titles)}
        legend["edge:turned"] = f"directed differently, shown as in {titles[0]}"
        edges = _quieted(overlay(self.graphs[0], self.graphs[1], titles), self.differences)
        return [
            self._scene(
                " and ".join(titles),
                edges,
                legend | {"edge:plain": "in both", "undirected": ""},
            )
        ]

    def against(self, truth: nx.DiGraph) -> list[Scene]:
        true_graph, scenes = truth if self.view.as_dags else cpdag(truth), []
        for k, (side, extra) in enumerate(zip(self.sides, ONLY)):
            own = side.judged(self.view.as_dags)
            title = f"{side.title} against the true graph · {shd(own, true_graph)} wrong"
            edges = against_truth(own, true_graph, side.title, extra)
            edges = _quieted(edges, (each for each in self.listed if each.side == k))
            scenes.append(self._scene(title, edges, {f"edge:{extra}": "extra"}))
        return scenes

    @property
    def graphs(self) -> list[nx.DiGraph]:
        return [s.network.dag if self.view.as_dags else s.network.cpdag for s in self.sides]

    def _scene(self, title: str, edges: Sequence[Edge], legend: Mapping[str, str]) -> Scene:
        targets, inside, (key, layout) = self.space.targets, set(self.nodes), self.layout
        beyond = {name: count for name in inside if (count := len(set(self.union[name]) - inside))}
        legend = {"undirected": "direction unknown", **legend}
        edges = [edge for edge in edges if {edge.source, edge.target} <= inside]
        has_turned = any(edge.role == "turned" for edge in edges)
        legend["edge:follows"] = "as a result" if has_turned else "directed differently"
        if beyond:
            legend["note"] = " · ".join(
                filter(None, [legend.get("note"), "+2: click for two more"])
            )
        return Scene(
            key,
            {name: "target" if name in targets else "plain" for name in self.nodes},
            edges,
            layout,
            title,
            legend,
            marks={name: f"+{count}" for name, count in beyond.items()},
            focus=around(self.union, targets),
            empty="" if self.union.size() else NO_EDGES,
            notes=self.space.data.descriptions,
            chosen=self.view.chosen,
        )


def weightiest(differences: Sequence[Difference]) -> list[tuple[str, str]]:
    """The ends of each, causes before what follows from them."""
    ranked = sorted(differences, key=lambda d: (bool(d.follows), -abs(d.worth or 0)))
    return [each.ends for each in ranked]


def _quieted(edges: Sequence[Edge], differences: Iterable[Difference]) -> list[Edge]:
    """A direction that merely follows from another difference is drawn lightly."""
    following = {each.pair for each in differences if each.follows}
    return [replace(e, role="follows") if {e.source, e.target} in following else e for e in edges]


def _weighted(edges: Sequence[Edge], confidence: NetworkConfidence, ghost: str) -> list[Edge]:
    shares = {frozenset(edge[:2]): edge.share for edge in confidence.edges}
    found = (shares.get(frozenset((edge.source, edge.target)), 0.0) for edge in edges)
    return [
        replace(
            edge,
            weight=None if edge.role == ghost else width_of(share),
            note="\n".join(filter(None, [edge.note, f"in {share:.0%} of resamples"])),
        )
        for edge, share in zip(edges, found)
    ]
