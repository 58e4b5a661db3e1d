"""course.toml: a lecturer's title, name and choice of chapters, in everything that is built."""

import re
import shutil
import subprocess
from html import escape

import nbformat
import pytest
from markdown_it import MarkdownIt
from matplotlib import pyplot as plt
from nbformat import v4
from sites import broken_links, text
from support import ROOT, command, lesson_of, succeed

from latentlife_builder.editions.students import link_only_to
from latentlife_builder.model import prerequisites, settings
from latentlife_builder.model.course import Course

TITLE = '<b>R&D</b> *301* #panic("x") $a_b$ `t` [x](y) {{ 7 }} \\'
AUTHOR, INSTITUTION = "1. Zoë <i>O'Neil</i>", "_Dept_ @ Łódź // ~"
NAMES = f"title = '{TITLE}'\nauthor = \"{AUTHOR}\"\ninstitution = '{INSTITUTION}'\n"
LESSON = """# %% [markdown]
# # Lesson {number}
#
# **Needs:** chapter {needs}. See [the first](01_one.ipynb), [the second](02_two.ipynb#Lesson-2) and
# [the source](sources/paper.ipynb).
#
# <!-- slide: A slide
# See [the first](01_one.ipynb).
# -->
#
# ### Exercise {number}.1: think
"""
SOURCE = """# %% [markdown]
# # A paper
#
# [Chapter 01](../01_one.ipynb) teaches it.

# %%
import pandas as pd
from latentlife.course import Replication

source = Replication("paper", "../../build", "../../data")
source.compare("T", pd.DataFrame({"value": [0.5]}, ["x"]), "Theirs and ours.", chapter="01")
"""
FILES = {
    "notebooks/01_one.py": LESSON.format(number=1, needs="01"),
    "notebooks/02_two.py": LESSON.format(number=2, needs="01"),
    "notebooks/sources/paper.py": SOURCE,
    "data/published/paper.csv": "table,row,column,printed\nT,x,value,0.5\n",
    "docs/notation.md": "# Notation\n\nSee [the first](../notebooks/01_one.ipynb).\n",
    "docs/working.md": "# The working\n",
}
# Of a lecturer's own: no script, heading, slides, parameters, kernel or Chapter.
MINE = [
    v4.new_markdown_cell("**Needs:** chapter 2.\n\n![A sketch](sketch.png)"),
    v4.new_code_cell("import matplotlib.pyplot as plt\nplt.plot([1, 2])\nprint(6 * 7)"),
    v4.new_markdown_cell("<!-- BEGIN SOLUTION -->\nSee [this](../docs/working.md).\n<!-- END SOLUTION -->"),
]


def lay_out(folder):
    for name, content in FILES.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(content, encoding="utf-8")
    nbformat.write(v4.new_notebook(cells=MINE), folder / "notebooks" / "11_mine.ipynb")
    plt.imsave(folder / "notebooks" / "sketch.png", [[0, 1]])
    return folder


