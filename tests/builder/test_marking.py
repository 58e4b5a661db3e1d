"""From chosen exercises to a file of marks, through nbgrader."""

import shutil
from copy import deepcopy

import nbformat
import pandas as pd
import pytest
from support import ROOT, command

from latentlife_builder import assignments, contents, pairs, parts

CHAPTER = """import numpy as np
from latentlife.course import check

# %% [markdown]
# ## Exercises
#
# ### Exercise 1.1: in words

# %% [markdown]
# <!-- BEGIN SOLUTION -->
#
# **Solution.** Secret prose.
#
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 1.2: a mean


# %%
def life_in_window(rate, a, b):
    ### BEGIN SOLUTION
    return MEAN
    ### END SOLUTION


check("1.2", life_in_window)

# %% [markdown]
# ### Exercise 1.3: a quantile


# %%
def quantile_in_window(rate, a, b, u):
    ### BEGIN SOLUTION
    return QUANTILE
    ### END SOLUTION


check("1.3", quantile_in_window)

# %% [markdown]
# ### Exercise 1.4: not chosen
"""
MEAN = "a + 1 / rate - (b - a) / np.expm1(rate * (b - a))"
QUANTILE = "a - np.log1p(u * np.expm1(-rate * (b - a))) / rate"
# The loop is outside the function, where the hidden test does not wait for it a second time.
ENDLESS = "0\n\nimport time\nwhile True:\n    time.sleep(1)"
# Right on the inputs that the practice check reveals, and on no others.
MEMORISED = f"({QUANTILE}) * (abs(u[0] - np.random.default_rng(0).uniform(0.05, 0.95)) < 1e-12)"


@pytest.fixture
def folder(course):
    pytest.importorskip("nbgrader", reason="`make assign` installs nbgrader")
    return course(CHAPTER.replace("MEAN", MEAN).replace("QUANTILE", QUANTILE))


def hand_in(release, path, mean=None, quantile=None, prose=None, duplicate=False):
    notebook = nbformat.read(release, 4)
    for cell in list(notebook.cells):
        answer = mean if "def life" in cell.source else quantile if "def quantile" in cell.source else None
        if duplicate and "nbgrader" in cell.metadata:
            notebook.cells.insert(notebook.cells.index(cell), deepcopy(cell))
        if answer:
            cell.source = cell.source.replace("raise NotImplementedError()", f"return {answer}")
        if prose and cell.source == "YOUR ANSWER HERE":
            cell.source = prose
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(nbformat.v4.writes(notebook), encoding="utf-8")


@pytest.fixture
def quick_cells(tmp_path, monkeypatch):
    """Kernels do the slow imports as they start, so that a short time limit stops only an endless cell."""
    (tmp_path / "startup.py").write_text("import latentlife.course\nlatentlife.course.check('1.2', None)")
    monkeypatch.setenv("PYTHONSTARTUP", str(tmp_path / "startup.py"))


def test_each_submission_gets_its_own_marks(folder, tmp_path, quick_cells):
    from nbgrader.api import Gradebook

    done = command("assign", "--name", "week1", "--exercises", "1.1", "1.2=3", "1.3", folder)
    assert done.returncode == 0, done.stderr
    release, inbox = folder / "marking" / "release" / "week1" / "01_small.ipynb", tmp_path / "inbox"
    handed_out = release.read_text(encoding="utf-8")
    assert [word for word in ("expm1", "Secret", "seed=", "1.4") if word in handed_out] == []
    assert "a mean (3 points)" in handed_out

    hand_in(release, inbox / "=partly [é].ipynb", MEAN, MEMORISED)
    hand_in(release, inbox / "hasty" / "renamed.ipynb", MEAN.replace("+", "-"))
    hand_in(release, inbox / "endless.ipynb", ENDLESS, QUANTILE)
    hand_in(release, inbox / "duplicated.ipynb", MEAN, QUANTILE, "Twice over.", duplicate=True)
    (inbox / "damaged.ipynb").write_text("{")

    def marks():
        done = command("mark", folder, "--name", "week1", "--submissions", inbox, "--timeout", 10)
        assert done.returncode == 0 and "runs the students' code" in done.stdout, done.stderr
        return pd.read_csv(folder / "marking/marks/week1.csv", index_col=0, dtype=str, keep_default_na=False)

    table = marks()
    assert list(table)[1:] == ["exercise 1.2", "exercise 1.3", "so far", "total", "out of", "note"]
    assert {name: row.str.removesuffix(".0").tolist()[:-1] for name, row in table.iterrows()} == {
        "'=partly [é]": ["0", "3", "0", "3", "3", "7"],
        "hasty": ["0", "0", "0", "0", "0", "7"],
        "endless": ["0", "0", "2", "2", "2", "7"],
        "duplicated": ["to mark", "3", "2", "5", "to mark", "7"],
        "damaged": [""] * 6,
    }
    assert table["note"].str.contains("stopped").to_dict() == {
        name: name == "endless" for name in table.index
    }
    assert "duplicated" in table.at["duplicated", "note"] and "not marked" in table.at["damaged", "note"]

    with Gradebook(f"sqlite:///{folder / 'marking' / 'gradebook.db'}", "latentlife") as book:
        book.find_grade("written_1_1_1", "01_small", "week1", "duplicated").manual_score = 1.5
        book.db.commit()
    hand_in(release, inbox / "hasty" / "renamed.ipynb", MEAN)  # of the same name and size
    hand_in(release, inbox / "endless.ipynb", ENDLESS, QUANTILE)  # newer, and no different
    shutil.rmtree(folder / "marking" / "autograded")
    table = marks()
    assert [path.name for path in folder.glob("marking/autograded/*")] == ["hasty"]
    assert table.loc[["duplicated", "hasty", "endless"], "total"].astype(float).tolist() == [6.5, 3, 2]
    assert "marked afresh" in table.at["hasty", "note"]

    again = command("assign", folder, "--name", "week1", "--exercises", "1.2")
    assert again.returncode == 1 and "choose another name" in again.stderr and release.exists()


def test_an_assignment_whose_solutions_fail_is_not_made(folder, course):
    course(CHAPTER.replace("MEAN", "a"))
    done = command("assign", folder, "--name", "week1", "--exercises", "1.2")
    assert done.returncode == 1 and "do not earn full marks" in done.stderr
    assert list(folder.glob("marking/*/week1")) == []
    assert "there is no exercise 1.9" in command("assign", folder, "--name", "w", "--exercises", "1.9").stderr


@pytest.mark.parametrize("stem", contents.lessons(ROOT), ids=lambda stem: stem.name)
def test_every_exercise_of_the_course_can_be_set(stem):
    master = pairs.load(stem)
    numbers = list(parts.exercises(parts.walk(master)))
    cells = assignments._graded_notebook(master, dict.fromkeys(numbers, 6.0)).cells
    graded = [cell.metadata.nbgrader for cell in cells if "nbgrader" in cell.metadata]
    assert len({one.grade_id for one in graded}) == len(graded)
    assert sum(one.get("points", 0) for one in graded) == pytest.approx(6 * len(numbers))
    assert all(cell.metadata.nbgrader.solution for cell in cells if "BEGIN SOLUTION" in cell.source)
