"""A small assignment, and the means to hand it in as students do."""

import json
import zipfile
from copy import deepcopy
from io import BytesIO

import pandas as pd
from support import command

MEAN = "a + 1 / rate - (b - a) / np.expm1(rate * (b - a))"
QUANTILE = "a - np.log1p(u * np.expm1(-rate * (b - a))) / rate"
LESSON = """# ---
# jupyter:
#   kernelspec: {display_name: Python 3, language: python, name: python3}
# ---

# %% tags=["parameters"]
size = 3
data_dir = "../data"

# %%
import numpy as np
from latentlife.course import check

lives = np.loadtxt(f"{data_dir}/lives.csv")[:size]


def count(values):
    return np.size(values)


# %% [markdown]
# ### Exercise 1.1: in words
#
# Derive $E[T \\mid T > c]$.

# %% [markdown]
# <!-- BEGIN SOLUTION -->
# **Solution.** Secret prose.
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 1.2: a mean


# %%
def life_in_window(rate, a, b):
    ### BEGIN SOLUTION
    secret_width = b - a
    return a + 1 / rate - secret_width / np.expm1(rate * secret_width)
    ### END SOLUTION


if check("1.2", life_in_window):
    print(life_in_window(1.0, lives, lives + 1))

# %% [markdown]
# ### Exercise 1.20: in stages
#
# **Stage a.** The total life.


# %%
def total_life(lives):
    ### BEGIN SOLUTION
    return lives.sum() + 0 * len("secret")
    ### END SOLUTION


check("1.20a", total_life)

# %% [markdown]
# **Stage b.** The rate, for any lives.


# %%
def best_rate(lives):
    ### BEGIN SOLUTION
    return len(lives) / total_life(lives)
    ### END SOLUTION


check("1.20b", best_rate)

# %% [markdown]
# **Stage c.** The rate for the lesson's lives.

# %%
estimate = None  # your answer
### BEGIN SOLUTION
estimate = best_rate(lives)
### END SOLUTION
check("1.20c", estimate)

# %% [markdown]
# ### Exercise 1.4: not chosen
"""
CHECKS = """import numpy as np
from latentlife.course import Target, Value

def checks(rng):
    cases = [(rng.uniform(1, 2, 3),)]
    return {
        "1.20a": Target(cases, np.sum, {"That is the mean.": np.mean}),
        "1.20b": Target(cases, lambda lives: 1 / lives.mean()),
        "1.20c": Value(0.5, 0.001),
    }
"""
RIGHT = {
    "1.1": "It does not age: $c + 1/\\lambda$.",
    "1.2": f"return {MEAN}",
    "1.20a": "return lives.sum()",
    "1.20b": "return len(lives) / total_life(lives)",
    "1.20c": "estimate = best_rate(lives)",
}


def set_assignment(folder, lesson=LESSON):
    for name, text in [
        ("notebooks/01_small.py", lesson),
        ("notebooks/checks/chapter_01_mine.py", CHECKS),
        ("data/lives.csv", "1\n2\n3\n10\n"),
    ]:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    done = command("assign", folder, "--name", "week1", "--exercises", "1.1", "1.2=3", "1.20")
    assert done.returncode == 0, done.stderr


class Work:
    """The handed-out notebook with every answer right, except those given. None leaves one blank."""

    def __init__(self, folder, answers=None):
        self.notebook = json.loads((folder / "marking/release/week1/01_small.ipynb").read_bytes())
        self.cells = self.notebook["cells"]
        for cell in self.cells:
            cell["source"] = "".join(cell["source"])
        for stage, answer in (RIGHT | (answers or {})).items():
            if answer is not None and stage == "1.1":
                self.edit("YOUR ANSWER HERE", answer)
            elif answer is not None:
                cell = self.cell(f'check("{stage}"')
                cell["source"] = cell["source"].replace("raise NotImplementedError()", answer)

    def cell(self, text):
        return next(cell for cell in self.cells if text in cell["source"])

    def edit(self, old, new):
        cell = self.cell(old)
        cell["source"] = cell["source"].replace(old, new)
        return self

    def add(self, below, source, kind="code"):
        cell = {"cell_type": kind, "metadata": {}, "source": source}
        self.cells.insert(self.cells.index(self.cell(below)) + 1, cell)
        return self

    def delete(self, text):
        self.cells.remove(self.cell(text))
        return self

    def copy(self, text, old="", new=""):
        twin = deepcopy(self.cell(text))
        twin["source"] = twin["source"].replace(old, new)
        self.cells.insert(self.cells.index(self.cell(text)), twin)
        return self

    def printed(self, text, output):
        self.cell(text)["outputs"] = [{"output_type": "stream", "name": "stdout", "text": output}]
        return self

    def stripped(self):
        for cell in self.cells:
            cell["metadata"] = {}
            cell.pop("id", None)
        return self

    def __bytes__(self):
        return json.dumps(self.notebook).encode()


def zipped(files):
    buffer = BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, bytes(content))
    return buffer.getvalue()


def hand_in(place, files):
    """As a zip or a folder, by the name of the `place`."""
    for name, content in ({"": zipped(files)} if place.suffix == ".zip" else files).items():
        (place / name).parent.mkdir(parents=True, exist_ok=True)
        (place / name).write_bytes(bytes(content))
    return place


def mark(folder, place, *options):
    """The table, with the stages' numbers as columns, and what was printed."""
    done = command("mark", folder, "--name", "week1", "--submissions", place, *options)
    assert done.returncode == 0, done.stderr
    table = pd.read_csv(folder / "marking/marks/week1.csv", index_col=0, dtype=str, keep_default_na=False)
    table.columns = table.columns.str.replace(r"exercise | \(.*", "", regex=True)
    return table, done.stdout


def by_hand(folder, student, label, points=None, comment=None):
    """As Formgrader does it."""
    from nbgrader.api import Gradebook

    with Gradebook(f"sqlite:///{folder / 'marking' / 'gradebook.db'}", "latentlife") as book:
        (key,) = [one.id for one in book.students if one.first_name == student]
        if points is not None:
            book.find_grade(label, "01_small", "week1", key).manual_score = points
        if comment:
            book.find_comment(label, "01_small", "week1", key).manual_comment = comment
        book.db.commit()
