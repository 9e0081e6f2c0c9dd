"""The building of a network, from its recorded steps, as a film for the player."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import groupby
from typing import Any

from sll_engine.methods import NETWORK_METHODS
from sll_engine.results import (
    BuildStep,
    EdgeDecision,
    Move,
    Network,
    Orientation,
    Support,
    VStructureDecision,
)
from sll_ui.drawing.labels import score_text
from sll_ui.drawing.layout import Places
from sll_ui.drawing.scene import Edge, Scene, edges_of, node_id
from sll_ui.player.pseudocode import PSEUDOCODE

SKIPPED = {
    "conflict": "an earlier v-structure points one of its edges the other way",
    "cycle": "it would close a cycle",
    "not in skeleton": "one of its edges is not in the skeleton",
    "forbidden": "prior knowledge rules out one of its two directions",
}
DIRECTED = {
    "knowledge": "prior knowledge allows no other direction",
    "compelled": "the other direction would close a cycle or add a v-structure",
    "free": "either direction fits the data, so this one is simply chosen",
    "scored": "this is its direction in the best-scoring DAG on the kept edges",
    "forced": "no direction avoids a new v-structure, since the local results disagree",
}
_PHASES = {
    EdgeDecision: "Skeleton",
    Support: "Edges, likeliest first",
    VStructureDecision: "V-structures",
    Orientation: "Directions",
    Move: "Greedy search",
}
Step = dict[str, Any]


def build_film(
    network: Network, places: Places, targets: Sequence[str] = (), key: str = "build"
) -> dict[str, Any]:
    """Every step is told, but only the variables in `places` are drawn. `key` is the scene's."""
    searches = network.method not in ("sll+c", "sll+r")
    teller = _Teller(searches, places)
    phases = [("Start", [teller.opening(network)])]
    for kind, steps in groupby(network.steps, type):
        phases.append((_PHASES[kind], [teller.tell(step) for step in steps]))
    phases.append(("The final DAG", [teller.ending(network)]))
    outline, told = list[Step](), list[Step]()
    for label, phase in phases:
        row = {"id": len(outline), "parent": None, "label": label, "start": len(told)}
        told += phase
        outline.append(row | {"stop": len(told), "badge": len(phase) if len(phase) > 1 else ""})
    roles = {name: "target" if name in targets else "plain" for name in places}
    legend = {"undirected": "", "edge:faded": "allowed"}
    if len(places) < len(network.dag):
        legend["note"] = f"{len(places)} of {len(network.dag)} variables drawn"
    title = f"Building {NETWORK_METHODS[network.method]}"
    return {
        "kind": "build",
        "algorithm": network.method if network.method in PSEUDOCODE else "search",
        "code": PSEUDOCODE,
        "scene": Scene(key, roles, [], places, title, legend, focus=targets).payload(),
        "steps": told,
        "outline": outline,
        "curve": _curve(network.steps),
    }


def listing(step: EdgeDecision) -> str:
    """Who found whom in the local search."""
    if step.first_lists_second and step.second_lists_first:
        return f"{step.first} and {step.second} list each other"
    finder, found = (step.first, step.second)[:: 1 if step.first_lists_second else -1]
    return f"{finder} lists {found}, but {found} does not list {finder}"


def support_clause(step: Support) -> str:
    share = f"{step.probability:.0%} probable"
    if step.probable and not step.kept:
        return f"{share}, but left out at the last checks"
    return f"{share}, and so {'kept' if step.kept else 'left out'}"


def _curve(steps: Sequence[BuildStep]) -> dict[str, Any] | None:
    moves = [step for step in steps if isinstance(step, Move)]
    if not moves:
        return None
    scores = [moves[0].score - moves[0].gain, *(move.score for move in moves)]
    return {"start": steps.index(moves[0]), "scores": scores}


