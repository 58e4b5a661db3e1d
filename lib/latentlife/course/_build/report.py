"""Run chapter 08 on the user's file, and keep its results, without the lesson, as one page."""

import re
import shutil
import tempfile
import warnings
from pathlib import Path
from typing import Any

from ... import compare, read_lifetimes
from . import html
from . import notebooks
from .editions import SLIDE
from .errors import CourseError
from .._files import write

SIGNATURE = b'<meta name="generator" content="latentlife report">'


def build_report(file: Path, output: Path, parameters: dict[str, Any]) -> list[str]:
    """Write the page, and its figures and tables in a folder beside it. Returns the warnings."""
    if output.exists() and (output.is_dir() or SIGNATURE not in output.read_bytes()[:500]):
        raise CourseError(f"{output} exists and is not an earlier report; choose another --output")
    with warnings.catch_warnings(action="ignore"):  # refuse bad data before the wait for a kernel
        compare(
            read_lifetimes(file, **parameters["read_options"]),
            parameters["families"],
            parameters["covariates"],
        )
    stem = notebooks.chapters(notebooks.master(), ["08"])[0]
    with tempfile.TemporaryDirectory() as scratch:
        places = {"data_file": str(file.resolve()), "output_dir": scratch}
        notebook = notebooks.read(stem.with_suffix(".py"))
        notebook.cells = [cell for cell in notebook.cells if "lesson" not in cell.metadata.get("tags", [])]
        try:
            cells = notebooks.execute(stem, notebook, parameters | places).cells
        except notebooks.NotebookFailed as failure:
            if failure.args[1] in ("DataError", "NoMaximumError", "ValueError"):
                raise CourseError(failure.args[2]) from None
            raise
        for kind in "figures", "tables":
            shutil.copytree(
                Path(scratch, kind), output.with_name(f"{output.stem}_files") / kind, dirs_exist_ok=True
            )
    body = [
        html.outputs(c) if c.cell_type == "code" else html.markdown(SLIDE.sub("", c.source)) for c in cells
    ]
    printed = "".join(out.get("text", "") for cell in cells for out in cell.get("outputs", []))
    doubts = list(dict.fromkeys(re.findall(r"(?m)^Warning: (.*)$", printed)))
    page = re.sub(r'<p class="warning">.*?</p>', "", "\n".join(body))  # they are listed once, at the top
    write(output, html.render("report.html", name=file.name, doubts=doubts, body=page))
    return doubts
