"""A source as named columns, with the roles given to them and a note of each decision."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._core.errors import DataError, warn
from .._core.validation import Array, Origin
from . import frame, text, values, workbook
from .cells import SIZE_LIMIT, Cell, Column, Grid, check_size
from .decimals import DecimalMarks
from .layout import HEADER_WITHIN, Layout, is_figure
from .values import key

type Synonyms = Mapping[str, Sequence[str]]
type Source = str | PathLike[str] | pd.DataFrame
_SUMMARY = r"(grand )?totals?|sum|mean|average"


class Table:
    """`synonyms` maps each role to the headers that suggest it; `columns` overrides them.

    The headers in `fallbacks` count for a role only if none of its synonyms is there.
    """

    def __init__(
        self,
        source: Source,
        synonyms: Synonyms,
        columns: Mapping[str, str | None] | None = None,
        *,
        fallbacks: Synonyms | None = None,
        decimal: str | None = None,
        delimiter: str | None = None,
        encoding: str | None = None,
        sheet: str | None = None,
    ) -> None:
        if not isinstance(source, str | PathLike):
            source = frame.as_pandas(source)
        self.stated = {
            role: None if name in (None, "") else str(name) for role, name in (columns or {}).items()
        }
        if unknown := set(self.stated) - set(synonyms):
            raise ValueError(f"`columns` has no role {sorted(unknown)}; the roles are {list(synonyms)}")
        if decimal not in (None, ".", ",") or (delimiter is not None and len(delimiter) != 1):
            raise ValueError("`decimal` must be '.' or ',', and `delimiter` one character")
        self.synonyms = {role: {key(name) for name in (role, *names)} for role, names in synonyms.items()}
        self.fallbacks = {role: set(map(key, (fallbacks or {}).get(role, ()))) for role in synonyms}
        self.decimal = decimal
        self.notes: list[str] = []
        self.roles: dict[str, str] = {}
        self.doubts: dict[str, str] = {}
        self._parsed: dict[str, tuple[Array, Array]] = {}
        self._frame = frame.with_index(source) if isinstance(source, pd.DataFrame) else None
        if isinstance(source, pd.DataFrame):
            self.file = "the DataFrame"
            grid = frame.frame_grid(self._frame)
        else:
            self.file = Path(source).name
            grid = self._open(Path(source), delimiter, encoding, sheet)
        self.delimiter = grid.delimiter
        layout = Layout(self.file, grid, self._score, self.note)
        self.cells: dict[str, Column] = layout.columns
        rows: Any = source.index[layout.rows - 1] if isinstance(source, pd.DataFrame) else layout.rows
        self.rows = rows
        self.origin = Origin(self.file, self.rows, self.roles, self.notes, self.doubts)
        self._marks = DecimalMarks(self.cells, self.delimiter, self.origin)
        merged = {index for row, index in grid.merged if row > layout.rows[0]}
        self.merged = {header for header, index in layout.positions.items() if index in merged}
        if self.merged:
            self.note(f"a merged cell holds for all its rows, in {sorted(self.merged)}")
        if hidden := sorted(grid.hidden_rows and grid.hidden_rows.intersection(layout.rows.tolist())):
            what = f"{len(hidden)} hidden or filtered row(s), from row {hidden[0]} on"
            self.warn(f"{what}, were read with the rest; delete them to leave them out")
        first = next(iter(self.cells.values()), None)
        if first and first.numbers is None and re.fullmatch(_SUMMARY, values.plain(first[-1])):
            self.warn(f"row {self.rows[-1]} begins {first[-1]!r}; if it only sums up the others, delete it")
        for doubt in grid.doubts:
            self.warn(doubt)

    def _open(self, path: Path, delimiter: str | None, encoding: str | None, sheet: str | None) -> Grid:
        if path.is_dir():
            raise DataError(f"{self.file} is a folder, not a file")
        check_size(self.file, path.stat().st_size)
        with path.open("rb") as file:
            raw = file.read(path.stat().st_size or SIZE_LIMIT + 1)  # a pipe has no size
        check_size(self.file, len(raw))
        if raw.startswith(b"\xd0\xcf\x11\xe0"):
            raise DataError(
                f"{self.file} is an old or password-protected workbook; save it as plain .xlsx or CSV"
            )
        if raw.startswith(b"PK\3\4"):
            return self._sheet(workbook.workbook_grids(self.file, raw), sheet)
        content, encoding = text.decode(self.file, raw, encoding)
        grid = text.text_grid(self.file, content, delimiter, self.decimal, self._best_score)
        self.note(f"{encoding} text, separated by {text.DELIMITERS.get(str(grid.delimiter), grid.delimiter)}")
        return grid

    def _sheet(self, sheets: dict[str, Grid], sheet: str | None) -> Grid:
        if sheet is None:
            scores = {name: self._best_score(grid, fallbacks=False) for name, grid in sheets.items()}
            if max(scores.values(), default=0) < 2:
                scores = {name: self._best_score(grid) for name, grid in sheets.items()}
            filled = [name for name, grid in sheets.items() if any(any(row[1]) for row in grid.rows())]
            fitting = [name for name in filled or sheets if scores[name] >= min(max(scores.values()), 2)]
            if len(fitting) > 1 and filled:
                raise DataError(
                    f"{self.file} has data on the sheets {fitting}; choose one with `sheet` (--sheet)"
                )
            sheet = fitting[0] if fitting else ""
        if sheet not in sheets:
            raise DataError(f"{self.file} has no sheet {sheet!r}; it has {list(sheets)}")
        self.note(f"workbook, sheet {sheet!r}")
        return sheets[sheet]

    def _score(self, cells: list[Cell], fallbacks: bool = True) -> int:
        """How many roles this row would fill as a header."""
        keys = {key(cell) for cell in cells}
        known = {role: keys & names for role, names in self.synonyms.items()}
        for role in known if fallbacks else ():
            known[role] |= keys & self.fallbacks[role]
        known |= {role: keys & {key(name)} for role, name in self.stated.items() if name}
        matches = list(filter(None, known.values()))
        return min(len(matches), len(set().union(*matches)))

    def _best_score(self, grid: Grid, fallbacks: bool = True) -> int:
        best = 0
        with suppress(DataError):  # raised again, if it matters, when the chosen reading is made in full
            for _, cells in islice(grid.rows(), HEADER_WITHIN):
                best = max(best, self._score([c for c in cells if not is_figure(c)], fallbacks))
        return best

    def note(self, message: str, *, doubtful: bool = False) -> None:
        if message not in self.notes:
            self.notes.append(message)
            if doubtful:
                warn(f"{self.file}: {message}")

    def warn(self, message: str) -> None:
        self.note(message, doubtful=True)

    def refuse(self, bad: Array, problem: str, *roles: str) -> None:
        """Raise for the first bad row, quoting its cells in those of these roles that the table has."""
        self.origin.refuse(bad, problem, {r: self.cells[self.roles[r]] for r in roles if r in self.roles})

    def keep(self, kept: Array) -> None:
        """Forget the other rows."""
        self.cells.update({header: column.of_rows(kept) for header, column in self.cells.items()})
        if self._frame is not None and len(self._frame) == kept.size:
            self._frame = self._frame[kept]
        self.origin = self.origin.of_rows(kept)
        self._parsed = {}
        self.rows = self.origin.rows

    @cached_property
    def _keys(self) -> dict[str, str]:
        """By header, but for the row numbers that R and pandas write first."""
        keys = {header: key(header) for header in self.cells}
        if "column 1" in keys and "column 1" not in self.stated.values():
            numbers = self.numbers_or_none("column 1")
            if numbers is not None and (numbers == np.rint(numbers)).all() and pd.Index(numbers).is_unique:
                del keys["column 1"]
        return keys

    def named(self, name: str) -> str:
        found = [name] if name in self.cells else [h for h in self.cells if key(h) == key(name)]
        if len(found) != 1:
            raise DataError(f"{self.file} has no one column {name!r}; its columns are {list(self.cells)}")
        return found[0]

    def free(self) -> list[str]:
        """The headers that have no role, and that the caller has not stated for one."""
        taken = {self.named(name) for name in self.stated.values() if name} | set(self.roles.values())
        return [header for header in self._keys if header not in taken]

    def free_named(self, names: Iterable[str]) -> list[str]:
        keys = set(map(key, names))
        return [header for header in self.free() if self._keys[header] in keys]

    def candidates(self, role: str) -> list[str]:
        """The headers that may play this role. Its own name beats its synonyms, and they its fallbacks."""
        if role in self.stated:
            name = self.stated[role]
            return [] if name is None else [self.named(name)]
        return (
            self.free_named([role])
            or self.free_named(self.synonyms[role])
            or self.free_named(self.fallbacks[role])
        )

    def assign(self, role: str, *, required: bool = True, among: list[str] | None = None) -> bool:
        found = self.candidates(role) if among is None else among
        option = f"`columns` (--{role})"
        if len(found) > 1:
            raise DataError(f"{self.file}: the {role} column could be any of {found}; choose with {option}")
        if found and found[0] in self.roles.values():
            raise DataError(f"{self.file}: column {found[0]!r} cannot play two roles")
        if required and not found:
            raise self.lacks(f"{role} column", f"name it with {option}")
        if found and self._frame is None and values.number(found[0], ".") is not None:
            raise DataError(
                f"{self.file}: {found[0]!r} is a value and not a name; add a first row that names the columns"
            )
        if found:
            self.roles[role] = found[0]
            self.note(f"{role}: column {found[0]!r}")
        return bool(found)

    def lacks(self, what: str, advice: str) -> DataError:
        """The error for a column that cannot be found."""
        if self._frame is None and is_figure(next(iter(self.cells))):
            advice += ". If these are data, add a first row that names the columns"
        return DataError(f"{self.file} has no {what} among {list(self._keys)}; {advice}")

    def _parse(self, header: str) -> tuple[Array, Array]:
        """The column as floats, NaN where it is blank or no number, and True where it is no number."""
        if header not in self._parsed:
            column = self.cells[header]
            if column.numbers is not None:
                commas = column.mark == ","
                parsed = (column.numbers, np.zeros(len(self.rows), dtype=bool))
            else:
                mark = self.decimal or self._marks.of(header, self.note)
                commas = mark == "," and any("," in str(cell) for cell in column.distinct)
                found = [values.number(cell, mark) for cell in column.distinct]
                parsed = column.spread(found, float), column.spread([value is None for value in found], bool)
            self._parsed[header] = parsed
            if commas:
                self.note("decimal commas")
        return self._parsed[header]

    def numbers(self, header: str, *, allow_unknown: bool = False) -> Array:
        """A column as floats, NaN where blank, and with `allow_unknown` where it says #N/A or the like."""
        numbers, bad = self._parse(header)
        column = self.cells[header]
        if bad.any() and allow_unknown:
            bad = bad & column.map(lambda cell: values.as_text(cell).casefold() not in values.UNKNOWN, bool)
        if bad.any() and header == self.roles.get("upper") and "?" in column.distinct:
            self.warn(f"'?' in column {header!r} was read as an open end")
            bad = bad & column.map(lambda cell: cell != "?", bool)
        if bad.any():
            cell = column[int(bad.argmax())]
            problem = "this is not a number"
            if workbook.is_formula(cell):
                problem = f"this {workbook.UNCALCULATED}"
            elif values.as_text(cell).casefold() in values.UNKNOWN:
                problem += ", nor is it an empty cell; correct it, or remove the row"
            self.origin.refuse(bad, problem, {header: column})
        return numbers.copy()

    def holds_numbers(self, header: str) -> bool:
        return not self._parse(header)[1].any()

    def numbers_or_none(self, header: str) -> Array | None:
        """For looking at a column that may have no role: None if it is not plainly numbers."""
        with suppress(DataError):
            return self._parse(header)[0] if self.holds_numbers(header) else None
        return None

    def holds_words(self, header: str) -> bool:
        """Whether a column has text that is neither a number, a date nor a duration."""
        column = self.cells[header]
        if column.numbers is not None:
            return False
        filled = [cell for cell in column.distinct[:50] if not values.is_blank(cell)]
        return bool(filled) and not any(map(is_figure, filled))

    def labels(self, header: str) -> Array:
        """A column as text, None where empty."""
        return self.cells[header].map(lambda cell: values.as_text(cell) or None, object)

    def covariates(self, categorical: Sequence[str]) -> dict[str, Any]:
        """Every column without a role. A fault in one is an error only if a model uses it."""
        factors = {
            self.named(name) for name in ([categorical] if isinstance(categorical, str) else categorical)
        }
        others = [header for header in self.cells if header not in self.roles.values()]
        return {
            header: self._levels(header) if header in factors else self._covariate(header)
            for header in others
        }

    def _levels(self, header: str) -> pd.Categorical:
        labels = self.cells[header].map(values.as_text, object)
        absent = {"", "na", "nan", "n/a", *values.UNKNOWN}  # but "none" and "-" may well be levels
        levels = {level for level in set(labels) if level.casefold() not in absent}
        if not (levels and all(map(is_figure, levels))):  # among words, NA may be North America
            for level in sorted({level for level in set(labels) if level.casefold() == "na"}):
                levels.add(level)
                self.warn(f"{level!r} was read as a level of {header!r}; if it is missing, empty those cells")
        return pd.Categorical([label if label in levels else None for label in labels], sorted(levels))

    def _covariate(self, header: str) -> Any:
        column = self.cells[header]
        original: Any = None if self._frame is None else self._frame.get(header)
        is_categorical = isinstance(getattr(original, "dtype", None), pd.CategoricalDtype)
        if is_categorical and len(original) == len(self.rows):
            return original.array  # the order of its levels sets the reference
        try:
            numbers, is_text = self._parse(header)
        except DataError as doubt:
            self.doubts[header] = str(doubt)
            return self.labels(header)
        if not is_text.any():
            return numbers
        if self.delimiter is None and any(map(workbook.is_formula, column.distinct)):
            self.doubts[header] = f"{self.file}: a cell of column {header!r} {workbook.UNCALCULATED}"
        is_text = is_text & ~column.map(lambda cell: values.as_text(cell).casefold() in values.UNKNOWN, bool)
        return (
            np.where(is_text, column.spread(column.distinct, object), numbers) if is_text.any() else numbers
        )
