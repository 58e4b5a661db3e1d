"""Read a file of degradation paths."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

from .._reading.names import TIME_UNITS
from .._reading.table import Table
from .._reading.values import as_text, plain
from .data import Paths

_FAILING = ("failed", "failure", "event")
SYNONYMS = {
    "unit": ("id", "unit id", "unit no", "item", "specimen", "device", "serial", "subject"),
    "time": TIME_UNITS,
    "measurement": ("y", "value", "reading", "degradation", "measure", "measurements", "response"),
    "working": ("z", "works", "survived", "status", "outcome", "censored", *_FAILING),
}


def read_paths(
    path: str | PathLike[str],
    *,
    columns: Mapping[str, str | None] | None = None,
    failed: Any = None,
    categorical: Sequence[str] = (),
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Paths:
    """Read columns unit, time, measurement, working[, covariates]. The options are `read_lifetimes`'s.

    >>> degradation.read_paths(data_dir / "degradation_60.csv")
    Paths of 60 units with 300 measurements: 22 working, 38 failed
    """
    table = Table(
        path, SYNONYMS, columns, decimal=decimal, delimiter=delimiter, encoding=encoding, sheet=sheet
    )
    for role in SYNONYMS:
        table.assign(role)
    header = plain(table.roles["working"])
    failing, lasting = header in _FAILING or "fail" in header, header in ("z", "survived") or "work" in header
    outcome = table.failures("working", failed, failing, failing if failing or lasting else None)
    labels = [as_text(cell).removesuffix(".0") or None for cell in table.cells[table.roles["unit"]]]
    whole = all(label and label.isdecimal() and str(int(label)) == label for label in labels)
    unit: Any = [int(str(label)) for label in labels] if whole else labels
    time, measurement = table.numbers("time"), table.numbers("measurement")
    return Paths(unit, time, measurement, ~outcome, table.covariates(categorical), _origin=table.origin)
