"""A fitted degradation model: standard errors, the bootstrap, the profile for β1, and units' lifetimes."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from .._core import intervals
from .._core.driver import Run
from .._core.errors import DataError, NoMaximumError, warn
from .._core.parallel import repeat
from .._core.results import Printable, Result
from .._core.validation import Array, Seed, check_count, check_probability
from .data import Paths, summarise
from .quadrature import posterior_nodes
from .simulation import draw
from .solver import MCEM_COLUMNS, Model

FEW_UNITS = 20


@dataclass(repr=False)
class Bootstrap(Printable):
    """`estimates` has one row a simulated sample, NaN where it had no maximum; `params` is the fit's.

    >>> degradation.fit(paths).bootstrap(20, seed=1, workers=1, progress=False).estimates.shape
    (20, 4)
    """

    params: pd.Series
    estimates: pd.DataFrame

    @property
    def failures(self) -> int:
        """The number of samples without a maximum."""
        return int(self.estimates["sigma"].isna().sum())

    @property
    def se(self) -> pd.Series:
        """The source's standard error: the root mean square distance from the original estimate."""
        return ((self.estimates - self.params) ** 2).mean() ** 0.5

    def intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Percentile intervals."""
        check_probability("level", level)
        lower, upper = (self.estimates.quantile((1 + side * level) / 2) for side in (-1, 1))
        return pd.DataFrame({"estimate": self.params, "lower": lower, "upper": upper})

    def _parts(self) -> tuple[str, pd.DataFrame, list[str]]:
        heading = f"Parametric bootstrap: {len(self.estimates)} samples, {self.failures} without a maximum"
        return heading, self.intervals().assign(se=self.se), ["95% percentile intervals"]


class DegradationFit(Result):
    """What `degradation.fit` returns, with the attributes of `Fit`; `paths` holds the data.

    >>> degradation.fit(paths, "stress").se.round(3).to_dict()
    {'alpha0': 0.015, 'alpha1': 0.292, 'beta0': 0.065, 'beta1': 0.168, 'sigma': 0.023}
    """

    def __init__(self, paths: Paths, model: Model, method: str, run: Run) -> None:
        self.paths, self._model, self._point = paths, model, run.final[: len(model.names)]
        loglik = float(model.likelihood(self._point).value)
        super().__init__(method, run, model.names, model.to_user(self._point), loglik, len(paths))

    @cached_property
    def trace(self) -> pd.DataFrame:
        """One row an iterate with its log-likelihood; for MCEM also the draws and effective sample sizes."""
        model, points, extras = self._model, *np.hsplit(self._run.path, [self._point.size])
        trace = pd.DataFrame([model.to_user(point) for point in points], columns=model.names)
        if extras.size:
            trace[MCEM_COLUMNS] = extras
            trace["draws"] = trace["draws"].shift()  # the state holds the next step's
            trace.loc[0, MCEM_COLUMNS] = np.nan
        return trace.assign(loglik=[model.likelihood(point).value for point in points]).rename_axis(
            "iteration"
        )

    @cached_property
    def _at_maximum(self) -> bool:
        return self.converged and self._model.distance(self._point) < 0.25

    @cached_property
    def _point_covariance(self) -> Array:
        if not self._at_maximum:
            return np.full((self._point.size,) * 2, np.nan)
        return np.linalg.inv(-self._model.likelihood.damped(self._point).hessian)

    @cached_property
    def _flat(self) -> bool:
        """Whether two standard errors along the ridge lose far more or far less than the 2 they should."""
        cov = self._point_covariance
        if not cov[-1, -1] < 25:
            return self._at_maximum
        stride = 2 * np.sqrt(cov[-1, -1]) * np.eye(len(cov))[-1]
        losses = [self.loglik - self._model.likelihood(self._point + side * stride).value for side in (-1, 1)]
        return not all(0.4 < loss < 10 for loss in losses)

    @cached_property
    def _covariance(self) -> Array:
        k, values = self._point.size - 3, self._values
        jacobian = np.zeros((k + 3, k + 3))
        jacobian[:k, :k] = self._model.design.to_user
        jacobian[0, -1] = -1
        jacobian[0] *= values[0]
        jacobian[k, k], jacobian[k + 1, -1], jacobian[k + 2, -2] = 1, values[-2], values[-1]
        if self._flat:
            jacobian[[0, k + 1]] = np.nan
        return jacobian @ self._point_covariance @ jacobian.T

    def _require_maximum(self) -> None:
        if not self._at_maximum:
            raise ValueError("this needs the maximum of the likelihood; fit with the default method")

    def _log_scale_bounds(self, level: float) -> Array:
        check_probability("level", level)
        self._require_maximum()
        scale = intervals.Quantity(lambda point: point[-1], np.exp, self._point.size - 1)
        with np.errstate(all="ignore"):
            return intervals.profile(
                scale,
                self._model.likelihood.damped,
                self._point,
                self._point_covariance,
                level,
                scale_last=True,
            )

    def profile_interval(self, level: float = 0.95) -> tuple[float, float]:
        """The profile-likelihood interval for beta1, which holds also where the likelihood is flat.

        >>> [round(bound, 2) for bound in degradation.fit(paths, "stress").profile_interval()]
        [1.69, 2.34]
        """
        bounds = self._log_scale_bounds(level)
        intervals.warn_if_open(bounds, "beta1")
        sign = self._model.likelihood.sign
        low, high = sign * np.exp(bounds[:: int(sign)])
        return float(low), float(high)

    def bootstrap(
        self, replicates: int = 200, *, seed: Seed = None, workers: int = -1, progress: bool = True
    ) -> Bootstrap:
        """Simulate from the fit on the same schedules and covariates, and refit each sample."""
        self._require_maximum()
        check_count("replicates", replicates, 20)
        if self._flat:
            warn("the likelihood is flat in beta1, where the bootstrap is unreliable; use profile_interval()")
        refit = partial(_refit, self.paths._index, self.paths._t, self._model, self._point)
        estimates = pd.DataFrame(
            repeat([refit], replicates, seed, workers, progress), columns=self._model.names
        )
        result = Bootstrap(self.params, estimates)
        if result.failures:
            warn(f"{result.failures} of {replicates} bootstrap samples have no maximum, and are left out")
        return result

    def lifetimes(self, level: float = 0.95) -> pd.DataFrame:
        """Each unit's median lifetime and remaining life, with intervals.

        They allow for the uncertain scale by weighting values of beta1 with their likelihood. The other
        parameters are held at their estimates; `sample` allows for those too.

        >>> degradation.fit(paths).lifetimes().loc[3, ["working", "lifetime", "remaining"]].round().tolist()
        [1.0, 19.0, 9.0]
        """
        check_probability("level", level)
        likelihood, bounds = self._model.likelihood, self._log_scale_bounds(0.999)
        if not np.isfinite(bounds).all():
            raise NoMaximumError("the scale of the lifetimes is not bounded by these data; use `sample`")
        if len(self.paths) < FEW_UNITS:
            warn(f"with under {FEW_UNITS} units these intervals are too narrow; prefer those of `sample`")
        points = [np.append(self._point[:-1], scale) for scale in np.linspace(bounds[0], bounds[1], 41)]
        support = np.exp([likelihood(point).value - self.loglik for point in points])
        with np.errstate(all="ignore"):
            nodes = [posterior_nodes(*likelihood.rate_and_bump(point)) for point in points]
        life = 1 / np.vstack([u for u, _, _ in nodes])
        weights = np.vstack([weight * share for (_, weight, _), share in zip(nodes, support)])
        return lifetime_table(self.paths, life, weights, level)

    def _parts(self) -> tuple[str, pd.DataFrame, list[str]]:
        table, remarks = pd.DataFrame({"estimate": self.params, "std. error": self.se}), self._remarks()
        if self.converged and not self._at_maximum:
            remarks.append("This is not the maximum of the likelihood")
        return f"Degradation fit to {len(self.paths)} units, by {self.method}", table, remarks


def lifetime_table(paths: Paths, life: Array, weights: Array, level: float) -> pd.DataFrame:
    """Quantiles of weighted lifetimes, one column a unit."""
    table = paths.units[["last_time", "working"]].copy()
    levels = [0.5, (1 - level) / 2, (1 + level) / 2]
    quantiles = np.quantile(life, levels, axis=0, weights=weights, method="inverted_cdf")
    for name, spent in ("lifetime", 0), ("remaining", paths._summary.last):
        table[[name, f"{name}_lower", f"{name}_upper"]] = np.maximum(quantiles - spent, 0).T
    return table


def _refit(index: Array, t: Array, model: Model, point: Array, rng: np.random.Generator) -> Array:
    likelihood = model.likelihood
    life, y = draw(index, t, likelihood.rate_and_bump(point)[0], *likelihood.unpack(point)[1:], rng)
    twin = Model(summarise(index, t, y, life > likelihood.units.last), model.design, likelihood.sign)
    try:  # from the sample's own start: on a plateau, a fit begun at `point` would never leave it
        return twin.to_user(twin.maximise().final)
    except (NoMaximumError, DataError):
        return point * np.nan
