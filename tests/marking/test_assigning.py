"""From chosen exercises to a notebook with points and hidden tests."""

import pytest
from classroom import LESSON
from support import ROOT, command

from latentlife_builder import assignments, contents, editions, pairs, parts


def test_what_is_handed_out(assigned):
    handed_out = (assigned / "marking/release/week1/01_small.ipynb").read_text(encoding="utf-8")
    assert [word for word in ("expm1", "ecret", "seed=", "1.4") if word in handed_out] == []
    assert "a mean (3 points)" in handed_out
    again = command("assign", assigned, "--name", "week1", "--exercises", "1.2")
    assert again.returncode == 1 and "choose another name" in again.stderr


def test_an_assignment_whose_solutions_fail_is_not_made(folder):
    (folder / "notebooks" / "01_small.py").write_text(LESSON.replace("a + 1 / rate", "a"), encoding="utf-8")
    done = command("assign", folder, "--name", "week2", "--exercises", "1.2")
    assert done.returncode == 1 and "do not earn full marks" in done.stderr
    assert list(folder.glob("marking/*/week2")) == []
    assert "there is no exercise 1.9" in command("assign", folder, "--name", "w", "--exercises", "1.9").stderr


def graded_cells(master):
    numbers = parts.exercises(parts.walk(master))
    return numbers, assignments._graded_notebook(master, dict.fromkeys(numbers, 6.0)).cells


@pytest.mark.parametrize("stem", contents.lessons(ROOT), ids=lambda stem: stem.name)
def test_every_exercise_of_the_course_can_be_set(stem):
    numbers, cells = graded_cells(pairs.load(stem))
    graded = [cell.metadata.nbgrader for cell in cells if "nbgrader" in cell.metadata]
    assert len({one.grade_id for one in graded}) == len(graded)
    assert sum(one.get("points", 0) for one in graded) == pytest.approx(6 * len(numbers))
    assert all(cell.metadata.nbgrader.solution for cell in cells if "BEGIN SOLUTION" in cell.source)


@pytest.mark.parametrize("stem", contents.lessons(ROOT), ids=lambda stem: stem.name)
def test_words_that_are_asked_for_have_a_cell_and_points(stem):
    master = pairs.load(stem)
    numbers, cells = graded_cells(master)
    labels = [cell.metadata.get("nbgrader", {}).get("grade_id", "") for cell in cells]
    written = [".".join(label.split("_")[1:3]) for label in labels if label.startswith("written")]
    assert {"1.4", "5.4", "6.4", "6.7"} & set(numbers) <= set(written)
    for cell, label in zip(cells, labels[1:]):
        assert "**In words.**" not in cell.source or label.startswith("written")
    blanks = sum(cell.source.count("*Your answer here.*") for cell in editions.student_notebook(master).cells)
    assert blanks == len(written)
