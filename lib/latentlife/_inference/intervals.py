"""Wald and bootstrap intervals for any smooth function of the parameters.

Points here are unconstrained: a positive parameter appears as its logarithm.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from .._core.errors import warn
from .._core.linear import Derivatives
from .._core.validation import Array


class Quantity(NamedTuple):
    """A target on a scale without bounds, and the way back, which keeps its interval in range."""

    value: Callable[[Array], float]
    back: Callable[[Array], Array]
    pivot: int = 0  # a coordinate in which `value` is strictly monotone


class Peak(NamedTuple):
    """A log-likelihood and its maximum."""

    loglik: Callable[[Array], Derivatives]
    top: Array
    cov: Array  # the inverse of the observed information there
    scale_last: bool  # whether the last coordinate is the log of a scale


def gradient_of(quantity: Quantity, point: Array, cov: Array) -> Array:
    """By central differences."""
    widths = np.minimum(1e-4 * np.sqrt(cov.diagonal()), 1e-5)
    rises = [quantity.value(point + h) - quantity.value(point - h) for h in np.diag(widths)]
    return np.array(rises) / (2 * widths)


def standard_error(quantity: Quantity, peak: Peak) -> float:
    """The delta method."""
    gradient = gradient_of(quantity, peak.top, peak.cov)
    return float(np.sqrt(gradient @ peak.cov @ gradient))


def wald(quantity: Quantity, peak: Peak, level: float) -> Array:
    return quantity.value(peak.top) + ndtri(tails(level)) * standard_error(quantity, peak)


def percentile(quantity: Quantity, points: Array, level: float) -> Array:
    """Efron's percentile interval, from the estimates of the bootstrap samples."""
    values = [quantity.value(point) for point in points]
    ends = np.quantile(values, tails(level))
    # Next to an infinite value, interpolation gives NaN.
    return np.where(np.isnan(ends), np.quantile(values, tails(level), method="higher"), ends)


def tails(level: float) -> list[float]:
    """The probabilities at the two ends of an equal-tailed interval."""
    return [(1 - level) / 2, (1 + level) / 2]


def warn_if_open(bounds: Array, subject: str) -> None:
    if np.isnan(bounds).any():
        warn(f"the search for a bound of {subject} broke down, and gave NaN")
    elif np.isinf(bounds).any():
        warn(f"the interval for {subject} has an open end: these data set no limit there")
