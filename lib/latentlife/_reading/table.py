"""The one reader: it finds the header, gives columns their roles, and records each decision."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._core.errors import DataError, warn
from .._core.validation import Array, Origin
from . import grids, values
from .grids import Cell, Row

HEADER_WITHIN = 100  # rows
Synonyms = Mapping[str, Sequence[str]]
Source: TypeAlias = str | PathLike[str] | pd.DataFrame


def _key(header: Cell) -> str:
    """A header without its unit, case and spacing: `Time (h)` is `time`."""
    return values.plain(re.sub(r"(?<=.)[(\[].*?[)\]]", "", values.as_text(header))).replace(" ", "")


class Table:
    """`synonyms` maps each role to the headers that suggest it; `columns` overrides them."""

    def __init__(
        self,
        source: Source,
        synonyms: Synonyms,
        columns: Mapping[str, str | None] | None = None,
        *,
        decimal: str | None = None,
        delimiter: str | None = None,
        encoding: str | None = None,
        sheet: str | None = None,
    ) -> None:
        self.file = "the DataFrame" if isinstance(source, pd.DataFrame) else Path(source).name
        self.chosen, self.decimal = dict(columns or {}), decimal
        if unknown := set(self.chosen) - set(synonyms):
            raise ValueError(f"`columns` has no role {sorted(unknown)}; the roles are {list(synonyms)}")
        if decimal not in (None, ".", ",") or (delimiter is not None and len(delimiter) != 1):
            raise ValueError("`decimal` must be '.' or ',', and `delimiter` one character")
        self.synonyms = {role: {_key(name) for name in (role, *names)} for role, names in synonyms.items()}
        self.notes: list[str] = []
        self.roles: dict[str, str] = {}
        self.doubts: dict[str, str] = {}
        self.delimiter: str | None = None
        if isinstance(source, pd.DataFrame):
            rows: Iterable[Row] = grids.frame_rows(source)
        elif (raw := grids.load(Path(source))).startswith(b"PK\3\4"):
            rows = self._worksheet(raw, sheet)
        else:
            rows = self._text(raw, encoding, delimiter)
        self._take([row for row in rows if any(cell != "" for cell in row[1])])
        self.origin = Origin(self.file, self.rows, self.roles, self.notes, self.doubts)

    def _score(self, cells: list[Cell]) -> int:
        """How many roles this row would fill as a header."""
        keys = {_key(cell) for cell in cells}
        wanted = self.synonyms | {role: {_key(name)} for role, name in self.chosen.items() if name}
        return sum(bool(keys & names) for names in wanted.values())

    def _best_score(self, rows: Callable[[], Iterable[Row]]) -> int:
        best = 0
        try:
            for _, cells in islice(rows(), HEADER_WITHIN):
                best = max(best, self._score(cells))
        except DataError:
            pass  # raised again, if it matters, when the chosen reading is made in full
        return best

    def _text(self, raw: bytes, encoding: str | None, delimiter: str | None) -> Iterable[Row]:
        text, encoding = grids.decode(self.file, raw, encoding)
        head = text[:200_000]

        def merit(mark: str) -> tuple[int, bool]:
            score = self._best_score(partial(grids.text_rows, self.file, head, mark))
            # Spaces split a title into words that look like headers, so they are the last resort.
            return score * (
                mark != " " or not re.search(r"[;\t|]|,.*\n.*,", head)
            ), mark in head and mark != " "

        self.delimiter = delimiter or grids.declared_delimiter(text) or max(grids.DELIMITERS, key=merit)
        self.notes.append(
            f"{encoding} text, separated by {grids.DELIMITERS.get(self.delimiter, self.delimiter)}"
        )
        return grids.text_rows(self.file, text, self.delimiter)

    def _worksheet(self, raw: bytes, sheet: str | None) -> Iterable[Row]:
        sheets = grids.workbook_rows(self.file, raw)
        if sheet is None:
            scores = {name: self._best_score(rows.copy) for name, rows in sheets.items()}
            fitting = [name for name, score in scores.items() if score >= min(max(scores.values()), 2)]
            if len(fitting) > 1 and max(scores.values()) > 0:
                raise DataError(f"{self.file} has data on the sheets {fitting}; choose one with `sheet`")
            sheet = fitting[0] if fitting else ""
        if sheet not in sheets:
            raise DataError(f"{self.file} has no sheet {sheet!r}; it has {list(sheets)}")
        self.notes.append(f"workbook, sheet {sheet!r}")
        return sheets[sheet]

    def _take(self, rows: list[Row]) -> None:
        if not rows:
            raise DataError(f"{self.file} is empty")
        top = max(range(min(len(rows), HEADER_WITHIN)), key=lambda i: self._score(rows[i][1]))
        number, header = rows[top]
        if top:
            above = f"the header is row {number}; the {top} filled row(s) above it were taken as titles"
            numeric = any(isinstance(values.number(cells[0] or "x", "."), float) for _, cells in rows[:top])
            self.note(above, doubtful=numeric)
        body = []
        for row in rows[top + 1 :]:
            first, rest = values.as_text(row[1][0]), row[1][1:]
            if row[1] == header or (first.startswith("# ") and not any(rest)):
                self.note(
                    f"row {row[0]} is a comment or repeats the header, and was passed over", doubtful=True
                )
            elif row is rows[top + 1] and values.names_units(row[1]):
                self.note(f"row {row[0]} was taken as the columns' units", doubtful=True)
            elif self.delimiter and any(cell != "" for cell in row[1][len(header) :]):
                raise DataError(
                    f"{self.file}, row {row[0]}: more cells than the header in row {number} has names. "
                    "Put quotes round numbers that hold a comma, or set `delimiter`"
                )
            else:
                body.append(row)
        if not body:
            raise DataError(f"{self.file} has no rows of data below its header")
        self.rows = [number for number, _ in body]
        self.cells: dict[str, list[Cell]] = {}
        for index in range(max(len(header), *(len(cells) for _, cells in body))):
            column = [cells[index] if index < len(cells) else "" for _, cells in body]
            name = " ".join(values.as_text(header[index]).split()) if index < len(header) else ""
            if name in self.cells:
                raise DataError(f"{self.file}, row {number}: two columns are named {name!r}; rename one")
            if name or any(cell != "" for cell in column):
                self.cells[name or f"column {index + 1}"] = column

    def note(self, message: str, *, doubtful: bool = False) -> None:
        self.notes.append(message)
        if doubtful:
            warn(f"{self.file}: {message}")

    def _named(self, name: str) -> str:
        found = [name] if name in self.cells else [h for h in self.cells if _key(h) == _key(name)]
        if len(found) != 1:
            raise DataError(f"{self.file} has no one column {name!r}; its columns are {list(self.cells)}")
        return found[0]

    def candidates(self, role: str) -> list[str]:
        """The headers that may play this role. The role's own name beats its synonyms."""
        if role in self.chosen:
            name = self.chosen[role]
            return [] if name is None else [self._named(name)]
        taken = {self._named(name) for name in self.chosen.values() if name} | set(self.roles.values())
        free = [header for header in self.cells if header not in taken]
        return [h for h in free if _key(h) == role] or [h for h in free if _key(h) in self.synonyms[role]]

    def assign(self, role: str, *, required: bool = True) -> bool:
        found, option = self.candidates(role), f"`columns` (at the command line, --{role})"
        if len(found) > 1:
            raise DataError(f"{self.file}: the {role} column could be any of {found}; choose with {option}")
        if found and found[0] in self.roles.values():
            raise DataError(f"{self.file}: column {found[0]!r} cannot play two roles")
        if found:
            self.roles[role] = found[0]
            self.notes.append(f"{role}: column {found[0]!r}")
        elif required:
            raise DataError(
                f"{self.file} has no {role} column among {list(self.cells)}; name it with {option}"
            )
        return bool(found)

    def numbers(self, role: str) -> Array:
        """A role's column as floats, NaN where blank."""
        return self.numbers_in(self.roles[role])

    def numbers_in(self, header: str) -> Array:
        parsed = self._parse(header)
        bad = np.array([value is None for value in parsed])
        self.origin.refuse(bad, "this is not a number", {header: self.cells[header]})
        return np.array(parsed, dtype=float)

    def holds_numbers(self, header: str) -> bool:
        return None not in self._parse(header)

    def labels(self, header: str) -> Array:
        """A column as text, None where empty."""
        return np.array([values.as_text(cell) or None for cell in self.cells[header]], dtype=object)

    @property
    def headers(self) -> list[str]:
        return list(self.cells)

    def _parse(self, header: str) -> list[float | None]:
        column = self.cells[header]
        decimal = self.decimal or self._decimal_mark(header)
        if decimal == "," and "decimal commas" not in self.notes and any("," in str(c) for c in column):
            self.notes.append("decimal commas")
        known = {cell: values.number(cell, decimal) for cell in set(column)}
        return [known[cell] for cell in column]

    def _evidence(self, headers: Iterable[str]) -> tuple[set[str], list[str]]:
        """The decimal marks that some cell demands, and the cells that read differently under each."""
        marked = (c for h in headers for c in self.cells[h] if isinstance(c, str) and ("." in c or "," in c))
        demanded, two_faced = set(), []
        for cell in dict.fromkeys(marked):
            dot, comma = values.number(cell, "."), values.number(cell, ",")
            if (dot is None) != (comma is None):
                demanded.add("." if comma is None else ",")
            elif dot is not None and cell != ".":
                two_faced.append(cell)
        return demanded, two_faced

    def _decimal_mark(self, header: str) -> str:
        demanded, two_faced = self._evidence([header])
        if demanded or not two_faced:
            return "," if demanded == {","} else "."  # with both, the commas are then refused by row
        cell, column = two_faced[0], self.cells[header]
        mark = "." if "." in cell else ","
        if self.delimiter == "," and mark == ".":
            return "."
        if len(elsewhere := self._evidence(self.cells)[0]) == 1:
            return elsewhere.pop()
        # Thousands are grouped only from 1000 up, so a column of them also tends to have bare hundreds.
        hundreds = any(re.fullmatch(r"\d{3}", str(other)) for other in column)
        if self.delimiter == ",":
            self.note(
                f"the comma in {cell!r} was read as a thousands mark; if not, set `decimal`",
                doubtful=not hundreds,
            )
            return "."
        if not hundreds and mark == ("," if self.delimiter == ";" else "."):
            return mark
        raise DataError(
            f"{self.file}, row {self.rows[column.index(cell)]}, column {header!r}: {cell!r} is ambiguous, as "
            f"{mark!r} may mark decimals or thousands; set `decimal` to '.' or ',' (--decimal)"
        )

    def failures(self, role: str, failed: Any, yes_is_failure: bool, one_is_failure: bool | None) -> Array:
        """True where the role's column says that the unit failed."""
        header, column = self.roles[role], self.cells[self.roles[role]]
        lookup = {cell: values.token(cell) for cell in set(column)}
        tokens = np.array([lookup[cell] for cell in column], dtype=object)
        self.origin.refuse(tokens == "", "the outcome is missing", {role: column})
        present, option = set(tokens), "say which value means failure with `failed` (--failed)"
        if failed is not None:
            named = {values.token(str(v)) for v in (failed if isinstance(failed, list | tuple) else [failed])}
            if not named & present:
                raise DataError(
                    f"{self.file}: column {header!r} holds {sorted(present)[:9]}, never {failed!r}"
                )
            meaning = {name: name in named for name in present}
        elif one_is_failure and "2" in present and present <= {"1", "2"}:
            meaning = {"1": False, "2": True}
            self.note(f"column {header!r} was read in R's coding, 1 = censored and 2 = failed", doubtful=True)
        else:
            meaning = values.meanings(present, yes_is_failure, one_is_failure)
            problem = "this outcome is not understood"
            if present - set(meaning) <= {"0", "1", "f"}:
                problem = "this coding is ambiguous, as it is used both for failed and for censored units"
            self.origin.refuse(
                np.array([t not in meaning for t in tokens]), f"{problem}; {option}", {role: column}
            )
        failing, lasting = (sorted(t for t in present if meaning[t] == side) for side in (True, False))
        coding = f"failed: {', '.join(failing) or 'none'}; censored: {', '.join(lasting) or 'none'}"
        self.note(coding, doubtful=failed is not None and len(lasting) > 1)
        return np.array([meaning[token] for token in tokens])

    def covariates(self, categorical: Sequence[str]) -> dict[str, Any]:
        """Every column without a role. A fault in one is an error only if a model uses it."""
        factors = {
            self._named(name) for name in ([categorical] if isinstance(categorical, str) else categorical)
        }
        found: dict[str, Any] = {}
        for header in (h for h in self.cells if h not in self.roles.values()):
            text = [values.as_text(cell) or None for cell in self.cells[header]]
            if header in factors:
                found[header] = pd.Categorical(text)
                continue
            try:
                parsed = self._parse(header)
            except DataError as doubt:
                self.doubts[header], parsed = str(doubt), [None] * len(text)
            mixed = [word if value is None else value for word, value in zip(text, parsed)]
            found[header] = np.array(mixed, dtype=object if None in parsed else float)
        return found
