"""Starting values."""

from math import log, sqrt

import numpy as np

from ..._core.validation import Array
from ..likelihood import Likelihood


def moment_start(likelihood: Likelihood) -> Array:
    """The sources' start: match the mean and variance of the log times, as if none were censored."""
    family, sample = likelihood.family, likelihood.sample
    beta, squares = sample.naive_fit
    spread = sqrt(squares / max(sample.size - beta.size, 1))
    sigma = (spread if spread > 1e-9 else 1.0) / family.sd if family.has_sigma else 1.0
    beta = np.append(beta[0] - family.mean * sigma, beta[1:])
    return np.append(beta, sigma) if family.has_sigma else beta


def balanced(likelihood: Likelihood, theta: Array) -> Array:
    """Move the intercept until a Weibull expects as many failures as were seen.

    With right censoring only, this is the Weibull's best intercept for the other parameters, and the
    exponential's maximum when there are no covariates.
    """
    sample, row = likelihood.sample, likelihood.standardiser(theta)[-1]
    z = row.dot(sample.typical.xy)
    top = z.max()  # factored out against overflow
    hazard = sample.typical.weight.dot(np.exp(z - top))
    hazard -= sample.entered.weight.dot(np.exp(row.dot(sample.entered.xy) - top))
    theta = theta.copy()
    if hazard > 0:
        theta[0] += (top + log(hazard / sample.failures)) / row[-1]
    return theta
