"""Generalized least squares for rows in groups and in time.

The error of a row of group g at time t, with weight w, is

    u(g) + a(g, t) + e

where u is a random intercept, a is a first-order autoregression in continuous time, so that times
may have gaps and ties, and e is white noise of variance 1/w. A Kalman filter over the state (u, a)
gives the standardized one-step innovations of any series, on which ordinary least squares is GLS
(Jones, 1993, "Longitudinal Data with Serial Correlation").
"""

from __future__ import annotations

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from sll_engine.dependence.clusters import dense, intraclass_correlation, time_blocks
from sll_engine.dependence.summary import FEW_GROUPS
from sll_engine.runtime.kernels import kernel
from sll_engine.tables.design import Design, Floats, Ints

NEW_SERIES = -1.0  # the gap before a group's first row
LOG_STEP = 0.5  # parameters lie on a lattice, so that rounding cannot move a result
LOWEST, HIGHEST = -16, 16  # steps: a variance is from 0.0003 to 3,000 times the white noise's
TESTED_BLOCKS = 20  # of time: enough for a variance, and each outlasts what GLS has left
ROWS_FOR_LIKELIHOOD = 4000
LEAST_SERIES_LENGTH = 50  # where longer series are cut for the likelihood


class ErrorModel(NamedTuple):
    """Each is a logarithm, in steps of LOG_STEP. Variances are relative to the white noise's.

    `intercept` is the variance of u, `innovation` that of a's change over the median gap, and
    `persistence` the odds of a's correlation over that gap.
    """

    intercept: int = LOWEST
    innovation: int = LOWEST
    persistence: int = 0

    def is_next_to(self, other: ErrorModel) -> bool:
        """Within one step, where GLS under either is about as efficient."""
        return all(abs(ours - theirs) <= 1 for ours, theirs in zip(self, other))


