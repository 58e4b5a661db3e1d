"""nbgrader itself: its settings, and its command that makes the students' version of an assignment."""

import glob
import re
import subprocess
import sys
import sysconfig
from importlib.util import find_spec
from os import environ, pathsep
from pathlib import Path

from latentlife.course._files import write

from ..errors import CourseError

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
_PROGRAM = (
    "import latentlife_builder; latentlife_builder.import_nbformat(); "
    "from nbgrader.apps.nbgraderapp import main; main()"
)


def require() -> None:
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


def release(folder: Path, name: str) -> None:
    """From source/`name` to release/`name`, without the solutions and hidden tests."""
    configure(folder)
    # nbgrader calls alembic by name, and this environment may not be the active one.
    programs = pathsep.join([sysconfig.get_path("scripts"), environ.get("PATH", "")])
    process = subprocess.run(
        [sys.executable, "-P", "-c", _PROGRAM, "generate_assignment", name],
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
