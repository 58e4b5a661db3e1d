"""Newton-Raphson in the Weibull's shape alone. For each shape, the best scale has a formula.

Chapter 04, "Newton in one dimension". Source: Shiu's slides.
Run by `fit(data, "weibull", method=...)` with "profile-newton", or "plain-newton" for Shiu's step.

The shape is κ = 1/σ, and the scale η = exp(μ). There are D failures. With the exit ages t and entry ages τ:

    W(κ) = Σ t^κ - Σ τ^κ
    the best scale        η^κ = W / D
    the profile's slope   ℓp′ = D/κ - D·W′/W + Σ δ·log t, where δ is 1 for a failure and 0 otherwise
    the profile's bend    ℓp″ = -D/κ² - D·(W″/W - (W′/W)²)
    the step              κ ← κ - ℓp′/ℓp″
    Shiu's step           divides instead by ∂²ℓ/∂κ² at a fixed η, which is ℓp″ - D·(W′/W - log η)²

A `Fleet` has `exits` and `entries`. Each holds the log ages `y`, and the `count` of units at each. Its
`failures` are δ times the exits' counts.

`_lifetimes/published.py` makes an iteration of these: a step in κ, `best_log_scale` for the new κ, and back
to μ and σ. The start is in `_lifetimes/starts.py`.
"""

import numpy as np

from .._core.ages import Fleet


def W(kappa: float, fleet: Fleet, order: int = 0) -> float:
    """W(κ), or a derivative of it: each differentiation brings down a factor log(age)."""
    exits, entries = fleet.exits, fleet.entries
    at_exit = np.exp(kappa * exits.y) * exits.y**order  # exp(κ·log t) is t^κ
    at_entry = np.exp(kappa * entries.y) * entries.y**order
    return exits.count @ at_exit - entries.count @ at_entry


def best_log_scale(kappa: float, fleet: Fleet) -> float:
    """log η. With κ = 1, η is the exponential's estimate: time watched over failures."""
    return np.log(W(kappa, fleet) / fleet.failures.sum()) / kappa


def ratios(kappa: float, fleet: Fleet) -> tuple[float, float]:
    """W′/W and W″/W."""
    total = W(kappa, fleet)
    return W(kappa, fleet, 1) / total, W(kappa, fleet, 2) / total


def slope_and_bend(kappa: float, first: float, second: float, fleet: Fleet) -> tuple[float, float]:
    D = fleet.failures.sum()
    slope = D / kappa - D * first + fleet.failures @ fleet.exits.y
    bend = -D / kappa**2 - D * (second - first**2)
    return slope, bend


def profile_step(kappa: float, fleet: Fleet) -> float:
    first, second = ratios(kappa, fleet)
    slope, bend = slope_and_bend(kappa, first, second, fleet)
    return kappa - slope / bend


def shiu_step(kappa: float, fleet: Fleet) -> float:
    """It ignores how the scale moves with the shape, so it converges only linearly."""
    first, second = ratios(kappa, fleet)
    slope, bend = slope_and_bend(kappa, first, second, fleet)
    D = fleet.failures.sum()
    bend_at_fixed_scale = bend - D * (first - best_log_scale(kappa, fleet)) ** 2
    return kappa - slope / bend_at_fixed_scale
