"""The commands and their flags. Each command is run by the function of its name in `commands`."""

import argparse
import re
from importlib.metadata import version
from pathlib import Path

from . import export_flags, report_flags
from .arguments import MANY, Parser, pair

BUILDS = {
    "run": "run the notebooks and build everything",
    "figures": "run the notebooks for their figures and tables",
    "slides": "build the slides",
    "book": "build the book",
    "pdf": "print the book and the problem sheets",
    "publish": "build the book and slides without solutions, in DIR/build/public",
}


def build() -> Parser:
    parser = Parser(prog="latentlife", description="A course on lifetimes that were never fully seen.")
    parser.add_argument("--version", action="version", version=f"latentlife {version('latentlife')}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    _add_laying_out(commands)
    _add_building(commands)
    _add_marking(commands)
    report = commands.add_parser("report", help="analyse a file of your own", allow_abbrev=False)
    report_flags.add_arguments(report)
    return parser


def _on_course(commands: argparse._SubParsersAction, name: str, purpose: str) -> Parser:
    command = commands.add_parser(name, help=purpose, description=purpose)
    command.add_argument("folder", type=Path, metavar="DIR", nargs="?", help="the course; default: here")
    return command


def _on_notebooks(commands: argparse._SubParsersAction, name: str, purpose: str) -> Parser:
    command = _on_course(commands, name, purpose)
    command.add_argument("-c", "--chapter", help="only these, such as 03", **MANY)
    command.add_argument("--source", help="only these replications, such as qu-2016", **MANY)
    return command


def _add_laying_out(commands: argparse._SubParsersAction) -> None:
    new = commands.add_parser("new", help="lay out the course in a new folder")
    new.add_argument("folder", type=Path, metavar="DIR")
    new.add_argument("--student", action="store_true", help="without solutions")

    update = _on_course(commands, "update", "bring a folder up to date, keeping the work in it")
    update.add_argument(
        "--from",
        dest="hand_out",
        type=Path,
        metavar="COURSE",
        help="a hand-out; default: the installed course",
    )
    update.add_argument("--dry-run", action="store_true", help="list the changes, and write nothing")


def _add_building(commands: argparse._SubParsersAction) -> None:
    for name, purpose in BUILDS.items():
        command = _on_notebooks(commands, name, purpose)
        command.add_argument(
            "-p", "--parameter", type=pair, metavar="NAME=VALUE", help="such as seed=7", **MANY
        )
    export_flags.add_arguments(commands.choices["figures"])

    refresh = _on_notebooks(
        commands, "refresh", "execute afresh and store the outputs in the paired .ipynb files"
    )
    refresh.add_argument("--keep", choices=["py", "ipynb"], help="where a pair differs, whose cells to keep")
    _on_notebooks(commands, "test", "check with nbval that the notebooks still give their stored outputs")
    _on_course(commands, "student", "write the student edition to DIR/build/student")


def _add_marking(commands: argparse._SubParsersAction) -> None:
    assign = _on_course(commands, "assign", "export exercises as an nbgrader assignment")
    assign.add_argument(
        "--exercises", type=_worth, metavar="N[=POINTS]", required=True, help="such as 1.2 1.5=10", **MANY
    )

    mark = _on_course(commands, "mark", "mark submissions into a CSV file. This runs students' code")
    mark.add_argument(
        "--submissions",
        type=Path,
        required=True,
        help="Moodle's or Canvas's zip, or a folder with a folder or a notebook for each student",
    )
    mark.add_argument(
        "--timeout", type=int, default=60, metavar="SECONDS", help="for each statement or test; default 60"
    )

    feedback = _on_course(commands, "feedback", "write a page of feedback for each student")
    for command in assign, mark, feedback:
        command.add_argument("--name", required=True, help="of the assignment, such as week1")
        command.add_argument("--marking", type=Path, help="the nbgrader course; default: DIR/marking")


def _worth(text: str) -> tuple[str, float | None]:
    if not (match := re.fullmatch(r"(\d+\.\d+)(?:=(\d+\.?\d*))?", text)):
        raise argparse.ArgumentTypeError(
            f"expected an exercise such as 1.5, or 1.5=10 for ten points, not {text!r}"
        )
    return match[1], float(match[2]) if match[2] else None
