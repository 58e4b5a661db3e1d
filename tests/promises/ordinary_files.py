"""Files as people keep them, by name: each a path, its reader, and the options that its owner would give."""

import json
import os
from importlib.util import find_spec
from pathlib import Path

import pandas as pd
from support import ROOT


def _listed(text):
    return [item.strip() for item in text.split(",")]


TIMES = _listed(
    """time, Time (h), t, hours, days, years, cycles, miles, age, Age (years), duration, lifetime, exit, stop,
    futime, ttf, time_h, age_days, stime, end time, follow up, hours to failure"""
)
STATED_TIMES = _listed(
    "time_d, time_min, run_h, age_y, t_min, Pump's age, hrs, run time (min), week, inspection age"
)
EVENTS = _listed(
    """event, status, failed, dead, death, observed, delta, outcome, state, censored, cens, suspended,
    running, alive, cnsr, result, fustat"""
)
STATED_EVENTS = _listed(
    """E, arrest, relapse, operated, workshop, activated, functional, success, pass/fail, survival status,
    no failed, not failed, event free, death censored, in service, withdrawn, work status"""
)
FAILURES = _listed("1, 2, TRUE, yes, F, T, Failed, dead, 1.0, Left, exact")
SURVIVALS = _listed("0, 1, FALSE, no, S, F, Censored, alive, 0.0, Right, right")
COVARIATES = _listed(
    """x, age, sex, load, voltage, id, unit, no., n, number, total, cases, weight, visits, n_repairs, size,
    n_components, No. of units, frequency, Frequency (Hz), quantity, count, start, start_temp, entry,
    trunctime, year, week, days, cure time, survival, left, right, lower limit, upper, time2, last inspected,
    checked, installed, removed, result, working, status, state, type, wear, exit"""
)
VALUES = {
    "small": [1, 2, 1, 3, 2, 1],
    "crowds": [1, 40, 2, 1, 60, 2],
    "serial": [1, 2, 3, 4, 5, 6],
    "decimal": [0.5, 2.25, 1.5, 3.75, 2.5, 0.25],
    "large": [1999, 2004, 1987, 2010, 1995, 2001],
    "words": ["a", "b", "a", "c", "b", "a"],
}
AGES, FAILED = [120, 340, 75, 560, 810, 230], [True, False, True, True, False, True]
# Lines are written `a,b / 1,2`.
TYPED = {
    "bounds": "lower,upper / 0,2 / 2,2 / 3,7 / 9,",
    "bounds, empty lower": "left,right / ,2 / 2,2 / 9,Inf",
    "bounds, ? for an open end": "lower,upper / 1,2 / 9,?",
    "bounds and a time": "left,right,days / 1,2,5 / 9,,7",
    "bounds, R's codes": "lower,upper,event / 5,5,1 / 0,2,2 / 1,2,3 / 9,,0",
    "bounds, R's codes, no survivor": "lower,upper,event / 5,5,1 / 1,2,3",
    "bounds, 1 is censored": "lower,upper,status / 5,5,0 / 6,6,0 / 9,,1",
    "bounds, 2 is censored": "lower,upper,status / 5,5,1 / 6,6,1 / 9,,2",
    "bounds, inexact is censored": "lower,upper,censored / 5,5,no / 1,2,yes / 9,,yes",
    "bounds, inexact is censored, no survivor": "lower,upper,censored / 5,5,no / 1,2,yes",
    "bounds, inexact is 1, no survivor": "lower,upper,censored / 5,5,0 / 1,2,1",
    "bounds, inexact is S": "lower,upper,status / 5,5,F / 1,2,S / 9,,S",
    "bounds, modes": "lower,upper,failure / 5,5,wear / 6,6,surge / 9,,",
    "bounds, modes, no survivor": "lower,upper,failure / 5,5,wear / 6,6,surge",
    "bounds, numbered modes, no survivor": "lower,upper,failure / 5,5,1 / 6,6,2 / 7,7,3",
    "bounds, states": "lower,upper,state / 1,2,Ohio / 3,,Utah",
    "bounds, two statuses": "lower,upper,status,censored / 5,5,1,no / 9,,0,yes",
    "bounds, kinds under another name": "lower,upper,kind / 5,5,exact / 9,,right",
    "bounds, a life table": "lower,upper,stress / 0,5,5 / 5,7,16 / 7,9,12 / 9,,7",
    "time1 and time2": "time1,time2,event / 1,2,1 / 3,4,1",
    "a legend": "time,status (1=kaputt) / 5,1 / 9,0",
    "start and stop": "start,stop,event / 0,5,1 / 2,9,0",
    "a lower bound for the intervals": "lower,time,status / 1,2,Interval / 3,3,Failed / 4,4,Right",
    "ages near 2000": "time,event / 1990,1 / 2005,0 / 2001,1",
    "large ages": "start,stop,event / 43475,43480,1 / 43000,43009,0",
    "age at entry": "age at entry,age,event,x / 50,61,1,2.5 / 40,70,0,1.5 / 45,52,1,4",
    "two units": "hours,event,entry (days) / 72,1,2 / 90,0,1",
    "two counts": "time,event,n_parts,n_samples / 5,1,3,2 / 9,0,4,2",
    "durations": "time,event / 12 h,1 / 2 days,1 / 0:30:00,0",
    "a title": "Fans / Plant 7 / Hours,Status / 5,F / 9,S",
    "a row of units": "time,event / (h),- / 6,1",
    "decimal commas": "time;event;x / 1,5;1;2 / 1.408,25;0;3",
    "dates": "installed,failed on / 2019-01-25,2020-06-01 / 2020-02-03,2021-01-01",
    "dates, start and stop": "start,stop,status / 25/01/2019,01/06/2020,F / 03/02/2020,01/01/2021,S",
    "dates, month names": "installed,failure date / 15-Mar-01,17-Apr-05",
    "dates, retired": "installed,failed,retired / 2019-01-25,2020-06-01, / 2020-02-03,,2023-12-31",
    "dates, a flag": "installed,removed,failed,replaced / 2019-01-25,2020-06-01,1,0",
    "dates, an entry": "birth date,entry date,death date / 2019-01-25,2019-02-01,2020-06-01",
    "dates, Excel's": "install date,failure date / 43490,43983",
    "dates and an age": "installed,removed,age,status / 2010-01-01,2015-01-01,5,1",
    "years": "year built,failure year,purchase / 1990,2004,12000 / 1985,2010,9000",
}
TYPED_PATHS = {
    "long": "unit,time,measurement,working / 1,1,0.2,1 / 1,2,0.5,1 / 2,1,0.9,0",
    "z": "id,t,y,z,load / a,1,0.2,1,5 / a,2,0.5,1,5 / b,1,0.9,0,7",
    "failed": "device,hours,reading,failed / 1,1,0.2,0 / 2,1,0.9,1",
    "status": "unit,t,y,status / 1,1,0.2,yes / 2,1,0.9,no",
    "censored": "unit,t,y,censored / 1,1,0.2,yes / 2,1,0.9,no",
    "unnamed measurement": "inches,specimen,megacycles,load / 0.9,1,0,5 / 0.95,1,0.01,5",
    "replicates": "unit,age,y,working,side / 1,4,0.2,1,a / 1,4,0.5,1,b",
    "wide": "hours,A,B / 1,0.1,0.2 / 2,0.3,",
}
LIFELINES = {
    "ACTG175": {"columns": {"time": "days"}, "failed": 1},
    "CuZn-LeftCensoredDataset": {"columns": {"event": "E"}},
    "c_botulinum_lag_phase": {"columns": {"lower": "lower_bound_days", "upper": "upper_bound_days"}},
    "canadian_senators": {"columns": {"time": "diff_days"}},
    "gbsg2": {"failed": 1},
    "lymph_node": {"columns": {"time": "survtime", "event": "censdead"}, "failed": 1},
    "lymphoma": {"failed": 1},
    "mice": {"columns": {"lower": "l", "upper": "u"}},
    "panel_test": {"columns": {"event": "E"}},
    "psychiatric_patients": {"columns": {"time": "T", "event": "C"}},
    "recur": {"columns": {"entry": "TIME0", "time": "TIME1", "event": "CENSOR"}, "failed": 1},
    "regression": {"columns": {"event": "E"}},
    "rossi": {"columns": {"time": "week", "event": "arrest"}, "categorical": ["race"]},
    "waltons_dataset": {"columns": {"event": "E"}},
}
MEANINGS = {
    "operated": {"columns": {"event": "operated"}},
    "possessive": {"columns": {"time": "Pump's age"}, "time_unit": "years"},
    "region_na": {"categorical": ["region"]},
    "start_is_a_day": {"columns": {"time": "duration", "event": "failed"}},
    "t_min_t_max": {"columns": {"lower": "t_min", "upper": "t_max"}, "time_unit": "hours"},
}
LAYOUTS = {
    "dates": {"as_of": "2023-12-31"},
    "calendar_years": {"records_from": 1995},
    "missing_covariate": {"categorical": ["load"]},
    "star_for_blank": {"columns": {"lower": "Start", "upper": "End"}},
    "bounds_with_status": {"failed": "Left"},
}


