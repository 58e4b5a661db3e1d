"""`latentlife refresh`: store fresh outputs in a pair's .ipynb, and settle a pair whose files differ."""

from copy import deepcopy
from itertools import count
from pathlib import Path

import jupytext
from nbformat import NotebookNode

from latentlife.course._files import write

from ..errors import CourseError
from ..model import markers, notebooks, pairs
from ..model.course import Notebook
from ..model.lessons import Lesson
from . import runs


def store_outputs(notebook: Notebook, build: Path) -> None:
    """All else comes from the master, so that the pair is exactly what jupytext would write."""
    executed = Lesson(notebook.name, notebooks.read(runs.executed_copy(notebook, build)))
    fresh = executed.without(markers.INJECTED)
    master = Notebook(notebook.stem).master.without(markers.INJECTED)  # read again
    if notebooks.inputs(master.node) != notebooks.inputs(fresh.node):
        raise CourseError(f"{notebook.name} was edited while it ran; refresh again")
    for cell, ran in zip(master.code_cells, fresh.code_cells):
        cell.node.update(outputs=ran.node.outputs, execution_count=ran.node.execution_count)
    store(notebook.stem, master.node)
    if "formats" in master.node.metadata.get("jupytext", {}):
        _lay_out_as_jupytext_does(notebook.stem)


def _lay_out_as_jupytext_does(stem: Path) -> None:
    """JupyterLab would take a blank line or the order of a cell's options for an edit to one of the pair."""
    script = stem.with_suffix(".py")
    text = jupytext.writes(notebooks.read(stem.with_suffix(".ipynb")), notebooks.SCRIPT)
    if script.exists() and script.read_text(encoding="utf-8") != text:
        write(script, text)


def store(stem: Path, notebook: NotebookNode) -> None:
    write(stem.with_suffix(".ipynb"), pairs.dumps_stored(notebook))
    if stem.with_suffix(".py").exists():  # JupyterLab doubts a pair whose .ipynb is the newer
        stem.with_suffix(".py").touch()


def settle(stem: Path, keep: str) -> Path | None:
    """Make both files hold the cells of one. Returns where the other's cells were saved, if they differed."""
    if len(pairs.files(stem)) < 2:
        return None
    stored, script = map(notebooks.read, pairs.files(stem))
    if notebooks.inputs(stored) == notebooks.inputs(script):
        return None

    names = (stem.with_name(f"{stem.name}-Replaced{number}.ipynb") for number in count(1))
    saved = next(name for name in names if not name.exists())
    pairs.restore_pictures(script, stored)
    write(saved, notebooks.dumps(notebooks.unpaired(stored if keep == "py" else script)))
    if keep == "ipynb":
        script.cells = deepcopy(stored.cells)
        write(stem.with_suffix(".py"), jupytext.writes(script, notebooks.SCRIPT))
        script = notebooks.read(stem.with_suffix(".py"))
        pairs.restore_pictures(script, stored)
    store(stem, script)
    return saved
