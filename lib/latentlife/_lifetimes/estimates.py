"""A fitted lifetime model: estimates, intervals and predictions."""

from collections.abc import Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.linalg import lapack

from .._core import intervals
from .._core.ascent import Derivatives
from .._core.driver import Run
from .._core.errors import NoMaximumError, warn
from .._core.intervals import Quantity
from .._core.linear import identity
from .._core.parallel import repeat
from .._core.results import Result
from .._core.validation import Array, Seed, check_choice, check_count, check_probability
from . import predictions
from .algorithms.em import louis_information
from .data import Lifetimes
from .solver import Model

FEW_FAILURES = 20
At = Mapping[str, Any] | None


class Fit(Result):
    """What `fit` returns.

    `params`, `se` and `cov` are on the natural-log scale. `loglik` is on the time scale with every
    constant, so `aic` and `bic` compare across families. `converged`, `reason`, `iterations`,
    `evaluations` and `trace` describe the run; `data`, `family`, `covariates` and `method` are as given.

    The methods with intervals take the same keywords: `at`, the covariate values; `level`; `method`, one
    of "wald", "profile" and "bootstrap", or None for estimates alone; and the bootstrap's `replicates`
    and `seed`.

    >>> ll.fit(motorettes, "lognormal", ["x"])
    Lognormal fit to 40 units with 17 failures, by newton
               estimate  std. error
    intercept    -13.86      2.1801
    x             9.927      1.0055
    sigma       0.59679     0.10902
    log-likelihood -148.5374, AIC 303.07, BIC 308.14
    ...
    """

    def __init__(self, data: Lifetimes, model: Model, method: str, run: Run) -> None:
        self.data, self.family, self._model = data, model.family.name, model
        self.covariates = list(model.design.covariates)
        self._theta = run.final[: len(model.names)]
        self._resamples: dict[tuple[int, int], Array] = {}
        values = model.to_user.dot(self._theta) if model.design.covariates else self._theta
        super().__init__(method, run, model.names, values, model.loglik(self._theta), model.sample.size)

    @cached_property
    def trace(self) -> pd.DataFrame:
        """One row an iterate, row 0 the start, with the log-likelihood."""
        trace, names = self._run.trace.drop(columns="objective", errors="ignore"), list(self._names)
        thetas = self._run.path[:, : len(names)]
        with np.errstate(invalid="ignore"):
            trace[names] = thetas @ self._model.to_user.T
        return trace.assign(loglik=[self._model.loglik(theta) for theta in thetas])

    @cached_property
    def _point_covariance(self) -> Array:
        """For the point (β of the scaled design..., log σ)."""
        likelihood, size = self._model.likelihood, self._theta.size
        if not self.converged or self.method == "ils":
            return np.full((size, size), np.nan)
        with np.errstate(all="ignore"):
            by_em = self.method.startswith(("em", "mcem"))
            information = (
                louis_information(likelihood, self._theta) if by_em else -likelihood(self._theta).hessian
            )
        _, inverse, singular = lapack.dposv(information, identity(size))
        return inverse * np.nan if singular else inverse

    @cached_property
    def _covariance(self) -> Array:
        jacobian = self._model.to_user.copy()
        jacobian[-1, -1] *= self._model.likelihood.split(self._theta)[1]
        return jacobian.dot(self._point_covariance).dot(jacobian.T)

    def intervals(self, *, at: At = None, **options: Any) -> pd.DataFrame:
        """The parameters with intervals, then the customary ones: shape and scale, rate, or median.

        With covariates, the scale, rate or median is given only for the values in `at`.

        >>> ll.fit(motorettes, "weibull", ["x"]).intervals(method="profile").loc["shape"].round(2).tolist()
        [3.07, 1.95, 4.48]
        """
        x = None if at is None and self._model.design.covariates else self._model.design.point(at)
        return self._table(None, predictions.parameters(self._model, x), **options)

    def quantile(self, p: ArrayLike, *, at: At = None, **options: Any) -> pd.DataFrame:
        """The age by which a share `p` has failed: 0.1 gives the B10 life and 0.5 the median.

        >>> ll.fit(motorettes, "lognormal", ["x"]).quantile(0.5, at={"x": 2.48}, method="profile").round(-2)
             estimate    lower     upper
        p
        0.5   47100.0  25800.0  108100.0
        """
        x, shares = self._model.design.point(at), _flat(p)
        for share in shares:
            check_probability("p", share)
        return self._table(
            "p", {q: predictions.remaining_life(self._model, x, 0, q) for q in shares}, **options
        )

    def survival(self, age: ArrayLike, *, at: At = None, **options: Any) -> pd.DataFrame:
        """The probability of outliving each age.

        >>> ll.fit(transformers, "weibull").survival(50).round(3).loc[50].tolist()
        [0.832, 0.807, 0.854]
        """
        x = self._model.design.point(at)
        return self._table("age", {t: predictions.survival(self._model, x, t) for t in _ages(age)}, **options)

    def hazard(self, age: ArrayLike, *, at: At = None, **options: Any) -> pd.DataFrame:
        """The failure rate at each age among the units that reach it.

        >>> ll.fit(transformers, "weibull").hazard(50).round(4).loc[50].tolist()
        [0.0128, 0.0114, 0.0143]
        """
        x, ages = self._model.design.point(at), _ages(age)
        if 0 in ages:
            raise ValueError("the hazard needs a positive age")
        return self._table("age", {t: predictions.hazard(self._model, x, t) for t in ages}, **options)

    def remaining_life(
        self, age: ArrayLike, p: float = 0.5, *, at: At = None, **options: Any
    ) -> pd.DataFrame:
        """The further time within which a share `p` of the units working at each age will fail.

        >>> ll.fit(transformers, "weibull").remaining_life(50).round(1).loc[50].tolist()
        [28.4, 25.9, 31.2]
        """
        check_probability("p", p)
        x = self._model.design.point(at)
        wanted = {t: predictions.remaining_life(self._model, x, t, p) for t in _ages(age)}
        return self._table("age", wanted, **options)

    def _table(
        self,
        index: str | None,
        quantities: Mapping[Any, Quantity],
        *,
        level: float = 0.95,
        method: str | None = "wald",
        replicates: int = 1000,
        seed: Seed = None,
    ) -> pd.DataFrame:
        check_probability("level", level)
        check_choice(
            "interval method", "wald" if method is None else method, ("wald", "profile", "bootstrap")
        )
        model, cov = self._model, self._point_covariance
        if np.isnan(cov).any():
            raise ValueError("intervals need the maximum of the likelihood; fit with the default method")
        point = _to_point(model, self._theta)
        if method is None:
            with np.errstate(all="ignore"):
                values = {label: float(q.back(np.array(q.value(point)))) for label, q in quantities.items()}
            return pd.DataFrame({"estimate": values}).rename_axis(index)
        if method != "profile" and (doubt := self._too_few_failures(method)):
            warn(doubt)
        if method == "wald":
            bounds = partial(intervals.wald, point=point, cov=cov)
        elif method == "profile":
            bounds = partial(
                intervals.profile,
                function=partial(_at_point, model),
                point=point,
                cov=cov,
                scale_last=model.family.has_sigma,
            )
        else:
            bounds = partial(intervals.percentile, points=self._bootstrap(replicates, seed))
        rows = {}
        with np.errstate(all="ignore"):
            for label, quantity in quantities.items():
                value = quantity.value(point)
                ends = np.full(2, value)
                if np.isfinite(value):
                    ends = bounds(quantity, level=level)
                    intervals.warn_if_open(ends, f"{index or 'parameter'} {label}")
                estimate, low, high = quantity.back(np.array([value, *ends]))
                rows[label] = [estimate, high, low] if low > estimate or high < low else [estimate, low, high]
        table = pd.DataFrame.from_dict(rows, orient="index", columns=["estimate", "lower", "upper"])
        return table.rename_axis(index)

    def _bootstrap(self, replicates: int, seed: Seed) -> Array:
        check_count("replicates", replicates, 20)
        key = replicates, int(np.random.default_rng(seed).integers(2**63))
        if key not in self._resamples:
            self._resamples = {key: np.array(repeat([partial(_refit, self._model)], *key, 1, False))}
        points = self._resamples[key]
        fitted = points[~np.isnan(points[:, 0])]
        if len(fitted) < replicates / 2:
            raise NoMaximumError("most bootstrap samples have no maximum; use method='profile'")
        if lost := replicates - len(fitted):
            warn(f"{lost} of {replicates} bootstrap samples have no maximum; the interval omits them")
        return fitted

    def _too_few_failures(self, method: str = "wald") -> str:
        failures = self._model.sample.failures
        if failures >= max(FEW_FAILURES, 5 * len(self._names)):
            return ""
        kind = "Wald" if method == "wald" else method
        return f"{failures:.0f} failures are too few to trust {kind} intervals; prefer method='profile'"

    def _parts(self) -> tuple[str, pd.DataFrame, list[str]]:
        model = self._model
        table = pd.DataFrame({"estimate": self.params, "std. error": self.se})
        if self.converged:
            point = _to_point(model, self._theta)
            known = predictions.parameters(model, None if model.design.covariates else np.ones(1))
            for name, quantity in list(known.items())[len(table) :]:
                with np.errstate(all="ignore"):  # each is the exponential of its unbounded form
                    estimate = quantity.back(np.array(quantity.value(point)))
                    error = estimate * intervals.standard_error(quantity, point, self._point_covariance)
                table.loc[name] = [estimate, error]
        remarks = self._remarks()
        if self.method == "ils":
            remarks.append("ILS is not maximum likelihood: no standard errors, and AIC does not apply")
        elif doubt := self._too_few_failures():
            remarks.append(doubt)
        units = f"{model.sample.size:.0f} units with {model.sample.failures:.0f} failures"
        return f"{self.family.capitalize()} fit to {units}, by {self.method}", table, remarks