def _made():
    """One simulated table under many names and codings: its name, its columns, and the options."""
    events = [int(failed) for failed in FAILED]
    for time in TIMES:
        yield f"time {time}", {time: AGES, "event": events, "x": VALUES["decimal"]}, {}
    for time in TIMES + STATED_TIMES:
        options = {"columns": {"time": time}, "time_unit": "days"}
        yield f"time {time}, in days", {time: AGES, "event": events}, options
    for event in EVENTS + STATED_EVENTS:
        for failure, survival in zip(FAILURES, SURVIVALS):
            table = {"time": AGES, event: [failure if failed else survival for failed in FAILED]}
            options = {"columns": {"event": event}} if event in STATED_EVENTS else {}
            yield f"event {event}: {failure}", table, options
        yield (
            f"event {event}, told",
            {"time": AGES, event: events},
            {"columns": {"event": event}, "failed": 1},
        )
    for time in "time", "age":
        for name in set(COVARIATES) - {time}:
            for kind, values in VALUES.items():
                yield f"{name} beside {time}: {kind}", {time: AGES, "event": events, name: values}, {}


def _stored():
    """A folder, the name of its files' group, and the options by file."""
    yield ROOT / "data", "data", {}
    yield ROOT / "tests/hard", "hard", {}
    yield ROOT / "tests/reading/layouts", "layouts", LAYOUTS
    yield ROOT / "tests/reading/meanings", "meanings", MEANINGS
    yield Path(find_spec("lifelines").origin).with_name("datasets"), "lifelines", LIFELINES
    if outside := os.environ.get("LATENTLIFE_OUTSIDE_DATA"):
        roles = pd.read_csv(Path(outside, "corpus/roles.csv"), index_col="table")["options"]
        yield Path(outside, "corpus"), "outside corpus", roles.map(json.loads).to_dict()
        yield Path(outside, "as_published"), "outside published", {}
        yield Path(outside), "outside", {}


def cases(folder):
    """The files that are made here are written into this folder."""
    found = {}

    def write(name, text, reader, options):
        path = folder / f"{len(found)}.csv"
        path.write_text(text, encoding="utf-8")
        found[name] = str(path), reader, options

    for name, table, options in _made():
        write(name, pd.DataFrame(table).to_csv(index=False, lineterminator="\n"), "lifetimes", options)
    for reader, typed in ("lifetimes", TYPED), ("paths", TYPED_PATHS):
        for name, text in typed.items():
            write(f"{reader}: {name}", text.replace(" / ", "\n"), reader, {})
    for place, group, told in _stored():
        for path in sorted([*place.glob("*.csv"), *place.glob("*.xlsx")]):
            found[f"{group}/{path.name}"] = str(path), "lifetimes", {}
            found[f"{group}/{path.name}, as paths"] = str(path), "paths", {}
            if path.stem in told:
                found[f"{group}/{path.name}, told"] = str(path), "lifetimes", told[path.stem]
    return found
