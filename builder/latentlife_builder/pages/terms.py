"""The index of the terms that the lessons define."""

import re
import unicodedata
from collections.abc import Iterable

from ..model import markers
from . import html


def entry(term: re.Match[str]) -> str:
    """As the index shows it, in plain text."""
    return html.plain(html.inline(term["title"] or term["words"]))


def key(entry: str) -> str:
    """What an entry is sorted by. Entries that differ only in case, accents or kind of dash are one."""
    letters = unicodedata.normalize("NFKD", entry.casefold())
    unaccented = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"\w+", unaccented))


def alphabetical(entries: Iterable[str]) -> dict[str, str]:
    """By key. Of two spellings the lower case is kept, since the other may only have begun a sentence."""
    by_key = {key(entry): entry for entry in sorted(entries)}
    return dict(sorted(by_key.items()))


class Index:
    """The book's, which leads to where each chapter first defines a term."""

    def __init__(self) -> None:
        self.entries: list[str] = []
        self.anchors: dict[str, dict[str, str]] = {}  # by key, and then by page

    def add(self, page_name: str, body: str) -> str:
        """Enter the page's terms, and return its body with an anchor at each."""

        def anchor(term: re.Match[str]) -> str:
            self.entries.append(entry(term))
            term_key = key(entry(term))
            places = self.anchors.setdefault(term_key, {})
            if page_name in places:
                return term[0]
            places[page_name] = f"term-{term_key.replace(' ', '-')}"
            return term[0].replace("<dfn", f'<dfn id="{places[page_name]}"', 1)

        return markers.TERM.sub(anchor, body)

    def page(self) -> str:
        """Empty if there is no term."""
        entries = alphabetical(self.entries)
        return html.render("terms.html", entries=entries, places=self.anchors) if entries else ""
