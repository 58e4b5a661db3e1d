"""Reading, parameterising, executing and storing notebooks."""

import ast
import hashlib
import json
import os
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import deepcopy
from pathlib import Path
from typing import Any

import jupytext
import nbformat
from nbformat import NotebookNode

from .errors import CourseError

KERNEL = "latentlife-own-environment"


class NotebookFailed(CourseError):
    """`args` are the full message, the exception's name and its text."""

    def __str__(self) -> str:
        return self.args[0]


def master() -> Path:
    """The folder with the course's notebooks, data and docs: inside the wheel, or the checkout."""
    packaged = Path(__file__).parents[1] / "master"
    return packaged if packaged.is_dir() else Path(__file__).parents[4]


def chapters(course: Path, wanted: Sequence[str] = ()) -> list[Path]:
    """The chapters' paths without a suffix. `wanted` holds numbers or names."""
    files = [*course.glob("notebooks/[0-9][0-9]_*.py"), *course.glob("notebooks/[0-9][0-9]_*.ipynb")]
    stems = {path.with_suffix("") for path in files}
    # A saved copy such as 01_name-Copy1 is somebody's own file, not a chapter.
    found = sorted(stem for stem in stems if stem.name.replace("_", "").isalnum())
    if not found:
        raise CourseError(f"{course} holds no course; lay one out with `latentlife new DIR`")
    chosen = {
        name: [stem for stem in found if name.zfill(2) in (stem.name, stem.name[:2])] for name in wanted
    }
    if unknown := [name for name, stems_found in chosen.items() if not stems_found]:
        raise CourseError(f"there is no chapter {unknown[0]!r}; there are {', '.join(s.name for s in found)}")
    return [stem for stem in found if not wanted or any(stem in match for match in chosen.values())]


def read(path: Path) -> NotebookNode:
    try:
        return jupytext.read(path)
    except ValueError as error:
        raise CourseError(f"{path.name} cannot be read as a notebook: {error}") from None


def inputs(notebook: NotebookNode) -> list[tuple[str, str, list[str]]]:
    return [(cell.cell_type, cell.source, cell.metadata.get("tags", [])) for cell in notebook.cells]


def load(stem: Path) -> NotebookNode:
    """The master, or the .ipynb if it stands alone. Edits made only in the .ipynb are never passed over."""
    script, stored = stem.with_suffix(".py"), stem.with_suffix(".ipynb")
    if not script.exists():
        return read(stored)
    notebook = read(script)
    if (
        stored.exists()
        and stored.stat().st_mtime > script.stat().st_mtime
        and inputs(read(stored)) != inputs(notebook)
    ):
        raise CourseError(
            f"{stored.name} has edits that {script.name} lacks. "
            f"Keep them with `jupytext --sync notebooks/{stored.name}`, or drop them by deleting the .ipynb"
        )
    return notebook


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


@contextmanager
def _own_kernel() -> Iterator[None]:
    """Offer this interpreter as a kernel, whatever other kernels the user has installed."""
    before = os.environ.get("JUPYTER_PATH", "")
    with tempfile.TemporaryDirectory() as folder:
        spec = Path(folder, "kernels", KERNEL, "kernel.json")
        spec.parent.mkdir(parents=True)
        argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}", "--log-level=CRITICAL"]
        spec.write_text(json.dumps({"argv": argv, "display_name": KERNEL, "language": "python"}))
        os.environ["JUPYTER_PATH"] = folder
        try:
            yield
        finally:
            os.environ["JUPYTER_PATH"] = before


def execute(stem: Path, notebook: NotebookNode, parameters: Mapping[str, Any]) -> NotebookNode:
    """Run under papermill in the notebook's folder. The result is unpaired and free of timestamps."""
    import papermill

    if unknown := set(parameters) - set(defaults(notebook)):
        raise CourseError(f"{stem.name} has no parameter {', '.join(sorted(unknown))}")
    try:
        with _own_kernel():
            executed = papermill.execute_notebook(
                unpaired(notebook),
                None,
                dict(parameters),
                kernel_name=KERNEL,
                cwd=str(stem.parent),
                progress_bar=False,
            )
    except papermill.PapermillExecutionError as error:
        number = error.cell_index + (not parameters)  # counted from 1, without papermill's injected cell
        message = f"{stem.name} failed in cell {number}:\n\n{error.source}\n\n{error.ename}: {error.evalue}"
        raise NotebookFailed(message, error.ename, error.evalue) from None
    except RuntimeError as error:
        raise CourseError(f"{stem.name} failed: {error}") from None
    executed.metadata = notebook.metadata
    for cell in executed.cells:
        cell.metadata = {key: cell.metadata[key] for key in ("tags", "slideshow", "jupyter") if cell.metadata.get(key)}
        if cell.cell_type == "code":
            cell.outputs = _joined_streams(cell.outputs)
    return unpaired(executed)


def _joined_streams(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """Where the kernel splits printed text depends on timing."""
    joined: list[NotebookNode] = []
    for output in outputs:
        if joined and output.output_type == "stream" and joined[-1].get("name") == output.name:
            joined[-1].text += output.text
        else:
            joined.append(output)
    return joined


def unpaired(notebook: NotebookNode) -> NotebookNode:
    twin = deepcopy(notebook)
    twin.metadata = nbformat.from_dict({k: v for k, v in twin.metadata.items() if k == "kernelspec"})
    return twin


def dumps(notebook: NotebookNode) -> bytes:
    """The .ipynb file, with cell ids that follow from the cells, so that equal content gives equal bytes."""
    seen: Counter[str] = Counter()
    for cell in notebook.cells:
        seen[cell.source] += 1
        cell.id = hashlib.sha256(f"{seen[cell.source]}{cell.source}".encode()).hexdigest()[:8]
    return (nbformat.writes(notebook) + "\n").encode()
