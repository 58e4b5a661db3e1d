"""Checks for chapter 02. References come from SciPy, not from the formulas that are asked for."""

from functools import cache, partial
from typing import Any

import numpy as np
from scipy import stats

from latentlife import fit
from latentlife.course import Properties, Target, Value, outcome, require, shown

from .inputs import Array, Check, Function, common_inputs
from .motorettes import X_AT_130, motorettes


def normal_between(mu: Any, sigma: float, low: Any, high: Any) -> Any:
    return stats.truncnorm((low - mu) / sigma, (high - mu) / sigma, mu, sigma)


def _tail_mean_slope(z: Array, h: float = 1e-4) -> Array:
    above, below = (normal_between(0, 1, limit, np.inf).mean() for limit in (z + h, z - h))
    return (above - below) / (2 * h)


@cache
def _log_medians(method: str) -> Array:
    """At 130 °C in natural logarithms, with and without the coolest group."""
    fits = [fit(motorettes(coolest), "lognormal", ["x"], method) for coolest in (150, 170)]
    return np.array([one.params["intercept"] + one.params["x"] * X_AT_130 for one in fits])


def _product_limit(residuals: Array, censored: Array) -> Array:
    """The Kaplan-Meier weights from the product formula, and not by handing weight on."""
    counted = ~censored | (residuals == residuals.max())
    weights, surviving = np.zeros(residuals.size), 1.0
    for value in np.unique(residuals[counted]):
        here = counted & (residuals == value)
        weights[here] = surviving / np.sum(residuals >= value)
        surviving -= weights[here].sum()
    return weights


def _completed(
    beta: Array, x: Array, y: Array, censored: Array, weighted: bool = True, divide: bool = True
) -> Array:
    line = beta[0] + beta[1] * x
    residuals = y - line
    weights = _product_limit(residuals, censored) if weighted else np.ones(y.size)
    beyond = np.where(residuals > residuals[:, None], weights, 0)
    moves = censored & beyond.any(axis=1)
    mass = np.where(moves & divide, beyond.sum(axis=1), 1)
    return np.where(moves, line + beyond @ residuals / mass, y)


def _weight_properties(cases: list[tuple[Array, Array]]) -> Properties:
    def add_up(answer: Function) -> None:
        for case in cases:
            weights = outcome(answer, *case, shape=case[0].shape)
            require(
                abs(weights.sum() - 1) < 1e-9,
                f"They add up to {weights.sum():.6g}.\n  for the call  {shown(answer, case)}",
            )

    def handed_on(answer: Function) -> None:
        for residuals, censored in cases:
            weights = outcome(answer, residuals, censored)
            require(
                np.abs(weights[censored & (residuals < residuals.max())]) < 1e-9,
                "One has weight left. Did it receive some after its turn, or are the weights out of order?"
                f"\n  for the call  {shown(answer, (residuals, censored))}"
                f"\n  it returned   {shown(weights)}",
            )

    return Properties(
        {
            "the weights add up to 1": add_up,
            "a censored residual keeps no weight, unless it is the largest": handed_on,
            "they are the Kaplan-Meier weights": Target(list(cases), _product_limit).examine,
        }
    )


def _line(x: Array, y: Array) -> Array:
    return np.polyfit(x, y, 1)[::-1]


def _averages_a_cycle(answer: Function) -> None:
    """On these six units the iterates soon alternate between two lines."""
    x, y = np.arange(6.0), np.array([2.8, 1.7, 3.5, 0.5, 4.5, 2.5])
    censored = np.array([True, False, False, False, True, False])
    path = [_line(x, y)]
    for _ in range(30):
        path.append(_line(x, _completed(path[-1], x, y, censored)))
    beta, mean = outcome(answer, x, y, censored, shape=(2,)), np.mean(path[-10:], axis=0)
    call = f"\n  for the call  {shown(answer, (x, y, censored))}"
    require(
        not any(np.allclose(beta, line, atol=1e-3) for line in path[-2:]),
        f"That is one iterate, but here they alternate between two lines. Average the last 10.{call}",
    )
    require(np.abs(beta - mean) < 1e-3, f"Your line is {shown(beta)}, but their mean is {shown(mean)}.{call}")


def _buckley_james_properties(x: Array, y: Array, censored: Array) -> Properties:
    def rests(answer: Function) -> None:
        beta = outcome(answer, x, y, censored, shape=(2,))
        refitted = _line(x, _completed(beta, x, y, censored))
        require(
            np.abs(refitted - beta) < 0.01,  # the iterates may end in a small cycle
            f"Your line is {shown(beta)}, but one more round gives {shown(refitted)}. Do you go round often "
            "enough, and always impute from the original y?"
            f"\n  for the call  {shown(answer, (x, y, censored))}",
        )

    uncensored = Target([(x[:6], y[:6], np.zeros(6, dtype=bool))], lambda x, y, _: _line(x, y))
    return Properties(
        {
            "with nothing censored it is least squares": uncensored.examine,
            "imputing and refitting leaves its line where it is": rests,
            "it averages the last 10 iterates": _averages_a_cycle,
        }
    )


