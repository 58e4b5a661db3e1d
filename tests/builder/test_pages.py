"""The book, the slides and the report, opened from disk in Chromium and in Firefox."""

import shutil
from io import BytesIO
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from browsers import (
    CHROMIUM,
    FIREFOX,
    OVERFLOWING,
    PHONE,
    RAW_TEX,
    chromium,
    faults_on_a_phone,
    firefox,
    opened,
    overflowing,
    serious_faults,
)
from PIL import Image
from support import HARD, MASTERS, command

pytestmark = pytest.mark.thorough

# Left edges of the two equals signs of `aligned`, heights of brackets, and the room right of a tag.
MEASURES = """() => {
  const [aligned, matrix, cases, tagged] = document.querySelectorAll("main mtable");
  const box = (node) => node.getBoundingClientRect();
  return {
    equals: [...aligned.children].map((row) => box(row.lastChild.querySelector("mo")).left),
    flush: [...aligned.children].map((row) => box(row.firstChild.lastChild).right),
    brackets: [matrix, cases].map((table) => box(table.previousSibling).height / box(table).height),
    margin: box(tagged.closest("div")).right - box(tagged.querySelector("mtext")).right,
  };
}"""
# The first word of each line of code that lies under the band now shown.
PICKED = """() => {
  const band = document.querySelector(".present .band.current-fragment")?.getBoundingClientRect();
  const words = [...document.querySelectorAll(".present pre span")].filter((word) => word.textContent);
  const lines = Map.groupBy(words, (word) => word.getBoundingClientRect().top + word.offsetHeight / 2);
  return [...lines].filter(([y]) => band?.top < y && y < band?.bottom).map(([, line]) => line[0].textContent);
}"""
CODE_SIZES = """() => [...document.querySelectorAll(".listing pre")]
  .map((code) => parseFloat(getComputedStyle(code).fontSize))"""


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("install Chromium, or set LATENTLIFE_CHROMIUM")
    with chromium() as started:
        yield started


@pytest.fixture(scope="module")
def fox(tmp_path_factory):
    if not FIREFOX:
        pytest.skip("install Firefox, or set LATENTLIFE_FIREFOX")
    with firefox(tmp_path_factory.mktemp("profile")) as driver:
        yield driver


def visit(fox, path):
    fox.navigate(path.as_uri())
    fox.execute_script("return document.fonts.load('1em \"STIX Two Math\"').then(() => null)", sandbox=None)


def in_firefox(fox, function):
    return fox.execute_script(f"return ({function})()", sandbox=None)


def test_every_page_of_the_book(browser, build):
    pages, faults = sorted((build / "book").glob("*.html")), {}
    for path in pages:
        with opened(browser, path) as page:
            found = page.evaluate(RAW_TEX) + faults_on_a_phone(page) + serious_faults(page)
        faults |= {path.name: found} if found else {}
    assert len(pages) > len(MASTERS) and faults == {}


@pytest.mark.parametrize("master", MASTERS, ids=lambda path: path.stem)
def test_every_slide_fits_and_is_accessible(browser, build, master):
    paths = sorted(build.glob(f"slides/{master.stem}*.html"))
    assert paths
    for path in paths:
        with opened(browser, path) as page:
            assert page.evaluate(RAW_TEX) + overflowing(page) + serious_faults(page) == [], path.name


def test_the_checks_can_fail(browser, small):
    with opened(browser, small / "slides" / "01_specimen.html") as page:
        assert overflowing(page) == []
        page.evaluate("document.querySelector('.fragment').innerHTML += '<p>More</p>'.repeat(30)")
        page.evaluate("document.querySelector('section:last-child footer').style.color = '#ddd'")
        assert [title[0] for title in overflowing(page)] == ["1"]
        assert {name for name, _ in serious_faults(page)} == {"color-contrast"}
    with opened(browser, small / "book" / "01_specimen.html") as page:
        assert faults_on_a_phone(page) == []
        page.evaluate("document.querySelector('h1').style.width = '500px'")
        assert faults_on_a_phone(page)


