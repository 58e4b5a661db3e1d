"""Checks for chapter 07. References come from SciPy, not from the formulas that are asked for."""

from collections.abc import Callable
from copy import copy
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special, stats

from latentlife.course import Properties, Target, Value, outcome, require, shown

from .inputs import Array, Check, Function, common_inputs

CHAINS = 1000  # started from exact draws, to see whether a step keeps their distribution
WIDE, NARROW = np.linspace(-6, 3, 2000), np.linspace(0.3, 1.1, 300)  # grids of log shape
# Weibull quantiles, at a rate that leaves the estimates of rate and shape nearly uncorrelated.
MANY = stats.weibull_min.ppf((np.arange(600) + 0.5) / 600, 2, scale=1.5**-0.5)

Move = Callable[[Array], Array]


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
    return np.array([answer(*map(copy, case), rng) for case in cases], dtype=float)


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
        require(
            np.unique(shares.round(8)).size > shares.size / 2,
            "Most units stand at the same quantile of their conditionals. Each needs a draw of its own.",
        )
        _require_uniform(shares, "hidden lifetimes", "Which power of T has no memory, and has NumPy a scale?")

    return {"it respects the data": respects_the_data, "it draws from the conditional": has_the_conditional}


def _weibull_loglik(rate: Any, shape: Any, T: Array) -> Array:
    return stats.weibull_min.logpdf(T[:, None], shape, scale=rate ** (-1 / shape)).sum(axis=0)


def _rate_has_the_conditional(T: Array, seed: int, answer: Function) -> None:
    logs, rng = np.linspace(-9, 3, 2000), np.random.default_rng(seed)
    exact = _Exact(logs, _weibull_loglik(np.exp(logs), 1.5, T) - np.exp(logs) + logs)
    rates = _each(answer, [(1.5, T)] * 4 * CHAINS, rng, ())
    advice = f"That is for shape=1.5 and T={shown(T)}. Is the prior counted, and has NumPy a scale?"
    _require_uniform(exact.share_below(rates), "rates", advice)


def _require_no_drift(exact: _Exact, move: Move) -> None:
    """From exact draws, a right step changes log shape by 0 on average.

    A missing Jacobian makes the changes add up to minus half their sum of squares. So we go on until
    that sum is large enough to show it, which takes more calls for smaller steps.
    """
    before, total, squares = exact.sample(2 * CHAINS), 0.0, 0.0
    for _ in range(20):
        changes = np.log(move(before) / before)
        require(np.isfinite(changes), "Some shapes are not positive numbers.")
        total, squares = total + changes.sum(), squares + np.sum(changes**2)
        require(
            abs(total) <= 4.7 * np.sqrt(squares),
            f"After one step from exact draws, your shapes are too {'large' if total > 0 else 'small'}. "
            "Check the target, with its prior, and whether your proposal needs a Jacobian. A refused "
            "proposal must leave the shape as it was.",
        )
        if squares > 330:
            return
    require(squares > 100, "The chains hardly leave their starts. Aim for changes of about 30%.")


def _require_narrow_kept(exact: _Exact, move: Move) -> None:
    """Where most proposals are refused, proposing again widens the distribution; an exact draw does not."""
    after = exact.sample(4 * CHAINS)
    for _ in range(3):  # a step that never stays put may be an exact or a slice draw, so we look closer
        before, after = after, move(after)
        stays = np.any(after == before)
        advice = f"That is from exact draws, with {MANY.size} units. " + (
            "Check each term of the target."
            if stays
            else "No call left the shape as it was: after a refusal the chain must stay, not propose again."
        )
        _require_uniform(exact.share_below(after), "shapes", advice)
        if stays:
            return


def _shape_step(T: Array, logs: Array, test: Callable, seed: int, answer: Function) -> None:
    rng = np.random.default_rng(seed)
    rate = 1 / np.mean(T**2)  # so that the shape is near 2
    exact = _Exact(logs, _weibull_loglik(rate, np.exp(logs), T) - np.exp(logs) + logs)
    test(exact, lambda shapes: _each(answer, [(rate, shape, T) for shape in shapes.tolist()], rng, ()))


