"""An assignment's notebook as it was handed out, with the model answers and hidden tests of its source."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import CourseError
from ..model import markers
from ..model.code import Statement, checks, defined, statements, used
from ..model.lessons import exercise_after


class SavedCell(NamedTuple):
    """A cell of a file that any editor may have saved, and that need not be a valid notebook."""

    is_code: bool
    source: str
    label: str  # nbgrader's name for an answer or a test; editors may lose it
    saved: dict[str, Any]  # all of it, as the file has it


class Test(NamedTuple):
    label: str
    code: str
    stage: str  # such as "1.5b"; empty for a lecturer's block of hidden tests
    practice: str  # code for the same check on the inputs that students have seen


@dataclass(eq=False)
class Question:
    """A cell for an answer. Code is marked by its tests, and words by a person."""

    position: int  # among the paper's cells
    exercise: str
    stub: SavedCell
    model: str
    tests: list[Test] = field(default_factory=list)

    @property
    def label(self) -> str:
        return self.stub.label

    @property
    def marks(self) -> list[str]:
        """The labels under which the gradebook has its points."""
        is_graded = self.stub.saved["metadata"]["nbgrader"]["grade"]
        return ([self.label] if is_graded else []) + [test.label for test in self.tests]

    @property
    def names(self) -> set[str]:
        """What the student is to define."""
        tested = used(statements(*(test.code for test in self.tests)))
        return tested & defined(statements(self.model))


class Paper:
    def __init__(self, release: Path, source: Path) -> None:
        self.file = release.name
        self.folder = source.parent  # with the data and the checks
        self.cells = cells(release.read_bytes())
        self.exercises = list(_exercises(self.cells))  # for each cell; empty in the lesson
        self.questions: list[Question] = []
        secrets = {cell.label: cell.source for cell in cells(source.read_bytes())}
        for position, cell in enumerate(self.cells):
            if not cell.label:
                continue
            if cell.label not in secrets:
                raise CourseError(f"{source} has lost the cell {cell.label}, which was handed out")
            if cell.saved["metadata"]["nbgrader"]["solution"]:
                self.questions.append(Question(position, self.exercises[position], cell, secrets[cell.label]))
            elif cell.saved["metadata"]["nbgrader"]["grade"]:
                self._question_above(cell).tests.append(_test(cell.label, secrets[cell.label]))

        self.first_exercise = next((i for i, number in enumerate(self.exercises) if number), len(self.cells))
        self.lesson = [cell.source for cell in self.cells[: self.first_exercise] if cell.is_code]
        self.statements = set(code_in(self.cells))
        self.names = defined(self.statements)

    def added(self, code: Iterable[Statement]) -> list[Statement]:
        """What was not handed out, apart from the practice checks."""
        return [line for line in code if line not in self.statements and not line.practises]

    def _question_above(self, test: SavedCell) -> Question:
        for question in reversed(self.questions):
            if question.stub.is_code:
                return question
        raise CourseError(f"the test {test.label} in {self.file} has no answer above it")

    def heading(self, exercise: str) -> str:
        source = self.cells[self.exercises.index(exercise)].source
        return next(heading.title for heading in markers.headings(source) if heading.exercise)


def _exercises(cells: list[SavedCell]) -> Iterator[str]:
    """The number of the exercise in which each stands. An answer or a test is always in the last one."""
    current = None
    last = ""
    for cell in cells:
        for heading in () if cell.is_code else markers.headings(cell.source):
            current = exercise_after(heading, current)
            last = heading.exercise or last
        yield last if current or cell.label else ""


def _test(label: str, code: str) -> Test:
    """The test that `assign` writes for a stage is labelled with that stage."""
    for stage, answer in checks(code).items():
        if stage.replace(".", "_") == label:
            return Test(
                label, code, stage, f'import latentlife.course\nlatentlife.course.check("{stage}", {answer})'
            )
    return Test(label, code, "", "")


def papers(folder: Path, name: str) -> list[Paper]:
    releases = sorted((folder / "release" / name).glob("*.ipynb"))
    if not releases:
        raise CourseError(f"{folder} has no assignment {name!r}; make it with `latentlife assign`")
    return [Paper(release, folder / "source" / name / release.name) for release in releases]


def cells(content: bytes) -> list[SavedCell]:
    """Raises ValueError unless it is a notebook. It need not be a valid one, as editors take liberties."""
    try:
        return [_cell(cell) for cell in json.loads(content)["cells"]]
    except (KeyError, TypeError, AttributeError, RecursionError) as error:
        raise ValueError("not a notebook") from error


def _cell(saved: dict[str, Any]) -> SavedCell:
    label = ((saved.get("metadata") or {}).get("nbgrader") or {}).get("grade_id", "")
    return SavedCell(saved["cell_type"] == "code", joined(saved.get("source")), str(label), saved)


def code_in(cells: Iterable[SavedCell]) -> list[Statement]:
    return statements(*(cell.source for cell in cells if cell.is_code))


def joined(text: Any) -> str:
    """A notebook's text, which its file may hold as a list of lines."""
    whole = "".join(map(str, text)) if isinstance(text, list) else str(text or "")
    return whole.replace("\r\n", "\n").encode(errors="replace").decode()


def title(label: str) -> str:
    """`1_5a` is 1.5a, and `written_1_4_2` is 1.4 (written, part 2)."""
    return re.sub(r"(written|tests)_(\w+)_(\d+)$", r"\2 (\1, part \3)", label).replace("_", ".")
