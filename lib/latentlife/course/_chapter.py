"""A lesson's figures and tables."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from . import _sliders, _tables
from ._audit import Audit
from ._saver import Notebook, Saver, enter_folder
from ._tables import Digits

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Chapter(Notebook):
    """Sets the course's plot style, and saves what it shows.

    Warnings are printed as plain lines from then on, since they are part of the lessons. A kernel that was
    started at the project's root is moved to the notebook's folder, from which its paths lead.

    Parameters
    ----------
    number
        The chapter's, such as "04", with which the name of each saved file begins.

    >>> from latentlife.course import Chapter
    >>> chapter = Chapter("99", output_dir, data_dir)
    >>> chapter.table(ll.compare(transformers), "families", "The families compared.", show=False)
    >>> sorted(path.name for path in (output_dir / "tables").glob("99_*"))
    ['99_families.csv', '99_families.tex']
    """

    def __init__(self, number: str, output_dir: str | Path, data_dir: str | Path) -> None:
        enter_folder(f"{number}_*", data_dir)
        self._number = number
        self._data = Path(data_dir)
        self._saver = Saver(output_dir)

    def figure(self, figure: "Figure", name: str, caption: str) -> None:
        """Show the figure with its caption, and save it as PDF and PNG at the column width."""
        self._saver.figure(figure, f"figures/{self._number}_{name}", caption)

    def table(
        self, frame: pd.DataFrame, name: str, caption: str, digits: Digits = 3, *, show: bool = True
    ) -> None:
        """Show the table, folded if it is long, and save it as CSV (all digits) and LaTeX."""
        self._saver.table(
            frame, _tables.formatted(frame, digits), f"tables/{self._number}_{name}", caption, show
        )

    def slider(self, draw: Callable[..., "Figure"], **ranges: tuple[float, float, float]) -> None:
        """A figure that moves.

        Parameters
        ----------
        draw
            A function that returns a figure. The sliders start at its defaults; its docstring is the caption.
        **ranges
            (low, high, step) for an argument of `draw`. The book and the slides step through the first.
        """
        _sliders.slider(self._saver, self._number, draw, ranges, live=self.live)

    def published(self, source: str, table: str) -> pd.DataFrame:
        """One of a source's printed tables, from data/published."""
        return Audit(self._saver, self._data, source, table).published()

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
        """As `Replication.compare`, for the source named."""
        audit = Audit(self._saver, self._data, source, table)
        audit.compare(ours, caption, self._number, error, runs_ratio, explained, note)

    def unavailable(self, source: str, table: str, note: str) -> None:
        """As `Replication.unavailable`, for the source named."""
        Audit(self._saver, self._data, source, table).unavailable(note)
