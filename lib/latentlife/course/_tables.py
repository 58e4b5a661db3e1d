"""One table as text, HTML, CSV and LaTeX. In each, text stays text."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from html import escape
from itertools import groupby
from numbers import Integral, Real
from typing import Any, NamedTuple

import pandas as pd

from . import _typography
from ._typography import SUBSCRIPTS, SUPERSCRIPTS

Digits = int | str | Mapping[Any, int | str]

_GREEK = {"α": "alpha", "β": "beta", "δ": "delta", "ε": "varepsilon", "η": "eta", "λ": "lambda", "μ": "mu"}
_SYMBOLS = _GREEK | {
    "σ": "sigma",
    "κ": "kappa",
    "π": "pi",
    "ρ": "rho",
    "τ": "tau",
    "θ": "theta",
    "γ": "gamma",
    "ℓ": "ell",
    "≤": "le",
    "≥": "ge",
    "≈": "approx",
    "∞": "infty",
    "√": "surd",
    "→": "rightarrow",
    "χ": "chi",
    "Δ": "Delta",
    "±": "pm",
    "×": "times",
    "†": "dagger",
    "‡": "ddagger",
    "⋮": "vdots",
}
_LATEX = (
    {char: rf"\{char}" for char in "&%$#_{}"}
    | {char: f"{{{char}}}" for char in "[]*`"}  # these change meaning after \\, or form ligatures
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", '"': r'\texttt{"}'}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "°": r"$^\circ$"}
    | {"−": "$-$", "–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", "§": r"\S{}", "\n": " "}
)
# A symbol or letter with its hat, subscript and superscript; or the last two alone, as after "log" or "10".
_FORMULA = re.compile(
    rf"(?:([{''.join(_SYMBOLS)}]|[A-Za-z](?=\u0302))(\u0302)?)?([{SUBSCRIPTS}]*)([{SUPERSCRIPTS}]*)"
)


def flat(frame: pd.DataFrame) -> pd.DataFrame:
    """The index as leading columns, unless it only numbers the rows."""
    if isinstance(frame.index, pd.RangeIndex) and frame.index.name is None:
        return frame
    names = [name or " " * level for level, name in enumerate(frame.index.names)]
    if above := ("",) * (frame.columns.nlevels - 1):  # under a grouped header, a name goes in its last row
        names = [name if isinstance(name, tuple) else (*above, name) for name in names]
    return frame.reset_index(names=names, allow_duplicates=True)


def formatted(frame: pd.DataFrame, digits: Digits) -> pd.DataFrame:
    """Every cell as text. `digits` is a number of decimals or a format, for all columns or by column."""
    table = flat(frame)
    labels = len(table.columns) - len(frame.columns)
    columns = []
    repeated = True
    for position, (name, values) in enumerate(table.items()):
        style = "g" if position < labels else _style(name, digits)
        heading = tuple(map(str, name)) if table.columns.nlevels > 1 else str(name)
        # 4.400 keeps its zeros, as its neighbours have four digits too. Labels and whole numbers get none.
        zeros = position >= labels and any(isinstance(value, float) and value % 1 > 0 for value in values)
        text = pd.Series([_cell(value, style, zeros) for value in values], name=heading, dtype=object)
        repeated = (text == text.shift()) & repeated  # a label is written once for its block of rows
        columns.append(text.mask(repeated, "") if position < labels - 1 else text)
    return pd.concat(columns, axis=1)


def _style(column: Any, digits: Digits) -> int | str:
    """Under a grouped header, `digits` may name the whole column or any part of its heading."""
    if not isinstance(digits, Mapping):
        return digits
    names = [column, *reversed(column)] if isinstance(column, tuple) else [column]
    return next((digits[name] for name in names if name in digits), 3)


def _header(text: pd.DataFrame) -> tuple[list[list[tuple[str, int]]], list[str]]:
    """The rows of groups, each group with the number of columns that it spans; then the columns' names."""
    headings = [name if isinstance(name, tuple) else (name,) for name in text.columns]
    groups = [
        [(above[-1], len(list(members))) for above, members in groupby(name[:depth] for name in headings)]
        for depth in range(1, text.columns.nlevels)
    ]
    return groups, _typography.labels([name[-1] for name in headings], headings=True)


def _body(text: pd.DataFrame) -> tuple[list[bool], list[tuple[tuple[str, str], ...]]]:
    """Which columns hold numbers; then the rows, each cell with the unseen padding that aligns it."""
    columns = [list(column) for _, column in text.items()]
    numeric = list(map(_typography.is_numeric, columns))
    padded = [
        _typography.numbers(cells)
        if is_numeric
        else [(cell, "") for cell in _typography.labels(cells, headings=False)]
        for cells, is_numeric in zip(columns, numeric)
    ]
    return numeric, list(zip(*padded))


def _cell(value: Any, style: int | str, zeros: bool) -> str:
    if isinstance(value, Integral) or not isinstance(value, Real):
        return "" if value is None else str(value)
    if value != value:
        return ""
    if style == "auto":  # four significant digits, without an exponent for everyday sizes
        style = ",.0f" if 1e3 <= abs(float(value)) < 1e9 else ".4g"
    if zeros and value != 0 and re.fullmatch(r"\.\d+g", str(style)):
        return re.sub(r"\.(?!\d)", "", format(float(value), f"z#{style}"))
    return format(float(value), f"z.{style}f" if isinstance(style, int) else f"z{style}")


