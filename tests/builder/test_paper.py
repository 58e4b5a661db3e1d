"""The index, the numbers of figures, tables and equations, and what paper has and lacks."""

import re
import shutil
import subprocess

import pytest
from nbformat import v4
from sites import broken_links, text
from support import MASTERS, command, lesson_in, lesson_of

from latentlife_builder.model import markers
from latentlife_builder.model.course import Course
from latentlife_builder.pages import formulas, html, terms
from latentlife_builder.pages.book import build_book
from latentlife_builder.printing.chapters import PrintedChapter, on_paper, signature
from latentlife_builder.printing.documents import build_pdf

NAMES = [
    *("Wu", "GEM", "ECM", "MM", "exponential famil(y|ies)", "Kullback Leibler", "Aitken", "supplemented EM"),
    *("Oakes", "Wilks", "identifiability", "Mills ratio", "Type I", "Type II"),
]
LABEL = r"(?:Figure|Table) 1\.S?\d\. \w+"


@pytest.fixture(scope="module")
def printed(small, tmp_path_factory):
    """By file name, the specimen's pages."""
    pytest.importorskip("typst", reason="`make pdf` installs Typst")
    if not shutil.which("pdftotext"):
        pytest.skip("needs poppler's pdftotext")
    course = shutil.copytree(small.parent, tmp_path_factory.mktemp("paper") / "course")
    return {
        path.stem: subprocess.check_output(["pdftotext", "-layout", path, "-"], encoding="utf-8").split("\f")
        for path in build_pdf(Course(course), course / "build").iterdir()
    }


def words(pages):
    return " ".join(" ".join(pages).split())


@pytest.mark.slow
def test_both_editions_of_the_book_have_the_index_and_the_same_numbers(small, tmp_path):
    course = shutil.copytree(small.parent, tmp_path / "course")
    whole, public = small / "book", build_book(Course(course), course / "build", solutions=False).parent
    for book in whole, public:
        entries = map(html.plain, re.findall(r"(?s)<li\b.*?</li>", text(book / "terms.html")))
        assert list(entries) == ["censoring, Type I, 01", "élan, 01", "Mills ratio, 01"]
        assert "01_specimen.html#term-elan" in text(book / "terms.html")
        assert broken_links(book, "terms.html") == []
    lesson = ["Figure 1.1. A", "Table 1.1. A", "Figure 1.2. The"]
    answers = ["Figure 1.S1. secret", "Figure 1.S2. The"]
    assert re.findall(LABEL, html.plain(text(public / "01_specimen.html"))) == lesson
    assert re.findall(LABEL, html.plain(text(whole / "01_specimen.html"))) == [
        *lesson[:2],
        *answers,
        lesson[2],
    ]
    assert "Table 1." not in text(whole / "demo.html") and "Move the" in text(whole / "01_specimen.html")


@pytest.mark.slow
def test_the_printed_book_has_those_numbers_and_an_index_with_pages(printed):
    book = printed["book"]
    labels = ["Figure 1.1. A", "Table 1.1. A", "Figure 1.2. The", "Figure 1.S1. secret", "Figure 1.S2. The"]
    assert re.findall(LABEL, words(book)) == labels and "Drawn for phase = 0.2." in words(book)
    *lesson, index, _ = book

    def numbers(term):
        return ", ".join(page.split()[-1] for page in lesson if term in page.lower())

    assert words([index]).startswith(
        f"Index of terms censoring, Type I, {numbers('censoring')} élan, {numbers('élan')} "
        f"Mills ratio, {numbers('mills')}"
    )


@pytest.mark.slow
def test_paper_lacks_what_is_for_the_screen_and_numbers_equations_at_the_margin(printed):
    for pages in printed.values():
        assert "Mills ratio; and Type I censoring(fixed), not <dfn>this</dfn>. Élan is" in words(pages)
        lines = [line for page in pages for line in page.splitlines()]
        numbered = next(line for line in lines if line.endswith("(1.2)"))
        assert "Move the" not in words(pages) and numbered.endswith("    (1.2)")


@pytest.mark.slow
def test_a_sheet_opens_with_the_tagged_cells(printed):
    sheet = words(printed["01_specimen_problems"])
    assert sheet.index("From the chapter The Mills ratio") < sheet.index("Exercise 1.1")
    assert "def double(x):" in sheet and not re.search(
        r"The step is|hats|YOUR|Implemented|None|secret", sheet
    )


def test_a_stub_is_printed_as_its_signature():
    source = """def f(
    a, b
):
    ### BEGIN SOLUTION
    return a
    ### END SOLUTION


kept = None  # your answer
if check("1.1", f):
    def g():
        return 1

    print(g())
check(
    "1.2", kept
)"""
    (answer,) = lesson_of(v4.new_code_cell(source)).parts
    assert signature(answer.stub) == "def f(\n    a, b\n):"


def test_a_character_that_print_cannot_show_is_a_warning(course):
    pytest.importorskip("typst", reason="`make pdf` installs Typst")
    done = command("pdf", course('print("β̂₀ ⋮ ×10⁴ Łódź \\U0010fffd")\n# %% [markdown]\n# By 徐.'))
    assert done.returncode == 0
    assert re.fullmatch(
        r"Warning: book.pdf cannot show \S+ \(U\+5F90\), \S+ \(U\+10FFFD\), [\w ]+\n", done.stderr
    )


def prose(master):
    return "\n\n".join(cell.solved for cell in lesson_in(master).cells if cell.is_text)


def test_the_standard_names_are_in_the_index():
    index = [terms.key(terms.entry(found)) for m in MASTERS for found in markers.TERM.finditer(prose(m))]
    assert [name for name in NAMES if not re.search(rf"(?i)\b{name}\b", "\n".join(index))] == []


@pytest.mark.parametrize("master", MASTERS, ids=lambda path: path.stem)
def test_an_equation_that_an_exercise_cites_is_on_its_sheet(master):
    tags = re.findall(r"\\tag\{(.*?)\}", prose(master))
    assert tags == [f"{int(master.name[:2])}.{number + 1}" for number in range(len(tags))]
    lesson = lesson_in(master)
    words_alone = lesson.with_cells(cell for cell in lesson.cells if cell.is_text)
    sheet = "\n".join(PrintedChapter(words_alone, run=None).sheet(solved=False))
    cited = re.findall(r"(?<![\w\\])\((\d+\.\d+)\)", formulas.replaced(sheet, lambda *_: ""))
    assert [number for number in cited if rf"\tag{{{number}}}" not in sheet] == []


@pytest.mark.parametrize("master", MASTERS, ids=lambda path: path.stem)
def test_our_print_asks_nobody_to_move_a_slider(master):
    urging = r"\b(?:(?:Move|Drag|Slide) the|[Pp]ress [Pp]lay|(?:[Mm]ove|[Dd]rag) the (?:slider|pin))\b.*"
    assert re.findall(urging, on_paper(prose(master))) == []
