"""The first promise: names, arguments, flags, targets, parameters, files and columns outlive a release."""

import interface
import pandas as pd
import pytest
from pytest import approx
from support import ROOT

RELEASES = interface.recorded()
# docs/upgrading.md: in these, the columns of 9e4c92c come after those of the next release.
MOVED = ["04_ends", "04_like_table_10", "04_like_table_11", "04_weibull_steps", "05_bic", "05_rows"]


@pytest.fixture(params=RELEASES)
def commit(request):
    return request.param


@pytest.fixture
def released(commit):
    return RELEASES[commit]


def breaks(then, now):
    """How a call that was valid for the arguments `then` could fail or change under `now`."""
    by_name = {name: (position, kind, default) for position, (name, kind, default) in enumerate(now)}
    found = []
    for position, (name, kind, default) in enumerate(then):
        if kind == "VAR_KEYWORD":  # it may be spelled out
            continue
        if name not in by_name:
            found.append(f"{name} is gone")
        elif kind != "KEYWORD_ONLY" and by_name[name][:2] != (position, kind):
            found.append(f"{name} has moved")
        elif default is not None and by_name[name][2] != default:
            found.append(f"{name} has another default")
    old = {name for name, _, _ in then}
    for name, kind, default in now:
        if name not in old and kind != "VAR_KEYWORD" and (default is None or kind != "KEYWORD_ONLY"):
            found.append(f"{name} is new, and not an optional keyword")
    return found


def test_calls(released):
    now = interface.signatures()
    assert set(released["signatures"]) - set(now) == set()
    faults = {name: breaks(then, now[name]) for name, then in released["signatures"].items() if then}
    assert {name: found for name, found in faults.items() if found} == {}


def test_the_comparison_of_calls_can_fail():
    data, family, covariates, method, start, *rest = then = RELEASES["9e4c92c"]["signatures"][
        "latentlife.fit"
    ]
    assert breaks(then, then) == []
    assert breaks(then, [data, family, covariates, method, *rest]) == ["start is gone"]
    assert "method has moved" in breaks(then, [data, family, method, covariates, start, *rest])
    assert breaks(then, [data, family, covariates, [*method[:2], "'em'"], start, *rest])
    assert breaks(then, [*then, ["level", "KEYWORD_ONLY", None]])


def test_attributes_of_results(released):
    now = interface.attributes(ROOT)
    assert [
        (kind, n) for kind, names in released["attributes"].items() for n in names if n not in now[kind]
    ] == []


def test_flags(released):
    now = interface.flags()
    for command, flags in released["flags"].items():
        for flag, then in flags.items():
            today = now[command][flag]
            assert today["values"] == then["values"], flag
            assert not today["choices"] or set() < set(then["choices"]) <= set(today["choices"]), flag
        for flag, today in now[command].items():
            assert not today["required"] or flags[flag]["required"], flag


def test_make_targets(released):
    assert set(released["make_targets"]) <= set(interface.make_targets(ROOT))


def test_notebook_parameters(released):
    now = interface.parameters(ROOT)
    for notebook, parameters in released["parameters"].items():
        assert parameters.items() <= now[notebook].items()


def test_an_exercise_keeps_its_arguments(released):
    assert released["exercises"].items() <= interface.exercises(ROOT).items()


def test_output_files_and_their_columns(commit, released, build):
    now = interface.outputs(build)
    assert set(released["outputs"]) - set(now) == set()
    moved = [f"tables/{name}.csv" for name in MOVED] if commit == "9e4c92c" else []
    for path, columns in released["outputs"].items():
        if path in moved:
            assert set(columns) <= set(now[path]), path
        elif columns:
            assert now[path][: len(columns)] == columns, path


@pytest.mark.releases
def test_exported_files_and_their_columns():
    now = interface.exported(ROOT)
    promised = [released["exported"] for released in RELEASES.values() if "exported" in released]
    assert promised
    for path, columns in (item for files in promised for item in files.items()):
        assert path in now and (not columns or now[path][: len(columns)] == columns), path


def test_the_columns_that_no_lesson_shows_mean_what_they_say(build):
    ends, real, weibull, steps, bic, rows = (pd.read_csv(build / "tables" / f"{name}.csv") for name in MOVED)
    height = ends["log-likelihood"]
    assert ends["log-likelihood lost"].tolist() == approx((height.max() - height).tolist(), abs=1e-6)
    assert real.loc[0, ["NR μ", "NR σ"]].tolist() == real.loc[0, ["Newton μ", "Newton σ"]].tolist()
    assert weibull["profile σ"].head(3).tolist() == approx(weibull["Newton σ"].head(3).tolist())
    for method in "NR", "profile":
        assert weibull[f"{method} σ"].last_valid_index() == steps[method].iloc[-1]
    assert weibull.at[1, "NR σ"] != approx(weibull.at[1, "profile σ"], rel=1e-4)
    assert (rows[["intercept", "sigma", "se_intercept"]].to_numpy() == rows[["μ", "σ", "se_μ"]]).all(
        axis=None
    )
    largest = bic[bic["n"] == bic["n"].max()]
    truths = largest["design"].str[:2].tolist()
    assert sorted(truths) == ["EX", "LN", "WB"]
    assert largest.filter(like="% ").idxmax(axis=1).str[-2:].tolist() == truths
    assert largest.filter(like="BIC ").idxmin(axis=1).str[-2:].tolist() == truths
