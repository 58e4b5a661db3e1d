"""An update brings the new course, and never costs anybody their work."""

import json
import os
import shutil
from itertools import count
from pathlib import Path

import jupytext
import nbformat
import pytest
from support import command, lesson_in, succeed

from latentlife_builder.editions import folders
from latentlife_builder.model import notebooks
from latentlife_builder.model.course import Course
from latentlife_builder.running import refreshing

CHAPTER = """import math
from latentlife.course import check

# %% [markdown]
# A bulb lives for a while, and then it fails.

# %%
def double(x):
    return 2 * x

# %%
table = "../data/bulbs.csv"

# %% [markdown]
# ### Exercise 1.1: why
#
# Say why bulbs fail.

# %% [markdown]
# <!-- BEGIN SOLUTION -->
# Secret heat.
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 1.2: half
#
# Halve a number.

# %%
def half(x):
    ### BEGIN SOLUTION
    return x / 2  # secret
    ### END SOLUTION


if check("1.2", half):
    print("old demonstration", half(double(4)))
"""
ADDED = """# %% [markdown]
# ### Exercise 1.0: first
#
# A new question.

# %% [markdown]
# <!-- BEGIN SOLUTION -->
# Secret too.
# <!-- END SOLUTION -->

# %% [markdown]
# ### Exercise 1.1"""
CORRECTED = (
    CHAPTER.replace("for a while", "for a random time")
    .replace("old demonstration", "new demonstration")
    .replace("# %% [markdown]\n# ### Exercise 1.1", ADDED)
)
NOTEBOOK, SCRIPT = "notebooks/01_small.ipynb", "notebooks/01_small.py"
STUB = "# YOUR CODE HERE\n    raise NotImplementedError"


@pytest.fixture
def publish(course, monkeypatch):
    """A small course that stands in for the installed one. Calling this makes a new release of it."""

    def write(body, name="01_small"):
        folder = course(body, name)
        stem = folder / "notebooks" / name
        stored = notebooks.read(stem.with_suffix(".py"))
        for cell in (cell for cell in stored.cells if cell.cell_type == "code"):
            cell.outputs = [nbformat.v4.new_output("stream", text="the release's output")]
        refreshing.store(stem, stored)
        return folder

    folder = write(CHAPTER)
    put(folder / "data/bulbs.csv", "1")
    put(folder / "notebooks/checks/chapter_01.py", "first = 1")
    monkeypatch.setattr(folders, "master_folder", lambda: folder)
    write.folder = folder
    return write


@pytest.fixture
def student(publish, tmp_path):
    succeed("new", tmp_path / "student", "--student")
    return tmp_path / "student"


@pytest.fixture
def lecturer(publish, tmp_path):
    succeed("new", tmp_path / "lecturer")
    return tmp_path / "lecturer"


