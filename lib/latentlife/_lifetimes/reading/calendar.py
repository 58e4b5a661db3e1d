"""Columns of dates or years, put on one clock."""

import re
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from ..._core.errors import DataError
from ..._core.units import DAY, SECONDS
from ..._core.validation import Array
from ..._reading import dates, outcomes, values
from ..._reading.cells import Cell
from ..._reading.outcomes import Outcome
from ..._reading.table import Table
from ..._reading.values import key

YEAR = SECONDS["years"]
EXCEL_1970 = 25_569  # the number by which Excel knows 1 January 1970
NEVER = dates.from_years(2099)  # databases write a date from here on for "not yet"


def are_years(numbers: Array) -> bool:
    known = numbers[~np.isnan(numbers)]
    return bool(known.size and known.min() >= 1850 and known.max() <= 2100)


def holds_dates(table: Table, header: str, *, numbers: bool = True) -> bool:
    """Whether a column holds dates, faulty ones aside. With `numbers`, so do years under such a header."""
    if (found := table.numbers_or_none(header)) is not None:
        named = numbers and re.search("date|year|instal|commission|built|born|fail|retire|remov", key(header))
        known = found[~np.isnan(found)]
        years = known.size and 1850 <= known.min() <= 2100
        return bool(named and (years or ("date" in key(header) and (known > 10_000).all())))
    cells = [cell for cell in table.cells[header].distinct[:50] if not _no_date(cell)]
    return sum(bool(dates.readings(c)) for c in cells) > sum(values.number(c, ".") is not None for c in cells)


def _no_date(cell: Cell) -> bool:
    return values.is_blank(cell) or outcomes.WORDS.get(values.plain(cell)) == Outcome.CENSORED


def spans_dates(table: Table, headers: list[str], ages: Array) -> bool:
    """Whether these ages are the time between two of the columns of dates."""
    for order in dates.ORDERS:
        instants = [
            column.spread([dates.readings(cell).get(order, np.nan) for cell in column.distinct], float)
            for column in map(table.cells.__getitem__, headers)
        ]
        for first, second in combinations(instants, 2):
            years = np.abs(second - first) / YEAR
            known = ~np.isnan(years)
            if known.any() and any(
                np.allclose(ages[known], years[known] * YEAR / SECONDS[unit], rtol=0.01, atol=1)
                for unit in ("years", "months", "days")
            ):
                return True
    return False


class Clock:
    """These `columns` in seconds, NaN where empty. With plain years alone, every year is equally long."""

    def __init__(self, table: Table, headers: list[str], order: str | None) -> None:
        self.table, self.given_order = table, order
        numbers = {header: table.numbers_or_none(header) for header in headers}
        years = [
            h
            for h, found in numbers.items()
            if found is not None and not (found < 1000).any() and not (found > 9999).any()
        ]
        self.by_years = len(years) == len(numbers)
        text = [header for header in headers if header not in years]
        self.readings = {cell: dates.readings(cell) for h in text for cell in table.cells[h].distinct}
        self.order = order or self._order(text)
        self.columns = {h: self._from_years(h) if h in years else self._from_cells(h) for h in headers}

    def _order(self, headers: list[str]) -> str:
        """The one order of day and month that the cells allow."""
        orders = dates.possible_orders(self.readings.values())
        advice = " or ".join(f"to {o!r} (--date-order {o})" for o in orders or ("dmy", "mdy"))
        for header in headers:
            column = self.table.cells[header]
            if orders:
                problem = "this date is ambiguous, and no other settles it"
                instants = [{self.readings[c].get(order) for order in orders} for c in column.distinct]
                bad = column.spread([len(found) > 1 for found in instants], bool)
            else:
                problem = "this date has the month first, and others the day; write them all one way, and"
                bad = column.map(lambda c: bool(self.readings[c]) and "dmy" not in self.readings[c], bool)
            self.table.origin.refuse(
                bad, f"{problem}{';' * bool(orders)} set `date_order` {advice}", {header: column}
            )
        if len(orders) == 1:
            self.table.note(f"the dates have the {dates.ORDERS[orders[0]]}, as some allow nothing else")
        return orders[0] if orders else "dmy"

    def _from_years(self, header: str) -> Array:
        years = self.table.numbers_in(header)
        self.table.origin.refuse(years > 2098, "this is no real year; leave the cell empty", {header: years})
        if self.by_years:
            return years * YEAR
        if not np.isnan(years).all():
            self.table.note(f"the years in column {header!r} were read as 1 January", doubtful=True)
        return pd.Series(years).map(dates.from_years, na_action="ignore").to_numpy(float)

    def _from_cells(self, header: str) -> Array:
        table, column = self.table, self.table.cells[header]
        seconds = column.map(lambda cell: self.readings[cell].get(self.order, np.nan), float)
        unread = np.isnan(seconds) & ~column.map(_no_date, bool)
        if unread.any():
            serials = column.map(lambda cell: values.number(cell, "."), float)
            is_serial = unread & (serials > 3000) & (serials < 100_000)
            if is_serial.any():
                table.note(f"the numbers in column {header!r} were read as Excel's dates", doubtful=True)
            seconds, unread = np.where(is_serial, (serials - EXCEL_1970) * DAY, seconds), unread & ~is_serial
        how = f" with the {dates.ORDERS[self.order]}" if self.given_order else ""
        table.origin.refuse(unread, f"this is not a date{how}", {header: column})
        table.origin.refuse(seconds >= NEVER, "this is no real date; leave the cell empty", {header: column})
        if short := next((cell for cell in column.distinct[:50] if dates.lacks_century(cell)), None):
            read = dates.iso(self.readings[short][self.order])
            table.note(f"column {header!r} gives no century: {short!r} was read as {read}", doubtful=True)
        return seconds

    def instant(self, name: str, given: Any) -> float:
        """`as_of` or `records_from` on the clock."""
        option = f"`{name}` (--{name.replace('_', '-')})"
        year = values.number(str(given), ".")
        if year is not None and 1000 <= year <= 3000:
            if not self.by_years and name == "as_of":
                raise DataError(
                    f"{option} must be a full date, such as {int(year)}-12-31, as the data have them"
                )
            return year * YEAR if self.by_years else dates.from_years(year)
        found = dates.readings(str(given))
        instants = {found[order] for order in found if self.given_order in (None, order)}
        if len(instants) != 1:
            raise DataError(f"{option} is {given!r}; write it as year-month-day, such as 2024-12-31")
        return dates.in_years(instants.pop()) * YEAR if self.by_years else instants.pop()
