"""Read a file of lifetimes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._core.errors import DataError
from .._reading.names import TIME_UNITS
from .._reading.table import Source, Table
from .._reading.values import plain
from .data import Lifetimes

_CENSORING = ("censored", "cens", "censor", "censoring", "is censored", "right censored", "suspended")
SYNONYMS = {
    "time": (
        *TIME_UNITS,
        *(f"{word} {unit}" for word in ("time", "age", "life") for unit in ("h", "hours", "days", "years")),
        *("duration", "lifetime", "life", "times", "exit", "exit age", "exit time", "age at exit", "stop"),
        *(
            "time to failure",
            "ttf",
            "failure time",
            "survival time",
            "futime",
            "operating hours",
            "miles",
            "km",
        ),
    ),
    "event": (
        *("status", "failed", "failure", "fail", "events", "observed", "event observed", "dead", "died"),
        *("death", "delta", "state", "outcome", "f/s", *_CENSORING),
    ),
    "lower": ("left", "lower bound", "lower limit", "interval start", "last good", "time1"),
    "upper": ("right", "upper bound", "upper limit", "interval end", "first failed", "time2"),
    "entry": (
        *("entry age", "entry time", "age at entry", "entered", "left truncation", "truncation time"),
        *("truncation age", "truncation", "start", "start age", "start time", "tstart"),
    ),
    "count": ("counts", "frequency", "freq", "quantity", "qty", "number of units", "number in state"),
}
_PERHAPS = {"count": ("n", "number", "units", "weight", "weights"), "entry": ("entry", "truncat")}


def read_lifetimes(
    path: Source,
    *,
    columns: Mapping[str, str | None] | None = None,
    failed: Any = None,
    categorical: Sequence[str] = (),
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Lifetimes:
    """Read CSV, TSV or xlsx with columns time, event[, entry, count] or lower, upper[, entry, count].

    Other columns become covariates; those in `categorical` are levels even if they look like numbers.
    Usual synonyms, encodings and number formats are recognised, and the other options settle what is
    ambiguous: `columns` maps a role to a header (None: there is no such column), and `failed` is the value,
    or list of values, that marks a failure. Files are limited to 100 MB.

    >>> ll.read_lifetimes(data_dir / "motorettes.csv")
    Lifetimes of 40 units: 17 failed, 23 right-censored; covariates: celsius, x
    """
    table = Table(
        path, SYNONYMS, columns, decimal=decimal, delimiter=delimiter, encoding=encoding, sheet=sheet
    )
    if _holds_intervals(table):
        table.assign("lower"), table.assign("upper")
        build, first, second = Lifetimes.from_intervals, table.numbers("lower"), table.numbers("upper")
        if (open_start := np.isnan(first) & np.isfinite(second)).any():
            first[open_start] = 0
            table.note("an empty lower bound was read as left censoring", doubtful=True)
        for header in table.candidates("event"):
            table.note(f"column {header!r} is not used: the bounds alone say who failed", doubtful=True)
    else:
        table.assign("time")
        build, first, second = Lifetimes, table.numbers("time"), _events(table, failed)  # type: ignore[assignment]
    entry, count = (table.numbers(r) if table.assign(r, required=False) else None for r in ("entry", "count"))
    covariates = table.covariates(categorical)
    _mention_unused(table, covariates)
    return build(first, second, entry, count, covariates, _origin=table.origin)


def _holds_intervals(table: Table) -> bool:
    if table.chosen.get("time") or table.chosen.get("lower") or table.chosen.get("upper"):
        return not table.chosen.get("time")
    lower, upper, time = (table.candidates(role) for role in ("lower", "upper", "time"))
    if lower and upper and [plain(header) for header in time] == ["time"]:
        raise DataError(
            f"{table.file} has both {time} and the bounds {lower + upper}; "
            "choose with `columns` (at the command line, --time or --lower and --upper)"
        )
    return bool(lower and upper) or (bool(lower or upper) and not time)


def _events(table: Table, failed: Any) -> np.ndarray:
    if "event" in table.chosen and table.chosen["event"] is None:
        table.note("there is no event column, so every row is a failure")
        return np.ones(len(table.rows))
    if not table.assign("event", required=False):
        raise DataError(
            f"{table.file} has no event column among {list(table.cells)}; name it with `columns` (--event), "
            "or, if every unit failed, set it to None (--event '')"
        )
    censoring = any(
        word in plain(table.roles["event"]) for word in ("cens", "suspen", "surviv", "alive", "working")
    )
    return table.failures("event", failed, not censoring, None if censoring else True)


def _mention_unused(table: Table, covariates: Mapping[str, Any]) -> None:
    """Ignoring counts or entry ages gives a wrong answer that looks right, so near misses get a warning."""
    for header, column in covariates.items():
        name = plain(header)
        looks_like = {"count": name in _PERHAPS["count"], "entry": any(w in name for w in _PERHAPS["entry"])}
        for role, alike in looks_like.items():
            if alike and column.dtype == float and role not in table.roles and role not in table.chosen:
                advice = f"if it is the {role}, say so with `columns` (--{role})"
                table.note(f"column {header!r} was taken as a covariate; {advice}", doubtful=True)
