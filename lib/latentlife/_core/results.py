"""What every fitted model reports, and how it prints."""

from collections.abc import Sequence
from functools import cached_property
from html import escape
from math import log

import numpy as np
import pandas as pd

from .driver import Run
from .validation import Array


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
    """The attributes shared by the lifetime and the degradation fits."""

    def __init__(
        self, method: str, run: Run, names: Sequence[str], values: Array, loglik: float, units: float
    ):
        self.method, self.loglik = method, loglik
        self.converged, self.reason = run.converged, run.reason
        self.iterations, self.evaluations = run.iterations, run.evaluations
        self.aic = 2 * len(names) - 2 * loglik
        self.bic = log(units) * len(names) - 2 * loglik
        self._run, self._names, self._values, self._units = run, tuple(names), values, units

    @cached_property
    def _covariance(self) -> Array:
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

    def _remarks(self) -> list[str]:
        return [f"log-likelihood {self.loglik:.4f}, AIC {self.aic:.2f}, BIC {self.bic:.2f}", self._run.status]
