"""Whether each chapter comes after those that its Needs paragraph names."""

import re
from collections.abc import Iterator

from . import markers
from .course import Notebook
from .lessons import Lesson

_FORMULA_OR_ADDRESS = re.compile(r"\$.*?\$|\]\(.*?\)|\[")  # their numbers name no chapter
_WAIVER = re.compile(r"(?i)\bnot (required|needed)\b|\boptional\b")
_WITH_LEADING_ZERO = re.compile(r"(?<![\w.,:])0\d\b(?!\.\d)")
_NUMBER = r"\d\d?\b(?!\.\d)"
_LIST = re.compile(rf"(?i)\bchapters? ({_NUMBER}(?:(?:,? and |, | to | ?[-–] ?){_NUMBER})*)")
_RANGE = re.compile(r"(\d+)(?:(?: to | ?[-–] ?)(\d+))?")


def needed(lesson: Lesson) -> list[str]:
    """The numbers after the word "chapter", and any such as 02, except in a sentence that waives them."""
    paragraph = markers.NEEDS.search(lesson.prose)
    if not paragraph:
        return []
    words = _FORMULA_OR_ADDRESS.sub("", " ".join(paragraph["text"].split()))
    sentences = re.split(r"(?<=[.;]) ", words)
    text = " ".join(sentence for sentence in sentences if not _WAIVER.search(sentence))
    without_asides = re.sub(r" \(.*?\)", "", text)

    numbers = set(map(int, _WITH_LEADING_ZERO.findall(text)))
    for listed in _LIST.findall(text) + _LIST.findall(without_asides):
        for first, last in _RANGE.findall(listed):
            numbers.update(range(int(first), int(last or first) + 1))
    return [f"{number:02}" for number in sorted(numbers)]


def unmet(chapters: list[Notebook]) -> Iterator[str]:
    """A sentence for each prerequisite that these chapters, in this order, lack or teach too late."""
    order = [chapter.number for chapter in chapters]
    for position, chapter in enumerate(chapters):
        for number in needed(chapter.lesson):
            if number not in order[: position + 1]:
                trouble = "comes after it" if number in order else "is not in the course"
                yield f"chapter {chapter.number} needs chapter {number}, which {trouble}"
