"""A fitted degradation model: estimates, intervals, predictions and its check."""

from dataclasses import replace
from functools import cached_property, partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._core.design import At
from .._core.driver import Run
from .._core.errors import DataError, NoMaximumError, warn
from .._core.parallel import repeat
from .._core.units import as_ages
from .._core.validation import Array, Seed, as_shares, check_count, check_probability
from .._inference.intervals import Peak
from .._inference.predictions import Life, interval_table
from .._inference.profile import profile
from .._inference.results import Result, with_a_maximum
from . import checks, predictions
from .bootstrap import Bootstrap, refit
from .complaints import extrapolated_shape
from .data import Paths, require_paths
from .published import MCEM_COLUMNS
from .solver import Model

FEW_UNITS = 20


class DegradationFit(Result):
    """What `degradation.fit` returns, with the attributes of `Fit`; `paths` holds the data.

    `family`, `covariate`, `formula` and `threshold` are as given, and `covariates` names the columns used.
    `time_power` and `measurement_power` hold those numbers, given or fitted.
    With a threshold, beta1 is threshold - beta0, and `aic` and `bic` do not count it. With a
    `measurement_power` λ, that threshold, beta0, beta1 and sigma are on the scale of (Y^λ - 1)/λ.

    >>> degradation.fit(paths, "stress").se.round(3).to_dict()
    {'alpha0': 0.015, 'alpha1': 0.292, 'beta0': 0.065, 'beta1': 0.168, 'sigma': 0.023}
    """

    # The defaults serve fits that were pickled without these.
    formula: str | None = None
    time_power = measurement_power = 1.0

    def __init__(self, paths: Paths, model: Model, method: str, run: Run) -> None:
        free = len(model.likelihood.layout)
        self.paths = paths
        self.family = model.family.name
        self.threshold = model.threshold
        self._model = model
        self._point = run.final[:free]
        self.formula = model.design.formula.text if model.design.formula else None
        self.time_power, self.measurement_power = map(float, model.likelihood.unpack(self._point).scales[:2])
        self.covariate = None if self.formula else next(iter(self.covariates), None)
        loglik = float(model.likelihood(self._point).value)
        super().__init__(method, run, model.to_user(self._point), free, loglik, len(paths))
        self._near = predictions.Neighbourhood(model, self._point)
        self._complaints: list[str] = []

    @property
    def covariates(self) -> list[str]:
        """The columns that `at` must give."""
        return list(self._model.design.covariates)

    @cached_property
    def trace(self) -> pd.DataFrame:
        """One row an iterate with its log-likelihood; for MCEM also the draws and effective sample sizes."""
        model = self._model
        points, extras = np.hsplit(self._run.path, [self._point.size])
        trace = pd.DataFrame([model.to_user(point) for point in points], columns=model.names)
        if extras.size:
            trace[MCEM_COLUMNS] = extras
            trace["draws"] = trace["draws"].shift()  # the state holds the next step's
            trace.loc[0, MCEM_COLUMNS] = np.nan
        trace["loglik"] = [model.likelihood(point).value for point in points]
        return trace.rename_axis("iteration")

    @cached_property
    def _centre(self) -> Array:
        """Quantities are functions of a step from the estimate."""
        return 0 * self._point

    def _life(self, x: Array) -> Life:
        return Life(self._model.family, partial(self._near.location_scale, x))

    @cached_property
    def _at_maximum(self) -> bool:
        return self.converged and self._model.distance(self._point) < 0.25

    @cached_property
    def _step_covariance(self) -> Array:
        if not self._at_maximum:
            return np.full((self._point.size,) * 2, np.nan)
        return np.linalg.inv(-self._near.log_likelihood(self._centre).hessian)

    @property
    def _peak(self) -> Peak:
        return Peak(self._near.log_likelihood, self._centre, self._step_covariance, scale_last=True)

    @cached_property
    def _flat(self) -> bool:
        """Whether two standard errors along the ridge lose far more or far less than the 2 they should."""
        if self.threshold is not None or not self._at_maximum:
            return False
        ridge = self._model.likelihood.layout["beta1"]
        variance = self._step_covariance[ridge, ridge]
        if not variance < 25:
            return True
        stride = 2 * np.sqrt(variance) * np.eye(self._point.size)[ridge]
        losses = [self.loglik - self._near.log_likelihood(side * stride).value for side in (-1, 1)]
        return not all(0.4 < loss < 10 for loss in losses)

    @cached_property
    def _covariance(self) -> Array:
        jacobian = self._near.jacobian()
        if self._flat:
            jacobian[np.isin(self._names, ["alpha0", "beta1"])] = np.nan
        return jacobian @ self._step_covariance @ jacobian.T

    def _require_estimate(self) -> None:
        if not self._at_maximum:
            raise ValueError(
                "this needs the maximum of the likelihood; use the default method, start and max_iter"
            )

    @cached_property
    def _checks(self) -> list[checks.Check]:
        self._require_estimate()
        return checks.run_checks(self.paths, self._model, self._point)

    def check(self, *, full: bool = False) -> pd.DataFrame:
        """The model check: each statistic, the limit above which the fit warns, and whether it passed.

        Parameters
        ----------
        full
            Whether to list the checks of serial correlation and of idle units even if they pass.

        >>> degradation.fit(paths, "stress").check()["passed"].tolist()
        [True, True, True, True, True]
        """
        shown = (check for check in self._checks if full or check.always_listed or not check.passed)
        rows = [(check.name, check.statistic, check.limit, check.passed) for check in shown]
        return pd.DataFrame(rows, columns=["check", "statistic", "limit", "passed"]).set_index("check")

    def intervals(
        self, *, level: float = 0.95, method: str | None = "wald", replicates: int = 200, seed: Seed = None
    ) -> pd.DataFrame:
        """The parameters with intervals.

        >>> degradation.fit(paths, "stress").intervals().loc["sigma"].round(2).tolist()
        [0.52, 0.48, 0.57]
        """
        bounds = self._bounds(level, method, replicates, seed)
        found = self._near.parameters()
        return interval_table(list(found.values()), pd.Index(list(found)), self._centre, bounds)

    def quantile(
        self,
        p: ArrayLike,
        *,
        at: At = None,
        level: float = 0.95,
        method: str | None = "wald",
        replicates: int = 200,
        seed: Seed = None,
    ) -> pd.DataFrame:
        """The age by which a share `p` has failed: 0.1 gives the B10 life and 0.5 the median.

        >>> degradation.fit(paths, "stress").quantile(0.5, at={"stress": 1}).round(1).loc[0.5].tolist()
        [5.6, 3.7, 8.3]
        """
        return self._table(Life.quantile, "p", as_shares(p), at, level, method, replicates, seed)

    def survival(
        self,
        age: ArrayLike,
        *,
        at: At = None,
        level: float = 0.95,
        method: str | None = "wald",
        replicates: int = 200,
        seed: Seed = None,
    ) -> pd.DataFrame:
        """The probability of outliving each age.

        >>> degradation.fit(paths).survival(10).round(2).loc[10].tolist()
        [0.4, 0.29, 0.51]
        """
        ages = as_ages(age, self.paths.time_unit)
        return self._table(Life.survival, "age", ages, at, level, method, replicates, seed)

    def _interval_method(self, asked: str | None) -> str | None:
        if asked == "wald" and self._flat:
            warn("the likelihood is flat in beta1, where Wald intervals mean nothing; these are profile ones")
            return "profile"
        return asked

    def _too_little_data(self, method: str) -> str:
        if len(self.paths) >= FEW_UNITS:
            return ""
        return (
            f"{len(self.paths)} units are too few to trust {method} intervals, which can miss twice as often "
            "as they claim; prefer method='profile'"
        )

    def _resampled(self, replicates: int, seed: Seed) -> Array:
        points = self._refits(replicates, seed, workers=1, progress=False)[:, : self._point.size]
        return (points - self._point) / self._near.stretch

    def profile_interval(self, level: float = 0.95) -> tuple[float, float]:
        """The profile-likelihood interval for beta1, which holds also where the likelihood is flat.

        >>> [round(bound, 2) for bound in degradation.fit(paths, "stress").profile_interval()]
        [1.69, 2.34]
        """
        bounds = self._bounds(level, "profile")
        beta1 = self._near.parameters()["beta1"]
        _, low, high = interval_table([beta1], pd.Index(["beta1"]), self._centre, bounds).iloc[0]
        return float(low), float(high)

    def bootstrap(
        self, replicates: int = 200, *, seed: Seed = None, workers: int = -1, progress: bool = True
    ) -> Bootstrap:
        """Simulate from the fit on the same schedules and covariates, and refit each sample."""
        self._require_estimate()
        check_count("replicates", replicates, 20)
        rows = self._refits(replicates, seed, workers, progress)[:, self._point.size :]
        with_a_maximum(rows)  # warns of the others, which stay in the table
        return Bootstrap(self.params, pd.DataFrame(rows, columns=self._model.names))

    def _refits(self, replicates: int, seed: Seed, workers: int, progress: bool) -> Array:
        """A row for each simulated sample: its point, and then its parameters."""
        if self._flat:
            warn("the likelihood is flat in beta1, where the bootstrap is unreliable; use profile_interval()")
        again = partial(refit, self.paths, self._model, self._point)
        return np.array(repeat([again], replicates, seed, workers, progress))

    def lifetimes(self, level: float = 0.95, *, paths: Paths | None = None) -> pd.DataFrame:
        """Each unit's median lifetime and remaining life, with intervals.

        With a threshold they allow for the error of every parameter. Without one they allow for the
        uncertain scale and any fitted power, and hold the others at their estimates.

        Parameters
        ----------
        paths
            Other units to predict for, which do not change the fit.

        >>> degradation.fit(paths).lifetimes().loc[3, ["working", "lifetime", "remaining"]].round().tolist()
        [1.0, 19.0, 9.0]
        """
        check_probability("level", level)
        paths = self.paths if paths is None else paths
        require_paths(paths)
        if paths.time_unit and self.paths.time_unit not in (None, paths.time_unit):
            raise DataError(f"these paths are timed in {paths.time_unit}, the fit in {self.paths.time_unit}")
        likelihood = replace(self._model.likelihood, x=self._design_for(paths))
        steps, support = self._plausible_steps()
        points = self._point + steps * self._near.stretch
        shares = predictions.median_and_ends(level)
        quantiles = predictions.lifetime_quantiles(likelihood, paths, points, support, shares)
        return predictions.lifetime_table(paths, quantiles)

    def _design_for(self, paths: Paths) -> Array:
        if paths is self.paths:
            return self._model.design.matrix
        units = pd.DataFrame(index=range(len(paths)))
        for name in self.covariates:
            if name not in paths._columns:
                raise DataError(f"the new paths need the fit's covariate {name!r}")
            paths._require_constant(name, paths._columns[name])
            units[name] = paths._columns[name][paths._first]
        return self._model.design.points(units)[0].T

    def _ridge_ends(self, level: float) -> Array:
        """The profile interval of log |β1|, as steps from the estimate."""
        with np.errstate(all="ignore"):
            return profile(self._near.coordinate("beta1", np.exp), self._peak, level)

    def _plausible_steps(self) -> tuple[Array, Array]:
        """Steps from the estimate that stand for its error, and their weights."""
        self._require_estimate()
        layout = self._model.likelihood.layout
        is_power = np.char.endswith(list(layout), "power")

        # Take out each power's error: one standard error of it, and the shift that this predicts in the rest.
        cov = self._step_covariance
        directions = []
        for place in np.flatnonzero(is_power):
            direction = cov[place] / np.sqrt(cov[place, place])
            cov = cov - np.outer(direction, direction)
            directions.append(direction)

        if self.threshold is None:
            steps, support = self._ridge_steps()
            for direction in directions:
                direction[layout["beta1"]] = 0  # the steps along the ridge hold all of that error
        else:
            others = np.eye(len(layout))[~is_power]
            steps = predictions.sigma_points(others @ cov @ others.T) @ others
            support = np.ones(len(steps))

        # Far beyond the test a power's error outweighs all else, so it gets a grid.
        for direction in directions:
            steps, support = predictions.spread_along(direction, steps, support)
        return steps, support

    def _ridge_steps(self) -> tuple[Array, Array]:
        low, high = self._ridge_ends(0.999)
        can_sample = not (self._model.family.has_sigma or self._model.curves or self.formula)
        remedy = "give `threshold`, or use `sample`" if can_sample else "give `threshold`"
        if not np.isfinite([low, high]).all():
            raise NoMaximumError(f"the scale of the lifetimes is not bounded by these data; {remedy}")
        if len(self.paths) < FEW_UNITS:
            warn(f"with under {FEW_UNITS} units these intervals are too narrow; {remedy}")
        ridge = np.eye(self._point.size)[self._model.likelihood.layout["beta1"]]
        steps = np.outer(np.linspace(low, high, 41), ridge)
        return steps, np.exp([self._near.log_likelihood(step).value - self.loglik for step in steps])

    def _parts(self) -> tuple[str, pd.DataFrame, list[str]]:
        table, remarks = self._summary()
        if self.converged and not self._at_maximum:
            remarks.append("This is not the maximum of the likelihood")
        remarks += [f"Check failed: {complaint}" for complaint in self._complaints]
        if doubt := extrapolated_shape(self.paths, self._model):
            remarks.append(doubt)
        family = f", with {self.family} lifetimes" if self._model.family.has_sigma else ""
        known = "" if self.threshold is None else f" that fail at {self.threshold:g}"
        for name in "time_power", "measurement_power":
            if name not in self._names and getattr(self, name) != 1:
                remarks.append(f"{name} is fixed at {getattr(self, name):g}")
        return f"Degradation fit to {len(self.paths)} units{known}{family}, by {self.method}", table, remarks
