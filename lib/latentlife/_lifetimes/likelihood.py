"""The one likelihood, with its score and Hessian.

Every row adds terms that depend on the parameters only through z = (y - x'β) / σ, y being a log time:

    exact failure   log f(z) - log σ - y        left censoring   log F(z)
    right censoring log S(z)                    an interval      log(S(z_lower) - S(z_upper))
    late entry      -log S(z)

The chain rule of `algorithms/newton.py` differentiates them.
`theta` is (β..., σ), without σ for the exponential.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._core.ages import LogAges, join
from .._core.families import Curve, Family
from .._core.linear import Derivatives, total
from .._core.validation import Array
from ..algorithms.newton import add_up, chain_hessian, in_log_sigma, with_log_sigma_term
from .sample import Sample, block_slices

FEW_ROWS = 1000  # with fewer, the time goes on calling NumPy, so two kinds of term share one call
NARROW = 1e-6  # an interval this narrow in log time is, to rounding, its width times the density


class Intervals(NamedTuple):
    """Those `from_entry` begin at the entry age, and carry its term themselves so that it cancels exactly."""

    lower: LogAges
    upper: LogAges
    from_entry: Array


class Likelihood:
    """Call it with `theta` for the log-likelihood on the time scale, with derivatives in (β..., log σ)."""

    def __init__(self, family: Family, sample: Sample) -> None:
        self.family = family
        self.sample = sample
        self.intervals: Intervals | None = None
        self.constant = 0.0
        self._last: tuple[bytes, Derivatives] | None = None

        exact, entered = sample.exact, sample.entered
        terms = []
        if not sample.only_right_censored:
            lower, upper, entry = sample.lower, sample.upper, sample.entry
            terms.append((family.log_cdf, sample.logs(upper, where=lower == 0)))

            bracketed = (lower > 0) & (lower < upper) & (upper < np.inf)
            narrow = bracketed & (upper - lower < NARROW * lower)
            exact = join(exact, sample.logs((lower + upper) / 2, where=narrow))
            self.constant += sample.weight[narrow] @ np.log(upper[narrow] - lower[narrow])

            wide = bracketed & ~narrow
            from_entry = wide & (lower == entry)
            self.intervals = Intervals(sample.logs(lower, wide), sample.logs(upper, wide), from_entry[wide])
            entered = sample.logs(entry, where=(entry > 0) & ~from_entry)

        survivals = join(sample.right, entered.to_subtract())
        if sample.weight.size < FEW_ROWS:
            terms.append((partial(_densities_then_survivals, family, exact.y.size), join(exact, survivals)))
        else:
            terms += [(family.log_density, exact), (family.log_survival, survivals)]
        self.terms = [(psi, ages.rows(rows)) for psi, ages in terms for rows in block_slices(ages.y.size)]
        self.exact_failures = exact.count.sum()
        self.constant -= exact.count @ exact.y

    def __getstate__(self) -> dict[str, Any]:
        """The terms' form differs between releases, so they are made again when a pickle is opened."""
        return {"family": self.family, "sample": self.sample}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Likelihood.__init__(self, state["family"], state["sample"])

    def with_sigma(self, theta: Array) -> Array:
        """The exponential is the Weibull with σ = 1."""
        return theta if self.family.has_sigma else np.append(theta, 1.0)

    def split(self, theta: Array) -> tuple[Array, float]:
        full = self.with_sigma(theta)
        return full[:-1], full[-1]

    def in_sigma(self, theta: Array) -> Derivatives:
        """With derivatives in (β..., σ)."""
        full = self.with_sigma(theta)
        parts = [add_up(psi, ages, full) for psi, ages in self.terms]
        if self.intervals:
            parts += _interval_terms(self.family, self.intervals, full)
        value, score, hessian = with_log_sigma_term(total(parts), self.exact_failures, full[-1])
        size = theta.size
        return Derivatives(float(value + self.constant), score[:size], hessian[:size, :size])

    def __call__(self, theta: Array) -> Derivatives:
        # The guards and the results all ask about the last iterate, so it is remembered.
        key = theta.tobytes()
        if self._last is None or self._last[0] != key:
            found = self.in_sigma(theta)
            self._last = key, in_log_sigma(found, theta[-1]) if self.family.has_sigma else found
        return self._last[1]


def _densities_then_survivals(family: Family, split: int, z: Array) -> Any:
    return np.concatenate([family.log_density(z[:split]), family.log_survival(z[split:])], axis=1)


def _interval_terms(family: Family, intervals: Intervals, theta: Array) -> list[Derivatives]:
    """log(big - small) = log big + log(1 - small/big), in the interval's own tail, where nothing cancels.

    In the upper tail these are S(lower) and S(upper); in the lower tail, F(upper) and F(lower).
    """
    lower, upper, from_entry = intervals
    high = lower.standardise(theta) > -0.3
    copies = high.astype(float) - from_entry  # of log S(lower)
    survivals = lower._replace(count=copies * lower.count).rows(copies != 0)
    return [
        add_up(family.log_survival, survivals, theta),
        _log_remainder(family.log_survival, lower.rows(high), upper.rows(high), theta),
        add_up(family.log_cdf, upper.rows(~high), theta),
        _log_remainder(family.log_cdf, upper.rows(~high), lower.rows(~high), theta),
    ]


def _log_remainder(log_tail: Curve, big: LogAges, small: LogAges, theta: Array) -> Derivatives:
    """The sum of log(1 - small/big), as a function of the gap between the two log tail probabilities.

    With odds = small / (big - small), its slope in that gap is odds, and its bend is -odds·(1 + odds).
    """
    z = np.array([big.standardise(theta), small.standardise(theta)])
    value, slope, bend = log_tail(z)
    gap = value[0] - value[1]
    kept = ~(gap > 200)  # for the others the term is 0, and its factors may overflow
    x, z, slope, bend = (array[:, kept] for array in (big.x, z, slope, bend))
    count = big.count[kept]
    sigma = theta[-1]

    odds = 1 / np.expm1(gap[kept])
    weight = count * odds
    gap_score = np.vstack([x * (slope[0] - slope[1]), z[0] * slope[0] - z[1] * slope[1]]) / -sigma
    of_big, of_small = (chain_hessian(x, z[i], weight * slope[i], weight * bend[i], sigma) for i in (0, 1))
    hessian = of_big - of_small - (gap_score * weight * (1 + odds)) @ gap_score.T
    return Derivatives(-count @ np.log1p(odds), gap_score @ weight, hessian)
