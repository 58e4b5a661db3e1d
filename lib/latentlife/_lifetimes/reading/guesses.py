"""A guess at the lifetime, the outcome or the count is either safe or refused. These checks tell which.

Each refusal names the rival readings, with the options that choose between them.
"""

import re
from datetime import date

import numpy as np

from ..._core.errors import DataError
from ..._core.validation import Array
from ..._reading import outcomes
from ..._reading.durations import duration, header_unit
from ..._reading.names import choose
from ..._reading.outcomes import Outcome
from ..._reading.table import Table
from ..._reading.values import key, plain, words
from .calendar import are_years, holds_dates, spans_dates
from .headers import PREVIOUS_INSPECTION

_OFTEN_COVARIATES = ("t", "day", "hour", "days", "weeks", "months", "years")
_LIFETIME = r"time\b|surviv|follow|tenure|\bfu\b"
_LIKE_TIME = (
    rf"{_LIFETIME}|time|surv(?!ey)|durat|life(?!style)|spell"
    r"|\b(os|pfs|dfs|rfs|tte|t|week|month|day|hour|cycle)s?\b"
)
_OTHER_TIME = r"down|repair|lead|wait|start|entry|diag|stamp"
IDENTIFIER = r"\b(id|pid|serial|unit|subject|patient|specimen)\b"
INSPECTION = r"inspect|\bfound\b|\bcheck"
_MEASUREMENT = r"measure|reading|degradation|wear"
_NOT_TIME = (
    r"temp(?!s|o)|celsius|kelvin|fahrenheit|volt|load|stress|pressure|humid|speed|power|dose|size|[wh]eight"
    r"|batch|group|price|cost|capacity|diameter|thickness|width|torque"
    rf"|\b(kv|rpm|bmi|lot|site|plant|current|rating|[xz]\d*)\b|{IDENTIFIER}"
)
_LIKE_ENTRY = r"entry|truncat|^(enter|t0|time0|from|begin)$"
_AT_FIRST = r"start|initial|begin|purchase|enrol"
_OLDEST = 250  # an age that describes a person: in years, or a child's in months


def unclaimed_numbers(table: Table) -> dict[str, Array]:
    """The columns of numbers that have no role, and no claim to one."""
    claimed = {header for role in ("event", "entry", "count") for header in table.candidates(role)}
    found = {header: table.numbers_or_none(header) for header in table.free() if header not in claimed}
    return {header: numbers for header, numbers in found.items() if numbers is not None}


def check_time(table: Table, time: Array) -> None:
    """`age` may be a person's age, and `years` their schooling, while the lifetime has an unknown name."""
    header = table.roles["time"]
    is_age = key(header) in ("age", "ageyears") and header_unit(header) in (None, "years")
    if "time" in table.chosen or not (is_age or key(header) in _OFTEN_COVARIATES):
        return
    likely: list[str] = []
    rivals: list[str] = []
    faint: list[str] = []
    for other, numbers in unclaimed_numbers(table).items():
        name, levels = words(other), np.unique(numbers[~np.isnan(numbers)])
        if levels.size < 3 or levels[0] < 0 or _in_step(time, numbers):
            continue
        if re.search(_LIKE_TIME if is_age else _LIFETIME, name) and not re.search(_OTHER_TIME, name):
            likely.append(other)
        elif is_age and not (re.search(_NOT_TIME, name) or numbers_rows(numbers) or are_years(numbers)):
            is_rival = levels.size > min(time.size / 2, 10) and np.nanmax(time) <= _OLDEST
            (rivals if is_rival else faint).append(other)
    if is_age:
        likely += [h for h in table.free() if table.cells[h].numbers is None and duration(table.cells[h][0])]
        if any("age" in words(entry).split() for entry in table.candidates("entry")):
            return  # an age at entry has an age at exit beside it
        dated = [h for h in table.free() if holds_dates(table, h, numbers=False)]
        if len(dated) > 1 and not spans_dates(table, dated, time):
            raise DataError(
                f"{table.file}: the lifetime could be {header!r} or lie between the dates {dated}; "
                f"{choose(time=header)}, or name the dates (--installed, --ended)"
            )
    if likely or rivals:
        names = [*(likely or rivals), header]
        advice = ", or ".join(choose(time=name) for name in names)
        advice = advice if len(names) <= 3 else "choose with `columns` (--time)"
        raise DataError(f"{table.file}: the time column could be any of {names}; {advice}")
    if faint:
        advice = f"if it is a covariate, name the lifetime with `columns` (--time), such as {faint[0]!r}"
        table.note(f"column {header!r} was taken as the lifetime; {advice}", doubtful=True)


