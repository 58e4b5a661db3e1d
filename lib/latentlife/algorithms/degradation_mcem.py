"""Monte Carlo EM for degradation paths: the source's with its misprints mended, and our repair.

Chapter 06. Source: the thesis chapter. The repairs are after Hesterberg (1995) and Liu and Rubin (1994).
Run by `degradation.fit` with `method="mcem"` or "mcem-repaired". Its "em" runs this M-step after an
E-step by quadrature, and its "ecme" adds the scale step. Read `bump.py` first.

A unit's hidden lifetime T has the rate λ = α0·exp(α1·x), and u = 1/T. There are N measurements Y in all.

    E-step       draw T from a proposal q, and weight it by p/q, where p = prior × bump
                 the weighted draws give the means T̄ and ū, and the variance v of u
    the source   q is the prior on the allowed range, so the weight is the bump
    the repair   q = 1/5 · λ·exp(-λT)/P  +  4/5 · φ((1/T - m)/s) / (s·T²·B)
                 P and B are the allowed range's probabilities under the prior and under the bump
    M-step       Q1 = Σ (log λ - λT̄)  and  Q2 = -N·log σ - A/(2σ²)                 (6.3)
                 A = Σ ((Y - β0 - β1·t·ū)² + β1²·t²·v)                              (6.4)
    scale step   maximise the observed log-likelihood over ρ, along (α0/ρ, ρβ1)

Arrays of draws have one row a draw and one column a unit. `degradation/published.py` builds the `Model`,
and repeats the steps. The bootstrap is in `degradation/bootstrap.py`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._core.linear import Derivatives
from .._core.validation import Array
from .bump import Summary, TruncatedBump, bump_of, draw_prior
from .newton import climb

BATCHES = 10  # the Monte Carlo error of a step is measured from this many parts of its sample


class Theta(NamedTuple):
    a: Array  # (log α0, α1), or log α0 alone
    beta0: float
    beta1: float
    sigma: float


class Model(NamedTuple):
    units: Summary
    x: Array  # the chapter's Xᵀ: a row of ones, then a row of stresses if there are any
    # The observed log-likelihood, by quadrature, with its slope and bend along the scale step's path.
    loglik: Callable[[Theta], Derivatives]
    # θ as log(α0·β1), α1, β0/σ, log σ and log β1. Changes and errors are measured in these, free of units.
    unitless: Callable[[Theta], Array]


# The E-step


def prior_sample(theta: Theta, model: Model, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """The source's draws of T, and their log weights."""
    rate = np.exp(theta.a @ model.x)
    bump = bump_of(model.units, theta.beta0, theta.beta1, theta.sigma)
    T = draw_prior(rate, bump, rng.random((size, rate.size)))
    return T, bump.log_height(1 / T)


