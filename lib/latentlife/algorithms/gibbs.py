"""The Gibbs sampler for degradation paths: as the source has it, and repaired.

Chapter 07. Source: the thesis chapter. The rule for moves that transform the state is Green's (1995).
Run by `degradation.sample`: `repaired_sweep` by default, and `sweep` by `method="gibbs"`.
Read `bump.py` first.

Each of n units has a lifetime T, exponential with the rate α. There are N measurements in all, each
Y ~ N(β0 + β1·w, σ²), where w = t/T is the share of life used (7.3). The full conditionals:

    α        gamma with the shape a + n and the rate 1/b + Σ T, for a prior of shape a and scale b
    1/σ²     gamma with the shape a + N/2 and the rate 1/b + Σ(Y - β0 - β1·w)² / 2
    β0, β1   normal with the precision P = 1/V + Σx²/σ² and the mean (μ/V + Σxy/σ²) / P, for a prior N(μ, V)
             for β0, x = 1 and y = Y - β1·w; for β1, x = w and y = Y - β0

The other steps are Metropolis-Hastings steps, which accept with the chance min(1, ratio) (7.1).
Those of the chapter are:

    T′ from the prior   ratio = bump(T′) / bump(T)
    T′ from the bump    ratio = exp(-α·(T′ - T)) · (T′/T)²
    along the ridge     (α, β1) → (α/ρ, ρβ1), and the lifetimes follow;  ratio = p(new)/p(old) · J      (7.4)

Any order of these steps keeps the posterior. Here the lifetimes are drawn between α and β0, and each step of
the repair is made once a sweep, where the chapter makes it three times.

All chains run at once. The state has one row a chain: a parameter has one column, and T one for each unit.
`degradation/posterior.py` repeats the sweeps, discards the burn-in, and gets R-hat and the ESS from ArviZ.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from .._core.validation import Array
from .bump import Bump, Summary, TruncatedBump, bump_of, draw_prior


class Gamma(NamedTuple):
    shape: float
    scale: float

    def log_density(self, value: Array) -> Array:
        return (self.shape - 1) * np.log(value) - value / self.scale


class Normal(NamedTuple):
    mean: float
    variance: float

    def log_density(self, value: Array) -> Array:
        return -((value - self.mean) ** 2) / (2 * self.variance)


class Priors(NamedTuple):
    """The numbers of `degradation.Priors`, as five distributions."""

    alpha: Gamma
    alpha1: Normal
    beta0: Normal
    beta1: Normal
    precision: Gamma


class Model(NamedTuple):
    units: Summary
    stress: Array  # less its mean. A unit's rate is α·exp(α1·stress); in the chapter the stress is 0
    priors: Priors


class State(NamedTuple):
    alpha: Array
    alpha1: Array
    beta0: Array
    beta1: Array
    sigma2: Array
    T: Array


def over_units(values: Array) -> Array:
    return values.sum(axis=-1, keepdims=True)


def rates(state: State, model: Model) -> Array:
    return state.alpha * np.exp(state.alpha1 * model.stress)


def bumps(state: State, model: Model) -> Bump:
    return bump_of(model.units, state.beta0, state.beta1, np.sqrt(state.sigma2))


def accepted(log_ratio: Array, rng: Generator) -> Array:
    """Equation (7.1): log U < log ratio, where -log U is standard exponential."""
    return -rng.standard_exponential(log_ratio.shape) < log_ratio


# The full conditionals


def draw_gamma(prior: Gamma, count: Array | float, amount: Array, rng: Generator) -> Array:
    """From a gamma prior, after the data add `count` to its shape and `amount` to its rate."""
    return rng.standard_gamma(prior.shape + count, amount.shape) / (1 / prior.scale + amount)


def draw_coefficient(prior: Normal, xx: Array, xy: Array, sigma2: Array, rng: Generator) -> Array:
    """The one coefficient in a regression of y on x, given Σx² and Σxy."""
    precision = 1 / prior.variance + xx / sigma2
    centre = (prior.mean / prior.variance + xy / sigma2) / precision
    return centre + rng.standard_normal(centre.shape) / np.sqrt(precision)


def draw_alpha(state: State, model: Model, rng: Generator) -> State:
    n = state.T.shape[-1]
    total_life = over_units(state.T * np.exp(state.alpha1 * model.stress))
    return state._replace(alpha=draw_gamma(model.priors.alpha, n, total_life, rng))


def draw_line_and_noise(state: State, model: Model, rng: Generator) -> State:
    """β0, β1 and σ², each given the newest values of the others."""
    units = model.units
    priors = model.priors
    u = 1 / state.T
    N = over_units(units.n)

    xy = over_units(units.y - state.beta1 * units.t * u)  # Σ(Y - β1·w), as w = t·u
    beta0 = draw_coefficient(priors.beta0, N, xy, state.sigma2, rng)

    xx = over_units(units.tt * u**2)  # Σw²
    xy = over_units((units.ty - beta0 * units.t) * u)  # Σw·(Y - β0)
    beta1 = draw_coefficient(priors.beta1, xx, xy, state.sigma2, rng)

    squares = over_units(units.squared_residuals(beta0, beta1 * u))
    sigma2 = 1 / draw_gamma(priors.precision, N / 2, squares / 2, rng)
    return state._replace(beta0=beta0, beta1=beta1, sigma2=sigma2)


# The source's sampler


def from_prior(state: State, model: Model, rng: Generator) -> State:
    """The prior cancels from the ratio, and the measurements decide."""
    T = state.T
    bump = bumps(state, model)
    new = draw_prior(rates(state, model), bump, rng.random(T.shape))
    log_ratio = bump.log_height(1 / new) - bump.log_height(1 / T)
    return state._replace(T=np.where(accepted(log_ratio, rng), new, T))


def sweep(state: State, model: Model, rng: Generator) -> State:
    state = draw_alpha(state, model, rng)
    state = from_prior(state, model, rng)
    return draw_line_and_noise(state, model, rng)


# The repair


def log_jacobian(T: Array) -> Array:
    """log T². The proposal carries the Jacobian 1/T², and the ratio divides by the proposal."""
    return 2 * np.log(T)


def from_bump(state: State, model: Model, rng: Generator) -> State:
    """The measurements cancel, and the prior decides. The bump is truncated, so every draw is allowed."""
    T = state.T
    new = 1 / TruncatedBump(bumps(state, model)).value(rng.random(T.shape))
    log_ratio = -rates(state, model) * (new - T) + log_jacobian(new / T)
    return state._replace(T=np.where(accepted(log_ratio, rng), new, T))


def along_ridge(state: State, step: Array, model: Model, rng: Generator) -> tuple[State, Array]:
    """Unlike the chapter's, this ρ has no bound: see `carry_lifetimes`. α and β1 bring J = ρ/ρ = 1."""
    priors = model.priors
    rho = np.exp(step * stride(state.alpha.shape, rng))
    new = state._replace(alpha=state.alpha / rho, beta1=rho * state.beta1)
    before = priors.alpha.log_density(state.alpha) + priors.beta1.log_density(state.beta1)
    after = priors.alpha.log_density(new.alpha) + priors.beta1.log_density(new.beta1)
    return carry_lifetimes(state, new, after - before, model, rng)


