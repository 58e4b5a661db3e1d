"""How many of the units still working will fail within a horizon, with a prediction interval.

Given the parameters, the count is a sum of independent trials. Its distribution is averaged along the
profile likelihood of the expected count, whose signed root is taken to be standard normal.
"""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import betainc, ndtr, ndtri

from .._core.ages import LogAges
from .._core.design import Design
from .._core.errors import DataError
from .._core.families import Family
from .._core.units import as_ages, in_unit
from .._core.validation import Array
from .._inference.intervals import Peak, Quantity, tails, warn_if_open
from .._inference.profile import profile_path
from .data import Lifetimes

CERTAIN = 1e-9  # so few expected failures, or survivors, that fewer would change no interval
OVERWHELMING = 200  # a log hazard
PILOTS = 2000  # rows enough to steer the search for the profile; the counts along it use every row
GRID = 2001  # signed roots averaged over: many, as a large count's distribution is narrow beside the fit's


def as_horizons(values: ArrayLike, time_unit: str | None) -> pd.Index:
    numbers = in_unit("horizons", values, time_unit)
    try:
        return pd.Index(as_ages(numbers, time_unit), float, name="horizon")
    except ValueError:
        raise ValueError(f"a horizon is a length of time, finite and not negative; got {values!r}") from None


def in_service(units: Lifetimes, design: Design, time_unit: str | None) -> LogAges:
    """The caller's own list of the units that are still running."""
    if not isinstance(units, Lifetimes):
        raise TypeError(f"units must be Lifetimes, not {type(units).__name__}")
    if units.time_unit and time_unit not in (None, units.time_unit):
        raise DataError(f"`units` is timed in {units.time_unit}, and the fit in {time_unit}")
    counted = units.count > 0
    problem = "this unit has failed; `units` must hold only those in service, with the event 0"
    units._origin.refuse(counted & (units.event == 1), problem, {"time": units.time})
    x, _ = design.points(units.covariates[counted], argument="units")
    ages = np.maximum(units.time[counted], 1e-200)  # a new unit's age needs a logarithm
    return LogAges(x.T, np.log(ages), units.count[counted])


class Outlook(NamedTuple):
    """The units in service, and how much the horizon adds to their log ages."""

    family: Family
    now: LogAges
    ageing: Array

    def hazards(self, point: Array) -> Array:
        """The hazard that each row accumulates over the horizon: log S(now) - log S(then)."""
        x, y, _ = self.now
        sigma = np.exp(point[-1]) if self.family.has_sigma else 1.0
        z = (y - point[: len(x)] @ x) / sigma
        step = self.ageing / sigma
        before, slope, bend = self.family.log_survival(z)
        after, _, _ = self.family.log_survival(z + step)
        gain = before - after

        # Where the subtraction leaves only rounding, take the distribution function or a Taylor series.
        if (early := before > -1e-6).any():
            precise = self.family.precise_log_survival
            gain[early] = precise(z[early]) - precise((z + step)[early])
        gain = np.where(step < 1e-5, -step * (slope + step * bend / 2), gain)
        return np.where(np.isnan(gain), np.inf, gain)

    def expected(self, point: Array) -> float:
        return float(self.now.count @ -np.expm1(-self.hazards(point)))

    def log_hazard(self, point: Array) -> float:
        """The expected count on a scale without bounds: log(-log(the share that survives))."""
        hazards = self.hazards(point)
        count = self.now.count
        excess = hazards - hazards.min()  # so that neither a short nor a long horizon is lost to rounding
        return np.log(hazards.min() - np.log1p(count @ np.expm1(-excess) / count.sum()))

    def binomial(self, point: Array) -> tuple[float, float]:
        """The trials, and their log hazard, of the binomial with the count's variance and skewness.

        This is the shifted binomial approximation of Peköz and others (2009).
        """
        hazards = self.hazards(point).clip(1e-100, 30)
        fails, lasts = -np.expm1(-hazards), np.exp(-hazards)
        variances = self.now.count * fails * lasts
        odds = (variances @ fails) / (variances @ lasts)
        trials = variances.sum() * (2 + odds + 1 / odds)  # the variance over p(1 - p)
        return trials, np.log(np.log1p(odds))

    def shortened(self, point: Array) -> "Outlook":
        """With a horizon that still ends every life, but whose hazards do not overflow; by bisection."""
        low, high = 0.0, 1.0
        for _ in range(50):
            share = (low + high) / 2
            if self._replace(ageing=share * self.ageing).log_hazard(point) < OVERWHELMING:
                low = share
            else:
                high = share
        return self._replace(ageing=low * self.ageing)

    def thinned(self, point: Array) -> "Outlook":
        """A systematic sample of the rows: half in proportion to their units, and half to their failures."""
        if self.ageing.size <= PILOTS:
            return self
        count = self.now.count
        chance = -np.expm1(-self.hazards(point))
        share = count * (1 / count.sum() + chance / (count @ chance)) / 2
        order = chance.argsort()
        rows = order[share[order].cumsum().searchsorted((np.arange(PILOTS) + 0.5) / PILOTS)]
        now = self.now._replace(count=count / share / PILOTS).rows(rows)
        return Outlook(self.family, now, self.ageing[rows])


def prediction_interval(outlook: Outlook, peak: Peak, level: float, subject: str) -> list[float]:
    from scipy.interpolate import PchipInterpolator  # slow to import

    size = outlook.now.count.sum()
    if not outlook.log_hazard(peak.top) < OVERWHELMING:
        outlook = outlook.shortened(peak.top)
        if not outlook.ageing.any():  # the units are so old that no time at all will do
            return [size, size]

    tail = (1 - level) / 2
    reach = np.sqrt(ndtri(tail) ** 2 + 8)  # leaves out about a hundredth of each tail
    limits = np.log([CERTAIN / size, np.log(size / CERTAIN)])
    quantity = Quantity(outlook.thinned(peak.top).log_hazard, np.positive)
    path, ends = profile_path(quantity, peak, reach, limits)
    roots = np.array(list(path))
    if roots.size < 2:
        warn_if_open(np.full(2, np.nan), subject)
        return [np.nan, np.nan]

    # The count's distribution at each signed root of a fine grid, and that root's normal probability.
    grid = np.linspace(-reach, reach, GRID)
    weights = np.diff(ndtr((grid[1:] + grid[:-1]) / 2), prepend=0, append=1)
    nodes = [(outlook.log_hazard(point), *outlook.binomial(point)) for point in path.values()]
    overall, trials, each = PchipInterpolator(roots, nodes)(grid.clip(roots[0], roots[-1])).T
    # Where the profile was not followed to its end, assume the extremes: that none fail, or all.
    overall[grid < roots[0]] = -np.inf
    overall[grid > roots[-1]] = np.inf
    expected = size * -np.expm1(-np.exp(overall))
    chance = -np.expm1(-np.exp(each))
    shift = expected - trials * chance  # gives the binomial the count's mean too

    def at_most(count: int) -> float:
        """The binomial's distribution function, in a form that takes a fractional shift and trials."""
        a = count - shift + 1
        b = trials - (count - shift)
        return weights @ np.where(a <= 0, 0, np.where(b <= 0, 1, 1 - betainc(a, b, chance)))

    bounds = [bisect_left(range(int(size)), share, key=at_most) for share in tails(level)]
    # An unfinished side matters only if it leaves more than the tail unaccounted for.
    doubts = np.where(ndtr(-np.abs(roots[[0, -1]])) > tail, ends, 0)
    warn_if_open(doubts, subject)
    return list(np.where(np.isnan(doubts), np.nan, bounds))
