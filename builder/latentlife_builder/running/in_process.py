"""Run a notebook's cells in this process. A report cannot spare the seconds that a kernel takes to start."""

import ast
import logging
import warnings
from collections.abc import Mapping
from contextlib import chdir, redirect_stdout
from io import StringIO
from pathlib import Path
from typing import Any

from nbformat import NotebookNode, from_dict

from latentlife.course import _display

from ..model import markers
from ..model.lessons import Lesson


def run_cells(folder: Path, lesson: Lesson, parameters: Mapping[str, Any]) -> None:
    """Fill in the cells' outputs. `parameters` replace those of the notebook, and errors are not caught."""
    # Matplotlib's remarks on its cache are not the user's affair.
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    import matplotlib

    matplotlib.use("agg")
    names: dict[str, Any] = {"__name__": "__main__"}
    with chdir(folder), warnings.catch_warnings(), matplotlib.rc_context():
        for cell in lesson.code_cells:
            _run(cell.node, names)
            if markers.PARAMETERS in cell.tags:
                names |= parameters


def _run(cell: NotebookNode, names: dict[str, Any]) -> None:
    """What the cell printed is kept even if it then fails."""
    outputs, printed = [], StringIO()

    def show(bundle: dict[str, Any], metadata: dict[str, Any] | None = None) -> None:
        outputs.extend([{"text": printed.getvalue()}, {"data": bundle, "metadata": metadata or {}}])
        printed.seek(0)
        printed.truncate()

    token = _display.sink.set(show)
    try:
        with redirect_stdout(printed):
            value = _evaluate(cell.source, names)
            if hasattr(value, "_repr_html_"):
                show({"text/html": value._repr_html_()})
            elif value is not None:
                show({"text/plain": repr(value)})
    finally:
        _display.sink.reset(token)
        cell.outputs = from_dict([*outputs, {"text": printed.getvalue()}])


def _evaluate(source: str, names: dict[str, Any]) -> Any:
    """Run the code. As in Jupyter, its value is that of its last line, if that is an expression."""
    match ast.parse(source).body:
        case [*above, ast.Expr(last)]:
            exec(compile(ast.Module(above, []), "<cell>", "exec"), names)
            return eval(compile(ast.Expression(last), "<cell>", "eval"), names)
    return exec(compile(source, "<cell>", "exec"), names)
