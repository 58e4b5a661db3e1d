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


def run_cells(stem: Path, notebook: NotebookNode, parameters: Mapping[str, Any]) -> None:
    """Fill in the cells' outputs. `parameters` replace those of the notebook, and errors are not caught."""
    logging.getLogger("matplotlib").setLevel(
        logging.ERROR
    )  # its remarks on its cache are not the user's affair
    import matplotlib

    matplotlib.use("agg")
    names: dict[str, Any] = {"__name__": "__main__"}
    with chdir(stem.parent), warnings.catch_warnings(), matplotlib.rc_context():
        for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
            _run(cell, names)
            if "parameters" in cell.metadata.get("tags", []):
                names |= parameters


def _run(cell: NotebookNode, names: dict[str, Any]) -> None:
    """What the cell printed is kept even if it then fails."""
    outputs, printed = [], StringIO()

    def show(bundle: dict[str, Any], metadata: dict[str, Any] | None = None) -> None:
        outputs.extend([{"text": printed.getvalue()}, {"data": bundle, "metadata": metadata or {}}])
        printed.seek(0)
        printed.truncate()

    lines = ast.parse(cell.source)
    last: Any = lines.body.pop() if lines.body and isinstance(lines.body[-1], ast.Expr) else None
    token = _display.sink.set(show)
    try:
        with redirect_stdout(printed):
            exec(compile(lines, "<cell>", "exec"), names)
            value: Any = eval(compile(ast.Expression(last.value), "<cell>", "eval"), names) if last else None
            if hasattr(value, "_repr_html_"):
                show({"text/html": value._repr_html_()})
            elif value is not None:
                show({"text/plain": repr(value)})
    finally:
        _display.sink.reset(token)
        cell.outputs = from_dict([*outputs, {"text": printed.getvalue()}])
