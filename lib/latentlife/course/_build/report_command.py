"""The flags of `latentlife report`."""

import argparse
import sys
from pathlib import Path

from ..._core.families import FAMILIES
from ..._lifetimes.reader import SYNONYMS
from .arguments import MANY, pair

READ_OPTIONS = {
    "decimal": "the decimal mark, . or ,",
    "delimiter": "the character between columns",
    "encoding": "such as cp1250 or shift_jis",
    "sheet": "the worksheet's name",
}


def add_arguments(report: argparse.ArgumentParser) -> None:
    report.add_argument("file", type=Path, metavar="FILE", help="CSV, TSV or xlsx, up to 100 MB")
    report.add_argument("-o", "--output", type=Path, help="default: build/reports/NAME.html")
    report.add_argument(
        "--covariates", "--covariate", metavar="COLUMN", help="columns that affect life", **MANY
    )
    report.add_argument("--categorical", metavar="COLUMN", help="covariates whose numbers are labels", **MANY)
    report.add_argument(
        "--at", type=pair, metavar="COLUMN=VALUE", help="where to predict; default: typical", **MANY
    )
    report.add_argument("--ages", type=float, metavar="AGE", help="for survival and remaining life", **MANY)
    report.add_argument("--family", choices=list(FAMILIES), help="default: all three", **MANY)
    report.add_argument("--interval", choices=["auto", "profile", "wald", "bootstrap"], default="auto")
    report.add_argument("--level", type=float, default=0.95, help="of the intervals; default 0.95")
    for role in SYNONYMS:
        report.add_argument(f"--{role}", metavar="COLUMN", help=f"the {role} column; '' if there is none")
    report.add_argument("--failed", metavar="VALUE", help="what marks a failure in the event column", **MANY)
    for name, purpose in READ_OPTIONS.items():
        report.add_argument(f"--{name}", help=purpose)


def run(options: argparse.Namespace) -> None:
    from .report import build_report  # slow to import, and `--help` should not wait

    given = vars(options)
    reading = {name: given[name] for name in (*READ_OPTIONS, "failed", "categorical") if given[name]}
    reading["columns"] = {role: given[role] or None for role in SYNONYMS if given[role] is not None}
    output = options.output or Path("build", "reports", f"{options.file.stem}.html")
    parameters = {
        "read_options": reading,
        "covariates": options.covariates or options.categorical,
        "families": options.family or list(FAMILIES),
        "at": dict(options.at),
        "ages": options.ages,
        "interval": options.interval,
        "level": options.level,
    }
    for doubt in build_report(options.file, output, parameters):
        print(f"Warning: {doubt}", file=sys.stderr)
    print(f"The report is {output}")


