"""The printed book, and each chapter's problem sheet with and without its solutions."""

import sys
from pathlib import Path
from typing import NamedTuple

from latentlife.course._files import remove, write

from ..errors import CourseError
from ..model import references
from ..model.course import Course
from ..model.lessons import Lesson
from ..pages import terms
from ..pages.numbering import number_captions
from ..running import runs
from ..running.runs import Run
from . import formulas, pictures, tools
from .chapters import PrintedChapter, on_paper

STYLE = Path(__file__).with_name("print.typ")


class Document(NamedTuple):
    layout: str  # "book" or "sheet", in print.typ
    title: str
    pieces: list[str]  # of Markdown


def build_pdf(course: Course, build: Path) -> Path:
    tools.require()
    folder = build / "pdf"
    wanted = documents(course, build)
    for name, document in wanted.items():
        try:
            source = _source(course, document)
            write(folder / f"{name}.pdf", tools.to_pdf(source, root=build))
        except RuntimeError as error:
            raise CourseError(f"{name}.pdf cannot be set: {error}") from None
        if missing := [f"{one} (U+{ord(one):04X})" for one in tools.missing_characters(source)]:
            print(
                f"Warning: {name}.pdf cannot show {', '.join(missing)}, which its fonts lack", file=sys.stderr
            )

    for sheet in [*folder.glob("[0-9][0-9]_*_problems.pdf"), *folder.glob("[0-9][0-9]_*_solutions.pdf")]:
        if sheet.stem not in wanted:  # of a chapter that has since been left out
            remove(sheet)
    return folder


def _source(course: Course, document: Document) -> str:
    settings = course.settings
    names = map(tools.string, (document.title, settings.title, settings.author, settings.institution))
    layout = f"#show: {document.layout}.with({', '.join(names)})"
    return "\n".join(
        [STYLE.read_text(encoding="utf-8"), layout, tools.to_typst("\n\n".join(document.pieces))]
    )


def documents(course: Course, build: Path) -> dict[str, Document]:
    """By the file's name."""
    sheets = {}
    book = []
    entries = []
    for run in runs.finished(course.chapters, build):
        lesson = _ready_for_print(run)
        chapter = PrintedChapter(lesson, run)
        book += chapter.in_book()
        entries += chapter.entries
        for kind in ("problems", "solutions") if lesson.exercises else ():
            pieces = chapter.sheet(solved=kind == "solutions")
            sheets[f"{run.name}_{kind}"] = Document("sheet", f"{lesson.title} ({kind})", pieces)

    for notation in course.docs.glob("notation.md"):
        text = pictures.in_text(notation.read_text(encoding="utf-8"), course.docs, build)
        book += map(on_paper, formulas.printable(notation.name, [text], text))
    if index := terms.alphabetical(entries):
        pairs = "".join(f"({tools.string(key)}, {tools.string(entry)}), " for key, entry in index.items())
        book += ["# Index of terms", tools.block(f"#index({pairs})")]
    return sheets | {"book": Document("book", course.settings.name, book)}


def _ready_for_print(run: Run) -> Lesson:
    """With its pictures and formulas in the form that pandoc and Typst take, and its captions numbered."""
    text_cells = [cell for cell in run.lesson.cells if cell.is_text]
    texts = [references.embed_attachments(cell.marked, cell.attachments) for cell in text_cells]
    texts = [pictures.in_text(text, run.notebook.folder, run.build) for text in texts]
    ready = dict(zip(text_cells, formulas.printable(run.name, texts, run.lesson.prose)))
    lesson = run.lesson.with_cells(
        cell.saying(ready[cell]) if cell in ready else cell for cell in run.lesson.cells
    )
    number_captions(lesson)
    return lesson
