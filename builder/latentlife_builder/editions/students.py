"""A chapter as students get it: with gaps for the solutions, and without slides, hidden tests or outputs."""

from collections.abc import Container
from pathlib import Path

from nbformat import NotebookNode

from ..model import code, contents, markers, notebooks, references
from ..model.cells import Cell
from ..model.course import Course
from ..model.lessons import Lesson
from ..model.references import Reference


def handed_out(course: Course) -> set[Path]:
    """What a link in the student edition can lead to."""
    chapters = [chapter.stem.with_suffix(".ipynb") for chapter in course.chapters]
    return {*contents.student_files(course), *chapters, course.root / "README.md"}


def link_only_to(files: Container[Path], folder: Path, text: str) -> str:
    """In a text that lies in `folder`, a link to any other file becomes its words."""

    def unlink(link: Reference) -> str | None:
        return link.words if link.is_file and link.file(folder) not in files else None

    return references.rewrite(text, unlink)


def student_notebook(lesson: Lesson, folder: Path, files: Container[Path]) -> NotebookNode:
    """It will lie in `folder`, and link to no other files than these."""
    kept = []
    follows_coding = False
    for cell in filter(None, map(Cell.without_hidden_tests, lesson.cells)):
        for_student = _without_discussion(cell) if follows_coding else cell
        follows_coding = _is_coding(cell)
        if for_student and markers.MASTER_ONLY not in cell.tags:
            kept.append(_unsolved(for_student, folder, files))
    return notebooks.unpaired(lesson.with_cells(kept).node)


def _is_coding(cell: Cell) -> bool:
    """An answer that is a function, or that is checked."""
    is_framed = cell.source.startswith("def ") or bool(code.checks(cell.source))
    return cell.is_code and cell.has_solution and is_framed


def _without_discussion(cell: Cell) -> Cell | None:
    """A written solution straight after the code answers no question of its own, so it leaves no gap."""
    if not (cell.is_text and cell.has_solution and cell.unsolved.lstrip().startswith(markers.WRITTEN_GAP)):
        return cell
    rest = cell.unsolved.partition(markers.WRITTEN_GAP)[2].strip()
    return cell.saying(rest) if cell.open_text.strip() else None


def _unsolved(cell: Cell, folder: Path, files: Container[Path]) -> Cell:
    metadata = notebooks.metadata(cell.node, "tags", "jupyter")
    if cell.is_code:
        return cell.saying(cell.unsolved, metadata=metadata, outputs=[], execution_count=None)
    return cell.saying(link_only_to(files, folder, cell.unsolved), metadata=metadata)
