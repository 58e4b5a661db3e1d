"""The book, the slides and the report, opened from disk in Chromium."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import unquote, urlparse

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright
from support import HARD, MASTERS, command

CHROMIUM = (
    os.environ.get("LATENTLIFE_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="install Chromium, or set LATENTLIFE_CHROMIUM")

RAW_TEX = r"""() => {
  const copy = document.body.cloneNode(true);
  copy.querySelectorAll("pre, code, script").forEach((node) => node.remove());
  return copy.textContent.match(/.{0,30}(\$|\\[a-zA-Z]+).{0,30}/g) || [];
}"""
BROKEN_IMAGES = "() => [...document.images].filter((image) => !image.naturalWidth).map((image) => image.alt)"
OVERFLOW = """() => {
  const slide = document.querySelector("section.current");
  const box = (slide.querySelector(".body") || slide).getBoundingClientRect();
  return [...slide.querySelectorAll(".body *, h1")].filter((node) => {
    const r = node.getBoundingClientRect();
    const outside = r.width &&
      Math.max(box.top - r.top, r.bottom - box.bottom, box.left - r.left, r.right - box.right) > 2;
    return outside || (node.matches("div.math") && node.scrollWidth > node.clientWidth + 2);
  }).map((node) => node.tagName);
}"""


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@contextmanager
def opened(browser, path):
    page, faults = browser.new_page(viewport={"width": 1280, "height": 720}, offline=True), []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on(
        "request", lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url)
    )
    page.goto(path.as_uri())
    page.evaluate("document.fonts.ready")
    assert page.evaluate(BROKEN_IMAGES) == []
    yield page
    page.close()
    assert faults == []


def test_every_page_of_the_book(browser, build):
    pages = sorted((build / "book").glob("*.html"))
    assert {"index", "notation", "instructors", "api", "ledger", *(m.stem for m in MASTERS)} <= {
        p.stem for p in pages
    }
    for path in pages:
        with opened(browser, path) as page:
            assert page.evaluate(RAW_TEX) == [], path.name
            assert page.evaluate("document.documentElement.scrollWidth") <= 1280, path.name
            links = page.evaluate("[...document.links].map((link) => link.href)")
            assert [link for link in links if not Path(unquote(urlparse(link).path)).exists()] == [], (
                path.name
            )


def test_mathematics_solutions_navigation_and_search(browser, build):
    with opened(browser, build / "book" / "01_censored_exponential.html") as page:
        assert page.locator("math").count() > 50
        assert page.evaluate("[...document.fonts].some((font) => font.status === 'loaded')")
        answer = page.get_by_text("failures over total time on test")
        assert not answer.is_visible()
        page.locator("details.solution > summary").first.click()
        assert answer.is_visible()
        page.click("a[rel=next]")
        assert "iterative least squares" in page.inner_text("h1")
        page.fill("#search", "squarem stops")
        page.locator("#results a").first.click()
        assert "04_ltrc_newton_vs_em.html#" in page.url


@pytest.mark.parametrize("master", MASTERS, ids=lambda path: path.stem)
def test_every_slide_fits(browser, build, master):
    with opened(browser, build / "slides" / f"{master.stem}.html") as page:
        assert page.evaluate(RAW_TEX) == []
        count = page.locator("section").count()
        assert count >= 8
        for number in range(1, count + 1):
            assert (
                page.evaluate(
                    "[...document.querySelectorAll('section')].findIndex((s) => s.checkVisibility())"
                )
                == number - 1
            )
            assert page.evaluate(OVERFLOW) == [], f"slide {number}"
            prose = page.locator("section.current").locator("p, li").all_inner_texts()
            assert sum(word.isalpha() and len(word) > 1 for word in " ".join(prose).split()) <= 45, (
                f"slide {number}"
            )
            page.keyboard.press("ArrowRight")


def test_the_overflow_check_can_fail(browser, build):
    with opened(browser, build / "slides" / f"{MASTERS[0].stem}.html") as page:
        page.keyboard.press("ArrowRight")
        page.evaluate("document.querySelector('.current .body').innerHTML += '<p>More</p>'.repeat(30)")
        assert page.evaluate(OVERFLOW)


def test_a_report_stands_alone_and_keeps_names_as_text(browser, tmp_path):
    name, header = "<script>$x_1$ é {a}.csv", "=<script>alert(1)</script> $a_b^$"
    rows = pd.read_csv(HARD / "timestamp_covariate.csv")
    rows[header] = ["=lot $1$", "<b>lot_2"] * 12 + ["<b>lot_2"]
    rows.to_csv(tmp_path / name, index=False)
    done = command("report", name, "--covariates", header, "-o", "out/report.html", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    estimates = (tmp_path / "out" / "report_files" / "tables" / "08_estimates.csv").read_text()
    assert f"'{header}[=lot $1$]" in estimates
    alone = shutil.move(tmp_path / "out" / "report.html", tmp_path)
    with opened(browser, Path(alone)) as page:
        assert page.locator("script, b").count() == 0 and page.locator("img").count() == 2
        assert name in page.inner_text("h1") and f"{header}[=lot $1$]" in page.inner_text("main")
