"""Run chapter 08 or 09 on the user's file, and keep its results, without the lesson, as one page."""

import re
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from latentlife.course._files import master_folder, write

from ..errors import CourseError
from ..files import write_folder
from ..model import contents, markers
from ..model.course import Course
from ..model.lessons import Lesson
from ..running.in_process import run_cells
from . import html

SIGNATURE = b'<meta name="generator" content="latentlife report">'
_PARTICULARS = re.compile(r"interval for .*? has|(?P<name>'.*?')|(?<!\w)-?\d[\d.,]*(e[-+]?\d+)?")


def build_report(file: Path, output: Path, parameters: dict[str, Any], *, paths: bool = False) -> list[str]:
    """Write the page, and its figures and tables in a folder beside it. Returns the warnings."""
    if output.exists() and (output.is_dir() or SIGNATURE not in output.read_bytes()[:500]):
        raise CourseError(f"{output} exists and is not an earlier report; choose another --output")
    file.stat()  # a missing file is named as the user wrote it
    (chapter,) = Course(master_folder()).select(["09_your_paths" if paths else "08_your_data"])
    lesson = chapter.lesson.without(markers.NOT_IN_REPORT, markers.SETUP)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        places = {"data_file": str(file.resolve()), "output_dir": scratch}
        try:
            run_cells(chapter.folder, lesson, parameters | places)
        except ValueError:  # a doubt about the reading is often the cause, and names the cure
            print_warnings(_doubts(lesson))
            raise
        made = contents.files_in(Path(scratch))
        files = {path.relative_to(scratch).as_posix(): path.read_bytes() for path in made}
    write_folder(output.with_name(f"{output.stem}_files"), files)

    parts = [html.outputs(cell) if cell.is_code else html.markdown(cell.open_text) for cell in lesson.cells]
    body = re.sub(r'<p class="warning">.*?</p>', "", "\n".join(parts))  # they are listed once, at the top
    doubts = _doubts(lesson)
    write(output, html.render("report.html", name=file.name, doubts=doubts, body=body))
    return doubts


def _doubts(lesson: Lesson) -> list[str]:
    cells = sorted(lesson.cells, key=lambda cell: markers.HEADLINE not in cell.tags)
    printed = "".join(output.node.get("text", "") for cell in cells for output in cell.outputs)
    return each_once([line.removeprefix("Warning: ") for line in html.WARNING.findall(printed)])


def print_warnings(doubts: Iterable[str]) -> None:
    for doubt in doubts:
        print(f"Warning: {doubt}", file=sys.stderr)


def each_once(doubts: list[str]) -> list[str]:
    """Warnings that differ only in their numbers, or in which interval they concern, count as one."""
    kinds: dict[str, list[str]] = {}
    for doubt in dict.fromkeys(doubts):
        kinds.setdefault(_PARTICULARS.sub(r"\g<name>", doubt), []).append(doubt)
    return [f"{first} (and {len(rest)} more like it)" if rest else first for first, *rest in kinds.values()]
