"""From chosen exercises to a notebook with points and hidden tests."""

import classroom
import pytest
from classroom import LESSON
from nbformat import v4
from support import MASTERS, ROOT, command, for_students, lesson_in, lesson_of

from latentlife_builder.marking.assigned_cells import assigned_cells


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


def graded_cells(path):
    master = lesson_in(path)
    numbers = [exercise.number for exercise in master.exercises]
    return numbers, [cell.node for cell in assigned_cells(master, path.parent, dict.fromkeys(numbers, 6.0))]


@pytest.mark.parametrize("path", MASTERS, ids=lambda path: path.stem)
def test_every_exercise_of_the_course_can_be_set(path):
    numbers, cells = graded_cells(path)
    graded = [cell.metadata.nbgrader for cell in cells if "nbgrader" in cell.metadata]
    assert len({one.grade_id for one in graded}) == len(graded)
    assert sum(one.get("points", 0) for one in graded) == pytest.approx(6 * len(numbers))
    assert all(cell.metadata.nbgrader.solution for cell in cells if "BEGIN SOLUTION" in cell.source)


@pytest.mark.parametrize("path", MASTERS, ids=lambda path: path.stem)
def test_words_that_are_asked_for_have_a_cell_and_points(path):
    numbers, cells = graded_cells(path)
    labels = [cell.metadata.get("nbgrader", {}).get("grade_id", "") for cell in cells]
    written = [".".join(label.split("_")[1:3]) for label in labels if label.startswith("written")]
    assert {"1.4", "5.4", "6.4", "6.7"} & set(numbers) <= set(written)
    for cell, label in zip(cells, labels[1:]):
        assert "**In words.**" not in cell.source or label.startswith("written")
    blanks = "".join(for_students(lesson_in(path))).count("*Your answer here.*")
    assert blanks == len(written)


def assigned_sources(cells, *numbers):
    return [cell.source for cell in assigned_cells(lesson_of(*cells), ROOT, dict.fromkeys(numbers))]


def coded(name):
    return v4.new_code_cell(f"def {name}():\n    ### BEGIN SOLUTION\n    return 1\n    ### END SOLUTION")


@pytest.mark.parametrize("hashes", ["##", "###", "####"])
def test_the_lesson_between_exercises_is_kept_and_no_heading_comes_twice(hashes):
    cells = [
        f"# Title\n\n{hashes} Exercise 1.1: one",
        coded("first"),
        f"{hashes} Between",
        v4.new_code_cell("rate = 2"),
        v4.new_code_cell("twice = 2 * first()"),
        v4.new_code_cell("print(twice)"),
        f"{hashes} Exercise 1.2: two",
        coded("second"),
        f"{hashes} Summary",
    ]

    def outline(*numbers):
        sources = assigned_sources(cells, *numbers)
        return [source.lstrip("# ").partition("\n")[0] for source in sources if "See the code" not in source]

    first = ["Exercise 1.1: one (2 points)", "def first():"]
    second = ["Exercise 1.2: two (2 points)", "def second():"]
    between = ["Between", "rate = 2", "twice = 2 * first()", "print(twice)"]
    assert outline("1.1", "1.2") == ["Title", *first, *between, *second]
    assert outline("1.2") == ["Title", *between[:2], *second]  # the rest needs the first answer
    assert outline("1.1") == ["Title", *first]


@pytest.mark.slow
def test_wrapped_checks_a_section_between_exercises_and_a_solution_on_one_line_are_marked(tmp_path):
    pytest.importorskip("nbgrader", reason="`make assign` installs nbgrader")
    lesson = LESSON
    for old, new in [
        ('check("1.20a", total_life)', 'check(\n    "1.20a",\n    total_life,\n)'),
        ('check("1.20c", estimate)', 'check("1.20c", float(np.round(estimate, 6)) if estimate else None)'),
        (
            "# ### Exercise 1.20",
            "# ## More of the lesson\n\n# %%\nnothing = 0\n\n# %% [markdown]\n# #### Exercise 1.20",
        ),
        (" + 0 * len(", " + nothing * len("),
        (
            "# <!-- BEGIN SOLUTION -->\n# **Solution.** Secret prose.\n# ",
            "# Why? <!-- BEGIN SOLUTION --> Secret. ",
        ),
    ]:
        assert old in lesson
        lesson = lesson.replace(old, new)
    classroom.set_assignment(tmp_path, lesson)
    handed_out = (tmp_path / "marking/release/week1/01_small.ipynb").read_text(encoding="utf-8")
    assert "Why?" in handed_out and "ecret" not in handed_out

    def work(total):
        notebook = classroom.Work(tmp_path, {"1.20a": None})
        return notebook.edit("raise NotImplementedError()", f"return {total} + nothing")

    files = {"right.ipynb": work("lives.sum()"), "wrong.ipynb": work("lives.mean()")}
    table, _ = classroom.mark(tmp_path, classroom.hand_in(tmp_path / "inbox", files))
    assert table.loc["right", "1.1":"1.20c"].tolist() == ["to mark", "3", "2", "2", "2"]
    assert table.loc["wrong", "1.20a"] == "0"
