"""Checks on input that say where the fault is: in a file's row, or at an array's position."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import DataError

Array = NDArray[Any]
Seed = int | np.random.Generator | None


@dataclass(frozen=True)
class Origin:
    """Where data came from, and the decisions taken in reading them."""

    file: str = ""
    rows: Sequence[int] = ()
    headers: Mapping[str, str] = field(default_factory=dict)
    notes: Sequence[str] = ()
    doubts: Mapping[str, str] = field(default_factory=dict)  # by covariate: the error to raise if it is used

    def place(self, index: int) -> str:
        return f"{self.file}, row {self.rows[index]}" if self.file else f"position {index}"

    def of_rows(self, kept: Array) -> "Origin":
        return replace(self, rows=np.asarray(self.rows)[kept].tolist()) if self.file else self

    def refuse(self, bad: Array, problem: str, columns: Mapping[str, Any]) -> None:
        """Raise for the first bad row, quoting its values in these columns."""
        if not bad.any():
            return
        total = bad.sum()
        index = int(bad.argmax())
        prefix = "column " if self.file else ""
        cells = " and ".join(
            f"{prefix}{self.headers.get(name, name)!r} = {_quote(values[index])}"
            for name, values in columns.items()
        )
        others = f" ({total} rows have this fault)" if total > 1 else ""
        raise DataError(f"{self.place(index)}, {cells}: {problem}{others}")

    def numbers(self, name: str, values: Any, size: int | None = None, *, finite: bool = True) -> Array:
        """A private, read-only copy of one column as floats."""
        raw = np.asarray(values)
        if raw.ndim != 1:
            raise DataError(f"{name!r} must be a flat sequence with one value a row, not shape {raw.shape}")
        if size is not None and raw.size != size:
            raise DataError(f"the lengths differ: {name!r} has {raw.size} values for {size} rows")
        if raw.dtype.kind in "mMc":
            raise DataError(f"{name!r} holds {raw.dtype} values; convert them to plain numbers")
        try:
            array = raw.astype(float)
        except (TypeError, ValueError):
            self.refuse(np.array([not is_number(v) for v in raw]), "this is not a number", {name: raw})
            raise
        if isinstance(values, np.ma.MaskedArray):
            array[np.ma.getmaskarray(values)] = np.nan
        if finite:
            self.refuse(~np.isfinite(array), "the value is missing (NaN) or infinite", {name: array})
        array.setflags(write=False)
        return array


IN_MEMORY = Origin()


def _quote(value: Any) -> str:
    return repr(str(value)[:60]) if isinstance(value, str) or not is_number(value) else f"{value:.10g}"


def is_number(value: Any) -> bool:
    try:
        float(value)
    except (TypeError, ValueError):
        return False
    return True


def check_choice(name: str, value: Any, choices: Any) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"unknown {name} {value!r}; choose from {', '.join(choices)}")


def check_count(name: str, value: Any, least: int = 1) -> None:
    if not isinstance(value, int | np.integer) or value < least:
        raise ValueError(f"{name} must be a whole number, at least {least}; got {value!r}")


def check_tolerance(tol: float) -> None:
    if not tol > 0:
        raise ValueError(f"tol must be positive; got {tol}")


def check_probability(name: str, value: float) -> None:
    if not 0 < value < 1:
        raise ValueError(f"{name} must lie strictly between 0 and 1; got {value}")


def as_shares(p: Any) -> list[float]:
    shares = np.ravel(p).astype(float).tolist()
    for share in shares:
        check_probability("p", share)
    return shares


def parameter_vector(given: Any, names: Sequence[str]) -> Array:
    """Parameters given by name (a dict or Series) or in order, as a checked array."""
    if hasattr(given, "keys"):
        if set(given.keys()) != set(names):
            raise ValueError(f"expected the parameters {list(names)}; got {list(given.keys())}")
        given = [given[name] for name in names]
    values = np.array(given, dtype=float, ndmin=1)
    if values.shape != (len(names),) or not np.isfinite(values).all():
        raise ValueError(f"expected one finite value for each of {list(names)}; got {given}")
    if names[-1] == "sigma" and values[-1] <= 0:
        raise ValueError(f"sigma must be positive; got {values[-1]}")
    return values
