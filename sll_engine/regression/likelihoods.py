"""The log likelihood of a linear or a logistic regression. Arrays are [feature, row]."""

from __future__ import annotations

import numpy as np

from sll_engine.regression.conjugate_gradients import conjugate_gradients
from sll_engine.regression.encoding import Floats

PRIOR_PRECISION = 0.1  # on standardized features: weak, but it keeps a perfect fit finite
SETTLED = 0.01  # nats
NEAR_ENOUGH = 1e-3  # the share of a step's gain that may be left to the next


def orthonormal(features: Floats, weights: Floats) -> Floats:
    """In order, so that the first few still span what they did."""
    return np.linalg.inv(np.linalg.cholesky(_mean_products(features, weights))) @ features


def residuals(design: Floats, response: Floats, weights: Floats) -> Floats:
    reach = design @ (response * weights).T / weights.sum()
    return response - np.linalg.solve(_mean_products(design, weights), reach).T @ design


def _mean_products(features: Floats, weights: Floats) -> Floats:
    scaled = features * np.sqrt(weights / weights.sum())
    products = scaled @ scaled.T
    products[np.diag_indices(len(products))] += 1e-8 * products.diagonal() + 1e-12
    return products


def linear_gain(design: Floats, given: int, response: Floats, weights: Floats) -> float:
    """What the whole design adds to the log likelihood of its first `given` features."""

    def fit(features: Floats) -> float:
        total, left = weights.sum(), residuals(features, response, weights)
        covariance = (left * weights) @ left.T / total + 1e-7 * np.eye(len(left))
        return float(-total / 2 * np.linalg.slogdet(covariance)[1])

    return fit(design) - fit(design[:given])


def logistic_gain(design: Floats, given: int, response: Floats, weights: Floats) -> float:
    """The same for a category. The first feature must be 1, and each fit starts from the last."""
    slopes, counts = np.zeros((len(response), len(design))), response @ weights
    slopes[:, 0] = np.log((counts + 1) / (max(weights.sum() - counts.sum(), 0) + 1))
    without, slopes[:, :given] = logistic_fit(design[:given], response, weights, slopes[:, :given])
    return logistic_fit(design, response, weights, slopes)[0] - without


def logistic_fit(
    design: Floats, response: Floats, weights: Floats, slopes: Floats
) -> tuple[float, Floats]:
    """The highest multinomial log likelihood and its slopes, by Newton's method from `slopes`."""

    def fit_of(slopes: Floats) -> tuple[float, Floats]:
        odds = slopes @ design
        top = np.maximum(odds.max(axis=0), 0)
        powers = np.exp(odds - top)
        total = powers.sum(axis=0) + np.exp(-top)
        logs = (odds * response).sum(axis=0) - np.log(total) - top
        return weights @ logs - PRIOR_PRECISION / 2 * (slopes**2).sum(), powers / total

    fit, chances = fit_of(slopes)
    for _ in range(40):
        slope = ((response - chances) * weights) @ design.T - PRIOR_PRECISION * slopes
        step = _newton_step(design, weights, chances, slope)
        if (expected := float(np.vdot(step, slope)) / 2) < SETTLED:
            return float(fit + expected), slopes
        while (tried := fit_of(slopes + step))[0] < fit - 1e-9:
            step /= 2
        slopes, (fit, chances) = slopes + step, tried
    return float(fit), slopes


def _newton_step(design: Floats, weights: Floats, chances: Floats, slope: Floats) -> Floats:
    """By conjugate gradients from each state's own curvature: the whole costs states² times one."""

    def inverse(chance: Floats, states: int = 1) -> Floats:
        scaled = design * np.sqrt(weights * chance * (1 - chance))
        square = scaled @ scaled.T + states * PRIOR_PRECISION * np.eye(len(design))
        return np.asarray(np.linalg.inv(square), np.float64)

    own = np.array([inverse(chance) for chance in chances])
    if len(own) == 1:
        return slope @ own[0]
    # To move every state alike is to move the one that is left out.
    shared = inverse(chances.sum(axis=0).clip(max=1), len(own))

    def guess(left: Floats) -> Floats:
        return np.einsum("kij,kj->ki", own, left) + shared @ left.sum(axis=0)

    def bend(direction: Floats) -> Floats:
        moved = chances * (direction @ design)
        moved -= chances * moved.sum(axis=0)
        return (moved * weights) @ design.T + PRIOR_PRECISION * direction

    return conjugate_gradients(
        bend, guess, slope, most_steps=slope.size, share_left=NEAR_ENOUGH, negligible=1e-12
    )
