"""From columns of ages, with or without outcomes, to bounds on each lifetime."""

from typing import Any

import numpy as np

from ..._core.errors import DataError
from ..._core.validation import Array
from ..._reading import outcomes
from ..._reading.durations import header_unit
from ..._reading.names import choose
from ..._reading.outcomes import Outcome
from ..._reading.table import Table
from ..._reading.values import key, plain
from . import guesses
from .calendar import holds_dates
from .headers import SYNONYMS
from .status import check_no_status, read_status


def read_ages(table: Table, failed: Any, unit: str | None) -> tuple[Array, Array, Array | None, str | None]:
    """The lower and upper bounds, the ages at entry, and their unit."""
    lower, upper, unit = (_from_bounds if _holds_bounds(table) else _from_times)(table, failed, unit)
    entry = _beside(table, "entry", unit) if table.assign("entry", required=False) else None
    guesses.check_ages(table, lower, upper, entry)
    guesses.check_not_paths(table)
    return lower, upper, entry, unit


def _beside(table: Table, role: str, unit: str | None) -> Array:
    """A second column of ages. Unless it names a unit of its own, it is in that of the first."""
    first = next(table.roles[name] for name in ("time", "lower", "upper") if name in table.roles)
    ages, found = table.ages(role, unit, assumed=header_unit(first))
    if found != unit and not table.holds_numbers(table.roles[role]):
        raise DataError(
            f"{table.file}: give the unit of the ages in {first!r} with `time_unit` (--time-unit)"
        )
    return ages


def _holds_bounds(table: Table) -> bool:
    """Whether the ages are a lower and an upper bound, rather than a time with perhaps a lower bound."""
    lower, upper, time = (table.candidates(role) for role in ("lower", "upper", "time"))
    if table.chosen.get("time") or (table.chosen.get("lower") and time and not upper):
        return False
    if table.chosen.get("lower") or table.chosen.get("upper"):
        return True
    if lower and upper and [plain(header) for header in time] == ["time"]:
        raise DataError(
            f"{table.file} has both {time} and the bounds {lower + upper}; "
            f"{choose(time=time[0], lower=None)}, or {choose(lower=lower[0], upper=upper[0])}"
        )
    return bool(lower and upper) or (not time and any(key(h) in SYNONYMS for h in lower + upper))


def _from_times(table: Table, failed: Any, unit: str | None) -> tuple[Array, Array, str | None]:
    """Bounds from the age at which each unit was last seen, and its outcome."""
    if not table.candidates("time"):
        others = "or name two bounds (--lower, --upper) or two dates (--installed, --ended)"
        raise table.lacks("time column", f"name it with `columns` (--time), {others}")
    table.assign("time")
    header = table.roles["time"]
    if holds_dates(table, header, numbers=False):
        raise DataError(
            f"{table.file}: column {header!r} holds dates, not ages; "
            "name the first and the last date with `columns` (--installed, --ended)"
        )
    time, unit = table.ages("time", unit)
    guesses.check_time(table, time)
    table.origin.numbers("time", time)
    status = read_status(table, failed)
    guesses.check_no_second_column(table, time, status)
    lower = np.where(status == Outcome.LEFT, 0, time)
    if table.assign("lower", required=False, among=guesses.previous_inspection(table, time, status)):
        since = _beside(table, "lower", unit)
        lower = np.where((status == Outcome.CENSORED) | np.isnan(since), lower, since)
        table.note(f"each failure lies between {table.roles['lower']!r} and {header!r}")
        vague = np.isnan(since) & (status != Outcome.CENSORED) & (status != Outcome.LEFT)
        _refuse(table, vague, "the lower bound is missing; write 0 if this was the first inspection")
    else:
        advice = "name the column of lower bounds with `columns` (--lower)"
        _refuse(table, status == Outcome.INTERVAL, f"an interval needs two ages; {advice}")
    return lower, np.where(status == Outcome.CENSORED, np.inf, time), unit


