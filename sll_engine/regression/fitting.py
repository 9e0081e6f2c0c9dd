"""Linear and logistic regression in which each group of weights finds its own shrinkage.

Each group has a normal prior, whose variance is set by MacKay's (1992) evidence rule.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sll_engine.progress import Progress
from sll_engine.regression.conjugate_gradients import conjugate_gradients
from sll_engine.regression.encoding import Floats

MOST_STEPS = 30
SETTLED_NATS = 0.1
FIRST_VARIANCE = 0.1
MOST_VARIANCE = 100.0
FIRM_VARIANCE = 0.25
LEAST_NOISE = 1e-6
ROUNDING = 1e-11  # more than a matrix of products can be off by


@dataclass(frozen=True)
class DesignMatrix:
    """`features` is [row, feature], and its first is 1. A `firm` feature is hardly shrunk."""

    features: Floats
    groups: NDArray[np.intp]
    firm: NDArray[np.bool_]


@dataclass(frozen=True)
class Fit:
    """`weights` is [feature, output], and `variances` their priors'.

    `loss` is the squared error or the log loss to expect on a new row: that on these rows, with a
    charge for the `freedom` used. `noise` is an amount's residual variance.
    """

    coefficients: Floats
    prior_variances: Floats
    loss: float
    effective_df: float
    residual_variance: float = 1.0


def fit_linear(design: DesignMatrix, y: Floats, counts: Floats, variances: Floats) -> Fit:
    """`y` is [row, 1], with variance about 1."""
    root = np.sqrt(counts)[:, None]
    x, y, n = design.features * root, y * root, counts.sum()
    gram, reach, total = x.T @ x, x.T @ y, float((y**2).sum())
    noise, loss = 0.5, np.inf
    for _ in range(MOST_STEPS):
        factor = _inverse_factor(gram / noise, variances)
        weights = factor.T @ (factor @ reach) / noise
        used = 1 - np.einsum("ij,ij->j", factor, factor) / variances
        squares = total - float((weights * (2 * reach - gram @ weights)).sum())
        spare = max(n - used.sum(), 0.5)
        noise = max(squares / spare, LEAST_NOISE)
        before, loss = loss, noise * n / spare  # generalized cross-validation
        if n / 2 * abs(np.log(before / loss)) < SETTLED_NATS:
            break
        variances = _reweighed(design, weights, used, noise, n)
    return Fit(weights, variances, float(loss), float(used.sum()), noise)


def fit_logistic(
    design: DesignMatrix,
    y: Floats,
    counts: Floats,
    variances: Floats,
    start: Floats,
    progress: Progress,
) -> Fit:
    """`y` is [row, class] of ones and zeros; for two classes, the second's column alone."""
    x, n, outputs = design.features, counts.sum(), y.shape[1]
    weights, loss = start, np.inf
    misfit, chances = _misfit(x @ weights, y, counts)
    for _ in range(MOST_STEPS):
        progress.check()
        precision = 1 / variances[:, None]
        slope = x.T @ (counts[:, None] * (y - chances)) - precision * weights
        inverses = np.array([_inverse(x, counts * p * (1 - p), variances) for p in chances.T])
        step = _newton_step(x, chances, counts, precision, inverses, slope)
        cost, promised = misfit + (precision * weights**2).sum() / 2, np.vdot(slope, step)
        for _ in range(30):
            misfit, chances = _misfit(x @ (weights + step), y, counts)
            if misfit + (precision * (weights + step) ** 2).sum() / 2 <= cost + 1e-9:
                break
            step /= 2
        weights = weights + step
        used = (1 - np.einsum("kii->ki", inverses) / variances).mean(axis=0) * max(outputs - 1, 1)
        before, loss = loss, misfit + used.sum()  # Akaike's charge
        if abs(before - loss) < SETTLED_NATS * outputs and promised < 1:
            break
        variances = _reweighed(design, weights, used, 4.0, n)
    return Fit(weights, variances, float(loss / n), float(used.sum()))


def probabilities_of(logits: Floats) -> Floats:
    if logits.shape[1] == 1:
        return 1 / (1 + np.exp(-logits.clip(-30, 30)))
    odds = np.exp((logits - logits.max(axis=1, keepdims=True)).clip(-30))
    return odds / odds.sum(axis=1, keepdims=True)


