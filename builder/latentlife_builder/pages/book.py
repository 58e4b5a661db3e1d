"""The course as a site that opens from disk."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from latentlife.course._files import write

from ..editions import students
from ..model import markers, notebooks
from ..model.course import FOR_INSTRUCTORS, Course
from ..model.decks import decks
from ..running import runs
from ..running.runs import Run
from . import html, leaks, lesson_page, navigation, reference, terms
from .navigation import CHAPTERS, MANUAL, REPLICATIONS, Page
from .site import Site

_TAKEN_NAMES = "README", "index", "terms", "api", "ledger", "figures"


def build_book(course: Course, build: Path, *, solutions: bool = True) -> Path:
    """Without `solutions`: in public/book, with nothing that an answer's cell holds or makes."""
    site = Site(course, build, "book", solutions, "book.css", "book.js")
    finished = runs.finished(course.notebooks, build)
    chapters = [run for run in finished if not run.notebook.is_replication]
    replications = [run for run in finished if run.notebook.is_replication]

    handed_out = students.handed_out(course)
    secret = set() if solutions else leaks.passages(course)
    chapter_pages = [_chapter_page(site, run, handed_out) for run in chapters]
    pages = [*chapter_pages, *(_replication_page(site, run, secret) for run in replications), *_docs(site)]
    pages += reference.algorithms(course, pages)
    navigation.link_up(site, pages)

    index = terms.Index()
    for page in chapter_pages:
        page.body = index.add(page.name, page.body)
    generated = [
        Page("terms", "Index of terms", index.page()),
        Page("api", "API reference", reference.api()),
        Page("ledger", "Replication ledger", reference.ledger_page(site, finished)),
        Page("figures", "Figures and tables", reference.figures_page(site, finished)),
    ]
    pages += [page for page in generated if page.body]

    picture = next(_cover_pictures(site, chapters), None)
    cover = html.render(
        "cover.html", course=course.settings, pages=pages, picture=picture, solutions=solutions
    )
    title = course.settings.title or "A course on lifetimes that were never fully seen"
    _add_pages(site, [Page("index", title, cover, part=""), *pages])
    front = site.save()
    if not solutions:
        write(site.folder.parent / "index.html", html.render("public.html", course=course.settings))
    return front


def _add_pages(site: Site, pages: list[Page]) -> None:
    for previous, page, following in zip([None, *pages], pages, [*pages[1:], None]):
        around = {"course": site.course.settings, "pages": pages, "previous": previous, "next": following}
        site.add_page(
            f"{page.name}.html", html.render("book.html", page=page, **around, **navigation.layout(page))
        )
    entries = [entry for page in pages for entry in navigation.search_entries(page)]
    site.add_page("assets/index.js", f"const SECTIONS = {json.dumps(entries)};\n")  # fetch fails on file://


def _chapter_page(site: Site, run: Run, handed_out: set[Path]) -> Page:
    download = f"notebooks/{run.name}.ipynb"
    unsolved = students.student_notebook(
        run.lesson.without(markers.INJECTED), run.notebook.folder, handed_out
    )
    site.files[download] = notebooks.dumps(unsolved)

    links = {download: "Student notebook"}
    slides = site.folder.parent / "slides"
    sittings = decks(run.lesson) if any(slides.glob(f"{run.name}*.html")) else []
    for number, deck in enumerate(sittings, start=1):
        if (slides / f"{deck.name}.html").exists():
            links[f"../slides/{deck.name}.html"] = f"Slides {number}" if len(sittings) > 1 else "Slides"
    body = lesson_page.body(site, run, secret=set())
    return Page(run.name, run.lesson.title, body, CHAPTERS, run.notebook.stem, links)


def _replication_page(site: Site, run: Run, secret: set[str]) -> Page:
    links = {}
    if run.results.saved:
        links[f"figures.html#{run.name}"] = "Its figures and tables, by the source's numbers"
    body = lesson_page.body(site, run, secret)
    return Page(run.name, run.lesson.title, body, REPLICATIONS, run.notebook.stem, links)


def _docs(site: Site) -> Iterator[Page]:
    course = site.course
    if site.solutions:
        paths = course.manual + sorted(course.docs.glob("*.md"))
    else:  # an instructor's pages may give answers away
        paths = [path for path in course.manual if path.stem not in FOR_INSTRUCTORS]

    for path in dict.fromkeys([*paths, *course.data.glob("README.md")]):
        text = path.read_text(encoding="utf-8")
        with html.formulas_of(course.name_of(path), text):
            body = html.scrolling(html.markdown(text))
        name = f"{path.parent.name}-{path.stem.lower()}" if path.stem in _TAKEN_NAMES else path.stem
        title = text.partition("\n")[0].lstrip("# ")
        yield Page(name, title, body, MANUAL, path.with_suffix(""))


def _cover_pictures(site: Site, chapters: list[Run]) -> Iterator[dict[str, Any]]:
    """The best first: a figure that moves, and failing that one that stands still. None is an answer's."""
    lessons = [run for run in chapters if run.notebook.number != "00"]
    for run in lessons:
        for name, slider in run.results.sliders.items():
            if run.made_openly(name):
                yield {"run": run, "caption": slider.caption, "moving": site.moving_figure(slider)}
    for run in lessons:
        for name, figure in run.results.figures.items():
            if run.made_openly(name):
                yield {"run": run, "caption": figure.caption, "still": site.add_result(f"{figure.path}.png")}
