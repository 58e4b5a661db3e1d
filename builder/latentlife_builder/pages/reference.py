"""The pages of the book that nobody writes: the algorithms, the API, the ledger and the list of figures."""

import inspect
import re
from collections.abc import Iterator
from html import escape
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

import latentlife
from latentlife._core import docstrings
from latentlife.course import _tables

from ..exports import ledger
from ..model.course import Course
from ..running.runs import Run
from . import html
from .navigation import ALGORITHMS, Page
from .site import Site

PUBLIC = ("latentlife", "latentlife.degradation", "latentlife.course")
BUILT_BY_HAND = ("Lifetimes", "Paths", "Priors", "Chapter", "Replication")
_ALGORITHM_LINK = re.compile(r'href="\.\./lib/latentlife/((?:algorithms|_core)/\w+)\.py"')


def algorithms(course: Course, pages: list[Page]) -> list[Page]:
    """The library's own code, for each algorithm that these pages link to."""
    linked = (name for page in pages for name in _ALGORITHM_LINK.findall(page.body))
    found = []
    for name in dict.fromkeys(linked):
        path = Path(latentlife.__file__).parent / f"{name}.py"
        if path.is_file():
            body = f'<h1 id="code">{path.name}</h1>{html.code(path.read_text(encoding="utf-8"))}'
            origin = course.root / "lib" / "latentlife" / name
            found.append(Page(f"algorithm-{path.stem}", path.name, body, ALGORITHMS, origin))
    return found


def api() -> str:
    """The public names, from their docstrings."""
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
            parts.append(f'<h3 id="{module.__name__}.{name}">{name}</h3>')
            parts += [_signature(name, item), _docstring(item)]
            if inspect.isclass(item):
                parts += _members(name, item)
    return "\n".join(parts)


def _members(class_name: str, item: type) -> Iterator[str]:
    """The public methods and properties that it does not inherit from another package."""
    for name, member in inspect.getmembers(item):
        function = getattr(member, "fget", None) or getattr(member, "func", member)
        is_ours = str(getattr(function, "__module__", "")).startswith("latentlife")
        if is_ours and not name.startswith("_"):
            signature = _signature(f"{class_name}.{name}", member)
            yield f'<div class="member">{signature}{_docstring(function)}</div>'


def _signature(name: str, item: Any) -> str:
    """Without annotations, and only for what users call: results and errors are not built by hand."""
    if not callable(item) or (inspect.isclass(item) and name not in BUILT_BY_HAND):
        return html.code(name) if "." in name else ""
    given = inspect.signature(item).parameters.values()
    shown = [p.replace(annotation=p.empty) for p in given if p.name != "self" and not p.name.startswith("_")]
    return html.code(f"{name}{inspect.Signature(shown)}")


def _docstring(item: Any) -> str:
    prose, _, example = docstrings.sections(item)
    parts = [html.markdown(prose)]
    if parameters := docstrings.described(item):
        entries = (
            f"<dt><code>{name}</code></dt><dd>{_as_typed(text)}</dd>" for name, text in parameters.items()
        )
        parts.append(f"<dl>{''.join(entries)}</dl>")
    if example:
        parts.append(f'<pre class="output">{escape(example)}</pre>')
    return "".join(parts)


def _as_typed(sentence: str) -> str:
    """Markdown would curl the quotes of a value that the reader is to copy."""
    return re.sub(r"`(.+?)`", r"<code>\1</code>", escape(" ".join(sentence.split()), quote=False))


def _table(frame: pd.DataFrame, digits: _tables.Digits = 0) -> str:
    return html.scrolling(_tables.to_html(_tables.to_grid(_tables.formatted(frame, digits))))


def ledger_page(site: Site, runs: list[Run]) -> str:
    """Empty if the ledger is."""
    rows = ledger.assemble(runs)
    if rows.empty:
        return ""
    site.add_page("tables/ledger.csv", _tables.to_csv(rows))
    intro = f"# Replication ledger\n\nEvery result that the sources print, beside ours. {ledger.RULE}"
    parts = [html.markdown(f"{intro} The same rows are in [ledger.csv](tables/ledger.csv).")]
    if ledger.is_weak(rows).any():
        parts.append(html.markdown(ledger.caveat(rows)))

    titles = {run.name: run.lesson.title for run in runs if run.notebook.is_replication}
    parts.append(_table(ledger.totals(rows).rename(index=titles)))
    for source, of_source in rows.groupby("source", sort=False):
        parts.append(html.markdown(f"## {titles.get(source, source)}"))
        for table in sorted(of_source["table"].unique(), key=_by_number):
            parts += _folded_comparison(table, of_source[of_source["table"] == table])
    return "\n".join(parts)


def _folded_comparison(table: str, rows: pd.DataFrame) -> list[str]:
    tally = [f"{verdict}: {count}" for verdict, count in rows["verdict"].value_counts().items()]
    if weak := ledger.is_weak(rows).sum():
        tally.append(f"{ledger.WEAK}: {weak}")
    notes = list(dict.fromkeys(filter(None, rows["note"])))
    shown = rows.drop(columns=["source", "table"]).reset_index(drop=True)
    shown["note"] = [str(notes.index(note) + 1) if note else "" for note in shown["note"]]
    return [
        f"<details><summary><b>{escape(table)}</b> ({'; '.join(tally)})</summary>",
        f"<ol>{''.join(f'<li>{escape(note)}</li>' for note in notes)}</ol>",
        _table(shown, {"ours": ".7g", "tolerance": ".2g"}),
        "</details>",
    ]


def _by_number(name: str) -> str:
    """So that Table 10 follows Table 9."""
    return re.sub(r"\d+", lambda number: number[0].zfill(3), name).lower()


def figures_page(site: Site, runs: list[Run]) -> str:
    """Empty if no notebook saves any."""
    listed = []
    for run in runs:
        items = [item for item in run.results.saved if site.solutions or run.made_openly(item.name)]
        items.sort(key=lambda item: (not item.printed_as, _by_number(item.printed_as or "")))
        for item in items:
            for suffix in item.suffixes:
                site.add_result(item.path + suffix)
        # A path would tell the reader about the machine that built the book.
        settings = {
            name: value for name, value in run.parameters.items() if not name.endswith(("_dir", "_file"))
        }
        if items:
            listed.append({"name": run.name, "items": items, "settings": settings})
    return html.render("figures.html", notebooks=listed) if listed else ""
