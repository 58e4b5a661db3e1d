import shutil

import classroom
import pytest


@pytest.fixture(scope="session")
def assigned(tmp_path_factory):
    """A course with one assignment, in a folder whose name is also a file pattern. Copy it to mark in it."""
    pytest.importorskip("nbgrader", reason="`make assign` installs nbgrader")
    folder = tmp_path_factory.mktemp("assigned") / "Stats [2026] é"
    classroom.set_assignment(folder)
    return folder


@pytest.fixture
def folder(assigned, tmp_path):
    return shutil.copytree(assigned, tmp_path / assigned.name)