def _keeps_a_shape_near_zero(seed: int, answer: Function) -> None:
    """To redraw until the proposal is positive shows only where the shape is as small as the steps.

    From almost zero, a step that redraws always leaps, and its leaps tell its size. So do some right steps.
    """
    rng = np.random.default_rng(seed)
    leaps = _each(answer, [(1.0, 1e-6, np.array([0.5, 0.6]))] * 200, rng, ())
    if np.mean(leaps > 1e-4) < 0.8:
        return
    step = np.clip(np.median(leaps) / 0.67, 0.03, 1)
    T = np.exp((1 - 3 / step) * np.array([0.45, 0.55]))  # so that the shape is near `step`
    logs = WIDE + np.log(step)
    exact = _Exact(logs, _weibull_loglik(1.0, np.exp(logs), T) - np.exp(logs) + logs)

    def changes(before: Array) -> Array:
        return np.log(_each(answer, [(1.0, shape, T) for shape in before.tolist()], rng, ()) / before)

    if np.all(changes(exact.sample(200)) != 0):  # an exact or a slice draw, which has no proposal
        return
    found = changes(exact.sample(40 * CHAINS))
    require(
        found.sum() <= 4.7 * np.linalg.norm(found),
        f"After one step from exact draws, for rate=1 and T={shown(T)}, your shapes are too large. Do you "
        "redraw until the proposal is positive? Then it is not symmetric, and the ratio must allow for that.",
    )


def _rate_given(shape: Array, time: Array, failed: Array) -> Any:
    return stats.gamma(1 + failed.sum(), scale=1 / (1 + np.sum(time[:, None] ** shape, axis=0)))


def _shape_posterior(logs: Array, time: Array, failed: Array) -> _Exact:
    """With the censored lives and the rate integrated out, it has a formula."""
    k, failures = np.exp(logs), failed.sum()
    hazards = failures * logs + (k - 1) * np.log(time[failed]).sum()
    return _Exact(logs, hazards + (1 + failures) * np.log(_rate_given(k, time, failed).mean()) - k + logs)


def _sweep_step(T: Array, logs: Array, test: Callable, seed: int, answer: Function) -> None:
    """The tests of the shape's step, through a whole sweep on complete data."""
    rng, failed = np.random.default_rng(seed), np.full(T.size, True)

    def move(shapes: Array) -> Array:
        pairs = np.column_stack([_rate_given(shapes, T, failed).rvs(random_state=rng), shapes])
        return _each(answer, [(*pair, T, failed) for pair in pairs.tolist()], rng, (2,))[:, 1]

    test(_shape_posterior(logs, T, failed), move)


def _sweep_keeps_the_posterior(time: Array, failed: Array, seed: int, answer: Function) -> None:
    exact, rng = _shape_posterior(WIDE, time, failed), np.random.default_rng(seed)
    shapes = exact.sample(4 * CHAINS)
    before = after = np.column_stack([_rate_given(shapes, time, failed).rvs(random_state=rng), shapes])
    for _ in range(2):
        after = _each(answer, [(*pair, time, failed) for pair in after.tolist()], rng, (2,))
    advice = (
        "That is after 2 sweeps from exact draws. Does each step get the complete lifetimes, and the newest "
        "values of the others? Is the result (rate, shape)? Does stage (c) pass?"
    )
    _require_uniform(exact.share_below(after[:, 1]), "shapes", advice)
    shares = _rate_given(after[:, 1], time, failed).cdf(after[:, 0])
    _require_uniform(shares, "rates, given their shapes,", advice)
    _require_movement(np.log(before[:, 0]), np.log(after[:, 0]))


class _Lifetime(NamedTuple):
    """One unit's full conditional, on many copies of which exercise 7.6's step is tried."""

    low: float
    high: float
    centre: float
    alpha: float = 0.1
    width: float = 0.03

    def exact(self, power: int = 0) -> _Exact:
        """The conditional, times this power of T."""
        logs = np.linspace(np.log(max(self.low, 1)), np.log(min(self.high, 300)), 4000)[1:-1]
        T = np.exp(logs)
        log_density = stats.expon.logpdf(T, scale=1 / self.alpha) + stats.norm.logpdf(
            1 / T, self.centre, self.width
        )
        return _Exact(logs, log_density + (1 + power) * logs)

    def moved(self, answer: Function, T: Array, steps: int, rng: np.random.Generator) -> Array:
        centre, low, high = (np.full(T.size, value, float) for value in (self.centre, self.low, self.high))
        for _ in range(steps):
            [T] = _each(answer, [(T, self.alpha, centre, self.width, low, high)], rng, T.shape)
        return T

    def is_kept(self, answer: Function, power: int, rng: np.random.Generator) -> bool:
        exact = self.exact(power)
        try:
            _require_uniform(exact.share_below(self.moved(answer, exact.sample(10 * CHAINS), 5, rng)), "", "")
        except AssertionError:
            return False
        return True


