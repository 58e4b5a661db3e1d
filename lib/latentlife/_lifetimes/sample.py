"""The data as the algorithms want them."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from .._core.ages import Fleet, LogAges
from .._core.design import Design, chosen_covariates, find_covariate
from .._core.errors import DataError, warn
from .._core.validation import Array, check_choice
from .data import Lifetimes

ENTRY_AS_COVARIATE = (
    "that is the age at entry. To use it as a covariate too, set data.covariates['joined'] = data.entry and "
    "name 'joined'; or, in a file, copy its column under such a name"
)
COLUMNS = ("x", "lower", "upper", "entry", "weight")
BLOCK = 16384  # rows at a time, so that the temporaries are small and stay in the processor's cache


class Sample:
    """The informative rows on the log scale, sorted into the kinds of term that they add."""

    def __init__(self, x: Array, lower: Array, upper: Array, entry: Array, weight: Array) -> None:
        lower = np.maximum(lower, entry)  # a unit seen to enter was alive then, whatever its stated bound
        self.x = x
        self.lower, self.upper = lower, upper
        self.entry = entry
        self.weight = weight
        self.size = float(weight.sum())

        self.exact = self.logs(lower, where=lower == upper)
        self.right = self.logs(lower, where=upper == np.inf)
        self.entered = self.logs(entry, where=entry > 0)
        self.only_right_censored = self.exact.y.size + self.right.y.size == weight.size
        self.is_truncated = self.entered.y.size > 0
        self.failures = self.size - float(self.right.count.sum())

    def __getstate__(self) -> dict[str, Array]:
        """Only the rows are pickled. What follows from them has another form in other releases."""
        return {name: getattr(self, name) for name in COLUMNS}

    def __setstate__(self, state: dict[str, Array]) -> None:
        Sample.__init__(self, *(state[name] for name in COLUMNS))

    def logs(self, ages: Array, where: Array) -> LogAges:
        index = where.nonzero()[0]
        return LogAges(self.x.take(index, axis=1), np.log(ages[index]), self.weight[index])

    def subset(self, rows: Array | slice, weight: Array) -> "Sample":
        """These rows, with weights that are given for all rows."""
        return Sample(self.x[:, rows], self.lower[rows], self.upper[rows], self.entry[rows], weight[rows])

    def blocks(self) -> list["Sample"]:
        if self.weight.size <= BLOCK:
            return [self]
        return [self.subset(rows, self.weight) for rows in block_slices(self.weight.size)]

    @cached_property
    def fleet(self) -> Fleet:
        """A failure within an interval is put at its middle, which is good enough for starting values."""
        censored = self.upper == np.inf
        ages = np.where(censored, self.lower, (self.lower + self.upper) / 2)
        return Fleet(LogAges(self.x, np.log(ages), self.weight), censored, self.entered)

    @cached_property
    def log_ages(self) -> Array:
        """Of every bound and entry age."""
        ages = np.concatenate([self.lower, self.upper, self.entry])
        return np.log(ages[(ages > 0) & (ages < np.inf)])


def block_slices(size: int) -> list[slice]:
    return [slice(first, first + BLOCK) for first in range(0, size, BLOCK)]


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
    advice = dict.fromkeys(
        ["entry", data._origin.headers.get("entry", "entry").casefold()], ENTRY_AS_COVARIATE
    )
    chosen, parsed = chosen_covariates(covariates, formula, headers, advice)
    columns, origin = data._current_covariates() if chosen else ({}, data._origin)

    gaps = {}
    for name in (find_covariate(name, columns, advice) for name in chosen):
        gap = used & pd.isna(columns[name])
        if missing == "raise":
            cure = 'fill it in, or leave such rows out with missing="drop" (--missing drop)'
            origin.refuse(gap, f"the covariate's value is missing; {cure}", {name: columns[name]})
        if missing == "drop" and gap.any():
            gaps[name] = gap
    if gaps:
        used = _without_gaps(data, gaps)

    fields: Iterable[Array] = (data.lower, data.upper, data.entry, data.count)
    if not used.all():
        fields = [field[used] for field in fields]
    design = Design(columns, chosen, used, origin, parsed)
    return design, Sample(design.matrix, *fields)


def _without_gaps(data: Lifetimes, gaps: dict[str, Array]) -> Array:
    """The rows that are left. `gaps` has, by covariate, the rows that lack it."""
    lacking = " or ".join(map(repr, gaps))
    dropped = np.any(list(gaps.values()), axis=0)
    used = data._informative & ~dropped
    if not used.any():
        raise DataError(f"every row lacks a value of {lacking}")
    counts = data.count[dropped]
    units = f", which count {counts.sum():.0f} units," if (counts > 1).any() else ""
    warn(f"dropped {dropped.sum()} of {len(data)} rows{units} for a missing value of {lacking}")
    return used
