"""Columns of dates or years, put on one clock."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from .._core.errors import DataError
from .._core.units import DAY, SECONDS
from .._core.validation import Array
from . import dates, outcomes, values
from .advice import offer
from .cells import Cell
from .outcomes import Outcome
from .table import Table
from .values import key

YEAR = SECONDS["years"]
EXCEL_1970 = 25_569  # the number by which Excel knows 1 January 1970
NEVER = dates.from_years(2099)  # databases write a date from here on for "not yet"


def holds_dates(table: Table, header: str) -> bool:
    """Whether a column is written as dates, faulty ones aside. Plain years are numbers."""
    if table.numbers_or_none(header) is not None:
        return False
    cells = [cell for cell in table.cells[header].distinct[:50] if not _no_date(cell)]
    found = sum(bool(dates.readings(cell) or dates.readings(cell, year_first=True)) for cell in cells)
    return found > sum(values.number(cell, ".") is not None for cell in cells)


def is_calendar(table: Table, header: str) -> bool:
    """Whether a column can be read as dates or years. `removed` and `failed` may hold yes and no instead."""
    numbers = table.numbers_or_none(header)
    if numbers is None:
        all_in_service = all(map(_no_date, table.cells[header].distinct))
        return holds_dates(table, header) or (all_in_service and key(header) not in table.synonyms["event"])
    known = numbers[~np.isnan(numbers)]
    return not known.size or 1000 <= known.min() <= 2100 or ("date" in key(header) and known.min() > 10_000)


def calendar_columns(table: Table, names: Iterable[str]) -> list[str]:
    return [header for header in table.free_named(names) if is_calendar(table, header)]


def _no_date(cell: Cell) -> bool:
    return values.is_blank(cell) or outcomes.WORDS.get(values.plain(cell)) == Outcome.CENSORED


class Clock:
    """These `columns` in seconds, NaN where empty. With plain years alone, every year is equally long."""

    def __init__(self, table: Table, headers: list[str], order: str | None) -> None:
        self.table = table
        self.given_order = order
        numbers = {header: table.numbers_or_none(header) for header in headers}
        years = [h for h, n in numbers.items() if n is not None and not ((n < 1000) | (n > 9999)).any()]
        self.by_years = len(years) == len(numbers)
        text = [header for header in headers if header not in years]
        cells = {cell for header in text for cell in table.cells[header].distinct}
        self.readings = {cell: dates.readings(cell, year_first=order == "ymd") for cell in cells}
        self.order = order or self._order(text)
        self.columns = {h: self._from_years(h) if h in years else self._from_cells(h) for h in headers}
        if len({dates.has_zone(cell) for cell in cells if self.readings[cell]}) > 1:
            table.warn("some dates have a time zone, and the others were read as UTC; write all one way")

    def _order(self, headers: list[str]) -> str:
        """The one order of day and month that the cells allow."""
        orders = [o for o in dates.ORDERS if all(o in found for found in self.readings.values() if found)]
        for header in headers:
            column = self.table.cells[header]
            if orders:
                advice = "; ".join(f"for the {dates.ORDERS[o]}, {offer('date_order', o)}" for o in orders)
                problem = f"this date is ambiguous, and no other settles it; {advice}"
                instants = [{self.readings[c].get(order) for order in orders} for c in column.distinct]
                bad = column.spread([len(found) > 1 for found in instants], bool)
            else:
                problem = "this date has the month first, and others the day; write them all one way"
                bad = column.map(lambda c: bool(self.readings[c]) and "dmy" not in self.readings[c], bool)
            self.table.origin.refuse(bad, problem, {header: column})
        if len(orders) == 1:
            self.table.note(f"the dates have the {dates.ORDERS[orders[0]]}, as some allow nothing else")
        return orders[0] if orders else "dmy"

    def _from_years(self, header: str) -> Array:
        years = self.table.numbers(header)
        self.table.origin.refuse(years > 2098, "this is no real year; leave the cell empty", {header: years})
        if self.by_years:
            return years * YEAR
        if not np.isnan(years).all():
            self.table.warn(f"the years in column {header!r} were read as 1 January")
        return pd.Series(years).map(dates.from_years, na_action="ignore").to_numpy(float)

    def _from_cells(self, header: str) -> Array:
        table = self.table
        column = table.cells[header]
        seconds = column.map(lambda cell: self.readings[cell].get(self.order, np.nan), float)
        unread = np.isnan(seconds) & ~column.map(_no_date, bool)
        if unread.any():
            serials = column.map(lambda cell: values.number(cell, "."), float)
            is_serial = unread & (serials > 3000) & (serials < 100_000)
            if is_serial.any():
                table.warn(f"the numbers in column {header!r} were read as Excel's dates")
            seconds = np.where(is_serial, (serials - EXCEL_1970) * DAY, seconds)
            unread = unread & ~is_serial
        how = f" with the {dates.ORDERS[self.order]}" if self.given_order else ""
        if not how and unread.any() and dates.readings(column[int(unread.argmax())], year_first=True):
            how = f" with the day first; for the year first, {offer('date_order', 'ymd')}"
        table.origin.refuse(unread, f"this is not a date{how}", {header: column})
        table.origin.refuse(seconds >= NEVER, "this is no real date; leave the cell empty", {header: column})
        dated = (cell for cell in column.distinct[:50] if self.readings[cell])
        if short := next(filter(dates.lacks_century, dated), None):
            read = dates.iso(self.readings[short][self.order])
            table.warn(f"column {header!r} gives no century: {short!r} was read as {read}")
        return seconds

    def instant(self, name: str, given: Any) -> float:
        """`as_of` or `records_from` on the clock."""
        option = f"`{name}` (--{name.replace('_', '-')})"
        year = values.number(str(given), ".")
        if year is not None and 1000 <= year <= 3000:
            if not self.by_years and name == "as_of":
                raise DataError(f"{option} must be a full date, such as {int(year)}-12-31, like the data")
            return year * YEAR if self.by_years else dates.from_years(year)
        found = dates.readings(str(given), year_first=self.given_order == "ymd")
        instants = {found[order] for order in found if self.given_order in (None, order)}
        if len(instants) != 1:
            raise DataError(f"{option} is {given!r}; write it as year-month-day, such as 2024-12-31")
        return dates.in_years(instants.pop()) * YEAR if self.by_years else instants.pop()
