"""One target's blanket by SLL+R, from a network on its surroundings alone."""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Set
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
    required = context.constraints.required_neighbors(target)
    if not isinstance(context.model, MixedModel):
        surroundings = _NearbyColumns(context, target)
        surroundings.take_strongest_partners()
        *_, dag = surroundings.networks(surroundings.proposed_by(target) | required)
        return LocalNetwork(target, dag, *_blanket_in(dag, target), None)
    selection = Selection(context, context.model, target, required)
    if not _may_be_overruled(context, selection):
        return _with_roles(
            context, target, selection, _network_on_members(context, target, selection)
        )
    return _around_selection(context, target, selection)


def blanket_members(context: SearchContext, target: int) -> frozenset[int]:
    """The members of `local_network`, without a network that could only give their roles."""
    if not isinstance(context.model, MixedModel) or context.constraints.has_knowledge:
        return local_network(context, target).members
    selection = Selection(context, context.model, target, frozenset())
    if not _may_be_overruled(context, selection):
        return selection.members
    return _around_selection(context, target, selection).members


def _may_be_overruled(context: SearchContext, selection: Selection) -> bool:
    """Not where rows are dependent, since the network's search counts each as fresh evidence."""
    return context.dependent_rows is None


def _network_on_members(context: SearchContext, target: int, selection: Selection) -> Dag:
    columns = {target, *selection.members}
    columns.update(*map(context.constraints.required_neighbors, selection.members))
    return refined_dag(replace(context, dependent_rows=None), columns, target)[0]


def _around_selection(context: SearchContext, target: int, selection: Selection) -> LocalNetwork:
    """The blanket of a network on the surroundings, if that accounts for the selection."""
    for dag in _NearbyColumns(context, target).networks(selection.members):
        local = LocalNetwork(target, dag, *_blanket_in(dag, target), selection)
        if not _accounts_for(context, local, selection):
            return _with_roles(context, target, selection, dag)
        if local.members <= selection.members:
            break
    return local


def _accounts_for(context: SearchContext, local: LocalNetwork, selection: Selection) -> bool:
    """Whether a network's blanket has all that the regression found, but for one close call.

    Then the network knows better: it pools the evidence of a spouse's two arcs, and of children
    that say nearly the same thing. It may at most double the blanket.
    """
    lost = selection.members - local.members
    if len(lost) > 1 or any(selection.margin(v) >= tuning.CLOSE_CALL for v in lost):
        return False
    added = local.members - selection.members
    is_sparse = sum(map(len, local.dag.values())) <= tuning.SPARSE_ARCS * len(local.dag)
    # With more columns than rows, even the surroundings were picked partly by chance.
    if not is_sparse or len(context.names) > context.model.rows:
        return not added
    return len(added) <= max(len(selection.members), 2)


def _with_roles(
    context: SearchContext, target: int, selection: Selection, dag: Dag
) -> LocalNetwork:
    """The selection's members in the network's roles, with the spouses that knowledge implies."""
    members, constraints = selection.members, context.constraints
    spouses = {}
    for spouse, children in _blanket_in(dag, target)[1].items():
        shared = children & members
        is_required = any((spouse, child) in constraints.required for child in shared)
        is_ineligible = not constraints.allows_edge(spouse, target)
        if shared and (spouse in members or is_ineligible or is_required):
            spouses[spouse] = shared
    return LocalNetwork(target, dag, members.difference(spouses), spouses, selection)


class _NearbyColumns:
    """A growing set of columns. Each step looks once along the whole table, for one variable."""

    def __init__(self, context: SearchContext, target: int) -> None:
        self._context, self._target, size = context, target, len(context.names)
        self._everyone = np.array(context.by_name(range(size)), np.int64)
        self._columns = {target, *(range(size) if size <= tuning.SMALL_TABLE else ())}
        self.proposed_by = cache(self._proposed_by)

    def networks(self, near: Set[int]) -> Iterator[Dag]:
        """Learn a network, take in what its blanket points to outside it, and learn again."""
        columns, target = self._around(near), self._target
        for _ in range(tuning.MOST_WIDENINGS):
            yield (dag := refined_dag(self._context, columns, target)[0])
            neighbors, spouses = _blanket_in(dag, target)
            self._widen(dag, {target, *neighbors})
            if len(columns := self._around({*neighbors, *spouses})) == len(dag):
                return

    def _around(self, near: Set[int]) -> frozenset[int]:
        """With these and the target, and what each of them proposes."""
        self._columns |= near
        for v in [self._target, *self._context.by_name(near)]:
            self._columns |= self._context.constraints.required_neighbors(v)
            if len(self._columns) < min(tuning.MOST_SURROUNDINGS, len(self._everyone)):
                self._columns |= self.proposed_by(v)
        return frozenset(self._columns)

    def take_strongest_partners(self) -> None:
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
