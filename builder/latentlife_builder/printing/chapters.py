"""One chapter as pieces of Markdown for pandoc. Paper cannot fold, so hints and solutions go to the end."""

import re
from collections.abc import Iterable, Iterator

from ..model import markers, references
from ..model.cells import Cell
from ..model.lessons import Answer, Lesson, Part
from ..pages import terms
from ..running.runs import Run
from . import outputs, tools


class PrintedChapter:
    def __init__(self, lesson: Lesson, run: Run) -> None:
        """`lesson` is the run's, with its formulas and pictures made ready for print."""
        self.lesson = lesson
        self.run = run
        self.entries: list[str] = []  # for the index, as they are met

    def in_book(self) -> list[str]:
        return [*self._text(self.lesson.parts), *self._hints(), *self._solutions()]

    def sheet(self, *, solved: bool) -> list[str]:
        problems = [part for exercise in self.lesson.exercises for part in exercise.parts]
        pieces = [*self._background(), *self._introduction(), *self._text(problems, solved)]
        return pieces if solved else [*pieces, *self._hints()]

    def _text(self, parts: Iterable[Part], solved: bool = False) -> Iterator[str]:
        for part in parts:
            if isinstance(part, Cell):
                yield from self._cell(part)
            elif isinstance(part, Answer) and solved:
                for cell in part.cells:
                    yield from self._cell(cell)
            elif isinstance(part, Answer) and signature(part.stub):
                yield tools.block(tools.call("code", signature(part.stub)))

    def _outside_exercises(self) -> list[Cell]:
        return [cell for section in self.lesson.sections if not section.number for cell in section.cells]

    def _background(self) -> Iterator[str]:
        """The lesson's cells that are tagged for the sheet, without their headings."""
        tagged = []
        title = ""  # of the last heading
        for cell in self._outside_exercises():
            for heading in markers.headings(cell.source) if cell.is_text else ():
                title = heading.title
            if markers.ON_SHEET in cell.tags and title != markers.EXERCISES_TITLE:
                tagged.append(cell)
        if tagged:
            yield "### From the chapter"
        yield from map(markers.without_headings, self._text(tagged))

    def _introduction(self) -> Iterator[str]:
        """What stands under the heading of the exercises, before the first of them."""
        prose = "\n\n".join(cell.source for cell in self._outside_exercises() if cell.is_text)
        headings = markers.headings(prose)
        ends = [heading.start for heading in headings[1:]] + [len(prose)]
        for heading, end in zip(headings, ends):
            if heading.title == markers.EXERCISES_TITLE:
                yield on_paper(prose[heading.end : end])

    def _hints(self) -> Iterator[str]:
        """All the first hints come before any second one, so that a glance gives little away."""
        by_title: dict[str, list[str]] = {}
        for exercise in self.lesson.exercises:
            for hint in exercise.hints():
                by_title.setdefault(hint.title, []).append(f"**{hint.stage}.** {on_paper(hint.text)}")
        for title, hints in by_title.items():
            yield from [f"## {title}", *hints]

    def _solutions(self) -> Iterator[str]:
        answered = [exercise for exercise in self.lesson.exercises if exercise.answers]
        if answered:
            yield "## Solutions"
        for exercise in answered:
            yield f"#### Exercise {exercise.number}"
            yield from self._text(exercise.answers, solved=True)

    def _cell(self, cell: Cell) -> Iterator[str]:
        source = cell.solved.strip()
        if cell.is_text:
            unfolded = "" if markers.HINT_OPENING in source else r"**\g<title>.** \g<text>"
            yield self._with_terms(on_paper(markers.FOLD.sub(unfolded, source)))
            return
        if cell.has_solution or not cell.is_folded:
            yield tools.block(tools.call("code", source))
        yield from map(tools.block, outputs.typeset(cell, self.run))

    def _with_terms(self, text: str) -> str:
        def enter(term: re.Match[str]) -> str:
            if term["code"]:
                return term[0]
            self.entries.append(terms.entry(term))
            opening = tools.call("term", terms.key(terms.entry(term))) + "["
            return tools.inline(opening) + term["words"] + tools.inline("];")

        return re.sub(f"{markers.TERM.pattern}|{markers.QUOTED_CODE}", enter, text)


def signature(stub: str) -> str:
    """Without the place for the answer, a name that waits for one, and what follows, such as the check."""
    through_gap = re.sub(rf"(?s)\A(.*{markers.CODE_GAP}.*?)\n\S.*", r"\1", stub)

    def is_given(line: str) -> bool:
        is_gap = line.strip() in (markers.CODE_GAP, markers.FUNCTION_STUB)
        return not (is_gap or markers.UNSET_ANSWER.match(line))

    return "\n".join(filter(is_given, through_gap.split("\n"))).strip()


def on_paper(text: str) -> str:
    def outside_code(pattern: str, replacement: str, text: str) -> str:
        return re.sub(
            f"(?s){markers.QUOTED_CODE}|{pattern}", lambda match: match["code"] or replacement, text
        )

    # An empty span stays for each that is only for the screen, since a blank line would end a paragraph.
    text = outside_code(markers.ON_SCREEN, "<span></span>", text)
    # Typst takes an apostrophe after a digit for a prime.
    text = outside_code(r"(?<=\d)'(?=s\b)", tools.inline("’"), text)
    return references.without_local_links(text)
