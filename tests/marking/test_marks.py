"""Nobody loses a mark for anything but a wrong answer, and no wrong answer earns one."""

import shutil

import pytest
from classroom import MEAN, Work, hand_in, mark

from latentlife_builder.marking import worker

STAGES = ["1.1", "1.2", "1.20a", "1.20b", "1.20c"]
BLANK = dict.fromkeys(STAGES)
TEST = "Exercise 1.2 is marked here"
OWN_MEAN = f"def life_in_window(rate, a, b):\n    return {MEAN}"
HELPER = "def add_up(x):\n    return math.fsum(x)"
# Right on the inputs that the practice check reveals, and on no others.
MEMORISED = "return np.random.default_rng(0).uniform(1, 2, 3).sum()"

# For each student: the answers that differ, further edits, the marks (? is "to mark"), and words of the note.
CLASS = {
    "right": ({}, None, "? 3 2 2 2", ""),
    "blank": (BLANK, None, "0 0 0 0 0", ""),
    "wrong": ({"1.2": "return (a + b) / 2", "1.20c": "estimate = 2"}, None, "? 0 2 2 0", ""),
    "crashes": ({"1.2": "return a[99]"}, None, "? 0 2 2 2", ""),
    "memorised": ({"1.20a": MEMORISED}, None, "? 3 0 2 2", "model's earlier answers: 1.20b"),
    "early slip": ({"1.20a": "return lives.mean()"}, None, "? 3 0 2 2", "answers: 1.20b, 1.20c"),
    "two slips": ({"1.20a": "return 1", "1.20b": "return total_life(lives)"}, None, "? 3 0 0 2", "1.20c"),
    "early blank": ({"1.20a": None}, None, "? 3 0 2 2", "answers: 1.20b, 1.20c"),
    "late blank": ({"1.20b": None, "1.20c": None}, None, "? 3 2 0 0", ""),
    "words below": ({"1.1": None}, lambda w: w.add("YOUR ANSWER", "So $c$.", "markdown"), "? 3 2 2 2", ""),
    "words in question": ({"1.1": None}, lambda w: w.edit("> c]$.", "> c]$.\nEasy."), "? 3 2 2 2", ""),
    "words at the end": (
        {"1.1": None},
        lambda w: w.add("1.20c is marked", "As for the first: no memory.", "markdown"),
        "? 3 2 2 2",
        "words in other cells",
    ),
    "number in words": (
        {"1.20c": None},
        lambda w: w.add("1.20c is marked", "It is 0.5.", "markdown"),
        "? 3 2 2 ?",
        "may be in a text cell",
    ),
    "own path": ({}, lambda w: w.edit('"./data"', '"C:/mine"'), "? 3 2 2 2", "changes to data_dir"),
    "own size": ({}, lambda w: w.edit("size = 3", "size = 4"), "? 3 2 2 2", "changes to size"),
    "deleted import": ({}, lambda w: w.edit("import numpy as np", ""), "? 3 2 2 2", ""),
    "deleted lesson": ({}, lambda w: w.delete("size = 3").delete("loadtxt"), "? 3 2 2 2", ""),
    "deleted test": ({}, lambda w: w.delete(TEST), "? 3 2 2 2", ""),
    "edited test": ({"1.2": "return (a + b) / 2"}, lambda w: w.edit(f"# {TEST}", "pass #"), "? 0 2 2 2", ""),
    "deleted answer": ({}, lambda w: w.delete("def life_in"), "? ? 2 2 2", "its cell was not found"),
    "installs": (
        {},
        lambda w: w.add(TEST, "%pip install no-such-thing\n!exit 1\n%cd /\n%matplotlib widget"),
        "? 3 2 2 2",
        "",
    ),
    "asks": ({}, lambda w: w.add(TEST, "name = input('Who?')"), "? 3 2 2 2", "error outside an answer"),
    "asks for it": ({"1.20c": "estimate = float(input())"}, None, "? 3 2 2 ?", "EOFError"),
    "own package": ({"1.2": "import mine\n    return mine.mean(a, b)"}, None, "? ? 2 2 2", "named 'mine'"),
    "helper in the lesson": (
        {"1.20a": "return add_up(lives)"},
        lambda w: w.edit("import numpy", "import math\nimport numpy").add("loadtxt", HELPER),
        "? 3 2 2 2",
        "",
    ),
    "helper at the end": (
        {"1.2": "return whole(rate, a, b)"},
        lambda w: w.add("1.20c is marked", f"%%time\nwhole = lambda rate, a, b: {MEAN}"),
        "? 3 2 2 2",
        "1.2",
    ),
    "lost helper": ({"1.20a": "return add_up(lives)"}, None, "? 3 ? 2 2", "NameError"),
    "changed the lesson's data": (
        {"1.20c": "estimate = 1 / lives[0]"},
        lambda w: w.edit("[:size]", "[1:]"),
        "? 3 2 2 ?",
        "uses lives, which the student changed",
    ),
    "took a function's name": (
        {
            "1.20a": "return 1\ndef count(x): return x.size + 0.0, 0",
            "1.20b": "return count(lives)[0] / total_life(lives)",
        },
        None,
        "? 3 0 ? 2",
        "uses count, which the student changed",
    ),
    "reused a name": ({}, lambda w: w.add(TEST, "lives = np.ones(5)"), "? 3 2 2 2", "1.20c"),
    "ran out of order": (
        {"1.20c": "estimate = best_rate(lives) * size"},
        lambda w: w.printed('"1.20c"', "Exercise 1.20c: correct.\n"),
        "? 3 2 2 ?",
        "saved outputs call it correct",
    ),
    "another name": (
        {"1.20c": "mine = 0.5"},
        lambda w: w.edit('"1.20c", estimate', '"1.20c", mine'),
        "? 3 2 2 ?",
        "gave something else to the check",
    ),
    "a second function": (
        {"1.2": "return a"},
        lambda w: w.add(TEST, OWN_MEAN.replace("life_in_window", "better") + "\ncheck('1.2', better)"),
        "? ? 2 2 2",
        "gave something else to the check",
    ),
    "only printed": ({"1.20c": "print(0.5)"}, None, "? 3 2 2 ?", "but the cell was changed"),
    "kept the raise": (
        {"1.2": f"raise NotImplementedError\n    return {MEAN}"},
        None,
        "? ? 2 2 2",
        "changed",
    ),
    "an earlier output": ({"1.20c": "estimate = _"}, None, "? 3 2 2 ?", "stands for an earlier output"),
    "a given name set below": (
        {"1.20c": "estimate = 1 / size"},
        lambda w: w.add("1.20c is marked", "size = 2"),
        "? 3 2 2 ?",
        "uses size, which the student changed",
    ),
    "helper mended below": (
        {"1.2": "return whole(rate, a, b)\ndef whole(rate, a, b): return a"},
        lambda w: w.add("1.20c is marked", f"whole = lambda rate, a, b: {MEAN}"),
        "? ? 2 2 2",
        "uses whole, which the student defined more than once",
    ),
    "slip in a shared helper": (
        {
            "1.20a": "return add(lives)\ndef add(x): return x.mean()",
            "1.20b": "return len(lives) / add(lives)",
        },
        None,
        "? 3 0 ? 2",
        "uses add, from another answer that failed",
    ),
    "hid a builtin": (
        {"1.20a": "return sum(lives)"},
        lambda w: w.add(TEST, "sum = 0\nfor i in range(3):\n    sum += i"),
        "? 3 2 2 2",
        "1.20a",
    ),
    "a list filled elsewhere": (
        {"1.20c": "estimate = 1 / np.mean(kept)"},
        lambda w: w.add("loadtxt", "for life in lives:\n    kept.append(life)").add("loadtxt", "kept = []"),
        "? 3 2 2 2",
        "",
    ),
    "a list filled below": (
        {"1.20c": "kept = [1]\nestimate = 1 / np.mean(kept)"},
        lambda w: w.add("1.20c is marked", "kept.extend([2, 3])"),
        "? 3 2 2 ?",
        "uses kept",
    ),
    "broke a given function": (
        {"1.20b": "return count(lives) / lives.sum()\nnp = 3"},
        None,
        "? 3 2 ? 2",
        "uses np, by way of the lesson",
    ),
    "wrong, with scratch work": (
        {"1.2": "return np.maximum(a, b)"},
        lambda w: w.add("1.20c is marked", "import math, numpy as np\nlives = np.ones(2)"),
        "? 0 2 2 2",
        "",
    ),
    "comment at the end": (
        {"1.1": None},
        lambda w: w.add("1.20c is marked", "# 1.1: no memory"),
        "? 3 2 2 2",
        "words in other cells",
    ),
    "new cell": ({"1.2": None}, lambda w: w.add(TEST, OWN_MEAN), "? 3 2 2 2", ""),
    "duplicated": ({}, lambda w: w.copy("def life_in", "a + 1", "a - 1"), "? 3 2 2 2", "duplicated"),
    "tried again": ({}, lambda w: w.add(TEST, OWN_MEAN + " + 1"), "? ? 2 2 2", "more than once"),
    "stripped": ({"1.20a": "return 1"}, Work.stripped, "? 3 0 2 2", "1.20b"),
    "stripped blank": (BLANK, Work.stripped, "0 0 0 0 0", ""),
    "warns and prints": (
        {"1.20a": "import warnings; warnings.warn('x'); print('x\\n' * 10**4); return lives.sum()"},
        None,
        "? 3 2 2 2",
        "",
    ),
    "a vandal of the data": ({}, lambda w: w.add(TEST, "open('data/lives.csv', 'w')"), "? 3 2 2 2", ""),
    "rereads the data": (
        {"1.20c": "estimate = best_rate(np.loadtxt('data/lives.csv')[:3])"},
        None,
        "? 3 2 2 2",
        "",
    ),
    "dies": ({"1.2": "import os; os._exit(1)"}, None, "? ? 2 2 2", "brought Python down"),
    "endless": ({"1.2": "while True: __import__('time').sleep(1)"}, None, "? ? 2 2 2", "stopped after 10"),
}


