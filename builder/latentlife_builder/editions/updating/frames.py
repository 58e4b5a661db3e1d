"""Put the user's code and the new together, statement by statement, into cells that run."""

from collections.abc import Iterable

from ...model import code, markers
from ...model.code import Passage, passages


def bound(*sources: str) -> set[str]:
    return code.bound(code.statements(*sources))


def used(*sources: str) -> set[str]:
    return code.used(code.statements(*sources))


def _join(parts: Iterable[Passage]) -> str:
    return "\n".join(part.text for part in parts).strip()


def _uses(parts: Iterable[Passage]) -> set[str]:
    return {name for part in parts for name in part.uses}


def can_stand_in(mine: str, new: str, dropped: set[str]) -> bool:
    """Whether an edited cell gives the later cells all that its new version would, and has all it needs."""

    def signatures(source: str) -> set[str]:
        return {line for line in source.splitlines() if line.startswith("def ")}

    gives_all = bound(new) <= bound(mine) and signatures(new) <= signatures(mine)
    return gives_all and not used(mine) & dropped


def with_new_names(mine: str, new: str) -> str:
    additions = [part for part in passages(new) if part.binds - bound(mine)]
    return _join(passages(mine) + additions)


def answer_in_frame(mine: str, new: str, answered: set[str], wanted: set[str]) -> str:
    """The new exercise cell, with the student's code in its gap. The frame is all else that the cell holds.

    The student has defined the names in `answered`, and other cells use those in `wanted`.
    """
    stages = set(code.practised(new))

    def is_check(part: Passage) -> bool:
        return not stages.isdisjoint(code.practised(part.text))

    old_checks = list(filter(is_check, passages(mine)))
    if old_checks and not code.tree(mine).body:  # it does not parse, so it cannot be taken apart
        return mine

    above_gap, below_gap = _split_at_gap(new, answered)
    own = _without_frame(passages(mine), above_gap + below_gap, keep=old_checks)
    last_check = own.index(old_checks[-1]) if old_checks else len(own)
    answer = [part for part in own[:last_check] if not is_check(part)]
    afterwards = [part for part in own[last_check:] if not is_check(part)]

    still_wanted = wanted | _uses(below_gap + afterwards)
    answer = _without_helpers(answer, _uses(old_checks), still_wanted)
    merged = _join(above_gap + answer + below_gap + afterwards)
    return merged.replace(f"{markers.CODE_GAP}\ncheck(", "check(")


def _split_at_gap(new: str, answered: set[str]) -> tuple[list[Passage], list[Passage]]:
    """Without the stubs whose place the student's code takes."""

    def is_frame(part: Passage) -> bool:
        is_blank = markers.FUNCTION_STUB in part.text or markers.UNSET_ANSWER.search(part.text)
        is_answered = part.binds and part.binds <= answered
        return not (is_blank and is_answered) and markers.SCRIPT_STUB not in part.text

    parts = passages(new)
    gap = next(position for position, part in enumerate(parts) if markers.CODE_GAP in part.text)
    return list(filter(is_frame, parts[:gap])), list(filter(is_frame, parts[gap:]))


def _without_frame(mine: list[Passage], frame: list[Passage], keep: list[Passage]) -> list[Passage]:
    """What the old frame gave, and the new one gives again, is not the student's."""
    given = [part.binds for part in frame if part.binds and not code.practised(part.text)]
    own = []
    for part in mine:
        if part.binds in given and part not in keep:
            given.remove(part.binds)
        else:
            own.append(part)
    return own


def _without_helpers(answer: list[Passage], used_by_checks: set[str], wanted: set[str]) -> list[Passage]:
    """Functions that served only the old cell's trial of the answer go with it."""
    wanted = wanted | _uses(part for part in answer if part.binds & wanted)
    kept: list[Passage] = []
    for part in reversed(answer):
        is_helper = part.text.lstrip().startswith("def ") and part.binds <= used_by_checks - wanted
        if is_helper:
            used_by_checks = used_by_checks | part.uses
        else:
            wanted = wanted | part.uses
            kept.insert(0, part)
    return kept


def definitions(names: set[str], sources: Iterable[str], dropped: set[str]) -> str:
    """The statements of `sources` that define these names, and in turn the `dropped` names that they use."""
    needed: list[Passage] = []
    for part in reversed([part for source in sources for part in passages(source)]):
        if part.binds & names:
            needed.insert(0, part)
            names = (names - part.binds) | (part.uses & dropped)
    return _join(needed)
