"""Read degradation paths: long, with one row a measurement, or wide, with one column a unit."""

import re
from collections.abc import Mapping, Sequence
from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd

from .._core.errors import DataError
from .._core.validation import Array, check_choice, is_number
from .._reading.advice import choose, offer
from .._reading.codes import Codes
from .._reading.durations import read_ages
from .._reading.names import RARER_UNITS, TIME_UNITS
from .._reading.outcomes import Flags, Outcome, sense
from .._reading.table import Source, Table
from .._reading.values import plain
from .data import Paths

SYNONYMS = {
    "unit": ("id", "unit id", "unit no", "item", "specimen", "device", "serial", "subject"),
    "time": TIME_UNITS,
    "measurement": ("y", "value", "reading", "degradation", "measure", "measurements", "response"),
    "working": ("z", "works", "survived", "status", "outcome", "censored", "failed", "failure", "event"),
}
FALLBACKS = {
    "unit": ("serial no", "serial number", "unit number", "specimen no"),
    "time": (*RARER_UNITS, "km", "miles"),
    "working": ("running", "alive", "runout"),
}


def read_paths(
    path: Source,
    *,
    columns: Mapping[str, str | None] | None = None,
    failed: Any = None,
    categorical: Sequence[str] = (),
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    layout: str | None = None,
    missing: str = "raise",
) -> Paths:
    """Read a table of measurements. Roles go by the columns' names.

    Parameters
    ----------
    layout
        If it cannot be seen: "long" for the columns unit, time, measurement[, working][, covariates], or
        "wide" for a column of times and one column of measurements for each unit.
    missing
        For a long table's row that lacks its unit, time or measurement: "raise" an error, or "drop" it.

    >>> degradation.read_paths(data_dir / "degradation_60.csv")
    Paths of 60 units with 300 measurements: 22 working, 38 failed
    """
    if layout is not None:
        check_choice("layout", layout, ("long", "wide"))
    check_choice("value of missing", missing, ("raise", "drop"))
    options = {"decimal": decimal, "delimiter": delimiter, "encoding": encoding, "sheet": sheet}
    table = Table(path, SYNONYMS, columns, fallbacks=FALLBACKS, **options)
    if not table.candidates("time") and sum(map(is_number, table.cells)) > 1:
        raise table.lacks(
            "time column",
            "name it with `columns` (--time). If those numbers are the times, turn the table: give each time "
            "a row and each unit a column, call the first column `time`, and read it in the wide layout",
        )
    table.assign("time")
    time, time_unit = read_ages(table, "time")
    if layout == "wide" or (layout is None and _is_wide(table)):
        names_others = any(table.stated.get(role) for role in SYNONYMS if role != "time")
        if failed is not None or categorical or names_others:
            raise DataError("a wide table has a time column and one column a unit, and no other to name")
        paths = _wide(table, time)
    else:
        paths = _long(table, time, failed, categorical, missing)
    paths.time_unit = time_unit
    starts = paths._y[paths._t == 0]
    if starts.size > 1 and np.ptp(starts) == 0:
        table.note(
            f"every reading at time 0 is {starts[0]:g}; if that is by definition, they make sigma too small"
        )
    return paths


def _is_wide(table: Table) -> bool:
    """Without a unit column, only columns that are plainly a series of units are taken for one."""
    if len(table.candidates("unit")) == 1:
        return False
    others = table.free()
    serials = len(others) > 2 and all(re.search(r"\d\d", header) for header in others)
    patterns = {re.sub(r"\d+|\b[^\W\d]\b", "#", header.replace("_", " ")) for header in others}
    alike = len(others) > 1 and (len(patterns) == 1 or serials)
    if all(len(header) == 1 and header.isalpha() for header in others):  # V and I are no series
        alike = alike and "".join(others).lower() in ascii_lowercase
    has_roles = table.candidates("measurement") or table.candidates("working")
    if alike and not has_roles:
        if not pd.Index(table.labels(table.roles["time"])).is_unique:
            advice = "if one of them labels the units, name it with `columns` (--unit)"
            table.warn(f"each of {others[:9]} was taken as a unit's path, though some times repeat; {advice}")
        return True
    if table.candidates("unit"):
        return False
    raise DataError(
        f"{table.file} has no unit column among {others}; name it with `columns` (--unit). "
        f"If each of these columns is one unit's path, {offer('layout', 'wide')}"
    )


