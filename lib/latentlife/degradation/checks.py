"""Whether the data plainly contradict a fit: the paths' shape, start and noise, its family and threshold.

Each limit is passed by chance in about two experiments in a thousand, or fewer, so that all together warn
of a right model in under one in a hundred. The benchmark's section `false_alarms` measures that.
"""

from collections.abc import Iterator
from copy import copy
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, log_ndtr, ndtr

from .._core.errors import DataError, NoMaximumError
from .._core.validation import Array
from ..algorithms.bump import Bump
from .complaints import apart, curved
from .data import FAMILIES, Paths, life_family
from .likelihood import Likelihood, Parameters
from .quadrature import Prior, posterior_nodes
from .residuals import bends_and_starts, serial_correlation
from .solver import Model

PLAIN_GAIN = 5.0  # in log-likelihood; χ² on one degree of freedom passes twice this 0.16% of the time
PLAIN_MISFIT = 3.5  # Anderson and Darling's A²
IDLE = 0, 0.25  # an idle unit's slope is 0, or scatters about 0 by this share of a typical slope
_SCORES = np.linspace(-7, 7, 113)[:, None]
_WEIGHTS = np.exp(-(_SCORES[:, 0] ** 2) / 2) / np.exp(-(_SCORES**2) / 2).sum()

