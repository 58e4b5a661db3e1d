"""Life data as people lay them out."""

import re

import numpy as np
import pandas as pd
import pytest
from advice import as_options, follow, said
from pytest import approx

import latentlife as ll
from latentlife import degradation

OPEN = np.inf


def weibull(data):
    params = ll.fit(data, "weibull").params
    return approx([1 / params["sigma"], np.exp(params["intercept"])], rel=1e-4)


def rows(data):
    return list(zip(data.lower.tolist(), data.upper.tolist()))


@pytest.mark.parametrize(
    "file, fit",
    [
        ("bounds_with_status.csv", [1.5901, 12.362]),
        ("left_and_right.csv", [2.1622, 12.339]),
        ("last_inspected.csv", [0.8953, 423.77]),
        ("running.csv", [1.2636, 1233.0]),
        ("runout.csv", [1.2636, 1233.0]),
        ("cnsr.csv", [1.2636, 1233.0]),
        ("number_of_units.csv", [1.2670, 4333.9]),
        ("merged_cells.xlsx", [1.5670, 18.391]),
        ("two_header_rows.xlsx", [1.4013, 579.40]),
    ],
)
def test_layouts_that_need_no_option(source, file, fit):
    assert weibull(ll.read_lifetimes(source(file))) == fit
    if file.endswith("csv"):
        assert weibull(ll.read_lifetimes(pd.read_csv(source(file)))) == fit


@pytest.mark.parametrize(
    "file, flags, fit",
    [
        ("age_is_a_covariate.csv", "--time week", [1.1277, 24.345]),
        ("counting_process.csv", "--entry time1 --time time2", [1.5144, 12.693]),
        ("star_for_blank.csv", "--lower Start --upper End", [0.8953, 423.77]),
        ("dates.csv", "--as-of 2023-12-31", [1.1321, 1411.0]),
        ("calendar_years.csv", "--installed start --ended stop", [2.1772, 19.660]),
    ],
)
def test_following_the_advice_gives_the_right_fit(source, file, flags, fit):
    assert weibull(follow(source(file), flags)) == fit


@pytest.mark.parametrize(
    "file, model, expected",
    [
        ("heatexchanger", None, [3.162091, 0.743210, -54.41471]),
        ("turbine", None, [3.845397, 0.459605, -189.28719]),
        ("rocketmotor", None, [3.055358, 0.123058, -15.75412]),
        ("devicea", "I(11605 / (celsius + 273.15))", [-13.31683, 0.633798, 0.706984, -323.61871]),
    ],
)
def test_published_tables_agree_with_survreg(outside, file, model, expected):
    fit = ll.fit(ll.read_lifetimes(outside / "as_published" / f"{file}.csv"), "weibull", formula=model)
    assert [*fit.params, fit.loglik] == approx(expected, rel=1e-5)


FAILED_THEN_WORKING = [(5, 5), (9, OPEN)]
UNUSUAL = ("failure free", "active", "unfailed", "passed")


@pytest.mark.parametrize(
    "header, failure, survival",
    [
        *((name, 0, 1) for name in ("alive", "StillRunning", "in service", "not failed", "Run-out", "OK")),
        *((name, "no", "yes") for name in (*UNUSUAL, "is_censored")),
        *((name, 1, 0) for name in ("uncensored", "not working", "broken", "relapse", "fustat")),
        *((name, 1, 0) for name in ("Failed yes/no", "malfunction", "failed in service", "no. of failures")),
        ("status (0 = dead)", 0, 1),
        ("relapse (1=no; 2=yes)", 2, 1),
        ("status (1=failed; 2=censored)", 1, 2),
        ("Censor [1: censored]", 0, 1),
    ],
)
def test_a_header_says_which_way_up_its_codes_are(source, header, failure, survival):
    path = source(f"time,{header} / 5,{failure} / 9,{survival}")
    data, message = said(path, columns={"event": header})
    assert rows(data) == FAILED_THEN_WORKING
    # Where an unusual name alone turns the marks over, the reader says so.
    assert bool(message) == (header in ("StillRunning", "in service", "not failed", "OK", *UNUSUAL))


@pytest.mark.parametrize(
    "header", ["pass/fail", "dead or alive", "survival status", "censored", "no failed", "status (0=kaputt)"]
)
def test_a_header_that_faces_both_ways(source, header):
    data = follow(source(f"time,{header} / 5,0 / 9,1"), "--failed 0", f'--event "{header}"')
    assert rows(data) == FAILED_THEN_WORKING


