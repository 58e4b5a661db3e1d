"""The one likelihood, with its score and Hessian.

Every row adds terms that depend on the parameters only through z = (y - x'β) / σ, y being a log time:

    exact failure   log f(z) - log σ - y        left censoring   log F(z)
    right censoring log S(z)                    an interval      log(S(z_lower) - S(z_upper))
    late entry      -log S(z)

Parameters `theta` are (β..., σ), without σ for the exponential. Derivatives are with respect to
(β..., log σ); `in_sigma` converts them.
"""

from math import log
from typing import NamedTuple

import numpy as np

from .._core.ascent import Derivatives
from .._core.families import Curve, Family
from .._core.linear import Points, join
from .._core.validation import Array
from .sample import Sample

BLOCK = 16384  # rows at a time, so that the temporaries stay in the processor's cache
NARROW = 1e-6  # an interval this narrow in log time is, to rounding, its width times the density


class Intervals(NamedTuple):
    """Those `from_entry` begin at the entry age, and carry its term themselves so that it cancels exactly."""

    lower: Points
    upper: Array
    from_entry: Array


class Likelihood:
    """Call it with `theta` for the log-likelihood on the time scale and its derivatives."""

    def __init__(self, family: Family, sample: Sample) -> None:
        self.family, self.sample = family, sample
        self.entries = Points(sample.entered.xy, -sample.entered.weight)
        exact, self.constant = sample.exact, 0.0
        self.terms = [(family.log_survival, join(sample.right, self.entries))]
        self.intervals: Intervals | None = None
        if not sample.only_right_censored:
            lower, upper, entry = sample.lower, sample.upper, sample.entry
            bracketed = (lower > 0) & (lower < upper) & (upper < np.inf)
            narrow = bracketed & (upper - lower < NARROW * lower)
            exact = join(exact, sample.points(narrow, (lower + upper) / 2))
            self.constant = float(sample.weight[narrow] @ np.log(upper[narrow] - lower[narrow]))
            wide = bracketed & ~narrow
            from_entry = wide & (lower == entry)
            self.intervals = Intervals(
                sample.points(wide, lower), sample.points(wide, upper).xy, from_entry[wide]
            )
            xy, weight = sample.points((entry > 0) & ~from_entry, entry)
            self.terms = [
                (family.log_survival, join(sample.right, Points(xy, -weight))),
                (family.log_cdf, sample.points(lower == 0, upper)),
            ]
        self.terms.append((family.log_density, exact))
        self.densities = float(exact.weight.sum())
        self.constant -= float(exact.weight @ exact.xy[-1])
        self._identity = np.eye(len(sample.x) + 1)
        self._last: tuple[bytes, Derivatives] | None = None

    def split(self, theta: Array) -> tuple[Array, float]:
        return (theta[:-1], float(theta[-1])) if self.family.has_sigma else (theta, 1.0)

    def standardiser(self, theta: Array) -> Array:
        """The matrix that turns a column (x, y) into (x / σ, z): minus the gradient of z in (β, log σ)."""
        beta, sigma = self.split(theta)
        matrix = self._identity / sigma
        matrix[-1, :-1] = beta / -sigma
        return matrix

    def __call__(self, theta: Array) -> Derivatives:
        # A line search ends at the point where the next step begins, so one memory halves the work.
        key = theta.tobytes()
        if self._last is None or self._last[0] != key:
            self._last = key, self.add_up(theta, self.terms, self.densities, self.intervals)
        return self._last[1]

    def add_up(
        self,
        theta: Array,
        terms: list[tuple[Curve, Points]],
        densities: float,
        intervals: Intervals | None = None,
    ) -> Derivatives:
        """The chain rule, for any terms; `densities` is the total weight that carries a -log σ."""
        matrix = self.standardiser(theta)
        sums = [_sums(curve, matrix, xy, weight) for curve, (xy, weight) in terms]
        if intervals is not None:
            sums += _interval_sums(self.family, matrix, intervals)
        value, slope, hessian = _total(sums)
        value = float(value) + self.constant
        if not self.family.has_sigma:
            return Derivatives(value, -slope[:-1], hessian[:-1, :-1])
        # z is not linear in log σ: its second derivatives add the slope to the last row and column.
        hessian[-1] = hessian[:, -1] = hessian[-1] + slope
        slope[-1] += densities
        return Derivatives(value - densities * log(theta[-1]), -slope, hessian)


Sums = tuple[float, Array, Array]


def _sums(curve: Curve, matrix: Array, xy: Array, weight: Array) -> Sums:
    if weight.size > BLOCK:
        blocks = [slice(first, first + BLOCK) for first in range(0, weight.size, BLOCK)]
        return _total([_sums(curve, matrix, xy[:, block], weight[block]) for block in blocks])
    xz = matrix.dot(xy)
    g, g1, g2 = curve(xz[-1])
    weighted = xz * weight
    return weight.dot(g), weighted.dot(g1), (weighted * g2).dot(xz.T)


def _total(sums: list[Sums]) -> Sums:
    value, slope, curvature = sums[0]
    for more in sums[1:]:
        value, slope, curvature = value + more[0], slope + more[1], curvature + more[2]
    return value, slope, curvature


def _interval_sums(family: Family, matrix: Array, intervals: Intervals) -> list[Sums]:
    """log(big - small) = log big + log(1 - small/big), in the interval's own tail, where nothing cancels."""
    lower, upper, weight = matrix @ intervals.lower.xy, matrix @ intervals.upper, intervals.lower.weight
    high = lower[-1] > -0.3
    survivals = high.astype(float) - intervals.from_entry
    needed = survivals != 0
    return [
        _sums(family.log_survival, matrix, intervals.lower.xy[:, needed], (weight * survivals)[needed]),
        _ratio_sums(family.log_survival, lower[:, high], upper[:, high], weight[high]),
        _sums(family.log_cdf, matrix, intervals.upper[:, ~high], weight[~high]),
        _ratio_sums(family.log_cdf, upper[:, ~high], lower[:, ~high], weight[~high]),
    ]


def _ratio_sums(tail: Curve, big: Array, small: Array, weight: Array) -> Sums:
    """For log(1 - small/big), given the logarithm of the tail probability."""
    at_big, at_small = np.array(tail(big[-1])), np.array(tail(small[-1]))
    keep = ~(at_big[0] - at_small[0] > 200)  # otherwise the term is 0, and its factors may overflow
    (a, a1, a2), (b, b1, b2), big, small = (v[:, keep] for v in (at_big, at_small, big, small))
    odds = 1 / np.expm1(a - b)
    gap, share = big * a1 - small * b1, weight[keep] * odds
    curvature = (
        (big * (share * a2)) @ big.T - (small * (share * b2)) @ small.T - (gap * (share * (1 + odds))) @ gap.T
    )
    return -weight[keep] @ np.log1p(odds), gap @ share, curvature


def in_sigma(derivatives: Derivatives, sigma: float) -> Derivatives:
    """The same derivatives with respect to σ in place of log σ."""
    value, score, hessian = derivatives
    chain = np.eye(score.size)
    chain[-1, -1] = 1 / sigma
    score, hessian = chain.dot(score), chain.dot(hessian).dot(chain)
    hessian[-1, -1] -= score[-1] / sigma
    return Derivatives(value, score, hessian)
