"""Linear and logistic regression by empirical Bayes: each group of terms finds its shrinkage.

Group g has the prior N(0, v_g). With m its coefficients' posterior mode and C their covariance,
MacKay's (1992) evidence rule repeats

    df_g = sum(1 - C_ii / v_g),    v_g = |m|² / df_g.

A main effect's variance has a floor that leaves it all but unshrunk.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from sll_engine.progress import Progress
from sll_engine.regression.linear import Floats, cross_products, inverse_factor, whitener
from sll_engine.regression.logistic import (
    FEW_OUTPUTS,
    ROUNDING,
    LogisticRegression,
    probabilities_of,
)

Key = TypeVar("Key", bound=Hashable)

MOST_STEPS = 30
SETTLED_NATS = 0.1  # for each output
SETTLED_PER_FEATURE = 0.005
SETTLED_SHARE = 2e-3  # nats a row, for many classes: under a thousandth of their entropy
LAST_STEP_NATS = 1.0  # a Newton step that promises less ends next to the mode
FIRST_VARIANCE = 0.1
MOST_VARIANCE = 100.0
# Of a main effect: in residual variances, and in squared log odds, where Gelman and others' (2008)
# scale of 2.5 keeps a perfect separation finite. Many classes share the second.
LEAST_LINEAR_VARIANCE = 25.0
LEAST_LOGISTIC_VARIANCE = 2.5**2
# A group's variance is drawn toward that of pure noise, as if by this many more coefficients.
HYPERPRIOR_DF = 0.3
LOGISTIC_NOISE = 4.0  # the variance of the log odds from one row, at even chances
LEAST_RESIDUAL_VARIANCE = 1e-6


@dataclass(frozen=True)
class Prior:
    """For each feature: its group, its variance to start from, and whether it is a main effect.

    The first feature is the constant.
    """

    groups: NDArray[np.intp]
    variances: Floats
    is_main: NDArray[np.bool_]

    def updated(self, coefficients: Floats, df: Floats, chance: float, floor: float) -> Floats:
        """The next variances. `chance` is that of a coefficient that fits only noise."""
        squares = np.bincount(self.groups, (coefficients**2).sum(axis=1))
        group_df = np.bincount(self.groups, df.clip(0))
        variances = (squares + HYPERPRIOR_DF * chance) / (group_df + HYPERPRIOR_DF)
        variances = variances[self.groups].clip(np.where(self.is_main, floor, 0), MOST_VARIANCE)
        variances[0] = MOST_VARIANCE
        return variances


class Start(NamedTuple):
    """Where a logistic fit begins, and how many steps of the evidence rule it may take.

    `covariances` only precondition the first Newton steps of many classes, and may be rough.
    """

    coefficients: Floats
    covariances: Floats | None = None
    most_steps: int = MOST_STEPS


@dataclass(frozen=True)
class Fit:
    """`coefficients` is [feature, output].

    `loss` is the squared error to expect on a new row, by generalized cross-validation, or the log
    loss, by Akaike's criterion on `effective_df`.
    """

    coefficients: Floats
    prior_variances: Floats
    loss: float
    effective_df: float
    residual_variance: float = 1.0


def fit_linear(
    products: Floats, moments: Floats, squares: float, prior: Prior, residual_variance: float
) -> tuple[Fit, Floats]:
    """Weighted ridge regression, from X'WX, X'Wy and y'Wy, where y has a variance of about 1.

    Also returns the posterior covariance, as [1, feature, feature].
    """
    rows, variances, loss = float(products[0, 0]), prior.variances, np.inf
    rounding = ROUNDING[np.float64] * products.diagonal()
    for _ in range(MOST_STEPS):
        noise = residual_variance
        factor = inverse_factor(products, noise / variances + rounding)
        coefficients = factor.T @ (factor @ moments)
        df = 1 - noise * np.einsum("ij,ij->j", factor, factor) / variances
        explained = float(np.vdot(coefficients, 2 * moments - products @ coefficients))
        residual_df = max(rows - df.sum(), 0.5)
        residual_variance = max((squares - explained) / residual_df, LEAST_RESIDUAL_VARIANCE)
        before, loss = loss, residual_variance * rows / residual_df
        fit = Fit(coefficients, variances, float(loss), float(df.sum()), noise)
        if rows / 2 * abs(np.log(before / loss)) < max(SETTLED_NATS, SETTLED_PER_FEATURE * len(df)):
            break
        floor = LEAST_LINEAR_VARIANCE * min(residual_variance, 1)
        variances = prior.updated(coefficients, df, residual_variance / rows, floor)
    return fit, noise * (factor.T @ factor)[None]


def fit_logistic(
    features: Floats, y: Floats, weights: Floats, prior: Prior, start: Start, progress: Progress
) -> tuple[Fit, Floats]:
    """`y` is [row, class] of ones and zeros; for two classes, the second's column alone.

    The posterior is Laplace's approximation. Also returns each output's covariance under it, as
    [output, feature, feature].
    """
    regression = LogisticRegression(features, y, weights)
    rows, outputs = float(weights.sum()), y.shape[1]
    free_outputs = max(outputs - 1, 1)
    tolerance, floor = SETTLED_NATS * outputs, LEAST_LOGISTIC_VARIANCE / outputs
    if outputs > FEW_OUTPUTS:
        tolerance = max(tolerance, SETTLED_SHARE * rows)
    point, variances = regression.at(start.coefficients), prior.variances
    criterion, covariances = np.inf, start.covariances
    for _ in range(start.most_steps):
        progress.check()
        point = regression.mode(
            point, 1 / variances, max(LAST_STEP_NATS, 2 * tolerance), covariances
        )
        covariances = regression.covariances(point, 1 / variances)
        posterior_variances = covariances.diagonal(axis1=1, axis2=2).mean(axis=0)
        df = (1 - posterior_variances / variances) * free_outputs
        before, criterion = criterion, point.log_loss + df.sum()
        fit = Fit(point.coefficients, variances, float(criterion / rows), float(df.sum()))
        if abs(before - criterion) < tolerance:
            break
        variances = prior.updated(point.coefficients, df, LOGISTIC_NOISE / rows, floor)
    assert covariances is not None
    return fit, covariances


def without_evidence(
    fit: Fit, covariances: Floats, sets: Mapping[Key, NDArray[np.intp]], least: float
) -> set[Key]:
    """The sets of features that backward elimination drops, at a log Bayes factor of `least`.

    The factor is the Savage-Dickey density ratio: over the outputs, the sum of
    (m'C^-1 m + log det C - log det V) / 2, with V the prior's covariance. Once a set is dropped,
    the posterior of the rest is conditioned on its being zero.
    """
    if not sets:
        return set()
    features = np.concatenate(list(sets.values()))
    means = fit.coefficients[features].T[:, :, None]
    covariances = covariances[:, features[:, None], features]
    log_variances = np.log(fit.prior_variances[features])
    ends = np.cumsum([len(each) for each in sets.values()])
    spans = {key: slice(end - len(sets[key]), end) for key, end in zip(sets, ends)}

    # K classes have K - 1 free outputs, and their own blocks hold that share of the information.
    free_share = max(len(means) - 1, 1) / len(means)

    def factor_of(span: slice) -> Floats:
        return whitener(covariances[:, span, span])

    def evidence(key: Key) -> float:
        span = spans[key]
        factor = factor_of(span)
        wald = ((factor @ means[:, span]) ** 2).sum()
        log_determinants = -2 * np.log(factor.diagonal(axis1=1, axis2=2)).sum()
        occam = log_determinants - len(factor) * log_variances[span].sum()
        return float(wald / free_share + occam * free_share) / 2

    dropped = set()
    for key in sorted(sets, key=evidence):
        if evidence(key) < least:
            dropped.add(key)
            span = spans[key]
            factor = factor_of(span)
            shared = factor @ covariances[:, span]
            means = means - shared.mT @ (factor @ means[:, span])
            covariances = covariances - shared.mT @ shared
    return dropped


def covariance_of(x: Floats, y: Floats, weights: Floats, fit: Fit, is_continuous: bool) -> Floats:
    """Of the coefficients, output by output.

    For a continuous target it is the sandwich H^-1 (S + P) H^-1, with H the posterior's Hessian, P
    the prior's precision and S the sum of the rows' squared scores. Each squared residual gets back
    what its leverage took, as in HC2. For classes it is H^-1. Past `FEW_OUTPUTS` classes that is
    too large, and the result is [output, feature, feature]: each class against the rest.
    """
    precision = 1 / fit.prior_variances
    if is_continuous:
        noise = fit.residual_variance
        inverse = _inverse(cross_products(x, weights / noise), precision)
        lost_to_leverage = ((x @ inverse) * x).sum(axis=1)
        squares = (y - x @ fit.coefficients)[:, 0] ** 2 + lost_to_leverage
        scores = cross_products(x, weights * squares.clip(0) / noise**2)
        return inverse @ (scores + np.diag(precision)) @ inverse
    if y.shape[1] > FEW_OUTPUTS:
        regression = LogisticRegression(x, y, weights)
        return regression.covariances(regression.at(fit.coefficients), precision)
    probabilities = probabilities_of(x @ fit.coefficients).T
    own = [cross_products(x, weights * p * (1 - p)) for p in probabilities]
    blocks = [[block] * len(own) for block in own]
    for j, k in zip(*np.triu_indices(len(own), 1)):
        shared = cross_products(x, weights * probabilities[j] * probabilities[k])
        blocks[j][k] = blocks[k][j] = -shared
    return _inverse(np.block(blocks), np.tile(precision, len(own)))


def _inverse(products: Floats, precision: Floats) -> Floats:
    rounding = ROUNDING[np.float64] * products.diagonal(axis1=-2, axis2=-1)
    factor = inverse_factor(products, precision + rounding)
    return factor.mT @ factor
