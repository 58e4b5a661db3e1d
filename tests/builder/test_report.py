import os
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import DATA, HARD, REPORTED, ROOT, command

import latentlife as ll
from latentlife import degradation
from latentlife_builder import cli
from latentlife_builder.cli import commands
from latentlife_builder.pages import report

LAYOUTS = ROOT / "tests" / "reading" / "layouts"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """The command, in an empty folder and without the wait for a new interpreter."""
    monkeypatch.chdir(tmp_path)
    return lambda *words: (cli.main(["report", *map(str, words)]), capsys.readouterr().err)


def table(name):
    return pd.read_csv(f"r_files/tables/{name}.csv", index_col=0)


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
        pytest.param(
            ["collinear.csv", "--covariates", "celsius", "--at", "celsius=hot"],
            "finite number",
            marks=pytest.mark.slow,
        ),
        (["collinear.csv", "--covariates", "celsius", "--formula", "celsius"], "not both"),
        (["collinear.csv", "--in-service", "0"], "--in-service needs --forecast"),
        (["collinear.csv", "--threshold", "0"], "--threshold needs --degradation"),
        (["collinear.csv", "--time-power", "fit"], "--time-power needs --degradation"),
        (["collinear.csv", "--degradation", "--forecast", "5"], "--forecast does not apply"),
        (["collinear.csv", "--degradation", "--as-of", "2020"], "--as-of does not apply"),
        (["collinear.csv", "--degradation", "--event", "none"], "--event does not apply"),
        (["collinear.csv", "--degradation", "--family", "loglogistic"], "loglogistic does not apply"),
        (["collinear.csv", "--degradation", "--covariates", "a", "b"], "one covariate"),
        (["collinear.csv", "--degradation"], "no unit column"),
    ],
)
def test_bad_input_gives_a_short_message_and_no_report(run, tmp_path, arguments, words):
    status, message = run(HARD / arguments[0], *arguments[1:])
    assert status == 1 and words in message and len(message.splitlines()) == 1
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "file, words",
    [
        ("only_failure_is_last", "no weibull fit"),
        ("status_one_two", "coding (failed: 2; censored: 1)"),
        ("few_failures", "beyond the oldest age"),
        ("wide_intervals", "B10 life"),
        ("left_censored_with_entry", "B10 life"),
        ("tiny_times", "× 10⁻¹⁰"),
    ],
)
@pytest.mark.slow
def test_hard_files_that_have_an_answer(run, tmp_path, file, words):
    status, message = run(HARD / f"{file}.csv")
    assert status == 0, message
    page = (tmp_path / "build" / "reports" / f"{file}.html").read_text(encoding="utf-8")
    assert words in page and "Exercise" not in page and str(tmp_path) not in page


@pytest.mark.slow
def test_options_reach_the_analysis(run, tmp_path, motorettes):
    rows = pd.read_csv(DATA / "motorettes.csv")
    german = pd.DataFrame({"Stunden": rows["time"], "cens": 1 - rows["event"], "x": rows["x"]})
    german.to_csv(tmp_path / "m.csv", sep=";", decimal=",", index=False)
    options = (
        "--time Stunden --failed 0 --covariates x --at x=2.48 --family lognormal --level 0.9 --ages 20000"
    )
    status, message = run("m.csv", *options.split(), "-o", "m.html")
    assert status == 0, message
    expected = ll.fit(motorettes, "lognormal", ["x"]).remaining_life(
        20000, at={"x": 2.48}, level=0.9, method="profile"
    )
    found = pd.read_csv(tmp_path / "m_files" / "tables" / "08_remaining_life.csv", index_col="age")
    assert found.to_numpy() == approx(expected.to_numpy())


def test_a_file_that_is_not_a_report_is_not_overwritten(run, tmp_path):
    (tmp_path / "mine.html").write_text("mine")
    assert run(DATA / "motorettes.csv", "-o", "mine.html")[0] == 1
    assert (tmp_path / "mine.html").read_text(encoding="utf-8") == "mine"


