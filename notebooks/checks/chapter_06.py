"""Checks for chapter 06. References come from SciPy, not from the formulas that are asked for."""

from collections import Counter
from functools import partial
from itertools import count

import numpy as np
from scipy import optimize, special, stats

from latentlife.course import Properties, Target, Value, outcome, require, shown

from .inputs import Array, Check, Function, common_inputs

TIMES = np.array([1.0, 2.5, 4.0, 6.0])
MOMENTS = ("mean of log T", "variance of log T", "mean of u", "variance of u")


def _group_rates(life: Array, stress: Array) -> Array:
    return np.array([1 / stats.expon.fit(life[stress == level], floc=0)[1] for level in (0, 1)])


def _log_joint(u: Array, theta: Array, y: Array, t: Array, jacobian: int = 1, sign: int = 1) -> Array:
    """The density of u = 1/T and one unit's measurements, in exercise 6.5's model."""
    prior = stats.lognorm.logpdf(u, theta[1], scale=np.exp(-sign * theta[0])) + (1 - jacobian) * np.log(u)
    return prior + stats.norm.logpdf(y, np.outer(u, t), theta[2]).sum(axis=1)


def _exact_moments(theta: Array, y: Array) -> Array:
    u = np.geomspace(1e-4, 100, 20_000)
    weight = special.softmax(_log_joint(u, theta, y, TIMES) + np.log(u))
    moments = []
    for values in -np.log(u), u:
        mean = np.average(values, weights=weight)
        moments += [mean, np.average((values - mean) ** 2, weights=weight)]
    return np.array(moments)


def _e_step_agrees(theta: Array, slopes: list[float], advice: str, seed: int, answer: Function) -> None:
    rng = np.random.default_rng(seed)
    Y = rng.normal(np.outer(slopes, TIMES), theta[2] / 10)
    try:
        found = outcome(answer, theta, Y, TIMES, 100_000, rng, shape=(4, len(Y)))
    except AssertionError as fault:  # a proposal that misses can leave no draw at all, and so crash
        raise AssertionError(f"{fault}\n  {advice}") from None
    for y, yours in zip(Y, found.T):
        exact = _exact_moments(theta, y)
        allowed = [0.08 * exact[1] ** 0.5, 0.15 * exact[1], 0.08 * exact[3] ** 0.5, 0.15 * exact[3]]
        for name, value, right, gap in zip(MOMENTS, yours, exact, allowed):
            require(
                abs(value - right) < gap,
                f"For theta={shown(theta)}, y={shown(y)} and t={shown(TIMES)}, your {name} is {value:.5g} "
                f"and quadrature gives {right:.5g}. {advice}",
            )


def _top_of_q(
    mean_log: Array, var_log: Array, mean_u: Array, var_u: Array, Y: Array, t: Array, keep: tuple = (1, 1)
) -> Array:
    """Two points, a standard deviation either side of the mean, are complete data with the same Q."""
    sides = np.array([[-1], [1]])
    log_life, u = mean_log + keep[0] * sides * var_log**0.5, mean_u + keep[1] * sides * var_u**0.5
    return np.array([*stats.norm.fit(log_life), stats.norm.fit(Y - u[..., None] * t, floc=0)[1]])


