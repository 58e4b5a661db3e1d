"""The distributions of ε in log T = x'β + σε, each as a few functions of z = (log t - x'β) / σ."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import log, pi, sqrt

import numpy as np
from scipy import special

from .validation import Array, check_choice

ROOT_TWO_PI = sqrt(2 * pi)
LOG_ROOT_TWO_PI = log(ROOT_TWO_PI)
_MINUS_ONE = np.array(-1.0)

# A function of z that returns its value and its first two derivatives.
Curve = Callable[[Array], tuple[Array, Array, Array]]


@dataclass(frozen=True)
class Family:
    name: str
    log_density: Curve
    log_survival: Curve
    log_cdf: Curve
    inverse_log_survival: Callable[[Array], Array]
    mean: float
    sd: float
    has_sigma: bool = True

    def precise_log_survival(self, z: Array) -> Array:
        """log S(z) to full relative precision, also where S is within rounding of 1."""
        with np.errstate(all="ignore"):
            return np.where(z < -1, np.log1p(-np.exp(self.log_cdf(z)[0])), self.log_survival(z)[0])


def normal_hazard(z: Array) -> Array:
    """φ(z) / (1 - Φ(z)). The scaled erfc cancels the two vanishing exponentials exactly."""
    return 0.7978845608028654 / special.erfcx(z * 0.7071067811865476)  # √(2/π), 1/√2


def _normal_log_density(z: Array) -> tuple[Array, Array, Array]:
    return -0.5 * z * z - LOG_ROOT_TWO_PI, -z, _MINUS_ONE


def _normal_log_survival(z: Array) -> tuple[Array, Array, Array]:
    survival = special.ndtr(-z)
    if np.count_nonzero(survival < 1e-100):  # near underflow: take the slower route, which is safe from it
        hazard = normal_hazard(z)
        return special.log_ndtr(-z), -hazard, hazard * (z - hazard)
    slope = np.exp(-0.5 * z * z) / (-ROOT_TWO_PI * survival)
    return np.log(survival), slope, -slope * (z + slope)


def _normal_log_cdf(z: Array) -> tuple[Array, Array, Array]:
    value, slope, curvature = _normal_log_survival(-z)
    return value, -slope, curvature


def _extreme_log_density(z: Array) -> tuple[Array, Array, Array]:
    minus_exp = -np.exp(z)
    return z + minus_exp, 1 + minus_exp, minus_exp


def _extreme_log_survival(z: Array) -> tuple[Array, Array, Array]:
    minus_exp = -np.exp(z)
    return minus_exp, minus_exp, minus_exp


def _extreme_log_cdf(z: Array) -> tuple[Array, Array, Array]:
    z = np.minimum(z, 6.0)  # the distribution function is 1 to 175 digits from here up
    exp = np.exp(z)
    slope = 1 / special.exprel(exp)
    return z + np.log(special.exprel(-exp)), slope, slope * (1 - exp - slope)


WEIBULL = Family(
    "weibull",
    _extreme_log_density,
    _extreme_log_survival,
    _extreme_log_cdf,
    lambda log_survival: np.log(-log_survival),
    mean=-np.euler_gamma,
    sd=np.pi / np.sqrt(6),
)
LOGNORMAL = Family(
    "lognormal",
    _normal_log_density,
    _normal_log_survival,
    _normal_log_cdf,
    lambda log_survival: -special.ndtri_exp(log_survival),
    mean=0.0,
    sd=1.0,
)
EXPONENTIAL = replace(WEIBULL, name="exponential", has_sigma=False)
FAMILIES = {family.name: family for family in (EXPONENTIAL, WEIBULL, LOGNORMAL)}


def family_named(name: str) -> Family:
    check_choice("family", name, FAMILIES)
    return FAMILIES[name]
