import zipfile

import numpy as np
import pytest

import latentlife as ll
from latentlife import degradation

CLEAN = "time,event,entry\n1764.5,1,0\n408,0,12.25\n12772,1,100\n"
EXPECTED = [[1764.5, 408, 12772], [1, 0, 1], [0, 12.25, 100]]


def columns(data):
    return [data.time.tolist(), data.event.tolist(), data.entry.tolist()]


def events(*words, header="status"):
    return f"Hours,{header},entry\n1764.5,{words[0]},0\n408,{words[1]},12.25\n12772,{words[0]},100\n"


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(codec) for codec in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(CLEAN.replace(",", mark) for mark in ("\t", "|", "  ", " , ")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", "\n,,\n", ",\n")),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Fan test: time, in hours\nPlant 7\n\n" + CLEAN,
        CLEAN.replace("time,event,entry", " Time (h) ,FAILED,Entry Age"),
        CLEAN.replace("1764.5", '"1,764.5"').replace("12772", '"12,772"'),
        CLEAN.replace("12772", "12\u00a0772").replace("1764.5", "1'764.5").replace("408", "4.08E+02"),
        "duration;status;entry\n1.764,5;1,0;0\n408;0,0;12,25\n12.772;1,0;100\n",
        *(
            events(*pair)
            for pair in [("TRUE", "false"), ("Failed", "censored"), ("F", "S"), ("T", "F"), ("yes", "no")]
        ),
        *(
            events(*pair, header="censored")
            for pair in [("no", "yes"), ("FALSE", "TRUE"), ("failed", "suspended")]
        ),
    ],
)
def test_files_as_people_save_them(save, content):
    assert columns(ll.read_lifetimes(save(content))) == EXPECTED


def test_a_legacy_encoding_is_a_guess_until_it_is_named(save):
    path = save("time,event,site\n5,1,Köln\n".encode("cp1252"))
    with pytest.warns(ll.LatentlifeWarning, match="`encoding`"):
        assert ll.read_lifetimes(path).covariates["site"].tolist() == ["Köln"]
    assert (
        ll.read_lifetimes(save("time,event,site\n5,1,Омск\n".encode("cp1251")), encoding="cp1251").covariates[
            "site"
        ][0]
        == "Омск"
    )


@pytest.mark.parametrize(
    "content, words, options",
    [
        (events(0, 1, header="censored"), "ambiguous.*`failed`", {"failed": 0}),
        (events(1, 0, header="cens"), "ambiguous.*`failed`", {"failed": "1"}),
        (events("kaputt", "heil"), "row 2, column 'status'.*`failed`", {"failed": "Kaputt"}),
        (CLEAN.replace("time", "Laufzeit"), "no time column.*`columns`", {"columns": {"time": "laufzeit"}}),
        (
            "hours,age,event,entry\n1764.5,1,1,0\n408,2,0,12.25\n12772,3,1,100\n",
            "any of.*`columns`",
            {"columns": {"time": "hours"}},
        ),
    ],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(save, content, words, options):
    with pytest.raises(ll.DataError, match=words):
        ll.read_lifetimes(save(content))
    assert columns(ll.read_lifetimes(save(content), **options)) == EXPECTED


def test_a_point_that_may_group_thousands(save):
    path = save("time;event\n408;1\n1.764;1\n")
    with pytest.raises(ll.DataError, match="row 3.*`decimal`"):
        ll.read_lifetimes(path)
    assert [ll.read_lifetimes(path, decimal=mark).time[1] for mark in ".,"] == [1.764, 1764]


def test_times_alone_are_failures_only_if_the_user_says_so(save):
    with pytest.raises(ll.DataError, match="no event column"):
        ll.read_lifetimes(save("lifetime\n3\n4\n"))
    assert ll.read_lifetimes(save("lifetime\n3\n4\n"), columns={"event": None}).event.tolist() == [1, 1]


@pytest.mark.parametrize(
    "content, words",
    [
        ("Title\n\nHours,event\n5,1\n\nabout 7,1\n", "life.csv, row 6, column 'Hours' = 'about 7'"),
        ("time,event\n5,1\n,1\n", "row 3.*missing"),
        ("time,event\n5,1\n6,\n", "row 3.*missing"),
        ("time,event\n5,1\n1,234,1\n", "row 3.*more cells"),
        ("time,event\n5,1\nTotal,1\n", "row 3.*not a number"),
        ("time,event\n5,1\n10³,1\n", "row 3.*not a number"),
        ("time,event\n5,0\n6,1\n7,2\n", "row 4.*not understood"),
        ('time,event,note\n5,1,"big\n6,1,a\n7,1,b\n', "row 2.*quotation"),
        ("time,event,time\n5,1,6\n", "two columns"),
        ("lower,upper\n5,3\n", "ends before"),
        ("time,event\n", "no rows"),
        ("", "empty"),
        (b"PK\3\4 cut short", "xlsx"),
        (b"\xd0\xcf\x11\xe0", "save it as"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*sums up the others")
def test_errors_name_the_files_own_row(save, content, words):
    with pytest.raises(ll.DataError, match=words):
        ll.read_lifetimes(save(content))


@pytest.mark.parametrize(
    "content, words",
    [
        ("time,event,n\n5,1,3\n", "--count"),
        ("time,event\n5,1\ntime,event\n6,1\n", "row 3"),
        ("time,event\n(h),-\n6,1\n", "units"),
        ("lower,upper\n,5\n", "left censoring"),
        ("time,event,entry\n5,1,0\n4,0,4\n", "row 3.*no information"),
    ],
)
def test_nothing_is_passed_over_silently(save, content, words):
    with pytest.warns(ll.LatentlifeWarning, match=words):
        ll.read_lifetimes(save(content))


def test_intervals_and_categories(save):
    data = ll.read_lifetimes(
        save("Left,Right,Qty,lot\n0,2,3,7\n2,,4,8\n3,Inf,1,7\n1,4,2,8\n"), categorical=["lot"]
    )
    assert data.upper.tolist() == [2, np.inf, np.inf, 4] and data.count.tolist() == [3, 4, 1, 2]
    assert list(ll.fit(data, "exponential", ["lot"]).params.index) == ["intercept", "lot[8]"]


def test_the_size_limit(tmp_path):
    with open(tmp_path / "big.csv", "wb") as file:
        file.truncate(101_000_000)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(tmp_path / "big.csv")
    for name in "big.csv", "big.xlsx":
        with pytest.raises(ll.DataError, match="size limit of 100 MB"):
            ll.read_lifetimes(tmp_path / name)


def test_paths_share_the_reader(save):
    clean = degradation.read_paths(save("unit,time,measurement,working\n1,2,0.5,1\n1,4,1.5,1\n2,4,3.5,0\n"))
    messy = "Test 4\nID;Hours;Reading;Failed\n1;2;0,5;no\n1.0;4;1,5;no\n\n2;4;3,5;yes\n".encode("utf-16")
    assert degradation.read_paths(save(messy)).measurements.equals(clean.measurements)
    with pytest.raises(ll.DataError, match="ambiguous"):
        degradation.read_paths(save("unit,time,measurement,status\n1,2,0.5,1\n"))
    with pytest.raises(ll.DataError, match="row 3, column 'working'"):
        degradation.read_paths(save("unit,time,measurement,working\n1,2,0.5,1\n1,4,1.5,0\n"))