def _wide(table: Table, time: Array) -> Paths:
    remarks = [h for h in table.free() if table.holds_words(h) and h not in table.candidates("unit")]
    if remarks:
        table.note(f"the columns {remarks} hold only words, and were passed over")
    passed_over = [*remarks, "Unnamed: 0"]  # pandas' name for the row numbers
    cells = {header: table.numbers(header) for header in table.free() if header not in passed_over}
    if empty := [header for header, values in cells.items() if np.isnan(values).all()]:
        table.warn(f"the columns {empty} hold no measurements, and were passed over")
    if len(empty) == len(cells):
        raise DataError(f"{table.file} has no measurements beside its times")
    values = np.array(list(cells.values()))
    unit, row = np.nonzero(~np.isnan(values))
    table.note(f"wide layout: each of the {len(cells) - len(empty)} other columns is a unit")
    if gaps := np.isnan(values).sum():
        table.note(f"{gaps} empty cell(s): not measured")
    labels = _unit_labels(np.array(list(cells), dtype=object))
    return Paths(labels[unit], time[row], values[unit, row], _origin=table.origin.of_rows(row))


def _long(table: Table, time: Array, failed: Any, categorical: Sequence[str], missing: str) -> Paths:
    table.assign("unit")
    labels = table.labels(table.roles["unit"])
    index = pd.factorize(_unit_labels(labels), use_na_sentinel=False)[0]

    def changes_within_a_unit(header: str) -> bool:
        return bool(pd.Series(table.labels(header)).groupby(index).nunique().max() > 1)

    has_outcomes = table.assign("working", required=failed is not None)
    unnamed = None
    if not table.candidates("measurement") and "measurement" not in table.stated:
        unnamed = table.free()
        if len(unnamed) > 1:  # a covariate must be the same on all of a unit's rows
            unnamed = [header for header in unnamed if changes_within_a_unit(header)]
        if len(unnamed) == 1:
            table.note(f"besides the time, only column {unnamed[0]!r} can be the measurement")
    table.assign("measurement", among=unnamed)
    repeats = pd.DataFrame({"unit": index, "time": time}).duplicated().any()
    if repeats and (rivals := [header for header in table.free() if changes_within_a_unit(header)]):
        table.warn(
            f"some units have several rows at one time, which differ in {rivals}. They were read as "
            f"repeated measurements; if {rivals[0]!r} is their time, {choose(time=rivals[0])}; "
            "if they are different units, give each a label of its own"
        )
    measurement = table.numbers(table.roles["measurement"], allow_unknown=missing == "drop")
    kept = _complete_rows(table, missing, unit=labels, time=time, measurement=measurement)
    if not kept.all():
        table.keep(kept)
    working = _working(table, failed) if has_outcomes else None
    rows = _unit_labels(labels[kept]), time[kept], measurement[kept], working
    return Paths(*rows, table.covariates(categorical), _origin=table.origin)


def _complete_rows(table: Table, missing: str, **columns: Array) -> Array:
    gaps = {role: pd.isna(values) for role, values in columns.items()}
    for role, gap in gaps.items():
        if missing == "raise":
            advice = f"fill it in, or to leave such rows out {offer('missing', 'drop')}"
            table.refuse(gap, f"the {role} is missing; {advice}", role)
        elif gap.any():
            table.warn(f"dropped {gap.sum()} of {gap.size} rows for a missing {role}")
    return ~np.any(list(gaps.values()), axis=0)


def _working(table: Table, failed: Any) -> Array:
    name = plain(table.roles["working"])
    flags = Flags(False, False) if name == "z" else sense(table.roles["working"])
    sure = flags is not None
    if re.search(r"stat(us|e)|outcome", name) and not re.search("fail|work", name):
        flags, sure = Flags(False, None), False  # a status of 1 is a failure in life data; here the reverse
    codes = Codes(table, "working", flags or Flags(False, False), sure=sure, failed=failed)
    return codes.read() == Outcome.CENSORED


def _unit_labels(text: Array) -> Array:
    """Whole numbers if every label is one, and otherwise the text."""
    codes, labels = pd.factorize(text)
    labels = [label.removesuffix(".0") for label in labels]
    if (codes < 0).any():
        return text
    whole = all(label.isdecimal() and str(int(label)) == label for label in labels)
    return np.array([int(label) for label in labels] if whole else labels, None if whole else object)[codes]
