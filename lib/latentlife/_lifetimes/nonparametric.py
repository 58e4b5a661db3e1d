"""Survival curves that assume no family: the product-limit and Turnbull estimates."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from .._core.errors import DataError, warn
from .._core.units import in_unit
from .._core.validation import Array, check_probability
from .data import Lifetimes
from .sample import Sample, prepare
from .windows import best_hazards, expected_counts, find_windows

TIE = 1.5e-8  # ages this close, relative to their size, differ only by rounding; R's survfit uses the same
TINY_RISK_SET = 5


def product_limit(data: Lifetimes, *, after: float = 0.0, level: float = 0.95) -> pd.DataFrame:
    """The Kaplan-Meier estimate with delayed entry, for units that reach the age `after`.

    One row a failure time. The interval is Greenwood's on the log-log scale. With delayed entry the
    curve is conditional on reaching the earliest entry age. Ages that differ only by rounding are ties.

    >>> ll.product_limit(ll.Lifetimes([2, 3, 5, 8], [1, 0, 1, 0]))["survival"].to_dict()
    {2.0: 0.75, 5.0: 0.375}
    """
    check_probability("level", level)
    sample = _with_ties(prepare(data)[1])
    after = checked_after(after, data)
    if not sample.only_right_censored:
        raise DataError("the product-limit estimate needs exact failure times; use turnbull for intervals")
    failed = (sample.upper < np.inf) & (sample.lower > after * (1 + TIE))
    times, group = np.unique(sample.lower[failed], return_inverse=True)
    failures = np.bincount(group, sample.weight[failed])
    at_risk = _weight_before(times, sample.entry, sample) - _weight_before(times, sample.lower, sample)
    _warn_if_thin(times, failures, at_risk, sample)
    survival = np.cumprod(1 - failures / at_risk)
    with np.errstate(all="ignore"):  # once the curve reaches 0 it has no interval
        greenwood = np.cumsum(failures / (at_risk * (at_risk - failures)))  # the variance of log S
        error = np.sqrt(greenwood) / -np.log(survival)
        reach = np.exp(ndtri((1 + level) / 2) * error)
    columns = {"at_risk": at_risk.astype(int), "failures": failures.astype(int), "survival": survival}
    bounds = {"lower": survival**reach, "upper": survival ** (1 / reach)}
    return pd.DataFrame(columns | bounds, pd.Index(times, name="time"))


def checked_after(after: Any, data: Lifetimes) -> float:
    after = float(np.ravel(in_unit("after", after, data.time_unit)).item())
    if not 0 <= after < data.time.max():
        raise ValueError(
            f"`after` must be an age from 0 to below the oldest, {data.time.max():g}; got {after}"
        )
    return after


def _with_ties(sample: Sample) -> Sample:
    """Ages that differ only by rounding, made equal to the least of them."""
    ages = np.concatenate([sample.lower, sample.upper, sample.entry])
    distinct, group = np.unique(ages, return_inverse=True)
    apart = np.append(True, distinct[1:] > distinct[:-1] * (1 + TIE))
    least_of_tie = distinct[apart][apart.cumsum() - 1]
    lower, upper, entry = least_of_tie[group].reshape(3, -1)
    entry = np.minimum(entry, np.nextafter(upper, 0))  # no unit fails before it is at risk
    return Sample(sample.x, lower, upper, entry, sample.weight)


def _weight_before(times: Array, ages: Array, sample: Sample) -> Array:
    order = ages.argsort()
    return np.append(0, sample.weight[order].cumsum())[ages[order].searchsorted(times)]


def _warn_if_thin(times: Array, failures: Array, at_risk: Array, sample: Sample) -> None:
    """A small risk set matters when more units are still to enter, as they inherit its noise."""
    to_come = sample.size - _weight_before(times, sample.entry, sample)
    wiped_out = (failures > at_risk - 0.01) & (to_come > 0)
    thin = ((at_risk < TINY_RISK_SET) & (to_come > at_risk)) | wiped_out
    if thin.any():
        first = thin.argmax()
        warn(
            f"the risk set is tiny or runs out: only {at_risk[first]:.0f} at risk at the early failure "
            f"at age {times[first]:g}, which moves the whole curve. One from a later age is safer"
        )


def turnbull(
    data: Lifetimes, *, after: float = 0.0, tol: float = 1e-7, max_iter: int = 20_000
) -> pd.DataFrame:
    """The nonparametric maximum-likelihood estimate for any censoring, with delayed entry.

    The curve can fall only within certain windows. One row a window, indexed by the `time` at which it
    ends, with its `start`, its `probability`, and the `survival` after it.

    Parameters
    ----------
    tol
        The search stops when no cumulative hazard changes by this.
    max_iter
        It gives up, with a warning, after this many iterations.

    >>> data = ll.Lifetimes.from_intervals([0, 1, 4, 6], [2, 3, 5, None])
    >>> ll.turnbull(data)["survival"].round(6).to_dict()
    {2.0: 0.5, 5.0: 0.25}
    """
    sample = _with_ties(prepare(data)[1])
    after = checked_after(after, data)
    starts, ends, rows = find_windows(sample)
    hazard = best_hazards(rows, tol, max_iter)
    failures, at_risk = np.round(expected_counts(rows, hazard), 3)  # so that whole numbers are whole
    later = ends > after * (1 + TIE)
    real = later & ((failures > 0.5) | (hazard == np.inf))
    _warn_if_thin(ends[real], failures[real], at_risk[real], sample)
    starts = np.maximum(starts, after)[later]
    ends = ends[later]
    survival = np.exp(-hazard[later].cumsum())
    columns = {"start": starts, "probability": np.abs(np.diff(survival, prepend=1)), "survival": survival}
    return pd.DataFrame(columns, pd.Index(ends, name="time"))
