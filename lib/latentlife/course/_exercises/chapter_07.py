"""Checks for chapter 07. References come from SciPy, not from the formulas that are asked for."""

from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np
from scipy import optimize, special, stats

from ..._core.validation import Array
from .inputs import common_inputs
from .kinds import Check, Function, Properties, Target, Value, outcome, require, shown

CHAINS = 1000  # started from exact draws, to see whether a step keeps their distribution


def _walk_ratio(
    old: float, new: float, alpha: float, centre: float, width: float, jacobian: int = 1
) -> float:
    life = np.array([old, new])
    heights = stats.expon.logpdf(life, scale=1 / alpha) + stats.norm.logpdf(1 / life, centre, width)
    return np.diff(heights + jacobian * np.log(life)).item()


def _r_hat(chains: Array, split: bool = True) -> float:
    parts = [half for chain in chains for half in np.split(chain, 1 + split)]
    return np.sqrt(1 + (stats.f_oneway(*parts).statistic - 1) / len(parts[0]))


def _fixed_alpha_ratio(stretched: int = 61, prior: int = 1) -> float:
    lives = np.diff(stats.expon.logpdf([640, 1.05 * 640], scale=10)).item()
    return lives + prior * np.diff(stats.norm.logpdf([2, 2.1], 0, 10)).item() + stretched * np.log(1.05)


def _least_drift(halves: int = 8) -> float:
    """V_b of `halves` means, d/4 either side of the middle, against V_w."""
    return optimize.brentq(lambda d: halves / (halves - 1) * d**2 / 16 / (1 + d**2 / 48) - 0.0201, 0, 5)


def _upper_end(variance: float) -> float:
    """Above the highest survivor the likelihood is level, and integrating out alpha leaves 1/beta1."""
    beta1 = np.geomspace(2, 1000, 1000)
    return _Exact(np.log(beta1), -(beta1**2) / (2 * variance)).value_at(0.975)


class _Exact:
    """The distribution of a positive number, from the log density of its logarithm on an even grid."""

    def __init__(self, logs: Array, log_density: Array) -> None:
        mass = special.softmax(log_density)
        self.logs, self.below = logs, np.cumsum(mass) - mass / 2

    def value_at(self, share: Any) -> Any:
        return np.exp(np.interp(share, self.below, self.logs))

    def sample(self, size: int) -> Array:
        return self.value_at((np.arange(size) + 0.5) / size)

    def share_below(self, values: Array) -> Array:
        return np.interp(np.log(values), self.logs, self.below)


def _require_uniform(shares: Array, what: str, advice: str) -> None:
    """Right draws have uniform shares. The limits refuse a right answer about once in 100,000 tries."""
    require(np.isfinite(shares), f"Some {what} are not positive numbers.")
    scores = stats.norm.ppf(np.clip(shares, 1e-6, 1 - 1e-6))
    shift, spread, error = scores.mean(), scores.std(), scores.size**-0.5
    side, width = "large" if shift > 0 else "small", "wide" if spread > 1 else "narrow"
    require(
        abs(shift) < 4.7 * error,
        f"Your {what} are too {side}, by {abs(shift):.2f} standard deviations on average. {advice}",
    )
    require(
        abs(spread - 1) < 4.7 * error / np.sqrt(2),
        f"The scatter of your {what} is too {width}: {spread:.2f} times the right one. {advice}",
    )


def _require_movement(before: Array, after: Array) -> None:
    require(
        np.mean((after - before) ** 2) > 0.02 * before.var(),
        "The chains hardly leave their starts. Are the proposals tiny, or nearly all refused?",
    )


