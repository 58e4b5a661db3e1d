"""Whether the data plainly contradict a fit: straight lines, a common start, its family and threshold.

Each limit is passed by chance in about two experiments in a thousand, or fewer, so that all together warn
of a right model in under one in a hundred. The benchmark's section `false_alarms` measures that.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import fdtri, log_ndtr, ndtr, stdtrit

from .._core.validation import Array
from .data import FAMILIES, Paths, life_family
from .likelihood import Parameters
from .quadrature import Bump, Prior
from .solver import Model

PLAIN_GAIN = 5.0  # in log-likelihood; χ² on one degree of freedom passes twice this 0.16% of the time
PLAIN_MISFIT = 3.5  # Anderson and Darling's A²
PLAIN_RATIO = 2.0  # of variances; noise that wanders like a random walk gives about 1.5
_SCORES = np.linspace(-7, 7, 113)[:, None]
_WEIGHTS = np.exp(-(_SCORES[:, 0] ** 2) / 2) / np.exp(-(_SCORES**2) / 2).sum()


class Check(NamedTuple):
    name: str
    statistic: float
    limit: float
    subject: str  # several checks may speak of one fault
    complaint: str

    @property
    def passed(self) -> bool:
        return not self.statistic > self.limit


def run_checks(paths: Paths, model: Model, point: Array) -> list[Check]:
    with np.errstate(all="ignore"):
        return [
            *_path_checks(paths, model.likelihood.unpack(point)),
            *_family_checks(model, point),
            *_threshold_checks(model, point),
        ]


def complaints(checks: list[Check]) -> list[str]:
    """The first on each subject."""
    found: dict[str, str] = {}
    for check in checks:
        if not check.passed:
            found.setdefault(check.subject, check.complaint)
    return list(found.values())


def _path_checks(paths: Paths, p: Parameters) -> Iterator[Check]:
    """Least squares within each unit, which holds whatever the lifetimes' family."""
    index, units = paths._index, paths._summary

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
    linear = of_length_one(centred(paths._t / units.last[index]))
    quadratic = of_length_one(without(centred(linear**2), linear))
    residuals = without(centred(paths._y), linear)
    bends = total(residuals * quadratic)[total(quadratic**2) > 0.5]
    lines = float(residuals @ residuals), index.size - len(paths) - round(np.sum(linear**2))
    curves = lines[0] - float(bends @ bends), lines[1] - bends.size
    curved = (
        "the paths are curved, but the model takes them to be straight, so its lifetimes cannot be trusted. "
        "See degradation.residual_plot, and transform the measurement or the time, perhaps by a logarithm"
    )
    if bends.size > 1:  # a t test across the units, which noise that wanders within a unit does not mislead
        # A unit taken off test at its first reading past the threshold ends on a high note, which looks
        # like a bend: by simulation, of about 2σ²/|β1|, and less than σ.
        stopped_early = np.mean(units.last < units.last.max())
        stopping_bias = p.sigma * min(3 * p.sigma / abs(p.beta1), 1) * stopped_early
        t = max(abs(bends.mean()) - stopping_bias, 0) / bends.std(ddof=1) * np.sqrt(bends.size)
        yield Check("common bend (t)", t, stdtrit(bends.size - 1, 0.999), "paths", curved)
    if bends.size and curves[1]:
        yield Check("own bends (variance ratio)", *_variance_ratio(*lines, *curves), "paths", curved)
    if lines[1] and np.count_nonzero(units.leverage) > 1:
        beta0 = np.average(units.intercept, weights=units.leverage)
        shared = units.squares(beta0).sum(), index.size - len(paths) - 1
        apart = (
            "the units start from different levels, but the model gives them one, so its lifetimes cannot "
            "be trusted. Fit each unit's change from its own start, with the threshold as a change too"
        )
        yield Check("own starts (variance ratio)", *_variance_ratio(*shared, *lines), "paths", apart)


def _variance_ratio(squares: float, freedom: int, fewer_squares: float, less: int) -> tuple[float, float]:
    """A model's residual variance over a larger model's, and the limit: significant by F, and large too."""
    by_chance = (less + (freedom - less) * fdtri(freedom - less, less, 0.9995)) / freedom
    return squares / freedom / (max(fewer_squares, 0) / np.float64(less)), max(by_chance, PLAIN_RATIO)


def _family_checks(model: Model, point: Array) -> Iterator[Check]:
    name, count = model.family.name, model.units.n.size
    rejected = f"the data reject the {name} family"
    gains = {}
    for family in FAMILIES:
        if family != name and life_family(family).has_sigma:  # the exponential cannot beat the Weibull
            rival = Model(model.units, model.design, family, model.threshold)
            gains[family] = _gain(rival, rival.start(), model, point)
    best, spare = max(gains, key=gains.__getitem__), count - len(model.design.names) - 1
    if spare > 0:
        advice = f"the {best}'s log-likelihood is higher by {gains[best]:.1f}. Fit family={best!r}"
        limit = PLAIN_GAIN * count / spare  # few units exaggerate a likelihood ratio
        yield Check("rival family (gain)", gains[best], limit, "family", f"{rejected}: {advice}")

    shares = np.sort(shares_failing_earlier(*model.likelihood.prior_and_bump(point)))
    ranks = 2 * np.arange(count) + 1
    misfit = -count - ranks @ (np.log(shares) + np.log1p(-shares[::-1])) / count
    advice = "Look in degradation.probability_plot for groups or odd units; a covariate may explain them"
    yield Check("lifetimes (A²)", misfit, PLAIN_MISFIT, "family", f"{rejected}. {advice}")


def _threshold_checks(model: Model, point: Array) -> Iterator[Check]:
    if model.threshold is not None and model.units.has_outcomes:
        free = Model(model.units, model.design, model.family.name)
        gain = _gain(free, model.likelihood.unpack(point), model, point)
        complaint = (
            f"`working` disagrees with the threshold {model.threshold:g}: the units do not fail at that "
            "level. Correct one of the two, or leave one out"
        )
        yield Check("free threshold (gain)", gain, PLAIN_GAIN, "threshold", complaint)


def _gain(rival: Model, start: Parameters, model: Model, point: Array) -> float:
    """The rival need not reach a maximum: any point of its own that is higher speaks against the model."""
    rival, first = rival.locate(start)
    reached = rival.run(first, tol=1e-3, max_iter=30).final
    return float(np.nan_to_num(rival.likelihood(reached).value - model.likelihood(point).value, nan=-np.inf))


def shares_failing_earlier(prior: Prior, bump: Bump) -> Array:
    """For each unit, the chance that a like unit's measured line is steeper. Uniform if the model is right.

    The measured slope is the true one plus noise. The sum runs over whichever of the two is narrower.
    """
    family = prior.family
    with np.errstate(all="ignore"):
        true = np.maximum(bump.centre + bump.width * _SCORES, 1e-300)
        over_noise = -np.expm1(family.precise_log_survival(np.minimum(prior.z(true), 600)))
        u = prior.rate * np.exp(-prior.sigma * family.inverse_log_survival(log_ndtr(_SCORES)))
        over_lives = ndtr((u - bump.centre) / bump.width)
    precise = bump.width < prior.sigma * np.maximum(bump.centre, prior.rate)
    return np.clip(_WEIGHTS @ np.where(precise, over_noise, over_lives), 1e-12, 1 - 1e-12)
