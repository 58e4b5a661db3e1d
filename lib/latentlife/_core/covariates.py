"""Columns as the user gives them, before any model uses them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .errors import DataError, warn

type Covariates = pd.DataFrame | Mapping[str, Any] | None


def aligned(columns: Mapping[str, Any], covariates: Covariates) -> tuple[dict[str, Any], Covariates]:
    """The same columns and covariates, with every pandas object in the row order of the first."""
    first: list[tuple[str, pd.Index]] = []

    def align(name: str, values: Any) -> Any:
        if not isinstance(values, pd.Series | pd.DataFrame):
            return values
        first.append((name, values.index))
        return in_order_of(*first[0], name, values)

    columns = {name: align(name, values) for name, values in columns.items()}
    if isinstance(covariates, Mapping):
        return columns, {name: align(name, values) for name, values in covariates.items()}
    return columns, align("covariates", covariates)


def in_order_of(leader: str, index: pd.Index, name: str, values: pd.Series | pd.DataFrame) -> Any:
    """Match rows by label where that is safe, and by position where the labels say nothing."""
    own = values.index
    if own.equals(index) or len(own) != len(index):  # the caller reports a wrong length
        return values
    # An index of 0, 1, 2... may be true labels, or may have been reset after sorting.
    perhaps_reset = is_numbering(own) or is_numbering(index)
    if own.nlevels != index.nlevels or not (own.isin(index).all() and index.isin(own).all()):
        if not perhaps_reset:
            warn(f"{name!r} and {leader!r} have different index labels; their rows are matched by position")
        return values
    if (pd.DataFrame(values).nunique(dropna=False) <= 1).all():  # every order gives the same rows
        return values
    if perhaps_reset or not own.is_unique:
        warn(
            f"{name!r} has the index of {leader!r} in another order, and their rows are matched by position. "
            "If that is right, call .reset_index(drop=True) on both; to match by label, .sort_index()"
        )
        return values
    return values.reindex(index)


def is_numbering(index: pd.Index) -> bool:
    return bool(index.equals(pd.RangeIndex(len(index))))


def covariate_columns(covariates: Covariates, rows: int) -> dict[str, Any]:
    """Copies of the columns, matched by position. Their values are checked only if a model uses them."""
    if covariates is None:
        return {}
    if not isinstance(covariates, pd.DataFrame | Mapping):
        raise DataError("covariates must be a DataFrame or a dict of columns")
    columns = {}
    for name, values in covariates.items():
        categorical = isinstance(getattr(values, "dtype", None), pd.CategoricalDtype)
        # NumPy would turn a NaN among words into the word "nan", and would forget a mask.
        values = pd.Series(values) if isinstance(values, list | tuple | np.ma.MaskedArray) else values
        column = pd.Categorical(values, copy=True) if categorical else np.array(values)
        if column.shape != (rows,):
            raise DataError(
                f"the lengths differ: covariate {name!r} has shape {column.shape} for {rows} rows"
            )
        if str(name) in columns:
            raise DataError(f"two covariates are named {name!r}")
        columns[str(name)] = column
    return columns
