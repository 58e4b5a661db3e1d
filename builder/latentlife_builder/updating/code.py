"""Take code cells apart into statements, to put together cells that run."""

import ast
import re
import symtable
import warnings
from collections.abc import Iterable
from typing import NamedTuple

from ..handouts import CHECKED

GAP = "# YOUR CODE HERE"


class Statement(NamedTuple):
    text: str  # with the comments and blank lines above it
    binds: set[str]
    uses: set[str]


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


def answer_in_frame(mine: str, new: str, answered: set[str]) -> str:
    """The new exercise cell, with the student's code in its gap. The student has defined `answered`."""
    frame, answer = statements(new), statements(mine)
    checks = [one for one in frame if CHECKED.search(one.text)]
    gap = next(place for place, one in enumerate(frame) if GAP in one.text)

    def is_stub(one: Statement) -> bool:
        blank = re.search(r"raise NotImplementedError|(?m:^\w+ = None\b)", one.text)
        return bool(blank and one.binds and one.binds <= answered) or "is not attempted." in one.text

    before, after = ([one for one in part if not is_stub(one)] for part in (frame[:gap], frame[gap:]))
    # What the old frame gave, and the new one gives again, is not part of the answer.
    given = [one.binds for one in before + after if one.binds and one not in checks]
    numbers, own, later = set(CHECKED.findall(new)), [], []
    into = own
    for one in answer:
        if numbers & set(CHECKED.findall(one.text)) and one.uses:
            own += later
            into = later = []
        elif one.binds in given:
            given.remove(one.binds)
        else:
            into.append(one)
    if any(CHECKED.search(one.text) for one in own):  # it does not parse, so it cannot be taken apart
        return mine
    return _joined(before + own + after + later).replace(f"{GAP}\ncheck(", "check(")


def definitions(names: set[str], sources: Iterable[str], gone: set[str]) -> str:
    """The statements of `sources` that define these names, and in turn those of the `gone` that they use."""
    needed: list[Statement] = []
    for one in reversed([one for source in sources for one in statements(source)]):
        if one.binds & names:
            needed.insert(0, one)
            names = (names - one.binds) | (one.uses & gone)
    return _joined(needed)
