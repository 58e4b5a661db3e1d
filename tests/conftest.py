import jupytext
import pytest
import specimen
from support import BUILD, ROOT, command

collect_ignore_glob = ["*.ipynb"]  # a notebook here is a test's input, and not for nbval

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
    for item in items:
        if {"build", "course", "release", "browser"} & set(getattr(item, "fixturenames", ())):
            item.add_marker(pytest.mark.slow)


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
