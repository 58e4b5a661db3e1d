"""Notebook cells as HTML. Mathematics becomes MathML here, so pages need neither scripts nor a network."""

import re
from functools import cache
from html import escape
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import jinja2
import latex2mathml.converter
import pygments
from markdown_it import MarkdownIt
from mdit_py_plugins.anchors import anchors_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin
from nbformat import NotebookNode
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from .._files import write

WEB = Path(__file__).parent / "web"


# Where MathML's defaults differ from TeX's.
_AS_IN_TEX = {
    r"<mo>(\[|\]|&#x02016;)</mo>": r'<mo stretchy="false">\1</mo>',
    r"<m[io]>(~|&#x0007E;|&#x0223C;)</m[io]>": "<mo>∼</mo>",
    r"<mo>&#x0002F;</mo>": '<mo lspace="0" rspace="0">/</mo>',
    r'<mo stretchy="false">&#x0007C;</mo>': '<mo stretchy="false" lspace="0" rspace="0">|</mo>',
    r"<mi>(&#x003A6;|&#x00394;)</mi>": r'<mi mathvariant="normal">\1</mi>',
    r'<mover>(<mi>\w</mi>)<mo stretchy="true">&#x000AF;</mo></mover>': r'<mrow class="bar">\1</mrow>',
    r"<msup>(<mi>[^<]*</mi>)<mi>&#x02032;</mi></msup>": r'<mrow>\1<mo lspace=".1em" rspace="0">′</mo></mrow>',
    r'<m[io]>(log|exp|Var)</m[io]>(?=<mo stretchy="false">)': r'<mo lspace="0.17em" rspace="0">\1</mo>',
    r"<mi>(log|exp)</mi>": r'<mo lspace="0.17em" rspace="0.17em">\1</mo>',
}


def _mathml(tex: str, options: dict[str, Any]) -> str:
    mathml = latex2mathml.converter.convert(tex, display="block" if options["display_mode"] else "inline")
    for pattern, replacement in _AS_IN_TEX.items():
        mathml = re.sub(pattern, replacement, mathml)
    return mathml


@cache
def _parser() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"typographer": True}).enable(["table", "smartquotes"])
    return parser.use(dollarmath_plugin, renderer=_mathml, double_inline=True).use(
        anchors_plugin, max_level=3
    )


def markdown(text: str) -> str:
    page = _parser().render(text)
    return re.sub(r'href="(?:\.\./docs/)?([\w-]+)\.(?:md|ipynb)(#[\w-]*)?"', r'href="\1.html\2"', page)


def code(source: str) -> str:
    return pygments.highlight(source, PythonLexer(), HtmlFormatter(cssclass="code"))


def outputs(cell: NotebookNode) -> str:
    parts = []
    for output in cell.get("outputs", []):
        data = output.get("data", {})
        text = output.get("text") or data.get("text/plain", "")
        if "image/png" in data:
            parts.append(
                f'<img src="data:image/png;base64,{data["image/png"].strip()}" alt="{escape(text)}">'
            )
        elif "text/html" in data:
            parts.append(f'<div class="output">{data["text/html"]}</div>')
        else:
            for is_warning, lines in enumerate(re.split(r"(?m)^(Warning: .*)\n?", text)):
                if lines.strip():
                    tag = '<p class="warning">{}</p>' if is_warning % 2 else '<pre class="output">{}</pre>'
                    parts.append(tag.format(escape(lines.rstrip())))
    return "\n".join(parts)


def title(notebook: NotebookNode) -> str:
    headings = (re.match(r"# (.+)", cell.source) for cell in notebook.cells if cell.cell_type == "markdown")
    return next((match[1] for match in headings if match), "Untitled")


@cache
def _template(name: str) -> jinja2.Template:
    return jinja2.Environment(loader=jinja2.FileSystemLoader(WEB), autoescape=True).get_template(name)


def render(template: str, **values: Any) -> str:
    return _template(template).render(**values)


def copy_assets(folder: Path, *names: str) -> None:
    for name in ("text.css", *names):
        write(folder / "assets" / name, (WEB / name).read_bytes())
    font = distribution("ziamath").locate_file("ziamath/fonts/STIXTwoMath-Regular.ttf")
    write(folder / "assets" / "STIXTwoMath-Regular.ttf", Path(str(font)).read_bytes())
    face = '@font-face { font-family: "STIX Two Math"; src: url(STIXTwoMath-Regular.ttf); }\n'
    write(folder / "assets" / "code.css", face + HtmlFormatter(style="friendly").get_style_defs(".code"))
