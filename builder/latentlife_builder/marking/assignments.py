"""`latentlife assign`: chosen exercises as an assignment of an nbgrader course, with the files they need."""

import re
import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import quote

from latentlife.course._files import write

from ..editions.folders import own_checks
from ..errors import CourseError
from ..model import contents, markers, notebooks, references
from ..model.cells import Cell
from ..model.course import Course, Notebook
from ..model.lessons import Lesson
from ..model.references import Reference
from ..running import kernels
from . import grader
from .assigned_cells import Points, assigned_cells


def assign(course: Course, folder: Path, name: str, points: Points) -> list[str]:
    """Write source/`name` and release/`name` in `folder`. Returns the files that only the source has."""
    grader.require()
    source = folder / "source" / name
    if not re.fullmatch(r"\w[\w-]*", name):
        raise CourseError(f"an assignment's name holds only letters, digits, - and _; got {name!r}")
    if source.exists():
        raise CourseError(f"{source} exists, and marks may depend on it; choose another name")

    chapters = _chapters_of(course, points)
    lessons = []
    used: set[Path] = set()
    handed_out = {*contents.credits(course), *own_checks(course, chapters)}
    for chapter in chapters:
        cells = assigned_cells(chapter.master, chapter.folder, points)
        used |= contents.used_by(course, chapter, cells)
        handed_out |= contents.open_to_students(course, chapter, cells)
        lessons.append(chapter.master.with_cells(_standing_alone(course, cell) for cell in cells))
    kept_back = used - handed_out
    handed_out -= set(course.docs.rglob("*.md"))  # a link to a page has become its words
    _try_solutions(course, lessons, handed_out | kept_back)

    try:
        _copy(course, handed_out, source)
        for lesson in lessons:
            write(source / f"{lesson.name}.ipynb", notebooks.dumps(notebooks.unpaired(lesson.node)))
        grader.release(folder, name)
        _copy(course, kept_back, source)  # only now, since nbgrader hands out all that it finds
    except BaseException:
        shutil.rmtree(source, ignore_errors=True)  # made just now, and would bar a second try
        raise
    return sorted(map(course.name_of, kept_back))


def _chapters_of(course: Course, points: Points) -> list[Notebook]:
    chapters = course.select([number.partition(".")[0] for number in points])
    for_students = (chapter.master.without(markers.MASTER_ONLY) for chapter in chapters)
    known = [exercise.number for lesson in for_students for exercise in lesson.exercises]
    if unknown := [number for number in points if number not in known]:
        raise CourseError(
            f"there is no exercise {unknown[0]}; those chapters have {', '.join(known) or 'none'}"
        )
    return chapters


def _place(course: Course, path: Path) -> str:
    """Where a file of the course lies in an assignment, whose notebooks are at its top."""
    return course.name_of(path).removeprefix(f"{course.notebooks_folder.name}/")


def _copy(course: Course, paths: Iterable[Path], folder: Path) -> None:
    for path in paths:
        write(folder / _place(course, path), path.read_bytes())


def _standing_alone(course: Course, cell: Cell) -> Cell:
    """With its data and pictures beside it, and nothing to link to."""

    def moved(picture: Reference) -> str | None:
        path = picture.file(course.notebooks_folder)
        is_copied = picture.is_relative and contents.can_be_linked(course, path)
        return picture.at(quote(_place(course, path))) if is_copied else None

    metadata = notebooks.metadata(cell.node, "tags", "jupyter", "nbgrader")
    if not cell.is_code:
        return cell.saying(
            references.rewrite(references.without_local_links(cell.source), moved), metadata=metadata
        )
    source = cell.source.replace('"../', '"./') if markers.PARAMETERS in cell.tags else cell.source
    return cell.saying(source, metadata=metadata, outputs=[], execution_count=None)


def _try_solutions(course: Course, lessons: list[Lesson], files: set[Path]) -> None:
    """In a folder of their own, so that nothing they write is handed out."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch, "assignment")
        folder.mkdir()
        _copy(course, files, folder)
        try:
            for lesson in lessons:
                kernels.execute(folder / lesson.name, lesson)
        except CourseError as failure:
            advice = "If an exercise builds on an earlier one, choose that too"
            raise CourseError(f"the model solutions do not earn full marks. {advice}.\n{failure}") from None
