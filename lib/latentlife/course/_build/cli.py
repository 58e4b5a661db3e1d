"""The `latentlife` command. The Makefile calls it too."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..._core.families import FAMILIES
from ..._lifetimes.reader import SYNONYMS
from . import editions
from . import runner
from .book import build_book
from .errors import CourseError
from .report import build_report
from .slides import build_slides

BUILDS = {
    "run": "run the notebooks and build everything",
    "figures": "run the notebooks for their figures and tables",
    "slides": "build the slides",
    "book": "build the book",
    "refresh": "execute afresh and store the outputs in the paired .ipynb files",
}
READ_OPTIONS = {
    "decimal": "the decimal mark, . or ,",
    "delimiter": "the character between columns",
    "encoding": "such as cp1250 or shift_jis",
    "sheet": "the worksheet's name",
}


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.rpartition("=") if text.startswith("=") else text.partition("=")
    if not (name and equals):
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, not {text!r}")
    return name, value


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="latentlife", description="A course on lifetimes that were never fully seen."
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    many: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}

    new = commands.add_parser("new", help="lay out the course in a new folder")
    new.add_argument("folder", type=Path, metavar="DIR")
    new.add_argument("--student", action="store_true", help="without solutions")

    for name, purpose in (BUILDS | {"student": "write the student edition to DIR/build/student"}).items():
        command = commands.add_parser(name, help=purpose, description=purpose)
        command.add_argument("folder", type=Path, metavar="DIR", nargs="?", default=Path())
        if name != "student":
            command.add_argument("-c", "--chapter", help="only these, such as 03", **many)
        if name not in ("student", "refresh"):
            command.add_argument(
                "-p", "--parameter", type=_pair, metavar="NAME=VALUE", help="such as seed=7", **many
            )

    report = commands.add_parser("report", help="analyse a file of your own", allow_abbrev=False)
    report.add_argument("file", type=Path, metavar="FILE", help="CSV, TSV or xlsx, up to 100 MB")
    report.add_argument("-o", "--output", type=Path, help="default: build/reports/NAME.html")
    report.add_argument(
        "--covariates", "--covariate", metavar="COLUMN", help="columns that affect life", **many
    )
    report.add_argument("--categorical", metavar="COLUMN", help="covariates whose numbers are labels", **many)
    report.add_argument(
        "--at", type=_pair, metavar="COLUMN=VALUE", help="where to predict; default: typical", **many
    )
    report.add_argument("--ages", type=float, metavar="AGE", help="for survival and remaining life", **many)
    report.add_argument("--family", choices=list(FAMILIES), help="default: all three", **many)
    report.add_argument("--interval", choices=["auto", "profile", "wald", "bootstrap"], default="auto")
    report.add_argument("--level", type=float, default=0.95, help="of the intervals; default 0.95")
    for role in SYNONYMS:
        report.add_argument(f"--{role}", metavar="COLUMN", help=f"the {role} column; '' if there is none")
    report.add_argument("--failed", metavar="VALUE", help="what marks a failure in the event column", **many)
    for name, purpose in READ_OPTIONS.items():
        report.add_argument(f"--{name}", help=purpose)
    return parser


def _report(options: argparse.Namespace) -> None:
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


def _build(options: argparse.Namespace) -> None:
    course = options.folder.resolve()
    build = runner.run(course, options.chapter, dict(options.parameter))
    results = {
        "figures": build / "figures",
        "tables": build / "tables",
        "executed notebooks": build / "notebooks",
    }
    if options.command in ("run", "slides"):
        results["slides"] = build_slides(course, build)
    if options.command in ("run", "book"):
        results["book"] = build_book(course, build)
    print("The results are in:")
    for name, path in results.items():
        print(f"  {name:<19}{path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path}")


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    try:
        if options.command == "new":
            editions.new(options.folder, options.student)
            print(f"The course is in {options.folder}; its README says how to start")
        elif options.command == "student":
            print(f"The student edition is in {editions.student_edition(options.folder)}")
        elif options.command == "refresh":
            runner.refresh(options.folder.resolve(), options.chapter)
            print(f"The executed notebooks are in {options.folder / 'notebooks'}")
        elif options.command == "report":
            _report(options)
        else:
            _build(options)
    except (CourseError, ValueError, OSError) as error:
        message = (
            f"{error.filename}: {error.strerror}" if isinstance(error, OSError) and error.filename else error
        )
        print(f"latentlife: {message}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
