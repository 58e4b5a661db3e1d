"""From a file's bytes to rows of cells. Nothing here knows what the cells mean."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from .._core.errors import DataError, warn

SIZE_LIMIT = 100_000_000  # bytes; for a workbook, after unpacking
DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
_MARKS = [  # the UTF-32 mark begins with the UTF-16 one, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]

Cell = str | float
Row = tuple[int, list[Cell]]  # the file's own row number, and the cells


def load(path: Path) -> bytes:
    if path.is_dir():
        raise DataError(f"{path.name} is a folder, not a file")
    with path.open("rb") as file:
        raw = b"" if path.stat().st_size > SIZE_LIMIT else file.read(SIZE_LIMIT + 1)
    _check_size(path.name, max(len(raw), path.stat().st_size))
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataError(
            f"{path.name} is an old or password-protected workbook; save it as plain .xlsx or CSV"
        )
    return raw


def _check_size(name: str, size: int) -> None:
    if size > SIZE_LIMIT:
        raise DataError(
            f"{name} holds {size / 1e6:.0f} MB, over the size limit of {SIZE_LIMIT / 1e6:.0f} MB. "
            "Merge equal rows with a count column, or pass arrays to the library"
        )


def decode(name: str, raw: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and the encoding in which it was read."""
    given, head = encoding, raw[:4000]
    encoding = encoding or next((codec for mark, codec in _MARKS if raw.startswith(mark)), None)
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = raw.decode(encoding or "utf-8")
    except LookupError:
        raise DataError(f"there is no encoding called {given!r}") from None
    except UnicodeDecodeError as error:
        if encoding:
            raise DataError(f"{name} is not valid {encoding} at byte {error.start}; set `encoding`") from None
        # The five bytes that Windows-1252 leaves undefined stay distinct as Latin-1.
        table = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 160)}
        text, encoding = raw.decode("latin-1").translate(table), "Windows-1252"
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise DataError(f"{name} is not a CSV, TSV or xlsx file")
    if encoding == "Windows-1252" and not given:
        warn(f"{name} is not UTF-8 and was read as Windows-1252; if names look wrong, set `encoding`")
    return text, encoding or "UTF-8"


def declared_delimiter(text: str) -> str | None:
    """Excel's own first line, such as `sep=;`."""
    match = re.match(r'"?sep=(.)"?\s*[\r\n]', text, re.IGNORECASE)
    return match[1] if match else None


def text_rows(name: str, text: str, delimiter: str) -> Iterator[Row]:
    lines = io.StringIO(text, newline=None)
    source = (line.strip() + "\n" for line in lines) if delimiter == " " else lines
    reader, number = csv.reader(source, delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            # A stray quotation mark would swallow the rows after it into one cell.
            if reader.line_num > number and _swallows_rows(cells, delimiter):
                raise csv.Error("a quotation mark is not closed")
            yield number, [cell.strip() for cell in cells]
            number = reader.line_num + 1
    except csv.Error as error:
        raise DataError(f"{name}, row {number}: {error}") from None


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    lines = [line for cell in cells for line in cell.split("\n")[1:]]
    return any(line.count(delimiter) >= max(len(cells) - 1, 1) and re.search(r"\d", line) for line in lines)


def workbook_rows(name: str, raw: bytes) -> dict[str, list[Row]]:
    """Every worksheet's rows. A formula that was never calculated stays as its text."""
    import openpyxl  # slow to import

    try:
        _check_size(name, sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(raw)).infolist()))
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            books = [openpyxl.load_workbook(io.BytesIO(raw), True, data_only=only) for only in (True, False)]
            sheets = {}
            for values, formulas in zip(books[0].worksheets, books[1].worksheets):
                values.reset_dimensions()  # some programs write the wrong extent
                formulas.reset_dimensions()
                sheets[values.title] = [
                    (number, [_cell(value, formula) for value, formula in zip(*pair)])
                    for number, pair in enumerate(zip(values.iter_rows(), formulas.values), start=1)
                ]
            return sheets
    except DataError:
        raise
    except Exception as error:  # openpyxl raises many kinds for a damaged file
        raise DataError(f"{name} cannot be read as an xlsx workbook: {error}") from None


def _cell(cell: Any, formula: Any) -> Cell:
    value = formula if cell.value is None and cell.data_type == "n" else cell.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()


def frame_rows(frame: pd.DataFrame) -> Iterator[Row]:
    """The header, then the rows, numbered by position."""
    named = frame.reset_index([name for name in frame.index.names if name and name not in frame])
    yield -1, [str(name) for name in named.columns]
    for position, row in enumerate(named.astype(object).where(named.notna(), "").to_numpy()):
        yield position, [float(v) if type(v) in (int, float) else str(v).strip() for v in row]
