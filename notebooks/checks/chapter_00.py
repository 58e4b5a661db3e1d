"""The check for chapter 00. Its reference comes from SciPy, not from the formula that is asked for."""

from functools import partial

import numpy as np
from scipy import stats

from latentlife.course import Target

from .inputs import Array, Check, common_inputs


def _loglik(
    rate: float, time: Array, failed: Array, entry: Array, truncated: bool = True, censored: bool = True
) -> float:
    life = stats.expon(scale=1 / rate)
    seen = np.where(~failed & censored, life.logsf(time), life.logpdf(time))
    return np.sum(seen - life.logsf(entry) if truncated else seen)


def checks(rng: np.random.Generator) -> dict[str, Check]:
    given = common_inputs(rng)
    return {
        "0.1": Target(
            [
                (0.2, np.array([7.0, 6, 8]), np.array([True, False, True]), np.array([0.0, 0, 3])),
                (0.05, given.t, given.flag, given.entry),
            ],
            _loglik,
            {
                "The entry ages are ignored.": partial(_loglik, truncated=False),
                "Every unit is counted as a failure.": partial(_loglik, censored=False),
                "That is the likelihood; take its logarithm.": lambda *case: np.exp(_loglik(*case)),
            },
        )
    }
