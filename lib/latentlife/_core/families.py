"""The distributions of ε in log T = x'β + σε, each as a few functions of z = (log t - x'β) / σ."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from math import log, pi, sqrt

import numpy as np
from scipy import special

from .validation import Array, check_choice

ROOT_TWO_PI = sqrt(2 * pi)
LOG_ROOT_TWO_PI = log(ROOT_TWO_PI)

# Chapter 04's ψ: a function of z that returns its value, its slope and its bend.
Curve = Callable[[Array], tuple[Array, Array, Array]]


@dataclass(frozen=True)
class Family:
    name: str
    log_density: Curve
    log_survival: Curve
    log_cdf: Curve
    inverse_log_survival: Callable[[Array], Array]
    log_mean: Callable[[float], float]  # log E[exp(σε)], given σ
    mean: float
    sd: float
    has_sigma: bool = True
    has_shape: bool = False  # whether 1/σ is reported, as the shape
    customary_scale: tuple[str, int] = ("median", 1)  # the name of exp(μ) to this power
    heavy_tail: bool = False  # ε's hazard levels off at 1, so T has a mean only if σ < 1

    def __reduce__(self) -> tuple[Callable[[str], "Family"], tuple[str]]:
        return family_named, (self.name,)  # pickled by name, as functions such as these cannot be

    def includes(self, other: "Family") -> bool:
        """Whether the other is this family, or this with σ fixed."""
        return other is self or (other.log_density is self.log_density and not other.has_sigma)

    def precise_log_survival(self, z: Array) -> Array:
        """log S(z) to full relative precision, also where S is within rounding of 1."""
        with np.errstate(all="ignore"):
            return np.where(z < -1, np.log1p(-np.exp(self.log_cdf(z)[0])), self.log_survival(z)[0])


def normal_hazard(z: Array) -> Array:
    """φ(z) / (1 - Φ(z)). The scaled erfc cancels the two vanishing exponentials exactly."""
    return sqrt(2 / pi) / special.erfcx(z / sqrt(2))


def _normal_log_density(z: Array) -> tuple[Array, Array, Array]:
    return -0.5 * z * z - LOG_ROOT_TWO_PI, -z, np.full(z.shape, -1.0)


def _normal_log_survival(z: Array) -> tuple[Array, Array, Array]:
    survival = special.ndtr(-z)
    if (survival < 1e-100).any():  # near underflow: take the slower route, which is safe from it
        hazard = normal_hazard(z)
        # Far out, hazard - z would be all rounding. Laplace's continued fraction gives it directly.
        far = np.maximum(z, 50)
        excess = np.where(z > 50, 1 / (far + 2 / (far + 3 / (far + 4 / (far + 5 / far)))), hazard - z)
        return special.log_ndtr(-z), -hazard, -hazard * excess
    slope = np.exp(-0.5 * z * z) / (-ROOT_TWO_PI * survival)
    return np.log(survival), slope, -slope * (z + slope)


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


def _logistic_log_survival(z: Array) -> tuple[Array, Array, Array]:
    failed = special.expit(z)
    return special.log_expit(-z), -failed, -failed * special.expit(-z)


def _logistic_log_density(z: Array) -> tuple[Array, Array, Array]:
    value, slope, curvature = _logistic_log_survival(z)  # the density is S(z)·F(z) = S(z)²·exp(z)
    return 2 * value + z, 2 * slope + 1, 2 * curvature


def _mirrored(log_survival: Curve, z: Array) -> tuple[Array, Array, Array]:
    """The log distribution function of a symmetric ε."""
    value, slope, curvature = log_survival(-z)
    return value, -slope, curvature


WEIBULL = Family(
    "weibull",
    _extreme_log_density,
    _extreme_log_survival,
    _extreme_log_cdf,
    lambda log_survival: np.log(-log_survival),
    log_mean=lambda sigma: special.gammaln(1 + sigma),
    mean=-np.euler_gamma,
    sd=np.pi / np.sqrt(6),
    has_shape=True,
    customary_scale=("scale", 1),
)
LOGNORMAL = Family(
    "lognormal",
    _normal_log_density,
    _normal_log_survival,
    partial(_mirrored, _normal_log_survival),
    lambda log_survival: -special.ndtri_exp(log_survival),
    log_mean=lambda sigma: sigma**2 / 2,
    mean=0.0,
    sd=1.0,
)
LOGLOGISTIC = Family(
    "loglogistic",
    _logistic_log_density,
    _logistic_log_survival,
    partial(_mirrored, _logistic_log_survival),
    lambda log_survival: np.log(-np.expm1(log_survival)) - log_survival,
    log_mean=lambda sigma: -np.log(np.sinc(sigma)) if sigma < 1 else np.inf,  # πσ / sin(πσ)
    mean=0.0,
    sd=np.pi / np.sqrt(3),
    has_shape=True,
    heavy_tail=True,
)
EXPONENTIAL = replace(
    WEIBULL, name="exponential", has_sigma=False, has_shape=False, customary_scale=("rate", -1)
)
FAMILIES = {family.name: family for family in (EXPONENTIAL, WEIBULL, LOGNORMAL, LOGLOGISTIC)}
USUAL_FAMILIES = ("exponential", "weibull", "lognormal")  # those compared unless others are named


def family_named(name: str) -> Family:
    check_choice("family", name, FAMILIES)
    return FAMILIES[name]
