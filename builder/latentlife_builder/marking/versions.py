"""A student's latest files beside those that were last marked: what stays, and what is outdated."""

import re
import shutil
from collections.abc import Mapping
from functools import cached_property

from latentlife.course._files import write

from . import review
from .doubts import words_about
from .findings import Finding
from .papers import Paper, Question, title
from .register import Register
from .scripts import Script, scripts


class Version:
    def __init__(self, register: Register, key: str, files: Mapping[str, bytes]) -> None:
        self.register = register
        self.key = key
        self.scripts, others = scripts(register.papers, files)
        self.other_files = {path: files[path] for path in others}
        self.notes: list[str] = []

    @cached_property
    def _earlier(self) -> dict[Paper, Script | None]:
        return {paper: self.register.script(self.key, paper) for paper in self.register.papers}

    @cached_property
    def _earlier_files(self) -> dict[str, bytes]:
        paths = sorted(self.register.other_files(self.key).glob("*"))
        return {path.name: path.read_bytes() for path in paths}

    def add_what_did_not_come_again(self) -> None:
        """A corrected notebook seldom comes with the other notebooks, or with the derivation on paper."""
        for paper, earlier in self._earlier.items():
            latest = self.scripts.get(paper)
            if earlier and (not latest or (latest.is_blank and not earlier.is_blank)):
                self.scripts[paper] = earlier
                self.notes.append(f"{paper.file} came blank or not at all, so the earlier one stands")
        names = set(map(_plain_name, self.other_files))
        contents = set(self.other_files.values())
        for numbered, content in self._earlier_files.items():
            name = numbered.partition("_")[2]
            if name not in names and content not in contents:
                self.other_files[numbered if name in self.other_files else name] = content

    def changed(self, every_cell: bool = False) -> list[Question]:
        """The questions whose answers differ from those that were last marked."""
        changed = []
        files_differ = self._files_differ()
        for paper, script in self.scripts.items():
            before = self._earlier[paper]
            if before is None or (every_cell and _sources(before) != _sources(script)):
                changed += paper.questions
            else:
                changed += [one for one in paper.questions if before.text(one) != script.text(one)]
            if files_differ and not every_cell:  # what was left blank may be answered in a photograph
                changed += [one for one in paper.questions if not script.answers[one]]
        return changed

    def _files_differ(self) -> bool:
        return sorted(self._earlier_files.values()) != sorted(self.other_files.values())

    def _may_say_more(self, paper: Paper, question: Question) -> bool:
        """A written answer may go on in a file, a comment or a cell elsewhere."""
        before = self._earlier[paper]
        now = self.scripts[paper]
        words_differ = not before or words_about(before, question) != words_about(now, question)
        return not question.stub.is_code and (words_differ or self._files_differ())

    def withdraw_outdated_marks(self, findings: Mapping[str, Finding]) -> list[str]:
        """A person's mark or comment stays while the answer does. Otherwise it moves to the note."""
        grades, comments = self.register.grades(self.key)
        changed = self.changed()
        edited = self.changed(every_cell=True)
        notes = []
        questions = {question: paper for paper in self.scripts for question in paper.questions}
        for question, paper in questions.items():
            for label in question.marks:
                grade = grades[label]
                fares_otherwise = findings[label].points(grade.max_score) != grade.auto_score
                is_new = question in changed or (question in edited and fares_otherwise)
                may_earn_more = grade.score < grade.max_score and self._may_say_more(paper, question)
                if (is_new or may_earn_more) and (grade.manual_score is not None or grade.extra_credit):
                    notes.append(f"an earlier answer to {title(label)} was given {grade.score:g} by hand")
                    grade.manual_score = grade.extra_credit = None
            if question in changed and (comment := comments[question.label]).manual_comment:
                notes.append(
                    f"an earlier answer in {question.exercise} had the comment: {comment.manual_comment}"
                )
                comment.manual_comment = None
        return notes

    def keep(self, findings: dict[str, Finding]) -> None:
        """In place of the files that were last marked."""
        register = self.register
        submitted = register.folder / "submitted" / self.key / register.name
        shutil.rmtree(submitted, ignore_errors=True)
        for number, (path, content) in enumerate(self.other_files.items(), 1):
            write(register.other_files(self.key) / f"{number}_{_plain_name(path)}", content)
        for paper in register.papers:
            script = self.scripts.get(paper)
            if script:
                write(submitted / paper.file, script.content)
            page = review.notebook(script or Script(paper, b'{"cells": []}'), findings)
            write(register.folder / "autograded" / self.key / register.name / paper.file, page)


def _plain_name(path: str) -> str:
    return re.sub(r"[^\w.-]", "_", path.rpartition("/")[2])[-50:]


def _sources(script: Script) -> list[str]:
    return [cell.source for cell in script.cells]
