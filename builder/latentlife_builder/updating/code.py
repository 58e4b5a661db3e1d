"""Take code cells apart into statements, to put together cells that run."""

import ast
import re
import symtable
import warnings
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from ..handouts import CHECKED

GAP = "# YOUR CODE HERE"


class Statement(NamedTuple):
    text: str  # with the comments and blank lines above it
    binds: set[str]
    uses: set[str]


@cache
def statements(source: str) -> list[Statement]:
    """Code that does not parse is one statement, of which nothing is known."""
    lines = source.split("\n")
    plain = [re.sub(r"^(\s*)[%!][a-zA-Z%].*", r"\1pass", line) for line in lines]  # IPython's magics
    found = []
    try:
        with warnings.catch_warnings(action="ignore"):
            ends = sorted({node.end_lineno or 0 for node in ast.parse("\n".join(plain)).body})
            ends[-1:] = [len(lines)]
            for start, end in zip([0, *ends], ends):
                table = symtable.symtable("\n".join(plain[start:end]), "cell", "exec")
                binds = {one.get_name() for one in table.get_symbols() if one.is_local()}
                found.append(Statement("\n".join(lines[start:end]), binds, _uses(table)))
    except (SyntaxError, ValueError):
        return [Statement(source, set(), set())]
    return found


def _uses(table: symtable.SymbolTable) -> set[str]:
    here = {one.get_name() for one in table.get_symbols() if one.is_global() and one.is_referenced()}
    return here.union(*map(_uses, table.get_children()))


def bound(sources: Iterable[str]) -> set[str]:
    return {name for source in sources for one in statements(source) for name in one.binds}


def used(source: str) -> set[str]:
    return {name for one in statements(source) for name in one.uses}


def _joined(parts: Iterable[Statement]) -> str:
    return "\n".join(one.text for one in parts).strip()


def can_stand_in(mine: str, new: str, gone: set[str]) -> bool:
    """Whether an edited cell gives the later cells all that its new version would, and has all it needs."""
    mine_heads, new_heads = (set(re.findall(r"(?m)^def .*", source)) for source in (mine, new))
    return bound([new]) <= bound([mine]) and new_heads <= mine_heads and not used(mine) & gone


def with_new_names(mine: str, new: str) -> str:
    known = bound([mine])
    return _joined(statements(mine) + [one for one in statements(new) if one.binds - known])


def answer_in_frame(mine: str, new: str, answered: set[str], wanted: set[str]) -> str:
    """The new exercise cell, with the student's code in its gap.

    The student has defined the names in `answered`, and other cells use those in `wanted`.
    """
    frame, numbers = statements(new), set(CHECKED.findall(new))
    gap = next(place for place, one in enumerate(frame) if GAP in one.text)

    def is_stub(one: Statement) -> bool:
        blank = re.search(r"raise NotImplementedError|(?m:^\w+ = None\b)", one.text)
        return bool(blank and one.binds and one.binds <= answered) or "is not attempted." in one.text

    before, after = ([one for one in part if not is_stub(one)] for part in (frame[:gap], frame[gap:]))
    given = [one.binds for one in before + after if one.binds and not CHECKED.search(one.text)]
    answer: list[Statement] = []
    later: list[Statement] = []  # what follows the check
    into, tried = answer, set[str]()
    for one in statements(mine):
        if numbers & set(CHECKED.findall(one.text)):
            if not one.uses:  # it does not parse, so it cannot be taken apart
                return mine
            answer += later
            into = later = []
            tried |= one.uses
        elif one.binds in given:  # the old frame gave it, and the new one does again
            given.remove(one.binds)
        else:
            into.append(one)
    wanted = wanted.union(*(one.uses for one in after + later))
    parts = before + _without_helpers(answer, tried, wanted) + after + later
    return _joined(parts).replace(f"{GAP}\ncheck(", "check(")


def _without_helpers(answer: list[Statement], tried: set[str], wanted: set[str]) -> list[Statement]:
    """Functions that served only the old cell's trial of the answer go with it."""
    kept: list[Statement] = []
    wanted = wanted.union(*(one.uses for one in answer if one.binds & wanted))
    for one in reversed(answer):
        if one.text.lstrip().startswith("def ") and one.binds <= tried - wanted:
            tried = tried | one.uses
        else:
            wanted = wanted | one.uses
            kept.insert(0, one)
    return kept


def definitions(names: set[str], sources: Iterable[str], gone: set[str]) -> str:
    """The statements of `sources` that define these names, and in turn those of the `gone` that they use."""
    needed: list[Statement] = []
    for one in reversed([one for source in sources for one in statements(source)]):
        if one.binds & names:
            needed.insert(0, one)
            names = (names - one.binds) | (one.uses & gone)
    return _joined(needed)
