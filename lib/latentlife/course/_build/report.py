"""Run chapter 08 or 09 on the user's file, and keep its results, without the lesson, as one page."""

import re
import shutil
import tempfile
import warnings
from pathlib import Path
from typing import Any

from ... import NoMaximumError, compare, degradation, read_lifetimes
from .._files import write
from . import html, notebooks
from .editions import SLIDE
from .errors import CourseError, NotebookFailed
from .kernels import execute

SIGNATURE = b'<meta name="generator" content="latentlife report">'
QUICK_TO_READ = 100_000  # bytes
_PARTICULARS = re.compile(r"interval for .*? has|(?P<name>'.*?')|(?<!\w)-?\d[\d.,]*(e[-+]?\d+)?")


def build_report(file: Path, output: Path, parameters: dict[str, Any], *, paths: bool = False) -> list[str]:
    """Write the page, and its figures and tables in a folder beside it. Returns the warnings."""
    if output.exists() and (output.is_dir() or SIGNATURE not in output.read_bytes()[:500]):
        raise CourseError(f"{output} exists and is not an earlier report; choose another --output")
    # Bad data are refused before the wait for a kernel, unless it would cost more to read them twice.
    if file.stat().st_size < QUICK_TO_READ:
        with warnings.catch_warnings(action="ignore"):
            (_try_paths if paths else _try_lifetimes)(file, **parameters)
    stem = notebooks.chapters(notebooks.master(), ["09" if paths else "08"])[0]
    notebook = notebooks.read(stem.with_suffix(".py"))
    notebook.cells = [c for c in notebook.cells if not {"lesson", "setup"} & set(c.metadata.get("tags", []))]
    with tempfile.TemporaryDirectory() as scratch:
        places = {"data_file": str(file.resolve()), "output_dir": scratch}
        try:
            cells = execute(stem, notebook, parameters | places).cells
        except NotebookFailed as failure:
            if failure.args[1] in ("DataError", "NoMaximumError", "ValueError", "PermissionError"):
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
    doubts = each_once(re.findall(r"(?m)^Warning: (.*)$", printed))
    page = re.sub(r'<p class="warning">.*?</p>', "", "\n".join(body))  # they are listed once, at the top
    write(output, html.render("report.html", name=file.name, doubts=doubts, body=page))
    return doubts


def each_once(doubts: list[str]) -> list[str]:
    """Warnings that differ only in their numbers, or in which interval they concern, count as one."""
    kinds: dict[str, list[str]] = {}
    for doubt in dict.fromkeys(doubts):
        kinds.setdefault(_PARTICULARS.sub(r"\g<name>", doubt), []).append(doubt)
    return [first + f" (and {len(rest)} more like it)" * bool(rest) for first, *rest in kinds.values()]


def _try_lifetimes(file: Path, **given: Any) -> None:
    data = read_lifetimes(file, **given["read_options"])
    compare(
        data,
        given["families"],
        given["covariates"],
        formula=given["formula"] or None,
        missing=given["missing"],
    )


def _try_paths(file: Path, **given: Any) -> None:
    paths = degradation.read_paths(file, **given["read_options"])
    threshold = None if given["threshold"] == "none" else float(given["threshold"])
    for family in given["families"]:
        try:
            degradation.fit(
                paths, given["covariate"] or None, family=family, threshold=threshold, check=False
            )
        except NoMaximumError:
            if family == given["families"][-1]:
                raise
        else:
            return
