"""The sampler's priors, and whether they contradict the data or outweigh them.

The default priors are vague only for data of order 1; in other units they can overrule the data. The
posterior cannot show this, as it may simply follow the prior.
"""

from dataclasses import asdict, dataclass

import numpy as np
from scipy.special import gammainc, ndtr

from .._inference.intervals import standard_error
from ..algorithms import gibbs
from ..algorithms.gibbs import Gamma, Normal
from .estimates import DegradationFit
from .likelihood import Parameters

ROUGH = 0.4  # the error of a guess, on the log scale: a factor of 1.5
RARE = 1e-4  # a prior that puts less than this beyond the estimate is in conflict with it
STRONG = 0.5  # a prior that pulls the estimate by this many standard errors is not vague
_SCORES = np.linspace(-6, 6, 241)

Estimates = dict[str, tuple[float, float]]  # each with its error, which for a scale is that of its logarithm


@dataclass(frozen=True, kw_only=True)
class Priors:
    """The sampler's priors, which are independent.

    Parameters
    ----------
    alpha_shape
        The shape of alpha's gamma prior. With a covariate, alpha is the rate at its mean, not at its zero.
    alpha_scale
        That prior's scale.
    alpha1_mean
        The mean of alpha1's normal prior.
    alpha1_variance
        That prior's variance.
    beta0_mean
        The mean of beta0's normal prior.
    beta0_variance
        That prior's variance.
    beta1_mean
        The mean of beta1's normal prior.
    beta1_variance
        That prior's variance.
    precision_shape
        The shape of the gamma prior of 1/σ².
    precision_scale
        That prior's scale.

    >>> degradation.Priors(beta1_mean=2, beta1_variance=0.25).alpha_scale
    100.0
    """

    alpha_shape: float = 1.0
    alpha_scale: float = 100.0
    alpha1_mean: float = 0.0
    alpha1_variance: float = 100.0
    beta0_mean: float = 0.0
    beta0_variance: float = 100.0
    beta1_mean: float = 0.0
    beta1_variance: float = 100.0
    precision_shape: float = 1.0
    precision_scale: float = 100.0

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if not np.isfinite(value) or (value <= 0 and not name.endswith("mean")):
                raise ValueError(
                    f"the prior's {name} must be finite, and positive unless a mean; got {value}"
                )

    def _laws(self) -> gibbs.Priors:
        return gibbs.Priors(
            alpha=Gamma(self.alpha_shape, self.alpha_scale),
            alpha1=Normal(self.alpha1_mean, self.alpha1_variance),
            beta0=Normal(self.beta0_mean, self.beta0_variance),
            beta1=Normal(self.beta1_mean, self.beta1_variance),
            precision=Gamma(self.precision_shape, self.precision_scale),
        )


def complaint_about(priors: Priors | None, guess: Parameters, best: DegradationFit | None) -> str:
    """Priors that the user chose may be strong. The defaults, given as None, may not."""
    laws = (priors or Priors())._laws()
    found = _estimates(guess, best)
    names = []
    for name, (estimate, error) in found.items():
        tail, pull = _tail_and_pull(getattr(laws, name), name, estimate, error)
        if tail < RARE or (priors is None and best and pull > STRONG):
            names.append(name.replace("precision", "sigma2"))
    if not names:
        return ""

    size = {name: abs(estimate) for name, (estimate, _) in found.items()}
    wide = {
        "alpha_scale": size["alpha"],
        "beta0_variance": (size["beta0"] + size["beta1"]) ** 2,
        "beta1_variance": size["beta1"] ** 2,
        "precision_scale": size["precision"],
    }
    if "alpha1" in found:
        wide["alpha1_variance"] = np.hypot(*found["alpha1"]) ** 2
    offered = ", ".join(f"{name}={100 * value:.0e}" for name, value in wide.items())
    return (
        f"the data conflict with the prior of {' and '.join(names)}; do not trust the posterior unless you "
        f"mean that prior. For vague ones on the data's scale, give priors=degradation.Priors({offered})"
    )


def _estimates(guess: Parameters, best: DegradationFit | None) -> Estimates:
    """Without a maximum, the rough guess stands in."""
    p = guess
    errors = {"alpha": ROUGH, "beta0": guess.sigma, "beta1": ROUGH, "precision": ROUGH}
    if best:
        p = best._near.at(best._centre)
        errors["beta0"] = best.se["beta0"]
        errors["precision"] = 2 * best.se["sigma"] / p.sigma
        if not best._flat:
            median_at_mean = best._life(np.eye(p.log_rate.size)[0]).quantile(0.5)
            errors["alpha"] = standard_error(median_at_mean, best._peak)
            errors["beta1"] = best.se["beta1"] / abs(p.beta1)
        elif np.isfinite(width := np.ptp(best._ridge_ends(0.95))):
            errors["beta1"] = width / 4
    values = {"alpha": np.exp(p.log_rate[0]), "beta0": p.beta0, "beta1": p.beta1, "precision": p.sigma**-2}
    found = {name: (values[name], errors[name]) for name in values}
    if best and best.covariate:
        found["alpha1"] = best.params["alpha1"], best.se["alpha1"]
    return found


def _tail_and_pull(prior: Gamma | Normal, name: str, estimate: float, error: float) -> tuple[float, float]:
    """The prior's mass beyond the estimate, allowing for its error; and its pull, in standard errors.

    The pull is the slope of the prior's log density, times the estimate's standard error.
    """
    is_scale = name not in ("beta0", "alpha1")
    plausible = estimate * np.exp(error * _SCORES) if is_scale else estimate + error * _SCORES
    weights = np.exp(-(_SCORES**2) / 2)
    if isinstance(prior, Gamma):
        below = np.average(gammainc(prior.shape, plausible / prior.scale), weights=weights)
        tail = min(below if prior.shape > 1 else 1, 1 - below)  # a shape up to 1 does not push away from 0
        slope = (prior.shape - 1) / estimate - 1 / prior.scale
    else:
        below = np.average(ndtr((plausible - prior.mean) / np.sqrt(prior.variance)), weights=weights)
        tail = min(below, 1 - below)
        slope = (prior.mean - estimate) / prior.variance
    return tail, abs(slope * error * (estimate if is_scale else 1))
