"""What is stated is obeyed, names give the roles, and a name that can mean two things brings a warning."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from advice import as_options, in_brief, said
from pytest import approx

import latentlife as ll


def weibull(data):
    params = ll.fit(data, "weibull").params
    return approx([1 / params["sigma"], np.exp(params["intercept"])], rel=1e-3)


@pytest.mark.parametrize(
    "file, flags, rows, doubt",
    [
        ("load_is_no_count.csv", "", "120 95 210 150 180 300+ 300+ 300+", ""),
        ("visits.csv", "", "10 20+ 30 14 41+", ""),
        ("odometers.csv", "", "45000@31000 59000+@35500 41000@39000 52000@33000", ""),
        ("n_components.csv", "", "10x27 20+x12 30x8 14x31 41+x9", "--count none"),
        ("operated.csv", "--event operated", "10 20+ 30 12", "--failed 0"),
        (
            "t_min_t_max.csv",
            "--lower t_min --upper t_max --time-unit hours",
            "100-200 150-300 220-260 400+",
            "(min)",
        ),
        ("possessive.csv", '--time "Pump\'s age" --time-unit years', "10 14+ 7 12", ""),
        ("trunctime.csv", "", "1200 1500 400 2000+", "--entry trunctime"),
        ("repairs.csv", "", "100 250 400+ 300 420+", "'id' has several rows"),
        ("mixed_zones.csv", "--time-unit hours", "19 31", "time zone"),
    ],
)
def test_columns_that_invite_a_misreading(source, file, flags, rows, doubt):
    data, message = said(source(file), **as_options(flags))
    assert in_brief(data) == rows and doubt in message and bool(message) == bool(doubt)


def test_a_frequency_in_hertz_counts_nothing(source):
    data = ll.read_lifetimes(source("frequency_in_hertz.csv"))
    assert data.counts()["units"] == 6 and weibull(data) == [1.553, 64951]


def test_start_may_be_the_entry_or_a_day(source):
    told = {"time": "duration", "event": "failed"}
    with pytest.warns(ll.LatentlifeWarning, match="--entry none"):
        assert ll.read_lifetimes(source("start_is_a_day.csv"), columns=told).entry.any()
    data = ll.read_lifetimes(source("start_is_a_day.csv"), columns=told | {"entry": None})
    assert 1 / ll.fit(data, "weibull").params["sigma"] == approx(2.547, abs=1e-3)


def test_na_is_a_level_among_words_and_missing_among_numbers(source):
    with pytest.warns(ll.LatentlifeWarning, match="'NA' was read as a level"):
        data = ll.read_lifetimes(source("region_na.csv"), categorical=["region"])
    assert data.covariates["region"].tolist() == ["NA", "EU", "EU", "NA", "NA", "EU"]
    data = ll.read_lifetimes(source("time,event,lot / 1,1,7 / 2,1,NA / 3,1,"), categorical=["lot"])
    assert data.covariates["lot"].isna().tolist() == [False, True, True]


@pytest.mark.parametrize("code", [str, int, float])
def test_outcomes_in_numbers(source, code):
    outcomes = {code(0): "right", code(1): "failed", code(2): "left", code(3): "interval"}
    for given in source("numeric_codes.csv"), pd.read_csv(source("numeric_codes.csv")):
        assert weibull(ll.read_lifetimes(given, outcomes=outcomes)) == [1.934, 76.8]


@pytest.mark.parametrize(
    "text, flags, rows",
    [
        ("time,status / 5,0 / 9,1", "--outcomes 0=failed 1=right", "5 9+"),
        ("time,status / 5,1 / 9,2", "--outcomes 1=failed 2=right", "5 9+"),
        ("time,status / 5,1 / 9,0 / 3,2", "--outcomes 0=right 2=left", "5 9+ 0-3"),
        ("time,status / 5,dead / 9,left / 7,alive", "--outcomes left=right", "5 9+ 7+"),
        ("time,status / 5,censored / 9,failed", "--outcomes censored=failed failed=right", "5 9+"),
        ("time,status / 5,x / 9,", "--outcomes x=failed =right", "5 9+"),
        ("time,status / 5,+ / 9,-", "--outcomes +=failed --outcomes=-=right", "5 9+"),
        ("time,status / 5,A+ / 9,A-", "--outcomes A+=failed A-=right", "5 9+"),
        ("time,status / 5,-1 / 9,KAPUTT", "--outcomes=-1=left --outcomes kaputt=failed", "0-5 9"),
        ("time,status / 5,a / 9,b / 3,c", "--failed a --outcomes c=left", "5 9+ 0-3"),
        ("lower,upper,status / 1,2,7 / 3,3,8", "--outcomes 8=right", "1-2 3+"),
        (
            "installed,ended,why / 1990,1995,x / 1991,2000,y",
            "--event why --outcomes x=left y=right",
            "0-5 9+",
        ),
    ],
)
def test_outcomes_read_any_coding(source, text, flags, rows):
    assert in_brief(ll.read_lifetimes(source(text), **as_options(flags))) == rows


@pytest.mark.parametrize(
    "text, options, words",
    [
        ("time,status / 5,0 / 9,1", {"outcomes": {0: "failed"}}, "row 3.*not understood"),
        ("time,status / 5,+ / 9,", {"outcomes": {"+": "failed", "-": "right"}}, "row 3.*missing"),
        ("lower,upper,status / 1,2,0", {"outcomes": {0: "right"}}, "row 2.*two ages"),
        ("lower,upper,status / 1,,1", {"outcomes": {1: "failed"}}, "row 2.*needs an upper bound"),
        ("time,status / 5,0", {"outcomes": {0: "alive"}}, "choose from right, failed, left, interval"),
        ("time,status / 5,0", {"outcomes": {0: "right"}, "failed": 0}, "a failure in `failed`"),
        ("time,status,a / 5,0,6", {"columns": {"entry": "a"}}, "entry is after exit"),
    ],
)
def test_a_gap_or_a_contradiction_in_what_is_stated(source, text, options, words):
    with pytest.raises(ValueError, match=words):
        ll.read_lifetimes(source(text), **options)


@pytest.mark.parametrize(
    "text, flags, doubt",
    [
        ("time,status / 5,a", "--failed b", "never"),
        ("lower,upper / 5,", "--failed 1", "no event column"),
        ("time,status,b / 5,0,7", "--time time --upper b", "'b' is not used"),
    ],
)
def test_an_option_that_has_no_effect_says_so(source, text, flags, doubt):
    data, message = said(source(text), **as_options(flags))
    assert in_brief(data) == "5+" and doubt in message


@pytest.mark.parametrize("values", [[1, 1, 1], [1, 2, 3], [1, 1, 90], [1990, 2001, 1985], [0.5, 7.25, 3]])
@pytest.mark.parametrize(
    "name", ["n", "start", "frequency", "week", "exit", "checked", "left", "time2", "Stück"]
)
def test_stated_roles_are_obeyed_in_silence(name, values):
    frame = pd.DataFrame({"age": [1995, 2010, 1999], "status": [1, 1, 0], name: values})
    told = {"time": "age", "event": "status", "entry": None, "count": None, "lower": None}
    data = ll.read_lifetimes(frame, columns=told)
    assert in_brief(data) == "1995 2010 1999+" and list(data.covariates) == [name]


def corpus(outside):
    for row in pd.read_csv(outside / "corpus" / "roles.csv").itertuples():
        totals = [row.units, row.survivors, row.sum_lower, row.sum_upper, row.sum_entry]
        yield outside / "corpus" / f"{row.table}.csv", json.loads(row.options), approx(totals)


def totals(data):
    finite = np.where(data.upper < np.inf, data.upper, 0)
    columns = np.ones(len(data)), data.upper == np.inf, np.maximum(data.lower, data.entry), finite, data.entry
    return [data.count @ column for column in columns]


def test_every_real_table_reads_right_when_told_its_roles(outside):
    tables = list(corpus(outside))
    wrong = [path.name for path, told, right in tables if totals(said(path, **told)[0]) != right]
    assert len(tables) == 66 and wrong == []


def test_and_none_is_silently_wrong_when_not(outside):
    for path, _, right in corpus(outside):
        data, message = said(path)
        assert message or totals(data) == right, path.name


def random_table(rng, size=24):
    """Simulated lifetimes in one of the layouts, beside columns whose names and values invite a guess."""

    def one_of(*choices):
        return choices[rng.integers(len(choices))]

    age = rng.integers(*one_of((2, 90), (1850, 2100), (30_000, 50_000)), size)
    failed = rng.random(size) < 0.6
    status = {one_of("status", "event", "failed"): np.where(failed, *one_of((1, 0), ("dead", "alive")))}
    start = pd.Timestamp("1880-01-01") + pd.to_timedelta(rng.integers(0, 999, size), "D")
    end = start + pd.to_timedelta(age, "D")
    table = one_of(
        {one_of("time", "age", "years", "hours", "stop", "end time"): age} | status,
        {"lower": age, "upper": np.where(failed, age + rng.integers(0, 3, size), np.nan)},
        {"lower": age, "upper": age} | status,
        {"installed": start, "ended": end.where(failed)},
        {"installed": start, "failed": end.where(failed), "retired": end.where(~failed & (age % 2 == 0))},
        {"start": start, "stop": end} | status,
    )
    options = {"as_of": "2020-12-31"} if {"installed", "start"} & set(table) else {}
    for _ in range(3):
        name = one_of("n", "n_components", "frequency", "weight", "no.", "id", "load", "checked", "trunctime")
        table[name] = one_of(1, np.arange(size), np.where(failed, 1, 70), rng.integers(0, 2, size), age - 1)
    return pd.DataFrame(table), options


def roles(data):
    return [note for note in data.notes if re.fullmatch(r"\w+: column .*", note)], list(data.covariates)


def see_subsets_read_alike(frame, options, rng):
    whole, message = said(frame, **options)
    assert whole is not None, message
    rows = np.array(in_brief(whole).split())
    for size in 1, 2, rng.integers(1, len(frame) + 1):
        chosen = rng.permutation(len(frame))[:size]
        part, message = said(frame.iloc[chosen], **options)
        assert part is not None, message
        assert roles(part) == roles(whole) and in_brief(part).split() == rows[chosen].tolist(), frame


@pytest.mark.parametrize("seed", range(3))
def test_some_of_a_tables_rows_get_the_tables_roles(seed):
    rng = np.random.default_rng(seed)
    for _ in range(25):
        see_subsets_read_alike(*random_table(rng), rng)


def test_so_do_some_of_a_real_tables_rows(outside):
    rng = np.random.default_rng(0)
    for path, told, _ in corpus(outside):
        frame, event = pd.read_csv(path), told["columns"]["event"]
        # Alone, F and Left are ambiguous. That is a matter of notation, so it is stated.
        codes = set(frame[event]) if event else set()
        words = {
            code: meaning
            for code, meaning in [("F", "failed"), ("Left", "left"), ("left", "left")]
            if code in codes
        }
        see_subsets_read_alike(frame, {"outcomes": words} | told, rng)
