"""Wald, profile-likelihood and bootstrap intervals for any smooth function of the parameters.

Points here are unconstrained: a positive parameter appears as its logarithm.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from .ascent import Derivatives, newton_direction
from .errors import warn
from .validation import Array

RUNAWAY = 7.0  # in the log of a scale: a thousandfold, after which rounding can fake a bound


class Quantity(NamedTuple):
    """A target on a scale without bounds, and the way back, which keeps its interval in range."""

    value: Callable[[Array], float]
    back: Callable[[Array], Array]
    pivot: int = 0  # a coordinate in which `value` is strictly monotone


def gradient_of(quantity: Quantity, point: Array, cov: Array) -> Array:
    widths = np.minimum(1e-4 * np.sqrt(cov.diagonal()), 1e-5)
    rises = [quantity.value(point + h) - quantity.value(point - h) for h in np.diag(widths)]
    return np.array(rises) / (2 * widths)


def standard_error(quantity: Quantity, point: Array, cov: Array) -> float:
    """The delta method."""
    gradient = gradient_of(quantity, point, cov)
    return float(np.sqrt(gradient @ cov @ gradient))


def wald(quantity: Quantity, point: Array, cov: Array, level: float) -> Array:
    reach = ndtri((1 + level) / 2) * standard_error(quantity, point, cov)
    return quantity.value(point) + np.array([-reach, reach])


def percentile(quantity: Quantity, points: Array, level: float) -> Array:
    values, tails = [quantity.value(point) for point in points], [(1 - level) / 2, (1 + level) / 2]
    ends = np.quantile(values, tails)
    return np.where(np.isnan(ends), np.quantile(values, tails, method="higher"), ends)  # next to infinity


def profile(
    quantity: Quantity,
    function: Callable[[Array], Derivatives],
    point: Array,
    cov: Array,
    level: float,
    scale_last: bool,
) -> Array:
    """Where the best log-likelihood with the quantity held fixed has fallen by half a χ² quantile.

    A bound is infinite if it is not reached, and NaN if the search breaks down. With `scale_last`, the last
    coordinate is the log of a scale, and a bound counts as not reached once that has run away.
    """
    cut = function(point).value - ndtri((1 + level) / 2) ** 2 / 2
    error, runaway = standard_error(quantity, point, cov), RUNAWAY if scale_last else np.inf
    horizon = 20 + 100 * min(error, 1e3)

    def bound(stride: float) -> float:
        from scipy.optimize import brentq  # slow to import

        inner, centre = point, quantity.value(point)

        def height(target: float) -> float:
            nonlocal inner
            best, value = _best_given(quantity, function, inner, cov, target)
            if value > cut:  # only points inside the region make good starts
                inner = best
            return value - cut

        target = centre + stride
        while height(target) > 0:
            if abs(target - centre) > horizon or abs(inner[-1] - point[-1]) > runaway:
                return np.copysign(np.inf, stride)
            stride *= 1.5
            target += stride
        found = brentq(height, target - stride, target, xtol=1e-7 * abs(stride))
        return found if abs(inner[-1] - point[-1]) <= runaway else np.copysign(np.inf, stride)

    bounds = np.full(2, np.nan)
    for end, side in enumerate([-1, 1]):
        with suppress(ArithmeticError, ValueError):
            bounds[end] = bound(side * min(error, 0.5))
    return bounds


def profile_path(
    quantity: Quantity,
    function: Callable[[Array], Derivatives],
    top: Array,
    cov: Array,
    reach: float,
    limits: Array,
    scale_last: bool,
) -> tuple[Array, list[Array], Array]:
    """Signed roots of the likelihood ratio, in order, and the best points along the profile that have them.

    Each side is followed until the root passes `reach` or the quantity its limit. The last result has 0 for
    a side that got there, and otherwise inf or NaN as in `profile`.
    """
    height, path, ends = function(top).value, {0.0: top}, np.full(2, np.nan)
    for end, side in enumerate([-1, 1]):
        point, root, stride = top, 0.0, min(standard_error(quantity, top, cov), 1.0) / 2
        for _ in range(60):
            here = quantity.value(point)
            if root > reach or side * (here - limits[end]) > 0:
                ends[end] = 0
                break
            try:
                best, value = _best_given(quantity, function, point, cov, here + side * stride, 1e-5)
                rise = float(np.sqrt(2 * max(height - value, 0)) - root)
            except (ArithmeticError, ValueError):
                rise = np.inf
            if rise > 1:  # too far to interpolate
                stride /= 3
                continue
            if scale_last and abs(best[-1] - top[-1]) > RUNAWAY:
                ends[end] = np.inf
                break
            point, stride = best, stride * 0.7 / max(rise, 0.35)
            if rise > 0:
                root += rise
                path[side * root] = point
    return np.array(sorted(path)), [path[root] for root in sorted(path)], ends


def warn_if_open(bounds: Array, subject: str) -> None:
    if np.isnan(bounds).any():
        warn(f"the search for a bound of {subject} broke down, and gave NaN")
    elif np.isinf(bounds).any():
        warn(f"the interval for {subject} has an open end: these data set no limit there")


def _best_given(
    quantity: Quantity,
    function: Callable[[Array], Derivatives],
    point: Array,
    cov: Array,
    target: float,
    tol: float = 1e-10,
) -> tuple[Array, float]:
    """Climb within the surface where the quantity equals `target`."""
    from scipy.optimize import brentq

    pivot = np.eye(point.size)[quantity.pivot]

    def onto_surface(trial: Array) -> tuple[Array, float]:
        def miss(shift: float) -> float:
            return quantity.value(trial + shift * pivot) - target

        for reach in 1e-3 * 4.0 ** np.arange(16):
            if miss(-reach) * miss(reach) <= 0:
                trial = trial + brentq(miss, -reach, reach, xtol=1e-13) * pivot
                return trial, np.nan_to_num(function(trial).value, nan=-np.inf)
        return trial, -np.inf

    # Two ways onto the surface: along the pivot, and along the local ridge. Take the higher.
    gradient = gradient_of(quantity, point, cov)
    ridge = cov @ gradient * (target - quantity.value(point)) / (gradient @ cov @ gradient)
    point, value = max(onto_surface(point), onto_surface(point + ridge), key=lambda found: found[1])
    for _ in range(500 if point.size > 1 else 0):
        _, score, hessian = function(point)
        gradient = gradient_of(quantity, point, cov)
        tangents = np.eye(point.size) - np.outer(pivot, gradient / gradient[quantity.pivot])
        tangents = np.delete(tangents, quantity.pivot, axis=1)
        change = tangents @ newton_direction(score @ tangents, tangents.T @ hessian @ tangents)[0]
        if not score @ change > tol:
            break
        for _ in range(40):
            trial, gain = onto_surface(point + change)
            if gain > value:
                point, value = trial, gain
                break
            change = change / 2
        else:
            break
    if not value > -1e300:
        raise ArithmeticError("the log-likelihood is not finite on the surface")
    return point, value
