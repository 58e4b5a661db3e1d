"""Units of time. A timedelta carries its own unit, and becomes a number only in the unit of the data."""

from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from .errors import DataError

DAY = 86_400.0
SECONDS = {
    "seconds": 1.0,
    "minutes": 60.0,
    "hours": 3600.0,
    "days": DAY,
    "weeks": 7 * DAY,
    "months": 365.25 / 12 * DAY,
    "years": 365.25 * DAY,
}


def is_duration(values: Any) -> bool:
    raw = np.asarray(values)
    if raw.dtype.kind == "O":
        return any(isinstance(value, timedelta | np.timedelta64) for value in raw.flat)
    return raw.dtype.kind == "m"


def in_unit(name: str, values: Any, time_unit: str | None) -> Any:
    """Timedeltas as a flat array of numbers, with NaN for NaT. Anything else is returned as it is."""
    if not is_duration(values):
        return values
    if time_unit not in SECONDS:
        known = "is not known" if time_unit is None else f"is {time_unit!r}, not one of {', '.join(SECONDS)}"
        raise DataError(f"{name!r} is a timedelta, but the data's time unit {known}; give plain numbers")
    raw = np.ravel(values)
    # pandas would read a plain number as nanoseconds.
    if raw.dtype == object and not all(pd.isna(v) or is_duration(v) or v == 0 for v in raw):
        raise DataError(f"{name!r} mixes timedeltas with other values")
    return np.asarray(pd.to_timedelta(raw).total_seconds()) / SECONDS[time_unit]


def as_ages(values: Any, time_unit: str | None) -> list[float]:
    """The ages for which a prediction is wanted."""
    raw = np.ravel(in_unit("age", values, time_unit))
    if raw.dtype.kind == "M" or pd.api.types.infer_dtype(raw) in ("date", "datetime"):
        raise ValueError("an age is a length of time and not a date; subtract the date of installation")
    ages = raw.astype(float).tolist()
    if not all(0 <= age < np.inf for age in ages):
        raise ValueError(f"ages must be finite and not negative; got {values!r}")
    return ages
