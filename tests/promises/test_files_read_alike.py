"""The second promise for data: a file that a release read is read the same today, or is listed here."""

import json
import re
import subprocess
import sys
from pathlib import Path

import ordinary_files
import past_editions
import pytest
import readings

# By release: the files' names, the parts of the reading that may differ, and why.
HERTZ = (r"Frequency \(Hz\) beside|.*frequency_in_hertz", "count|covariate", "a frequency is no count")
MARKED = "aprel|berkson|cirpack[46]|heatexchanger|icdevice|photodetector|primarybattery|printedcircuit|v7tube"
CORRECTIONS = {
    "9e4c92c": [
        HERTZ,
        (
            r"No. of units beside|.*number_of_units|.*two_header_rows",
            "count|covariate|refused",
            "a lost count",
        ),
        (r"event (event free|in service|not failed): ", "upper", "the survivors were the failures"),
        (rf".*(bounds_with_status|{MARKED})", "lower|upper|covariate event", "marked bounds were exact"),
        (r".*(numeric_codes|electromech|v805tube)", "refused", "survivors under equal bounds had failed"),
        (r".*age_is_a_covariate", "refused", "a person's age was the lifetime"),
        (r".*(error_cells|uncalculated_formulas)", "refused", "a faulty cell was empty, or zero"),
        (r".*merged_cells", "upper", "a merged bound was an open end"),
        (r".*missing_covariate", "covariate load", "NA among numbers was a level"),
        (r"lifetimes: two units", "entry", "days were taken for hours"),
    ],
    "06ca2d1": [
        HERTZ,
        (r"event (operated|workshop): |.*operated", "upper", "the failures were the survivors"),
        (
            r"time (Pump's age|t_min), |.*(possessive|t_min_t_max)",
            "lower|upper",
            "a word was taken for a unit",
        ),
        (r".*region_na", "covariate region", "a level was missing"),
    ],
    "0d3728a": [(r"time (time_min|run_h), ", "lower|upper", "a unit in the name was not converted")],
}
# These may have been read rightly, but no rule can tell them from files that were not. docs/upgrading.md has
# the step for each, and so must hold the last words here.
UPGRADES = {
    "9e4c92c": [
        (r"n_components beside|.*n_components.csv", "count|covariate", "--count none"),
        (r"event (functional|success|withdrawn): ", "upper", "--failed 1"),
        (r"(survival|week) beside age", "refused", "--time age"),
        (r"lifetimes: bounds, numbered modes", "refused", "--event none"),
        (r"lifetimes: time1 and time2", "covariate event", "--event none"),
    ],
}


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    """The file that lists the cases, and how they are read now."""
    folder = tmp_path_factory.mktemp("files")
    cases = ordinary_files.cases(folder)
    (folder / "cases.json").write_text(json.dumps(cases))
    return folder / "cases.json", readings.read_all(cases)


def differences(then, now):
    if now is None:
        return ["refused"]
    return [part for part in {*then, *now} - ({"time_unit"} - set(then)) if then.get(part) != now.get(part)]


def unlisted(then, now, listed):
    """The differences that no entry allows, and the entries that allow none."""
    found, idle = {}, set(listed)
    for name, reading in then.items():
        for part in differences(reading, now[name]) if reading else []:
            entries = {entry for entry in listed if re.match(entry[0], name) and re.match(entry[1], part)}
            idle -= entries
            if not entries:
                found.setdefault(name, []).append(part)
    return found, idle


def test_a_release_and_today_read_alike(release, today):
    cases, now = today
    call = [sys.executable, readings.__file__, cases]
    done = subprocess.run(call, env=past_editions.environment(release), capture_output=True)
    assert done.returncode == 0, done.stderr
    then = json.loads(done.stdout)
    assert Path(then["library"]).is_relative_to(release)
    assert sum(reading is not None for reading in then["read"].values()) > 750
    listed = CORRECTIONS.get(release.name, []) + UPGRADES.get(release.name, [])
    assert unlisted(then["read"], now, listed) == ({}, set())


def test_the_comparison_can_fail():
    then = {"a": {"lower": ["1"], "count": ["1"]}, "b": {"lower": ["1"]}, "c": None}
    now = {"a": {"lower": ["2"], "count": ["3"], "time_unit": "days"}, "b": None, "c": {"lower": ["1"]}}
    listed = [("a", "count", ""), ("c", "lower", "")]
    assert unlisted(then, now, listed) == ({"a": ["lower"], "b": ["refused"]}, {listed[1]})


def test_each_upgrade_has_its_step():
    manual = (ordinary_files.ROOT / "docs" / "upgrading.md").read_text(encoding="utf-8")
    assert [step for listed in UPGRADES.values() for *_, step in listed if step not in manual] == []
