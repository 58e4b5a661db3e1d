"""Whether the sampler's priors contradict the data or outweigh them, and priors that would do neither.

The default priors are vague only for data of order 1; in other units they can overrule the data. The
posterior cannot show this, as it may simply follow the prior.
"""

import numpy as np
from scipy.special import gammainc, ndtr

from .._core import intervals
from .algorithms.gibbs import Priors
from .estimates import DegradationFit
from .likelihood import Parameters

ROUGH = 0.4  # the error of a guess, on the log scale: a factor of 1.5
RARE = 1e-4  # a prior that puts less than this beyond the estimate is in conflict with it
STRONG = 0.5  # a prior that pulls the estimate by this many standard errors is not vague
_SCORES = np.linspace(-6, 6, 241)

Estimates = dict[str, tuple[float, float]]  # each with its error, which for a scale is that of its logarithm


def complaint_about(priors: Priors | None, guess: Parameters, best: DegradationFit | None) -> str:
    """Priors that the user chose may be strong. The defaults, given as None, may not."""
    found, names = _estimates(guess, best), []
    for name, (estimate, error) in found.items():
        tail, pull = _tail_and_pull(priors or Priors(), name, estimate, error)
        if tail < RARE or (priors is None and best and pull > STRONG):
            names.append(name.replace("precision", "sigma2"))
    if not names:
        return ""
    size = {name: abs(estimate) for name, (estimate, _) in found.items()}
    wide = {"alpha_scale": size["alpha"], "beta0_variance": (size["beta0"] + size["beta1"]) ** 2}
    wide |= {"beta1_variance": size["beta1"] ** 2, "precision_scale": size["precision"]}
    if "alpha1" in found:
        wide["alpha1_variance"] = np.hypot(*found["alpha1"]) ** 2
    offered = ", ".join(f"{name}={100 * value:.0e}" for name, value in wide.items())
    return (
        f"the data conflict with the prior of {' and '.join(names)}; do not trust the posterior unless you "
        f"mean that prior. For vague ones on the data's scale, give priors=degradation.Priors({offered})"
    )


def _estimates(guess: Parameters, best: DegradationFit | None) -> Estimates:
    """Without a maximum, the rough guess stands in."""
    p, errors = guess, {"alpha": ROUGH, "beta0": guess.sigma, "beta1": ROUGH, "precision": ROUGH}
    if best:
        p, se, around = best._near.at(best._centre), best.se, (best._centre, best._step_covariance)
        errors |= {"beta0": se["beta0"], "precision": 2 * se["sigma"] / p.sigma}
        if not best._flat:
            at_mean = best._life(np.eye(p.log_rate.size)[0]).quantile(0.5)
            errors |= {
                "alpha": intervals.standard_error(at_mean, *around),
                "beta1": se["beta1"] / abs(p.beta1),
            }
        elif np.isfinite(width := np.ptp(best._ridge_ends(0.95))):
            errors["beta1"] = width / 4
    values = {"alpha": np.exp(p.log_rate[0]), "beta0": p.beta0, "beta1": p.beta1, "precision": p.sigma**-2}
    found = {name: (values[name], errors[name]) for name in values}
    if best and best.covariate:
        found["alpha1"] = best.params["alpha1"], best.se["alpha1"]
    return found


def _tail_and_pull(priors: Priors, name: str, estimate: float, error: float) -> tuple[float, float]:
    """The prior's mass beyond the estimate, allowing for its error; and its pull, in standard errors."""
    is_scale = name not in ("beta0", "alpha1")
    plausible = estimate * np.exp(error * _SCORES) if is_scale else estimate + error * _SCORES
    weights = np.exp(-(_SCORES**2) / 2)
    if name in ("alpha", "precision"):
        shape, scale = getattr(priors, f"{name}_shape"), getattr(priors, f"{name}_scale")
        below = np.average(gammainc(shape, plausible / scale), weights=weights)
        tail = min(below if shape > 1 else 1, 1 - below)  # a shape of 1 or less does not push away from 0
        slope = (shape - 1) / estimate - 1 / scale
    else:
        mean, variance = getattr(priors, f"{name}_mean"), getattr(priors, f"{name}_variance")
        below = np.average(ndtr((plausible - mean) / np.sqrt(variance)), weights=weights)
        tail, slope = min(below, 1 - below), (mean - estimate) / variance
    return tail, abs(slope * error * (estimate if is_scale else 1))
