"""Whether the data plainly contradict a fit: the paths' shape, start and noise, its family and threshold.

Each limit is passed by chance in about two experiments in a thousand, or fewer, so that all together warn
of a right model in under one in a hundred. The benchmark's section `false_alarms` measures that.
"""

from collections.abc import Iterator
from copy import copy
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, log_ndtr, ndtr

from .._core.errors import DataError, NoMaximumError
from .._core.validation import Array
from .._reading.advice import offer
from .data import FAMILIES, Paths, life_family
from .likelihood import Likelihood, Parameters
from .quadrature import Bump, Prior, posterior_nodes
from .residuals import bends_and_starts, serial_correlation
from .solver import Model

PLAIN_GAIN = 5.0  # in log-likelihood; χ² on one degree of freedom passes twice this 0.16% of the time
PLAIN_MISFIT = 3.5  # Anderson and Darling's A²
IDLE = 0, 0.25  # an idle unit's slope is 0, or scatters about 0 by this share of a typical slope
_SCORES = np.linspace(-7, 7, 113)[:, None]
_WEIGHTS = np.exp(-(_SCORES[:, 0] ** 2) / 2) / np.exp(-(_SCORES**2) / 2).sum()

WANDERING = (
    "each residual foretells the next: the noise wanders, or the paths' shape is not quite right. Do not "
    "trust the intervals of the units' own lives, which are too narrow. The B10 life and other far quantiles "
    "may be biased; if the shape is right, the median life suffers least"
)


class Check(NamedTuple):
    name: str
    statistic: float
    limit: float
    subject: str  # several checks may speak of one fault
    complaint: str
    always_listed: bool = True  # the others would lengthen a table that programs rely on

    @property
    def passed(self) -> bool:
        return not self.statistic > self.limit


def run_checks(paths: Paths, model: Model, point: Array) -> list[Check]:
    with np.errstate(all="ignore"):
        p, (straight, rest) = model.likelihood.unpack(point), model.likelihood.straight(point)
        t, y = p.scales.straight_time(paths._t), p.scales.straight_measurement(paths._y)
        rows, units = (paths._index, t, y), straight.units
        shape = [
            Check(name, statistic, limit, "paths", (_curved if "bend" in name else _apart)(paths, model))
            for name, statistic, limit in bends_and_starts(*rows, units, p)
        ]
        checks = [*shape, *_family_checks(model, point), *_threshold_checks(model, point)]
        if units.n.max() > 2 and units.leverage.any():
            checks.append(
                Check("serial correlation", *serial_correlation(*rows, units), "paths", WANDERING, False)
            )
        if all(check.passed for check in shape):  # under a wrong shape, sound units can look idle
            checks += _idle_checks(paths, model, straight, rest)
    return checks


def complaints(checks: list[Check]) -> list[str]:
    """The first on each subject."""
    found: dict[str, str] = {}
    for check in checks:
        if not check.passed:
            found.setdefault(check.subject, check.complaint)
    return list(found.values())


def _apart(paths: Paths, model: Model) -> str:
    advice = (
        "the units start from different levels, but the model gives them one, so its lifetimes cannot be "
        "trusted. Where failure is a level, fit (measurement - start) / (level - start) with the threshold "
        "1; only where it is a change, fit measurement - start. Each unit's start is its reading at time 0"
    )
    if np.unique(paths._index[paths._t == 0]).size < len(paths):
        advice += "; without one, count its time from its first reading, and add that age to its life"
    if paths._t.min() > 0 and "time_power" not in model.names:
        advice += f". But if new units are all alike, the paths bend early: {offer('time_power', 'fit')}"
    return advice


def _curved(paths: Paths, model: Model) -> str:
    positive = paths._y.min() > 0 and (model.threshold is None or model.threshold > 0)
    powers = ("time_power", "measurement_power") if positive else ("time_power",)
    advice = " or ".join(offer(name, "fit") for name in powers if name not in model.names)
    remedy = f", and {advice}" if advice else "; no power suits them"
    fault = "the paths are curved in a way that the model is not, so its lifetimes cannot be trusted"
    return f"{fault}. See degradation.residual_plot{remedy}"


