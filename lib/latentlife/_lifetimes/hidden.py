"""The hidden lives under any kind of censoring, by quadrature: E-steps for intervals, and Louis's identity.

Each censored unit is spread over 41 possible lives, so these functions are given a block of rows at a time.
"""

import numpy as np

from .._core.ages import LogAges, join
from .._core.families import LOGNORMAL, Family
from .._core.quadrature import QUANTILE_LEVELS, WEIGHTS
from .._core.validation import Array
from ..algorithms.newton import in_log_sigma
from ..algorithms.truncated_em import q_derivatives
from .sample import Sample


def possible_lives(family: Family, sample: Sample, theta: Array) -> tuple[LogAges, Array]:
    """The censored units, and for each a row of standardised lives Z: quantiles, given its two bounds."""
    censored = sample.lower < sample.upper
    hidden = sample.logs(sample.lower, where=censored)
    z_upper = sample.logs(sample.upper, where=censored).standardise(theta)
    log_reaching = family.precise_log_survival(hidden.standardise(theta))
    failing_within = -np.expm1(family.precise_log_survival(z_upper) - log_reaching)
    failing_within[z_upper == np.inf] = 1
    log_survival = log_reaching[:, None] + np.log1p(-np.outer(failing_within, QUANTILE_LEVELS))
    return hidden, family.inverse_log_survival(log_survival)


def weighted_lives(family: Family, sample: Sample, theta: Array) -> LogAges:
    hidden, Z = possible_lives(family, sample, theta)
    return join(sample.exact, hidden.spread_over(Z, theta))


def normal_moments(sample: Sample, theta: Array) -> Array:
    """Two rows: each unit's E[Z] and Var(Z), for the lognormal."""
    _, Z = possible_lives(LOGNORMAL, sample, theta)
    censored = sample.lower < sample.upper
    mean = sample.fleet.exits.standardise(theta)
    variance = np.zeros(mean.size)
    mean[censored] = Z @ WEIGHTS
    variance[censored] = (Z - mean[censored, None]) ** 2 @ WEIGHTS
    return np.array([mean, variance])


def louis_information(family: Family, sample: Sample, theta: Array) -> Array:
    """Observed information in (β, log σ): complete information less missing information, equation (1.3)."""
    sigma = theta[-1]
    hidden, Z = possible_lives(family, sample, theta)
    lives = join(sample.exact, hidden.spread_over(Z, theta))
    complete = -in_log_sigma(q_derivatives(theta, lives, sample.entered, family), sigma).hessian

    # The missing information is the covariance of the complete-data score. Its axes: parameter, unit, life.
    _, slope, _ = family.log_density(Z)
    scores = -np.concatenate([hidden.x[:, :, None] * slope / sigma, [Z * slope]])
    deviations = (scores - (scores @ WEIGHTS)[:, :, None]).reshape(theta.size, -1)
    missing = (deviations * np.outer(hidden.count, WEIGHTS).ravel()) @ deviations.T
    return complete - missing