def safe_html(text: str) -> str:
    return escape(text).replace("$", "<span>$</span>")  # a lone span stops Jupyter reading mathematics


class TableCell(NamedTuple):
    """One cell of a table, as it is shown."""

    text: str
    side: str  # "left" or "right"; or "center", for the name of a group of columns
    columns: int = 1  # that it spans
    rows: int = 1


class Grid(NamedTuple):
    """A table's rows of cells, from which its page, its copy for Word and its print are all made."""

    head: list[list[TableCell]]
    body: list[list[TableCell]]


def to_grid(text: pd.DataFrame) -> Grid:
    numeric, rows = _body(text)
    groups, names = _header(text)
    sides = ["right" if is_numeric else "left" for is_numeric in numeric]

    def blanks(padding: str) -> str:
        """Spaces as wide as a digit, or as a point."""
        return "".join("\u2007" if char in "0123456789×" else "\u2008" for char in padding)

    head = [[TableCell(name, "center", span) for name, span in line] for line in groups]
    head.append(list(map(TableCell, names, sides)))
    body = [
        [TableCell(cell + blanks(padding), side) for (cell, padding), side in zip(row, sides)] for row in rows
    ]
    return Grid(head, body)


def to_html(grid: Grid, style_of_row: Callable[[int], str] = lambda _: "") -> str:
    """`style_of_row` gives more style for the cells of each row, which are counted from the top."""
    lines = []
    for number, row in enumerate(grid.head + grid.body):
        cells = (_cell_html(entry, number < len(grid.head), style_of_row(number)) for entry in row)
        lines.append(f"<tr>{''.join(cells)}</tr>")
    head, body = "".join(lines[: len(grid.head)]), "\n".join(lines[len(grid.head) :])
    return f"<table><thead>{head}</thead><tbody>\n{body}\n</tbody></table>"


def _cell_html(entry: TableCell, in_head: bool, style: str) -> str:
    is_group = entry.side == "center"
    heads_nothing = is_group and not entry.text.strip()
    tag = "th" if in_head and not heads_nothing else "td"
    span = f' colspan="{entry.columns}"' if is_group else ""
    return f'<{tag}{span} style="{style}text-align:{entry.side}">{safe_html(entry.text)}</{tag}>'


def to_csv(frame: pd.DataFrame) -> str:
    """A spreadsheet runs text that begins like a formula, so such text gets a leading apostrophe."""

    def inert(value: Any) -> Any:
        risky = isinstance(value, str) and re.match(r"\s*[=+\-@]", value)
        return f"'{value}" if risky and not re.fullmatch(r"[-+]?[\d.]+(e[-+]?\d+)?", value) else value

    table = flat(frame)
    if table.columns.nlevels > 1:  # one header row, which every program reads
        table = table.set_axis([" ".join(map(str, name)).strip() for name in table.columns], axis=1)
    table = table.map(inert).rename(columns=inert)
    return table.to_csv(index=False, float_format="%.10g", lineterminator="\n")


def latex_text(text: str) -> str:
    def char(c: str) -> str:
        accented = ord(c) < 256 and (unicodedata.normalize("NFD", c)[0].isascii() or c in "ßæÆøØ")
        if _FORMULA.fullmatch(c) or c == "\u0302":
            return c
        return _LATEX.get(c) or (c if accented and c.isprintable() else f"(U+{ord(c):04X})")

    def formula(match: re.Match[str]) -> str:
        letter, hat, below, above = match.groups("")
        code = f"\\{_SYMBOLS[letter]}" if letter in _SYMBOLS else letter
        code = rf"\hat{{{code}}}" if hat else code
        for mark, script in ("_", below), ("^", above):
            if script:
                code += f"{mark}{{{unicodedata.normalize('NFKC', script).replace('−', '-')}}}"
        return f"${code}$" if code else ""

    escaped = "".join(map(char, _typography.minus_signs(text)))
    return _FORMULA.sub(formula, escaped).replace("\u0302", "(U+0302)")


def to_latex(text: pd.DataFrame) -> str:
    """A bare tabular that needs no package."""

    def padded(cell: str, padding: str) -> str:
        return latex_text(cell) + (rf"\phantom{{{latex_text(padding)}}}" if padding else "")

    groups, names = _header(text)
    numeric, rows = _body(text)
    sides = "".join("r" if is_numeric else "l" for is_numeric in numeric)
    spans = (
        [rf"\multicolumn{{{span}}}{{c}}{{{latex_text(name)}}}" for name, span in line] for line in groups
    )
    head = [" & ".join(cells) + r" \\" for cells in [*spans, map(latex_text, names)]]
    body = [" & ".join(padded(*cell) for cell in cells) + r" \\" for cells in rows]
    rule = r"\hline\noalign{\smallskip}"  # room for hats and powers
    return "\n".join(
        [rf"\begin{{tabular}}{{{sides}}}", rule, *head, rule, *body, r"\hline", r"\end{tabular}", ""]
    )
