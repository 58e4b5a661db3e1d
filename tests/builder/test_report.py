import pandas as pd
import pytest
from pytest import approx
from support import DATA, HARD, command

import latentlife as ll


@pytest.mark.parametrize(
    "arguments, words",
    [
        (["all_censored.csv"], "no failures"),
        (["only_failure_is_last.csv", "--family", "weibull"], "sigma runs to 0"),
        (["group_without_failures.csv", "--covariates", "batch"], "level 'B'"),
        (["collinear.csv", "--covariates", "celsius", "fahrenheit"], "collinear"),
        (["zero_time_failure.csv"], "row 3"),
        (["entry_after_exit.csv"], "row 4"),
        (["absent.csv"], "No such file"),
        (["collinear.csv", "--covariates", "kelvin"], "no covariate 'kelvin'"),
        (["collinear.csv", "--covariates", "celsius", "--at", "celsius=hot"], "finite number"),
    ],
)
def test_bad_input_gives_a_short_message_and_no_report(tmp_path, arguments, words):
    done = command("report", HARD / arguments[0], *arguments[1:], cwd=tmp_path)
    assert done.returncode == 1 and words in done.stderr and len(done.stderr.splitlines()) == 1
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "file, words",
    [
        ("only_failure_is_last", "no weibull fit"),
        ("status_one_two", "coding, 1 = censored"),
        ("few_failures", "beyond the oldest age"),
        ("wide_intervals", "B10 life"),
        ("left_censored_with_entry", "B10 life"),
        ("tiny_times", "e-10"),
    ],
)
def test_hard_files_that_have_an_answer(tmp_path, file, words):
    done = command("report", HARD / f"{file}.csv", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    page = (tmp_path / "build" / "reports" / f"{file}.html").read_text()
    assert words in page and "Exercise" not in page and str(tmp_path) not in page


def test_options_reach_the_analysis(tmp_path, motorettes):
    rows = pd.read_csv(DATA / "motorettes.csv")
    german = pd.DataFrame({"Stunden": rows["time"], "cens": 1 - rows["event"], "x": rows["x"]})
    german.to_csv(tmp_path / "m.csv", sep=";", decimal=",", index=False)
    options = (
        "--time Stunden --failed 0 --covariates x --at x=2.48 --family lognormal --level 0.9 --ages 20000"
    )
    done = command("report", "m.csv", *options.split(), "-o", "m.html", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    expected = ll.fit(motorettes, "lognormal", ["x"]).remaining_life(
        20000, at={"x": 2.48}, level=0.9, method="profile"
    )
    found = pd.read_csv(tmp_path / "m_files" / "tables" / "08_remaining_life.csv", index_col="age")
    assert found.to_numpy() == approx(expected.to_numpy())


def test_a_file_that_is_not_a_report_is_not_overwritten(tmp_path):
    (tmp_path / "mine.html").write_text("mine")
    done = command("report", DATA / "motorettes.csv", "-o", tmp_path / "mine.html")
    assert done.returncode == 1 and (tmp_path / "mine.html").read_text() == "mine"
