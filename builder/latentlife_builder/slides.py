"""The decks as reveal.js pages that open from disk."""

import ast
from collections.abc import Callable
from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import formulas, html, runner, settings
from .decks import SHOWN, Deck, Slide, decks
from .editions import without_hidden_tests
from .errors import CourseError
from .parts import made_openly, unmarked
from .site import Site

if TYPE_CHECKING:
    from nbformat import NotebookNode

ASSETS = "reveal.js", "reveal.css", "reveal-notes.js", "reveal-licence.txt", "deck.css", "deck.js"
CODE_WIDTH = 1840  # a slide holds this many characters in a line, times their size in pixels


def build_slides(course: Path, build: Path, *, solutions: bool = True) -> Path:
    """Without `solutions`: in public/slides, with no notes and no slide that draws on an answer."""
    site, about, chapters = Site(build, "slides", solutions, *ASSETS), settings.read(course), []
    for name, record in runner.records(course, build).items():
        if not record["source"]:
            notebook = runner.executed_notebook(record)
            with html.formulas_of(f"a slide of {name}", formulas.prose(notebook)):
                chapters.append((html.title(notebook), add_decks(site, about, name, notebook, record)))
    site.files["index.html"] = html.render("decks.html", course=about, chapters=chapters)
    return site.save()


def add_decks(
    site: Site, about: settings.Settings, chapter: str, notebook: "NotebookNode", record: dict[str, Any]
) -> list[Deck]:
    def shown(kind: str, name: str) -> str:
        if kind == "code":
            return _code(chapter, notebook, *name.split())
        item = record[f"{kind}s"].get(f"{chapter[:2]}_{name}")
        if item is None:
            raise _not_made(chapter, kind, name)
        if kind == "figure":
            path = site.copy(f"{item['path']}.png")
            return html.render("slide-figure.html", path=path, caption=item["caption"])
        return site.moving_figure(item) if kind == "slider" else item["html"]

    found = decks(chapter, notebook)
    if not site.solutions:
        found = [deck._replace(slides=_public(deck.slides, notebook)) for deck in found]
        found = [deck for deck in found if deck.slides]
    for deck in found:
        ends = accumulate(slide.minutes for slide in deck.slides)
        slides = [
            {
                "title": html.inline(slide.title),
                "steps": [_step(text, shown) for text in _steps(slide.body)],
                "notes": html.markdown(slide.notes),
                "minutes": slide.minutes,
                "end": end,
            }
            for slide, end in zip(deck.slides, ends)
        ]
        page = html.render("deck.html", course=about, chapter=html.title(notebook), deck=deck, slides=slides)
        site.files[f"{deck.name}.html"] = page
    return found


def _not_made(chapter: str, kind: str, name: str) -> CourseError:
    return CourseError(f"a slide of {chapter} asks for the {kind} {name!r}, which the chapter does not make")


def _public(slides: list[Slide], notebook: "NotebookNode") -> list[Slide]:
    return [
        slide._replace(notes="", minutes=0)
        for slide in slides
        if not slide.in_answer
        and all(made_openly(notebook, words.split()[0]) for _, words in SHOWN.findall(slide.body))
    ]


def _steps(body: str) -> list[str]:
    """Cut at each @pause, except inside a displayed formula, whose rows are revealed in place."""
    steps = [""]
    for line in formulas.with_dollars(body).splitlines(keepends=True):
        if line.strip() == "@pause" and steps[-1].count("$$") % 2 == 0:
            steps.append("")
        else:
            steps[-1] += line
    return steps


def _step(text: str, shown: Callable[[str, str], str]) -> str:
    pieces = SHOWN.split(text)
    prose = [html.relinked(html.markdown(piece), lambda _: None) for piece in pieces[::3]]
    items = map(shown, pieces[1::3], pieces[2::3])
    return prose[0] + "".join(item + after for item, after in zip(items, prose[1:]))


def _code(chapter: str, notebook: "NotebookNode", name: str, *ranges: str) -> str:
    """A function, and a band for each range of its lines, which the slide shows for one click."""
    source = _function(notebook, name)
    if source is None:
        raise _not_made(chapter, "code", name)
    lines = source.splitlines()
    bands = [(int(span.partition("-")[0]), int(span.rpartition("-")[2])) for span in ranges]
    if not all(1 <= first <= last <= len(lines) for first, last in bands):
        raise CourseError(
            f"a slide of {chapter} picks out {' '.join(ranges)} of {name!r}, whose lines run from 1 to "
            f"{len(lines)} without its docstring"
        )
    largest = CODE_WIDTH // max(map(len, lines))
    return html.render("slide-code.html", code=html.code(source), largest=largest, bands=bands)


def _function(notebook: "NotebookNode", name: str) -> str | None:
    """Its source, without the docstring and the solution markers."""
    cells = without_hidden_tests(notebook.cells)
    for cell in (cell for cell in cells if cell.cell_type == "code" and f"def {name}(" in cell.source):
        for node in ast.parse(cell.source).body:
            if isinstance(node, ast.FunctionDef) and node.name == name:
                lines, first = cell.source.split("\n")[node.lineno - 1 : node.end_lineno], node.body[0]
                if ast.get_docstring(node) and first.lineno > node.lineno:
                    del lines[first.lineno - node.lineno : (first.end_lineno or 0) - node.lineno + 1]
                return unmarked("\n".join(lines))
    return None
