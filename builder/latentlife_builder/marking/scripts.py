"""A student's answers, wherever in the notebook they were typed and whatever an editor did to its cells."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

from ..errors import CourseError
from ..model.code import defined
from .papers import Paper, Question, SavedCell, cells, code_in, joined


class Script:
    """One notebook of one student, compared with the paper that was handed out."""

    def __init__(self, paper: Paper, content: bytes) -> None:
        self.paper = paper
        self.content = content
        self.cells = cells(content)
        self.answers: dict[Question, list[SavedCell]] = {question: [] for question in paper.questions}
        self.loose: list[SavedCell] = []  # new or changed in the lesson
        self.found: set[Question] = set()  # whose cell is there, answered or not
        self.is_this_paper = False
        place = 0  # the position in the paper of the last cell that was recognised
        for cell in self.cells:
            place = self._file(cell, place) if cell.source.strip() else place

    def _file(self, cell: SavedCell, place: int) -> int:
        paper = self.paper
        position = self._original(cell, place)
        if position is not None:
            place = position
            original = paper.cells[position]
            self.is_this_paper |= _is_telling(cell, original, paper.exercises[place])
            if question := next((one for one in paper.questions if one.position == place), None):
                self.found.add(question)
            if _plain(cell.source) == _plain(original.source):
                return place
            if not question:  # the student wrote in a cell that was not meant for it
                cell = cell._replace(source=cell.source.replace(original.source, "").strip())
        elif question := self._defined_in(cell, place):
            place = question.position if question.exercise == paper.exercises[place] else place
        question = question or self._nearest(cell, place)
        (self.answers[question] if question else self.loose).append(cell)
        return place

    def _original(self, cell: SavedCell, place: int) -> int | None:
        """By its label; or else by its text, or a text cell by its first line, looking forwards first."""
        given = self.paper.cells
        order = [*range(place + 1, len(given)), *range(place + 1)]
        if labelled := [i for i in order if cell.label and given[i].label == cell.label]:
            return labelled[0]
        if same := [i for i in order if _plain(given[i].source) == _plain(cell.source)]:
            # A copy of the lesson's code that stands among the exercises is part of an answer.
            is_copy = cell.is_code and self.paper.exercises[place] and same[0] < self.paper.first_exercise
            return None if is_copy else same[0]
        if cell.is_code:
            return None
        prose = [i for i in order if not (given[i].is_code or given[i].label)]
        return next((i for i in prose if _opening(given[i].source) == _opening(cell.source)), None)

    def _defined_in(self, cell: SavedCell, place: int) -> Question | None:
        """The question whose function this cell defines, or whose answer it sets and checks."""
        code = code_in([cell])
        functions = defined(line for line in code if line.is_function)
        names = defined(code)
        stages = {line.practises for line in code}
        answered = [
            question
            for question in self.paper.questions
            if question.names & functions
            or (question.names & names and any(test.stage in stages for test in question.tests))
        ]
        return min(answered, key=lambda question: _distance(question, place), default=None)

    def _nearest(self, cell: SavedCell, place: int) -> Question | None:
        """In the same exercise, and of the same kind if there is one."""
        here = [one for one in self.paper.questions if one.exercise == self.paper.exercises[place]]
        alike = [one for one in here if one.stub.is_code == cell.is_code]
        return min(alike or here, key=lambda question: _distance(question, place), default=None)

    @property
    def is_blank(self) -> bool:
        return not any(self.answers.values())

    def own_cells(self) -> list[SavedCell]:
        return [*self.loose, *(cell for answer in self.answers.values() for cell in answer)]

    def is_in_place(self, cell: SavedCell, question: Question) -> bool:
        """Whether it is the cell that was provided for these words. An editor may have lost its label."""
        has_replaced_it = question not in self.found and len(self.answers[question]) == 1
        return not question.stub.is_code and (cell.label == question.label or has_replaced_it)

    def text(self, question: Question) -> list[Any]:
        """What has to change for it to count as another answer."""
        return [(cell.source, cell.saved.get("attachments")) for cell in self.answers[question]]

    def was_told_correct(self, stage: str) -> bool:
        """By the practice check, in the outputs that were saved."""
        printed = (joined(output.get("text")) for cell in self.cells for output in outputs(cell))
        return any(f"Exercise {stage}: correct." in text for text in printed)


def outputs(cell: SavedCell) -> list[dict[str, Any]]:
    saved = cell.saved.get("outputs")
    return [output for output in saved if isinstance(output, dict)] if isinstance(saved, list) else []


def _is_telling(cell: SavedCell, original: SavedCell, exercise: str) -> bool:
    """Other notebooks have the same blank cells and hints, so only a label or an exercise's number counts."""
    shared = original.source if _plain(cell.source) == _plain(original.source) else _opening(original.source)
    return cell.label == original.label != "" or bool(exercise and exercise in shared)


@lru_cache(maxsize=2000)  # each cell of a script is compared with all of the paper's
def _plain(text: str) -> str:
    return re.sub(r"[ \t]+$", "", text.strip(), flags=re.MULTILINE)


def _opening(text: str) -> str:
    """The first line, unless it is too short to tell one cell from another."""
    line = text.strip().partition("\n")[0].strip()
    return line if len(line) > 15 else text


def _distance(question: Question, place: int) -> float:
    """From the gap below the cell at `place` to the question's cell or its tests."""
    return max(question.position - place - 0.5, place + 0.5 - question.position - len(question.tests))


def scripts(papers: Sequence[Paper], files: Mapping[str, bytes]) -> tuple[dict[Paper, Script], list[str]]:
    """Each paper's script among a student's files, and the other files that may hold work of theirs."""
    chosen = {}
    known = set()  # the paths of those that are a paper's notebook
    for paper in papers:
        versions = {}
        for path, content in files.items():
            with suppress(ValueError):
                if b'"cells"' in content and (script := Script(paper, content)).is_this_paper:
                    versions[path] = script
        known |= set(versions)
        # The blank original, or a second copy, often lies beside the work.
        worked = {
            tuple(cell.source for cell in script.own_cells()): path
            for path, script in versions.items()
            if not script.is_blank
        }
        if len(worked) > 1:
            raise CourseError(f"{' and '.join(worked.values())} are both {paper.file}; remove one")
        if versions:
            chosen[paper] = versions[next(iter(worked.values() or versions))]
    given = {path.name for paper in papers for path in paper.folder.rglob("*") if path.suffix != ".ipynb"}
    others = [
        path
        for path in files
        # The lesson itself saves its figures under build.
        if path not in known and path.rpartition("/")[2] not in given and "build" not in path.split("/")
    ]
    if not chosen:
        damaged = [f"{path} is damaged, or is another notebook" for path in others if path.endswith(".ipynb")]
        found = damaged[0] if damaged else f"it holds {', '.join(others[:3]) or 'no file'}"
        raise CourseError(f"the assignment's notebooks were not found: {found}")
    return chosen, others
