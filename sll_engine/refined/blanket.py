"""One target's blanket by SLL+R: by selection, or under counts from a network around it."""

from __future__ import annotations

from collections.abc import Sequence, Set
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from sll_engine.graphs.pdag import Dag, equivalence_class
from sll_engine.refined import tuning
from sll_engine.refined.mixed_model import MixedModel
from sll_engine.refined.network import SearchContext, refined_dag
from sll_engine.refined.selection import Selection
from sll_engine.results import Blanket
from sll_engine.runs.trace_building import named


@dataclass(frozen=True)
class LocalNetwork:
    """`dag` covers the target's surroundings. `spouses` has the children shared with each."""

    target: int
    dag: Dag
    neighbors: frozenset[int]
    spouses: dict[int, frozenset[int]]
    selection: Selection | None

    @property
    def members(self) -> frozenset[int]:
        return self.neighbors.union(self.spouses)

    def blanket(self, names: Sequence[str]) -> Blanket:
        shared = {names[s]: named(children, names) for s, children in self.spouses.items()}
        return Blanket(names[self.target], named(self.neighbors, names), frozenset(shared), shared)

    def directions(self, context: SearchContext) -> tuple[frozenset[int], frozenset[int]]:
        """The neighbors that the data or prior knowledge show to be parents, and children."""
        graph, t, allows = equivalence_class(self.dag), self.target, context.constraints.allows
        parents = graph.parents[t] | {v for v in self.neighbors if not allows(t, v)}
        children = graph.children[t] | {v for v in self.neighbors if not allows(v, t)}
        return self.neighbors & parents, self.neighbors & children


def local_network(context: SearchContext, target: int) -> LocalNetwork:
    """The blanket, with each member's role."""
    context.progress.start("Finding the surroundings")
    if isinstance(context.model, MixedModel):
        return _with_roles(context, target, Selection(context, context.model, target))
    dag = _NearbyColumns(context, target).network()
    return LocalNetwork(target, dag, *_blanket_in(dag, target), None)


def blanket_members(context: SearchContext, target: int) -> frozenset[int]:
    """The members of `local_network`, without a network where that could only give their roles."""
    if not isinstance(context.model, MixedModel):
        return local_network(context, target).members
    selection = Selection(context, context.model, target)
    if _spouses_by_knowledge(context, target, selection.members):
        return _with_roles(context, target, selection).members
    return selection.members


def _with_roles(context: SearchContext, target: int, selection: Selection) -> LocalNetwork:
    """The selected members, in the roles that a network on them and the target gives."""
    members = selection.members
    possible = members | _spouses_by_knowledge(context, target, members)
    if possible == members:  # they have passed the checks on the rows
        context = replace(context, recipe=replace(context.recipe, confirms=False))
    dag = refined_dag(context, {target, *possible}, target)[0]
    shared = {s: children & members for s, children in _blanket_in(dag, target)[1].items()}
    spouses = {s: children for s, children in shared.items() if children}
    return LocalNetwork(target, dag, members.difference(spouses), spouses, selection)


def _spouses_by_knowledge(context: SearchContext, target: int, members: Set[int]) -> set[int]:
    """The columns that prior knowledge could make spouses, although the selection lacks them.

    They are required parents of a member, or are forbidden an edge with the target.
    """
    constraints = context.constraints
    if not constraints.has_knowledge:
        return set()
    children = [v for v in context.by_name(members) if constraints.allows(target, v)]
    found = {u for u, v in constraints.required if v in children}
    columns = context.by_name(range(len(context.names)))
    barred = [u for u in columns if not constraints.allows_edge(u, target)]
    for child in children:
        among = np.array([u for u in barred if constraints.allows(u, child)], np.int64)
        found |= context.best_parents(
            child, frozenset([target]), among, context.recipe.widen_by
        ).keys()
    return found - members - {target}


class _NearbyColumns:
    """Under counts, a target's surroundings. Each step looks once along the whole table."""

    def __init__(self, context: SearchContext, target: int) -> None:
        self._context, self._target, size = context, target, len(context.names)
        self._everyone = np.array(context.by_name(range(size)), np.int64)
        self._columns = {target, *(range(size) if size <= tuning.SMALL_TABLE else ())}
        self.proposed_by = cache(self._proposed_by)

    def network(self) -> Dag:
        """Learn a network, take in what its blanket points to outside it, and learn again."""
        context, target = self._context, self._target
        self._take_strongest_partners()
        columns = self._around(
            self.proposed_by(target) | context.constraints.required_neighbors(target)
        )
        for _ in range(tuning.MOST_WIDENINGS):
            dag = refined_dag(context, columns, target)[0]
            neighbors, spouses = _blanket_in(dag, target)
            self._widen(dag, {target, *neighbors})
            columns = self._around({*neighbors, *spouses})
            if len(columns) == len(dag):
                break
        return dag

    def _around(self, near: Set[int]) -> frozenset[int]:
        """With these and the target, and what each of them proposes."""
        self._columns |= near
        for v in [self._target, *self._context.by_name(near)]:
            self._columns |= self._context.constraints.required_neighbors(v)
            if len(self._columns) < min(tuning.MOST_SURROUNDINGS, len(self._everyone)):
                self._columns |= self.proposed_by(v)
        return frozenset(self._columns)

    def _take_strongest_partners(self) -> None:
        """A hub has more children than a forward selection can hold."""
        gains = self._context.best_parents(
            self._target, frozenset(), self._outside(), tuning.STRONGEST_PARTNERS
        )
        self._columns |= {v for v, gain in gains.items() if gain > self._context.arc_penalty}

    def _widen(self, dag: Dag, near: Set[int]) -> None:
        outside = self._outside()
        for v in near:
            gains = self._context.best_parents(v, dag[v], outside, self._context.recipe.widen_by)
            self._columns |= {u for u, gain in gains.items() if gain > self._context.arc_penalty}

    def _proposed_by(self, v: int) -> frozenset[int]:
        return frozenset(self._context.proposals(v, self._everyone))

    def _outside(self) -> np.ndarray:
        return self._everyone[~np.isin(self._everyone, list(self._columns))]


def _blanket_in(dag: Dag, target: int) -> tuple[frozenset[int], dict[int, frozenset[int]]]:
    children = frozenset(v for v in dag if target in dag[v])
    neighbors = dag[target] | children
    partners = frozenset().union(*(dag[c] for c in children)) - neighbors - {target}
    return neighbors, {s: frozenset(c for c in children if s in dag[c]) for s in sorted(partners)}
