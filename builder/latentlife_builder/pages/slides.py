"""The decks as reveal.js pages that open from disk."""

import ast
from collections.abc import Callable
from functools import partial
from itertools import accumulate
from pathlib import Path

from ..errors import CourseError
from ..model import code
from ..model.course import Course
from ..model.decks import PAUSE, SHOWN, Deck, decks
from ..model.lessons import Lesson
from ..running import runs
from ..running.runs import Run
from . import formulas, html
from .site import Site

ASSETS = "reveal.js", "reveal.css", "reveal-notes.js", "reveal-licence.txt", "deck.css", "deck.js"
CODE_WIDTH = 1840  # a slide holds this many characters in a line, times their size in pixels


def build_slides(course: Course, build: Path, *, solutions: bool = True) -> Path:
    """Without `solutions`: in public/slides, with no notes and no slide that draws on an answer."""
    site = Site(course, build, "slides", solutions, *ASSETS)
    chapters = []
    for run in runs.finished(course.chapters, build):
        sittings = decks(run.lesson) if solutions else _public_decks(run.lesson)
        with html.formulas_of(f"a slide of {run.name}", run.lesson.prose):
            for deck in sittings:
                site.add_page(f"{deck.name}.html", _deck_page(site, run, deck))
        chapters.append((run.lesson.title, sittings))
    site.add_page("index.html", html.render("decks.html", course=course.settings, chapters=chapters))
    return site.save()


def _public_decks(lesson: Lesson) -> list[Deck]:
    public = []
    for deck in decks(lesson):
        slides = [
            slide._replace(notes="", minutes=0)
            for slide in deck.slides
            if not slide.in_answer and all(map(lesson.makes_openly, slide.shown))
        ]
        if slides:
            public.append(deck._replace(slides=slides))
    return public


def _deck_page(site: Site, run: Run, deck: Deck) -> str:
    def prose(text: str) -> str:
        """With its pictures. A link would lead out of the deck, so it becomes its words."""
        folder = run.notebook.folder
        return html.relink(
            html.markdown(text), lambda one: site.add_linked(one.file(folder)) if one.is_picture else None
        )

    ends = accumulate(slide.minutes for slide in deck.slides)
    slides = [
        {
            "title": html.inline(slide.title),
            "steps": [
                _step(text, prose, partial(_result, site, run)) for text in split_at_pauses(slide.body)
            ],
            "notes": prose(slide.notes),
            "minutes": slide.minutes,
            "end": end,
        }
        for slide, end in zip(deck.slides, ends)
    ]
    return html.render(
        "deck.html", course=site.course.settings, chapter=run.lesson.title, deck=deck, slides=slides
    )


def split_at_pauses(body: str) -> list[str]:
    """Except inside a displayed formula, whose rows are revealed in place."""
    steps = [""]
    for line in formulas.with_dollars(body).splitlines(keepends=True):
        is_in_formula = steps[-1].count("$$") % 2
        if line.strip() == PAUSE and not is_in_formula:
            steps.append("")
        else:
            steps[-1] += line
    return steps


def _step(text: str, prose: Callable[[str], str], result: Callable[[str, str], str]) -> str:
    opening, *rest = SHOWN.split(text)
    page = prose(opening)
    for kind, name, below in zip(rest[0::3], rest[1::3], rest[2::3]):
        page += result(kind, name) + prose(below)
    return page


def _result(site: Site, run: Run, kind: str, name: str) -> str:
    results = run.results
    saved_as = f"{run.notebook.number}_{name}"
    if kind == "code":
        return listing(run.lesson, *name.split())
    if kind == "table" and saved_as in results.tables:
        return results.tables[saved_as].html
    if kind == "slider" and saved_as in results.sliders:
        return site.moving_figure(results.sliders[saved_as])
    if kind == "figure" and saved_as in results.figures:
        figure = results.figures[saved_as]
        return html.render(
            "slide-figure.html", path=site.add_result(f"{figure.path}.png"), caption=figure.caption
        )
    raise _not_made(run.name, kind, name)


def _not_made(chapter: str, kind: str, name: str) -> CourseError:
    return CourseError(f"a slide of {chapter} asks for the {kind} {name!r}, which the chapter does not make")


def listing(lesson: Lesson, name: str, *ranges: str) -> str:
    """A function, and a band for each range of its lines, which the slide shows for one click."""
    lines = function_lines(lesson, name)
    bands = [(int(span.partition("-")[0]), int(span.rpartition("-")[2])) for span in ranges]
    if not all(1 <= first <= last <= len(lines) for first, last in bands):
        raise CourseError(
            f"a slide of {lesson.name} picks out {' '.join(ranges)} of {name!r}, whose lines run from 1 to "
            f"{len(lines)} without its docstring"
        )
    largest = CODE_WIDTH // max(map(len, lines))
    return html.render("slide-code.html", code=html.code("\n".join(lines)), largest=largest, bands=bands)


def function_lines(lesson: Lesson, name: str) -> list[str]:
    """Without the docstring and the solution markers."""
    for cell in lesson.code_cells:
        if function := code.functions(cell.solved).get(name):
            lines = dict(enumerate(cell.solved.split("\n"), start=1))
            shown = _line_numbers(function)
            if ast.get_docstring(function):
                shown -= _line_numbers(function.body[0]) - {function.lineno}
            return [lines[number] for number in sorted(shown)]
    raise _not_made(lesson.name, "code", name)


def _line_numbers(statement: ast.stmt) -> set[int]:
    return set(range(statement.lineno, (statement.end_lineno or 0) + 1))
