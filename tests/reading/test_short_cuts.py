"""Clean files and DataFrames are read a column at a time. That must never change a result or an error."""

import warnings
from datetime import date
from unittest import mock

import numpy as np
import pandas as pd
import pytest

import latentlife as ll
from latentlife._reading import layout

ODDITIES = [
    *("", " ", "NA", "na", "nan", "None", "-", "*", "?", "#N/A", "inf", "-Infinity", "+inf", "TRUE", "false"),
    *(
        " 7 ",
        "007",
        "+7",
        "7.",
        ".5",
        "1e3",
        "1E+400",
        "1e",
        "1d3",
        "0x1F",
        "1_000",
        "1.764",
        "1,764",
        "1,5",
        "-0",
    ),
    *('"7"', '"1,764"', '"a', 'a"b', '"a\nb"', "7 h", "١٢", "1 234", "# note", "9007199254740993", "1" * 25),
]


def outcome(source, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warnings.simplefilter("ignore", ResourceWarning)  # left over from other tests
        try:
            data = ll.read_lifetimes(source, **options)
        except ll.DataError as error:
            return str(error)
    numbers = [column.tolist() for column in (data.lower, data.upper, data.entry, data.count)]
    covariates = data.covariates.map(lambda value: repr(value + 0 if isinstance(value, float) else value))
    return numbers, covariates.to_csv(), data.notes, [str(warning.message) for warning in caught]


def random_file(rng):
    delimiter, mark = [",.", ";,", ";.", "\t.", "\t,", "|."][rng.integers(6)]
    size, digits = 12, rng.choice([0, 1, 3, 11, 17])
    columns = {
        "time": [f"{value:.{digits}f}".replace(".", mark) for value in 2 + rng.exponential(300, size)],
        "event": rng.choice([["0", "1"], ["F", "S"], ["TRUE", "FALSE"]][rng.integers(3)], size),
        "x": [f"{value:.{rng.integers(4)}f}".replace(".", mark) for value in rng.normal(size=size)],
        "lot": rng.choice([["A", "B"], ["01", "02"]][rng.integers(2)], size),
    }
    names = list(rng.permutation(list(columns)))
    rows = [names, *([str(columns[name][row]) for name in names] for row in range(size))]
    for _ in range(rng.integers(3)):
        rows[rng.integers(1, size + 1)][rng.integers(4)] = str(rng.choice(ODDITIES))
    if rng.random() < 0.3:
        rows.insert(
            rng.integers(size + 2), [[], [""] * 4, names, ["# note"], ["5"], ["5"] * 5][rng.integers(6)]
        )
    return str(rng.choice(["\n", "\r\n"])).join(delimiter.join(row) for row in rows) + "\n" * rng.integers(3)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_the_fast_path_changes_nothing(save, monkeypatch, seed):
    monkeypatch.setattr(layout, "HEADER_WITHIN", 2)  # so that most rows lie beyond those looked at first
    rng, at_once, taken = np.random.default_rng(seed), layout.Layout._at_once, []

    def spy(self, rows):
        taken.append(at_once(self, rows))
        return taken[-1]

    for _ in range(40):
        path = save(random_file(rng))
        options = [{}, {}, {"categorical": ["lot"]}, {"decimal": ","}, {"decimal": "."}][rng.integers(5)]
        monkeypatch.setattr(layout.Layout, "_at_once", spy)
        fast = outcome(path, **options)
        monkeypatch.setattr(layout.Layout, "_at_once", lambda self, rows: None)
        assert fast == outcome(path, **options), path.read_text(encoding="utf-8")
    assert sum(result is not None for result in taken) > 15


FRAME = pd.DataFrame(
    {
        "Hours": [5.25, 9.0, 7.0],
        "failed": [True, False, True],
        "qty": pd.array([1, 40, 2], dtype="Int64"),
        "load": pd.array([1.5, None, 2], dtype="Float64"),
        "site": ["a", None, " b"],
        "mixed": [1, True, "x"],
    }
)


def test_a_frame_is_read_as_its_file_is(tmp_path, monkeypatch):
    FRAME.to_csv(tmp_path / "life.csv", index=False)
    expected = outcome(tmp_path / "life.csv")[:2]
    titled = pd.DataFrame([FRAME.columns, *FRAME.to_numpy()]).rename(columns="Unnamed: {}".format)
    for frame in FRAME, FRAME.set_index("Hours"), FRAME.set_axis([7, 7, 3]), titled:
        assert outcome(frame)[:2] == expected
    monkeypatch.setattr(layout.Layout, "_at_once", lambda self, rows: None)
    assert outcome(FRAME)[:2] == expected


def test_a_frame_keeps_its_labels_its_levels_and_its_values():
    with pytest.raises(ll.DataError, match="the DataFrame, row b, column 'Hours'"):
        ll.read_lifetimes(FRAME.assign(Hours=[5, -1, 7]).set_axis(list("abc")))
    frame = FRAME.assign(site=pd.Categorical(["low", "high", "low"], ["low", "high"]))
    before, data = frame.copy(), ll.read_lifetimes(frame)
    assert list(data.covariates["site"].cat.categories) == ["low", "high"] and frame.equals(before)
    assert ll.read_lifetimes(
        pd.DataFrame([[5, 1], [9, 0]]), columns={"time": 0, "event": 1}, failed=1
    ).time.tolist() == [5, 9]


def test_tables_of_polars_and_arrow_are_read_as_pandas_is(monkeypatch):
    polars, arrow = pytest.importorskip("polars"), pytest.importorskip("pyarrow")
    columns = {
        "installed": [date(2020, 1, 1)] * 3,
        "failed on": [date(2020, 1, 6), None, date(2020, 1, 8)],
        "qty": [1, 40, 2],
        "load": [1.5, None, 2.0],
        "site": ["a", None, "b"],
    }
    expected = outcome(pd.DataFrame(columns), as_of="2020-01-10")
    assert expected[0][:2] == [[5, 9, 7], [5, np.inf, 7]]
    for table in polars.DataFrame(columns), arrow.table(columns):
        assert outcome(table, as_of="2020-01-10") == expected
    monkeypatch.setattr(polars.DataFrame, "to_pandas", mock.Mock(side_effect=ModuleNotFoundError("pyarrow")))
    assert outcome(polars.DataFrame(columns), as_of="2020-01-10") == expected
    for other in polars.Series([1, 2]), polars.LazyFrame(columns):
        with pytest.raises(TypeError, match="path or a DataFrame"):
            ll.read_lifetimes(other)


def test_long_numbers_are_read_exactly(save):
    rng = np.random.default_rng(0)
    ages = rng.uniform(1, 2, 400) * 10.0 ** rng.integers(-30, 30, 400)
    data = ll.read_lifetimes(save("time,event\n" + "".join(f"{age!r},1\n" for age in ages.tolist())))
    assert data.time.tolist() == ages.tolist()
