"""A chapter's decks, read from the slide comments in its Markdown cells. docs/presenting.md has the form."""

import re
from typing import TYPE_CHECKING, NamedTuple

from . import html
from .editions import SLIDE, has_solution
from .errors import CourseError

if TYPE_CHECKING:
    from nbformat import NotebookNode

SHOWN = re.compile(r"(?m)^ *@(figure|table|code|slider) +(\w+(?: +\d+(?:-\d+)?)*) *$")
_SITTING = re.compile(r"(?m)^ *@sitting +(.+)\n?")
_NOTES = re.compile(r"(?m)^ *@notes(?: +(\d*\.?\d+))? *$")


class Slide(NamedTuple):
    title: str
    body: str
    notes: str
    minutes: float
    in_answer: bool


class Deck(NamedTuple):
    name: str
    title: str
    slides: list[Slide]

    @property
    def minutes(self) -> float:
        return sum(slide.minutes for slide in self.slides)


def decks(chapter: str, notebook: "NotebookNode") -> list[Deck]:
    """One for each sitting. The first has the chapter's name, and later ones add -2, -3 and so on."""
    found: list[Deck] = []
    for cell in (cell for cell in notebook.cells if cell.cell_type == "markdown"):
        for title, text in SLIDE.findall(cell.source):
            sitting = _SITTING.search(text)
            if sitting or not found:
                name = f"{chapter}-{len(found) + 1}" if found else chapter
                found.append(Deck(name, sitting[1].strip() if sitting else html.title(notebook), []))
            body, *spoken = _NOTES.split(_SITTING.sub("", text))
            if len(spoken) > 2:
                raise CourseError(f"the slide {title!r} of {chapter} has @notes twice")
            minutes, notes = spoken or ("", "")
            _check_directives(chapter, title, body)
            found[-1].slides.append(
                Slide(title, body, notes.strip(), float(minutes or 0), has_solution(cell))
            )
    return found


def _check_directives(chapter: str, title: str, body: str) -> None:
    rest = re.sub(r"(?ms)^```.*?^```|^ *@pause *$", "", SHOWN.sub("", body))
    if stray := re.search(r"(?m)^.*(?<![`\w])@(pause|notes|sitting|figure|table|code|slider)\b.*", rest):
        raise CourseError(
            f"the slide {title!r} of {chapter} has the line {stray[0].strip()!r}. Each of @pause, "
            "@notes MINUTES, @sitting TITLE, and @figure, @table, @code or @slider NAME takes a whole line, "
            "and only the lines to pick out may follow a function's name, as in @code step 2-3 4"
        )
