"""Whether a run ended at a strict local maximum. On a ridge or an asymptote the score vanishes too.

Late entry takes away the likelihood's concavity, so `existence` cannot foresee every such case.
"""

import numpy as np

from .._core.driver import Run
from .._core.errors import NoMaximumError
from .._core.linear import eigenvalues
from .._core.validation import Array
from .climbing import climb, height
from .likelihood import Likelihood
from .starts import with_best_scale

FINE = 1e-9  # standard errors
MARGIN = 1e-6  # the least curvature of a maximum, as a share of the curvatures along the axes
BESIDE = 100  # beside a ridge there is some curvature, of the order of the score; allow this many times that
STRONG = 5.0  # a curvature that leaves no doubt


def highest_maximum(likelihood: Likelihood, run: Run) -> Run:
    """The run, or a better one from another start. Raises unless that ends at a maximum."""
    if run.converged and _beyond_doubt(likelihood, run.final):
        return run
    first = run.path[0]
    end = climb(likelihood, run.final, FINE) if run.converged else run  # the caller's tolerance may be loose
    if likelihood.sample.is_truncated and likelihood.family.has_sigma:
        # Truncation can bend a weak likelihood into two hills, so look on both sides for a higher one.
        for factor in 0.1, 30:
            start = with_best_scale(likelihood, np.append(first[:-1], first[-1] * factor))
            other = climb(likelihood, start, FINE)
            if height(likelihood, other.final) > height(likelihood, end.final) + 1e-6:
                run = end = other
    if end.converged and _curved(likelihood, end.final):
        return run
    diagnosis = _diagnosis(likelihood, first, end.final)
    raise NoMaximumError(f"the {likelihood.family.name} likelihood {diagnosis}")


def at_a_maximum(likelihood: Likelihood, theta: Array) -> bool:
    if _beyond_doubt(likelihood, theta):
        return True
    end = climb(likelihood, theta, FINE)
    return end.converged and _curved(likelihood, end.final)


def _in_natural_units(likelihood: Likelihood, theta: Array) -> tuple[Array, Array]:
    """The score and the information in (β/σ, log σ)."""
    _, score, hessian = likelihood(theta)
    units = np.ones(theta.size)
    units[: len(likelihood.sample.x)] = likelihood.split(theta)[1]
    return score * units, -hessian * units * units[:, None]


def _beyond_doubt(likelihood: Likelihood, theta: Array) -> bool:
    """The usual case, which needs no further climb."""
    score, information = _in_natural_units(likelihood, theta)
    curvatures = eigenvalues(information)
    return bool(curvatures[0] > STRONG + BESIDE * np.abs(score).max() + 1e-10 * curvatures[-1])


def _curved(likelihood: Likelihood, theta: Array) -> bool:
    """Whether the surface falls away in every direction, by a margin far above rounding."""
    sample = likelihood.sample
    if sample.exact.y.size and not sample.is_truncated:
        return True  # strictly concave in (β/σ, 1/σ), and `existence` found no way out

    # Make the covariates uncorrelated, so that their likeness does not pass for a ridge.
    mean_squares = sample.x @ sample.x.T / sample.weight.size
    axes = np.eye(theta.size)
    axes[: len(sample.x), : len(sample.x)] = np.linalg.inv(np.linalg.cholesky(mean_squares))
    score, information = _in_natural_units(likelihood, theta)
    score = axes @ score
    information = axes @ information @ axes.T

    along = np.sqrt(np.maximum(information.diagonal(), 0.01))  # the floor exposes an axis that is flat itself
    curvatures = eigenvalues(information / along / along[:, None])
    return bool(curvatures[0] > MARGIN + BESIDE * np.abs(score / along**2).max())


def _diagnosis(likelihood: Likelihood, first: Array, last: Array) -> str:
    sample = likelihood.sample
    cause = "late entry hides the early lives" if sample.is_truncated else "failures do not mount with age"
    if likelihood.family.has_sigma and last[-1] > 5 * first[-1]:
        return (
            f"keeps rising as sigma runs to infinity: {cause}, and the data do not fix the shape. "
            "The exponential may still fit"
        )
    if likelihood.family.heavy_tail and (sample.entered.standardise(last) > 10).any():
        return f"keeps rising as the median life runs to 0: {cause}, and only the far tail is seen"
    return "is flat along a ridge: these data do not fix every parameter"
