"""From a DataFrame to a grid: the cells that its CSV file would hold."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from .cells import Cell, Column, Grid, Row


def as_pandas(source: Any) -> pd.DataFrame:
    """A table of polars or Arrow goes through its own conversion, so that neither need be installed."""
    try:
        frame = source.to_pandas() if hasattr(source, "to_pandas") else source
    except ImportError:  # polars converts through pyarrow, which it does not require
        frame = pd.DataFrame(source.to_dict(as_series=False))
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"give a file's path or a DataFrame, not {type(source).__name__}")
    return frame


def with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """A named index is one more column."""
    return frame.reset_index([name for name in frame.index.names if name and name not in frame])


def frame_grid(frame: pd.DataFrame) -> Grid:
    """The names are row 0, and the rows follow from 1."""

    def rows() -> Iterator[Row]:
        yield 0, [header(name) for name in frame.columns]
        for number, row in enumerate(frame.itertuples(index=False, name=None), start=1):
            yield number, [_cell(value) for value in row]

    def columns(first_rows: list[Row], width: int) -> list[Column]:
        return [_column(frame.iloc[first_rows[0][0] - 1 :, index]) for index in range(width)]

    return Grid(rows, columns)


def header(name: Any) -> str:
    """A column's name, without the placeholder that pandas gives to an empty one."""
    parts = [str(part) for part in (name if isinstance(name, tuple) else [name])]
    return next((p for p in reversed(parts) if p and not re.match(r"Unnamed: \d", p)), "").strip()


def _cell(value: Any) -> Cell:
    if pd.isna(value) is True:
        return ""
    return float(value) if isinstance(value, float | np.floating) else str(value).strip()


def _column(series: pd.Series) -> Column:
    def cells() -> Any:
        if series.dtype == object and pd.api.types.infer_dtype(series) != "string":
            return [_cell(value) for value in series]  # factorize would take True and 1 for the same
        codes, distinct = pd.factorize(series, use_na_sentinel=False)
        return np.array([_cell(value) for value in distinct], dtype=object)[codes]

    is_numeric = series.dtype.kind in "iuf"
    return Column(cells, series.to_numpy(float, na_value=np.nan) if is_numeric else None)
