"""What a student wrote, as HTML. Their Markdown and mathematics are set; their HTML and links stay text."""

import re
from contextlib import redirect_stderr
from html import escape
from io import StringIO
from typing import Any

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from ..pages import formulas, html
from ..pages.mathematics import Typesetter
from ..running.kernels import without_colours
from .papers import SavedCell, joined
from .scripts import outputs

MOST_LINES = 30  # of a cell's saved output


def as_html(cell: SavedCell) -> str:
    if cell.is_code:
        return html.code(cell.source) + _saved_outputs(cell)
    pasted = cell.saved.get("attachments")
    return markdown(cell.source) + "".join(map(_picture, pasted.values() if isinstance(pasted, dict) else ()))


def markdown(text: str) -> str:
    with redirect_stderr(StringIO()):  # a formula that cannot be set is shown as typed, and needs no warning
        typesetter = Typesetter("an answer", text)
        parser = MarkdownIt("commonmark", {"html": False}).enable("table")
        parser.disable(["image", "link", "autolink", "reference"])
        parser.use(
            dollarmath_plugin,
            renderer=lambda tex, options: typesetter.html(tex, options["display_mode"]),
            double_inline=True,
            allow_labels=False,
        )
        return parser.render(formulas.with_dollars(text))


def _picture(bundle: Any) -> str:
    for kind in ("image/png", "image/jpeg", "image/gif") if isinstance(bundle, dict) else ():
        if kind in bundle:
            data = re.sub(r"[^A-Za-z0-9+/=]", "", joined(bundle[kind]))
            return f'<img src="data:{kind};base64,{data}" alt="A picture in the answer">'
    return ""


def _saved_outputs(cell: SavedCell) -> str:
    pictures = []
    printed = ""
    for output in outputs(cell):
        data = output["data"] if isinstance(output.get("data"), dict) else {}
        if picture := _picture(data):
            pictures.append(picture)
        elif "ename" in output:
            printed += joined(f"{output['ename']}: {output.get('evalue')}\n")
        else:
            printed += joined(output.get("text") or data.get("text/plain")).rstrip("\n") + "\n"
    lines = [line[:500] for line in without_colours(printed).strip("\n").splitlines()]
    if len(lines) > MOST_LINES:
        lines[MOST_LINES:] = [f"… and {len(lines) - MOST_LINES:,} more lines"]
    text = escape("\n".join(lines))
    return (f'<pre class="output">{text}</pre>' if text else "") + "".join(pictures)
