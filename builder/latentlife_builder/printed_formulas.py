"""Formulas for print. Pandoc or Typst would refuse a whole book for one, so they are tried beforehand."""

import re
import subprocess
from typing import TYPE_CHECKING

from . import formulas
from .editions import SLIDE
from .mathematics import Page

if TYPE_CHECKING:
    from nbformat import NotebookNode

# Pandoc gives these matrices a bar that Typst refuses.
_BARS = {
    r"\begin{vmatrix}": r"\left|\begin{matrix}",
    r"\end{vmatrix}": r"\end{matrix}\right|",
    r"\begin{Vmatrix}": r"\left|\left|\begin{matrix}",
    r"\end{Vmatrix}": r"\end{matrix}\right|\right|",
}
# Pandoc rounds these spaces down to whole ems, so that they vanish or make letters overlap.
_SPACES = {r"\;": r"\:", r"\enspace": r"\:\:", r"\!": " "}


def in_notebook(name: str, notebook: "NotebookNode") -> "NotebookNode":
    """Rewrites its Markdown cells in place."""
    page = Page(f"the print of {name}", formulas.prose(notebook))
    cells = [cell for cell in notebook.cells if cell.cell_type == "markdown"]
    for cell, text in zip(cells, _printable(page, [SLIDE.sub("", cell.source) for cell in cells])):
        cell.source = text
    return notebook


def in_text(name: str, text: str) -> str:
    return _printable(Page(f"the print of {name}", text), [text])[0]


def _printable(page: Page, texts: list[str]) -> list[str]:
    tried, refused = [], []

    def formula(tex: str, dollars: str) -> str:
        plain, number = page.self_contained(tex, dollars == "$$")
        plain = re.sub(r"\\([a-zA-Z]+|.)", lambda command: _SPACES.get(command[0], command[0]), plain)
        plain = " ".join(plain.split())
        if not plain:
            return ""
        for matrix, barred in _BARS.items():
            plain = plain.replace(matrix, barred)
        tried.append(f"{dollars}{plain}{dollars}")
        if tried[-1] not in refused:
            return _numbered(tried[-1], number) if number else tried[-1]
        page.warn(tex, "Pandoc or Typst cannot set it.")
        fence = "`" * (tex.count("`") + 1)
        return f"{fence} {' '.join(tex.split())} {fence}"

    def rewritten() -> list[str]:
        return [formulas.replaced(text, formula, currency=r"\$") for text in texts]

    hopeful = rewritten()
    refused += _refused(list(dict.fromkeys(tried)))
    return rewritten() if refused else hopeful


def _numbered(formula: str, number: str) -> str:
    return f"`#numbered[`{{=typst}}{formula}`][`{{=typst}}{number}`];`{{=typst}}"


def _refused(candidates: list[str]) -> list[str]:
    """By halving, since each trial starts pandoc."""
    if not candidates or _can_be_set("\n\n".join(candidates)):
        return []
    half = len(candidates) // 2
    return _refused(candidates[:half]) + _refused(candidates[half:]) if half else candidates


def _can_be_set(text: str) -> bool:
    import pypandoc
    import typst

    call = [
        pypandoc.get_pandoc_path(),
        "-f",
        "commonmark+tex_math_dollars",
        "-t",
        "typst",
        "--fail-if-warnings",
    ]
    try:
        done = subprocess.run(call, input=text, capture_output=True, encoding="utf-8", check=True)
        typst.Compiler(done.stdout.encode(), ignore_system_fonts=True).compile()
    except (subprocess.CalledProcessError, RuntimeError):
        return False
    return True
