"""SQUAREM, which speeds up any EM without looking inside its step.

Chapter 04, "SQUAREM". Source: Varadhan and Roland (2008), with their third choice of a.
Run by `fit` and `iterate` with `accelerate=True`.

    differences   d1 = θ₁ - θ₀ and d2 = θ₂ - 2θ₁ + θ₀, of three iterates
    reach         a = ‖d1‖ / ‖d2‖
    leap          θ₀ + 2a·d1 + a²·d2, which is followed by one ordinary step
    retreat       if that fails, or lowers the `objective` (the log-likelihood), try a third of the reach
"""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from .validation import Array


def squarem_cycle(theta: Array, step: Callable[[Array], Array], objective: Callable[[Array], float]) -> Array:
    once = step(theta)
    twice = step(once)
    d1 = once - theta
    d2 = twice - 2 * once + theta
    a = np.sqrt((d1 @ d1) / (d2 @ d2))

    height = objective(theta)
    floor = height - 1e-13 * abs(height)  # allow for rounding
    while 1.01 < a < np.inf:  # a leap with a near 1 gains nothing
        # `_lifetimes/published.py` refuses a negative σ by raising `Diverged`, which is an ArithmeticError.
        with suppress(ArithmeticError, np.linalg.LinAlgError):
            new = step(theta + 2 * a * d1 + a**2 * d2)
            if np.isfinite(new).all() and objective(new) >= floor:
                return new
        a = a / 3
    return twice  # which is the leap with a = 1
