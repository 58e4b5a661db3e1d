"""Which algorithm applies to which data, and how each is started and stopped."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._core.ascent import AT_THE_TOP
from ..._core.driver import Step, Stop
from ..._core.families import EXPONENTIAL, LOGNORMAL, WEIBULL
from ..._core.validation import Array, Seed, check_choice
from ..likelihood import Likelihood
from . import em, exponential, newton
from .starts import balanced, moment_start


class Plan(NamedTuple):
    step: Step
    start: Callable[[Likelihood], Array]
    stop: Stop | None = None  # None: no reported parameter changes by `tol`
    rule: str = ""  # `stop` in words
    extras: tuple[str, ...] = ()  # names of what the state holds after the parameters
    shape_alone: bool = False  # the scale follows from the shape, at the start too


DEFAULT_TOL = {"mcem": 1e-5, "mcem-repaired": 1e-3}


def _applies(likelihood: Likelihood) -> dict[str, bool]:
    """Every method, and whether its source's derivation covers this family and these data."""
    sample, family = likelihood.sample, likelihood.family
    single, right = len(sample.x) == 1, sample.only_right_censored
    untruncated = not sample.entered.weight.size
    exponential, weibull, lognormal = family is EXPONENTIAL, family is WEIBULL, family is LOGNORMAL
    return {
        "newton": True,
        "closed-form": exponential and single and right,
        "em": (exponential and single) or (lognormal and untruncated),
        "mcem": exponential and single,
        "mcem-repaired": exponential and single,
        "ils": lognormal and right and untruncated and sample.size > len(sample.x),
        "em-taylor": lognormal and single,
        "em-gradient": lognormal or weibull,
        "plain-newton": lognormal or (weibull and single and right),
        "profile-newton": weibull and single and right,
    }


def plan(likelihood: Likelihood, method: str, tol: float, seed: Seed) -> Plan:
    if method == "newton":
        step, stop = newton.safe_newton(likelihood, tol)
        return Plan(step, newton.safe_start, stop, AT_THE_TOP)
    family, sample, applies = likelihood.family, likelihood.sample, _applies(likelihood)
    check_choice("method", method, applies)
    if not applies[method]:
        raise ValueError(
            f"method {method!r} does not apply to the {family.name} family with these data and covariates; "
            f"these do: {', '.join(name for name in applies if applies[name])}"
        )
    if method == "closed-form":
        return Plan(partial(balanced, likelihood), exponential.naive_start, lambda *_: True, "closed form")
    if method == "em" and family is EXPONENTIAL:
        return Plan(exponential.exponential_em(sample), exponential.naive_start)
    if method.startswith("mcem"):
        step = exponential.exponential_mcem(sample, np.random.default_rng(seed), grow=method != "mcem")
        fixed = Plan(step, exponential.naive_start, extras=("draws", "mc_error"))
        rule = f"change plus three Monte Carlo errors under {tol:g}"
        stop = exponential.change_and_error_under(tol)
        return fixed if method == "mcem" else fixed._replace(stop=stop, rule=rule)
    if method.endswith("-newton") and family is WEIBULL:
        return Plan(
            partial(newton.weibull_shape_step, likelihood, profile=method == "profile-newton"),
            moment_start,
            lambda old, new: abs(1 / new[1] - 1 / old[1]) < tol,
            f"the shape changed by under {tol:g}",
            shape_alone=True,
        )
    steps = {
        "em": em.normal_em_step,
        "ils": em.ils_step,
        "em-taylor": em.taylor_step,
        "em-gradient": em.gradient_step,
        "plain-newton": newton.plain_newton_step,
    }
    return Plan(partial(steps[method], likelihood), moment_start)
