"""Figures at another width or format, and the floats and Word tables that carry them into a report."""

import re
import shutil
import subprocess
import zlib
from itertools import combinations
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import PIL.Image
import pytest
from pytest import approx
from support import ROOT, command

from latentlife.course import _display
from latentlife_builder.exports import narrow

SOURCES = ["vats-2020", "ls-vs-em-2019", "qu-2016", "degradation-thesis"]
CHAPTER = r"""import matplotlib.pyplot as plt
import pandas as pd
from latentlife.course import Chapter
chapter = Chapter("01", output_dir, ".")
fig, ax = plt.subplots()
ax.plot([0, 1])
chapter.figure(fig, "line", "95% of β1 & σ² in §2: $a_b$ #1 \\input{x} <b>.")
fig, ax = plt.subplots()
ax.text(0, 0.5, "left " * 6), ax.text(1, 0.5, "right " * 6, ha="right")
chapter.figure(fig, "crowded", "Crowded.")
chapter.table(pd.DataFrame({"β0": [-1 / 3] * 100}), "long", "Long <b>.", 2)
"""


@pytest.fixture(scope="module")
def column(tmp_path_factory):
    """The sources' figures at 8.5 cm."""
    folder = tmp_path_factory.mktemp("column")
    sizes = ["replicates=5", "draws=100", "iterations=10", "sweeps=100", f"output_dir={folder}"]
    done = command("figures", ROOT, "--source", *SOURCES, "--width", "8.5cm", "--format", "pdf", "-p", *sizes)
    assert (done.returncode, done.stderr) == (0, "")
    return sorted(folder.glob("export/sources/*/*.pdf"))


def printed_words(pdf):
    """The page's size, and each word with its box, in points, as poppler reads them."""
    page = subprocess.run(["pdftotext", "-bbox", pdf, "-"], capture_output=True, encoding="utf-8").stdout
    size = [float(number) for number in re.search(r'<page width="(.*?)" height="(.*?)"', page).groups()]
    words = re.findall(r'xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)<', page)
    return size, [(word, *map(float, box)) for *box, word in words]


@pytest.mark.thorough
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
def test_every_sources_figure_fits_a_column(column):
    assert len(column) == 12
    for pdf in column:
        (width, height), words = printed_words(pdf)
        assert width == approx(8.5 / 2.54 * 72, abs=0.01) and len(words) > 10
        for word, left, top, right, bottom in words:
            assert min(left, top, width - right, height - bottom) >= 0, (pdf.name, word)
        for (one, *a), (other, *b) in combinations(words, 2):
            shared = min(min(a[2], b[2]) - max(a[0], b[0]), min(a[3], b[3]) - max(a[1], b[1]))
            assert shared < 1, (pdf.name, one, other)
        assert min(type_sizes(pdf)) >= 7, pdf.name


def type_sizes(pdf):
    streams = re.findall(rb"(?s)/FlateDecode[^>]*>>\nstream\n(.*?)\nendstream", pdf.read_bytes())
    return [
        float(size) for one in streams for size in re.findall(rb"/F\d+ ([\d.]+) Tf", zlib.decompress(one))
    ]


def test_panels_are_stacked_with_their_scales_and_the_legend_leaves_the_data():
    with plt.rc_context(_display.STYLE):
        figure, (left, right) = plt.subplots(1, 2, sharey=True)
        left.plot([0, 1], label="a line")
        left.set(
            ylabel="Height", xlabel="A label that is a good deal too long for one line of a narrow figure"
        )
        left.legend()
        narrow.lay_out(figure, 3.35)
        (legend,) = figure.legends
        assert legend.get_window_extent().y0 > left.bbox.y1 and left.bbox.y0 > right.bbox.y1
        assert right.get_ylabel() == "Height" and right.get_yticklabels()
        assert "\n" in left.get_xlabel() and narrow.faults(figure) == []
        figure.text(0.9, 0.5, "beyond the edge")
        assert narrow.faults(figure) == ["'beyond the edge' is cut off"]


