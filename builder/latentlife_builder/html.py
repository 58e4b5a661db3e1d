"""Notebook cells as HTML. Mathematics becomes MathML here, so pages need no network."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from html import escape, unescape
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote

from . import formulas
from .mathematics import Page

if TYPE_CHECKING:
    from jinja2 import Environment
    from markdown_it import MarkdownIt
    from markdown_it.rules_inline import StateInline
    from nbformat import NotebookNode

WEB = Path(__file__).parent / "web"

_page: ContextVar[Page] = ContextVar("page")


@contextmanager
def formulas_of(name: str, text: str = "") -> Iterator[None]:
    """The formulas within share the macros and labels of `text`, and a warning about one gives the `name`."""
    token = _page.set(Page(name, text))
    try:
        yield
    finally:
        _page.reset(token)


def _formula(tex: str, options: dict[str, Any]) -> str:
    page = _page.get(None) or Page("a page")
    return page.html(tex, options["display_mode"])


def _currency(state: "StateInline", silent: bool) -> bool:
    if not formulas.CURRENCY.match(state.src, state.pos):
        return False
    if not silent:
        state.pending += "$"
    state.pos += 1
    return True


@cache
def _parser() -> "MarkdownIt":
    from markdown_it import MarkdownIt
    from mdit_py_plugins.anchors import anchors_plugin
    from mdit_py_plugins.dollarmath import dollarmath_plugin

    parser = MarkdownIt("commonmark", {"typographer": True}).enable(["table", "smartquotes"])
    parser.use(dollarmath_plugin, renderer=_formula, double_inline=True, allow_labels=False)
    parser.inline.ruler.before("math_inline", "currency", _currency)
    return parser.use(anchors_plugin, max_level=3)


def markdown(text: str) -> str:
    text = formulas.with_dollars(text)
    # Jupyter reads both of these without the blank lines that CommonMark asks for.
    text = re.sub(r"(?m)^(<details>\s*<summary>.*?</summary>)(?s:(.*?))</details>", _spaced_details, text)
    text = re.sub(r"(?ms)^```.*?^```|^( *)\$\$(?:(?!\$\$).)+\$\$ *$", _spaced_formula, text)
    return _parser().render(text)


def _spaced_details(match: re.Match[str]) -> str:
    return f"{match[1]}\n\n{match[2].strip()}\n\n</details>\n"


def _spaced_formula(match: re.Match[str]) -> str:
    return match[0] if match[1] is None else f"\n{match[0]}\n"


def inline(text: str) -> str:
    return _parser().renderInline(text)


def plain(page: str) -> str:
    page = re.sub(r"</(p|h\d|li|t[dh]|div|pre|dd|dt|summary)>", " ", page)
    return " ".join(unescape(re.sub(r"<!--.*?-->|<[^>]*>", "", page, flags=re.DOTALL)).split())


def relinked(page: str, address: Callable[[str], str | None]) -> str:
    """Each relative link and picture goes to its `address`. A link that has none becomes plain text."""
    relative = r'(?![a-zA-Z][\w+.-]*:|//)([^"#]*)'

    def link(match: re.Match[str]) -> str:
        target = match[1] and address(match[1])
        # Jupyter's anchors keep a heading's capitals and punctuation, and ours do not.
        anchor = re.sub(r"[^#\w-]", "", unquote(match[2]).lower())
        return match[4] if target is None else f'<a href="{target}{anchor}"{match[3]}>{match[4]}</a>'

    page = re.sub(rf'(?s)<a href="{relative}([^"]*)"([^>]*)>(.*?)</a>', link, page)
    return re.sub(
        rf'<img src="{relative}"', lambda match: f'<img src="{address(match[1]) or match[1]}"', page
    )


def code(source: str) -> str:
    import pygments
    from pygments.formatters import HtmlFormatter
    from pygments.lexers import PythonLexer

    return pygments.highlight(source, PythonLexer(), HtmlFormatter(cssclass="code"))


def outputs(cell: "NotebookNode", moving_figure: Callable[[str], str] | None = None) -> str:
    """`moving_figure` makes a slider's figure from its name. Without it, the still is shown."""
    parts = []
    for output in cell.get("outputs", []):
        data, slider = output.get("data", {}), output.get("metadata", {}).get("slider")
        text = output.get("text") or data.get("text/plain", "")
        if slider and moving_figure:
            parts.append(moving_figure(slider))
        elif "image/png" in data:
            parts.append(
                f'<img src="data:image/png;base64,{data["image/png"].strip()}" alt="{escape(text)}">'
            )
        elif label := output.get("metadata", {}).get("label"):
            parts.append(scrolling(data["text/html"].replace(">", f"><b>{label}.</b> ", 1)))
        elif "text/html" in data:
            parts.append(scrolling(data["text/html"]))
        else:
            for is_warning, lines in enumerate(re.split(r"(?m)^(Warning: .*)\n?", text)):
                if lines.strip():
                    tag = '<p class="warning">{}</p>' if is_warning % 2 else '<pre class="output">{}</pre>'
                    parts.append(tag.format(escape(lines.rstrip())))
    return "\n".join(parts)


def scrolling(page: str) -> str:
    """A table may be wider than the window, and what scrolls must be within the keyboard's reach."""
    return re.sub(r"(?s)<table.*?</table>", r'<div class="wide" tabindex="0">\g<0></div>', page)


def title(notebook: "NotebookNode") -> str:
    headings = (re.match(r"# (.+)", cell.source) for cell in notebook.cells if cell.cell_type == "markdown")
    return next((match[1] for match in headings if match), "Untitled")


@cache
def _templates() -> "Environment":
    import jinja2

    return jinja2.Environment(loader=jinja2.FileSystemLoader(WEB), autoescape=True)


def render(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(**values)
