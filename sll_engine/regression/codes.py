"""Whether a column of whole numbers holds codes for categories, or values in an order.

Its link to each other column is measured twice: by its values, and by the best scoring of its
levels, which is the first canonical correlation (optimal scaling; Gifi, 1990). They are codes if
the order accounts for less than half of the strongest link.
"""

from __future__ import annotations

import math
import re

import numpy as np
from numpy.typing import NDArray

from sll_engine.regression.linear import Floats, cross_products, whitener

LEAST_ORDERED_SHARE = 0.5  # of the strongest link's penalized log likelihood
# A curve of low degree with this share of the link's R² shows an order too, as a dose with a peak.
LEAST_SMOOTH_SHARE = 0.85
LEVELS_PER_DEGREE = 4
MOST_DEGREE = 6
DETERMINED = 0.999  # an R² at which the other column fixes this one, and so says nothing of order

# With three or four levels the data can seldom tell, and these names are never of an amount.
_NOMINAL_NAME = re.compile(
    r"race|ethnic(ity)?|ethnic.?group|religion|marital.?(status)?|occupation|nationality"
    r"|region|country|province|county|district|city|site|species|brand|(.*[\W_])?(type|code|id)",
    re.IGNORECASE,
)


def is_named_as_nominal(name: str) -> bool:
    return _NOMINAL_NAME.fullmatch(name) is not None


def order_is_refuted(
    scores: Floats, totals: Floats, sums: Floats, starts: NDArray[np.intp]
) -> bool:
    """Judge one column's order against the other columns.

    Args:
        scores: [level], the column's values in standard units.
        totals: [level], the weight of its rows at each.
        sums: [level, feature], weighted sums of the other columns' whitened features.
        starts: where each other column's features begin, and where the last one's end.
    """
    seen = totals > 0
    scores, totals, sums = scores[seen], totals[seen], sums[seen]
    rows, count = float(totals.sum()), len(totals)
    if count < 3 or not sums.shape[1]:
        return False
    degree = min(max(count // LEVELS_PER_DEGREE, 1), MOST_DEGREE)
    curve = np.column_stack([np.ones(count), scores, *_powers(count, degree)])
    curve = curve @ whitener(cross_products(curve, totals / rows)).T
    # Correlations with the other features: of orthonormal polynomials, and of the levels.
    with_curve = curve[:, 1:].T @ sums / rows
    centered = sums - np.outer(totals, sums.sum(axis=0) / rows)
    with_levels = centered / np.sqrt(totals * rows)[:, None]

    linear, smooth, nominal = (
        _largest_canonical(each, starts) for each in (with_curve[:1], with_curve, with_levels)
    )
    widths, penalty = np.diff(starts), math.log(max(rows, 3)) / 2
    tells = (linear < DETERMINED) | (widths == 1)

    def gains(r_squared: Floats, parameters: NDArray[np.intp]) -> Floats:
        fits = -rows / 2 * np.log1p(-np.minimum(r_squared, DETERMINED))
        return np.where(tells, fits - penalty * parameters, 0.0)

    by_order, by_levels = gains(linear, widths), gains(nominal, widths + count - 2)
    strongest = by_levels.argmax()
    if smooth[strongest] >= LEAST_SMOOTH_SHARE * nominal[strongest]:
        return False
    return bool(LEAST_ORDERED_SHARE * by_levels[strongest] > max(by_order.max(), penalty))


def _powers(count: int, degree: int) -> Floats:
    """[power, level], from the square up."""
    return np.linspace(-1, 1, count) ** np.arange(2, degree + 1)[:, None]


def _largest_canonical(correlations: Floats, starts: NDArray[np.intp]) -> Floats:
    """The first squared canonical correlation with each block of columns."""
    squares = np.add.reduceat((correlations**2).sum(axis=0), starts[:-1])
    if len(correlations) > 1:
        widths = np.diff(starts)
        for width in np.unique(widths[widths > 1]):
            blocks = np.flatnonzero(widths == width)
            stack = correlations[:, starts[blocks, None] + np.arange(width)].transpose(1, 0, 2)
            squares[blocks] = np.linalg.svd(stack, compute_uv=False)[:, 0] ** 2
    return squares
