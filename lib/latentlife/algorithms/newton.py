"""Newton-Raphson: the chain rule that gives its derivatives, the plain step, and the safe step.

Chapter 04, "Newton-Raphson" and "The repair". Sources: Shiu's slides; Nocedal and Wright (2006).
Run by `fit`: the safe step by default, and the plain one by `method="plain-newton"` for the lognormal.

With D failures, the log-likelihood (4.1) is a constant, plus -D·log σ, plus terms that are each a function ψ
of one standardised age, z = (log t - μ) / σ. Each ψ has a slope ψ′ and a bend ψ″. For the lognormal:

    a failure  ψ = -z²/2        a censored unit  ψ = log(1 - Φ(z))        a late entry  the same, subtracted

`_core/families.py` has them for every family. For the score g and the Hessian G:

    chain rule   ∂ψ/∂μ = -ψ′/σ                ∂ψ/∂σ = -zψ′/σ
                 ∂²ψ/∂μ² = ψ″/σ²              ∂²ψ/∂μ∂σ = (ψ′ + zψ″)/σ²      ∂²ψ/∂σ² = (2zψ′ + z²ψ″)/σ²
    plain step   θ ← θ - G⁻¹g
    safe step    1. work in s = log σ:  ℓ_s = σ·ℓ_σ,  ℓ_μs = σ·ℓ_μσ,  ℓ_ss = σ²·ℓ_σσ + σ·ℓ_σ
                 2. go uphill, also where G is not negative definite
                 3. let log σ move by at most 1, and halve the step until the log-likelihood has not fallen

The chapter has θ = (μ, σ). Here a unit's μ is β0 + β1·x + ..., and θ = (β0, β1, ..., σ). So a derivative in
β is one in μ times x. The array `x` has a row of ones, then a row for each covariate, and one column a unit.

`_lifetimes/likelihood.py` puts (4.1) together with `add_up`, `with_log_sigma_term` and `in_log_sigma`.
`_lifetimes/climbing.py` gives it and `move_in_log_sigma` to `climb`. The start is in `_lifetimes/starts.py`.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from .._core.ages import LogAges
from .._core.driver import Run, drive
from .._core.errors import Diverged
from .._core.families import Curve
from .._core.linear import Derivatives, bordered, eigen, solve, solve_if_positive_definite
from .._core.validation import Array

# The score and the Hessian


def chain_score(x: Array, z: Array, slope: Array, sigma: float) -> Array:
    in_mu = x.dot(slope)
    in_sigma = z.dot(slope)
    return np.concatenate([in_mu, [in_sigma]]) / -sigma


def chain_hessian(x: Array, z: Array, slope: Array, bend: Array, sigma: float) -> Array:
    mu_mu = (x * bend).dot(x.T)
    mu_sigma = x.dot(slope + z * bend)
    sigma_sigma = z.dot(2 * slope + z * bend)
    matrix = bordered(mu_mu, mu_sigma, sigma_sigma)  # [[mu_mu, mu_sigma], [mu_sigma, sigma_sigma]]
    return matrix / sigma**2


def add_up(psi: Curve, ages: LogAges, theta: Array) -> Derivatives:
    """The sum of ψ(z) over these ages, with its score and Hessian."""
    sigma = theta[-1]
    z = ages.standardise(theta)
    value, slope, bend = psi(z)
    slope, bend = ages.count * slope, ages.count * bend  # an age may stand for several units
    g = chain_score(ages.x, z, slope, sigma)
    G = chain_hessian(ages.x, z, slope, bend, sigma)
    return Derivatives(ages.count.dot(value), g, G)


def with_log_sigma_term(terms: Derivatives, D: float, sigma: float) -> Derivatives:
    """Add -D·log σ to the sum of the other terms. Their arrays are changed in place."""
    value, g, G = terms
    g[-1] -= D / sigma
    G[-1, -1] += D / sigma**2
    return Derivatives(value - D * np.log(sigma), g, G)


# The plain step


def newton_step(theta: Array, g: Array, G: Array) -> Array:
    return theta - solve(G, g)


# The safe step

type LogLikelihood = Callable[[Array], Derivatives]  # from θ to ℓ, g and G, with cure 1 applied
type Move = Callable[[Array, Array], Array]  # from θ and a step d to the new θ


class State(NamedTuple):
    theta: Array
    loglik: float
    d: Array  # the full step from here
    distance: float  # its length in standard errors, √(-dᵀGd) = √(gᵀd); infinite if G curves upwards


def in_log_sigma(derivatives: Derivatives, sigma: float) -> Derivatives:
    """Cure 1: the derivatives in s = log σ, from those in σ."""
    value, g, G = derivatives
    in_s = sigma * g[-1]
    mu_s = sigma * G[:-1, -1]
    s_s = sigma**2 * G[-1, -1] + in_s
    return Derivatives(value, np.concatenate([g[:-1], [in_s]]), bordered(G[:-1, :-1], mu_s, s_s))


def move_in_log_sigma(theta: Array, d: Array) -> Array:
    """Cure 3's limit: log σ moves by at most 1. The chapter applies it once, and we at every try."""
    d = d / max(1, abs(d[-1]))
    new = theta + d
    new[-1] = theta[-1] * np.exp(d[-1])
    return new