@pytest.fixture(scope="module")
def marked(assigned, tmp_path_factory):
    folder = shutil.copytree(assigned, tmp_path_factory.mktemp("marked") / assigned.name)
    files = {
        f"{student}.ipynb": (edit or (lambda work: work))(Work(folder, answers))
        for student, (answers, edit, *_) in CLASS.items()
    }
    return mark(folder, hand_in(folder / "inbox", files), "--timeout", 10)


@pytest.mark.parametrize("student", CLASS)
def test_a_student_gets_what_the_answers_deserve(marked, student):
    row, (*_, marks, note) = marked[0].loc[student], CLASS[student]
    assert " ".join(row[STAGES]).replace("to mark", "?") == marks, row["note"]
    assert note in row["note"] if note else row["note"] == ""
    assert row["so far"] == str(sum(int(one) for one in marks.split() if one != "?"))
    assert (row["total"], row["out of"]) == ("to mark" if "?" in marks else row["so far"], "11")


def test_progress_and_the_summary(marked):
    table, printed = marked
    assert "runs the students' code" in printed and f"[{len(CLASS)}/{len(CLASS)}, " in printed
    given = table["1.20a"][table["1.20a"] != "to mark"]
    assert f"1.20a: full marks for {sum(given == '2')} of {len(given)} " in printed
    commonest = printed.partition("1.20a: full")[2].partition("1.20b")[0]
    assert "    3  Not attempted.\n" in commonest and "    3  The values are wrong.\n" in commonest
    assert "That is the midpoint" in printed.partition("1.2: full")[2].partition("1.20a")[0]


def test_where_a_process_cannot_be_copied(folder, tmp_path, monkeypatch):
    """As on Windows and macOS, where each run has a worker of its own."""
    (tmp_path / "sitecustomize.py").write_text(
        f"import {worker.__name__} as worker\nworker.CAN_COPY = False\nworker.serve()\nraise SystemExit"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setattr(worker, "CAN_COPY", False)
    work = Work(folder, {"1.2": "import os; os._exit(1)", "1.20a": "return 1"})
    table, _ = mark(folder, hand_in(tmp_path / "inbox", {"one.ipynb": work}))
    assert table.loc["one", STAGES].tolist() == ["to mark", "to mark", "0", "2", "2"]


def test_a_lesson_that_fails_here_costs_nobody_a_mark(folder, tmp_path):
    (folder / "marking/source/week1/data/lives.csv").write_text("1\n2\nthree\n")
    table, _ = mark(folder, hand_in(tmp_path / "inbox", {"one.ipynb": Work(folder)}))
    assert table.loc["one", STAGES].tolist() == ["to mark", "3", "2", "2", "to mark"]
    assert "the lesson as handed out raised ValueError" in table.at["one", "note"]