def _require_independence(unit: _Lifetime, answer: Function, rng: np.random.Generator) -> None:
    twins = np.full(CHAINS, unit.exact().value_at(0.5))
    after = np.array([unit.moved(answer, twins, 1, rng) for _ in range(50)])
    for result in after, ~np.isclose(after, twins):  # by their proposals, or by their acceptance
        require(
            not result.mean(axis=1).var() > 5 * result.var() / CHAINS > 1e-12,
            "Like units move together, so they share one random number. Give the generator a size.",
        )


def _lifetime_diagnosis(unit: _Lifetime, answer: Function, rng: np.random.Generator) -> str:
    """For a step that does not keep the conditional: the cause, if its behaviour bears one out."""
    causes = {
        -2: "The colleague's fault is still there.",
        -4: "Your Jacobian is upside down.",
        -1: "Your Jacobian has the wrong power.",
    }
    return next((cause for power, cause in causes.items() if unit.is_kept(answer, power, rng)), "")


def _keeps_a_lifetime(unit: _Lifetime, seed: int, answer: Function) -> None:
    exact, rng = unit.exact(), np.random.default_rng(seed)
    before = exact.sample(10 * CHAINS)
    after = unit.moved(answer, before, 5, rng)
    require((unit.low < after) & (after <= unit.high), "Some lifetimes have left the allowed range.")
    _require_independence(unit, answer, rng)
    try:
        _require_uniform(exact.share_below(after), "lifetimes", "That is after 5 steps from exact draws.")
    except AssertionError as fault:
        raise AssertionError(f"{fault} {_lifetime_diagnosis(unit, answer, rng)}".rstrip()) from None
    _require_movement(np.log(before), np.log(after))


def _frees_a_steep_unit(seed: int, answer: Function) -> None:
    before = np.full(CHAINS, 1 / 20)
    after = _Lifetime(0, 10, 20).moved(answer, before, 5, np.random.default_rng(seed))
    require(
        np.mean(~np.isclose(after, before)) > 0.5,
        "With a very narrow bump, most lifetimes have not moved in 5 steps. Do you propose from the bump?",
    )


def _sampler_stages(rng: np.random.Generator) -> dict[str, Check]:
    seed, T = int(rng.integers(2**32)), np.array([0.6, 1.5]) * rng.uniform(0.9, 1.1, 2)
    time, failed = np.array([4.0, 6.0, 7.0, 9.0, 10.0, 10.0]) * rng.uniform(0.9, 1.1), np.arange(6) < 4

    def shape_tests(step: Callable) -> dict[str, Any]:
        return {
            "the shape moves, and does not drift": partial(step, T, WIDE, _require_no_drift, seed),
            "it keeps a narrow distribution": partial(step, MANY, NARROW, _require_narrow_kept, seed),
        }

    return {
        "7.5a": Properties(_lives_tests(seed)),
        "7.5b": Properties({"it draws from the conditional": partial(_rate_has_the_conditional, T, seed)}),
        "7.5c": Properties(
            {
                **shape_tests(_shape_step),
                "it keeps a shape near zero": partial(_keeps_a_shape_near_zero, seed),
            }
        ),
        "7.5d": Properties(
            {
                "it keeps the posterior": partial(_sweep_keeps_the_posterior, time, failed, seed),
                **shape_tests(_sweep_step),
            }
        ),
        "7.6": Properties(
            {
                "it keeps a working unit's conditional": partial(
                    _keeps_a_lifetime, _Lifetime(10, np.inf, 0.06), seed
                ),
                "it keeps a failed unit's conditional": partial(
                    _keeps_a_lifetime, _Lifetime(0, 10, 0.12), seed
                ),
                "it frees a steep unit": partial(_frees_a_steep_unit, seed),
            }
        ),
    }


def checks(rng: np.random.Generator) -> dict[str, Check]:
    common_inputs(rng)
    upper_ends = np.array([_upper_end(100), _upper_end(10_000)])
    return {
        "7.1": Value(
            _fixed_alpha_ratio(),
            0.0001,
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
            0.005,
            {"V_b is a sample variance: it divides by 7, not by 8.": _least_drift(halves=10**9)},
        ),
        "7.4": Value(upper_ends, 0.3 * upper_ends),
        **_sampler_stages(rng),
    }
