"""Which row of a grid is the header, and which rows are data."""

import re
from collections.abc import Callable, Iterable
from itertools import chain, islice, zip_longest

import numpy as np

from .._core.errors import DataError
from .._core.validation import Array
from .cells import Cell, Column, Grid, Row, check_cells
from .outcomes import WORDS
from .values import as_text, plain

HEADER_WITHIN = 100  # rows
_UNIT = r"-|[(\[].*[)\]]|h|hrs?|hours|s|min|d|days|weeks|months|years|cycles|km|miles"


def is_figure(cell: Cell) -> bool:
    """Whether a cell is a number, a date or a duration, by the look of it."""
    return not isinstance(cell, str) or bool(re.match(r"[-+]?[.,]?\d", cell))


def _filled(cells: Iterable[Cell]) -> int:
    return sum(cell != "" for cell in cells)


def _holds_data(cells: list[Cell]) -> bool:
    return any(is_figure(cell) or (len(as_text(cell)) > 1 and plain(cell) in WORDS) for cell in cells)


class Layout:
    """`columns` by name, and the numbers of their `rows`. `score` counts the known names in a row."""

    def __init__(
        self, file: str, grid: Grid, score: Callable[[list[Cell]], int], note: Callable[..., None]
    ) -> None:
        self.file = file
        self.grid = grid
        self.score = score
        self.note = note
        filled = (row for row in grid.rows() if _filled(row[1]))
        head = list(islice(filled, 2 * HEADER_WITHIN))
        if not head:
            raise DataError(f"{file} is empty")
        body = head[self._take_header(head) :]
        if body and self._names_units(body[0][1]):
            note(f"row {body.pop(0)[0]} was taken as the columns' units", doubtful=True)
        self.rows, columns = self._at_once(body) or self._row_by_row(chain(body, filled))
        self.columns: dict[str, Column] = {}
        self.positions: dict[str, int] = {}
        for index, column in columns.items():
            name = " ".join(as_text(self.header[index]).split()) if index < len(self.header) else ""
            if name in self.columns:
                raise DataError(f"{file}, row {self.header_row}: two columns are named {name!r}; rename one")
            if name or not _empty(column).all():
                name = name or f"column {index + 1}"
                self.columns[name] = column
                self.positions[name] = index

    def _take_header(self, head: list[Row]) -> int:
        """Returns the position of the first row below the header."""
        rows = [cells for _, cells in head]
        top = self._best_header(rows)
        self.header_row, self.header = head[top]
        self.repeated = self.header
        below = top + 1
        above = top
        if below + 1 < len(rows) and self._continues_header(rows[below], rows[below + 1]):
            self.header = self._joined(self.header, rows[below])
            below += 1
        elif top and self._begins_header(rows[top - 1], rows[top + 1 :]):
            self.header = self._joined(rows[top - 1], self.header)
            above = top - 1
        if below - above == 2:
            self.note(f"the header is rows {head[above][0]} and {head[above + 1][0]}")
        if above:
            like_data = any(
                is_figure(cells[0])
                or (_filled(cells) > 2 and sum(map(is_figure, cells)) > 1 and len(cells) == len(self.header))
                for cells in rows[:above]
            )
            self.note(
                f"the header is row {head[above][0]}; the {above} filled row(s) above were taken as titles",
                doubtful=like_data,
            )
        return below

    def _best_header(self, rows: list[list[Cell]]) -> int:
        widths = [_filled(cells) for cells in rows]
        usual = int(np.median(widths[len(widths) // 2 :]))
        wordy = [width >= max(2, usual - 1) and not any(map(is_figure, c)) for width, c in zip(widths, rows)]

        def merit(index: int) -> tuple[int, bool]:
            cells = rows[index]
            score = self.score(cells)
            if widths[index] == 1 and usual > 1 and any(wordy[index:]):
                return 0, False  # a title
            # `120,Failed` holds a known name too. Below a row that could be its header, it must show more.
            if score and index and max(widths[:index]) >= widths[index]:
                over_figures = [
                    c for later in rows[index + 1 : index + 4] for c, v in zip(cells, later) if is_figure(v)
                ]
                if not (self.score(over_figures) or (score > 1 and not any(map(is_figure, cells)))):
                    return 0, False
            return score, wordy[index] and (score > 0 or not _holds_data(cells))

        best = max(range(min(len(rows), HEADER_WITHIN)), key=merit)
        # With no known name to go by, never pass over a row that is wide enough to be the header.
        return best if merit(best)[0] else next(i for i in range(best + 1) if i == best or widths[i] >= usual)

    def _continues_header(self, cells: list[Cell], below: list[Cell]) -> bool:
        """Whether this row names the columns under a group's name, the others being merged or left empty."""
        cells = cells + [""] * (len(self.header) - len(cells))  # a workbook omits empty cells at the end
        return (
            cells != self.header
            and not any(map(is_figure, cells))
            and not (_holds_data([c for c in cells if c not in self.header]) or self._names_units(cells))
            and any(name != "" and cell in ("", name) for name, cell in zip(self.header, cells))
            and any(cell != "" and is_figure(value) for cell, value in zip(cells, below))
        )

    def _begins_header(self, cells: list[Cell], body: list[list[Cell]]) -> bool:
        """Whether this row holds a name, or the first word of one, that the header lacks."""
        if any(map(is_figure, cells)) or not body:
            return False
        used = [cell if value != "" else "" for cell, value in zip(cells, body[0])]
        joined = self._joined(used, self.header)
        gained = [new for new, old in zip(joined, self.header) if new != old]
        return bool(self.score(gained) or (gained and _filled(cells) > 1))

    def _joined(self, upper: list[Cell], lower: list[Cell]) -> list[Cell]:
        names: list[Cell] = []
        for first, second in zip_longest(upper, lower, fillvalue=""):
            both = f"{as_text(first)} {as_text(second)}".strip()
            names.append(both if self.score([both]) else second or first)
        return names

    @staticmethod
    def _names_units(cells: list[Cell]) -> bool:
        """Whether this is a second header line, such as `h, -, (kV)`."""
        return not _holds_data(cells) and any(re.fullmatch(_UNIT, as_text(c), re.IGNORECASE) for c in cells)

    def _at_once(self, first_rows: list[Row]) -> tuple[Array, dict[int, Column]] | None:
        """The source's own short cut, unless some row may need `_row_by_row`'s attention."""
        columns = self.grid.columns(first_rows, len(self.header)) if first_rows else None
        if not columns:
            return None
        # One column without a gap shows that no row is empty, and spares reading the others as text.
        full = (column for column in columns if column.numbers is not None and not _has_gaps(column.numbers))
        empty = _empty(next(full, columns[0]))
        for column in columns:
            empty = empty & _empty(column) if empty.any() else empty
        if empty.any() or self._may_hold_asides(columns):
            return None
        return first_rows[0][0] + np.arange(empty.size), dict(enumerate(columns))

    def _may_hold_asides(self, columns: list[Column]) -> bool:
        """Whether a comment or the header again may be among the rows."""
        if columns[0].numbers is None and any(as_text(cell).startswith("# ") for cell in columns[0].distinct):
            return True
        if any(
            c.numbers is not None and name and not is_figure(name) for name, c in zip(self.repeated, columns)
        ):
            return False
        return all(name in column.distinct for name, column in zip(self.repeated, columns))

    def _row_by_row(self, rows: Iterable[Row]) -> tuple[Array, dict[int, Column]]:
        numbers = []
        body = []
        repeated = None if all(map(is_figure, self.repeated)) else self.repeated  # pandas' names 0, 1...
        for number, cells in rows:
            if cells == repeated or (as_text(cells[0]).startswith("# ") and not any(cells[1:])):
                self.note(
                    f"row {number} is a comment or repeats the header, and was passed over", doubtful=True
                )
            elif self.grid.delimiter and _filled(cells[len(self.header) :]):
                raise DataError(
                    f"{self.file}, row {number}: more cells than the header in row {self.header_row} has. "
                    "Put quotes round numbers that hold a comma, or set `delimiter` (--delimiter)"
                )
            else:
                numbers.append(number)
                body.append(cells)
        if not body:
            raise DataError(f"{self.file} has no rows of data below its header")
        used = {index for cells in (self.header, *body) for index, cell in enumerate(cells) if cell != ""}
        check_cells(self.file, len(used) * len(body) - sum(map(len, body)))
        columns = {i: [cells[i] if i < len(cells) else "" for cells in body] for i in sorted(used)}
        return np.array(numbers), {index: Column(cells.copy) for index, cells in columns.items()}


def _has_gaps(numbers: Array) -> bool:
    return bool(np.isnan(numbers).any())


def _empty(column: Column) -> Array:
    if column.numbers is not None and not _has_gaps(column.numbers):
        return np.zeros(column.numbers.size, dtype=bool)
    return column.map(lambda cell: cell == "", bool)
