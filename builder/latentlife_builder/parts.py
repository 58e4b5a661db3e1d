"""A chapter as its reader meets it: ordinary cells, and answers that can be folded away or left out."""

import re
from collections.abc import Iterator
from copy import copy
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from .editions import SLIDE, has_solution, hidden_tests, without_hidden_tests, without_solution

if TYPE_CHECKING:
    from nbformat import NotebookNode

_MARKED = re.compile(r"(?ms)(^[^\n]*BEGIN SOLUTION.*?END SOLUTION[^\n]*)")
EXERCISE = re.compile(r"(?m)^#+ Exercise (\d+\.\d+)")


class Answer(NamedTuple):
    stub: str  # the code that a student starts from; empty if there is none
    cells: list["NotebookNode"]  # the solution with its outputs, then its discussion


Part: TypeAlias = "NotebookNode | Answer"


def walk(notebook: "NotebookNode", *, for_marking: bool = False) -> list[Part]:
    """In order, without slide comments, the note on setting up, and the parameters that papermill injects.

    Hidden tests are left out too, unless it is `for_marking`. They are then cells of their own.
    """
    parts: list[Part] = []
    for cell in _cells(notebook, for_marking):
        last = next((part for part in reversed(parts) if not is_hidden(part)), None)
        if not has_solution(cell):
            parts.append(cell)
        elif cell.cell_type != "code" and isinstance(last, Answer):
            last.cells.append(cell)
        else:
            framed = cell.cell_type == "code" and _MARKED.sub("", cell.source).strip()
            parts.append(Answer(without_solution(cell) if framed else "", [cell]))
    return parts


def is_hidden(part: Part) -> bool:
    return not isinstance(part, Answer) and bool(hidden_tests(part))


def unmarked(code: str) -> str:
    """A solution's code without the lines that mark it."""
    return re.sub(r"(?m)^ *#+ (BEGIN|END) SOLUTION.*\n?", "", code)


def _cells(notebook: "NotebookNode", for_marking: bool) -> Iterator["NotebookNode"]:
    """Prose is cut at its solution markers, since what stands outside them belongs to the question."""
    for whole in notebook.cells:
        without_solution(whole)  # refuses markers that do not pair up
        if {"injected-parameters", "setup"} & set(whole.metadata.get("tags", [])):
            continue
        for cell in without_hidden_tests([whole]):
            if cell.cell_type == "code":
                yield _without_echo(cell)
            elif cell.cell_type == "markdown":
                texts = (SLIDE.sub("", text).strip() for text in _MARKED.split(cell.source))
                yield from (_saying(cell, prose) for prose in texts if prose)
        if for_marking and whole.cell_type == "code" and hidden_tests(whole):
            yield _saying(whole, "".join(hidden_tests(whole)).rstrip())


def _without_echo(cell: "NotebookNode") -> "NotebookNode":
    """A check that ends a cell prints its verdict, and Jupyter then adds True or False."""
    if not cell.get("outputs") or not re.search(r"(?m)^check\(.*\s*\Z", cell.source):
        return cell
    twin = copy(cell)
    twin.outputs = [output for output in cell.outputs if output.output_type != "execute_result"]
    return twin


def _saying(cell: "NotebookNode", source: str) -> "NotebookNode":
    twin = copy(cell)
    twin.source = source
    return twin


def exercises(parts: list[Part]) -> dict[str, list[Part]]:
    """By number, such as "4.5": the parts from an exercise's heading to the next heading of its rank."""
    found: dict[str, list[Part]] = {}
    current: list[Part] = []
    for part in parts:
        if isinstance(part, Answer) or part.cell_type == "code":
            current.append(part)
            continue
        for text in filter(str.strip, re.split(r"(?m)^(?=#{2,3} )", part.source)):
            if text.startswith(("## ", "### ")):
                heading = EXERCISE.match(text)
                current = found.setdefault(heading[1], []) if heading else []
            current.append(_saying(part, text.strip()))
    return found


def is_folded(cell: "NotebookNode") -> bool:
    """Plotting code, where the picture is the point."""
    return bool(cell.metadata.get("jupyter", {}).get("source_hidden")) or "chapter.figure(" in cell.source


def made_openly(notebook: "NotebookNode", name: str) -> bool:
    """True if ordinary cells, and no answer, name this figure or table or define this function."""
    mention = re.compile(rf"""(?m)["']{re.escape(name)}["']|^def {re.escape(name)}\(""")
    cells = [cell for cell in notebook.cells if cell.cell_type == "code" and mention.search(cell.source)]
    return bool(cells) and not any(has_solution(cell) or hidden_tests(cell) for cell in cells)
