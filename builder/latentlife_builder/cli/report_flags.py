"""The flags of `latentlife report`."""

import argparse
from pathlib import Path
from typing import Any

from latentlife._core.families import FAMILIES, USUAL_FAMILIES
from latentlife._core.units import SECONDS
from latentlife._core.validation import is_number
from latentlife._reading.codes import MEANINGS
from latentlife._reading.dates import ORDERS
from latentlife._reading.names import SYNONYMS as LIFE_ROLES
from latentlife.degradation.reader import SYNONYMS as PATH_ROLES

from ..errors import CourseError
from .arguments import MANY, pair

FILE_OPTIONS = {
    "decimal": "the decimal mark, . or ,",
    "delimiter": "the character between columns, or the word tab",
    "encoding": "such as cp1250 or shift_jis",
    "sheet": "the worksheet's name",
}
DATE_OPTIONS = ("as_of", "records_from", "date_order", "time_unit")
POWERS = {
    "time_power": "for paths that follow (t/T)^p",
    "measurement_power": "Box and Cox's; 0 is the logarithm",
}
ONLY_LIFETIMES = (
    *(r for r in LIFE_ROLES if r not in PATH_ROLES),
    *DATE_OPTIONS,
    "outcomes",
    "interval",
    "forecast",
    "in_service",
)
ONLY_PATHS = (*(r for r in PATH_ROLES if r not in LIFE_ROLES), *POWERS, "threshold", "layout")


def add_arguments(report: argparse.ArgumentParser) -> None:
    report.add_argument("file", type=Path, metavar="FILE", help="CSV, TSV or xlsx, up to 100 MB")
    report.add_argument("-o", "--output", type=Path, help="default: build/reports/NAME.html")

    add = report.add_argument_group("the model").add_argument
    add("--family", choices=list(FAMILIES), help=f"default: {', '.join(USUAL_FAMILIES)}", **MANY)
    add("--covariates", "--covariate", metavar="COLUMN", help="columns that affect life", **MANY)
    add("--categorical", metavar="COLUMN", help="covariates whose numbers are labels", **MANY)
    add("--formula", help='in place of --covariates, such as "arrhenius(celsius) + log(volts)"')
    add(
        "--missing",
        choices=["raise", "drop"],
        help="for rows that lack a covariate or a measurement; default: raise",
    )

    add = report.add_argument_group("the results").add_argument
    add("--at", type=pair, metavar="COLUMN=VALUE", help="where to predict; default: typical", **MANY)
    add("--ages", type=float, metavar="AGE", help="for survival and remaining life", **MANY)
    add("--quantiles", type=_share, metavar="SHARE", help="0.01 is the B1 life; default: 0.1 0.5", **MANY)
    add(
        "--forecast",
        type=_duration,
        metavar="TIME",
        help="count the failures to come within this time",
        **MANY,
    )
    add("--in-service", metavar="CODE", help="the outcomes of the units that the forecast is for", **MANY)
    add("--interval", choices=["auto", "profile", "wald", "bootstrap"], help="default: auto")
    add("--level", type=float, default=0.95, help="of the intervals; default 0.95")

    add = report.add_argument_group(
        "the columns", "Give a header, or none if there is no such column."
    ).add_argument
    for role in LIFE_ROLES:
        add(f"--{role}", metavar="COLUMN")
    add("--failed", metavar="VALUE", help="what marks a failure in the event column", **MANY)
    add("--outcomes", type=_outcome, metavar="CODE=MEANING", help=f"any of {', '.join(MEANINGS)}", **MANY)

    add = report.add_argument_group("dates and units").add_argument
    add("--as-of", metavar="DATE", help="when the records close, for units still in service")
    add("--records-from", metavar="DATE", help="when the records began; older units enter then")
    add("--date-order", choices=list(ORDERS), help="of day, month and year, where the dates do not show it")
    add("--time-unit", metavar="UNIT", help=f"of the ages in the report: {', '.join(SECONDS)}")

    add = report.add_argument_group("the file").add_argument
    for name, purpose in FILE_OPTIONS.items():
        add(f"--{name}", help=purpose)

    add = report.add_argument_group("degradation paths").add_argument
    add("--degradation", action="store_true", help="the file holds measurements of wear, not lifetimes")
    add("--threshold", type=float, metavar="D", help="the measurement at which a unit fails")
    for name, purpose in POWERS.items():
        add(f"--{name.replace('_', '-')}", type=_power, metavar="POWER", help=f"a number or fit: {purpose}")
    add("--layout", choices=["long", "wide"], help="a row for each measurement, or a column for each unit")
    for role in PATH_ROLES:
        if role not in LIFE_ROLES:
            add(f"--{role}", metavar="COLUMN", help=f"the {role} column")


