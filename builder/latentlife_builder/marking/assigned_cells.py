"""The cells of an assignment: the lesson, and the chosen exercises with their points and hidden tests."""

import secrets
import textwrap
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from nbformat import v4

from ..model import code, markers, references
from ..model.cells import Cell
from ..model.lessons import Answer, HiddenTests, Lesson, Section
from ..model.markers import Region

POINTS = 2.0  # for each checked stage or written answer, unless the lecturer says otherwise
Points = Mapping[str, float | None]  # each chosen exercise's worth, or None for the default

_CHECK = """import contextlib, io, latentlife.course

with contextlib.redirect_stderr(io.StringIO()):  # nbgrader would count a mere warning as a failure
    assert latentlife.course.check("{stage}", {answer}, seed={seed})"""


def assigned_cells(master: Lesson, folder: Path, points: Points) -> list[Cell]:
    """As far as the last exercise that is chosen. The master lies in `folder`."""
    sections = list(master.without(markers.MASTER_ONLY).sections)
    while sections and sections[-1].number not in points:
        sections.pop()

    cells: list[Cell] = []
    left_out: list[Cell] = []
    for section in sections:
        if section.number in points:
            cells += _with_points(list(_exercise(section, folder)), points[section.number])
            continue
        left_out += [answer.solution for answer in section.answers]
        for cell in section.cells:
            # The lesson may go on from an exercise that was not chosen.
            lacking = code.defined(_code(left_out)) - code.defined(_code(cells))
            if section.number or code.borrowed(_code([cell])) & lacking:
                left_out.append(cell)
            else:
                cells.append(cell)
    return cells


def _code(cells: list[Cell]) -> code.Code:
    return code.statements(*(cell.source for cell in cells if cell.is_code))


def _exercise(section: Section, folder: Path) -> Iterator[Cell]:
    for position, part in enumerate(section.parts):
        label = f"{section.number}_{position}"
        if isinstance(part, Cell):
            yield part
        elif isinstance(part, HiddenTests):
            yield _test(f"tests_{label}", section.number, textwrap.dedent(part.code))
        else:
            yield from _answer(section, part, label, folder)


def _answer(section: Section, answer: Answer, label: str, folder: Path) -> Iterator[Cell]:
    """Code is marked by its checks or hidden tests. Whatever has neither is for a person to read."""
    solution = answer.solution
    checks = section.checks(answer)
    has_tests = solution.is_code and any(isinstance(part, HiddenTests) for part in section.after(answer))
    if solution.is_code:
        yield _for_nbgrader(solution.saying(solution.marked), f"answer_{label}", solution=True)
    for stage, checked in checks.items():
        yield _test(
            stage, stage, _CHECK.format(stage=stage, answer=checked, seed=1 + secrets.randbelow(10**9))
        )
    if not (checks or has_tests):
        # Inside the text, the model's pictures are cleared with it.
        words = "\n\n".join(cell.with_pictures for cell in answer.cells if cell.is_text)
        model = references.embed_files(words, folder) or "See the code."
        written = v4.new_markdown_cell(markers.between_markers(Region.SOLUTION, model, is_code=False))
        yield _for_nbgrader(Cell(written), f"written_{label}", grade=True, solution=True)


def _test(label: str, title: str, test: str) -> Cell:
    hidden = markers.between_markers(Region.HIDDEN_TESTS, test, is_code=True)
    cell = Cell(v4.new_code_cell(f"# Exercise {title} is marked here.\n{hidden}"))
    return _for_nbgrader(cell, label, grade=True, locked=True)


def _for_nbgrader(cell: Cell, label: str, **flags: bool) -> Cell:
    defaults: dict[str, Any] = {"schema_version": 3, "grade": False, "solution": False, "locked": False}
    cell.node.metadata["nbgrader"] = defaults | flags | {"grade_id": label.replace(".", "_")}
    return cell


def _with_points(cells: list[Cell], total: float | None) -> list[Cell]:
    """The heading, which is the first line, says what they add up to."""
    graded = [
        cell.node.metadata.nbgrader for cell in cells if cell.node.metadata.get("nbgrader", {}).get("grade")
    ]
    for metadata in graded:
        metadata["points"] = POINTS if total is None else total / len(graded)
    worth = sum(metadata["points"] for metadata in graded)
    points = "1 point" if worth == 1 else f"{worth:g} points"
    heading, newline, question = cells[0].source.partition("\n")
    return [cells[0].saying(f"{heading} ({points}){newline}{question}"), *cells[1:]]
