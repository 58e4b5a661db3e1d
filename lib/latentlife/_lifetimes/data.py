"""The one data type for lifetimes: each row says that a life ended between two ages."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._core.covariates import Covariates, aligned, covariate_columns, is_numbering
from .._core.errors import DataError, warn
from .._core.units import in_unit, is_duration
from .._core.validation import IN_MEMORY, Array, Origin

MOST_UNITS = 2**53  # beyond this, a float skips whole numbers


class Lifetimes:
    """Lifetimes that may be censored, left-truncated and counted.

    The arguments are kept as attributes, beside the bounds `lower` and `upper`. pandas columns whose index is
    in another order are matched by label; or by position, with a warning, if one index may have been reset.

    Parameters
    ----------
    time
        Each row's age at exit.
    event
        1 for a failure, and 0 for a unit still working.
    entry
        The age at which observation began; 0 if the unit is not truncated.
    count
        The number of units that the row stands for.
    covariates
        A DataFrame or a dict of columns.
    time_unit
        The unit of the ages, such as "hours"; timedeltas are converted to it, or to days.

    >>> ll.Lifetimes([12, 30, 41], [1, 0, 1], entry=[0, 0, 15])
    Lifetimes of 3 units: 2 failed, 1 right-censored, 1 truncated
    """

    _codes: Array | None = None

    def __init__(
        self,
        time: ArrayLike,
        event: ArrayLike,
        entry: ArrayLike | None = None,
        count: ArrayLike | None = None,
        covariates: Covariates = None,
        *,
        time_unit: str | None = None,
        _origin: Origin = IN_MEMORY,
    ) -> None:
        given = self._arrange(covariates, time_unit, time=time, event=event, entry=entry, count=count)
        ages = _origin.numbers("time", given["time"])
        events = _origin.numbers("event", given["event"], ages.size)
        failed = events == 1
        _origin.refuse(events != failed, "an event must be 1 (failed) or 0 (censored)", {"event": events})
        self._store(ages, np.where(failed, ages, np.inf), given, _origin)

    @classmethod
    def from_intervals(
        cls,
        lower: ArrayLike,
        upper: ArrayLike,
        entry: ArrayLike | None = None,
        count: ArrayLike | None = None,
        covariates: Covariates = None,
        *,
        time_unit: str | None = None,
        _origin: Origin = IN_MEMORY,
    ) -> Self:
        """Lifetimes known to end between two ages. Equal bounds are an exact failure.

        Parameters
        ----------
        lower
            The life ended after this age; 0 is left censoring.
        upper
            It ended no later than this; an empty or infinite value is right censoring.

        >>> ll.Lifetimes.from_intervals([0, 2, 5, 9], [2, 2, 7, None])
        Lifetimes of 4 units: 1 failed, 1 right-censored, 1 left-censored, 1 interval-censored
        """
        self = cls.__new__(cls)
        given = self._arrange(covariates, time_unit, lower=lower, upper=upper, entry=entry, count=count)
        low = _origin.numbers("lower", given["lower"])
        upper = given["upper"]
        if isinstance(upper, pd.Series):
            upper = upper.to_numpy(dtype=object, na_value=np.nan)
        high = _origin.numbers("upper", upper, low.size, finite=False)
        _origin.refuse(high < low, "the interval ends before it starts", {"lower": low, "upper": high})
        high = np.where(np.isnan(high), np.inf, high)
        self._store(low, high, given, _origin)
        return self

    def _arrange(self, covariates: Covariates, time_unit: str | None, **columns: Any) -> dict[str, Any]:
        """The columns in one row order, with the ages as plain numbers."""
        if not isinstance(time_unit, str | None):
            raise TypeError(f"time_unit must be a name such as 'hours'; got {time_unit!r}")
        columns, covariates = aligned(columns, covariates)
        self._relabelled = any(
            isinstance(c, pd.Series) and not is_numbering(c.index) for c in columns.values()
        )
        ages = {name: v for name, v in columns.items() if name not in ("event", "count") and v is not None}
        durations = [name for name, values in ages.items() if is_duration(values)]
        if durations and time_unit is None:
            time_unit = "days"
            for name in ages.keys() - durations:
                if any(0 < age < np.inf for age in pd.to_numeric(np.ravel(ages[name]), errors="coerce")):
                    raise DataError(
                        f"{durations[0]!r} holds timedeltas and {name!r} numbers; give their `time_unit`"
                    )
        self.time_unit = time_unit
        converted = {name: in_unit(name, ages[name], time_unit) for name in durations}
        return columns | converted | {"covariates": covariates}

    def _store(self, lower: Array, upper: Array, given: dict[str, Any], origin: Origin) -> None:
        lower_name, upper_name = ("time", "time") if "time" in given else ("lower", "upper")
        entry, count = given["entry"], given["count"]
        rows = lower.size
        refuse = origin.refuse
        if rows == 0:
            raise DataError("there are no rows of data")
        self.lower, self.upper = lower, upper
        self._origin = origin
        self.entry = entry = np.zeros(rows) if entry is None else origin.numbers("entry", entry, rows)
        self.count = count = np.ones(rows) if count is None else origin.numbers("count", count, rows)
        self._columns = covariate_columns(given["covariates"], rows)
        self._frame: pd.DataFrame | None = None  # made on demand, as it costs more than a small fit
        for array in (upper, entry, count):
            array.setflags(write=False)

        refuse(lower < 0, "a time cannot be negative", {lower_name: lower})
        refuse(entry < 0, "an entry age cannot be negative", {"entry": entry})
        refuse(count != np.abs(np.rint(count)), "a count must be a whole number, 0 or more", {"count": count})
        if count.max() > MOST_UNITS or count.sum() > MOST_UNITS:
            too_many = f"the counts add up to more than {MOST_UNITS:.0e} units, too many to count exactly"
            refuse(count == count.max(), too_many, {"count": count})
        self._informative = count > 0
        if (lower <= entry).any():
            self._check_early_exits(lower_name, upper_name)

    def _check_early_exits(self, lower_name: str, upper_name: str) -> None:
        lower, upper, entry = self.lower, self.upper, self.entry
        refuse = self._origin.refuse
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

    @property
    def codes(self) -> Array | None:
        """Each row's outcome as the file spells it, such as "withdrawn"; None without such a column."""
        return None if self._codes is None else self._codes.copy()

    @property
    def covariates(self) -> pd.DataFrame:
        """One row a row of data, numbered from 0. Later fits use any change made to its columns."""
        if self._frame is None:
            self._frame = pd.DataFrame(self._columns, index=range(len(self)), copy=True)
        return self._frame

    @covariates.setter
    def covariates(self, covariates: Covariates) -> None:
        rows = pd.Series(index=range(len(self)), dtype=float)
        columns = covariate_columns(aligned({"the data": rows}, covariates)[1], len(self))
        self._frame = pd.DataFrame(columns, index=rows.index)

    def _current_covariates(self) -> tuple[dict[str, Any], Origin]:
        """The columns as `covariates` shows them now. An edit settles the reader's doubt about a column."""
        if self._frame is None:
            return self._columns, self._origin
        if len(self._frame) != len(self) or not is_numbering(self._frame.index):
            raise DataError(
                "the rows of `covariates` were removed, reordered or relabelled, and no longer match the "
                "lifetimes; make new Lifetimes from the rows that you want"
            )
        before = self._columns
        columns = covariate_columns(self._frame, len(self))
        edited = [
            n for n in columns if n not in before or not pd.Series(columns[n]).equals(pd.Series(before[n]))
        ]
        if edited and self._relabelled:
            warn(
                "the rows of `covariates` are numbered from 0, unlike the index of the times, so a Series "
                f"assigned to {edited[0]!r} may have gone to the wrong rows; assign its .to_numpy()"
            )
        doubts = {name: doubt for name, doubt in self._origin.doubts.items() if name not in edited}
        return columns, replace(self._origin, doubts=doubts)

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
        unit = f"; ages in {self.time_unit}" if self.time_unit else ""
        names = list(map(str, self._columns if self._frame is None else self._frame))
        columns = f"; covariates: {', '.join(names)}" if names else ""
        return f"Lifetimes of {counts['units']} units: {kinds}{unit}{columns}"
