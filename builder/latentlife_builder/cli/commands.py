"""One function for each command, by its name. The work is done elsewhere, and the talking here."""

from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..editions import folders
from ..editions.updating import folder as updating
from ..errors import CourseError
from ..exports.gathering import gather
from ..marking import assignments, session
from ..marking.feedback import write_feedback
from ..model import contents, prerequisites
from ..model.course import Course, Notebook
from ..model.settings import SETTINGS
from ..pages.book import build_book
from ..pages.report import build_report, print_warnings
from ..pages.site import unless_current
from ..pages.slides import build_slides
from ..printing.documents import build_pdf
from ..running import refreshing, runner, runs, stored_outputs
from . import export_flags, report_flags

_KEPT_BACK = "Kept back, because only solutions, hidden tests, slides or master-only cells use them:"


def new(options: Namespace) -> None:
    course = folders.installed_course()
    folders.lay_out_new(course, options.folder, options.student)
    _list("Left out, because the course does not use them:", contents.strangers(course))
    print(f"The course is in {options.folder}; its README says how to start")


def update(options: Namespace) -> None:
    lecturers = Course(options.hand_out.resolve()) if options.hand_out else None
    updating.update(_course(options).root, lecturers, options.dry_run)


def student(options: Namespace) -> None:
    course = _course(options)
    folder = folders.write_student_edition(course)
    _list("Left out, because the course does not use them:", contents.strangers(course))
    _list(_KEPT_BACK, folders.kept_back(course))
    own_checks = folders.own_checks(course, course.chapters)
    _list("Students can read your own checks, which go with it:", (path.name for path in own_checks))
    _warn_of_faults(course, course.chapters)
    print(f"The student edition is in {_near(folder)}")


def run(options: Namespace) -> None:
    course = _course(options)
    chosen = course.with_companions(course.select(options.chapter, options.source))
    build = _run(course, chosen, options.parameter)
    decks = unless_current(build_slides, course, build, "slides")
    front_page = unless_current(build_book, course, build, "book")
    _show(_results(build, chosen) | {"slides": decks, "book": front_page})


def figures(options: Namespace) -> None:
    course = _course(options)
    chosen = course.with_companions(course.select(options.chapter, options.source))
    build = _run(course, chosen, options.parameter, frames=False, export=export_flags.asked_for(options))
    _show(_results(build, chosen))


def slides(options: Namespace) -> None:
    course = _course(options)
    chosen = _to_be_shown(course, options)
    build = _run(course, chosen, options.parameter)
    _show(_results(build, chosen) | {"slides": unless_current(build_slides, course, build, "slides")})


def book(options: Namespace) -> None:
    course = _course(options)
    chosen = course.with_companions(_to_be_shown(course, options))
    build = _run(course, chosen, options.parameter)
    _show(_results(build, chosen) | {"book": unless_current(build_book, course, build, "book")})


def publish(options: Namespace) -> None:
    course = _course(options)
    build = _run(course, course.with_companions(_to_be_shown(course, options)), options.parameter)
    build_slides(course, build, solutions=False)  # first, since the book links to the decks that exist
    build_book(course, build, solutions=False)
    _show({"without solutions": build / "public"})


def pdf(options: Namespace) -> None:
    course = _course(options)
    chosen = [one for one in _to_be_shown(course, options) if options.source or not one.is_replication]
    build = _run(course, chosen, options.parameter, frames=False)
    _show({"book and sheets": build_pdf(course, build)})


def refresh(options: Namespace) -> None:
    course = _course(options)
    for notebook in course.select(options.chapter, options.source) if options.keep else ():
        if saved := refreshing.settle(notebook.stem, options.keep):
            print(f"The version that was replaced is in {_near(saved)}")

    course = _course(options)  # read again, now that the pairs are settled
    chosen = course.select(options.chapter, options.source)
    build = _run(course, chosen, force=True)
    for notebook in chosen:
        refreshing.store_outputs(notebook, build)
    print(f"The executed notebooks are in {_near(course.notebooks_folder)}")


def test(options: Namespace) -> None:
    course = _course(options)
    chosen = course.select(options.chapter, options.source)
    stored_outputs.compare(course, chosen)
    print(f"{len(chosen)} notebook(s) gave their stored outputs")


def assign(options: Namespace) -> None:
    folder = _marking_folder(options)
    kept_back = assignments.assign(_course(options), folder, options.name, dict(options.exercises))
    _list(_KEPT_BACK, kept_back)
    release = _near(folder / "release" / options.name)
    print(f"Hand out {release}, and nothing else in that course: it holds the solutions and tests")


def mark(options: Namespace) -> None:
    if options.timeout < 1:
        raise CourseError("--timeout must be at least 1 second")
    print("Marking runs the students' code with your rights; see docs/marking.md")
    marks = session.mark(_marking_folder(options), options.name, options.submissions, options.timeout)
    print(f"The marks are in {_near(marks)}, and this summary in {_near(marks.with_suffix('.txt'))}")


def feedback(options: Namespace) -> None:
    print(f"The pages are in {_near(write_feedback(_marking_folder(options), options.name))}")


def report(options: Namespace) -> None:
    output = options.output or Path("build", "reports", f"{options.file.stem}.html")
    parameters = report_flags.parameters(options)
    print_warnings(build_report(options.file, output, parameters, paths=options.degradation))
    print(f"The report is {output}")


def _course(options: Namespace) -> Course:
    return Course((options.folder or Path()).resolve())


def _marking_folder(options: Namespace) -> Path:
    return (options.marking or _course(options).marking).resolve()


def _to_be_shown(course: Course, options: Namespace) -> list[Notebook]:
    """The notebooks that are asked for. A chapter that the course does not list is shown nowhere."""
    chosen = course.select(options.chapter, options.source)
    for notebook in chosen:
        if not notebook.is_replication and notebook not in course.chapters:
            raise CourseError(
                f"chapter {notebook.number} is left out of this course; add it to `chapters` in {SETTINGS}"
            )
    return chosen


def _run(course: Course, chosen: list[Notebook], given: Iterable[tuple[str, str]] = (), **how: Any) -> Path:
    """Run the notebooks, and gather their results. Returns the folder that holds them."""
    build = runner.run(course, chosen, dict(given), **how)
    finished = runs.finished(course.notebooks + chosen, build)
    gather(build, finished)
    print_warnings(fault for one in finished if one.notebook in chosen for fault in one.results.faults)
    if not how.get("export"):
        for sentence in runner.gaps(course, chosen, finished):
            print(sentence)
    _warn_of_faults(course, chosen)
    return build


def _warn_of_faults(course: Course, chosen: list[Notebook]) -> None:
    print_warnings(prerequisites.unmet(course.chapters))
    for notebook in chosen:
        print_warnings(contents.lost_pictures(course, notebook))


def _results(build: Path, chosen: list[Notebook]) -> dict[str, Path]:
    places = {"figures": build / "figures", "tables": build / "tables"}
    if sources := [notebook.name for notebook in chosen if notebook.is_replication]:
        places["the sources' own"] = build / "sources" / (sources[0] if len(sources) == 1 else "")
    return places | {"executed notebooks": build / "notebooks"}


def _show(results: dict[str, Path]) -> None:
    print("The results are in:")
    for name, path in results.items():
        print(f"  {name:<19}{_near(path)}")


def _list(heading: str, names: Iterable[str]) -> None:
    if lines := list(names):
        print(heading, *lines, sep="\n  ")


def _near(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
