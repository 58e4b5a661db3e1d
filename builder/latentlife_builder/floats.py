"""Each figure and table with its caption: as a LaTeX float, and each table as a page to paste into Word."""

import math
import re
from html import escape, unescape
from itertools import pairwise
from pathlib import Path
from typing import Any

from latentlife.course._tables import latex_text

Item = dict[str, Any]

VERSION = re.compile("Corrected:|As printed:|Stand-in:|Our addition")
MOST_ROWS = 36  # in one float, which cannot run over a page
WIDE_FIGURE, WIDE_TABLE = 4, 45  # in inches and in characters: these span both of two columns
# The natural size, so that type keeps its own, unless the line is narrower.
FIT = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}"
BESIDE = r"\CurrentFilePath/../"  # the folder above the float that LaTeX is reading
RULE = "1pt solid black"


def files(build: Path, record: dict[str, Any]) -> dict[str, str]:
    """For one notebook's results, by their paths in `build`. A float that cannot be made is empty."""
    made, own = {}, []
    for kind, as_float in ("figure", _figure), ("table", _table):
        for name, item in record[f"{kind}s"].items():
            folder, caption = item["path"].rpartition("/")[0], _caption(item)
            source = f"{record['source']}:" if "printed_as" in item else ""
            version = ":as-printed" if source and "As printed:" in caption else ""
            label = re.sub(r"[^\w:.-]", "-", f"{kind[:3]}:{source}{name}{version}", flags=re.ASCII)
            if kind == "table":
                made[f"{folder}/word/{name}.html"] = _for_word(name, item["html"], caption)
            text = as_float(build, item, rf"\caption{{{latex_text(caption)}}}\label{{{label}}}")
            made[f"{folder}/floats/{kind[:3]}-{name}.tex"] = text
            if text and source:
                own.append((item["printed_as"], f"{kind[:3]}-{name}.tex"))
    if own:
        made[f"sources/{record['source']}/floats/all.tex"] = _document(record["source"], own)
    return made


def _caption(item: Item) -> str:
    """A source's figure or table always says which version it is."""
    if "printed_as" not in item or VERSION.search(item["caption"]):
        return item["caption"]
    version = "Recomputed, with no correction to the source." if item["printed_as"] else "Our addition."
    return f"{item['caption']} {version}"


def _float(kind: str, wide: bool, *lines: str) -> str:
    name = f"{kind}*" if wide else kind
    return "\n".join([rf"\begin{{{name}}}[!htbp]", r"\centering", *lines, rf"\end{{{name}}}", ""])


def _figure(build: Path, item: Item, caption: str) -> str:
    """Empty if there is only an SVG file, which pdfLaTeX cannot read."""
    suffixes = [suffix for suffix in (".pdf", ".png") if suffix in item.get("suffixes", [".pdf"])]
    if not suffixes:
        return ""
    picture = build / (item["path"] + suffixes[0])
    lines = [
        # Another folder on the author's path may hold another version under the same name.
        r"\providecommand\CurrentFilePath{}%",
        rf"\IfFileExists{{{BESIDE}{picture.name}}}{{\graphicspath{{{{{BESIDE}}}}}}}{{}}%",
        rf"{FIT}{{\includegraphics{{{picture.name}}}}}",
    ]
    return _float("figure", item.get("inches", WIDE_FIGURE) >= WIDE_FIGURE, *lines, caption)


def _table(build: Path, item: Item, caption: str) -> str:
    """A long table goes on in further floats, under the same number and heading."""
    lines = (build / f"{item['path']}.tex").read_text(encoding="utf-8").splitlines()
    rules = [number for number, line in enumerate(lines) if line.startswith(r"\hline")]
    start, end = (rules[1] + 1, rules[2]) if len(rules) == 3 else (0, 0)  # edited by hand: left whole
    rows = max(end - start, 1)
    share = math.ceil(rows / math.ceil(rows / MOST_ROWS))
    floats, wide = [], _characters(item["html"]) > WIDE_TABLE
    cuts = [_labelled_row(lines, cut) for cut in range(start + share, end, share)]
    for first, last in pairwise([start, *cuts, end]):
        tabular = "\n".join([*lines[:start], *lines[first:last], *lines[end:]])
        above = caption if first == start else r"\addtocounter{table}{-1}\caption[]{Continued.}"
        floats.append(_float("table", wide, above + r"\smallskip", f"{FIT}{{%\n{tabular}}}"))
    return "".join(floats)


def _labelled_row(lines: list[str], row: int) -> int:
    """This row or one just above, so that rows which share a label stay together."""
    return next((one for one in range(row, row - 4, -1) if not lines[one].lstrip().startswith("&")), row)


def _characters(table: str) -> int:
    """About how wide it is, counting two for the gap between columns."""
    rows = [re.findall(r"<t[dh] style[^>]*>(.*?)</t[dh]>", row) for row in table.split("</tr>")]
    return sum(2 + max(len(unescape(cell)) for cell in column) for column in zip(*filter(None, rows)))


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


def _for_word(name: str, table: str, caption: str) -> str:
    """Word keeps only styles that stand on the cells themselves."""
    rows = table.replace('style="', 'style="padding:2pt 6pt;white-space:nowrap;').split("</tr>")
    last_heading = table.partition("</thead>")[0].count("</tr>") - 1
    for row, side in (0, "top"), (last_heading, "bottom"), (-2, "bottom"):
        rows[row] = rows[row].replace('style="', f'style="border-{side}:{RULE};')
    table = "</tr>".join(rows).replace("<table>", '<table style="border-collapse:collapse">')
    head = f'<!DOCTYPE html>\n<html lang="en"><meta charset="utf-8"><title>{escape(name)}</title>'
    return f"{head}\n<body>\n<p>{escape(caption)}</p>\n{table}\n</body></html>\n"
