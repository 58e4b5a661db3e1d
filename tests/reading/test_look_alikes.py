"""Names and values that resemble one another."""

import io

import numpy as np
import pandas as pd
import pytest
from advice import in_brief, said

import latentlife as ll

AGES, FAILED, OTHER = [45, 62, 51, 38], [1, 0, 1, 1], [7, 1, 30, 12]


def read(**columns):
    return ll.read_lifetimes(pd.DataFrame({"status": FAILED, **columns}))


@pytest.mark.parametrize("name", ["price", "Temp", "mileage", "temps", "model year", "operating"])
def test_age_is_the_lifetime_with_a_warning_beside_any_numbers(name):
    with pytest.warns(ll.LatentlifeWarning, match="'age' was taken as the lifetime"):
        assert read(age=AGES, **{name: OTHER}).time.tolist() == AGES


def test_and_without_one_where_nothing_else_could_be():
    assert read(age=AGES, site=list("abab")).time.tolist() == AGES
    assert read(age=AGES, load=OTHER, **{"age at entry": OTHER}).time.tolist() == AGES


@pytest.mark.parametrize("name", ["stime", "week", "spell", "fu", "follow up", "survival"])
def test_age_and_a_lifetimes_name_both_claim_the_role(name):
    with pytest.raises(ll.DataError, match="two columns may be the lifetime"):
        read(age=AGES, **{name: OTHER})
    with pytest.warns(ll.LatentlifeWarning, match=f"if it is '{name}'"):
        assert read(years=AGES, **{name: OTHER}).time.tolist() == AGES


@pytest.mark.parametrize("name", ["age", "Lifetime", "TTF", "time"])
def test_ages_that_happen_to_lie_near_2000(name):
    with pytest.warns(ll.LatentlifeWarning, match="calendar years"):
        assert read(**{name: [1890, 2010, 1950, 2001]}).time.tolist() == [1890, 2010, 1950, 2001]


@pytest.mark.parametrize("numbers", [OTHER, [1, 900, 1, 2]])
def test_a_name_that_suggests_nothing_is_a_covariate(numbers):
    data = read(time=AGES, ilość=numbers)
    assert data.count.tolist() == [1] * 4 and data.covariates["ilość"].tolist() == numbers


def test_a_column_that_numbers_the_rows_is_no_count():
    assert read(time=AGES, **{"no.": [1, 2, 3, 4]}).count.tolist() == [1] * 4


@pytest.mark.parametrize("more", [{"n_parts": [1, 2.5, 1, 4]}, {"n_parts": OTHER, "n_samples": OTHER}])
def test_a_number_of_parts_that_cannot_be_the_count(more):
    with pytest.warns(ll.LatentlifeWarning, match="no column was taken as the number of units"):
        assert list(read(time=AGES, **more).covariates) == list(more)


def test_measurements_of_wear_are_pointed_to_their_own_reader(source):
    with pytest.warns(ll.LatentlifeWarning, match="--degradation"):
        ll.read_lifetimes(source("unit,time,working / 1,1,0 / 1,2,0 / 2,1,1 / 2,2,1"))


def test_someone_who_left_did_not_fail(source):
    path = source("months,status / 5,died / 7,alive / 9,left")
    with pytest.raises(ll.DataError, match="row 4.*`outcomes`"):
        ll.read_lifetimes(path)
    with pytest.warns(ll.LatentlifeWarning, match="censored: alive, left"):
        assert ll.read_lifetimes(path, failed="died").upper.tolist() == [5, np.inf, np.inf]


@pytest.mark.parametrize("name", ["Age at start", "initial hours", "Hours at purchase", "time0"])
def test_an_age_at_entry_is_not_dropped_in_silence(name):
    with pytest.warns(ll.LatentlifeWarning, match="--entry"):
        read(time=AGES, **{name: OTHER})


def test_a_starting_value_is_no_age_at_entry():
    assert not read(time=AGES, start_temp=OTHER).entry.any()


def test_an_earlier_pass_may_be_a_lower_bound():
    with pytest.warns(ll.LatentlifeWarning, match="--lower last_pass --time time"):
        read(time=AGES, last_pass=OTHER)


@pytest.mark.parametrize(
    "name", ["time (ms)", "time (µs)", "time (1000 h)", "Hours (thousands)", "life [kh]"]
)
def test_a_unit_that_cannot_be_converted_is_not_relabelled(name):
    frame = pd.DataFrame({name: AGES, "status": FAILED})
    assert ll.read_lifetimes(frame).time.tolist() == AGES
    assert ll.read_lifetimes(frame, time_unit="ticks").time_unit == "ticks"
    with pytest.raises(ll.DataError, match="cannot be converted to days"):
        ll.read_lifetimes(frame, time_unit="days")


