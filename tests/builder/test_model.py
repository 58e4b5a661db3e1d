"""One reading of a notebook: its markers, headings, answers and checks."""

import re

import jupytext
import pytest
import specimen
from nbformat import v4
from support import for_students, lesson_of

from latentlife_builder.errors import CourseError
from latentlife_builder.model import code, references
from latentlife_builder.model.lessons import Answer, Lesson


def solution(words):
    return f"<!-- BEGIN SOLUTION -->\n{words}\n<!-- END SOLUTION -->"


def test_questions_are_told_from_answers():
    exercises = Lesson("01_specimen", jupytext.reads(specimen.CHAPTER, "py:percent")).exercises
    kinds = {one.number: [type(part).__name__ for part in one.parts] for one in exercises}
    assert kinds == {"1.1": ["Cell", "Answer", "Cell", "Answer"], "1.2": ["Cell", "Answer"]}
    function, number, proof = (answer for exercise in exercises for answer in exercise.answers)
    assert function.stub.startswith("def double") and number.stub.startswith("slope = None")
    assert not proof.stub and [cell.is_code for cell in function.cells] == [True, False]


@pytest.mark.parametrize(
    "last_lines, kept",
    [('check("1.1", slope)', 1), ('check(\n    "1.1", slope\n)  # try it', 1), ("slope > 0", 2)],
)
def test_only_the_echo_of_a_check_is_dropped(last_lines, kept):
    outputs = [
        v4.new_output("stream", text="correct"),
        v4.new_output("execute_result", {"text/plain": "True"}),
    ]
    lesson = lesson_of(v4.new_code_cell(f"slope = 1\n{last_lines}", outputs=outputs))
    assert len(lesson.parts[0].outputs) == kept and len(lesson.cells[0].outputs) == 2


@pytest.mark.parametrize(
    "text",
    [
        "Why? <!-- BEGIN SOLUTION -->\nSecret.\n<!-- END SOLUTION -->\nAnd then?",
        "Why? <!-- BEGIN SOLUTION --> Secret. <!-- END SOLUTION --> And then?",
        "Why?\n<!--BEGIN SOLUTION-->Secret.<!--END SOLUTION-->\nAnd then?",
        "Why?\n### BEGIN SOLUTION\nSecret.\n### END SOLUTION\nAnd then?",
        "Why?\r\n=== BEGIN SOLUTION ===\r\nSecret.\r\n=== END SOLUTION ===\r\nAnd then?",
        "Why? BEGIN SOLUTION Secret. END SOLUTION And then?",
    ],
)
def test_a_marker_in_text_takes_nothing_of_its_line_with_it(text):
    lesson = lesson_of(text)
    question, answer, sequel = lesson.parts
    assert (question.source, answer.solution.source, sequel.source) == ("Why?", "Secret.", "And then?")
    assert for_students(lesson) == ["Why?\n*Your answer here.*\nAnd then?"]


def test_code_on_the_line_of_a_marker_stays_on_its_side():
    source = "rate = None  ### BEGIN SOLUTION\nrate = (\n    2)  ### END SOLUTION\ncheck('1.1', rate)"
    assert for_students(lesson_of(v4.new_code_cell(source))) == [
        "rate = None\n# YOUR CODE HERE\ncheck('1.1', rate)"
    ]


@pytest.mark.parametrize("new_cell", [v4.new_code_cell, v4.new_markdown_cell])
@pytest.mark.parametrize("name", ["SOLUTION", "HIDDEN TESTS"])
@pytest.mark.parametrize("sides", ["BEGIN", "END", "END BEGIN", "BEGIN BEGIN END", "BEGIN END END"])
def test_markers_that_do_not_pair_up_are_refused(new_cell, name, sides):
    lesson = lesson_of(new_cell("".join(f"### {side} {name}\npass\n" for side in sides.split())))
    for view in for_students, lambda lesson: lesson.parts:
        with pytest.raises(CourseError, match=f"BEGIN {name} and END {name} do not pair up"):
            view(lesson)


@pytest.mark.parametrize("rank", [2, 3, 4])
def test_an_exercise_runs_to_the_next_heading_of_its_rank(rank):
    hashes = "#" * rank
    lesson = lesson_of(
        f"# Title\n\nLesson.\n\n{hashes} Exercise 1.1: one\n\n{hashes}# A step\n\n```\n# a comment\n```",
        solution("First."),
        f"{hashes} Between\n\nMore.\n\n{hashes} Exercise 1.2: two\n\n{solution('Second.')}\n\n# Summary",
    )
    titles = [
        (section.number, re.findall(r"(?m)^#+ (\w+)", "\n".join(cell.source for cell in section.cells)))
        for section in lesson.sections
    ]
    assert titles == [
        ("", ["Title"]),
        ("1.1", ["Exercise", "A", "a"]),
        ("", ["Between"]),
        ("1.2", ["Exercise"]),
        ("", ["Summary"]),
    ]
    assert [type(exercise.parts[-1]) for exercise in lesson.exercises] == [Answer, Answer]


@pytest.mark.parametrize(
    "source, answer",
    [
        ('check("1.2", f)', "f"),
        ("check(\n    '1.2',  # the mean\n    f,\n)", "f"),
        ('check("1.2", float(np.mean(f(x, (1, 2)))))', "float(np.mean(f(x, (1, 2))))"),
        ('if ready and check("1.2", answer=[a, b]):\n    pass', "[a, b]"),
        ('%time passed = latentlife.course.check("1.2", f)', "f"),
        ('# check("1.2", f)', None),
        ("""print('check("1.2", f)')""", None),
        ('spell.check("1.2", f)', None),
    ],
)
def test_a_check_is_found_however_it_is_laid_out(source, answer):
    assert code.checks(source) == ({"1.2": answer} if answer else {})


@pytest.mark.parametrize(
    "source, defines, uses",
    [
        ("total += rate", "total", "rate total"),
        ("def f(x):\n    return [x * k for k in ks]", "f", "ks"),
        ("doubled = [2 * k for k in ks]", "doubled", "ks"),
        ("k = {k: rate for k in ks}", "k", "ks rate"),
        ("for i in rows:\n    means[i] = 0", "i means", "means rows"),
        ("import numpy.linalg, pandas as pd", "numpy pd", ""),
    ],
)
def test_what_a_statement_defines_and_uses(source, defines, uses):
    statements = code.statements(source)
    assert (code.defined(statements), code.used(statements)) == (set(defines.split()), set(uses.split()))


@pytest.mark.parametrize("text", ["`![a](a.png)`", "```\n<img src='a.png'>\n```", "$E[T](0.5)$"])
def test_code_and_formulas_refer_to_no_file(text):
    assert [one for one in references.find(text) if one.is_file] == []
