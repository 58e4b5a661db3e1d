"""`latentlife feedback`: a page for each student, and the zip that their learning system takes back."""

import re
import zipfile
from collections.abc import Mapping
from io import BytesIO
from pathlib import Path
from typing import Any

from nbformat import v4, writes

from ..errors import CourseError
from ..files import write_folder
from ..pages import html
from . import prose, summary
from .findings import NOT_ATTEMPTED
from .papers import title
from .register import Entry, Mark, Register


def write_feedback(folder: Path, name: str) -> Path:
    """Runs no student's code. The table of marks is rewritten too, so that the two agree."""
    register = Register(folder, name)
    files = {}
    returned: dict[str, dict[str, bytes]] = {"moodle": {}, "canvas": {}}
    with register.book:
        if not register.marked():
            raise CourseError(f"nothing of {name} has been marked; run `latentlife mark` first")
        for key, entry in register.marked().items():
            student = entry.student
            if not entry.ran:
                print(f"Warning: {student.name} gets no page. {register.note(key)}")
                continue
            content = _content(register, key, entry)
            if content["waiting"]:
                print(f"Warning: the page of {student.name} says that some answers are not yet marked")
            page = html.render("feedback.html", **content, prose=prose, inline=html.inline).encode()
            files[f"{key}.html"] = page
            if student.system == "moodle":  # it looks for the id after the first underscore
                prefix = re.sub(r"[_/\\]", " ", student.name)
                returned["moodle"][f"{prefix}_{student.id}_assignsubmission_file_/feedback.html"] = page
            elif student.system == "canvas" and entry.upload:
                # Canvas gives it the name of the student's own file, so it must be of that kind.
                is_zip = entry.upload.lower().endswith(".zip")
                returned["canvas"][entry.upload] = (
                    _zip({"feedback.html": page}) if is_zip else _notebook(content)
                )
        register.save()
        register.write_table()
        summary.write_summary(register)
    files |= {f"{system}.zip": _zip(pages) for system, pages in returned.items() if pages}
    write_folder(folder / "returned" / name, files)
    return folder / "returned" / name


def _content(register: Register, key: str, entry: Entry) -> dict[str, Any]:
    """All that a student is told. It draws on nothing from the assignment's source."""
    marks = register.marks(key)
    _, comments = register.grades(key)
    exercises: dict[str, list[dict[str, Any]]] = {}
    for paper in register.papers:
        script = register.script(key, paper)
        for question in paper.questions:
            parts = [
                {
                    "title": re.sub(r" \(written.*", ", in words", title(label)),
                    "mark": _words(*marks[label]),
                    "found": _found(entry, label, marks[label]),
                }
                for label in question.marks
            ]
            cells = script.answers[question] if script else []
            answer = {"cells": cells, "parts": parts, "comment": comments[question.label].manual_comment}
            exercises.setdefault(paper.heading(question.exercise), []).append(answer)
    earned = sum(mark.points or 0 for mark in marks.values())
    out_of = sum(mark.out_of for mark in marks.values())
    return {
        "assignment": register.name,
        "student": entry.student.name,
        "total": _words(earned, out_of),
        "waiting": any(mark.points is None for mark in marks.values()),
        "is_earlier": bool(entry.refusal),
        "exercises": exercises,
    }


def _found(entry: Entry, label: str, mark: Mark) -> str:
    text = entry.findings[label].text if label in entry.findings else ""
    return "" if text == NOT_ATTEMPTED and mark.points else text  # a person has found the answer


def _words(points: float | None, out_of: float) -> str:
    worth = f"{round(out_of, 2):g}"
    return f"not yet marked (out of {worth})" if points is None else f"{round(points, 2):g} of {worth}"


def _notebook(content: Mapping[str, Any]) -> bytes:
    """The page's content. Whatever is not the student's own goes in raw cells, where it stays text."""
    total = f"{content['total']}{', so far' if content['waiting'] else ''}"
    cells = [v4.new_raw_cell(f"Feedback on {content['assignment']} for {content['student']}: {total}")]
    for heading, answers in content["exercises"].items():
        cells.append(v4.new_markdown_cell(f"### {heading}"))
        for answer in answers:
            for cell in answer["cells"]:
                cells.append((v4.new_code_cell if cell.is_code else v4.new_markdown_cell)(cell.source))
            lines = [f"{part['title']}: {part['mark']}. {part['found']}".strip() for part in answer["parts"]]
            lines += [f"Comment: {answer['comment']}"] if answer["comment"] else []
            cells.append(v4.new_raw_cell("\n".join(lines)))
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    return writes(v4.new_notebook(cells=cells)).encode()


def _zip(files: Mapping[str, bytes]) -> bytes:
    buffer = BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
