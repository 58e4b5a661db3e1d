"""From the dates of installation and of the end of service to ages."""

import re
import time
from typing import Any

import numpy as np

from ..._core.errors import DataError
from ..._core.units import DAY, SECONDS
from ..._core.validation import Array, check_choice
from ..._reading.durations import header_unit
from ..._reading.names import choose
from ..._reading.outcomes import Outcome
from ..._reading.table import Table
from ..._reading.values import is_blank, key, words
from .calendar import Clock, are_years, holds_dates
from .guesses import INSPECTION
from .headers import ENDED, FAILED_ON, INSTALLED, STARTED
from .status import check_no_status, read_status


def _dated(table: Table, *ranks: tuple[str, ...]) -> list[str]:
    """The free columns of dates that bear one of the names in the first rank that has any."""
    for names in ranks:
        keys = set(map(key, names))
        if found := [header for header in table.free() if key(header) in keys and holds_dates(table, header)]:
            return found
    return []


def is_dated(table: Table, *, asked: bool) -> bool:
    """Whether the lifetimes are to come from dates. Ages come first, unless the user speaks of dates."""
    if asked or table.chosen.get("installed") or table.chosen.get("ended"):
        if ages := [role for role in ("time", "lower", "upper") if table.chosen.get(role)]:
            raise DataError(
                f"{table.file}: give either ages (--{ages[0]}) or dates and their options, not both"
            )
        return True
    if any(table.chosen.get(role) for role in ("time", "lower", "upper")) or "installed" in table.chosen:
        return False
    ages = [header for role in ("time", "lower") for header in table.candidates(role)]
    return all(holds_dates(table, header) for header in ages) and bool(_dated(table, INSTALLED, STARTED))