@pytest.mark.parametrize("header", ["operated", "workshop", "activated", "goods", "läuft"])
def test_a_word_that_only_begins_like_a_survivors_turns_nothing_over(source, header):
    data, message = said(source(f"time,{header} / 5,1 / 9,0"), columns={"event": header})
    assert rows(data) == FAILED_THEN_WORKING and "--failed 0" in message


@pytest.mark.parametrize(
    "text, expected",
    [
        ("time,status / 2,L / 3,R / 4,E", [(0, 2), (3, OPEN), (4, 4)]),
        ("time,status / 2,Left / 3,Censored / 4,Failed", [(0, 2), (3, OPEN), (4, 4)]),
        ("time,status / 2,left-censored / 3,censored", [(0, 2), (3, OPEN)]),
        ("lower,upper,status / 5,5,1 / 9,9,0", FAILED_THEN_WORKING),
        ("lower,upper,status / 5,5,F / 9,0,S", FAILED_THEN_WORKING),
        ("lower,upper,status / 2,,Left / ,3,Left / 4,,Right", [(0, 2), (0, 3), (4, OPEN)]),
        ("previous inspection,end time,status / 1,2,F / 2,3,S", [(1, 2), (3, OPEN)]),
        ("Hours / Time,Status / 5,F / 9,S", FAILED_THEN_WORKING),
        ("Made by,us / time,event / 5,Failed / 9,Censored", FAILED_THEN_WORKING),
    ],
)
def test_outcomes_and_bounds_are_read_by_meaning(source, text, expected):
    assert rows(ll.read_lifetimes(source(text))) == expected


@pytest.mark.parametrize(
    "text, expected",
    [
        ("time1,time2,event / 1,2,Interval / 3,3,Right", [(1, 2), (3, OPEN)]),
        ("time1,time2,event / 1,2,1 / 3,NA,0", [(1, 2), (3, OPEN)]),
        ("lower,upper,eye / 1,2,left / 3,,right", [(1, 2), (3, OPEN)]),
        ("age,event,load / 5,1,2.5 / 9,0,1.5 / 7,1,4", [*FAILED_THEN_WORKING, (7, 7)]),
        ("age,event,age in months / 5,1,60 / 9,0,108 / 7,1,84", [*FAILED_THEN_WORKING, (7, 7)]),
        ("hours,event,week,result / 5,1,3,x / 9,0,4,y", FAILED_THEN_WORKING),
        ("time,event,left / 5,1,0 / 9,0,1", FAILED_THEN_WORKING),
    ],
)
def test_a_name_with_two_meanings_takes_the_usual_one_and_warns(source, text, expected):
    data, message = said(source(text))
    assert rows(data) == expected and "If that is right" in message


def test_one_refusal_may_follow_another(source):
    path = source("Distance,Verdict / 5,Failed / 9,Censored")
    assert follow(path, "--time Distance") is None
    assert rows(follow(path, "--event Verdict", "--time Distance")) == FAILED_THEN_WORKING


def test_a_row_marked_as_an_interval_takes_the_lower_bound_beside_its_time(source):
    data = said(source("lower,time,status / 1,2,Interval / 3,3,Failed / 4,4,Right"))[0]
    assert rows(data) == [(1, 2), (3, 3), (4, OPEN)]


def test_an_upper_bound_that_is_not_known(source):
    with pytest.warns(ll.LatentlifeWarning, match="open end"):
        assert rows(ll.read_lifetimes(source("lower,upper / 1,? / 3,4"))) == [(1, OPEN), (3, 4)]


@pytest.mark.parametrize("codes", [(1, 0, 0), (1, 3, 0), ("a", "b", "c")])
def test_a_status_that_adds_nothing_to_the_bounds(source, codes):
    with pytest.warns(ll.LatentlifeWarning, match="the bounds alone"):
        data = ll.read_lifetimes(source("lower,upper,status / 5,5,{} / 1,2,{} / 9,,{}".format(*codes)))
    assert rows(data) == [(5, 5), (1, 2), (9, OPEN)]


def test_naming_the_failures_leaves_them_left_censored(source):
    data = ll.read_lifetimes(source("left_and_right.csv"), **as_options("--failed Left"))
    assert weibull(data) == [2.1622, 12.339]


