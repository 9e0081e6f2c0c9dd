"""From the score of every set of candidate parents to the best DAG, or each arc's probability."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from sll_engine.graphs.pdag import Dag, topological_order
from sll_engine.progress import Progress
from sll_engine.refined.orders import MODULUS, Floats, Links, over_subsets, run_chain
from sll_engine.refined.tuning import THINNING
from sll_engine.runtime.kernels import Ints
from sll_engine.search.constraints import Constraints
from sll_engine.search.solution import members

SEED_HASH = 2654435761  # Knuth's multiplicative hash


@dataclass(frozen=True)
class ParentSetScores:
    """`scores[v][mask]` scores v with that mask of `candidates[v]` as its parents."""

    candidates: list[list[int]]
    scores: list[Floats]
    constraints: Constraints

    def arc_probabilities(
        self, arc_penalty: float, burn_in: Floats, samples: int, progress: Progress
    ) -> dict[tuple[int, int], float]:
        """Each candidate arc's posterior probability, by order MCMC.

        Given an order, P(u -> v) = 1 - Z(without u) / Z, where Z sums exp(score) over the parent
        sets of v that the order allows. That is averaged over the orders sampled at temperature 1,
        after the temperatures of `burn_in`.
        """
        tables = self._tables(arc_penalty, summed=True)
        temperatures = np.concatenate([burn_in, np.ones(samples * THINNING)])
        masks = np.array(self._chain(tables, temperatures, progress)[-samples:]).T
        nodes = np.arange(len(self.scores))[:, None]
        log_totals = tables[nodes, masks]
        probabilities = {}
        for j in range(max(map(len, self.candidates))):
            absent = np.exp(tables[nodes, masks & ~(1 << j)] - log_totals).mean(axis=1)
            for v, own in enumerate(self.candidates):
                if j < len(own):
                    probabilities[own[j], v] = float(1 - absent[v])
        return probabilities

    def best_dag(self, arc_penalty: float, temperatures: Floats, progress: Progress) -> Dag:
        """By simulated annealing over orders."""
        masks = self._chain(self._tables(arc_penalty, summed=False), temperatures, progress)[-1]
        dag = {}
        for v, scores in enumerate(self.scores):
            allowed = np.flatnonzero(np.arange(len(scores)) & ~masks[v] == 0)
            penalized = scores - arc_penalty * _sizes(len(scores))
            best = allowed[penalized[allowed].argmax()]
            dag[v] = frozenset(members(best, self.candidates[v]))
        return dag

    def _tables(self, arc_penalty: float, summed: bool) -> Floats:
        padded = np.zeros((len(self.scores), max(map(len, self.scores))))
        for row, scores in zip(padded, self.scores):
            row[: len(scores)] = scores
        padded -= arc_penalty * _sizes(padded.shape[1])
        sizes = np.array([len(own) for own in self.candidates], np.int64)
        return over_subsets(padded, sizes, summed)

    def _chain(self, tables: Floats, temperatures: Floats, progress: Progress) -> list[Ints]:
        """Each node's mask of earlier candidates, after every THINNING sweeps."""
        size = len(self.scores)
        links = self._links()
        order = np.array(list(topological_order(self.constraints.required_dag(range(size)))))
        positions = np.empty(size)
        history = []
        for first in range(0, len(temperatures), THINNING):
            progress.check()
            positions[order] = (np.arange(size) + 0.5) / size  # spread out, before any two meet
            seed = 1 + (first + 1) * SEED_HASH % (MODULUS - 1)
            stretch = temperatures[first : first + THINNING]
            history.append(run_chain(links, tables, positions, stretch, seed))
            order = positions.argsort(kind="stable")
        return history

    def _links(self) -> Links:
        bits = {(v, u): 1 << j for v, own in enumerate(self.candidates) for j, u in enumerate(own)}
        pairs = sorted(bits.keys() | {(u, v) for v, u in bits})
        rows = np.array([(u, bits.get((v, u), 0), bits.get((u, v), 0)) for v, u in pairs], np.int64)
        starts = np.searchsorted([v for v, _ in pairs], np.arange(len(self.scores) + 1))
        return Links(starts.astype(np.int64), rows.reshape(-1, 3))


@cache
def _sizes(masks: int) -> Ints:
    return np.bitwise_count(np.arange(masks)).astype(np.int64)
