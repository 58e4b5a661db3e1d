"""What every source is turned into: rows of cells, and then columns."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._core.errors import DataError
from .._core.validation import Array

SIZE_LIMIT = 100_000_000  # bytes; for a workbook, after unpacking
CELL_LIMIT = 25_000_000  # empty ones, which take memory though they take no room in the file

type Cell = str | float
type Row = tuple[int, list[Cell]]  # the file's own row number, and the cells


def check_size(name: str, size: int) -> None:
    if size > SIZE_LIMIT:
        raise DataError(
            f"{name} holds {size / 1e6:.0f} MB, over the size limit of {SIZE_LIMIT / 1e6:.0f} MB. "
            "Merge equal rows with a count column, or give the library a DataFrame"
        )


def check_cells(name: str, cells: int) -> None:
    if cells > CELL_LIMIT:
        raise DataError(
            f"{name} has over {CELL_LIMIT:,} empty cells among its data; delete the unused columns"
        )


class Column:
    """A column's cells, kept as the distinct ones and a code for each row, so that each is parsed once.

    `numbers` are its values if they are known already; the cells are then fetched only to be quoted.
    `mark` is the decimal mark with which they were read.
    """

    def __init__(self, fetch: Callable[[], Any], numbers: Array | None = None, mark: str = ".") -> None:
        self._fetch = fetch
        self.numbers = numbers
        self.mark = mark

    @cached_property
    def _coded(self) -> tuple[Array, list[Cell]]:
        codes, distinct = pd.factorize(np.asarray(self._fetch(), dtype=object))
        return codes, [cell.strip() if isinstance(cell, str) else cell for cell in distinct]

    @property
    def distinct(self) -> list[Cell]:
        return self._coded[1]

    def spread(self, results: Any, dtype: Any) -> Array:
        """One result for each distinct cell, as one for each row."""
        return np.array(results, dtype=dtype)[self._coded[0]]

    def map(self, function: Callable[[Cell], Any], dtype: Any) -> Array:
        return self.spread([function(cell) for cell in self.distinct], dtype)

    def of_rows(self, kept: Array) -> "Column":
        numbers = None if self.numbers is None else self.numbers[kept]
        return Column(lambda: self.spread(self.distinct, object)[kept], numbers, self.mark)

    def __getitem__(self, index: int) -> Cell:
        return self.distinct[self._coded[0][index]]


@dataclass
class Grid:
    """A source's rows. `columns`, given the first rows of the body, may return all of it at once."""

    rows: Callable[[], Iterator[Row]]
    columns: Callable[[list[Row], int], list[Column] | None] = lambda first_rows, width: None
    delimiter: str | None = None
    hidden_rows: set[int] = field(default_factory=set)
    merged: list[tuple[int, int]] = field(default_factory=list)  # (row, column) filled from a cell above
    doubts: list[str] = field(default_factory=list)
