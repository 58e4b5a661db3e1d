"""A fitted lifetime model: estimates, intervals and predictions."""

from functools import cached_property, partial
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.linalg import lapack

from .._core import intervals
from .._core.ascent import Derivatives
from .._core.covariates import in_order_of
from .._core.design import At
from .._core.driver import Run
from .._core.errors import NoMaximumError, warn
from .._core.intervals import Quantity
from .._core.parallel import repeat
from .._core.predictions import Bounds, Life, crossed, interval_table
from .._core.results import Result
from .._core.units import as_ages
from .._core.validation import Array, Seed, as_shares, check_choice, check_count, check_probability
from .algorithms.em import louis_information
from .data import Lifetimes
from .forecast import Fleet, as_horizons, prediction_interval
from .solver import Model

FEW_FAILURES = 20
DEFAULT = "default"  # Wald intervals, or none for ILS


class Fit(Result):
    """What `fit` returns.

    `params`, `se` and `cov` are on the natural-log scale. `loglik` is on the time scale with every
    constant, so `aic` and `bic` compare across families. `converged`, `reason`, `iterations`,
    `evaluations` and `trace` describe the run; `data`, `family`, `formula` and `method` are as given.
    `covariates` names the columns used. Intervals are Wald's by default, but a fit by ILS has none.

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
        self.formula = model.design.formula.text if model.design.formula else None
        self._theta = run.final[: len(model.names)]
        self._resamples: dict[tuple[int, int], Array] = {}
        values, loglik = model.to_user @ self._theta, model.loglik(self._theta)
        super().__init__(method, run, values, values.size, loglik, model.sample.size)

    @property
    def dropped(self) -> int:
        """The number of rows left out for a missing covariate."""
        return int(self.data._informative.sum()) - self._model.sample.weight.size

    @cached_property
    def trace(self) -> pd.DataFrame:
        """One row an iterate, row 0 the start, with the log-likelihood."""
        trace, names = self._run.trace.drop(columns="objective", errors="ignore"), list(self._names)
        thetas = self._run.path[:, : len(names)]
        with np.errstate(invalid="ignore"):
            trace[names] = thetas @ self._model.to_user.T
        return trace.assign(loglik=[self._model.loglik(theta) for theta in thetas])

    @cached_property
    def _centre(self) -> Array:
        return _to_point(self._model, self._theta)

    def _life(self, x: Array) -> Life:
        def location_scale(point: Array) -> tuple[float, float]:
            return float(x @ point[: x.size]), np.exp(point[-1]) if self._model.family.has_sigma else 1.0

        return Life(self._model.family, location_scale)

    @cached_property
    def _point_covariance(self) -> Array:
        """For the point (β of the scaled design..., log σ)."""
        likelihood, size = self._model.likelihood, self._theta.size
        if not self.converged or self.method == "ils":
            return np.full((size, size), np.nan)
        with np.errstate(all="ignore"):
            if self.method.startswith(("em", "mcem")):
                information = louis_information(likelihood, self._theta)
            else:
                information = -likelihood(self._theta).hessian
        _, inverse, singular = lapack.dposv(information, np.eye(size))
        return inverse * np.nan if singular else inverse

    @cached_property
    def _covariance(self) -> Array:
        jacobian = self._model.to_user.copy()
        jacobian[-1, -1] *= self._model.likelihood.split(self._theta)[1]
        return jacobian.dot(self._point_covariance).dot(jacobian.T)

    def intervals(
        self,
        *,
        at: At = None,
        level: float = 0.95,
        method: str | None = DEFAULT,
        replicates: int = 1000,
        seed: Seed = None,
    ) -> pd.DataFrame:
        """The parameters with intervals, then the customary ones: shape and scale, rate, or median.

        With covariates, the scale, rate or median is given only for the values in `at`.

        >>> ll.fit(motorettes, "weibull", ["x"]).intervals(method="profile").loc["shape"].round(2).tolist()
        [3.07, 1.95, 4.48]
        """
        design = self._model.design
        points, rows = ([None], None) if at is None and design.covariates else design.points(at)
        wanted = [_parameters(self._model, x) for x in points]
        names = list(wanted[0]) if wanted else []
        quantities = [quantity for found in wanted for quantity in found.values()]
        index = crossed(rows, names, None)
        return interval_table(quantities, index, self._centre, self._bounds(level, method, replicates, seed))

    def quantile(
        self,
        p: ArrayLike,
        *,
        at: At = None,
        level: float = 0.95,
        method: str | None = DEFAULT,
        replicates: int = 1000,
        seed: Seed = None,
    ) -> pd.DataFrame:
        """The age by which a share `p` has failed: 0.1 gives the B10 life and 0.5 the median.

        >>> ll.fit(motorettes, "lognormal", ["x"]).quantile(0.5, at={"x": 2.48}, method="profile").round(-2)
             estimate    lower     upper
        p
        0.5   47100.0  25800.0  108100.0
        """
        return self._table(Life.quantile, "p", as_shares(p), at, level, method, replicates, seed)

    def survival(
        self,
        age: ArrayLike,
        *,
        at: At = None,
        level: float = 0.95,
        method: str | None = DEFAULT,
        replicates: int = 1000,
        seed: Seed = None,
    ) -> pd.DataFrame:
        """The probability of outliving each age.

        >>> ll.fit(transformers, "weibull").survival(50).round(3).loc[50].tolist()
        [0.832, 0.807, 0.854]
        """
        ages = as_ages(age, self.data.time_unit)
        return self._table(Life.survival, "age", ages, at, level, method, replicates, seed)

    def hazard(
        self,
        age: ArrayLike,
        *,
        at: At = None,
        level: float = 0.95,
        method: str | None = DEFAULT,
        replicates: int = 1000,
        seed: Seed = None,
    ) -> pd.DataFrame:
        """The failure rate at each age among the units that reach it.

        >>> ll.fit(transformers, "weibull").hazard(50).round(4).loc[50].tolist()
        [0.0128, 0.0114, 0.0143]
        """
        ages = as_ages(age, self.data.time_unit)
        if 0 in ages:
            raise ValueError("the hazard needs a positive age")
        hazard = partial(Life.hazard, estimate=self._centre)
        return self._table(hazard, "age", ages, at, level, method, replicates, seed)

    def remaining_life(
        self,
        age: ArrayLike,
        p: float = 0.5,
        *,
        at: At = None,
        level: float = 0.95,
        method: str | None = DEFAULT,
        replicates: int = 1000,
        seed: Seed = None,
    ) -> pd.DataFrame:
        """The further time within which a share `p` of the units working at each age will fail.

        Parameters
        ----------
        age
            One age or several; if `at` has several rows, each is a unit, so one for each or one for all.
        p
            One share, strictly between 0 and 1.

        >>> ll.fit(transformers, "weibull").remaining_life(50).round(1).loc[50].tolist()
        [28.4, 25.9, 31.2]
        """
        check_probability("p", p)
        points, rows = self._model.design.points(at)
        if rows is not None and isinstance(age, pd.Series):
            age = in_order_of("at", rows, "age", age)
        ages, bounds = as_ages(age, self.data.time_unit), self._bounds(level, method, replicates, seed)
        if rows is None or 1 in (len(rows), len(ages)):
            pairs, index = list(product(points, ages)), crossed(rows, ages, "age")
        elif len(ages) == len(rows):
            pairs, index = list(zip(points, ages)), rows
        else:
            raise ValueError(
                f"give one age, or one for each of the {len(rows)} rows of `at`; got {len(ages)}"
            )
        quantities = self._quantities(partial(Life.remaining, p=p, estimate=self._centre), pairs)
        return interval_table(quantities, index, self._centre, bounds)

    def mean_life(
        self,
        *,
        at: At = None,
        level: float = 0.95,
        method: str | None = DEFAULT,
        replicates: int = 1000,
        seed: Seed = None,
    ) -> pd.DataFrame:
        """The mean lifetime of a new unit. A log-logistic has none if sigma is 1 or more.

        >>> ll.fit(transformers, "weibull").mean_life().round(1).loc["mean"].tolist()
        [73.2, 70.7, 75.8]
        """
        points, rows = self._model.design.points(at)
        quantities = [self._life(x).mean() for x in points]
        index, bounds = crossed(rows, ["mean"], None), self._bounds(level, method, replicates, seed)
        if self._model.family.heavy_tail:
            bounds = self._within_finite_means(bounds)
        table = interval_table(quantities, index, self._centre, bounds)
        table.loc[table["estimate"] == np.inf, table.columns[1:]] = np.nan
        return table

    def _within_finite_means(self, bounds: Bounds | None) -> Bounds | None:
        log_sigma = _parameters(self._model, None)["sigma"]
        if log_sigma.value(self._centre) >= 0:
            warn("a log-logistic with sigma of 1 or more has an infinite mean; its median is finite")
            return bounds
        with np.errstate(all="ignore"):
            if bounds is None or bounds(log_sigma)[1] < 0:
                return bounds
        return lambda mean: np.array([bounds(mean)[0], np.inf])

    def forecast(self, horizons: ArrayLike, *, level: float = 0.95) -> pd.DataFrame:
        """The number of failures within each horizon among the fitted units that are still working.

        Every right-censored unit is taken to be in service at its last recorded age, even one that was
        withdrawn, and none is replaced. `estimate` is the expected number. `lower` and `upper` are a
        prediction interval for the count, which allows for chance and for the error of the fit, but not for
        a wrong family. A fit by ILS gives the estimate alone.

        Parameters
        ----------
        horizons
            One further time in service or several; timedeltas will do if the data have a `time_unit`.
        level
            The intervals' probability of holding the count.

        >>> ll.fit(transformers, "weibull").forecast([1, 10]).round(1)
                 estimate  lower  upper
        horizon
        1.0          16.2    9.0   25.0
        10.0        176.1  146.0  207.0
        """
        check_probability("level", level)
        self._require_estimate()
        index = as_horizons(horizons, self.data.time_unit)
        model, working, rows = self._model, self._model.sample.right, {}
        if absent := self.data.counts()["right-censored"] - working.weight.sum():
            warn(f"the forecast leaves out {absent:.0f} working unit(s), whose rows the fit did not use")
        # The published algorithms stop short of the maximum, from which the profile is measured.
        top = self._centre if self.method in ("newton", "ils") else _to_point(model, model.run().final)
        loglik, cov = partial(_at_point, model), self._point_covariance
        with np.errstate(all="ignore"):
            for horizon in index.unique():
                fleet = Fleet(model.family, working, np.log1p(horizon / np.exp(working.xy[-1])))
                estimate, ends = fleet.expected(self._centre), [0.0, 0.0]
                if estimate > 0 and self.method != "ils":
                    ends = prediction_interval(fleet, loglik, top, cov, level, f"horizon {horizon:g}")
                rows[horizon] = [estimate, *ends]
        table = pd.DataFrame([rows[h] for h in index], index, ["estimate", "lower", "upper"], dtype=float)
        return table[["estimate"]] if self.method == "ils" else table

    def residuals(self) -> pd.DataFrame:
        """One row a fitted row of data, labelled by its position. Residuals are censored as the lives are.

        `location` is x'β, and `residual` is (log time - x'β) / σ. The true value lies from `lower` to
        `upper`. `cox_snell` is the fitted cumulative hazard from entry to `time`. `event` and `count` are
        the data's.

        >>> ll.fit(motorettes, "lognormal", ["x"]).residuals().loc[0, ["residual", "upper"]].round(2).tolist()
        [-1.01, inf]
        """
        self._require_estimate()
        sample, family = self._model.sample, self._model.family
        beta, sigma = self._model.likelihood.split(self._theta)
        location, failed = beta @ sample.x, sample.upper < np.inf
        with np.errstate(divide="ignore"):
            lower, upper, entry = (np.log([sample.lower, sample.upper, sample.entry]) - location) / sigma
        residual = np.where(failed, upper, lower)
        cox_snell = family.precise_log_survival(entry) - family.precise_log_survival(residual)
        columns = {"location": location, "residual": residual, "lower": lower, "upper": upper}
        columns |= {"cox_snell": cox_snell, "event": failed.astype(int), "count": sample.weight.astype(int)}
        return pd.DataFrame(columns, np.flatnonzero(self._model.design.used))

    def _require_estimate(self) -> None:
        if not self.converged:
            raise ValueError(
                f"{self.method} did not converge, so there is no estimate; use the default method"
            )

    def _bounds(self, level: float, method: str | None, replicates: int, seed: Seed) -> Bounds | None:
        check_probability("level", level)
        self._require_estimate()
        if method == DEFAULT:
            method = None if self.method == "ils" else "wald"
        if method is None:
            return None
        check_choice("interval method", method, ("wald", "profile", "bootstrap"))
        model, point, cov = self._model, self._centre, self._point_covariance
        if np.isnan(cov).any():
            raise ValueError("intervals need the maximum of the likelihood; fit with the default method")
        if method != "profile" and (doubt := self._too_few_failures(method)):
            warn(doubt)
        if method == "wald":
            return lambda quantity: intervals.wald(quantity, point, cov, level)
        if method == "profile":
            loglik, has_sigma = partial(_at_point, model), model.family.has_sigma
            return lambda quantity: intervals.profile(quantity, loglik, point, cov, level, has_sigma)
        resamples = self._bootstrap(replicates, seed)
        return lambda quantity: intervals.percentile(quantity, resamples, level)

    def _bootstrap(self, replicates: int, seed: Seed) -> Array:
        check_count("replicates", replicates, 20)
        key = replicates, int(np.random.default_rng(seed).integers(2**63))
        if key not in self._resamples:
            self._resamples = {key: np.array(repeat([partial(_refit, self._model)], *key, 1, False))}
        points = self._resamples[key]
        fitted = points[~np.isnan(points[:, 0])]
        if len(fitted) < replicates / 2:
            raise NoMaximumError("most bootstrap samples have no maximum; use profile intervals")
        if lost := replicates - len(fitted):
            warn(f"{lost} of {replicates} bootstrap samples have no maximum; the interval omits them")
        return fitted

    def _too_few_failures(self, method: str = "wald") -> str:
        failures = self._model.sample.failures
        if failures >= max(FEW_FAILURES, 5 * len(self._names)):
            return ""
        kind = "Wald" if method == "wald" else method
        return f"{failures:.0f} failures are too few to trust {kind} intervals; prefer profile intervals"

    def _parts(self) -> tuple[str, pd.DataFrame, list[str]]:
        model, (table, remarks) = self._model, self._summary()
        if self.converged:
            point = self._centre
            known = _parameters(model, None if model.design.covariates else np.ones(1))
            for name, quantity in list(known.items())[len(table) :]:
                with np.errstate(all="ignore"):  # each is the exponential of its unbounded form
                    estimate = quantity.back(np.array(quantity.value(point)))
                    error = estimate * intervals.standard_error(quantity, point, self._point_covariance)
                table.loc[name] = [estimate, error]
        if self.dropped:
            remarks.append(f"Rows dropped for a missing covariate: {self.dropped}")
        if self.method == "ils":
            remarks.append("ILS is not maximum likelihood: no standard errors, and AIC does not apply")
        elif doubt := self._too_few_failures():
            remarks.append(doubt)
        units = f"{model.sample.size:.0f} units with {model.sample.failures:.0f} failures"
        return f"{self.family.capitalize()} fit to {units}, by {self.method}", table, remarks


def _parameters(model: Model, x: Array | None) -> dict[str, Quantity]:
    """The model's own parameters, then the customary ones. Those that depend on covariates need `x`."""

    def linear(row: Array) -> Quantity:
        size = np.abs(row).max()  # the search for a profile's ends expects a quantity of order 1
        return Quantity(
            lambda point: row @ point / size, lambda value: size * value, int(row.nonzero()[0][0])
        )

    found = {name: linear(row) for name, row in zip(model.names, model.to_user)}
    if model.family.has_sigma:
        found["sigma"] = found["sigma"]._replace(back=np.exp)
    if model.family.has_shape:
        found["shape"] = found["sigma"]._replace(back=lambda value: np.exp(-value))
    if x is not None:
        name, power = model.family.customary_scale
        found[name] = Quantity(lambda point: power * x @ point[: x.size], np.exp)
    return found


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
        if np.linalg.matrix_rank(resample.x, rtol=1e-9) == len(sample.x):
            return _to_point(model, Model(model.family.name, model.design.unlabelled(), resample).run().final)
    except NoMaximumError:
        pass
    return np.full(len(model.names), np.nan)
