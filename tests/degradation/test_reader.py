"""Long and wide layouts. A refusal's advice gives the right reading."""

import re
from io import StringIO

import numpy as np
import pandas as pd
import pytest
from support import DATA, ROOT

import latentlife as ll
from latentlife import degradation


@pytest.fixture(params=["file", "frame"])
def read(request, tmp_path):
    def read(text, **options):
        (file := tmp_path / "paths.csv").write_text(text)
        return degradation.read_paths(
            file if request.param == "file" else pd.read_csv(StringIO(text)), **options
        )

    return read


def rows_of(paths):
    return paths.measurements[["unit", "time", "measurement"]].to_numpy().tolist()


@pytest.mark.parametrize(
    "header, units",
    [
        ("A,B,C", ["A", "B", "C"]),
        ("101,102,103", [101, 102, 103]),
        ("Unit 1,Unit 2,Unit 10", ["Unit 1", "Unit 2", "Unit 10"]),
        ("laser_a,laser_b,laser_c", ["laser_a", "laser_b", "laser_c"]),
        ("KX41,PQ17,R22D", ["KX41", "PQ17", "R22D"]),
    ],
)
def test_one_column_a_unit(read, header, units):
    paths, (a, b, c) = read(f"hours,{header}\n100,1.1,0.7,1.6\n200,2.0,,3.3\n"), units
    assert rows_of(paths) == [[a, 100, 1.1], [a, 200, 2], [b, 100, 0.7], [c, 100, 1.6], [c, 200, 3.3]]
    assert paths.time_unit == "hours" and "working" not in paths.units


@pytest.mark.parametrize("layout", [None, "wide"])
def test_row_numbers_are_no_unit(read, layout):
    assert len(read('"",hours,A,B\n1,100,1.1,0.7\n2,200,2.0,1.5\n', layout=layout)) == 2


@pytest.mark.parametrize(
    "text, advice, units",
    [
        ("hours,north,south\n1,0.1,0.2\n2,0.3,0.5\n", {"layout": "wide"}, 2),
        ("hours,V,I\n1,0.1,0.2\n2,0.3,0.5\n", {"layout": "wide"}, 2),
        ("hours,CO2,NO2,O3\n1,0.1,0.2,0.1\n2,0.3,0.5,0.4\n", {"layout": "wide"}, 3),
        ("hours,X,Y,Z\n1,0.1,0.2,0.1\n2,0.3,0.5,0.4\n", {"layout": "wide"}, 3),
        ("hours,laser,rise\n1,7,0.2\n2,7,0.5\n3,8,0.1\n4,8,0.2\n", {"columns": {"unit": "laser"}}, 2),
        ("unit,hours,wear,celsius\n1,1,0.2,20\n1,2,0.5,21\n", {"columns": {"measurement": "wear"}}, 1),
        ("unit,when,y\n1,1,0.2\n1,2,0.5\n", {"columns": {"time": "when"}}, 1),
        ("unit,t,y,status\n1,1,0.2,ok\n1,2,0.5,failed\n", {"columns": {"working": None}}, 1),
        ("unit,t,y,censored\n1,1,0.2,1\n2,2,0.5,0\n", {"failed": 0}, 2),
    ],
)
def test_a_table_without_a_reading_is_refused_and_the_advice_works(read, text, advice, units):
    flag = next(iter(advice.get("columns", advice)))
    with pytest.raises(ll.DataError, match=f"--{flag}"):
        read(text)
    assert len(read(text, **advice)) == units


def test_the_only_column_that_changes_is_the_measurement(read):
    paths = read("inches,specimen,megacycles,load\n0.9,1,0,5\n0.95,1,0.01,5\n0.9,2,0,7\n1,2,0.01,7\n")
    assert rows_of(paths) == [[1, 0, 0.9], [1, 0.01, 0.95], [2, 0, 0.9], [2, 0.01, 1]]
    assert paths.units["load"].tolist() == [5, 7] and "only column 'inches'" in " ".join(paths.notes)
    assert "every reading at time 0 is 0.9" in paths.notes[-1]


@pytest.mark.parametrize(
    "header, lasted, failed",
    [
        ("working", 1, 0),
        ("z", 1, 0),
        ("failed", 0, 1),
        ("running", "yes", "no"),
        ("runout", 1, 0),
        ("status", "ok", "failed"),
    ],
)
def test_outcomes_are_read_the_right_way_up(read, header, lasted, failed):
    assert read(f"unit,t,y,{header}\n1,1,0.2,{lasted}\n2,1,0.9,{failed}\n").units["working"].tolist() == [
        1,
        0,
    ]


