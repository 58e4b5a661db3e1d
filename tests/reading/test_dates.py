from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from advice import follow, said
from pytest import approx

import latentlife as ll

START, END, CLOSE = [date(2019, 1, 25), date(2020, 2, 3)], date(2020, 6, 1), date(2023, 12, 31)
DAYS = [(END - START[0]).days, (CLOSE - START[1]).days]
FLEET = "installed,failed on / 2019-01-25,2020-06-01 / 2020-02-03,"


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%Y", '"%B %d, %Y"'),
        *("%d%b%Y", "%a %d %b %Y", "%Y-%m-%dT00:00:00Z", "%m/%d/%Y 12:00:00 AM", "%Y-%m-%d 02:00+02:00"),
    ],
)
def test_dates_in_any_spelling(source, form):
    first, second, end = (day.strftime(form) for day in (*START, END))
    data = ll.read_lifetimes(source(f"Install date,Failure date / {first},{end} / {second},"), as_of=CLOSE)
    assert data.time.tolist() == DAYS and data.event.tolist() == [1, 0] and data.time_unit == "days"


def test_day_and_month_are_never_guessed(source):
    path = source("installed,failed on / 01/02/2020,03/04/2020")
    assert follow(path, "--date-order dmy").time == (date(2020, 4, 3) - date(2020, 2, 1)).days
    assert follow(path, "--date-order mdy").time == (date(2020, 3, 4) - date(2020, 1, 2)).days
    with pytest.raises(ll.DataError, match="year-month-day"):
        ll.read_lifetimes(source(FLEET), as_of="01/02/2024")


@pytest.mark.parametrize(
    "order, first",
    [("ymd", date(2015, 3, 1)), *((order, date(2001, 3, 15)) for order in (None, "dmy", "mdy"))],
)
def test_a_stated_order_holds_for_month_names_too(source, order, first):
    data, message = said(source("installed,failed on / 15-Mar-01,1-Jun-2020"), date_order=order)
    assert data.time == (END - first).days and f"read as {first}" in message


@pytest.mark.parametrize(
    "clock, hours",
    [
        ("12:30 am", 0.5),
        ("12:30 pm", 12.5),
        ("1:30 PM", 13.5),
        ("13:30 pm", 13.5),
        ("24:00", 24),
        ("23:59:60", 24),
    ],
)
def test_times_of_day(source, clock, hours):
    data = ll.read_lifetimes(source(f"installed,failed / 2020-01-01,2020-01-01 {clock}"), time_unit="hours")
    assert data.time == approx([hours])


def test_a_unit_installed_during_the_closing_day_has_no_age_yet(source):
    with pytest.warns(ll.LatentlifeWarning, match="row 4.*no information"):
        data = ll.read_lifetimes(source(f"{FLEET} / 2023-12-31 14:30,"), as_of=CLOSE)
    assert data.time.tolist() == [*DAYS, 0] and data.event.tolist() == [1, 0, 0]


def test_two_digits_and_serial_numbers_are_stated_guesses(source):
    with pytest.warns(ll.LatentlifeWarning, match="no century"):
        data = ll.read_lifetimes(source("installed,failed on / 25/01/99,01/06/05"), date_order="dmy")
    assert data.time == (date(2005, 6, 1) - date(1999, 1, 25)).days
    with pytest.warns(ll.LatentlifeWarning, match="Excel's dates"):
        data = ll.read_lifetimes(source("install date,failure date / 43490,43983 / 43864,"), as_of=CLOSE)
    assert data.time.tolist() == DAYS


@pytest.mark.parametrize("unit, days", [("years", 365.25), ("days", 1), ("hours", 1 / 24)])
def test_the_start_of_the_records_gives_the_entry_ages(source, unit, days):
    data = ll.read_lifetimes(source(FLEET), as_of="2023-12-31", records_from="2020-01-01", time_unit=unit)
    assert data.time * days == approx(DAYS) and data.time_unit == unit
    assert data.entry * days == approx([(date(2020, 1, 1) - START[0]).days, 0])


@pytest.mark.parametrize("began", [1995, "1995", "1995-01-01", date(1995, 1, 1)])
def test_plain_years(source, began):
    data = ll.read_lifetimes(source("calendar_years.csv"), records_from=began)
    params = ll.fit(data, "weibull").params
    assert [1 / params["sigma"], np.exp(params["intercept"])] == approx([1.8739, 18.608], rel=1e-4)
    assert data.time_unit == "years"


def test_dates_from_a_workbook_and_from_a_frame(source):
    frame = pd.read_excel(source("dates.xlsx"))
    days = (frame["Stop"] - frame["Start"]).dt.days.tolist()
    zones = {"Start": "Asia/Tokyo", "Stop": "America/Lima"}
    aware = frame.assign(
        **{name: frame[name].dt.tz_localize("UTC").dt.tz_convert(zones[name]) for name in zones}
    )
    for given in source("dates.xlsx"), frame, aware:
        data = ll.read_lifetimes(given)
        assert data.time.tolist() == days and data.event.tolist() == (frame["Status"] == "F").tolist()


