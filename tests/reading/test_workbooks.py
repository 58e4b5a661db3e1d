import pytest

import latentlife as ll


def test_a_sheet_is_found_or_named(workbook):
    rows = [["Fans"], [], [None, "Time", "Failed"], [None, 1764.5, True], [None, "408", False]]
    data = ll.read_lifetimes(workbook(notes=[["read me"]], data=rows))
    assert data.time.tolist() == [1764.5, 408] and data.event.tolist() == [1, 0]
    path = workbook(first=rows, second=[*rows, [None, -1, True]])
    with pytest.raises(ll.DataError, match="`sheet`"):
        ll.read_lifetimes(path)
    with pytest.raises(ll.DataError, match="row 6, column 'Time'"):
        ll.read_lifetimes(path, sheet="second")


def test_an_uncalculated_formula_is_neither_empty_nor_zero(workbook, source):
    with pytest.raises(ll.DataError, match="row 2.*=A2.*never calculated"):
        ll.read_lifetimes(workbook(data=[["lower", "upper"], [3, "=A2+1"]]))
    with pytest.raises(ll.DataError, match="row 2, column 'entry'.*never calculated"):
        ll.read_lifetimes(source("uncalculated_formulas.xlsx"))
    data = ll.read_lifetimes(workbook(data=[["time", "event", "x"], [3, 1, "=A2"], [4, 1, "=A3"]]))
    with pytest.raises(ll.DataError, match="'x' is a formula"):
        ll.fit(data, "exponential", ["x"])


def test_an_error_is_not_an_open_end(workbook, source):
    with pytest.raises(ll.DataError, match="row 3, column 'upper' = '#N/A'"):
        ll.read_lifetimes(source("error_cells.xlsx"))
    data = ll.read_lifetimes(workbook(data=[["time", "event", "x"], [3, 1, "#DIV/0!"], [4, 1, 2]]))
    assert data.covariates["x"].isna().tolist() == [True, False]


def test_hidden_rows_are_read_with_a_warning(source):
    with pytest.warns(ll.LatentlifeWarning, match="3 hidden"):
        assert len(ll.read_lifetimes(source("hidden_rows.xlsx"))) == 8


def test_merged_cells(workbook):
    rows = [["Time"], ["lower", "upper", "lot"], [3, None, "A"], [4, 6]]
    data = ll.read_lifetimes(workbook(["A1:C1", "A3:B3", "C3:C4"], data=rows))
    assert data.upper.tolist() == [3, 6] and data.covariates["lot"].tolist() == ["A", "A"]
    rows = [["time", "event", "Stress"], [None, None, "volts", "heat"], [3, 1, 5, 20]]
    assert list(ll.read_lifetimes(workbook(["A1:A2", "B1:B2", "C1:D1"], data=rows)).covariates) == [
        "volts",
        "heat",
    ]
    with pytest.raises(ll.DataError, match="its own count"):
        ll.read_lifetimes(workbook(["C2:C3"], data=[["time", "event", "count"], [3, 1, 40], [4, 0]]))
