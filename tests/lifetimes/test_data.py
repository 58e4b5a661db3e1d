"""pandas indexes, edited covariates and timedeltas."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import mixed_data

import latentlife as ll

FRAME = pd.DataFrame(
    {
        "time": [5.0, 3, 8, 6],
        "event": [1, 0, 1, 1],
        "entry": [0, 1, 2, 0],
        "count": [1, 2, 3, 4],
        "x": [4, 1, 2, 9],
    },
    index=list("abcd"),
)


def built(frame, name=None, change=None, as_frame=False):
    columns = {key: change(column) if key == name else column for key, column in frame.items()}
    x = columns.pop("x")
    data = ll.Lifetimes(**columns, covariates=x.to_frame() if as_frame else {"x": x})
    return np.column_stack([data.time, data.event, data.entry, data.count, data.covariates["x"]]).tolist()


@pytest.mark.parametrize("name, as_frame", [(name, False) for name in FRAME.columns[1:]] + [("x", True)])
def test_columns_in_another_order_are_matched_by_label_or_with_a_warning(name, as_frame):
    assert built(FRAME, name, lambda column: column[::-1], as_frame) == FRAME.to_numpy().tolist()
    for index in range(4), list("aabc"):
        with pytest.warns(ll.LatentlifeWarning, match="another order.*by position"):
            paired = built(FRAME.set_axis(index), name, lambda column: column[::-1], as_frame)
        assert paired == FRAME.assign(**{name: FRAME[name].to_numpy()[::-1]}).to_numpy().tolist()


def test_bounds_are_matched_by_label():
    data = ll.Lifetimes.from_intervals(FRAME["time"], (FRAME["time"] + FRAME["x"])[::-1])
    assert data.upper.tolist() == [9, 4, 10, 15]


def test_an_index_that_was_reset_after_sorting_is_not_taken_for_labels():
    rows = FRAME.reset_index(drop=True).sort_values("time")
    with pytest.warns(ll.LatentlifeWarning, match="by position"):
        assert built(rows, "x", lambda x: x.reset_index(drop=True), True) == rows.to_numpy().tolist()


def test_both_ways_out_of_that_warning():
    rows = FRAME.reset_index(drop=True).sort_values("time")
    time, event, x = rows["time"], rows["event"].to_numpy(), rows["x"]
    by_position = ll.Lifetimes(time.reset_index(drop=True), event, covariates={"x": x.reset_index(drop=True)})
    by_label = ll.Lifetimes(time.sort_index(), event, covariates={"x": x[::-1].sort_index()})
    for data in by_position, by_label:
        assert dict(zip(data.time, data.covariates["x"])) == dict(zip(time, x))


@pytest.mark.parametrize("count", [[1, 1e19], [1e308, 1e308], [2**52, 2**52 + 2]])
def test_more_units_than_can_be_counted(count):
    with pytest.raises(ll.DataError, match="'count'.*too many to count exactly"):
        ll.Lifetimes([1, 2], [1, 1], count=count)
    assert ll.Lifetimes([1, 2], [1, 1], count=[1, 2**52]).counts()["units"] == 2**52 + 1


def test_unrelated_labels_are_matched_by_position():
    assert built(FRAME, "x", lambda x: x.reset_index(drop=True)) == FRAME.to_numpy().tolist()
    with pytest.warns(ll.LatentlifeWarning, match="by position"):
        assert built(FRAME, "x", lambda x: x.set_axis(list("bcde"))) == FRAME.to_numpy().tolist()


def test_the_covariates_shown_are_those_fitted():
    data = mixed_data(0)
    before = ll.fit(data, "weibull", ["x"])
    prediction, slope = before.quantile(0.5, at={"x": 1}), before.params["x"]
    data.covariates["x"] *= 2
    data.covariates["minus"] = -data.covariates["x"]
    assert ll.fit(data, "weibull", ["x"]).params["x"] == approx(slope / 2)
    assert ll.fit(data, "weibull", ["minus"]).params["minus"] == approx(-slope / 2) and "minus" in repr(data)
    data.covariates = {"x": 2 * data.covariates["x"]}
    assert ll.fit(data, "weibull", ["x"]).params["x"] == approx(slope / 4)
    assert before.quantile(0.5, at={"x": 1}).equals(prediction)
    data.covariates.index = data.covariates.index[::-1]
    with pytest.raises(ll.DataError, match="reordered"):
        ll.fit(data, "weibull", ["x"])


def test_adding_a_column_from_a_sorted_frame_is_flagged():
    rows = FRAME.reset_index(drop=True).sort_values("time")
    data = ll.Lifetimes(rows["time"], rows["event"])
    data.covariates["x"] = rows["x"]
    with pytest.warns(ll.LatentlifeWarning, match="wrong rows"):
        ll.fit(data, "exponential", ["x"])


@pytest.mark.parametrize("kind", [pd.Series, list, np.array, lambda times: times.to_pytimedelta()])
def test_timedeltas_are_converted_to_the_time_unit(kind):
    hours = pd.to_timedelta([12, 36, 60], "h")
    data = ll.Lifetimes(kind(hours), [1, 1, 0], kind(hours / 2))
    assert (data.time.tolist(), data.entry.tolist(), data.time_unit) == (
        [0.5, 1.5, 2.5],
        [0.25, 0.75, 1.25],
        "days",
    )
    assert "in days" in repr(data)
    data = ll.Lifetimes.from_intervals([0, 12, 60], kind(hours.where([True, True, False])), time_unit="hours")
    assert data.upper.tolist() == [12, 36, np.inf]


def test_timedeltas_do_not_mix_with_numbers_of_no_stated_unit():
    hours = pd.to_timedelta([12, 36], "h")
    assert ll.Lifetimes(hours, [1, 1], [0, 0]).entry.tolist() == [0, 0]
    for call, words in [
        (lambda: ll.Lifetimes(hours, [1, 1], [0, 1]), "time_unit"),
        (lambda: ll.Lifetimes([hours[0], 36], [1, 1]), "mixes"),
        (lambda: ll.Lifetimes([hours[0], pd.NaT], [1, 1]), "position 1.*missing"),
        (lambda: ll.Lifetimes(hours, [1, 1], time_unit="cycles"), "'cycles'"),
    ]:
        with pytest.raises(ll.DataError, match=words):
            call()


@pytest.mark.parametrize(
    "age", [timedelta(2), pd.Timedelta("2D"), np.timedelta64(2, "D"), pd.to_timedelta(["48h"])]
)
def test_an_age_may_be_a_timedelta(age):
    data = ll.Lifetimes([20, 50, 70], [1, 1, 1], count=[9, 9, 9], time_unit="hours")
    for name in "survival", "hazard", "remaining_life":
        predict = getattr(ll.fit(data, "weibull"), name)
        assert predict(age).equals(predict(48))
    assert ll.product_limit(data, after=age).equals(ll.product_limit(data, after=48))
    with pytest.raises(ll.DataError, match="time unit is not known"):
        ll.fit(mixed_data(0), "weibull").survival(age)


@pytest.mark.parametrize("date", [np.datetime64("2020-01-01"), pd.Timestamp("2020-01-01")])
def test_a_date_is_not_an_age(date):
    with pytest.raises(ValueError, match="not a date"):
        ll.fit(mixed_data(0), "weibull").survival(date)


def test_the_order_of_a_constant_column_does_not_matter():
    time = pd.Series([5.0, 3.0, 4.0]).sort_values()
    assert ll.Lifetimes(time, pd.Series([1, 1, 1])).time.tolist() == [3, 4, 5]
