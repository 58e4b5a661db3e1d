"""Checks for chapter 02. References come from SciPy, not from the formulas that are asked for."""

from typing import Any

import numpy as np
from scipy import stats

from .inputs import common_inputs
from .kinds import Check, Target


def normal_between(mu: Any, sigma: float, low: Any, high: Any) -> Any:
    return stats.truncnorm((low - mu) / sigma, (high - mu) / sigma, mu, sigma)


def checks(rng: np.random.Generator) -> dict[str, Check]:
    given = common_inputs(rng)
    return {
        "2.2": Target(
            [
                (given.y, 1.7, given.y - 1, given.y + 2 * given.u.repeat(2)),
                (3.0, 0.4, given.u + 2, given.u + 3),
            ],
            lambda *case: normal_between(*case).mean(),
            {
                "The shift is in standard units; multiply it by sigma.": lambda mu, s, a, b: (
                    mu + (normal_between(mu, s, a, b).mean() - mu) / s
                ),
                "The shift has the wrong sign.": lambda mu, s, a, b: (
                    2 * mu - normal_between(mu, s, a, b).mean()
                ),
            },
        ),
        "2.3": Target(
            [(1.0, 2.0, given.u * 3, given.u), (given.u, 0.3, 0.9, given.u[::-1])],
            lambda mu, sigma, c, u: normal_between(mu, sigma, c, np.inf).ppf(u),
            {
                "Those draws ignore the censoring time; each must exceed c.": lambda mu, s, c, u: (
                    stats.norm.ppf(u, mu, s)
                ),
                "The distribution is right, but the draw should increase with u.": lambda mu, s, c, u: (
                    normal_between(mu, s, c, np.inf).isf(u)
                ),
            },
        ),
    }
