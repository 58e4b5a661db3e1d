"""The data as the algorithms want them."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from .._core.design import Design, chosen_covariates, find_covariate
from .._core.errors import DataError, warn
from .._core.linear import Points, join, least_squares
from .._core.validation import Array, check_choice
from .data import Lifetimes


class Sample:
    """The informative rows on the log scale, sorted into the kinds of term that they add."""

    def __init__(self, x: Array, lower: Array, upper: Array, entry: Array, weight: Array) -> None:
        # A unit seen to enter was alive then, whatever its stated lower bound.
        lower = np.maximum(lower, entry)
        self.x, self.lower, self.upper, self.entry, self.weight = x, lower, upper, entry, weight
        self.size = float(weight.sum())
        is_exact, is_right = lower == upper, upper == np.inf
        self.exact, self.right = self.points(is_exact, lower), self.points(is_right, lower)
        self.entered = self.points(entry > 0, entry)
        self.only_right_censored = self.exact.weight.size + self.right.weight.size == weight.size
        self.failures = self.size - float(self.right.weight.sum())

    def subset(self, rows: Array, weight: Array) -> Self:
        return type(self)(self.x[:, rows], self.lower[rows], self.upper[rows], self.entry[rows], weight)

    def points(self, rows: Array, times: Array) -> Points:
        index = rows.nonzero()[0]
        return Points(
            np.concatenate([self.x.take(index, axis=1), [np.log(times[index])]]), self.weight[index]
        )

    @cached_property
    def typical(self) -> Points:
        """One log time a row, as if nothing were censored: where the starting values come from."""
        points = join(self.exact, self.right)
        if self.only_right_censored:
            return points
        bracketed = (self.lower < self.upper) & (self.upper < np.inf)
        return join(points, self.points(bracketed, (self.lower + self.upper) / 2))

    @cached_property
    def log_ages(self) -> Array:
        """Of every bound and entry age."""
        ages = np.concatenate([self.lower, self.upper, self.entry])
        return np.log(ages[(ages > 0) & (ages < np.inf)])

    @cached_property
    def naive_fit(self) -> tuple[Array, float]:
        return least_squares(self.typical)


def prepare(
    data: Lifetimes,
    covariates: Sequence[str] | None = None,
    formula: str | None = None,
    missing: str | None = None,
) -> tuple[Design, Sample]:
    """`missing` is None for a caller that has no such option."""
    if not isinstance(data, Lifetimes):
        raise TypeError(f"data must be Lifetimes, not {type(data).__name__}; see ll.read_lifetimes")
    if missing is not None:
        check_choice("value of missing", missing, ("raise", "drop"))
    used = data._informative
    if not used.any():
        raise DataError("no row carries information: every count or observed time is zero")
    headers = data._columns if data._frame is None else dict.fromkeys(map(str, data._frame))
    chosen, parsed = chosen_covariates(covariates, formula, headers)
    columns, origin = data._current_covariates() if chosen else ({}, data._origin)
    gaps = {}
    for name in (find_covariate(name, columns) for name in chosen):
        gaps[name] = data._informative & pd.isna(columns[name])
        if missing == "raise":
            advice = 'fill it in, or leave such rows out with missing="drop" (--missing drop)'
            origin.refuse(gaps[name], f"the covariate's value is missing; {advice}", {name: columns[name]})
        elif missing == "drop":
            used = used & ~gaps[name]
    if lacking := " or ".join(repr(name) for name in gaps if missing == "drop" and gaps[name].any()):
        if not used.any():
            raise DataError(f"every row lacks a value of {lacking}")
        dropped = data._informative & ~used
        counts = data.count[dropped]
        units = f", which count {counts.sum():.0f} units," if (counts > 1).any() else ""
        warn(f"dropped {dropped.sum()} of {len(data)} rows{units} for a missing value of {lacking}")
    fields: Iterable[Array] = (data.lower, data.upper, data.entry, data.count)
    if not used.all():
        fields = [field[used] for field in fields]
    design = Design(columns, chosen, used, origin, parsed)
    return design, Sample(design.matrix, *fields)
