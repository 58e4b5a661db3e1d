"""EM and Monte Carlo EM for the exponential without covariates. `theta` is the log of the mean life."""

from math import exp, log, sqrt

import numpy as np
from scipy.special import exprel

from ..._core.driver import Diverged, Step, Stop
from ..._core.validation import Array
from ..likelihood import Likelihood
from ..sample import Sample

MOST_DRAWS = 20_000_000  # in one E-step


def naive_start(likelihood: Likelihood) -> Array:
    """The estimate that drops the censored units, or uses midpoints if that would leave none."""
    sample = likelihood.sample
    xy, weight = sample.exact if sample.exact.weight.size else sample.typical
    return np.log([weight @ np.exp(xy[-1]) / weight.sum()])


def _known_and_unknown(sample: Sample) -> tuple[float, Array, Array]:
    """The time known to be lived under observation, then the distinct windows of doubt and their counts.

    The exponential has no memory, so what a unit lives beyond its lower bound depends on the width alone.
    """
    widths, group = np.unique(sample.upper - sample.lower, return_inverse=True)
    counts = np.bincount(group, sample.weight)
    return float(sample.weight @ (sample.lower - sample.entry)), widths[widths > 0], counts[widths > 0]


def exponential_em(sample: Sample) -> Step:
    known, widths, counts = _known_and_unknown(sample)

    def step(theta: Array) -> Array:
        mean = exp(theta[0])
        beyond = mean * (1 - 1 / exprel(widths / mean))
        return np.log([(known + counts @ beyond) / sample.size])

    return step


def exponential_mcem(sample: Sample, rng: np.random.Generator, *, grow: bool) -> Step:
    """A step on (log mean, draws for the next step, Monte Carlo standard error of this one)."""
    known, widths, counts = _known_and_unknown(sample)

    def step(state: Array) -> Array:
        mean, draws = exp(state[0]), int(state[1])
        if draws * widths.size > MOST_DRAWS:
            raise Diverged(f"the next E-step would take over {MOST_DRAWS:,} draws; raise tol")
        uniform = rng.random((widths.size, draws))
        beyond = -mean * np.log1p(uniform * np.expm1(-widths / mean)[:, None])
        total = known + counts @ beyond.mean(axis=1)
        error = sqrt(counts**2 @ beyond.var(axis=1, ddof=1) / draws) / total
        new = log(total / sample.size)
        swamped = abs(new - state[0]) < 2 * error
        return np.array([new, 2 * draws if grow and swamped else draws, error])

    return step


def change_and_error_under(tol: float) -> Stop:
    """Stop only when the change would be small even if Monte Carlo error had been hiding some of it."""
    return lambda old, new: abs(new[0] - old[0]) + 3 * new[2] < tol
