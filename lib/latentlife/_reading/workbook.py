"""From an xlsx workbook to a grid for each sheet."""

import io
import re
import unicodedata
import warnings
import zipfile
from datetime import timedelta
from typing import Any

from .._core.errors import DataError
from .cells import Cell, Grid, Row, check_cells, check_size

UNCALCULATED = "is a formula that was never calculated; open the workbook in a spreadsheet and save it"


def is_formula(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(re.match(r'=[^"=]', cell))


def workbook_grids(name: str, raw: bytes) -> dict[str, Grid]:
    """Dates and durations become text, and a formula that was never calculated stays as its text."""
    import openpyxl  # slow to import

    try:
        archive = zipfile.ZipFile(io.BytesIO(raw))
        check_size(name, sum(part.file_size for part in archive.infolist()))
        parts = {part: _without_empty_cells(part, archive.read(part)) for part in archive.namelist()}
        settings = b"".join(xml for part, xml in parts.items() if part.endswith("workbook.xml"))
        trimmed = io.BytesIO()
        with zipfile.ZipFile(trimmed, "w") as archive:
            for part, content in parts.items():
                archive.writestr(part, content)
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            books = [openpyxl.load_workbook(trimmed, True, data_only=only) for only in (True, False)]
            # In its quick, read-only mode openpyxl keeps merged and hidden cells to itself.
            return {
                values.title: _grid(name, values, formulas, parts[values._worksheet_path], settings)
                for values, formulas in zip(books[0].worksheets, books[1].worksheets)
            }
    except DataError:
        raise
    except Exception as error:  # openpyxl raises many kinds for a damaged file
        raise DataError(f"{name} cannot be read as an xlsx workbook: {error}") from None


def _without_empty_cells(part: str, xml: bytes) -> bytes:
    """openpyxl pads a row up to its last cell, though that be in column XFD and hold only a colour."""
    for tag in (b"c", b"row") if "sheet" in part else ():
        xml = re.sub(rb'<((?:\w+:)?%s) (?=[^>]*\br=")[^>]*?(?:/>|>\s*</\1>)' % tag, b"", xml)
    return xml


def _grid(name: str, values: Any, formulas: Any, xml: bytes, settings: bytes) -> Grid:
    from openpyxl.utils import column_index_from_string

    values.reset_dimensions()  # some programs write the wrong extent
    formulas.reset_dimensions()
    last_columns = {row: letters for letters, row in re.findall(rb'\br="([A-Z]{2,3})(\d+)"', xml)}
    span = sum(column_index_from_string(letters.decode()) for letters in last_columns.values())
    check_cells(f"{name}, sheet {values.title!r},", span)
    rows: list[Row] = [(number, [_cell(v) for v in row]) for number, row in enumerate(values.values, start=1)]
    grid = Grid(rows.__iter__)
    if re.search(rb"<(\w+:)?f[ >/]", xml):
        grid.doubts = _restore_formulas(rows, values, formulas, settings)
    hidden = re.findall(rb'<(?:\w+:)?row\b(?=[^>]*\bhidden="(?:1|true)")[^>]*\br="(\d+)"', xml)
    grid.hidden_rows = {int(number) for number in hidden}
    width = max((len(cells) for _, cells in rows), default=0)
    for block in re.findall(rb'<(?:\w+:)?mergeCell\b[^>]*\bref="([A-Z]+\d+:[A-Z]+\d+)"', xml):
        grid.merged += _fill(rows, block.decode(), width)
    return grid


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        sign = "-" if value.days < 0 else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return "" if value is None else unicodedata.normalize("NFC", str(value).strip())


def _restore_formulas(rows: list[Row], values: Any, formulas: Any, settings: bytes) -> list[str]:
    """Put back the text of each formula that has no result. Returns any doubt about the others."""
    found = [
        (cells, index, result, source.value if isinstance(source.value, str) else "=formula")
        for (_, cells), results, sources in zip(rows, values.iter_rows(), formulas.iter_rows())
        for index, (result, source) in enumerate(zip(results, sources))
        if source.data_type == "f"
    ]
    # Programs that write formulas without calculating store 0, and ask for a calculation on opening.
    pending = re.search(rb'fullCalcOnLoad="(1|true)"', settings)
    calculated = {index for _, index, result, _ in found if result.value}
    for cells, index, result, text in found:
        if (result.value is None and result.data_type == "n") or (pending and index not in calculated):
            cells[index] = text
    if b'calcMode="manual"' in settings:
        return ["its formulas are calculated only on request, so their results may be out of date"]
    if len(found) > 1 and not pending and all(repr(result.value) == "0" for _, _, result, _ in found):
        return ["every formula gives 0; if they were never calculated, recalculate the workbook and save it"]
    return []


def _fill(rows: list[Row], block: str, width: int) -> list[tuple[int, int]]:
    """A merged cell holds for all its rows, and a merged number for all its columns too."""
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = range_boundaries(block)
    if top > len(rows) or left > len(rows[top - 1][1]):
        return []
    value = rows[top - 1][1][left - 1]
    right = left if isinstance(value, str) else min(right, width)
    filled = [(n, cells) for n, cells in rows[top - 1 : bottom] if any(cell != "" for cell in cells)]
    for _, cells in filled:
        cells += [""] * (right - len(cells))
        cells[left - 1 : right] = [value] * (right - left + 1)
    return [(number, left - 1) for number, _ in filled[1:]]