@pytest.mark.slow
def test_a_rerun_removes_its_own_stale_files_and_nobody_elses(run):
    def files():
        return {path.relative_to("r_files").as_posix() for path in Path("r_files").rglob("0*.*")}

    quickly = [DATA / "motorettes.csv", "--family", "weibull", "--interval", "wald", "-o", "r.html"]
    assert run(*quickly, "--covariates", "x")[0] == 0
    first = files()
    mine = {"tables/08_mine.csv": "added", "tables/08_covariate_tests.tex": "edited"}
    for name, text in mine.items():
        Path("r_files", name).write_text(text)
    assert run(*quickly)[0] == 0
    assert first - files() == {
        *(
            f"tables/{folder}08_{name}.csv"
            for folder in ("", "excel/")
            for name in ("covariate_tests", "acceleration")
        ),
        *("tables/08_acceleration.tex", "figures/08_life_stress.pdf", "figures/08_life_stress.png"),
    }
    assert {name: Path("r_files", name).read_text(encoding="utf-8") for name in mine} == mine
    assert "x" not in table("08_estimates").index


def test_the_file_may_follow_a_flag_with_many_values(run):
    assert "no covariate 'kelvin'" in run("--covariates", "celsius", "kelvin", HARD / "collinear.csv")[1]


@pytest.mark.parametrize("spelling", [["--event", "none"], ["--event", ""], ["--event="], ["--event", "''"]])
def test_every_shell_can_say_that_there_is_no_such_column(run, monkeypatch, spelling):
    given = {}
    monkeypatch.setattr(
        commands, "build_report", lambda _, __, parameters, **___: given.update(parameters) or []
    )
    assert run(DATA / "bulbs.csv", *spelling)[0] == 0
    assert given["read_options"] == {"columns": {"event": None}}


@pytest.mark.slow
def test_a_formula_with_a_missing_value(run, motorettes):
    rows = pd.read_csv(DATA / "motorettes.csv")
    pd.concat([rows.head(1).assign(celsius=None), rows]).to_csv("m.csv", index=False)
    flags = (
        "--formula arrhenius(celsius) --missing drop --at celsius=130 --family loglogistic --interval wald"
    )
    status, message = run("m.csv", *flags.split(), "-o", "r.html")
    assert (
        status == 0
        and message.count("dropped") == 1
        and Path("r.html").read_text(encoding="utf-8").count("dropped") == 1
    )
    fit = ll.fit(motorettes, "loglogistic", formula="arrhenius(celsius)")
    gain = fit.loglik - ll.fit(motorettes, "loglogistic").loglik
    assert table("08_covariate_tests").loc["all covariates", "statistic"] == approx(2 * gain)
    mean = fit.mean_life(at={"celsius": 130}, method=None)["estimate"].item()
    assert table("08_mean_life")["estimate"].item() == approx(mean)
    assert Path("r_files/figures/08_residuals.png").exists()


@pytest.mark.slow
def test_dates(run):
    flags = "--installed start --ended stop --records-from 1995 --family weibull -o r.html"
    assert run(LAYOUTS / "calendar_years.csv", *flags.split())[0] == 0
    assert table("08_estimates").loc[["shape", "scale"], "estimate"].tolist() == approx(
        [1.8739, 18.608], rel=1e-4
    )
    assert "Ages are in years" in Path("r.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_degradation_paths(run):
    rows = pd.read_csv(DATA / "lasers_simulated.csv")
    rows.iloc[:, :3].set_axis(["Stück", "Zeit", "Anstieg"], axis=1).to_csv("p.csv", index=False)
    flags = "--degradation --threshold 10 --unit Stück --time Zeit --measurement Anstieg --family lognormal"
    status, message = run("p.csv", *flags.split(), "-o", "r.html")
    assert status == 0 and "method=" not in message, message
    fit = degradation.fit(degradation.read_paths(rows.iloc[:, :3]), family="lognormal", threshold=10)
    assert table("09_life")["estimate"].iloc[0] == approx(fit.quantile(0.1, method=None)["estimate"].item())


@pytest.mark.slow
def test_a_read_only_home_leaves_no_trace_in_a_report(tmp_path):
    (tmp_path / "home").write_text("a file, so that not even root can write inside it")
    env = {name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "MPL"))}
    done = command(
        "report", HARD / "few_failures.csv", cwd=tmp_path, env=env | {"HOME": str(tmp_path / "home")}
    )
    page = (tmp_path / "build" / "reports" / "few_failures.html").read_text(encoding="utf-8")
    assert done.returncode == 0 and not re.search(
        r"(?i)matplotlib|/tmp/|/home", re.sub(r'src=".*?"', "", page) + done.stderr
    )


