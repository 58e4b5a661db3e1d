"""`latentlife test`: nbval compares the outputs that a course's notebooks store with a fresh run."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from ..errors import CourseError
from ..model import notebooks
from ..model.course import Course, Notebook
from .kernels import QUIET_MATPLOTLIB, Kernels, without_colours

_PYTEST = [
    *(sys.executable, "-P", "-c"),
    "import latentlife_builder as b; b.import_nbformat(); import pytest; raise SystemExit(pytest.main())",
    *("-p", "nbval.plugin", "--nbval", "--nbval-current-env", "--noconftest", "--rootdir=."),
    *("--exitfirst", "-qq", "-rN", "--color=no", "--disable-warnings"),
]


def compare(course: Course, chosen: list[Notebook]) -> None:
    """Print a verdict on each notebook. One that cannot be compared fails, as nbval would let it pass."""
    ready, failed = [], []
    for notebook in chosen:
        if obstacle := _obstacle(notebook):
            print(f"{notebook.name}: not tested, because {obstacle}", flush=True)
            failed.append(notebook.name)
        else:
            ready.append(notebook)
    for name, complaint in _complaints(course, ready):
        if complaint:
            failed.append(name)
        print(f"{name}: failed\n{complaint}\n" if complaint else f"{name}: passed", flush=True)
    if failed:
        raise CourseError(
            f"{len(failed)} of {len(chosen)} notebook(s) did not pass: {', '.join(failed)}. "
            "If the notebooks are as you want them, `latentlife refresh` stores their outputs afresh"
        )


def _obstacle(notebook: Notebook) -> str | None:
    if notebook.files[0].suffix != ".ipynb":
        return "it has no stored outputs"
    try:
        master, stored = notebook.master.node, notebook.stored
    except CourseError as error:
        return str(error)
    if notebooks.inputs(master) != notebooks.inputs(stored):
        return f"{notebook.name}.py has changed since its outputs were stored"
    code = [cell for cell in stored.cells if cell.cell_type == "code" and cell.source.strip()]
    if unrun := [cell for cell in code if cell.execution_count is None]:
        return f"it has no stored outputs for {len(unrun)} of its {len(code)} code cells"
    return None


def _complaints(course: Course, ready: list[Notebook]) -> Iterator[tuple[str, str]]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        scratch = Path(temporary).resolve()
        _lay_out(course, scratch)
        kernels = Kernels()
        stems = [notebook.stem.relative_to(course.root) for notebook in ready]
        yield from kernels.side_by_side([partial(_nbval, kernels, scratch, stem) for stem in stems])


def _lay_out(course: Course, scratch: Path) -> None:
    """A copy of the course, since notebooks write beside themselves, and settings that are nobody else's."""

    def is_wanted(folder: Path) -> bool:
        is_made = folder in (course.build, course.marking, scratch) or folder.name == "__pycache__"
        is_environment = (folder / "pyvenv.cfg").exists()
        return not (is_made or is_environment or folder.name.startswith("."))

    for place, folders, names in os.walk(course.root, followlinks=True):
        folders[:] = [name for name in folders if is_wanted(Path(place, name))]
        twin = scratch / "course" / Path(place).relative_to(course.root)
        twin.mkdir()
        for name in names:
            if Path(place, name).is_file():
                shutil.copyfile(Path(place, name), twin / name)
    (scratch / "pytest.ini").write_text("[pytest]\n", encoding="utf-8")
    (scratch / "profile_default").mkdir()
    (scratch / "profile_default" / "ipython_kernel_config.py").write_text(
        f"c.HistoryManager.enabled = False\nc.IPKernelApp.exec_lines = [{QUIET_MATPLOTLIB!r}]\n",
        encoding="utf-8",
    )


def _nbval(kernels: Kernels, scratch: Path, stem: Path) -> tuple[str, str]:
    """The notebook's name, and nbval's account of its first failure if it has one."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
    own = {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "IPYTHONDIR": str(scratch), "PYTHONIOENCODING": "utf-8"}
    process = subprocess.Popen(
        [*_PYTEST, "-c", str(scratch / "pytest.ini"), f"{stem}.ipynb"],
        cwd=scratch / "course",
        env={"OPENBLAS_NUM_THREADS": "1"} | inherited | own,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )
    kernels.watch(process.pid)
    log = process.communicate()[0]
    if process.returncode in (0, 5):  # 5: the notebook is all prose
        return stem.name, ""
    return stem.name, without_colours(log).strip() or f"nbval ended with status {process.returncode}"
