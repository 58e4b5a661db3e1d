"""Notebook cells as HTML. Mathematics becomes MathML here, so pages need no network."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from html import escape, unescape
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import jinja2
import pygments
from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from mdit_py_plugins.anchors import anchors_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from ..model import markers, references
from ..model.cells import Cell
from ..model.references import Reference
from . import formulas
from .mathematics import Typesetter

WEB = Path(__file__).parent / "web"
WARNING = re.compile(r"(?m)^(Warning: .*)\n?")  # a line that a notebook printed

_TEMPLATES = jinja2.Environment(loader=jinja2.FileSystemLoader(WEB), autoescape=True)
_DISPLAY = re.compile(rf"(?ms){markers.FENCED_CODE}|^(?P<indent> *)\$\$(?:(?!\$\$).)+\$\$ *$")
_typesetter: ContextVar[Typesetter] = ContextVar("typesetter")


@contextmanager
def formulas_of(name: str, text: str = "") -> Iterator[None]:
    """The formulas within share the macros and labels of `text`, and a warning about one gives the `name`."""
    token = _typesetter.set(Typesetter(name, text))
    try:
        yield
    finally:
        _typesetter.reset(token)


def _formula(tex: str, options: dict[str, Any]) -> str:
    typesetter = _typesetter.get(None) or Typesetter("a page")
    return typesetter.html(tex, options["display_mode"])


def _currency(state: StateInline, silent: bool) -> bool:
    if not formulas.CURRENCY.match(state.src, state.pos):
        return False
    if not silent:
        state.pending += "$"
    state.pos += 1
    return True


@cache
def _parser() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"typographer": True}).enable(["table", "smartquotes"])
    parser.use(dollarmath_plugin, renderer=_formula, double_inline=True, allow_labels=False)
    parser.inline.ruler.before("math_inline", "currency", _currency)
    parser.validateLink = lambda url: True  # type: ignore[method-assign]  # it would refuse a pasted SVG
    return parser.use(anchors_plugin, max_level=3)


def markdown(text: str) -> str:
    """The author's text, which may hold HTML."""
    text = formulas.with_dollars(references.with_valid_addresses(text))
    # Jupyter reads both of these without the blank lines that CommonMark asks for.
    text = markers.FOLD.sub(_spaced_fold, text)
    text = _DISPLAY.sub(_spaced_display, text)
    return _parser().render(text)


def _spaced_fold(fold: re.Match[str]) -> str:
    if fold.string[: fold.start()].rpartition("\n")[2]:  # it does not begin its line
        return fold[0]
    opening = fold.string[fold.start() : fold.start("text")]
    return f"{opening}\n\n{fold['text'].strip()}\n\n</details>\n"


def _spaced_display(match: re.Match[str]) -> str:
    is_code = match["indent"] is None
    return match[0] if is_code else f"\n{match[0]}\n"


def inline(text: str) -> str:
    return _parser().renderInline(text)


def plain(page: str) -> str:
    page = re.sub(r"</(p|h\d|li|t[dh]|div|pre|dd|dt|summary)>", " ", page)
    return " ".join(unescape(re.sub(r"<!--.*?-->|<[^>]*>", "", page, flags=re.DOTALL)).split())


def relink(page: str, address: Callable[[Reference], str | None]) -> str:
    """Each relative link and picture goes to its `address`. A link that has none becomes plain text."""

    def move(link: Reference) -> str | None:
        if not link.is_relative:
            return None
        target = link.path and address(link)
        if target is None:
            return None if link.is_picture else link.words
        # Jupyter's anchors keep a heading's capitals and punctuation, and ours do not.
        return link.at(target + re.sub(r"[^#\w-]", "", unquote(link.anchor).lower()))

    return references.rewrite(page, move, references.IN_HTML)


def code(source: str) -> str:
    return pygments.highlight(source, PythonLexer(), HtmlFormatter(cssclass="code"))


def outputs(cell: Cell, moving_figure: Callable[[str], str] | None = None) -> str:
    """`moving_figure` makes a slider's figure from its name. Without it, the still is shown."""
    parts = []
    for output in cell.outputs:
        if output.noted("slider") and moving_figure:
            parts.append(moving_figure(output.noted("slider")))
        elif output.picture:
            parts.append(f'<img src="{output.picture}" alt="{escape(output.text)}">')
        elif label := output.noted("label"):  # it goes inside the caption's paragraph
            parts.append(scrolling(output.html.replace(">", f"><b>{label}.</b> ", 1)))
        elif output.html:
            parts.append(scrolling(output.html))
        else:
            parts += _printed(output.text)
    return "\n".join(parts)


def _printed(text: str) -> Iterator[str]:
    for lines in filter(str.strip, WARNING.split(text)):
        tag = '<p class="warning">{}</p>' if WARNING.match(lines) else '<pre class="output">{}</pre>'
        yield tag.format(escape(lines.rstrip()))


def scrolling(page: str) -> str:
    """A table may be wider than the window, and what scrolls must be within the keyboard's reach."""
    return re.sub(r"(?s)<table.*?</table>", r'<div class="wide" tabindex="0">\g<0></div>', page)


def render(template: str, **values: Any) -> str:
    return _TEMPLATES.get_template(template).render(**values)
