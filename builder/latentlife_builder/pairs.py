"""Keep a notebook's .py and .ipynb together without losing an edit to either.

Modification times say nothing of content, so they are not used. The .ipynb remembers which cells it had when
it was last refreshed, and so shows what has been done to it since.
"""

import difflib
import hashlib
import os
import shlex
import subprocess
from itertools import count
from pathlib import Path

import jupytext
from nbformat import NotebookNode

from latentlife.course._files import write

from . import contents, notebooks
from .errors import CourseError

REMEMBERED = "latentlife_refreshed_cells"


def load(stem: Path) -> NotebookNode:
    """The .py, or the .ipynb if it stands alone. Edits made only in the .ipynb are never passed over."""
    *stored, script = map(notebooks.read, contents.pair(stem))
    if stored and _has_edits_of_its_own(stored[0], script):
        raise CourseError(_advice(stem, stored[0], script))
    return script


def _marks(notebook: NotebookNode) -> list[str]:
    return [hashlib.sha256(repr(cell).encode()).hexdigest()[:8] for cell in notebooks.inputs(notebook)]


def _as_refreshed(stored: NotebookNode) -> list[str]:
    if REMEMBERED in stored.metadata:
        return stored.metadata[REMEMBERED].split()
    # Format 1 has no such list, but each cell's id follows from the text that it was written with.
    cells = zip(_marks(stored), stored.cells, notebooks.cell_ids(stored))
    return [mark for mark, cell, expected in cells if cell.get("id") == expected]


def _has_edits_of_its_own(stored: NotebookNode, script: NotebookNode) -> bool:
    """Whether cells were changed, added, removed or moved in the .ipynb, and not also in the .py."""
    now, then, theirs = _marks(stored), _as_refreshed(stored), _marks(script)
    if any(now.count(mark) not in (then.count(mark), theirs.count(mark)) for mark in {*now, *then}):
        return True
    shared = {mark for mark in now if now.count(mark) == then.count(mark) == theirs.count(mark)}
    order_now, *other_orders = ([mark for mark in marks if mark in shared] for marks in (now, then, theirs))
    return order_now not in other_orders


def _advice(stem: Path, stored: NotebookNode, script: NotebookNode) -> str:
    replication = notebooks.is_replication(stem)
    course = stem.parents[2 if replication else 1]
    words = ["latentlife", "refresh", str(course), "--source" if replication else "-c", stem.name, "--keep"]
    command = subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
    old, new = ("\n".join(cell.source for cell in one.cells).splitlines() for one in (script, stored))
    changes = list(difflib.unified_diff(old, new, f"{stem.name}.py", f"{stem.name}.ipynb", n=0, lineterm=""))
    shown = "".join(f"  {line}\n" for line in ([*changes[:20], "..."] if len(changes) > 20 else changes))
    if _marks(script) == _as_refreshed(stored):
        problem = f"{stem.name}.ipynb has edits that {stem.name}.py lacks"
    else:
        problem = f"{stem.name}.ipynb has edits that {stem.name}.py lacks, and the .py may have its own"
    return (
        f"{problem}. Nothing was changed.\n{shown}Copy what you want into one of the two, then run one of\n"
        f"  {command} ipynb\n  {command} py\nThe version that is replaced is saved beside them."
    )


def resolve(stem: Path, keep: str) -> Path | None:
    """Make both files hold the cells of one. Returns where the other's cells were saved, if they differed."""
    if len(contents.pair(stem)) < 2:
        return None
    stored, script = map(notebooks.read, contents.pair(stem))
    if _marks(stored) == _marks(script):
        return None
    names = (stem.with_name(f"{stem.name}-Replaced{number}.ipynb") for number in count(1))
    saved = next(name for name in names if not name.exists())
    write(saved, notebooks.dumps(notebooks.unpaired(stored if keep == "py" else script)))
    if keep == "ipynb":
        script.cells = stored.cells
        write(stem.with_suffix(".py"), jupytext.writes(script, "py:percent"))
    store(stem, notebooks.read(stem.with_suffix(".py")))
    return saved


def with_outputs(script: NotebookNode, stored: NotebookNode) -> NotebookNode:
    """The script, with what the .ipynb alone holds of each cell that is the same in both."""
    spare = list(stored.cells)
    for cell in script.cells:
        if same := [one for one in spare if (one.cell_type, one.source) == (cell.cell_type, cell.source)]:
            spare.remove(same[0])
            unwritten = {key: value for key, value in same[0].metadata.items() if key != "tags"}
            cell.update(same[0] | {"metadata": unwritten | cell.metadata})
    return script


def dumps(notebook: NotebookNode, paths: list[Path]) -> dict[str, bytes]:
    """The contents of these files of a pair, in step, by suffix and in the order of writing."""
    if paths[-1].suffix == ".ipynb":
        return {".ipynb": notebooks.dumps(notebook)}
    script = jupytext.writes(notebook, "py:percent")
    stored = with_outputs(jupytext.reads(script, "py:percent"), notebook)
    _remember(stored)
    both = {".ipynb": notebooks.dumps(stored), ".py": script.encode()}
    return {path.suffix: both[path.suffix] for path in paths}


def _remember(stored: NotebookNode) -> None:
    stored.metadata.get("jupytext", {}).pop("text_representation", None)
    stored.metadata[REMEMBERED] = " ".join(_marks(stored))


def store(stem: Path, executed: NotebookNode) -> None:
    """Write the .ipynb, with the master's metadata."""
    executed.metadata = notebooks.read(contents.pair(stem)[-1]).metadata
    _remember(executed)
    write(stem.with_suffix(".ipynb"), notebooks.dumps(executed))
    if stem.with_suffix(".py").exists():  # JupyterLab refuses a pair whose .ipynb is the newer
        stem.with_suffix(".py").touch()
