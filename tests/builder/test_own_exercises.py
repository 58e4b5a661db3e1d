"""A lecturer's exercise, with its check and hidden tests, in the book, the editions, print and marking."""

import re
import shutil
import subprocess

import nbformat
import numpy as np
import pandas as pd
import pytest
from support import ROOT, command

from latentlife.course import check
from latentlife_builder.editions.folders import own_checks
from latentlife_builder.model.course import Course
from latentlife_builder.running.job import Job

CHECKS = """import numpy as np
from latentlife.course import Target
from .constants import TWO

def checks(rng):
    return {"11.1": Target([(rng.uniform(1, 2),)], lambda rate: np.log(TWO) / rate)}
"""
CHAPTER = """import numpy as np
from latentlife.course import check

# %% [markdown]
# ## Exercises
#
# ### Exercise 11.1: the median


# %%
def median(rate):
    ### BEGIN SOLUTION
    return np.log(2) / rate
    ### END SOLUTION


# %%
check('11.1', median)

# %% [markdown]
# ### Exercise 11.2: the mean


# %%
def mean(rate):
    ### BEGIN SOLUTION
    return 1 / rate
    ### END SOLUTION


### BEGIN HIDDEN TESTS
print("CONFIDENTIAL".lower())
assert mean(4) == 0.25, "confidential"
### END HIDDEN TESTS

# %%
### BEGIN HIDDEN TESTS
assert mean(1) == 1, "confidential"
### END HIDDEN TESTS

# %% [markdown]
# <!-- BEGIN SOLUTION -->
# **Solution.** It is the rate's reciprocal.
# <!-- END SOLUTION -->
#
# <!-- slide: The mean
# @code mean
# -->
"""


@pytest.fixture
def folder(course):
    folder = course(CHAPTER, "11_mine")
    checks = shutil.copytree(ROOT / "notebooks" / "checks", folder / "notebooks" / "checks")
    for name, text in ("chapter_11", CHECKS), ("constants", "TWO = 2"), ("next_exam", "private = 1"):
        (checks / f"{name}.py").write_text(text)
    return folder


def text_of(folder):
    files = [path for path in folder.rglob("*") if path.suffix in (".html", ".js", ".ipynb", ".py")]
    return "".join(path.read_text(encoding="utf-8") for path in files)


def names(paths):
    return sorted(path.name for path in paths)


def test_in_the_book_and_the_editions(folder):
    for step in "run", "publish", "student":
        done = command(step, folder)
        assert done.returncode == 0, done.stderr
    build = folder / "build"
    assert "Exercise 11.1: correct." in text_of(build / "book") and "confidential" in text_of(
        build / "notebooks"
    )
    for edition in "book", "slides", "public", "student":
        assert "confidential" not in text_of(build / edition).lower(), edition
        assert "HIDDEN TESTS" not in text_of(build / edition)
    assert "chapter_11.py" in done.stdout
    assert names(build.glob("student/notebooks/checks/*")) == ["chapter_11.py", "constants.py"]
    assert command("figures", build / "student").returncode == 0
    assert "Exercise 11.1: not attempted." in text_of(build / "student" / "build")


def test_in_print(folder):
    pytest.importorskip("typst", reason="`make pdf` installs Typst")
    if not shutil.which("pdftotext"):
        pytest.skip("needs poppler's pdftotext")
    assert command("pdf", folder).returncode == 0
    for name in "book", "11_mine_problems", "11_mine_solutions":
        text = subprocess.check_output(["pdftotext", folder / "build" / "pdf" / f"{name}.pdf", "-"]).decode()
        assert "Exercise 11.2" in text and "confidential" not in text.lower()


def test_in_marking(folder, tmp_path):
    pytest.importorskip("nbgrader", reason="`make assign` installs nbgrader")
    done = command("assign", folder, "--name", "week1", "--exercises", "11.1", "11.2")
    assert done.returncode == 0, done.stderr
    release = folder / "marking" / "release" / "week1"
    assert "confidential" not in text_of(release).lower()
    assert names(release.glob("checks/*")) == ["chapter_11.py", "constants.py"]
    notebook = nbformat.read(release / "11_mine.ipynb", 4)
    for cell in notebook.cells:  # the mean is right only at a rate of 1
        answer = "return np.log(2) / rate" if "def median" in cell.source else "return rate"
        cell.source = cell.source.replace("raise NotImplementedError()", answer)
    (tmp_path / "inbox").mkdir()
    nbformat.write(notebook, tmp_path / "inbox" / "one.ipynb")
    assert command("mark", folder, "--name", "week1", "--submissions", tmp_path / "inbox").returncode == 0
    marks = pd.read_csv(folder / "marking" / "marks" / "week1.csv").filter(like="exercise").iloc[0]
    assert marks.to_dict() == {
        "exercise 11.1": 2,
        "exercise 11.2 (tests, part 2)": 0,
        "exercise 11.2 (tests, part 3)": 2,
    }


def test_the_manuals_example(tmp_path, monkeypatch, capsys):
    page = (ROOT / "docs" / "adapting.md").read_text(encoding="utf-8")
    exercise, checks, hidden = re.findall(r"(?s)```py\n(.*?)```", page)
    (tmp_path / "checks").mkdir()
    (tmp_path / "checks" / "chapter_00_mine.py").write_text(checks)
    monkeypatch.chdir(tmp_path)
    exec(exercise + hidden, {"np": np, "check": check})
    exec(exercise.replace("np.log(2)", "1"), {"check": check})
    assert (
        capsys.readouterr().out == "Exercise 0.2: correct.\nExercise 0.2: not yet. That is the mean life.\n"
    )


def test_our_checks_stay_out_of_a_hand_out_unless_they_are_edited(folder, course):
    course("print(1)", "03_small")
    mine = Course(folder)
    assert names(own_checks(mine, mine.select(["03"]))) == []
    with (folder / "notebooks" / "checks" / "chapter_03.py").open("a") as file:
        file.write("# edited\n")
    assert names(own_checks(mine, mine.select(["03"]))) == ["chapter_03.py"]


@pytest.mark.parametrize(
    "edited, stale",
    [("chapter_11", ["11"]), ("constants", ["11"]), ("chapter_02", ["03"]), ("chapter_07", [])],
)
def test_editing_a_check_reruns_only_the_chapters_that_use_it(folder, course, edited, stale):
    course("print(1)", "03_small")

    def inputs():
        mine = Course(folder)
        return {one.number: Job(mine, one, mine.build, {}, frames=False).inputs for one in mine.chapters}

    before = inputs()
    with (folder / "notebooks" / "checks" / f"{edited}.py").open("a") as file:
        file.write("\n# edited\n")
    assert [number for number, digest in inputs().items() if digest != before[number]] == stale
