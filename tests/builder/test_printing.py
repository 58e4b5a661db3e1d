import re
import shutil
import subprocess

import pytest
from support import MASTERS, ROOT, command

from latentlife_builder.model.course import Course
from latentlife_builder.printing.documents import build_pdf

pytest.importorskip("typst", reason="`make pdf` installs Typst")
pytestmark = pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler's pdftotext")
AWKWARD = '#panic("x") $a_b$ *bold* \\\\ `tick` <b>'


def words(path):
    text = subprocess.run(["pdftotext", path, "-"], capture_output=True, text=True, check=True).stdout
    return " ".join(text.split())


def test_the_book_and_a_sheet_for_each_chapter_with_and_without_solutions(build, capsys):
    folder = build_pdf(Course(ROOT), build)
    assert capsys.readouterr().err == ""
    book = words(folder / "book.pdf")
    assert not re.search(r"\\(frac|lambda|sigma|begin)|SOLUTION|<!--|<details|@figure|was not saved", book)
    for master in MASTERS:
        exercises = re.findall(r"### (Exercise \d+\.\d+)", master.read_text())
        assert f"{master.name[:2]} ·" in book and all(heading in book for heading in exercises)
        if exercises:
            problems, solved = (
                words(folder / f"{master.stem}_{kind}.pdf") for kind in ("problems", "solutions")
            )
            assert all(heading in problems and heading in solved for heading in exercises)
            assert "Solution." not in problems and ": correct" not in problems and "Hint 2" in problems
            assert solved.count("Solution.") == master.read_text().count("**Solution.**")


def test_figures_are_vectors_and_text_stays_text_and_a_rerun_gives_the_same_bytes(course):
    folder = course(f"""import matplotlib.pyplot as plt
import pandas as pd
from latentlife.course import Chapter
chapter, text = Chapter("01", output_dir, "."), '{AWKWARD}'
fig, ax = plt.subplots()
ax.set_xlabel("An axis label")
chapter.figure(fig, "empty", text)
chapter.table(pd.DataFrame({{text: [text]}}), "awkward", text)
print(text)""")
    book = folder / "build" / "pdf" / "book.pdf"
    assert command("pdf", folder).returncode == 0
    first = book.read_bytes()
    assert "An axis label" in words(book) and not re.search(rb"/Subtype ?/Image", first)
    assert words(book).count(AWKWARD.replace("\\\\", "\\")) == 5
    book.unlink()
    assert command("pdf", folder).returncode == 0 and book.read_bytes() == first


def test_formulas_are_printed_as_the_book_shows_them(course):
    folder = course(r"""pass
# %% [markdown]
# $\def\twice#1{#1 #1} \DeclareMathOperator{\Var}{Var}$ It is $5 at 10% and $6, by \eqref{a}.

# %% [markdown]
# \begin{equation} \Var \twice{7} % a remark
# \label{a} \end{equation}
# $\begin{vmatrix} a \end{vmatrix} \begin{Vmatrix} a \end{Vmatrix} \not\equiv \text{b_c & 5%}$
# Not $\nosuch{#panic}$.""")
    done = command("pdf", folder)
    assert done.returncode == 0 and done.stderr.count("Warning: ") == 1 and r"\nosuch" in done.stderr
    book = words(folder / "build" / "pdf" / "book.pdf")
    assert "It is $5 at 10% and $6, by (1)." in book and book.count("(1)") == 2
    assert "Var 77" in book and "b_c & 5%" in book and r"Not \nosuch{#panic}." in book


def test_spaces_in_formulas_and_apostrophes_after_digits_survive(course):
    folder = course(r"""pass
# %% [markdown]
# Chapter 06's `f(6's)` has $1 \; 2$ and $3 \enspace 4$ and $5 \! 6$.""")
    assert command("pdf", folder).returncode == 0
    assert "06’s f(6's) has 1 2 and 3 4 and 56." in words(folder / "build" / "pdf" / "book.pdf")
