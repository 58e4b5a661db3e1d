"""However it is written, a picture stays in the master and reaches every edition, unless it is a solution's.

Each picture has a width of its own, by which it is known wherever it ends up.
"""

import base64
import re
import shutil
from html import unescape
from io import BytesIO
from urllib.parse import unquote

import jupytext
import nbformat
import pytest
from browsers import CHROMIUM, chromium, opened
from markdown_it import MarkdownIt
from nbformat import v4
from PIL import Image
from sites import text
from support import command, succeed

from latentlife_builder.marking import papers, review, scripts
from latentlife_builder.marking.findings import Finding

pytestmark = pytest.mark.slow
FILES = {  # by width: where it lies, and how the text shows it
    21: ("notebooks/a.png", "![curve](a.png)"),
    22: ("notebooks/b.png", '<img width="40" src="b.png">'),
    23: ("notebooks/c.webp", "![curve](c.webp)"),
    24: ("notebooks/my rig.png", "![the [old] rig](my%20rig.png)"),
    25: ("notebooks/our rig.png", "![rig](<our rig.png>)"),
    26: ("notebooks/rig (1).JPG", "![rig](rig (1).JPG)"),
    27: ("notebooks/pictures/d.png", '![curve](pictures/d.png "A title")'),
    28: ("docs/e.gif", "[![curve](../docs/e.gif)](../docs/e.gif)"),
    29: ("notebooks/f.bmp", "![curve][label]\n\n[label]: f.bmp"),
}
PASTED, PASTED_TOO, ON_A_SLIDE, SOLUTIONS_FILE, SOLUTIONS_PASTED = 31, 32, 33, 41, 42
OPEN = {*FILES, PASTED, PASTED_TOO}
SECRET = {SOLUTIONS_FILE, SOLUTIONS_PASTED}


def picture(width):
    return Image.new("RGB", (width, 5), "red")


