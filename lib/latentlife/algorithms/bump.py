"""What a degradation path says of its unit's lifetime. Monte Carlo EM and the Gibbs sampler both build on it.

Chapter 06, "One unit's lifetime". Source: the thesis chapter.

A unit with the hidden lifetime T is measured at the times t. With u = 1/T and standard normal noise ε:

    the path    Y = β0 + β1·t/T + σε                                               (6.1)
    the bump    f(Y | T) ∝ exp(-(u - m)² / (2s²)), where s² = σ² / (β1²·Σt²)        (6.2)
                and m = Σ t·(Y - β0) / (β1·Σt²)
    the prior   T is exponential with the rate λ

A lifetime's posterior is prior × bump, on the range that the unit's outcome allows. The two samplers
form that product. Beware: in the chapters `low` and `high` bound T, and here they bound u.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from .._core.validation import Array


class Summary(NamedTuple):
    """The few sums that stand for each unit's measurements, so that each may have its own schedule.

    `summarise`, in `degradation/data.py`, computes them. Completing the square, as in the chapter, gives

        Σ(Y - β0 - b·t)² = squares(β0) + tt·(b - slope(β0))²
    """

    n: Array  # the number of measurements
    last: Array  # c, the time of the last one
    low: Array  # the range of u = 1/T that the outcome allows: 0 to 1/c if working, and above 1/c if failed
    high: Array
    t: Array  # Σ t
    tt: Array  # Σ t²
    ty: Array  # Σ t·Y
    y: Array  # Σ Y
    intercept: Array  # of the unit's own least-squares line, whose intercept and slope are both free
    leverage: Array  # n - (Σt)²/Σt²: how firmly the unit's measurements fix that intercept
    scatter: Array  # the sum of squared residuals about its own line

    def slope(self, beta0: Any) -> Array:
        """The least-squares slope of a line that starts at β0."""
        return (self.ty - beta0 * self.t) / self.tt

    def squares(self, beta0: Any) -> Array:
        """The chapter's RSS, about the best line that starts at β0. It is a parabola in β0."""
        return self.scatter + self.leverage * (beta0 - self.intercept) ** 2

    def squared_residuals(self, beta0: Any, b: Array) -> Array:
        """Σ(Y - β0 - b·t)², for each unit's slope b."""
        return self.squares(beta0) + self.tt * (b - self.slope(beta0)) ** 2

    @property
    def common_intercept(self) -> float:
        """By least squares, with a slope for each unit. NaN if no unit is measured at two times."""
        return self.intercept @ self.leverage / self.leverage.sum()

    @property
    def working(self) -> Array:
        """Known to be working, so that u has an upper limit. Without outcomes, no unit is."""
        return self.high < np.inf

    @property
    def failed(self) -> Array:
        return self.low > 0

    @property
    def has_outcomes(self) -> bool:
        return bool((self.working | self.failed).all())


class Bump(NamedTuple):
    centre: Array  # m
    width: Array  # s
    low: Array  # the allowed range of u
    high: Array

    def log_height(self, u: Array) -> Array:
        """Equation (6.2). The chapter's `log_bump` is the same, given T."""
        return -0.5 * ((u - self.centre) / self.width) ** 2


def bump_of(units: Summary, beta0: Any, beta1: Any, sigma: Any) -> Bump:
    centre = units.slope(beta0) / beta1
    width = sigma / (np.abs(beta1) * np.sqrt(units.tt))
    return Bump(centre, width, units.low, units.high)


def draw_prior(rate: Array, bump: Bump, U: Array) -> Array:
    """Lifetimes from the prior within their allowed range, by inversion of the uniform numbers U."""
    shortest, longest = 1 / bump.high, 1 / bump.low  # of T; a working unit's longest is infinite
    mass = -np.expm1(-rate * (longest - shortest))
    return shortest - np.log1p(-(1 - U) * mass) / rate  # 1 - U is uniform too


class TruncatedBump:
    """The bump within the allowed range, as a distribution of u. The chapters draw from the whole bump.

    With the normal distribution function Φ, and the range from a to b in standard units, a draw is

        z = Φ⁻¹(Φ(b) - U·(Φ(b) - Φ(a)))

    That is worked in logs, with SciPy's `log_ndtr` for log Φ and `ndtri_exp` for its inverse. They keep their
    digits only in the lower tail, so where the range lies above the centre, everything is mirrored.
    """

    def __init__(self, bump: Bump) -> None:
        self.bump = bump
        self.mirrored = bump.low > bump.centre
        self.signed_width = np.where(self.mirrored, -bump.width, bump.width)
        ends = self.standardise(bump.low), self.standardise(bump.high)
        self.log_top = log_ndtr(np.maximum(*ends))  # log Φ(b)
        self.kept = -np.expm1(log_ndtr(np.minimum(*ends)) - self.log_top)  # 1 - Φ(a)/Φ(b)

    def standardise(self, u: Array) -> Array:
        return (u - self.bump.centre) / self.signed_width

    @property
    def log_mass(self) -> Array:
        """Of the allowed range, under the whole normal distribution."""
        return self.log_top + np.log(self.kept)

    def tail(self, u: Array) -> Array:
        """The probability above u; below it, if mirrored."""
        return -np.expm1(log_ndtr(self.standardise(u)) - self.log_top) / self.kept

    def value(self, tail: Array) -> Array:
        """The inverse of `tail`. Given uniform numbers, it gives draws of u."""
        z = ndtri_exp(self.log_top + np.log1p(-tail * self.kept))
        u = self.bump.centre + self.signed_width * z
        return np.minimum(np.maximum(u, self.bump.low + 1e-150), self.bump.high)  # against rounding

    def same_quantile(self, u: Array, other: "TruncatedBump") -> Array:
        """The point that stands in `other` where u stands in this bump."""
        tail = self.tail(u)
        return other.value(np.where(self.mirrored == other.mirrored, tail, 1 - tail))
