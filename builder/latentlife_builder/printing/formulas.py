"""Formulas for print. Pandoc or Typst would refuse a whole book for one, so they are tried beforehand."""

import re

from ..pages import formulas
from ..pages.mathematics import Typesetter
from . import tools

# Pandoc gives these matrices a bar that Typst refuses.
_BARS = {
    r"\begin{vmatrix}": r"\left|\begin{matrix}",
    r"\end{vmatrix}": r"\end{matrix}\right|",
    r"\begin{Vmatrix}": r"\left|\left|\begin{matrix}",
    r"\end{Vmatrix}": r"\end{matrix}\right|\right|",
}
# Pandoc rounds these spaces down to whole ems, so that they vanish or make letters overlap.
_SPACES = {r"\;": r"\:", r"\enspace": r"\:\:", r"\!": " "}


def printable(name: str, texts: list[str], whole_page: str) -> list[str]:
    """The texts, with each formula on one line and in words that pandoc knows, or else as it was typed."""
    typesetter = Typesetter(f"the print of {name}", whole_page)
    tried: list[str] = []
    refused: list[str] = []

    def rewrite_formula(tex: str, dollars: str) -> str:
        plain, number = typesetter.self_contained(tex, display=dollars == "$$")
        plain = _for_pandoc(plain)
        if not plain:
            return ""
        formula = f"{dollars}{plain}{dollars}"
        tried.append(formula)
        if formula in refused:
            typesetter.warn(tex, "Pandoc or Typst cannot set it.")
            fence = "`" * (tex.count("`") + 1)
            return f"{fence} {' '.join(tex.split())} {fence}"
        if number:
            return tools.inline("#numbered[") + formula + tools.inline("][") + number + tools.inline("];")
        return formula

    def rewrite_all() -> list[str]:
        return [formulas.replaced(text, rewrite_formula, currency=r"\$") for text in texts]

    hopeful = rewrite_all()
    refused += _refused(list(dict.fromkeys(tried)))
    return rewrite_all() if refused else hopeful


def _for_pandoc(tex: str) -> str:
    """On one line, so that no line of it is taken for a list item or a heading."""
    tex = re.sub(r"\\([a-zA-Z]+|.)", lambda command: _SPACES.get(command[0], command[0]), tex)
    for matrix, barred in _BARS.items():
        tex = tex.replace(matrix, barred)
    return " ".join(tex.split())


def _refused(candidates: list[str]) -> list[str]:
    """By halving, since each trial starts pandoc."""
    try:
        tools.to_pdf(tools.to_typst("\n\n".join(candidates)))
    except RuntimeError:
        half = len(candidates) // 2
        return _refused(candidates[:half]) + _refused(candidates[half:]) if half else candidates
    return []