def covariance_of(x: Floats, y: Floats, counts: Floats, fit: Fit, is_continuous: bool) -> Floats:
    """Of the weights, output by output. For an amount it allows for uneven scatter."""
    prior = np.diag(1 / fit.prior_variances)
    if is_continuous:
        inverse = _inverse(x, counts / fit.residual_variance, fit.prior_variances)
        leverage = ((x @ inverse) * x).sum(axis=1)
        scatter = ((y - x @ fit.coefficients)[:, 0] ** 2 + leverage) / fit.residual_variance**2
        return inverse @ ((x.T * (counts * scatter)) @ x + prior) @ inverse
    chances = probabilities_of(x @ fit.coefficients).T
    blocks = [[prior] * len(chances) for _ in chances]
    for j, k in zip(*np.triu_indices(len(chances))):
        bend = (x.T * (counts * chances[j] * ((j == k) - chances[k]))) @ x
        blocks[j][k] = blocks[k][j] = bend + (j == k) * prior
    return np.linalg.inv(np.block(blocks))


def _misfit(logits: Floats, y: Floats, counts: Floats) -> tuple[float, Floats]:
    chances = probabilities_of(logits)
    right = np.abs(1 - y - chances)[:, 0] if y.shape[1] == 1 else (y * chances).sum(axis=1)
    return float(-counts @ np.log(right)), chances


def _inverse(x: Floats, curvature: Floats, variances: Floats) -> Floats:
    scaled = x * np.sqrt(curvature)[:, None]
    factor = _inverse_factor(scaled.T @ scaled, variances)
    return factor.T @ factor


def _inverse_factor(gram: Floats, variances: Floats) -> Floats:
    """F, where F'F is the weights' covariance. It takes a third of the time of that inverse."""
    precision = gram + np.diag(1 / variances + ROUNDING * gram.diagonal())
    return _inverse_of_lower(np.asarray(np.linalg.cholesky(precision), np.float64))


def _inverse_of_lower(lower: Floats) -> Floats:
    """By halves, since NumPy has no solver for triangles, and SciPy's brings a second BLAS."""
    if (half := len(lower) // 2) < 16:
        return np.asarray(np.linalg.inv(lower), np.float64)
    inverse = np.zeros_like(lower)
    first = inverse[:half, :half] = _inverse_of_lower(lower[:half, :half])
    last = inverse[half:, half:] = _inverse_of_lower(lower[half:, half:])
    inverse[half:, :half] = -last @ lower[half:, :half] @ first
    return inverse


def _newton_step(
    x: Floats, chances: Floats, counts: Floats, precision: Floats, inverses: Floats, slope: Floats
) -> Floats:
    """By conjugate gradients from each class's own curvature: the whole Hessian is too large."""
    if len(inverses) == 1:
        return inverses[0] @ slope

    def guess(left: Floats) -> Floats:
        move = np.einsum("kij,jk->ik", inverses, left - left.mean(axis=1, keepdims=True))
        return move - move.mean(axis=1, keepdims=True)  # a shift of all classes changes nothing

    def bend(direction: Floats) -> Floats:
        moved = chances * (x @ direction)
        moved -= chances * moved.sum(axis=1, keepdims=True)
        return x.T @ (counts[:, None] * moved) + precision * direction

    return conjugate_gradients(bend, guess, slope, most_steps=12, share_left=1e-2, negligible=1e-6)


def _reweighed(
    design: DesignMatrix, weights: Floats, used: Floats, noise: float, n: float
) -> Floats:
    """The priors' next variances. A useless group keeps about as much as chance would give it."""
    squares = np.bincount(design.groups, (weights**2).sum(axis=1))
    freedom = np.bincount(design.groups, used.clip(0))
    variances = ((squares + 0.3 * noise / n) / (freedom + 0.3))[design.groups]
    variances = variances.clip(design.firm * FIRM_VARIANCE * min(noise, 1), MOST_VARIANCE)
    variances[0] = MOST_VARIANCE
    return variances
