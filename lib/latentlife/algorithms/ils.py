"""Iterative least squares (ILS) for censored normal regression. It is not maximum likelihood.

Chapter 02. Sources: Schmee and Hahn (1979); Qu (2016).
Run by `fit(data, "lognormal", ["x"], method="ils")`.
The chapter numbers its equations where it repeats them, at the head of its exercises.

A unit's log life Y is normal, with the mean μ = β0 + β1·x and the standard deviation σ. With the normal
hazard H(z) = φ(z) / (1 - Φ(z)):

    start    least squares on y, as if every unit had failed
    impute   E[Y | Y > y] = μ + σ·H(z), where z = (y - μ) / σ                     (2.1)
    refit    β by least squares, and σ² = Σ residual² / (n - 2)

There may be any number of covariates, so the 2 in n - 2 is the number of coefficients. The arguments:

    theta      (β0, β1, ..., σ)
    x          a row of ones, then a row for each covariate; one column a unit, so `beta @ x` gives each μ
    y          the natural log of each unit's age when it failed or was censored; the chapter uses base 10
    censored   True where the unit was still running
    count      how many identical units each one stands for; so `count @ values` is a sum over all units

`_lifetimes/solver.py` makes the start, and repeats `ils_step` until nothing moves.
"""

import numpy as np

from .._core.families import normal_hazard
from .._core.linear import regression_line
from .._core.validation import Array


def impute(theta: Array, x: Array, y: Array, censored: Array) -> Array:
    """Replace each censored value by its conditional mean, equation (2.1)."""
    beta, sigma = theta[:-1], theta[-1]
    mu = beta @ x
    z = (y - mu) / sigma
    hazard = normal_hazard(z)  # H(z)
    return np.where(censored, mu + sigma * hazard, y)


def least_squares(x: Array, values: Array, count: Array) -> Array:
    """The usual estimate of theta, as if every value had been seen."""
    beta = regression_line(x, values, count)  # ordinary least squares
    residuals = values - beta @ x
    n = count.sum()
    sigma = np.sqrt(count @ residuals**2 / (n - beta.size))
    return np.append(beta, sigma)


def ils_step(theta: Array, x: Array, y: Array, censored: Array, count: Array) -> Array:
    values = impute(theta, x, y, censored)
    return least_squares(x, values, count)