def _reaches_the_maximum(seed: int, answer: Function) -> None:
    """Noisy paths make the posterior variances matter, and one very steep path the proposal."""
    rng = np.random.default_rng(seed)
    mu, sigma, units = rng.uniform(1.2, 1.5), 1.0, 30
    quantiles = stats.norm.ppf((np.arange(units - 1) + 0.5) / (units - 1), mu, 0.6)
    Y = rng.normal(np.outer([*np.exp(-quantiles), 40], TIMES), sigma)
    slopes, reach = Y @ TIMES / (TIMES @ TIMES), 10 * sigma / np.linalg.norm(TIMES)
    u = np.geomspace(np.maximum(slopes - reach, 1e-4), slopes + reach, 200, axis=1)
    squares = np.sum((Y[:, None] - u[..., None] * TIMES) ** 2, axis=2)

    def loss(theta: Array) -> float:
        joint = stats.norm.logpdf(-np.log(u), theta[0], theta[1]) - squares / (2 * theta[2] ** 2)
        return Y.size * np.log(theta[2]) - special.logsumexp(joint, axis=1).sum()

    def is_near(theta: Array) -> bool:
        """A point k standard errors from the top lies k²/2 below it. Each parameter is allowed a fifth."""
        return bool(np.all(theta[1:] > 0) and loss(theta) - loss(mle) < 3 * 0.2**2 / 2)

    start = np.array([2.5, 1.5, 2.0])
    found = outcome(answer, start, Y, TIMES, rng, shape=(3,))
    mle = optimize.minimize(loss, [mu, 1, sigma], bounds=[(None, None), (0.05, None), (0.05, None)]).x
    if is_near(found):
        return
    advice = (
        "Started at the maximum, it stays near it. Take more steps, or more draws in the last ones."
        if is_near(outcome(answer, mle, Y, TIMES, rng, shape=(3,)))
        else "It strays even when started at the maximum, so more steps cannot help. Unless the last samples "
        "are small, a step is biased: do the draws reach the steep unit's bump, and are both posterior "
        "variances used?"
    )
    raise AssertionError(
        f"On {units} noisy paths, one of them very steep, from {shown(start)}, you reach "
        f"{shown(found.round(3))} and quadrature has its maximum at {shown(mle.round(3))}. {advice}"
    )


def _settle_once(answer: Function, noise: float, rng: np.random.Generator) -> tuple[float, float]:
    """On a made-up EM of rate 0.4: the miss in tolerances, and the stated error over the true one."""
    top, scatter, tol = np.array([2.0, 0.0, 0.5]), noise * np.array([0.2, 1, 0.1]), 0.01
    spent: Counter[tuple] = Counter()  # draws, by the point at which they were made
    calls, budget = count(), 10_000 * (noise / tol) ** 2

    def step(theta: Array, size: int) -> Array:
        spent[tuple(theta)] += size
        require(next(calls) < 5000, "It has not stopped after 5,000 calls of `step`. Does the sample grow?")
        require(
            spent.total() < budget,
            "It spends far more draws than `tol` needs. Does it stop as soon as the rule allows? "
            "The tolerance is absolute, and one parameter here is zero.",
        )
        return top + 0.4 * (theta - top) + scatter * rng.normal(size=3) / size**0.5

    theta, error = outcome(answer, step, top + 1, 100, tol, shape=(2, 3))
    require(len(spent) > 0, "It never calls `step`.")
    return np.abs(theta - top).max() / tol, np.mean(error / scatter) * spent.popitem()[1] ** 0.5


def _settles(seed: int, answer: Function) -> None:
    rng = np.random.default_rng(seed)
    misses, errors = np.transpose([_settle_once(answer, noise, rng) for noise in np.geomspace(0.3, 30, 50)])
    require(
        np.mean(misses < 1) > 0.8,
        f"Only {np.sum(misses < 1)} of {misses.size} runs, some with very noisy steps, end within `tol` of "
        "the maximum. Neither a fixed number of steps nor one small change shows that the noise is small.",
    )
    require(
        0.7 < errors.mean() < 1.4,
        f"Your errors are {errors.mean():.2f} times the true ones. What is the standard error of a mean?",
    )


def _mixture(T: Array, rate: float, centre: float, width: float, c: float, cut: tuple = (1, 0)) -> Array:
    """`cut` says whether the prior, and the bump, is taken as truncated at c."""
    prior, bump = stats.expon(scale=1 / rate), stats.norm(centre, width)
    bump_mass = bump.cdf(1 / c) - bump.cdf(0)
    return (prior.pdf(T) / prior.sf(c) ** cut[0] + bump.pdf(1 / T) / T**2 / bump_mass ** cut[1]) / 2


def _is_proportional_to_the_mixture(cases: list[tuple], answer: Function) -> None:
    """A constant factor cancels from the weights, so it may be any, and may depend on the scalars."""
    found = [outcome(answer, *case, shape=case[0].shape) for case in cases]

    def matches(cut: tuple) -> bool:
        ratios = [density / _mixture(*case, cut) for density, case in zip(found, cases)]
        return all(ratio[0] > 0 and np.allclose(ratio / ratio[0], 1, rtol=1e-4) for ratio in ratios)

    require(not matches((0, 0)), "The fault is still there: one half is not the density of its draws.")
    require(not matches((1, 1)), "The bump's draws are not truncated: the dropped ones count, with weight 0.")
    require(
        matches((1, 0)),
        f"The values are wrong.\n  for the call  {shown(answer, cases[0])}\n  it returned   {shown(found[0])}"
        f"\n  expected      {shown(_mixture(*cases[0]))}, times any constant",
    )


