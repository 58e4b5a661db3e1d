"""Read a file or a DataFrame of lifetimes."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np

from .._core.errors import DataError
from .._core.validation import check_choice
from .._reading.ages import from_ages
from .._reading.codes import event_codes
from .._reading.dates import ORDERS
from .._reading.doubts import doubt_names, doubt_values, stacking_advice
from .._reading.names import FALLBACKS, SYNONYMS
from .._reading.roles import assign_roles
from .._reading.service import Service
from .._reading.table import Source, Table
from .data import Lifetimes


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
    as_of: str | float | date | None = None,
    records_from: str | float | date | None = None,
    date_order: str | None = None,
    time_unit: str | None = None,
    outcomes: Mapping[Any, str] | None = None,
) -> Lifetimes:
    """Read a table with the columns time, event or lower, upper or installed, ended (dates or years).

    `entry` and `count` may be added, and other columns become covariates. Roles go by the columns' names.

    Parameters
    ----------
    as_of
        The date on which the units without an end were still in service.
    records_from
        The date from which failures were recorded; older units enter at their age then.
    date_order
        "dmy", "mdy" or "ymd".
    time_unit
        The unit in which to give the ages, such as "hours", "days" or "years".
    outcomes
        For any code in the event column, its meaning: "failed", "right", "left" or "interval".

    >>> ll.read_lifetimes(data_dir / "motorettes.csv")
    Lifetimes of 40 units: 17 failed, 23 right-censored; covariates: celsius, x
    >>> import pandas as pd
    >>> fleet = pd.DataFrame({"installed": [1970, 1990], "failed in": [2001, None]})
    >>> ll.read_lifetimes(fleet, columns={"ended": "failed in"}, as_of=2020, records_from=1980).entry.tolist()
    [10.0, 0.0]
    """
    if date_order is not None:
        check_choice("`date_order`", date_order, ORDERS)
    options = {"decimal": decimal, "delimiter": delimiter, "encoding": encoding, "sheet": sheet}
    table = Table(path, SYNONYMS, columns, fallbacks=FALLBACKS, **options)
    try:
        assign_roles(table, speaks_of_dates=as_of is not None or records_from is not None)
        doubt_names(table)
        codes = event_codes(table, failed, outcomes) if "event" in table.roles else None
        if "installed" in table.roles:
            lower, upper, entry, unit = Service(table, date_order, time_unit).ages(codes, as_of, records_from)
        else:
            lower, upper, entry, unit = from_ages(table, codes, time_unit)
    except DataError as refusal:
        raise DataError(f"{refusal}{stacking_advice(table)}") from None
    if codes is None and (failed is not None or outcomes):
        table.warn("there is no event column, so `failed` and `outcomes` are not used")
    doubt_values(table, lower, upper, entry)
    if (header := table.roles.get("count")) in table.merged:
        raise DataError(
            f"{table.file}: a merged cell of {header!r} may count each of its rows or all of them together; "
            "give each row its own count"
        )
    count = table.numbers(header) if header else None
    rest: dict[str, Any] = {"time_unit": unit, "_origin": table.origin}
    covariates = table.covariates(categorical)
    if {"lower", "upper"} & set(table.roles) or (upper[lower < upper] < np.inf).any():
        data = Lifetimes.from_intervals(lower, upper, entry, count, covariates, **rest)
    else:
        data = Lifetimes(lower, upper < np.inf, entry, count, covariates, **rest)
    if codes:
        data._codes = codes.as_written()
    return data
