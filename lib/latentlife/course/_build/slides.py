"""A deck a chapter, from the slide comments in its Markdown cells.

<!-- slide: The one idea, as a title
A few words or a formula.
@figure name      (or @table name, or @code function_name)
-->
"""

import ast
import re
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from . import html
from . import notebooks
from . import runner
from .editions import SLIDE
from .errors import CourseError
from .._files import write

CODE_WIDTH = 1840  # a slide holds this many characters in a line, times their size in pixels


def build_slides(course: Path, build: Path) -> Path:
    folder, decks = build / "slides", {}
    for name, record in runner.records(course, build).items():
        notebook = notebooks.read(build / "notebooks" / f"{name}.ipynb")
        comments = [
            m for cell in notebook.cells if cell.cell_type == "markdown" for m in SLIDE.findall(cell.source)
        ]
        if not comments:
            continue
        for figure in record["figures"]:
            write(folder / "figures" / f"{figure}.png", (build / "figures" / f"{figure}.png").read_bytes())
        slides = [
            (html.markdown(f"## {title}"), _body(text, name, notebook, record)) for title, text in comments
        ]
        decks[name] = html.title(notebook)
        write(folder / f"{name}.html", html.render("deck.html", title=decks[name], slides=slides))
    html.copy_assets(folder, "deck.css", "deck.js")
    write(folder / "index.html", html.render("decks.html", decks=decks))
    return folder / "index.html"


def _body(text: str, chapter: str, notebook: NotebookNode, record: dict[str, Any]) -> str:
    pieces = re.split(r"(?m)^@(figure|table|code) +(\w+) *$", text)
    parts = [html.markdown(pieces[0])]
    for kind, name, after in zip(pieces[1::3], pieces[2::3], pieces[3::3]):
        full = f"{chapter[:2]}_{name}"
        item = _function(notebook, name) if kind == "code" else record[f"{kind}s"].get(full)
        if item is None:
            raise CourseError(
                f"a slide of {chapter} asks for the {kind} {name!r}, which the chapter does not make"
            )
        if kind == "figure":
            parts.append(html.render("slide-figure.html", name=full, caption=item["caption"]))
        elif kind == "code":  # as large as its longest line allows
            size = min(26, CODE_WIDTH // max(map(len, item.splitlines())))
            parts.append(f'<div style="font-size:{size}px">{html.code(item)}</div>')
        else:
            parts.append(item["html"])
        parts.append(html.markdown(after))
    return "\n".join(parts)


def _function(notebook: NotebookNode, name: str) -> Any:
    for cell in (
        cell for cell in notebook.cells if cell.cell_type == "code" and f"def {name}(" in cell.source
    ):
        for node in ast.parse(cell.source).body:
            if isinstance(node, ast.FunctionDef) and node.name == name:
                return ast.get_source_segment(cell.source, node)
    return None