def _each(answer: Function, cases: list[tuple], rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    """One result a case, on one random stream; `outcome` would restart the stream at every call."""
    outcome(answer, *cases[0], rng, shape=shape)
    return np.array([answer(*deepcopy(case), rng) for case in cases], dtype=float)


def _lives_tests(seed: int) -> dict[str, Any]:
    rate, shape = 0.4, 1.7

    def drawn(answer: Function) -> tuple[Array, Array, Array]:
        rng = np.random.default_rng(seed)
        time, failed = rng.uniform(0.5, 3, 8000), rng.random(8000) < 0.3
        return time, failed, outcome(answer, rate, shape, time, failed, rng, shape=time.shape)

    def respects_the_data(answer: Function) -> None:
        time, failed, T = drawn(answer)
        require(np.isclose(T, time)[failed], "A unit that was seen to fail should keep its time.")
        require((time < T)[~failed], "A censored unit should outlive its time.")

    def has_the_conditional(answer: Function) -> None:
        time, failed, T = drawn(answer)
        weibull = stats.weibull_min(shape, scale=rate ** (-1 / shape))
        shares = 1 - weibull.sf(T[~failed]) / weibull.sf(time[~failed])
        _require_uniform(shares, "hidden lifetimes", "A Weibull lifetime does have a memory.")

    return {"it respects the data": respects_the_data, "it draws from the conditional": has_the_conditional}


def _weibull_loglik(rate: Any, shape: Any, T: Array) -> Array:
    return stats.weibull_min.logpdf(T[:, None], shape, scale=rate ** (-1 / shape)).sum(axis=0)


def _rate_has_the_conditional(T: Array, seed: int, answer: Function) -> None:
    logs, rng = np.linspace(-9, 3, 2000), np.random.default_rng(seed)
    exact = _Exact(logs, _weibull_loglik(np.exp(logs), 1.5, T) - np.exp(logs) + logs)
    rates = _each(answer, [(1.5, T)] * 4 * CHAINS, rng, ())
    advice = f"That is for shape=1.5 and T={shown(T)}. Is the prior counted, and has NumPy a scale?"
    _require_uniform(exact.share_below(rates), "rates", advice)


def _shape_keeps_the_conditional(T: Array, seed: int, answer: Function) -> None:
    logs, rng = np.linspace(-6, 3, 2000), np.random.default_rng(seed)
    exact = _Exact(logs, _weibull_loglik(0.5, np.exp(logs), T) - np.exp(logs) + logs)
    before = after = exact.sample(CHAINS)
    for _ in range(12):
        after = _each(answer, [(0.5, shape, T) for shape in after.tolist()], rng, ())
    advice = (
        f"That is after 12 steps from exact draws, for rate=0.5 and T={shown(T)}. Check the target, with "
        "its prior, and whether your proposal needs a Jacobian."
    )
    _require_uniform(exact.share_below(after), "shapes", advice)
    _require_movement(np.log(before), np.log(after))


def _sweep_keeps_the_posterior(time: Array, failed: Array, seed: int, answer: Function) -> None:
    """With the censored lives and the rate integrated out, the shape's posterior has a formula."""
    logs, rng, failures = np.linspace(-6, 3, 2000), np.random.default_rng(seed), failed.sum()

    def rate_given(shape: Array) -> Any:
        return stats.gamma(1 + failures, scale=1 / (1 + np.sum(time[:, None] ** shape, axis=0)))

    k = np.exp(logs)
    hazards = failures * logs + (k - 1) * np.log(time[failed]).sum()
    exact = _Exact(logs, hazards + (1 + failures) * np.log(rate_given(k).mean()) - k + logs)
    shapes = exact.sample(4 * CHAINS)
    before = after = np.column_stack([rate_given(shapes).rvs(random_state=rng), shapes])
    for _ in range(3):
        after = _each(answer, [(*pair, time, failed) for pair in after.tolist()], rng, (2,))
    advice = (
        "That is after 3 sweeps from exact draws. Does each step get the complete lifetimes, and the newest "
        "values of the others? Is the result (rate, shape)?"
    )
    _require_uniform(exact.share_below(after[:, 1]), "shapes", advice)
    _require_uniform(rate_given(after[:, 1]).cdf(after[:, 0]), "rates, given their shapes,", advice)
    for column in 0, 1:
        _require_movement(np.log(before[:, column]), np.log(after[:, column]))


def _keeps_a_lifetime(low: float, high: float, centre: float, seed: int, answer: Function) -> None:
    alpha, width, rng = 0.1, 0.03, np.random.default_rng(seed)
    logs = np.linspace(np.log(max(low, 1)), np.log(min(high, 300)), 4000)[1:-1]
    T = np.exp(logs)
    exact = _Exact(
        logs, stats.expon.logpdf(T, scale=1 / alpha) + stats.norm.logpdf(1 / T, centre, width) + logs
    )
    before = after = exact.sample(10 * CHAINS)
    centres, lows, highs = (np.full(before.size, value) for value in (centre, low, high))
    for _ in range(5):
        [after] = _each(answer, [(after, alpha, centres, width, lows, highs)], rng, before.shape)
    require((low < after) & (after <= high), "Some lifetimes have left the allowed range.")
    advice = "That is after 5 steps from exact draws, so the acceptance ratio is not right yet."
    _require_uniform(exact.share_below(after), "lifetimes", advice)
    _require_movement(np.log(before), np.log(after))


def _sampler_stages(rng: np.random.Generator) -> dict[str, Check]:
    seed, T = int(rng.integers(2**32)), np.array([0.6, 1.5]) * rng.uniform(0.9, 1.1, 2)
    time, failed = np.array([4.0, 6.0, 7.0, 9.0, 10.0, 10.0]) * rng.uniform(0.9, 1.1), np.arange(6) < 4
    return {
        "7.5a": Properties(_lives_tests(seed)),
        "7.5b": Properties({"it draws from the conditional": partial(_rate_has_the_conditional, T, seed)}),
        "7.5c": Properties(
            {"it moves, and keeps the conditional": partial(_shape_keeps_the_conditional, T, seed)}
        ),
        "7.5d": Properties(
            {"it moves, and keeps the posterior": partial(_sweep_keeps_the_posterior, time, failed, seed)}
        ),
        "7.6": Properties(
            {
                "it keeps a working unit's conditional": partial(_keeps_a_lifetime, 10, np.inf, 0.06, seed),
                "it keeps a failed unit's conditional": partial(_keeps_a_lifetime, 0, 10, 0.12, seed),
            }
        ),
    }


def checks(rng: np.random.Generator) -> dict[str, Check]:
    common_inputs(rng)
    upper_ends = np.array([_upper_end(100), _upper_end(10_000)])
    return {
        "7.1": Value(
            _fixed_alpha_ratio(),
            0.0006,
            {
                "The change of volume is missing.": _fixed_alpha_ratio(stretched=0),
                "The lifetimes are not the only coordinates that are stretched.": _fixed_alpha_ratio(60),
                "The prior of beta1 is missing.": _fixed_alpha_ratio(prior=0),
                "That is the ratio; give its logarithm.": np.exp(_fixed_alpha_ratio()),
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
            [(rng.normal(size=(3, 20)).cumsum(axis=1),), (rng.normal(size=(2, 50)) + np.linspace(0, 3, 50),)],
            _r_hat,
            {
                "The chains are not split in halves, so a common drift goes unnoticed.": partial(
                    _r_hat, split=False
                )
            },
        ),
        "7.3b": Value(
            _least_drift(),
            0.011,
            {"V_b is a sample variance: it divides by 7, not by 8.": _least_drift(halves=10**9)},
        ),
        "7.4": Value(upper_ends, 0.3 * upper_ends),
        **_sampler_stages(rng),
    }