def _in_step(first: Array, second: Array) -> bool:
    """Whether these are one quantity in two units."""
    return bool(np.allclose(first * np.nanmax(second), second * np.nanmax(first), rtol=0.02))


def numbers_rows(numbers: Array) -> bool:
    """Whether a column only counts up from row to row."""
    return bool((np.diff(numbers) == 1).all())


def previous_inspection(table: Table, time: Array, status: Array) -> list[str]:
    """The column of lower bounds beside a time, if there is one. Inspection data are not exact failures."""
    header = table.roles["time"]
    if "lower" in table.chosen:
        return table.candidates("lower")
    named = table.candidates("lower")
    failures = status != Outcome.CENSORED
    for other, numbers in unclaimed_numbers(table).items():
        earlier = not (numbers > time)[failures].any() and (numbers < time)[failures].any()
        # An end of state, unlike a time of failure, is itself an inspection.
        paired = key(other) in map(key, PREVIOUS_INSPECTION) and key(header) not in table.synonyms["time"]
        if earlier and other in named and (paired or Outcome.INTERVAL in status):
            return [other]
        is_flag = set(np.unique(numbers)) <= {0, 1}
        like_inspection = re.search("inspect|check|visit|last (pass|good|ok|clear|neg)", words(other))
        if earlier and not is_flag and (other in named or like_inspection):
            raise DataError(
                f"{table.file}: if each failure lies between {other!r} and {header!r}, "
                f"{choose(lower=other, time=header)}; "
                f"if it happened at {header!r}, {choose(lower=None, time=header)}"
            )
    names = words(f"{header} {table.roles.get('event', '')}")
    if re.search(INSPECTION, names) and Outcome.FAILED in status and Outcome.LEFT not in status:
        raise DataError(
            f"{table.file}: these look like inspections. If each failure happened at some time before "
            f"{header!r}, {choose(upper=header, time=None)}; if since an earlier inspection, name that "
            f"column (--lower); if at that very age, {choose(lower=None, time=header)}"
        )
    return []


def check_no_second_column(table: Table, time: Array, status: Array) -> None:
    """A second age, or a second column of outcomes, would change what the first ones mean."""
    header = table.roles["time"]
    for other in [] if "time" in table.chosen else table.candidates("upper"):
        numbers = table.numbers_or_none(other)
        if numbers is not None and (numbers > time).any() and not (numbers < time).any():
            raise DataError(
                f"{table.file}: if each failure lies between {header!r} and {other!r}, "
                f"{choose(lower=header, upper=other)}; if {header!r} is the age at entry, "
                f"{choose(entry=header, time=other)}; if it is the lifetime, {choose(time=header)}"
            )
    for other in [] if "event" in table.chosen else table.free():
        column = table.cells[other]
        if column.numbers is None and len(column.distinct) < 20:
            kinds = column.map(lambda cell: outcomes.WORDS.get(plain(cell), -1), int)
            if ((kinds > Outcome.FAILED) & (status == Outcome.FAILED)).any() and (
                (kinds == 0) == (status == 0)
            ).all():
                raise DataError(
                    f"{table.file}: if column {other!r} gives the kind of censoring, {choose(event=other)}; "
                    f"if not, {choose(event=table.roles['event'])}"
                )


