"""Ages that carry their unit, in the cell or in the header."""

import re

from .._core.units import SECONDS
from . import values
from .cells import Cell

_SPELLINGS = {
    "seconds": "s sec secs second seconds",
    "minutes": "min mins minute minutes",
    "hours": "h hr hrs hour hours",
    "days": "d day days",
    "weeks": "wk wks week weeks",
    "months": "mo month months",
    "years": "y yr yrs year years",
}
_UNITS = {word: unit for unit, listed in _SPELLINGS.items() for word in listed.split()}
_USAGE = ("cycles", "km", "miles")  # these label an axis, but cannot be converted
_DURATION = re.compile(
    r"(?:(?P<amount>-?\d+(?:\.\d+)?) ?(?P<unit>[a-z]+),? ?)?"
    r"(?:\+?(?P<hours>\d+):(?P<minutes>[0-5]\d):(?P<seconds>[0-5]\d(?:\.\d+)?))?"
)


def header_unit(header: str) -> str | None:
    """The unit that a header such as `Hours` or `time (d)` names. `1000 h` is not hours."""
    parts = values.words(header).split()
    if re.search(r"\d\d|thousand|million|hundred|kilo|mega|\bk\b|\bper\b|\blog|\bln\b", " ".join(parts)):
        return None
    found = {_UNITS.get(word, word) for word in parts if word in _UNITS or word in _USAGE}
    return found.pop() if len(found) == 1 and len(header) > 1 else None


def names_other_unit(header: str) -> bool:
    """Whether a header such as `time (1000 h)` or `time (ms)` names a unit that cannot be converted."""
    name, unit = values.words(header), "|".join(_UNITS)
    multiple = rf"\b(x?10+|10 \d|k|kilo|hundreds?|thousands?|millions?)( of)? ?({unit})\b"
    return bool(
        re.search(
            rf"{multiple}|\b({unit}) (in )?(thousands|x ?10+)\b|\b(ms|msec|μs|ns)$|(milli|micro)sec", name
        )
    )


def duration(cell: Cell) -> tuple[float, str] | None:
    """The seconds in `36:00:00`, `1 days 12:00:00` or `1.5 d`, and the unit that it is written in."""
    match = _DURATION.fullmatch(cell.casefold()) if isinstance(cell, str) and cell else None
    if not match or (match["unit"] and match["unit"] not in _UNITS):
        return None
    unit = _UNITS[match["unit"] or "hours"]
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", match["amount"] or ""):
        return None  # the point may group thousands
    clock = sum(float(match[part] or 0) * SECONDS[part] for part in ("hours", "minutes", "seconds"))
    return float(match["amount"] or 0) * SECONDS[unit] + clock, unit
