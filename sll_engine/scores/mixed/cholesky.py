"""Conditional variances and log determinants of many subsets, by an updated Cholesky factor."""

from __future__ import annotations

import math

import numpy as np

from sll_engine.regression.encoding import Floats
from sll_engine.runtime.kernels import Ints, kernel, lowest_bit

LEAST_VARIANCE = 1e-12


@kernel
def variances_left(
    correlations: Floats, starts: Ints, size: int, subsets: Ints, out: Floats
) -> Floats:
    """Fill `out[s, f]` with the variance of later feature f, given subset s of the first blocks.

    Block b has the features from `starts[b]`, which are uncorrelated. The first `size` blocks are
    the rows of `correlations`, and `subsets` are masks of those. A later feature is also given
    those before it in its own block. Returns each subset's log determinant. This is Cholesky's
    factorization, in which a subset reuses the rows that it shares with the one before.
    """
    widest = 0
    for block in range(size, len(starts) - 1):
        widest = max(widest, starts[block + 1] - starts[block])
    factor = np.empty((starts[size] + 1, starts[-1]))
    own = np.empty((widest, widest))  # the factor within one later block
    depths = np.zeros(size + 1, np.int64)  # the factor's rows, before each block
    logs = np.zeros(size + 1)  # and their log determinant
    log_determinants = np.empty(len(subsets))
    previous = ~subsets[0]
    for s in range(len(subsets)):
        mask = subsets[s]
        first_change = lowest_bit((mask ^ previous) | (1 << size))
        for block in range(first_change, size):
            depth, log = depths[block], logs[block]
            if mask >> block & 1:
                for feature in range(starts[block], starts[block + 1]):
                    log += math.log(add_row(correlations, factor, depth, feature))
                    depth += 1
            depths[block + 1], logs[block + 1] = depth, log
        previous = mask
        log_determinants[s] = logs[size]
        depth = depths[size]
        for block in range(size, len(starts) - 1):
            start = starts[block]
            for i in range(starts[block + 1] - start):
                for j in range(i + 1):
                    left = 1.0 if i == j else 0.0
                    for above in range(depth):
                        left -= factor[above, start + i] * factor[above, start + j]
                    for k in range(j):
                        left -= own[i, k] * own[j, k]
                    if i == j:
                        out[s, start + i - starts[size]] = left = max(left, LEAST_VARIANCE)
                        own[i, i] = math.sqrt(left)
                    else:
                        own[i, j] = left / own[j, j]
    return log_determinants


@kernel
def add_row(correlations: Floats, factor: Floats, depth: int, feature: int) -> float:
    """Make row `depth` of the factor that of `feature`, and return the variance it had left."""
    line = factor[depth, feature:]
    for g in range(len(line)):
        line[g] = correlations[feature, feature + g]
    for above in range(depth):
        earlier = factor[above, feature:]
        weight = earlier[0]
        for g in range(len(line)):
            line[g] -= weight * earlier[g]
    pivot = max(line[0], LEAST_VARIANCE)
    scale = 1 / math.sqrt(pivot)
    for g in range(len(line)):
        line[g] *= scale
    return pivot
