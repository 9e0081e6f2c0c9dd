"""Binary and multinomial logistic regression with a normal prior, by Newton's method.

Two classes have one output, the second's log odds. More have one output each, so that no class is
a baseline and their order plays no part; the prior fixes the shift that they share. The Hessian of
many classes is too large to factor, so a step is solved by conjugate gradients, preconditioned by
each class's own block.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from sll_engine.regression.linear import Floats, inverse_factor

LARGEST_LOGIT = 30.0
MOST_NEWTON_STEPS = 40
MOST_HALVINGS = 30
MOST_CONJUGATE_STEPS = 15
STALE_AFTER = 8  # conjugate steps; a preconditioner that needs more is made again
UNSOLVED_SHARE = 0.02  # of a step's gain, which may be left to the next step
# Past this many outputs, steps are found in single precision, which halves their time.
FEW_OUTPUTS = 6
# Indicators of many states are held as a sparse matrix, from this width and under this density.
WIDE = 200
SPARSE = 0.05
NEGLIGIBLE_CURVATURE = 0.02  # of a class's mean p(1 - p); such rows stay out of its block
ROUNDING = {np.float64: 1e-11, np.float32: 1e-6}  # of a sum of products


class Point(NamedTuple):
    """Coefficients [feature, output], with their log loss and probabilities [output, row]."""

    coefficients: Floats
    log_loss: float
    probabilities: Floats

    def objective(self, precision: Floats) -> float:
        """The negative log posterior."""
        return self.log_loss + float(precision @ (self.coefficients**2).sum(axis=1)) / 2


class LogisticRegression:
    """`features` is [row, feature], and `y` is [row, output] of ones and zeros."""

    def __init__(self, features: Floats, y: Floats, weights: Floats) -> None:
        self._features: Any = features
        self._weights = weights
        self._y = np.ascontiguousarray(y.T)
        self._moments = features.T @ (y * weights[:, None])
        self._type: Any = np.float64 if len(self._y) <= FEW_OUTPUTS else np.float32
        self._rough = features
        self._is_sparse = False
        if self._type is np.float32:
            self._rough = np.ascontiguousarray(features, self._type)
        elif features.shape[1] >= WIDE and np.count_nonzero(features) < SPARSE * features.size:
            from scipy.sparse import csr_array  # slow to import

            self._is_sparse = True
            self._features = csr_array(features)

    def at(self, coefficients: Floats) -> Point:
        logits = np.ascontiguousarray(coefficients.T @ self._features.T)
        if len(logits) == 1:
            log_totals = np.logaddexp(0, logits[0])
            probabilities = np.exp(logits - log_totals)
        else:
            largest = logits.max(axis=0)
            logits -= largest
            probabilities = np.exp(np.maximum(logits, -LARGEST_LOGIT, out=logits), out=logits)
            totals = probabilities.sum(axis=0)
            probabilities /= totals
            log_totals = largest + np.log(totals)
        log_loss = self._weights @ log_totals - np.vdot(self._moments, coefficients)
        return Point(coefficients, float(log_loss), probabilities)

    def mode(
        self, point: Point, precision: Floats, tolerance: float, covariances: Floats | None = None
    ) -> Point:
        """The posterior mode, to within about `tolerance` nats. `precision` is [feature].

        For many classes, `covariances` serve as the preconditioner for as long as they work well.
        """
        for _ in range(MOST_NEWTON_STEPS):
            if covariances is None:
                covariances = self.covariances(point, precision)
            fitted = self._features.T @ (point.probabilities * self._weights).T
            gradient = self._moments - fitted - precision[:, None] * point.coefficients
            if len(covariances) == 1:
                step, products = covariances[0] @ gradient, 0
            else:
                step, products = self._solve(point, precision, covariances, gradient)
            before, point = point, self._descend(point, step, precision)
            is_solved = products < MOST_CONJUGATE_STEPS  # or the gain to be had is understated
            if (is_solved and np.vdot(gradient, step) / 2 < tolerance) or point is before:
                break
            if len(covariances) <= FEW_OUTPUTS or products > STALE_AFTER:
                covariances = None
        return point

    def covariances(self, point: Point, precision: Floats) -> Floats:
        """[output, feature, feature]: the inverse of each output's own block of the Hessian."""
        curvatures = point.probabilities * (1 - point.probabilities)
        roots = np.sqrt(curvatures * self._weights).astype(self._type)
        blocks = np.empty((len(roots), len(precision), len(precision)), self._type)
        is_kept = curvatures >= NEGLIGIBLE_CURVATURE * curvatures.mean(axis=1, keepdims=True)
        for output, block in enumerate(blocks):
            if self._is_sparse:
                scaled = self._features * roots[output][:, None]
                block[:] = (scaled.T @ scaled).toarray()
                continue
            if len(blocks) > FEW_OUTPUTS:
                rows = np.flatnonzero(is_kept[output])
                scaled = self._rough.take(rows, axis=0)
                scaled *= roots[output].take(rows)[:, None]
            else:
                scaled = self._rough * roots[output][:, None]
            np.matmul(scaled.T, scaled, out=block)
        ridge = precision + ROUNDING[self._type] * blocks.diagonal(axis1=1, axis2=2)
        factors = inverse_factor(blocks, ridge)
        return factors.mT @ factors

    def _descend(self, point: Point, step: Floats, precision: Floats) -> Point:
        """Along the step, halved until it gains."""
        for halvings in range(MOST_HALVINGS):
            moved = self.at(point.coefficients + step / 2**halvings)
            if moved.objective(precision) <= point.objective(precision) + 1e-9:
                return moved
        return point

    def _solve(
        self, point: Point, precision: Floats, covariances: Floats, gradient: Floats
    ) -> tuple[Floats, int]:
        """Hessian^-1 gradient, by conjugate gradients, and the number of products that it took.

        Inside, arrays are [output, feature].
        """
        features, weights = self._rough, self._weights.astype(self._type)
        probabilities = point.probabilities.astype(self._type, copy=False)
        weighted = probabilities * weights

        def hessian_times(direction: Floats) -> Floats:
            moves = direction.astype(self._type) @ features.T
            moves -= np.einsum("kr,kr->r", probabilities, moves)
            moves *= weighted
            return moves @ features + precision * direction

        def preconditioned(residual: Floats) -> Floats:
            move = (covariances @ (residual - residual.mean(axis=0))[:, :, None])[:, :, 0]
            return move - move.mean(axis=0)  # a shift of all classes changes no probability

        residual = gradient.T
        step, direction = np.zeros_like(residual), preconditioned(residual)
        first_size = size = float(np.vdot(residual, direction))
        products = 0
        while products < MOST_CONJUGATE_STEPS and size > max(UNSOLVED_SHARE * first_size, 1e-9):
            products += 1
            product = hessian_times(direction)
            length = size / np.vdot(direction, product)
            step += length * direction
            residual = residual - length * product
            fresh, size_before = preconditioned(residual), size
            size = float(np.vdot(residual, fresh))
            direction = fresh + size / size_before * direction
        return step.T, products


def null_coefficients(y: Floats, weights: Floats, size: int) -> Floats:
    """[feature, output]: a start for Newton's method, where the first feature is constant."""
    coefficients = np.zeros((size, y.shape[1]))
    counts = weights @ y
    logs = np.log(counts + 0.5)
    if len(counts) == 1:
        coefficients[0] = logs - np.log(max(weights.sum() - counts[0], 0) + 0.5)
    else:
        coefficients[0] = logs - logs.mean()
    return coefficients


def probabilities_of(logits: Floats) -> Floats:
    """[row, output], as the logits are."""
    if logits.shape[1] == 1:
        return 1 / (1 + np.exp(-logits.clip(-LARGEST_LOGIT, LARGEST_LOGIT)))
    odds = np.exp((logits - logits.max(axis=1, keepdims=True)).clip(-LARGEST_LOGIT))
    return odds / odds.sum(axis=1, keepdims=True)