@pytest.mark.parametrize(
    "header", ["n", "Units", "#", "Number of pumps", "weight", "nb", "tally", "Fleet size"]
)
def test_a_column_named_like_a_count_is_never_dropped_in_silence(source, header):
    path = source(f"hours,status,{header} / 5,F,1 / 7,F,3 / 9,S,60")
    assert follow(path, f'--count "{header}"').count.tolist() == [1, 3, 60]
    assert list(said(path)[0].covariates) == [header]


@pytest.mark.parametrize(
    "text",
    [
        "Count,Test result, / ,time,event / 3,5,1 / 4,9,0",
        "No. of,Failure, / units,time,event / 3,5,1 / 4,9,0",
        "time,event,Group / ,,count / 5,1,3 / 9,0,4",
    ],
)
def test_a_header_in_two_rows(source, text):
    data = ll.read_lifetimes(source(text))
    assert rows(data) == FAILED_THEN_WORKING and data.count.tolist() == [3, 4]


@pytest.mark.parametrize(
    "text, words",
    [
        ("unknown_headers.csv", r"\['Distance', 'Result'\]"),
        ("Fans / Wear,Verdict,In / 5,Failed,hours / 9,Censored,hours", r"\['Wear', 'Verdict', 'In'\]"),
        ("120,Failed / 340,Censored", "add a first row"),
        ("hours,inspected,failed / 4,39,0 / 10,53,4", "count failures"),
        ("lower,upper,event / 1,2,Left / 3,,Right", "row 2.*cannot have been seen working"),
        ("lower,upper,event / 1,,Failed / 3,,Right", "row 2.*needs an upper bound"),
        ("lower,upper,event / 1,1,Interval / 3,,Right", "row 2.*two different ages"),
        ("time,event / 2,Interval / 3,Right", "row 2.*two ages"),
        ("lower,upper / 1,#N/A / 3,4", "row 2.*nor is it an empty cell"),
        ("lower,upper / ?,1 / 3,4", "row 2.*nor is it an empty cell"),
    ],
)
def test_what_no_option_can_mend(source, text, words):
    data, message = said(source(text))
    assert data is None and re.search(words, message)


def test_a_row_of_data_cannot_be_named_as_the_header(source):
    with pytest.raises(ll.DataError, match="add a first row"):
        ll.read_lifetimes(source("120,1 / 340,0"), columns={"time": "120", "event": "1"})


def test_a_missing_covariate(source):
    data = ll.read_lifetimes(source("missing_covariate.csv"))
    with pytest.raises(ll.DataError, match="row 3.*--missing drop"):
        ll.fit(data, "weibull", ["load"])
    with pytest.warns(ll.LatentlifeWarning, match="1 "):
        params = ll.fit(data, "weibull", ["load"], missing="drop").params
    assert [1 / params["sigma"], params["load"]] == approx([2.0000, -0.4515], abs=1e-4)
    assert (
        ll.read_lifetimes(source("missing_covariate.csv"), categorical=["load"])
        .covariates["load"]
        .isna()
        .sum()
        == 1
    )


@pytest.mark.parametrize("label", ["Total", "Grand total:", "AVERAGE"])
def test_a_row_of_totals_is_not_taken_for_a_unit_in_silence(source, label):
    with pytest.warns(ll.LatentlifeWarning, match=f"row 4 begins '{label}'"):
        data = ll.read_lifetimes(source(f"id,hours,failed / A,10,1 / B,30,0 / {label},40,1"))
    assert data.time.tolist() == [10, 30, 40]
    with pytest.warns(ll.LatentlifeWarning, match="row 4"):
        degradation.read_paths(source(f"unit,hours,wear / A,10,1 / A,20,2 / {label},30,3"))


@pytest.mark.filterwarnings("error")
def test_a_name_that_only_holds_such_a_word_is_no_total(source):
    assert len(ll.read_lifetimes(source("id,hours,failed / A,10,1 / Summit total loss,40,1"))) == 2


def test_an_accent_stored_apart_from_its_letter_makes_no_new_level_in_silence(save):
    rows = "time,event,maker\n5,1,Müller\n6,1,Müller\n7,1,Mu\u0308ller\n9,1,Nord"
    with pytest.warns(ll.LatentlifeWarning, match="differ only in letter case or in how an accent is stored"):
        ll.fit(ll.read_lifetimes(save(rows)), "exponential", ["maker"])