def check_not_counting_process(table: Table, upper: Array) -> None:
    """In R's notation `time1, time2, status` are entry and exit as often as they are bounds."""
    first, second = table.roles["lower"], table.roles["upper"]
    marks = outcomes.by_words(set(outcomes.tokens(table.cells[table.candidates("event")[0]])[1]))
    inexact = max(marks.values(), default=0) > Outcome.FAILED
    if key(first) == "time1" and "lower" not in table.chosen and (upper < np.inf).all() and not inexact:
        raise DataError(
            f"{table.file}: if {first!r} is the age at entry, {choose(entry=first, time=second)}; "
            f"if each failure lies between it and {second!r}, {choose(lower=first, time=second)}"
        )


def check_ages(table: Table, lower: Array, upper: Array, entry: Array | None) -> None:
    """Calendar years are not ages, and nor is the time since entry."""
    role = "time" if "time" in table.roles else "upper"
    header, start = table.roles[role], table.roles.get("entry")
    last = np.where(upper < np.inf, upper, lower)
    calendar = bool(re.search(r"year|\byr|date", words(header)))
    if are_years(last) and (are_years(entry) if entry is not None else last.size > 2):
        in_doubt = role not in table.chosen and header_unit(header) in (None, "years")
        named_as_age = not calendar and re.search(r"\bage\b|life|durat|ttf|time to", words(header))
        fails_in_future = (last[upper < np.inf] > date.today().year + 1).any()
        if in_doubt and not (named_as_age or (fails_in_future and entry is None and not calendar)):
            dates = (
                choose(installed=start, ended=header)
                if start
                else "name two dates with `columns` (--installed, --ended)"
            )
            raise DataError(
                f"{table.file}: column {header!r} seems to hold calendar years. If so, {dates}; "
                f"if it holds ages, {choose(**{role: header})}"
            )
        if in_doubt or calendar or (start and not header_unit(header)):
            table.note(f"column {header!r} was read as ages, but looks like calendar years", doubtful=True)
    elif (
        entry is not None
        and start
        and role not in table.chosen
        and entry.min() > 25_000
        and last.max() < 2 * entry.min()
    ):
        raise DataError(
            f"{table.file}: {start!r} and {header!r} may be dates written as numbers. If so, "
            f"{choose(installed=start, ended=header)}; if they are ages, {choose(**{role: header})}"
        )
    for other, numbers in unclaimed_numbers(table).items():
        if entry is None and "entry" not in table.chosen and _is_like_entry(other, numbers, last):
            advice = "if it is the entry, say so with `columns` (--entry)"
            table.note(f"column {other!r} was taken as a covariate; {advice}", doubtful=True)
        if (
            entry is not None
            and "time" not in table.chosen
            and entry.any()
            and np.allclose(numbers, entry + last)
        ):
            raise DataError(
                f"{table.file}: {header!r} seems to be the time since entry, and the model needs the age at "
                f"exit; {choose(time=other)}"
            )


def _is_like_entry(header: str, numbers: Array, last: Array) -> bool:
    name = words(header)
    is_age = header_unit(header) or re.search(r"\b(age|time)\b", name)
    is_first_age = is_age and re.search(_AT_FIRST, name) and not (numbers > last).any()
    return bool(re.search(_LIKE_ENTRY, name) or is_first_age)


def check_not_paths(table: Table) -> None:
    """Repeated measurements of a unit have a time and an outcome too, but a row is not a lifetime."""
    if "event" in table.chosen or "time" not in table.roles or "entry" in table.roles:
        return
    measured = any(re.search(_MEASUREMENT, words(header)) for header in table.free())
    if measured or key(table.roles["event"]) not in table.synonyms["event"]:
        for header in (h for h in table.free() if re.search(IDENTIFIER, words(h))):
            if 1 < len(table.cells[header].distinct) <= len(table.rows) / 2:
                raise DataError(
                    f"{table.file}: each {header!r} has several rows. If they are measurements of wear, use "
                    f"`degradation.read_paths` (--degradation); "
                    f"if lifetimes, {choose(event=table.roles['event'])}"
                )
