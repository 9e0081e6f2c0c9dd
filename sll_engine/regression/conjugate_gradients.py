"""Solving for a Newton step whose Hessian is too large to write down."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from sll_engine.regression.encoding import Floats


def conjugate_gradients(
    bend: Callable[[Floats], Floats],
    guess: Callable[[Floats], Floats],
    slope: Floats,
    *,
    most_steps: int,
    share_left: float,
    negligible: float,
) -> Floats:
    """The step that `bend`, the Hessian's product, turns into `slope`. `guess` roughly undoes it.

    It stops once the gain still to be had is down to `share_left` of the first, or `negligible`.
    """
    step, left, direction = np.zeros_like(slope), slope, guess(slope)
    first = size = float(np.vdot(left, direction))
    for _ in range(most_steps):
        if size <= max(share_left * first, negligible):
            break
        bent = bend(direction)
        length = size / np.vdot(direction, bent)
        step, left = step + length * direction, left - length * bent
        fresh, before = guess(left), size
        size = float(np.vdot(left, fresh))
        direction = fresh + size / before * direction
    return step