def test_each_warning_is_given_once():
    along_a_curve = [f"no upper end at age {age:g}" for age in (1, 2.5, 1e-9, 1)]
    open_ends = [f"the interval for {name} has an open end" for name in ("'sigma'", "p 0.1", "age 80.6")]
    assert len(report.each_once(open_ends)) == 1
    by_column = ["column 'x 1' is odd", "column 'x 2' is odd"]
    assert report.each_once(along_a_curve + by_column) == [
        "no upper end at age 1 (and 2 more like it)",
        *by_column,
    ]


def test_no_message_advises_a_flag_that_the_command_lacks(run, capsys):
    with pytest.raises(SystemExit):
        run("--help")
    flags = set(re.findall(r"--[a-z][a-z-]+", capsys.readouterr().out))
    library = [path for path in (ROOT / "lib").rglob("*.py") if "course" not in path.relative_to(ROOT).parts]
    advised = {
        flag for path in library for flag in re.findall(r"--[a-z][a-z-]+", path.read_text(encoding="utf-8"))
    }
    assert "--as-of" in advised and advised <= flags


@pytest.mark.parametrize(
    "rows, flags, cure",
    [
        ("time,event,frequency\n5,1,2.5\n", [], "--count none"),
        ("time,status\n5,Fail\n9,OK\n", ["--failed", "Failed"], "never"),
    ],
)
def test_a_refusal_follows_the_warning_that_explains_it(tmp_path, rows, flags, cure):
    (tmp_path / "life.csv").write_text(rows)
    done = command("report", "life.csv", *flags, cwd=tmp_path)
    *warnings, error = done.stderr.splitlines()
    assert done.returncode == 1 and error.startswith("latentlife: ") and cure in warnings[0]


@pytest.mark.slow
def test_a_forecast_for_the_units_in_service(run):
    words = REPORTED / "withdrawn.csv", "--outcomes", "withdrawn=right", "--family", "weibull", "-o", "r.html"
    words += "--interval", "wald", "--forecast", 300
    assert "several codes (41 'running', 50 'withdrawn')" in run(*words)[1]
    assert table("08_forecast").loc[300, "estimate"] == pytest.approx(55.3, abs=0.05)
    assert "several codes" not in run(*words, "--in-service", "Running")[1]
    assert table("08_forecast").loc[300, "estimate"] == pytest.approx(31.002, abs=5e-4)
    assert "among the 41 units" in Path("r.html").read_text(encoding="utf-8")
    status, said = run(*words, "--in-service", "failed")
    assert status == 1 and "no survivor has the code 'failed'" in said


@pytest.mark.slow
def test_units_that_all_entered_late_get_profile_intervals_however_many(run):
    rng = np.random.default_rng(1)
    rows = {"time": np.sqrt(1 + rng.exponential(size=2100)), "event": 1, "entry": 1}
    pd.DataFrame(rows).to_csv("late.csv", index=False)
    said = run("late.csv", "--family", "weibull", "-o", "r.html")[1]
    assert said.count("no unit was watched below age 1,") == 1
    assert "95%, profile" in Path("r.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_units_in_service_that_the_fit_did_not_use(run):
    """A new unit is counted, and one that lacks its covariate is reported."""
    rows = pd.read_csv(REPORTED / "withdrawn.csv")
    rows["lot"] = np.resize(["a", "b"], len(rows))
    rows.loc[len(rows)], rows.loc[len(rows) + 1] = (0, "running", "a"), (300, "running", None)
    rows.to_csv("fleet.csv", index=False)
    flags = "--outcomes withdrawn=right --family weibull --covariates lot --missing drop --interval wald"
    status, said = run(
        "fleet.csv", *flags.split(), "--forecast", 300, "--in-service", "running", "-o", "r.html"
    )
    assert status == 0 and "leaves out 1 row(s)" in said
    assert "among the 42 units" in Path("r.html").read_text(encoding="utf-8")
