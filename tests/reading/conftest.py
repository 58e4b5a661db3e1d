import argparse
import ast
import re
import shlex
from pathlib import Path

import openpyxl
import pytest

import latentlife as ll
from latentlife.course._build import report_command


@pytest.fixture
def save(tmp_path):
    def save(content, name="life.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@pytest.fixture
def source(save):
    """A file of tests/reading/layouts by its name, or else a file with these lines, written `a,b / 1,2`."""
    layouts = Path(__file__).with_name("layouts")
    return lambda text: save(text.replace(" / ", "\n")) if " / " in text else layouts / text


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


@pytest.fixture
def with_flags():
    """Read a file as `latentlife report FILE FLAGS` does."""
    parser = argparse.ArgumentParser(allow_abbrev=False)
    report_command.add_arguments(parser)

    def with_flags(path, flags):
        options = parser.parse_args([str(path), *shlex.split(flags)])
        return ll.read_lifetimes(path, **report_command.read_options(options))

    return with_flags


@pytest.fixture
def follow(with_flags):
    """See a file refused with advice that includes these flags. Follow it by flag, and in Python."""

    def follow(path, flags, earlier=""):
        with pytest.raises(ll.DataError) as refusal:
            with_flags(path, earlier)
        message = str(refusal.value)
        assert all(flag in message for flag in re.findall(r"--[\w-]+", flags)), message
        results = [with_flags(path, f"{earlier} {flags}")]
        spelt_out = re.search(rf"`columns` to (\{{[^}}]*\}}) \({re.escape(flags)}\)", message)
        if spelt_out and not earlier:
            results.append(ll.read_lifetimes(path, columns=ast.literal_eval(spelt_out[1])))
        return results

    return follow
