"""What each coding exercise should return, and what its typical mistakes return.

Targets come from SciPy's distributions, not from the formulas that the exercises ask for.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from ..._core.validation import Array


class Target(NamedTuple):
    cases: list[tuple[Any, ...]]
    right: Callable[..., Any]
    mistakes: dict[str, Callable[..., Any]]
    up_to_a_constant: bool = False


def _window(rate: float, a: Any, b: Any) -> Any:
    return stats.truncexpon((b - a) * rate, a, 1 / rate)


def _normal_between(mu: Any, sigma: float, low: Any, high: Any) -> Any:
    return stats.truncnorm((low - mu) / sigma, (high - mu) / sigma, mu, sigma)


def _censored_step(
    theta: Array, y: Array, below: Array, variance: bool = True, left: bool = True
) -> list[float]:
    hidden = _normal_between(theta[0], theta[1], *((-np.inf, y[below]) if left else (y[below], np.inf)))
    filled = np.append(y[~below], hidden.mean())
    return [filled.mean(), np.sqrt(filled.var() + variance * hidden.var().sum() / y.size)]


def _b10_error(x: float, cov: Array, z: float = stats.norm.ppf(0.1)) -> float:
    return np.linalg.norm(np.linalg.cholesky(cov).T @ [1, x, z]).item()


def _loglogistic(mu: float, sigma: float, time: Array, event: Array, entry: Array, late: int = 1) -> float:
    law = stats.fisk(1 / sigma, scale=np.exp(mu))
    return np.where(event == 1, law.logpdf(time), law.logsf(time)).sum() - late * law.logsf(entry).sum()


def _seen(mu: float, sigma: float, entry: Array) -> Array:
    return stats.lognorm.sf(entry, sigma, scale=np.exp(mu))


def _failures(mu: float, sigma: float, ages: Array, horizon: float, given_age: bool = True) -> float:
    law = stats.weibull_min(1 / sigma, scale=np.exp(mu))
    return np.sum((law.cdf(ages + horizon) - law.cdf(ages)) / law.sf(ages) ** given_age)


def _group_rates(life: Array, stress: Array) -> Array:
    return np.array([1 / stats.expon.fit(life[stress == level], floc=0)[1] for level in (0, 1)])


def _walk_ratio(
    old: float, new: float, alpha: float, centre: float, width: float, jacobian: int = 1
) -> float:
    life = np.array([old, new])
    heights = stats.expon.logpdf(life, scale=1 / alpha) + stats.norm.logpdf(1 / life, centre, width)
    return np.diff(heights + jacobian * np.log(life)).item()


def _r_hat(chains: Array, split: bool = True) -> float:
    parts = [half for chain in chains for half in np.split(chain, 1 + split)]
    return np.sqrt(1 + (stats.f_oneway(*parts).statistic - 1) / len(parts[0]))


_rng = np.random.default_rng(0)
_U, _Y, _T = _rng.uniform(0.05, 0.95, 6), _rng.normal(1, 2, 12), _rng.uniform(5, 40, 12)
_FLAG = np.arange(12) % 3 == 0
_ENTRY = np.where(np.arange(12) % 2, _T / 3, 0)
_COV = np.cov(_rng.normal(size=(3, 8)))

TARGETS = {
    "1.2": Target(
        [(0.8, np.array([0.0, 0.5, 3]), np.array([2.0, 1.5, 7])), (0.1, _T, _T + 9)],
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
        [(0.8, 1.0, 2.5, _U), (0.1, 4.0, 30.0, _U)],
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
    "2.2": Target(
        [(_Y, 1.7, _Y - 1, _Y + 2 * _U.repeat(2)), (3.0, 0.4, _U + 2, _U + 3)],
        lambda *case: _normal_between(*case).mean(),
        {
            "The shift is in standard units; multiply it by sigma.": lambda mu, s, a, b: (
                mu + (_normal_between(mu, s, a, b).mean() - mu) / s
            ),
            "The shift has the wrong sign.": lambda mu, s, a, b: 2 * mu - _normal_between(mu, s, a, b).mean(),
        },
    ),
    "2.3": Target(
        [(1.0, 2.0, _U * 3, _U), (_U, 0.3, 0.9, _U[::-1])],
        lambda mu, sigma, c, u: _normal_between(mu, sigma, c, np.inf).ppf(u),
        {
            "Those draws ignore the censoring time; each must exceed c.": lambda mu, s, c, u: stats.norm.ppf(
                u, mu, s
            ),
            "The distribution is right, but the draw should increase with u.": lambda mu, s, c, u: (
                _normal_between(mu, s, c, np.inf).isf(u)
            ),
        },
    ),
    "3.2": Target(
        [(np.array([0.5, 1.5]), _Y, _FLAG), (np.array([20.0, 9.0]), _T, ~_FLAG)],
        _censored_step,
        {
            "The conditional variance is missing from sigma: that is ILS, not EM.": partial(
                _censored_step, variance=False
            ),
            "You imputed above the limit; these values lie below it.": partial(_censored_step, left=False),
        },
    ),
    "3.3": Target(
        [(1.3, _COV), (-2.0, _COV[::-1, ::-1])],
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
    "4.2": Target(
        [(3.0, 0.4, _T, 1 * _FLAG, _ENTRY), (2.2, 1.3, _T, 1 - _FLAG, _ENTRY[::-1] / 9)],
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
        [(3.0, 0.6, _T), (2.5, 1.1, _T / 2)],
        lambda *case: stats.geom(_seen(*case)).mean() - 1,
        {
            "That is one unit's chance of failing early, not the number lost for each one seen.": lambda *c: (
                1 - _seen(*c)
            ),
            "That also counts the unit that was seen.": lambda *c: 1 / _seen(*c),
        },
    ),
    "5.2": Target(
        [(_Y, 0.2), (_T, 30.0)],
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
        [(3.4, 0.4, _T, 5.0), (3.0, 0.9, _T / 2, 12.0)],
        _failures,
        {"These units still work: condition on their ages.": partial(_failures, given_age=False)},
    ),
    "6.2": Target(
        [(_U, 0.3), (_U * 4, 1.7)],
        lambda u, rate: stats.invgamma.logpdf(u, 1, scale=rate),
        {
            "The Jacobian is missing: the prior is a density for T, not for u.": lambda u, rate: -rate / u,
            "The Jacobian is upside down.": lambda u, rate: -rate / u + 2 * np.log(u),
        },
        up_to_a_constant=True,
    ),
    "6.3": Target(
        [(_T, 1 * _FLAG), (_T[::-1] / 7, 1 - _FLAG)],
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
        [(_rng.normal(size=(3, 20)).cumsum(axis=1),), (_rng.normal(size=(2, 50)) + np.linspace(0, 3, 50),)],
        _r_hat,
        {
            "The chains are not split in halves, so a common drift goes unnoticed.": partial(
                _r_hat, split=False
            )
        },
    ),
}
