"""The replication ledger, gathered from the notebooks' records."""

import pandas as pd

from latentlife.course._ledger import COLUMNS, REPRODUCED, VERDICTS, WITHIN_ERROR

from ..running.runs import Run

RULE = (
    "The tolerance is half a unit in the last printed digit. For a simulated result it is widened by three "
    "standard errors of the difference between the source's simulation and ours. A difference counts as "
    "explained only if repeating the stated cause brings our number within the tolerance."
)
WEAK = "weak passes"


def assemble(runs: list[Run]) -> pd.DataFrame:
    rows = [row for run in runs for row in run.results.ledger]
    return pd.DataFrame(rows, columns=COLUMNS)


def _has_passed(ledger: pd.DataFrame) -> pd.Series:
    return ledger["verdict"].isin([REPRODUCED, WITHIN_ERROR])


def is_weak(ledger: pd.DataFrame) -> pd.Series:
    """The passes whose tolerance exceeds the printed value, so that zero would have passed as well."""
    tolerance = ledger["tolerance"].astype(float)
    printed = ledger["printed"].astype(float)
    return _has_passed(ledger) & (tolerance > printed.abs())


def caveat(ledger: pd.DataFrame) -> str:
    passes = _has_passed(ledger).sum()
    return (
        f"Of the {passes:,} rows that pass, {is_weak(ledger).sum():,} could not have failed short of a gross "
        "error: the tolerance exceeds the printed value itself, so they confirm neither its size nor its "
        f"sign. The last column counts them again, as {WEAK}."
    )


def totals(ledger: pd.DataFrame) -> pd.DataFrame:
    table = pd.crosstab(ledger["source"], ledger["verdict"]).reindex(columns=VERDICTS, fill_value=0)
    table[WEAK] = is_weak(ledger).groupby(ledger["source"]).sum()
    table.loc["all"] = table.sum()
    return table
