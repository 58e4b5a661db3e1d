"""From the bytes of a CSV or TSV file to a grid."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator
from functools import partial

from .._core.errors import DataError, warn
from .cells import Grid, Row
from .fast import clean_columns

DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
_MARKS = [  # the UTF-32 mark begins with the UTF-16 one, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def text_grid(
    name: str, text: str, delimiter: str | None, decimal: str | None, score: Callable[[Grid], int]
) -> Grid:
    """Without a delimiter, take the one under which `score` finds the most column names."""
    data = text.encode()
    head = text[:200_000]

    def merit(mark: str) -> tuple[int, bool, bool]:
        found = score(Grid(partial(_rows, name, data, mark)))
        if mark == " ":  # spaces split a title into words that look like headers, so they come last
            return 0 if re.search(r"[;\t|]|,.*\n.*,", head) else found, False, False
        return found, mark in head.partition("\n")[0], mark in head

    declared = re.match(r'"?sep=(.)"?\s*[\r\n]', head, re.IGNORECASE)  # Excel's own first line
    mark = delimiter or (declared[1] if declared else max(DELIMITERS, key=merit))
    return Grid(partial(_rows, name, data, mark), partial(clean_columns, data, mark, decimal), mark)


def decode(name: str, raw: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and the encoding in which it was read."""
    given = encoding
    head = raw[:4000]
    advice = "set `encoding` (--encoding)"
    encoding = encoding or next((codec for mark, codec in _MARKS if raw.startswith(mark)), None)
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = raw.decode(encoding or "utf-8")
    except LookupError:
        raise DataError(f"there is no encoding called {given!r}") from None
    except UnicodeDecodeError as error:
        if encoding:
            raise DataError(f"{name} is not valid {encoding} at byte {error.start}; {advice}") from None
        # The five bytes that Windows-1252 leaves undefined stay distinct as Latin-1.
        table = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 160)}
        text, encoding = raw.decode("latin-1").translate(table), "Windows-1252"
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise DataError(f"{name} is not a CSV, TSV or xlsx file")
    if encoding == "Windows-1252" and not given:
        warn(f"{name} is not UTF-8 and was read as Windows-1252; if names look wrong, {advice}")
    return text, encoding or "UTF-8"


def _rows(name: str, data: bytes, delimiter: str) -> Iterator[Row]:
    lines = io.TextIOWrapper(io.BytesIO(data), "utf-8")
    source = (line.strip() + "\n" for line in lines) if delimiter == " " else lines
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
    number = 1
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
