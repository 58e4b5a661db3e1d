"""Which column of life data plays which role. What the caller states comes first, and then the names.

Cells are looked at for their notation: `stop` is an age if it holds numbers, and an end if dates.
`_counts` alone goes further, so that stored files still open.
"""

import re

import numpy as np

from .._core.errors import DataError
from .advice import choose
from .calendar import calendar_columns, holds_dates
from .names import (
    COUNTS_OR_COVARIATES,
    ENDED,
    ENTERED_ON,
    FAILED_ON,
    FALLBACKS,
    INSTALLED,
    RARER_UNITS,
    STARTED,
    SYNONYMS,
)
from .table import Table
from .values import key, plain

AGES = ("time", "lower", "upper")


def assign_roles(table: Table, *, speaks_of_dates: bool) -> None:
    """Fill `table.roles`. The lifetime is a `time`, lies below `upper`, or runs from `installed`."""
    if _is_dated(table, speaks_of_dates):
        _assign_date(table, "installed", INSTALLED, STARTED)
        _assign_date(table, "ended", ("ended",), FAILED_ON, ENDED)
    elif _has_bounds(table):
        if table.candidates("lower") or not table.stated.get("upper"):
            table.assign("lower")
        table.assign("upper")
    else:
        _assign_time(table)
    events = table.candidates("event")
    entries = table.candidates("entry")
    if "installed" in table.roles and "entry" not in table.stated:
        entries = entries or calendar_columns(table, ENTERED_ON)
    if "installed" in table.roles and "event" not in table.stated:
        events = [header for header in events if header not in calendar_columns(table, ENDED)]
    if len(events) == 1 or not has_both_bounds(table):  # bounds can do without
        table.assign("event", required=False, among=events)
    table.assign("entry", required=False, among=entries)
    table.assign("count", required=False, among=_counts(table))


def has_both_bounds(table: Table) -> bool:
    return "lower" in table.roles and "upper" in table.roles


def _is_dated(table: Table, speaks_of_dates: bool) -> bool:
    """Whether the lifetimes are to come from dates. Ages come first, unless the caller speaks of dates."""
    stated_ages = [role for role in AGES if table.stated.get(role)]
    if speaks_of_dates or table.stated.get("installed") or table.stated.get("ended"):
        if stated_ages:
            raise DataError(
                f"{table.file}: give either ages (--{stated_ages[0]}) or dates and their options, not both"
            )
        return True
    ages = table.candidates("time") + table.candidates("lower")
    if stated_ages or "installed" in table.stated or not all(holds_dates(table, h) for h in ages):
        return False
    # Numbers under a plain `start` may be ages as well as years.
    return any(
        holds_dates(table, header) or key(header) not in ("start", "started", "begin", "entry")
        for header in calendar_columns(table, (*INSTALLED, *STARTED))
    )


def _assign_date(table: Table, role: str, *ranks: tuple[str, ...]) -> None:
    named = next(filter(None, (calendar_columns(table, names) for names in ranks)), [])
    if not table.assign(role, required=False, among=None if role in table.stated else named):
        raise table.lacks(f"{role} column of dates", f"name it with `columns` (--{role})")


def _has_bounds(table: Table) -> bool:
    """Whether the ages are bounds, rather than a time with perhaps a lower bound beside it."""
    time, lower, upper = map(table.candidates, AGES)
    if table.stated.get("time") or (table.stated.get("lower") and time and not upper):
        return False
    if table.stated.get("lower") or table.stated.get("upper"):
        return True
    if lower and upper and [plain(header) for header in time] == ["time"]:
        raise DataError(
            f"{table.file} has both {time} and the bounds {lower + upper}. If the first is the lifetime, "
            f"{choose(time=time[0], lower=None)}; if it lies between the bounds, "
            f"{choose(lower=lower[0], upper=upper[0])}"
        )
    return bool(lower and upper) or (not time and any(key(h) in SYNONYMS for h in lower + upper))


def _assign_time(table: Table) -> None:
    last_resort = [] if "time" in table.stated else table.free_named(RARER_UNITS)
    if not table.assign("time", required=False, among=table.candidates("time") or last_resort):
        others = "or name two bounds (--lower, --upper) or two dates (--installed, --ended)"
        raise table.lacks("time column", f"name it with `columns` (--time), {others}")
    header = table.roles["time"]
    if holds_dates(table, header):
        raise DataError(
            f"{table.file}: column {header!r} holds dates, not ages; "
            "name the first and the last date with `columns` (--installed, --ended)"
        )
    if may_be_a_persons_age(table) and (rivals := lifetime_names(table)):
        raise DataError(
            f"{table.file}: two columns may be the lifetime. If it is {rivals[0]!r}, "
            f"{choose(time=rivals[0])}; if it is {header!r}, {choose(time=header)}"
        )
    if "lower" in table.stated:
        table.assign("lower", required=False)
    elif key(header) not in table.synonyms["time"]:  # an `end time`, unlike a lifetime, is an inspection
        previous = [h for h in table.free_named(FALLBACKS["lower"]) if table.numbers_or_none(h) is not None]
        table.assign("lower", required=False, among=previous[:1])


def may_be_a_persons_age(table: Table) -> bool:
    """Whether the lifetime is `age` by its name alone. Beside an age at entry it can be nothing else."""
    entries = [table.roles["entry"]] if "entry" in table.roles else table.candidates("entry")
    return (
        "time" not in table.stated
        and bool(re.fullmatch(r"age( ?(in )?(years?|yrs?|y))?", plain(table.roles.get("time", ""))))
        and not any("age" in plain(entry).split() for entry in entries)
    )


def lifetime_names(table: Table) -> list[str]:
    """The free columns, text aside, that are named as nothing but a lifetime is."""
    names = (*FALLBACKS["time"], "survival", "surv", "fu", "tenure", "spell", "tte", "week", "month")
    return [header for header in table.free_named(names) if not table.holds_words(header)]


def _counts(table: Table) -> list[str]:
    found = table.candidates("count")
    if "count" in table.stated:
        return found
    if found and key(found[0]) not in table.synonyms["count"]:
        # Files have been stored in which `n_parts` is a covariate. They open where it cannot be the count.
        numbers = table.numbers_or_none(found[0])
        are_counts = numbers is not None and (numbers == np.abs(np.rint(numbers))).all()
        if len(found) > 1 or (key(found[0]) in map(key, COUNTS_OR_COVARIATES) and not are_counts):
            return []
    return [h for h in found if not re.search(r"[(\[].*(hz|hertz|rpm|/)", h, re.IGNORECASE)]
