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
from . import report_command
from .arguments import MANY, pair
from .slides import build_slides

BUILDS = {
    "run": "run the notebooks and build everything",
    "figures": "run the notebooks for their figures and tables",
    "slides": "build the slides",
    "book": "build the book",
    "refresh": "execute afresh and store the outputs in the paired .ipynb files",
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="latentlife", description="A course on lifetimes that were never fully seen."
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    new = commands.add_parser("new", help="lay out the course in a new folder")
    new.add_argument("folder", type=Path, metavar="DIR")
    new.add_argument("--student", action="store_true", help="without solutions")

    for name, purpose in (BUILDS | {"student": "write the student edition to DIR/build/student"}).items():
        command = commands.add_parser(name, help=purpose, description=purpose)
        command.add_argument("folder", type=Path, metavar="DIR", nargs="?", default=Path())
        if name != "student":
            command.add_argument("-c", "--chapter", help="only these, such as 03", **MANY)
        if name not in ("student", "refresh"):
            command.add_argument(
                "-p", "--parameter", type=pair, metavar="NAME=VALUE", help="such as seed=7", **MANY
            )

    report = commands.add_parser("report", help="analyse a file of your own", allow_abbrev=False)
    report_command.add_arguments(report)
    return parser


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
            report_command.run(options)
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
