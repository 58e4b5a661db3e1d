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
    """The runs of code that stand in a solution, and that no chapter shows anyway."""
    masters = [notebooks.read(contents.pair(stem)[-1]) for stem in notebooks.chapters(course)]
    code = "\n".join(cell.source for master in masters for cell in master.cells if cell.cell_type == "code")
    runs = {
        _joined(solution[start : start + RUN])
        for solution in map(_tokens, _SOLUTION.findall(code))
        if len(solution) >= SHORTEST
        for start in range(max(len(solution) - RUN, 0) + 1)
    }
    shown = _joined(_tokens(_SOLUTION.sub("", code)))
    return {run for run in runs if run not in shown}


def gives_away(code: str, secret: set[str]) -> bool:
    """Whether the code holds one of these `passages`."""
    text = _joined(_tokens(code))
    return any(run in text for run in secret)
