import shutil

import jupytext
import pytest
import specimen
from support import BUILD, ROOT, command

collect_ignore_glob = ["*.ipynb"]  # a notebook here is a test's input, and not for nbval

MARKS = {"course": "slow", "small": "slow", "assigned": "slow", "build": "thorough", "release": "releases"}
HEAD = """# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # A small chapter

# %% tags=["parameters"]
seed = 1
loud = True
output_dir = "../build"

# %%
"""


def pytest_collection_modifyitems(items):
    """A test's fixtures show which target runs it."""
    for item in items:
        for fixture in set(getattr(item, "fixturenames", ())) & set(MARKS):
            item.add_marker(MARKS[fixture])


@pytest.fixture(scope="session")
def build():
    """The whole course, built with its default parameters."""
    done = command("run", ROOT)
    assert done.returncode == 0, done.stderr
    return BUILD


@pytest.fixture(scope="session")
def small(tmp_path_factory):
    """The specimen course, built. A test that changes it works on a copy."""
    return specimen.built(tmp_path_factory.mktemp("mon cours é"))


@pytest.fixture
def copied(small, tmp_path):
    """The folder of a copy of the specimen course."""
    return shutil.copytree(small.parent, tmp_path / "course")


@pytest.fixture
def course(tmp_path):
    """Write small chapters into a course folder with an awkward name."""
    folder = tmp_path / "mon cours é {1}"
    (folder / "notebooks").mkdir(parents=True)

    def write(body, name="01_small"):
        path = folder / "notebooks" / f"{name}.py"
        path.parent.mkdir(exist_ok=True)
        jupytext.write(jupytext.reads(HEAD + body, "py:percent"), path, fmt="py:percent")
        return folder

    return write