def _from_bounds(table: Table, failed: Any, unit: str | None) -> tuple[Array, Array, str | None]:
    if table.chosen.get("upper") and not table.candidates("lower"):  # one inspection a unit
        table.assign("upper")
        age, unit = table.ages("upper", unit)
        table.origin.numbers("upper", age)
        found_failed = read_status(table, failed) != Outcome.CENSORED
        table.note("there is no lower bound, so each failure is known only to precede its age")
        return np.where(found_failed, 0, age), np.where(found_failed, age, np.inf), unit
    table.assign("lower"), table.assign("upper")
    lower, unit = table.ages("lower", unit)
    upper = _beside(table, "upper", unit)
    upper[np.isnan(upper)] = np.inf
    lower[lower == -np.inf] = 0
    status = _status_beside_bounds(table, failed, lower, upper)
    if status is not None:
        lower, upper = _marked_bounds(table, lower, upper, status)
    if (open_start := np.isnan(lower) & (upper < np.inf)).any():
        lower[open_start] = 0
        table.note("an empty lower bound was read as left censoring", doubtful=True)
    return lower, upper, unit


def _status_beside_bounds(table: Table, failed: Any, lower: Array, upper: Array) -> Array | None:
    """The outcomes, or None if the bounds alone say who failed."""
    if not table.candidates("event"):
        check_no_status(table, failed, marks_matter=bool((lower == upper).any() or (upper < np.inf).all()))
        return None
    guesses.check_not_counting_process(table, upper)
    open_ended, equal = upper == np.inf, lower == upper
    headers = table.candidates("event")
    try:
        status = read_status(table, failed)
    except DataError as doubt:
        if failed is not None:
            raise
        if not (open_ended.any() and all(_changes_nothing(table, h, equal, open_ended) for h in headers)):
            raise DataError(f"{doubt}. If the bounds alone say who failed, {choose(event=None)}") from None
    else:
        # Some files call every inexact row censored, whether or not it has an upper bound.
        if not (open_ended.any() and (status == equal).all() and (~equal & ~open_ended).any()):
            return status
    for header in headers:
        table.note(f"column {header!r} is not used: the bounds alone say who failed", doubtful=True)
    table.roles.pop("event", None)
    return None


def _changes_nothing(table: Table, header: str, equal: Array, open_ended: Array) -> bool:
    """Whether an unknown coding can hardly be marking rows with equal bounds as censored."""
    codes, names = outcomes.tokens(table.cells[header])
    marks = {names[code] for code in np.unique(codes[equal])}
    censoring = {word for word, outcome in outcomes.WORDS.items() if outcome != Outcome.FAILED}
    censoring |= {names[code] for code in np.unique(codes[open_ended])} | ({"2"} if "3" in names else set())
    return len(marks) <= 1 and not marks & censoring


def _marked_bounds(table: Table, lower: Array, upper: Array, status: Array) -> tuple[Array, Array]:
    """Bounds as the outcomes qualify them: `3, 3, Right` is a survivor, and `1, 1, Left` an early failure."""
    censored, left = status == Outcome.CENSORED, status == Outcome.LEFT
    no_start, no_end = ~(lower > 0), upper == np.inf
    apart = (lower < upper) & ~no_end
    last_seen = choose(lower=table.roles["lower"], time=table.roles["upper"])
    _refuse(
        table,
        censored & apart,
        "a censored unit has two ages. If it was working at the first, empty the upper bound; "
        f"if at the second, {last_seen}; if it failed between them, {choose(event=None)}",
    )
    _refuse(table, left & apart & ~no_start, "a left-censored unit cannot have been seen working")
    _refuse(table, ~censored & ~left & no_end, "a failure needs an upper bound")
    _refuse(table, (status == Outcome.INTERVAL) & (lower == upper), "an interval needs two different ages")
    one_age = np.where(np.isnan(lower) | (no_start & ~no_end), upper, lower)
    return (
        np.select([censored, left], [one_age, np.where(np.isfinite(one_age), 0, np.nan)], lower),
        np.select([censored, left], [np.inf, one_age], upper),
    )


def _refuse(table: Table, bad: Array, problem: str) -> None:
    shown = [role for role in ("lower", "upper", "time", "event") if role in table.roles]
    table.origin.refuse(bad, problem, {role: table.cells[table.roles[role]] for role in shown})
