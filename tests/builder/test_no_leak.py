"""Every solution, of the course and of the specimen, against everything that students get."""

import json
import re
from html import unescape

import classroom
import jupytext
import pytest
from sites import broken_links, publish, text
from support import MASTERS, ROOT, command, lesson_in, succeed

from latentlife_builder.marking.assigned_cells import assigned_cells
from latentlife_builder.model.course import Course
from latentlife_builder.pages import html
from latentlife_builder.pages.book import build_book
from latentlife_builder.printing.documents import documents

SOLUTION = re.compile(r"(?s)BEGIN SOLUTION(?: -->)?(.*?)(?:#+|<!--) END SOLUTION")
SLIDE = re.compile(r"(?s)<!-- slide:.*?-->")
RUN = {"code": 16, "markdown": 24}  # words and signs in a row that are distinctive
SHORTEST = 6


def words(plain):
    return tuple(re.findall(r"\w+|[-+*/@<>=]", plain))


def runs(some, length):
    return set(zip(*(some[start:] for start in range(length))))


def untagged(page):
    return unescape(re.sub(r"<[^>]*>", "", page))


def forms(source, kind):
    """As typed, and as somebody might copy it or a page shows it."""
    return [source, re.sub("#.*", "", source) if kind == "code" else untagged(html.markdown(source))]


def secrets(masters):
    """By passage, its exercise: each whole solution, and each run that no lesson has shown by then.

    A debugging exercise, for one, shows most of its solution in the question.
    """
    found, shown, exercise = {}, set(), None
    for cells in (jupytext.read(master).cells for master in masters):
        lesson = [
            form for c in cells for form in forms(SLIDE.sub("", SOLUTION.sub("", c.source)), c.cell_type)
        ]
        shown |= {run for length in RUN.values() for run in runs(words("\n".join(lesson)), length)}
        for cell in cells:
            exercise = [exercise, *re.findall(r"### Exercise (\d+\.\d+)", cell.source)][-1]
            solutions = [form for one in SOLUTION.findall(cell.source) for form in forms(one, cell.cell_type)]
            for whole in map(words, solutions):
                found |= dict.fromkeys(runs(whole, RUN[cell.cell_type]) - shown, exercise)
                if len(whole) >= SHORTEST:
                    found[whole] = exercise
    return found


def reading(name, content):
    if name.endswith(".ipynb"):
        return "\n".join("".join(cell["source"]) for cell in json.loads(content)["cells"])
    if name.endswith("index.js"):
        return "\n".join(entry["text"] for entry in json.loads(content.partition("=")[2].rstrip(";\n")))
    return untagged(content) if name.endswith(".html") else content


def leaks(passages, texts):
    """Each (exercise, document) in which one of the passages stands, with one such passage."""
    assert texts
    by_opening, found = {}, {}
    for passage in passages:
        by_opening.setdefault(passage[:SHORTEST], []).append(passage)
    for name, content in texts.items():
        read = words(reading(name, content))
        for start in range(len(read)):
            for passage in by_opening.get(read[start : start + SHORTEST], ()):
                if read[start : start + len(passage)] == passage:
                    found[passages[passage], name] = " ".join(passage)
    return found


def pages(folder):
    kinds = "*.html", "*.ipynb", "index.js", "*.md", "*.py", "*.csv", "*.tex"
    return {path.relative_to(folder).as_posix(): text(path) for kind in kinds for path in folder.rglob(kind)}


@pytest.fixture(scope="module")
def passages():
    return secrets(MASTERS)


def test_the_search_finds_every_solution_in_the_instructors_book(passages, build):
    exercises = {n for master in MASTERS for n in re.findall(r"### Exercise (\d+\.\d+)", text(master))}
    found = leaks(passages, {page.name: text(page) for page in build.glob("book/*.html")})
    assert {exercise for exercise, _ in found} == exercises
    assert ("6.3", "degradation-thesis.html") in found


def test_the_public_book_and_slides(passages, build):
    published = pages(publish(ROOT))
    assert {"book/api.html", "book/assets/index.js", "slides/06_degradation_mcem.html"} <= set(published)
    assert "book/notebooks/06_degradation_mcem.ipynb" in published
    assert leaks(passages, published) == {}
    assert "book/instructors.html" not in published and broken_links(build / "public", "**/*.html") == []


