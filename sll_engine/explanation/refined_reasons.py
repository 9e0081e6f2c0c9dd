"""Why SLL+R has a column in a target's blanket, or has not, and by what margin."""

from __future__ import annotations

from collections.abc import Set
from typing import NamedTuple

import networkx as nx
import numpy as np

from sll_engine.refined.blanket import LocalNetwork
from sll_engine.refined.network import SearchContext
from sll_engine.wording import listed

MOST_NAMED = 4
# Evidence grows as the square of an estimate, so this much goes when the estimate is halved.
EVIDENCE_LOST = 0.75
LEAST_PENALTY = 2.0  # nats that a margin is below the evidence


class Reason(NamedTuple):
    sentence: str
    margin: float
    explained_by: tuple[str, ...] = ()


def reason_for(context: SearchContext, local: LocalNetwork, other: int) -> Reason:
    reasons = _Reasons(context, local, other)
    return reasons.of_member() if other in local.members else reasons.of_outsider()


class _Reasons:
    def __init__(self, context: SearchContext, local: LocalNetwork, other: int) -> None:
        self._context, self._local, self._other = context, local, other
        self._name, self._target = context.names[other], context.names[local.target]

    def of_member(self) -> Reason:
        local, v, name, target = self._local, self._other, self._name, self._target
        selection = local.selection
        if v in local.spouses:
            sentence = (
                f"{name} is a spouse of {target}: in the network that fits best they have no "
                f"edge, but both point to {self._names(local.spouses[v])}. Once such a shared "
                "child is known, one says something about the other."
            )
        elif selection and v in selection.missingness:
            news = f"it was selected since whether it is blank says something about {target}"
            sentence = f"{name} is a neighbor of {target}: {news}."
        elif selection and v in selection.interactions:
            partner = self._context.names[selection.interactions[v].partner]
            news = f"it was selected for its interaction with {partner}"
            sentence = f"{name} is a neighbor of {target}: {news}."
        elif len(local.members) == 1:
            news = "it was selected, and no other column adds enough to it"
            sentence = f"{name} is a neighbor of {target}: {news}."
        else:
            news = f"in these rows it adds to what the other members say about {target}"
            sentence = f"{name} is a neighbor of {target}: {news}."
        if (margin := self._margin()) <= 0:
            sentence += " It is a close call: its gain alone is less than the penalty for an edge."
        return Reason(sentence, margin)

    def of_outsider(self) -> Reason:
        margin = self._margin()
        opening = f"{self._name} is not in the blanket of {self._target}."
        separators = self._separators()
        if separators:
            known = f"{self._names(separators)} {'is' if len(separators) == 1 else 'are'} known"
            cause = f"Once {known}, it adds too little to be selected."
        else:
            cause = (
                "What it adds to the members falls short of the penalty for one more, which does "
                "not show that it has no link."
            )
        if margin > 0:
            cause = (
                "It would add to the score, but the search did not keep it, so this is not sure."
            )
        names = tuple(sorted(self._context.names[v] for v in separators))
        return Reason(f"{opening} {cause}", margin, names)

    def _margin(self) -> float:
        """What the column gains the blanket, less its penalty."""
        local, v, t = self._local, self._other, self._local.target
        selection = local.selection
        if selection and (v in selection.members) == (v in local.members):
            return selection.margin(v)
        if v in local.spouses:
            return max(min(self._arc(v, c), self._arc(t, c)) for c in local.spouses[v])
        if v in local.neighbors:
            return self._arc(v, t) if v in local.dag[t] else self._arc(t, v)
        # It could have come in as a parent, as a child, or as a child's parent.
        dag = nx.DiGraph({child: list(parents) for child, parents in local.dag.items()}).reverse()
        arcs = [(v, t), (t, v), *((v, child) for child in dag.succ[t])] if v in dag else [(v, t)]
        free = [(a, b) for a, b in arcs if a not in dag or not nx.has_path(dag, b, a)]
        return max(self._arc(a, b) for a, b in free)

    def _arc(self, parent: int, child: int) -> float:
        context, rest = self._context, sorted(self._local.dag[child] - {parent})
        if len(rest) >= context.model.most_parents:  # no room, so beside the others but one
            return min(self._gain(parent, child, set(rest) - {u}) for u in rest)
        scores = context.model.family_scores(
            child, rest, [parent], set(rest), "weigh", context.progress
        )
        return float(scores[1] - scores[0]) - context.arc_penalty

    def _gain(self, parent: int, child: int, given: Set[int]) -> float:
        context = self._context
        return (
            float(context.model.gains(child, given, np.array([parent]), context.progress)[0])
            - context.arc_penalty
        )

    def _margin_given(self, given: Set[int]) -> float:
        if (selection := self._local.selection) is not None:
            return selection.margin_given(self._other, given)
        return self._gain(self._other, self._local.target, given)

    def _separators(self) -> set[int]:
        """A few members that explain the link away, none of which can be spared.

        Where some gain is left whatever is known, they are the ones that leave about the least.
        """
        chosen, left = list[int](), self._context.by_name(self._local.members)
        margins = [self._margin_given(set())]
        while margins[-1] > 0 and left:
            given = {v: self._margin_given({*chosen, v}) for v in left}
            chosen.append(min(given, key=given.__getitem__))
            left.remove(chosen[-1])
            margins.append(given[chosen[-1]])
        least = min(margins)
        if margins[0] - least < EVIDENCE_LOST * (margins[0] + LEAST_PENALTY):
            return set()  # it was a narrow miss, and no member accounts for it
        enough = 0 if least <= 0 else least + (margins[0] - least) / 20
        kept = set(chosen[: next(k for k, margin in enumerate(margins) if margin <= enough)])
        for v in self._context.by_name(kept):
            if self._margin_given(kept - {v}) <= enough:
                kept.remove(v)
        return kept

    def _names(self, columns: Set[int]) -> str:
        return listed({self._context.names[v] for v in columns}, MOST_NAMED, rest="other members")
