"""What a fitted model must allow for where its rows come in groups or in time."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from sll_engine.dependence import sandwich
from sll_engine.dependence.clusters import cluster_sums, clusters_of, error_of_mean
from sll_engine.dependence.gls import Panel
from sll_engine.regression.fitting import Fit, covariance_of
from sll_engine.regression.linear import Floats, cross_products
from sll_engine.regression.logistic import probabilities_of
from sll_engine.tables.design import Design, Ints

Key = TypeVar("Key", bound=Hashable)

MOST_JACKKNIFED = 120  # with more clusters, none has the leverage that the jackknife corrects
GLS_ROUNDS = 3  # of fitting the errors and then the coefficients, as Cochrane and Orcutt do
TESTED_FEATURES = 3  # of a curve or a product: the smoothest, which hold most of any real one
LEAST_ROBUST_GAIN = 4.0  # nats over what chance gives; at one feature, a p of 0.003


class ClusteredRows:
    """The rows that have weight, in the order of a `Panel`. Arguments are [row, ...] of all."""

    def __init__(self, design: Design, weights: Floats) -> None:
        used = np.flatnonzero(weights > 0)
        self._panel = Panel(design.take(used), weights[used])
        self._rows = used[self._panel.order]
        clusters = clusters_of(design.take(self._rows))
        assert clusters is not None
        self._clusters: Ints = clusters

    @property
    def is_one_series(self) -> bool:
        return not self._panel.has_groups

    def differences(self, values: Floats) -> Floats:
        """Each row's change from the one before it in time, and 0 for rows with no weight."""
        changes = np.zeros(len(values))
        changes[self._rows[1:]] = np.diff(values[self._rows])
        return changes

    def unsupported(self, x: Floats, y: Floats, sets: Mapping[Key, NDArray[np.intp]]) -> set[Key]:
        """The sets of features that fail the cluster-robust test, beside those in no set."""
        panel = self._panel
        x, y = x[self._rows].T, y[self._rows].T
        rest = np.delete(x, np.concatenate([*sets.values()]), axis=0)
        basis = sandwich.orthonormal(rest)
        errors = panel.fitted(y - (y @ basis.T) @ basis)
        given = sandwich.orthonormal(panel.whitened(basis, errors))
        response = panel.whitened(y, errors)
        failed = set()
        for key, own in sets.items():
            tested = x[own[:TESTED_FEATURES]]
            is_between = np.array_equal(tested, tested[:, panel.starts[panel.groups]])
            starts, added = panel.cluster_starts(is_between), panel.whitened(tested, errors)
            gains = [
                sandwich.robust_gain(given, added[:count], response, panel.weights.sum(), starts)
                - count * len(response) / 2
                for count in {1, len(added)}
            ]
            if max(gains) < LEAST_ROBUST_GAIN:
                failed.add(key)
        return failed

    def covariance(self, x: Floats, y: Floats, fit: Fit, is_continuous: bool) -> Floats:
        """The cluster-robust covariance. Many classes get the plain sandwich, and no jackknife."""
        x, y, weights = x[self._rows], y[self._rows], self._panel.weights
        precision = 1 / fit.prior_variances
        if is_continuous:
            weights = weights / fit.residual_variance
            return self._jackknifed(
                x, weights, (y - x @ fit.coefficients)[:, 0] * weights, precision
            )
        probabilities = probabilities_of(x @ fit.coefficients)
        residuals = (y - probabilities).T * weights
        if len(residuals) == 1:
            information = weights * (probabilities * (1 - probabilities))[:, 0]
            return self._jackknifed(x, information, residuals[0], precision)
        bread = covariance_of(x, y, weights, fit, is_continuous)
        scores = np.array([cluster_sums(x.T * each, self._clusters) for each in residuals])
        if bread.ndim == 2:
            scores, precision = np.concatenate(scores), np.tile(precision, len(scores))
        count = scores.shape[-1]
        meat = scores @ scores.mT * count / max(count - 1, 1) + np.diag(precision)
        return bread @ meat @ bread

    def by_gls(self, x: Floats, y: Floats, fit: Fit) -> tuple[Fit, Floats]:
        """A series' fit by feasible GLS, and its covariance.

        Least squares is inconsistent where the errors wander as a random walk does. The level is
        that of the rows, with the uncertainty of their mean, since GLS hardly determines it.
        """
        panel = self._panel
        x, y = x[self._rows], y[self._rows]
        coefficients, errors = fit.coefficients, None
        for _ in range(GLS_ROUNDS):
            errors = panel.fitted((y - x @ coefficients).T, errors)
            white_x, white_y = (panel.whitened(each.T, errors).T for each in (x, y))
            noise = max(float(((white_y - white_x @ coefficients) ** 2).sum()), sandwich.NEGLIGIBLE)
            weights = np.full(len(y), panel.weights.sum() / noise)
            hessian = cross_products(white_x, weights) + np.diag(1 / fit.prior_variances)
            coefficients = np.linalg.solve(hessian, (white_x.T * weights) @ white_y)
        scores = (white_y - white_x @ coefficients)[:, 0] * weights
        covariance = self._jackknifed(white_x, weights, scores, 1 / fit.prior_variances)

        residuals = (y - x @ coefficients)[:, 0]
        coefficients[0] += np.average(residuals, weights=panel.weights)
        centering = np.eye(len(coefficients))
        centering[0] -= np.average(x, axis=0, weights=panel.weights)
        covariance = centering @ covariance @ centering.T
        covariance[0, 0] += error_of_mean(residuals, panel.weights, self._clusters) ** 2
        return replace(fit, coefficients=coefficients), covariance

    def _jackknifed(
        self, x: Floats, information: Floats, scores: Floats, precision: Floats
    ) -> Floats:
        """The delete-one-cluster jackknife, by one Newton step (CR3; MacKinnon and others, 2023).

        With H the posterior's Hessian, H_g and s_g a cluster's part of it and its score, and P the
        prior's precision, it is (G - 1)/G sum(d d') + H^-1 P H^-1, where d = (H - H_g)^-1 s_g.
        """
        hessian = cross_products(x, information) + np.diag(precision)
        inverse = np.linalg.inv(hessian)
        sums = cluster_sums(x.T * scores, self._clusters).T
        count = len(sums)
        if count > MOST_JACKKNIFED:
            steps = sums @ inverse * count / (count - 1)
        else:
            steps = np.empty_like(sums)
            for cluster in range(count):
                own = self._clusters == cluster
                without = hessian - cross_products(x[own], information[own])
                steps[cluster] = np.linalg.solve(without, sums[cluster])
        return steps.T @ steps * (count - 1) / count + (inverse * precision) @ inverse
