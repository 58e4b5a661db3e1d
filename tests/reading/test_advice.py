"""Each option that a message offers gives the reading that it describes. `in_brief` explains the rows."""

import ast
import sys
from pathlib import Path

import pytest
from advice import as_options, in_brief, offers, said

import latentlife as ll
from latentlife import degradation
from latentlife._reading import advice

RIGHT = "If that is right"
# A file, the flags given, and how it is read. Then each option offered, its description and its reading.
CASES = [
    ("time,status / 5,failed / 9,", "", "refused", {"--outcomes =right": ("had not failed", "5 9+")}),
    # which column is the lifetime
    ("stime,status,age / 5,1,60 / 9,0,71", "", "refused", {
        "--time stime": ("it is 'stime'", "5 9+"), "--time age": ("it is 'age'", "60 71+")}),
    ("age,status,q / 5,1,60 / 9,0,71", "", "5 9+", {"--time age": (RIGHT, "5 9+")}),
    ("rtime,status,years / 5,1,12 / 9,0,16", "", "12 16+", {
        "--time years": (RIGHT, "12 16+"), "--time rtime": ("it is 'rtime'", "5 9+")}),
    ("entry,exit,time,event / 1,5,4,1 / 2,9,7,0", "", "4@1 7+@2", {
        "--time time": (RIGHT, "4@1 7+@2"), "--time exit": ("it is 'exit'", "5@1 9+@2")}),
    ("time,event / 1990,1 / 2005,0", "", "1990 2005+", {"--time time": (RIGHT, "1990 2005+")}),
    ("start,stop,event / 1990,1995,1 / 1991,2000,0", "", "1995@1990 2000+@1991", {
        "--time stop": (RIGHT, "1995@1990 2000+@1991"),
        "--installed start --ended stop": ("calendar years", "5 9+")}),
    ("start,stop,event / 43475,43480,1 / 43000,43009,0", "", "43480@43475 43009+@43000", {
        "--time stop": (RIGHT, "43480@43475 43009+@43000"),
        "--installed start --ended stop": ("or dates", "5 9+")}),
    # a time, or bounds
    ("time,time2,event / 1,5,1 / 2,9,1", "", "1 2", {
        "--time time": (RIGHT, "1 2"),
        "--entry time --time time2": ("the age at entry", "5@1 9@2"),
        "--lower time --upper time2": ("between it and 'time2'", "1-5 2-9")}),
    ("time,lower,upper,event / 5,4,6,1 / 9,9,,0", "", "refused", {
        "--time time --lower none": ("the first is the lifetime", "5 9+"),
        "--lower lower --upper upper": ("between the bounds", "4-6 9+")}),
    ("days,left,right,event / 5,4,6,1 / 9,9,,0", "", "4-6 9+", {
        "--lower left": (RIGHT, "4-6 9+"), "--time days --lower none": ("lifetime is 'days'", "5 9+")}),
    ("time1,time2,status / 1,2,1 / 2,3,0", "", "1-2 2-3", {
        "--lower time1": (RIGHT, "1-2 2-3"),
        "--event none": ("in every row", "1-2 2-3"),
        "--entry time1 --time time2": ("the age at entry", "2@1 3+@2"),
        "--lower time1 --time time2": ("working at its upper bound", "1-2 3+")}),
    ("lower,upper,status / 1,2,F / 2,3,S", "", "refused", {
        "--lower lower --time upper": ("at the second", "1-2 3+"),
        "--event none": ("failed between them", "1-2 2-3")}),
    ("checked,hours,status / 2,5,F / 5,9,S", "", "5 9+", {
        "--lower none": (RIGHT, "5 9+"), "--lower checked --time hours": ("it is 'checked'", "2-5 9+")}),
    ("inspected at,failed / 5,yes / 9,no", '--time "inspected at"', "5 9+", {
        "--lower none": (RIGHT, "5 9+"), '--upper "inspected at" --time none': ("only found", "0-5 9+")}),
    ("start,stop / 1,2 / 3,4", "", "refused", {
        "--lower start --upper stop": ("between two ages", "1-2 3-4"),
        "--event none": ("every unit failed at its age", "2@1 4@3")}),
    # entry and count
    ("start,duration,failed / 0,120,1 / 30,95,0", "", "120 95+@30", {
        "--entry start": (RIGHT, "120 95+@30"), "--entry none": ("watched from new", "120 95+")}),
    ("hours,event,trunctime / 12,1,10 / 4,0,0", "", "12 4+", {
        "--entry none": (RIGHT, "12 4+"), "--entry trunctime": ("it is 'trunctime'", "12@10 4+")}),
    ("time,event,n_components / 5,1,27 / 9,0,12", "", "5x27 9+x12", {
        "--count n_components": (RIGHT, "5x27 9+x12"), "--count none": ("each row is one unit", "5 9+")}),
    ("time,event,# / 5,1,1 / 9,0,60", "", "5 9+", {
        "--count none": (RIGHT, "5 9+"), '--count "#"': ("it is '#'", "5 9+x60")}),
    # who failed
    ("time,censored / 5,0 / 9,1", "", "refused", {
        "--failed 0": ("only '0' is a failure", "5 9+"), "--failed 1": ("only '1' is a failure", "5+ 9")}),
    ("time,status / 5,2 / 9,1", "", "5 9+", {
        "--failed 2": ("'2' is a failure", "5 9+"), "--failed 1": ("'1' is a failure", "5+ 9")}),
    ("time,läuft / 5,no / 9,yes", "--event läuft", "5+ 9", {
        "--failed no": ("'no' is a failure", "5 9+"), "--failed yes": ("'yes' is a failure", "5+ 9")}),
    ("time,event / 5,1 / 9,0 / 3,2", "", "refused", {
        "--outcomes 0=right 1=failed 2=left": ("0 is a survivor, 1 failed, 2 left-", "5 9+ 0-3")}),
    ("numeric_codes.csv", "", "refused", {
        "--outcomes 0=right 2=left 3=interval": ("3 interval-censored", "0-10x2 10-20x5 20-30x8 30+x85")}),
    ("lower,upper,event / 1,1,2 / 1,2,3 / 3,,0", "", "1 1-2 3+", {
        "--event none": ("in every row", "1 1-2 3+"),
        "--outcomes 0=right 2=left 3=interval": ("2 left-", "0-1 1-2 3+")}),
    ("lower,upper,event / 1,2,3 / 3,3,0", "", "1-2 3+", {
        "--outcomes 0=right 3=interval": ("0 is a survivor", "1-2 3+")}),
    ("lower,upper,state / 5,5,kaputt / 9,9,heil", "", "5 9", {
        "--event none": ("in every row", "5 9"),
        "--failed kaputt": ("only 'kaputt'", "5 9+"), "--failed heil": ("only 'heil'", "5+ 9")}),
    ("lower,upper,kind / 5,5,exact / 9,9,right", "", "5 9", {
        "--event none": (RIGHT, "5 9"), "--event kind": ("it is 'kind'", "5 9+")}),
    ("time,failed,type / 5,1,left / 9,0,right", "", "5 9+", {
        "--event failed": (RIGHT, "5 9+"), "--event type": ("it is 'type'", "0-5 9+")}),
    ("months,status / 5,died / 7,censored / 9,left", "--failed died", "5 7+ 0-9", {
        "--outcomes left=right": ("a withdrawal", "5 7+ 9+")}),
    # dates and decimals
    ("installed,removed / 2020-01-01,2020-01-06", "", "refused", {"--event none": ("is a failure", "5")}),
    ("installed,ended / 2020-01-01,2020-01-06", "", "5", {"--event none": ("is a failure", "5")}),
    ("installed,failed on / 01/02/2020,01/03/2020", "", "refused", {
        "--date-order dmy": ("day first", "29"), "--date-order mdy": ("month first", "1")}),
    ("installed,failed on / 98-Mar-01,98-Mar-06", "", "refused", {"--date-order ymd": ("year first", "5")}),
    ("time;event / 408;1 / 1.764;1", "", "refused", {
        "--decimal .": ("marks decimals", "408 1.764"), '--decimal ","': ("thousands", "408 1764")}),
    ('time,event / "1,764",1', "", "1764", {'--decimal ","': ("marks decimals", "1.764")}),
]  # fmt: skip
PATH_CASES = [
    ("hours,north,south / 1,0.1,0.2 / 2,0.3,0.5", "--layout wide", [["north", 1, 0.1], ["north", 2, 0.3]]),
    ("unit,age,visit,y / 1,40,1,0.2 / 1,40,2,0.5", "--time visit", [[1, 1, 0.2], [1, 2, 0.5]]),
]