def test_folds_navigation_and_search(browser, small):
    with opened(browser, small / "book" / "01_specimen.html") as page:
        hidden = [page.get_by_text(text) for text in ("The secret is doubling", "Think of", "Use *")]
        assert not any(text.is_visible() for text in [*hidden, page.get_by_text("linspace")])
        assert page.get_by_text("Give a number").is_visible()
        page.get_by_text("Hint 1").click()
        assert [text.is_visible() for text in hidden] == [False, True, False]
        page.locator(".solution > summary").first.click()
        assert hidden[0].is_visible()
        with page.expect_navigation():
            page.click("a[rel=next]")
        assert page.inner_text("h1") == "A source"
        page.fill("#search", "double stages")
        page.locator("#results a").first.click()
        page.wait_for_url("**/01_specimen.html#exercise-11-in-stages")


def test_a_figure_moves_by_keyboard_plays_and_prints_still(browser, small):
    with opened(browser, small / "book" / "01_specimen.html") as page:
        figure = page.locator(".moving").first
        slider, picture = figure.get_by_role("slider"), figure.locator("img")
        assert figure.locator(".setting").inner_text() == "phase = 0.2"
        before = picture.screenshot()
        slider.press("ArrowRight")
        assert slider.get_attribute("aria-valuetext") == "0.3" and picture.screenshot() != before
        figure.get_by_role("button", name="Play").press("Enter")
        figure.get_by_text("phase = 0.6").wait_for()
        assert figure.get_by_role("button").inner_text() == "Play"
        page.emulate_media(media="print")
        assert picture.is_visible() and not slider.is_visible()


def test_a_deck_reveals_line_by_line_and_its_slider_does_not_turn_the_slide(browser, small):
    with opened(browser, small / "slides" / "01_specimen.html") as page:
        seen = []
        for _ in range(4):
            page.keyboard.press("ArrowRight")
            seen.append(page.locator("mtr.visible, div.fragment.visible").count())
        assert seen == [0, 1, 3, 4]  # the second click after the formula appears brings two rows
        page.keyboard.press("ArrowRight")
        slider = page.get_by_role("slider")
        slider.press("ArrowLeft")
        assert slider.input_value() == "1" and page.evaluate("Reveal.getIndices().h") == 2
        page.get_by_role("button", name="Play").press("Space")
        page.get_by_text("phase = 0.6").wait_for()
        slider.press("PageUp")  # as a clicker does
        assert page.evaluate("Reveal.getIndices().h") == 1


def test_code_is_large_and_its_lines_are_picked_out_in_turn(browser, small):
    with opened(browser, small / "slides" / "01_specimen-2.html") as page:
        page.evaluate("Reveal.slide(2)")
        seen = []
        for _ in range(3):
            seen.append(page.evaluate(PICKED))
            page.keyboard.press("ArrowRight")
        assert seen == [[], ["secret"], ["secret", "return"]]
        assert page.evaluate(CODE_SIZES)[0] >= 30


def test_long_code_shrinks_to_fit(browser, small):
    with opened(browser, small / "slides" / "01_specimen-2.html") as page:
        page.evaluate("document.querySelector('.listing pre').append('pass\\n'.repeat(17))")
        assert overflowing(page) == [] and 18 < page.evaluate(CODE_SIZES)[0] < 26


def test_long_formulas_scroll_on_a_phone_by_finger_and_keyboard(browser, small):
    with opened(browser, small / "book" / "01_specimen.html") as page:
        page.set_viewport_size(PHONE)
        touch = page.context.new_cdp_session(page)
        for kind in "div", "span":
            formula = page.locator(f"{kind}.math[tabindex]", has_text="Z")
            formula.scroll_into_view_if_needed()
            first, last = formula.locator("mi").first, formula.locator("mi, mtext").last
            assert first.bounding_box()["x"] > 0 and last.bounding_box()["x"] > PHONE["width"]
            formula.press("ArrowRight")
            page.wait_for_function("node => node.scrollLeft >= 39", arg=formula.element_handle())
            box = formula.bounding_box()
            for event, x in ("Start", 330), ("Move", 300), ("Move", 150), ("Move", 20), ("End", 20):
                finger = {"x": x, "y": box["y"] + box["height"] / 2}
                touch.send("Input.dispatchTouchEvent", {"type": f"touch{event}", "touchPoints": [finger]})
            at_end = "node => node.scrollLeft + node.clientWidth >= node.scrollWidth - 1"
            page.wait_for_function(at_end, arg=formula.element_handle())
            end = last.bounding_box()
            assert end["x"] + end["width"] < PHONE["width"] and page.evaluate("scrollX") == 0


