"""`latentlife mark`: examine what is new among the submissions, side by side, and record the results."""

import re
import shutil
import tempfile
import threading
import time
import warnings
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from latentlife.course._files import write

from .. import kernels
from ..errors import CourseError
from ..files import checksum
from . import downloads, review, summary
from .examiner import Examiner
from .findings import Finding, Result, examine
from .papers import Paper, Question, title
from .register import Register
from .scripts import Script, scripts


@dataclass
class _Work:
    """What became of one submission. It has no results if there was nothing new to mark."""

    key: str
    state: str = ""
    refusal: str = ""
    upload: str = ""
    scripts: dict[Paper, Script] = field(default_factory=dict)
    other_files: dict[str, bytes] = field(default_factory=dict)
    results: dict[Paper, Result] = field(default_factory=dict)


def mark(folder: Path, name: str, submissions: Path, timeout: int) -> Path:
    """`submissions` is a folder or a zip. `timeout` is in seconds, for each statement and each test."""
    warnings.simplefilter("ignore", SyntaxWarning)  # remarks on the students' code, as it is read
    register, began = Register(folder, name), time.monotonic()
    with (
        register.book,
        downloads.submissions(submissions) as handed_in,
        tempfile.TemporaryDirectory(prefix=".running-", dir=folder, ignore_cleanup_errors=True) as scratch,
    ):
        register.save()  # an older release kept the names only in the table, which is about to be rewritten
        session = _Session(register, str(submissions.resolve()), Path(scratch), timeout)
        tasks = [partial(session.examine, register.enrol(one), one) for one in handed_in]
        results = session.workers.side_by_side(tasks)
        try:
            for count, work in enumerate(results, 1):
                session.record(work)
                minutes, seconds = divmod(round(time.monotonic() - began), 60)
                said = register.note(work.key) if work.results or work.refusal else "marked before"
                line = "; ".join(filter(None, [register.entries[work.key].student.name, said]))
                print(f"[{count}/{len(tasks)}, {minutes}:{seconds:02}] {_printable(line)}", flush=True)
        finally:
            results.close()  # which ends the workers
            for examiner in session.examiners.values():
                examiner.close()
            register.write_table()
        print(f"\n{_printable(summary.write_summary(register))}")
    return register.table


def _printable(text: str) -> str:
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)  # a terminal would obey some of these