class Service:
    """Which columns hold each unit's dates, and the ages that follow from them."""

    def __init__(self, table: Table, order: str | None, unit: str | None) -> None:
        self.table = table
        for role, ranks in ("installed", (INSTALLED, STARTED)), ("ended", (("ended",), FAILED_ON, ENDED)):
            if not table.assign(
                role, required=False, among=None if role in table.chosen else self._find(ranks)
            ):
                raise table.lacks(f"{role} column of dates", f"name it with `columns` (--{role})")
        self.withdrawals = _dated(table, ENDED)
        self.entries = table.candidates("entry") or _dated(
            table, ("entry date", "date of entry", "start date")
        )
        dated_entries = [header for header in self.entries if self._is_calendar(header)]
        headers = [table.roles["installed"], table.roles["ended"], *self.withdrawals, *dated_entries]
        self.clock = Clock(table, headers, order)
        self.unit, self.unit_is_given = unit or ("years" if self.clock.by_years else "days"), unit is not None
        check_choice("`time_unit`", self.unit, SECONDS)
        table.note(f"ages are in {self.unit}, from the {'years' if self.clock.by_years else 'dates'}")

    def _find(self, ranks: tuple[tuple[str, ...], ...]) -> list[str]:
        """By name and content, or, once the user has spoken of dates, by name and any content that fits."""
        keys = {key(name) for names in ranks for name in names}
        loosely = [
            header for header in self.table.free() if key(header) in keys and self._is_calendar(header)
        ]
        return _dated(self.table, *ranks) or loosely

    def _is_calendar(self, header: str) -> bool:
        numbers = self.table.numbers_or_none(header)
        return holds_dates(self.table, header) or (numbers is not None and are_years(numbers))

    def _names_failures(self) -> bool:
        return bool(re.search("fail|death|died|broke", key(self.table.roles["ended"])))

    def _has_status(self, failed: Any) -> bool:
        """Whether a column says who failed. Without one, an end date must plainly mean a failure."""
        table, ended = self.table, self.table.roles["ended"]
        if table.candidates("event"):
            return True
        check_no_status(table, failed, marks_matter=True)
        named = key(ended) == "ended" or "ended" in table.chosen
        if not (
            "event" in table.chosen
            or self._names_failures()
            or (named and np.isnan(self.clock.columns[ended]).any())
        ):
            raise table.lacks(
                "event column",
                f"name it with `columns` (--event), "
                f"or, if each date in {ended!r} is a failure, {choose(event=None)}",
            )
        table.note(f"each date in column {ended!r} is a failure")
        return False

    def ages(
        self, failure: Any, as_of: Any, records_from: Any
    ) -> tuple[Array, Array, Array | None, str | None]:
        """The bounds on each lifetime, the ages at entry, and their unit."""
        table = self.table
        status = read_status(table, failure) if self._has_status(failure) else None
        start, end = (self.clock.columns[table.roles[role]] for role in ("installed", "ended"))
        failed = ~np.isnan(end) if status is None else status != Outcome.CENSORED
        self._refuse(np.isnan(start), "the date of installation is missing")
        self._refuse(failed & np.isnan(end), "a failed unit needs its date")
        if status is not None:
            self._refuse(status == Outcome.INTERVAL, "an interval needs two ages; give the bounds as ages")
            if Outcome.FAILED in status and re.search(INSPECTION, words(table.roles["ended"])):
                table.note(
                    f"each failure was taken to happen on its date in {table.roles['ended']!r}; "
                    "if it was only found then, write its outcome as 'left-censored'",
                    doubtful=True,
                )
        for header in self.withdrawals:
            if (np.isnan(end) & ~np.isnan(self.clock.columns[header])).any():
                table.note(
                    f"units that did not fail were censored at their date in {header!r}", doubtful=True
                )
                end = np.where(np.isnan(end), self.clock.columns[header], end)
        end = self._closed(start, end, as_of)
        self._refuse(end < start, "the unit ended before it was installed")
        self._refuse(
            failed & (end == start),
            "the unit failed at age zero, which is impossible in these models; "
            "give finer dates, or bounds as ages",
        )
        entry = self._entry(start)
        self._note_unused_dates()
        if records_from is not None:
            began = self.clock.instant("records_from", records_from)
            early = (end < began) | (failed & (end == began))
            self._refuse(
                early,
                f"the unit had ended when the records began, {records_from}; "
                "correct `records_from` (--records-from), or remove the row",
            )
            entry = np.maximum(entry, began - start)
            table.note(f"units installed before {records_from} enter at their age then")
        age, length = end - start, SECONDS[self.unit]
        lower = age if status is None else np.where(status == Outcome.LEFT, 0, age)
        return lower / length, np.where(failed, age / length, np.inf), entry / length, self.unit

    def _note_unused_dates(self) -> None:
        """Units that left service, or came under watch late, may say so under any name."""
        table, starts = self.table, _dated(self.table, (*INSTALLED, *STARTED))
        unused = [
            header
            for header in table.free()
            if header not in self.clock.columns
            and holds_dates(table, header, numbers=self.clock.by_years)
            and (header not in starts or any(map(is_blank, table.cells[header].distinct)))
        ]
        if unused:
            table.note(
                f"the dates in {unused} were not used. If units left service on one, rename its column "
                "'retired'; if their records began on one, name it with `columns` (--entry)",
                doubtful=True,
            )

    def _closed(self, start: Array, end: Array, as_of: Any) -> Array:
        """The end dates, with the closing date for units still in service."""
        if as_of is None:
            advice = "give the date on which the records close with `as_of` (--as-of), such as 2024-12-31"
            self._refuse(np.isnan(end), f"the unit is still in service; {advice}")
            if not self.clock.by_years and (end > time.time() + DAY).any():
                self.table.note("some units end in the future", doubtful=True)
            return end
        closing = self.clock.instant("as_of", as_of)
        late = (end >= closing + DAY) | (start > closing)
        self._refuse(late, f"this is after the closing date, {as_of}; correct `as_of` (--as-of), or the row")
        self.table.note(f"{np.isnan(end).sum()} row(s) without an end date are in service as of {as_of}")
        return np.where(np.isnan(end), closing, end)

    def _entry(self, start: Array) -> Array:
        """Seconds from installation to entry, from a column of dates or of ages."""
        table = self.table
        if not table.assign("entry", required=False, among=self.entries):
            return np.zeros(start.size)
        header = table.roles["entry"]
        if header in self.clock.columns:
            return np.fmax(self.clock.columns[header] - start, 0)
        if table.holds_numbers(header) and not (self.unit_is_given or header_unit(header)):
            raise DataError(
                f"{table.file}: give the unit of the ages in {header!r} with `time_unit` (--time-unit)"
            )
        return table.ages("entry", self.unit)[0] * SECONDS[self.unit]

    def _refuse(self, bad: Array, problem: str) -> None:
        shown = {role: self.table.cells[self.table.roles[role]] for role in ("installed", "ended")}
        self.table.origin.refuse(bad, problem, shown)