def _lognormal_stages(rng: np.random.Generator) -> dict[str, Check]:
    theta, seed = np.array([rng.uniform(1.8, 2.2), 0.7, 0.5]), int(rng.integers(2**32))
    u, Y = rng.uniform(0.05, 0.6, 5), rng.normal(1, 0.5, (5, TIMES.size))
    agrees = partial(_e_step_agrees, theta)
    long_lived = theta + [1.4, 0, 0]  # so that draws from the prior do reach a falling path's posterior
    falling = "A falling path's bump can lie almost wholly below u = 0. Do enough draws count?"
    weights = "Is each weight the target over the density that you drew from, both as densities of u?"
    return {
        "6.5a": Target(
            [(u, theta, Y[0], TIMES), (2 * u, theta / 2, Y[1, :3], 2 * TIMES[:3])],
            _log_joint,
            {
                "The Jacobian is missing: that is the density of log u.": partial(_log_joint, jacobian=0),
                "That is the density of T, at T = 1/u.": partial(_log_joint, jacobian=-1),
                "mu is the mean of log T, and log u = -log T.": partial(_log_joint, sign=-1),
            },
            up_to_a_constant=True,
        ),
        "6.5b": Properties(
            {
                "it agrees with quadrature on ordinary paths": partial(
                    agrees, [0.08, 0.15, 0.3], weights, seed
                ),
                "it agrees on a very steep path": partial(
                    agrees, [0.1, 12.0], "Do any of your draws land on this unit's bump?", seed
                ),
                "it agrees on a falling path": partial(
                    _e_step_agrees, long_lived, [0.1, -0.1, -0.4], falling, seed
                ),
            }
        ),
        "6.5c": Target(
            [(rng.normal(2, 1, 5), rng.uniform(0.1, 0.5, 5), u, rng.uniform(0.01, 0.05, 5), Y, TIMES)],
            _top_of_q,
            {
                "sigma_T lacks the posterior variance of log T.": partial(_top_of_q, keep=(0, 1)),
                "sigma lacks the posterior variance of u.": partial(_top_of_q, keep=(1, 0)),
                "Both scatters lack their posterior variances.": partial(_top_of_q, keep=(0, 0)),
                "Return standard deviations, not variances.": lambda *case: _top_of_q(*case) ** [1, 2, 2],
            },
        ),
        "6.5d": Properties({"it reaches the maximum of the likelihood": partial(_reaches_the_maximum, seed)}),
    }


def checks(rng: np.random.Generator) -> dict[str, Check]:
    given = common_inputs(rng)
    return {
        "6.1": Value(
            np.sqrt(4 / 5),
            0.005,
            {
                "That is close, but is not the factor to two decimals.": 0.9,
                "That is the factor for the variance.": 4 / 5,
                "That is the factor that would put the omission right.": np.sqrt(5 / 4),
            },
        ),
        "6.2": Target(
            [(given.u, 0.3), (given.u * 4, 1.7)],
            lambda u, rate: stats.invgamma.logpdf(u, 1, scale=rate),
            {
                "The Jacobian is missing: the prior is a density for T, not for u.": lambda u, rate: (
                    -rate / u
                ),
                "The Jacobian is upside down.": lambda u, rate: -rate / u + 2 * np.log(u),
            },
            up_to_a_constant=True,
        ),
        "6.3": Target(
            [(given.t, 1 * given.flag), (given.t[::-1] / 7, 1 - given.flag)],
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
        "6.4": Value(
            1 / 0.08,
            0.05,
            {
                "That is the best of the three that you tried. Work out the best of all.": 10,
                "That is the median life. Count the units that end near the failure level.": np.log(2) / 0.08,
            },
        ),
        **_lognormal_stages(rng),
        "6.6": Properties(
            {
                "it is proportional to the density of the draws": partial(
                    _is_proportional_to_the_mixture,
                    [(given.t, 0.2, 0.05, 0.04, 4.0), (given.t / 4, 0.5, 0.6, 0.3, 1.0)],
                )
            }
        ),
        "6.7": Properties(
            {
                "it stops within the tolerance, and knows its error": partial(
                    _settles, int(rng.integers(2**32))
                )
            }
        ),
    }
