"""Estimates with their intervals, as the tables that a fit's methods return."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from .intervals import Quantity, warn_if_open
from .validation import Array

Bounds = Callable[[Quantity], Array]


def crossed(rows: pd.Index | None, values: Sequence[float | str], name: str | None) -> pd.Index:
    """Labels for each value at each row of `at`. With one value, they are the rows' own labels."""
    if rows is None:
        return pd.Index(values, name=name)
    if len(values) == 1:
        return rows
    levels = [rows.get_level_values(level).repeat(len(values)) for level in range(rows.nlevels)]
    return pd.MultiIndex.from_arrays([*levels, pd.Index(np.tile(values, len(rows)), name=name)])


def interval_table(
    quantities: Sequence[Quantity], index: pd.Index, point: Array, bounds: Bounds | None
) -> pd.DataFrame:
    """One row a quantity: its estimate at `point` and, unless `bounds` is None, its interval."""
    rows: dict[Quantity, list[float]] = {}
    with np.errstate(all="ignore"):
        for label, quantity in zip(index, quantities):
            if quantity in rows:
                continue
            value = quantity.value(point)
            ends = np.full(2, value)  # as for the survival at age 0
            if bounds and np.isfinite(value):
                ends = bounds(quantity)
                warn_if_open(ends, f"{index.name} {label}" if index.name else repr(label))
            estimate, low, high = quantity.back(np.array([value, *ends]))
            rows[quantity] = [estimate, high, low] if low > estimate or high < low else [estimate, low, high]
    table = pd.DataFrame([rows[q] for q in quantities], index, ["estimate", "lower", "upper"], dtype=float)
    return table if bounds else table[["estimate"]]
