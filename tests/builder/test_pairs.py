"""An edit to either file of a pair survives, whichever was saved last."""

import os
import shlex
import shutil

import jupytext
import jupytext.cli
import nbformat
import pytest
from support import ROOT, command, lesson_in, succeed

from latentlife_builder.errors import CourseError
from latentlife_builder.model import notebooks
from latentlife_builder.model.course import Course
from latentlife_builder.running import refreshing

BODY = "print(1)\n\n# %%\nprint(2)"


def change(cells):
    cells[2].source = "print('mine')"


def add(cells):
    cells.append(nbformat.v4.new_markdown_cell("mine"))


def remove(cells):
    del cells[0]


def move(cells):
    cells.reverse()


def edit(stem, how):
    stored = nbformat.read(stem.with_suffix(".ipynb"), 4)
    how(stored.cells)
    nbformat.write(stored, stem.with_suffix(".ipynb"))


@pytest.fixture
def stem(course):
    stem = course(BODY) / "notebooks" / "01_small"
    refreshing.store(stem, notebooks.read(stem.with_suffix(".py")))
    return stem


@pytest.mark.parametrize("newer", [".py", ".ipynb"])
@pytest.mark.parametrize("script_too", [False, True])
@pytest.mark.parametrize("how", [change, add, remove, move])
def test_an_edit_to_the_ipynb_stops_the_build(stem, course, how, script_too, newer):
    edit(stem, how)
    if script_too:
        course(BODY + "\n\n# %%\nprint(3)")
    os.utime(stem.with_suffix(newer), (2e9, 2e9))
    with pytest.raises(CourseError, match="--keep ipynb") as caught:
        lesson_in(stem)
    assert ("the .py may have its own" in str(caught.value)) == script_too


def test_a_mere_save_of_the_ipynb_leaves_the_script_in_charge(stem, course):
    course("print('new')")
    edit(stem, lambda cells: None)
    os.utime(stem.with_suffix(".ipynb"), (2e9, 2e9))
    assert lesson_in(stem).cells[-1].source == "print('new')"


def test_an_edit_that_reached_both_files_is_no_conflict(stem, course):
    edit(stem, change)
    course("print('mine')\n\n# %%\nprint('later')")
    assert lesson_in(stem).cells[-1].source == "print('later')"


def test_a_pair_in_format_1_is_judged_by_its_cell_ids(stem, course):
    stem.with_suffix(".ipynb").write_bytes(notebooks.dumps(notebooks.read(stem.with_suffix(".py"))))
    course("print('new')")
    assert lesson_in(stem).cells[-1].source == "print('new')"
    edit(stem, change)
    with pytest.raises(CourseError, match="print\\('mine'\\)"):
        lesson_in(stem)


@pytest.mark.parametrize("keep, kept, replaced", [("ipynb", "mine", "theirs"), ("py", "theirs", "mine")])
def test_the_advice_works_from_another_folder_and_loses_neither_side(
    stem, course, keep, kept, replaced, tmp_path
):
    edit(stem, change)
    folder = course("print(1)\n\n# %%\nprint('theirs')")
    before = [path.read_bytes() for path in sorted(stem.parent.iterdir())]
    refusal = command("refresh", folder, cwd=tmp_path)
    assert refusal.returncode == 1 and [path.read_bytes() for path in sorted(stem.parent.iterdir())] == before
    advice = next(line for line in refusal.stderr.splitlines() if line.endswith(f"--keep {keep}"))
    assert command(*shlex.split(advice)[1:], cwd=tmp_path).returncode == 0
    script, stored = (jupytext.read(stem.with_suffix(suffix)) for suffix in (".py", ".ipynb"))
    assert (
        notebooks.inputs(script) == notebooks.inputs(stored) and kept in stem.with_suffix(".py").read_text()
    )
    assert script.metadata.jupytext.formats == "ipynb,py:percent"
    assert replaced in (stem.parent / "01_small-Replaced1.ipynb").read_text()
    assert [chapter.stem for chapter in Course(folder).chapters] == [stem]


def press_enter(cells):
    cells[0].source += "\n"
    cells[2].source += "\n"


def paste_from_windows(cells):
    cells[0].source += "\r\n\r\nMore."
    cells[2].source += "\r\nprint(3)"


@pytest.mark.parametrize("how", [press_enter, paste_from_windows])
def test_what_a_script_cannot_hold_is_no_edit(stem, how):
    """Both files are saved, as JupyterLab saves them."""
    edit(stem, how)
    jupytext.write(jupytext.read(stem.with_suffix(".ipynb")), stem.with_suffix(".py"), fmt="py:percent")
    for name in "student", "refresh", "test":
        succeed(name, stem.parents[1])


def contents_of(folder):
    return {path: path.read_bytes() for path in folder.glob("**/*.*py*") if path.is_file()}


def assert_as_jupytext_writes_them(folder):
    """Neither `jupytext --sync` nor JupyterLab minds which file of a pair is the newer."""
    before = contents_of(folder)
    stored = sorted(folder.rglob("*.ipynb"))
    assert stored
    for newer in ".py", ".ipynb":
        for path in stored:
            os.utime(path.with_suffix(".py"), (1e9, 1e9))
            os.utime(path, (1e9, 1e9))
            os.utime(path.with_suffix(newer))
            lab = jupytext.TextFileContentsManager(root_dir=str(folder))
            assert lab.get(path.relative_to(folder).as_posix())["content"].cells
        assert jupytext.cli.jupytext(["--sync", "--quiet", *map(str, stored)]) == 0
        assert [path.name for path, content in contents_of(folder).items() if content != before[path]] == []


@pytest.mark.slow
def test_our_pairs_are_what_jupytext_writes(tmp_path):
    assert_as_jupytext_writes_them(shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks"))


def test_a_refreshed_pair_is_what_jupytext_writes(course):
    folder = course(f'{BODY}\n\n# %% tags=["mine"] jupyter={{"source_hidden": true}}\nprint(3)')
    succeed("refresh", folder)
    assert_as_jupytext_writes_them(folder / "notebooks")
