"""The replication ledger, gathered from the notebooks' records."""

from typing import Any

import pandas as pd

from latentlife.course._ledger import COLUMNS, VERDICTS

RULE = (
    "The tolerance is half a unit in the last printed digit. For a simulated result it is widened by three "
    "standard errors of the difference between the source's simulation and ours. A difference counts as "
    "explained only if repeating the stated cause brings our number within the tolerance."
)


def assemble(records: list[dict[str, Any]]) -> pd.DataFrame:
    rows = [row for record in records for table in record["ledger"].values() for row in table]
    return pd.DataFrame(rows, columns=COLUMNS)


def totals(ledger: pd.DataFrame) -> pd.DataFrame:
    table = pd.crosstab(ledger["source"], ledger["verdict"]).reindex(columns=VERDICTS, fill_value=0)
    table.loc["all"] = table.sum()
    return table
