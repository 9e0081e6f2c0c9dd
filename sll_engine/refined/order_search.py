"""The best DAG by simulated annealing over orders, with no list of candidate parents.

Given an order, each variable takes its parents from all before it, by grow-shrink, as in BOSS
(Andrews and others, 2023). Each grow-shrink starts from the parents that the variable had, as in
FLOP (Wienöbst, Henckel and Weichwald, 2025). Where those two take a variable to its best place,
this draws the place with probability in proportion to exp(score / temperature).
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sll_engine.graphs.pdag import Dag, topological_order
from sll_engine.progress import Progress
from sll_engine.refined import tuning
from sll_engine.refined.grow_shrink import (
    LEAST_GAIN,
    LEAST_VARIANCE,
    NONE,
    FamilyCache,
    Regressors,
    grow_shrink,
    new_cache,
    whitened,
)
from sll_engine.refined.mixed_model import MixedModel
from sll_engine.refined.orders import Floats, draw_index
from sll_engine.runtime.kernels import Flag, Ints, kernel, light_kernel
from sll_engine.scores.mixed.feature_table import sums_by_block
from sll_engine.search.constraints import Constraints


class OrderedDag(NamedTuple):
    order: Ints
    positions: Ints  # twice the index in `order`, so that a trial place lies between two others
    parents: Flag  # [child, parent]
    keys: Ints  # of each variable's family
    scores: Floats


def annealed_dag(
    model: MixedModel,
    columns: Sequence[int],
    constraints: Constraints,
    arc_penalty: float,
    sweeps: int,
    progress: Progress,
) -> Dag:
    """The best DAG met on the columns' linear features.

    The seed is fixed, so the result depends only on the order in which the columns are given.
    """
    problem = _problem(model, columns, constraints, arc_penalty)
    at = {v: k for k, v in enumerate(columns)}
    start = [at[v] for v in topological_order(constraints.required_dag(columns))]
    chain = _Chain(problem, start, progress)
    # A temperature is a multiple of the penalty for an arc with one parameter.
    unit = math.log(max(model.rows, 2)) / 2 + arc_penalty
    progress.start("Searching over orders", sweeps + len(tuning.SPARSE_START + tuning.QUENCH))
    for factor in tuning.SPARSE_START:
        chain.scale_penalties(factor)
        chain.sweep(unit)
    chain.scale_penalties(1)

    best, best_score = chain.dag.parents.copy(), chain.score
    for temperature in _temperatures(chain, sweeps):
        chain.sweep(unit * temperature)
        chain.retry_from_full_regressions()
        if chain.score > best_score + LEAST_GAIN:
            best, best_score = chain.dag.parents.copy(), chain.score
    return {v: frozenset(columns[k] for k in np.flatnonzero(best[at[v]]).tolist()) for v in columns}


def _temperatures(chain: _Chain, sweeps: int) -> Iterator[float]:
    """Geometric cooling, which hurries where the sweeps would take more work than is allowed."""
    first, last = tuning.SEARCH_TEMPERATURES
    for sweep in range(sweeps):
        elapsed = max(sweep / sweeps, chain.work / tuning.MOST_SEARCH_WORK)
        if elapsed >= 1:
            break
        yield first * (last / first) ** elapsed
    yield from tuning.QUENCH


def _problem(
    model: MixedModel, columns: Sequence[int], constraints: Constraints, arc_penalty: float
) -> Regressors:
    correlations, starts, penalties = model.linear_regressors(np.array(columns, np.int64))
    required = np.zeros(penalties.shape, np.uint8)
    if constraints.has_knowledge:
        required[:] = [[(u, v) in constraints.required for u in columns] for v in columns]
        is_allowed = np.array([[constraints.allows(u, v) for u in columns] for v in columns])
        penalties[~is_allowed] = math.inf
    codes = np.random.RandomState(0).randint(1 << 62, size=(2, len(columns)), dtype=np.int64)
    return Regressors(
        correlations,
        starts,
        float(model.rows),
        penalties + arc_penalty,
        required,
        model.most_parents,
        codes,
    )


class _Chain:
    """The state of the search. `work` counts its multiplications, so it is the same everywhere."""

    def __init__(self, problem: Regressors, start: Sequence[int], progress: Progress) -> None:
        self._unscaled = self._problem = problem
        self._progress = progress
        self._cache = new_cache(len(start))
        self._random = np.random.RandomState(0)
        order = np.array(start, np.int64)
        keys = problem.codes[0] ^ np.bitwise_xor.reduce(problem.codes[1] * problem.required, axis=1)
        parents = problem.required.copy()
        self.dag = OrderedDag(order, 2 * order.argsort(), parents, keys, np.zeros(len(order)))

    @property
    def score(self) -> float:
        return math.fsum(self.dag.scores)

    @property
    def work(self) -> int:
        return int(self._cache.work[0])

    def scale_penalties(self, factor: float) -> None:
        self._problem = self._unscaled._replace(penalties=factor * self._unscaled.penalties)
        self._cache.keys[:] = NONE
        dag = self.dag
        for v, parents in enumerate(dag.parents):
            dag.keys[v], dag.scores[v] = grow_shrink(
                self._problem, self._cache, v, parents, int(dag.keys[v]), dag.positions
            )

    def sweep(self, temperature: float) -> None:
        """Move each variable once, in a random sequence."""
        size = len(self.dag.order)
        uniforms = 1 - self._random.random(size)  # never 0, which could draw a barred place
        for v, uniform in zip(self._random.permutation(size).tolist(), uniforms.tolist()):
            self._progress.check()
            move_variable(self._problem, self._cache, self.dag, v, temperature, uniform)
        self._progress.advance()

    def retry_from_full_regressions(self) -> None:
        """Grow-shrink again, with the variables that matter in a regression on all earlier ones.

        Two parents whose effects nearly cancel gain only together, so growing never finds them.
        """
        problem, dag = self._problem, self.dag
        if 2 * problem.starts[-1] > problem.rows:
            return
        gains = _gains_given_all_earlier(problem, dag.order)
        is_earlier = dag.positions < dag.positions[:, None]
        is_new = is_earlier & (gains > problem.penalties) & (dag.parents == 0)
        for v in np.flatnonzero(is_new.any(axis=1)).tolist():
            parents = dag.parents[v] | is_new[v]
            if parents.sum() > problem.most_parents:
                continue
            key = int(dag.keys[v] ^ np.bitwise_xor.reduce(problem.codes[1, is_new[v]]))
            key, score = grow_shrink(problem, self._cache, v, parents, key, dag.positions)
            if score > dag.scores[v] + LEAST_GAIN:
                dag.parents[v], dag.keys[v], dag.scores[v] = parents, key, score


def _gains_given_all_earlier(problem: Regressors, order: Ints) -> Floats:
    """[child, parent]: t^2/2 summed over their features, in regressions on all earlier features.

    Row i of the inverse Cholesky factor M holds feature i's coefficients over its residual's
    standard deviation, so t^2 = n M[i, j]^2 / (the sum of M[k, j]^2 over the rows k before i).
    """
    starts = problem.starts
    features = np.concatenate([np.arange(starts[v], starts[v + 1]) for v in order])
    squares = whitened(problem.correlations, features)[:, len(features) :] ** 2
    above = np.maximum(squares.cumsum(axis=0) - squares, LEAST_VARIANCE)
    by_feature = np.tril(problem.rows / 2 * squares / above, -1)
    back = features.argsort()
    by_parent = sums_by_block(by_feature[np.ix_(back, back)], starts)
    return sums_by_block(by_parent.T, starts).T


@kernel
def move_variable(
    problem: Regressors,
    cache: FamilyCache,
    dag: OrderedDag,
    v: int,
    temperature: float,
    uniform: float,
) -> None:
    """Draw a new place for v, and take it there by swaps with its neighbors in the order."""
    place = dag.positions[v] // 2
    gains = np.full(len(dag.order), -math.inf)
    gains[place] = 0
    scratch = np.empty((2, len(gains)), np.uint8)
    for step in (-1, 1):
        try_places(problem, cache, dag, v, step, gains, scratch)
    goal = draw_index(gains, temperature, uniform)
    step = 1 if goal > place else -1
    while place != goal:
        u = dag.order[place + step]
        dag.order[place], dag.positions[u] = u, 2 * place
        place += step
        dag.order[place], dag.positions[v] = v, 2 * place
        for child, passed in (u, v), (v, u):
            dag.keys[child], dag.scores[child] = refit(
                problem, cache, child, dag.parents[child], dag.keys[child], dag.positions, passed
            )


@light_kernel
def try_places(
    problem: Regressors,
    cache: FamilyCache,
    dag: OrderedDag,
    v: int,
    step: int,
    gains: Floats,
    scratch: Flag,
) -> None:
    """Fill in what v would gain at each place in one direction, as far as required arcs allow."""
    home = dag.positions[v]
    own_key = dag.keys[v]
    own_parents, its_parents = scratch[0], scratch[1]
    copy_flags(dag.parents[v], own_parents)
    others_gain = 0.0
    for place in range(home // 2 + step, len(gains) if step > 0 else -1, step):
        u = dag.order[place]
        if problem.required[u, v] or problem.required[v, u]:
            break
        dag.positions[v] = 2 * place + step
        copy_flags(dag.parents[u], its_parents)
        _, its_score = refit(problem, cache, u, its_parents, dag.keys[u], dag.positions, v)
        own_key, own_score = refit(problem, cache, v, own_parents, own_key, dag.positions, u)
        others_gain += its_score - dag.scores[u]
        gains[place] = others_gain + own_score - dag.scores[v]
    dag.positions[v] = home


@light_kernel
def refit(
    problem: Regressors,
    cache: FamilyCache,
    child: int,
    parents: Flag,
    key: int,
    positions: Ints,
    passed: int,
) -> tuple[int, float]:
    """Grow-shrink, after the child and `passed` have changed places."""
    if parents[passed]:
        parents[passed] = 0
        key ^= problem.codes[1, passed]
    return grow_shrink(problem, cache, child, parents, key, positions)


@light_kernel
def copy_flags(source: Flag, target: Flag) -> None:
    for k in range(len(source)):
        target[k] = source[k]
