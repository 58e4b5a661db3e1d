"""Dates in any usual spelling, as seconds since 1970. The order of day and month is never guessed."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from math import isnan, nan

from .._core.units import DAY
from .cells import Cell
from .values import as_text

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_MONTHS = "january february march april may june july august september october november december"
_CLOCK = re.compile(
    r"(?:t|,? +)(\d{1,2}):([0-5]\d)(?::((?:[0-5]\d|60)(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)?"
    r" ?(?P<zone>z|utc|gmt|([+-])(0\d|1[0-4]):?([0-5]\d)?)?$"
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[ T][\d:.]+)?")
_WEEKDAY = r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +"


def readings(cell: Cell, *, year_first: bool = False) -> dict[str, float]:
    """The instant that a cell stands for, under each order in which it is a date.

    `15-Mar-01` has its day first under every order, unless the caller has said that the year comes first.
    """
    if isinstance(cell, str) and _ISO.fullmatch(cell):  # the commonest form, at a tenth of the cost
        with suppress(ValueError):
            return dict.fromkeys(ORDERS, datetime.fromisoformat(cell).replace(tzinfo=UTC).timestamp())
    text = _tidy(cell)
    seconds = 0.0
    if clock := _CLOCK.search(text):
        text = text[: clock.start()]
        seconds = _time_of_day(clock)
    if isnan(seconds):
        return {}
    found = {}
    for order, (year, month, day) in _fields(re.sub(_WEEKDAY, "", text), year_first).items():
        with suppress(ValueError):
            if len(year) in (2, 4) and len(day) <= 2:
                midnight = datetime(_full_year(year), int(month), int(day), tzinfo=UTC)
                found[order] = midnight.timestamp() + seconds
    return found


def _tidy(cell: Cell) -> str:
    return " ".join(as_text(cell).casefold().removeprefix("'").split())


def _time_of_day(clock: re.Match[str]) -> float:
    """Seconds since midnight in UTC, or NaN if there is no such time."""
    hours, minutes, seconds, half, _, sign, zone_hours, zone_minutes = clock.groups("0")
    hour = int(hours)
    if (half == "a" and hour == 12) or (half == "p" and hour < 12):
        hour = (hour + 12) % 24
    local = 3600 * hour + 60 * int(minutes) + float(seconds.replace(",", "."))
    if local > DAY or (half == "a" and hour > 12):
        return nan
    offset = 3600 * int(zone_hours) + 60 * int(zone_minutes)
    return local + offset if sign == "-" else local - offset


def has_zone(cell: Cell) -> bool:
    clock = _CLOCK.search(_tidy(cell))
    return bool(clock and clock["zone"])


def _fields(text: str, year_first: bool) -> dict[str, tuple[str, str, str]]:
    """Year, month and day under each order. A form that has only one reading has it under all."""
    if compact := re.fullmatch(r"((?:1[89]|2\d|99)\d\d)(\d\d)(\d\d)", text):
        return dict.fromkeys(ORDERS, (compact[1], compact[2], compact[3]))
    if month := re.fullmatch(r"(\d{4})-(\d\d)|(\d\d?)/(\d{4})", text):
        return dict.fromkeys(ORDERS, (month[1] or month[4], month[2] or month[3], "1"))
    parts = re.split(r"[-/., 年月日]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text).rstrip(".日"))
    if stata := re.fullmatch(r"(\d\d?)([a-z]{3})(\d{4})", text):
        parts = list(stata.groups())
    digits = [part for part in parts if part.isdecimal()]
    if len(digits) == len(parts) == 3:
        first, second, third = digits
        if len(first) == 4:
            return dict.fromkeys(ORDERS, (first, second, third))
        return {"dmy": (third, second, first), "mdy": (third, first, second), "ymd": (first, second, third)}
    names = enumerate(_MONTHS.split(), start=1)
    months = [
        str(number) for number, name in names for part in parts if len(part) > 2 and name.startswith(part)
    ]
    if len(months) != 1 or len(digits) != len(parts) - 1:
        return {}
    if len(digits) == 2:
        day, year = sorted(
            digits[::-1] if year_first and parts[0].isdecimal() else digits, key=lambda part: len(part) == 4
        )
        return dict.fromkeys(ORDERS, (year, months[0], day))
    return dict.fromkeys(ORDERS, (digits[0], months[0], "1")) if list(map(len, digits)) == [4] else {}


def _full_year(year: str) -> int:
    """Two digits are the latest such year that is not in the future."""
    now = date.today().year
    return int(year) if len(year) == 4 else now - (now - int(year)) % 100


def lacks_century(cell: Cell) -> bool:
    return not re.search(r"\d{4}", _CLOCK.sub("", _tidy(cell)))


def iso(seconds: float) -> str:
    return str(date(1970, 1, 1) + timedelta(seconds=seconds))


def in_years(seconds: float) -> float:
    """An instant as a calendar year with its fraction: 1 January 1995 is 1995."""
    year = int(iso(seconds)[:4])
    start, end = (datetime(y, 1, 1, tzinfo=UTC).timestamp() for y in (year, year + 1))
    return year + (seconds - start) / (end - start)


def from_years(years: float) -> float:
    start, end = (datetime(y, 1, 1, tzinfo=UTC).timestamp() for y in (int(years), int(years) + 1))
    return start + (years - int(years)) * (end - start)
