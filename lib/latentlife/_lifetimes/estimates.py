"""A fitted lifetime model: estimates, intervals and predictions."""

from functools import cached_property, partial
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._core.covariates import in_order_of
from .._core.design import At
from .._core.driver import Run
from .._core.errors import NoMaximumError, warn
from .._core.linear import Derivatives, solve_if_positive_definite
from .._core.parallel import repeat
from .._core.units import as_ages
from .._core.validation import Array, Seed, as_shares, check_probability
from .._inference.intervals import Peak, Quantity, standard_error
from .._inference.predictions import Bounds, Life, crossed, interval_table
from .._inference.results import Result
from . import doubts
from .data import Lifetimes
from .forecast import Outlook, as_horizons, in_service, prediction_interval
from .hidden import louis_information
from .solver import Model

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
        self.data = data
        self.family = model.family.name
        self._model = model
        self.covariates = list(model.design.covariates)
        self.formula = model.design.formula.text if model.design.formula else None
        self._theta = run.final[: len(model.names)]
        self._resamples: dict[tuple[int, int], Array] = {}
        values = model.to_user @ self._theta
        super().__init__(method, run, values, values.size, model.loglik(self._theta), model.sample.size)

    @property
    def dropped(self) -> int:
        """The number of rows left out for a missing covariate."""
        return int(self.data._informative.sum()) - self._model.sample.weight.size

    @cached_property
    def trace(self) -> pd.DataFrame:
        """One row an iterate, row 0 the start, with the log-likelihood."""
        trace = self._run.trace.drop(columns="objective", errors="ignore")
        thetas = self._run.path[:, : self._theta.size]
        with np.errstate(invalid="ignore"):
            trace[list(self._names)] = thetas @ self._model.to_user.T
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
        model = self._model
        size = self._theta.size
        inverse = None
        if self.converged and self.method != "ils":
            with np.errstate(all="ignore"):
                if self.method.startswith(("em", "mcem")):
                    theta = model.likelihood.with_sigma(self._theta)
                    parts = [louis_information(model.family, block, theta) for block in model.sample.blocks()]
                    information = np.sum(parts, axis=0)
                else:
                    information = -model.likelihood(self._theta).hessian
            inverse = solve_if_positive_definite(information[:size, :size], np.eye(size))
        return np.full((size, size), np.nan) if inverse is None else inverse

    @property
    def _peak(self) -> Peak:
        model = self._model
        return Peak(partial(_at_point, model), self._centre, self._point_covariance, model.family.has_sigma)

    @cached_property
    def _covariance(self) -> Array:
        jacobian = self._model.to_user.copy()
        _, sigma = self._model.likelihood.split(self._theta)
        jacobian[-1, -1] *= sigma  # the derivative of σ in log σ
        return jacobian @ self._point_covariance @ jacobian.T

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
        bounds = self._bounds(level, method, replicates, seed)
        self._warn_if_unwatched(share=0.5)
        return interval_table(quantities, crossed(rows, names, None), self._centre, bounds)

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
        shares = as_shares(p)
        table = self._table(Life.quantile, "p", shares, at, level, method, replicates, seed)
        self._warn_if_unwatched(table["estimate"], shares)
        return table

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
        table = self._table(Life.survival, "age", ages, at, level, method, replicates, seed)
        failing = 1 - table["estimate"]
        self._warn_if_unwatched([age for age in ages if age > 0], failing[failing > 0])
        return table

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
        table = self._table(hazard, "age", ages, at, level, method, replicates, seed)
        self._warn_if_unwatched(ages)
        return table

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
        ages = as_ages(age, self.data.time_unit)
        bounds = self._bounds(level, method, replicates, seed)
        if rows is None or 1 in (len(rows), len(ages)):
            pairs = list(product(points, ages))
            index = crossed(rows, ages, "age")
        elif len(ages) == len(rows):
            pairs = list(zip(points, ages))
            index = rows
        else:
            raise ValueError(
                f"give one age, or one for each of the {len(rows)} rows of `at`; got {len(ages)}"
            )
        self._warn_if_unwatched(ages)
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
        bounds = self._bounds(level, method, replicates, seed)
        self._warn_if_unwatched(share=1)
        if self._model.family.heavy_tail:
            bounds = self._within_finite_means(bounds)
        table = interval_table(quantities, crossed(rows, ["mean"], None), self._centre, bounds)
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

    def forecast(
        self, horizons: ArrayLike, *, level: float = 0.95, units: Lifetimes | None = None
    ) -> pd.DataFrame:
        """The number of failures within each horizon among the units that are still in service.

        Each runs on from its last recorded age, and none is replaced. `estimate` is the expected number.
        `lower` and `upper` are a prediction interval for the count, which allows for chance and for the error
        of the fit, but not for a wrong family. A fit by ILS gives the estimate alone.

        Parameters
        ----------
        horizons
            One further time in service or several; timedeltas will do if the data have a `time_unit`.
        level
            The intervals' probability of holding the count.
        units
            The units in service, as right-censored `Lifetimes` with the fit's covariates. By default they are
            all the fitted units that did not fail, even those that were withdrawn.

        >>> ll.fit(transformers, "weibull").forecast([1, 10]).round(1)
                 estimate  lower  upper
        horizon
        1.0          16.2    9.0   25.0
        10.0        176.1  146.0  207.0
        """
        check_probability("level", level)
        self._require_estimate()
        index = as_horizons(horizons, self.data.time_unit)
        model = self._model
        if units is None:
            working = model.sample.right
            if absent := self.data.counts()["right-censored"] - working.count.sum():
                warn(f"the forecast leaves out {absent:.0f} working unit(s), whose rows the fit did not use")
        else:
            working = in_service(units, model.design, self.data.time_unit)
            self._warn_if_unwatched(units.time)

        peak = self._peak
        if self.method not in ("newton", "ils"):  # they stop short, and a profile is measured from the top
            peak = peak._replace(top=_to_point(model, model.run().final))
        rows = {}
        with np.errstate(all="ignore"):
            for horizon in index.unique():
                outlook = Outlook(model.family, working, ageing=np.logaddexp(0, np.log(horizon) - working.y))
                estimate = outlook.expected(self._centre)
                ends = [0.0, 0.0]
                if estimate > 0 and self.method != "ils":
                    ends = prediction_interval(outlook, peak, level, f"horizon {horizon:g}")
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
        sample = self._model.sample
        family = self._model.family
        beta, sigma = self._model.likelihood.split(self._theta)
        location = beta @ sample.x
        failed = sample.upper < np.inf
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

    def _warn_if_unwatched(self, ages: ArrayLike = (), share: ArrayLike = ()) -> None:
        """For answers that concern these ages, or these shares of new units."""
        youngest = np.append(ages, np.inf).min()
        least = np.append(share, np.inf).min()
        if doubt := doubts.unwatched_ages(self._model, self._theta, youngest, share=least):
            warn(doubt)

    def _interval_method(self, asked: str | None) -> str | None:
        if asked != DEFAULT:
            return asked
        return None if self.method == "ils" else "wald"

    def _too_little_data(self, method: str) -> str:
        return doubts.too_few_failures(self._model, method)

    def _resampled(self, replicates: int, seed: Seed) -> Array:
        """The last bootstrap is kept, as a report asks for it again with each table."""
        root = int(np.random.default_rng(seed).integers(2**63))
        if (replicates, root) not in self._resamples:
            points = repeat([partial(_refit, self._model)], replicates, root, workers=1, progress=False)
            self._resamples = {(replicates, root): np.array(points)}
        return self._resamples[replicates, root]

    def _parts(self) -> tuple[str, pd.DataFrame, list[str]]:
        model = self._model
        table, remarks = self._summary()
        if self.dropped:
            remarks.append(f"Rows dropped for a missing covariate: {self.dropped}")
        if self.method == "ils":
            remarks.append("ILS is not maximum likelihood: no standard errors, and AIC does not apply")
        else:
            remarks.append(self._too_little_data("Wald"))

        if self.converged:
            known = _parameters(model, None if model.design.covariates else np.ones(1))
            for name, quantity in list(known.items())[len(table) :]:
                with np.errstate(all="ignore"):  # each is the exponential of its unbounded form
                    estimate = quantity.back(np.array(quantity.value(self._centre)))
                    table.loc[name] = [estimate, estimate * standard_error(quantity, self._peak)]
            remarks.append(doubts.unwatched_ages(model, self._theta, share=0.5))
            if self.method == "ils":
                remarks.append(doubts.ils_against_the_maximum(model, self._theta))
        units = f"{model.sample.size:.0f} units with {model.sample.failures:.0f} failures"
        return (
            f"{self.family.capitalize()} fit to {units}, by {self.method}",
            table,
            list(filter(None, remarks)),
        )


def _parameters(model: Model, x: Array | None) -> dict[str, Quantity]:
    """The model's own parameters, then the customary ones. Those that depend on covariates need `x`."""

    def linear(row: Array) -> Quantity:
        size = np.abs(row).max()  # the search for a profile's ends expects a quantity of order 1
        pivot = int(row.nonzero()[0][0])
        return Quantity(lambda point: row @ point / size, lambda value: size * value, pivot)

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
    """Intervals are found in (β..., log σ), where nothing is out of bounds."""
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
        resample = sample.subset(weight > 0, weight)
        if np.linalg.matrix_rank(resample.x, rtol=1e-9) == len(sample.x):
            twin = Model(model.family.name, model.design.unlabelled(), resample)
            return _to_point(model, twin.run().final)
    except NoMaximumError:
        pass
    return np.full(len(model.names), np.nan)
