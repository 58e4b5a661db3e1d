"""A source's printed tables beside ours: shown, saved and entered in the ledger."""

import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from . import _ledger, _tables
from ._saver import Saver

MARKS = {_ledger.EXPLAINED: "†", _ledger.UNEXPLAINED: "‡"}


class Audit:
    def __init__(self, saver: Saver, data_dir: Path, source: str, table: str) -> None:
        self.saver = saver
        self.source = source
        self.table = table
        # Read as text, so that the printed digits survive.
        numbers = pd.read_csv(data_dir / "published" / f"{source}.csv", dtype=str, keep_default_na=False)
        if table not in set(numbers["table"]):
            raise ValueError(f"{source} has no table {table!r}; it has {list(numbers['table'].unique())}")
        self.numbers = numbers[numbers["table"] == table]

    def published(self) -> pd.DataFrame:
        wide = self.numbers.pivot(index="row", columns="column", values="printed").astype(float)
        wide = wide.loc[self.numbers["row"].unique(), self.numbers["column"].unique()]
        return wide.rename_axis(index=None, columns=None)

    def unavailable(self, note: str) -> None:
        rows = [
            [self.source, self.table, f"{row}: {column}", printed, None, None, _ledger.UNAVAILABLE, note]
            for _, _, row, column, printed in self.numbers.itertuples()
        ]
        self.saver.enter("ledger", f"{self.source} {self.table}", rows)

    def compare(
        self,
        ours: pd.DataFrame,
        caption: str,
        chapter: str,
        error: pd.DataFrame | None,
        runs_ratio: float,
        explained: tuple[str, pd.DataFrame] | None,
        note: str | Mapping[str, str],
    ) -> None:
        cause, repeated = explained or ("", None)
        rows = []
        shown = {}
        for _, _, row, column, printed in self.numbers.itertuples():
            value, spread, with_cause = (_look_up(frame, row, column) for frame in (ours, error, repeated))
            if value is None:
                raise ValueError(f"`ours` has no value for row {row!r}, column {column!r} of {self.table}")
            allowed = _ledger.tolerance(printed, spread, runs_ratio)
            verdict = _ledger.verdict(printed, value, allowed, spread is not None, with_cause)
            quantity = f"{row}: {column}"
            remark = cause if verdict == _ledger.EXPLAINED else _ledger.note_for(note, quantity)
            rows.append([self.source, self.table, quantity, printed, value, allowed, verdict, remark])
            mark = f"{MARKS[verdict]} " if verdict in MARKS else ""
            shown[row, "printed", column] = printed
            shown[row, "ours", column] = mark + _ledger.like_printed(value, printed)
            if spread is not None:
                shown[row, "± error", column] = _ledger.like_printed(spread, printed)
        self.saver.enter("ledger", f"{self.source} {self.table}", rows)

        entries = pd.DataFrame(rows, columns=_ledger.COLUMNS)
        name = re.sub(r"\W+", "_", f"{chapter} {self.source} {self.table}").lower()
        caption = f"{caption} {_tally(Counter(entries['verdict']), cause)}"
        self.saver.table(entries, _tables.formatted(_side_by_side(shown), 0), f"tables/{name}", caption, True)


def _side_by_side(shown: dict[tuple[str, str, str], str]) -> pd.DataFrame:
    lines = list(dict.fromkeys((row, kind) for row, kind, _ in shown))
    columns = list(dict.fromkeys(column for _, _, column in shown))
    cells = [[shown.get((*line, column), "") for column in columns] for line in lines]
    return pd.DataFrame(cells, pd.MultiIndex.from_tuples(lines), columns)


def _tally(verdicts: Counter[str], cause: str) -> str:
    marks = {verdict: f" ({mark})" for verdict, mark in MARKS.items()}
    counts = "; ".join(f"{v}{marks.get(v, '')}: {verdicts[v]}" for v in _ledger.VERDICTS if verdicts[v])
    reason = f" {MARKS[_ledger.EXPLAINED]} {cause}" if verdicts[_ledger.EXPLAINED] else ""
    return f"{counts[0].upper()}{counts[1:]}.{reason}"


def _look_up(frame: pd.DataFrame | None, row: str, column: str) -> float | None:
    if frame is None:
        return None
    frame = frame.set_axis(frame.index.astype(str))
    return float(frame.at[row, column]) if row in frame.index and column in frame.columns else None
