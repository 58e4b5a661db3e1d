"""Checks that a lecturer writes, in the course's own folder."""

import numpy as np
import pytest

from latentlife.course import Properties, Target, Value, check, require
from latentlife.course._kinds import FaultyCheck

HEAD = "import numpy as np\nfrom latentlife.course import Properties, Target, Value, require\n\n"


@pytest.fixture
def write(tmp_path, monkeypatch):
    (tmp_path / "notebooks" / "checks").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "notebooks")

    def write(name, returned, before=""):
        text = f"{HEAD}{before}\ndef checks(rng):\n    return {returned}\n"
        (tmp_path / "notebooks" / "checks" / f"{name}.py").write_text(text)

    return write


def test_a_new_chapter_on_inputs_from_the_seed(write, capsys, monkeypatch):
    write("chapter_11", '{"11.1": Target([(rng.uniform(1, 2),)], lambda rate: np.log(2) / rate)}')
    memorised = np.log(2) / np.random.default_rng(0).uniform(1, 2)
    assert check("11.1", lambda rate: np.log(2) / rate, seed=7) and check("11.1", lambda rate: memorised)
    assert not check("11.1", lambda rate: memorised, seed=7) and "expected" in capsys.readouterr().out
    monkeypatch.chdir("..")
    assert check("11.1", lambda rate: np.log(2) / rate)


@pytest.mark.parametrize("name", ["chapter_01", "chapter_01_mine"])
def test_an_exercise_is_added_to_one_of_ours_and_ours_still_work(write, name):
    write(name, '{"1.8": Value(3, 0.1), "1.3": Value(5, 0.1)}')
    assert check("1.8", 3) and not check("1.8", 4) and check("1.3", 5)
    assert check("1.2", lambda rate, a, b: a + 1 / rate - (b - a) / np.expm1(rate * (b - a)))
    with pytest.raises(ValueError, match="has 1.1, .*1.8. .*notebooks/checks/chapter_01_mine.py"):
        check("1.9", 3)


def test_another_chapters_file_is_not_asked(write):
    write("chapter_110", '{"11.1": Value(3, 0.1)}')
    with pytest.raises(ValueError, match="no check"):
        check("11.1", 3)


def test_an_edit_takes_effect_at_once_in_a_shared_file_too(write, tmp_path):
    write("chapter_11", '{"11.1": Value(RIGHT, 0.1)}', "from .shared import RIGHT\nfrom .inputs import Array")
    for right in 3, 4, 5:  # of one length, and within one second
        (tmp_path / "notebooks" / "checks" / "shared.py").write_text(f"RIGHT = {right}")
        assert check("11.1", right) and not check("11.1", right - 1)


@pytest.mark.parametrize(
    "returned, error, words",
    [
        ("None", TypeError, "chapter_11.py needs a function checks"),
        ('{"11.1": np.log}', TypeError, "a dict of checks"),
        ('{"11.1": Target([], np.log)}', ValueError, "a list of cases"),
        ('{"11.1": Target([1.5], np.log)}', ValueError, "a tuple of arguments"),
        ('{"11.1": Target([(1.5,)], lambda: 1)}', FaultyCheck, "reference function raised TypeError"),
        ('{"11.1": Target([(-1.5,)], np.log)}', FaultyCheck, "returned nan"),
        ('{"11.1": Properties({})}', ValueError, "at least one"),
        ('{"11.1": Value(np.nan, 1)}', ValueError, "finite"),
    ],
)
def test_a_faulty_check_is_not_blamed_on_the_student(write, returned, error, words):
    write("chapter_11", returned)
    with pytest.raises(error, match=words):
        check("11.1", np.log)


def asserts(f):
    assert f(2) > f(1), "It fell."


@pytest.mark.parametrize(
    "rises", [asserts, lambda f: require(f(2) > f(1), "It fell."), lambda f: f(np.arange(1, 3)) > f(0)]
)
def test_a_property_may_require_assert_or_return(rises):
    Properties({"it rises": rises}).examine(np.exp)
    with pytest.raises(AssertionError, match="This property fails: it rises"):
        Properties({"it rises": rises}).examine(np.negative)


def test_an_infinite_result_can_be_right():
    mean = Target([(0.5,), (2.0,)], lambda shape: np.inf if shape < 1 else 3)
    mean.examine(lambda shape: np.inf if shape < 1 else 3)
    with pytest.raises(AssertionError, match="wrong"):
        mean.examine(lambda shape: 3)
    with pytest.raises(AssertionError, match="too large"):
        Value(3, 0.1).examine(4)


@pytest.mark.parametrize("kind", ["Target([(1.5,)], np.log)", 'Properties({"it runs": lambda f: f(1.5)})'])
def test_a_crash_shows_the_students_line_and_not_the_librarys(write, capsys, kind):
    def helper(rate):
        return np.linalg.inv([rate])

    write("chapter_11", f'{{"11.1": {kind}}}')
    assert not check("11.1", lambda rate: 2 * helper(rate))
    assert "\n  at the line   return np.linalg.inv([rate])\n" in capsys.readouterr().out


@pytest.mark.parametrize("end, most", [("\n", 200), (" ", 11_000)])
def test_a_function_that_prints_does_not_bury_the_verdict(write, capsys, end, most):
    write("chapter_11", '{"11.1": Target([(1.5,)] * 5000, np.log)}')
    assert check("11.1", lambda rate: print("trying", rate, end=end) or np.log(rate))
    printed = capsys.readouterr().out
    assert printed.startswith("trying 1.5") and len(printed) < most
    assert printed.endswith(" more lines that your function printed)\nExercise 11.1: correct.\n")
