"""Mark a folder of submissions through nbgrader. Each is run by itself, so a bad one costs no one else."""

import hashlib
import json
import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import nbformat
import pandas as pd
from nbformat import NotebookNode

from latentlife.course import _tables
from latentlife.course._files import write

from .assignments import nbgrader
from .errors import CourseError
from .files import digest, read_json

UNMARKED = "to mark"


def mark(folder: Path, name: str, submissions: Path, timeout: int) -> Path:
    """`submissions` holds a folder or a notebook for each student. `timeout` is in seconds a cell."""
    handed_out = {path.name: _read(path) for path in sorted(folder.glob(f"release/{name}/*.ipynb"))}
    if not handed_out:
        raise CourseError(f"{folder} has no assignment {name!r}; make it with `latentlife assign`")
    students = _students(submissions)
    log, rows = folder / "marks" / f".{name}.json", []
    done = read_json(log)
    for student, files in students.items():
        key, state = _key(student), digest(files, timeout)
        before = done.get(key, {})
        if before.get("state") != state or not before["ran"]:
            done[key] = _autograde(folder, name, key, files, handed_out, timeout) | {"state": state}
            if before and before["state"] != state:
                done[key]["notes"].append("marked afresh; marks given by hand are those of the earlier run")
            write(log, json.dumps(done))
        marks = _marks(folder, name, key, handed_out) if done[key]["ran"] else {}
        rows.append({"student": student, **marks, "note": "; ".join(done[key]["notes"])})
        print(f"[{len(rows)}/{len(students)}] {student}", *done[key]["notes"], sep="; ", flush=True)
    table = pd.DataFrame(rows)
    path = folder / "marks" / f"{name}.csv"
    # With a byte-order mark, since this file is made for spreadsheets and holds people's names.
    write(path, "\ufeff" + _tables.to_csv(table[[*table.columns.drop("note"), "note"]]))
    return path


def _students(submissions: Path) -> dict[str, list[Path]]:
    found: dict[str, list[Path]] = defaultdict(list)
    for entry in sorted(submissions.iterdir()):
        if entry.name.startswith((".", "__MACOSX")):
            continue
        inside = sorted(entry.rglob("*.ipynb")) if entry.is_dir() else [entry]
        visible = [
            path for path in inside if not any(p[0] == "." for p in path.relative_to(submissions).parts)
        ]
        found[entry.name if entry.is_dir() else entry.stem] += visible
    if not found:
        raise CourseError(f"{submissions} is empty; it should hold a folder or a notebook for each student")
    return found


def _key(student: str) -> str:
    """nbgrader puts a student's id into file patterns, so anything but a plain word is replaced."""
    plain = re.sub(r"[^A-Za-z0-9_-]", "_", student).lstrip("-")
    return plain if plain == student else f"{plain}_{hashlib.sha256(student.encode()).hexdigest()[:6]}"


def _read(path: Path) -> NotebookNode:
    notebook = json.loads(path.read_bytes())
    for number, cell in enumerate(notebook["cells"]):
        cell["id"] = f"cell-{number}"  # some editors copy a cell's id with it
    return nbformat.reads(json.dumps(notebook | {"nbformat_minor": 5}), 4)


def _labelled(notebook: NotebookNode) -> dict[str, list[NotebookNode]]:
    cells = defaultdict(list)
    for cell in notebook.cells:
        if label := cell.metadata.get("nbgrader", {}).get("grade_id"):
            cells[label].append(cell)
    return cells


def _without_duplicates(notebook: NotebookNode, original: NotebookNode) -> list[str]:
    """Of a cell that was copied, the last changed copy is marked. The others stay, and still run."""
    stubs, notes = _labelled(original), []
    for label, copies in _labelled(notebook).items():
        if label not in stubs:  # pasted in from another assignment
            marked = None
        else:
            marked = ([cell for cell in copies if cell.source != stubs[label][0].source] or copies)[-1]
            if len(copies) > 1:
                notes.append(f"cell {label} was duplicated")
        for cell in (cell for cell in copies if cell is not marked):
            del cell.metadata["nbgrader"]
    return notes


def _autograde(
    folder: Path, name: str, key: str, files: list[Path], handed_out: dict[str, NotebookNode], timeout: int
) -> dict[str, Any]:
    notes, readable = [], {}
    for path in files:
        try:
            readable[path] = _read(path)
        except (ValueError, KeyError, TypeError, AttributeError, nbformat.ValidationError):
            notes.append(f"{path.name} cannot be read as a notebook")
    try:
        chosen = _matched(readable, handed_out)
        if not chosen or (notes and len(chosen) < len(handed_out)):
            raise CourseError("the assignment's notebooks were not found")
        for file, original in handed_out.items():
            notes += _without_duplicates(chosen[file], original) if file in chosen else [f"{file} is missing"]
            write(folder / "submitted" / key / name / file, nbformat.writes(chosen.get(file, original)))
        cells = sum(len(cells) for notebook in handed_out.values() for cells in _labelled(notebook).values())
        options = ["--student", key, "--force", f"--Execute.timeout={timeout}"]
        nbgrader(folder, "autograde", name, *options, timeout=300 + timeout * cells)
    except CourseError as failure:
        return {"ran": False, "notes": [*notes, f"not marked: {failure}"]}
    graded = (path.read_text(encoding="utf-8") for path in folder.glob(f"autograded/{key}/{name}/*.ipynb"))
    if any("CellTimeoutError" in text for text in graded):
        notes.append(f"a cell was stopped after {timeout} seconds")
    return {"ran": True, "notes": notes}


def _matched(given: dict[Path, NotebookNode], handed_out: dict[str, NotebookNode]) -> dict[str, NotebookNode]:
    """A notebook is known by its cells, since files get renamed."""
    chosen = {}
    for file, original in handed_out.items():
        alike = [
            path for path, notebook in given.items() if set(_labelled(notebook)) & set(_labelled(original))
        ]
        if len(alike) > 1:
            raise CourseError(f"{' and '.join(path.name for path in alike)} are both {file}; remove one")
        if alike:
            chosen[file] = given[alike[0]]
    return chosen


def _marks(folder: Path, name: str, key: str, handed_out: dict[str, NotebookNode]) -> dict[str, Any]:
    """From the gradebook, so that marks given there by hand count. There is no total until all are in."""
    from nbgrader.api import Gradebook

    with Gradebook(f"sqlite:///{folder / 'gradebook.db'}", "latentlife") as book:
        submission = book.find_submission(name, key)
        grades = {grade.name: grade for notebook in submission.notebooks for grade in notebook.grades}
        labels = [
            label for notebook in handed_out.values() for label in _labelled(notebook) if label in grades
        ]
        unmarked = [
            label for label in labels if grades[label].auto_score is grades[label].manual_score is None
        ]
        marks = {
            f"exercise {_title(label)}": UNMARKED if label in unmarked else grades[label].score
            for label in labels
        }
        total = UNMARKED if unmarked else submission.score
        return marks | {"so far": submission.score, "total": total, "out of": submission.max_score}


def _title(label: str) -> str:
    """`1_5a` is 1.5a, and `written_1_4_2` is 1.4 (written, part 2)."""
    return re.sub(r"(written|tests)_(\w+)_(\d+)$", r"\2 (\1, part \3)", label).replace("_", ".")
