"""Checks for chapter 05. References come from SciPy, not from the formulas that are asked for."""

from functools import partial

import numpy as np
from scipy import stats

from ..._core.validation import Array
from .inputs import common_inputs
from .kinds import Check, Target


def _failures(mu: float, sigma: float, ages: Array, horizon: float, given_age: bool = True) -> float:
    law = stats.weibull_min(1 / sigma, scale=np.exp(mu))
    return np.sum((law.cdf(ages + horizon) - law.cdf(ages)) / law.sf(ages) ** given_age)


def checks(rng: np.random.Generator) -> dict[str, Check]:
    given = common_inputs(rng)
    return {
        "5.2": Target(
            [(given.y, 0.2), (given.t, 30.0)],
            lambda x, truth: [stats.moment(x, 2, center=truth), stats.sem((x - truth) ** 2)],
            {
                "That is the variance of the estimates; the bias is missing.": lambda x, t: [
                    x.var(),
                    stats.sem((x - x.mean()) ** 2),
                ],
                "That is the spread of the squared errors; divide by √R.": lambda x, t: [
                    np.mean((x - t) ** 2),
                    np.std((x - t) ** 2, ddof=1),
                ],
                "Nearly: use the sample standard deviation, with ddof=1.": lambda x, t: [
                    np.mean((x - t) ** 2),
                    stats.sem((x - t) ** 2, ddof=0),
                ],
            },
        ),
        "5.3": Target(
            [(3.4, 0.4, given.t, 5.0), (3.0, 0.9, given.t / 2, 12.0)],
            _failures,
            {"These units still work: condition on their ages.": partial(_failures, given_age=False)},
        ),
    }
