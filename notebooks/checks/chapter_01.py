"""Checks for chapter 01. References come from SciPy, not from the formulas that are asked for."""

from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from latentlife.course import Target, Value

from .climbing import Climb
from .inputs import Array, Check, common_inputs


def _window(rate: float, a: Any, b: Any) -> Any:
    return stats.truncexpon((b - a) * rate, a, 1 / rate)


def _midpoint(rate: float, a: Array, b: Array) -> Array:
    return (a + b) / 2


def _window_information(rate: float, a: Array, b: Array) -> float:
    """Minus the second difference of the observed log-likelihood, which owes nothing to Louis."""
    h = 1e-3 * rate
    below, at, above = (
        np.log(stats.expon.sf(a * near) - stats.expon.sf(b * near)).sum()
        for near in (rate - h, rate, rate + h)
    )
    return (2 * at - below - above) / h**2


def _spreads(n: int = 100, rate: float = 0.45, c: float = 4) -> list[float]:
    """The restarted estimator is k over a gamma variable, for k survivors; the MLE is nearly normal."""
    k = np.arange(3, n + 1)
    chance = stats.binom.pmf(k, n, np.exp(-rate * c))
    mean, square = chance @ (k / (k - 1)), chance @ (k**2 / ((k - 1) * (k - 2)))
    information = n * (np.exp(-rate * c) / rate**2 + c**2 / np.expm1(rate * c))
    return [rate * np.sqrt(square - mean**2), information**-0.5]


def _found_loglik(rate: Any, seen: Array, found: Array) -> float:
    return np.sum(np.log(rate) - rate * seen) + np.sum(np.log(-np.expm1(-rate * found)))


def _dud_loglik(theta: Array, dark: Array, age: Array, lit_are_sound: bool = True) -> float:
    share, rate = theta
    lit = stats.expon.logpdf(age[~dark], scale=1 / rate) + (np.log1p(-share) if lit_are_sound else 0)
    return lit.sum() + np.log1p((share - 1) * stats.expon.sf(age[dark], scale=1 / rate)).sum()


def _dud_statistics(
    theta: Array, dark: Array, age: Array, bayes: bool = True, duds_live: bool = False, lit: bool = True
) -> list[float]:
    share, rate = theta
    dud = (
        share / (1 - (1 - share) * stats.expon.sf(age[dark] * rate)) if bayes else np.full(dark.sum(), share)
    )
    hidden = _window(rate, 0, age[dark]).mean() * (1 if duds_live else 1 - dud)
    return [dud.sum(), hidden.sum() + (age[~dark].sum() if lit else 0)]


def _dud_checks(rng: np.random.Generator) -> dict[str, Check]:
    lives = rng.exponential(1 / 0.7, 600)
    lives, look = np.where(rng.random(600) > 0.35, lives, 0), rng.uniform(0.1, 1.5, 600)
    dark, age = lives <= look, np.maximum(lives, look)
    cases = [
        (np.array([0.3, 0.8]), np.array([True, False, True, False]), np.array([0.5, 2, 1.5, 3])),
        (np.array([0.1, 0.4]), dark[:30], age[:30]),
    ]
    return {
        "1.5a": Target(
            cases,
            _dud_loglik,
            {
                "A bulb that was lit is known to be sound, and that has a probability too.": partial(
                    _dud_loglik, lit_are_sound=False
                )
            },
        ),
        "1.5b": Target(
            cases,
            _dud_statistics,
            {
                "A dark bulb is likelier than others to be a dud; use Bayes' rule.": partial(
                    _dud_statistics, bayes=False
                ),
                "Every dark bulb is given a life, but a dud has none.": partial(
                    _dud_statistics, duds_live=True
                ),
                "The total leaves out the lives that were seen.": partial(_dud_statistics, lit=False),
            },
        ),
        "1.5c": Climb(
            _dud_loglik,
            (dark, age),
            [0.35, 0.7],
            [[0.05, 3.0], [0.9, 0.1]],
            "Which bulbs count towards the share, and which towards the rate?",
        ).properties(),
    }


def checks(rng: np.random.Generator) -> dict[str, Check]:
    given = common_inputs(rng)
    seen, found = rng.uniform(0.5, 4, 5), rng.uniform(0.5, 3, 4)
    return {
        "1.1": Value(
            [30 / 65, 0.4],
            0.002,
            {
                "The lit bulbs' time on test is missing from the estimate.": [30 / 25, 0.4],
                "The lit bulbs are counted as failures.": [50 / 65, 0.4],
                "That is the share of the distance that a step covers; r is the share left.": [30 / 65, 0.6],
            },
        ),
        "1.2": Target(
            [(0.8, np.array([0.0, 0.5, 3]), np.array([2.0, 1.5, 7])), (0.1, given.t, given.t + 9)],
            lambda rate, a, b: _window(rate, a, b).mean(),
            {
                "That is the midpoint, but the density is higher at the start of the window.": _midpoint,
                "That is the time lived beyond a; add a itself.": lambda r, a, b: _window(r, a, b).mean() - a,
                "The upper limit b is ignored.": lambda r, a, b: a + 1 / r,
            },
        ),
        "1.3": Target(
            [(0.8, 1.0, 2.5, given.u), (0.1, 4.0, 30.0, given.u)],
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
        "1.4": Value(_spreads(), [0.035, 0.008], {"Give the colleague's first.": _spreads()[::-1]}),
        **_dud_checks(rng),
        "1.6": Climb(
            _found_loglik, (seen, found), 0.5, [0.05, 4.0], "Is each imputed life a conditional mean?"
        ).properties(),
        "1.7": Target(
            [(0.8, np.array([0.0, 0.5, 3]), np.array([2.0, 1.5, 7])), (0.5, given.u, 3 * given.u + 1)],
            _window_information,
            {
                "That is the complete-data information; subtract what is missing.": lambda r, a, b: (
                    a.size / r**2
                ),
                "That is the missing information alone.": lambda r, a, b: _window(r, a, b).var().sum(),
            },
            tolerance=1e-3,
        ),
    }
