"""Warnings of other readings, each with the option that gives it. Nothing here changes or refuses one.

A role that the caller has stated, as a column or as None, is never doubted.
"""

import re

import numpy as np

from .._core.validation import Array
from .advice import choose
from .durations import header_unit
from .names import COUNTS_OR_COVARIATES, IDENTIFIERS, LIKE, SYNONYMS
from .outcomes import Outcome, by_words, sense
from .roles import has_both_bounds, lifetime_names, may_be_a_persons_age
from .table import Table
from .values import key, plain, words

_AS = {
    "time": "the lifetime",
    "event": "the outcome",
    "lower": "the last age at which a failed unit was seen working",
    "upper": "the age by which a unit had failed",
    "entry": "the age at entry, before which no failure could be seen",
    "count": "the number of units in each row",
}


def _doubt(table: Table, role: str, condition: str, **other_reading: str | None) -> None:
    """Say what plays a role now, and how to confirm that or to choose the other reading."""
    if role not in table.stated:
        now = table.roles.get(role)
        taken = f"column {now!r} was taken" if now else "no column was taken"
        other = f"if {condition}, {choose(**other_reading)}" if other_reading else condition
        table.warn(f"{taken} as {_AS[role]}. If that is right, {choose(**{role: now})}; {other}")


def _numbers_like(table: Table, role: str) -> list[str]:
    """The free columns of numbers whose names suggest this role."""
    named = table.free_named([role, *SYNONYMS[role]]) if role in ("lower", "upper") else []
    named += [header for header in table.free() if re.search(LIKE[role], words(header) or header)]
    return [header for header in named if table.numbers_or_none(header) is not None]


def doubt_names(table: Table) -> None:
    """Warn of each name that can mean two things."""
    roles = table.roles
    for role, header in table.stated.items():
        if header and role not in roles:
            table.warn(f"column {header!r} is not used, as {' and '.join(roles)} leave no place for {role}")
    if "time" in roles:
        _doubt_time(table, roles["time"])
    elif has_both_bounds(table):
        for time in table.candidates("time"):
            _doubt(table, "lower", f"the lifetime is {time!r}", time=time, lower=None)
        if key(roles["lower"]) == "time1" and "event" in roles:
            _doubt(table, "lower", "it is the age at entry", entry=roles["lower"], time=roles["upper"])
    if key(roles.get("entry", "")) in ("start", "starttime") and "stop" not in key(roles.get("time", "")):
        _doubt(table, "entry", "every unit was watched from new", entry=None)
    if key(roles.get("count", "")) in map(key, COUNTS_OR_COVARIATES):
        _doubt(table, "count", "each row is one unit", count=None)
    for header in [] if "entry" in roles else _numbers_like(table, "entry"):
        _doubt(table, "entry", f"it is {header!r}", entry=header)
    for header in [] if "count" in roles else _numbers_like(table, "count"):
        numbers = table.numbers(header)
        if (numbers != 1).any() and (numbers != 1 + np.arange(numbers.size)).any():  # not rows' numbers
            _doubt(table, "count", f"it is {header!r}", count=header)
    if "event" in roles or has_both_bounds(table) or "installed" in roles:  # others are refused for the lack
        for header in _like_outcomes(table):
            _doubt(table, "event", f"it is {header!r}", event=header)


def _doubt_time(table: Table, time: str) -> None:
    rivals = table.free_named(("exit", "exit age", "age at exit", "stop")) if "entry" in table.roles else []
    if key(time) == "t" or header_unit(table, time) or may_be_a_persons_age(table):
        rivals += lifetime_names(table) or _numbers_like(table, "time")
    if rivals:
        _doubt(table, "time", f"it is {rivals[0]!r}", time=rivals[0])
    elif may_be_a_persons_age(table) and not all(map(table.holds_words, table.free())):
        _doubt(table, "time", "if not, name the lifetime (--time), or two dates (--installed, --ended)")
    for later in _numbers_like(table, "upper"):
        if "entry" not in table.roles:
            _doubt(table, "time", "it is the age at entry", entry=time, time=later)
        _doubt(table, "time", f"each failure lies between it and {later!r}", lower=time, upper=later)
    if "lower" not in table.roles:
        if earlier := _numbers_like(table, "lower"):
            _doubt(table, "lower", f"it is {earlier[0]!r}", lower=earlier[0], time=time)
        elif re.search(LIKE["lower"], words(f"{time} {table.roles.get('event', '')}")):
            _doubt(table, "lower", f"each failure was only found at {time!r}", upper=time, time=None)


def _like_outcomes(table: Table) -> list[str]:
    """The free columns that may say who failed or, beside one that does, how the failures were censored."""
    has_event = "event" in table.roles
    found = [] if has_event else table.candidates("event")
    for header in table.free():
        if not has_event and sense(header) and len(table.cells[header].distinct) == 2:
            found.append(header)
        elif table.holds_words(header) and len(cells := table.cells[header].distinct) < 20:
            kinds = set(by_words(set(map(plain, cells))).values())
            if kinds & {Outcome.LEFT, Outcome.INTERVAL} or (len(kinds) > 1 and not has_event):
                found.append(header)
    return found


def doubt_values(table: Table, lower: Array, upper: Array, entry: Array) -> None:
    """Warn of what the numbers suggest: dates taken for ages, or several rows to a unit."""
    role = "time" if "time" in table.roles else "upper"
    last = np.where(upper < np.inf, upper, lower)
    like_years = last.min() >= 1850 and last.max() <= 2100
    like_days = entry.min() > 25_000 and last.max() < 2 * entry.min()  # as Excel numbers them
    if (
        role in table.roles
        and (like_years or like_days)
        and header_unit(table, table.roles[role]) in (None, "years")
    ):
        condition = "it holds calendar years or dates, as it seems to"
        if start := table.roles.get("entry"):
            _doubt(table, role, condition, installed=start, ended=table.roles[role])
        else:
            _doubt(table, role, f"if {condition}, name two dates (--installed, --ended)")
    for header in [] if entry.any() else table.free_named(IDENTIFIERS):
        if 1 < len(table.cells[header].distinct) < lower.size:
            table.warn(
                f"some {header!r} has several rows, and each was read as a separate unit. That does not "
                "suit a unit's repairs. For paths of wear, use `degradation.read_paths` (--degradation)"
            )


def stacking_advice(table: Table) -> str:
    """What to add to a refusal if the failures' ages seem to fill one column, and the survivors' another."""
    numeric = [header for header in table.cells if table.numbers_or_none(header) is not None]
    failures = [header for header in numeric if "fail" in key(header)]
    survivors = [header for header in numeric if re.search("susp|censor|surviv|runout", key(header))]
    if (
        not (failures and survivors)
        or not np.isnan(table.numbers(failures[0]) + table.numbers(survivors[0])).any()
    ):
        return ""
    return (
        f". If {failures[0]!r} and {survivors[0]!r} both hold ages, stack them in one column `time`, and "
        "add a column `event` with 1 beside each failure and 0 beside each of the others"
    )
