"""Record a folder in which a release set an assignment and marked it, with a mark given by hand.

With the release's Python: `marked_folder.py > marked/COMMIT.json`. The gradebook is kept as SQL.
"""

import json
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import nbformat

LESSON = """# ---
# jupyter:
#   kernelspec: {display_name: Python 3, language: python, name: python3}
# ---

# %%
import numpy as np
from latentlife.course import check

# %% [markdown]
# ### Exercise 1.1: in words

# %% [markdown]
# <!-- BEGIN SOLUTION -->
# **Solution.** It has no memory.
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 1.2: a mean


# %%
def life_in_window(rate, a, b):
    ### BEGIN SOLUTION
    return MEAN
    ### END SOLUTION


check("1.2", life_in_window)
"""
MEAN = "a + 1 / rate - (b - a) / np.expm1(rate * (b - a))"
HERE = "<the course>"  # in a record, it stands for the folder's path
MARK = ["mark", "--name", "week1", "--submissions", "inbox"]


def hand_in(folder, student, mean):
    notebook = nbformat.read(folder / "marking/release/week1/01_small.ipynb", 4)
    for cell in notebook.cells:
        cell.source = cell.source.replace("raise NotImplementedError()", f"return {mean}")
        cell.source = cell.source.replace("YOUR ANSWER HERE", "It does not age.")
    (folder / "inbox").mkdir(exist_ok=True)
    nbformat.write(notebook, folder / "inbox" / f"{student}.ipynb")


def work_in(folder):
    from nbgrader.api import Gradebook

    def command(*words):
        call = [sys.executable, "-m", "latentlife", *words]
        subprocess.run(call, cwd=folder, check=True, stdout=sys.stderr)

    (folder / "notebooks").mkdir()
    (folder / "notebooks" / "01_small.py").write_text(LESSON.replace("MEAN", MEAN), encoding="utf-8")
    command("assign", "--name", "week1", "--exercises", "1.1", "1.2=3")
    hand_in(folder, "right", MEAN)
    hand_in(folder, "à moitié", "(a + b) / 2")
    command(*MARK)
    with Gradebook(f"sqlite:///{folder / 'marking' / 'gradebook.db'}", "latentlife") as book:
        for student in book.students:
            book.find_grade("written_1_1_1", "01_small", "week1", student.id).manual_score = 1.5
            checked = book.find_grade("1_2", "01_small", "week1", student.id)
            if checked.auto_score == 0:
                checked.manual_score = 0.5
        book.db.commit()
    command(*MARK)


def as_text(path):
    if path.suffix != ".db":
        return path.read_bytes().decode()
    with closing(sqlite3.connect(path)) as database:
        return "\n".join(database.iterdump())


def restore(record, folder):
    for name, text in json.loads(record.read_bytes()).items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.suffix == ".db":
            with closing(sqlite3.connect(path)) as database:
                database.executescript(text)
        else:
            path.write_bytes(text.replace(HERE, json.dumps(str(folder.resolve()))[1:-1]).encode())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        work_in(Path(scratch))
        paths = sorted(path for path in Path(scratch).rglob("*") if path.is_file())
        texts = {path.relative_to(scratch).as_posix(): as_text(path).replace(scratch, HERE) for path in paths}
        print(json.dumps(texts, indent=0))
