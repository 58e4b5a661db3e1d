"""A guess at the lifetime, the outcome or the count is either safe or refused. These checks tell which.

Each refusal names the rival readings, with the options that choose between them.
"""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..._core.errors import DataError
from ..._core.validation import Array
from ..._reading import outcomes
from ..._reading.durations import duration, header_unit
from ..._reading.names import choose
from ..._reading.outcomes import Outcome
from ..._reading.table import Table
from ..._reading.values import key, words
from .calendar import are_years, holds_dates, spans_dates
from .headers import PREVIOUS_INSPECTION

_OFTEN_COVARIATES = ("t", "day", "hour", "days", "weeks", "months", "years")
_LIKE_TIME = r"time|surv|follow|durat|life|tenure|\b(fu|os|pfs|dfs|rfs|tte|t|week|month|day|hour|cycle)s?\b"
_OTHER_TIME = r"down|repair|lead|wait|start|entry|diag|stamp"
_IDENTIFIER = r"\b(id|pid|serial|unit|subject|patient|specimen)\b"
_MEASUREMENT = r"measure|reading|degradation|wear"
_NOT_TIME = (
    r"temp|celsius|kelvin|fahrenheit|volt|\bkv\b|load|stress|pressure|humid|speed|current|power|rating|dose|"
    rf"size|weight|batch|\blot\b|group|site|plant|\b[xz]\d*\b|{_IDENTIFIER}"
)
_LIKE_COUNT = r"(n|no|nr|num|number|units|total|cases|anzahl|survivors|suspensions|inspected|tested|at risk)"
_PERHAPS_COUNT = r"w|wt|weights?|(n|no|nr|num|number) .*|.* (count|qty|quantity)"


def _numeric(table: Table) -> dict[str, Array]:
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
    for other, numbers in _numeric(table).items():
        name, levels = words(other), np.unique(numbers[~np.isnan(numbers)])
        if levels.size < 3 or levels[0] < 0 or _in_step(time, numbers):
            continue
        if re.search(_LIKE_TIME if is_age else r"time\b", name) and not re.search(_OTHER_TIME, name):
            likely.append(other)
        elif is_age and not re.search(_NOT_TIME, name) and not _counts_rows(numbers):
            (rivals if levels.size > min(time.size / 2, 10) else faint).append(other)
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


def _counts_rows(numbers: Array) -> bool:
    return bool((np.diff(numbers) == 1).all())


def previous_inspection(table: Table, time: Array, status: Array) -> list[str]:
    """The column of lower bounds beside a time, if there is one. Inspection data are not exact failures."""
    header = table.roles["time"]
    if "lower" in table.chosen:
        return table.candidates("lower")
    named = table.candidates("lower")
    failures = status != Outcome.CENSORED
    for other, numbers in _numeric(table).items():
        earlier = not (numbers > time)[failures].any() and (numbers < time)[failures].any()
        if (
            earlier
            and other in named
            and (key(other) in map(key, PREVIOUS_INSPECTION) or Outcome.INTERVAL in status)
        ):
            return [other]
        is_flag = set(np.unique(numbers)) <= {0, 1}
        if earlier and not is_flag and (other in named or re.search("inspect|check|visit", words(other))):
            raise DataError(
                f"{table.file}: if each failure lies between {other!r} and {header!r}, "
                f"{choose(lower=other, time=header)}; "
                f"if it happened at {header!r}, {choose(lower=None, time=header)}"
            )
    names = words(f"{header} {table.roles.get('event', '')}")
    if (
        re.search(r"inspect|\bfound\b|\bcheck", names)
        and Outcome.FAILED in status
        and Outcome.LEFT not in status
    ):
        raise DataError(
            f"{table.file}: these look like inspections. If each failure happened at some time before "
            f"{header!r}, {choose(upper=header, time=None)}; if since an earlier inspection, name that "
            f"column (--lower); if at that very age, {choose(lower=None, time=header)}"
        )
    return []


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
        if role not in table.chosen and header_unit(header) in (None, "years"):
            dates = (
                choose(installed=start, ended=header)
                if start
                else "name two dates with `columns` (--installed, --ended)"
            )
            raise DataError(
                f"{table.file}: column {header!r} seems to hold calendar years. If so, {dates}; "
                f"if it holds ages, {choose(**{role: header})}"
            )
        if calendar:
            table.note(f"column {header!r} was read as ages, but seems to hold calendar years", doubtful=True)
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
    for other, numbers in _numeric(table).items():
        if entry is None and "entry" not in table.chosen and re.search("entry|truncat", words(other)):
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


def check_not_paths(table: Table) -> None:
    """Repeated measurements of a unit have a time and an outcome too, but a row is not a lifetime."""
    if "event" in table.chosen or "time" not in table.roles or "entry" in table.roles:
        return
    measured = any(re.search(_MEASUREMENT, words(header)) for header in table.free())
    if measured or key(table.roles["event"]) not in table.synonyms["event"]:
        for header in (h for h in table.free() if re.search(_IDENTIFIER, words(h))):
            if 1 < len(table.cells[header].distinct) <= len(table.rows) / 2:
                raise DataError(
                    f"{table.file}: each {header!r} has several rows. If they are measurements of wear, use "
                    f"`degradation.read_paths` (--degradation); "
                    f"if lifetimes, {choose(event=table.roles['event'])}"
                )


def counts(table: Table, failed: Array, categorical: Sequence[str]) -> Array | None:
    """How many units each row stands for. Dropping a count gives a wrong answer that looks right."""
    if table.assign("count", required=False):
        if table.roles["count"] in table.merged:
            raise DataError(
                f"{table.file}: a merged cell of {table.roles['count']!r} may count each of its rows or all "
                "of them together; give each row its own count"
            )
        return table.numbers("count")
    if "count" in table.chosen:
        return None
    one_unit_a_row = any(re.search(_IDENTIFIER, words(header)) for header in table.free())
    for header, numbers in _numeric(table).items():
        name, known = words(header), numbers[~np.isnan(numbers)]
        if header in categorical or (known == 1).all():
            continue
        named = re.fullmatch(_LIKE_COUNT, name) or header.startswith("#")
        perhaps = re.fullmatch(_PERHAPS_COUNT, name)
        whole = known.min() >= 0 and (known == np.rint(known)).all()
        likely = named or (perhaps and known.min() <= 1) or _groups_survivors(numbers, failed)
        advice = f"if it counts the units in each row, {choose(count=header)}; if not, {choose(count=None)}"
        if whole and likely and not one_unit_a_row and not _counts_rows(numbers):
            raise DataError(f"{table.file}: column {header!r} may be a count; {advice}")
        if name in ("n", "number", "units", "weight", "weights") or (
            whole and likely and not _counts_rows(numbers)
        ):
            table.note(f"column {header!r} was taken as a covariate; {advice}", doubtful=True)
    return None


def _groups_survivors(numbers: Array, failed: Array) -> bool:
    """The mark of a count under any name: failures come in ones and twos, and survivors in dozens."""
    if failed.all() or not failed.any() or not numbers.min() >= 1:
        return False
    return bool(
        pd.Series(numbers[failed]).median() <= 3
        and numbers[~failed].max() >= max(10, 4 * numbers[failed].max())
    )
