"""What cells mean: names to compare, and numbers in either decimal convention."""

import re
import unicodedata
from functools import lru_cache

from .cells import Cell

BLANKS = {"", "na", "n/a", "nan", "nat", "null", "none", "<na>", ".", "-", "–", "—", "*"}
# A value that exists but is not known. Unlike a blank, it is never silently taken for an open end.
UNKNOWN = {"?", "#n/a", "#value!", "#ref!", "#div/0!", "#num!", "#name?", "#null!"}


def plain(text: Cell) -> str:
    """Lower-case words with single spaces, for comparing names."""
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", as_text(text)).casefold()))


@lru_cache(maxsize=4096)
def key(header: Cell) -> str:
    """A header without its unit, case and spacing: `Time (h)` is `time`."""
    return plain(re.sub(r"(?<=.)[(\[].*?[)\]]", "", as_text(header))).replace(" ", "")


def words(header: str) -> str:
    """`plain`, with camel case taken apart: `StillRunning` is `still running`."""
    return plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in BLANKS


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = (
        rf"[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+|[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    )
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def number(cell: Cell, decimal: str) -> float | None:
    """The cell's value with this decimal mark: NaN if it is blank, None if it is no number."""
    if not isinstance(cell, str):
        return cell
    if cell[:1].isalpha() and cell[0] not in "nNiI" and cell.isascii():  # spares a column of names the rest
        return None
    if not cell.isascii():
        if re.search("[²³¹⁰-⁹]", cell):  # normalising would turn 10³ into 103
            return None
        cell = (
            unicodedata.normalize("NFKC", cell).replace("−", "-").replace("∞", "inf").strip("\u200b\u200e ")
        )
    cell = cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.removeprefix("'")
    if _PATTERNS[decimal].fullmatch(cell):
        return float(re.sub(rf"[^\deE+\-{decimal}]", "", cell).replace(",", "."))
    if cell.casefold() in BLANKS:
        return float("nan")
    return float(cell) if cell.casefold().lstrip("+") in ("inf", "infinity", "-inf", "-infinity") else None
