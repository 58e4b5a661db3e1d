"""Chosen exercises as an assignment of an nbgrader course, with points and hidden tests."""

import glob
import re
import secrets
import shutil
import subprocess
import sys
import sysconfig
import textwrap
from collections.abc import Iterator, Mapping
from copy import deepcopy
from importlib.util import find_spec
from os import environ, pathsep
from pathlib import Path
from typing import Any

from nbformat import NotebookNode, v4

from latentlife.course._files import write

from . import contents, editions, kernels, notebooks, pairs
from .errors import CourseError
from .parts import Answer, Part, exercises, is_hidden, walk

POINTS = 2.0  # for each checked stage or written answer, unless the instructor says otherwise
_CONFIG = """c = get_config()  # noqa: F821
c.CourseDirectory.course_id = "latentlife"
c.OverwriteCells.add_missing_cells = True  # a test that was deleted is put back
c.ClearSolutions.enforce_metadata = False
"""
_PATH_IS_NO_PATTERN = """
# nbgrader takes this folder's path for a file pattern, and would find nothing under a name with brackets.
import glob, os

here = os.path.dirname(os.path.abspath(__file__))
glob.glob = lambda path, **options: list(glob.iglob(str(path).replace(here, glob.escape(here)), **options))
"""
_TEST = """# Exercise {stage} is marked here.
### BEGIN HIDDEN TESTS
import contextlib, io, latentlife.course

with contextlib.redirect_stderr(io.StringIO()):  # nbgrader would count a mere warning as a failure
    assert latentlife.course.check("{stage}", {answer}, seed={seed})
### END HIDDEN TESTS"""


def require_nbgrader() -> None:
    if not find_spec("nbgrader"):
        raise CourseError(
            'marking needs nbgrader: `make assign` installs it, and so does `pip install ".[marking]"`'
        )


def configure(folder: Path) -> None:
    """Write nbgrader's settings. Those of the lecturer stay."""
    path = folder / "nbgrader_config.py"
    text = path.read_text(encoding="utf-8") if path.exists() else _CONFIG
    if glob.escape(str(folder)) != str(folder) and "glob.escape" not in text:
        write(path, text + _PATH_IS_NO_PATTERN)
    elif not path.exists():
        write(path, text)