def test_columns_of_dates_under_any_name():
    fleet = pd.DataFrame({"Fitted": pd.to_datetime(START), "Out": [datetime(2020, 6, 1, 12), pd.NaT]})
    data = ll.read_lifetimes(
        fleet, columns={"installed": "Fitted", "ended": "Out"}, as_of=pd.Timestamp(CLOSE)
    )
    assert data.time.tolist() == [DAYS[0] + 0.5, DAYS[1]]


def test_an_end_is_not_always_a_failure(source):
    path = source("installed,removed,why / 2019-01-25,2020-06-01,failed / 2020-02-03,2023-12-31,working")
    assert follow(path, "--event why").event.tolist() == [1, 0]
    path = source("installed,removed / 2019-01-25,2020-06-01")
    assert follow(path, "--event none").event.tolist() == [1]
    with pytest.warns(ll.LatentlifeWarning, match="censored at their date in 'retired'"):
        data = ll.read_lifetimes(
            source("installed,failed,retired / 2019-01-25,2020-06-01, / 2020-02-03,,2023-12-31")
        )
    assert data.time.tolist() == DAYS and data.event.tolist() == [1, 0]


def test_each_unit_may_have_its_own_entry(source):
    data = ll.read_lifetimes(source("birth date,entry date,death date / 2019-01-25,2019-02-01,2020-06-01"))
    assert (data.entry, data.time) == (7, DAYS[0])
    path = source("birth date,entry date,death date / 2019-01-25,2019-02-01,2020-06-01")
    assert said(path, columns={"entry": None})[0].entry == 0
    path = source("installed,entry,failed / 2019-01-25,7,2020-06-01")
    assert follow(path, "--time-unit days").entry == 7


def test_ages_beside_dates_are_still_the_ages(source):
    text = "installed,removed,age,status / 2010-01-01,2015-01-01,{},1 / 2010-01-01,2019-01-01,9,0"
    assert said(source(text.format(5)))[0].time.tolist() == [5, 9]
    assert follow(source(text.format(61)), "--installed installed --ended removed").time[0] == 1826


@pytest.mark.parametrize(
    "text, options, words",
    [
        (FLEET, {}, "row 3.*`as_of`"),
        (FLEET, {"as_of": "2020-03-01"}, "row 2.*after the closing date"),
        (FLEET, {"as_of": 2023}, "full date"),
        (FLEET, {"as_of": CLOSE, "records_from": "2021-01-01"}, "row 2.*had ended when the records began"),
        (FLEET + "9999-12-31", {}, "row 3.*no real date"),
        (FLEET + "2021-02-30", {}, "row 3.*not a date"),
        *(
            (f"{FLEET}2021-02-03 {clock}", {}, "row 3.*not a date")
            for clock in ("45:99", "25:00", "24:01", "10:60", "10:00:61", "13:00 am", "10:00+25:00")
        ),
        ("installed,failed / 2020-01-01,2020-01-02 / 2024-01-01 00:00,", {"as_of": CLOSE}, "row 3.*closing"),
        (FLEET + "2019-02-03", {}, "row 3.*ended before"),
        (FLEET + "2020-02-03", {}, "row 3.*age zero"),
        ("installed,failed / 1990,9999 / 1991,2001", {"as_of": 2020}, "row 2.*no real"),
        ("installed,failed / 25/01/2019,01/26/2020", {}, "row 2.*all one way"),
        (
            "installed,failed / 25/01/2019,26/01/2020",
            {"date_order": "mdy"},
            "not a date with the month first",
        ),
        (
            "installed,ended,status / 2019-01-25,,F / 2019-01-25,2020-01-25,S",
            {"as_of": CLOSE},
            "needs its date",
        ),
        ("time,event / 2019-01-25,1", {}, "dates, not ages"),
        ("time,event / 5,1", {"as_of": CLOSE}, "no installed column"),
        ("cycles,event / 5,1", {"time_unit": "days"}, "cannot be converted"),
        ("time,event / 5 h,1 / 7,1", {}, "row 3.*not a duration"),
    ],
)
def test_dates_that_cannot_be_right(source, text, options, words):
    with pytest.raises(ll.DataError, match=words):
        ll.read_lifetimes(source(text), **options)


def test_durations_carry_their_unit(source):
    hours = [12, 34, 56, 70]
    spans = pd.DataFrame({"time": pd.to_timedelta(hours, "h"), "event": 1})
    data = ll.read_lifetimes(source("durations.xlsx"))
    assert data.time.tolist() == hours and data.time_unit == "hours"
    assert ll.read_lifetimes(spans, time_unit="hours").time.tolist() == hours
    assert (
        ll.read_lifetimes(spans).time * 24 == approx(hours) and ll.read_lifetimes(spans).time_unit == "days"
    )
    assert ll.read_lifetimes(source("time,event / 12 h,1 / 2 days,1 / 0:30:00,0")).time.tolist() == [
        12,
        48,
        0.5,
    ]


@pytest.mark.filterwarnings("ignore:.*as the header says")
def test_a_header_carries_its_unit(source):
    data = ll.read_lifetimes(source("Time (h),event,entry (days) / 72,1,2"))
    assert (data.time, data.entry, data.time_unit) == (72, 48, "hours")
    data = ll.read_lifetimes(source("Time (h),event,entry / 72,1,24"), time_unit="days")
    assert (data.time, data.entry, data.time_unit) == (3, 1, "days")
    assert ll.read_lifetimes(source("Time (1000 h),event / 72,1")).time_unit is None
