"""What every fitted model reports, and how it prints."""

from collections.abc import Callable, Iterable
from functools import cached_property
from html import escape
from itertools import product
from math import log
from typing import Any

import numpy as np
import pandas as pd

from .design import At
from .driver import Run
from .intervals import Quantity
from .predictions import Bounds, Life, crossed, interval_table
from .validation import Array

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


class Result(Printable):
    """The attributes and prediction tables that the lifetime and the degradation fits share."""

    # Each fit supplies these, and the two properties that are left open.
    _model: Any
    _life: Callable[..., Life]  # from a unit's column of the design
    _bounds: Callable[..., Bounds | None]  # from the level, the method, the replicates and the seed

    def __init__(self, method: str, run: Run, values: Array, free: int, loglik: float, units: float) -> None:
        self.method, self.loglik = method, loglik
        self.converged, self.reason = run.converged, run.reason
        self.iterations, self.evaluations = run.iterations, run.evaluations
        self.aic = 2 * free - 2 * loglik
        self.bic = log(units) * free - 2 * loglik
        self._run, self._names, self._values = run, tuple(self._model.names), values

    @cached_property
    def _covariance(self) -> Array:
        raise NotImplementedError

    @cached_property
    def _centre(self) -> Array:
        """The point at which a quantity takes its estimated value."""
        raise NotImplementedError

    @property
    def params(self) -> pd.Series:
        """The estimates."""
        return pd.Series(self._values, list(self._names), copy=True)

    @property
    def se(self) -> pd.Series:
        """Standard errors from the observed information; NaN where they would mean nothing."""
        return pd.Series(np.sqrt(self._covariance.diagonal()), list(self._names))

    @property
    def cov(self) -> pd.DataFrame:
        """The covariance matrix of `params`."""
        return pd.DataFrame(self._covariance, list(self._names), list(self._names), copy=True)

    def _table(self, predict: Prediction, name: str, values: list[float], at: At, *how: Any) -> pd.DataFrame:
        """A row for each value at each row of `at`. `how` is for `_bounds`."""
        points, rows = self._model.design.points(at)
        bounds = self._bounds(*how)  # this refuses a fit that has no estimate
        quantities = self._quantities(predict, product(points, values))
        return interval_table(quantities, crossed(rows, values, name), self._centre, bounds)

    def _quantities(self, predict: Prediction, pairs: Iterable[tuple[Array, float]]) -> list[Quantity]:
        """Equal rows share one quantity, so that its interval is found once."""
        known: dict[tuple[float, ...], Quantity] = {}
        return [known.setdefault((*x, value), predict(self._life(x), value)) for x, value in pairs]

    def _summary(self) -> tuple[pd.DataFrame, list[str]]:
        criteria = f"log-likelihood {self.loglik:.4f}, AIC {self.aic:.2f}, BIC {self.bic:.2f}"
        return pd.DataFrame({"estimate": self.params, "std. error": self.se}), [criteria, self._run.status]