class Panel:
    """Rows sorted by group and time. `order` lists them, and all other arrays follow it."""

    def __init__(self, design: Design, weights: Floats) -> None:
        self.has_groups = design.group_of is not None
        self.has_time = design.times is not None
        groups = np.zeros(len(weights), np.int64) if design.group_of is None else design.group_of
        times = np.zeros(len(weights)) if design.times is None else design.times
        self.order = np.lexsort((times, groups))
        self.groups: Ints = dense(groups[self.order])
        self.times, self.weights = times[self.order], weights[self.order]
        self.starts = np.flatnonzero(np.diff(self.groups, prepend=-1))
        gaps = np.diff(self.times, prepend=self.times[:1])
        gaps[self.starts] = NEW_SERIES
        is_step = gaps > 0
        if is_step.any():
            gaps[is_step] /= np.median(gaps[is_step])
        self._gaps = np.nan_to_num(gaps, nan=math.inf)

    def cluster_starts(self, is_between: bool) -> Ints | None:
        """The clusters on which to test a column, which `is_between` if constant within groups.

        For any other column a few groups are split by time. With no time they give no clusters.
        """
        if is_between or len(self.starts) >= FEW_GROUPS:
            return self.starts
        if not self.has_time:
            return None
        blocks = time_blocks(self.times, math.ceil(TESTED_BLOCKS / len(self.starts)))
        return np.union1d(self.starts, np.flatnonzero(np.diff(blocks)) + 1)

    def whitened(self, series: Floats, model: ErrorModel) -> Floats:
        """[series, row] as innovations, which are uncorrelated if the series follows the model."""
        steps = filter_steps(self._gaps, self.weights, *self._parameters(model))
        return innovations(np.ascontiguousarray(series), steps)

    def fitted(self, residuals: Floats, start: ErrorModel | None = None) -> ErrorModel:
        """By analysis of variance for groups alone, and with time by maximum likelihood."""
        share = intraclass_correlation(self.groups, residuals.T, self.weights) or 0.0
        intercept = round(math.log(max(share, 1e-9) / max(1 - share, 1e-9)) / LOG_STEP)
        intercept = min(max(intercept, LOWEST), HIGHEST)
        if not self.has_time:
            return ErrorModel(intercept)
        rows = self._rows_for_likelihood()
        gaps, weights = self._gaps[rows], self.weights[rows]
        residuals = np.ascontiguousarray(residuals[:, rows])
        deviances: dict[ErrorModel, float] = {}

        def deviance(model: ErrorModel) -> float:
            """-2 log likelihood, with the scale profiled out."""
            if model not in deviances:
                steps = filter_steps(gaps, weights, *self._parameters(model))
                squares = (innovations(residuals, steps) ** 2).sum(axis=1) + 1e-300
                each = weights.sum() * np.log(squares) - 2 * np.log(steps[:, SCALE]).sum()
                deviances[model] = round(float(each.sum()), 2)
            return deviances[model]

        coarse = [ErrorModel(intercept, *rest) for rest in product((-6, 0, 6), (0, 4, 10))]
        best = start or min(coarse, key=deviance)
        for stride in (4, 1):  # a compass search
            while deviance(nearby := min(self._around(best, stride), key=deviance)) < deviance(
                best
            ):
                best = nearby
        return best

    def _around(self, model: ErrorModel, stride: int) -> list[ErrorModel]:
        moves = [(0, 1, 0), (0, 0, 1)]
        if self.has_groups:
            moves += [(1, 0, 0), (1, 1, 0)]  # the last changes the white noise alone
        return [
            ErrorModel(*(min(max(v + size * m, LOWEST), HIGHEST) for v, m in zip(model, move)))
            for move in moves
            for size in (-stride, stride)
        ]

    def _parameters(self, model: ErrorModel) -> tuple[float, float, float]:
        """The variance of u, the stationary variance of a, and a's correlation."""
        intercept, innovation, odds = (math.exp(LOG_STEP * value) for value in model)
        correlation = odds / (1 + odds)
        stationary = innovation / (1 - correlation**2)
        return (
            intercept if self.has_groups else 0.0,
            stationary if self.has_time else 0.0,
            correlation,
        )

    def _rows_for_likelihood(self) -> Ints:
        """The beginnings of evenly spaced series."""
        length = max(LEAST_SERIES_LENGTH, ROWS_FOR_LIKELIHOOD // len(self.starts))
        is_early = np.arange(len(self.groups)) - self.starts[self.groups] < length
        stride = max(1, int(is_early.sum()) // ROWS_FOR_LIKELIHOOD)
        return np.flatnonzero(is_early & (self.groups % stride == 0))


KEEP, DECAY, INTERCEPT_GAIN, SERIAL_GAIN, SCALE = range(5)


@kernel
def filter_steps(
    gaps: Floats, weights: Floats, intercept: float, stationary: float, correlation: float
) -> Floats:
    """[row, field]: the Kalman filter's coefficients, which do not depend on the data."""
    steps = np.empty((len(gaps), 5))
    var_u = cov_ua = var_a = 0.0
    for row in range(len(gaps)):
        keep, decay = 1.0, correlation
        if gaps[row] == NEW_SERIES:
            keep, decay, var_u = 0.0, 0.0, intercept
        elif gaps[row] != 1.0:
            decay = math.exp(gaps[row] * math.log(correlation))
        cov_ua *= decay
        var_a = decay * decay * var_a + stationary * (1 - decay * decay)
        with_u, with_a = var_u + cov_ua, cov_ua + var_a
        variance = with_u + with_a + 1 / weights[row]
        steps[row, KEEP] = keep
        steps[row, DECAY] = decay
        steps[row, INTERCEPT_GAIN] = with_u / variance
        steps[row, SERIAL_GAIN] = with_a / variance
        steps[row, SCALE] = 1 / math.sqrt(variance)
        var_u -= with_u * with_u / variance
        cov_ua -= with_u * with_a / variance
        var_a -= with_a * with_a / variance
    return steps


@kernel
def innovations(series: Floats, steps: Floats) -> Floats:
    """Each value less its prediction from the earlier rows, over the prediction's error."""
    out = np.empty(series.shape)
    for k in range(len(series)):
        u = a = 0.0
        for row in range(len(steps)):
            u *= steps[row, KEEP]
            a *= steps[row, DECAY]
            surprise = series[k, row] - u - a
            u += steps[row, INTERCEPT_GAIN] * surprise
            a += steps[row, SERIAL_GAIN] * surprise
            out[k, row] = surprise * steps[row, SCALE]
    return out