WANDERING = (
    "each residual foretells the next: the noise wanders, or the paths' shape is not quite right. The "
    "intervals of the units' own lives can then be several times too narrow. The B10 life and other far "
    "quantiles may be biased; if the shape is right, the median life suffers least"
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
        p = model.likelihood.unpack(point)
        straight, _ = model.likelihood.straight(point)
        units = straight.units
        rows = p.scales.rows(paths)

        shape = []
        explain_bend = cache(lambda: curved(paths, model, p))  # two checks share it, and it fits powers
        for name, statistic, limit in bends_and_starts(*rows, units, p):
            complaint = ""
            if statistic > limit:
                complaint = explain_bend() if "bend" in name else apart(paths, model, p)
            shape.append(Check(name, statistic, limit, "paths", complaint))

        checks = [*shape, *_family_checks(model, point), *_threshold_checks(model, point)]
        if units.n.max() > 2 and units.leverage.any():
            correlation, limit = serial_correlation(*rows, units)
            checks.append(Check("serial correlation", correlation, limit, "paths", WANDERING, False))
        if all(check.passed for check in shape):  # under a wrong shape, sound units can look idle
            checks += _idle_checks(paths, model, point)
    return checks


def complaints(checks: list[Check]) -> list[str]:
    """The first on each subject."""
    found: dict[str, str] = {}
    for check in checks:
        if not check.passed:
            found.setdefault(check.subject, check.complaint)
    return list(found.values())


def _family_checks(model: Model, point: Array) -> Iterator[Check]:
    rejected = f"the data reject the {model.family.name} family"
    # The exponential is no rival, as it cannot beat the Weibull.
    rivals = [
        Model(model.units, model.design, family, model.threshold, curves=model.curves)
        for family in FAMILIES
        if family != model.family.name and life_family(family).has_sigma
    ]
    best = max((_challenge(rival, rival.start(), model, point) for rival in rivals), key=lambda one: one.gain)
    count = model.units.n.size
    spare = count - len(model.design.names) - 1
    if spare > 0:
        limit = PLAIN_GAIN * count / spare  # few units exaggerate a likelihood ratio
        factor = _b10_life(best.model, best.p) / _b10_life(model, model.likelihood.unpack(point))
        advice = _whether_to_fit(best.model) if best.gain > limit else ""
        complaint = (
            f"{rejected}: the {best.model.family.name}'s log-likelihood is higher by {best.gain:.1f}, and "
            f"its B10 life is about {factor:.2f} times as long. {advice}"
        )
        yield Check("rival family (gain)", best.gain, limit, "family", complaint)

    straight, rest = model.likelihood.straight(point)
    misfit = _anderson_darling(shares_failing_earlier(*straight.prior_and_bump(rest)))
    advice = "Look in degradation.probability_plot for groups or odd units; a covariate may explain them"
    yield Check("lifetimes (A²)", misfit, PLAIN_MISFIT, "family", f"{rejected}. {advice}")


def _anderson_darling(shares: Array) -> float:
    """A², the distance of a sample from the uniform distribution (Anderson and Darling 1954)."""
    ordered = np.sort(shares)
    ranks = 2 * np.arange(shares.size) + 1
    return -shares.size - ranks @ (np.log(ordered) + np.log1p(-ordered[::-1])) / shares.size


def _whether_to_fit(rival: Model) -> str:
    try:
        rival.maximise()
    except (NoMaximumError, DataError):
        return "But that family has no maximum here, so look for the cause in the paths' shape or noise"
    return f"Fit family={rival.family.name!r}"


def _threshold_checks(model: Model, point: Array) -> Iterator[Check]:
    if model.threshold is not None and model.units.has_outcomes:
        free = Model(model.units, model.design, model.family.name, curves=model.curves)
        gain, _, p = _challenge(free, model.likelihood.unpack(point), model, point)
        complaint = (
            f"`working` disagrees with the threshold {model.threshold:g}: it puts failure at about "
            f"{p.scales.measurement(p.beta0 + p.beta1):.3g}. Correct one of the two, or leave one out"
        )
        yield Check("free threshold (gain)", gain, PLAIN_GAIN, "threshold", complaint)


def _idle_checks(paths: Paths, model: Model, point: Array) -> Iterator[Check]:
    """Whether some units hardly degrade, and belong to no family that the others follow.

    They would widen a fit until it hid them, so they are judged by a fit without the slowest units.
    """
    straight, rest = model.likelihood.straight(point)
    prior, bump = straight.prior_and_bump(rest)
    pace = bump.centre / prior.rate  # each unit's slope, as a multiple of a typical one
    cut = max(np.median(pace) / 2, np.quantile(pace, 0.75) / 4)  # the second holds if most are idle
    slow = (pace < cut) & ~straight.units.failed
    count = pace.size
    kept = count - slow.sum()
    spare = kept - len(model.design.names) - 1
    if spare < 2 or not cut > 0:
        return

    idle = slow
    gain = 0.0
    without = rest
    if slow.any():
        others = copy(model)
        others.likelihood = straight.subset(~slow)
        without = others.run(rest, tol=1e-2, max_iter=15).final
        evidence = _log_odds_of_idleness(straight, without)
        idle = slow & (evidence > np.log(10 * count))  # odds of ten to one, after allowing for the choice
        if idle.any():
            gain = straight(without).value + evidence[idle].sum() - straight(rest).value

    # The idle units were picked from the data, so the limit grows with the number of ways to pick them.
    log_ways = gammaln(count + 1) - gammaln(idle.sum() + 1) - gammaln(count - idle.sum() + 1)
    limit = PLAIN_GAIN * kept / spare + log_ways
    p = model.likelihood.unpack(point)
    factor = _b10_life(model, straight.unpack(without)._replace(scales=p.scales)) / _b10_life(model, p)
    named = ", ".join(map(str, paths._labels[idle][:10])) + (" and others" if idle.sum() > 10 else "")
    complaint = (
        f"these units hardly degrade, unlike the rest: {named}. They spread the fitted lifetimes; without "
        f"them the B10 life is about {factor:.2f} times as long. Check their records; if they are of another "
        "kind, leave them out"
    )
    yield Check("idle units (gain)", gain, limit, "idle", complaint, always_listed=False)


def _log_odds_of_idleness(likelihood: Likelihood, point: Array) -> Array:
    """For each unit, its log-likelihood if it is idle, less that if it belongs to the fitted family."""
    prior, bump = likelihood.prior_and_bump(point)
    # An idle unit's measured u = 1/T is normal about 0, with either of two spreads. They are equally likely.
    spreads = np.hypot(np.outer(IDLE, prior.rate), bump.width)
    log_densities = np.log(bump.width / spreads) - (bump.centre / spreads) ** 2 / 2
    if_idle = np.logaddexp(*log_densities) - np.log(2)
    integrals = [posterior_nodes(*block.prior_and_bump(point))[2] for block in likelihood.blocks()]
    return if_idle - np.hstack(integrals)


class Challenge(NamedTuple):
    """How far a rival model got."""

    gain: float  # in log-likelihood, over the fit that is being checked
    model: Model
    p: Parameters


def _challenge(rival: Model, start: Parameters, model: Model, point: Array) -> Challenge:
    """The rival need not reach a maximum: any point of its own that is higher speaks against the model."""
    rival, first = rival.locate(start)
    reached = rival.run(first, tol=1e-3, max_iter=30).final
    gain = rival.likelihood(reached).value - model.likelihood(point).value
    return Challenge(float(np.nan_to_num(gain, nan=-np.inf)), rival, rival.likelihood.unpack(reached))


def _b10_life(model: Model, straight: Parameters) -> float:
    """Of the average unit."""
    p = straight.as_reported()
    (z,) = model.family.inverse_log_survival(np.log([0.9]))
    return np.exp(p.life_sigma * z - p.log_rate @ model.design.matrix.mean(axis=1))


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
