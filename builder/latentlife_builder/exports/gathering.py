"""The files that draw on every notebook's results: the indexes, the ledger and the floats."""

from pathlib import Path

import pandas as pd

from latentlife.course import _tables
from latentlife.course._files import csv_files, remove, write

from ..running.runs import Run
from . import floats, ledger

INDEX = ["name", "kind", "caption", "notebook", "parameters"]
SOURCE_INDEX = ["printed_as", "name", "kind", "files", "caption", "parameters"]


def gather(build: Path, runs: list[Run]) -> None:
    listed = pd.DataFrame(
        [row for run in runs for row in _rows(run)], columns=[*INDEX, "printed_as", "files"]
    )
    of_lessons = listed["printed_as"].isna()
    _write_table(build, "figures/index.csv", listed.loc[of_lessons, INDEX])
    for source, rows in listed[~of_lessons].groupby("notebook"):
        _write_table(build, f"sources/{source}/index.csv", rows[SOURCE_INDEX])
    _write_table(build, "tables/ledger.csv", ledger.assemble(runs))

    for run in runs:
        for name, text in floats.files(run).items():
            if text:
                write(build / name, text)
            else:
                remove(build / name)


def _rows(run: Run) -> list[list[str | None]]:
    settings = [f"{name}={value!r}" for name, value in run.parameters.items() if not name.endswith("_dir")]
    rows = []
    for item in run.results.saved:
        files = " ".join(item.name + suffix for suffix in item.suffixes)
        rows.append(
            [item.name, item.kind, item.caption, run.name, " ".join(settings), item.printed_as, files]
        )
    return rows


def _write_table(build: Path, path: str, table: pd.DataFrame) -> None:
    text = _tables.to_csv(table.reset_index(drop=True))
    for name, content in csv_files(path, text).items():
        write(build / name, content)
