"""Small files that once took minutes or gigabytes. The work is counted here, and timed in the benchmarks."""

import tracemalloc

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.styles import PatternFill

import latentlife as ll
from latentlife._reading import decimals, fast


@pytest.mark.parametrize("options", [{}, {"sep": ";", "decimal": ","}, {"sep": "\t"}])
def test_a_wide_file_is_not_read_again_for_each_column(tmp_path, monkeypatch, options):
    numbers = np.random.default_rng(0).uniform(1, 9, (5, 300)).round(3)
    numbers[2] = np.nan
    pd.DataFrame(numbers).add_prefix("g").assign(time=7, event=1).to_csv(
        tmp_path / "wide.csv", index=False, **options
    )
    reads, looks, read, evidence = [], [], fast._read, decimals._evidence
    monkeypatch.setattr(fast, "_read", lambda *given, **more: reads.append(1) or read(*given, **more))
    monkeypatch.setattr(decimals, "_evidence", lambda columns: looks.extend(columns) or evidence(columns))
    data = ll.read_lifetimes(tmp_path / "wide.csv")
    assert data.covariates.to_numpy() == pytest.approx(numbers, nan_ok=True)
    assert 0 < len(reads) <= 11 and len(looks) <= 2 * 302


def far_cells(path, rows, value):
    book = openpyxl.Workbook()
    book.active.append(["time", "event"])
    for row in range(2, rows + 2):
        book.active.append([row, 1])
        book.active.cell(row, 16_384, value).fill = PatternFill("solid", fgColor="FFFF00")
    book.active.cell(1_048_576, 1).fill = PatternFill("solid", fgColor="FFFF00")
    book.save(path)
    return path


@pytest.fixture
def little_memory():
    tracemalloc.start()
    yield
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6


def test_formatted_empty_cells_cost_nothing(tmp_path, little_memory):
    data = ll.read_lifetimes(far_cells(tmp_path / "life.xlsx", 300, None))
    assert data.time.tolist() == list(range(2, 302)) and data.covariates.empty


def test_a_sheet_that_is_nearly_all_gaps_is_refused(tmp_path, little_memory):
    with pytest.raises(ll.DataError, match="delete the unused columns"):
        ll.read_lifetimes(far_cells(tmp_path / "life.xlsx", 1600, "x"))


def test_so_is_a_text_file(save, little_memory):
    header = ",".join(["time", "event", *(f"g{number}" for number in range(3000))])
    with pytest.raises(ll.DataError, match="delete the unused columns"):
        ll.read_lifetimes(save(header + "\n5,1" * 9000))


def test_a_count_too_large_to_hold_names_its_row(source):
    with pytest.raises(ll.DataError, match="row 3, column 'qty' = 1e.19"):
        ll.read_lifetimes(source("time,event,qty / 5,1,2 / 9,0,1e19"))
