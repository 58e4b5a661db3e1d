"""A page's formulas, as MathML for browsers and as LaTeX that pandoc can print."""

import re
import sys
from html import escape
from xml.etree.ElementTree import fromstring, tostring

from math_core import LatexError, LatexToMathML

from ..model.decks import PAUSE
from . import formulas

_GROUP = r"(?:\\.|[^\\{}])*+"
for _ in range(8):  # a pattern cannot count braces, so it spells out this many levels of them
    _GROUP = rf"(?:\\.|[^\\{{}}]|\{{{_GROUP}\}})*+"
_ARGUMENT = rf"\s*\{{({_GROUP})\}}"
_DEFINITION = re.compile(
    r"\\((?:re)?newcommand|providecommand|def|DeclareMathOperator)(\*?)"
    rf"\s*\{{?(\\[a-zA-Z]+)\}}?\s*(?:\[(\d)\]|(?:#(\d))*){_ARGUMENT}"
)
_LABEL, _TAG = re.compile(rf"\\label{_ARGUMENT}"), re.compile(rf"\\tag(\*?){_ARGUMENT}")
_REFERENCE = re.compile(rf"\\(eq)?ref{_ARGUMENT}")
_TEXT = re.compile(rf"\\(?:(text(?:bf|it|tt|sf))|text(?:rm|normal|up)?|[mh]box){_ARGUMENT}")
# Jupyter's LaTeX in the words that math-core and pandoc both know. As in Jupyter, no row numbers itself.
_REWRITTEN = {
    r"((?<![\d\\])|(?<=\\\\))%.*\n": "\n",
    r"(?<!\\)%": r"\\%",  # after a number, or on the last line, it means per cent
    r"\\\\\[[-\d. ]+[a-z]{2}\]": r"\\\\",
    r"\\\\\s*(?=\\end|$)|\\nonumber|\\notag|\\(begin|end)\{(equation|displaymath)\*?\}": " ",
    r"(?<=\\begin\{)align(ed)?at\*?\}\{\d\}": "aligned}",
    r"\\(begin|end)\{(align|align(ed)?at|flalign|eqnarray|split)\*?\}": r"\\\1{aligned}",
    r"\\(begin|end)\{smallmatrix\}": r"\\\1{matrix}",
    r"\\(begin|end)\{(gather|multline)\*?\}": r"\\\1{gathered}",
    rf"\\x(left|right)arrow{_ARGUMENT}": r"\\overset{\2}{\\long\1arrow}",  # or Chromium sets it far too high
}
# Usual commands that math-core lacks. Those that only adjust size or spacing do nothing.
_MACROS = {
    **dict.fromkeys(["tiny", "scriptsize", "footnotesize", "small", "normalsize", "strut"], ""),
    **dict.fromkeys(["large", "Large", "LARGE", "huge", "Huge"], ""),
    **dict.fromkeys(["smash", "mathclap", "mathllap", "mathrlap", "mathnormal", "vcenter"], "{#1}"),
    **dict.fromkeys(["dotsb", "dotsi", "dotsm"], r"\cdots"),
    **dict.fromkeys(["dotsc", "dotso"], r"\ldots"),
    "centerdot": r"\cdot",
    "euro": "€",
    "pmb": r"\boldsymbol{#1}",
    "substack": r"\begin{subarray}{c}#1\end{subarray}",
    "thickapprox": r"\approx",
    "thicksim": r"\sim",
}
_CONVERTER = LatexToMathML(macros=_MACROS, fancy_error=False, allow_unreliable_rendering=True)
# What Chromium draws wrongly gets a class, by which mathematics.css mends it.
_MARKED = {
    r'<mo(?= stretchy="true">\N{COMBINING LOW LINE})': '<mo class="rule"',
    r"<mo(?=[^>]*>[′″‴]<)": '<mo class="prime"',
}


