"""Checks for chapter 01. References come from SciPy, not from the formulas that are asked for."""

from typing import Any

import numpy as np
from scipy import stats

from .inputs import common_inputs
from .kinds import Check, Target


def _window(rate: float, a: Any, b: Any) -> Any:
    return stats.truncexpon((b - a) * rate, a, 1 / rate)


def checks(rng: np.random.Generator) -> dict[str, Check]:
    given = common_inputs(rng)
    return {
        "1.2": Target(
            [(0.8, np.array([0.0, 0.5, 3]), np.array([2.0, 1.5, 7])), (0.1, given.t, given.t + 9)],
            lambda rate, a, b: _window(rate, a, b).mean(),
            {
                "That is the midpoint, but the density is higher at the start of the window.": lambda r, a, b: (
                    (a + b) / 2
                ),
                "That is the time lived beyond a; add a itself.": lambda r, a, b: _window(r, a, b).mean() - a,
                "The upper limit b is ignored.": lambda r, a, b: a + 1 / r,
            },
        ),
        "1.3": Target(
            [(0.8, 1.0, 2.5, given.u), (0.1, 4.0, 30.0, given.u)],
            lambda rate, a, b, u: _window(rate, a, b).ppf(u),
            {
                "The upper limit b is ignored, so some draws fall beyond it.": lambda r, a, b, u: _window(
                    r, a, np.inf
                ).ppf(u),
                "Those draws are uniform on the window, not exponential.": lambda r, a, b, u: a + u * (b - a),
                "The distribution is right, but the life should increase with u.": lambda r, a, b, u: _window(
                    r, a, b
                ).isf(u),
            },
        ),
    }
