"""Recognise an exercise's solution in other code, such as a replication that needs the same function."""

import re

from ..model.course import Course
from ..model.markers import Region

RUN = 20  # names, numbers and signs in a row: about a line, and more than two authors share by chance
SHORTEST = 12  # a whole solution that is shorter than this is anybody's code


def _tokens(code: str) -> list[str]:
    """Without comments and layout."""
    return re.findall(r"\w+|\S", re.sub(r"#.*", "", code))


def _joined(tokens: list[str]) -> str:
    return f" {' '.join(tokens)} "


def passages(course: Course) -> set[str]:
    """The runs of code that stand in a solution, and that no chapter shows anyway."""
    cells = [cell for chapter in course.chapters for cell in chapter.lesson.code_cells]
    solutions = [text for cell in cells for region, text in cell.segments if region == Region.SOLUTION]
    runs = set()
    for tokens in map(_tokens, solutions):
        if len(tokens) >= SHORTEST:
            last_start = max(len(tokens) - RUN, 0)
            runs |= {_joined(tokens[start : start + RUN]) for start in range(last_start + 1)}
    shown = _joined(_tokens("\n".join(cell.open_text for cell in cells)))
    return {run for run in runs if run not in shown}


def gives_away(code: str, secret: set[str]) -> bool:
    """Whether the code holds one of these `passages`."""
    text = _joined(_tokens(code))
    return any(run in text for run in secret)