def shift_beta0(state: State, step: Array, model: Model, rng: Generator) -> tuple[State, Array]:
    """A like move for β0, which the chapter does without. Fixed lifetimes would let β0 move only a little."""

    def log_target(beta0: Array) -> Array:
        squares = over_units(model.units.squares(beta0))  # RSS; the rest of the sum of squares is the bump
        return model.priors.beta0.log_density(beta0) - squares / (2 * state.sigma2)

    new = state._replace(beta0=state.beta0 + step * stride(state.beta0.shape, rng))
    return carry_lifetimes(state, new, log_target(new.beta0) - log_target(state.beta0), model, rng)


def carry_lifetimes(
    old: State, new: State, log_ratio: Array, model: Model, rng: Generator
) -> tuple[State, Array]:
    """Move the lifetimes to suit the `new` parameters, and accept or refuse it all, by equation (7.4).

    The chapter's ridge move takes T to ρT, so ρ must stop where the first lifetime would leave its allowed
    range. Here each u = 1/T goes to the same quantile of its new truncated bump, and so stays in range. For
    a unit far from the range's end, the ridge move still gives ρT. The others are squeezed.

    Take a unit's unknown to be its slope b = β1/T. Its bump has the height h, and the mass B on the allowed
    range. Then its factors in the ratio are, new over old:

        measurements   h′/h
        volume, J      (h/B) / (h′/B′), since keeping a quantile means that h·db/B = h′·db′/B′
        lifetime       exp(αT - α′T′) · (b/b′)², as b has the density αβ1·exp(-αT)/b² and αβ1 stays as it is

    The heights cancel. `log_ratio` holds the factors of the parameters. Returns the next state, and which
    chains accepted the move.
    """
    before, after = TruncatedBump(bumps(old, model)), TruncatedBump(bumps(new, model))
    new = new._replace(T=1 / before.same_quantile(1 / old.T, after))

    measurements_and_volume = after.log_mass - before.log_mass
    old_slope, new_slope = old.beta1 / old.T, new.beta1 / new.T
    lifetime = rates(old, model) * old.T - rates(new, model) * new.T + log_jacobian(old_slope / new_slope)
    accept = accepted(log_ratio + over_units(measurements_and_volume + lifetime), rng)
    return State(*(np.where(accept, moved, stayed) for moved, stayed in zip(new, old))), accept


def repaired_sweep(state: State, steps: Array, model: Model, rng: Generator) -> tuple[State, Array]:
    """`steps` has the sizes of the two joint moves. Which of those were accepted is returned, for tuning."""
    state = draw_alpha(state, model, rng)
    state = from_prior(state, model, rng)
    state = from_bump(state, model, rng)
    state, took_ridge = along_ridge(state, steps[0], model, rng)
    state, took_shift = shift_beta0(state, steps[1], model, rng)
    return draw_line_and_noise(state, model, rng), np.array([took_ridge, took_shift])


def stride(shape: tuple[int, ...], rng: Generator) -> Array:
    """A symmetric step, normal about -1 or 1. Steps near 0 would cost as much and go nowhere."""
    side, noise = rng.standard_normal((2, *shape))
    return np.sign(side) + 0.3 * noise  # the noise lets the chain reach every value


# With a covariate, which the chapter leaves out


def move_alpha1(state: State, model: Model, rng: Generator) -> State:
    """A random-walk Metropolis step with α integrated out. It comes before a sweep, which redraws α."""
    priors = model.priors
    x = model.stress

    def log_target(alpha1: Array) -> Array:
        rate_of_alpha = 1 / priors.alpha.scale + over_units(state.T * np.exp(alpha1 * x))
        return priors.alpha1.log_density(alpha1) - (priors.alpha.shape + x.size) * np.log(rate_of_alpha)

    # 2.4 posterior standard deviations suit a random walk (Gelman, Roberts and Gilks 1996).
    step = 2.4 / np.sqrt(x @ x + 1 / priors.alpha1.variance)  # Σx² is the information on α1
    new = state.alpha1 + step * stride(state.alpha1.shape, rng)
    accept = accepted(log_target(new) - log_target(state.alpha1), rng)
    return state._replace(alpha1=np.where(accept, new, state.alpha1))