def choose(folder, lines):
    (folder / "course.toml").write_text(lines, encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = lay_out(tmp_path_factory.mktemp("mon cours é"))
    for name in "run", "publish", "student":
        assert succeed(name, folder).stderr == ""
    return folder


@pytest.fixture
def built(whole, tmp_path):
    return shutil.copytree(whole, tmp_path / "course")


@pytest.mark.slow
def test_without_the_file_everything_is_there_under_the_projects_name(whole):
    cover = text(whole / "build" / "book" / "index.html")
    assert '">latentlife</a>' in cover and ">Lifetimes that were never fully seen</h1>" in cover
    for name in "01_one", "02_two", "11_mine", "paper", "ledger", "figures":
        assert f'href="{name}.html"' in cover
    mine = text(whole / "build" / "book" / "11_mine.html")
    assert ">11 mine</h1>" in mine and ">42</pre>" in mine
    student = whole / "build" / "student"
    assert (student / "notebooks" / "sketch.png").exists() and not (student / "docs" / "working.md").exists()
    assert "[the first](01_one.ipynb)" in text(student / "notebooks" / "02_two.ipynb")


@pytest.mark.slow
def test_the_names_stay_text_and_rerun_no_notebook(built):
    choose(built, NAMES)
    for name in "run", "publish":
        assert "0 notebook(s) to run" in succeed(name, built).stdout
    succeed("student", built)
    readme = MarkdownIt().render(text(built / "build" / "student" / "README.md"))
    pages = ["book/index.html", "slides/index.html", "slides/02_two.html"]
    pages = [text(built / "build" / edition / page) for edition in ("", "public") for page in pages]
    for page in [*pages, readme]:
        page = page.replace("&#34;", '"').replace("&quot;", '"').replace("&#39;", "'")
        assert all(escape(name, quote=False) in page for name in (TITLE, AUTHOR, INSTITUTION))
        assert "<b>R&" not in page and "<i>O" not in page
    assert "R&amp;D" in text(built / "build" / "public" / "index.html")
    assert text(built / "build" / "student" / "course.toml") == NAMES


@pytest.mark.slow
@pytest.mark.parametrize("how", ["left out", "deleted"])
def test_nothing_remains_of_a_chapter_that_goes(built, how):
    if how == "deleted":
        (built / "notebooks" / "01_one.py").unlink()
    else:
        choose(built, 'chapters = [2, "11"]')
    for name in "run", "publish", "student":
        done = succeed(name, built)
        assert done.stderr == "Warning: chapter 02 needs chapter 01, which is not in the course\n"
        assert name == "student" or "0 notebook(s) to run, 2 up to date" in done.stdout
    build = built / "build"
    files = [path for site in ("book", "slides", "public", "student") for path in (build / site).rglob("*.*")]
    gone = r"01_one|paper\.|ledger\.(html|csv)|figures\.html|The sources|>Replications<"
    read = [path for path in files if path.suffix in (".html", ".ipynb", ".md") or path.name == "index.js"]
    assert [path for path in files if re.search(gone, path.name)] == []
    assert [path for path in read if re.search(gone, text(path))] == []
    assert broken_links(build, "book/*.html", "slides/*.html", "public/**/*.html") == []
    for notebook in "student/notebooks/02_two.ipynb", "public/book/notebooks/02_two.ipynb":
        assert "See the first, [the second](02_two.ipynb#Lesson-2)" in text(build / notebook)


@pytest.mark.slow
def test_the_order_is_the_lecturers(built):
    choose(built, "chapters = [11, 1, 2]")
    assert succeed("run", built).stderr == "Warning: chapter 11 needs chapter 02, which comes after it\n"
    succeed("student", built)
    for page in "book/index.html", "student/README.md":
        named = re.findall(r"\d\d_[a-z]+", text(built / "build" / page))
        assert list(dict.fromkeys(named)) == ["11_mine", "01_one", "02_two"]


@pytest.mark.slow
def test_a_replication_can_be_asked_for_without_its_chapter(built):
    index = built / "build" / "figures" / "index.csv"
    index.unlink()
    assert "Not in the book" in succeed("run", choose(built, "chapters = [2]"), "--source", "paper").stdout
    assert "01_paper_t" in text(index) and not (built / "build" / "book" / "paper.html").exists()


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler's pdftotext")
def test_print_has_the_names_and_only_the_chosen_chapters(built):
    pytest.importorskip("typst")
    folder = built / "build" / "pdf"
    folder.mkdir()
    for name in "01_one_problems.pdf", "my_notes.pdf":
        (folder / name).touch()
    succeed("pdf", choose(built, NAMES + "chapters = [11, 2]"))
    kept = ["02_two_problems", "02_two_solutions", "book", "my_notes"]
    assert sorted(path.stem for path in folder.iterdir()) == kept
    for name in "02_two_problems.pdf", "book.pdf":
        printed = subprocess.check_output(["pdftotext", "-raw", folder / name, "-"], encoding="utf-8")
        letters = "".join(printed.split())
        assert all("".join(given.split()) in letters for given in (TITLE, AUTHOR, INSTITUTION))
    assert letters.index("11mine") < letters.index("Lesson2") and "Lesson1" not in letters
    book = (folder / "book.pdf").read_bytes()
    assert re.search(rb"/Subtype ?/Image", book) and b"01_one" not in book


@pytest.mark.parametrize(
    "lines, words",
    [
        ('titel = "A"', "no key 'titel'; its keys are title, author, institution, chapters"),
        ("title = 301", "title must be text"),
        ('author = ["A", "B"]', "author must be text"),
        ("title = Reliability", "Write text in quotes"),
        ("chapters = [01, 02]", "without a leading zero"),
        *(
            (f"chapters = {value}", "must be a list of numbers")
            for value in ("1", '"12"', "[]", "[true]", "[1.0]", "[-1]", '["one"]', "[[1]]")
        ),
        ('chapters = [1, "01"]', "chapter 01 more than once"),
        ("chapters = [1, 7]", "chapter 07, which is not in notebooks/; there are 01_one, 02_two, 11_mine"),
    ],
)
def test_a_faulty_file_is_refused_before_anything_is_built(tmp_path, lines, words):
    done = command("run", choose(lay_out(tmp_path), lines))
    assert done.returncode == 1 and "course.toml" in done.stderr and words in done.stderr
    assert not (tmp_path / "build").exists()


def test_a_byte_order_mark_is_passed_over_and_another_encoding_is_named(tmp_path):
    (lay_out(tmp_path) / "course.toml").write_text('author = "Zoë"\r\n', encoding="utf-8-sig")
    assert Course(tmp_path).settings.author == "Zoë"
    (tmp_path / "course.toml").write_text('author = "Zoë"', encoding="cp1252")
    assert "not UTF-8" in command("student", tmp_path).stderr


@pytest.mark.parametrize("name", ["book", "slides", "publish", "pdf"])
def test_a_chapter_that_is_left_out_cannot_be_shown(tmp_path, name):
    done = command(name, "-c", "01", cwd=choose(lay_out(tmp_path), "chapters = [2]"))
    assert done.returncode == 1 and "is left out of this course; add it to `chapters`" in done.stderr


@pytest.mark.parametrize(
    "paragraph, numbers",
    [
        ("chapters 1, 2 and 11; 20 minutes of calculus.", "01 02 11"),
        ("Chapters 2 to 4, and $x = 05$ or 0.05.", "02 03 04"),
        ("chapter 1 (EM) and 10 (mixtures).", "01 10"),
        ("[chapter 3](03_em.ipynb). Chapter 4 is optional.", "03"),
        ("nothing.\n\nChapter 02 comes next.", ""),
    ],
)
def test_what_a_lecturers_chapter_needs(paragraph, numbers):
    assert prerequisites.needed(lesson_of(f"**Needs:** {paragraph}", "See chapter 09.")) == numbers.split()


def test_what_our_chapters_need():
    ours = Course(ROOT).chapters
    needs = {chapter.number: " ".join(prerequisites.needed(chapter.lesson)) for chapter in ours}
    assert [needs[number] for number in ("00", "02", "08", "10")] == [
        "",
        "00",
        "01 02 04 05",
        "00 01 02 03 05",
    ]
    assert list(prerequisites.unmet(ours)) == []


def test_only_a_link_that_leads_nowhere_becomes_its_words():
    kept = "[a](01_a.ipynb#x) [b](https://example.org/b.html) [c](#c) `[d](d.md)` $E[T](0.5)$"
    kept += "\n```\n[e](e.md)\n```\n"
    page = kept + '[the rate $x$](02_b.ipynb "Rates") ![f](f.png)'
    assert link_only_to({ROOT / "01_a.ipynb"}, ROOT, page) == kept + "the rate $x$ f"


@pytest.mark.slow
def test_a_short_course_of_our_own_chapters(tmp_path):
    succeed("new", tmp_path)
    assert Course(tmp_path).settings == settings.Settings(title="Lifetimes that were never fully seen")
    choose(tmp_path, "chapters = [1, 4]")
    names = [notebook.name for notebook in Course(tmp_path).notebooks]
    assert names == ["01_censored_exponential", "04_ltrc_newton_vs_em", "ltrc-slides", "vats-2020"]
    succeed("student", tmp_path)
    student = tmp_path / "build" / "student"
    assert "00_start_here" not in text(student / "README.md")
    pages = [*student.glob("notebooks/*.ipynb"), *student.glob("docs/*.md")]
    found = [(page, link) for page in pages for link in re.findall(r"\]\(([\w./-]+\.[a-z]+)[#)]", text(page))]
    assert found and [(page.name, link) for page, link in found if not (page.parent / link).exists()] == []
