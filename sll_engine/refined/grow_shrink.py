"""One variable's parents among all that precede it, by stepwise regression on the correlations.

A family scores -n/2 log det(the child's residual correlations), less a penalty for each parent.
Variables are numbered from 0 here, and a set of them is a row of flags.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sll_engine.refined.orders import Floats
from sll_engine.runtime.kernels import Flag, Ints, kernel, light_kernel

NONE = -1
OF_PARENTS, OF_CHILD = 0, 1
LEAST_VARIANCE = 1e-12
LEAST_GAIN = 1e-4  # nats; less may be a rounding error
CACHE_BYTES = 1 << 25


class Regressors(NamedTuple):
    """Variable v has the features from `starts[v]` up to `starts[v + 1]`."""

    correlations: Floats
    starts: Ints
    rows: float
    penalties: Floats  # [child, parent]; infinite where the arc is forbidden
    required: Flag  # [child, parent]
    most_parents: int
    codes: Ints  # random, [0, child] and [1, parent]. Their exclusive-or is a family's key.


class FamilyCache(NamedTuple):
    """A direct-mapped cache: a family's slot is its key modulo the number of slots."""

    keys: Ints
    scores: Floats
    # [slot, 0] is the parent whose removal gains most, or NONE. Then come the variables whose
    # addition gains, the best first, and NONE.
    moves: NDArray[np.int16]
    work: Ints  # one number: the multiplications spent so far, roughly


class FamilyFit(NamedTuple):
    """`factor` is `whitened` on the parents' `depth` features and then the child's.

    `squares` has the sums of its squared columns, over the rows OF_PARENTS and OF_CHILD.
    """

    child: int
    parents: Flag
    factor: Floats
    depth: int
    squares: Floats


