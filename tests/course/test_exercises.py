import ast
import re
import runpy
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import MASTERS, checks, command, lesson_in

from latentlife.course import Properties, Value, check, require

CALLS = [
    (number, master, name)
    for master in MASTERS
    for number, name in re.findall(r'check\("([\w.]+)", (\w+)\)', master.read_text(encoding="utf-8"))
]
ANSWERS = {number: (master, name) for number, master, name in CALLS}
CHECKS = {number: one for master in MASTERS for number, one in checks(master.name[:2]).items()}
FUNCTIONS = [number for number in ANSWERS if not isinstance(CHECKS.get(number), Value)]
SLIPS = [
    slip
    for path in sorted(Path(__file__).parent.glob("slips/*.py"))
    for slip in runpy.run_path(path)["SLIPS"]
]


@cache
def code_cells(master):
    return lesson_in(master).code_cells


def answer(exercise, old="", new="", blank=False):
    """The solution, with its chapter's imports and functions but none of its variables."""
    (master, name), names = ANSWERS[exercise], {}
    for cell in code_cells(master):
        source = cell.unsolved if blank else cell.source
        for node in ast.parse(source).body:
            if isinstance(node, ast.Import | ast.ImportFrom | ast.FunctionDef):
                text = ast.get_source_segment(source, node)
                if getattr(node, "name", "") == name:
                    assert old in text, "the slip's text is not in the solution"
                    text = text.replace(old, new)
                with suppress(NameError):  # a default that is one of the chapter's variables
                    exec(text, names)
        if f'check("{exercise}"' in source:
            return names[name]


def test_every_check_is_called_once_and_every_function_has_a_wrong_answer():
    assert sorted(number for number, _, _ in CALLS) == sorted(CHECKS)
    assert {slip[0] for slip in SLIPS} == set(FUNCTIONS)


@pytest.mark.slow
@pytest.mark.parametrize("exercise", FUNCTIONS)
def test_a_check_passes_the_solution_on_any_inputs_and_not_the_blank(exercise, capsys):
    assert all(check(exercise, answer(exercise), seed=seed) for seed in range(3)), capsys.readouterr().out
    capsys.readouterr()
    assert not check(exercise, answer(exercise, blank=True))
    assert capsys.readouterr().out == f"Exercise {exercise}: not attempted.\n"


@pytest.mark.slow
@pytest.mark.parametrize("exercise, old, new, diagnosis", SLIPS, ids=[slip[0] for slip in SLIPS])
def test_a_check_diagnoses_a_slip(exercise, old, new, diagnosis, capsys):
    assert not check(exercise, answer(exercise, old, new))
    assert diagnosis in capsys.readouterr().out


@pytest.mark.parametrize("share, rate", [(0.3, 0.1), (0.7, 0.4)])
def test_louis_with_labels_and_lost_units_is_the_numerical_hessian(share, rate):
    data = np.array([2.0, 7, 9, 12, 20]), np.array([1, 1, 0, 1, 0]), np.array([0.0, 4, 3, 6, 0])
    theta, loglik, steps = np.array([share, rate]), answer("4.9a"), 1e-4 * np.eye(2)

    def difference(a, b):
        return sum(i * j * loglik(theta + i * a + j * b, *data) for i in (1, -1) for j in (1, -1))

    hessian = np.array([[difference(a, b) for a in steps] for b in steps]) / 4e-8
    lost, flawed, _ = answer("4.9b")(theta, *data)
    complete = np.diag([flawed / share**2 + (5 + lost - flawed) / (1 - share) ** 2, (3 + lost) / rate**2])
    assert complete - answer("4.9d")(theta, *data) == pytest.approx(-hessian, rel=1e-4)


@pytest.mark.parametrize(
    "exercise, old, new",
    [("4.6b", "1 + z * H(z)", "H(z) ** 2"), ("4.5c", "mu + sigma * shift", "mu + shift")],
)
def test_another_fault_is_not_blamed_on_the_old_parameters(exercise, old, new, capsys):
    assert not check(exercise, answer(exercise, old, new))
    feedback = capsys.readouterr().out
    assert "in place of" in feedback and "the old" not in feedback


@pytest.mark.slow
def test_the_capstones_step_may_take_sigma_about_the_old_mean():
    assert check("10.3", answer("10.3", "(mean - new_mu)", "(mean - mu)"))


def test_numbers_may_come_as_series_of_one_row():
    medians = [pd.Series([median]) for median in CHECKS["3.4"].right]
    assert check("3.4", medians) and not check("3.4", medians[::-1]) and not check("3.4", medians[:1])


