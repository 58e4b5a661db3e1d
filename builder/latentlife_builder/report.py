"""Run chapter 08 or 09 on the user's file, and keep its results, without the lesson, as one page."""

import re
import sys
import tempfile
from pathlib import Path
from typing import Any

from latentlife.course._files import master_folder, write

from . import html, notebooks
from .editions import SLIDE
from .errors import CourseError
from .files import write_folder
from .in_process import run_cells

SIGNATURE = b'<meta name="generator" content="latentlife report">'
_PARTICULARS = re.compile(r"interval for .*? has|(?P<name>'.*?')|(?<!\w)-?\d[\d.,]*(e[-+]?\d+)?")


def build_report(file: Path, output: Path, parameters: dict[str, Any], *, paths: bool = False) -> list[str]:
    """Write the page, and its figures and tables in a folder beside it. Returns the warnings."""
    if output.exists() and (output.is_dir() or SIGNATURE not in output.read_bytes()[:500]):
        raise CourseError(f"{output} exists and is not an earlier report; choose another --output")
    file.stat()  # a missing file is named as the user wrote it
    stem = master_folder() / "notebooks" / ("09_your_paths" if paths else "08_your_data")
    notebook = notebooks.read(stem.with_suffix(".py"))
    notebook.cells = [c for c in notebook.cells if not {"lesson", "setup"} & set(c.metadata.get("tags", []))]
    with tempfile.TemporaryDirectory() as scratch:
        places = {"data_file": str(file.resolve()), "output_dir": scratch}
        try:
            run_cells(stem, notebook, parameters | places)
        except ValueError:  # a doubt about the reading is often the cause, and names the cure
            print_warnings(_doubts(notebook))
            raise
        made = [path for path in Path(scratch).rglob("*") if path.is_file()]
        files = {path.relative_to(scratch).as_posix(): path.read_bytes() for path in made}
    write_folder(output.with_name(f"{output.stem}_files"), files)
    body = [
        html.outputs(c) if c.cell_type == "code" else html.markdown(SLIDE.sub("", c.source))
        for c in notebook.cells
    ]
    doubts = _doubts(notebook)
    page = re.sub(r'<p class="warning">.*?</p>', "", "\n".join(body))  # they are listed once, at the top
    write(output, html.render("report.html", name=file.name, doubts=doubts, body=page))
    return doubts


def _doubts(notebook: Any) -> list[str]:
    printed = "".join(out.get("text", "") for cell in notebook.cells for out in cell.get("outputs", []))
    return each_once(re.findall(r"(?m)^Warning: (.*)$", printed))


def print_warnings(doubts: list[str]) -> None:
    for doubt in doubts:
        print(f"Warning: {doubt}", file=sys.stderr)


def each_once(doubts: list[str]) -> list[str]:
    """Warnings that differ only in their numbers, or in which interval they concern, count as one."""
    kinds: dict[str, list[str]] = {}
    for doubt in dict.fromkeys(doubts):
        kinds.setdefault(_PARTICULARS.sub(r"\g<name>", doubt), []).append(doubt)
    return [f"{first} (and {len(rest)} more like it)" if rest else first for first, *rest in kinds.values()]
