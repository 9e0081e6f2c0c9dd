"""Questions on unseen networks that several lessons, and the final test, ask."""

from __future__ import annotations

import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, compress
from typing import Literal

import networkx as nx

from sll_engine.analysis import Examiner, deal, dependence, look_of
from sll_engine.data import KnownNetwork
from sll_engine.tables import Dataset
from sll_engine.trace import Call
from sll_ui.drawing.scene import Scene
from sll_ui.learn.networks import learner, on_unseen
from sll_ui.learn.pages import Page, Part, State, bars, network_scene, spelled, switches, table
from sll_ui.learn.steps import LEGEND, z_roles
from sll_ui.player.packed_evidence import Packed, packed_finding

ROWS = 5000
NEW = "A new network."
OUTCOMES = ("stays", "is dropped")
Held = tuple[str, ...]
Relation = Literal[
    "edge",
    "edge and child",  # they share a child too, and are still no spouses
    "explained",  # they go together through a chain or a fork alone
    "spouse",
    "masked spouse",  # a chain or fork joins them too, so that their bars differ alone
]
_BY_PATHS = {
    1: "This time, judge by the true graph. The candidate is dropped if all its paths to the "
    "target can be blocked at once, holding fixed nothing or only variables in Z.",
    3: "This time, judge by the true graph. The candidate stays if it shares a child with the "
    "target, and both that child and whatever blocks their other paths are in Z.",
}


@dataclass(frozen=True)
class PlainCase:
    """A pair in a sample whose bars are plain to read, whichever of `others` are held fixed.

    `level` has the sets that make the bars level, smallest first. `has_edge` and `children`, those
    that the pair shares without an edge, are read from the best DAG on all of these variables.
    """

    data: Dataset
    target: str
    other: str
    others: Held
    level: Sequence[Held]
    has_edge: bool
    children: Held

    def page(self, title: str, text: Sequence[str], parts: Sequence[Part]) -> Page:
        def react(*on: int) -> State:
            held = list(compress(self.others, on))
            return State("", [bars(self.data, self.target, self.other, held)])

        hint = "Choose what to hold fixed, and look at the bars before you answer."
        return Page(title, [*text, hint], controls=switches(self.others), react=react, parts=parts)

    def as_neighbor(self, prompt: str, options: Sequence[str] = OUTCOMES) -> Part:
        if self.has_edge:
            return Part(prompt, options, 0, "The bars differ whatever is held fixed: an edge.")
        return Part(prompt, options, 1, f"{self._level_with()}: no edge.")

    def as_spouse(self, prompt: str) -> Part:
        if self.children:
            mark = f"Add {self.children[0]}, and they differ: a shared child."
            return Part(prompt, OUTCOMES, 0, f"{self._level_with()}. {mark}")
        if self.has_edge:
            return Part(
                prompt, OUTCOMES, 1, "Never level: they get an edge, and spouses have none."
            )
        reason = "Holding more fixed never makes level bars differ: no shared child."
        return Part(prompt, OUTCOMES, 1, reason)

    def introduction(self) -> str:
        return (
            f"{NEW} The target is **{self.target}**, and the candidate is **{self.other}**. "
            f"Z also holds {spelled(self.others)}."
        )

    def _level_with(self) -> str:
        return f"With {spelled(self.level[0])} held fixed the bars are level"


def plain_case(
    chance: random.Random, relation: Relation, others: int = 2, blockers: list[int] | None = None
) -> PlainCase:
    """One in which the true graph, the bars and the score all tell the same story.

    `blockers` are the positions of just those others that, held fixed alone, leave level bars.
    """

    def attempt(network: KnownNetwork) -> PlainCase | None:
        target, other, *unsorted = chance.sample(network.names, 2 + others)
        dag, rest = network.dag, tuple(sorted(unsorted))
        sets = [held for size in range(others + 1) for held in combinations(rest, size)]
        level = [held for held in sets if nx.is_d_separator(dag, target, other, set(held))]
        if _relation(dag, target, other, rest, level) != relation:
            return None
        if blockers is not None and blockers != [k for k, v in enumerate(rest) if (v,) in level]:
            return None
        data = network.sample(ROWS, chance.randrange(1000))
        for held in sets:
            picture = dependence(data, target, other, [held])
            if look_of(picture.views[0], picture) != ("level" if held in level else "apart"):
                return None
        best = nx.DiGraph(list(learner(data).optimal_network([target, other, *rest]).arcs))
        has_edge = best.has_edge(target, other) or best.has_edge(other, target)
        children = () if has_edge else _shared_children(best, target, other, rest)
        true_children = _shared_children(dag, target, other, rest) if level else ()
        if has_edge == bool(level) or children != true_children:
            return None
        return PlainCase(data, target, other, rest, level, has_edge, children)

    return on_unseen(chance, attempt, size=5)


def paths_question(chance: random.Random, algorithm: int) -> Page:
    """About a real call. Either outcome is as likely as the other."""
    kept = chance.random() < 0.5

    def attempt(network: KnownNetwork) -> Page | None:
        sll = learner(network.sample(ROWS, chance.randrange(1000)))
        for question in deal(Examiner(sll, network.dag), sll.trace(network.names).calls, "paths"):
            call, finding = question.call, question.parts[0]
            if (call.algorithm, finding.evidence.kept) == (algorithm, kept) and len(call.nodes) > 2:
                sought = "neighbors" if algorithm == 1 else "spouses"
                text = (
                    f"{NEW} Algorithm {algorithm} is looking for the {sought} of "
                    f"**{call.target}**, and tries **{call.candidate}**. "
                    f"Z holds {spelled(call.nodes)}."
                )
                found = packed_finding(call, finding)
                part = Part(f"**{call.candidate}**", OUTCOMES, 0 if kept else 1, finding=found)
                scene = call_scene(network, call)
                return Page(
                    "Your turn: the paths", [text, _BY_PATHS[algorithm]], scene, parts=[part]
                )
        return None

    return on_unseen(chance, attempt)


def call_scene(network: KnownNetwork, call: Call) -> Scene:
    return network_scene(network.dag, "The true graph", z_roles(call, network.names), legend=LEGEND)


def lists_table(title: str, symbol: str, lists: Mapping[str, frozenset[str]]) -> Packed:
    rows = [(f"{symbol}({name})", spelled(own, "(empty)")) for name, own in lists.items()]
    return table(title, ["List", "Members"], rows)


def _relation(
    dag: nx.DiGraph, target: str, other: str, rest: Held, level: Sequence[Held]
) -> Relation | None:
    children = _shared_children(dag, target, other, rest)
    if dag.has_edge(target, other) or dag.has_edge(other, target):
        return "edge and child" if children else "edge"
    if not level:
        return None
    if children:
        return "spouse" if () in level else "masked spouse"
    # Another collider would make level bars differ again, which looks like a shared child.
    return "explained" if () not in level and rest in level else None


def _shared_children(dag: nx.DiGraph, target: str, other: str, among: Held) -> Held:
    return tuple(c for c in among if dag.has_edge(target, c) and dag.has_edge(other, c))
