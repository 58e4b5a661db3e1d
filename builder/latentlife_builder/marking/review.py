"""The notebook that Formgrader shows: no lesson, and first the answers that wait for a person.

Its text is HTML already, with the mathematics as MathML, because Formgrader's own needs a network.
"""

from collections.abc import Iterator, Mapping
from contextlib import redirect_stderr
from html import escape
from io import StringIO
from typing import Any

from nbformat import NotebookNode, v4, writes

from ..model import markers, references
from ..pages import html
from .findings import Finding
from .papers import Paper, Question, SavedCell, title
from .prose import as_html
from .scripts import Script


def notebook(script: Script, findings: Mapping[str, Finding]) -> str:
    paper = script.paper
    waiting = [one for one in paper.questions if any(findings[mark].is_right is None for mark in one.marks)]
    cells: list[NotebookNode] = []
    with redirect_stderr(StringIO()), html.formulas_of(paper.file, _prose(paper.cells)):
        for question in [*waiting, *(one for one in paper.questions if one not in waiting)]:
            cells += _question(script, question, findings)
    if script.loose:
        cells.append(_text("<h3>New or changed in the lesson</h3>" + "".join(map(as_html, script.loose))))
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    return writes(v4.new_notebook(cells=cells))


def _question(script: Script, question: Question, findings: Mapping[str, Finding]) -> Iterator[NotebookNode]:
    paper = script.paper
    model = html.code(question.model) if question.stub.is_code else html.markdown(question.model)
    yield _text(
        f"<h3>{html.inline(paper.heading(question.exercise))}</h3>"
        f"<details{'' if question.stub.is_code else ' open'}><summary>The question</summary>"
        f"{html.markdown(_asked(paper, question))}</details>"
        f"<details><summary>The model answer</summary>{model}</details>"
    )
    answer = "".join(map(as_html, script.answers[question])) or "<p><i>Nothing was written here.</i></p>"
    own = findings.get(question.label)
    yield _text(answer + (_found(own) if own and own.doubt else ""), question.stub)
    for test in question.tests:
        original = next(cell for cell in paper.cells if cell.label == test.label)
        yield _text(f"<b>{title(test.label)}</b>{_found(findings[test.label])}", original)


def _asked(paper: Paper, question: Question) -> str:
    """The nearest text above it, with its pictures and without the exercise's heading."""
    above = [cell for cell in paper.cells[: question.position] if not (cell.is_code or cell.label)]
    text = references.embed_attachments(above[-1].source, above[-1].saved.get("attachments", {}))
    return references.embed_files(markers.without_headings(text), paper.folder)


def _prose(cells: list[SavedCell]) -> str:
    return "\n\n".join(cell.source for cell in cells if not cell.is_code)


def _found(finding: Finding) -> str:
    return f"<pre>{escape(f'To mark: {finding.doubt}' if finding.doubt else finding.text)}</pre>"


def _text(page: str, original: SavedCell | None = None) -> NotebookNode:
    """On one line, so that Formgrader's Markdown leaves it alone. `original` lends the boxes for marks."""
    metadata: dict[str, Any] = {"nbgrader": original.saved["metadata"]["nbgrader"]} if original else {}
    page = page.replace("<summary>", '<summary style="display: list-item; cursor: pointer">')
    line = page.replace("\n", "&#10;").replace("\r", "")
    return v4.new_markdown_cell(f'<div class="tex2jax_ignore">{line}</div>', metadata=metadata)
