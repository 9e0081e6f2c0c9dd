"""A blanket with its neighbors told apart: parents, children, and those the data cannot direct."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from sll_engine.knowledge import Knowledge
from sll_engine.learner import SLL, engine_of
from sll_engine.results import Blanket
from sll_engine.tables.dataset import Dataset


@dataclass(frozen=True)
class Surroundings:
    """A blanket, and those of its neighbors whose edge points into the target or out of it."""

    blanket: Blanket
    parents: frozenset[str]
    children: frozenset[str]

    def role(self, name: str) -> str:
        """One of "spouse", "parent" and "child", or "neighbor" where the edge has no direction."""
        if name in self.blanket.spouses:
            return "spouse"
        if name in self.parents:
            return "parent"
        return "child" if name in self.children else "neighbor"

    def as_known(self, known: Knowledge) -> Surroundings:
        """With no direction but those that prior knowledge gives, by ruling out the other one.

        A spouse rests on fitted directions too, so each member becomes a neighbor, as it is in
        the moral graph.
        """
        target, members = self.blanket.target, self.blanket.members
        parents = frozenset(name for name in members if known.why_forbidden(target, name))
        children = frozenset(name for name in members if known.why_forbidden(name, target))
        moral = replace(self.blanket, neighbors=members, spouses=frozenset(), shared_children={})
        return Surroundings(moral, parents - children, children - parents)


def local_surroundings(sll: SLL, target: str, *, method: str = "sll") -> Surroundings:
    """From the v-structures at the target and its neighbors, and what follows from those alone.

    A direction that only a distant v-structure implies is left open, and so is a disputed one.
    """
    if method == "sll+r":
        context, local = engine_of(sll).refined(target)
        sides = (frozenset(context.names[v] for v in side) for side in local.directions(context))
        return Surroundings(local.blanket(context.names), *sides)
    blanket, known = sll.markov_blanket(target), sll.settings.knowledge
    neighbors = blanket.neighbors
    children = neighbors & frozenset().union(*blanket.shared_children.values())
    parents = frozenset(
        parent
        for u in neighbors
        for other, shared in sll.potential_spouses(u).items()
        if target in shared and other in neighbors
        for parent in (u, other)
    )
    parents, children = parents - children, children - parents
    must_leave = {u for u in neighbors if known.why_forbidden(u, target)}
    must_enter = {u for u in neighbors if known.why_forbidden(target, u)}
    parents = (parents - must_leave) | must_enter
    children = (children - must_enter) | must_leave
    # As a parent, such a neighbor would have made a v-structure with the parent not linked to it.
    implied = {u for u in neighbors - parents if parents - sll.neighbors(u)}
    return Surroundings(blanket, parents, children | implied)


def early_surroundings(sll: SLL, target: str) -> Surroundings:
    """What Algorithms 1-3 find. Algorithm 4 can only add spouses, and may take far longer."""
    neighbors, shared = sll.neighbors(target), sll.potential_spouses(target)
    removed = sll.potential_neighbors(target) - neighbors
    blanket = Blanket(target, neighbors, frozenset(shared), shared, removed)
    return Surroundings(blanket, frozenset(), neighbors & frozenset().union(*shared.values()))


def joint_counts(
    data: Dataset, names: list[str], most_states: int
) -> tuple[list[list[str]], NDArray[np.float64]]:
    """Each variable's states, and the weighted rows in each combination. Rare states are pooled."""
    labels, cells = [], np.zeros(data.n_rows, np.int64)
    for k in map(data.index, names):
        states, codes = list(data.states[k]), data.codes[k]
        if len(states) > most_states:
            totals = np.bincount(codes, data.weights, len(states))
            kept = np.sort(np.argsort(-totals, kind="stable")[: most_states - 1])
            recode = np.full(len(states), len(kept))
            recode[kept] = range(len(kept))
            states, codes = (
                [*(states[s] for s in kept), f"({len(states) - len(kept)} others)"],
                recode[codes],
            )
        labels.append(states)
        cells = cells * len(states) + codes
    shape = [len(states) for states in labels]
    counts = np.bincount(cells, data.weights, int(np.prod(shape)))
    return labels, counts.reshape(shape).astype(float)
