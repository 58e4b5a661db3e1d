"""The second promise: a lecturer's own chapter, checks and course.toml, and the hand-out made from them."""

import re
import shutil

import interface
import past_editions
import pytest
from support import succeed

WITH_SETTINGS = [commit for commit in interface.recorded() if commit not in ("9e4c92c", "06ca2d1")]
FILES = {
    "course.toml": 'title = "Reliability"\nchapters = [11]\n',
    "data/rates.csv": "2\n",
    "notebooks/checks/chapter_11.py": """import math
from latentlife.course import Target

def checks(rng):
    return {"11.1": Target([(rng.uniform(1, 2),)], lambda rate: math.log(2) / rate)}
""",
    "notebooks/11_mine.py": """# %% [markdown]
# # Mine
#
# A first draft.

# %%
import math
from latentlife.course import check

rate = float(open("../data/rates.csv").read())

# %% [markdown]
# ### Exercise 11.1: the median

# %%
def median(rate):
    ### BEGIN SOLUTION
    return math.log(2) / rate
    ### END SOLUTION


check("11.1", median)
""",
}


def replace(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


@pytest.mark.parametrize("release", WITH_SETTINGS, indirect=True)
def test_the_course_builds_and_its_correction_reaches_a_student_who_has_answered(release, tmp_path):
    lecturer, student = tmp_path / "lecturer", tmp_path / "student"
    then = past_editions.environment(release)
    succeed("new", lecturer, env=then)
    for name, text in FILES.items():
        (lecturer / name).write_text(text, encoding="utf-8")
    for name in "book", "student":
        succeed(name, lecturer, env=then)
    shutil.copytree(lecturer / "build" / "student", student)
    replace(
        student / "notebooks" / "11_mine.ipynb", "raise NotImplementedError", "return 0.6931471805599 / rate"
    )

    succeed("update", lecturer)
    replace(lecturer / "notebooks" / "11_mine.py", "A first draft.", "A second draft.")
    for name in "book", "student":
        succeed(name, lecturer)
    succeed("update", student, "--from", lecturer / "build" / "student")
    succeed("book", student)
    for folder in lecturer, student:
        page = (folder / "build" / "book" / "11_mine.html").read_text(encoding="utf-8")
        assert re.search("(?s)Reliability.*A second draft.*Exercise 11.1: correct", page)
    assert "0.6931471805599" in page
