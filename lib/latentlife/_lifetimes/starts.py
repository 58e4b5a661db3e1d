"""Starting values."""

import numpy as np

from .._core.ages import Fleet, LogAges
from .._core.linear import regression_line
from .._core.validation import Array
from ..algorithms.weibull_newton import best_log_scale
from .likelihood import Likelihood
from .sample import Sample


def moment_start(likelihood: Likelihood) -> Array:
    """The sources' start: match the mean and variance of the log times, as if none were censored."""
    family = likelihood.family
    sample = likelihood.sample
    x, y, count = sample.fleet.exits
    beta = regression_line(x, y, count)
    if not family.has_sigma:
        beta[0] -= family.mean
        return beta
    spread = np.sqrt(count @ (y - beta @ x) ** 2 / max(sample.size - beta.size, 1))
    sigma = (spread if spread > 1e-9 else 1.0) / family.sd
    beta[0] -= family.mean * sigma
    return np.append(beta, sigma)


def dropping_start(sample: Sample) -> Array:
    """The exponential's estimate without the censored units, or from midpoints if that leaves none."""
    _, y, count = sample.exact if sample.exact.y.size else sample.fleet.exits
    return np.log([count @ np.exp(y) / count.sum()])


def with_best_scale(likelihood: Likelihood, theta: Array) -> Array:
    """Move the intercept until a Weibull expects as many failures as were seen.

    With right censoring only, this is the Weibull's best intercept for the other parameters, and the
    exponential's maximum when there are no covariates.
    """
    beta, sigma = likelihood.split(theta)
    exits = likelihood.sample.fleet.exits
    oldest = (exits.y - beta @ exits.x).max()
    new = theta.copy()
    new[0] += oldest  # measured from the oldest unit, no power of an age overflows
    shift = best_log_scale(1 / sigma, relative_to(new[: beta.size], likelihood.sample.fleet))
    new[0] += shift
    return new if np.isfinite(shift) else theta


def relative_to(beta: Array, fleet: Fleet) -> Fleet:
    """With each age as a multiple of its own unit's scale, exp(x'β)."""
    exits, entries = (LogAges(x, y - beta @ x, count) for x, y, count in (fleet.exits, fleet.entries))
    return Fleet(exits, fleet.censored, entries)
