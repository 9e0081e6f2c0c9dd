"""Finding the columns that matter together: how a spouse is used, and an exclusive-or."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

import numpy as np

from sll_engine.regression.encoding import Floats
from sll_engine.regression.sample import TargetSample

MOST_AT_ONCE = 6
MOST_FEATURES = 160  # in all of a model's products, for a target with one output
WIDEST_PRODUCT = 64


def products(factors: Sequence[Floats]) -> Floats:
    """Row by row, each feature of one factor times each of the next."""

    def times(left: Floats, right: Floats) -> Floats:
        both = left[:, :, None] * right[:, None, :]
        return both.reshape(len(both), left.shape[1] * right.shape[1])

    return reduce(times, factors)


def promising_products(
    sample: TargetSample,
    terms: Sequence[tuple[str, ...]],
    errors: Floats,
    weights: Floats,
    involving: frozenset[str] | None,
) -> list[tuple[str, ...]]:
    """A term times a column, where a score test says that it accounts for some of the errors."""
    used = weights > 0
    blocks = {
        term: products([sample.basis(v).reduced_features[used] for v in term]) for term in terms
    }
    room = MOST_FEATURES / np.sqrt(errors.shape[1])
    room -= sum(block.shape[1] for term, block in blocks.items() if len(term) > 1)
    left = [term for term in terms if len(term) < 3 and blocks[term].shape[1]]
    right = [term for term in left if len(term) == 1]
    if len(right) < 2:
        return []
    surprise, sizes = _surprise(
        [blocks[t] for t in left], [blocks[t] for t in right], errors[used], weights[used]
    )
    bar = max(np.sqrt(2 * np.log(surprise.size / 2)), 2.5)
    found: list[tuple[str, ...]] = []
    seen = set(map(frozenset, terms))
    for i, j in sorted(zip(*np.nonzero(surprise > bar)), key=lambda pair: -surprise[pair]):
        names = frozenset(left[i] + right[j])
        is_wanted = involving is None or names & involving
        if names not in seen and is_wanted and sizes[i, j] <= min(room, WIDEST_PRODUCT):
            seen.add(names)
            found.append(tuple(sorted(names)))
            room -= sizes[i, j]
    return found[:MOST_AT_ONCE]


def _surprise(
    left: Sequence[Floats], right: Sequence[Floats], errors: Floats, weights: Floats
) -> tuple[Floats, Floats]:
    """[left, right]: the test in standard deviations, and the product's number of features."""
    a, b = np.hstack(left, dtype=np.float32), np.hstack(right, dtype=np.float32)
    a_squared, b_squared = a * a, b * b
    squares = np.zeros((a.shape[1], b.shape[1]))
    for error in errors.T:
        pull = (a.T * (weights * error).astype(np.float32)) @ b
        scatter = (a_squared.T * (weights * error**2).astype(np.float32)) @ b_squared
        squares += pull.astype(float) ** 2 / (scatter + 1e-9)
    outputs = max(errors.shape[1] - 1, 1)
    squares *= outputs / errors.shape[1]
    widths = [np.array([block.shape[1] for block in side]) for side in (left, right)]
    rows, columns = (width.cumsum() - width for width in widths)
    whole = np.add.reduceat(np.add.reduceat(squares, rows, axis=0), columns, axis=1)
    sizes = np.outer(*widths).astype(float)
    lines = standardized(squares[np.ix_(rows, columns)], np.full(sizes.shape, outputs))
    return np.maximum(standardized(whole, sizes * outputs), lines), sizes


def standardized(chi_squared: Floats, freedom: Floats) -> Floats:
    """Wilson and Hilferty's normal approximation."""
    variance = 2 / (9 * freedom)
    return (np.cbrt(chi_squared / freedom) - 1 + variance) / np.sqrt(variance)
