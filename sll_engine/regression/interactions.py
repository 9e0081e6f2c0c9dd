"""Finding the columns that matter together: how a spouse is used, and an exclusive-or."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sll_engine.regression.linear import Floats, standardized_chi_squared
from sll_engine.regression.sample import TargetSample

MOST_AT_ONCE = 6
MOST_FEATURES = 160  # in all of a model's products, for a target with one output
WIDEST_PRODUCT = 64
MOST_FACTORS = 3
LEAST_DEVIATE = 2.5


def products(factors: Sequence[Floats]) -> Floats:
    """Row by row, each feature of one factor times each of the next."""

    def times(left: Floats, right: Floats) -> Floats:
        both = left[:, :, None] * right[:, None, :]
        return both.reshape(len(both), left.shape[1] * right.shape[1])

    return reduce(times, factors)


def score_statistics(
    left: NDArray[Any],
    right: NDArray[Any],
    residuals: Floats,
    weights: Floats,
    variances: Floats | None = None,
) -> Iterator[Floats]:
    """For each output, [left, right]: the robust score test of each product of two features.

    With e the residuals of the model that lacks it, the statistic for the product ab is
    (sum w e a b)² / sum w (e a b)². It is chi-squared on one degree, whatever the scatter.
    A model's own `variances` stand in for e² where they give a larger sum, as they do where it
    separates the classes: there the residuals are tiny, but all of one sign.
    """
    left_squares, right_squares = left * left, right * right

    def sums(first: NDArray[Any], each: Floats, second: NDArray[Any]) -> Floats:
        return ((first.T * (weights * each).astype(first.dtype)) @ second).astype(float)

    for output, residual in enumerate(residuals.T):
        squares = sums(left_squares, residual**2, right_squares)
        if variances is not None:
            squares = np.maximum(squares, sums(left_squares, variances[:, output], right_squares))
        yield sums(left, residual, right) ** 2 / (squares + 1e-9)


def promising_products(
    sample: TargetSample,
    terms: Sequence[tuple[str, ...]],
    residuals: Floats,
    weights: Floats,
    involving: frozenset[str] | None,
) -> list[tuple[str, ...]]:
    """A term times a column, where the score test passes the largest that chance would give."""
    used = weights > 0
    blocks = {
        term: products([sample.basis(name).reduced_features[used] for name in term])
        for term in terms
    }
    room = MOST_FEATURES / np.sqrt(residuals.shape[1])
    room -= sum(block.shape[1] for term, block in blocks.items() if len(term) > 1)
    left = [term for term in terms if len(term) < MOST_FACTORS and blocks[term].shape[1]]
    right = [term for term in left if len(term) == 1]
    if len(right) < 2:
        return []
    deviates, sizes = _deviates(
        [blocks[t] for t in left], [blocks[t] for t in right], residuals[used], weights[used]
    )
    threshold = max(np.sqrt(2 * np.log(deviates.size / 2)), LEAST_DEVIATE)
    found: list[tuple[str, ...]] = []
    seen = set(map(frozenset, terms))
    for i, j in sorted(zip(*np.nonzero(deviates > threshold)), key=lambda pair: -deviates[pair]):
        names = frozenset(left[i] + right[j])
        is_wanted = involving is None or names & involving
        if names not in seen and is_wanted and sizes[i, j] <= min(room, WIDEST_PRODUCT):
            seen.add(names)
            found.append(tuple(sorted(names)))
            room -= sizes[i, j]
    return found[:MOST_AT_ONCE]


def _deviates(
    left: Sequence[Floats], right: Sequence[Floats], residuals: Floats, weights: Floats
) -> tuple[Floats, Floats]:
    """[left, right]: the test as a normal deviate, and the product's number of features.

    It is the larger of two tests: of the whole product, and of the two straight lines' alone.
    """
    first, second = (np.hstack(side, dtype=np.float32) for side in (left, right))
    outputs = residuals.shape[1]
    free_outputs = max(outputs - 1, 1)
    statistics = reduce(np.add, score_statistics(first, second, residuals, weights))
    statistics *= free_outputs / outputs
    widths = [np.array([block.shape[1] for block in side]) for side in (left, right)]
    rows, columns = (width.cumsum() - width for width in widths)
    sizes = np.outer(*widths).astype(float)
    summed = np.add.reduceat(np.add.reduceat(statistics, rows, axis=0), columns, axis=1)
    whole = standardized_chi_squared(summed, sizes * free_outputs)
    lines = statistics[np.ix_(rows, columns)]
    lines = standardized_chi_squared(lines, np.full(sizes.shape, free_outputs))
    return np.maximum(whole, lines), sizes
