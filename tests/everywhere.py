"""A plugin, since these fixtures serve the examples in the library's docstrings as well as the tests."""

import os
import sys
from pathlib import Path

import matplotlib
import pytest

import latentlife as ll
from latentlife import degradation
from latentlife_builder import import_nbformat

import_nbformat()
DATA = Path(__file__).parents[1] / "data"
matplotlib.use("agg")
# These files start first, so that neither worker is left alone with a long one at the end.
LONGEST = (
    "test_install",
    "test_pages",
    "ltrc-slides",
    "test_marks",
    "test_report",
    "test_exercises",
    "test_runner",
)


def pytest_collection_modifyitems(items):
    rank = {name: place for place, name in enumerate(LONGEST)}
    items.sort(key=lambda item: rank.get(item.path.stem, len(rank)))


@pytest.fixture(scope="session")
def motorettes():
    return ll.read_lifetimes(DATA / "motorettes.csv")


@pytest.fixture(scope="session")
def transformers():
    return ll.read_lifetimes(DATA / "power_transformer.csv")


@pytest.fixture(scope="session")
def paths():
    return degradation.read_paths(DATA / "degradation_60.csv")


@pytest.fixture
def outside():
    """Other people's data, which the project may not carry."""
    folder = os.environ.get("LATENTLIFE_OUTSIDE_DATA")
    if not folder:
        pytest.skip("set LATENTLIFE_OUTSIDE_DATA to the folder of outside data; see data/README.md")
    return Path(folder)


@pytest.fixture(autouse=True)
def no_figure_outlives_its_test():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture(autouse=True)
def example_names(request):
    if isinstance(request.node, pytest.DoctestItem):
        names = {name: request.getfixturevalue(name) for name in ("motorettes", "transformers", "paths")}
        names |= {"ll": ll, "degradation": degradation, "data_dir": DATA}
        request.getfixturevalue("doctest_namespace").update(
            names, output_dir=request.getfixturevalue("tmp_path")
        )
