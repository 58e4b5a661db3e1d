"""Checks for chapter 04. References come from SciPy, not from the formulas that are asked for."""

from functools import partial

import numpy as np
from scipy import stats

from ..._core.validation import Array
from .inputs import common_inputs
from .kinds import Check, Target


def _loglogistic(mu: float, sigma: float, time: Array, event: Array, entry: Array, late: int = 1) -> float:
    law = stats.fisk(1 / sigma, scale=np.exp(mu))
    return np.where(event == 1, law.logpdf(time), law.logsf(time)).sum() - late * law.logsf(entry).sum()


def _seen(mu: float, sigma: float, entry: Array) -> Array:
    return stats.lognorm.sf(entry, sigma, scale=np.exp(mu))


def checks(rng: np.random.Generator) -> dict[str, Check]:
    given = common_inputs(rng)
    return {
        "4.2": Target(
            [
                (3.0, 0.4, given.t, 1 * given.flag, given.entry),
                (2.2, 1.3, given.t, 1 - given.flag, given.entry[::-1] / 9),
            ],
            _loglogistic,
            {
                "The truncation is missing: divide by the chance of surviving to entry.": partial(
                    _loglogistic, late=0
                ),
                "The truncation term has the wrong sign.": partial(_loglogistic, late=-1),
                "That is the density of log T; each failure also needs a factor 1/t.": lambda m, s, t, d, e: (
                    _loglogistic(m, s, t, d, e) + np.log(t) @ d
                ),
            },
        ),
        "4.3": Target(
            [(3.0, 0.6, given.t), (2.5, 1.1, given.t / 2)],
            lambda *case: stats.geom(_seen(*case)).mean() - 1,
            {
                "That is one unit's chance of failing early, not the number lost for each one seen.": lambda *c: (
                    1 - _seen(*c)
                ),
                "That also counts the unit that was seen.": lambda *c: 1 / _seen(*c),
            },
        ),
    }
