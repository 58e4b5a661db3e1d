"""The names under which people keep lifetimes."""

from ..._reading.names import TIME_UNITS


def _names(listed: str) -> tuple[str, ...]:
    return tuple(listed.split(", "))


def _dated(listed: str) -> tuple[str, ...]:
    forms = (
        "{}",
        "{} date",
        "date {}",
        "date of {}",
        "{} on",
        "{} at",
        "{} dt",
        "{} year",
        "year {}",
        "year of {}",
    )
    return tuple(form.format(word) for word in _names(listed) for form in forms)


SYNONYMS = {
    "time": (
        *TIME_UNITS,
        *(f"{word} {unit}" for word in ("time", "age", "life") for unit in ("h", "hours", "days", "years")),
        *_names("duration, lifetime, life, times, exit, exit age, exit time, age at exit, stop"),
        *_names("time to failure, ttf, failure time, survival time, futime, operating hours, miles, km"),
    ),
    "event": (
        *_names("status, failed, failure, fail, events, observed, event observed, dead, died, death, delta"),
        *_names(
            "state, outcome, f/s, censored, cens, censor, censoring, is censored, right censored, suspended"
        ),
    ),
    "lower": _names("left, lower bound, lower limit, interval start, last good, time1"),
    "upper": _names("right, upper bound, upper limit, interval end, first failed, time2"),
    "entry": (
        *_names("entry age, entry time, age at entry, entered, left truncation, truncation time"),
        *_names("truncation age, truncation, start, start age, start time, tstart"),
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
PREVIOUS_INSPECTION = _names(
    "last inspected, last inspection, previous inspection, last ok, last seen working"
)

_THINGS = _names("units, unit, items, parts, pieces, specimens, samples, devices, components, subjects")
# These count only where no synonym is there, as each is also found beside one, as a covariate.
FALLBACKS = {
    "time": (
        *_names(
            "state end time, time to f or s, tstop, stop time, end time, aval, stime, survtime, follow up"
        ),
        *(f"{unit} to failure" for unit in ("hours", "days", "cycles", "km", "miles")),
    ),
    "event": _names(
        "state f or s, f or s, fustat, cnsr, running, runout, survived, alive, working, result, "
        "censoring type"
    ),
    "lower": PREVIOUS_INSPECTION,
    "count": (
        *(
            f"{start} {things}"
            for start in ("number of", "number", "no of", "no", "num", "n")
            for things in _THINGS
        ),
        *_names("unit count, cnt, how many, multiplicity, pcs"),
    ),
    "installed": (*INSTALLED, *STARTED),
    "ended": (*FAILED_ON, *ENDED),
}
