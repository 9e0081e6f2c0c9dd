"""The covariance of features with blanks, by expectation maximization (Dempster and others, 1977).

A blank stands for a value that is unknown, and is filled from the rest of its row. That it is
blank enters nowhere, so columns that the same people skipped are not linked by that.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from sll_engine.regression.encoding import Floats
from sll_engine.runtime.kernels import kernel

# Features by row, which of them are known, and the rows' weights.
Chunk = tuple[Floats, NDArray[np.bool_], Floats]

SETTLED = 2e-3  # no correlation moves by more than this
LEAST_EIGENVALUE = 1e-2  # of the first guess, which need not be a covariance at all
RIDGE = 1e-6


def maximized(chunks: Callable[[], Iterable[Chunk]], guess: Floats, rounds: int) -> Floats:
    """For features of about unit variance and zero mean, from a first guess."""
    values, vectors = np.linalg.eigh(guess)
    covariance = (vectors * np.maximum(values, LEAST_EIGENVALUE)) @ vectors.T
    size, mean = len(guess), np.zeros(len(guess))
    for _ in range(rounds):
        precision = np.linalg.inv(covariance + RIDGE * np.eye(size))
        products, sums, total = np.zeros((size, size)), np.zeros(size), 0.0
        for features, known, weights in chunks():
            filled = np.where(known, features - mean, 0.0)
            fill_blanks(filled, known, weights, filled @ precision, precision, products)
            sums, total = sums + weights @ filled, total + weights.sum()
            filled *= np.sqrt(weights)[:, None]
            products += filled.T @ filled
        shift, before = sums / total, covariance
        mean, covariance = mean + shift, products / total - np.outer(shift, shift)
        if np.abs(covariance - before).max() < SETTLED:
            break
    return covariance


@kernel
def fill_blanks(
    rows: Floats,
    known: NDArray[np.bool_],
    weights: Floats,
    pulls: Floats,
    precision: Floats,
    doubt: Floats,
) -> None:
    """Put each blank's expected value in `rows`, and add the covariance that is left to `doubt`."""
    size = len(precision)
    blank, swept, line = np.empty(size, np.uint32), np.empty((size, size)), np.empty(size)
    for row in range(len(rows)):
        count = 0
        for feature in range(size):
            blank[count] = feature
            count += not known[row, feature]
        for i in range(count):
            for j in range(count):
                swept[i, j] = precision[blank[i], blank[j]]
        for pivot in range(count):  # Gauss and Jordan's inversion, in place
            inverse, swept[pivot, pivot] = 1 / swept[pivot, pivot], 1.0
            for j in range(count):
                line[j] = swept[pivot, j] * inverse
            for i in range(count):
                factor, swept[i, pivot] = swept[i, pivot], 0.0
                for j in range(count):
                    swept[i, j] -= factor * line[j]
            for j in range(count):
                swept[pivot, j] = line[j]
        for i in range(count):
            for j in range(count):
                rows[row, blank[i]] -= swept[i, j] * pulls[row, blank[j]]
                doubt[blank[i], blank[j]] += weights[row] * swept[i, j]
