"""Layouts that users of other packages have reported: each is read, or the message says what to do."""

import pandas as pd
import pytest
from advice import follow, in_brief, said
from support import REPORTED

import latentlife as ll
from latentlife import degradation


def test_kilocycles_are_an_age_where_nothing_else_is():
    assert in_brief(ll.read_lifetimes(REPORTED / "kilocycles_life.csv")) == "20 40 50+"
    dated = pd.DataFrame({"installed": ["2020-01-01"], "failed on": ["2020-01-31"], "kilocycles": [7]})
    assert in_brief(ll.read_lifetimes(dated)) == "30"


def test_remarks_beside_wide_paths_are_passed_over():
    paths = degradation.read_paths(REPORTED / "wide_remarks.csv", layout="wide")
    assert paths.units.index.tolist() == ["A", "B", "C"] and len(paths.measurements) == 9
    assert any("['remarks']" in note for note in paths.notes)


@pytest.mark.parametrize("other", [{"B": ["0.7", "broken"]}, {"unit": ["a", "b"]}])
def test_but_not_a_word_among_measurements_nor_a_column_of_units(other):
    with pytest.raises(ll.DataError, match="not a number"):
        degradation.read_paths(pd.DataFrame({"hours": [1, 2], "A": [1.1, 2.0]} | other), layout="wide")


def test_times_across_the_top_are_turned_as_the_message_says():
    assert "turn the table" in said(REPORTED / "times_across.csv", degradation.read_paths)[1]
    turned = pd.read_csv(REPORTED / "times_across.csv", index_col=0).T.rename_axis("time").reset_index()
    paths = degradation.read_paths(turned, layout="wide")
    assert len(paths) == 3 and set(paths.measurements["time"]) == {100, 200, 300}


@pytest.mark.parametrize("names", [None, ["Failures", "Suspensions"], ["hours to failure", "censored hours"]])
def test_failures_beside_suspensions_are_stacked_as_the_message_says(names):
    frame = pd.read_csv(REPORTED / "failures_and_suspensions.csv", header=0, names=names)
    assert f"{frame.columns[0]!r} and {frame.columns[1]!r} both hold ages, stack them" in said(frame)[1]
    stacked = frame.set_axis([1, 0], axis=1).melt(var_name="event", value_name="time").dropna()
    assert in_brief(ll.read_lifetimes(stacked)) == "120 340 610 500+ 900+"


def test_a_flag_of_censoring_is_not_taken_for_a_second_column_of_ages():
    assert "stack" not in said(pd.DataFrame({"failure time": [3, 5], "censored": [0, 1]}))[1]


def test_an_empty_mode_of_failure():
    data = follow(REPORTED / "failure_modes.csv", "--outcomes =right", '--event "failure mode" --failed seal')
    assert data.counts()[["failed", "right-censored"]].tolist() == [3, 7]


def test_the_codes_are_kept_as_the_file_spells_them():
    frame = pd.DataFrame({"hours": [1, 2, 3], "status": ["Failed", "Running", "sold"]})
    assert ll.read_lifetimes(frame, outcomes={"sold": "right"}).codes.tolist() == frame["status"].tolist()
    assert ll.read_lifetimes(frame.assign(status=[1, 0, 0])).codes.tolist() == ["1", "0", "0"]
    assert ll.Lifetimes([1], [1]).codes is None