def put(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


def edit(path, *changes):
    """Replace text in the one cell that has it. None deletes that cell, and a cell is added after it."""
    notebook = jupytext.read(path)
    for old, new in changes:
        (place,) = [place for place, cell in enumerate(notebook.cells) if old in cell.source]
        if new is None:
            del notebook.cells[place]
        elif isinstance(new, str):
            notebook.cells[place].source = notebook.cells[place].source.replace(old, new)
        else:
            notebook.cells.insert(place + 1, new)
    jupytext.write(notebook, path)


def sources(path, kind=None):
    return [cell.source for cell in jupytext.read(path).cells if kind in (None, cell.cell_type)]


def notes(path):
    return [source for source in sources(path) if source.startswith("**Update note.**")]


def files(folder):
    return {p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def update(folder, *options):
    """Also sees that the dry run tells the truth, that there is a copy, and that a second run is idle."""
    before = files(folder)
    dry = command("update", folder, "--dry-run", *options)
    assert files(folder) == before
    done = command("update", folder, *options)
    assert done.returncode == 0, done.stderr
    assert [line for line in dry.stdout.splitlines() if "dry run" not in line] == [
        line for line in done.stdout.splitlines() if "first copied" not in line
    ]
    after = files(folder)
    copies = [content for name, content in after.items() if name.startswith("before-update/")]
    assert [name for name in before if before[name] not in (after.get(name), *copies)] in (
        [],
        [".handed-out.json"],
    )
    assert "up to date" in command("update", folder, *options).stdout and files(folder) == after
    for path in folder.glob("notebooks/*.ipynb"):
        nbformat.validate(json.loads(path.read_bytes()))
    return done.stdout


def run(path):
    """The names that the notebook's code leaves, with what each check was given as `checked`."""
    names = {"checked": {}}
    names["check"] = lambda number, answer: names["checked"].update({number: answer}) or True
    exec("\n".join(sources(path, "code")).replace("from latentlife.course import check", ""), names)
    return names


def work(student):
    edit(
        student / NOTEBOOK,
        (STUB, "return math.ldexp(x, -1)"),
        ("*Your answer here.*", "The filament thins."),
        ("def double", nbformat.v4.new_code_cell("mine = double(21)")),
    )


@pytest.mark.parametrize("who", ["student", "lecturer"])
def test_an_untouched_folder_becomes_a_fresh_one(who, publish, request, tmp_path):
    folder = request.getfixturevalue(who)
    put(publish(CORRECTED) / "data/bulbs.csv", "2")
    put(publish("print(2)", "02_more") / "notebooks/checks/chapter_01.py", "second = 2")
    said = update(folder)
    assert "replaced  data/bulbs.csv" in said and "added     notebooks/02_more" in said
    shutil.rmtree(folder / "before-update")
    folders.lay_out_new(folders.installed_course(), tmp_path / "fresh", student=who == "student")
    now, fresh = files(folder), files(tmp_path / "fresh")
    assert json.loads(now.pop(".handed-out.json")) == json.loads(fresh.pop(".handed-out.json"))
    assert now == fresh and folders.own_checks(Course(folder), Course(folder).chapters) == []


@pytest.mark.parametrize("editor", ["keeps", "drops", "renumbers"])
def test_answers_stay_and_the_new_text_arrives(student, publish, editor, capsys):
    work(student)
    saved = json.loads((student / NOTEBOOK).read_bytes())
    for number, cell in enumerate(saved["cells"] if editor != "keeps" else []):
        cell.update(id=f"cell-{number}", metadata={})
        if editor == "drops":
            del cell["id"]
            saved.update(nbformat_minor=2, metadata={})
    put(student / NOTEBOOK, json.dumps(saved))
    publish(CORRECTED)
    said = update(student)
    text = sources(student / NOTEBOOK)
    assert "A bulb lives for a random time, and then it fails." in text
    assert text[text.index("The filament thins.") - 1].startswith("### Exercise 1.1")
    assert text.count("*Your answer here.*") == 1
    assert text[text.index("*Your answer here.*") - 1].startswith("### Exercise 1.0")
    names = run(student / NOTEBOOK)
    assert names["mine"] == 42 and names["checked"]["1.2"](3) == 1.5
    assert capsys.readouterr().out == "new demonstration 4.0\n"
    (note,) = notes(student / NOTEBOOK)
    assert "old demonstration" in note and "new demonstration" in note
    assert f'cell {text.index(note) + 1}, under "Exercise 1.2: half"' in said
    assert lesson_in(student / NOTEBOOK).parameters["seed"] == 1


def test_a_second_correction_keeps_the_answer_and_the_first_note(student, publish, capsys):
    work(student)
    for body in CORRECTED, CORRECTED.replace("new demo", "third demo"):
        publish(body)
        update(student)
    assert run(student / NOTEBOOK)["checked"]["1.2"](3) == 1.5
    assert capsys.readouterr().out == "third demonstration 4.0\n" and len(notes(student / NOTEBOOK)) == 2


@pytest.mark.parametrize(
    "cell",
    [
        "def half(x):\n    return x * 0.5",
        'def helper(x):\n    return x * 0.5\n\nhalf = helper\ncheck( "1.2", half)\nlater = half(2)',
        f'def half(x):\n    return x * 0.5\n    {STUB}\ncheck("1.2", half)',
    ],
)
def test_a_rewritten_answer_is_the_one_that_is_checked(student, publish, cell):
    edit(student / NOTEBOOK, (sources(student / NOTEBOOK)[-1], cell))
    publish(CORRECTED)
    update(student)
    names = run(student / NOTEBOOK)
    assert names["checked"]["1.2"](3) == 1.5 and ("later" in names) == ("later" in cell)
    assert "".join(sources(student / NOTEBOOK, "code")).count('"1.2"') == 1


@pytest.mark.parametrize(
    ("text", "noted"), [("A bulb lives until it has boiled away, and fails.", 1), ("Lamps burn out.", 0)]
)
def test_an_edit_beside_an_added_cell_is_no_deletion(student, publish, text, noted):
    edit(student / NOTEBOOK, ("A bulb lives", nbformat.v4.new_markdown_cell("Ask about this.")))
    edit(student / NOTEBOOK, ("A bulb lives for a while, and then it fails.", text))
    publish(CORRECTED)
    update(student)
    cells = sources(student / NOTEBOOK)
    assert {text, "Ask about this."} <= set(cells) and "random time" in "".join(cells)
    assert len(notes(student / NOTEBOOK)) == noted


def test_an_unfinished_answer_stays_as_it_is(student, publish):
    edit(student / NOTEBOOK, (STUB, "return (x /"))
    unfinished = sources(student / NOTEBOOK)[-1]
    publish(CORRECTED)
    update(student)
    assert sources(student / NOTEBOOK)[-1] == unfinished and "new demo" in notes(student / NOTEBOOK)[0]


def test_the_notebook_runs_when_both_changed_the_lessons_code(student, publish):
    edit(
        student / NOTEBOOK,
        ("seed = 1", "seed = 7"),
        ("import math", "import math\nimport operator"),
        ("2 * x", "x + x"),
        (STUB, "return operator.truediv(x, 2)"),
        ("table = ", nbformat.v4.new_code_cell("mine = table.upper()")),
    )
    body = CHAPTER.replace("import math", "import math\nimport cmath").replace("table =", "name =")
    folder = publish(body.replace("double(x)", "double(x, by)").replace("double(4)", "double(cmath.e, size)"))
    edit(folder / SCRIPT, ("seed = 1", "seed = 1\nsize = 3"))
    update(student)
    names = run(student / NOTEBOOK)
    assert (names["seed"], names["size"], names["mine"]) == (7, 3, "../DATA/BULBS.CSV")
    assert names["checked"]["1.2"](3) == 1.5
    assert any("x + x" in note for note in notes(student / NOTEBOOK))


def test_a_lecturers_edits_deletions_and_outputs_stay_in_a_pair(lecturer, publish):
    stem = lecturer / "notebooks/01_small"
    edit(lecturer / SCRIPT, ("it fails", "it dies"), ("Say why", None), ("Secret heat", None))
    edit(lecturer / SCRIPT, ("x / 2  # secret", "0.5 * x  # secret"))
    (lecturer / NOTEBOOK).write_bytes((lecturer / NOTEBOOK).read_bytes().replace(b"the release's", b"my"))
    slide = "it fails.\n#\n# <!-- slide: Bulbs\n# They fail.\n# -->"
    publish(CORRECTED.replace("why bulbs", "why lamps").replace("it fails.", slide) + "\n# %%\nlast = 1")
    update(lecturer)
    script, stored = lesson_in(stem).node, notebooks.read(lecturer / NOTEBOOK)
    assert notebooks.inputs(script) == notebooks.inputs(stored)
    assert (lecturer / SCRIPT).stat().st_mtime >= (lecturer / NOTEBOOK).stat().st_mtime
    text = "\n".join(sources(lecturer / SCRIPT))
    assert "Exercise 1.0" in text and "Exercise 1.1" not in text and "<!-- slide:" not in text
    assert "A bulb lives for a while, and then it dies." in sources(lecturer / SCRIPT)
    assert (
        "random time" in notes(lecturer / SCRIPT)[0] and "0.5 * x" in sources(lecturer / SCRIPT, "code")[-2]
    )
    outputs = {c.source[:8]: c.outputs[0].text for c in stored.cells if c.get("outputs")}
    assert (outputs["def doub"], outputs["last = 1"]) == ("my output", "the release's output")
    handed = b"".join(files(folders.write_student_edition(Course(lecturer))).values())
    assert b"secret" not in handed.lower() and b"Update note" not in handed


def test_a_lecturers_order_and_tags_stay(lecturer, publish):
    notebook = jupytext.read(lecturer / SCRIPT)
    notebook.cells.append(notebook.cells.pop(3))
    notebook.cells[-1].metadata["tags"] = ["mine"]
    jupytext.write(notebook, lecturer / SCRIPT)
    publish(CHAPTER.replace("# %%\ntable", '# %% tags=["theirs"]\ntable').replace("a number", "any number"))
    update(lecturer)
    cells = lesson_in(lecturer / SCRIPT).node.cells
    assert cells[-1].source.startswith("A bulb") and "any number" in cells[-3].source
    assert (cells[-1].metadata.tags, cells[4].metadata.tags) == (["mine"], ["theirs"])


def test_a_deleted_chapter_comes_back_for_a_student_only(student, lecturer, publish):
    clean = (student / NOTEBOOK).read_bytes()
    work(student)
    (student / NOTEBOOK).rename(student / "notebooks/my-first-try.ipynb")
    update(student)
    assert (student / NOTEBOOK).read_bytes() == clean
    for name in NOTEBOOK, SCRIPT:
        (lecturer / name).rename(lecturer / name.replace("01_small", "02_mine"))
    publish(CORRECTED), publish("print(2)", "02_more")
    assert "02_mine has its number" in update(lecturer)
    assert {path.stem for path in lecturer.glob("notebooks/0*")} == {"02_mine"}


def test_an_edited_file_is_kept_with_the_new_one_beside_it(lecturer, publish):
    mine = {
        "data/bulbs.csv": "mine",
        "data/bulbs.new.csv": "also mine",
        "notebooks/checks/chapter_01.py": "a = 0",
    }
    mine["course.toml"] = 'title = "Mine"'
    for name, text in mine.items():
        put(lecturer / name, text)
    put(publish.folder / "data/bulbs.csv", "2")
    put(publish.folder / "course.toml", 'title = "Theirs"')
    assert "the new one is data/bulbs.new1.csv" in update(lecturer)
    now = files(lecturer)
    assert {name: now[name].decode() for name in mine} == mine and now["data/bulbs.new1.csv"] == b"2"
    assert [name for name in now if "chapter_01.new" in name] == []


@pytest.mark.parametrize("given", ["master", "hand-out"])
def test_a_lecturers_hand_out_is_updated_only_from_the_lecturer(lecturer, tmp_path, given):
    edit(lecturer / SCRIPT, ("it fails", "it dies"))
    put(lecturer / "notebooks/checks/chapter_01.py", "mine = 1")
    student = Path(shutil.copytree(folders.write_student_edition(Course(lecturer)), tmp_path / "student"))
    work(student)
    before, refused = files(student), command("update", student)
    assert refused.returncode == 1 and "--from" in refused.stderr and files(student) == before
    edit(lecturer / SCRIPT, ("it dies", "it goes dark"), ("old demo", "new demo"))
    put(lecturer / "notebooks/checks/chapter_01.py", "first = 1")
    update(
        student, "--from", lecturer if given == "master" else folders.write_student_edition(Course(lecturer))
    )
    assert "goes dark" in "".join(sources(student / NOTEBOOK))
    assert run(student / NOTEBOOK)["checked"]["1.2"](3) == 1.5
    assert b"secret" not in b"".join(files(student).values()).lower()
    assert not (student / "notebooks/checks/chapter_01.py").exists()  # it would hide the package's
    assert command("update", student).returncode == 1


def test_what_is_no_source_or_no_course_is_refused(student, lecturer, tmp_path):
    before = files(tmp_path)
    for words, cause in [
        ([lecturer, "--from", student], "has solutions"),
        ([student, "--from", student], "would come from"),
        ([student, "--from", tmp_path / "missing"], "holds no course"),
        ([tmp_path / "missing"], "holds no course"),
    ]:
        done = command("update", *words)
        assert done.returncode == 1 and cause in done.stderr
    assert files(tmp_path) == before
    put(student / ".handed-out.json", '{"student": tr')
    assert "damaged" in command("update", student).stderr


@pytest.mark.parametrize("damage", [b'{"cells": [', b"", b"[]", b'{"nbformat": 4}', b"\xff\xfe"])
def test_an_unreadable_notebook_is_left_for_the_next_time(student, publish, damage):
    work(student)
    worked = (student / NOTEBOOK).read_bytes()
    (student / NOTEBOOK).write_bytes(damage)
    put(publish(CORRECTED) / "data/bulbs.csv", "2")
    done = command("update", student)
    assert done.returncode == 1 and f"skipped   {NOTEBOOK}" in done.stdout and "01_small" in done.stderr
    assert (files(student)[NOTEBOOK], files(student)["data/bulbs.csv"]) == (damage, b"2")
    (student / NOTEBOOK).write_bytes(worked)
    update(student)
    assert "random time" in "".join(sources(student / NOTEBOOK))


def test_edits_in_the_ipynb_of_a_pair_are_not_passed_over(lecturer, publish):
    edit(lecturer / NOTEBOOK, ("it fails", "it dies"))
    before = files(lecturer)
    publish(CORRECTED)
    done = command("update", lecturer)
    assert done.returncode == 1 and "--keep ipynb" in done.stdout and files(lecturer) == before


@pytest.mark.parametrize("who", ["student", "lecturer"])
def test_a_rerun_finishes_whichever_write_failed(who, publish, request, tmp_path, monkeypatch):
    start = request.getfixturevalue(who)
    edit(start / (NOTEBOOK if who == "student" else SCRIPT), ("it fails", "it dies"), ("old demo", "my demo"))
    put(start / "data/bulbs.csv", "mine")
    put(publish(CORRECTED) / "data/bulbs.csv", "2")
    publish("print(2)", "02_more")

    def outcome(folder):
        return {name: content for name, content in files(folder).items() if "before-update" not in name}

    whole, replace = Path(shutil.copytree(start, tmp_path / "whole")), os.replace
    update(whole)
    for failing in count():
        folder, writes = Path(shutil.copytree(start, tmp_path / str(failing))), count()

        def fail(*paths, writes=writes, failing=failing):
            if next(writes) == failing:
                raise OSError(28, "No space left on device")
            replace(*paths)

        with monkeypatch.context() as patch:
            patch.setattr(Path, "replace", fail)
            done = command("update", folder)
        if done.returncode == 0:
            break
        assert "No space" in done.stderr and command("update", folder).returncode == 0
        assert outcome(folder) == outcome(whole), failing
        assert {*files(start).values()} - {*files(folder).values()} <= {files(start)[".handed-out.json"]}
    assert failing > 8
