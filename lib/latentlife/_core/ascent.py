"""Safeguarded Newton ascent on any smooth function: always uphill, never too far."""

from collections.abc import Callable
from math import isfinite, sqrt
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from .driver import Diverged, Step, Stop
from .validation import Array

AT_THE_TOP = "the score is zero"


class Derivatives(NamedTuple):
    value: float
    score: Array
    hessian: Array


def newton_direction(score: Array, hessian: Array) -> tuple[Array, float]:
    """An uphill direction, and the distance to the maximum in standard errors (inf where not concave)."""
    _, direction, not_concave = lapack.dposv(-hessian, score)
    if not not_concave:
        return direction, sqrt(abs(score.dot(direction)))
    # Newton would head for a saddle or a minimum. Reversing the wrong curvatures turns it uphill.
    units = np.sqrt(np.maximum(np.abs(hessian.diagonal()), 1e-300))
    curvatures, axes = np.linalg.eigh(hessian / units / units[:, None])
    return axes @ (axes.T @ (score / units) / np.maximum(np.abs(curvatures), 1e-12)) / units, np.inf


def ascent(
    function: Callable[[Array], Derivatives], move: Callable[[Array, Array], Array], tol: float
) -> tuple[Step, Stop]:
    """A step with a halving line search, and a rule that stops within `tol` standard errors of the top.

    `move(point, change)` applies a change in the coordinates in which `function` is differentiated.
    """

    def step(point: Array) -> Array:
        value, score, hessian = function(point)
        change, distance = newton_direction(score, hessian)
        if not isfinite(value + score.dot(change)):
            raise Diverged("the log-likelihood or its derivatives are not finite here")
        if distance < tol:
            return point
        # This close, the gain is lost in the rounding of the value, and the full step is safe.
        slack = 1e-6 + 1e-13 * abs(value)
        floor = value - (slack if distance**2 < slack else 0)
        for _ in range(80):
            trial = move(point, change)
            if function(trial).value >= floor:
                return trial
            change = change / 2
        raise Diverged("no step raises the log-likelihood")

    previous = np.inf

    def stop(old: Array, new: Array) -> bool:
        nonlocal previous
        distance = newton_direction(*function(new)[1:])[1]
        at_rounding_level = previous <= distance < 1e-5
        previous = distance
        return distance < tol or at_rounding_level

    return step, stop
