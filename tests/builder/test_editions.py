"""What is handed out, and what is never overwritten."""

import re
import shutil
import subprocess
import sys
import zipfile

import pytest
from support import ROOT, command, succeed

from latentlife_builder.model import contents
from latentlife_builder.model.course import Course

STRAYS = [
    "data/customers.csv",
    "data/.ipynb_checkpoints/bulbs.csv",
    "docs/minutes.md",
    "notebooks/01_censored_exponential-Copy1.ipynb",
    "notebooks/.ipynb_checkpoints/00_start_here-checkpoint.ipynb",
    "notebooks/sources/qu-2016-Copy1.ipynb",
]


def test_new_refuses_to_overwrite(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    done = command("new", tmp_path)
    assert done.returncode == 1 and "nothing was overwritten" in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]


def test_the_student_edition_is_updated_but_a_students_work_is_not(course):
    folder = course("print(1)")
    copy = folder / "build" / "student" / "notebooks" / "01_small.ipynb"
    command("student", folder)
    course("print(2)")
    assert command("student", folder).returncode == 0 and "print(2)" in copy.read_text()
    copy.write_text(copy.read_text().replace("print(2)", "my_answer"))
    done = command("student", folder)
    assert done.returncode == 1 and "01_small.ipynb" in done.stderr and "my_answer" in copy.read_text()


@pytest.fixture
def untidy(tmp_path):
    """A checkout in which somebody has worked."""
    folder = tmp_path / "checkout"
    for name in "lib", "builder", *contents.FOLDERS:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in "pyproject.toml", "README.md", "LICENSE", "course.toml":
        shutil.copy(ROOT / name, folder)
    for name in STRAYS:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text("private")
    return folder


@pytest.mark.slow
def test_the_student_edition_holds_only_what_its_lessons_use(untidy):
    done = command("student", untidy)
    folder = untidy / "build" / "student"
    assert all(name in done.stdout for name in STRAYS)
    assert [
        name for name in [*STRAYS, "notebooks/sources", "data/published"] if (folder / name).exists()
    ] == []
    assert (folder / "data" / "bulbs.csv").exists() and (folder / "data" / "licences").exists()
    assert "jupyter lab\n" in (folder / "README.md").read_text()
    for page in [*folder.glob("notebooks/*"), *folder.glob("docs/*.md")]:
        links = re.findall(r"\]\(([\w./-]+\.\w+)[#)]", page.read_text())
        assert [link for link in links if not (page.parent / link).exists()] == [], page.name


@pytest.mark.slow
def test_the_wheel_holds_the_course_and_nothing_else(untidy):
    call = [sys.executable, "-m", "hatchling", "build", "--target", "wheel"]
    done = subprocess.run(call, cwd=untidy, capture_output=True, text=True, check=True)
    assert all(name in done.stderr + done.stdout for name in STRAYS)
    with zipfile.ZipFile(next(untidy.glob("dist/*.whl"))) as wheel:
        packed = {name.partition("/master/")[2] for name in wheel.namelist() if "/master/" in name}
    assert packed == {path.relative_to(ROOT).as_posix() for path in contents.master_files(Course(ROOT))}
    assert "course.toml" in packed


def test_every_committed_file_of_the_course_is_handed_out():
    listed = subprocess.run(["git", "ls-files", *contents.FOLDERS], cwd=ROOT, capture_output=True, text=True)
    if listed.returncode:
        pytest.skip("needs a git clone")
    assert set(listed.stdout.split()) & set(contents.strangers(Course(ROOT))) == set()


def test_a_file_that_is_no_longer_handed_out_is_taken_back_unless_it_was_changed(course):
    folder = course('open("../data/a.csv"), open("../data/b.csv")')
    (folder / "data").mkdir()
    for name in "ab":
        (folder / "data" / f"{name}.csv").write_text("1")
    succeed("student", folder)
    data = folder / "build" / "student" / "data"
    (data / "b.csv").write_text("my own numbers")
    succeed("student", course("print(1)"))
    assert [path.name for path in data.iterdir()] == ["b.csv"]
