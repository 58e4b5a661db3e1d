"""Checks for chapter 03. References come from SciPy, not from the formulas that are asked for."""

from functools import partial

import numpy as np
from scipy import stats

from ..._core.validation import Array
from .chapter_02 import normal_between
from .inputs import common_inputs
from .kinds import Check, Target


def _censored_step(
    theta: Array, y: Array, below: Array, variance: bool = True, left: bool = True
) -> list[float]:
    hidden = normal_between(theta[0], theta[1], *((-np.inf, y[below]) if left else (y[below], np.inf)))
    filled = np.append(y[~below], hidden.mean())
    return [filled.mean(), np.sqrt(filled.var() + variance * hidden.var().sum() / y.size)]


def _b10_error(x: float, cov: Array, z: float = stats.norm.ppf(0.1)) -> float:
    return np.linalg.norm(np.linalg.cholesky(cov).T @ [1, x, z]).item()


def checks(rng: np.random.Generator) -> dict[str, Check]:
    given = common_inputs(rng)
    return {
        "3.2": Target(
            [(np.array([0.5, 1.5]), given.y, given.flag), (np.array([20.0, 9.0]), given.t, ~given.flag)],
            _censored_step,
            {
                "The conditional variance is missing from sigma: that is ILS, not EM.": partial(
                    _censored_step, variance=False
                ),
                "You imputed above the limit; these values lie below it.": partial(
                    _censored_step, left=False
                ),
            },
        ),
        "3.3": Target(
            [(1.3, given.cov), (-2.0, given.cov[::-1, ::-1])],
            _b10_error,
            {
                "The covariances between the estimates are missing.": lambda x, cov: _b10_error(
                    x, np.diag(cov.diagonal())
                ),
                "The uncertainty in sigma is missing: that is the median's standard error.": partial(
                    _b10_error, z=0
                ),
                "That is the variance; take its square root.": lambda x, cov: _b10_error(x, cov) ** 2,
                "That is the 90% quantile.": partial(_b10_error, z=stats.norm.ppf(0.9)),
            },
        ),
    }
