"""Newton-Raphson for the lifetime model: the safe default and the published forms."""

from functools import partial
from math import exp, log

import numpy as np

from ..._core.ascent import Derivatives, ascent
from ..._core.driver import Diverged, Step, Stop, iterate
from ..._core.linear import solve
from ..._core.validation import Array
from ..likelihood import Likelihood, in_sigma
from .starts import balanced, moment_start

NEWTON_LIMIT = 2000  # iterations; a handful is usual, but a very bad start can take hundreds
USUAL_STEPS = 15  # a climb that takes more is probably on a long, bent ridge
STALLED = 6  # steps without any gain
PILOT_ROWS = 2000
SIGMA_LIMIT = 200  # times the range of the log times; beyond it the data cannot tell σ from infinity


def safe_newton(likelihood: Likelihood, tol: float) -> tuple[Step, Stop]:
    """Newton in (β, log σ) with a line search. It gives up where there is no top to reach."""
    has_sigma, heights = likelihood.family.has_sigma, []
    step, stop = ascent(likelihood, move if has_sigma else np.add, tol)

    def watched(theta: Array) -> Array:
        heights.append(likelihood(theta).value)
        if len(heights) > STALLED and heights[-1] - heights[-1 - STALLED] < 1e-9:
            raise Diverged("the log-likelihood has stopped rising")
        if len(heights) <= USUAL_STEPS or not has_sigma:
            return step(theta)
        if theta[-1] > SIGMA_LIMIT * np.ptp(likelihood.sample.log_ages):
            raise Diverged("sigma grows without limit")
        return ascent(likelihood, partial(bent_move, likelihood), tol)[0](theta)

    return watched, stop


def move(theta: Array, change: Array) -> Array:
    """Apply a change in (β, log σ), shortened if it would alter σ by more than a factor e."""
    shrink = 1 / max(1.0, abs(change[-1]))
    new = theta + change * shrink
    new[-1] = theta[-1] * exp(change[-1] * shrink)
    return new


def bent_move(likelihood: Likelihood, theta: Array, change: Array) -> Array:
    """Set out as `move` does, but keep β, β/σ or β/σ² on a straight line, whichever ends higher.

    Where σ runs away, β grows as σ or as σ², and straight steps would fall off that ridge at once.
    """
    straight, origin = move(theta, change), np.zeros(theta.size - 1)
    origin[0] = likelihood.sample.log_ages.mean()
    growth = straight[-1] / theta[-1]
    betas = [
        origin + growth**power * (straight[:-1] - origin - power * log(growth) * (theta[:-1] - origin))
        for power in (1, 2)
    ]
    ends = [straight, *(np.append(beta, straight[-1]) for beta in betas)]
    return max(ends, key=lambda end: np.nan_to_num(likelihood(end).value, nan=-np.inf))


def safe_start(likelihood: Likelihood) -> Array:
    sample = likelihood.sample
    if sample.weight.size > 10 * PILOT_ROWS:
        # Most of the climb can be made on a sample of the rows, at a fraction of the cost.
        rows = np.random.default_rng(0).integers(sample.weight.size, size=PILOT_ROWS)
        pilot = Likelihood(likelihood.family, sample.subset(rows, sample.weight[rows]))
        if pilot.sample.failures > 50 and np.linalg.matrix_rank(pilot.sample.exact.xy) > len(sample.x):
            step, stop = safe_newton(pilot, 1e-2)
            run = iterate(step, safe_start(pilot), stop=stop, max_iter=20)
            # An outlier that the pilot missed can make its answer a very bad start.
            if run.converged and np.abs(likelihood(run.final).score).max() < sample.size:
                return run.final
    return balanced(likelihood, moment_start(likelihood))


def checked_sigma(theta: Array) -> float:
    if not theta[-1] > 0:
        raise Diverged("sigma is not positive")
    if theta[-1] > 1e6:
        raise Diverged("sigma has run past a million")
    return float(theta[-1])


def undamped(theta: Array, derivatives: Derivatives) -> Array:
    """One full Newton step in (β, σ)."""
    _, score, hessian = in_sigma(derivatives, float(theta[-1]))
    return theta - solve(hessian, score)


def plain_newton_step(likelihood: Likelihood, theta: Array) -> Array:
    checked_sigma(theta)
    return undamped(theta, likelihood(theta))


def weibull_shape_step(likelihood: Likelihood, theta: Array, *, profile: bool) -> Array:
    """Newton in the shape 1/σ alone, with the scale in closed form.

    The published step divides by the partial second derivative. The profile's own second derivative also
    counts how the scale moves with the shape, and restores quadratic convergence.
    """
    sigma = checked_sigma(theta)
    _, score, hessian = likelihood(theta)
    curvature = hessian[1, 1] - (hessian[0, 1] ** 2 / hessian[0, 0] if profile else 0)
    shape = 1 / sigma + score[1] / (sigma * (curvature + score[1]))
    new = np.array([theta[0], 1 / shape])
    return balanced(likelihood, new) if shape > 0 else new