@pytest.mark.parametrize(
    "name, unit, days",
    [("duration_min", "minutes", 48 / 1440), ("run_h", "hours", 2), ("RunHr", "hours", 2), ("s", None, 48)],
)
def test_a_short_unit_at_the_end_of_a_name(name, unit, days):
    frame, columns = pd.DataFrame({name: [48], "status": [1], "load_max": [3]}), {"time": name}
    assert ll.read_lifetimes(frame, columns=columns).time_unit == unit
    data, message = said(frame, columns=columns, time_unit="days")
    assert data.time.tolist() == [pytest.approx(days)] and ("converted to days" in message) == bool(unit)
    assert said(frame, columns=columns, time_unit="cycles")[0].time.tolist() == [48]


@pytest.mark.parametrize(
    "columns, others",
    [
        ({"time": "duration_min"}, ["duration_max"]),
        ({"lower": "duration_min", "upper": "duration_max"}, []),
        ({"lower": "good_min", "upper": "bad_max"}, []),
    ],
)
def test_min_beside_a_max_is_no_unit(columns, others):
    frame = pd.DataFrame(dict.fromkeys([*columns.values(), *others], [48]) | {"status": [1]})
    data, message = said(frame, columns=columns, time_unit="days")
    assert in_brief(data) == "48" and "if it is in minutes, write (min)" in message


@pytest.mark.parametrize("name", ["t_min", "Pump's age", "age's", "d", "HR time", "y time"])
def test_a_short_word_that_may_mean_something_else_is_no_unit(name):
    frame = pd.DataFrame({name: AGES, "status": FAILED})
    assert ll.read_lifetimes(frame, columns={"time": name}).time_unit is None
    assert said(frame, columns={"time": name}, time_unit="weeks")[0].time.tolist() == AGES


@pytest.mark.parametrize("name", ["t (h)", "t [hr]", "time_h", "hrs", "Hours", "run time in hours"])
def test_a_conversion_that_rests_on_the_header_is_said(name):
    frame = pd.DataFrame({name: [24, 72], "status": 1})
    assert ll.read_lifetimes(frame, columns={"time": name}, time_unit="hours").time.tolist() == [24, 72]
    with pytest.warns(ll.LatentlifeWarning, match="converted to days, as the header says hours"):
        assert ll.read_lifetimes(frame, columns={"time": name}, time_unit="days").time.tolist() == [1, 3]


def test_a_unit_that_cannot_be_converted_is_not_mixed_with_another():
    with pytest.raises(ll.DataError, match="cannot be converted to hours"):
        read(hours=AGES, **{"entry (1000 h)": [0.01, 0.02, 0, 0]})


@pytest.mark.parametrize("ended", ["failure date", "ended"])
def test_units_that_left_service_under_an_unknown_name(ended):
    fleet = pd.DataFrame(
        {
            "built": "2019-05-01",
            "installed": "2020-01-01",
            ended: ["2020-01-11", None, None],
            "sold": [None, "2020-01-21", None],
        }
    )
    with pytest.warns(ll.LatentlifeWarning, match="'sold'. were not used.*rename its column 'retired'"):
        ll.read_lifetimes(fleet, as_of="2020-01-31")
    with pytest.warns(ll.LatentlifeWarning, match="censored at their date"):
        data = ll.read_lifetimes(fleet.rename(columns={"sold": "retired"}), as_of="2020-01-31")
    assert data.time.tolist() == [10, 20, 30] and data.event.tolist() == [1, 0, 0]


def test_dates_of_inspection():
    fleet = pd.DataFrame({"installed": "2020-01-01", "checked": "2020-01-11", "state": ["failed", "ok"]})
    with pytest.warns(ll.LatentlifeWarning, match="'left-censored'"):
        ll.read_lifetimes(fleet, columns={"ended": "checked"})
    data = ll.read_lifetimes(fleet.replace("failed", "left-censored"), columns={"ended": "checked"})
    assert data.lower.tolist() == [0, 10] and data.upper.tolist() == [10, np.inf]


def test_a_second_header_row_that_ends_early(workbook):
    rows = [["Age (h)", None, "Qty"], ["lower", "upper"], [1, 2, 5], [3, None, 6]]
    data = ll.read_lifetimes(workbook(merge=["A1:B1"], life=rows))
    assert data.upper.tolist() == [2, np.inf] and data.count.tolist() == [5, 6]


@pytest.mark.parametrize("first", [[0, 1], [1, 1]])
def test_rows_that_equal_a_dataframes_default_names(first):
    frame = pd.DataFrame([first, [0, 1], [1, 3]])
    assert ll.read_lifetimes(frame, columns={"event": 0, "time": 1}, failed=1).time.tolist() == [1, 1, 3]


def test_a_value_named_as_a_header_after_a_label(source):
    with pytest.raises(ll.DataError, match="add a first row"):
        ll.read_lifetimes(source("A1,120,failed / A2,130,censored"), columns={"time": "120"})


@pytest.mark.parametrize("given", [{"time": AGES}, pd.Series(AGES), io.StringIO("time,event\n1,1")])
def test_other_sources_are_told_what_to_give(given):
    with pytest.raises(TypeError, match="path or a DataFrame"):
        ll.read_lifetimes(given)
