"""What a cell showed, in Typst. The course's own figures and tables come from the record of the run."""

import re
from collections.abc import Iterator
from html.parser import HTMLParser

from latentlife.course._tables import Grid, TableCell

from ..model import references
from ..model.cells import Cell
from ..model.outputs import Output
from ..running.runs import Run
from . import pictures, tools


def typeset(cell: Cell, run: Run) -> Iterator[str]:
    outputs = iter(cell.outputs)
    for output in outputs:
        table = run.results.tables.get(output.noted("table"))
        if output.picture:
            yield _figure(output, outputs, run)
        elif table and table.grid and table.html in output.html:  # unless a later table took its name
            yield f"{tools.call('remark', output.noted('label'), table.caption)}\n{_table(table.grid)}"
        elif output.html:
            yield _OtherHtml(output, run).typst
        elif output.text.rstrip() not in ("", "True"):
            yield tools.call("printed", output.text.rstrip())


def _figure(picture: Output, following: Iterator[Output], run: Run) -> str:
    """The saved vector file in place of the notebook's picture. The caption's output follows it."""
    slider = run.results.sliders.get(picture.noted("slider"))
    figure = run.results.figures.get(picture.noted("figure"))
    if slider:
        path = slider.still
        caption = (
            f"{slider.caption} Drawn for {slider.argument.replace('_', ' ')} = {slider.labels[slider.start]}."
        )
    elif figure and figure.caption == picture.text:
        path = f"{figure.path}.pdf"
        caption = figure.caption
    else:  # there is no vector file
        return tools.call("picture", pictures.as_file(picture.picture, run.build), "", "")
    return tools.call("picture", f"/{path}", next(following, picture).noted("label"), caption)


def _table(grid: Grid) -> str:
    def cell(entry: TableCell) -> str:
        shape = f"colspan: {entry.columns}, rowspan: {entry.rows}, align: {entry.side}"
        return f"table.cell({shape}, {tools.string(entry.text.strip())}),"

    def rows(some: list[list[TableCell]]) -> str:
        return "\n".join("".join(map(cell, row)) for row in some)

    columns = sum(entry.columns for entry in (grid.head + grid.body)[0])
    return f"#results({columns}, ({rows(grid.head)}), ({rows(grid.body)}))\n"


class _OtherHtml(HTMLParser):
    """The paragraphs, tables and pictures in an output of which there is no record, such as a DataFrame."""

    def __init__(self, output: Output, run: Run) -> None:
        super().__init__()
        self.build = run.build
        self.label = output.noted("label")
        self.typst = ""
        self.words = ""  # of the paragraph or cell that is open
        self.attributes: dict[str, str | None] = {}  # of that cell
        self.grid = Grid([], [])
        page = references.embed_files(output.html, run.notebook.folder)
        self.feed(re.sub(r"(?s)<(style|summary).*?</\1>", "", page))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("p", "td", "th"):
            self.words = ""
            self.attributes = dict(attrs)
        elif tag == "tr":
            self.grid.body.append([])
        elif tag == "br":
            self.words += "\n"
        elif tag == "img" and ";base64," in (address := dict(attrs).get("src") or ""):
            self.typst += tools.call("illustration", pictures.as_file(address, self.build)) + "\n"

    def handle_data(self, data: str) -> None:
        self.words += data

    def handle_endtag(self, tag: str) -> None:
        if tag == "p":
            self.typst += tools.call("remark", self.label, self.words) + "\n"
            self.label = ""
        elif tag in ("td", "th"):
            side = re.search(r"text-align:(\w+)", self.attributes.get("style") or "")
            spans = (int(self.attributes.get(name) or 1) for name in ("colspan", "rowspan"))
            self.grid.body[-1].append(TableCell(self.words, side[1] if side else "right", *spans))
        elif tag == "thead":
            self.grid = Grid(head=self.grid.body, body=[])
        elif tag == "table" and any(self.grid):
            self.typst += _table(self.grid)
            self.grid = Grid([], [])
