"""A notebook as its reader meets it: text, exercises, and answers that can be folded away or left out."""

import ast
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile
from typing import Any, NamedTuple

from nbformat import NotebookNode, v4

from ..errors import CourseError
from . import code, markers
from .cells import Cell
from .markers import Heading, Region


@dataclass(eq=False)
class Answer:
    """A solution in code or in words, and the written solutions that follow it and discuss it."""

    cells: list[Cell]

    @property
    def solution(self) -> Cell:
        return self.cells[0]

    @property
    def stub(self) -> str:
        """The code that a student starts from. It is empty if there is none."""
        has_frame = self.solution.is_code and self.solution.open_text.strip()
        return self.solution.unsolved if has_frame else ""


class HiddenTests(NamedTuple):
    code: str


type Part = Cell | Answer | HiddenTests


class Hint(NamedTuple):
    title: str
    text: str
    stage: str  # such as "4.5b", if the exercise's stages have hints of their own; or else its number


@dataclass
class Section:
    """An exercise, or what lies before, between or after the exercises."""

    number: str  # of the exercise, such as "4.5"; or empty
    parts: list[Part] = field(default_factory=list)

    @property
    def cells(self) -> list[Cell]:
        """Those that are no part of an answer."""
        return [part for part in self.parts if isinstance(part, Cell)]

    @property
    def answers(self) -> list[Answer]:
        return [part for part in self.parts if isinstance(part, Answer)]

    def after(self, answer: Answer) -> list[Part]:
        """The parts between this answer and the next."""
        following = self.parts[self.parts.index(answer) + 1 :]
        return list(takewhile(lambda part: not isinstance(part, Answer), following))

    def checks(self, answer: Answer) -> dict[str, str]:
        """By stage, the code that is checked. A check may stand in the answer's cell or in one below it."""
        cells = [answer.solution, *self.after(answer)]
        return code.checks(*(cell.source for cell in cells if isinstance(cell, Cell) and cell.is_code))

    def hints(self) -> Iterator[Hint]:
        hinted = [cell for cell in self.cells if cell.is_text and markers.FOLD.search(cell.source)]
        for cell in hinted:
            below = self.parts[self.parts.index(cell) :]
            stages = code.checks(*(part.stub for part in below if isinstance(part, Answer)))
            stage = next(iter(stages)) if stages and len(hinted) > 1 else self.number
            for title, text in markers.FOLD.findall(cell.source):
                yield Hint(title, text.strip(), stage)


