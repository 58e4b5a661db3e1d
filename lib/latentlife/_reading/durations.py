"""Ages that carry their unit, in the cell or in the header."""

import re

import numpy as np

from .._core.errors import DataError
from .._core.units import SECONDS
from .._core.validation import Array
from . import values
from .cells import Cell
from .table import Table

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
_SHORT = ("s", "sec", "min", "h", "hr", "d", "mo", "y")  # in a name, each has other meanings
_USAGE = ("cycles", "km", "miles")  # these label an axis, but cannot be converted
_DURATION = re.compile(
    r"(?:(?P<amount>-?\d+(?:\.\d+)?) ?(?P<unit>[a-z]+),? ?)?"
    r"(?:\+?(?P<hours>\d+):(?P<minutes>[0-5]\d):(?P<seconds>[0-5]\d(?:\.\d+)?))?"
)


def header_unit(table: Table, header: str) -> str | None:
    """The unit that a header such as `Hours`, `time (d)` or `run_h` names. `1000 h` and `t_min` name none."""
    name = values.words(header)
    if re.search(r"\d\d|thousand|million|hundred|kilo|mega|\bk\b|\bper\b|\blog|\bln\b", name):
        return None
    bracketed = values.words(" ".join(re.findall(r"[(\[](.*?)[)\]]", header))).split()
    named = [word for word in name.split() if word not in _SHORT or word in bracketed]
    found = {_UNITS.get(word, word) for word in named if word in _UNITS or word in _USAGE}
    if not found and not _may_mean_a_minimum(table, header):
        return _UNITS.get(_short_ending(header))
    return found.pop() if len(found) == 1 else None


def _short_ending(header: str) -> str:
    """The `h` of `run_h`, but not the `s` of a possessive, nor a letter that is the whole name."""
    last = values.words(header).rpartition(" ")[2]
    is_ending = len(header) > 1 and header[-1].isalpha() and header[-2] not in "'’"
    return last if is_ending and last in _SHORT else ""


def _may_mean_a_minimum(table: Table, header: str) -> bool:
    """As `t_min` does, and any `_min` beside its own `_max` or beside an age that is a maximum."""
    stem, _, last = values.words(header).rpartition(" ")
    if last != "min":
        return False
    maxima = [other for other in table.cells if re.search(r"\bmax(imum)?$", values.words(other))]
    has_twin = any(other in table.roles.values() or values.words(other).startswith(stem) for other in maxima)
    return stem == "t" or has_twin


def _names_other_unit(header: str) -> bool:
    """Whether a header such as `time (1000 h)` or `time (ms)` names a unit that cannot be converted."""
    name = values.words(header)
    unit = "|".join(_UNITS)
    multiple = rf"\b(x?10+|10 \d|k|kilo|hundreds?|thousands?|millions?)( of)? ?({unit})\b"
    fraction = r"\b(ms|msec|μs|ns)$|(milli|micro)sec"
    return bool(re.search(rf"{multiple}|\b({unit}) (in )?(thousands|x ?10+)\b|{fraction}", name))


def _duration(cell: Cell) -> tuple[float, str] | None:
    """The seconds in `36:00:00`, `1 days 12:00:00` or `1.5 d`, and the unit that it is written in."""
    match = _DURATION.fullmatch(cell.casefold()) if isinstance(cell, str) and cell else None
    if not match or (match["unit"] and match["unit"] not in _UNITS):
        return None
    unit = _UNITS[match["unit"] or "hours"]
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", match["amount"] or ""):
        return None  # the point may group thousands
    clock = sum(float(match[part] or 0) * SECONDS[part] for part in ("hours", "minutes", "seconds"))
    return float(match["amount"] or 0) * SECONDS[unit] + clock, unit


def read_ages(
    table: Table, role: str, unit: str | None = None, assumed: str | None = None
) -> tuple[Array, str | None]:
    """A role's column and its unit: `unit` if given, or else the one that its header or cells name."""
    header = table.roles[role]
    column = table.cells[header]
    own = header_unit(table, header) or assumed
    filled = [] if table.holds_numbers(header) else [c for c in column.distinct if not values.is_blank(c)]
    if filled and _duration(filled[0]):
        spans = {cell: _duration(cell) for cell in filled}
        odd = column.map(lambda cell: cell in spans and not spans[cell], bool)
        table.refuse(odd, "this is not a duration, as the cells above are", role)
        written = min((span[1] for span in spans.values() if span), key=SECONDS.__getitem__)
        unit = unit or (own if own in SECONDS else written)
        table.note(f"column {header!r} holds durations, which were read in {unit}")
        seconds = column.map(lambda cell: (spans.get(cell) or [np.nan])[0], float)
        return _converted(table, header, seconds, "seconds", unit), unit
    ages = table.numbers(header)
    if unit in SECONDS and _names_other_unit(header):
        raise DataError(
            f"{table.file}: the unit of column {header!r} cannot be converted to {unit}; "
            f"write that column in {unit}, and say so in its header"
        )
    short = _short_ending(header)
    if short and unit and unit not in SECONDS and own in SECONDS:
        own = None  # beside a unit such as cycles, a last letter is no reason to refuse
    if unit and own and unit != own:
        ages = _converted(table, header, ages, own, unit)
        table.warn(
            f"column {header!r} was converted to {unit}, as the header says {own}; if not so, rename it"
        )
    if unit and short and _UNITS[short] != unit and not own:
        table.warn(f"column {header!r} was read in {unit}; if it is in {_UNITS[short]}, write ({short})")
    return ages, unit or own


def _converted(table: Table, header: str, ages: Array, own: str, unit: str) -> Array:
    if unit not in SECONDS or own not in SECONDS:
        raise DataError(f"{table.file}: column {header!r} is in {own}, which cannot be converted to {unit}")
    return ages * SECONDS[own] / SECONDS[unit]
