"""A page of the book, and the ways to it and through it: links, contents lists and search."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote

from ..model.references import Reference
from . import html
from .lesson_page import SOLUTION_FOLD
from .site import Site

CHAPTERS, REPLICATIONS, MANUAL, REFERENCE = "Chapters", "Replications", "Manual", "Reference"
ALGORITHMS = "Algorithms"


@dataclass
class Page:
    name: str
    title: str
    body: str
    part: str = REFERENCE
    origin: Path = Path()  # its file in the course, without a suffix, if somebody wrote it
    links: dict[str, str] = field(default_factory=dict)  # shown under the title, by address


def link_up(site: Site, pages: list[Page]) -> None:
    """Links between the course's files become links between pages. Data and pictures are copied in."""
    names = {page.origin: page.name for page in pages}

    def relink(page: Page) -> str:
        def address(link: Reference) -> str | None:
            path = link.file(page.origin.parent)
            if path.suffix in (".md", ".ipynb", ".py") and path.with_suffix("") in names:
                return quote(f"{names[path.with_suffix('')]}.html")
            return site.add_linked(path)

        return html.relink(page.body, address)

    for page in pages:
        page.body = relink(page)


def layout(page: Page) -> dict[str, Any]:
    """The page in three pieces, between which go its links and its contents list; and that list."""
    heading = "".join(page.body.partition("</h1>")[:2]) if "</h1>" in page.body else ""
    below_heading = page.body.removeprefix(heading)
    end_of_opening = '<h2 id="'
    if page.part in (CHAPTERS, REPLICATIONS):
        end_of_opening += '|<div class="code">|<details class='
    opening = re.split(end_of_opening, below_heading, maxsplit=1)[0]

    titles = re.findall(r'<h2 id="(.*?)">(.*?)</h2>', _unsolved(below_heading))
    sections = [(anchor, re.sub(r"</?a\b[^>]*>", "", title)) for anchor, title in titles]
    rest = below_heading.removeprefix(opening)
    return {"heading": heading, "opening": opening, "rest": rest, "sections": sections}


def search_entries(page: Page) -> list[dict[str, str]]:
    """One for each heading, with the text below it."""
    _, *pieces = re.split(r'<h[123] id="(.*?)">(.*?)</h[123]>', _unsolved(page.body))
    return [
        {
            "link": f"{page.name}.html#{anchor}",
            "page": page.title,
            "title": html.plain(heading),
            "text": html.plain(text),
        }
        for anchor, heading, text in zip(pieces[0::3], pieces[1::3], pieces[2::3])
    ]


def _unsolved(body: str) -> str:
    return re.sub(SOLUTION_FOLD.format(".*?"), "", body, flags=re.DOTALL)
