"""Each figure and table with its caption: as a LaTeX float, and each table as a page to paste into Word."""

import math
import re
from html import escape
from itertools import pairwise
from pathlib import Path

from latentlife.course._tables import Grid, latex_text, to_html

from ..running.runs import Figure, Run, Table

VERSION = re.compile("Corrected:|As printed:|Stand-in:|Our addition")
MOST_ROWS = 36  # in one float, which cannot run over a page
WIDE_FIGURE, WIDE_TABLE = 4, 45  # in inches and in characters: these span both of two columns
# The natural size, so that type keeps its own, unless the line is narrower.
FIT = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}"
BESIDE = r"\CurrentFilePath/../"  # the folder above the float that LaTeX is reading
RULE = "1pt solid black"


def files(run: Run) -> dict[str, str]:
    """For one notebook, by their paths in the build folder. A float that cannot be made is empty."""
    made = {}
    in_source = []  # each float's place in the source, and its file
    for item in run.results.saved:
        folder = item.path.rpartition("/")[0]
        file = f"{item.kind[:3]}-{item.name}.tex"
        caption = _caption(item)
        latex_caption = rf"\caption{{{latex_text(caption)}}}\label{{{_label(run.name, item)}}}"
        if isinstance(item, Figure):
            text = _figure(item, latex_caption)
        elif item.grid:
            text = _table(run.build / f"{item.path}.tex", item.grid, latex_caption)
            made[f"{folder}/word/{item.name}.html"] = _for_word(item.name, item.grid, caption)
        else:  # an earlier release ran this notebook, and wrote its floats
            return {}
        made[f"{folder}/floats/{file}"] = text
        if text and item.printed_as is not None:
            in_source.append((item.printed_as, file))
    if in_source:
        made[f"sources/{run.name}/floats/all.tex"] = _document(run.name, in_source)
    return made


def _caption(item: Figure | Table) -> str:
    """A source's figure or table always says which version it is."""
    if item.printed_as is None or VERSION.search(item.caption):
        return item.caption
    version = "Recomputed, with no correction to the source." if item.printed_as else "Our addition."
    return f"{item.caption} {version}"


def _label(source: str, item: Figure | Table) -> str:
    label = item.name
    if item.printed_as is not None:
        label = f"{source}:{label}:as-printed" if "As printed:" in item.caption else f"{source}:{label}"
    return re.sub(r"[^\w:.-]", "-", f"{item.kind[:3]}:{label}", flags=re.ASCII)


def _float(kind: str, wide: bool, *lines: str) -> str:
    name = f"{kind}*" if wide else kind
    return "\n".join([rf"\begin{{{name}}}[!htbp]", r"\centering", *lines, rf"\end{{{name}}}", ""])


def _figure(figure: Figure, caption: str) -> str:
    """Empty if there is only an SVG file, which pdfLaTeX cannot read."""
    readable = [suffix for suffix in (".pdf", ".png") if suffix in figure.suffixes]
    if not readable:
        return ""
    file = figure.name + readable[0]
    lines = [
        # Another folder on the author's path may hold another version under the same name.
        r"\providecommand\CurrentFilePath{}%",
        rf"\IfFileExists{{{BESIDE}{file}}}{{\graphicspath{{{{{BESIDE}}}}}}}{{}}%",
        rf"{FIT}{{\includegraphics{{{file}}}}}",
    ]
    return _float("figure", figure.inches >= WIDE_FIGURE, *lines, caption)


def _table(tabular: Path, grid: Grid, caption: str) -> str:
    """A long table goes on in further floats, under the same number and heading."""
    lines = tabular.read_text(encoding="utf-8").splitlines()
    rules = [number for number, line in enumerate(lines) if line.startswith(r"\hline")]
    start, end = (rules[1] + 1, rules[2]) if len(rules) == 3 else (0, 0)  # edited by hand: left whole
    rows = max(end - start, 1)
    rows_each = math.ceil(rows / math.ceil(rows / MOST_ROWS))
    cuts = [_labelled_row(lines, cut) for cut in range(start + rows_each, end, rows_each)]

    is_wide = _characters(grid) > WIDE_TABLE
    floats = []
    for first, last in pairwise([start, *cuts, end]):
        part = "\n".join(lines[:start] + lines[first:last] + lines[end:])
        above = caption if first == start else r"\addtocounter{table}{-1}\caption[]{Continued.}"
        floats.append(_float("table", is_wide, above + r"\smallskip", f"{FIT}{{%\n{part}}}"))
    return "".join(floats)


def _labelled_row(lines: list[str], row: int) -> int:
    """This row or one just above, so that rows which share a label stay together."""
    return next((one for one in range(row, row - 4, -1) if not lines[one].lstrip().startswith("&")), row)


def _characters(grid: Grid) -> int:
    """About how wide it is, counting two for the gap between columns."""
    columns = zip(grid.head[-1], *grid.body)
    return sum(2 + max(len(entry.text) for entry in column) for column in columns)


def _document(source: str, floats: list[tuple[str, str]]) -> str:
    """`floats` are each one's place in the source, and its file."""
    lines = [
        r"\documentclass{article}",
        r"\usepackage{graphicx}",
        r"\usepackage[a4paper,text={16.1cm,25cm}]{geometry}",
        r"\graphicspath{{../}}",
        r"\begin{document}",
    ]
    for place, name in floats:
        heading = latex_text(f"{source}: {place or 'our addition'}")
        lines += [rf"\section*{{{heading}}}", rf"\input{{{name}}}\clearpage"]
    return "\n".join([*lines, r"\end{document}", ""])


def _for_word(name: str, grid: Grid, caption: str) -> str:
    """Word keeps only styles that stand on the cells themselves."""
    last_heading = len(grid.head) - 1

    def style(row: int) -> str:
        below = f"border-bottom:{RULE};" if row in (last_heading, last_heading + len(grid.body)) else ""
        above = f"border-top:{RULE};" if row == 0 else ""
        return f"{below}{above}padding:2pt 6pt;white-space:nowrap;"

    table = to_html(grid, style).replace("<table>", '<table style="border-collapse:collapse">')
    head = f'<!DOCTYPE html>\n<html lang="en"><meta charset="utf-8"><title>{escape(name)}</title>'
    return f"{head}\n<body>\n<p>{escape(caption)}</p>\n{table}\n</body></html>\n"
