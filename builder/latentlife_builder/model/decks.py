"""A chapter's decks, read from the slide comments in its text cells. docs/presenting.md has the form."""

import re
from typing import NamedTuple

from ..errors import CourseError
from . import markers, references
from .lessons import Lesson
from .markers import Region

PAUSE = "@pause"  # what follows comes on the next click
SHOWN = re.compile(r"(?m)^ *@(figure|table|code|slider) +(\w+(?: +\d+(?:-\d+)?)*) *$")
_SITTING = re.compile(r"(?m)^ *@sitting +(.+)\n?")
_NOTES = re.compile(r"(?m)^ *@notes(?: +(\d*\.?\d+))? *$")
_ANY_DIRECTIVE = re.compile(r"(?m)^.*(?<![`\w])@(pause|notes|sitting|figure|table|code|slider)\b.*")


class Slide(NamedTuple):
    title: str
    body: str
    notes: str
    minutes: float
    in_answer: bool

    @property
    def shown(self) -> list[str]:
        """The names of the figures, tables and functions on it."""
        return [words.split()[0] for _, words in SHOWN.findall(self.body)]


class Deck(NamedTuple):
    name: str
    title: str
    slides: list[Slide]

    @property
    def minutes(self) -> float:
        return sum(slide.minutes for slide in self.slides)


def decks(lesson: Lesson) -> list[Deck]:
    """One for each sitting. The first has the chapter's name, and later ones add -2, -3 and so on."""
    found: list[Deck] = []
    for cell in lesson.cells:
        comments = [text for region, text in cell.segments if region == Region.SLIDE and cell.is_text]
        for comment in comments:
            sitting = _SITTING.search(comment)
            if sitting or not found:
                name = f"{lesson.name}-{len(found) + 1}" if found else lesson.name
                found.append(Deck(name, sitting[1].strip() if sitting else lesson.title, []))
            text = references.embed_attachments(_SITTING.sub("", comment), cell.attachments)
            found[-1].slides.append(_slide(lesson.name, text, in_answer=cell.has_secret))
    return found


def _slide(chapter: str, comment: str, in_answer: bool) -> Slide:
    title, _, text = comment.partition("\n")
    body, *spoken = _NOTES.split(text)
    if len(spoken) > 2:
        raise CourseError(f"the slide {title!r} of {chapter} has @notes twice")
    minutes, notes = spoken or ("", "")

    prose = re.sub(rf"(?m){markers.FENCED_CODE}|^ *{PAUSE} *$", "", SHOWN.sub("", body))
    if stray := _ANY_DIRECTIVE.search(prose):
        raise CourseError(
            f"the slide {title!r} of {chapter} has the line {stray[0].strip()!r}. Each of @pause, "
            "@notes MINUTES, @sitting TITLE, and @figure, @table, @code or @slider NAME takes a whole line, "
            "and only the lines to pick out may follow a function's name, as in @code step 2-3 4"
        )
    return Slide(title, body, notes.strip(), float(minutes or 0), in_answer)
