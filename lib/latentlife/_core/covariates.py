"""Covariates as the user gives them, before any model uses them."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .errors import DataError

Covariates: TypeAlias = pd.DataFrame | Mapping[str, Any] | None


def covariate_columns(covariates: Covariates, rows: int) -> dict[str, Any]:
    """Copies of the columns, matched by position. Their values are checked only if a model uses them."""
    if covariates is None:
        return {}
    if not isinstance(covariates, pd.DataFrame | Mapping):
        raise DataError("covariates must be a DataFrame or a dict of columns")
    columns = {}
    for name, values in covariates.items():
        categorical = isinstance(getattr(values, "dtype", None), pd.CategoricalDtype)
        # A list goes through pandas, as NumPy would turn a NaN among words into the word "nan".
        values = pd.Series(values) if isinstance(values, list | tuple) else values
        column = pd.Categorical(values, copy=True) if categorical else np.array(values)
        if column.shape != (rows,):
            raise DataError(
                f"the lengths differ: covariate {name!r} has shape {column.shape} for {rows} rows"
            )
        if str(name) in columns:
            raise DataError(f"two covariates are named {name!r}")
        columns[str(name)] = column
    return columns
