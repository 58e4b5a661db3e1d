"""Checks for chapter 03. References come from SciPy, not from the formulas that are asked for."""

from functools import cache, partial

import numpy as np
from scipy import optimize, stats
from scipy.special import log_ndtr, ndtr

from latentlife import fit
from latentlife.course import Target, Value

from .chapter_02 import normal_between
from .climbing import Climb
from .inputs import Array, Check, common_inputs
from .motorettes import X_AT_130, motorettes


def _censored_step(
    theta: Array, y: Array, below: Array, variance: bool = True, left: bool = True
) -> list[float]:
    hidden = normal_between(theta[0], theta[1], *((-np.inf, y[below]) if left else (y[below], np.inf)))
    filled = np.append(y[~below], hidden.mean())
    unseen = hidden.var().sum() / y.size if variance else 0
    return [filled.mean(), np.sqrt(filled.var() + unseen)]


def _b10_error(x: float, cov: Array, z: float = stats.norm.ppf(0.1)) -> float:
    return np.linalg.norm(np.linalg.cholesky(cov).T @ [1, x, z]).item()


def _loglik(theta: Array, x: Array, y: Array, censored: Array) -> float:
    z = (y - theta[0] - theta[1] * x) / theta[2]
    return np.where(censored, log_ndtr(-z), -(z**2) / 2 - np.log(theta[2])).sum()


def _line_score(theta: Array, *data: Array) -> Array:
    nudges = 1e-5 * np.eye(3)[:2]
    return np.array([_loglik(theta + h, *data) - _loglik(theta - h, *data) for h in nudges]) / 2e-5


def _score_of_failures(theta: Array, x: Array, y: Array, censored: Array) -> Array:
    return _line_score(theta, x, y, np.zeros_like(censored))


def _fall(sigma: float, x: Array, y: Array, censored: Array, refit: bool = True) -> float:
    top = optimize.minimize(lambda p: -_loglik(np.append(p[:2], np.exp(p[2])), x, y, censored), np.zeros(3))

    def cost(line: Array) -> float:
        return -_loglik(np.append(line, sigma), x, y, censored)

    return (optimize.minimize(cost, top.x[:2]).fun if refit else cost(top.x[:2])) - top.fun


@cache
def _median(family: str, curved: bool = False) -> float:
    at = {"x": X_AT_130, "x2": X_AT_130**2} if curved else {"x": X_AT_130}
    return fit(motorettes(), family, list(at)).quantile(0.5, at=at, method=None)["estimate"].item()


def _window_loglik(theta: Array, x: Array, low: Array, high: Array, count: Array) -> float:
    mu, sigma = theta[0] + theta[1] * x, theta[2]
    return count @ np.log(ndtr((mu - low) / sigma) - ndtr((mu - high) / sigma))


def _rows_loglik(theta: Array, x: Array, low: Array, high: Array, count: Array) -> float:
    return _window_loglik(theta, x, low, high, np.ones_like(count))


def _window_moments(theta: Array, x: Array, low: Array, high: Array) -> Array:
    return np.array(normal_between(theta[0] + theta[1] * x, theta[2], low, high).stats())


def _window_checks(rng: np.random.Generator) -> dict[str, Check]:
    edges = np.array([-np.inf, 0, 1.5, 2.5, np.inf])
    x, low, high = np.repeat([-1.0, 0, 1], 4), np.tile(edges[:-1], 3), np.tile(edges[1:], 3)
    chances = ndtr(high - 1 - x) - ndtr(low - 1 - x)
    count = 1 + rng.poisson(40 * chances)
    theta = np.array([0.5, 0.8, 1.3])
    rows = np.array([0.0, 1, 2]), np.array([-np.inf, 0.5, 2]), np.array([1, 1.5, np.inf])
    return {
        "3.5a": Target(
            [(theta, *rows, np.array([2, 1, 4])), (theta[::-1] + 0.5, x, low, high, count)],
            _window_loglik,
            {"Each row is counted once, but it stands for `count` units.": _rows_loglik},
        ),
        "3.5b": Target(
            [(theta, *rows), (theta[::-1] + 0.5, x, low, high)],
            _window_moments,
            {
                "The variance is in standard units; multiply it by sigma squared.": lambda theta, *rows: (
                    _window_moments(theta, *rows) / [[1], [theta[2] ** 2]]
                ),
                "That is the standard deviation; return the variance.": lambda *case: (
                    _window_moments(*case) ** [[1], [0.5]]
                ),
            },
        ),
        "3.5c": Climb(
            _window_loglik,
            (x, low, high, count),
            [1.0, 1.0, 1.0],
            [[0.0, 0.0, 3.0], [2.0, -0.5, 0.8]],
            "Does every unit count once in the line and in sigma, and does sigma include the variances?",
        ).properties(),
    }


def checks(rng: np.random.Generator) -> dict[str, Check]:
    given = common_inputs(rng)
    x = rng.uniform(-1, 1, 30)
    life = 1 + x + rng.normal(size=30)
    test = x, np.minimum(life, np.median(life)), life > np.median(life)
    medians = np.array([_median("weibull"), _median("lognormal", curved=True)])
    return {
        "3.1": Target(
            [(np.array([0.5, 0.8, 1.5]), x[:4], given.y[:4], given.flag[:4]), (np.array([1, 1, 0.7]), *test)],
            _line_score,
            {
                "The censored units are treated as failures.": _score_of_failures,
                "A factor of 1/sigma is missing.": lambda theta, *data: _line_score(theta, *data) * theta[2],
            },
            tolerance=1e-4,
        ),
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
        "3.4": Value(
            medians,
            0.02 * medians,
            {
                "Give the Weibull's first.": medians[::-1],
                "Those are logarithms; give hours.": np.log10(medians),
            },
        ),
        **_window_checks(rng),
        "3.6": Target(
            [(0.5, *test), (2.0, *test)],
            _fall,
            {
                "The line is still the one that is best for another sigma.": partial(_fall, refit=False),
                "The fall is the top minus the profile, so it is positive.": lambda *case: -_fall(*case),
            },
            tolerance=1e-3,
        ),
    }
