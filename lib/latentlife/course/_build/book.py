"""The course as a site that opens from disk."""

import inspect
import json
import re
from html import escape, unescape
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from nbformat import NotebookNode

from . import html
from . import notebooks
from . import runner
from .. import _ledger, _tables
from .editions import SLIDE, has_solution, is_coding, without_solution
from .._files import write

PUBLIC = ("latentlife", "latentlife.degradation", "latentlife.course")
DOCS = ("notation", "instructors", "your-data", "building", "architecture", "contributing", "benchmarks")


class Page(NamedTuple):
    name: str
    title: str
    body: str
    part: str = "Reference"


def build_book(course: Path, build: Path) -> Path:
    made, folder = runner.records(course, build), build / "book"
    notebooks = {name: notebooks.read(build / "notebooks" / f"{name}.ipynb") for name in made}
    chapters = [Page(name, html.title(nb), _chapter(nb), "Chapters") for name, nb in notebooks.items()]
    docs = [
        _doc(course / "docs" / f"{name}.md") for name in DOCS if (course / "docs" / f"{name}.md").exists()
    ]
    decks = [page.name for page in chapters if (build / "slides" / f"{page.name}.html").exists()]
    cover = Page("index", "Contents", html.render("cover.html", chapters=chapters, decks=decks), "")
    pages = [cover, *chapters, *docs[:3], _api(), _ledger_page(made), _figures_page(made), *docs[3:]]
    for number, page in enumerate(pages):
        sections = [
            (anchor, _text(name)) for anchor, name in re.findall(r'<h2 id="(.*?)">(.*?)</h2>', page.body)
        ]
        around = {"previous": pages[number - 1] if number else None, "next": [*pages, None][number + 1]}
        write(
            folder / f"{page.name}.html",
            html.render("book.html", page=page, pages=pages, sections=sections, **around),
        )
    html.copy_assets(folder, "book.css", "search.js")
    entries = [entry for page in pages for entry in _search_entries(page)]
    write(
        folder / "assets" / "index.js", f"const SECTIONS = {json.dumps(entries)};\n"
    )  # fetch fails on file://
    return folder / "index.html"


def _chapter(notebook: NotebookNode) -> str:
    parts: list[str] = []
    folding = False
    for cell in (
        cell for cell in notebook.cells if "injected-parameters" not in cell.metadata.get("tags", [])
    ):
        is_code = cell.cell_type == "code"
        full = (
            html.code(cell.source) + html.outputs(cell)
            if is_code
            else html.markdown(SLIDE.sub("", cell.source))
        )
        if (
            is_code and "chapter.figure(" in cell.source and not has_solution(cell)
        ):  # the picture is the point
            folded = f"<summary>The code behind this figure</summary>{html.code(cell.source)}"
            parts.append(f'<details class="figure-code">{folded}</details>{html.outputs(cell)}')
        elif not has_solution(cell):
            parts.append(full)
        elif folding:  # the discussion joins the code that it explains
            parts.insert(-1, full)
        else:
            stub = html.code(without_solution(cell)) if is_coding(cell) else ""
            parts += [stub, '<details class="solution"><summary>Solution</summary>', full, "</details>"]
        folding = has_solution(cell)
    return "\n".join(parts)


def _doc(path: Path) -> Page:
    text = path.read_text(encoding="utf-8")
    return Page(path.stem, text.split("\n")[0].lstrip("# "), html.markdown(text))


def _api() -> Page:
    parts = [
        '<h1 id="api">API reference</h1>',
        html.markdown(
            "The examples assume `import latentlife as ll` and `from latentlife import degradation`, "
            "with `motorettes`, `transformers` and `paths` read from the course's folder `data_dir`. "
            "The tests run every one."
        ),
    ]
    for module in map(import_module, PUBLIC):
        parts += [f'<h2 id="{module.__name__}">{module.__name__}</h2>', _docstring(module)]
        for name in module.__all__:
            item = getattr(module, name)
            parts += [
                f'<h3 id="{module.__name__}.{name}">{name}</h3>',
                _signature(name, item),
                _docstring(item),
            ]
            for member, value in inspect.getmembers(item) if inspect.isclass(item) else ():
                target = getattr(value, "fget", None) or getattr(value, "func", value)
                if not member.startswith("_") and str(getattr(target, "__module__", "")).startswith(
                    "latentlife"
                ):
                    heading = _signature(f"{name}.{member}", value)
                    parts.append(f'<div class="member">{heading}{_docstring(target)}</div>')
    return Page("api", "API reference", "\n".join(parts))


