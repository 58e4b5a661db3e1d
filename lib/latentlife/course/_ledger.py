"""The replication ledger: one rule turns a printed number and ours into a verdict."""

import re
from collections.abc import Mapping
from decimal import Decimal
from math import sqrt
from pathlib import Path
from typing import Any

import pandas as pd

COLUMNS = ["source", "table", "quantity", "printed", "ours", "tolerance", "verdict", "note"]
REPRODUCED, WITHIN_ERROR = "reproduced", "within Monte Carlo error"
EXPLAINED, UNEXPLAINED, UNAVAILABLE = "differs, explained", "differs, unexplained", "data unavailable"
VERDICTS = [REPRODUCED, WITHIN_ERROR, EXPLAINED, UNEXPLAINED, UNAVAILABLE]
RULE = (
    "The tolerance is half a unit in the last printed digit. For a simulated result it is widened by three "
    "standard errors of the difference between the source's simulation and ours. A difference counts as "
    "explained only if repeating the stated cause brings our number within the tolerance."
)


def read_published(data_dir: Path, source: str, table: str) -> pd.DataFrame:
    """One printed table's numbers as text, so that their digits survive."""
    numbers = pd.read_csv(data_dir / "published" / f"{source}.csv", dtype=str, keep_default_na=False)
    if table not in set(numbers["table"]):
        raise ValueError(f"{source} has no table {table!r}; it has {list(numbers['table'].unique())}")
    return numbers[numbers["table"] == table]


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


def assemble(records: list[dict[str, Any]]) -> pd.DataFrame:
    rows = [row for record in records for table in record["ledger"].values() for row in table]
    return pd.DataFrame(rows, columns=COLUMNS)


def totals(ledger: pd.DataFrame) -> pd.DataFrame:
    table = pd.crosstab(ledger["source"], ledger["verdict"]).reindex(columns=VERDICTS, fill_value=0)
    table.loc["all"] = table.sum()
    return table
