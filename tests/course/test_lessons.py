"""The form that every lesson keeps."""

import re
from statistics import median

import jupytext
import pytest
from support import MASTERS, REPLICATIONS, for_students, lesson_in

from latentlife_builder.model.lessons import Answer

WITH_ALGORITHMS = [master for master in MASTERS if master.name[:2] not in ("00", "08", "09")]
KIND = re.compile(
    r"\*(Derivation|Coding|Investigation|Algorithm|Debugging), (?:easy|medium|hard), (\d+)\s+minutes\.\*"
)


def each(masters):
    return pytest.mark.parametrize("master", masters, ids=lambda path: path.stem)


def text(exercise):
    cells = [cell for part in exercise.parts for cell in (part.cells if isinstance(part, Answer) else [part])]
    return "\n".join(cell.source for cell in cells)


def exercises(master):
    return {exercise.number: text(exercise) for exercise in lesson_in(master).exercises}


@each(MASTERS)
def test_cells_are_short_and_plots_are_collapsed(master):
    code = lesson_in(master).code_cells
    lesson = [cell for cell in code if master.name[:2] != "10" or not cell.has_solution]
    assert median(len(cell.source.splitlines()) for cell in lesson) <= 6  # the capstone is mostly answers
    plots = [cell for cell in code if "plt.subplots(" in cell.source and not cell.has_solution]
    assert [
        cell.source for cell in plots if not cell.node.metadata.get("jupyter", {}).get("source_hidden")
    ] == []


@each(MASTERS)
def test_a_lesson_states_its_time_and_needs_and_leaves_the_audit_to_the_replications(master):
    assert "**Time:**" in master.read_text(encoding="utf-8") and "**Needs:**" in master.read_text(
        encoding="utf-8"
    )
    assert not re.search(r"chapter\.(compare|unavailable)", master.read_text(encoding="utf-8"))
    handed_out = "\n".join(for_students(lesson_in(master)))
    assert not re.findall(r"sources/|\bledger\b|\bmake [a-z]+`", handed_out)


@each(MASTERS + REPLICATIONS)
def test_a_notebook_opened_alone_says_how_to_get_the_package_and_data(master):
    prose = [cell for cell in jupytext.read(master).cells if cell.cell_type == "markdown"]
    (note,) = [cell for cell in prose if "setup" in cell.metadata.get("tags", [])]
    assert "pip install" in note.source and "latentlife new" in note.source


@each(MASTERS)
def test_every_exercise_has_a_kind_two_hints_and_a_solution(master):
    needed = "<summary>Hint 1", "<summary>Hint 2", "**Solution.**"
    lacking = [
        n for n, one in exercises(master).items() if not (KIND.search(one) and all(w in one for w in needed))
    ]
    assert lacking == []


@each(WITH_ALGORITHMS)
def test_the_student_builds_an_algorithm_and_moves_a_figure(master):
    kinds = {number: KIND.search(one)[1] for number, one in exercises(master).items()}
    assert {"Derivation", "Coding", "Investigation", "Algorithm"} <= set(kinds.values())
    assert "chapter.slider(" in master.read_text(encoding="utf-8")
    if master.name[:2] != "10":  # the capstone is one algorithm from end to end
        stages = [one.count('check("') for n, one in exercises(master).items() if kinds[n] == "Algorithm"]
        assert max(stages) >= 2 and "Debugging" in kinds.values()