def _flat(values: ArrayLike) -> list[float]:
    return np.asarray(values, dtype=float).ravel().tolist()


def _ages(values: ArrayLike) -> list[float]:
    ages = _flat(values)
    if not all(0 <= age < np.inf for age in ages):
        raise ValueError(f"ages must be finite and not negative; got {values!r}")
    return ages


def _to_point(model: Model, theta: Array) -> Array:
    return np.append(theta[:-1], np.log(theta[-1])) if model.family.has_sigma else theta


def _at_point(model: Model, point: Array) -> Derivatives:
    if not model.family.has_sigma:
        return model.likelihood(point)
    return model.likelihood(np.append(point[:-1], np.exp(np.clip(point[-1], -300, 300))))


def _refit(model: Model, rng: np.random.Generator) -> Array:
    """The estimate from units drawn with replacement, which keeps their censoring and truncation."""
    sample = model.sample
    weight = rng.multinomial(int(sample.size), sample.weight / sample.size).astype(float)
    try:
        resample = sample.subset(weight > 0, weight[weight > 0])
        if np.linalg.matrix_rank(resample.x) == len(sample.x):
            return _to_point(model, Model(model.family.name, model.design.unlabelled(), resample).run().final)
    except NoMaximumError:
        pass
    return np.full(len(model.names), np.nan)
