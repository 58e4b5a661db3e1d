from pathlib import Path

import openpyxl
import pytest


@pytest.fixture
def save(tmp_path):
    def save(content, name="life.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@pytest.fixture
def source(save):
    """A file of layouts/ or meanings/ by its name, or else a file with these lines, written `a,b / 1,2`."""
    stored = {path.name: path for path in Path(__file__).parent.glob("*/*.*")}
    return lambda text: save(text.replace(" / ", "\n")) if " / " in text else stored[text]


@pytest.fixture
def workbook(tmp_path):
    def workbook(merge=(), **sheets):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
            for block in merge:
                sheet.merge_cells(block)
        book.save(tmp_path / "life.xlsx")
        return tmp_path / "life.xlsx"

    return workbook
