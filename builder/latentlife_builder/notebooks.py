"""Finding, reading and storing notebooks, and their parameters."""

import ast
import hashlib
from collections import Counter
from collections.abc import Sequence
from copy import deepcopy
from pathlib import Path
from typing import Any

import jupytext
import nbformat
from nbformat import NotebookNode

from . import contents
from .errors import CourseError


def chapters(course: Path, wanted: Sequence[str] = ()) -> list[Path]:
    """The chapters' paths without a suffix. `wanted` holds numbers or names."""
    found = contents.lessons(course)
    if not found:
        raise CourseError(f"{course} holds no course; lay one out with `latentlife new DIR`")
    chosen = {
        name: [stem for stem in found if name.zfill(2) in (stem.name, stem.name[:2])] for name in wanted
    }
    if unknown := [name for name, stems_found in chosen.items() if not stems_found]:
        raise CourseError(f"there is no chapter {unknown[0]!r}; there are {', '.join(s.name for s in found)}")
    return [stem for stem in found if not wanted or any(stem in match for match in chosen.values())]


def selected(course: Path, numbers: Sequence[str] = (), sources: Sequence[str] = ()) -> list[Path]:
    """The chapters and replications asked for; all of them if none is."""
    lessons, replications = chapters(course, numbers), contents.replications(course)
    names = [stem.name for stem in replications]
    if unknown := [name for name in sources if name not in names]:
        raise CourseError(f"there is no source {unknown[0]!r}; this course has {', '.join(names) or 'none'}")
    if not (numbers or sources):
        return lessons + replications
    return (lessons if numbers else []) + [stem for stem in replications if stem.name in sources]


def is_replication(stem: Path) -> bool:
    return stem.parent.name == "sources"


def read(path: Path) -> NotebookNode:
    try:
        return jupytext.read(path)
    except ValueError as error:
        raise CourseError(f"{path.name} cannot be read as a notebook: {error}") from None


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