def _buckley_james_checks(rng: np.random.Generator) -> dict[str, Check]:
    x = rng.uniform(-1, 1, 200)
    life, limit = 1 + 2 * x + rng.logistic(0, 0.4, 200), rng.uniform(0, 3, 200)
    y, censored = np.minimum(life, limit), life > limit
    small = np.array([3.0, 2, 5, 1, 4]), np.array([False, True, False, True, False])
    tied = np.array([2.0, 4, 1, 2, 4, 2, 3]), np.array([True, True, False, False, True, True, False])
    completed = Target(
        [
            (np.array([1.0, 0.5]), np.arange(5.0), small[0] + np.arange(5) / 2, small[1]),
            (np.array([0.0, 1]), np.arange(7.0), tied[0] + np.arange(7), tied[1]),
            (np.array([0.8, 1.5]), x[:30], y[:30], censored[:30]),
        ],
        _completed,
        {
            "The larger residuals are averaged without their weights.": partial(_completed, weighted=False),
            "Divide by the total weight of the larger residuals.": partial(_completed, divide=False),
        },
    )

    def spares_y(answer: Function) -> None:
        given = y.copy()
        answer(np.array([0.8, 1.5]), x.copy(), given, censored.copy())
        require(given == y, "Your function overwrites y, which the next round needs. Work on a copy.")

    return {
        "2.5a": _weight_properties([small, tied, (y[:12], censored[:12])]),
        "2.5b": Properties(
            {"it imputes the weighted mean": completed.examine, "it leaves y alone": spares_y}
        ),
        "2.5c": _buckley_james_properties(x, y, censored),
    }


def _one_sample_properties(y: Array, censored: Array) -> Properties:
    def settles(answer: Function) -> None:
        early, late = (outcome(answer, y, censored, rounds, shape=(2,)) for rounds in (100, 200))
        require(
            np.abs(late - early) < 1e-6,
            f"It gives {shown(early)} after 100 rounds, and {shown(late)} after 200."
            f"\n  for the call  {shown(answer, (y, censored, 200))}",
        )

    def rests(answer: Function) -> None:
        mu, sigma = outcome(answer, y, censored, 200)
        filled = np.where(censored, normal_between(mu, sigma, y, np.inf).mean(), y)
        again = np.array([filled.mean(), filled.std(ddof=1)])
        require(
            np.abs(again - [mu, sigma]) < 1e-6,
            f"It ends at {shown([mu, sigma])}, but one more round of ILS gives {shown(again)}."
            f"\n  for the call  {shown(answer, (y, censored, 200))}",
        )

    return Properties({"it settles": settles, "it ends at a fixed point of ILS": rests})


def checks(rng: np.random.Generator) -> dict[str, Check]:
    given = common_inputs(rng)
    medians = np.exp(_log_medians("ils"))
    return {
        "2.1": Target(
            [(np.array([-1.0, 0, 2]),), (3 * given.u - 1,)],
            _tail_mean_slope,
            {
                "The denominator depends on z too.": lambda z: -z * stats.norm.pdf(z) / stats.norm.sf(z),
                "The sign is wrong.": lambda z: -_tail_mean_slope(z),
            },
            tolerance=1e-5,
        ),
        "2.2": Target(
            [
                (given.y, 1.7, given.y - 1, given.y + 2 * given.u.repeat(2)),
                (3.0, 0.4, given.u + 2, given.u + 3),
            ],
            lambda *case: normal_between(*case).mean(),
            {
                "The shift is in standard units; multiply it by sigma.": lambda mu, s, a, b: (
                    mu + (normal_between(mu, s, a, b).mean() - mu) / s
                ),
                "The shift has the wrong sign.": lambda mu, s, a, b: (
                    2 * mu - normal_between(mu, s, a, b).mean()
                ),
            },
        ),
        "2.3": Target(
            [(1.0, 2.0, given.u * 3, given.u), (given.u, 0.3, 0.9, given.u[::-1])],
            lambda mu, sigma, c, u: normal_between(mu, sigma, c, np.inf).ppf(u),
            {
                "Those draws ignore the censoring time; each must exceed c.": lambda mu, s, c, u: (
                    stats.norm.ppf(u, mu, s)
                ),
                "Raising the low draws to c piles them up there; none should equal c.": lambda mu, s, c, u: (
                    np.maximum(stats.norm.ppf(u, mu, s), c)
                ),
                "The distribution is right, but the draw should increase with u.": lambda mu, s, c, u: (
                    normal_between(mu, s, c, np.inf).isf(u)
                ),
            },
        ),
        "2.4": Value(
            medians,
            0.01 * medians,
            {
                "Those are logarithms; give hours.": np.log10(medians),
                "Give the fit to all the groups first.": medians[::-1],
                "Those are the maximum-likelihood medians; fit by ILS.": np.exp(_log_medians("newton")),
            },
        ),
        **_buckley_james_checks(rng),
        "2.6": _one_sample_properties(given.y, given.flag),
    }
