"""From the score of every set of candidate parents to the best DAG, or each arc's probability."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from sll_engine.graphs.pdag import Dag, topological_order
from sll_engine.progress import Progress
from sll_engine.refined.orders import (
    AFTER,
    BEFORE,
    EITHER,
    FIELDS,
    MODULUS,
    Floats,
    Links,
    over_subsets,
    run_chain,
)
from sll_engine.refined.tuning import POLISHING_SWEEPS, POLISHING_TEMPERATURE, THINNING
from sll_engine.runtime.kernels import Ints
from sll_engine.search.solution import members

SEED_HASH = 2654435761  # Knuth's multiplicative hash


@dataclass(frozen=True)
class ParentSetScores:
    """`scores[v][mask]` scores v with the parents `fixed[v]` and that mask of `candidates[v]`.

    `draft` is the best DAG so far, and has the fixed arcs. Variables are numbered from 0.
    """

    fixed: Dag
    candidates: list[list[int]]
    scores: list[Floats]
    draft: Dag

    def arc_probabilities(
        self, arc_penalty: float, burn_in: Floats, samples: int, progress: Progress
    ) -> dict[tuple[int, int], float]:
        """Each arc's posterior probability, by order MCMC.

        Given an order, P(u -> v) = 1 - Z(without u) / Z, where Z sums exp(score) over the parent
        sets of v that the order allows. That is averaged over the orders sampled at temperature 1,
        after annealing through the temperatures of `burn_in`.
        """
        tables = self._tables(arc_penalty, summed=True)
        order, _ = self._annealed(tables, burn_in, progress)
        _, history = self._chain(tables, order, np.ones(samples * THINNING), progress)
        masks = np.array(history).T
        nodes = np.arange(len(self.scores))[:, None]
        log_totals = tables[nodes, masks]
        probabilities = {(u, v): 1.0 for v in self.fixed for u in self.fixed[v]}
        for j in range(max(map(len, self.candidates))):
            absent = np.exp(tables[nodes, masks & ~(1 << j)] - log_totals).mean(axis=1)
            for v, own in enumerate(self.candidates):
                if j < len(own):
                    probabilities[own[j], v] = float(1 - absent[v])
        return probabilities

    def best_dag(self, arc_penalty: float, temperatures: Floats, progress: Progress) -> Dag:
        """By simulated annealing over orders."""
        _, masks = self._annealed(self._tables(arc_penalty, summed=False), temperatures, progress)
        dag = {}
        for v, scores in enumerate(self.scores):
            allowed = np.flatnonzero(np.arange(len(scores)) & ~masks[v] == 0)
            penalized = scores - arc_penalty * _sizes(len(scores))
            best = allowed[penalized[allowed].argmax()]
            dag[v] = self.fixed[v].union(members(best, self.candidates[v]))
        return dag

    def _tables(self, arc_penalty: float, summed: bool) -> Floats:
        padded = np.zeros((len(self.scores), max(map(len, self.scores))))
        for row, scores in zip(padded, self.scores):
            row[: len(scores)] = scores
        padded -= arc_penalty * _sizes(padded.shape[1])
        sizes = np.array([len(own) for own in self.candidates], np.int64)
        return over_subsets(padded, sizes, summed)

    def _annealed(
        self, tables: Floats, temperatures: Floats, progress: Progress
    ) -> tuple[Ints, Ints]:
        """An order and its masks: the better of a whole run, and of a cool one from the draft."""
        start = np.array(list(topological_order(self.draft)), np.int64)
        schedules = [temperatures]
        if any(self.draft.values()):
            schedules.append(
                np.geomspace(POLISHING_TEMPERATURE, temperatures[-1], POLISHING_SWEEPS)
            )
        runs = [self._chain(tables, start, schedule, progress) for schedule in schedules]
        nodes = np.arange(len(self.scores))
        ends = [(order, history[-1]) for order, history in runs]
        return max(ends, key=lambda end: round(math.fsum(tables[nodes, end[1]]), 3))

    def _chain(
        self, tables: Floats, order: Ints, temperatures: Floats, progress: Progress
    ) -> tuple[Ints, list[Ints]]:
        """The last order, and each node's mask of earlier candidates every THINNING sweeps."""
        size = len(self.scores)
        positions = np.empty(size)
        history = []
        for first in range(0, len(temperatures), THINNING):
            progress.check()
            positions[order] = (np.arange(size) + 0.5) / size  # spread out, before any two meet
            seed = 1 + (first + 1) * SEED_HASH % (MODULUS - 1)
            stretch = temperatures[first : first + THINNING]
            history.append(run_chain(self._links, tables, positions, stretch, seed))
            order = positions.argsort(kind="stable")
        return order, history

    @cached_property
    def _links(self) -> Links:
        bits = {(v, u): 1 << j for v, own in enumerate(self.candidates) for j, u in enumerate(own)}
        sides = {(v, u): BEFORE for v in self.fixed for u in self.fixed[v]}
        sides |= {(u, v): AFTER for v, u in sides}
        pairs = sorted({*bits, *((u, v) for v, u in bits), *sides})
        rows = [
            (u, bits.get((v, u), 0), bits.get((u, v), 0), sides.get((v, u), EITHER))
            for v, u in pairs
        ]
        starts = np.searchsorted([v for v, _ in pairs], np.arange(len(self.scores) + 1))
        return Links(starts.astype(np.int64), np.array(rows, np.int64).reshape(-1, FIELDS))


@cache
def _sizes(masks: int) -> Ints:
    return np.bitwise_count(np.arange(masks)).astype(np.int64)
