"""The heart of the mixed score: what is left of some features once others are known."""

from __future__ import annotations

import math

import numpy as np

from sll_engine.regression.encoding import Floats
from sll_engine.runtime.kernels import Ints, kernel, lowest_bit

LEAST_VARIANCE = 1e-12
WIDEST_BLOCK = 32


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
    factor, own = np.empty((starts[size] + 1, starts[-1])), np.empty((WIDEST_BLOCK, WIDEST_BLOCK))
    depths, logs = np.zeros(size + 1, np.int64), np.zeros(size + 1)
    log_determinants, previous = np.empty(len(subsets)), ~subsets[0]
    for s in range(len(subsets)):
        mask = subsets[s]
        for block in range(lowest_bit(mask ^ previous | 1 << size), size):
            depth, log = depths[block], logs[block]
            for feature in range(starts[block], starts[block + 1] if mask >> block & 1 else 0):
                log += math.log(add_row(correlations, factor, depth, feature))
                depth += 1
            depths[block + 1], logs[block + 1] = depth, log
        previous, log_determinants[s], depth = mask, logs[size], depths[size]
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