class _Teller:
    """Turns each step into a sentence and a change to the picture."""

    def __init__(self, searches: bool, drawn: Collection[str]) -> None:
        self._drawn = drawn
        self._searches = searches
        self._allowed: set[frozenset[str]] = set()
        self._placed: dict[tuple[str, str], str] = {}  # the v-structure that directed each edge
        self._touched: set[tuple[str, str]] = set()

    def opening(self, network: Network) -> Step:
        text = "The search starts with no edges."
        if any(isinstance(step, EdgeDecision) for step in network.steps):
            text = (
                "Each variable has found its own list of potential neighbors. Next, the lists "
                "are joined into one skeleton."
            )
        elif network.method == "sll+r":
            text = "Local learning has proposed edges. Next, each is weighed over many networks."
        return self._step(text, [2])

    def ending(self, network: Network) -> Step:
        cleared = [Edge(u, v, False, "") for u, v in sorted(self._touched)]
        kind = "the best DAG that the search met" if self._searches else "a DAG on every variable"
        score = score_text(network.score)
        text = f"The answer is {kind}: {network.dag.size()} edges, score {score}."
        return self._step(text, [6, 21], [*cleared, *edges_of(network.dag)], notable=True)

    def tell(self, step: BuildStep) -> Step:
        if isinstance(step, EdgeDecision):
            return self._edge(step)
        if isinstance(step, VStructureDecision):
            return self._v_structure(step)
        if isinstance(step, Support):
            return self._support(step)
        if isinstance(step, Move):
            return self._move(step)
        text = f"{step.parent} → {step.child}: {DIRECTED[step.reason]}."
        edges = [Edge(step.parent, step.child)]
        return self._step(text, [5, 20], edges, _current(edges), step.reason == "forced")

    def _edge(self, step: EdgeDecision) -> Step:
        mutual = step.first_lists_second and step.second_lists_first
        edge = Edge(step.first, step.second, False, "faded" if self._searches else "plain")
        if not step.kept:
            cause = (
                "Prior knowledge leaves it no direction" if mutual else "The AND rule needs both"
            )
            text = f"{listing(step)}. {cause}, so the edge is left out."
            return self._step(
                text, [4], [], [Edge(step.first, step.second, False, "refused")], True
            )
        self._allowed.add(frozenset((step.first, step.second)))
        outcome = (
            "the search may use this edge" if self._searches else "the edge is in the skeleton"
        )
        text = (
            f"{listing(step)}{', so' if mutual else '. One is enough for the OR rule, so'} "
            f"{outcome}."
        )
        return self._step(text, [4], [edge], _current([edge]), not mutual)

    def _support(self, step: Support) -> Step:
        edges = [Edge(step.first, step.second, False)]
        text = f"The edge {step.first} — {step.second} is {support_clause(step)}."
        if step.kept:
            return self._step(text, [4], edges, _current(edges))
        return self._step(text, [4], [], _current(edges, "refused"), True)

    def _v_structure(self, step: VStructureDecision) -> Step:
        shape = f"{step.first} → {step.child} ← {step.second}"
        edges = [Edge(parent, step.child, True, "collider") for parent in (step.first, step.second)]
        if step.outcome != "placed":
            text = f"The v-structure {shape} is skipped: {SKIPPED[step.outcome]}."
            rivals = (self._placed.get((edge.target, edge.source)) for edge in edges)
            if step.outcome == "conflict" and (rival := next(filter(None, rivals), None)):
                text += f" That one is {rival}."
            return self._step(text, [13], [], _current(edges, "refused"), True)
        for edge in edges:
            self._placed.setdefault((edge.source, edge.target), shape)
        text = f"{step.first} found the spouse {step.second}, so both edges are directed: {shape}."
        return self._step(text, [13, 15], edges, _current(edges), True)

    def _move(self, move: Move) -> Step:
        u, v = (move.child, move.parent) if move.kind == "reverse" else (move.parent, move.child)
        edge = shown = Edge(u, v)
        if move.kind == "remove":
            edge = Edge(u, v, False, "faded" if frozenset((u, v)) in self._allowed else "")
        effect = "The score stays the same."
        if abs(move.gain) >= 0.005:
            effect = f"The score {'rises' if move.gain > 0 else 'falls'} by {abs(move.gain):,.2f}."
        text = f"{move.kind.capitalize()} {move.parent} → {move.child}. {effect}"
        if not move.kept:
            text += " The search is looking past its best DAG; this move will not be kept."
        role = "refused" if move.kind == "remove" else "current"
        return self._step(
            text, [5], [edge], _current([shown], role), move.kept and move.kind != "add"
        )

    def _step(
        self,
        sentence: str,
        lines: list[int],
        sets: Sequence[Edge] = (),
        shows: Sequence[Edge] = (),
        notable: bool = False,
    ) -> Step:
        self._touched.update((edge.source, edge.target) for edge in sets)
        lasting, passing = (
            [
                [node_id(e.source), node_id(e.target), e.directed, e.role]
                for e in edges
                if e.source in self._drawn and e.target in self._drawn
            ]
            for edges in (sets, shows)
        )
        return {
            "sentence": sentence,
            "lines": lines,
            "sets": lasting,
            "shows": passing,
            "notable": notable,
        }


def _current(edges: Sequence[Edge], role: str = "current") -> list[Edge]:
    return [Edge(edge.source, edge.target, edge.directed, role) for edge in edges]
