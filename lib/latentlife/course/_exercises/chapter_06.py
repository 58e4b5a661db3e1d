"""Checks for chapter 06. References come from SciPy, not from the formulas that are asked for."""

import numpy as np
from scipy import stats

from ..._core.validation import Array
from .inputs import common_inputs
from .kinds import Check, Target


def _group_rates(life: Array, stress: Array) -> Array:
    return np.array([1 / stats.expon.fit(life[stress == level], floc=0)[1] for level in (0, 1)])


def checks(rng: np.random.Generator) -> dict[str, Check]:
    given = common_inputs(rng)
    return {
        "6.2": Target(
            [(given.u, 0.3), (given.u * 4, 1.7)],
            lambda u, rate: stats.invgamma.logpdf(u, 1, scale=rate),
            {
                "The Jacobian is missing: the prior is a density for T, not for u.": lambda u, rate: (
                    -rate / u
                ),
                "The Jacobian is upside down.": lambda u, rate: -rate / u + 2 * np.log(u),
            },
            up_to_a_constant=True,
        ),
        "6.3": Target(
            [(given.t, 1 * given.flag), (given.t[::-1] / 7, 1 - given.flag)],
            lambda *case: [_group_rates(*case)[0], np.diff(np.log(_group_rates(*case))).item()],
            {
                "alpha1 has the wrong sign: a longer life means a lower rate.": lambda *c: [
                    _group_rates(*c)[0],
                    -np.diff(np.log(_group_rates(*c))).item(),
                ],
                "alpha1 is the logarithm of that ratio.": lambda *c: [
                    _group_rates(*c)[0],
                    _group_rates(*c)[1] / _group_rates(*c)[0],
                ],
            },
        ),
    }
