"""Everyone marked so far. The points are in nbgrader's gradebook, and all else is in marks/.NAME.json."""

import csv
import hashlib
import json
import re
import warnings
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from latentlife.course import _tables
from latentlife.course._files import write

from ..files import read_json
from . import grader
from .downloads import Student, Submission, named
from .findings import Finding
from .papers import Paper, cells, joined, papers, title
from .scripts import Script, outputs

UNMARKED = "to mark"


@dataclass
class Entry:
    student: Student
    ran: bool = False
    notes: list[str] = field(default_factory=list)
    state: str = ""  # a checksum of the files that were marked
    seen: dict[str, str] = field(default_factory=dict)  # for each folder or zip, that of the files it held
    stopped: int = 0  # the time limit, if something ran into it
    upload: str = ""  # the name of a file that was handed in, under which Canvas takes the feedback
    findings: dict[str, Finding] = field(default_factory=dict)
    refusal: str = ""  # why the latest files could not be marked
    replaced: list[str] = field(default_factory=list)  # marks and comments that a resubmission outdated


class Mark(NamedTuple):
    points: float | None  # None until a person has marked it
    out_of: float


class Register:
    def __init__(self, folder: Path, name: str) -> None:
        self.folder = folder
        self.name = name
        self.papers = papers(folder, name)
        grader.require()
        from nbgrader.api import Gradebook

        if not (folder / "gradebook.db").exists():
            raise FileNotFoundError(2, "the gradebook is missing", str(folder / "gradebook.db"))
        grader.configure(folder)  # for Formgrader, in case the folder has moved
        self.book = Gradebook(f"sqlite:///{folder / 'gradebook.db'}", "latentlife")
        self.table = folder / "marks" / f"{name}.csv"
        self._file = folder / "marks" / f".{name}.json"
        self.labels = [label for paper in self.papers for one in paper.questions for label in one.marks]
        stored = {one.student_id: {"ran": True} for one in self.book.assignment_submissions(name)}
        self.entries = {key: self._entry(key, one) for key, one in (stored | read_json(self._file)).items()}
        for key in self.entries.keys() - stored.keys():  # never marked, or since removed from the gradebook
            self.entries[key].ran = False

    def _entry(self, key: str, stored: dict[str, Any]) -> Entry:
        if "student" in stored:
            findings = {label: Finding(*finding) for label, finding in stored["findings"].items()}
            return replace(Entry(**stored), student=Student(*stored["student"]), findings=findings)
        # Release 06ca2d1 kept the names only in the table, and the checks' verdicts only in the notebooks.
        entry = Entry(named(self._names().get(key, key), canvas=False), **stored)
        entry.stopped = int(next(iter(re.findall(r"stopped after (\d+)", " ".join(entry.notes))), 0))
        for path in (self.folder / "autograded" / key / self.name).glob("*.ipynb"):
            for cell in (cell for cell in cells(path.read_bytes()) if cell.label in self.labels):
                printed = "".join(joined(output.get("text")) for output in outputs(cell))
                if verdict := re.search(r"(?m)^Exercise \S+: (?:not yet\. )?(.)(.*)", printed):
                    entry.findings[cell.label] = Finding(None, verdict[1].upper() + verdict[2])
        return entry

    def _names(self) -> dict[str, str]:
        with suppress(OSError, ValueError), self.table.open(encoding="utf-8-sig", newline="") as file:
            names = [row[0] for row in csv.reader(file) if row]
            return {_key(name): name for written in names for name in (written, written.removeprefix("'"))}
        return {}

    def enrol(self, submission: Submission) -> str:
        """The student's key, which is their id in the gradebook and the name of their folders."""
        student = submission.student
        for key, entry in self.entries.items():
            is_renamed = student.system == "moodle" and entry.student[1:] == student[1:]
            # Release 06ca2d1 took the whole name of the folder or file for the student's.
            is_from_then = key == _key(submission.entry) and not entry.seen and (entry.ran or entry.notes)
            if entry.student == student or is_renamed or is_from_then:
                entry.student = student
                return key
        key = _key(f"{student.name}_{student.id}" if student.id else student.name)
        while key.lower() in map(str.lower, self.entries):  # some file systems ignore capitals
            key += "_"
        self.entries[key] = Entry(student)
        return key

    def script(self, key: str, paper: Paper) -> Script | None:
        """As it was when it was last marked."""
        path = self.folder / "submitted" / key / self.name / paper.file
        return Script(paper, path.read_bytes()) if path.exists() else None

    def other_files(self, key: str) -> Path:
        return self.folder / "submitted" / key / self.name / "other-files"

    def open_submission(self, key: str) -> None:
        """Give the student rows in the gradebook, unless they are there."""
        self.book.update_or_create_student(key, first_name=self.entries[key].student.name)
        with warnings.catch_warnings():  # SQLAlchemy remarks on the order in which nbgrader adds the rows
            warnings.filterwarnings("ignore", "Object of type <.*> not in session")
            self.book.update_or_create_submission(self.name, key)

    def grades(self, key: str) -> tuple[dict[str, Any], dict[str, Any]]:
        """The gradebook's rows of points and of comments, by label."""
        notebooks = self.book.find_submission(self.name, key).notebooks
        grades = {grade.name: grade for notebook in notebooks for grade in notebook.grades}
        return grades, {comment.name: comment for notebook in notebooks for comment in notebook.comments}

    def marks(self, key: str) -> dict[str, Mark]:
        """Those given by hand count, and come before the automatic ones."""
        grades, _ = self.grades(key)
        marks = {}
        for label in self.labels:
            grade = grades[label]
            is_open = grade.auto_score is None and grade.manual_score is None
            marks[label] = Mark(None if is_open else grade.score, grade.max_score)
        return marks

    def marked(self) -> dict[str, Entry]:
        """In the order of their names."""
        done = [
            (key, entry) for key, entry in self.entries.items() if entry.ran or entry.refusal or entry.notes
        ]
        return dict(sorted(done, key=lambda item: (item[1].student.name.casefold(), item[0])))

    def save(self) -> None:
        self.book.db.commit()
        write(self._file, json.dumps({key: asdict(entry) for key, entry in self.marked().items()}))

    def write_table(self) -> None:
        columns = [*(f"exercise {title(label)}" for label in self.labels), "so far", "total", "out of"]
        rows = [self._row(key, entry) for key, entry in self.marked().items()]
        table = pd.DataFrame(rows, columns=["student", *columns, "note", "id"], dtype=object)
        # With a byte-order mark, since this file is made for spreadsheets and holds people's names.
        write(self.table, "\ufeff" + _tables.to_csv(table))

    def _row(self, key: str, entry: Entry) -> dict[str, Any]:
        """There is no total until all the marks are in."""
        row: dict[str, Any] = {"student": entry.student.name, "id": entry.student.id, "note": self.note(key)}
        if entry.ran:
            marks = self.marks(key)
            for label, mark in marks.items():
                row[f"exercise {title(label)}"] = UNMARKED if mark.points is None else _number(mark.points)
            row["so far"] = _number(sum(mark.points or 0 for mark in marks.values()))
            row["total"] = UNMARKED if any(mark.points is None for mark in marks.values()) else row["so far"]
            row["out of"] = _number(sum(mark.out_of for mark in marks.values()))
        return row

    def note(self, key: str) -> str:
        entry = self.entries[key]
        marks = self.marks(key) if entry.ran else {}
        doubts = [
            f"{title(label)} is to mark: {finding.doubt}"
            for label, finding in entry.findings.items()
            if finding.doubt and label in marks and marks[label].points is None
        ]
        lead = (
            "these are the marks of an earlier version; the latest is not marked"
            if entry.ran
            else "not marked"
        )
        refusal = [f"{lead}: {entry.refusal}"] if entry.refusal else []
        return "; ".join([*refusal, *doubts, *entry.notes, *entry.replaced])


def _number(points: float) -> float:
    """3 and not 3.0, and thirds of ten that add up to 10."""
    points = round(points, 10)
    return int(points) if points == int(points) else points


def _key(name: str) -> str:
    """nbgrader puts a student's id into file patterns, so anything but a plain word is replaced."""
    plain = re.sub(r"[^A-Za-z0-9_-]", "_", name).lstrip("-")
    return plain if plain == name else f"{plain}_{hashlib.sha256(name.encode()).hexdigest()[:6]}"
