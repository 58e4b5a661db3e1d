"""From columns of ages, with or without outcomes, to bounds on each lifetime."""

import numpy as np

from .._core.errors import DataError
from .._core.validation import Array
from .advice import choose
from .codes import UNKNOWN, Codes
from .durations import header_unit, read_ages
from .outcomes import WORDS, Outcome
from .roles import AGES, has_both_bounds
from .table import Table


def from_ages(table: Table, codes: Codes | None, unit: str | None) -> tuple[Array, Array, Array, str | None]:
    """The lower and upper bounds, the ages at entry, and their unit."""
    first = next(role for role in AGES if role in table.roles)
    ages, unit = read_ages(table, first, unit)

    def beside(role: str) -> Array:
        """Another column of ages. Unless it names a unit of its own, it is in that of the first."""
        others, found = read_ages(table, role, unit, assumed=header_unit(table, table.roles[first]))
        if found != unit and not table.holds_numbers(table.roles[role]):
            advice = f"give the unit of the ages in {table.roles[first]!r} with `time_unit` (--time-unit)"
            raise DataError(f"{table.file}: {advice}")
        return others

    if has_both_bounds(table):
        lower, upper = _from_bounds(table, codes, ages, beside("upper"))
    else:
        table.origin.numbers(first, ages)
        status = codes.read() if codes else _all_failed(table)
        if Outcome.INTERVAL in status and "lower" not in table.roles:
            table.assign("lower", required=False)  # such a row has no other reading
        if first == "upper":
            table.note("there is no lower bound, so each failure is known only to precede its age")
            status = np.where(status == Outcome.CENSORED, status, Outcome.LEFT)
        lower, upper = _from_times(table, status, ages, beside("lower") if "lower" in table.roles else None)
    return lower, upper, beside("entry") if "entry" in table.roles else np.zeros(ages.size), unit


def _all_failed(table: Table) -> Array:
    if "event" in table.stated:
        table.note("there is no event column, so every row is a failure")
        return np.full(len(table.rows), Outcome.FAILED)
    advice = "name it with `columns` (--event), and the value that marks a failure with `failed` (--failed)"
    if {"time", "entry"} <= set(table.roles):
        bounds = choose(lower=table.roles["entry"], upper=table.roles["time"])
        advice += f"; if each failure lies between two ages, {bounds}"
    raise table.lacks("event column", f"{advice}; or, if every unit failed at its age, {choose(event=None)}")


def _from_times(table: Table, status: Array, time: Array, since: Array | None) -> tuple[Array, Array]:
    """Bounds from the age at which each unit was last seen, its outcome, and any inspection before."""
    censored, left = status == Outcome.CENSORED, status == Outcome.LEFT
    lower = np.where(left, 0, time)
    if since is None:
        advice = "name the column of lower bounds with `columns` (--lower)"
        _refuse(table, status == Outcome.INTERVAL, f"an interval needs two ages; {advice}")
    else:
        vague = np.isnan(since) & ~censored & ~left
        _refuse(table, vague, "the lower bound is missing; write 0 if this was the first inspection")
        lower = np.where(censored | np.isnan(since), lower, since)
        table.note(f"each failure lies between {table.roles['lower']!r} and {table.roles['time']!r}")
    return lower, np.where(censored, np.inf, time)


def _from_bounds(table: Table, codes: Codes | None, lower: Array, upper: Array) -> tuple[Array, Array]:
    upper[np.isnan(upper)] = np.inf
    lower[lower == -np.inf] = 0
    if codes:
        lower, upper = _qualified(table, _status_beside_bounds(table, codes, lower, upper), lower, upper)
    if (open_start := np.isnan(lower) & (upper < np.inf)).any():
        lower[open_start] = 0
        table.warn("an empty lower bound was read as left censoring")
    return lower, upper


def _status_beside_bounds(table: Table, codes: Codes, lower: Array, upper: Array) -> Array:
    """The outcomes, UNKNOWN in the rows where the bounds alone are to say what happened."""
    open_ended = upper == np.inf
    equal = lower == upper
    survivors = set(codes.stated)
    if codes.is_stated:
        codes.refuse_unknown(equal)
    elif not open_ended.any():  # then any survivors hide among the equal bounds, and the codes must show them
        if sum(map(str.isdecimal, codes.names_in(equal))) > 1:
            codes.refuse_unknown(equal)
        survivors = set(WORDS) - {"censored", "censor", "cens", "c"}
    elif UNKNOWN in codes.outcomes() or Outcome.FAILED in codes.outcomes()[open_ended]:
        codes.keep_words_only()  # these are not the usual 1 and 0
    codes.report()
    status = codes.outcomes()
    # Some files call every inexact row censored, even a failure between two ages.
    inexact = (status == Outcome.CENSORED) & ~codes.rows_with(survivors) & (lower < upper) & ~open_ended
    unused = inexact if codes.is_stated else inexact | (status == UNKNOWN)
    if unused.any():
        advice = [f"the bounds alone say who failed where {codes.header!r} is {codes.names_in(unused)[:9]}"]
        if (status[equal & ~unused] == Outcome.FAILED).all():  # or that would make failures of survivors
            advice.append(f"if they do so in every row, {choose(event=None)}")
        if inexact.any():
            last_seen = choose(lower=table.roles["lower"], time=table.roles["upper"])
            advice.append(f"if a censored unit was working at its upper bound, {last_seen}")
        elif equal.any():
            advice.append(codes.advice())
        table.warn("; ".join(advice))
        del table.roles["event"]  # it may well be a covariate, such as a mode of failure
    return np.where(unused, UNKNOWN, status)


def _qualified(table: Table, status: Array, lower: Array, upper: Array) -> tuple[Array, Array]:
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
    _refuse(
        table, np.isin(status, [Outcome.FAILED, Outcome.INTERVAL]) & no_end, "a failure needs an upper bound"
    )
    _refuse(table, (status == Outcome.INTERVAL) & (lower == upper), "an interval needs two different ages")
    one_age = np.where(np.isnan(lower) | (no_start & ~no_end), upper, lower)
    return (
        np.select([censored, left], [one_age, np.where(np.isfinite(one_age), 0, np.nan)], lower),
        np.select([censored, left], [np.inf, one_age], upper),
    )


def _refuse(table: Table, bad: Array, problem: str) -> None:
    table.refuse(bad, problem, "lower", "upper", "time", "event")
