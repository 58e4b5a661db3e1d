"""The sources' methods: which applies to which data, and how each file of `algorithms` is fed and guarded."""

from functools import partial

import numpy as np

from .._core.driver import Run, Step, drive, require_affordable
from .._core.errors import Diverged
from .._core.families import EXPONENTIAL, LOGNORMAL, WEIBULL
from .._core.linear import total
from .._core.validation import Array, Seed, check_choice, check_count
from ..algorithms import censored_em, exponential_em, ils, newton, truncated_em, weibull_newton
from . import hidden
from .likelihood import Likelihood
from .sample import Sample
from .starts import relative_to, with_best_scale


def require_applicable(likelihood: Likelihood, method: str) -> None:
    """Refuse a method whose source's derivation does not cover this family and these data."""
    sample = likelihood.sample
    family = likelihood.family
    exponential, weibull, lognormal = family is EXPONENTIAL, family is WEIBULL, family is LOGNORMAL
    single = len(sample.x) == 1  # no covariates
    right = sample.only_right_censored
    untruncated = not sample.is_truncated
    applies = {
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
    check_choice("method", method, applies)
    if not applies[method]:
        raise ValueError(
            f"method {method!r} does not apply to the {family.name} family with these data and covariates; "
            f"these do: {', '.join(name for name in applies if applies[name])}"
        )


def step_of(likelihood: Likelihood, method: str) -> Step:
    """For any method but the default and Monte Carlo EM."""
    sample = likelihood.sample
    if likelihood.family is EXPONENTIAL:
        if method == "closed-form":
            return partial(with_best_scale, likelihood)
        bulbs = _bulbs(sample)
        return lambda log_mean: -np.log([exponential_em.em_step(np.exp(-log_mean[0]), bulbs)])

    def step(theta: Array) -> Array:
        _require_sane_sigma(theta[-1])
        x, y, count = sample.fleet.exits
        match method, likelihood.family.name:
            case "ils", _:
                return ils.ils_step(theta, x, y, sample.fleet.censored, count)
            case "em", _ if sample.only_right_censored:
                return censored_em.em_step(theta, x, y, sample.fleet.censored, count)
            case "em", _:
                mean, variance = _interval_moments(sample, theta)
                beta, sigma = likelihood.split(theta)
                return censored_em.m_step(beta @ x + sigma * mean, sigma**2 * variance, x, count)
            case "em-taylor", _:
                return truncated_em.em1_m_step(theta, *_totals(sample, theta), sample.fleet)
            case "em-gradient", "lognormal":
                return truncated_em.em2_m_step(theta, *_totals(sample, theta), sample.fleet)
            case "em-gradient", "weibull":
                return _weibull_em_step(sample, theta)
            case "plain-newton", "lognormal":
                _, g, G = likelihood.in_sigma(theta)
                return newton.newton_step(theta, g, G)
        return _shape_step(likelihood, theta, method)

    return step


def _require_sane_sigma(sigma: float) -> None:
    if not sigma > 0:
        raise Diverged("sigma is not positive")
    if sigma > 1e6:
        raise Diverged("sigma has run past a million")


def _interval_moments(sample: Sample, theta: Array) -> Array:
    return np.hstack([hidden.normal_moments(block, theta) for block in sample.blocks()])


def _totals(sample: Sample, theta: Array) -> tuple[Array, float]:
    """The lognormal's E-step: e1 and e2."""
    if sample.only_right_censored:
        return truncated_em.e_step(theta, sample.fleet)
    mean, variance = _interval_moments(sample, theta)
    return sample.x @ (sample.weight * mean), sample.weight @ (mean**2 + variance)


def _weibull_em_step(sample: Sample, theta: Array) -> Array:
    parts = []
    for block in sample.blocks():
        if block.only_right_censored:
            lives = truncated_em.weibull_e_step(theta, block.fleet)
        else:
            lives = hidden.weighted_lives(WEIBULL, block, theta)
        parts.append(truncated_em.q_derivatives(theta, lives, block.entered))
    return truncated_em.weibull_m_step(theta, total(parts))


def _shape_step(likelihood: Likelihood, theta: Array, method: str) -> Array:
    step = weibull_newton.profile_step if method == "profile-newton" else weibull_newton.shiu_step
    fleet = relative_to(theta[:1], likelihood.sample.fleet)  # so that no power of an age overflows
    kappa = step(1 / theta[1], fleet)
    new = np.array([theta[0], 1 / kappa])
    return with_best_scale(likelihood, new) if kappa > 0 else new


def _bulbs(sample: Sample) -> exponential_em.Bulbs:
    """Each unit is known to live from its entry to its lower bound. The rest lies within its window."""
    known = sample.weight @ (sample.lower - sample.entry)
    lengths, window = np.unique(sample.upper - sample.lower, return_inverse=True)
    counts = np.bincount(window, sample.weight)
    return exponential_em.Bulbs(sample.size, known, m=counts[lengths > 0], c=lengths[lengths > 0])


def run_mcem(
    sample: Sample, log_mean: float, draws: int, seed: Seed, tol: float, max_iter: int, repaired: bool
) -> Run:
    """The trace has the log of the mean life, the draws for the next step, and the error of this one."""
    check_count("draws", draws, 2)
    bulbs = _bulbs(sample)
    rng = np.random.default_rng(seed)
    kernel = exponential_em.growing_step if repaired else exponential_em.mcem_step

    def step(state: exponential_em.State) -> exponential_em.State:
        require_affordable(state.size * bulbs.c.size)
        return kernel(state, bulbs, rng)

    def stop(old: exponential_em.State, new: exponential_em.State) -> bool:
        return exponential_em.settled(old, new, tol) if repaired else exponential_em.change(old, new) < tol

    def as_row(state: exponential_em.State) -> Array:
        return np.array([-np.log(state.rate), state.size, state.error])

    rule = (
        f"change plus three Monte Carlo errors under {tol:g}" if repaired else f"no change of {tol:g} or more"
    )
    return drive(step, exponential_em.State(np.exp(-log_mean), draws), stop, rule, max_iter, as_row)
