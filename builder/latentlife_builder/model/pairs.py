"""A notebook's .py and .ipynb, read together without losing an edit to either.

The .py is the master. The .ipynb alone can hold outputs and pasted pictures. Modification times say nothing
of content, so they are not used: the .ipynb remembers which cells it had when it was last refreshed, and so
shows what has been done to it since.
"""

import difflib
import os
import shlex
import subprocess
from pathlib import Path

import jupytext
from nbformat import NotebookNode

from ..errors import CourseError
from . import notebooks, references

REMEMBERED = "latentlife_refreshed_cells"
MOST_LINES = 20  # of the differences that a refusal shows


def files(stem: Path) -> list[Path]:
    """Those that exist. The .py is last, since JupyterLab wants it to be written later."""
    return [path for path in (stem.with_suffix(".ipynb"), stem.with_suffix(".py")) if path.is_file()]


def restore_pictures(script: NotebookNode, stored: NotebookNode) -> None:
    """Give each of the script's cells the pasted pictures that it shows.

    Editors give every pasted picture the same name, so it is taken from the cell that is most alike.
    """
    illustrated = [cell for cell in stored.cells if cell.get("attachments")]
    taken: set[tuple[int, str]] = set()
    unedited_first = sorted(script.cells, key=lambda cell: all(cell.source != c.source for c in illustrated))
    for cell in unedited_first if illustrated else ():
        for name in {reference.attachment for reference in references.find(cell.source)}:
            candidates = {
                position: ((position, name) not in taken, _likeness(cell.source, other.source))
                for position, other in enumerate(illustrated)
                if name in other.attachments
            }
            if candidates and cell.cell_type != "code":
                best = max(candidates, key=candidates.__getitem__)
                taken.add((best, name))
                cell.setdefault("attachments", {})[name] = illustrated[best].attachments[name]


def _likeness(one: str, other: str) -> float:
    return difflib.SequenceMatcher(None, one.split(), other.split()).ratio()


def with_outputs(script: NotebookNode, stored: NotebookNode) -> NotebookNode:
    """The script, with what the .ipynb alone holds of each cell that is the same in both."""
    spare = list(zip(notebooks.inputs(stored), stored.cells))
    for cell, (kind, source, _) in zip(script.cells, notebooks.inputs(script)):
        if same := [one for one in spare if one[0][:2] == (kind, source)]:
            spare.remove(same[0])
            twin = same[0][1]
            unwritten = {key: value for key, value in twin.metadata.items() if key != "tags"}
            cell.update(twin | {"source": cell.source, "metadata": unwritten | cell.metadata})
    return script


def as_script(notebook: NotebookNode) -> NotebookNode:
    """What is left of it once jupytext has written it as a .py file."""
    return jupytext.reads(jupytext.writes(notebook, notebooks.SCRIPT), notebooks.SCRIPT)


def dumps_stored(notebook: NotebookNode) -> bytes:
    """The .ipynb of a pair, which remembers these cells."""
    notebook.metadata.get("jupytext", {}).pop("text_representation", None)
    notebook.metadata[REMEMBERED] = " ".join(_hashes(notebook))
    return notebooks.dumps(notebook)


def refuse_lost_edits(stem: Path, stored: NotebookNode, script: NotebookNode) -> None:
    """Edits that were made only in the .ipynb are never passed over."""
    refreshed, in_script = _as_refreshed(stored), _hashes(script)
    if not _has_own_edits(_hashes(stored), refreshed, in_script):
        return
    # What jupytext would change as it writes the .py is no edit. This test is the slower.
    if _has_own_edits(_hashes(as_script(stored)), refreshed, in_script):
        raise CourseError(_advice(stem, stored, script, is_script_edited=in_script != refreshed))


def _hashes(notebook: NotebookNode) -> list[str]:
    return [notebooks.short_hash(repr(cell)) for cell in notebooks.inputs(notebook)]


def _as_refreshed(stored: NotebookNode) -> list[str]:
    if REMEMBERED in stored.metadata:
        return stored.metadata[REMEMBERED].split()
    # Format 1 has no such list, but each cell's id follows from the text that it was written with.
    cells = zip(_hashes(stored), stored.cells, notebooks.cell_ids(stored))
    return [cell_hash for cell_hash, cell, expected_id in cells if cell.get("id") == expected_id]


def _has_own_edits(now: list[str], refreshed: list[str], in_script: list[str]) -> bool:
    """Whether cells were changed, added, removed or moved in the .ipynb, and not also in the .py."""
    in_all_three = set()
    for cell in {*now, *refreshed}:
        counts_elsewhere = {refreshed.count(cell), in_script.count(cell)}
        if now.count(cell) not in counts_elsewhere:
            return True
        if len(counts_elsewhere) == 1:
            in_all_three.add(cell)

    def order(cells: list[str]) -> list[str]:
        return [cell for cell in cells if cell in in_all_three]

    return order(now) not in (order(refreshed), order(in_script))


def _advice(stem: Path, stored: NotebookNode, script: NotebookNode, is_script_edited: bool) -> str:
    name = stem.name
    problem = f"{name}.ipynb has edits that {name}.py lacks"
    if is_script_edited:
        problem += ", and the .py may have its own"

    def lines(notebook: NotebookNode) -> list[str]:
        return "\n".join(cell.source for cell in notebook.cells).splitlines()

    changes = list(
        difflib.unified_diff(lines(script), lines(stored), f"{name}.py", f"{name}.ipynb", n=0, lineterm="")
    )
    if len(changes) > MOST_LINES:
        changes[MOST_LINES:] = ["..."]
    shown = "".join(f"  {line}\n" for line in changes)

    course, flag = (stem.parents[2], "--source") if stem.parent.name == "sources" else (stem.parents[1], "-c")
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    command = join(["latentlife", "refresh", str(course), flag, name, "--keep"])
    return (
        f"{problem}. Nothing was changed.\n{shown}Copy what you want into one of the two, then run one of\n"
        f"  {command} ipynb\n  {command} py\nThe version that is replaced is saved beside them."
    )
