import ast
import re

import jupytext
import numpy as np
import pytest
from scipy import stats
from support import MASTERS, command

from latentlife.course import check
from latentlife.course._build import editions
from latentlife.course._exercises.targets import TARGETS

CODING = {
    match[1]: (cell, match[2])
    for master in MASTERS
    for cell in jupytext.read(master).cells
    if (match := re.search(r'if check\("([\d.]+)", (\w+)\)', cell.source))
}
# By exercise: an edit that turns the solution into a plausible wrong answer, and what the check should say.
SLIPS = {
    "1.2": ("return a + ", "return ", "add a itself"),
    "1.3": ("np.exp(-rate * b)", "0", "upper limit"),
    "2.2": ("mu + sigma * (", "mu + (", "multiply it by sigma"),
    "2.3": (" * norm.sf((c - mu) / sigma)", "", "ignore the censoring time"),
    "3.2": (" + variance.mean()", "", "conditional variance is missing"),
    "3.3": ("@ cov @", "@ np.diag(np.diag(cov)) @", "covariances"),
    "4.2": (" + np.logaddexp(0, z_entry).sum()", "", "truncation is missing"),
    "4.3": (" / norm.sf(z)", "", "one unit's chance"),
    "5.2": ("- truth", "- estimates.mean()", "bias is missing"),
    "5.3": ("1 - np.exp(now - later)", "np.exp(-now) - np.exp(-later)", "condition on"),
    "6.2": (" - 2 * np.log(u)", "", "Jacobian is missing"),
    "6.3": ("high / low", "low / high", "wrong sign"),
    "7.2": (" + np.log(T)", "", "Jacobian is missing"),
    "7.3": ("2 * len(chains)", "len(chains)", "not split"),
}


def verdict(exercise, source, capsys):
    names = {"np": np, "norm": stats.norm}
    exec(ast.unparse(ast.parse(source).body[0]), names)
    return check(exercise, names[CODING[exercise][1]]), capsys.readouterr().out


def test_every_coding_exercise_has_a_check_and_a_test():
    assert set(CODING) == set(TARGETS) == set(SLIPS)


@pytest.mark.parametrize("exercise", SLIPS)
def test_a_check_passes_the_solution_and_fails_the_blank_and_a_slip(exercise, capsys):
    cell, (old, new, diagnosis) = CODING[exercise][0], SLIPS[exercise]
    assert verdict(exercise, cell.source, capsys) == (True, f"Exercise {exercise}: correct.\n")
    assert verdict(exercise, editions.without_solution(cell), capsys) == (
        False,
        f"Exercise {exercise}: not attempted.\n",
    )
    passed, message = verdict(exercise, cell.source.replace(old, new), capsys)
    assert not passed and diagnosis in message


@pytest.mark.parametrize(
    "answer, words",
    [
        (lambda *_: None, "return"),
        (lambda: 1, "TypeError"),
        (lambda *_: 1.0, "shape"),
        (lambda r, a, b: a * np.nan, "wrong"),
    ],
)
def test_a_broken_answer_gets_feedback_and_stops_nothing(answer, words, capsys):
    assert check("1.2", answer) is False and words in capsys.readouterr().out


@pytest.mark.parametrize("master", MASTERS[1:8], ids=lambda path: path.stem)
def test_each_chapter_mixes_its_exercises(master):
    exercises = master.read_text().split("## Summary")[0].split("### Exercise ")[1:]
    kinds = [re.search(r"\*(\w+), (easy|medium|hard)\.\*", text)[1] for text in exercises]
    assert len(kinds) >= 4 and set(kinds) == {"Derivation", "Coding", "Investigation"}
    assert all("<summary>Hint" in text and "**Solution.**" in text for text in exercises)


def test_the_student_edition_holds_no_solution_and_runs_unsolved(tmp_path):
    folder = tmp_path / "édition étudiante"
    assert command("new", folder, "--student").returncode == 0
    handed_out = "".join(path.read_text() for path in (folder / "notebooks").iterdir())
    assert not re.search(r"SOLUTION|\*\*Solution|<!-- slide|output_type", handed_out)
    for cell, _ in CODING.values():
        last_line = cell.source.split("### END")[0].strip().splitlines()[-1].strip()
        assert last_line not in handed_out
    done = command("run", folder, "-p", "replicates=30", "grid_size=9", "draws=200")
    assert done.returncode == 0, done.stderr
    results = "".join(path.read_text() for path in (folder / "build" / "notebooks").iterdir())
    assert all(f"Exercise {exercise}: not attempted" in results for exercise in CODING)
