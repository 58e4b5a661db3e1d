"""The kernels of the Gibbs sampler. Each updates every chain at once: one row a chain."""

from dataclasses import asdict, dataclass
from typing import NamedTuple

import numpy as np

from ..._core.validation import Array
from ..data import Summary
from ..quadrature import Bump, bump_of
from .em import draw_from_bump, draw_from_prior


@dataclass(frozen=True, kw_only=True)
class Priors:
    """Independent priors: alpha and the precision 1/σ² are gamma, beta0 and beta1 normal.

    >>> degradation.Priors(beta1_mean=2, beta1_variance=0.25).alpha_scale
    100.0
    """

    alpha_shape: float = 1.0
    alpha_scale: float = 100.0
    beta0_mean: float = 0.0
    beta0_variance: float = 100.0
    beta1_mean: float = 0.0
    beta1_variance: float = 100.0
    precision_shape: float = 1.0
    precision_scale: float = 100.0

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if not np.isfinite(value) or (value <= 0 and not name.endswith("mean")):
                raise ValueError(
                    f"the prior's {name} must be finite, and positive unless a mean; got {value}"
                )


class State(NamedTuple):
    """The parameters as columns, and u = 1/T with one column a unit."""

    alpha: Array
    beta0: Array
    beta1: Array
    sigma2: Array
    u: Array


def _total(values: Array) -> Array:
    return values.sum(axis=-1, keepdims=True)


def _accept(log_ratio: Array, rng: np.random.Generator) -> Array:
    return rng.standard_exponential(log_ratio.shape) > -log_ratio


def update_alpha(state: State, priors: Priors, rng: np.random.Generator) -> State:
    shape, rate = priors.alpha_shape + state.u.shape[-1], 1 / priors.alpha_scale + _total(1 / state.u)
    return state._replace(alpha=rng.standard_gamma(shape, rate.shape) / rate)


def update_line(state: State, units: Summary, priors: Priors, rng: np.random.Generator) -> State:
    """β0, β1 and σ² from their full conditionals."""
    n, u, sigma2 = _total(units.n), state.u, state.sigma2

    def normal(evidence: Array, information: Array, mean: float, variance: float) -> Array:
        precision = information / sigma2 + 1 / variance
        noise = rng.standard_normal(precision.shape) * np.sqrt(precision)
        return (evidence / sigma2 + mean / variance + noise) / precision

    evidence = _total(units.y) - state.beta1 * _total(units.t * u)
    beta0 = normal(evidence, n, priors.beta0_mean, priors.beta0_variance)
    slope = units.slope(beta0)
    beta1 = normal(
        _total(units.tt * u * slope), _total(units.tt * u * u), priors.beta1_mean, priors.beta1_variance
    )
    squares = _total(units.squares(beta0) + units.tt * (beta1 * u - slope) ** 2)
    gamma = rng.standard_gamma(priors.precision_shape + n / 2, squares.shape)
    return State(state.alpha, beta0, beta1, (1 / priors.precision_scale + squares / 2) / gamma, u)


def _bump(state: State, units: Summary) -> Bump:
    return bump_of(units, state.beta0, state.beta1, np.sqrt(state.sigma2))


def propose_from_prior(state: State, units: Summary, rng: np.random.Generator) -> State:
    """The source's step: the prior cancels, and the measurements decide."""
    bump = _bump(state, units)
    new = draw_from_prior(state.alpha, bump, rng.random(state.u.shape))
    return state._replace(
        u=np.where(_accept(bump.log_height(new) - bump.log_height(state.u), rng), new, state.u)
    )


def log_jacobian(u: Array) -> Array:
    """A density for T = 1/u is one for u only after multiplying by |dT/du| = T²."""
    return -2 * np.log(u)


def propose_from_bump(state: State, units: Summary, rng: np.random.Generator) -> State:
    """The measurements cancel, and the prior decides."""
    old, new = state.u, draw_from_bump(_bump(state, units), rng.random(state.u.shape))
    log_ratio = state.alpha * (1 / old - 1 / new) + log_jacobian(new) - log_jacobian(old)
    return state._replace(u=np.where(_accept(log_ratio, rng), new, old))


def rescale(state: State, units: Summary, priors: Priors, rng: np.random.Generator) -> State:
    """(T, β1, α) → (cT, cβ1, α/c), with log c uniform over the range that keeps every `working` true.

    The Jacobian cⁿ cancels the lifetimes' density, which leaves the ratio of the priors.
    """
    spent = np.log(state.u * units.last)  # a unit stays working while log c exceeds this
    low = np.where(units.working, spent, -np.inf).max(axis=-1, keepdims=True)
    high = np.where(units.working, np.inf, spent).min(axis=-1, keepdims=True)
    # With all units on one side the range has no end; a symmetric step, refused if outside, serves instead.
    bounded = np.isfinite(high - low)
    left, right = np.where(bounded, low, -1), np.where(bounded, high, 1)
    log_c = left + (right - left) * rng.random(low.shape)
    c = np.exp(log_c)
    log_ratio = (1 - priors.alpha_shape) * log_c - state.alpha * (1 / c - 1) / priors.alpha_scale
    before, after = state.beta1 - priors.beta1_mean, c * state.beta1 - priors.beta1_mean
    log_ratio += (before**2 - after**2) / (2 * priors.beta1_variance)
    c = np.where(_accept(log_ratio, rng) & (low <= log_c) & (log_c <= high), c, 1)
    return State(state.alpha / c, state.beta0, state.beta1 * c, state.sigma2, state.u / c)


def sweep(state: State, units: Summary, priors: Priors, rng: np.random.Generator, repaired: bool) -> State:
    state = propose_from_prior(update_alpha(state, priors, rng), units, rng)
    # The scale moves only as far as the nearest lifetimes allow, so that pair of moves is repeated.
    for _ in range(3 if repaired else 0):
        state = rescale(propose_from_bump(state, units, rng), units, priors, rng)
    return update_line(state, units, priors, rng)
