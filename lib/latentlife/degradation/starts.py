"""Rough parameters straight from the paths, and the refusals that need no fit."""

import numpy as np

from .._core.errors import DataError, NoMaximumError
from .._core.families import Family
from .._core.validation import Array
from ..algorithms.bump import Summary
from .likelihood import Parameters
from .scales import AS_MEASURED, Scales


def unidentified(units: Summary) -> str:
    """Why `working` alone cannot fix the scale, if it cannot."""
    if units.working.any() and units.failed.any():
        return ""
    outcome = "every unit is still working" if units.working.all() else "no unit is still working"
    return f"{outcome}, so the scale of beta1 and the lifetimes is not identified: only beta1/T is"


def data_start(
    units: Summary, family: Family, threshold: float | None = None, scales: Scales = AS_MEASURED
) -> Parameters:
    """Lines through a common intercept, and a rise to failure from the threshold or from `working`.

    The `units` are straight already, on these `scales`; the threshold is as the user gave it.
    """
    beta0, sigma, error = _intercept_and_noise(units)
    rises = units.slope(beta0) * units.last
    if not sigma > 1e-12 * max(np.abs(rises).max(), abs(beta0)):
        raise NoMaximumError("the measurements show no noise, so the likelihood rises as sigma runs to 0")
    _refuse_reversed(units, rises)
    share = np.clip(units.working.mean(), 0.5 / rises.size, 1 - 0.5 / rises.size)
    if threshold is None:
        # Failed units have the steeper paths, so their rises show the direction best.
        sign = np.sign(rises[units.failed if units.failed.any() else slice(None)].sum()) or 1.0
        beta1 = sign * max(np.quantile(sign * rises, share), sigma / 2)
        if not family.has_sigma:
            return Parameters(np.log([-np.log(share) / units.last.mean()]), beta0, beta1, sigma, 1, scales)
    else:
        beta1 = scales.straight_measurement(threshold) - beta0
        _refuse_threshold(units, beta0, beta1, sigma, error, scales)
    # Each line's own lifetime, though none longer than the noise can tell from for ever.
    log_life = -np.log(np.maximum(units.slope(beta0) / beta1, sigma / abs(beta1) / np.sqrt(units.tt)))
    life_sigma = max(log_life.std() / family.sd, 0.05) if family.has_sigma else scales.time_power
    log_rate = life_sigma * family.mean - log_life.mean()
    log_rate = min(log_rate, 3 * life_sigma - log_life.max())  # a Weibull cannot bear a far later failure
    return Parameters(np.array([log_rate]), beta0, beta1, sigma, life_sigma, scales)


def _intercept_and_noise(units: Summary) -> tuple[float, float, float]:
    """β0, σ, and the standard error of that β0; NaN if the units' own lines do not fix it."""
    freedom = units.n.sum() - units.n.size - 1
    if units.leverage.any() and freedom > 0:
        beta0 = units.common_intercept
        sigma = np.sqrt(units.squares(beta0).sum() / freedom)
        return beta0, sigma, sigma / np.sqrt(units.leverage.sum())
    levels = units.y / units.n  # one measurement a unit
    if not unidentified(units):  # the survivors are nearest to the intercept
        levels = levels[units.working if units.working.sum() > 1 else slice(None)]
    elif np.ptp(units.last) > 0 and levels.size > 2:
        line = np.polynomial.Polynomial.fit(units.last, levels, 1)
        return float(line(0)), float(np.std(levels - line(units.last))), np.nan
    return levels.mean(), levels.std(), np.nan


def _refuse_reversed(units: Summary, rises: Array) -> None:
    """By Wilcoxon's rank-sum test, at a level that outcomes unrelated to the paths reach once in 2,000."""
    ranks = (rises * np.sign(rises.sum())).argsort().argsort()
    excess = np.sum(ranks[units.working] - (rises.size - 1) / 2)
    error = np.sqrt(units.working.sum() * units.failed.sum() * (rises.size + 1) / 12)
    if not unidentified(units) and excess > 3.3 * error:
        raise NoMaximumError(
            "the working units have moved further than the failed ones, so `working` may be reversed: it is "
            "1 for a unit that has not failed. For a file, name a failure's value with `failed` (--failed)"
        )


def _refuse_threshold(
    units: Summary, beta0: float, beta1: float, sigma: float, error: float, scales: Scales
) -> None:
    if np.isnan(error) and np.ptp(units.last) == 0 and unidentified(units):
        raise NoMaximumError(
            "the units are measured at one time only, so their starting level cannot be told from their "
            "slopes; add measurements at another time, such as 0"
        )
    # In standard errors: how fast the units, taken together, move towards the threshold.
    approach = np.sign(beta1) * (units.slope(beta0) @ units.tt) / (sigma * np.sqrt(units.tt.sum()))
    start = scales.measurement(beta0)
    if abs(beta1) < 3 * error:
        problem = ", which is the threshold; give the level at which a unit has failed"
    elif approach < -10:
        problem = (
            f" and {'fall' if beta1 > 0 else 'rise'}, away from the threshold "
            f"{scales.measurement(beta0 + beta1):.4g}; give the level of the measurement at which a unit has "
            "failed, not the change"
        )
    else:
        return
    if not np.isfinite(start) or abs(scales.measurement_power) > 10:
        raise DataError(
            f"a `measurement_power` of {scales.measurement_power:.3g} bends these paths so much that their "
            "start cannot be told from the threshold; give a power nearer to 1, or 'fit'"
        )
    raise DataError(f"the paths start at about {start:.4g}{problem}")