def test_an_export_has_its_own_folder_and_leaves_the_book_alone(course):
    folder = course(CHAPTER)
    build, options = folder / "build", ["--width", "85mm", "--format", "svg", "png", "--dpi", "254"]
    assert command("figures", folder).returncode == 0
    before = {path: path.read_bytes() for path in build.rglob("*.*")}
    done = command("figures", *options, folder)
    assert re.fullmatch("Warning: 01_crowded needs more width: 'left.* runs into 'right.*\n", done.stderr)
    assert before == {path: path.read_bytes() for path in before}

    figures = build / "export" / "figures"
    assert sorted(path.name for path in figures.glob("01_line.*")) == ["01_line.png", "01_line.svg"]
    with PIL.Image.open(figures / "01_line.png") as picture:
        assert picture.width == approx(850, abs=1)
    assert ElementTree.parse(figures / "01_line.svg").getroot().get("width").startswith("240.94")
    assert "01_line.png" in (figures / "floats" / "fig-01_line.tex").read_text(encoding="utf-8")
    assert "0 notebook(s) to run" in command("figures", folder, *options).stdout
    drawn = (figures / "01_line.svg").read_bytes()
    assert "1 notebook(s) to run" in command("figures", folder, *options[:-1], "100").stdout
    assert (figures / "01_line.svg").read_bytes() == drawn
    assert command("figures", folder, "--format", "svg").returncode == 0
    assert [path.name for path in figures.rglob("*01_line.*")] == ["01_line.svg"]


def test_a_narrow_figure_keeps_its_keys_and_fits_a_page():
    with plt.rc_context(_display.STYLE):
        figure, axes = plt.subplots(2, 2)
        axes[0, 0].errorbar([0, 1], [0, 1], 0.1, fmt="s--", label="a series")
        axes[0, 0].legend()
        narrow.lay_out(figure, 3.35)
        keys = figure.legends[0].findobj(plt.Line2D)
        assert "s" in {key.get_marker() for key in keys} and "--" in {key.get_linestyle() for key in keys}
        assert figure.get_figheight() < 7


@pytest.mark.thorough
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_a_float_shows_the_picture_that_was_made_with_it(course):
    build = course(CHAPTER) / "build"
    assert command("figures", build.parent).returncode == 0
    assert command("figures", build.parent, "--width", "8.5cm").returncode == 0
    head = r"\documentclass{article}\usepackage{graphicx}\graphicspath{{figures/}}\begin{document}"
    body = r"\input{export/figures/floats/fig-01_line}\includegraphics{01_crowded.pdf}\end{document}"
    call = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", head + body]
    done = subprocess.run(call, cwd=build, capture_output=True, text=True, errors="replace")
    loaded = set(re.findall(r"<\./([^<>]*\.pdf)>", done.stdout.replace("\n", "").replace("//", "/")))
    assert loaded == {"export/figures/floats/../01_line.pdf", "figures/01_crowded.pdf"}, done.stdout[-800:]


def test_a_long_table_is_not_cut_between_rows_that_share_a_label(course):
    pairs = 'pd.MultiIndex.from_product([range(19), ["printed", "ours"]])'
    folder = course(f'{CHAPTER}chapter.table(pd.DataFrame({{"x": 1.0}}, {pairs}), "pairs", "Pairs.", 2)')
    assert command("figures", folder).returncode == 0
    parts = (folder / "build/tables/floats/tab-01_pairs.tex").read_text(encoding="utf-8").split("Continued.")
    assert [(part.count("printed"), part.count("ours")) for part in parts] == [(9, 9), (10, 10)]


@pytest.mark.thorough
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_any_caption_and_any_length_of_table_go_into_two_columns_and_into_word(course):
    build = course(CHAPTER) / "build"
    assert command("figures", build.parent).returncode == 0
    head = r"\documentclass[twocolumn]{article}\usepackage{graphicx}\graphicspath{{figures/}}"
    body = r"\input{figures/floats/fig-01_line}\input{tables/floats/tab-01_long}"
    (build / "paper.tex").write_text(
        rf"{head}\begin{{document}}Text.{body}\end{{document}}", encoding="utf-8"
    )
    call = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(call, cwd=build, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0 and not re.search("Overfull|too large", done.stdout), done.stdout[-800:]
    assert (build / "tables/floats/tab-01_long.tex").read_text(encoding="utf-8").count("$-$0.33 ") == 100
    page = (build / "tables/word/01_long.html").read_text(encoding="utf-8")
    assert page.count(">−0.33<") == 100 and ">β₀<" in page and "<b>" not in page


@pytest.mark.parametrize(
    "arguments, words",
    [
        ("figures --width 8.5", "such as 8.5cm"),
        ("figures --width 2cm", "6 to 40 cm"),
        ("figures --dpi 0", "from 50 to 1200"),
        ("figures --format docx", "invalid choice"),
        ("book --width 8.5cm", "unrecognized arguments"),
    ],
)
def test_bad_options_are_refused(arguments, words, tmp_path):
    done = command(*arguments.split(), cwd=tmp_path)
    assert done.returncode == 2 and words in done.stderr
