"""The files that belong to a course beside its notebooks, and which of them students may have."""

import ast
import os
import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from . import code, markers, references
from .cells import Cell
from .course import Course, Notebook
from .settings import SETTINGS

FOLDERS = ("notebooks", "data", "docs")
PICTURES = (".png", ".apng", ".jpg", ".jpeg", ".jfif", ".gif", ".svg", ".webp", ".avif", ".bmp", ".ico")


def files_in(folder: Path) -> list[Path]:
    """At any depth, except hidden files and what Python leaves behind."""
    found = []
    for place, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith((".", "__pycache__"))]
        found += [Path(place, name) for name in names if not name.startswith(".")]
    return sorted(found)


def credits(course: Course) -> list[Path]:
    """The origin and terms of the data, which go wherever the data go."""
    return [*course.data.glob("README.md"), *files_in(course.data / "licences")]


def checks(course: Course, chapters: Iterable[Notebook]) -> list[Path]:
    """These chapters' files in notebooks/checks, and those beside them that they import or name."""
    beside = [path for path in course.checks_folder.glob("[!.]*") if path.is_file()]
    numbers = "|".join(chapter.number for chapter in chapters)
    found = [path for path in beside if re.fullmatch(rf"chapter_({numbers})(_\w+)?\.py", path.name)]
    for path in found:  # the list grows as it is walked
        named = _names_in_check(_code_of(path))
        found += [other for other in beside if other.name in named and other not in found]
    return sorted(found)


def _code_of(path: Path) -> str:
    return path.read_text(encoding="utf-8-sig") if path.suffix == ".py" else ""


@cache  # every chapter asks for the files that they share
def _names_in_check(source: str) -> set[str]:
    names = code.strings(source)
    for node in ast.walk(code.tree(source)):
        if isinstance(node, ast.ImportFrom) and node.level:
            modules = [node.module] if node.module else [alias.name for alias in node.names]
            names |= {f"{module}.py" for module in modules}
    return names


def linked(course: Course, folder: Path, text: str) -> set[Path]:
    """The pictures, data and docs that a text in `folder` shows or links to."""
    found = set()
    for reference in references.find(text):
        path = reference.file(folder)
        if reference.is_relative and can_be_linked(course, path):
            found.add(path)
    return found


def can_be_linked(course: Course, path: Path) -> bool:
    """A link never brings a notebook or a check with it, since those may hold solutions."""
    places = [course.root] if _is_picture(path) else [course.data, course.docs]
    return any(map(path.is_relative_to, places)) and os.path.isfile(path)


def _is_picture(path: Path) -> bool:
    return path.suffix.lower() in PICTURES


def _read_by(course: Course, cells: Iterable[Cell]) -> set[Path]:
    """The data, docs and pictures whose names stand in quotes in these cells' code."""
    source = "\n".join(cell.source for cell in cells if cell.is_code)
    pictures = filter(_is_picture, files_in(course.notebooks_folder))
    candidates = [*files_in(course.data), *files_in(course.docs), *pictures]
    return {path for path in candidates if re.search(rf"""["'/]{_pattern(path)}["']""", source)}


def _pattern(path: Path) -> str:
    """A source's published numbers are asked for by the source's name alone."""
    return re.escape(path.stem if path.parent.name == "published" else path.name)


def used_by(course: Course, notebook: Notebook, cells: list[Cell]) -> set[Path]:
    """All that these cells of the notebook read, show or link to."""
    found = _read_by(course, cells)
    for cell in cells:
        if not cell.is_code:
            found |= linked(course, notebook.folder, cell.source)
    return found


def open_to_students(course: Course, notebook: Notebook, cells: list[Cell]) -> set[Path]:
    """Those of them that students are told of: by the open text, the open code or the checks."""
    read = _read_by(course, cells)
    cells = [cell for cell in cells if markers.MASTER_ONLY not in cell.tags]
    texts = [cell.open_text for cell in cells] + [_code_of(path) for path in checks(course, [notebook])]
    words = "\n".join(texts)

    def is_mentioned(path: Path) -> bool:
        has_namesake = any(other.name == path.name for other in read - {path})
        if has_namesake and path.parent.name not in words:
            return False
        return bool(re.search(rf"(?<![\w.-]){_pattern(path)}(?![\w-]|\.\w)", words))

    found = set(filter(is_mentioned, read))
    for cell in cells:
        if not cell.is_code:
            found |= linked(course, notebook.folder, cell.open_text)
    return found


def _with_manual(course: Course, used: Iterable[set[Path]]) -> list[Path]:
    """Add the settings, the credits, the manual and what it links to, and the pictures on every page."""
    found = {*course.root.glob(SETTINGS), *credits(course), *course.manual}.union(*used)

    def linked_from(page: Path) -> set[Path]:
        return linked(course, page.parent, page.read_text(encoding="utf-8", errors="replace"))

    found = found.union(*map(linked_from, course.manual))
    for page in [path for path in found if path.suffix == ".md"]:
        found |= set(filter(_is_picture, linked_from(page)))
    return sorted(found)


def supporting_files(course: Course, notebooks: list[Notebook]) -> list[Path]:
    return _with_manual(course, (used_by(course, one, one.lesson.cells) for one in notebooks))


def student_files(course: Course) -> list[Path]:
    """What the student edition holds beside its notebooks and checks."""
    return _with_manual(course, (open_to_students(course, one, one.lesson.cells) for one in course.chapters))


def master_files(course: Course) -> list[Path]:
    notebooks = course.all_chapters + course.all_replications
    pairs = [path for notebook in notebooks for path in notebook.files]
    return supporting_files(course, notebooks) + checks(course, course.all_chapters) + pairs


def strangers(course: Course) -> list[str]:
    """What lies in the course's folders without being part of it."""
    used = {*master_files(course), course.docs / "em_bound.png"}  # the README's picture
    present = [path for folder in FOLDERS for path in sorted((course.root / folder).rglob("*"))]
    unused = [path for path in present if path.is_file() and path not in used]
    return [course.name_of(path) for path in unused if "__pycache__" not in path.parts]


def lost_pictures(course: Course, notebook: Notebook) -> Iterator[str]:
    """A sentence for each picture that its text shows, and that no edition can hold."""
    for cell in notebook.master.cells:
        shown = [one for one in references.find(cell.source) if cell.is_text and one.is_picture]
        for picture in shown:
            if picture.attachment and picture.attachment not in cell.attachments:
                yield f"{notebook.name} has lost the pasted picture {picture.attachment}; paste it again"
            if picture.is_relative and not can_be_linked(course, picture.file(notebook.folder)):
                yield f"{notebook.name} shows {picture.path}, which is no picture in the course's folder"
