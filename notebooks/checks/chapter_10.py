"""Checks for the capstone. The student chooses the hidden data, so only what all choices obey is tested."""

from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, stats

from latentlife.course import Properties, Target, Value, outcome, require, shown

from .inputs import Array, Check, Function

NAMES = ("the share", "mu1", "sigma1", "mu2", "sigma2")


def _terms(theta: Array, y: Array, failed: Array) -> Array:
    """One row a group: the log of its share times its density or its survival."""
    law = stats.norm(theta[[1, 3], None], theta[[2, 4], None])
    return np.log([[theta[0]], [1 - theta[0]]]) + np.where(failed, law.logpdf(y), law.logsf(y))


def _loglik(theta: Array, y: Array, failed: Array) -> float:
    return float(np.logaddexp(*_terms(theta, y, failed)).sum())


def _chances(theta: Array, y: Array, failed: Array) -> Array:
    terms = _terms(theta, y, failed)
    return np.exp(terms - np.logaddexp(*terms))


def _slope(function: Any, point: Array, width: float = 1e-4) -> Array:
    return np.array([(function(point + h) - function(point - h)) / (2 * width) for h in width * np.eye(5)])


class _Sample:
    """Simulated so that survivors are in doubt: many are censored where the two groups overlap."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.truth = np.array([0.35, 1.0, 0.6, 3.4, 0.5])
        life = np.concatenate([rng.normal(1.0, 0.6, 105), rng.normal(3.4, 0.5, 195)])
        end = rng.uniform(0.5, 5, life.size)
        self.y, self.failed = np.minimum(life, end), life <= end
        self.guesses = self.truth * rng.uniform(0.75, 1.3, (4, 5))
        self.loglik = partial(_loglik, y=self.y, failed=self.failed)

    @cached_property
    def top(self) -> Array:
        return optimize.root(partial(_slope, self.loglik), self._climbed()).x

    def _climbed(self) -> Array:
        bounds = [(0.05, 0.95), (None, None), (0.1, 3), (None, None), (0.1, 3)]
        return optimize.minimize(lambda theta: -self.loglik(theta), self.truth, bounds=bounds).x

    def q(self, answer: Function, theta: Array, old: Array) -> float:
        return float(outcome(answer, theta, old, self.y, self.failed, shape=()))

    def step(self, answer: Function, theta: Array) -> Array:
        return outcome(answer, theta, self.y, self.failed, shape=(5,))

    def q_without_censoring(self, answer: Function) -> None:
        old, seen = self.guesses[0], np.ones_like(self.failed)
        weights = _chances(old, self.y, seen)
        gaps = [
            outcome(answer, theta, old, self.y, seen, shape=())
            - np.sum(weights * _terms(theta, self.y, seen))
            for theta in self.guesses
        ]
        advice = "Are the weights frozen at `old`, and are both shares and both log sigmas in it?"
        require(np.ptp(gaps) < 1e-4, f"Yours differs from that by more than a constant. {advice}")

    def q_touches(self, answer: Function) -> None:
        old = self.guesses[0]
        found, right = _slope(lambda theta: self.q(answer, theta, old), old), _slope(self.loglik, old)
        require(
            np.allclose(found, right, rtol=1e-3, atol=1e-2),
            f"At {shown(old)} its slopes are {shown(found)}, not {shown(right)}. Look at the survivors.",
        )

    def q_lies_below(self, answer: Function) -> None:
        old, *others = self.guesses
        for theta in others:
            rise = self.q(answer, theta, old) - self.q(answer, old, old)
            limit = self.loglik(theta) - self.loglik(old)
            require(
                rise <= limit + 1e-4,
                f"From {shown(old)} to {shown(theta)}, Q gains {rise:.3f} > {limit:.3f}.",
            )

    def step_is_valid(self, answer: Function) -> None:
        new = self.step(answer, self.guesses[0])
        valid = np.isfinite(new).all() and 0 < new[0] < 1 and min(new[2], new[4]) > 0
        require(valid, f"From {shown(self.guesses[0])} it went to {shown(new)}.")

    def step_without_censoring(self, answer: Function) -> None:
        old, seen = self.guesses[0], np.ones_like(self.failed)
        weights = _chances(old, self.y, seen)
        right = [weights[0].mean()]
        for weight in weights:
            right += [np.average(self.y, weights=weight), np.sqrt(np.cov(self.y, aweights=weight, ddof=0))]
        # ECM, which takes each sigma about the old mean, is right too.
        about_old = np.sqrt(np.average((self.y - old[[1, 3], None]) ** 2, axis=1, weights=weights))
        in_turn = dict(zip(("sigma1", "sigma2"), about_old))
        found = outcome(answer, old, self.y, seen, shape=(5,))
        for name, value, wanted in zip(NAMES, found, right):
            require(
                min(abs(value - wanted), abs(value - in_turn.get(name, wanted))) < 1e-3,
                f"It moves {name} to {value:.4f}; Q is highest at {wanted:.4f}.",
            )

    def step_rests_at_the_top(self, answer: Function) -> None:
        for name, new, old in zip(NAMES, self.step(answer, self.top), self.top):
            require(
                abs(new - old) < 1e-3,
                f"From there it moves {name} from {old:.4f} to {new:.4f}. Look at what the survivors add.",
            )

    def step_climbs_to_the_top(self, answer: Function) -> None:
        for old in self.guesses[:2]:
            for _ in range(300):
                new = self.step(answer, old)
                before, after = self.loglik(old), self.loglik(new)
                require(
                    after >= before - 1e-6, f"From {shown(old)} it fell from {before:.4f} to {after:.4f}."
                )
                if after > self.loglik(self.top) - 1e-2:
                    break
                old = new
            else:
                require(False, f"After 300 steps it is at {shown(new)}; the maximum is at {shown(self.top)}.")

    def errors_match_the_curvature(self, answer: Function) -> None:
        information = -_slope(partial(_slope, self.loglik), self.top, 1e-3)
        right = np.sqrt(np.linalg.inv(information).diagonal())
        found = outcome(answer, self.top, self.y, self.failed, shape=(5,))
        require(not np.allclose(found, right**2, rtol=0.02), "Those are variances; take their square roots.")
        too_small = " Have you allowed for what is hidden, and inverted the whole matrix?"
        advice = too_small if np.all(found < right) else ""
        require(
            np.allclose(found, right, rtol=0.02, atol=0),
            f"Yours are {shown(found)}, against {shown(right)}.{advice}",
        )


def _in_order(theta: Array, share_too: bool = True) -> Array:
    if theta[1] < theta[3]:
        return theta
    return np.array([1 - theta[0] if share_too else theta[0], *np.roll(theta[1:], 2)])


def _censored_as_watched(rng: np.random.Generator, answer: Function) -> None:
    watched = rng.uniform(500, 9000, 200).round()
    lot = pd.DataFrame({"hours": watched / 2, "failed": 1, "watched": watched})
    y, failed = outcome(answer, lot, "lognormal", 8.0, 1.0, rng, shape=(2, 200))
    at_the_end = np.isclose(y, np.log(watched), rtol=1e-9)
    require(
        not np.isclose(y, np.log(watched / 2)).any(), "A pump that outlives `hours` would still be watched."
    )
    require(at_the_end == (failed == 0), "Survivors, and only they, have y = log(watched).")
    require(at_the_end | (y < np.log(watched)), "Some pumps fail after the watching has ended.")


def _follows_the_family(rng: np.random.Generator, answer: Function) -> None:
    lot = pd.DataFrame({"hours": np.full(5000, 1e9), "failed": 0, "watched": 1e9})
    for family, law in ("lognormal", stats.norm(2, 0.6)), ("weibull", stats.gumbel_l(2, 0.6)):
        y, _ = outcome(answer, lot, family, 2.0, 0.6, rng, shape=(2, 5000))
        found, right = [y.mean(), y.std()], [law.mean(), law.std()]
        require(
            stats.kstest(y, law.cdf).pvalue > 1e-7,
            f"For {family!r} at (2, 0.6), the mean and s.d. are {shown(found)}, not {shown(right)}.",
        )


def checks(rng: np.random.Generator) -> dict[str, Check]:
    sample = _Sample(rng)
    few = [(theta, rng.uniform(0.5, 4, 6), np.arange(6) % 2 == 0) for theta in sample.guesses[:2]]
    one = sample.guesses[0]
    return {
        "10.1": Target(
            few,
            _loglik,
            {
                "The survivors are left out.": lambda t, y, f: _loglik(t, y[f], f[f]),
                "The survivors are treated as failures.": lambda t, y, f: _loglik(t, y, f | True),
                "That is a density for hours; here it is for y.": lambda t, y, f: _loglik(t, y, f) - y @ f,
                "The two groups' chances are added before the logarithm is taken, not after.": (
                    lambda t, y, f: _terms(t, y, f).sum()
                ),
            },
        ),
        "10.2a": Target(
            few,
            lambda *case: _chances(*case)[0],
            {
                "That is the chance of the second group.": lambda t, y, f: _chances(t, y, f)[1],
                "A survivor was not seen to fail at y, only to outlive it.": (
                    lambda t, y, f: _chances(t, y, f | True)[0]
                ),
                "Bayes' rule also needs the share of each group.": (
                    lambda t, y, f: _chances(np.append(0.5, t[1:]), y, f)[0]
                ),
                "A survivor may be weak too.": lambda t, y, f: _chances(t, y, f)[0] * f,
            },
        ),
        "10.2b": Properties(
            {
                "with no survivors, Q is the mean of ℓ_c over the labels": sample.q_without_censoring,
                "at old, Q has the slopes of the log-likelihood": sample.q_touches,
                "shifted Q lies below the log-likelihood": sample.q_lies_below,
            }
        ),
        "10.3": Properties(
            {
                "the parameters stay valid": sample.step_is_valid,
                "with no survivors, it goes to the top of Q": sample.step_without_censoring,
                "the maximum is a fixed point": sample.step_rests_at_the_top,
                "it climbs, and reaches the maximum": sample.step_climbs_to_the_top,
            }
        ),
        # The numbers for data/two_lots.csv come from direct searches, which the tests repeat.
        "10.4a": Value([-277.572, -272.192, -266.314], 0.05),
        "10.4b": Target(
            [(one,), (np.array([one[0], one[3], one[2], one[1], one[4]]),), (one[[0, 3, 4, 1, 2]],)],
            _in_order,
            {"The share must change hands too.": partial(_in_order, share_too=False)},
        ),
        "10.5": Properties({"they agree with the curvature at the top": sample.errors_match_the_curvature}),
        "10.6a": Value(
            [137.09, 22.52],
            0.2,
            {
                "The gain is twice the difference in log-likelihood.": [68.55, 11.26],
                "One log-likelihood is for hours and the other for y; mind the Jacobian.": [
                    np.float64(2712.19),
                    np.float64(2237.8),
                ],
                "On lot B, EM stopped on a level stretch. Ask for a smaller tolerance.": [137.09, 18.52],
            },
        ),
        "10.6b": Properties(
            {
                "each pump is censored at the age to which it was watched": partial(
                    _censored_as_watched, rng
                ),
                "the lives come from the family": partial(_follows_the_family, rng),
            }
        ),
        "10.6c": Value([2.9, 17.7], [2.5, 6]),  # 300 samples each; the margins are four errors of 50
    }