def new_cache(variables: int) -> FamilyCache:
    slots = min(CACHE_BYTES // (2 * variables + 16), variables**3) + 1
    moves = np.empty((slots, variables + 1), np.int16)
    return FamilyCache(
        np.full(slots, NONE, np.int64), np.empty(slots), moves, np.zeros(1, np.int64)
    )


@light_kernel
def grow_shrink(
    problem: Regressors, cache: FamilyCache, child: int, parents: Flag, key: int, positions: Ints
) -> tuple[int, float]:
    """Change `parents` until no addition or removal gains. Returns the family's key and score."""
    score = -math.inf
    changed = NONE
    while True:
        slot = key % len(cache.keys)
        if cache.keys[slot] != key:
            evaluate(problem, cache, child, parents, slot)
            cache.keys[slot] = key
        if cache.scores[slot] <= score:  # among collinear columns, a gain can be a rounding error
            parents[changed] ^= 1
            return key ^ problem.codes[1, changed], score
        score = cache.scores[slot]
        k = 1
        while cache.moves[slot, k] != NONE and positions[cache.moves[slot, k]] > positions[child]:
            k += 1
        changed = int(cache.moves[slot, k])
        if changed == NONE:
            changed = int(cache.moves[slot, 0])
        if changed == NONE:
            return key, score
        parents[changed] ^= 1
        key ^= problem.codes[1, changed]


@kernel
def evaluate(problem: Regressors, cache: FamilyCache, child: int, parents: Flag, slot: int) -> None:
    """Fill the slot with the family's score, and with the moves from it that gain."""
    starts = problem.starts
    chosen = np.empty(starts[-1], np.int64)
    depth = 0
    score = 0.0
    for u in range(len(parents)):
        if parents[u]:
            score -= problem.penalties[child, u]
            for feature in range(starts[u], starts[u + 1]):
                chosen[depth] = feature
                depth += 1
    height = depth
    for feature in range(starts[child], starts[child + 1]):
        chosen[height] = feature
        height += 1
    factor = whitened(problem.correlations, chosen[:height])
    for k in range(depth, height):
        score += problem.rows * math.log(factor[k, starts[-1] + k])
    cache.scores[slot] = score
    cache.work[0] += height * factor.size

    squares = np.zeros((2, factor.shape[1]))
    for k in range(height):
        line = factor[k]
        sums = squares[OF_PARENTS if k < depth else OF_CHILD]
        for f in range(len(line)):
            sums[f] += line[f] * line[f]
    fit = FamilyFit(child, parents, factor, depth, squares)
    cache.moves[slot, 0] = best_removal(problem, fit)
    cache.work[0] += rank_additions(problem, fit, cache.moves[slot, 1:])


@kernel
def best_removal(problem: Regressors, fit: FamilyFit) -> int:
    """A parent adds n/2 times what the child adds to the log det of its block of the precision."""
    best, best_gain = NONE, LEAST_GAIN
    first = problem.starts[-1]
    for u in range(len(fit.parents)):
        if not fit.parents[u]:
            continue
        width = problem.starts[u + 1] - problem.starts[u]
        if width == 1:
            change = math.log(1 + fit.squares[OF_CHILD, first] / fit.squares[OF_PARENTS, first])
        else:
            change = log_det_change(fit.factor, fit.depth, first, np.zeros((width, width)), 1.0)
        first += width
        gain = problem.penalties[fit.child, u] - problem.rows / 2 * change
        if gain > best_gain and not problem.required[fit.child, u]:
            best, best_gain = u, gain
    return best


@kernel
def rank_additions(problem: Regressors, fit: FamilyFit, ranked: NDArray[np.int16]) -> int:
    """List the variables that would gain as one more parent, the best first. Returns the work.

    One adds n/2 times what the child takes from the log det of its residual correlations.
    """
    gains = np.empty(len(ranked))
    count = work = 0
    has_room = fit.parents.sum() < problem.most_parents
    for u in range(len(fit.parents) if has_room else 0):
        first, last = problem.starts[u], problem.starts[u + 1]
        penalty = problem.penalties[fit.child, u]
        # With a feature for every other row, chance alone fits too well.
        is_too_large = 2 * (len(fit.factor) + last - first) > problem.rows + 2
        if u == fit.child or fit.parents[u] or is_too_large:
            continue
        if last - first == 1:
            left = max(1 - fit.squares[OF_PARENTS, first], LEAST_VARIANCE)
            ratio = left / max(left - fit.squares[OF_CHILD, first], LEAST_VARIANCE)
            if problem.rows / 2 * (ratio - 1) < penalty:  # spares the log, as log x <= x - 1
                continue
            change = math.log(ratio)
        else:
            block = problem.correlations[first:last, first:last].copy()
            change = -log_det_change(fit.factor, fit.depth, first, block, -1.0)
            work += block.size * (len(fit.factor) + len(block))
        gain = problem.rows / 2 * change - penalty
        if gain > LEAST_GAIN:
            k = count
            while k > 0 and gains[k - 1] + LEAST_GAIN < gain:
                ranked[k], gains[k] = ranked[k - 1], gains[k - 1]
                k -= 1
            ranked[k], gains[k] = u, gain
            count += 1
    ranked[count] = NONE
    return work


@kernel
def whitened(correlations: Floats, chosen: Ints) -> Floats:
    """L^-1 [R | I], where R has the chosen features' rows and L is their Cholesky factor.

    A column of the left part sums in squares to that feature's R^2 on the chosen ones. One of the
    right part does so to a diagonal entry of the chosen ones' precision matrix.
    """
    everything = len(correlations)
    factor = np.zeros((len(chosen), everything + len(chosen)))
    for k in range(len(chosen)):
        line, source = factor[k], correlations[chosen[k]]
        for f in range(everything):
            line[f] = source[f]
        line[everything + k] = 1
        for above in range(k):
            earlier = factor[above]
            weight = earlier[chosen[k]]
            for f in range(len(line)):
                line[f] -= weight * earlier[f]
        scale = 1 / math.sqrt(max(line[chosen[k]], LEAST_VARIANCE))
        for f in range(len(line)):
            line[f] *= scale
    return factor


@kernel
def log_det_change(factor: Floats, depth: int, first: int, block: Floats, sign: float) -> float:
    """What the factor's rows from `depth` on add to log det(block + sign * C'C).

    C is as many of the factor's columns, from `first`, as the block has. Spoils `block`.
    """
    before = 0.0
    for k in range(len(factor)):
        if k == depth:
            before = log_det(block.copy())
        line = factor[k, first:]
        for i in range(len(block)):
            weight = sign * line[i]
            for j in range(i + 1):
                block[i, j] += weight * line[j]
    return log_det(block) - before if depth < len(factor) else 0.0


@light_kernel
def log_det(matrix: Floats) -> float:
    """By Cholesky's factorization, in place, of the lower triangle."""
    total = 0.0
    for i in range(len(matrix)):
        for j in range(i + 1):
            left = matrix[i, j]
            for k in range(j):
                left -= matrix[i, k] * matrix[j, k]
            if j < i:
                matrix[i, j] = left / matrix[j, j]
            else:
                left = max(left, LEAST_VARIANCE)
                matrix[i, i] = math.sqrt(left)
                total += math.log(left)
    return total
