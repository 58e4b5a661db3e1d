"""A chapter's figures and tables: shown in the notebook, saved for reports, and recorded for the book."""

import json
import re
import warnings
from collections import Counter
from collections.abc import Callable
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from .._core.errors import LatentlifeWarning
from . import _display, _ledger, _sliders, _tables
from ._files import write
from ._tables import Digits, safe_html

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FOLD_BEYOND = 16  # rows
MARKS = {_ledger.EXPLAINED: "†", _ledger.UNEXPLAINED: "‡"}


class Chapter:
    """Sets the course's plot style, and saves what it shows under `output_dir`, prefixed with `number`.

    Warnings are printed as plain lines from then on, since they are part of the lessons.

    >>> from latentlife.course import Chapter
    >>> chapter = Chapter("99", output_dir, data_dir)
    >>> chapter.table(ll.compare(transformers), "families", "The families compared.", show=False)
    >>> sorted(path.name for path in (output_dir / "tables").iterdir())
    ['99_families.csv', '99_families.tex']
    """

    def __init__(self, number: str, output_dir: str | Path, data_dir: str | Path) -> None:
        import matplotlib as mpl

        self._number, self._output, self._data = number, Path(output_dir), Path(data_dir)
        self._record: dict[str, dict[str, Any]] = {"figures": {}, "tables": {}, "ledger": {}}
        self._write_record()
        mpl.rcParams.update(_display.STYLE)
        warnings.simplefilter("always", LatentlifeWarning)
        warnings.showwarning = lambda message, *_, **__: print(f"Warning: {message}")

    @property
    def live(self) -> bool:
        """True when a person is at the notebook. Headless runners do not offer the kernel a keyboard."""
        from IPython import get_ipython

        kernel = getattr(get_ipython(), "kernel", None)
        return bool(kernel and kernel.get_parent().get("content", {}).get("allow_stdin"))

    def _write_record(self) -> None:
        write(self._output / f"records/{self._number}.json", json.dumps(self._record))

    def say(self, text: str) -> None:
        """Show a paragraph of plain text."""
        _display.show({"text/html": f"<p>{safe_html(text)}</p>", "text/plain": text})

    def figure(self, figure: "Figure", name: str, caption: str) -> None:
        """Show the figure with its caption, and save it as PDF and PNG at the column width."""
        name, buffer = f"{self._number}_{name}", BytesIO()
        figure.set_figwidth(_display.WIDTH)
        figure.savefig(
            buffer, format="pdf", metadata={"CreationDate": None, "Creator": None, "Producer": None}
        )
        write(self._output / f"figures/{name}.pdf", buffer.getvalue())
        write(self._output / f"figures/{name}.png", _display.show_png(figure, caption))
        _display.show(
            {"text/html": f'<p class="caption"><i>{safe_html(caption)}</i></p>', "text/plain": name}
        )
        self._record["figures"][name] = {"caption": caption}
        self._write_record()

    def table(
        self, frame: pd.DataFrame, name: str, caption: str, digits: Digits = 3, *, show: bool = True
    ) -> None:
        """Show the table, folded if it is long, and save it as CSV (all digits) and LaTeX.

        `digits` is a number of decimals, a format such as ".3g", "auto", or a dict of those by column.
        """
        self._table(frame, _tables.formatted(frame, digits), name, caption, show)

    def _table(self, frame: pd.DataFrame, text: pd.DataFrame, name: str, caption: str, show: bool) -> None:
        name, table = f"{self._number}_{name}", _tables.to_html(text)
        write(self._output / f"tables/{name}.csv", _tables.to_csv(frame))
        write(self._output / f"tables/{name}.tex", _tables.to_latex(text))
        self._record["tables"][name] = {"caption": caption, "html": table}
        self._write_record()
        if len(text) > FOLD_BEYOND:
            table = f"<details><summary>Show the table</summary>{table}</details>"
        if show:
            page = f'<p class="caption"><i>{safe_html(caption)}</i></p>{table}'
            _display.show({"text/html": page, "text/plain": f"{caption}\n{text.to_string(index=False)}"})

    def slider(self, draw: Callable[..., "Figure"], **ranges: tuple[float, float, float]) -> None:
        """Sliders for the arguments of `draw`, each given as (low, high, step), if the notebook is live."""
        _sliders.slider(self, draw, ranges)

    def published(self, source: str, table: str) -> pd.DataFrame:
        """One of a source's printed tables, from data/published."""
        numbers = _ledger.read_published(self._data, source, table)
        wide = numbers.pivot(index="row", columns="column", values="printed").astype(float)
        return wide.loc[numbers["row"].unique(), numbers["column"].unique()].rename_axis(
            index=None, columns=None
        )

    def compare(
        self,
        source: str,
        table: str,
        ours: pd.DataFrame,
        caption: str,
        *,
        error: pd.DataFrame | None = None,
        runs_ratio: float = 1.0,
        explained: tuple[str, pd.DataFrame] | None = None,
        note: str = "",
    ) -> None:
        """Show a printed table beside ours, and enter each of its numbers in the ledger.

        `ours`, and `error` (Monte Carlo standard errors), have the printed table's row and column labels.
        `runs_ratio` is our number of replicates over the source's. `explained` is a suspected cause of
        differences, with the numbers obtained by repeating it.
        """
        rows, shown = [], {}
        for _, _, row, column, printed in _ledger.read_published(self._data, source, table).itertuples():
            value, spread = _look_up(ours, row, column), _look_up(error, row, column)
            if value is None:
                raise ValueError(f"`ours` has no value for row {row!r}, column {column!r} of {table}")
            allowed = _ledger.tolerance(printed, spread, runs_ratio)
            cause, with_cause = (
                (explained[0], _look_up(explained[1], row, column)) if explained else ("", None)
            )
            verdict = _ledger.verdict(printed, value, allowed, spread is not None, with_cause)
            remark = cause if verdict == _ledger.EXPLAINED else note
            rows.append([source, table, f"{row}: {column}", printed, value, allowed, verdict, remark])
            mark = f"{MARKS[verdict]} " if verdict in MARKS else ""
            shown[row, "printed", column] = printed
            shown[row, "ours", column] = mark + _ledger.like_printed(value, printed)
            if spread is not None:
                shown[row, "± error", column] = _ledger.like_printed(spread, printed)
        self._record["ledger"][f"{source} {table}"] = rows

        lines, columns = (
            list(dict.fromkeys(keys)) for keys in ((k[:2] for k in shown), (k[2] for k in shown))
        )
        cells = [[shown.get((line[0], line[1], column), "") for column in columns] for line in lines]
        wide = pd.DataFrame(cells, pd.MultiIndex.from_tuples(lines), columns)
        marks = {verdict: f" ({mark})" for verdict, mark in MARKS.items()}
        tally = Counter(row[6] for row in rows)
        counts = "; ".join(
            f"{name}{marks.get(name, '')}: {tally[name]}" for name in _ledger.VERDICTS if tally[name]
        )
        name = re.sub(r"\W+", "_", f"{source} {table}").lower()
        reason = (
            f" {MARKS[_ledger.EXPLAINED]} {explained[0]}" if explained and tally[_ledger.EXPLAINED] else ""
        )
        entries = pd.DataFrame(rows, columns=_ledger.COLUMNS)
        self._table(
            entries,
            _tables.formatted(wide, 0),
            name,
            f"{caption} {counts[0].upper()}{counts[1:]}.{reason}",
            True,
        )

    def unavailable(self, source: str, table: str, note: str) -> None:
        """Enter a printed table in the ledger as one whose data we do not have."""
        self._record["ledger"][f"{source} {table}"] = [
            [source, table, f"{row}: {column}", printed, None, None, _ledger.UNAVAILABLE, note]
            for _, _, row, column, printed in _ledger.read_published(self._data, source, table).itertuples()
        ]
        self._write_record()


def _look_up(frame: pd.DataFrame | None, row: str, column: str) -> float | None:
    if frame is None:
        return None
    frame = frame.set_axis(frame.index.astype(str))
    return float(frame.at[row, column]) if row in frame.index and column in frame.columns else None
