"""The second promise: folders that a release laid out run, with the answers in them, on today's library."""

import io
import json
import os
import re
import shutil
import subprocess
import tarfile
from pathlib import Path

import interface
import pandas as pd
import pytest
from support import ROOT, command

COMMITS = [path.stem for path in Path(__file__).parent.glob("*.json")]
SMALL = ["-p", "replicates=20", "grid_size=5", "draws=100", "workers=1"]


@pytest.fixture(scope="module", params=COMMITS)
def release(request, tmp_path_factory):
    """The release's files, from the repository's history, in a folder named after its commit."""
    call = ["git", "archive", request.param]
    found = shutil.which("git") and subprocess.run(call, cwd=ROOT, capture_output=True)
    if not found or found.returncode:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            f"needs a git clone that holds {request.param}"
        )
    folder = tmp_path_factory.mktemp("release") / request.param
    with tarfile.open(fileobj=io.BytesIO(found.stdout)) as archive:
        archive.extractall(folder, filter="data")
    return folder


def lay_out(release, folder, *options):
    """By the release's own code."""
    done = command("new", folder, *options, env=os.environ | {"PYTHONPATH": str(release / "lib")})
    assert done.returncode == 0, done.stderr
    assert (folder / "docs" / "building.md").read_bytes() == (release / "docs" / "building.md").read_bytes()


def run_and_keep(folder):
    """Run the course, see that nothing stored was touched, and return the executed notebooks' text."""
    stored = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    done = command("run", folder, *SMALL)
    assert done.returncode == 0, done.stderr
    assert [path.name for path, content in stored.items() if path.read_bytes() != content] == []
    return "".join(path.read_text() for path in (folder / "build" / "notebooks").glob("*.ipynb"))


def checked_exercises(release):
    masters = "".join(path.read_text() for path in release.glob("notebooks/*.py"))
    return re.findall(r'if check\("([\w.]+)"', masters)


def solve(notebook, master):
    """Type the master's solutions into the gaps of a student's notebook."""
    student = json.loads(notebook.read_text())
    worked = (
        "".join(c["source"]) for c in json.loads(master.read_text())["cells"] if c["cell_type"] == "code"
    )
    solutions = (
        re.sub(r" *### (BEGIN|END) SOLUTION\n?", "", one) for one in worked if "BEGIN SOLUTION" in one
    )
    for cell in student["cells"]:
        source = "".join(cell["source"])
        cell["source"] = next(solutions) if "YOUR CODE HERE" in source else source
        cell["source"] = cell["source"].replace("Your answer here.", "I worked this out on paper.")
    notebook.write_text(json.dumps(student))


def test_a_master_course(release, tmp_path):
    lay_out(release, tmp_path / "course")
    executed, build = run_and_keep(tmp_path / "course"), tmp_path / "course" / "build"
    assert all(f"Exercise {number}: correct." in executed for number in checked_exercises(release))
    promised = json.loads(Path(__file__).with_name(f"{release.name}.json").read_text())["outputs"]
    assert set(promised) - set(interface.outputs(build)) == set()
    published = sum(len(pd.read_csv(path)) for path in release.glob("data/published/*.csv"))
    assert len(pd.read_csv(build / "tables" / "ledger.csv")) == published
    assert len(list(build.glob("slides/0*.html"))) == len(list(release.glob("notebooks/0*.py")))


def test_a_solved_student_copy(release, tmp_path):
    folder = tmp_path / "mine"
    lay_out(release, folder, "--student")
    for notebook in folder.glob("notebooks/*.ipynb"):
        solve(notebook, release / "notebooks" / notebook.name)
    executed, exercises = run_and_keep(folder), checked_exercises(release)
    assert len(exercises) >= 14 and "not attempted" not in re.findall(r"Exercise [\w.]+: ([\w ]+)", executed)
    assert all(f"Exercise {number}: correct." in executed for number in exercises)
    assert "I worked this out on paper." in (folder / "build/book/01_censored_exponential.html").read_text()
