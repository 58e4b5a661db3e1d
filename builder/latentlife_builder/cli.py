"""The `latentlife` command. The Makefile calls it too. What is slow to import waits until it is needed."""

import argparse
import gc
import re
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.metadata import version
from io import TextIOWrapper
from pathlib import Path
from typing import Any

from . import COLLECT_AFTER, export, import_nbformat, report_command
from .arguments import MANY, Parser, pair
from .errors import CourseError

BUILDS = {
    "run": "run the notebooks and build everything",
    "figures": "run the notebooks for their figures and tables",
    "slides": "build the slides",
    "book": "build the book",
    "pdf": "print the book and the problem sheets",
    "publish": "build the book and slides without solutions, in DIR/build/public",
}


def _parser() -> Parser:
    parser = Parser(prog="latentlife", description="A course on lifetimes that were never fully seen.")
    parser.add_argument("--version", action="version", version=f"latentlife {version('latentlife')}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def on_course(name: str, purpose: str, action: Any, *, selects: bool = True) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=purpose, description=purpose)
        command.set_defaults(action=action)
        command.add_argument("folder", type=Path, metavar="DIR", nargs="?", help="the course; default: here")
        if selects:
            command.add_argument("-c", "--chapter", help="only these, such as 03", **MANY)
            command.add_argument("--source", help="only these replications, such as qu-2016", **MANY)
        return command

    new = commands.add_parser("new", help="lay out the course in a new folder")
    new.set_defaults(action=_new)
    new.add_argument("folder", type=Path, metavar="DIR")
    new.add_argument("--student", action="store_true", help="without solutions")

    update = on_course("update", "bring a folder up to date, keeping the work in it", _update, selects=False)
    update.add_argument(
        "--from",
        dest="hand_out",
        type=Path,
        metavar="COURSE",
        help="a hand-out; default: the installed course",
    )
    update.add_argument("--dry-run", action="store_true", help="list the changes, and write nothing")

    for name, purpose in BUILDS.items():
        command = on_course(name, purpose, _build)
        command.add_argument(
            "-p", "--parameter", type=pair, metavar="NAME=VALUE", help="such as seed=7", **MANY
        )
        if name == "figures":
            export.add_arguments(command)

    refresh = on_course(
        "refresh", "execute afresh and store the outputs in the paired .ipynb files", _refresh
    )
    refresh.add_argument("--keep", choices=["py", "ipynb"], help="where a pair differs, whose cells to keep")
    on_course("test", "check with nbval that the notebooks still give their stored outputs", _test)
    on_course("student", "write the student edition to DIR/build/student", _student, selects=False)

    assign = on_course("assign", "export exercises as an nbgrader assignment", _assign, selects=False)
    assign.add_argument(
        "--exercises", type=_worth, metavar="N[=POINTS]", required=True, help="such as 1.2 1.5=10", **MANY
    )
    mark = on_course(
        "mark", "mark submissions into a CSV file. This runs students' code", _mark, selects=False
    )
    mark.add_argument(
        "--submissions",
        type=Path,
        required=True,
        help="Moodle's or Canvas's zip, or a folder with a folder or a notebook for each student",
    )
    mark.add_argument(
        "--timeout", type=int, default=60, metavar="SECONDS", help="for each statement or test; default 60"
    )
    feedback = on_course("feedback", "write a page of feedback for each student", _feedback, selects=False)
    for command in assign, mark, feedback:
        command.add_argument("--name", required=True, help="of the assignment, such as week1")
        command.add_argument("--marking", type=Path, help="the nbgrader course; default: DIR/marking")

    report = commands.add_parser("report", help="analyse a file of your own", allow_abbrev=False)
    report.set_defaults(action=report_command.run)
    report_command.add_arguments(report)
    return parser


def _worth(text: str) -> tuple[str, float | None]:
    if not (match := re.fullmatch(r"(\d+\.\d+)(?:=(\d+\.?\d*))?", text)):
        raise argparse.ArgumentTypeError(
            f"expected an exercise such as 1.5, or 1.5=10 for ten points, not {text!r}"
        )
    return match[1], float(match[2]) if match[2] else None


def _course(options: argparse.Namespace) -> Path:
    return (options.folder or Path()).resolve()


def _near(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _say_what_was_left_out(course: Path) -> None:
    from .contents import strangers

    if left_out := strangers(course):
        print("Left out, because the course does not use them:", *left_out, sep="\n  ")


def _warn_of_prerequisites(course: Path) -> None:
    from . import notebooks, prerequisites

    for sentence in prerequisites.unmet(notebooks.chapters(course)):
        print(f"Warning: {sentence}", file=sys.stderr)


def _new(options: argparse.Namespace) -> None:
    from latentlife.course._files import master_folder

    from . import editions

    editions.new(options.folder, options.student)
    _say_what_was_left_out(master_folder())
    print(f"The course is in {options.folder}; its README says how to start")


def _update(options: argparse.Namespace) -> None:
    from .updating.folder import update

    update(_course(options), options.hand_out and options.hand_out.resolve(), options.dry_run)


def _student(options: argparse.Namespace) -> None:
    from . import editions, notebooks

    course = _course(options)
    folder = editions.student_edition(course)
    _say_what_was_left_out(course)
    _warn_of_prerequisites(course)
    if own := editions.own_checks(course, notebooks.chapters(course)):
        print(
            "Students can read your own checks, which go with it:", *(path.name for path in own), sep="\n  "
        )
    print(f"The student edition is in {_near(folder)}")


def _refresh(options: argparse.Namespace) -> None:
    from . import notebooks, pairs, runner

    course = _course(options)
    stems = notebooks.selected(course, options.chapter, options.source)
    for stem in stems if options.keep else ():
        if saved := pairs.resolve(stem, options.keep):
            print(f"The version that was replaced is in {_near(saved)}")
    runner.refresh(course, stems)
    print(f"The executed notebooks are in {_near(course / 'notebooks')}")


def _test(options: argparse.Namespace) -> None:
    from . import notebooks, stored_outputs

    course = _course(options)
    stems = notebooks.selected(course, options.chapter, options.source)
    stored_outputs.compare(course, stems)
    print(f"{len(stems)} notebook(s) gave their stored outputs")


def _marking_folder(options: argparse.Namespace) -> Path:
    return (options.marking or _course(options) / "marking").resolve()


def _assign(options: argparse.Namespace) -> None:
    from .assignments import assign

    release = assign(_course(options), _marking_folder(options), options.name, dict(options.exercises))
    print(f"Hand out {_near(release)}, and nothing else in that course: it holds the solutions and tests")


def _mark(options: argparse.Namespace) -> None:
    from .marking.session import mark

    if options.timeout < 1:
        raise CourseError("--timeout must be at least 1 second")
    print("Marking runs the students' code with your rights; see docs/marking.md")
    marks = mark(_marking_folder(options), options.name, options.submissions, options.timeout)
    print(f"The marks are in {_near(marks)}, and this summary in {_near(marks.with_suffix('.txt'))}")


def _feedback(options: argparse.Namespace) -> None:
    from .marking.feedback import feedback

    print(f"The pages are in {_near(feedback(_marking_folder(options), options.name))}")


def _build(options: argparse.Namespace) -> None:
    from . import notebooks, runner

    course = _course(options)
    stems = notebooks.selected(course, options.chapter, options.source)
    if options.command == "pdf" and not options.source:
        stems = [stem for stem in stems if not notebooks.is_replication(stem)]
    stems = stems if options.command in ("slides", "pdf") else runner.with_companions(course, stems)
    build = runner.run(
        course,
        stems,
        dict(options.parameter),
        frames=options.command not in ("figures", "pdf"),
        export=export.asked_for(options) if options.command == "figures" else None,
    )
    results = {"figures": build / "figures", "tables": build / "tables"}
    if sources := [stem.name for stem in stems if notebooks.is_replication(stem)]:
        results["the sources' own"] = build / "sources" / (sources[0] if len(sources) == 1 else "")
    results["executed notebooks"] = build / "notebooks"
    if options.command in ("run", "slides"):
        results["slides"] = runner.unless_current(_slides, course, build, "slides")
    if options.command in ("run", "book"):
        results["book"] = runner.unless_current(_book, course, build, "book")
    if options.command == "publish":
        _slides(course, build, solutions=False)  # first, since the book links to the decks that exist
        results = {"without solutions": _book(course, build, solutions=False).parents[1]}
    if options.command == "pdf":
        from .printing import build_pdf

        results = {"book and sheets": build_pdf(course, build)}
    _warn_of_prerequisites(course)
    print("The results are in:")
    for name, path in results.items():
        print(f"  {name:<19}{_near(path)}")


def _slides(course: Path, build: Path, solutions: bool = True) -> Path:
    from .slides import build_slides

    return build_slides(course, build, solutions=solutions)


def _book(course: Path, build: Path, solutions: bool = True) -> Path:
    from .book import build_book

    return build_book(course, build, solutions=solutions)


@contextmanager
def _stopped_by_signals() -> Iterator[None]:
    """SIGTERM acts as Ctrl-C does, and a second signal does not cut the tidying short."""
    names = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()

    def interrupt(number: int, _: Any) -> None:
        for name in names:
            signal.signal(name, signal.SIG_IGN)
        raise KeyboardInterrupt(number)

    before = {name: signal.signal(name, interrupt) for name in names}
    try:
        yield
    finally:
        for name, handler in before.items():
            signal.signal(name, handler)


def main(arguments: Sequence[str] | None = None) -> int:
    # Redirected output may be in a code page that lacks a letter of somebody's name. stderr already escapes.
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    options = _parser().parse(sys.argv[1:] if arguments is None else arguments)
    gc.set_threshold(COLLECT_AFTER)
    try:
        with _stopped_by_signals():
            import_nbformat()
            options.action(options)
    except (CourseError, ValueError, OSError) as error:
        message = (
            f"{error.filename}: {error.strerror}" if isinstance(error, OSError) and error.filename else error
        )
        print(f"latentlife: {message}", file=sys.stderr)
        return 1
    except KeyboardInterrupt as stop:
        print("latentlife: stopped", file=sys.stderr)
        return 128 + (stop.args[0] if stop.args else signal.SIGINT)
    return 0
