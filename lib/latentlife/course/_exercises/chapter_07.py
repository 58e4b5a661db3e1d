"""Checks for chapter 07. References come from SciPy, not from the formulas that are asked for."""

from functools import partial

import numpy as np
from scipy import stats

from ..._core.validation import Array
from .inputs import common_inputs
from .kinds import Check, Target


def _walk_ratio(
    old: float, new: float, alpha: float, centre: float, width: float, jacobian: int = 1
) -> float:
    life = np.array([old, new])
    heights = stats.expon.logpdf(life, scale=1 / alpha) + stats.norm.logpdf(1 / life, centre, width)
    return np.diff(heights + jacobian * np.log(life)).item()


def _r_hat(chains: Array, split: bool = True) -> float:
    parts = [half for chain in chains for half in np.split(chain, 1 + split)]
    return np.sqrt(1 + (stats.f_oneway(*parts).statistic - 1) / len(parts[0]))


def checks(rng: np.random.Generator) -> dict[str, Check]:
    common_inputs(rng)
    return {
        "7.2": Target(
            [(4.0, 5.5, 0.2, 0.3, 0.1), (12.0, 7.0, 0.05, 0.1, 0.04)],
            _walk_ratio,
            {
                "The Jacobian is missing: the walk is symmetric in log T, not in T.": partial(
                    _walk_ratio, jacobian=0
                ),
                "The Jacobian is upside down.": partial(_walk_ratio, jacobian=-1),
            },
        ),
        "7.3": Target(
            [(rng.normal(size=(3, 20)).cumsum(axis=1),), (rng.normal(size=(2, 50)) + np.linspace(0, 3, 50),)],
            _r_hat,
            {
                "The chains are not split in halves, so a common drift goes unnoticed.": partial(
                    _r_hat, split=False
                )
            },
        ),
    }
