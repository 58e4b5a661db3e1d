"""The algorithm behind Turnbull's estimate. Each step takes time in proportion to the rows.

The unknowns are the windows' hazards h, where exp(-h) is the chance of surviving a window once there.
Late entry then needs no term of its own, and the log-likelihood is concave:

    Σ over failures of log(1 - exp(-Σ h in its interval))  -  Σ over windows of h · units seen to survive it

EM alone crawls where intervals overlap. It alternates here with a step of the iterative convex minorant
algorithm (Wellner and Zhan 1997), taken in the cumulative hazard (Pan and Chappell 2002).
"""

from math import expm1
from typing import NamedTuple

import numpy as np

from .._core.driver import iterate
from .._core.errors import warn
from .._core.validation import Array
from .sample import Sample


class Rows(NamedTuple):
    """Each failure lies in a window from `first` to `last - 1`. `survivors` has one count a window."""

    first: Array
    last: Array
    weight: Array
    survivors: Array

    def covering(self, amounts: Array) -> Array:
        """For each window, the sum of `amounts` over the failures that may lie in it."""
        return _running(self.first, self.last, amounts, self.survivors.size)


def _running(first: Array, last: Array, amounts: Array, size: int) -> Array:
    return (np.bincount(first, amounts, size + 1) - np.bincount(last, amounts, size + 1)).cumsum()[:size]


def find_windows(sample: Sample) -> tuple[Array, Array, Rows]:
    """The starts and ends of Turnbull's innermost intervals, and the data in terms of them.

    A window runs from a lower bound to the very next upper bound or entry age (Frydman 1994).
    """
    rows = sample.lower.size
    exact = sample.lower == sample.upper
    failed = sample.upper < np.inf
    ages = np.concatenate([sample.lower, sample.upper, sample.entry])
    # At a tie an exact failure opens first, then everything closes, then the open-ended bounds open.
    rank = np.concatenate([np.where(exact, 0, 2), np.ones(2 * rows)])
    order = np.lexsort((rank, ages))
    opens = order < rows
    found = np.flatnonzero(opens[:-1] & ~opens[1:] & (ages[order][1:] < np.inf))
    position = order.argsort()
    first, last = found.searchsorted(position[:rows]), found.searchsorted(position[rows : 2 * rows])
    starts, ends = ages[order[found]], ages[order[found + 1]]
    survivors = _running(ends.searchsorted(sample.entry, side="right"), first, sample.weight, ends.size)
    return starts, ends, Rows(first[failed], last[failed], sample.weight[failed], survivors)


def best_hazards(rows: Rows, tol: float, max_iter: int) -> Array:
    # A window that nobody is seen to survive can take every failure that may lie in it, at no cost.
    free = rows.survivors == 0
    hazard = np.zeros(rows.survivors.size)
    free_before = np.append(0, free.cumsum())
    settled = free_before[rows.last] > free_before[rows.first]
    hazard[np.flatnonzero(free)[free_before[rows.last[settled]] - 1]] = np.inf
    if settled.all():
        return hazard
    first, last = ((index - free_before[index])[~settled] for index in (rows.first, rows.last))
    rest = Rows(first, last, rows.weight[~settled], rows.survivors[~free])

    shared = rest.covering(rest.weight / (last - first))  # each failure spread evenly over its windows
    start = np.log1p(np.maximum(shared, 0) / rest.survivors)
    run = iterate(
        lambda total: _em_step(rest, _minorant_step(rest, total)),
        np.append(0, start.cumsum()),
        tol=tol,
        max_iter=max_iter,
        history=False,
    )
    if not run.converged:
        warn(f"Turnbull's estimate did not converge: {run.reason}")
    hazard[~free] = np.diff(run.final)
    return hazard


def _loglik(rows: Rows, total: Array) -> float:
    """Here and below, `total` is the cumulative hazard before each window and after the last."""
    log_chances = np.log(-np.expm1(total[rows.first] - total[rows.last]))
    return rows.weight @ log_chances - rows.survivors @ np.diff(total)


def _em_step(rows: Rows, total: Array) -> Array:
    """Let a failed unit run the risk of every window in its interval. It is known to be hit at least once."""
    chance = -np.expm1(-np.maximum(np.diff(total), 0))
    any_hit = -np.expm1(total[rows.first] - total[rows.last])
    hits = chance * np.maximum(rows.covering(rows.weight / any_hit), 0)
    at_risk = rows.survivors + rows.covering(rows.weight)
    return np.append(0, -np.log1p(-hits / at_risk).cumsum())


def _minorant_step(rows: Rows, total: Array) -> Array:
    """Newton's step with the Hessian's diagonal alone, made increasing, and halved until it climbs."""
    from scipy.optimize import isotonic_regression  # slow to import

    odds = 1 / np.expm1(total[rows.last] - total[rows.first])
    slope, bend = rows.weight * odds, rows.weight * odds * (1 + odds)
    score = np.bincount(rows.last, slope, total.size) - np.bincount(rows.first, slope, total.size)
    score += np.diff(rows.survivors, prepend=0, append=0)
    curvature = np.bincount(rows.last, bend, total.size) + np.bincount(rows.first, bend, total.size)
    curvature = curvature + 1e-3  # it is 0 where no interval starts or ends
    target = isotonic_regression((total + score / curvature)[1:], weights=curvature[1:]).x
    change = np.append(0, np.maximum(target, 0)) - total
    level = _loglik(rows, total)
    for share in 0.5 ** np.arange(20):
        if _loglik(rows, total + share * change) >= level + 0.1 * share * score @ change:  # Armijo's rule
            return total + share * change
    return total


def expected_counts(rows: Rows, hazard: Array) -> tuple[Array, Array]:
    """At the maximum, how many units fail in each window and, where any do, how many are at risk."""
    begun = np.bincount(rows.first, rows.weight, hazard.size)
    failures = np.zeros(hazard.size)
    gone = 0.0
    at_risk = rows.survivors + begun.cumsum()
    for window in np.flatnonzero(hazard):
        at_risk[window] -= gone
        failures[window] = at_risk[window] * -expm1(-hazard[window])
        gone += failures[window]
    return failures, at_risk
