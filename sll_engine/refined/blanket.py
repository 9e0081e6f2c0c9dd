"""One target's blanket by SLL+R, from a network on its surroundings alone."""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass
from functools import cache

import numpy as np

from sll_engine.graphs.pdag import Dag, equivalence_class
from sll_engine.refined.mixed_model import MixedModel
from sll_engine.refined.network import SearchContext, refined_dag
from sll_engine.refined.selection import Selection
from sll_engine.results import Blanket
from sll_engine.runs.trace_building import named

SMALL_TABLE = 40  # columns; a table with no more is its own surroundings
MOST_SURROUNDINGS = 120
MOST_WIDENINGS = 3
STRONGEST_PARTNERS = 20
SPARSE = 2  # arcs for each variable
CLOSE_CALL = 3  # nats: odds of 20 to 1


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

    def directions(self, study: SearchContext) -> tuple[frozenset[int], frozenset[int]]:
        """The neighbors that the data or prior knowledge show to be parents, and children."""
        graph, t, allows = equivalence_class(self.dag), self.target, study.constraints.allows
        parents = graph.parents[t] | {v for v in self.neighbors if not allows(t, v)}
        children = graph.children[t] | {v for v in self.neighbors if not allows(v, t)}
        return self.neighbors & parents, self.neighbors & children


def local_network(study: SearchContext, target: int) -> LocalNetwork:
    study.progress.start("Finding the surroundings")
    required = study.constraints.required_neighbors(target)
    if isinstance(study.model, MixedModel):
        return _around_selection(study, target, Selection(study, study.model, target, required))
    surroundings = _Surroundings(study, target)
    surroundings.take_strongest_partners()
    *_, dag = surroundings.networks(surroundings.proposed_by(target) | required)
    return LocalNetwork(target, dag, *_blanket_in(dag, target), None)


def _around_selection(study: SearchContext, target: int, selection: Selection) -> LocalNetwork:
    members = selection.members
    for dag in _Surroundings(study, target).networks(members):
        neighbors, spouses = _blanket_in(dag, target)
        # A dense network stands in for hidden causes, and its spouses mean little. With more
        # columns than rows, even the surroundings were picked partly by chance.
        is_sparse = sum(map(len, dag.values())) <= SPARSE * len(dag)
        may_add = is_sparse and len(study.names) <= study.model.rows
        if not _accounts_for(neighbors.union(spouses), selection, may_add):
            break
        if neighbors.union(spouses) <= members:
            return LocalNetwork(target, dag, neighbors, spouses, selection)
    else:
        return LocalNetwork(target, dag, neighbors, spouses, selection)
    # Then the network only tells the members' roles, and finds the spouses that knowledge implies.
    allows, arcs = study.constraints.allows_edge, study.constraints.required
    shared = {s: children & members for s, children in spouses.items() if children & members}
    spouses = {
        s: children
        for s, children in shared.items()
        if s in members or not allows(s, target) or any((s, c) in arcs for c in children)
    }
    return LocalNetwork(target, dag, members.difference(spouses), spouses, selection)


def _accounts_for(blanket: Set[int], selection: Selection, may_add: bool) -> bool:
    """Whether a network's blanket has all that the regression found, but for one close call.

    Then the network knows better: it pools the evidence of a spouse's two arcs, and of children
    that say nearly the same thing.
    """
    found = selection.members
    lost = found - blanket
    is_close = len(lost) <= 1 and all(selection.margin(v) < CLOSE_CALL for v in lost)
    return is_close and len(blanket - found) <= may_add * max(len(found), 2)


class _Surroundings:
    """A growing set of columns. Each step looks once along the whole table, for one variable."""

    def __init__(self, study: SearchContext, target: int) -> None:
        self._study, self._target, size = study, target, len(study.names)
        self._everyone = np.array(study.by_name(range(size)), np.int64)
        self._columns = {target, *(range(size) if size <= SMALL_TABLE else ())}
        self.proposed_by = cache(self._proposed_by)

    def networks(self, near: Set[int]) -> Iterator[Dag]:
        """Learn a network, take in what its blanket points to outside it, and learn again."""
        columns, target = self._around(near), self._target
        for _ in range(MOST_WIDENINGS):
            yield (dag := refined_dag(self._study, columns)[0])
            neighbors, spouses = _blanket_in(dag, target)
            self._widen(dag, {target, *neighbors})
            if len(columns := self._around({*neighbors, *spouses})) == len(dag):
                return

    def _around(self, near: Set[int]) -> frozenset[int]:
        """With these and the target, and what each of them proposes."""
        self._columns |= near
        for v in [self._target, *self._study.by_name(near)]:
            self._columns |= self._study.constraints.required_neighbors(v)
            if len(self._columns) < min(MOST_SURROUNDINGS, len(self._everyone)):
                self._columns |= self.proposed_by(v)
        return frozenset(self._columns)

    def take_strongest_partners(self) -> None:
        """A hub has more children than a forward selection can hold."""
        gains = self._study.best_parents(
            self._target, frozenset(), self._outside(), STRONGEST_PARTNERS
        )
        self._columns |= {v for v, gain in gains.items() if gain > self._study.arc_penalty}

    def _widen(self, dag: Dag, near: Set[int]) -> None:
        outside = self._outside()
        for v in near:
            gains = self._study.best_parents(v, dag[v], outside, self._study.recipe.widen_by)
            self._columns |= {u for u, gain in gains.items() if gain > self._study.arc_penalty}

    def _proposed_by(self, v: int) -> frozenset[int]:
        return frozenset(self._study.proposals(v, self._everyone))

    def _outside(self) -> np.ndarray:
        return self._everyone[~np.isin(self._everyone, list(self._columns))]


def _blanket_in(dag: Dag, target: int) -> tuple[frozenset[int], dict[int, frozenset[int]]]:
    children = frozenset(v for v in dag if target in dag[v])
    neighbors = dag[target] | children
    partners = frozenset().union(*(dag[c] for c in children)) - neighbors - {target}
    return neighbors, {s: frozenset(c for c in children if s in dag[c]) for s in sorted(partners)}