def _family_checks(model: Model, point: Array) -> Iterator[Check]:
    name, count = model.family.name, model.units.n.size
    rejected = f"the data reject the {name} family"
    # The exponential is no rival, as it cannot beat the Weibull.
    rivals = {
        family: Model(model.units, model.design, family, model.threshold, curves=model.curves)
        for family in FAMILIES
        if family != name and life_family(family).has_sigma
    }
    gains = {family: _gain(rival, rival.start(), model, point) for family, rival in rivals.items()}
    best, spare = max(gains, key=gains.__getitem__), count - len(model.design.names) - 1
    if spare > 0:
        limit = PLAIN_GAIN * count / spare  # few units exaggerate a likelihood ratio
        advice = _whether_to_fit(rivals[best]) if gains[best] > limit else ""
        complaint = f"{rejected}: the {best}'s log-likelihood is higher by {gains[best]:.1f}. {advice}"
        yield Check("rival family (gain)", gains[best], limit, "family", complaint)

    straight, rest = model.likelihood.straight(point)
    shares = np.sort(shares_failing_earlier(*straight.prior_and_bump(rest)))
    ranks = 2 * np.arange(count) + 1
    misfit = -count - ranks @ (np.log(shares) + np.log1p(-shares[::-1])) / count
    advice = "Look in degradation.probability_plot for groups or odd units; a covariate may explain them"
    yield Check("lifetimes (A²)", misfit, PLAIN_MISFIT, "family", f"{rejected}. {advice}")


def _whether_to_fit(rival: Model) -> str:
    try:
        rival.maximise()
    except (NoMaximumError, DataError):
        return "But that family has no maximum here, so look for the cause in the paths' shape or noise"
    return f"Fit family={rival.family.name!r}"


def _threshold_checks(model: Model, point: Array) -> Iterator[Check]:
    if model.threshold is not None and model.units.has_outcomes:
        free = Model(model.units, model.design, model.family.name, curves=model.curves)
        gain = _gain(free, model.likelihood.unpack(point), model, point)
        complaint = (
            f"`working` disagrees with the threshold {model.threshold:g}: the units do not fail at that "
            "level. Correct one of the two, or leave one out"
        )
        yield Check("free threshold (gain)", gain, PLAIN_GAIN, "threshold", complaint)


def _idle_checks(paths: Paths, model: Model, straight: Likelihood, rest: Array) -> Iterator[Check]:
    """Whether some units hardly degrade, and belong to no family that the others follow.

    They would widen a fit until it hid them, so they are judged by a fit without the slowest units.
    """
    prior, bump = straight.prior_and_bump(rest)
    pace = bump.centre / prior.rate
    cut = max(np.median(pace) / 2, np.quantile(pace, 0.75) / 4)  # the second holds if most are idle
    slow, count = (pace < cut) & ~straight.units.failed, pace.size
    kept = count - slow.sum()
    spare = kept - len(model.design.names) - 1
    if spare < 2 or not cut > 0:
        return
    idle, gain = slow, 0.0
    if slow.any():
        others = copy(model)
        others.likelihood = straight.subset(~slow)
        without = others.run(rest, tol=1e-2, max_iter=15).final
        prior, bump = straight.prior_and_bump(without)
        # Each unit's log-likelihood if it is idle, and if it is not, but for a term that the two share.
        spreads = np.hypot(np.outer(IDLE, prior.rate), bump.width)
        if_idle = np.logaddexp(*(np.log(bump.width / spreads / 2) - (bump.centre / spreads) ** 2 / 2))
        if_not = np.hstack([posterior_nodes(*one.prior_and_bump(without))[2] for one in straight.blocks()])
        idle = slow & (if_idle - if_not > np.log(10 * count))  # odds of ten to one, after allowing for choice
        if idle.any():
            gain = straight(without).value + (if_idle - if_not)[idle].sum() - straight(rest).value
    log_choices = gammaln(count + 1) - gammaln(idle.sum() + 1) - gammaln(count - idle.sum() + 1)
    named = ", ".join(map(str, paths._labels[idle][:10])) + (" and others" if idle.sum() > 10 else "")
    complaint = (
        f"these units hardly degrade, unlike the rest: {named}. They spread the fitted lifetimes, which "
        "shortens the B10 life. Check their records; if they are of another kind, leave them out"
    )
    yield Check("idle units (gain)", gain, PLAIN_GAIN * kept / spare + log_choices, "idle", complaint, False)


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
