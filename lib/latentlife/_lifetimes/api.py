"""The front door: fit one family, compare several, test nested fits, or look at the likelihood itself."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from .._core.errors import NoMaximumError, warn
from .._core.families import USUAL_FAMILIES
from .._core.linear import Derivatives
from .._core.validation import Seed
from .data import Lifetimes
from .estimates import Fit
from .sample import prepare
from .solver import Model


def fit(
    data: Lifetimes,
    family: str,
    covariates: Sequence[str] | None = None,
    method: str = "newton",
    *,
    formula: str | None = None,
    missing: str = "raise",
    start: Any = None,
    tol: float | None = None,
    max_iter: int | None = None,
    accelerate: bool = False,
    seed: Seed = None,
    draws: int = 100,
) -> Fit:
    """Fit log T = x'β + σε, where x holds the covariates or the formula's terms.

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

    Parameters
    ----------
    method
        The algorithm: "newton", or one of those above.
    start
        The starting parameters, by name or in order.
    tol
        A distance in standard errors for the default method, and a change in the parameters for the others.
    accelerate
        Apply SQUAREM to ILS or to a deterministic EM method.
    draws
        The size of Monte Carlo EM's first sample.

    >>> ll.fit(motorettes, "lognormal", covariates=["x"], method="em").params.round(3).to_dict()
    {'intercept': -13.86, 'x': 9.927, 'sigma': 0.597}
    """
    model = Model(family, *prepare(data, covariates, formula, missing))
    run = model.run(method, start, tol, max_iter, accelerate, seed, draws)
    if run.converged and method not in ("newton", "ils"):
        try:  # the published stopping rules also fire on a ridge
            model.run()
        except NoMaximumError as refusal:
            run.converged, run.reason = False, str(refusal)
    result = Fit(data, model, method, run)
    if not result.converged:
        warn(f"{method} did not converge: {result.reason}. Its last iterate is not an estimate")
    elif method not in ("newton", "ils") and (distance := model.distance(result._theta)) > 0.1:
        warn(f"{method} met its stopping rule about {distance:.2g} standard errors from the maximum")
    return result


def compare(
    data: Lifetimes,
    families: Sequence[str] = USUAL_FAMILIES,
    covariates: Sequence[str] | None = None,
    *,
    formula: str | None = None,
    missing: str = "raise",
) -> pd.DataFrame:
    """Families ranked by AIC, with BIC and AIC weights. One without a maximum gets NaN and a warning.

    Parameters
    ----------
    families
        Their names, as for `fit`; those that tie keep this order.

    >>> ll.compare(transformers)[["aic", "aic_weight"]].round(1)
                    aic  aic_weight
    family
    weibull      3400.5         1.0
    lognormal    3497.3         0.0
    exponential  3712.6         0.0
    """
    design, sample = prepare(data, covariates, formula, missing)
    rows, refusals = {}, {}
    for family in [families] if isinstance(families, str) else families:
        try:
            model = Model(family, design, sample)
            result = Fit(data, model, "newton", model.run())
            rows[family] = [len(result.params), result.loglik, result.aic, result.bic]
        except NoMaximumError as refusal:
            rows[family] = [np.nan] * 4
            refusals[family] = refusal
    if len(refusals) == len(rows):
        raise next(iter(refusals.values()), ValueError("name at least one family"))
    for family, reason in refusals.items():
        warn(f"no {family} fit: {reason}")
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["parameters", "loglik", "aic", "bic"])
    delta = table["aic"] - table["aic"].min()
    table.insert(3, "delta_aic", delta.mask(delta < 1e-6, 0))  # families that tie keep their given order
    support = np.exp(-table["delta_aic"] / 2)
    table.insert(4, "aic_weight", support / support.sum())
    return table.sort_values("delta_aic", kind="stable").rename_axis("family")


def likelihood_ratio_test(one: Fit, other: Fit) -> pd.Series:
    """Test the smaller of two nested fits against the larger: the `statistic`, its `df` and the χ² `p_value`.

    Parameters
    ----------
    one
        The smaller fit or the larger.
    other
        A fit to the same rows, of the same family unless the smaller is exponential and the larger Weibull.

    >>> smaller, larger = (ll.fit(motorettes, family, ["x"]) for family in ("exponential", "weibull"))
    >>> ll.likelihood_ratio_test(smaller, larger).round(5).to_dict()
    {'statistic': 18.1581, 'df': 1.0, 'p_value': 2e-05}
    """
    for result in one, other:
        if not isinstance(result, Fit):
            raise TypeError(f"the test takes two results of ll.fit, not {type(result).__name__}")
        if result.method == "ils" or not result.converged or result._model.distance(result._theta) > 0.1:
            raise ValueError(f"the fit by {result.method} is not at the maximum; fit with the default method")
    smaller, larger = sorted((one, other), key=lambda result: len(result.params))
    few, many = smaller._model.sample, larger._model.sample
    columns = "lower", "upper", "entry", "weight"
    if not all(np.array_equal(getattr(few, name), getattr(many, name)) for name in columns):
        advice = "; remove the rows with missing values before both fits"
        raise ValueError(
            f"the two fits are not to the same rows{advice if one.dropped or other.dropped else ''}"
        )
    df = len(larger.params) - len(smaller.params)
    beyond = few.x.T - many.x.T @ np.linalg.lstsq(many.x.T, few.x.T)[0]  # what the larger cannot express
    if df == 0 or not larger._model.family.includes(smaller._model.family) or np.abs(beyond).max() > 1e-6:
        raise ValueError(
            "neither fit is a special case of the other with fewer parameters; compare their AIC"
        )
    statistic = max(2 * (larger.loglik - smaller.loglik), 0.0)
    return pd.Series({"statistic": statistic, "df": df, "p_value": chdtrc(df, statistic)})


def log_likelihood(
    data: Lifetimes,
    family: str,
    params: Any,
    covariates: Sequence[str] | None = None,
    *,
    formula: str | None = None,
    missing: str = "raise",
) -> Derivatives:
    """The log-likelihood's `value`, `score` and `hessian` at `params`.

    >>> value, score, hessian = ll.log_likelihood(ll.Lifetimes([1, 3], [1, 0]), "exponential", [0])
    >>> round(value, 9), score.round(9).tolist(), hessian.round(9).tolist()
    (-4.0, [3.0], [[-4.0]])
    """
    model = Model(family, *prepare(data, covariates, formula, missing))
    from_user = np.linalg.inv(model.to_user)
    with np.errstate(all="ignore"):
        value, score, hessian = model.likelihood.in_sigma(model.from_user(params))
        return Derivatives(value, score @ from_user, from_user.T @ hessian @ from_user)
