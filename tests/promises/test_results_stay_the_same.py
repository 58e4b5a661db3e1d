"""Both promises, by behaviour: today's library gives a release's answers, afresh and from its pickles."""

import json
import math
import pickle
import subprocess
import sys
from pathlib import Path

import interface
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import past_editions
import program
import pytest
from support import DATA

# By release: the calls whose results differ today. docs/upgrading.md gives the user's step for each.
DIFFERENT = {
    "9e4c92c": {
        "weibull.quantile([0.5, 0.1, 0.5])",
        "weibull.survival([30, 10, 30])",
        "weibull.hazard([30, 10, 30])",
        "weibull.remaining_life([30, 10, 30])",
        "weibull.survival(np.timedelta64(30, 'D'))",
        "weibull.survival(30, at=[])",
        "by_em.survival(900, at=pd.DataFrame({'x': [2.2]}))",
        "by_em.survival(900, at={'x': pd.Series([2.2])})",
        "by_em.intervals(at=pd.DataFrame({'x': [2.2]}))",
        "ll.fit(fleet, 'lognormal', method='em-taylor').trace.head(3)",
    }
}
WITH_PICKLES = [commit for commit in interface.recorded() if commit != "9e4c92c"]


def agree(then, now, tolerance):
    if isinstance(then, dict) and isinstance(now, dict):
        return then.keys() == now.keys() and all(agree(then[key], now[key], tolerance) for key in then)
    if isinstance(then, list) and isinstance(now, list):
        return len(then) == len(now) and all(agree(old, new, tolerance) for old, new in zip(then, now))
    if isinstance(then, float) and isinstance(now, float):
        return math.isclose(then, now, rel_tol=tolerance, abs_tol=1e-7)
    return type(then) is type(now) and then == now


def refused(answer):
    return isinstance(answer, dict) and "refused" in answer


def changed(then, now, tolerance=1e-5):
    """Today's answer to each question that the release answered otherwise."""
    return {
        question: str(now.get(question, "the object cannot be made"))[:300]
        for question, answer in then.items()
        if not refused(answer) and not (question in now and agree(answer, now[question], tolerance))
    }


@pytest.fixture(scope="session")
def saved(release, tmp_path_factory):
    """The folder with what the program saved, when the release's own code ran it."""
    folder = tmp_path_factory.mktemp("saved")
    env = past_editions.environment(release)
    subprocess.run([sys.executable, program.__file__, DATA, folder], env=env, check=True)
    return folder


@pytest.fixture(scope="session")
def then(release, saved):
    results = json.loads((saved / "results.json").read_bytes())
    assert Path(results["library"]).is_relative_to(release)
    return results


@pytest.fixture(scope="session")
def today():
    objects = program.make_objects(DATA)
    answers = program.ask_objects(objects, DATA) | program.make_calls(objects, DATA)
    plt.close("all")
    return objects, answers


@pytest.mark.slow
def test_no_question_is_idle(today):
    """One that every release refuses would guard nothing."""
    objects, answers = today
    assert list(objects) == list(program.OBJECTS)
    idle = {question: answer for question, answer in answers.items() if refused(answer)}
    assert {question: idle[question] for question in idle.keys() - set().union(*DIFFERENT.values())} == {}


def test_a_program_gets_the_same_answers(release, then, today):
    answers, expected = then["objects"] | then["calls"], DIFFERENT.get(release.name, set())
    for question in program.DRAWN:  # a better sampler may give other draws from the same seed
        del answers[f"posterior: {question}"]
    found = changed(answers, today[1])
    assert {question: found[question] for question in found.keys() - expected} == {}
    assert [
        question for question in expected if question not in found and not refused(answers[question])
    ] == []


@pytest.mark.parametrize("state", ["new", "used"])
@pytest.mark.parametrize("release", WITH_PICKLES, indirect=True)
def test_pickles_answer_and_print_as_they_did(saved, then, state):
    objects = pickle.loads((saved / f"{state}.pickle").read_bytes())
    assert changed(then["objects"], program.ask_objects(objects, DATA)) == {}
    printed = {name: program.numbers_printed(one) for name, one in objects.items()}
    assert changed(then["printed"], printed, tolerance=1e-3) == {}  # the last digit shown may turn over


@pytest.mark.parametrize(
    "change",
    [
        lambda table: table.iloc[::-1],
        lambda table: table.iloc[:, ::-1],
        lambda table: table.iloc[[0, 1, 0]],
        lambda table: table.rename_axis("p"),
        lambda table: table.rename(columns={"lower": "low"}),
        lambda table: table.astype({"count": float}),
        lambda table: table.assign(lower=table["lower"] * 1.001),
        lambda table: table.fillna(0),
        lambda table: table.to_numpy(),
    ],
)
def test_the_comparison_of_answers_can_fail(change):
    table = pd.DataFrame({"lower": [0.5, np.nan], "count": [1, 2]}, pd.Index([10, 20], name="age"))
    before = {"table": program.plain(table)}
    assert not changed(before, {"table": program.plain(table.copy())})
    assert changed(before, {"table": program.plain(change(table))})


@pytest.mark.slow
@pytest.mark.parametrize(
    "module, name",
    [("latentlife.degradation.algorithms.gibbs", "Priors"), ("latentlife._core.ascent", "Derivatives")],
)
def test_a_class_that_has_moved_is_found_before_anything_is_imported(module, name):
    load = f"import pickle; print(pickle.loads(b'c{module}\\n{name}\\n.').__name__)"
    assert subprocess.check_output([sys.executable, "-c", load], text=True).strip() == name
