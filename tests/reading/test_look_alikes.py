"""Files that resemble one another, of which some can be read safely and others cannot."""

import io

import numpy as np
import pandas as pd
import pytest

import latentlife as ll

AGES, FAILED, OTHER = [45, 62, 51, 38], [1, 0, 1, 1], [7, 1, 30, 12]


def read(**columns):
    return ll.read_lifetimes(pd.DataFrame({"status": FAILED, **columns}))


@pytest.mark.parametrize("name", ["price", "Cost", "rpm", "capacity", "height", "Temp", "plant"])
def test_age_is_the_lifetime_beside_what_cannot_be_one(name):
    assert read(age=AGES, **{name: OTHER}).time.tolist() == AGES


def test_age_is_the_lifetime_beside_a_calendar_year():
    assert read(age=AGES, model=[1999, 2004, 1987, 2010]).time.tolist() == AGES


def test_an_age_beyond_any_persons_is_the_lifetime_with_a_warning():
    ages = [450, 6200, 510, 3800]
    with pytest.warns(ll.LatentlifeWarning, match="taken as the lifetime"):
        assert read(age=ages, mileage=OTHER).time.tolist() == ages
    with pytest.raises(ll.DataError, match="--time stime"):
        read(age=ages, stime=OTHER)


@pytest.mark.parametrize(
    "covariate, lifetime",
    [
        *(("age", name) for name in ("temps", "tempo", "transplant", "recurrent", "operating", "spell")),
        *(("years", name) for name in ("fu", "tenure", "survival")),
    ],
)
def test_a_lifetime_is_not_passed_over_for_a_covariate(covariate, lifetime):
    with pytest.raises(ll.DataError, match=f"--time {lifetime}"):
        read(**{covariate: AGES, lifetime: OTHER})


@pytest.mark.parametrize("name, last", [("age", 2001), ("Lifetime", 2001), ("TTF", 2001), ("time", 2098)])
def test_ages_that_happen_to_lie_near_2000(name, last):
    with pytest.warns(ll.LatentlifeWarning, match="looks like calendar years"):
        assert read(**{name: [1890, 2010, 1950, last]}).time.tolist() == [1890, 2010, 1950, last]


@pytest.mark.parametrize("name", ["num_repairs", "n_stages", "Number of previous owners", "cycle count"])
def test_a_number_of_other_things_is_a_covariate(name):
    data = read(time=AGES, **{name: OTHER})
    assert data.count.tolist() == [1] * 4 and data.covariates[name].tolist() == OTHER


@pytest.mark.parametrize("name", ["nb", "tally", "Fleet size", "nb pompes"])
def test_more_names_for_a_count(name):
    with pytest.raises(ll.DataError, match="may be a count"):
        read(time=AGES, **{name: OTHER})


@pytest.mark.parametrize("name", ["cracked", "failed", "Risse"])
@pytest.mark.filterwarnings("ignore:.*the bounds alone")
def test_a_table_of_inspections_has_a_count_under_any_name(source, follow, name):
    path = source(f"lower,upper,{name} / 0,5,5 / 5,7,16 / 7,9,12 / 9,,7")
    assert [data.count.tolist() for data in follow(path, f"--count {name}")] == [[5, 16, 12, 7]] * 2


def test_someone_who_left_did_not_fail(source, follow):
    path = source("months,status / 5,died / 7,alive / 9,left")
    with pytest.warns(ll.LatentlifeWarning, match="censored: alive, left"):
        assert follow(path, "--failed died")[0].upper.tolist() == [5, np.inf, np.inf]
    with pytest.warns(ll.LatentlifeWarning, match="not as a withdrawal"):
        ll.read_lifetimes(source("months,status / 5,died / 7,censored / 9,left"), failed="died")


@pytest.mark.parametrize("numbers", [[1, 9, 1, 2], [12, 400, 30, 9]])
def test_groups_of_survivors_under_an_unknown_name(numbers):
    with pytest.warns(ll.LatentlifeWarning, match="--count ilość"):
        read(time=AGES, ilość=numbers)


@pytest.mark.parametrize("name", ["Age at start", "initial hours", "Hours at purchase", "time0"])
def test_an_age_at_entry_is_not_dropped_in_silence(name):
    with pytest.warns(ll.LatentlifeWarning, match="--entry"):
        read(time=AGES, **{name: OTHER})


def test_a_starting_value_is_no_age_at_entry():
    assert not read(time=AGES, start_temp=OTHER).entry.any()


def test_an_earlier_pass_may_be_a_lower_bound():
    with pytest.raises(ll.DataError, match="--lower last_pass --time time"):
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


def test_nor_is_it_mixed_with_another():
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