def mixture_sample(theta: Theta, model: Model, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Draws and log weights from the defensive mixture. Unlike the chapter's, its bump is truncated."""
    rate = np.exp(theta.a @ model.x)
    bump = bump_of(model.units, theta.beta0, theta.beta1, theta.sigma)
    truncated = TruncatedBump(bump)
    U = rng.random((size, rate.size))
    T = 1 / truncated.value(U)
    T[::5] = draw_prior(rate, bump, U[::5])  # every fifth, so that each batch has its share
    prior_share = len(T[::5]) / size

    log_prior = np.log(rate) - rate * T
    log_bump = bump.log_height(1 / T)
    log_p = log_prior + log_bump

    shortest, longest = 1 / bump.high, 1 / bump.low
    log_P = -rate * shortest + np.log(-np.expm1(-rate * (longest - shortest)))  # of the allowed range
    from_prior = log_prior - log_P
    from_bump = log_bump - np.log(bump.width * np.sqrt(2 * np.pi) * T**2) - truncated.log_mass  # log B
    log_q = np.logaddexp(np.log(prior_share) + from_prior, np.log(1 - prior_share) + from_bump)
    return T, log_p - log_q


def normalise(log_weight: Array) -> Array:
    weight = np.exp(log_weight - log_weight.max(axis=0))  # or a steep unit's weights could all round to 0
    return weight / weight.sum(axis=0)


def effective_size(weight: Array) -> Array:
    return 1 / (weight**2).sum(axis=0)


def moments(T: Array, weight: Array) -> tuple[Array, Array, Array]:
    """T̄, ū and v for each unit."""
    life = (weight * T).sum(axis=0)
    u = (weight / T).sum(axis=0)
    v = (weight * (1 / T - u) ** 2).sum(axis=0)
    return life, u, v


# The M-step


def update_rates(a: Array, life: Array, x: Array) -> Array:
    """Newton's method on Q1, equation (6.3)."""

    def Q1(a: Array) -> Derivatives:
        e = np.exp(a @ x) * life
        return Derivatives(value=np.sum(a @ x - e), score=x @ (1 - e), hessian=-(x * e) @ x.T)

    # `climb` repeats chapter 04's safe step: a ← a + d, with d = -hessian⁻¹·score.
    return climb(Q1, a, move=np.add, tol=1e-10, max_iter=100).final


def update_line(u: Array, v: Array, units: Summary) -> Array:
    """The β0 and β1 that minimise A: least squares on t·ū, but with ū² + v where ū² would stand."""
    used = units.t @ u
    used_squared = units.tt @ (u**2 + v)
    left = [[units.n.sum(), used], [used, used_squared]]
    return np.linalg.solve(left, [units.y.sum(), units.ty @ u])


def update_noise(beta0: float, beta1: float, u: Array, v: Array, units: Summary) -> float:
    """σ² = A/N, with the A of equation (6.4). The source leaves out the term in v."""
    A = np.sum(units.squared_residuals(beta0, beta1 * u) + beta1**2 * units.tt * v)
    return np.sqrt(A / units.n.sum())


def m_step(theta: Theta, life: Array, u: Array, v: Array, model: Model) -> Theta:
    a = update_rates(theta.a, life, model.x)
    beta0, beta1 = update_line(u, v, model.units)
    sigma = update_noise(beta0, beta1, u, v, model.units)
    return Theta(a, beta0, beta1, sigma)


# The scale step, which makes EM into ECME


def rescaled(theta: Theta, rho: float) -> Theta:
    a = theta.a.copy()
    a[0] -= np.log(rho)
    return theta._replace(a=a, beta1=rho * theta.beta1)


def scale_step(theta: Theta, model: Model) -> Theta:
    """Newton's method in log ρ, from ρ = 1, where the chapter has SciPy search."""

    def loglik(log_rho: Array) -> Derivatives:
        return model.loglik(rescaled(theta, np.exp(log_rho[0])))

    def short_move(log_rho: Array, d: Array) -> Array:
        return log_rho + np.clip(d, -0.5, 0.5)  # on a plateau, Newton's step would be huge

    best = climb(loglik, np.zeros(1), short_move, tol=1e-8, max_iter=100).final
    return rescaled(theta, np.exp(best[0]))


# One iteration


class State(NamedTuple):
    theta: Theta
    size: int  # M, the number of draws that the next step takes for each unit
    effective: Array  # each unit's effective sample size in the last step
    error: float  # that step's Monte Carlo error: the largest among the unitless parameters


def step_from_sample(state: State, T: Array, log_weight: Array, model: Model) -> State:
    """An E-step and an M-step. The spread of the same step over batches of the draws gives its error.

    The chapter takes the batches' mean for the step. Here the step is made afresh from all the draws.
    """

    def em_step(T: Array, weight: Array) -> Theta:
        life, u, v = moments(T, weight)
        return m_step(state.theta, life, u, v, model)

    batches = zip(np.array_split(T, BATCHES), np.array_split(log_weight, BATCHES))
    results = [model.unitless(em_step(draws, normalise(logs))) for draws, logs in batches]
    error = np.std(results, axis=0, ddof=1).max() / np.sqrt(BATCHES)

    weight = normalise(log_weight)
    return State(em_step(T, weight), state.size, effective_size(weight), error)


def source_step(state: State, model: Model, rng: np.random.Generator) -> State:
    T, log_weight = prior_sample(state.theta, model, state.size, rng)
    return step_from_sample(state, T, log_weight, model)


def repaired_step(state: State, model: Model, rng: np.random.Generator) -> State:
    """The mixture, the scale step, and a sample that doubles when a step is mostly noise."""
    T, log_weight = mixture_sample(state.theta, model, state.size, rng)
    new = step_from_sample(state, T, log_weight, model)
    new = new._replace(theta=scale_step(new.theta, model))
    swamped = change(state.theta, new.theta, model) < 2 * new.error
    return new._replace(size=2 * new.size) if swamped else new


def settled(old: State, new: State, model: Model, tol: float) -> bool:
    """The repair's stopping rule: the step plus three errors is under the tolerance."""
    return change(old.theta, new.theta, model) + 3 * new.error < tol


def change(old: Theta, new: Theta, model: Model) -> float:
    """The largest change in a unitless parameter. For a logarithm, that is a relative change."""
    return np.abs(model.unitless(new) - model.unitless(old)).max()
