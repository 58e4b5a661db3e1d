"""`latentlife test`."""

import nbformat
from nbformat import v4
from support import command

CHAPTER = """from pathlib import Path
from latentlife.course import check
Path("made.txt").write_text("by the notebook")
check("1.9", float(Path("../data/number.csv").read_text()))
"""
CHECKS = """from latentlife.course import Value
def checks(rng):
    return {"1.9": Value(7.0, 0.1)}
"""


def snapshot(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_it_passes_until_a_result_changes_and_leaves_the_folder_alone(course, monkeypatch):
    course("print(1)", "sources/paper")
    course("1 / 0", "02_left_out")
    folder = course(CHAPTER)
    files = {
        "course.toml": "chapters = [1]",
        "data/number.csv": "7",
        "notebooks/checks/chapter_01_mine.py": CHECKS,
    }
    files |= {"conftest.py": "raise SystemExit", "pytest.ini": "[pytest]\naddopts = --no-such-flag"}
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(content, encoding="utf-8")
    monkeypatch.setenv("PYTEST_ADDOPTS", "--collect-only")
    assert command("refresh", folder).returncode == 0
    (folder / "notebooks" / "made.txt").unlink()
    before = snapshot(folder)
    done = command("test", folder)
    assert done.returncode == 0 and "01_small: passed" in done.stdout and "paper: passed" in done.stdout
    assert snapshot(folder) == before

    (folder / "data" / "number.csv").write_text("8", encoding="utf-8")
    done = command("test", folder, "-c", "1")
    assert done.returncode == 1 and "1 of 1 notebook(s) did not pass: 01_small" in done.stderr
    assert "1.9: correct" in done.stdout and "1.9: not yet" in done.stdout


def test_what_cannot_be_compared_does_not_pass(course):
    assert command("refresh", course("print(1)", "01_edited")).returncode == 0
    course("print(1)  # the same output", "01_edited")
    folder = course("print(2)", "02_script")
    nbformat.write(v4.new_notebook(cells=[v4.new_code_cell("3")]), folder / "notebooks" / "03_unrun.ipynb")
    done = command("test", folder)
    assert done.returncode == 1 and "`latentlife refresh`" in done.stderr
    assert done.stdout.splitlines() == [
        "01_edited: not tested, because 01_edited.py has changed since its outputs were stored",
        "02_script: not tested, because it has no stored outputs",
        "03_unrun: not tested, because it has no stored outputs for 1 of its 1 code cells",
    ]
