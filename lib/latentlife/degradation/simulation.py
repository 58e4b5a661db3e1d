"""Simulated degradation experiments."""

from typing import Any

import numpy as np

from .._core.covariates import Covariates, covariate_columns
from .._core.validation import IN_MEMORY, Array, Seed, check_count
from .data import Paths, life_family, named_parameters, parameter_names
from .quadrature import Prior


def draw(
    index: Array, t: Array, prior: Prior, beta0: float, beta1: float, sigma: float, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Lifetimes, and measurements at the times `t` of the units `index`."""
    noise = prior.family.inverse_log_survival(-rng.standard_exponential(prior.rate.size))
    life = np.exp(prior.sigma * noise) / prior.rate
    return life, rng.normal(beta0 + beta1 * t / life[index], sigma)


def simulate(
    params: Any,
    times: Any,
    units: int | None = None,
    *,
    covariate: Covariates = None,
    seed: Seed = None,
    family: str = "exponential",
) -> Paths:
    """Simulated paths, with each unit's hidden lifetime in the column `true_lifetime`.

    Parameters
    ----------
    params
        alpha0, alpha1 (with a covariate), beta0, beta1 (negative for falling paths), sigma, and life_sigma if
        the family has it; by name or in that order.
    times
        One schedule of measurements for all units, or a list with one for each.
    units
        The number of units, if they share one schedule.
    covariate
        One column, such as {"stress": one value a unit}.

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
    law = life_family(family)
    p = named_parameters(params, parameter_names(bool(columns), law))
    effect = sum(p["alpha1"] * IN_MEMORY.numbers(name, w) for name, w in columns.items())
    index = np.repeat(np.arange(len(schedules)), [one.size for one in schedules])
    t = np.concatenate(schedules)
    rate = np.full(len(schedules), p["alpha0"]) * np.exp(effect)
    prior = Prior(rate, law, p.get("life_sigma", 1.0))
    life, y = draw(index, t, prior, p["beta0"], p["beta1"], p["sigma"], np.random.default_rng(seed))
    working = life > [one.max() for one in schedules]
    extras = {name: values[index] for name, values in (columns | {"true_lifetime": life}).items()}
    return Paths(index + 1, t, y, working[index], extras)
