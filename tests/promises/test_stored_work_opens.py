"""The second promise: folders that a release laid out run, with the answers in them, on today's library."""

import json
import re

import interface
import pandas as pd
import past_editions
from support import command

RELEASES = interface.recorded()
SMALL = ["-p", "replicates=50", "grid_size=5", "draws=100", "workers=1"]  # exercise 10.6c measures 50 lots


def lay_out(release, folder, *options):
    """By the release's own code."""
    done = command("new", folder, *options, env=past_editions.environment(release))
    assert done.returncode == 0, done.stderr
    assert (folder / "docs" / "building.md").read_bytes() == (release / "docs" / "building.md").read_bytes()


def run_and_keep(target, folder, *options):
    """Build the course, see that nothing stored was touched, and return the verdict on each exercise."""
    stored = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    done = command(target, folder, *options)
    assert done.returncode == 0, done.stderr
    assert [path.name for path, content in stored.items() if path.read_bytes() != content] == []
    executed = "".join(path.read_text(encoding="utf-8") for path in folder.glob("build/notebooks/*.ipynb"))
    return dict(re.findall(r"Exercise ([\w.]+): (correct|not yet|not attempted)\.", executed))


def solve(notebook, master):
    """Type the master's solutions into the gaps of a student's notebook."""
    student = json.loads(notebook.read_bytes())
    worked = (
        "".join(c["source"]) for c in json.loads(master.read_bytes())["cells"] if c["cell_type"] == "code"
    )
    solutions = (
        re.sub(r" *### (BEGIN|END) SOLUTION\n?", "", one) for one in worked if "BEGIN SOLUTION" in one
    )
    for cell in student["cells"]:
        source = "".join(cell["source"])
        cell["source"] = next(solutions) if "YOUR CODE HERE" in source else source
        cell["source"] = cell["source"].replace("Your answer here.", "I worked this out on paper.")
    notebook.write_text(json.dumps(student), encoding="utf-8")


def test_a_master_course(release, tmp_path):
    released, build = RELEASES[release.name], tmp_path / "course" / "build"
    lay_out(release, tmp_path / "course")
    assert run_and_keep("run", tmp_path / "course", *SMALL) == dict.fromkeys(released["exercises"], "correct")
    made = interface.outputs(build)
    assert {path: made.get(path, "missing") for path in released["outputs"]} == released["outputs"]
    assert interface.decks(build) == released["decks"]
    published = sum(len(pd.read_csv(path)) for path in release.glob("data/published/*.csv"))
    assert len(pd.read_csv(build / "tables" / "ledger.csv")) == published


def test_two_chapters_of_a_solved_student_copy(release, tmp_path):
    folder = tmp_path / "mine"
    lay_out(release, folder, "--student")
    for notebook in folder.glob("notebooks/*.ipynb"):
        solve(notebook, release / "notebooks" / notebook.name)
    set_there = [number for number in RELEASES[release.name]["exercises"] if number.startswith(("1.", "3."))]
    assert run_and_keep("book", folder, "-c", "01", "03") == dict.fromkeys(set_there, "correct")
    page = (folder / "build" / "book" / "01_censored_exponential.html").read_text(encoding="utf-8")
    assert "I worked this out on paper." in page
