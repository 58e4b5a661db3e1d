"""From the dates of installation and of the end of service to ages."""

import re
import time
from typing import Any

import numpy as np

from .._core.errors import DataError
from .._core.units import DAY, SECONDS
from .._core.validation import Array, check_choice
from .advice import choose
from .calendar import Clock, calendar_columns, holds_dates, is_calendar
from .codes import Codes
from .durations import header_unit, read_ages
from .names import ENDED, FAILED_ON, INSTALLED, STARTED
from .outcomes import Outcome
from .table import Table
from .values import is_blank, key


class Service:
    """Each unit's dates on one clock, and the ages that follow from them."""

    def __init__(self, table: Table, order: str | None, unit: str | None) -> None:
        self.table = table
        self.withdrawals = calendar_columns(table, ENDED)
        headers = [table.roles["installed"], table.roles["ended"], *self.withdrawals]
        if "entry" in table.roles and is_calendar(table, table.roles["entry"]):
            headers.append(table.roles["entry"])
        self.clock = Clock(table, headers, order)
        self.unit = unit or ("years" if self.clock.by_years else "days")
        self.unit_is_given = unit is not None
        check_choice("`time_unit`", self.unit, SECONDS)
        table.note(f"ages are in {self.unit}, from the {'years' if self.clock.by_years else 'dates'}")

    def ages(
        self, codes: Codes | None, as_of: Any, records_from: Any
    ) -> tuple[Array, Array, Array, str | None]:
        """The bounds on each lifetime, the ages at entry, and their unit."""
        start, end = (self.clock.columns[self.table.roles[role]] for role in ("installed", "ended"))
        status = codes.read() if codes else self._failed_at(end)
        failed = status != Outcome.CENSORED
        self._refuse(np.isnan(start), "the date of installation is missing")
        self._refuse(failed & np.isnan(end), "a failed unit needs its date")
        self._refuse(status == Outcome.INTERVAL, "an interval needs two ages; give the bounds as ages")
        for header in self.withdrawals:
            if (np.isnan(end) & ~np.isnan(self.clock.columns[header])).any():
                self.table.warn(f"units that did not fail were censored at their date in {header!r}")
                end = np.where(np.isnan(end), self.clock.columns[header], end)
        end = self._closed(start, end, as_of)
        self._refuse(end < start, "the unit ended before it was installed")
        impossible = "the unit failed at age zero, which is impossible in these models"
        self._refuse(failed & (end == start), f"{impossible}; give finer dates, or bounds as ages")
        entry = self._entry(start)
        if records_from is not None:
            began = self.clock.instant("records_from", records_from)
            self._refuse(
                (end < began) | (failed & (end == began)),
                f"the unit had ended when the records began, {records_from}; "
                "correct `records_from` (--records-from), or remove the row",
            )
            entry = np.maximum(entry, began - start)
            self.table.note(f"units installed before {records_from} enter at their age then")
        self._doubt_dates(status)
        age = (end - start) / SECONDS[self.unit]
        entry = entry / SECONDS[self.unit]
        return np.where(status == Outcome.LEFT, 0, age), np.where(failed, age, np.inf), entry, self.unit

    def _failed_at(self, end: Array) -> Array:
        """Without an event column, an end is a failure if its name or the caller says so."""
        table = self.table
        ended = table.roles["ended"]
        failure = f"each date in column {ended!r} is a failure"
        advice = f"if {failure}, {choose(event=None)}; if not, name the event column with `columns` (--event)"
        if "event" not in table.stated and not re.search("fail|death|died|broke", key(ended)):
            if key(ended) != "ended" and "ended" not in table.stated:
                raise table.lacks("event column", advice)
            if not np.isnan(end).any():
                table.warn(f"every unit has ended, and was taken to have failed; {advice}")
        table.note(failure)
        return np.where(np.isnan(end), Outcome.CENSORED, Outcome.FAILED)

    def _closed(self, start: Array, end: Array, as_of: Any) -> Array:
        """The end dates, with the closing date for units still in service."""
        if as_of is None:
            advice = "give the date on which the records close with `as_of` (--as-of), such as 2024-12-31"
            self._refuse(np.isnan(end), f"the unit is still in service; {advice}")
            if not self.clock.by_years and (end > time.time() + DAY).any():
                self.table.warn("some units end in the future")
            return end
        closing = self.clock.instant("as_of", as_of)
        late = (end >= closing + DAY) | (start >= closing + DAY)
        self._refuse(late, f"this is after the closing date, {as_of}; correct `as_of` (--as-of), or the row")
        self.table.note(f"{np.isnan(end).sum()} row(s) without an end date are in service as of {as_of}")
        return np.where(np.isnan(end), np.maximum(closing, start), end)  # installed that day: no age yet

    def _entry(self, start: Array) -> Array:
        """Seconds from installation to entry, from a column of dates or of ages."""
        table = self.table
        header = table.roles.get("entry")
        if header is None:
            return np.zeros(start.size)
        if header in self.clock.columns:
            return np.fmax(self.clock.columns[header] - start, 0)
        if table.holds_numbers(header) and not (self.unit_is_given or header_unit(table, header)):
            advice = f"give the unit of the ages in {header!r} with `time_unit` (--time-unit)"
            raise DataError(f"{table.file}: {advice}")
        return read_ages(table, "entry", self.unit)[0] * SECONDS[self.unit]

    def _doubt_dates(self, status: Array) -> None:
        """An end may be an inspection, and units may have left service on a date under any name."""
        table = self.table
        ended = table.roles["ended"]
        if Outcome.FAILED in status and re.search("inspect|found|check", key(ended)):
            advice = "if it was only found then, write its outcome as 'left-censored'"
            table.warn(f"each failure was taken to happen on its date in {ended!r}; {advice}")
        starts = calendar_columns(table, (*INSTALLED, *STARTED))
        named = starts + calendar_columns(table, FAILED_ON)
        unused = [
            header
            for header in table.free()
            if header not in self.clock.columns
            and (holds_dates(table, header) or header in named)
            and (header not in starts or any(map(is_blank, table.cells[header].distinct)))
        ]
        if unused:
            table.warn(
                f"the dates in {unused} were not used. If units left service on one, rename its column "
                "'retired'; if their records began on one, name it with `columns` (--entry)"
            )

    def _refuse(self, bad: Array, problem: str) -> None:
        self.table.refuse(bad, problem, "installed", "ended")
