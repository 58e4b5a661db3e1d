"""EM and its relatives for log lifetimes. The missing data are the censored units' lifetimes."""

from math import sqrt

import numpy as np
from scipy.special import expit

from ..._core.ascent import Derivatives
from ..._core.driver import Diverged
from ..._core.families import LOGNORMAL, normal_hazard
from ..._core.linear import Points, join, least_squares
from ..._core.validation import Array
from ..likelihood import Likelihood
from .newton import checked_sigma, undamped

# Tanh-sinh quadrature on (0, 1), which copes with a quantile function's infinite ends.
_GRID = np.linspace(-3.1, 3.1, 41)
LEVELS = expit(np.pi * np.sinh(_GRID))
LOG_LEVELS_ABOVE = np.log1p(-LEVELS)
WEIGHTS = np.cosh(_GRID) / np.cosh(np.pi / 2 * np.sinh(_GRID)) ** 2
WEIGHTS /= WEIGHTS.sum()


def _conditional_nodes(likelihood: Likelihood, theta: Array) -> tuple[Points, Array]:
    """The censored rows, and for each the z at the quantiles LEVELS of its conditional distribution."""
    family, sample, row = likelihood.family, likelihood.sample, likelihood.standardiser(theta)[-1]
    if sample.only_right_censored:
        at_lower = family.log_survival(row.dot(sample.right.xy))[0]
        return sample.right, family.inverse_log_survival(at_lower[:, None] + LOG_LEVELS_ABOVE)
    hidden = sample.points(sample.lower < sample.upper, sample.lower)
    at_lower = family.precise_log_survival(row @ hidden.xy)
    z_upper = row @ sample.points(sample.lower < sample.upper, sample.upper).xy
    share = np.where(z_upper < np.inf, -np.expm1(family.precise_log_survival(z_upper) - at_lower), 1)
    return hidden, family.inverse_log_survival(at_lower[:, None] + np.log1p(-share[:, None] * LEVELS))


def _normal_moments(likelihood: Likelihood, theta: Array) -> tuple[Points, Array]:
    """The E-step for the normal: the censored rows at their conditional means, and their variances."""
    sigma, beta, sample = checked_sigma(theta), theta[:-1], likelihood.sample
    if sample.only_right_censored:
        hidden = sample.right
        centre = beta.dot(hidden.xy[:-1])
        z = (hidden.xy[-1] - centre) / sigma
        mean = normal_hazard(z)
        variance = 1 + mean * (z - mean)
    else:
        hidden, nodes = _conditional_nodes(likelihood, theta)
        centre, mean = beta @ hidden.xy[:-1], nodes @ WEIGHTS
        variance = (nodes - mean[:, None]) ** 2 @ WEIGHTS
    xy = hidden.xy.copy()
    xy[-1] = centre + sigma * mean
    return Points(xy, hidden.weight), sigma**2 * variance


def _refit(likelihood: Likelihood, theta: Array) -> tuple[Array, float, float]:
    """Least squares on the completed data: coefficients, residual squares, total conditional variance."""
    imputed, variance = _normal_moments(likelihood, theta)
    beta, squares = least_squares(join(likelihood.sample.exact, imputed))
    return beta, squares, float(imputed.weight.dot(variance))


def ils_step(likelihood: Likelihood, theta: Array) -> Array:
    """Iterative least squares (Schmee and Hahn 1979): treat the conditional means as data."""
    beta, squares, _ = _refit(likelihood, theta)
    return np.append(beta, sqrt(squares / (likelihood.sample.size - beta.size)))


def normal_em_step(likelihood: Likelihood, theta: Array) -> Array:
    """EM for censored normal regression: as ILS, but σ also counts the conditional variances."""
    beta, squares, unseen = _refit(likelihood, theta)
    return np.append(beta, sqrt((squares + unseen) / likelihood.sample.size))


def taylor_step(likelihood: Likelihood, theta: Array) -> Array:
    """EM1 (Balakrishnan and Mitra 2011): the M-step with the hazards at entry made linear.

    With z standardised at the old (μ, σ) and H the hazard at a standardised entry age, the equations are
        Σ E[z] = Σ H(u)        Σ E[z²] - n = Σ u H(u)
    Each is solved for its own parameter, with the other held at its old value.
    """
    n, (mu, sigma), (xy, weight) = likelihood.sample.size, theta.tolist(), likelihood.sample.entered
    (mean,), squares, unseen = _refit(likelihood, theta)
    sum_z = n * (mean - mu) / sigma
    sum_z2 = (squares + unseen + n * (mean - mu) ** 2) / sigma**2
    u = (xy[-1] - mu) / sigma
    hazard = normal_hazard(u)
    slope = hazard * (hazard - u)
    shift = (sum_z - weight @ hazard) / (n - weight @ slope)
    # The factor on σ solves a·factor² + b·factor = Σ E[z²]; this form of the root survives a = 0.
    a, b = n - weight @ (slope * u**2), weight @ (u * (hazard + slope * u))
    discriminant = b**2 + 4 * a * sum_z2
    if not discriminant >= 0:
        raise Diverged("the linearised M-step has no solution")
    return np.array([mu + sigma * shift, sigma * 2 * sum_z2 / (b + sqrt(discriminant))])


def _expected_loglik(likelihood: Likelihood, theta: Array) -> Derivatives:
    """Q at `theta`: with each censored unit spread over weighted log times, an ordinary likelihood."""
    family, sample = likelihood.family, likelihood.sample
    if family is LOGNORMAL:
        # The normal Q needs only two moments, and two points a unit carry those exactly.
        (xy, weight), variance = _normal_moments(likelihood, theta)
        spread, half = np.sqrt(variance), weight / 2
        xy, weight = np.concatenate((xy, xy), axis=1), np.concatenate((half, half))
        xy[-1] += np.concatenate((spread, -spread))
    else:
        (beta, sigma), ((xy, weight), z) = likelihood.split(theta), _conditional_nodes(likelihood, theta)
        xy, weight = xy.repeat(WEIGHTS.size, axis=1), (weight[:, None] * WEIGHTS).ravel()
        xy[-1] = beta.dot(xy[:-1]) + sigma * z.ravel()
    completed = join(sample.exact, Points(xy, weight))
    terms = [(family.log_density, completed), (family.log_survival, likelihood.entries)]
    return likelihood.add_up(theta, terms, sample.size)


def gradient_step(likelihood: Likelihood, theta: Array) -> Array:
    """The EM gradient algorithm (Lange 1995): one Newton step on Q."""
    checked_sigma(theta)
    return undamped(theta, _expected_loglik(likelihood, theta))


def louis_information(likelihood: Likelihood, theta: Array) -> Array:
    """Observed information in (β, log σ): complete information minus the variance of the complete score."""
    (xy, weight), z = _conditional_nodes(likelihood, theta)
    slope = likelihood.family.log_density(z)[1]
    x_over_sigma = xy[:-1, :, None] / likelihood.split(theta)[1]
    scores = np.concatenate([x_over_sigma * slope, [z * slope]])[: theta.size]
    scores = (scores - (scores @ WEIGHTS)[:, :, None]).reshape(theta.size, -1)
    missing = (scores * (weight[:, None] * WEIGHTS).ravel()) @ scores.T
    return -_expected_loglik(likelihood, theta).hessian - missing
