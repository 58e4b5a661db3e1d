"""`latentlife mark`: examine what is new among the submissions, side by side, and record the results."""

import re
import tempfile
import threading
import time
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from ..errors import CourseError
from ..files import checksum
from ..running import kernels
from . import downloads, summary
from .examiner import Examiner
from .findings import Examination, Finding, examine
from .papers import Paper
from .register import Register
from .versions import Version


@dataclass
class _Work:
    """What became of one submission. It has no results if there was nothing new to mark."""

    key: str
    state: str = ""
    refusal: str = ""
    upload: str = ""
    version: Version | None = None
    results: dict[Paper, Examination] = field(default_factory=dict)


def mark(folder: Path, name: str, submissions: Path, timeout: int) -> Path:
    """`submissions` is a folder or a zip. `timeout` is in seconds, for each statement and each test."""
    register = Register(folder, name)
    began = time.monotonic()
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
        self.register = register
        self.place = place  # the folder or zip that is being marked
        self.scratch = scratch
        self.timeout = timeout
        self.workers = kernels.Kernels()
        self.examiners: dict[tuple[int, Paper], Examiner] = {}

    def examine(self, key: str, submission: downloads.Submission) -> _Work:
        """Runs in a thread, and so records nothing."""
        work = _Work(key)
        entry = self.register.entries[key]
        try:
            work.version = version = Version(self.register, key, submission.contents())
        except CourseError as failure:
            work.state = "refused"
            work.refusal = str(failure)
            return work
        contents = [one.content for one in version.scripts.values()] + sorted(version.other_files.values())
        work.state = checksum("".join(map(checksum, contents)).encode())
        uploads = [parts[0] for parts in submission.files if parts[0].lower().endswith((".ipynb", ".zip"))]
        work.upload = next(iter(uploads), "")
        if entry.ran and entry.state and not entry.seen and not version.changed(every_cell=True):
            entry.state = work.state  # release 06ca2d1 marked it, and had another kind of checksum
        is_current = entry.ran and work.state == entry.state
        is_outdated = not is_current and entry.seen.get(self.place) == work.state
        if is_outdated or (is_current and not 0 < entry.stopped < self.timeout):
            return work
        version.add_what_did_not_come_again()
        for paper in self.register.papers:
            if script := version.scripts.get(paper):
                work.results[paper] = examine(script, self._examiner(paper), list(version.other_files))
            else:
                missing = Finding(None, "The notebook was not found.", f"{paper.file} is missing")
                work.results[paper] = Examination({m: missing for q in paper.questions for m in q.marks}, [])
        return work

    def _examiner(self, paper: Paper) -> Examiner:
        fresh = Examiner(paper, self.scratch, self.workers, self.timeout)
        return self.examiners.setdefault((threading.get_ident(), paper), fresh)

    def record(self, work: _Work) -> None:
        register = self.register
        entry = register.entries[work.key]
        # A folder that is marked again must not undo what came later from another.
        if entry.seen.get(self.place) != work.state or not entry.ran:
            entry.refusal = work.refusal
            entry.upload = work.upload or entry.upload
        if not entry.ran:
            entry.notes = []
        if work.version and work.results:
            results = work.results.values()
            entry.findings = {label: one for result in results for label, one in result.findings.items()}
            entry.notes = [note for result in results for note in result.notes] + work.version.notes
            entry.stopped = self.timeout if any(result.was_stopped for result in results) else 0
            register.open_submission(work.key)
            if entry.ran and entry.state != work.state:
                entry.notes.append("marked afresh")
                entry.replaced += work.version.withdraw_outdated_marks(entry.findings)
            for label, grade in register.grades(work.key)[0].items():
                grade.auto_score = entry.findings[label].points(grade.max_score)
                grade.needs_manual_grade = grade.auto_score is None and grade.manual_score is None
            work.version.keep(entry.findings)
            entry.ran = True
            entry.state = work.state
        entry.seen[self.place] = work.state
        register.save()
