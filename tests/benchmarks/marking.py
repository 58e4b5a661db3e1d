"""Mark a simulated class on all of a chapter's exercises, and see that each gets what it should."""

import json
import runpy
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
from timing import report

from latentlife_builder.marking.papers import papers, title
from latentlife_builder.model.course import Course

ROOT = Path(__file__).parents[2]


def latentlife(*words):
    call = [sys.executable, "-m", "latentlife", *map(str, words), "--name", "week1"]
    subprocess.run(call, check=True, stdout=subprocess.DEVNULL)


def submission(paper, slips, rng, is_endless):
    """A tenth of the answers are blank, and a fifth of those with a known slip make it."""
    cells, expected = [dict(cell.saved) for cell in paper.cells], {}
    for question in paper.questions:
        source, is_right, chance = question.model, True, rng.random()
        known = [slip[1:3] for slip in slips if slip[0] in [test.stage for test in question.tests]]
        known = [(old, new) for old, new in known if old in source]
        if is_endless and source.startswith("def "):
            source, is_right = source.replace("### BEGIN SOLUTION", "while True: pass", 1), None
            is_endless = False
        elif chance < 0.1:
            source, is_right = question.stub.source, False
        elif chance < 0.28 and known:
            source, is_right = source.replace(*known[rng.integers(len(known))], 1), False
        cells[question.position]["source"] = source
        expected |= {f"exercise {title(test.label)}": is_right for test in question.tests}
    blank = [one for one in paper.questions if cells[one.position]["source"] == one.stub.source]
    in_words = {one.exercise for one in paper.questions if not one.stub.is_code and one not in blank}
    for question in blank:  # a number that was left blank may stand among the words
        if question.exercise in in_words and "def " not in question.stub.source:
            expected |= {f"exercise {title(test.label)}": None for test in question.tests}
    return json.dumps({"cells": cells}), expected


def marking(chapter="01", students=100, endless=2):
    (notebook,) = Course(ROOT).select([chapter])
    exercises = [exercise.number for exercise in notebook.master.exercises]
    slips = runpy.run_path(ROOT / "tests/course/slips" / f"chapter_{chapter}.py")["SLIPS"]
    rng, expected = np.random.default_rng(1), {}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        latentlife("assign", ROOT, "--marking", folder, "--exercises", *exercises)
        (paper,) = papers(folder, "week1")
        with zipfile.ZipFile(folder / "moodle.zip", "w") as download:
            for number in range(students):
                notebook, expected[number] = submission(paper, slips, rng, number < endless)
                download.writestr(f"Participant_{number}_assignsubmission_file/work.ipynb", notebook)
        began = time.perf_counter()
        latentlife("mark", "--marking", folder, "--submissions", folder / "moodle.zip")
        marking_took = time.perf_counter() - began
        latentlife("feedback", "--marking", folder)
        feedback_took = time.perf_counter() - began - marking_took
        marks = pd.read_csv(folder / "marks/week1.csv", index_col="id", dtype=str).rename(int)
    words = {True: "2", False: "0", None: "to mark"}
    wrong = [
        (number, column, marks.at[number, column], marks.at[number, "note"])
        for number, row in expected.items()
        for column, is_right in row.items()
        if marks.at[number, column] != words[is_right]
    ]
    figures = (
        f"{marking_took:.0f} s for {sum(map(len, expected.values()))} stages; feedback {feedback_took:.0f} s"
    )
    report(f"marking {students} on chapter {chapter}", figures, "under 600 s", marking_took < 600)
    assert wrong == [], wrong
