"""EM for censored normal regression.

Chapter 03. Sources: Dempster, Laird and Rubin (1977); Qu (2016).
Run by `fit(data, "lognormal", ["x"], method="em")`.
The chapter numbers its equations where it repeats them, at the head of its exercises.

A unit's log life Y is normal, with the mean μ = β0 + β1·x and the standard deviation σ. It failed or was
censored at y, and z = (y - μ) / σ. With the normal hazard H(z) = φ(z) / (1 - Φ(z)):

    E-step   a censored unit has the mean ȳ = μ + σ·H(z),
             and the variance v = σ²·(1 + z·H(z) - H(z)²)                         (3.2)
             a failure has ȳ = y and v = 0
    M-step   maximise Q = -n·log σ - Σ((ȳ - μ)² + v) / (2σ²)                      (3.3)
             so β is least squares on ȳ, and σ² = Σ((ȳ - μ)² + v) / n

The E-step is at the old μ and σ, and the M-step at the new; Qu's own code keeps the old μ there.
The arguments:

    theta      (β0, β1, ..., σ)
    x          a row of ones, then a row for each covariate; one column a unit, so `beta @ x` gives each μ
    y          the natural log of each unit's age when it failed or was censored; the chapter uses base 10
    censored   True where the unit was still running
    count      how many identical units each one stands for; so `count @ values` is a sum over all units

`_lifetimes/solver.py` starts as for ILS, and repeats `em_step` until no parameter moves. The standard errors
come from `louis_information`, in `_lifetimes/hidden.py`.
"""

import numpy as np

from .._core.families import normal_hazard
from .._core.linear import regression_line
from .._core.validation import Array


def e_step(theta: Array, x: Array, y: Array, censored: Array) -> tuple[Array, Array]:
    """The conditional mean and variance of each log life, equation (3.2)."""
    beta, sigma = theta[:-1], theta[-1]
    mu = beta @ x
    z = (y - mu) / sigma
    hazard = normal_hazard(z)  # H(z)
    mean = np.where(censored, mu + sigma * hazard, y)
    variance = np.where(censored, sigma**2 * (1 + z * hazard - hazard**2), 0)
    return mean, variance


def m_step(mean: Array, variance: Array, x: Array, count: Array) -> Array:
    """The theta that maximises Q, equation (3.3)."""
    beta = regression_line(x, mean, count)  # ordinary least squares
    residuals = mean - beta @ x  # from the new line
    n = count.sum()
    sigma = np.sqrt(count @ (residuals**2 + variance) / n)  # ILS has no variance, and n - 2 for n
    return np.append(beta, sigma)


def em_step(theta: Array, x: Array, y: Array, censored: Array, count: Array) -> Array:
    mean, variance = e_step(theta, x, y, censored)
    return m_step(mean, variance, x, count)
