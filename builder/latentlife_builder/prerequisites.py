"""Whether each chapter comes after those that its **Needs:** paragraph names."""

import re
from collections.abc import Iterator
from pathlib import Path

from . import contents

_PARAGRAPH = re.compile(r"(?ms)^\*\*Needs(?::\*\*|\*\*:)(.*?)(?:^\s*$|^%%|\Z)")
_OPTIONAL = re.compile(r"(?i)\bnot (required|needed)\b|\boptional\b")
_NUMBER = r"\d\d?\b(?!\.\d)"
_LIST = re.compile(rf"(?i)\bchapters? ({_NUMBER}(?:(?:,? and |, | to | ?[-–] ?){_NUMBER})*)")


def needed(stem: Path) -> list[str]:
    """The numbers after the word "chapter", and any such as 02, except in a sentence that waives them."""
    prose = re.sub(r"(?m)^# ?", "", contents.code_and_prose(stem)[1])
    paragraph = _PARAGRAPH.search(prose)
    # A formula's numbers and a link's address name no chapter.
    text = re.sub(r"\$.*?\$|\]\(.*?\)|\[", "", " ".join(paragraph[1].split())) if paragraph else ""
    text = " ".join(part for part in re.split(r"(?<=[.;]) ", text) if not _OPTIONAL.search(part))
    numbers = set(map(int, re.findall(r"(?<![\w.,:])0\d\b(?!\.\d)", text)))
    without_asides = re.sub(r" \(.*?\)", "", text)
    for listed in _LIST.findall(text) + _LIST.findall(without_asides):
        for first, last in re.findall(r"(\d+)(?:(?: to | ?[-–] ?)(\d+))?", listed):
            numbers.update(range(int(first), int(last or first) + 1))
    return [f"{number:02}" for number in sorted(numbers)]


def unmet(chapters: list[Path]) -> Iterator[str]:
    """A sentence for each prerequisite that these chapters, in this order, lack or teach too late."""
    order = [stem.name[:2] for stem in chapters]
    for place, stem in enumerate(chapters):
        for number in needed(stem):
            if number not in order[: place + 1]:
                trouble = "comes after it" if number in order else "is not in the course"
                yield f"chapter {order[place]} needs chapter {number}, which {trouble}"