class Typesetter:
    """For one page. Macros and labels hold for the whole of it, so its `text` is searched for them first."""

    def __init__(self, name: str, text: str = "") -> None:
        self.name = name
        self.macros: dict[str, str] = {}
        self.numbers: dict[str, str] = {}
        formulas.replaced(text, lambda tex, _: self._standard(tex))

    def html(self, tex: str, display: bool) -> str:
        try:
            return self._mathml(tex, display)
        except LatexError as error:
            self.warn(tex, re.sub(r"^\d+: ", "", str(error)))  # without its place in the rewritten formula
            return f"<code>{escape(tex)}</code>"

    def self_contained(self, tex: str, display: bool) -> tuple[str, str]:
        """With its macros; and a display's number, which pandoc would drop. A row's number becomes text."""
        tex = self._standard(tex)
        number = ""
        tags = list(_TAG.finditer(tex))
        if display and len(tags) == 1 and r"\end" not in tex[tags[0].end() :]:
            tex, number = _TAG.sub("", tex), _number(tags[0])
        tex = _TAG.sub(lambda tag: rf"\qquad\text{{{_number(tag)}}}", tex)
        return self._with_macros(tex), number

    def warn(self, tex: str, reason: str) -> None:
        formula = " ".join(tex.split())
        print(f"Warning: {self.name} shows the formula {formula} as typed. {reason}", file=sys.stderr)

    def _mathml(self, tex: str, display: bool) -> str:
        tex = _with_room_for_tags(self._standard(tex))
        tex = tex.replace(PAUSE, rf"\mathopen{{\text{{{PAUSE}}}}}")  # on a slide, before a row of a display
        if lost := _REFERENCE.search(tex):
            raise LatexError(f"No formula has the label {lost[2]}.")
        markup = _CONVERTER.convert_with_local_state(self._with_macros(tex), displaystyle=display)
        for pattern, marked in _MARKED.items():
            markup = re.sub(pattern, marked, markup)
        return _with_steps(markup) if PAUSE in markup else markup

    def _standard(self, tex: str) -> str:
        if "{eqnarray" in tex:
            tex = re.sub(r"&((?:[^&\\]|\\[a-zA-Z]+)*)&", r"&\1 ", tex)
        tex = _TEXT.sub(_words, tex.strip())
        for pattern, replacement in _REWRITTEN.items():
            tex = re.sub(pattern, replacement, tex)
        tex = _DEFINITION.sub(self._define, tex)
        rows = tex.split("\\\\") if len(_LABEL.findall(tex)) > 1 else [tex]
        tex = "\\\\".join(map(self._numbered, rows))
        tex = _REFERENCE.sub(self._reference, tex).strip()
        if "\\\\" in re.sub(r"(?s)\\begin.*\\end", "", tex):  # math-core would drop the break
            return rf"\begin{{gathered}}{tex}\end{{gathered}}"
        return tex

    def _define(self, definition: re.Match[str]) -> str:
        kind, star, name, count, last, body = definition.groups()
        if kind == "DeclareMathOperator":
            body = rf"\operatorname{star}{{{body}}}"
        self.macros[name] = (
            rf"\providecommand{{{name}}}{{}}\renewcommand{{{name}}}[{count or last or 0}]{{{body}}}"
        )
        return ""

    def _with_macros(self, tex: str) -> str:
        unused = dict(self.macros)
        while name := next((name for name in re.findall(r"\\[a-zA-Z]+", tex) if name in unused), None):
            tex = unused.pop(name) + tex
        return tex

    def _numbered(self, row: str) -> str:
        """A label stands for its row's tag, or else gets the next number."""
        label, tag = _LABEL.search(row), _TAG.search(row)
        if not label:
            return row
        number = self.numbers.setdefault(label[1], tag[2] if tag else str(len(self.numbers) + 1))
        return row.replace(label[0], "" if tag else rf"\tag{{{number}}}")

    def _reference(self, match: re.Match[str]) -> str:
        if match[2] not in self.numbers:
            return match[0]
        return rf"\text{{({self.numbers[match[2]]})}}" if match[1] else rf"\text{{{self.numbers[match[2]]}}}"


def _words(text: re.Match[str]) -> str:
    """Signs that are special to TeX stay signs, and mathematics between dollars is taken out of the text."""
    command = text[1] or "text"
    pieces = re.split(r"(?<!\\)\$(.+?)(?<!\\)\$", text[2])
    for place in range(0, len(pieces), 2):
        words = re.sub(r"\\?([%&_$]|#(?!\d))", r"\\\1", pieces[place])
        words = re.sub(r"(?<=[%&_$#{}]) ", "~", words)  # math-core would swallow a plain space there
        pieces[place] = rf"\{command}{{{words}}}"
    return "".join(pieces)


def _number(tag: re.Match[str]) -> str:
    return tag[2] if tag[1] else f"({tag[2]})"


def _with_room_for_tags(tex: str) -> str:
    """math-core allows a tag only in an environment that spans the page."""
    if not _TAG.search(tex):
        return tex
    if whole := re.fullmatch(r"(?s)\\begin\{(align|gather)ed\}((?:(?!\\end\{\1ed\}).)*)\\end\{\1ed\}", tex):
        return rf"\begin{{{whole[1]}*}}{whole[2]}\end{{{whole[1]}*}}"
    return rf"\begin{{gather*}}{tex}\end{{gather*}}"


def _with_steps(markup: str) -> str:
    """The rows between two pauses share a `data-step`, which the slide turns into a click."""
    root = fromstring(markup.replace("&ApplyFunction;", "\N{FUNCTION APPLICATION}"))
    for table in reversed(list(root.iter("mtable"))):  # a pause belongs to the innermost table around it
        step = 0
        for row in table:
            for mark in (node for node in row.iter("mtext") if node.text == PAUSE):
                step += 1
                mark.text = ""
            if step:
                row.set("data-step", str(step))
    return tostring(root, encoding="unicode", short_empty_elements=False).replace(PAUSE, "")
