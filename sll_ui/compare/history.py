"""What one method did with one pair of variables, read off its recorded steps."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Literal, NamedTuple

from sll_engine.results import (
    BuildStep,
    EdgeDecision,
    Move,
    Network,
    Orientation,
    Support,
    VStructureDecision,
)
from sll_ui.compare.causes import directed_as, other_parents
from sll_ui.drawing.labels import score_text
from sll_ui.player.build_film import DIRECTED, SKIPPED, support_clause

_VERBS = {"add": "added", "remove": "removed", "reverse": "reversed"}


class Account(NamedTuple):
    """`step` is the place of the deciding step in `Network.steps`. `gist` fits in a list's row.

    `cause` is the kind of reason for an arrowhead that the sentence already gives.
    """

    sentence: str
    step: int | None = None
    gist: str = ""
    cause: Literal["v-structure", "rule"] | None = None


class History:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.candidates: dict[str, set[str]] = defaultdict(set)  # empty for a method without any
        self._steps: dict[frozenset[str], list[tuple[int, BuildStep]]] = defaultdict(list)
        for at, step in enumerate(network.steps):
            for pair in _pairs_of(step):
                self._steps[frozenset(pair)].append((at, step))
            if isinstance(step, EdgeDecision):
                self.candidates[step.first] |= {step.second} if step.first_lists_second else set()
                self.candidates[step.second] |= {step.first} if step.second_lists_first else set()

    def absence(self, u: str, v: str) -> Account:
        """Why the network has no edge between the two."""
        if moves := self._moves(u, v):
            return moves._replace(gist="the search took it out again")
        for at, step in self._steps[frozenset((u, v))]:
            if isinstance(step, Support):
                return Account(
                    f"It is {support_clause(step)}.", at, f"{step.probability:.0%} probable"
                )
            if isinstance(step, EdgeDecision):
                return _decision(step, at)
        if self.network.method == "sll+r":
            return Account(
                "It was never proposed, or is under 5% probable.", None, "improbable to SLL+R"
            )
        if self.candidates:
            return Account("Neither end chose the other.", None, "neither end chose the other")
        return Account(
            "Its search gained nothing by adding it.", None, "no gain to the other search"
        )

    def presence(self, u: str, v: str) -> Account:
        """How the edge came in."""
        if moves := self._moves(u, v):
            return moves
        for at, step in self._steps[frozenset((u, v))]:
            if isinstance(step, Support):
                directing = self._directing(u, v).sentence
                return Account(f"It is {support_clause(step)}. {directing}", at)
            if isinstance(step, EdgeDecision):
                return Account(f"The AND rule keeps it. {self._directing(u, v).sentence}", at)
        return Account("Its search added it, and keeps no record of when.")

    def direction(self, u: str, v: str) -> Account:
        """What directed the edge, and whether its arrowhead is one that the data supports."""
        told = self._moves(u, v) or self._directing(u, v)
        arc = directed_as(self.network.cpdag, frozenset((u, v)))
        if arc is None:
            status = "The other direction fits as well, so it has no arrowhead."
        elif others := other_parents(self.network.cpdag, *arc):
            shape = f"the v-structure {arc[0]} → {arc[1]} ← {others[0]}"
            status = "" if told.cause == "v-structure" else f"It is part of {shape}."
        else:
            status = "" if told.cause == "rule" else "The edges around it leave it no other way."
        return Account(f"{told.sentence} {status}".strip(), told.step)

    def _moves(self, u: str, v: str) -> Account | None:
        steps = self._steps[frozenset((u, v))]
        moves = [(at, step) for at, step in steps if isinstance(step, Move) and step.kept]
        if not moves:
            return None
        clauses = (
            f"{_VERBS[move.kind]} {'it' if k else f'{move.parent} → {move.child}'} "
            f"({score_text(move.gain, signed=True)})"
            for k, (_, move) in enumerate(moves[-3:])
        )
        return Account(f"The greedy search {', then '.join(clauses)}.", moves[-1][0])

    def _directing(self, u: str, v: str) -> Account:
        skipped = Account("")
        for at, step in self._steps[frozenset((u, v))]:
            if isinstance(step, VStructureDecision):
                shape = f"The v-structure {step.first} → {step.child} ← {step.second}"
                if step.outcome == "placed":
                    return Account(f"{shape} directed it.", at, cause="v-structure")
                skipped = Account(f"{shape} was skipped: {SKIPPED[step.outcome]}. ", at)
            elif isinstance(step, Orientation):
                arc = f"{step.parent} → {step.child}"
                if step.reason == "scored":
                    return Account(f"The best-scoring DAG on the kept edges has {arc}.", at)
                # A skipped v-structure is why the edge was still open, so that is the step to see.
                moment = at if skipped.step is None else skipped.step
                if step.reason == "free":
                    return Account(f"{skipped.sentence}No v-structure directed it.", moment)
                sentence = f"{skipped.sentence}It became {arc}: {DIRECTED[step.reason]}."
                return Account(sentence, moment, cause="rule")
        return Account("")


def _decision(step: EdgeDecision, at: int) -> Account:
    if step.kept:
        sentence = "The greedy search was allowed this edge, but gained nothing by it."
        return Account(sentence, at, "allowed, but no gain to the greedy search")
    if step.first_lists_second and step.second_lists_first:
        return Account(
            "Prior knowledge leaves it no direction.", at, "ruled out by prior knowledge"
        )
    return Account("The AND rule drops it.", at, "only one end chose the other")


def _pairs_of(step: BuildStep) -> Sequence[tuple[str, str]]:
    if isinstance(step, VStructureDecision):
        return [(step.first, step.child), (step.second, step.child)]
    if isinstance(step, EdgeDecision | Support):
        return [(step.first, step.second)]
    return [(step.parent, step.child)]