def _signature(name: str, item: Any) -> str:
    """Without annotations, and only for what users call: results and errors are not built by hand."""
    if not callable(item) or (
        inspect.isclass(item) and name not in ("Lifetimes", "Paths", "Priors", "Chapter")
    ):
        return html.code(name) if "." in name else ""
    given = inspect.signature(item).parameters.values()
    shown = [p.replace(annotation=p.empty) for p in given if p.name != "self" and not p.name.startswith("_")]
    return html.code(f"{name}{inspect.Signature(shown)}")


def _docstring(item: Any) -> str:
    prose, prompt, example = (inspect.getdoc(item) or "").partition(">>>")
    return html.markdown(prose) + (f'<pre class="output">{escape(prompt + example)}</pre>' if prompt else "")


def _table(frame: pd.DataFrame, digits: _tables.Digits = 0) -> str:
    return f'<div class="output">{_tables.to_html(_tables.formatted(frame, digits))}</div>'


def _ledger_page(made: dict[str, dict[str, Any]]) -> Page:
    ledger = _ledger.assemble(list(made.values()))
    intro = f"# Replication ledger\n\nEvery result that the sources print, beside ours. {_ledger.RULE}"
    parts = [html.markdown(f"{intro} The same rows are in [ledger.csv](../tables/ledger.csv).")]
    parts += [_table(_ledger.totals(ledger))] if len(ledger) else []
    for source, rows in ledger.groupby("source", sort=False):
        parts.append(html.markdown(f"## {source}"))
        tables = dict(list(rows.groupby("table", sort=False)))
        for table in sorted(tables, key=lambda name: re.sub(r"\d+", lambda m: m[0].zfill(3), name).lower()):
            numbers = tables[table]
            tally = "; ".join(f"{verdict}: {n}" for verdict, n in numbers["verdict"].value_counts().items())
            notes = list(dict.fromkeys(note for note in numbers["note"] if note))
            shown = numbers.drop(columns=["source", "table"]).reset_index(drop=True)
            shown["note"] = [str(notes.index(note) + 1) if note else "" for note in shown["note"]]
            parts.append(f"<details><summary><b>{escape(table)}</b> ({tally})</summary>")
            parts.append(f"<ol>{''.join(f'<li>{escape(note)}</li>' for note in notes)}</ol>")
            parts += [_table(shown, {"ours": ".7g", "tolerance": ".2g"}), "</details>"]
    return Page("ledger", "Replication ledger", "\n".join(parts))


def _figures_page(made: dict[str, dict[str, Any]]) -> Page:
    lines = ["# Figures and tables", "The same list is in [index.csv](../figures/index.csv)."]
    parts = [html.markdown("\n\n".join(lines))]
    for (notebook, parameters), items in runner.index(made).groupby(["notebook", "parameters"]):
        parts += [
            f'<h2 id="{escape(notebook)}">{escape(notebook)}</h2>',
            f"<p><code>{escape(parameters)}</code></p><dl>",
        ]
        for item in items.itertuples():
            suffixes = runner.SUFFIXES[f"{item.kind}s"]
            links = " ".join(
                f'<a href="../{item.kind}s/{escape(item.name)}{s}">{s[1:]}</a>' for s in suffixes
            )
            parts.append(f"<dt><code>{escape(item.name)}</code> {links}</dt><dd>{escape(item.caption)}</dd>")
        parts.append("</dl>")
    return Page("figures", "Figures and tables", "\n".join(parts))


def _text(page: str) -> str:
    page = re.sub(r"</(p|h\d|li|t[dh]|div|pre|dd|dt)>", " ", page)
    return " ".join(unescape(re.sub(r"<!--.*?-->|<[^>]*>", "", page, flags=re.DOTALL)).split())


def _search_entries(page: Page) -> list[dict[str, str]]:
    body = re.sub(r'<details class="solution">.*?</details>', "", page.body, flags=re.DOTALL)
    pieces = re.split(r'<h[123] id="(.*?)">(.*?)</h[123]>', body)
    return [
        {
            "link": f"{page.name}.html#{anchor}",
            "page": page.title,
            "title": _text(heading),
            "text": _text(text),
        }
        for anchor, heading, text in zip(pieces[1::3], pieces[2::3], pieces[3::3])
    ]
