"""Steepest-ascent hill climbing with a tabu list, as in Tsamardinos, Brown and Aliferis (2006)."""

from __future__ import annotations

import heapq
from collections import deque
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from typing import Literal

from sll_engine.graphs.pdag import Dag, topological_order
from sll_engine.progress import Progress
from sll_engine.scores.interface import Score
from sll_engine.search.constraints import Constraints

TABU_LENGTH = 100
IDLE_STEPS = 15
ANY_VERSION = -1  # for a move that does not depend on the parent's own family

Kind = Literal["add", "remove", "reverse"]
# (minus the gain, child, parent, kind, versions of the child's and the parent's families)
_Move = tuple[int, int, int, Kind, int, int]


@dataclass(frozen=True)
class Climb:
    """The best DAG met, and each move as (kind, parent, child, score after it, in units).

    The first `kept` moves lead from a DAG with `start_score` to `dag`.
    """

    dag: Dag
    start_score: int
    moves: list[tuple[Kind, int, int, int]]
    kept: int


def tabu_search(
    scorer: Score,
    skeleton: Mapping[int, Set[int]],
    constraints: Constraints,
    progress: Progress,
    start: Dag | None = None,
) -> Climb:
    """Search the DAGs whose added arcs lie in `skeleton`, from `start` or the required arcs.

    It takes the best move that leads to none of the last TABU_LENGTH DAGs, even downhill, and stops
    after IDLE_STEPS moves without a new best score.
    """
    if start is None:
        start = constraints.required_dag(skeleton)
    walk = _Walk(scorer, skeleton, constraints, progress, start)
    start_score = score = sum(scorer.local_score(v, parents) for v, parents in start.items())
    moves: list[tuple[Kind, int, int, int]] = []
    total_gain = best_gain = kept = 0
    best = start
    while len(moves) - kept < IDLE_STEPS and (step := walk.step()) is not None:
        kind, parent, child, gain = step
        total_gain += gain
        score += gain + {"add": 1, "remove": -1, "reverse": 0}[kind] * scorer.arc_penalty
        moves.append((kind, parent, child, score))
        if total_gain > best_gain:
            best = dict(walk.dag)
            best_gain = total_gain
            kept = len(moves)
    return Climb(best, start_score, moves, kept)


class _Walk:
    """The current DAG and a heap of its moves, of which only those near a change are redone."""

    def __init__(
        self,
        scorer: Score,
        skeleton: Mapping[int, Set[int]],
        constraints: Constraints,
        progress: Progress,
        start: Dag,
    ) -> None:
        self._scorer, self._constraints, self._progress = scorer, constraints, progress
        self.dag = dict(start)
        self._possible = {
            v: [u for u in sorted(others) if constraints.allows(u, v)]
            for v, others in skeleton.items()
        }
        self._version = dict.fromkeys(start, 0)
        self._addition_gains: dict[int, dict[int, int]] = {}
        self._moves: list[_Move] = []
        self._ancestors: dict[int, int] = {}
        self._find_ancestors()
        # A DAG is identified by the arcs in which it differs from the start, one bit for each.
        self._arc_bits: dict[tuple[int, int], int] = {}
        self._recent = deque([0], maxlen=TABU_LENGTH)
        self._refresh(start)

    def step(self) -> tuple[Kind, int, int, int] | None:
        passed_over = []
        while self._moves:
            move = heapq.heappop(self._moves)
            loss, child, parent, kind, child_version, parent_version = move
            if child_version != self._version[child]:
                continue
            if parent_version not in (ANY_VERSION, self._version[parent]):
                continue
            if self._closes_cycle(kind, parent, child) or (
                (identity := self._identity_after(kind, parent, child)) in self._recent
            ):
                passed_over.append(move)
                continue
            for move in passed_over:
                heapq.heappush(self._moves, move)
            self._recent.append(identity)
            self._apply(kind, parent, child)
            return kind, parent, child, -loss
        return None

    def _apply(self, kind: Kind, parent: int, child: int) -> None:
        self.dag[child] ^= {parent}
        if kind == "reverse":
            self.dag[parent] |= {child}
        if kind == "add":
            gained = self._ancestors[parent] | 1 << parent
            bit = 1 << child
            for v, ancestors in self._ancestors.items():
                if v == child or ancestors & bit:
                    self._ancestors[v] = ancestors | gained
        else:
            self._find_ancestors()
        self._refresh([child, parent] if kind == "reverse" else [child])

    def _refresh(self, changed: Iterable[int]) -> None:
        scorer, version = self._scorer, self._version
        for v in changed:
            self._progress.check()
            version[v] += 1
            has_room = len(self.dag[v]) < self._constraints.max_parents
            others = [u for u in self._possible[v] if has_room and u not in self.dag[v]]
            gains = scorer.addition_gains(v, self.dag[v], others)
            self._addition_gains[v] = dict(zip(others, gains, strict=True))
        for v in changed:
            for u, gain in self._addition_gains[v].items():
                heapq.heappush(self._moves, (-gain, v, u, "add", version[v], ANY_VERSION))
                if v in self.dag[u] and u not in changed:
                    self._push_reversal(v, u)
            for u in self.dag[v]:
                if (u, v) not in self._constraints.required:
                    move: _Move = (
                        -self._removal_gain(u, v),
                        v,
                        u,
                        "remove",
                        version[v],
                        ANY_VERSION,
                    )
                    heapq.heappush(self._moves, move)
                    self._push_reversal(u, v)

    def _push_reversal(self, parent: int, child: int) -> None:
        if child in self._addition_gains[parent]:
            gain = self._removal_gain(parent, child) + self._addition_gains[parent][child]
            versions = self._version[child], self._version[parent]
            heapq.heappush(self._moves, (-gain, child, parent, "reverse", *versions))

    def _removal_gain(self, parent: int, child: int) -> int:
        score = self._scorer.local_score
        parents = self.dag[child]
        return score(child, parents - {parent}) - score(child, parents) + self._scorer.arc_penalty

    def _closes_cycle(self, kind: Kind, parent: int, child: int) -> bool:
        if kind == "add":
            return bool(self._ancestors[parent] >> child & 1)
        return kind == "reverse" and any(self._ancestors[u] >> parent & 1 for u in self.dag[child])

    def _identity_after(self, kind: Kind, parent: int, child: int) -> int:
        identity = self._recent[-1]
        for arc in [(parent, child), (child, parent)] if kind == "reverse" else [(parent, child)]:
            identity ^= self._arc_bits.setdefault(arc, 1 << len(self._arc_bits))
        return identity

    def _find_ancestors(self) -> None:
        for v in topological_order(self.dag):
            mask = 0
            for u in self.dag[v]:
                mask |= self._ancestors[u] | 1 << u
            self._ancestors[v] = mask
