"""EM and Monte Carlo EM for exponential lifetimes.

Chapter 01. Source: Vats (2020). The growing sample is after Booth and Hobert (1999).
Run by `fit(data, "exponential", method=...)` with "em", "mcem" or "mcem-repaired".

Of n bulbs, m are found dark at age c. The others' lives add up to t₊. With the rate λ:

    E-step             E[T | T ≤ c] = 1/λ - c / (exp(λc) - 1)                    (1.1)
    M-step             λ = n / (t₊ + m·E[T | T ≤ c])
    a hidden life      T = -log(1 - U·(1 - exp(-λc))) / λ, for a uniform U
    Monte Carlo error  (mλ²/n) · sd/√M, for M draws with the standard deviation sd

The chapter has one window, from 0 to c. Here there may be several, so `m` and `c` are arrays. The exponential
has no memory, so only a window's length matters. For a unit that is still working, c is infinite.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from .._core.validation import Array


class Bulbs(NamedTuple):
    n: float  # the number of units
    total: float  # t₊, the time that they are known to have lived
    m: Array  # for each window, the number that failed within it
    c: Array  # each window's length


def e_step(rate: float, c: Array) -> Array:
    """The mean of a hidden life, equation (1.1). The chapter calls this `early_life`."""
    # exprel(x) is (exp(x) - 1) / x. So this is c / (exp(λc) - 1), and it is 0 where c is infinite.
    shortfall = 1 / (rate * exprel(rate * c))
    return 1 / rate - shortfall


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
    return -np.log1p(-U * mass[:, None]) / rate


def mcem_step(state: State, bulbs: Bulbs, rng: np.random.Generator) -> State:
    """The source's step: the mean of the draws stands in for the E-step."""
    draws = draw_early(state.rate, bulbs.c, state.size, rng)
    rate = m_step(draws.mean(axis=1), bulbs)

    # The Monte Carlo error, divided by λ. The windows are independent, so their errors add in squares.
    noise = draws.std(axis=1, ddof=1) / np.sqrt(state.size)
    error = rate / bulbs.n * np.linalg.norm(bulbs.m * noise)
    return State(rate, state.size, error)


def growing_step(state: State, bulbs: Bulbs, rng: np.random.Generator) -> State:
    """The repair: double the sample when a step is mostly noise."""
    new = mcem_step(state, bulbs, rng)
    swamped = change(state, new) < 2 * new.error
    return new._replace(size=2 * new.size) if swamped else new


def settled(old: State, new: State, tol: float) -> bool:
    """The repair's stopping rule: the step plus three errors is under the tolerance."""
    return change(old, new) + 3 * new.error < tol


def change(old: State, new: State) -> float:
    """The length of a step. Like the error it is relative, so that the unit of time does not matter."""
    return abs(np.log(new.rate / old.rate))
