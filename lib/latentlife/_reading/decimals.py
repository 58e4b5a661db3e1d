"""Whether a column's points and commas mark decimals or thousands."""

import re
from collections.abc import Callable, Iterable
from functools import cached_property

from .._core.errors import DataError
from .._core.validation import Origin
from . import values
from .advice import offer
from .cells import Column


def _evidence(columns: Iterable[Column]) -> tuple[set[str], list[str]]:
    """The decimal marks that some cell demands, and the cells that read differently under each."""
    marked = (
        c for column in columns for c in column.distinct if isinstance(c, str) and ("." in c or "," in c)
    )
    demanded = set()
    two_faced = []
    for cell in marked:
        dot, comma = values.number(cell, "."), values.number(cell, ",")
        if (dot is None) != (comma is None):
            demanded.add("." if comma is None else ",")
        elif dot is not None and cell != ".":
            two_faced.append(cell)
    return demanded, two_faced


class DecimalMarks:
    """Where a column's own cells leave its mark open, the other columns and the delimiter may settle it."""

    def __init__(self, columns: dict[str, Column], delimiter: str | None, origin: Origin) -> None:
        self.columns = columns
        self.delimiter = delimiter
        self.origin = origin

    @cached_property
    def _demanded_anywhere(self) -> set[str]:
        return _evidence(self.columns.values())[0]

    def of(self, header: str, note: Callable[..., None]) -> str:
        column = self.columns[header]
        demanded, two_faced = _evidence([column])
        if demanded or not two_faced:
            return "," if demanded == {","} else "."  # with both, the commas are then refused by row
        cell = two_faced[0]
        mark = "." if "." in cell else ","
        if self.delimiter == "," and mark == ".":
            return "."
        if len(self._demanded_anywhere) == 1:
            return min(self._demanded_anywhere)
        # Thousands are grouped only from 1000 up, so a column of them also tends to have bare hundreds.
        hundreds = any(re.fullmatch(r"\d{3}", str(other)) for other in column.distinct)
        if self.delimiter == ",":
            advice = f"if it marks decimals, {offer('decimal', ',')}"
            note(f"the comma in {cell!r} was read as a thousands mark; {advice}", doubtful=not hundreds)
            return "."
        if not hundreds and mark == ("," if self.delimiter == ";" else "."):
            return mark
        place = self.origin.place(int(column.map(lambda other: other == cell, bool).argmax()))
        raise DataError(
            f"{place}, column {header!r}: {cell!r} is ambiguous. If {mark!r} marks decimals, "
            f"{offer('decimal', mark)}; if thousands, {offer('decimal', '.' if mark == ',' else ',')}"
        )
