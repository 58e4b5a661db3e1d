"""Survival curves that assume no family: the product-limit and Turnbull estimates."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from .._core.driver import iterate
from .._core.errors import DataError, warn
from .._core.units import in_unit
from .._core.validation import Array, check_probability
from .data import Lifetimes
from .sample import Sample, prepare

TINY_RISK_SET = 5


def product_limit(data: Lifetimes, *, after: float = 0.0, level: float = 0.95) -> pd.DataFrame:
    """The Kaplan-Meier estimate with delayed entry, for units that reach the age `after`.

    One row a failure time. The interval is Greenwood's on the log-log scale. With delayed entry the
    curve is conditional on reaching the earliest entry age.

    >>> ll.product_limit(ll.Lifetimes([2, 3, 5, 8], [1, 0, 1, 0]))["survival"].to_dict()
    {2.0: 0.75, 5.0: 0.375}
    """
    check_probability("level", level)
    sample = prepare(data, None)[1]
    after = checked_after(after, data)
    if not sample.only_right_censored:
        raise DataError("the product-limit estimate needs exact failure times; use turnbull for intervals")
    failed = (sample.upper < np.inf) & (sample.lower > after)
    times, group = np.unique(sample.lower[failed], return_inverse=True)
    failures = np.bincount(group, sample.weight[failed])
    at_risk = _weight_before(times, sample.entry, sample) - _weight_before(times, sample.lower, sample)
    _warn_if_thin(times, failures, at_risk, sample)
    survival = np.cumprod(1 - failures / at_risk)
    with np.errstate(all="ignore"):  # once the curve reaches 0 it has no interval
        error = np.sqrt(np.cumsum(failures / (at_risk * (at_risk - failures)))) / -np.log(survival)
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


def turnbull(data: Lifetimes, *, tol: float = 1e-7, max_iter: int = 20_000) -> pd.DataFrame:
    """The nonparametric maximum-likelihood estimate for any censoring, with delayed entry.

    The curve can fall only within certain windows. One row a window, indexed by the `time` at which it
    ends, with its `start`, its `probability`, and the `survival` after it.

    >>> data = ll.Lifetimes.from_intervals([0, 1, 4, 6], [2, 3, 5, None])
    >>> ll.turnbull(data)["survival"].round(6).to_dict()
    {2.0: 0.5, 5.0: 0.25}
    """
    sample = prepare(data, None)[1]
    starts, ends, first, last = _windows(sample)
    size, weight, failed = ends.size, sample.weight, sample.upper < np.inf
    entered = ends.searchsorted(sample.entry, side="right")

    def running(index: Array, amounts: Array) -> Array:
        return np.bincount(index, amounts, size + 1).cumsum()[:size]

    def chances(hazard: Array) -> tuple[Array, Array]:
        log_survival = np.append(0, np.log1p(-np.minimum(hazard, 1 - 1e-12)).cumsum())
        inside = np.where(failed, -np.expm1(log_survival[last] - log_survival[first]), 1)
        return log_survival, inside

    def expected(hazard: Array) -> tuple[Array, Array]:
        """The E-step: share each failure among its windows, then count who is at risk in each."""
        log_survival, inside = chances(hazard)
        share = np.where(failed, weight / (np.exp(log_survival[first]) * inside), 0)
        failures = (
            np.exp(log_survival[:-1]) * hazard * np.maximum(running(first, share) - running(last, share), 0)
        )
        gone = running(first, weight * ~failed) + failures.cumsum() - failures
        return failures, np.maximum(running(entered, weight) - gone, failures)

    def step(hazard: Array) -> Array:
        failures, at_risk = expected(hazard)
        return np.where(at_risk > 0, failures / at_risk, 0) if hazard.min() >= 0 else hazard * np.nan

    def loglik(hazard: Array) -> float:
        log_survival, inside = chances(hazard)
        return weight @ (log_survival[first] + np.log(inside) - log_survival[entered])

    hazard = np.zeros(0)
    if size:
        start = 1 / np.arange(size + 1, 1, -1)
        run = iterate(
            step, start, tol=tol, max_iter=max_iter, objective=loglik, accelerate=True, history=False
        )
        if not run.converged:
            warn(f"Turnbull's estimate did not converge: {run.reason}")
        hazard = run.final
        with np.errstate(all="ignore"):
            failures, at_risk = expected(hazard)
        real = failures > 0.5
        _warn_if_thin(ends[real], failures[real], at_risk[real], sample)
    survival = np.cumprod(1 - hazard)
    columns = {"start": starts, "probability": -np.diff(survival, prepend=1), "survival": survival}
    return pd.DataFrame(columns, pd.Index(ends, name="time"))


def _windows(sample: Sample) -> tuple[Array, Array, Array, Array]:
    """Turnbull's innermost intervals, and for each row the range of them in which its life may end.

    A window runs from a lower bound to the very next upper bound or entry age (Frydman 1994).
    """
    rows, exact = sample.lower.size, sample.lower == sample.upper
    ages = np.concatenate([sample.lower, sample.upper, sample.entry])
    # At a tie an exact failure opens first, then everything closes, then the open-ended bounds open.
    rank = np.concatenate([np.where(exact, 0, 2), np.ones(2 * rows)])
    order = np.lexsort((rank, ages))
    opens = order < rows
    found = np.flatnonzero(opens[:-1] & ~opens[1:] & (ages[order][1:] < np.inf))
    position = order.argsort()
    first, last = found.searchsorted(position[:rows]), found.searchsorted(position[rows : 2 * rows])
    return ages[order[found]], ages[order[found + 1]], first, last
