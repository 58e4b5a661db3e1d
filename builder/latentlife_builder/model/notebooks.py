"""One notebook file: reading it, and the bytes to write for it."""

import hashlib
from collections import Counter
from copy import deepcopy
from pathlib import Path
from typing import Any

import jupytext
import nbformat
from nbformat import NotebookNode

from ..errors import CourseError

SCRIPT = "py:percent"  # jupytext's name for the format of our .py files


def read(path: Path) -> NotebookNode:
    try:
        return jupytext.read(path)
    except ValueError as error:
        raise CourseError(f"{path.name} cannot be read as a notebook: {error}") from None


def inputs(notebook: NotebookNode) -> list[tuple[str, str, list[str]]]:
    """What its author typed: each cell's kind, source and tags. How an editor ends lines is no part of it."""
    return [
        (cell.cell_type, "\n".join(cell.source.rstrip().splitlines()), cell.metadata.get("tags", []))
        for cell in notebook.cells
    ]


def unpaired(notebook: NotebookNode) -> NotebookNode:
    """A copy that jupytext will not tie to a .py file."""
    copy = deepcopy(notebook)
    copy.metadata = {key: value for key, value in copy.metadata.items() if key == "kernelspec"}
    return copy


def metadata(cell: NotebookNode, *keys: str) -> dict[str, Any]:
    """Only these of a cell's."""
    return {key: cell.metadata[key] for key in keys if cell.metadata.get(key)}


def cell_ids(notebook: NotebookNode) -> list[str]:
    """Ids that follow from the cells' text, so that equal content gives equal bytes."""
    seen: Counter[str] = Counter()
    ids = []
    for cell in notebook.cells:
        seen[cell.source] += 1
        ids.append(short_hash(f"{seen[cell.source]}{cell.source}"))
    return ids


def short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def with_ids(notebook: NotebookNode) -> NotebookNode:
    notebook.nbformat_minor = 5  # the first that has them
    for cell, cell_id in zip(notebook.cells, cell_ids(notebook)):
        cell.id = cell_id
    return notebook


def dumps(notebook: NotebookNode) -> bytes:
    """The .ipynb file."""
    return (nbformat.writes(with_ids(notebook)) + "\n").encode()