class _Session:
    def __init__(self, register: Register, place: str, scratch: Path, timeout: int) -> None:
        self.register, self.place, self.scratch, self.timeout = register, place, scratch, timeout
        self.workers = kernels.Kernels()
        self.examiners: dict[tuple[int, Paper], Examiner] = {}

    def examine(self, key: str, submission: downloads.Submission) -> _Work:
        """Runs in a thread, and so records nothing."""
        work, entry = _Work(key), self.register.entries[key]
        try:
            files = submission.contents()
            work.scripts, others = scripts(self.register.papers, files)
        except CourseError as failure:
            work.state, work.refusal = "refused", str(failure)
            return work
        work.other_files = {path: files[path] for path in others}
        contents = [script.content for script in work.scripts.values()] + sorted(work.other_files.values())
        work.state = checksum("".join(map(checksum, contents)).encode())
        uploads = [parts[0] for parts in submission.files if parts[0].lower().endswith((".ipynb", ".zip"))]
        work.upload = next(iter(uploads), "")
        if entry.ran and entry.state and not entry.seen and not self._changed(work, every_cell=True):
            entry.state = work.state  # release 06ca2d1 marked it, and had another kind of checksum
        is_current = entry.ran and work.state == entry.state
        is_outdated = not is_current and entry.seen.get(self.place) == work.state
        if is_outdated or (is_current and not 0 < entry.stopped < self.timeout):
            return work
        for paper in self.register.papers:
            if paper not in work.scripts and (earlier := self.register.script(key, paper)):
                work.scripts[paper] = earlier  # only the other notebooks were handed in again
            if paper in work.scripts:
                work.results[paper] = examine(work.scripts[paper], self._examiner(paper), others)
            else:
                missing = Finding(None, "The notebook was not found.", f"{paper.file} is missing")
                work.results[paper] = Result({m: missing for q in paper.questions for m in q.marks}, [])
        return work

    def _examiner(self, paper: Paper) -> Examiner:
        fresh = Examiner(paper, self.scratch, self.workers, self.timeout)
        return self.examiners.setdefault((threading.get_ident(), paper), fresh)

    def _changed(self, work: _Work, every_cell: bool = False) -> list[Question]:
        """The questions whose answers differ from those that were last marked."""
        kept = [path.read_bytes() for path in self.register.other_files(work.key).glob("*")]
        changed, files_differ = [], sorted(kept) != sorted(work.other_files.values())
        for paper, script in work.scripts.items():
            before = self.register.script(work.key, paper)
            if before is None or (every_cell and _sources(before) != _sources(script)):
                changed += paper.questions
            else:
                changed += [one for one in paper.questions if before.text(one) != script.text(one)]
            if files_differ and not every_cell:  # what was left blank may be answered in a photograph
                changed += [one for one in paper.questions if not script.answers[one]]
        return changed

    def record(self, work: _Work) -> None:
        register, entry = self.register, self.register.entries[work.key]
        # A folder that is marked again must not undo what came later from another.
        if entry.seen.get(self.place) != work.state or not entry.ran:
            entry.refusal, entry.upload = work.refusal, work.upload or entry.upload
        if not entry.ran:
            entry.notes = []
        if work.results:
            results = work.results.values()
            entry.findings = {label: one for result in results for label, one in result.findings.items()}
            entry.notes = [note for result in results for note in result.notes]
            entry.stopped = self.timeout if any(result.was_stopped for result in results) else 0
            register.open_submission(work.key)
            if entry.ran and entry.state != work.state:
                entry.notes.append("marked afresh")
                entry.replaced += self._withdraw_outdated_marks(work, entry.findings)
            for label, grade in register.grades(work.key)[0].items():
                grade.auto_score = _points(entry.findings[label], grade.max_score)
                grade.needs_manual_grade = grade.auto_score is None and grade.manual_score is None
            self._keep_files(work, entry.findings)
            entry.ran, entry.state = True, work.state
        entry.seen[self.place] = work.state
        register.save()

    def _withdraw_outdated_marks(self, work: _Work, findings: dict[str, Finding]) -> list[str]:
        """A person's mark or comment stays while the answer does. Otherwise it moves to the note."""
        grades, comments = self.register.grades(work.key)
        changed, edited, notes = self._changed(work), self._changed(work, every_cell=True), []
        for question in (one for paper in work.scripts for one in paper.questions):
            for label in question.marks:
                grade = grades[label]
                fares_otherwise = _points(findings[label], grade.max_score) != grade.auto_score
                is_new = question in changed or (question in edited and fares_otherwise)
                if is_new and (grade.manual_score is not None or grade.extra_credit):
                    notes.append(f"an earlier answer to {title(label)} was given {grade.score:g} by hand")
                    grade.manual_score = grade.extra_credit = None
            if question in changed and (comment := comments[question.label]).manual_comment:
                notes.append(
                    f"an earlier answer in {question.exercise} had the comment: {comment.manual_comment}"
                )
                comment.manual_comment = None
        return notes

    def _keep_files(self, work: _Work, findings: dict[str, Finding]) -> None:
        register = self.register
        submitted = register.folder / "submitted" / work.key / register.name
        shutil.rmtree(submitted, ignore_errors=True)
        for number, (path, content) in enumerate(work.other_files.items(), 1):
            plain = re.sub(r"[^\w.-]", "_", path.rpartition("/")[2])[-50:]
            write(register.other_files(work.key) / f"{number}_{plain}", content)
        for paper in register.papers:
            script = work.scripts.get(paper)
            if script:
                write(submitted / paper.file, script.content)
            page = review.notebook(script or Script(paper, b'{"cells": []}'), findings)
            write(register.folder / "autograded" / work.key / register.name / paper.file, page)


def _sources(script: Script) -> list[str]:
    return [cell.source for cell in script.cells]


def _points(finding: Finding, out_of: float) -> float | None:
    return None if finding.is_right is None else out_of if finding.is_right else 0.0
