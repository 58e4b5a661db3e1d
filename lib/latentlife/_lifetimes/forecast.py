"""How many of the units still working will fail within a horizon, with a prediction interval.

Given the parameters, the count is a sum of independent trials. Its distribution is averaged along the
profile likelihood of the expected count, whose signed root is taken to be standard normal.
"""

from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import betainc, ndtr, ndtri

from .._core.ascent import Derivatives
from .._core.families import Family
from .._core.intervals import Quantity, profile_path, warn_if_open
from .._core.linear import Points
from .._core.units import as_ages, in_unit
from .._core.validation import Array

CERTAIN = 1e-9  # so few expected failures, or survivors, that fewer would change no interval
PILOTS = 2000  # rows enough to steer the search for the profile; the counts along it use every row
GRID = 2001  # signed roots averaged over: many, as a large count's distribution is narrow beside the fit's


def as_horizons(values: ArrayLike, time_unit: str | None) -> pd.Index:
    numbers = in_unit("horizons", values, time_unit)
    try:
        return pd.Index(as_ages(numbers, time_unit), float, name="horizon")
    except ValueError:
        raise ValueError(f"a horizon is a length of time, finite and not negative; got {values!r}") from None


class Fleet(NamedTuple):
    """The units still working, and how much the horizon adds to their log ages."""

    family: Family
    now: Points
    ageing: Array

    def hazards(self, point: Array) -> Array:
        """The hazard that each row accumulates over the horizon."""
        x, log_survival = self.now.xy[:-1], self.family.log_survival
        sigma = np.exp(point[-1]) if self.family.has_sigma else 1.0
        z, step = (self.now.xy[-1] - point[: len(x)] @ x) / sigma, self.ageing / sigma
        before, slope, curvature = log_survival(z)
        gain = before - log_survival(z + step)[0]
        # Where the subtraction leaves only rounding, take a Taylor series or the distribution function.
        if (early := before > -1e-6).any():
            precise = self.family.precise_log_survival
            gain[early] = precise(z[early]) - precise((z + step)[early])
        gain = np.where(step < 1e-5, -step * (slope + step * curvature / 2), gain)
        return np.where(np.isnan(gain), np.inf, gain)

    def expected(self, point: Array) -> float:
        return float(self.now.weight @ -np.expm1(-self.hazards(point)))

    def log_hazard(self, point: Array) -> float:
        """The expected count on a scale without bounds: log(-log(the share that survives))."""
        hazards, weight = self.hazards(point), self.now.weight
        excess = hazards - hazards.min()  # so that neither a short nor a long horizon is lost to rounding
        return np.log(hazards.min() - np.log1p(weight @ np.expm1(-excess) / weight.sum()))

    def binomial(self, point: Array) -> tuple[float, float]:
        """The trials, and their log hazard, of the binomial with the count's variance and skewness."""
        hazards = self.hazards(point).clip(1e-100, 30)
        fails, lasts = -np.expm1(-hazards), np.exp(-hazards)
        variances = self.now.weight * fails * lasts
        odds = (variances @ fails) / (variances @ lasts)
        return variances.sum() * (2 + odds + 1 / odds), np.log(np.log1p(odds))

    def thinned(self, point: Array) -> "Fleet":
        """A systematic sample of the rows: half in proportion to their units, and half to their failures."""
        if self.ageing.size <= PILOTS:
            return self
        chance, weight = -np.expm1(-self.hazards(point)), self.now.weight
        share, order = weight * (1 / weight.sum() + chance / (weight @ chance)) / 2, chance.argsort()
        rows = order[share[order].cumsum().searchsorted((np.arange(PILOTS) + 0.5) / PILOTS)]
        now = Points(self.now.xy[:, rows], weight[rows] / share[rows] / PILOTS)
        return Fleet(self.family, now, self.ageing[rows])


def prediction_interval(
    fleet: Fleet, loglik: Callable[[Array], Derivatives], top: Array, cov: Array, level: float, subject: str
) -> list[float]:
    from scipy.interpolate import PchipInterpolator  # slow to import

    size, tail = fleet.now.weight.sum(), (1 - level) / 2
    reach = np.sqrt(ndtri(tail) ** 2 + 8)  # leaves out about a hundredth of each tail
    limits = np.log([CERTAIN / size, np.log(size / CERTAIN)])
    quantity = Quantity(fleet.thinned(top).log_hazard, np.positive)
    roots, points, ends = profile_path(quantity, loglik, top, cov, reach, limits, fleet.family.has_sigma)
    if roots.size < 2:
        warn_if_open(np.full(2, np.nan), subject)
        return [np.nan, np.nan]
    nodes = [(fleet.log_hazard(point), *fleet.binomial(point)) for point in points]
    grid = np.linspace(-reach, reach, GRID)
    weights = np.diff(ndtr((grid[1:] + grid[:-1]) / 2), prepend=0, append=1)
    overall, trials, each = PchipInterpolator(roots, nodes)(grid.clip(roots[0], roots[-1])).T
    # Where the profile was not followed to its end, assume the extremes: that none fail, or all.
    overall[grid < roots[0]], overall[grid > roots[-1]] = -np.inf, np.inf
    chance = -np.expm1(-np.exp(each))
    shift = size * -np.expm1(-np.exp(overall)) - trials * chance

    def at_most(count: int) -> float:
        """The binomial's distribution function, in a form that takes a fractional shift and trials."""
        a, b = count - shift + 1, trials - (count - shift)
        return weights @ np.where(a <= 0, 0, np.where(b <= 0, 1, 1 - betainc(a, b, chance)))

    bounds = np.array(
        [bisect_left(range(int(size)), share, key=at_most) for share in (tail, 1 - tail)], float
    )
    # An unfinished side matters only if it leaves more than the tail unaccounted for.
    doubts = np.where(ndtr(-np.abs(roots[[0, -1]])) > tail, ends, 0)
    warn_if_open(doubts, subject)
    return list(np.where(np.isnan(doubts), np.nan, bounds))
