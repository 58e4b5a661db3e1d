"""EM and Monte Carlo EM for exponential lifetimes.

Chapter 01. Source: Vats (2020). The growing sample is after Booth and Hobert (1999).
Run by `fit(data, "exponential", method=...)` with "em", "mcem" or "mcem-repaired".
The chapter numbers its equations where it repeats them, at the head of its exercises.

Of n bulbs, m are found dark at age c. The others' lives add up to t₊. With the rate λ:

    E-step             E[T | T ≤ c] = 1/λ - c / (exp(λc) - 1)                    (1.1)
    M-step             λ = n / (t₊ + m·E[T | T ≤ c])
    a hidden life      T = -log(1 - U·(1 - exp(-λc))) / λ, for a uniform U
    Monte Carlo error  (mλ²/n) · sd/√M, for M draws with the standard deviation sd

The chapter has one window, from 0 to c. Here there may be several, so `m` and `c` are arrays. A unit that
failed between the ages a and b is known to have lived until a, and that goes into t₊. The exponential has no
memory, so the rest of its life is hidden in a window from 0 to c = b - a. If it still works, c is infinite.

`_lifetimes/published.py` starts and repeats these steps. The standard errors are in `_lifetimes/hidden.py`.
"""

from typing import NamedTuple

import numpy as np

from .._core.validation import Array


class Bulbs(NamedTuple):
    n: float  # the number of units
    total: float  # t₊, the time that they are known to have lived
    m: Array  # for each window, the number of lives that end within it
    c: Array  # each window's length


def e_step(rate: float, c: Array) -> Array:
    """The mean of a hidden life, equation (1.1). The chapter calls this `early_life`."""
    mean = 1 / rate - c / np.expm1(rate * c)  # expm1(x) is exp(x) - 1
    return np.where(c < np.inf, mean, 1 / rate)


def m_step(imputed: Array, bulbs: Bulbs) -> float:
    """Units over expected total life."""
    return bulbs.n / (bulbs.total + bulbs.m @ imputed)


def em_step(rate: float, bulbs: Bulbs) -> float:
    imputed = e_step(rate, bulbs.c)
    return m_step(imputed, bulbs)


# Monte Carlo EM


class State(NamedTuple):
    rate: float
    size: int  # M, the number of draws that the next step takes in each window
    error: float = 0.0  # the Monte Carlo error of `rate`, as a share of it


def draw_early(rate: float, c: Array, size: int, rng: np.random.Generator) -> Array:
    """Hidden lives, one row a window, by inverting their distribution function."""
    U = rng.random((c.size, size))
    mass = -np.expm1(-rate * c)  # 1 - exp(-λc)
    return -np.log1p(-U * mass[:, None]) / rate  # log1p(x) is log(1 + x)


def mcem_step(state: State, bulbs: Bulbs, rng: np.random.Generator) -> State:
    """The lecture's step: the mean of the draws stands in for the E-step. Its error serves the repair."""
    draws = draw_early(state.rate, bulbs.c, state.size, rng)
    rate = m_step(draws.mean(axis=1), bulbs)

    noise = draws.std(axis=1, ddof=1) / np.sqrt(state.size)
    errors = bulbs.m * rate**2 / bulbs.n * noise
    error = np.sqrt(np.sum(errors**2))  # the windows are independent, so their errors add in squares
    return State(rate, state.size, error / rate)


def growing_step(state: State, bulbs: Bulbs, rng: np.random.Generator) -> State:
    """The repair: double the sample when a step is mostly noise."""
    new = mcem_step(state, bulbs, rng)
    swamped = change(state, new) < 2 * new.error
    return new._replace(size=2 * new.size) if swamped else new


def settled(old: State, new: State, tol: float) -> bool:
    """The repair's stopping rule: the step plus three errors is under the tolerance."""
    return change(old, new) + 3 * new.error < tol


def change(old: State, new: State) -> float:
    """About |new - old| / old. Unlike the chapter's it is relative, so the unit of time does not matter."""
    return abs(np.log(new.rate / old.rate))
