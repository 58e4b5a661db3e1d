"""Simulated degradation experiments."""

from typing import Any

import numpy as np

from .._core.covariates import Covariates, covariate_columns
from .._core.validation import IN_MEMORY, Array, Seed, check_count, parameter_vector
from .data import Paths, parameter_names


def draw(
    index: Array, t: Array, rate: Array, beta0: float, beta1: float, sigma: float, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Lifetimes, and measurements at the times `t` of the units `index`."""
    life = rng.exponential(1 / rate)
    return life, rng.normal(beta0 + beta1 * t / life[index], sigma)


def simulate(
    params: Any, times: Any, units: int | None = None, *, covariate: Covariates = None, seed: Seed = None
) -> Paths:
    """Simulated paths, with each unit's hidden lifetime in the column `true_lifetime`.

    `params` holds alpha0, beta0, beta1 (negative for falling paths) and sigma, and alpha1 if there is a
    `covariate`, such as {"stress": one value a unit}. `times` is one schedule for `units` units, or a list
    of schedules, one a unit.

    >>> truth = {"alpha0": 0.1, "beta0": 5, "beta1": -2, "sigma": 0.3}
    >>> degradation.simulate(truth, [[1, 2], [1, 5, 9]], seed=1).units["last_time"].tolist()
    [2.0, 9.0]
    """
    if units is not None:
        check_count("units", units)
    schedules = [np.asarray(one, dtype=float) for one in (times if units is None else [times] * units)]
    if not schedules or any(one.ndim != 1 or one.size == 0 for one in schedules):
        raise ValueError("give one schedule and the number of `units`, or a list of schedules")
    columns = covariate_columns(covariate, len(schedules))
    if len(columns) > 1:
        raise ValueError("the model takes one covariate")
    alpha0, *alpha1, beta0, beta1, sigma = parameter_vector(params, parameter_names(bool(columns)))
    if alpha0 <= 0:
        raise ValueError(f"alpha0 must be positive; got {alpha0}")
    effect = sum(a * IN_MEMORY.numbers(name, w) for a, (name, w) in zip(alpha1, columns.items()))
    index = np.repeat(np.arange(len(schedules)), [one.size for one in schedules])
    t, rate = np.concatenate(schedules), np.full(len(schedules), alpha0) * np.exp(effect)
    life, y = draw(index, t, rate, beta0, beta1, sigma, np.random.default_rng(seed))
    working = life > [one.max() for one in schedules]
    extras = {name: values[index] for name, values in (columns | {"true_lifetime": life}).items()}
    return Paths(index + 1, t, y, working[index], extras)
