"""Whether the sampler's priors contradict the data."""

import numpy as np
from scipy.special import gammainc, ndtr

from .._core.intervals import standard_error
from .algorithms.gibbs import Priors
from .estimates import DegradationFit
from .likelihood import Parameters


def conflicts(priors: Priors, guess: Parameters, best: DegradationFit | None) -> list[str]:
    """The parameters whose prior lies far from the data's estimate, allowing for that estimate's error.

    The default priors are vague only for data of order 1; in other units they can overrule the data. The
    posterior cannot show this, as it may simply follow the prior.
    """
    # Without a maximum, the rough guess stands in, good to about a factor of 1.5.
    p, errors = guess, {"alpha": 0.4, "beta0": guess.sigma, "beta1": 0.4 * abs(guess.beta1), "sigma2": 0.4}
    if best:
        p, se = best._model.likelihood.unpack(best._point), best.se
        errors |= {"beta0": se["beta0"], "sigma2": 2 * se["sigma"] / p.sigma}
        if not best._flat:
            at_mean = best._life(np.eye(p.log_rate.size)[0]).quantile(0.5)
            errors["alpha"] = standard_error(at_mean, best._centre, best._step_covariance)
            errors["beta1"] = se["beta1"]

    def normal_tail(estimate: float, error: float, mean: float, variance: float) -> float:
        return ndtr(-abs(estimate - mean) / np.sqrt(variance + error**2))

    def gamma_tail(estimate: float, log_error: float, shape: float, scale: float) -> float:
        z = np.linspace(-6, 6, 241)
        below = np.average(
            gammainc(shape, estimate * np.exp(log_error * z) / scale), weights=np.exp(-z * z / 2)
        )
        return min(below if shape > 1 else 1, 1 - below)  # a shape of 1 or less does not push away from 0

    tails = {
        "alpha": gamma_tail(np.exp(p.log_rate[0]), errors["alpha"], priors.alpha_shape, priors.alpha_scale),
        "beta0": normal_tail(p.beta0, errors["beta0"], priors.beta0_mean, priors.beta0_variance),
        "beta1": normal_tail(p.beta1, errors["beta1"], priors.beta1_mean, priors.beta1_variance),
        "sigma2": gamma_tail(p.sigma**-2, errors["sigma2"], priors.precision_shape, priors.precision_scale),
    }
    if best and best.covariate:
        estimate, error = best.params["alpha1"], best.se["alpha1"]
        tails["alpha1"] = normal_tail(estimate, error, priors.alpha1_mean, priors.alpha1_variance)
    return [name for name, tail in tails.items() if tail < 1e-4]
