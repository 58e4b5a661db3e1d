"""The front door of the degradation model."""

from typing import Any

import numpy as np

from .._core.errors import NoMaximumError, warn
from .._core.validation import Seed
from .checks import complaints
from .complaints import extrapolated_shape
from .curved import curves_of
from .data import Paths
from .estimates import DegradationFit
from .solver import Model, design_of


def fit(
    paths: Paths,
    covariate: str | None = None,
    method: str = "newton",
    *,
    start: Any = None,
    tol: float | None = None,
    max_iter: int | None = None,
    seed: Seed = None,
    draws: int = 1000,
    family: str = "exponential",
    threshold: float | None = None,
    check: bool = True,
    formula: str | None = None,
    time_power: float | str = 1,
    measurement_power: float | str = 1,
) -> DegradationFit:
    """Estimate alpha0, alpha1 (with a covariate), beta0, beta1 and sigma, and any power that is "fit".

    The methods after the first are the source's, for straight paths, exponential lifetimes and no threshold:

        "newton"         the default: Newton on the quadrature likelihood, in coordinates along its ridge
        "em"             EM with an exact E-step; it crawls along the ridge
        "ecme"           the same with a step along the ridge
        "mcem"           as the source prints it, misprints corrected: `draws` a unit from the prior
        "mcem-repaired"  a better proposal, the ridge step and a growing sample

    Parameters
    ----------
    method
        One of those above; if it stops short of the maximum, it gives a warning and no standard errors.
    start
        The starting parameters in order, or some of them by name; the rest come from the data.
    tol
        A distance in standard errors for the default method, and a relative change for the others.
    draws
        The size of Monte Carlo EM's first sample for each unit.
    check
        Whether the default method warns of data that contradict the model, which takes 2/3 of its time.

    >>> degradation.fit(paths, covariate="stress").params.round(3).to_dict()
    {'alpha0': 0.068, 'alpha1': 0.606, 'beta0': 1.04, 'beta1': 2.018, 'sigma': 0.523}
    """
    design = design_of(paths, covariate, formula)
    curves = curves_of(paths, threshold, time_power, measurement_power)
    model = Model(paths._summary, design, family, threshold, curves=curves)
    model.require_scale()
    model, point = model.locate(model.start(start))
    run = model.run(point, method, tol, max_iter, seed, draws)
    summit = np.nan  # the log-likelihood at the maximum
    if method == "newton" and (run.converged or (start is None and max_iter is None)):
        model, run = model.verified(run, tol)
    elif run.converged:
        try:  # the source's stopping rules also fire where there is no maximum
            best, best_run = model.maximise()
            summit = best.likelihood(best_run.final).value
        except NoMaximumError as refusal:
            run.converged, run.reason = False, str(refusal)
    with np.errstate(all="ignore"):
        result = DegradationFit(paths, model, method, run)
        if not result.converged:
            warn(f"{method} did not converge: {result.reason}. Its last iterate is not an estimate")
        elif not result._at_maximum:
            shortfall = (
                f": its log-likelihood is {summit - result.loglik:.2g} short"
                if summit > result.loglik
                else ""
            )
            warn(f"{method} met its stopping rule, but not at the maximum of the likelihood{shortfall}")
        elif check and method == "newton":
            result._complaints = complaints(result._checks)
        for complaint in result._complaints:
            warn(complaint)
        if doubt := extrapolated_shape(paths, model):
            warn(doubt)
        if result._flat:
            warn(
                "the likelihood is flat or far from quadratic in beta1, so the scale is only loosely "
                "identified and alpha0 and beta1 get no standard errors; use profile_interval()"
            )
    return result


def log_likelihood(
    paths: Paths,
    params: Any,
    covariate: str | None = None,
    *,
    family: str = "exponential",
    threshold: float | None = None,
    formula: str | None = None,
    time_power: float | str = 1,
    measurement_power: float | str = 1,
) -> float:
    """The log-likelihood at `params`, by quadrature. With a `threshold`, beta1 may be left out.

    A power that is "fit" takes its value from `params`.

    >>> round(degradation.log_likelihood(paths, [0.08, 0.5, 1, 2, 0.5], "stress"), 4)
    -388.3024
    """
    design = design_of(paths, covariate, formula)
    curves = curves_of(paths, threshold, time_power, measurement_power)
    model = Model(paths._summary, design, family, threshold, curves=curves)
    model, point = model.locate(model.from_user(params))
    return float(model.likelihood(point).value)
