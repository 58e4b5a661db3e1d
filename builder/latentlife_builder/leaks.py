"""Recognise an exercise's solution in other code, such as a replication that needs the same function."""

import re
from pathlib import Path

from . import contents, notebooks

RUN = 20  # names, numbers and signs in a row: about a line, and more than two authors share by chance
SHORTEST = 12  # a whole solution that is shorter than this is anybody's code
_SOLUTION = re.compile(r"(?s)BEGIN SOLUTION(.*?)END SOLUTION")


def _tokens(code: str) -> list[str]:
    """Without comments and layout."""
    return re.findall(r"\w+|\S", re.sub(r"#.*", "", code))


def _joined(tokens: list[str]) -> str:
    return f" {' '.join(tokens)} "


def passages(course: Path) -> set[str]:
    """The runs of code that a chapter holds in a solution, and does not show anyway."""
    found = set()
    for stem in notebooks.chapters(course):
        cells = notebooks.read(contents.pair(stem)[-1]).cells
        code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
        shown = _joined(_tokens(_SOLUTION.sub("", code)))
        for solution in map(_tokens, _SOLUTION.findall(code)):
            if len(solution) >= SHORTEST:
                starts = range(max(len(solution) - RUN, 0) + 1)
                runs = (_joined(solution[start : start + RUN]) for start in starts)
                found |= {run for run in runs if run not in shown}
    return found


def gives_away(code: str, secret: set[str]) -> bool:
    """Whether the code holds one of these `passages`."""
    text = _joined(_tokens(code))
    return any(run in text for run in secret)
