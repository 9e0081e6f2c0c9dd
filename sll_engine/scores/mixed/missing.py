"""The covariance of features with missing values, by EM (Dempster, Laird and Rubin, 1977).

The features are taken to be jointly normal, and values to be missing at random. That a value is
missing enters nowhere, so columns that the same people skipped are not linked by that.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from sll_engine.regression.linear import Floats, cross_products
from sll_engine.runtime.kernels import Ints, kernel

# Features by row, which of them are known, and the rows' weights.
Chunk = tuple[Floats, NDArray[np.bool_], Floats]

SETTLED = 2e-3  # no correlation moves by more than this
LEAST_EIGENVALUE = 1e-2  # of the start, which need not be a covariance at all
RIDGE = 1e-6


def em_covariance(
    chunks: Callable[[], Iterable[Chunk]], incomplete: Ints, start: Floats, rounds: int
) -> Floats:
    """For features of about unit variance and zero mean, of which only `incomplete` have gaps."""
    values, vectors = np.linalg.eigh(start)
    covariance = (vectors * np.maximum(values, LEAST_EIGENVALUE)) @ vectors.T
    size = len(start)
    mean = np.zeros(size)
    # Sums of products about zero. Only those of incomplete features change from round to round.
    products = np.zeros((size, size))
    for number in range(rounds):
        precision = np.linalg.solve(covariance + RIDGE * np.eye(size), np.eye(size)[:, incomplete])
        changing = np.zeros((len(incomplete), size))
        conditional = np.zeros((len(incomplete), len(incomplete)))
        sums, total = np.zeros(size), 0.0
        for features, known, weights in chunks():
            known = np.ascontiguousarray(known[:, incomplete])
            filled = features.copy()
            filled[:, incomplete] = np.where(known, features[:, incomplete], mean[incomplete])
            deviations = np.ascontiguousarray(filled[:, incomplete] - mean[incomplete])
            gradients = filled @ precision - mean @ precision
            impute(deviations, known, weights, gradients, precision[incomplete], conditional)
            filled[:, incomplete] = deviations + mean[incomplete]
            if number == 0:
                products += cross_products(filled, weights)
            changing += (filled[:, incomplete].T * weights) @ filled
            sums += weights @ filled
            total += weights.sum()
        changing[:, incomplete] += conditional
        products[incomplete] = changing
        products[:, incomplete] = changing.T
        mean, before = sums / total, covariance
        covariance = products / total - np.outer(mean, mean)
        if np.abs(covariance - before).max() < SETTLED:
            break
    return covariance


@kernel
def impute(
    rows: Floats,
    known: NDArray[np.bool_],
    weights: Floats,
    gradients: Floats,
    precision: Floats,
    products: Floats,
) -> None:
    """The E step: conditional means go into `rows`, and conditional covariances to `products`."""
    size = len(precision)
    missing = np.empty(size, np.uint32)
    swept = np.empty((size, size))  # the precision of a row's missing features, then its inverse
    line = np.empty(size)
    for row in range(len(rows)):
        count = 0
        for feature in range(size):
            missing[count] = feature
            if not known[row, feature]:
                count += 1
        for i in range(count):
            for j in range(count):
                swept[i, j] = precision[missing[i], missing[j]]
        invert(swept, count, line)
        for i in range(count):
            for j in range(count):
                rows[row, missing[i]] -= swept[i, j] * gradients[row, missing[j]]
                products[missing[i], missing[j]] += weights[row] * swept[i, j]


@kernel
def invert(matrix: Floats, size: int, line: Floats) -> None:
    """Gauss and Jordan's inversion of the leading block, in place. `line` is scratch."""
    for pivot in range(size):
        inverse = 1 / matrix[pivot, pivot]
        matrix[pivot, pivot] = 1.0
        for j in range(size):
            line[j] = matrix[pivot, j] * inverse
        for i in range(size):
            factor = matrix[i, pivot]
            matrix[i, pivot] = 0.0
            for j in range(size):
                matrix[i, j] -= factor * line[j]
        for j in range(size):
            matrix[pivot, j] = line[j]