@pytest.mark.slow
def test_the_student_edition(passages, tmp_path):
    succeed("new", tmp_path, "--student")
    assert leaks(passages, pages(tmp_path)) == {}
    notebooks = "".join(pages(tmp_path / "notebooks").values())
    assert not re.search(r"SOLUTION|HIDDEN TESTS|\*\*Solution|<!-- slide|output_type", notebooks)


def test_the_problem_sheets(passages, build):
    pytest.importorskip("typst", reason="`make pdf` installs Typst")
    printed = documents(Course(ROOT), build)
    sheets = {name: "\n".join(pieces).replace("\\n", "\n") for name, (_, _, pieces) in printed.items()}
    found = leaks(passages, {name: sheet for name, sheet in sheets.items() if name != "book"})
    assert found and {name.rpartition("_")[2] for _, name in found} == {"solutions"}


@pytest.mark.slow
def test_the_assignments_as_nbgrader_releases_them(passages):
    preprocessors = pytest.importorskip("nbgrader.preprocessors")
    released = {}
    for master in MASTERS:
        lesson = lesson_in(master)
        points = {exercise.number: None for exercise in lesson.exercises}
        notebook = lesson.with_cells(assigned_cells(lesson, master.parent, points)).node
        for step in preprocessors.ClearSolutions(enforce_metadata=False), preprocessors.ClearHiddenTests():
            notebook, _ = step.preprocess(notebook, {})
        released[f"{master.stem}.ipynb"] = json.dumps(notebook)
    assert leaks(passages, released) == {}


def holding(folder, word):
    return sorted(
        path.name for path in folder.rglob("*.*") if path.is_file() and word.encode() in path.read_bytes()
    )


def test_search_and_student_notebook_give_no_solution_away(small):
    assert "secret" not in text(small / "book" / "notebooks" / "01_specimen.ipynb")
    entries = json.loads(text(small / "book" / "assets" / "index.js").partition("=")[2].rstrip(";\n"))
    assert not [entry for entry in entries if "01_specimen.html" in entry["link"] and "secret" in str(entry)]


def test_the_public_edition_stands_alone_and_holds_no_solution(copied):
    assert {"01_specimen.html", "figures.html", "exam.html"} <= set(
        holding(copied / "build" / "book", "secret")
    )
    assert holding(copied / "build" / "slides", "secret") == ["01_specimen-2.html"]
    public = publish(copied)
    assert holding(public, "secret") == []
    assert [*public.rglob("*doubled*"), *public.rglob("*lambda*")] == []
    assert broken_links(public, "**/*.html") == []
    page = text(public / "book" / "01_specimen.html")
    assert all(
        kept in page for kept in ("Give a number", "Hint 2", "YOUR CODE HERE", "sliders/01_wave/6.webp")
    )
    assert "Because." in text(public / "slides" / "01_specimen-2.html")


def test_the_instructors_pages_stay_out_of_the_public_edition_even_if_a_page_links_to_them(copied):
    for name in "instructors", "adapting", "presenting", "marking":
        (copied / "docs" / f"{name}.md").write_text("# For teachers\n\nA secret.\n", encoding="utf-8")
    page = "# Building\n\nSee [the plan](instructors.md#plan) and [the exam](exam.md).\n"
    (copied / "docs" / "building.md").write_text(page, encoding="utf-8")
    assert 'href="instructors.html#plan"' in text(
        build_book(Course(copied), copied / "build").with_stem("building")
    )
    public = publish(copied)
    assert holding(public, "secret") == [] and broken_links(public, "**/*.html") == []
    assert "See the plan and the exam." in text(public / "book" / "building.html")


def test_a_lecturers_solution_is_withheld_from_a_published_replication(course):
    shown = "def spread(x):\n    return max(x) - min(x) + 0 * sum(x) / len(x) + 0 * len(x)\n\n\n"
    solution = "def half_life(x):\n    ### BEGIN SOLUTION\n    {}\n    ### END SOLUTION\n"
    course(shown + solution.format("return 0.693 * sum(x) / len(x)"))
    copy = "def median(x):\n    return 0.693*sum(x)/len(x)  # as in the paper\n\n\nprint(median([1000]))"
    folder = course(f"{shown}# %%\n{copy}", "sources/paper")
    assert command("book", folder).returncode == command("publish", folder).returncode == 0
    assert "0.693" in text(folder / "build" / "book" / "paper.html")
    published = pages(folder / "build" / "public")
    assert [name for name, page in published.items() if "0.693" in page] == []
    assert all(
        kept in published["book/paper.html"] for kept in ("spread", "693.0", "would solve an exercise")
    )


