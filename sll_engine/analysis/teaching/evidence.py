"""Why a call kept or dropped a variable: the best score on Z either way, and what explains it."""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import TYPE_CHECKING, Literal

from sll_engine.explanation.alternatives import best_under, separator
from sll_engine.results import Arc, OptimalNetwork
from sll_engine.trace import Call

if TYPE_CHECKING:
    from sll_engine.learner import SLL

Names = tuple[str, ...]
Reason = Literal[
    "linked",  # Algorithm 1: the best network makes them adjacent
    "explained",  # either algorithm: it d-separates them by others in Z
    "unrelated",  # either: it d-separates them by the empty set
    "collider",  # Algorithm 3: they share a child
    "edge",  # Algorithm 3: they have an edge, which spouses have not
    "unconfirmed",  # Algorithm 3: the "confirmed" rule refused their shared child
]


@dataclass(frozen=True)
class Evidence:
    """About `other` and the call's target: their edge in Algorithm 1, or a v-structure in 3.

    The best network with that feature, or without, is None where prior knowledge or the limit on
    parents allows none. `given` is the conditioning set under which the reason should show.
    `child` is the one that they share, or come closest to sharing.
    """

    other: str
    kept: bool
    reason: Reason
    best_with: OptimalNetwork | Call | None
    best_without: OptimalNetwork | Call | None
    given: Names
    child: str | None = None

    @property
    def views(self) -> tuple[Names, ...]:
        """`given`, after the set to contrast it with: itself less a shared child, or else none."""
        baseline = tuple(u for u in self.given if u != self.child) if self.child else ()
        return (baseline, self.given) if self.given else ((),)

    @property
    def score_with(self) -> float | None:
        return None if self.best_with is None else self.best_with.score

    @property
    def score_without(self) -> float | None:
        return None if self.best_without is None else self.best_without.score

    @property
    def differing_edges(self) -> int:
        """Between the skeletons of the two networks."""
        if self.best_with is None or self.best_without is None:
            return 0
        first, second = (set(map(frozenset, n.arcs)) for n in (self.best_with, self.best_without))
        return len(first ^ second)

    @property
    def margin(self) -> float | None:
        if self.score_with is None or self.score_without is None:
            return None
        return self.score_with - self.score_without


def decided_by(call: Call) -> list[str]:
    """The candidate, and the members that it pushed out."""
    return [call.candidate, *sorted(call.before - call.after)]


def weigh(sll: SLL, call: Call, other: str) -> Evidence:
    """For the candidate or an earlier member, in a call that this learner made."""
    return (_weigh_edge if call.algorithm == 1 else _weigh_v_structure)(sll, call, other)


def _weigh_edge(sll: SLL, call: Call, other: str) -> Evidence:
    target, arcs = call.target, _either_way(call.target, other)
    if other not in call.after:
        rival = best_under(sll, call.nodes, [([arc], []) for arc in arcs])
        given = separator(call, target, other)
        reason: Reason = "explained" if given else "unrelated"
        return Evidence(other, False, reason, rival, call, given)
    rival = best_under(sll, call.nodes, [([], arcs)])
    given = () if rival is None else separator(rival, target, other)
    if not given and _gain(sll, target, other, ()) <= 0:
        # The edge's gain is positive only given the other arcs into its head.
        [(tail, head)] = set(arcs) & set(call.arcs)
        given = tuple(u for u, v in call.arcs if v == head and u != tail)
    elif not given and (rest := [(u,) for u in call.nodes if u not in (target, other)]):
        # The member that comes closest to explaining the link, and still fails to.
        gain, closest = min((_gain(sll, target, other, held), held) for held in rest)
        given = closest if gain > 0 else ()
    return Evidence(other, True, "linked", call, rival, given)


def _weigh_v_structure(sll: SLL, call: Call, other: str) -> Evidence:
    target, edge = call.target, _either_way(call.target, other)
    has_edge = not set(edge).isdisjoint(call.arcs)
    if not has_edge and (children := _shared_children(call, target, other)):
        given, kept = separator(call, target, other), other in call.after
        child = max(children, key=lambda c: _gain(sll, target, other, (*given, c)))
        without = _best_with_no_v_structure(sll, call.nodes, target, other)
        reason: Reason = "collider" if kept else "unconfirmed"
        return Evidence(other, kept, reason, call, without, (*given, child), child)

    middles = [c for c in call.nodes if c not in (target, other)]
    rival = best_under(sll, call.nodes, [([(target, c), (other, c)], edge) for c in middles])
    closest = None if rival is None else _shared_children(rival, target, other)[0]
    if has_edge:
        given = (*separator(rival, target, other), closest) if rival and closest else ()
        return Evidence(other, False, "edge", rival, call, given, closest)
    if given := separator(call, target, other):
        return Evidence(other, False, "explained", rival, call, given)
    given = () if closest is None else (closest,)
    return Evidence(other, False, "unrelated", rival, call, given, closest)


def _best_with_no_v_structure(
    sll: SLL, nodes: Sequence[str], first: str, second: str
) -> OptimalNetwork | None:
    """Best first: one in which they are spouses gives way to those without one of its arcs."""
    queue: list[tuple[float, int, list[Arc], OptimalNetwork]] = []
    tickets = count()

    def consider(forbidden: list[Arc]) -> None:
        if (network := best_under(sll, nodes, [([], forbidden)])) is not None:
            heapq.heappush(queue, (-network.score, next(tickets), forbidden, network))

    edge = _either_way(first, second)
    if linked := best_under(sll, nodes, [([arc], []) for arc in edge]):
        queue.append((-linked.score, next(tickets), [], linked))
    consider(edge)
    while queue:
        _, _, forbidden, network = heapq.heappop(queue)
        if network is linked or not (children := _shared_children(network, first, second)):
            return network
        for parent in (first, second):
            consider([*forbidden, (parent, children[0])])
    return None


def _shared_children(network: OptimalNetwork | Call, first: str, second: str) -> list[str]:
    arcs = set(network.arcs)
    return [c for c in network.nodes if (first, c) in arcs and (second, c) in arcs]


def _gain(sll: SLL, target: str, other: str, given: Names) -> float:
    return sll.local_score(target, [*given, other]) - sll.local_score(target, given)


def _either_way(first: str, second: str) -> list[Arc]:
    return [(first, second), (second, first)]
