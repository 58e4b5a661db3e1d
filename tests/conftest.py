import jupytext
import pytest
from support import BUILD, ROOT, command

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


@pytest.fixture(scope="session")
def build():
    """The whole course, built with its default parameters."""
    done = command("run", ROOT)
    assert done.returncode == 0, done.stderr
    return BUILD


@pytest.fixture
def course(tmp_path):
    """Write small chapters into a course folder with an awkward name."""
    folder = tmp_path / "mon cours é {1}"
    (folder / "notebooks").mkdir(parents=True)

    def write(body, name="01_small"):
        jupytext.write(
            jupytext.reads(HEAD + body, "py:percent"), folder / "notebooks" / f"{name}.py", fmt="py:percent"
        )
        return folder

    return write