@pytest.mark.parametrize("exercise", [number for number in ANSWERS if number not in FUNCTIONS])
def test_a_number_is_refused_when_wrong_and_its_mistakes_can_be_told_apart(exercise, capsys):
    target = CHECKS[exercise]
    assert check(exercise, target.right) and not check(
        exercise, np.add(target.right, np.multiply(target.tolerance, 2))
    )
    for diagnosis, mistake in target.mistakes.items():
        assert not check(exercise, mistake) and diagnosis in capsys.readouterr().out


@pytest.mark.parametrize("master", [m for m in MASTERS if checks(m.name[:2])], ids=lambda path: path.stem)
def test_the_masters_solutions_are_found_correct(master):
    stored = master.with_suffix(".ipynb").read_text(encoding="utf-8")
    assert [
        number for number in checks(master.name[:2]) if f"Exercise {number}: correct." not in stored
    ] == []


@pytest.mark.parametrize(
    "broken, words",
    [
        (lambda *_: None, "return"),
        (lambda: 1, "TypeError"),
        (lambda *_: 1.0, "shape"),
        (lambda *_: "two", "number"),
        (3.5, "without calling it"),
        (lambda r, a, b: a * np.nan, "wrong"),
    ],
)
def test_a_broken_answer_gets_feedback_and_stops_nothing(broken, words, capsys):
    assert check("1.2", broken) is False and words in capsys.readouterr().out


def test_an_unforeseen_mistake_shows_the_input_the_result_and_what_was_expected(capsys):
    def mine(rate, a, b):
        return 2 * b

    check("1.2", mine)
    lines = capsys.readouterr().out.splitlines()
    assert lines[1].endswith("mine(rate=0.8, a=[0, 0.5, 3], b=[2, 1.5, 7])") and "[4, 3, 14]" in lines[2]
    assert f"[{1.25 - 2 / np.expm1(1.6):.5f}"[:-1] in lines[3]


LOG_WALK = """new = shape * np.exp(0.3 * rng.normal())
    log_ratio = log_target(new) - log_target(shape) + np.log(new / shape)"""
REFUSED = """if (new := shape + 0.3 * rng.normal()) <= 0:
        return shape
    log_ratio = log_target(new) - log_target(shape)"""
REDRAWN_AND_CORRECTED = """while (new := shape + 0.3 * rng.normal()) <= 0:
        pass
    correction = special.log_ndtr(shape / 0.3) - special.log_ndtr(new / 0.3)
    log_ratio = log_target(new) - log_target(shape) + correction"""
OTHER_SAMPLERS = {
    "twice the density": ("6.6", " / 2", ""),
    "a factor that depends on the rate": ("6.6", " / 2", " * np.exp(-rate * c)"),
    "negative proposals refused": ("7.5c", LOG_WALK, REFUSED),
    "redrawn with Hastings's correction": ("7.5c", LOG_WALK, REDRAWN_AND_CORRECTED),
}


@pytest.mark.slow
@pytest.mark.parametrize("exercise, old, new", OTHER_SAMPLERS.values(), ids=OTHER_SAMPLERS)
def test_another_right_sampler_is_accepted(exercise, old, new, capsys):
    assert check(exercise, answer(exercise, old, new)), capsys.readouterr().out


def test_a_wrong_number_in_a_list_is_pointed_out():
    with pytest.raises(AssertionError, match="Number 2 of 3, 7, is too large"):
        Value([1, 2, 3], 0.1).examine([1, 7, 3])


def test_the_property_that_fails_is_named():
    target = Properties(
        {
            "it is odd": lambda f: require(f(-2) == -f(2), "no"),
            "it rises": lambda f: require(f(2) > f(1), "It fell."),
        }
    )
    target.examine(lambda x: x)
    with pytest.raises(AssertionError, match="fails: it rises.\n  It fell.\n  These hold: it is odd"):
        target.examine(lambda x: -x)


@pytest.mark.slow
def test_the_student_edition_runs_unsolved(tmp_path):
    """Two chapters are run here, and all of them in tests/builder/test_install.py."""
    folder = tmp_path / "édition étudiante"
    assert command("new", folder, "--student").returncode == 0
    assert not (folder / "notebooks" / "checks").exists()
    done = command("figures", folder, "-c", "00", "02")
    assert done.returncode == 0, done.stderr
    results = "".join(path.read_text(encoding="utf-8") for path in folder.glob("build/notebooks/*.ipynb"))
    assert set(re.findall(r"Exercise ([\w.]+): not attempted", results)) == {*checks("00"), *checks("02")}
