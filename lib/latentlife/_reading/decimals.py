"""Whether a column's points and commas mark decimals or thousands."""

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

from .._core.errors import DataError
from . import values
from .cells import Column

if TYPE_CHECKING:
    from .table import Table


def _evidence(columns: Iterable[Column]) -> tuple[set[str], list[str]]:
    """The decimal marks that some cell demands, and the cells that read differently under each."""
    marked = (
        c for column in columns for c in column.distinct if isinstance(c, str) and ("." in c or "," in c)
    )
    demanded, two_faced = set(), []
    for cell in marked:
        dot, comma = values.number(cell, "."), values.number(cell, ",")
        if (dot is None) != (comma is None):
            demanded.add("." if comma is None else ",")
        elif dot is not None and cell != ".":
            two_faced.append(cell)
    return demanded, two_faced


def decimal_mark(table: "Table", header: str) -> str:
    column = table.cells[header]
    demanded, two_faced = _evidence([column])
    if demanded or not two_faced:
        return "," if demanded == {","} else "."  # with both, the commas are then refused by row
    cell = two_faced[0]
    mark = "." if "." in cell else ","
    if table.delimiter == "," and mark == ".":
        return "."
    if len(elsewhere := _evidence(table.cells.values())[0]) == 1:
        return elsewhere.pop()
    # Thousands are grouped only from 1000 up, so a column of them also tends to have bare hundreds.
    hundreds = any(re.fullmatch(r"\d{3}", str(other)) for other in column.distinct)
    if table.delimiter == ",":
        advice = "if not, set `decimal` (--decimal)"
        table.note(f"the comma in {cell!r} was read as a thousands mark; {advice}", doubtful=not hundreds)
        return "."
    if not hundreds and mark == ("," if table.delimiter == ";" else "."):
        return mark
    place = table.origin.place(int(column.map(lambda other: other == cell, bool).argmax()))
    raise DataError(
        f"{place}, column {header!r}: {cell!r} is ambiguous, as {mark!r} may mark decimals or thousands; "
        "set `decimal` to '.' or ',' (--decimal)"
    )