def uphill(g: Array, G: Array) -> tuple[Array, float]:
    """Cure 2: a step d that sets off uphill, and its length in standard errors."""
    d = solve_if_positive_definite(-G, g)
    if d is not None:
        return d, np.sqrt(abs(g.dot(d)))

    # Newton would head for a saddle or a minimum. The chapter subtracts from G's diagonal, which needs a
    # search. Instead we turn to axes along which the surface is a plain parabola, the eigenvectors of a
    # rescaled G. Along each we take Newton's step, but as if that parabola curved downwards.
    scales = np.sqrt(np.maximum(np.abs(G.diagonal()), 1e-300))  # these make G's diagonal ±1
    curvatures, axes = eigen(G / scales / scales[:, None])
    slopes = axes.T @ (g / scales)
    strides = slopes / np.maximum(np.abs(curvatures), 1e-12)
    return axes @ strides / scales, np.inf


def state_at(theta: Array, derivatives: Derivatives) -> State:
    value, g, G = derivatives
    return State(theta, value, *uphill(g, G))


def safe_step(state: State, loglik: LogLikelihood, move: Move, tol: float) -> State:
    """Cure 3: halve the step until it does not go down. Here `tol` is a distance in standard errors."""
    theta, height, d, distance = state
    if not np.isfinite(height + d.sum()):
        raise Diverged("the log-likelihood or its derivatives are not finite here")
    if distance < tol:
        return state

    # The step should gain distance²/2. Where that is lost in rounding, a fall of that size does not count.
    rounding = 1e-6 + 1e-13 * abs(height)
    floor = height - rounding if distance**2 < rounding else height
    for _ in range(80):
        new = move(theta, d)
        derivatives = loglik(new)
        if derivatives.value >= floor:
            return state_at(new, derivatives)
        d = d / 2
    raise Diverged("no step raises the log-likelihood")


def at_the_top(old: State, new: State, tol: float) -> bool:
    """Within `tol` standard errors of the maximum, or as near as rounding allows."""
    came_no_nearer = new.distance >= old.distance
    return new.distance < tol or (came_no_nearer and new.distance < 1e-5)


def climb(
    loglik: LogLikelihood,
    start: Array,
    move: Move,
    tol: float,
    max_iter: int,
    step: Callable[..., State] = safe_step,
) -> Run:
    """Repeat the safe step until it is at the top. A model's own `step` may first look for trouble."""
    with np.errstate(all="ignore"):
        first = state_at(start, loglik(start))
    return drive(
        partial(step, loglik=loglik, move=move, tol=tol),
        first,
        stop=partial(at_the_top, tol=tol),
        rule="the score is zero",
        max_iter=max_iter,
        as_row=lambda state: state.theta,
    )
