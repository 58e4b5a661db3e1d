"""EM under left truncation: EM1 and EM2 for the lognormal, and the EM gradient step for the Weibull.

Chapter 04, "EM under truncation" and "The Weibull's Q".
Sources: Balakrishnan and Mitra (2011, 2012); Lange (1995); Shiu's slides.
Run by `fit` with `method="em-taylor"` (EM1), or "em-gradient" (EM2, and the Weibull's).

An iteration is an E-step and then an M-step. Log ages are standardised at the current θ: z at exit, u at
entry, and Z for the whole life. H is the normal hazard, and H′(u) = H(u)·(H(u) - u). For the lognormal:

    E-step   e1 = Σ E[Z] and e2 = Σ E[Z²]
             a failure has Z = z; a censored unit has E[Z] = H(z) and E[Z²] = 1 + z·H(z)
    EM1      Δ = (e1 - Σ H) / (n - Σ H′), with H and H′ at each u
             Aρ² + Bρ - e2 = 0, where A = n - Σ H′u² and B = Σ u·(H + H′u)
             μ ← μ + σΔ and σ ← ρσ
    EM2      g_Q = (e1, e2 - n) / σ                       + the late entries' share of the score
             G_Q = -[[n, 2·e1], [2·e1, 3·e2 - n]] / σ²    + their share of the Hessian
             θ ← θ - G_Q⁻¹·g_Q

For the Weibull:

    E-step   beyond z, Z = log(exp(z) + X), where X is standard exponential
    M-step   one Newton step on Q = -n·log ρ + Σ E[Z* - exp(Z*)] + Σ exp(u*)
             where Z* = (Z - Δ)/ρ and u* = (u - Δ)/ρ are standardised at the new θ
             the step needs Q's derivatives only at the current θ, where Z* = Z and u* = u

All but EM1 take covariates, as in `newton.py`. A `Fleet` has `exits` and `entries`. Each of those holds the
covariates `x`, the log ages `y`, and the `count` of units that each age stands for.

`_lifetimes/published.py` joins each E-step to its M-step. The library does not run the chapter's exact M-step
or its EM with ghosts. So its standard errors, in `_lifetimes/hidden.py`, have no need of equation (4.2).
"""

import numpy as np

from .._core.ages import Fleet, LogAges, join
from .._core.errors import Diverged
from .._core.families import WEIBULL, Family, normal_hazard
from .._core.linear import Derivatives, bordered, total
from .._core.quadrature import QUANTILE_LEVELS
from .._core.validation import Array
from .newton import add_up, chain_hessian, chain_score, newton_step, with_log_sigma_term

# The lognormal


def e_step(theta: Array, fleet: Fleet) -> tuple[Array, float]:
    """The totals e1 and e2. With covariates e1 is Σ x·E[Z], and its first element is the chapter's."""
    x, count = fleet.exits.x, fleet.exits.count
    z = fleet.exits.standardise(theta)
    hazard = normal_hazard(z)
    mean = np.where(fleet.censored, hazard, z)
    mean_square = np.where(fleet.censored, 1 + z * hazard, z**2)
    return x @ (count * mean), count @ mean_square


def at_entry(theta: Array, fleet: Fleet) -> tuple[Array, Array, Array]:
    """Each entry's u, H and H′. The last two are multiplied by its count, ready for sums over the units."""
    u = fleet.entries.standardise(theta)
    H = normal_hazard(u)
    H_prime = H * (H - u)
    return u, fleet.entries.count * H, fleet.entries.count * H_prime


def em1_m_step(theta: Array, e1: Array, e2: float, fleet: Fleet) -> Array:
    """Replace H by its tangent, and solve each equation with the other unknown left as it is."""
    mu, sigma = theta
    n = fleet.exits.count.sum()
    u, H, H_prime = at_entry(theta, fleet)

    shift = (e1[0] - H.sum()) / (n - H_prime.sum())

    A = n - H_prime @ u**2
    B = u @ (H + H_prime * u)
    discriminant = B**2 + 4 * A * e2
    if not discriminant >= 0:
        raise Diverged("the linearised M-step has no solution")
    stretch = 2 * e2 / (B + np.sqrt(discriminant))  # the chapter's root, in a form that allows A = 0

    return np.array([mu + sigma * shift, sigma * stretch])


def em2_m_step(theta: Array, e1: Array, e2: float, fleet: Fleet) -> Array:
    """One Newton step on Q."""
    sigma = theta[-1]
    x, count = fleet.exits.x, fleet.exits.count
    n = count.sum()
    xx = (x * count) @ x.T  # without covariates, this is n
    g = np.append(e1, e2 - n) / sigma
    G = -bordered(xx, 2 * e1, 3 * e2 - n) / sigma**2

    u, H, H_prime = at_entry(theta, fleet)
    g += chain_score(fleet.entries.x, u, H, sigma)
    G += chain_hessian(fleet.entries.x, u, H, H_prime, sigma)
    return newton_step(theta, g, G)


# The Weibull

# Values of the standard exponential for a quadrature rule: tanh-sinh, where the chapter has Gauss-Laguerre.
X = -np.log1p(-QUANTILE_LEVELS)


def weibull_e_step(theta: Array, fleet: Fleet) -> LogAges:
    """The lives: each failure as it is, and each censored unit spread over many weighted lives."""
    failed = fleet.exits.rows(~fleet.censored)
    hidden = fleet.exits.rows(fleet.censored)
    z = hidden.standardise(theta)
    Z = np.log(np.exp(z)[:, None] + X)
    possible = hidden.spread_over(Z, theta)  # the log lives μ + σZ, whose counts are the rule's weights
    return join(failed, possible)


def q_derivatives(theta: Array, lives: LogAges, entries: LogAges, family: Family = WEIBULL) -> Derivatives:
    """Q, with its score and Hessian. It is the log-likelihood of the weighted lives, none being censored.

    Louis's identity asks for the same in other families.
    """
    n = lives.count.sum()
    of_lives = add_up(family.log_density, lives, theta)  # the Weibull's log density is Z - exp(Z)
    of_entries = add_up(family.log_survival, entries.to_subtract(), theta)  # and its -log S is exp(u)
    return with_log_sigma_term(total([of_lives, of_entries]), n, theta[-1])


def weibull_m_step(theta: Array, Q: Derivatives) -> Array:
    """One Newton step on Q."""
    return newton_step(theta, Q.score, Q.hessian)