WITH_DATA = """lives = open(f"{data_dir}/lives.csv").read()

# %% [markdown]
# ### Exercise 1.1: the total
#
# Add up the numbers in `named.csv`, or those in [the other file](../data/linked.csv).


# %%
def total():
    ### BEGIN SOLUTION
    names = "named.csv", "linked.csv", "key.csv"
    return sum(int(open(f"{data_dir}/{name}").read()) for name in names)
    ### END SOLUTION


### BEGIN HIDDEN TESTS
assert total() == 3 * int(open(f"{data_dir}/exam/expected.tsv").read())
### END HIDDEN TESTS
"""


@pytest.fixture
def with_data(course):
    folder = course(WITH_DATA)
    script = folder / "notebooks" / "01_small.py"
    script.write_text(text(script).replace("loud = True", 'data_dir = "../data"'), encoding="utf-8")
    (folder / "data" / "exam").mkdir(parents=True)
    for name in "lives.csv", "named.csv", "linked.csv", "key.csv", "exam/expected.tsv":
        (folder / "data" / name).write_text("7", encoding="utf-8")
    return folder


def data_in(folder):
    return sorted(path.name for path in folder.rglob("*.[ct]sv"))


def test_data_that_only_a_solution_or_a_hidden_test_reads_are_not_handed_out(with_data):
    said = succeed("student", with_data).stdout
    assert data_in(with_data / "build" / "student") == ["linked.csv", "lives.csv", "named.csv"]
    assert re.search(r"Kept back.*\n  data/exam/expected.tsv\n  data/key.csv\n", said)
    assert data_in(publish(with_data)) == ["linked.csv"]


def test_such_data_stay_out_of_an_assignment_and_still_serve_its_marking(with_data, tmp_path):
    pytest.importorskip("nbgrader", reason="`make assign` installs nbgrader")
    assert "data/key.csv" in succeed("assign", with_data, "--name", "week1", "--exercises", "1.1").stdout
    release = with_data / "marking" / "release" / "week1"
    assert data_in(release) == ["linked.csv", "lives.csv", "named.csv"]
    answered = text(release / "01_small.ipynb").replace("raise NotImplementedError()", "return 21")
    table, _ = classroom.mark(
        with_data, classroom.hand_in(tmp_path / "inbox", {"one.ipynb": answered.encode()})
    )
    assert table.loc["one", "total"] == "2"


def test_an_unlisted_chapter_is_run_refreshed_and_assigned_and_goes_nowhere_else(course):
    pytest.importorskip("nbgrader", reason="`make assign` installs nbgrader")
    course("print(1)\n\n# %% [markdown]\n# See [the paper](11_paper.ipynb).")
    paper = """import pandas as pd
from latentlife.course import Chapter

Chapter("11", output_dir, ".").table(pd.read_csv("../data/exam.csv"), "exam", "The secret.")

# %% [markdown]
# ### Exercise 11.1: a secret
#
# <!-- BEGIN SOLUTION --> So. <!-- END SOLUTION -->
# <!-- slide: A secret slide
# -->"""
    folder = course(paper, "11_paper")
    (folder / "data").mkdir()
    (folder / "data" / "exam.csv").write_text("secret\n1\n", encoding="utf-8")
    (folder / "course.toml").write_text("chapters = [1]", encoding="utf-8")

    assert "Not in the book" in succeed("run", folder, "-c", "11").stdout
    for words in "refresh -c 11", "test -c 11", "run -c 1 11", "publish", "student":
        succeed(*words.split(), cwd=folder)
    assert (folder / "build" / "tables" / "11_exam.csv").exists()
    for edition in "book", "slides", "public", "student":
        assert (
            holding(folder / "build" / edition, "secret") == holding(folder / "build" / edition, "11_") == []
        )

    course(paper[paper.index("\n# %% [markdown]") :], "11_paper")
    succeed("assign", folder, "--name", "exam", "--exercises", "11.1")
    assert holding(folder / "marking" / "release", "a secret") == ["11_paper.ipynb"]
