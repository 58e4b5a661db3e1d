"""What least squares within each unit says of the paths' shape and noise, whatever the lifetimes' family."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import fdtri, ndtri, stdtrit

from .._core.validation import Array
from ..algorithms.bump import Summary
from .likelihood import Parameters

PLAIN_RATIO = 2.0  # of variances; noise that wanders like a random walk gives about 1.5
PLAIN_CORRELATION = 0.15  # less than this would widen the interval of a mean by under a sixth


class Scatter(NamedTuple):
    squares: float  # of a model's residuals
    freedom: int


def bends_and_starts(
    index: Array, t: Array, y: Array, units: Summary, p: Parameters
) -> Iterator[tuple[str, float, float]]:
    """The name, value and limit of each statistic that the data allow."""

    def total(values: Array) -> Array:
        return np.bincount(index, values)

    def centred(values: Array) -> Array:
        return values - (total(values) / units.n)[index]

    def of_length_one(values: Array) -> Array:
        """Within each unit; 0 for a unit with too few distinct times."""
        squares = total(values**2)
        return values / np.sqrt(np.where(squares > 1e-16, squares, np.inf))[index]

    def without(values: Array, direction: Array) -> Array:
        return values - total(values * direction)[index] * direction

    # Orthonormal polynomials in time, within each unit.
    linear = of_length_one(centred(t / units.last[index]))
    quadratic = of_length_one(without(centred(linear**2), linear))
    residuals = without(centred(y), linear)
    bends = total(residuals * quadratic)[total(quadratic**2) > 0.5]

    # Three nested models: lines with one intercept, lines with their own, and parabolas.
    shared = Scatter(units.squares(units.common_intercept).sum(), index.size - units.n.size - 1)
    lines = Scatter(residuals @ residuals, index.size - units.n.size - round(np.sum(linear**2)))
    parabolas = Scatter(lines.squares - bends @ bends, lines.freedom - bends.size)

    if bends.size > 1:  # a t test across the units, which noise that wanders within a unit does not mislead
        # A unit taken off test at its first reading past the threshold ends on a high note, which looks
        # like a bend: by simulation, of about 2σ²/|β1|, and less than σ.
        stopped_early = np.mean(units.last < units.last.max())
        stopping_bias = p.sigma * min(3 * p.sigma / abs(p.beta1), 1) * stopped_early
        student = max(abs(bends.mean()) - stopping_bias, 0) / bends.std(ddof=1) * np.sqrt(bends.size)
        yield "common bend (t)", student, stdtrit(bends.size - 1, 0.999)
    if bends.size and parabolas.freedom:
        yield "own bends (variance ratio)", *_variance_ratio(lines, parabolas)
    if lines.freedom and np.count_nonzero(units.leverage) > 1:
        yield "own starts (variance ratio)", *_variance_ratio(shared, lines)


def _variance_ratio(smaller: Scatter, larger: Scatter) -> tuple[float, float]:
    """A model's residual variance over a larger model's, and the limit: significant by F, and large too."""
    ratio = (smaller.squares / smaller.freedom) / (np.maximum(larger.squares, 0) / larger.freedom)
    extra = smaller.freedom - larger.freedom
    critical_f = fdtri(extra, larger.freedom, 0.9995)
    by_chance = (larger.freedom + extra * critical_f) / smaller.freedom
    return ratio, max(by_chance, PLAIN_RATIO)


def serial_correlation(index: Array, t: Array, y: Array, units: Summary) -> tuple[float, float]:
    """The correlation of neighbouring residuals, less what fitting the slopes leaves, and its limit.

    The lines share their intercept, as the model's do. Lines of their own would absorb most of a wander.
    For independent noise the mean and variance follow as in Durbin and Watson (1950).
    """
    order = np.lexsort((t, index))
    index, t, y = index[order], t[order], y[order]
    beta0 = units.common_intercept
    same_unit = index[1:] == index[:-1]

    def neighbours(values: Array) -> Array:
        """Half the sum of each row's neighbours within its unit."""
        return (np.append(0, values[:-1] * same_unit) + np.append(values[1:] * same_unit, 0)) / 2

    residuals = y - beta0 - units.slope(beta0)[index] * t
    correlation = residuals @ neighbours(residuals) / (residuals @ residuals)

    along = t / np.sqrt(units.tt)[index]  # the direction that fitting a unit's slope removes
    beside = neighbours(along)
    freedom = same_unit.sum()
    lost = np.bincount(index, along * beside)  # with each unit's slope
    mean = -lost.sum() / freedom
    mean_square = (freedom / 2 - 2 * beside @ beside + lost @ lost) / freedom
    error = np.sqrt(2 * (mean_square - mean**2) / (freedom + 2))
    return correlation - mean, max(ndtri(0.999) * error, PLAIN_CORRELATION)
