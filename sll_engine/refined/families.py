"""From the score of every set of candidate parents to the best DAG, or each arc's probability."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from sll_engine.graphs.pdag import Dag, topological_order
from sll_engine.progress import Progress
from sll_engine.refined.orders import Floats, Ties, over_subsets, walk
from sll_engine.runtime.kernels import Ints
from sll_engine.search.constraints import Constraints
from sll_engine.search.solution import members

SWEEPS_AT_ONCE = 10


@dataclass(frozen=True)
class ParentSetScores:
    """`scores[v][mask]` scores v with that mask of `candidates[v]` as its parents."""

    candidates: list[list[int]]
    scores: list[Floats]
    constraints: Constraints

    def arc_shares(
        self, arc_charge: float, heats: Floats, samples: int, progress: Progress
    ) -> dict[tuple[int, int], float]:
        """Each candidate arc's posterior probability, over the orders sampled after `heats`."""
        tables, nodes = self._tables(arc_charge, summed=True), np.arange(len(self.scores))[:, None]
        schedule = np.concatenate([heats, np.ones(samples * SWEEPS_AT_ONCE)])
        masks = np.array(self._walk(tables, schedule, progress)[-samples:]).T
        whole, shares = tables[nodes, masks], {}
        for j in range(max(map(len, self.candidates))):
            present = 1 - np.exp(tables[nodes, masks & ~(1 << j)] - whole).mean(axis=1)
            shares.update(
                {
                    (own[j], v): float(present[v])
                    for v, own in enumerate(self.candidates)
                    if j < len(own)
                }
            )
        return shares

    def best_dag(self, arc_charge: float, heats: Floats, progress: Progress) -> Dag:
        masks = self._walk(self._tables(arc_charge, summed=False), heats, progress)[-1]
        dag = {}
        for v, scores in enumerate(self.scores):
            usable = np.flatnonzero(np.arange(len(scores)) & ~masks[v] == 0)
            best = usable[(scores - arc_charge * _sizes(len(scores)))[usable].argmax()]
            dag[v] = frozenset(members(best, self.candidates[v]))
        return dag

    def _tables(self, arc_charge: float, summed: bool) -> Floats:
        padded = np.zeros((len(self.scores), max(map(len, self.scores))))
        for row, scores in zip(padded, self.scores):
            row[: len(scores)] = scores
        padded -= arc_charge * _sizes(padded.shape[1])
        return over_subsets(
            padded, np.array([len(own) for own in self.candidates], np.int64), summed
        )

    def _walk(self, tables: Floats, heats: Floats, progress: Progress) -> list[Ints]:
        size, ties, history = len(self.scores), self._ties(), []
        order = np.array(list(topological_order(self.constraints.required_dag(range(size)))))
        places = np.empty(size)
        for first in range(0, len(heats), SWEEPS_AT_ONCE):
            progress.check()
            places[order] = (np.arange(size) + 0.5) / size  # spread out again, before any two meet
            seed = 1 + (first + 1) * 2654435761 % 2147483646
            history.append(walk(ties, tables, places, heats[first : first + SWEEPS_AT_ONCE], seed))
            order = places.argsort(kind="stable")
        return history

    def _ties(self) -> Ties:
        bits = {(v, u): 1 << j for v, own in enumerate(self.candidates) for j, u in enumerate(own)}
        pairs = sorted(bits.keys() | {(u, v) for v, u in bits})
        rows = np.array([(u, bits.get((v, u), 0), bits.get((u, v), 0)) for v, u in pairs], np.int64)
        starts = np.searchsorted([v for v, _ in pairs], np.arange(len(self.scores) + 1))
        return Ties(starts.astype(np.int64), rows.reshape(-1, 3))


@cache
def _sizes(masks: int) -> Ints:
    return np.bitwise_count(np.arange(masks)).astype(np.int64)
