"""A source document's own figures and tables, under its own numbers."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from . import _tables
from ._audit import Audit
from ._saver import Notebook, Saver, enter_folder
from ._tables import Digits

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Replication(Notebook):
    """As `Chapter`, for a notebook in notebooks/sources.

    Parameters
    ----------
    source
        Its name in data/published, such as "vats-2020". Results go under `output_dir`/sources/`source`.

    >>> from latentlife.course import Replication
    >>> Replication("vats-2020", output_dir, data_dir).published("MCEM")
                  value
    MCEM rate  0.424085
    """

    def __init__(self, source: str, output_dir: str | Path, data_dir: str | Path) -> None:
        enter_folder(f"sources/{source}.*", data_dir)
        self._source = source
        self._data = Path(data_dir)
        self._saver = Saver(output_dir)

    def figure(self, figure: "Figure", name: str, caption: str, *, printed_as: str = "") -> None:
        """Show the figure with its caption, and save it as PDF and PNG."""
        self._saver.figure(figure, f"sources/{self._source}/{name}", caption, printed_as=printed_as)

    def table(
        self,
        frame: pd.DataFrame,
        name: str,
        caption: str,
        digits: Digits = 3,
        *,
        printed_as: str = "",
        show: bool = True,
        layout: pd.DataFrame | None = None,
    ) -> None:
        """Show the table, and save it as CSV and LaTeX.

        Parameters
        ----------
        layout
            The table as it is to be typeset, if that differs from the CSV file. `digits` then applies to it.
        """
        text = _tables.formatted(frame if layout is None else layout, digits)
        path = f"sources/{self._source}/{name}"
        self._saver.table(frame, text, path, caption, show, printed_as=printed_as)

    def published(self, table: str) -> pd.DataFrame:
        """One of the source's printed tables, from data/published."""
        return self._audit(table).published()

    def compare(
        self,
        table: str,
        ours: pd.DataFrame,
        caption: str,
        *,
        chapter: str,
        error: pd.DataFrame | None = None,
        runs_ratio: float = 1.0,
        explained: tuple[str, pd.DataFrame] | None = None,
        note: str | Mapping[str, str] = "",
    ) -> None:
        """Show a printed table beside ours, and enter each of its numbers in the ledger.

        Parameters
        ----------
        chapter
            The chapter among whose tables this is saved; asking for that chapter runs this notebook too.
        note
            A remark for the ledger's rows, or remarks by a regular expression for "row: column".
        """
        self._audit(table).compare(ours, caption, chapter, error, runs_ratio, explained, note)

    def unavailable(self, table: str, note: str) -> None:
        """Enter a printed table in the ledger as one whose data we do not have."""
        self._audit(table).unavailable(note)

    def _audit(self, table: str) -> Audit:
        return Audit(self._saver, self._data, self._source, table)
