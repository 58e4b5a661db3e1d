"""The default method: the safe Newton step, with a good start, and guards for where there is no top."""

from functools import partial

import numpy as np

from .._core.driver import Run
from .._core.errors import Diverged
from .._core.validation import Array
from ..algorithms import newton
from .likelihood import Likelihood
from .starts import moment_start, with_best_scale

NEWTON_LIMIT = 2000  # iterations; a handful is usual, but a very bad start can take hundreds
USUAL_STEPS = 15  # a climb that takes more is probably on a long, bent ridge
STALLED = 6  # steps without any gain
PILOT_ROWS = 2000
SIGMA_LIMIT = 200  # times the range of the log times; beyond it the data cannot tell σ from infinity


def climb(likelihood: Likelihood, start: Array, tol: float, max_iter: int = NEWTON_LIMIT) -> Run:
    has_sigma = likelihood.family.has_sigma
    heights = []

    def guarded_step(
        state: newton.State, loglik: newton.LogLikelihood, move: newton.Move, tol: float
    ) -> newton.State:
        heights.append(state.loglik)
        if len(heights) > STALLED and heights[-1] - heights[-1 - STALLED] < 1e-9:
            raise Diverged("the log-likelihood has stopped rising")
        if has_sigma and len(heights) > USUAL_STEPS:
            if state.theta[-1] > SIGMA_LIMIT * np.ptp(likelihood.sample.log_ages):
                raise Diverged("sigma grows without limit")
            move = partial(_bent_move, likelihood)
        return newton.safe_step(state, loglik, move, tol)

    move: newton.Move = newton.move_in_log_sigma if has_sigma else np.add
    return newton.climb(likelihood, start, move, tol, max_iter, guarded_step)


def _bent_move(likelihood: Likelihood, theta: Array, d: Array) -> Array:
    """Set out as usual, but keep β, β/σ or β/σ² on a straight line, whichever ends highest.

    Where σ runs away, β grows as σ or as σ², and straight steps would fall off that ridge at once.
    """
    straight = newton.move_in_log_sigma(theta, d)
    growth = straight[-1] / theta[-1]
    origin = np.zeros(theta.size - 1)  # β is measured from here, so that the unit of time does not matter
    origin[0] = likelihood.sample.log_ages.mean()
    old, new = theta[:-1] - origin, straight[:-1] - origin
    ends = [straight]
    for power in 1, 2:
        beta = origin + growth**power * (new - power * np.log(growth) * old)
        ends.append(np.append(beta, straight[-1]))
    return max(ends, key=partial(height, likelihood))


def height(likelihood: Likelihood, theta: Array) -> float:
    """The log-likelihood, in a form that can be compared also where it is NaN."""
    return np.nan_to_num(likelihood(theta).value, nan=-np.inf)


def safe_start(likelihood: Likelihood) -> Array:
    sample = likelihood.sample
    if sample.weight.size > 10 * PILOT_ROWS:
        # Most of the climb can be made on a sample of the rows, at a fraction of the cost.
        rows = np.random.default_rng(0).integers(sample.weight.size, size=PILOT_ROWS)
        pilot = Likelihood(likelihood.family, sample.subset(rows, sample.weight))
        x, y, _ = pilot.sample.exact
        if pilot.sample.failures > 50 and np.linalg.matrix_rank(np.vstack([x, y])) > len(x):
            run = climb(pilot, safe_start(pilot), tol=1e-2, max_iter=20)
            # An outlier that the pilot missed can make its answer a very bad start.
            if run.converged and np.abs(likelihood(run.final).score).max() < sample.size:
                return run.final
    return with_best_scale(likelihood, moment_start(likelihood))
