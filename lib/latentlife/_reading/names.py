"""The names under which people keep lifetimes."""


def _names(listed: str) -> tuple[str, ...]:
    return tuple(listed.split(", "))


def _dated(listed: str) -> tuple[str, ...]:
    forms = _names("{}, {} date, date {}, date of {}, {} on, {} at, {} dt, {} year, year {}, year of {}")
    return tuple(form.format(word) for word in _names(listed) for form in forms)


def _numbers_of(listed: str) -> tuple[str, ...]:
    starts = _names("number of, number, no of, no, num, n")
    return tuple(f"{start} {things}" for start in starts for things in _names(listed))


TIME_UNITS = _names("t, age, cycles, minutes, hours, hour, hrs, days, day, weeks, months, years")
# In life data these are the age only where nothing else can be, as stored files have them beside dates.
RARER_UNITS = _names("seconds, kilohours, kilocycles, megacycles")
SYNONYMS = {
    "time": (
        *TIME_UNITS,
        *(f"{word} {unit}" for word in ("time", "age", "life") for unit in ("h", "hours", "days", "years")),
        *_names("duration, lifetime, life, times, exit, exit age, exit time, age at exit, stop"),
        *_names("time to failure, ttf, failure time, survival time, futime, operating hours, miles, km"),
    ),
    "event": _names(
        "status, failed, failure, fail, events, observed, event observed, dead, died, death, delta, state, "
        "outcome, f/s, censored, cens, censor, censoring, is censored, right censored, suspended"
    ),
    "lower": _names("left, lower bound, lower limit, interval start, last good, time1"),
    "upper": _names("right, upper bound, upper limit, interval end, first failed, time2"),
    "entry": _names(
        "entry age, entry time, age at entry, entered, left truncation, truncation time, truncation age, "
        "truncation, start, start age, start time, tstart"
    ),
    "count": _names("counts, frequency, freq, quantity, qty, number of units, number in state"),
    "installed": (),
    "ended": (),
}

INSTALLED = _dated(
    "install, installed, installation, commissioned, commissioning, in service, fitted, birth, born"
)
STARTED = _dated("start, started, begin, entry, purchase, purchased, sold, built, manufacture, manufactured")
FAILED_ON = _dated("fail, failed, failure, death, died")
ENDED = _dated(
    "end, ended, stop, exit, removed, removal, retired, retirement, decommissioned, withdrawn, replaced, "
    "scrapped, last, last seen, last contact, censor, censored, censoring, out of service"
)
ENTERED_ON = _names("entry date, date of entry, start date")

# These may count the units in a row, or describe each unit.
COUNTS_OR_COVARIATES = (
    *_names("frequency, freq, quantity, multiplicity"),
    *_numbers_of("items, parts, pieces, samples, devices, components"),
)
# These take a role only where no synonym is there, as each is also found beside one, as a covariate.
FALLBACKS = {
    "time": (
        *_names("state end time, time to f or s, tstop, stop time, end time, aval, stime, survtime"),
        *_names("follow up, hours to failure, days to failure, cycles to failure, km to failure"),
        "miles to failure",
    ),
    "event": _names(
        "state f or s, f or s, fustat, cnsr, running, runout, survived, alive, working, result, "
        "censoring type"
    ),
    "lower": _names("last inspected, last inspection, previous inspection, last ok, last seen working"),
    "count": (
        *COUNTS_OR_COVARIATES,
        *_numbers_of("units, unit, specimens, subjects"),
        *_names("unit count, cnt, how many, pcs"),
    ),
    "installed": (*INSTALLED, *STARTED),
    "ended": (*FAILED_ON, *ENDED),
}

# Patterns of names that only suggest a role. Such a column stays a covariate, with a warning.
LIKE = {
    "time": r"^(?!.*(down|repair|lead|wait|start|entry|trunc|diag|stamp)).*(time\b|surviv|follow)",
    "lower": r"inspect|\bfound\b|\bcheck|last (visit|pass|good|ok|clear|neg)",
    "upper": r"first (fail|bad)",
    "entry": r"entry|trunc|^(enter|t0|time0|from|begin)$"
    r"|^(?=.*\b(age|time|hours|days|years|cycles|miles|km)\b).*(start|initial|begin|purchase|enrol)",
    "count": r"^(#|n|no|nr|nb|num|number|count|qty)( |$)| (count|qty|quantity)$|^(group|sample|fleet) size$"
    r"|^(units|items|parts|pieces|specimens|samples|devices|cases|total|anzahl|tally|w|wt|weights?|amount"
    r"|multiplicity|copies|population|survivors|suspensions|inspected|tested|at risk)$",
}
IDENTIFIERS = _names("id, pid, unit, unit id, serial, serial no, serial number, subject, patient, specimen")
