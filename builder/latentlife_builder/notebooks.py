"""Finding, reading and storing notebooks, and their parameters."""

import ast
import hashlib
import re
from collections import Counter
from collections.abc import Sequence
from copy import deepcopy
from pathlib import Path
from typing import Any

import jupytext
import nbformat
from nbformat import NotebookNode

from . import contents, settings
from .errors import CourseError


def chapters(course: Path, wanted: Sequence[str] = ()) -> list[Path]:
    """The chapters that the course teaches, in its order, without a suffix. `wanted`: numbers or names."""
    present = contents.lessons(course)
    if not present:
        raise CourseError(f"{course} holds no course; lay one out with `latentlife new DIR`")
    listed = settings.read(course).chapters
    if unknown := [number for number in listed if not _called(number, present)]:
        raise CourseError(
            f"{course / contents.SETTINGS} lists chapter {unknown[0]}, which is not in notebooks/; "
            f"there are {_names(present)}"
        )
    taught = [stem for number in listed for stem in _called(number, present)] or present
    for name in wanted:
        if not _called(name, present):
            raise CourseError(f"there is no chapter {name!r}; there are {_names(taught)}")
        if not _called(name, taught):
            raise CourseError(
                f"chapter {name} is left out of this course; add it to `chapters` in {contents.SETTINGS}"
            )
    return [stem for stem in taught if not wanted or any(_called(name, [stem]) for name in wanted)]


def _called(name: str, stems: list[Path]) -> list[Path]:
    return [stem for stem in stems if name.zfill(2) in (stem.name, stem.name[:2])]


def _names(stems: list[Path]) -> str:
    return ", ".join(stem.name for stem in stems)


def replications(course: Path) -> list[Path]:
    """Those that link to a chapter of the course or save a table under its number, or name no chapter."""
    taught = {stem.name[:2] for stem in chapters(course)}
    kept = []
    for stem in contents.replications(course):
        code, prose = contents.code_and_prose(stem)
        served = {*re.findall(r"""chapter=["'](\d\d)["']""", code), *re.findall(r"\]\(\.\./(\d\d)_", prose)}
        if served & taught or not served:
            kept.append(stem)
    return kept


def selected(course: Path, numbers: Sequence[str] = (), sources: Sequence[str] = ()) -> list[Path]:
    """The chapters and replications asked for; all of the course's if none is.

    A replication can be asked for without its chapters, since an author may want only its figures.
    """
    lessons, present = chapters(course, numbers), contents.replications(course)
    if unknown := [name for name in sources if name not in {stem.name for stem in present}]:
        raise CourseError(f"there is no source {unknown[0]!r}; this course has {_names(present) or 'none'}")
    if not (numbers or sources):
        return lessons + replications(course)
    return (lessons if numbers else []) + [stem for stem in present if stem.name in sources]


def is_replication(stem: Path) -> bool:
    return stem.parent.name == "sources"


def read(path: Path) -> NotebookNode:
    try:
        return jupytext.read(path)
    except ValueError as error:
        raise CourseError(f"{path.name} cannot be read as a notebook: {error}") from None


def with_heading(notebook: NotebookNode, name: str) -> NotebookNode:
    """A notebook without a title is given its file's name, or it would run on from the chapter before."""
    if not any(cell.cell_type == "markdown" and cell.source.startswith("# ") for cell in notebook.cells):
        notebook.cells.insert(0, nbformat.v4.new_markdown_cell(f"# {name.replace('_', ' ')}"))
    return notebook


def inputs(notebook: NotebookNode) -> list[tuple[str, str, list[str]]]:
    return [(cell.cell_type, cell.source, cell.metadata.get("tags", [])) for cell in notebook.cells]


def defaults(notebook: NotebookNode) -> dict[str, Any]:
    """The `parameters` cell. Only literals are allowed, as papermill would not recompute anything else."""
    found = {}
    for cell in (cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", [])):
        try:
            for line in ast.parse(cell.source).body:
                found[line.targets[0].id] = ast.literal_eval(line.value)
        except (AttributeError, SyntaxError, ValueError):
            raise CourseError(
                f"a parameters cell may hold only lines `name = literal`:\n{cell.source}"
            ) from None
    return found


def typed(name: str, text: str, default: Any) -> Any:
    """Text from the command line as a value of the default's type."""
    if isinstance(default, str):
        return text
    try:
        value = ast.literal_eval(text.capitalize() if isinstance(default, bool) else text)
    except (SyntaxError, ValueError):
        value = None
    if type(value) is type(default) or (type(value), type(default)) == (int, float):
        return type(default)(value)
    raise CourseError(
        f"parameter {name} must be of type {type(default).__name__}, like {default!r}; got {text!r}"
    )


def unpaired(notebook: NotebookNode) -> NotebookNode:
    twin = deepcopy(notebook)
    twin.metadata = nbformat.from_dict({k: v for k, v in twin.metadata.items() if k == "kernelspec"})
    return twin


def cell_ids(notebook: NotebookNode) -> list[str]:
    seen: Counter[str] = Counter()
    ids = []
    for cell in notebook.cells:
        seen[cell.source] += 1
        ids.append(hashlib.sha256(f"{seen[cell.source]}{cell.source}".encode()).hexdigest()[:8])
    return ids


def dumps(notebook: NotebookNode) -> bytes:
    """The .ipynb file, with cell ids that follow from the cells, so that equal content gives equal bytes."""
    for cell, name in zip(notebook.cells, cell_ids(notebook)):
        cell.id = name
    return (nbformat.writes(notebook) + "\n").encode()