def _outcome(text: str) -> tuple[str, str]:
    """The code may be empty, or hold an equals sign of its own."""
    code, equals, meaning = text.rpartition("=")
    if not equals or meaning not in MEANINGS:
        raise argparse.ArgumentTypeError(f"expected CODE= and one of {', '.join(MEANINGS)}, not {text!r}")
    return code, meaning


def _power(text: str) -> str:
    if text != "fit" and not is_number(text):
        raise argparse.ArgumentTypeError(f"expected a number or the word fit, not {text!r}")
    return text


def _duration(text: str) -> float:
    if not (is_number(text) and 0 <= float(text) < float("inf")):
        raise argparse.ArgumentTypeError(f"expected a time of 0 or more, not {text!r}")
    return float(text)


def _share(text: str) -> float:
    if not (is_number(text) and 0 < float(text) < 1):
        raise argparse.ArgumentTypeError(f"expected a share between 0 and 1, as 0.01 is for B1, not {text!r}")
    return float(text)


def read_options(options: argparse.Namespace) -> dict[str, Any]:
    """The flags as the arguments of `read_lifetimes` or `read_paths`."""
    given = vars(options)
    names = (*FILE_OPTIONS, *DATE_OPTIONS, "layout", "failed", "categorical")
    reading = {name: given[name] for name in names if given[name]}
    if options.outcomes:
        reading["outcomes"] = dict(options.outcomes)
    if options.delimiter in ("tab", r"\t"):
        reading["delimiter"] = "\t"
    # Windows shells drop an empty argument, or pass its quotes on.
    reading["columns"] = {
        role: None if given[role] in ("none", "", "''") else given[role]
        for role in (PATH_ROLES if options.degradation else LIFE_ROLES)
        if given[role] is not None
    }
    return reading


def parameters(options: argparse.Namespace) -> dict[str, Any]:
    """The flags as the parameters of chapter 08, or of chapter 09."""
    for name in ONLY_LIFETIMES if options.degradation else ONLY_PATHS:
        if getattr(options, name) not in (None, []):
            problem = "does not apply with" if options.degradation else "needs"
            raise CourseError(f"--{name.replace('_', '-')} {problem} --degradation")
    if options.formula and options.covariates:
        raise CourseError("give --formula or --covariates, not both")
    if options.in_service and not options.forecast:
        raise CourseError("--in-service needs --forecast")
    covariates = [] if options.formula else options.covariates or options.categorical
    shared = {
        "read_options": read_options(options),
        "families": list(dict.fromkeys(options.family or USUAL_FAMILIES)),
        "formula": options.formula or "",
        "missing": options.missing or "raise",
        "at": dict(options.at),
        "ages": options.ages,
        "quantiles": sorted(set(options.quantiles)) or [0.1, 0.5],
        "level": options.level,
    }
    if not options.degradation:
        return shared | {
            "covariates": covariates,
            "interval": options.interval or "auto",
            "forecast": options.forecast,
            "in_service": options.in_service,
        }
    if len(covariates) > 1:
        raise CourseError(f"--degradation takes one covariate, not {len(covariates)}")
    if options.at and not (covariates or options.formula):
        raise CourseError("--at needs --covariate or --formula")
    if others := [family for family in options.family if family not in USUAL_FAMILIES]:
        raise CourseError(f"--family {others[0]} does not apply with --degradation")
    threshold = "none" if options.threshold is None else repr(options.threshold)
    powers = {name: getattr(options, name) or "1" for name in POWERS}
    return shared | powers | {"covariate": "".join(covariates), "threshold": threshold}