def test_doubtful_readings_warn(read):
    with pytest.warns(ll.LatentlifeWarning, match="some times repeat.*--unit"):
        read("hours,v1,v2\n1,7,0.2\n2,7,0.5\n1,8,0.1\n2,8,0.2\n")
    with pytest.warns(ll.LatentlifeWarning, match="several rows at one time.*'batch'"):
        read("unit,t,y,batch\n1,1,0.2,old\n1,2,0.4,old\n1,1,0.3,new\n1,2,0.5,new\n")
    with pytest.warns(ll.LatentlifeWarning, match="failed: no; censored: yes"):
        read("unit,t,y,status\n1,1,0.2,yes\n2,1,0.9,no\n")
    with pytest.warns(ll.LatentlifeWarning, match="'C'.*no measurements"):
        assert len(read("t,A,B,C\n1,0.1,0.2,\n2,0.3,0.5,\n")) == 2


def test_a_bad_cell_of_a_wide_file_is_located(tmp_path):
    (file := tmp_path / "wide.csv").write_text("hours,A,B\n100,1.1,0.7\n200,2.0,broken\n")
    with pytest.raises(ll.DataError, match="row 3, column 'B' = 'broken'"):
        degradation.read_paths(file)
    file.write_text("hours,A,B\n100,,0.7\n-200,2.0,1.5\n")
    with pytest.raises(ll.DataError, match="row 3, column 'hours' = -200"):
        degradation.read_paths(file)


def test_times_keep_their_unit():
    rows = pd.read_csv(DATA / "lasers_simulated.csv")
    fit = degradation.fit(degradation.read_paths(rows), family="lognormal", threshold=10)
    assert fit.survival(pd.Timedelta(days=200), method=None).equals(fit.survival(4800, method=None))
    with pytest.raises(ll.DataError, match="timed in days, the fit in hours"):
        fit.lifetimes(paths=degradation.read_paths(rows.rename(columns={"hours": "days"})))


def test_the_recipe_gives_the_simulated_lasers():
    truth = {"alpha0": 1 / 5000, "beta0": 0, "beta1": 10, "sigma": 0.2, "life_sigma": 0.2}
    made = degradation.simulate(truth, np.arange(250, 4001, 250), 15, family="lognormal", seed=1)
    stored = degradation.read_paths(DATA / "lasers_simulated.csv")
    assert np.array(rows_of(stored)) == pytest.approx(np.array(rows_of(made)), abs=0.00051)


def test_the_manuals_example_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(
        re.search(
            r"```python\n(.*?)```", (ROOT / "docs/your-paths.md").read_text(encoding="utf-8"), re.DOTALL
        )[1],
        {},
    )
    assert "estimate" in capsys.readouterr().out


@pytest.mark.parametrize(
    "row, role",
    [
        ("1,3,,1", "measurement"),
        ("1,3,NA,1", "measurement"),
        ("1,3,,", "measurement"),
        ("1,,0.7,1", "time"),
        (",3,0.7,1", "unit"),
    ],
)
def test_a_row_with_a_gap_is_refused_or_dropped(read, row, role):
    text = f"unit,time,measurement,working\n1,1,0.2,1\n{row}\n1,2,0.5,1\n2,1,0.9,0\n"
    with pytest.raises(ll.DataError, match=f"the {role} is missing.*--missing drop"):
        read(text)
    with pytest.warns(ll.LatentlifeWarning, match=f"dropped 1 of 4 rows for a missing {role}"):
        paths = read(text, missing="drop")
    assert rows_of(paths) == [[1, 1, 0.2], [1, 2, 0.5], [2, 1, 0.9]]
    assert paths.units["working"].tolist() == [1, 0]


@pytest.mark.filterwarnings("ignore:.*dropped 1 of")
def test_a_spreadsheets_error_is_dropped_and_later_rows_keep_their_numbers(tmp_path):
    (file := tmp_path / "paths.csv").write_text("unit,time,measurement\n1,1,#N/A\n1,2,0.5\n1,-3,0.9\n")
    with pytest.raises(ll.DataError, match="row 4.*negative"):
        degradation.read_paths(file, missing="drop")


def test_a_blank_covariate_is_missing_and_no_change(read):
    paths = read("unit,time,wear,load\n1,1,0.2,5\n1,2,0.5,\n2,1,0.4,7\n2,2,0.9,7\n")
    assert paths.measurements["measurement"].tolist() == [0.2, 0.5, 0.4, 0.9]
    with pytest.raises(ll.DataError, match="'load' = nan: the value is missing"):
        degradation.fit(paths, "load", threshold=1)
