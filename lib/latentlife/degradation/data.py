"""Degradation data, and the few sums of each unit that the model needs."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._core.covariates import Covariates, aligned, covariate_columns
from .._core.errors import DataError
from .._core.families import Family, family_named
from .._core.validation import IN_MEMORY, Array, Origin, check_choice, parameter_vector
from ..algorithms.bump import Summary

FAMILIES = ("exponential", "weibull", "lognormal")


class Paths:
    """Degradation data, given with one row a measurement.

    `measurements` holds the rows, and `units` one row a unit: `last_time`, `working` and the covariates.
    `time_unit` is the one that a file's header or cells name, or None.

    Parameters
    ----------
    unit
        The label of the unit that was measured.
    time
        Its age then.
    measurement
        The value that was read.
    working
        On all of a unit's rows: 1 if it outlived its last measurement, or 0. Needless with a `threshold`.
    covariates
        A DataFrame or a dict of columns, each the same on all of a unit's rows.

    >>> degradation.Paths(["a", "a", "b"], [1, 2, 3], [0.4, 0.9, 2.5], [1, 1, 0])
    Paths of 2 units with 3 measurements: 1 working, 1 failed
    """

    def __init__(
        self,
        unit: ArrayLike,
        time: ArrayLike,
        measurement: ArrayLike,
        working: ArrayLike | None = None,
        covariates: Covariates = None,
        *,
        _origin: Origin = IN_MEMORY,
    ) -> None:
        given = {"unit": unit, "time": time, "measurement": measurement, "working": working}
        columns, covariates = aligned(given, covariates)
        unit, time, measurement, working = columns.values()
        refuse = _origin.refuse
        t = _origin.numbers("time", time)
        y = _origin.numbers("measurement", measurement, t.size)
        labels = covariate_columns({"unit": unit}, t.size)["unit"]
        if t.size == 0:
            raise DataError("there are no rows of data")
        refuse(np.asarray(pd.isna(labels)), "the unit is missing", {"unit": labels})
        refuse(t < 0, "a time cannot be negative", {"time": t})
        self._index, self._labels = pd.factorize(labels)
        self._first = np.unique(self._index, return_index=True)[1]
        self._t, self._y = t, y
        self._origin = _origin
        self.time_unit: str | None = None
        self._columns = covariate_columns(covariates, t.size)
        self._summary = summarise(self._index, t, y, None if working is None else self._outcomes(working))
        refuse(
            self._summary.last[self._index] == 0,
            "this unit has no measurement after time 0",
            {"unit": labels},
        )

    def _outcomes(self, working: Any) -> Array:
        z = self._origin.numbers("working", working, self._t.size)
        self._origin.refuse((z != 0) & (z != 1), "working must be 1 or 0", {"working": z})
        self._require_constant("working", z, ". With a threshold it can be left out (--working none)")
        return z[self._first] == 1

    def _require_constant(self, name: str, values: Any, advice: str = "") -> None:
        codes = pd.factorize(values)[0]
        self._origin.refuse(codes < 0, "the value is missing; fill it in, or remove the row", {name: values})
        problem = "this must be the same on all of a unit's rows, but differs from its first"
        self._origin.refuse(codes != codes[self._first][self._index], problem + advice, {name: values})

    @property
    def notes(self) -> list[str]:
        """The decisions taken in reading the file."""
        return list(self._origin.notes)

    @property
    def measurements(self) -> pd.DataFrame:
        """One row a measurement, in the form that `read_paths` reads."""
        columns = {"unit": self._labels[self._index], "time": self._t, "measurement": self._y}
        if self._summary.has_outcomes:
            columns["working"] = self._summary.working[self._index].astype(int)
        others = {name: values for name, values in self._columns.items() if name not in (*columns, "working")}
        return pd.DataFrame(columns | others, copy=True)

    @property
    def units(self) -> pd.DataFrame:
        """One row a unit."""
        table = self.measurements.iloc[self._first].drop(columns="measurement").set_index("unit")
        return table.rename(columns={"time": "last_time"}).assign(last_time=self._summary.last)

    def __len__(self) -> int:
        return self._first.size

    def __repr__(self) -> str:
        units = self._summary
        outcome = (
            f": {units.working.sum()} working, {units.failed.sum()} failed" if units.has_outcomes else ""
        )
        return f"Paths of {len(self)} units with {self._t.size} measurements{outcome}"


def require_paths(paths: Any) -> None:
    if not isinstance(paths, Paths):
        raise TypeError(f"paths must be Paths, not {type(paths).__name__}; see degradation.read_paths")


def summarise(index: Array, t: Array, y: Array, working: Array | None) -> Summary:
    def total(values: Array) -> Array:
        return np.bincount(index, values)

    n = np.bincount(index)
    last = np.zeros(n.size)
    np.maximum.at(last, index, t)
    low, high = np.zeros(n.size), np.full(n.size, np.inf)
    if working is not None:
        limit = 1 / np.maximum(last, 1e-300)
        low[~working] = limit[~working]
        high[working] = limit[working]
    sum_t = total(t)
    tt = np.maximum(total(t * t), 1e-300)
    ty = total(t * y)

    # The parts of 1 and of y that a slope cannot absorb. Residuals, not raw sums, so that nothing cancels.
    one = 1 - t * (sum_t / tt)[index]
    rest = y - t * (ty / tt)[index]
    leverage = np.where(total(one * one) > 1e-20, total(one * one), 0)
    intercept = total(one * rest) / np.where(leverage > 0, leverage, np.inf)
    scatter = total((rest - intercept[index] * one) ** 2)
    return Summary(n, last, low, high, sum_t, tt, ty, total(y), intercept, leverage, scatter)


def parameter_names(has_covariate: bool, family: Family) -> list[str]:
    rate = ["alpha0", "alpha1"] if has_covariate else ["alpha0"]
    scales = ["sigma", "life_sigma"] if family.has_sigma else ["sigma"]
    return [*rate, "beta0", "beta1", *scales]


def named_parameters(params: Any, names: list[str]) -> dict[str, float]:
    """Parameters given by name or in order, checked."""
    values = dict(zip(names, parameter_vector(params, names)))
    for name in "alpha0", "sigma", "life_sigma", "time_power":
        if values.get(name, 1) <= 0:
            raise ValueError(f"{name} must be positive; got {values[name]}")
    return values


def life_family(name: str) -> Family:
    check_choice("family", name, FAMILIES)
    return family_named(name)
