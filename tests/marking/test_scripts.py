"""Which notebook is which, and which cell answers what, when there are several of each."""

import json

import pytest
from support import command

from latentlife_builder.errors import CourseError
from latentlife_builder.marking import doubts, papers, scripts

pytestmark = pytest.mark.slow
EXERCISE = """
# %% [markdown]
# ### Exercise {}: in words

# %% [markdown]
# <details><summary>Hint 1</summary>Think.</details>

# %% [markdown]
# <!-- BEGIN SOLUTION -->
# **Solution.** Secret.
# <!-- END SOLUTION -->
"""
HEADER = "# ---\n# jupyter:\n#   kernelspec: {display_name: P, language: python, name: python3}\n# ---\n"


@pytest.fixture(scope="module")
def two(tmp_path_factory):
    """Papers that differ only in their exercises' numbers, and their files as handed out."""
    pytest.importorskip("nbgrader", reason="`make assign` installs nbgrader")
    folder = tmp_path_factory.mktemp("two")
    (folder / "notebooks").mkdir()
    (folder / "data").mkdir()
    for n in 1, 2:
        text = (
            HEADER
            + '\n# %% tags=["parameters"]\nseed = 1\n'
            + "".join(EXERCISE.format(f"{n}.{k}") for k in "12")
        )
        (folder / f"notebooks/0{n}_small.py").write_text(text)
    done = command("assign", folder, "--name", "week1", "--exercises", "1.1", "1.2", "2.1", "2.2")
    assert done.returncode == 0, done.stderr
    found = papers.papers(folder / "marking", "week1")
    return found, [(folder / "marking/release/week1" / paper.file).read_bytes() for paper in found]


def answered(blank, *, last="Because.", below=None, is_stripped=False):
    """The first answer is left blank."""
    cells = json.loads(blank)["cells"]
    next(cell for cell in reversed(cells) if "YOUR ANSWER" in "".join(cell["source"]))["source"] = last
    cells += [{"cell_type": "markdown", "source": below}] if below else []
    return json.dumps(
        {"cells": [cell | {"metadata": {}} if is_stripped else cell for cell in cells]}
    ).encode()


@pytest.mark.parametrize("is_stripped", [False, True])
def test_blank_cells_and_hints_do_not_make_one_notebook_another(two, is_stripped):
    found, blanks = two
    files = {f"{n}.ipynb": answered(blank, is_stripped=is_stripped) for n, blank in enumerate(blanks)}
    chosen, others = scripts.scripts(found, files)
    assert [chosen[paper].content for paper in found] == list(files.values()) and others == []
    with pytest.raises(CourseError, match="notebooks were not found"):
        scripts.scripts(found[:1], {"last week.ipynb": files["1.ipynb"]})


@pytest.mark.parametrize("is_stripped", [False, True])
@pytest.mark.parametrize(
    "words, is_in_doubt",
    [
        ({}, False),
        ({"last": "It is 11.1 or 1.15."}, False),
        ({"last": "As for 1.1, no."}, True),
        ({"below": "The first: no."}, True),
    ],
)
def test_words_under_another_exercise_may_answer_a_blank_one(two, words, is_in_doubt, is_stripped):
    (paper, _), (blank, _) = two
    script = scripts.Script(paper, answered(blank, **words, is_stripped=is_stripped))
    assert bool(doubts.about_blank_words(script, paper.questions[0], [])) is is_in_doubt
