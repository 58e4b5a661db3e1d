"""Covariates as a design matrix, centred and scaled so that no algorithm feels their units."""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any

import numpy as np
import pandas as pd

from .errors import DataError, warn
from .linear import identity
from .validation import Array, Origin, is_number

MOST_LEVELS = 100
FAR_OUTSIDE = 4  # half-ranges from the mean: at least a whole range beyond the data
RESERVED = ("intercept", "sigma", "loglik", "shape", "scale", "rate", "median")


class Design:
    """`matrix` has one row a coefficient and one column a unit; its first row is all ones.

    A categorical covariate gets one indicator for each level but the first.
    """

    def __init__(self, columns: Mapping[str, Any], chosen: Sequence[str], used: Array, origin: Origin):
        self.covariates = [_find(name, columns) for name in ([chosen] if isinstance(chosen, str) else chosen)]
        self.names = ["intercept"]
        self.levels: dict[str, list[str]] = {}
        self.labels: dict[str, Array] = {}
        raw: list[Array] = []
        for name in self.covariates:
            raw += self._encode(name, columns[name], used, origin)
        self.matrix = np.ones((len(self.names), np.count_nonzero(used)))
        # coefficients in the user's units = to_user @ coefficients of `matrix`
        self.to_user = identity(len(self.names)).copy()
        for row, values in enumerate(raw, start=1):
            centre, spread = values.mean(), np.ptp(values) / 2
            if spread <= 1e-14 * abs(centre):
                raise DataError(f"covariate {self.names[row]!r} is constant, so it has no effect to estimate")
            self.matrix[row] = (values - centre) / spread
            self.to_user[0, row], self.to_user[row, row] = -centre / spread, 1 / spread
        if len(raw) > 1:
            self._refuse_collinear()

    def _encode(self, name: str, values: Any, used: Array, origin: Origin) -> list[Array]:
        if name in RESERVED:
            raise DataError(f"covariate {name!r} has the name of a parameter; rename it")
        if name in origin.doubts:
            raise DataError(origin.doubts[name])
        origin.refuse(np.asarray(pd.isna(values)), "the covariate's value is missing", {name: values})
        if not isinstance(values, pd.Categorical):
            numeric = values.dtype.kind not in "OUS" or np.array([is_number(value) for value in values])
            if np.all(numeric):
                self.names.append(name)
                return [origin.numbers(name, values)[used]]
            if np.any(numeric):
                advice = "this is text among numbers; correct it, or declare the column categorical"
                origin.refuse(np.logical_not(numeric), advice, {name: values})
        factor = pd.Categorical(values[used]).remove_unused_categories()
        levels = [str(level) for level in factor.categories]
        if not 2 <= len(levels) <= MOST_LEVELS:
            raise DataError(f"covariate {name!r} has {len(levels)} level(s); it needs 2 to {MOST_LEVELS}")
        if len({level.casefold() for level in levels}) < len(levels):
            warn(f"some levels of {name!r} differ only in letter case, and count as different: {levels}")
        self.levels[name], self.labels[name] = levels, factor.codes
        self.names += [f"{name}[{level}]" for level in levels[1:]]
        return [(factor.codes == code).astype(float) for code in range(1, len(levels))]

    def _refuse_collinear(self) -> None:
        sizes, directions = np.linalg.eigh(np.corrcoef(self.matrix[1:]))
        involved = (np.abs(directions[:, sizes < 1e-10]) > 1e-4).any(axis=1)
        if involved.any():
            names = " and ".join(repr(name) for name, used in zip(self.names[1:], involved) if used)
            raise DataError(f"covariates {names} are collinear: one follows from the rest, so leave it out")

    def unlabelled(self) -> "Design":
        """For a resample, whose rows no longer match `labels`."""
        twin = copy(self)
        twin.levels, twin.labels = {}, {}
        return twin

    def point(self, at: Mapping[str, Any] | None) -> Array:
        """The column of `matrix` for a unit with these covariate values."""
        spelled = {name.casefold(): name for name in self.covariates}
        given = {} if at is None else dict(at)
        at = {
            key if key in self.covariates else spelled.get(str(key).casefold(), key): given[key]
            for key in given
        }
        if set(at) != set(self.covariates):
            raise ValueError(
                f"`at` must give a value for each of {self.covariates} and no other; got {list(at)}"
            )
        raw = [1.0]
        for name in self.covariates:
            if name in self.levels:
                if str(at[name]) not in self.levels[name]:
                    raise ValueError(f"{name!r} has no level {at[name]!r}; it has {self.levels[name]}")
                raw += [str(at[name]) == level for level in self.levels[name][1:]]
            elif is_number(at[name]) and np.isfinite(float(at[name])):
                raw.append(float(at[name]))
            else:
                raise ValueError(f"`at` needs a finite number for {name!r}; got {at[name]!r}")
        x = np.array(raw) @ self.to_user
        for name in (name for name, value in zip(self.names, x) if abs(value) > FAR_OUTSIDE):
            warn(
                f"{name} = {at[name]} lies far outside the data; check its units, and distrust the prediction"
            )
        return x


def _find(name: str, columns: Mapping[str, Any]) -> str:
    if name in columns:
        return name
    alike = [known for known in columns if known.casefold() == str(name).strip().casefold()]
    if len(alike) != 1:
        raise DataError(f"there is no covariate {name!r}; the data have {list(columns) or 'none'}")
    return alike[0]
