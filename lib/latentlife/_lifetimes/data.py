"""The one data type for lifetimes: each row says that a life ended between two ages."""

from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._core.covariates import Covariates, covariate_columns
from .._core.errors import DataError, warn
from .._core.validation import IN_MEMORY, Array, Origin


class Lifetimes:
    """Lifetimes that may be censored, left-truncated and counted.

    `time` is the age at exit, `event` is 1 for a failure and 0 for a unit still working, `entry` is the
    age at which observation began (0: not truncated) and `count` is a frequency. `covariates` is a
    DataFrame or a dict of columns. All are kept as attributes, beside the bounds `lower` and `upper`.

    >>> ll.Lifetimes([12, 30, 41], [1, 0, 1], entry=[0, 0, 15])
    Lifetimes of 3 units: 2 failed, 1 right-censored, 1 truncated
    """

    def __init__(
        self,
        time: ArrayLike,
        event: ArrayLike,
        entry: ArrayLike | None = None,
        count: ArrayLike | None = None,
        covariates: Covariates = None,
        *,
        _origin: Origin = IN_MEMORY,
    ) -> None:
        ages = _origin.numbers("time", time)
        events = _origin.numbers("event", event, ages.size)
        failed = events == 1
        _origin.refuse(events != failed, "an event must be 1 (failed) or 0 (censored)", {"event": events})
        self._store(ages, np.where(failed, ages, np.inf), entry, count, covariates, _origin, "time", "time")

    @classmethod
    def from_intervals(
        cls,
        lower: ArrayLike,
        upper: ArrayLike,
        entry: ArrayLike | None = None,
        count: ArrayLike | None = None,
        covariates: Covariates = None,
        *,
        _origin: Origin = IN_MEMORY,
    ) -> Self:
        """Lifetimes known to end after `lower` and no later than `upper`.

        Equal bounds are an exact failure, `lower == 0` is left censoring, and an empty or infinite
        `upper` is right censoring.

        >>> ll.Lifetimes.from_intervals([0, 2, 5, 9], [2, 2, 7, None])
        Lifetimes of 4 units: 1 failed, 1 right-censored, 1 left-censored, 1 interval-censored
        """
        low = _origin.numbers("lower", lower)
        if isinstance(upper, pd.Series):
            upper = upper.to_numpy(dtype=object, na_value=np.nan)
        high = _origin.numbers("upper", upper, low.size, finite=False)
        _origin.refuse(high < low, "the interval ends before it starts", {"lower": low, "upper": high})
        self = cls.__new__(cls)
        high = np.where(np.isnan(high), np.inf, high)
        self._store(low, high, entry, count, covariates, _origin, "lower", "upper")
        return self

    def _store(
        self,
        lower: Array,
        upper: Array,
        entry: ArrayLike | None,
        count: ArrayLike | None,
        covariates: Covariates,
        origin: Origin,
        lower_name: str,
        upper_name: str,
    ) -> None:
        rows, refuse = lower.size, origin.refuse
        if rows == 0:
            raise DataError("there are no rows of data")
        self.lower, self.upper, self._origin = lower, upper, origin
        self.entry = entry = np.zeros(rows) if entry is None else origin.numbers("entry", entry, rows)
        self.count = count = np.ones(rows) if count is None else origin.numbers("count", count, rows)
        self._columns = covariate_columns(covariates, rows)
        for array in (upper, entry, count):
            array.setflags(write=False)

        refuse(lower < 0, "a time cannot be negative", {lower_name: lower})
        refuse(entry < 0, "an entry age cannot be negative", {"entry": entry})
        refuse(count != np.abs(np.rint(count)), "a count must be a whole number, 0 or more", {"count": count})
        self._informative = count > 0
        if np.count_nonzero(lower <= entry):
            self._check_early_exits(lower_name, upper_name)

    def _check_early_exits(self, lower_name: str, upper_name: str) -> None:
        lower, upper, entry, refuse = self.lower, self.upper, self.entry, self._origin.refuse
        advice = "if the unit was found failed at its first inspection, record left censoring"
        refuse(
            upper == 0,
            f"a failure at time zero is impossible in these models; {advice} (lower 0, upper that age)",
            {upper_name: upper},
        )
        left_censored = (lower == 0) & (upper < np.inf)
        late = "entry is after exit; both must be ages on the same clock"
        refuse((entry > lower) & ~left_censored, late, {"entry": entry, lower_name: lower})
        refuse(entry > upper, late, {"entry": entry, upper_name: upper})
        refuse(
            entry == upper,
            "a unit that failed at the moment of entry was never under observation",
            {"entry": entry, upper_name: upper},
        )
        idle = (lower == entry) & (upper == np.inf)
        if idle.any():
            self._informative &= ~idle
            warn(
                f"{self._origin.place(int(idle.argmax()))}: entry equals exit and there is no failure. "
                f"Such rows ({idle.sum()} in all) carry no information and do not affect any fit"
            )

    @property
    def time(self) -> Array:
        """Age at exit: the age by which a failure had happened, or the last age seen working."""
        return np.where(self.upper < np.inf, self.upper, self.lower)

    @property
    def event(self) -> Array:
        """1 where the unit is known to have failed, whether or not its exact age is known."""
        return (self.upper < np.inf).astype(int)

    @property
    def notes(self) -> list[str]:
        """The decisions taken in reading the file, if the data came from one."""
        return list(self._origin.notes)

    @cached_property
    def covariates(self) -> pd.DataFrame:
        """A copy of the covariates, one row a row of data."""
        return pd.DataFrame(self._columns, index=range(len(self)), copy=True)

    def counts(self) -> pd.Series:
        """How many units there are of each kind.

        >>> int(ll.Lifetimes([5, 9], [1, 0], count=[2, 40]).counts()["right-censored"])
        40
        """
        bracketed = (self.lower < self.upper) & (self.upper < np.inf)
        kinds = {
            "units": self.count > 0,
            "failed": self.lower == self.upper,
            "right-censored": self.upper == np.inf,
            "left-censored": bracketed & (self.lower == 0),
            "interval-censored": bracketed & (self.lower > 0),
            "truncated": self.entry > 0,
        }
        return pd.Series({kind: int(self.count @ rows) for kind, rows in kinds.items()})

    def __len__(self) -> int:
        return self.lower.size

    def __repr__(self) -> str:
        counts = self.counts()
        kinds = ", ".join(f"{number} {kind}" for kind, number in counts.iloc[1:].items() if number)
        columns = f"; covariates: {', '.join(self._columns)}" if self._columns else ""
        return f"Lifetimes of {counts['units']} units: {kinds}{columns}"
