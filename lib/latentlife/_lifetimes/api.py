"""The front door: fit one family, compare several, or look at the likelihood itself."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._core.ascent import Derivatives
from .._core.errors import NoMaximumError, warn
from .._core.validation import Seed
from .data import Lifetimes
from .estimates import Fit
from .likelihood import in_sigma
from .solver import Model, prepare


def fit(
    data: Lifetimes,
    family: str,
    covariates: Sequence[str] | None = None,
    method: str = "newton",
    *,
    start: Any = None,
    tol: float | None = None,
    max_iter: int | None = None,
    accelerate: bool = False,
    seed: Seed = None,
    draws: int = 100,
) -> Fit:
    """Fit log T = x'β + σε, with `family` "exponential", "weibull" or "lognormal".

    The default `method` reaches the maximum or raises `NoMaximumError`. The others behave as published,
    and report divergence in the result and with a warning:

        "em"              exponential without covariates; lognormal without truncation
        "mcem"            exponential, a fixed number of `draws` from `seed`
        "mcem-repaired"   the same with a growing sample and a stop that allows for its error
        "closed-form"     exponential, right censoring
        "ils"             lognormal, right censoring; not maximum likelihood
        "em-taylor"       lognormal without covariates (EM1)
        "em-gradient"     lognormal (EM2) and Weibull
        "plain-newton"    lognormal, undamped in (β, σ); Weibull, in the shape alone
        "profile-newton"  Weibull, in the shape alone, with the profile's second derivative

    `start` gives the parameters by name or in order. `tol` is a distance in standard errors for the
    default method and a change in the parameters for the others. `accelerate` applies SQUAREM.

    >>> ll.fit(motorettes, "lognormal", covariates=["x"], method="em").params.round(3).to_dict()
    {'intercept': -13.86, 'x': 9.927, 'sigma': 0.597}
    """
    model = Model(family, *prepare(data, covariates))
    result = Fit(data, model, method, model.run(method, start, tol, max_iter, accelerate, seed, draws))
    if not result.converged:
        warn(f"{method} did not converge: {result.reason}. Its last iterate is not an estimate")
    elif method not in ("newton", "ils") and (distance := model.distance(result._theta)) > 0.1:
        warn(f"{method} met its stopping rule about {distance:.2g} standard errors from the maximum")
    return result


def compare(
    data: Lifetimes,
    families: Sequence[str] = ("exponential", "weibull", "lognormal"),
    covariates: Sequence[str] | None = None,
) -> pd.DataFrame:
    """Families ranked by AIC, with BIC and AIC weights. One without a maximum gets NaN and a warning.

    >>> ll.compare(transformers)[["aic", "aic_weight"]].round(1)
                    aic  aic_weight
    family
    weibull      3400.5         1.0
    lognormal    3497.3         0.0
    exponential  3712.6         0.0
    """
    rows, refusals = {}, {}
    for family in [families] if isinstance(families, str) else families:
        try:
            result = fit(data, family, covariates)
            rows[family] = [len(result.params), result.loglik, result.aic, result.bic]
        except NoMaximumError as refusal:
            rows[family], refusals[family] = [np.nan] * 4, refusal
    if len(refusals) == len(rows):
        raise next(iter(refusals.values()), ValueError("name at least one family"))
    for family, reason in refusals.items():
        warn(f"no {family} fit: {reason}")
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["parameters", "loglik", "aic", "bic"])
    table.insert(3, "delta_aic", table["aic"] - table["aic"].min())
    support = np.exp(-table["delta_aic"] / 2)
    table.insert(4, "aic_weight", support / support.sum())
    return table.sort_values("aic", kind="stable").rename_axis("family")


def log_likelihood(
    data: Lifetimes, family: str, params: Any, covariates: Sequence[str] | None = None
) -> Derivatives:
    """The log-likelihood's `value`, `score` and `hessian` at `params`, given by name or in order.

    >>> value, score, hessian = ll.log_likelihood(ll.Lifetimes([1, 3], [1, 0]), "exponential", [0])
    >>> round(value, 9), score.round(9).tolist(), hessian.round(9).tolist()
    (-4.0, [3.0], [[-4.0]])
    """
    model = Model(family, *prepare(data, covariates))
    theta, from_user = model.from_user(params), np.linalg.inv(model.to_user)
    with np.errstate(all="ignore"):
        found = model.likelihood(theta)
        value, score, hessian = in_sigma(found, theta[-1]) if model.family.has_sigma else found
        return Derivatives(value, score @ from_user, from_user.T @ hessian @ from_user)
