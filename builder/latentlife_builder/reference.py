"""The pages of the book that nobody writes: the API, the ledger, and the index of figures and tables."""

import inspect
import re
from html import escape
from importlib import import_module
from typing import Any

import pandas as pd

from latentlife._core import docstrings
from latentlife.course import _tables

from . import html, runner
from . import ledger as _ledger
from .site import Site

PUBLIC = ("latentlife", "latentlife.degradation", "latentlife.course")
BUILT_BY_HAND = ("Lifetimes", "Paths", "Priors", "Chapter", "Replication")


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
    return "\n".join(parts)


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
    return html.scrolling(_tables.to_html(_tables.formatted(frame, digits)))


def ledger_page(site: Site, made: dict[str, dict[str, Any]]) -> str:
    """Empty if the ledger is."""
    ledger = _ledger.assemble(list(made.values()))
    if ledger.empty:
        return ""
    site.files["tables/ledger.csv"] = _tables.to_csv(ledger)
    intro = f"# Replication ledger\n\nEvery result that the sources print, beside ours. {_ledger.RULE}"
    parts = [html.markdown(f"{intro} The same rows are in [ledger.csv](tables/ledger.csv).")]
    if _ledger.is_weak(ledger).any():
        parts.append(html.markdown(_ledger.caveat(ledger)))
    titles = {name: html.title(runner.executed_notebook(one)) for name, one in made.items() if one["source"]}
    parts.append(_table(_ledger.totals(ledger).rename(index=titles)))
    for source, rows in ledger.groupby("source", sort=False):
        parts.append(html.markdown(f"## {titles.get(source, source)}"))
        tables = dict(list(rows.groupby("table", sort=False)))
        for table in sorted(tables, key=_by_number):
            numbers = tables[table]
            tally = "; ".join(f"{verdict}: {n}" for verdict, n in numbers["verdict"].value_counts().items())
            if weak := _ledger.is_weak(numbers).sum():
                tally += f"; {_ledger.WEAK}: {weak}"
            notes = list(dict.fromkeys(note for note in numbers["note"] if note))
            shown = numbers.drop(columns=["source", "table"]).reset_index(drop=True)
            shown["note"] = [str(notes.index(note) + 1) if note else "" for note in shown["note"]]
            parts.append(f"<details><summary><b>{escape(table)}</b> ({tally})</summary>")
            parts.append(f"<ol>{''.join(f'<li>{escape(note)}</li>' for note in notes)}</ol>")
            parts += [_table(shown, {"ours": ".7g", "tolerance": ".2g"}), "</details>"]
    return "\n".join(parts)


def _by_number(name: str) -> str:
    """So that Table 10 follows Table 9."""
    return re.sub(r"\d+", lambda number: number[0].zfill(3), name).lower()


def figures_page(site: Site, made: dict[str, dict[str, Any]]) -> str:
    """Empty if no notebook saves any."""
    notebooks = []
    for notebook, record in made.items():
        items: list[dict[str, Any]] = [
            {"name": name, "caption": item["caption"], "printed_as": item.get("printed_as", "")}
            | {"files": {suffix[1:]: site.copy(item["path"] + suffix) for suffix in suffixes}}
            for kind, suffixes in runner.SUFFIXES.items()
            for name, item in record[kind].items()
        ]
        items.sort(key=lambda item: (not item["printed_as"], _by_number(item["printed_as"])))
        # A path would tell the reader about the machine that built the book.
        settings = {k: v for k, v in record["parameters"].items() if not k.endswith(("_dir", "_file"))}
        if items:
            notebooks.append({"name": notebook, "items": items, "settings": settings})
    return html.render("figures.html", notebooks=notebooks) if notebooks else ""
