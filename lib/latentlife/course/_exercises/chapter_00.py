"""The check for chapter 00. Its reference comes from SciPy, not from the formula that is asked for."""

import numpy as np
from scipy import stats

from ..._core.validation import Array
from .inputs import common_inputs
from .kinds import Check, Target


def _loglik(rate: float, time: Array, failed: Array, entry: Array) -> float:
    life = stats.expon(scale=1 / rate)
    return np.sum(np.where(failed, life.logpdf(time), life.logsf(time)) - life.logsf(entry))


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
                "The entry ages are ignored.": lambda r, t, failed, entry: _loglik(r, t, failed, 0 * entry),
                "Every unit is counted as a failure.": lambda r, t, failed, entry: _loglik(
                    r, t, t > 0, entry
                ),
                "That is the likelihood; take its logarithm.": lambda *case: np.exp(_loglik(*case)),
            },
        )
    }
