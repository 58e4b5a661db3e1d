"""What least squares within each unit says of the paths' shape and noise, whatever the lifetimes' family."""

from collections.abc import Iterator

import numpy as np
from scipy.special import fdtri, ndtri, stdtrit

from .._core.validation import Array
from .data import Summary
from .likelihood import Parameters

PLAIN_RATIO = 2.0  # of variances; noise that wanders like a random walk gives about 1.5
PLAIN_CORRELATION = 0.15  # less than this would widen the interval of a mean by under a sixth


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
    lines = float(residuals @ residuals), index.size - units.n.size - round(np.sum(linear**2))
    curves = lines[0] - float(bends @ bends), lines[1] - bends.size
    if bends.size > 1:  # a t test across the units, which noise that wanders within a unit does not mislead
        # A unit taken off test at its first reading past the threshold ends on a high note, which looks
        # like a bend: by simulation, of about 2σ²/|β1|, and less than σ.
        stopped_early = np.mean(units.last < units.last.max())
        stopping_bias = p.sigma * min(3 * p.sigma / abs(p.beta1), 1) * stopped_early
        student = max(abs(bends.mean()) - stopping_bias, 0) / bends.std(ddof=1) * np.sqrt(bends.size)
        yield "common bend (t)", student, stdtrit(bends.size - 1, 0.999)
    if bends.size and curves[1]:
        yield "own bends (variance ratio)", *_variance_ratio(*lines, *curves)
    if lines[1] and np.count_nonzero(units.leverage) > 1:
        shared = units.squares(units.common_intercept).sum(), index.size - units.n.size - 1
        yield "own starts (variance ratio)", *_variance_ratio(*shared, *lines)


def _variance_ratio(squares: float, freedom: int, fewer_squares: float, less: int) -> tuple[float, float]:
    """A model's residual variance over a larger model's, and the limit: significant by F, and large too."""
    by_chance = (less + (freedom - less) * fdtri(freedom - less, less, 0.9995)) / freedom
    return squares / freedom / (max(fewer_squares, 0) / np.float64(less)), max(by_chance, PLAIN_RATIO)


def serial_correlation(index: Array, t: Array, y: Array, units: Summary) -> tuple[float, float]:
    """The correlation of neighbouring residuals, less what fitting the slopes leaves, and its limit.

    The lines share their intercept, as the model's do. Lines of their own would absorb most of a wander.
    For independent noise the mean and variance follow as in Durbin and Watson (1950).
    """
    order = np.lexsort((t, index))
    index, t, y, beta0 = index[order], t[order], y[order], units.common_intercept
    same_unit = index[1:] == index[:-1]

    def neighbours(values: Array) -> Array:
        """Half the sum of each row's neighbours within its unit."""
        return (np.append(0, values[:-1] * same_unit) + np.append(values[1:] * same_unit, 0)) / 2

    residuals, along = y - beta0 - units.slope(beta0)[index] * t, t / np.sqrt(units.tt)[index]
    beside, freedom = neighbours(along), same_unit.sum()
    lost = np.bincount(index, along * beside)  # with each unit's slope
    mean, mean_square = -lost.sum() / freedom, (freedom / 2 - 2 * beside @ beside + lost @ lost) / freedom
    error = np.sqrt(2 * (mean_square - mean**2) / (freedom + 2))
    correlation = residuals @ neighbours(residuals) / (residuals @ residuals)
    return correlation - mean, max(ndtri(0.999) * error, PLAIN_CORRELATION)
