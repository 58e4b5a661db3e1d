"""The second promise: a folder that a release laid out is updated with the work in it."""

import json
import re
import shutil
import subprocess
import sys

import jupytext
import past_editions
import pytest
from support import ROOT, command, lesson_in, succeed
from test_stored_work_opens import solve

from latentlife_builder.editions import handouts
from latentlife_builder.files import write_folder
from latentlife_builder.model import markers, notebooks
from latentlife_builder.running import refreshing

FIRST = "notebooks/01_censored_exponential"


@pytest.fixture(scope="session")
def laid_out(release, tmp_path_factory):
    folder = tmp_path_factory.mktemp("editions")
    past_editions.lay_out(release, folder)
    return folder


def update(folder):
    done = command("update", folder)
    assert done.returncode == 0, done.stderr
    return done.stdout


def verdicts(folder, *options):
    done = command("figures", folder, *options)
    assert done.returncode == 0, done.stderr
    executed = "".join(path.read_text(encoding="utf-8") for path in folder.glob("build/notebooks/*.ipynb"))
    return dict(re.findall(r"Exercise ([\w.]+): (correct|not yet|not attempted)\.", executed))


def checked(path):
    code = "\n".join(cell.source for cell in notebooks.read(path).cells if cell.cell_type == "code")
    return re.findall(r'check\("([\w.]+)"', code)


@pytest.fixture(scope="session")
def solved(release, laid_out, tmp_path_factory):
    """A student's folder with every answer, saved by an editor that drops ids and metadata, and updated."""
    folder = shutil.copytree(laid_out / "student", tmp_path_factory.mktemp("solved") / "mine")
    for path in folder.glob("notebooks/*.ipynb"):
        solve(path, release / "notebooks" / path.name)
        saved = json.loads(path.read_bytes()) | {"nbformat_minor": 2}
        for cell in saved["cells"]:
            del cell["id"]
            cell["metadata"] = {}
        path.write_text(json.dumps(saved), encoding="utf-8")
    update(folder)
    return folder


def test_the_shipped_table_agrees_with_the_history(release, laid_out):
    shipped = json.loads(handouts.RELEASES.read_bytes())
    assert past_editions.records(release.name, laid_out).items() <= shipped.items()


def test_every_answer_stays_once_and_every_new_cell_arrives(laid_out, solved, tmp_path):
    succeed("new", tmp_path / "fresh", "--student")
    for fresh in (tmp_path / "fresh").glob("notebooks/*.ipynb"):
        old, path = (folder / "notebooks" / fresh.name for folder in (laid_out / "student", solved))
        # Blank lines round a cell's text are no revision, so the update leaves them.
        cells = [cell.source.strip() for cell in notebooks.read(path).cells]
        wanted = [cell.source.strip() for cell in notebooks.read(fresh).cells]
        assert checked(path) == checked(fresh)
        lesson = [source for source in wanted if not re.search("YOUR CODE HERE|Your answer here", source)]
        assert [source for source in cells if source in lesson] == lesson
        if old.exists():
            written = "".join(cells).count("*I worked this out on paper.*")
            assert written == old.read_bytes().count(b"Your answer here")
            stubs = [one for one in cells if "raise NotImplementedError" in one and one.startswith("def ")]
            assert [n for n in checked(old) for stub in stubs if f'check("{n}"' in stub] == []
    # Independently of the merge's own reading of the code: no cell uses a name that is gone.
    ruff = [sys.executable, "-m", "ruff", "check", "--isolated", "--no-cache", "--select=F821", "notebooks"]
    done = subprocess.run(ruff, cwd=solved, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    before = past_editions.files(solved)
    assert "up to date" in update(solved) and past_editions.files(solved) == before


def test_the_updated_chapters_run_and_the_answers_are_still_correct(laid_out, solved, tmp_path):
    """Two chapters are run that had answers, and whose code the update has changed; failing any, 00."""

    def lesson(path):
        code = (cell.source for cell in notebooks.read(path).cells if cell.cell_type == "code")
        return [source for source in code if "check(" not in source and "YOUR CODE HERE" not in source]

    changed = [
        path
        for path in sorted(laid_out.glob("student/notebooks/*.ipynb"))
        if checked(path) and set(lesson(path)) - set(lesson(solved / "notebooks" / path.name))
    ][:2] or [laid_out / "student" / "notebooks" / "00_start_here.ipynb"]
    answered = [number for path in changed for number in checked(path)]
    found = verdicts(shutil.copytree(solved, tmp_path / "mine"), "-c", *(path.stem for path in changed))
    assert answered and {number: found[number] for number in answered} == dict.fromkeys(answered, "correct")


def test_an_edited_master(laid_out, tmp_path):
    folder = shutil.copytree(laid_out / "master", tmp_path / "course")
    script = folder / f"{FIRST}.py"
    edited = script.read_text(encoding="utf-8").replace("# # 01 ·", "# # Week one ·")
    script.write_text(f"{edited}\n# %%\nmine = 1\n", encoding="utf-8")
    refreshing.store(folder / FIRST, notebooks.read(script))
    for path in folder.glob("notebooks/07_*"):
        path.unlink()
    update(folder)
    cells, ours = lesson_in(script).node.cells, jupytext.read(ROOT / f"{FIRST}.py").cells
    assert cells[0].source.startswith("# Week one") and "mine = 1" in [cell.source for cell in cells]
    theirs = [c for c in cells[1:] if c.source != "mine = 1" and not c.source.startswith(markers.UPDATE_NOTE)]
    assert [(c.source, c.metadata.get("tags")) for c in theirs] == [
        (c.source, c.metadata.get("tags")) for c in ours[1:]
    ]
    assert notebooks.inputs(notebooks.read(folder / f"{FIRST}.ipynb")) == notebooks.inputs(
        lesson_in(script).node
    )
    assert not list(folder.glob("notebooks/07_*"))
    for path in [
        *ROOT.glob("notebooks/02_*"),
        *ROOT.glob("notebooks/checks/*.py"),
        ROOT / "docs/building.md",
    ]:
        assert (folder / path.relative_to(ROOT)).read_bytes() == path.read_bytes()


@pytest.mark.parametrize("own", [False, True])
def test_a_past_hand_out_needs_its_lecturer_only_if_it_was_edited(laid_out, tmp_path, own):
    files = past_editions.files(laid_out / "student")
    if own:
        files[f"{FIRST}.ipynb"] = files[f"{FIRST}.ipynb"].replace(b"# 01 ", b"# Week one ")
    files.pop(handouts.HANDED_OUT, None)
    write_folder(tmp_path, files)  # as `latentlife student` did before there was a record
    done = command("update", tmp_path, "--dry-run")
    assert (done.returncode, "--from" in done.stderr) == (int(own), own)
