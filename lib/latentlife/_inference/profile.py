"""The profile likelihood of a quantity: the best log-likelihood with that quantity held fixed.

Meeker and Escobar (1998, section 8.3) describe the intervals that it gives.
"""

from contextlib import suppress

import numpy as np
from scipy.special import ndtri

from .._core.validation import Array
from ..algorithms.newton import uphill
from .intervals import Peak, Quantity, gradient_of, standard_error

RUNAWAY = 7.0  # in the log of a scale: a thousandfold, after which rounding can fake a bound


def profile(quantity: Quantity, peak: Peak, level: float) -> Array:
    """The interval within which the profile has fallen by less than half a χ² quantile.

    A bound is infinite if it is not reached, and NaN if the search breaks down.
    """
    cut = peak.loglik(peak.top).value - ndtri((1 + level) / 2) ** 2 / 2
    bounds = np.full(2, np.nan)
    for end, side in enumerate([-1, 1]):
        with suppress(ArithmeticError, ValueError):
            bounds[end] = _bound(quantity, peak, cut, side)
    return bounds


def _bound(quantity: Quantity, peak: Peak, cut: float, side: int) -> float:
    """Walk out in growing strides until the profile is under the cut, then search within the last stride."""
    from scipy.optimize import brentq  # slow to import

    inside = peak.top  # only points above the cut make good starts

    def above_cut(target: float) -> float:
        nonlocal inside
        best, height = _best_given(quantity, peak, inside, target)
        if height > cut:
            inside = best
        return height - cut

    estimate = quantity.value(peak.top)
    error = standard_error(quantity, peak)
    horizon = 20 + 100 * min(error, 1e3)
    stride = side * min(error, 0.5)
    target = estimate + stride
    while above_cut(target) > 0:
        if abs(target - estimate) > horizon or _has_run_away(inside, peak):
            return side * np.inf
        stride *= 1.5
        target += stride
    found = brentq(above_cut, target - stride, target, xtol=1e-7 * abs(stride))
    return side * np.inf if _has_run_away(inside, peak) else found


def _has_run_away(point: Array, peak: Peak) -> bool:
    return peak.scale_last and abs(point[-1] - peak.top[-1]) > RUNAWAY


def profile_path(
    quantity: Quantity, peak: Peak, reach: float, limits: Array
) -> tuple[dict[float, Array], Array]:
    """The best points along the profile, in order, by their signed root of the likelihood ratio.

    Each side is followed until the root passes `reach` or the quantity its limit. The second result has 0 for
    a side that got there, and otherwise inf or NaN as in `profile`.
    """
    summit = peak.loglik(peak.top).value
    path = {0.0: peak.top}
    ends = np.full(2, np.nan)
    for end, side in enumerate([-1, 1]):
        point, root = peak.top, 0.0
        stride = min(standard_error(quantity, peak), 1.0) / 2
        for _ in range(60):
            here = quantity.value(point)
            if root > reach or side * (here - limits[end]) > 0:
                ends[end] = 0
                break
            try:
                best, height = _best_given(quantity, peak, point, here + side * stride, tol=1e-5)
                rise = float(np.sqrt(2 * max(summit - height, 0)) - root)
            except (ArithmeticError, ValueError):
                rise = np.inf
            if rise > 1:  # too far to interpolate
                stride /= 3
                continue
            if _has_run_away(best, peak):
                ends[end] = np.inf
                break
            point = best
            stride = stride * 0.7 / max(rise, 0.35)  # aim for a rise of 0.7
            if rise > 0:
                root += rise
                path[side * root] = point
    return dict(sorted(path.items())), ends


def _best_given(
    quantity: Quantity, peak: Peak, point: Array, target: float, tol: float = 1e-10
) -> tuple[Array, float]:
    """The best point at which the quantity equals `target`, and its height: Newton within that surface."""
    from scipy.optimize import brentq

    pivot = np.eye(point.size)[quantity.pivot]

    def onto_surface(trial: Array) -> tuple[Array, float]:
        def miss(shift: float) -> float:
            return quantity.value(trial + shift * pivot) - target

        for reach in 1e-3 * 4.0 ** np.arange(16):
            if miss(-reach) * miss(reach) <= 0:
                trial = trial + brentq(miss, -reach, reach, xtol=1e-13) * pivot
                return trial, np.nan_to_num(peak.loglik(trial).value, nan=-np.inf)
        return trial, -np.inf

    # Two ways onto the surface: along the pivot, and along the local ridge. Take the higher.
    gradient = gradient_of(quantity, point, peak.cov)
    ridge = peak.cov @ gradient
    along_ridge = point + ridge * (target - quantity.value(point)) / (gradient @ ridge)
    point, height = max(onto_surface(point), onto_surface(along_ridge), key=lambda found: found[1])

    for _ in range(500 if point.size > 1 else 0):
        # As each other coordinate moves, the pivot makes up for it. Those moves span the surface.
        gradient = gradient_of(quantity, point, peak.cov)
        moves = np.eye(point.size) - np.outer(pivot, gradient / gradient[quantity.pivot])
        tangents = np.delete(moves, quantity.pivot, axis=1)
        _, score, hessian = peak.loglik(point)
        direction, _ = uphill(score @ tangents, tangents.T @ hessian @ tangents)
        change = tangents @ direction
        if not score @ change > tol:
            break
        for _ in range(40):
            trial, trial_height = onto_surface(point + change)
            if trial_height > height:
                point, height = trial, trial_height
                break
            change = change / 2
        else:
            break
    if not height > -1e300:
        raise ArithmeticError("the log-likelihood is not finite on the surface")
    return point, height
