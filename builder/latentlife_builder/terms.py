"""The index of terms, from the lessons' <dfn> tags."""

import re
import unicodedata
from collections.abc import Iterable

from . import html

DEFINED = re.compile(r"""(?s)<dfn(?:\s+title=(["'])(?P<title>.*?)\1)?\s*>(?P<words>.*?)</dfn>""")


def entry(definition: re.Match[str]) -> str:
    """As the index shows it, in plain text."""
    return html.plain(html.inline(definition["title"] or definition["words"]))


def key(entry: str) -> str:
    """What an entry is sorted by. Entries that differ only in case, accents or kind of dash are one."""
    letters = unicodedata.normalize("NFKD", entry.casefold())
    return " ".join(re.findall(r"\w+", "".join(c for c in letters if not unicodedata.combining(c))))


def alphabetical(entries: Iterable[str]) -> dict[str, str]:
    """By key. Of two spellings the lower case is kept, since the other may only have begun a sentence."""
    return dict(sorted({key(entry): entry for entry in sorted(entries)}.items()))