@dataclass(frozen=True)
class Lesson:
    """A chapter's cells, with or without outputs. A replication is read in the same way."""

    name: str
    node: NotebookNode  # as nbformat has it

    @cached_property
    def cells(self) -> list[Cell]:
        return list(map(Cell, self.node.cells))

    def with_cells(self, cells: Iterable[Cell]) -> "Lesson":
        return Lesson(self.name, NotebookNode(self.node | {"cells": [cell.node for cell in cells]}))

    def without(self, *tags: str) -> "Lesson":
        return self.with_cells(cell for cell in self.cells if set(tags).isdisjoint(cell.tags))

    @property
    def code_cells(self) -> list[Cell]:
        return [cell for cell in self.cells if cell.is_code]

    @property
    def prose(self) -> str:
        """All its text cells, as they were typed."""
        return "\n\n".join(cell.source for cell in self.cells if cell.is_text)

    @property
    def title(self) -> str:
        """Empty if no cell begins with one."""
        titled = (cell for cell in self.cells if cell.is_text and cell.source.startswith("# "))
        return next((markers.headings(cell.source)[0].title for cell in titled), "")

    def titled(self) -> "Lesson":
        """A notebook without a title is given its file's name, or it would run on from the chapter before."""
        if self.title:
            return self
        heading = v4.new_markdown_cell(f"# {self.name.replace('_', ' ')}")
        return self.with_cells([Cell(heading), *self.cells])

    @property
    def parameters(self) -> dict[str, Any]:
        """The defaults. Only literals are allowed, as papermill would not recompute anything else."""
        found = {}
        for cell in self.cells:
            if markers.PARAMETERS in cell.tags:
                found.update(_literals(cell.source))
        return found

    @cached_property
    def parts(self) -> list[Part]:
        """In order, without the slides, the note on setting up, and the parameters that papermill injects."""
        parts: list[Part] = []
        answer = None  # the one that a written solution here would discuss
        for cell in self.without(markers.SETUP, markers.INJECTED).cells:
            for part in _parts_of(cell):
                if answer and isinstance(part, Answer) and part.solution.is_text:
                    answer.cells.append(part.solution)
                    continue
                parts.append(part)
                if not isinstance(part, HiddenTests):
                    answer = part if isinstance(part, Answer) else None
        return parts

    @cached_property
    def sections(self) -> list[Section]:
        """The parts again, with the text cut where an exercise begins or ends."""
        sections = [Section("")]
        exercise = None  # the heading of the one that we are in
        for part in self.parts:
            if not (isinstance(part, Cell) and part.is_text):
                sections[-1].parts.append(part)
                continue
            start = 0
            for heading in markers.headings(part.source):
                if exercise_after(heading, exercise) is not exercise:
                    sections[-1].parts += _pieces(part, part.source[start : heading.start])
                    sections.append(Section(heading.exercise))
                    start = heading.start
                    exercise = exercise_after(heading, exercise)
            sections[-1].parts += _pieces(part, part.source[start:])
        return _join_continued(sections)

    @property
    def exercises(self) -> list[Section]:
        return [section for section in self.sections if section.number]

    def makes_openly(self, name: str) -> bool:
        """True if ordinary cells, and no answer, name this figure or table or define this function."""
        makers = [
            cell
            for cell in self.code_cells
            if name in code.strings(cell.source) or name in code.functions(cell.source)
        ]
        return bool(makers) and not any(cell.has_secret for cell in makers)


def exercise_after(heading: Heading, exercise: Heading | None) -> Heading | None:
    """Given the heading of the exercise that this one stands in, that of the exercise that follows it."""
    if heading.exercise:
        return heading
    has_ended = exercise and heading.rank <= exercise.rank
    return None if has_ended else exercise


def _literals(source: str) -> dict[str, Any]:
    try:
        lines: list[Any] = ast.parse(source).body
        return {line.targets[0].id: ast.literal_eval(line.value) for line in lines}
    except (AttributeError, SyntaxError, ValueError):
        raise CourseError(f"a parameters cell may hold only lines `name = literal`:\n{source}") from None


def _parts_of(cell: Cell) -> Iterator[Part]:
    """Text is cut at its solutions, since what stands outside them belongs to the question."""
    if cell.is_text:
        for region, text in cell.blocks(Region.TEXT, Region.SOLUTION):
            if region == Region.SOLUTION:
                yield Answer([cell.saying(text.strip())])
            else:
                yield from _pieces(cell, text)
    elif cell.is_code:
        if shown := cell.without_hidden_tests():
            shown = _without_echo(shown)
            yield Answer([shown]) if shown.has_solution else shown
        if cell.has_hidden_tests:
            yield HiddenTests(cell.text(Region.HIDDEN_TESTS))


def _pieces(cell: Cell, text: str) -> list[Cell]:
    """The cell with this text, or none if the text is blank."""
    return [cell.saying(text.strip())] if text.strip() else []


def _without_echo(cell: Cell) -> Cell:
    """A check that ends a cell prints its verdict, and Jupyter then adds True or False."""
    if not any(last.is_bare_check for last in code.statements(cell.source)[-1:]):
        return cell
    printed = [output.node for output in cell.outputs if not output.is_value]
    return cell.saying(cell.source, outputs=printed)


def _join_continued(sections: list[Section]) -> list[Section]:
    """A second heading with an exercise's number continues that exercise."""
    joined: dict[str | int, Section] = {}
    for position, section in enumerate(sections):
        joined.setdefault(section.number or position, Section(section.number)).parts += section.parts
    return list(joined.values())
