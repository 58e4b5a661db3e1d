"""What goes back to students, and what the lecturer sees in Formgrader."""

import re
import shutil
import zipfile
from html.parser import HTMLParser
from io import BytesIO

import nbformat
import numpy as np
import pytest
from classroom import Work, by_hand, hand_in, mark, zipped
from support import command

MARKUP = (
    "<script>alert(1)</script> <img src=x onerror=alert(1)> ![far](http://example.org/a.png)"
    " [x](javascript:1)"
    "\n\n$\\text{<iframe>} + \\frac{1}{\\lambda}$ and $\\nosuch{<iframe>}$"
)


def tags(page):
    found, parser = [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: found.append((tag, dict(attributes)))
    parser.feed(page)
    return found


def fetches_or_runs(page):
    return [
        (tag, attributes)
        for tag, attributes in tags(page)
        if tag in ("script", "iframe")
        or any(name.startswith("on") for name in attributes)
        or not attributes.get("src", attributes.get("href", "data:")).startswith("data:")
    ]


@pytest.fixture(scope="module")
def returned(assigned, tmp_path_factory):
    folder = shutil.copytree(assigned, tmp_path_factory.mktemp("returned") / assigned.name)
    answers = {"1.1": MARKUP, "1.2": "raise ValueError(f'<iframe> {rate}')", "1.20a": "return lives.mean()"}
    work = Work(folder, answers | {"1.20b": "return total_life(list(lives))"})
    work.printed('"1.20a"', "<script>printed</script>\n" * 1000)
    work.cell("<script>alert")["attachments"] = {"a.png": {"image/png": 'AAAA" onload="alert(1)'}}
    mark(folder, hand_in(folder / "moodle.zip", {"<i>Zoë_77_assignsubmission_file/a.ipynb": work}))
    canvas = {"one_1_11_a.ipynb": work, "two_2_12_a.zip": zipped({"a.ipynb": work}), "three_3_13_a.pdf": b""}
    mark(folder, hand_in(folder / "canvas.zip", canvas))
    for student in "<i>Zoë", "one":
        by_hand(folder, student, "written_1_1_1", 1.5, "Is a <b> c?")
    done = command("feedback", folder, "--name", "week1")
    assert done.returncode == 0, done.stderr
    return folder / "marking/returned/week1", done.stdout


@pytest.fixture
def page(returned):
    with zipfile.ZipFile(returned[0] / "moodle.zip") as archive:
        assert archive.namelist() == ["<i>Zoë_77_assignsubmission_file_/feedback.html"]
        return archive.read(archive.namelist()[0]).decode()


def test_the_page_has_the_marks_answers_findings_and_comments(page, returned):
    for words in (
        "3.5 of 11",
        "1.20a: 0 of 2.</b> That is the mean.",
        "Is a &lt;b&gt; c?",
        "<mfrac>",
        "970 more",
    ):
        assert words in page
    assert "at the line   return total_life(list(lives))" in page
    assert page in [path.read_text(encoding="utf-8") for path in returned[0].glob("*.html")]
    assert "three gets no page" in returned[1] and "page of two says that some" in returned[1]
    assert ",3.5,3.5,11," in (returned[0].parents[1] / "marks/week1.csv").read_text(encoding="utf-8")


def test_it_gives_away_no_seed_test_or_solution(page, returned):
    source = (returned[0].parents[1] / "source/week1/01_small.ipynb").read_text(encoding="utf-8")
    seeds = re.findall(r"seed=(\d+)", source)
    inputs = [f"{np.random.default_rng(int(seed)).uniform(1, 2):.7g}"[:-1] for seed in seeds]
    assert len(seeds) == 4
    assert [word for word in (*seeds, *inputs, "ecret", "HIDDEN", "redirect_stderr") if word in page] == []
    assert (
        f"{np.random.default_rng(0).uniform(1, 2):.7g}" in page
    )  # the practice check's, which they have seen


def test_students_text_stays_text(page):
    assert fetches_or_runs(page) == [] and "&lt;script&gt;alert(1)" in page and "for &lt;i&gt;Zoë" in page
    assert fetches_or_runs(MARKUP)


def test_canvas_gets_files_of_the_names_and_kinds_that_it_gave(returned):
    with zipfile.ZipFile(returned[0] / "canvas.zip") as archive:
        assert archive.namelist() == ["one_1_11_a.ipynb", "two_2_12_a.zip"]
        notebook, inner = map(archive.read, archive.namelist())
    cells = nbformat.reads(notebook.decode(), 4).cells
    assert cells[0].source.endswith("3.5 of 11") and any("Comment: Is a <b> c?" in c.source for c in cells)
    assert b"not yet marked" in zipfile.ZipFile(BytesIO(inner)).read("feedback.html")


def test_formgrader_opens_on_the_written_answer(returned):
    from nbconvert import HTMLExporter
    from nbgrader.server_extensions.formgrader.handlers import template_path

    exporter = HTMLExporter(template_name="formgrade", extra_template_basedirs=[template_path])
    path = returned[0].parents[1] / "autograded/one_1/week1/01_small.ipynb"
    page, _ = exporter.from_filename(path, resources={"index": 0, "total": 1, "base_url": ""})
    body = page.partition('id="notebook-container"')[2]
    boxes = [attributes["id"] for _, attributes in tags(body) if attributes.get("class") == "score tabbable"]
    assert boxes == ["written_1_1_1", "1_2", "1_20a", "1_20b", "1_20c"]
    assert "loadtxt" not in body and "<mfrac>" in body and "Secret prose" in body
    assert fetches_or_runs(body) == []


def test_feedback_needs_marks(folder):
    done = command("feedback", folder, "--name", "week1")
    assert done.returncode == 1 and "run `latentlife mark` first" in done.stderr


def test_an_answer_that_a_person_found_is_not_called_unattempted(folder, tmp_path):
    mark(folder, hand_in(tmp_path / "inbox", {"one.ipynb": Work(folder, {"1.1": None, "1.2": None})}))
    by_hand(folder, "one", "written_1_1_1", 2)
    assert command("feedback", folder, "--name", "week1").returncode == 0
    assert (folder / "marking/returned/week1/one.html").read_text("utf-8").count("Not attempted.") == 1