def pasted(source, **widths):
    cell = v4.new_markdown_cell(source, attachments={})
    for name, width in widths.items():
        content = BytesIO()
        picture(width).save(content, "png")
        cell.attachments[f"{name}.png"] = {"image/png": base64.b64encode(content.getvalue()).decode()}
    return cell


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A course whose pair was saved as JupyterLab saves it, and then edited in its .py and refreshed."""
    folder = tmp_path_factory.mktemp("pictures")
    for width, (name, _) in (FILES | {SOLUTIONS_FILE: ("notebooks/working.png", "")}).items():
        (folder / name).parent.mkdir(exist_ok=True)
        picture(width).save(folder / name)
    forms = "\n\n".join(form for _, form in FILES.values())
    cells = [
        pasted("# Rigs\n\nOur rig: ![image.png](attachment:image.png)", image=PASTED),
        pasted(f"<!-- slide: Rigs\n{forms}\n\n![](attachment:image.png)\n-->", image=ON_A_SLIDE),
        pasted(
            f"### Exercise 1.1: look\n\n{forms}\n\n<img src='attachment:image.png'>\n\n"
            "<!-- BEGIN SOLUTION -->\n![](working.png) ![](attachment:answer.png)\n<!-- END SOLUTION -->",
            image=PASTED_TOO,
            answer=SOLUTIONS_PASTED,
        ),
    ]
    notebook = v4.new_notebook(cells=cells, metadata={"jupytext": {"formats": "ipynb,py:percent"}})
    script = folder / "notebooks" / "01_rigs.py"
    nbformat.write(notebook, script.with_suffix(".ipynb"))
    jupytext.write(notebook, script, fmt="py:percent")
    succeed("refresh", folder)
    script.write_text(text(script).replace("Our rig", "The rig"), encoding="utf-8")
    for name in "refresh", "run", "publish", "student":
        assert succeed(name, folder).stderr == ""
    return folder


def width_of(content):
    with Image.open(BytesIO(content)) as image:
        return image.width


def shown(page, folder, attachments=None):
    """The widths of the pictures in some HTML that lies in `folder`."""
    widths = set()
    for _, address in re.findall(r"""<img[^>]* src=(["'])(.*?)\1""", page):
        if address.startswith("attachment:"):
            address = "data:," + attachments[address.partition(":")[2]]["image/png"]
        if address.startswith("data:"):
            widths.add(width_of(base64.b64decode(address.partition(",")[2])))
        else:
            widths.add(width_of((folder / unquote(unescape(address))).read_bytes()))
    return widths


def in_notebook(path):
    """As Jupyter shows them. It is less strict than this Markdown about a space in an address."""
    widths = set()
    for cell in nbformat.read(path, 4).cells:
        page = MarkdownIt().render(cell.source.replace("rig (1)", "rig%20(1)"))
        widths |= shown(page, path.parent, cell.get("attachments"))
    return widths


def held(folder):
    """The widths of all the pictures in a folder, whether or not anything shows them."""
    widths = set()
    for path in filter(lambda path: path.is_file(), folder.rglob("*")):
        if path.suffix in (".html", ".ipynb", ".js"):
            widths |= {width_of(base64.b64decode(data)) for data in re.findall(r"iVBOR[\w+/=]+", text(path))}
        elif path.suffix.lower() in Image.registered_extensions():
            widths.add(width_of(path.read_bytes()))
    return widths


def test_the_master_keeps_them_all(folder):
    stored = nbformat.read(folder / "notebooks" / "01_rigs.ipynb", 4)
    assert "The rig" in stored.cells[0].source
    widths = [
        {width_of(base64.b64decode(bundle["image/png"])) for bundle in cell.attachments.values()}
        for cell in stored.cells
    ]
    assert widths == [{PASTED}, {ON_A_SLIDE}, {PASTED_TOO, SOLUTIONS_PASTED}]


@pytest.mark.parametrize(
    "page, wanted",
    [
        ("book/01_rigs.html", OPEN | SECRET),
        ("public/book/01_rigs.html", OPEN),
        ("slides/01_rigs.html", {*FILES, ON_A_SLIDE}),
        ("public/slides/01_rigs.html", {*FILES, ON_A_SLIDE}),
    ],
)
def test_the_pages(folder, page, wanted):
    path = folder / "build" / page
    assert shown(text(path), path.parent) == wanted


@pytest.mark.thorough
@pytest.mark.skipif(not CHROMIUM, reason="install Chromium, or set LATENTLIFE_CHROMIUM")
def test_a_browser_shows_each_at_the_size_that_its_author_gave_it(folder):
    with (
        chromium() as browser,
        opened(browser, folder / "build" / "public" / "book" / "01_rigs.html") as page,
    ):
        widths = page.evaluate(
            "[...document.querySelectorAll('main p img, img[width]')].map((one) => one.width)"
        )
    assert set(widths) == OPEN - {22, PASTED_TOO} | {40}


@pytest.mark.parametrize("edition", ["student", "public/book"])
def test_the_students_notebook(folder, edition):
    assert in_notebook(folder / "build" / edition / "notebooks" / "01_rigs.ipynb") == OPEN
    assert held(folder / "build" / edition) == OPEN


def test_an_update_brings_a_picture_that_was_pasted_again(folder, tmp_path):
    course = shutil.copytree(folder, tmp_path / "course")
    student = shutil.copytree(folder / "build" / "student", tmp_path / "student")
    stored = nbformat.read(course / "notebooks" / "01_rigs.ipynb", 4)
    stored.cells[0].attachments = pasted("", image=50).attachments
    nbformat.write(stored, course / "notebooks" / "01_rigs.ipynb")
    succeed("update", student, "--from", course)
    assert in_notebook(student / "notebooks" / "01_rigs.ipynb") == OPEN - {PASTED} | {50}


def test_print(folder):
    pytest.importorskip("typst", reason="`make pdf` installs Typst")
    succeed("pdf", folder)
    for name, wanted in ("book", OPEN | SECRET), ("01_rigs_problems", OPEN - {PASTED}):
        pdf = (folder / "build" / "pdf" / f"{name}.pdf").read_bytes()
        assert set(map(int, re.findall(rb"/Width (\d+)", pdf))) == wanted


def test_an_assignment_and_the_page_on_which_it_is_marked(folder):
    pytest.importorskip("nbgrader", reason="`make assign` installs nbgrader")
    succeed("assign", folder, "--name", "week1", "--exercises", "1.1")
    release = folder / "marking" / "release" / "week1"
    assert in_notebook(release / "01_rigs.ipynb") == held(release) == OPEN

    (paper,) = papers.papers(folder / "marking", "week1")
    blank = scripts.Script(paper, (release / "01_rigs.ipynb").read_bytes())
    page = nbformat.reads(review.notebook(blank, {"written_1_1_1": Finding(None)}), 4).cells[0].source
    assert shown(page, folder / "nowhere") == OPEN - {PASTED} | SECRET


def test_a_picture_that_no_edition_can_hold_is_a_warning(course):
    done = command("student", course("pass\n# %% [markdown]\n# ![](gone.png) ![](attachment:rig.png)"))
    assert done.returncode == 0 and done.stderr.count("Warning: 01_small") == 2
    assert "gone.png" in done.stderr and "rig.png; paste it again" in done.stderr