def merged(options, more):
    return options | more | {"columns": options["columns"] | more.get("columns", {})}


@pytest.mark.parametrize("text, given, reading, expected", CASES, ids=[case[0] for case in CASES])
def test_an_option_gives_the_reading_that_it_describes(source, text, given, reading, expected):
    path, options = source(text), as_options(given)
    data, message = said(path, **options)
    offered = offers(message)
    assert in_brief(data) == reading and set(offered) == set(expected), message
    for flags, (description, rows) in expected.items():
        words, in_python = offered[flags]
        assert description in words
        for chosen in as_options(f"{given} {flags}"), merged(options, in_python):
            data, again = said(path, **chosen)
            assert in_brief(data) == rows and flags not in offers(again), again


@pytest.mark.parametrize("text, flags, first_rows", PATH_CASES)
def test_so_do_those_for_paths(source, text, flags, first_rows):
    read, path = degradation.read_paths, source(text)
    offered = offers(said(path, read)[1])
    assert list(offered) == [flags]
    for options in as_options(f"--degradation {flags}"), offered[flags][1]:
        assert read(path, **options).measurements.iloc[:2, :3].to_numpy().tolist() == first_rows


def test_no_offer_in_the_library_goes_untried(source, monkeypatch):
    places = set()
    for path in [*Path(advice.__file__).parent.glob("*.py"), *Path(ll.__file__).parent.glob("*/reader.py")]:
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("choose", "offer", "_doubt"):
                places.add((str(path), node.lineno))
    assert len(places) > 25
    quoted = advice._quoted

    def spy(word):
        frame = sys._getframe()
        while frame := frame.f_back:
            places.discard((frame.f_code.co_filename, frame.f_lineno))
        return quoted(word)

    monkeypatch.setattr(advice, "_quoted", spy)
    for text, given, *_ in CASES:
        said(source(text), **as_options(given))
    for text, *_ in PATH_CASES:
        said(source(text), degradation.read_paths)
    assert places == set()
