"""A notebook as the body of a page of the book, with its solutions folded away or left out."""

import re
from collections import Counter

from ..model import markers
from ..model.cells import Cell
from ..model.lessons import Answer
from ..running.runs import Run
from . import html, leaks
from .numbering import number_captions
from .site import Site

SOLUTION_FOLD = '<details class="solution"><summary>Solution</summary>{}</details><!-- end of solution -->'
_CODE_FOLD = '<details class="folded"><summary>{}</summary>{}</details>'
_WITHHELD = (
    '<p class="caption"><i>This edition leaves out the code here, which would solve an exercise.</i></p>'
)


def body(site: Site, run: Run, secret: set[str]) -> str:
    """A cell that holds a `secret` passage shows only its results."""

    def show(cell: Cell, folded: bool = False) -> str:
        if cell.is_text:
            return html.scrolling(html.markdown(cell.with_pictures.replace(markers.SOLUTION_LABEL, "")))
        results = html.outputs(cell, lambda name: site.moving_figure(run.results.sliders[name]))
        if leaks.gives_away(cell.source, secret):
            return _WITHHELD + results
        if folded:
            summary = "The code behind this figure" if "<img" in results else "Show the code"
            return _CODE_FOLD.format(summary, html.code(cell.solved)) + results
        return html.code(cell.solved) + results

    if not run.notebook.is_replication:  # a replication's figures go by its source's numbers
        number_captions(run.lesson)
    parts = [part for part in run.lesson.parts if isinstance(part, Cell | Answer)]
    pieces = []
    in_fold: list[Cell] = []
    with html.formulas_of(run.name, run.lesson.prose):
        for part, following in zip(parts, [*parts[1:], None]):
            if isinstance(part, Cell):
                pieces.append(show(part, part.is_folded))
                continue
            in_fold += part.cells
            if part.stub:
                pieces.append(html.code(part.stub))
            elif isinstance(following, Answer):  # a derivation shares the fold of its number
                continue
            if site.solutions:
                pieces.append(SOLUTION_FOLD.format("\n".join(map(show, in_fold))))
            in_fold = []
    return _with_distinct_anchors("\n".join(pieces))


def _with_distinct_anchors(page: str) -> str:
    seen: Counter[str] = Counter()

    def distinct(heading: re.Match[str]) -> str:
        earlier = seen[heading["anchor"]]
        seen[heading["anchor"]] += 1
        return f"{heading[0]}-{earlier}" if earlier else heading[0]

    return re.sub(r'<h\d id="(?P<anchor>[^"]*)', distinct, page)