def _generate(folder: Path, name: str) -> None:
    """By nbgrader's command, in a process of its own."""
    program = (
        f"import {__package__} as b; b.import_nbformat(); from nbgrader.apps.nbgraderapp import main; main()"
    )
    # nbgrader calls alembic by name, and this environment may not be the active one.
    programs = pathsep.join([sysconfig.get_path("scripts"), environ.get("PATH", "")])
    process = subprocess.run(
        [sys.executable, "-P", "-c", program, "generate_assignment", name],
        cwd=folder,
        env={**environ, "JUPYTER_PREFER_ENV_PATH": "1", "PATH": programs, "PYTHONIOENCODING": "utf-8"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )
    if process.returncode:
        log = process.stdout
        causes = re.findall(r"(?m)^\s*([\w.]*(?:Error|Exception): .*)$", log) or log.strip().splitlines()
        raise CourseError(f"nbgrader failed: {causes[-1] if causes else 'no reason given'}")


def assign(course: Path, folder: Path, name: str, points: Mapping[str, float | None]) -> Path:
    """`points` holds each chosen exercise's worth, or None for the default. Returns what to hand out."""
    require_nbgrader()
    source = folder / "source" / name
    if not re.fullmatch(r"\w[\w-]*", name):
        raise CourseError(f"an assignment's name holds only letters, digits, - and _; got {name!r}")
    if source.exists():
        raise CourseError(f"{source} exists, and marks may depend on it; choose another name")
    stems = notebooks.chapters(course, [number.partition(".")[0] for number in points])
    masters = {stem: pairs.load(stem) for stem in stems}
    known = [number for master in masters.values() for number in exercises(walk(master))]
    if unknown := [number for number in points if number not in known]:
        raise CourseError(
            f"there is no exercise {unknown[0]}; those chapters have {', '.join(known) or 'none'}"
        )
    source.mkdir(parents=True)
    try:
        for path in contents.supporting_files(course, stems):
            if path.is_relative_to(course / "data"):
                write(source / path.relative_to(course), path.read_bytes())
        for path in editions.own_checks(course, stems):
            write(source / "checks" / path.name, path.read_bytes())
        for stem, master in masters.items():
            notebook = _graded_notebook(master, points)
            _try_solutions(source / stem.name, notebook)
            write(source / f"{stem.name}.ipynb", notebooks.dumps(notebook))
        configure(folder)
        _generate(folder, name)
    except BaseException:
        shutil.rmtree(source, ignore_errors=True)  # made just now, and would bar a second try
        raise
    return folder / "release" / name


def _try_solutions(stem: Path, notebook: NotebookNode) -> None:
    try:
        kernels.execute(stem, notebook, {})
    except CourseError as failure:
        advice = "If an exercise builds on an earlier one, choose that too"
        raise CourseError(f"the model solutions do not earn full marks. {advice}.\n{failure}") from None
    shutil.rmtree(stem.parent / "build", ignore_errors=True)


def _graded_notebook(master: NotebookNode, points: Mapping[str, float | None]) -> NotebookNode:
    """The lesson, which the exercises build on, and then the chosen exercises."""
    notebook = notebooks.unpaired(master)
    notebook.cells = [cell for cell in notebook.cells if "master-only" not in cell.metadata.get("tags", [])]
    parts, notebook.cells = walk(notebook, for_marking=True), []
    for part in parts:
        if not (isinstance(part, Answer) or is_hidden(part)):
            lesson, *later = re.split(r"(?m)^(?=### Exercise )", part.source)
            notebook.cells += [_cell(part, lesson)] if lesson.strip() else []
            if later:
                break
    for number, exercise in exercises(parts).items():
        if number in points:
            notebook.cells += _with_points(list(_exercise_cells(number, exercise)), points[number])
    return notebook


def _cell(original: NotebookNode, source: str, **nbgrader_metadata: Any) -> NotebookNode:
    """The assignment stands alone, with its data beside it and nothing to link to."""
    kept = {key: deepcopy(original.metadata[key]) for key in ("tags", "jupyter") if key in original.metadata}
    if nbgrader_metadata:
        flags = {"schema_version": 3, "grade": False, "solution": False, "locked": False}
        kept["nbgrader"] = flags | nbgrader_metadata
    if original.cell_type != "code":
        return v4.new_markdown_cell(editions.without_local_links(source.strip()), metadata=kept)
    here = source.replace('"../', '"./') if "parameters" in kept.get("tags", []) else source
    return v4.new_code_cell(here, metadata=kept)


def _exercise_cells(number: str, parts: list[Part]) -> Iterator[NotebookNode]:
    for position, part in enumerate(parts):
        label = f"{number}_{position}".replace(".", "_")
        if not isinstance(part, Answer):
            if is_hidden(part):
                test = f"# Exercise {number} is marked here.\n{textwrap.dedent(part.source)}"
                yield _cell(v4.new_code_cell(), test, grade_id=f"tests_{label}", grade=True, locked=True)
            else:
                yield _cell(part, part.source)
            continue
        first, after = part.cells[0], _until_the_next_answer(parts[position + 1 :])
        # A check may stand in the answer's cell or in one below it.
        code = [cell for cell in (first, *after) if cell.cell_type == "code" and not is_hidden(cell)]
        checks = [found for cell in code for found in editions.CHECK.findall(cell.source)]
        is_tested = first.cell_type == "code" and any(map(is_hidden, after))
        if first.cell_type == "code":
            yield _cell(first, first.source, grade_id=f"answer_{label}", solution=True)
        for stage, answer in checks:
            test = _TEST.format(stage=stage, answer=answer, seed=1 + secrets.randbelow(10**9))
            yield _cell(v4.new_code_cell(), test, grade_id=stage.replace(".", "_"), grade=True, locked=True)
        if not (checks or is_tested):  # for a person to read
            model = "\n\n".join(cell.source for cell in part.cells if cell.cell_type != "code")
            written = v4.new_markdown_cell()
            yield _cell(
                written, model or "See the code.", grade_id=f"written_{label}", grade=True, solution=True
            )


def _until_the_next_answer(parts: list[Part]) -> list[NotebookNode]:
    cells = []
    for part in parts:
        if isinstance(part, Answer):
            break
        cells.append(part)
    return cells


def _with_points(cells: list[NotebookNode], total: float | None) -> list[NotebookNode]:
    graded = [cell.metadata.nbgrader for cell in cells if cell.metadata.get("nbgrader", {}).get("grade")]
    for metadata in graded:
        metadata["points"] = POINTS if total is None else total / len(graded)
    worth = sum(metadata["points"] for metadata in graded)
    points = "1 point" if worth == 1 else f"{worth:g} points"
    cells[0].source = re.sub(r"^.*", rf"\g<0> ({points})", cells[0].source, count=1)
    return cells