def test_the_presenter_view_works_from_disk(browser, small):
    with opened(browser, small / "slides" / "01_specimen.html") as page:
        with page.expect_popup() as popup:
            page.keyboard.press("s")
        presenter = popup.value
        presenter.frame_locator("#current-slide iframe").locator("body.ready").wait_for()
        page.evaluate("Reveal.slide(1, 0, 9)")
        presenter.get_by_text("2.5 min, ending at minute 2.5 of 6.5").wait_for()
        presenter.keyboard.press("ArrowRight")
        presenter.get_by_text("Press play.").wait_for()
        page.wait_for_function("Reveal.getIndices().h === 2")
        presenter.keyboard.press("x")
        page.get_by_text("phase = 0.3").wait_for()
        assert presenter.locator(".pacing").is_visible()


def test_the_presenter_view_in_firefox(fox, small):
    from marionette_driver import Wait

    wait, room = Wait(fox, timeout=60), fox.current_window_handle
    visit(fox, small / "slides" / "01_specimen.html")
    wait.until(lambda _: in_firefox(fox, "() => document.body.classList.contains('ready')"))
    in_firefox(fox, "() => Reveal.slide(1)")
    fox.find_element("tag name", "body").send_keys("s")
    wait.until(lambda _: len(fox.window_handles) == 2)
    fox.switch_to_window(next(handle for handle in fox.window_handles if handle != room))
    wait.until(lambda _: "Say it slowly." in in_firefox(fox, "() => document.body.innerText"))
    fox.close()
    fox.switch_to_window(room)


def assert_set_properly(measures, fraction):
    """`fraction` is a picture of 1 over t-bar, which has four pieces of ink, one above another."""
    assert np.ptp(measures["equals"]) < 1 and np.ptp(measures["flush"]) < 1
    assert min(measures["brackets"]) > 0.85 and 0 <= measures["margin"] < 20
    inked = (np.array(Image.open(BytesIO(fraction)).convert("L")) < 200).any(axis=1)
    assert np.count_nonzero(np.diff(inked.astype(int), prepend=0) == 1) == 4


def test_mathematics_in_chromium(browser, small):
    with opened(browser, small / "book" / "01_specimen.html") as page:
        assert_set_properly(page.evaluate(MEASURES), page.locator("main mfrac").first.screenshot())


def test_mathematics_in_firefox(fox, small):
    visit(fox, small / "book" / "01_specimen.html")
    fraction = fox.screenshot(fox.find_element("css selector", "main mfrac"), format="binary")
    assert_set_properly(in_firefox(fox, MEASURES), fraction)


def test_a_narrow_column_in_firefox(fox, small):
    """Its window cannot be made as narrow as a phone."""
    visit(fox, small / "book" / "01_specimen.html")
    marked = """() => {
      const main = document.querySelector("main");
      main.style.width = "360px";
      markWhatScrolls();
      return [main.scrollWidth, main.querySelectorAll("span.math[tabindex]").length];
    }"""
    assert in_firefox(fox, marked) == [360, 1]


def test_the_whole_course_in_firefox(fox, build):
    """It sets formulas to other sizes than Chromium does."""
    from marionette_driver import Wait

    too_wide = """() => [...document.querySelectorAll("main div.math")]
      .filter((node) => node.scrollWidth > node.clientWidth + 2).map((node) => node.textContent)"""
    fox.set_window_rect(width=1280, height=800)
    for path in (build / "book" / f"{master.stem}.html" for master in MASTERS):
        visit(fox, path)
        assert in_firefox(fox, too_wide) == [], path.name
    for path in build.glob("slides/[0-9]*.html"):
        visit(fox, path)
        Wait(fox, timeout=60).until(
            lambda _: in_firefox(fox, "() => document.body.classList.contains('ready')")
        )
        assert in_firefox(fox, OVERFLOWING) == [], path.name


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
        assert page.locator("script, b").count() == 0 and page.locator("img").count() >= 2
        assert name in page.inner_text("h1") and f"{header}[=lot $1$]" in page.inner_text("main")
        assert serious_faults(page) == []
