"""What the book and the slides hold. test_pages.py looks at them in browsers."""

import re

import pytest
from fontTools.ttLib import TTFont
from sites import broken_links, needs, publish, text
from support import MASTERS, ROOT

from latentlife_builder.model.course import Course
from latentlife_builder.pages.book import build_book


def test_links_follow_the_courses_files(small):
    page = text(small / "book" / "01_specimen.html")
    for link in "notation.html#two-symbols", "data/lives.csv", "demo.html", "../slides/01_specimen-2.html":
        assert f'href="{link}"' in page
    assert "and the library." in page  # it has no page, so it is no link
    assert 'href="01_specimen.html"' in text(small / "book" / "demo.html").partition("<main")[2]
    assert broken_links(small, "book/*.html", "slides/*.html") == []


@pytest.mark.parametrize("site", ["book", "slides"])
def test_the_font_has_its_licence_beside_it(small, site):
    (font,) = (small / site).rglob("*.ttf")
    licence = text(font.with_name("STIXTwoMath-licence.txt"))
    with TTFont(font) as opened:
        assert opened["name"].getDebugName(0) in licence and "SIL OPEN FONT LICENSE" in licence


def test_a_sources_numbers_lead_to_its_files(small):
    found = re.findall(r'(?s)<b>(Table \d+)</b>.*?href="(.*?)"', text(small / "book" / "figures.html"))
    assert found == [("Table 9", "sources/demo/table_9.csv"), ("Table 10", "sources/demo/table_10.csv")]


def test_every_link_in_the_courses_text_leads_to_a_file():
    """The book makes plain text of a link that leads nowhere, so its pages cannot show this."""
    written = [*ROOT.glob("notebooks/**/[!.]*.py"), *ROOT.glob("docs/*.md"), ROOT / "data" / "README.md"]
    links = [
        (path, link) for path in written for link in re.findall(r"\]\(([\w./-]+\.[a-z]+)[#)]", text(path))
    ]
    assert links and [(path.name, link) for path, link in links if not (path.parent / link).exists()] == []


def test_publishing_again_removes_only_its_own_stale_files(copied):
    public = publish(copied)
    (public / "book" / "CNAME").write_text("mine")
    (copied / "docs" / "notation.md").unlink()
    publish(copied)
    assert not (public / "book" / "notation.html").exists() and (public / "book" / "CNAME").exists()


def test_a_formula_that_cannot_be_set_is_a_warning(copied, capsys):
    executed = copied / "build" / "notebooks" / "01_specimen.ipynb"
    executed.write_text(text(executed).replace("Give a number", r"$\\nosuch x$"), encoding="utf-8")
    build_book(Course(copied), copied / "build")
    assert r"<code>\nosuch x</code>" in text(copied / "build" / "book" / "01_specimen.html")
    assert re.search(r"Warning: 01_specimen.*\\nosuch x", capsys.readouterr().err)


def test_the_course_has_every_page_and_no_broken_link(build):
    written = [*MASTERS, *ROOT.glob("docs/*.md"), *ROOT.glob("notebooks/sources/*.py")]
    assert [path.name for path in written if not (build / "book" / f"{path.stem}.html").exists()] == []
    assert broken_links(build, "book/*.html", "slides/*.html") == []
    assert 'class="moving"' in text(build / "book" / "index.html")
    assert 'href="algorithm-ils.html"' in text(build / "book" / "02_motorettes_ils.html")
    assert "ils_step" in text(build / "book" / "algorithm-ils.html")
    for master in MASTERS:
        page = text(build / "book" / f"{master.stem}.html")
        assert 'class="contents"' in page and f'href="notebooks/{master.stem}.ipynb"' in page
        assert 'type="range"' in page or master.name.startswith(("00", "08", "09"))


def test_no_page_of_the_course_is_heavy(build):
    for page in [*build.glob("book/[0-9]*.html"), *build.glob("slides/*.html")]:
        loaded = {file for file, _ in needs(page) if file.suffix not in (".html", ".ipynb", ".csv")}
        loaded |= {page, page.parent / "assets" / "STIXTwoMath-Regular.ttf"}
        assert sum(file.stat().st_size for file in loaded) < 3e6, page.name
