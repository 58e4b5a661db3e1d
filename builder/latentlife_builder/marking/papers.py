"""An assignment's notebook as it was handed out, with the model answers and hidden tests of its source."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import CourseError
from ..parts import EXERCISE
from .statements import Statement, defined, statements

_CHECK = re.compile(r'latentlife\.course\.check\("(?P<stage>[\w.]+)", (?P<answer>.+), seed=\d+\)')


class Cell(NamedTuple):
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
    stub: Cell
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
        used = {name for test in self.tests for line in statements(test.code) for name in line.uses}
        return used & defined(statements(self.model))


class Paper:
    def __init__(self, release: Path, source: Path) -> None:
        self.file, self.folder = release.name, source.parent
        self.cells = cells(release.read_bytes())
        secrets = {cell.label: cell for cell in cells(source.read_bytes())}
        self.exercises: list[str] = []  # for each cell; empty in the lesson
        self.questions: list[Question] = []
        for position, cell in enumerate(self.cells):
            heading = None if cell.is_code else EXERCISE.search(cell.source)
            self.exercises.append(heading[1] if heading else self.exercises[-1] if position else "")
            if not cell.label:
                continue
            if cell.label not in secrets:
                raise CourseError(f"{source} has lost the cell {cell.label}, which was handed out")
            secret = secrets[cell.label].source
            if cell.saved["metadata"]["nbgrader"]["solution"]:
                self.questions.append(Question(position, self.exercises[-1], cell, secret))
            elif cell.saved["metadata"]["nbgrader"]["grade"]:
                self._question_above(cell).tests.append(_test(cell.label, secret))
        placed = zip(self.cells, self.exercises)
        self.lesson = [cell.source for cell, exercise in placed if cell.is_code and not exercise]
        self.statements = set(code_in(self.cells))
        self.names = defined(self.statements)

    def added(self, code: Iterable[Statement]) -> list[Statement]:
        """What was not handed out, apart from the practice checks."""
        return [line for line in code if line not in self.statements and not line.practises]

    def _question_above(self, test: Cell) -> Question:
        for question in reversed(self.questions):
            if question.stub.is_code:
                return question
        raise CourseError(f"the test {test.label} in {self.file} has no answer above it")

    def heading(self, exercise: str) -> str:
        source = self.cells[self.exercises.index(exercise)].source
        return next(line for line in source.splitlines() if EXERCISE.match(line)).lstrip("# ")


def _test(label: str, code: str) -> Test:
    if not (call := _CHECK.search(code)):
        return Test(label, code, "", "")
    practice = f'import latentlife.course\nlatentlife.course.check("{call["stage"]}", {call["answer"]})'
    return Test(label, code, call["stage"], practice)


def papers(folder: Path, name: str) -> list[Paper]:
    releases = sorted((folder / "release" / name).glob("*.ipynb"))
    if not releases:
        raise CourseError(f"{folder} has no assignment {name!r}; make it with `latentlife assign`")
    return [Paper(release, folder / "source" / name / release.name) for release in releases]


def cells(content: bytes) -> list[Cell]:
    """Raises ValueError unless it is a notebook. It need not be a valid one, as editors take liberties."""
    try:
        return [_cell(cell) for cell in json.loads(content)["cells"]]
    except (KeyError, TypeError, AttributeError, RecursionError) as error:
        raise ValueError("not a notebook") from error


def _cell(saved: dict[str, Any]) -> Cell:
    label = ((saved.get("metadata") or {}).get("nbgrader") or {}).get("grade_id", "")
    return Cell(saved["cell_type"] == "code", joined(saved.get("source")), str(label), saved)


def code_in(cells: Iterable[Cell]) -> list[Statement]:
    return [line for cell in cells if cell.is_code for line in statements(cell.source)]


def joined(text: Any) -> str:
    """A notebook's text, which its file may hold as a list of lines."""
    whole = "".join(map(str, text)) if isinstance(text, list) else str(text or "")
    return whole.replace("\r\n", "\n").encode(errors="replace").decode()


def title(label: str) -> str:
    """`1_5a` is 1.5a, and `written_1_4_2` is 1.4 (written, part 2)."""
    return re.sub(r"(written|tests)_(\w+)_(\d+)$", r"\2 (\1, part \3)", label).replace("_", ".")
