"""What every fitted model reports, and how it prints."""

from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache, partial
from html import escape
from itertools import product
from math import log
from typing import Any

import numpy as np
import pandas as pd

from .._core.design import At
from .._core.driver import Run
from .._core.errors import NoMaximumError, warn
from .._core.validation import Array, Seed, check_choice, check_count, check_probability
from .intervals import Peak, Quantity, percentile, wald
from .predictions import Bounds, Life, crossed, interval_table
from .profile import profile

Prediction = Callable[[Life, float], Quantity]


class Printable:
    """A heading, a table and some remarks, as text in a terminal and as HTML in a notebook."""

    def _parts(self) -> tuple[str, pd.DataFrame, list[str]]:
        raise NotImplementedError

    def __repr__(self) -> str:
        heading, table, remarks = self._parts()
        return "\n".join([heading, table.to_string(float_format="{:.5g}".format), *remarks])

    def _repr_html_(self) -> str:
        heading, table, remarks = self._parts()
        body = table.to_html(float_format="{:.5g}".format, border=0)
        page = f"<p><b>{escape(heading)}</b></p>{body}<p>{'<br>'.join(map(escape, remarks))}</p>"
        return page.replace("$", "<span>$</span>")  # a lone span stops Jupyter reading it as mathematics


@lru_cache  # making an index of text takes a tenth of a small fit's time
def _index_of(names: tuple[str, ...]) -> pd.Index:
    return pd.Index(names)


class Result(Printable):
    """The attributes, intervals and prediction tables that the lifetime and the degradation fits share."""

    # Each fit supplies these, and the three properties that are left open.
    _model: Any
    _life: Callable[..., Life]  # from a unit's column of the design
    _require_estimate: Callable[..., None]
    _interval_method: Callable[..., str | None]  # the one to use, from the one that was asked for
    _too_little_data: Callable[..., str]  # for an interval method, the reason to doubt it, if there is one
    _resampled: Callable[..., Array]  # from the replicates and the seed: a point for each sample, or NaN

    def __init__(self, method: str, run: Run, values: Array, free: int, loglik: float, units: float) -> None:
        self.method = method
        self.converged, self.reason = run.converged, run.reason
        self.iterations, self.evaluations = run.iterations, run.evaluations
        self.loglik = loglik
        self.aic = 2 * free - 2 * loglik
        self.bic = log(units) * free - 2 * loglik
        self._run = run
        self._names = tuple(self._model.names)
        self._values = values

    @cached_property
    def _covariance(self) -> Array:
        raise NotImplementedError

    @cached_property
    def _centre(self) -> Array:
        """The point at which a quantity takes its estimated value."""
        raise NotImplementedError

    @property
    def _peak(self) -> Peak:
        raise NotImplementedError

    @property
    def params(self) -> pd.Series:
        """The estimates."""
        return pd.Series(self._values, _index_of(self._names).view(), copy=True)

    @property
    def se(self) -> pd.Series:
        """Standard errors from the observed information; NaN where they would mean nothing."""
        return pd.Series(np.sqrt(self._covariance.diagonal()), _index_of(self._names).view())

    @property
    def cov(self) -> pd.DataFrame:
        """The covariance matrix of `params`."""
        return pd.DataFrame(self._covariance, list(self._names), list(self._names), copy=True)

    def _bounds(
        self, level: float, method: str | None, replicates: int = 0, seed: Seed = None
    ) -> Bounds | None:
        """The function that gives a quantity's interval. It refuses a fit that has no estimate."""
        check_probability("level", level)
        self._require_estimate()
        method = self._interval_method(method)
        if method is None:
            return None
        check_choice("interval method", method, ("wald", "profile", "bootstrap"))
        if np.isnan(self._peak.cov).any():
            raise ValueError("intervals need the maximum of the likelihood; fit with the default method")
        if method == "profile":
            return partial(profile, peak=self._peak, level=level)
        if doubt := self._too_little_data(method.replace("wald", "Wald")):
            warn(doubt)
        if method == "wald":
            return partial(wald, peak=self._peak, level=level)

        check_count("replicates", replicates, 20)
        points = self._resampled(replicates, seed)
        fitted = with_a_maximum(points)
        if len(fitted) < replicates / 2:
            raise NoMaximumError("most bootstrap samples have no maximum; use method='profile'")
        return partial(percentile, points=fitted, level=level)

    def _table(self, predict: Prediction, name: str, values: list[float], at: At, *how: Any) -> pd.DataFrame:
        """A row for each value at each row of `at`. `how` is for `_bounds`."""
        points, rows = self._model.design.points(at)
        bounds = self._bounds(*how)
        quantities = self._quantities(predict, product(points, values))
        return interval_table(quantities, crossed(rows, values, name), self._centre, bounds)

    def _quantities(self, predict: Prediction, pairs: Iterable[tuple[Array, float]]) -> list[Quantity]:
        """Equal rows share one quantity, so that its interval is found once."""
        known: dict[tuple[float, ...], Quantity] = {}
        return [known.setdefault((*x, value), predict(self._life(x), value)) for x, value in pairs]

    def _summary(self) -> tuple[pd.DataFrame, list[str]]:
        criteria = f"log-likelihood {self.loglik:.4f}, AIC {self.aic:.2f}, BIC {self.bic:.2f}"
        return pd.DataFrame({"estimate": self.params, "std. error": self.se}), [criteria, self._run.status]


def with_a_maximum(estimates: Array) -> Array:
    """The rows of those bootstrap samples that could be fitted."""
    lost = np.isnan(estimates[:, 0])
    if lost.any():
        warn(f"{lost.sum()} of {lost.size} bootstrap samples have no maximum, and are left out")
    return estimates[~lost]
