"""Every marker, tag and heading that means something in a notebook. No other file spells them."""

import re
from enum import IntEnum
from typing import NamedTuple

from ..errors import CourseError

# Tags of cells.
PARAMETERS = "parameters"
INJECTED = "injected-parameters"  # papermill adds such a cell to the copy that it runs
SETUP = "setup"  # only for someone who has the notebook open
MASTER_ONLY = "master-only"  # not for students
NOT_IN_REPORT = "lesson"
HEADLINE = "headline"  # a report lists its warnings first
ON_SHEET = "sheet"  # the problem sheet repeats it

# What a student finds in place of a solution.
CODE_GAP = "# YOUR CODE HERE"
FUNCTION_STUB = "raise NotImplementedError"
SCRIPT_STUB = 'print("This exercise is not attempted.")'
WRITTEN_GAP = "*Your answer here.*"
ANY_GAP = re.compile("BEGIN SOLUTION|YOUR CODE HERE|Your answer here")
UNSET_ANSWER = re.compile(r"(?m)^\w+ = None\b")  # a name that waits for the student's number

# Conventions in a text cell.
SOLUTION_LABEL = "**Solution.** "
UPDATE_NOTE = "**Update note.**"
SLIDE_OPENING = "<!-- slide:"
FOLD = re.compile(r"(?s)<details>\s*<summary>(?P<title>.*?)</summary>(?P<text>.*?)</details>")
HINT_OPENING = "<summary>Hint"
TERM = re.compile(r"""(?s)<dfn(?:\s+title=(["'])(?P<title>.*?)\1)?\s*>(?P<words>.*?)</dfn>""")
ON_SCREEN = r"""<span\s+class=["']on-screen["']\s*>.*?</span>"""
NEEDS = re.compile(r"(?ms)^\*\*Needs(?::\*\*|\*\*:)(?P<text>.*?)(?:^\s*$|\Z)")
EXERCISES_TITLE = "Exercises"

# Code within text, where none of these means anything.
FENCED_CODE = r"(?ms:^ *```.*?^ *```)"
QUOTED_CODE = rf"(?P<code>{FENCED_CODE}|(?P<ticks>`+)(?s:(?!\n\n).)+?(?P=ticks))"


class Region(IntEnum):
    """A kind of stretch in a cell. Where one lies inside another, the later in this list counts.

    A view names the regions that it shows, so a new kind is shown nowhere until a view asks for it.
    """

    TEXT = 0  # for everybody
    SOLUTION = 1
    HIDDEN_TESTS = 2
    SLIDE = 3


# nbgrader's words, which follow BEGIN and END.
_NAMES = {Region.SOLUTION: "SOLUTION", Region.HIDDEN_TESTS: "HIDDEN TESTS"}
_REGIONS = {name: region for region, name in _NAMES.items()}
_WORDS = rf"(?P<side>BEGIN|END)[ ](?P<name>{'|'.join(map(re.escape, _REGIONS))})"

# In code, a marker is a comment, and so runs to the end of its line.
_IN_CODE = re.compile(rf"[ \t]*(?:#[^\w\n]*)?{_WORDS}.*\n")
# In text, it may share its line with a question or an answer.
_IN_TEXT = re.compile(
    rf"""\n* {re.escape(SLIDE_OPENING)} [ ]* (?P<slide>.*?) --> [ ]* \n?
    | [ \t]*
      (?: <!-- [^>\n]*? | (?<!\S) [-=\#*]+ [ ]* )?     # a comment's opening, or ornaments such as ###
      {_WORDS}
      (?: [^>\nA-Z]* --> | [-=\#* ]* (?!\S) )?         # its closing, or more ornaments
      [ \t]* \n?""",
    re.DOTALL | re.VERBOSE,
)
_HEADING = re.compile(rf"(?m){FENCED_CODE}|^(?P<hashes>#+) (?P<title>.*)")


class Segment(NamedTuple):
    region: Region
    text: str  # whole lines, without the markers


def segments(source: str, is_code: bool) -> list[Segment]:
    """A cell's source, cut at its markers."""
    text = source.replace("\r\n", "\n") + "\n"
    found = []
    inside = {Region.TEXT}
    position = 0
    for marker in (_IN_CODE if is_code else _IN_TEXT).finditer(text):
        found.append(Segment(max(inside), _whole_lines(text[position : marker.start()])))
        position = marker.end()
        if not marker["side"]:
            found.append(Segment(Region.SLIDE, marker["slide"]))
            continue
        region = _REGIONS[marker["name"]]
        if (marker["side"] == "BEGIN") == (region in inside):
            raise _unpaired(region, source)
        inside ^= {region}
    if max(inside) != Region.TEXT:
        raise _unpaired(max(inside), source)
    return [*found, Segment(Region.TEXT, text[position:])]


def _whole_lines(text: str) -> str:
    return text and text.removesuffix("\n") + "\n"


def _unpaired(region: Region, source: str) -> CourseError:
    name = _NAMES[region]
    return CourseError(f"the markers BEGIN {name} and END {name} do not pair up in this cell:\n{source}")


def opens(region: Region, source: str) -> bool:
    """Whether the source has such a region. Its markers need not pair up."""
    return f"BEGIN {_NAMES[region]}" in source


def between_markers(region: Region, lines: str, is_code: bool) -> str:
    """Each marker has a line of its own, as nbgrader requires."""
    marker = f"{indentation(lines)}### {{}} {{}}" if is_code else "<!-- {} {} -->"
    begin = marker.format("BEGIN", _NAMES[region])
    end = marker.format("END", _NAMES[region])
    return f"{begin}\n{_whole_lines(lines)}{end}"


def indentation(lines: str) -> str:
    """That of the first line that is not blank."""
    first = re.search(r"(?m)^[ \t]*(?=\S)", lines)
    return first[0] if first else ""


class Heading(NamedTuple):
    start: int  # in its text
    end: int
    rank: int  # the number of # signs
    title: str

    @property
    def exercise(self) -> str:
        """The number, such as "4.5", if it is an exercise's heading."""
        match = re.match(r"Exercise (\d+\.\d+)", self.title)
        return match[1] if match else ""


def headings(text: str) -> list[Heading]:
    return [
        Heading(match.start(), match.end(), len(match["hashes"]), match["title"].strip())
        for match in _HEADING.finditer(text)
        if match["hashes"]
    ]


def without_headings(text: str) -> str:
    return _HEADING.sub(lambda match: "" if match["hashes"] else match[0], text)
