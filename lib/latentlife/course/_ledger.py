"""The replication ledger: one rule turns a printed number and ours into a verdict."""

import re
from collections.abc import Mapping
from decimal import Decimal
from math import sqrt

COLUMNS = ["source", "table", "quantity", "printed", "ours", "tolerance", "verdict", "note"]
REPRODUCED = "reproduced"
WITHIN_ERROR = "within Monte Carlo error"
EXPLAINED = "differs, explained"
UNEXPLAINED = "differs, unexplained"
UNAVAILABLE = "data unavailable"
VERDICTS = [REPRODUCED, WITHIN_ERROR, EXPLAINED, UNEXPLAINED, UNAVAILABLE]


def tolerance(printed: str, error: float | None, runs_ratio: float) -> float:
    """`error` is our Monte Carlo standard error; the source's variance is `runs_ratio` times ours."""
    rounding = 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)
    return rounding if error is None else rounding + 3 * error * sqrt(1 + runs_ratio)


def verdict(printed: str, ours: float, allowed: float, simulated: bool, with_cause: float | None) -> str:
    def agrees(value: float | None) -> bool:
        return value is not None and abs(value - float(printed)) <= allowed * (1 + 1e-9)

    if agrees(ours):
        return WITHIN_ERROR if simulated else REPRODUCED
    return EXPLAINED if agrees(with_cause) else UNEXPLAINED


def note_for(note: str | Mapping[str, str], quantity: str) -> str:
    """One note for a whole table, or the first whose key, a regular expression, is found in `quantity`."""
    if isinstance(note, str):
        return note
    return next((text for pattern, text in note.items() if re.search(pattern, quantity)), "")


def like_printed(value: float, printed: str) -> str:
    """Our number to as many digits as the source's."""
    digits = Decimal(printed).as_tuple()
    if "e" in printed:
        return f"{value:.{len(digits.digits) - 1}e}"
    return f"{value:z.{-int(digits.exponent)}f}"
