"""EM for the exponential degradation model: three E-steps, one M-step, and the step along the ridge."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..._core.ascent import Derivatives, ascent
from ..._core.driver import Diverged, Step, iterate
from ..._core.validation import Array
from ..likelihood import Likelihood, Parameters
from ..quadrature import Bump, Prior, posterior_nodes
from .draws import TruncatedNormal, draw_from_bump, draw_from_prior

MOST_DRAWS = 20_000_000  # in one E-step, over all units
MCEM_COLUMNS = ["draws", "least_ess", "median_ess", "mc_error"]  # the state, after the point
BATCHES = 10  # the Monte Carlo error of a step is measured from this many parts of its sample


def sample_from_prior(rate: Array, bump: Bump, draws: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """The source's importance sample (5.3): draws, and log weights up to a constant."""
    u = draw_from_prior(rate, bump, rng.random((draws, rate.size)))
    return u, bump.log_height(u)


def sample_from_mixture(rate: Array, bump: Bump, draws: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Four draws in five from the bump; the fifth, from the prior, keeps the weights bounded."""
    uniform = rng.random((draws, rate.size))
    u = draw_from_bump(bump, uniform)
    u[::5] = draw_from_prior(rate, bump, uniform[::5])
    share = len(u[::5]) / draws
    log_bump_mass = TruncatedNormal(bump).log_mass + np.log(bump.width * np.sqrt(2 * np.pi))
    log_prior_mass = -rate / bump.high + np.log(-np.expm1(rate / bump.high - rate / bump.low))
    prior, height = Prior(rate).log_height(u) - np.log(u), bump.log_height(u)  # both as densities of u
    proposal = np.logaddexp(
        np.log(share) + prior - log_prior_mass, np.log(1 - share) + height - log_bump_mass
    )
    return u, prior + height - proposal


def m_step(likelihood: Likelihood, point: Array, u: Array, weight: Array) -> Array:
    """Maximise Q, given weighted values of u = 1/T with one column a unit."""
    units, x = likelihood.units, likelihood.x
    life, mean = (weight / u).sum(axis=0), (weight * u).sum(axis=0)
    variance = (weight * (u - mean) ** 2).sum(axis=0)

    def q1(coefficients: Array) -> Derivatives:
        exposure = life * np.exp(coefficients @ x)
        return Derivatives(np.sum(coefficients @ x - exposure), x @ (1 - exposure), -(x * exposure) @ x.T)

    step, stop = ascent(q1, np.add, 1e-10)
    log_rate = iterate(step, likelihood.unpack(point).log_rate, stop=stop, max_iter=100).final
    cross = units.t @ mean
    normal = [[units.n.sum(), cross], [cross, units.tt @ (mean**2 + variance)]]
    beta0, beta1 = np.linalg.solve(normal, [units.y.sum(), units.ty @ mean])
    if not beta1 * likelihood.sign > 0:
        raise Diverged("beta1 changed sign")
    misfit = (beta1 * mean - units.slope(beta0)) ** 2 + beta1**2 * variance  # the source omits the variance
    sigma = np.sqrt((units.squares(beta0).sum() + units.tt @ misfit) / units.n.sum())
    return likelihood.pack(Parameters(log_rate, beta0, beta1, sigma))


def scale_step(likelihood: Likelihood, point: Array) -> Array:
    """Maximise the likelihood itself over c along (α0/c, c·β1), as in ECME (Liu and Rubin 1994)."""
    ridge = np.arange(point.size) == likelihood.layout["beta1"]

    def along(scale: Array) -> Derivatives:
        value, score, hessian = likelihood.damped(np.where(ridge, scale, point))
        return Derivatives(value, score[ridge], hessian[ridge][:, ridge])

    step, stop = ascent(along, lambda scale, change: scale + np.clip(change, -0.5, 0.5), 1e-8)
    return np.where(ridge, iterate(step, point[ridge], stop=stop, max_iter=100).final, point)


def exact_em_step(likelihood: Likelihood, point: Array, *, rescale: bool) -> Array:
    u, weight, _ = posterior_nodes(*likelihood.prior_and_bump(point))
    new = m_step(likelihood, point, u, weight)
    return scale_step(likelihood, new) if rescale else new


def mcem(
    likelihood: Likelihood, scaled: Callable[[Array], Array], rng: np.random.Generator, repaired: bool
) -> Step:
    """A step on the point followed by (next draws, least and median effective sample size, error).

    The error is the largest Monte Carlo standard error among the coordinates of `scaled(point)`.
    """

    def step(state: Array) -> Array:
        size = len(likelihood.layout)
        point, draws = state[:size], int(state[size])
        if draws * likelihood.x.shape[1] > MOST_DRAWS:
            raise Diverged(f"the next E-step would take over {MOST_DRAWS:,} draws; raise tol")
        sampler = sample_from_mixture if repaired else sample_from_prior
        prior, bump = likelihood.prior_and_bump(point)
        u, log_weight = sampler(prior.rate, bump, draws, rng)
        maximise, weight = partial(m_step, likelihood, point), _normalised(log_weight)
        new, effective = maximise(u, weight), 1 / (weight**2).sum(axis=0)
        parts = zip(np.array_split(u, BATCHES), np.array_split(log_weight, BATCHES))
        spread = np.std([scaled(maximise(part, _normalised(logs))) for part, logs in parts], axis=0, ddof=1)
        error = spread.max() / np.sqrt(BATCHES)
        if repaired:
            new = scale_step(likelihood, new)
            if np.abs(scaled(new) - scaled(point)).max() < 2 * error:
                draws *= 2
        return np.append(new, [draws, effective.min(), np.median(effective), error])

    return step


def _normalised(log_weight: Array) -> Array:
    weight = np.exp(log_weight - log_weight.max(axis=0))
    return weight / weight.sum(axis=0)
