"""Trace each cell of a notebook back to the one that was handed out. Cells are named by their positions."""

from collections.abc import Callable, Iterable, Sequence
from difflib import SequenceMatcher

from ...model.cells import Cell
from ..handouts import Fingerprint, fingerprints

Pairs = dict[int, int]
Rule = Callable[[int, int], object]  # whether the cells at these two positions belong together


class Descendant:
    """The user's version of a notebook or the new one. The `base` is the version that was handed out."""

    def __init__(self, cells: Sequence[Cell], base: Sequence[Fingerprint], *, answering: bool) -> None:
        """Someone who is `answering` may replace a gap with a cell that shows no sign of the exercise."""
        self.cells = cells
        self.base = base
        self.positions = range(len(cells))
        self.prints = fingerprints(cells)
        self.origins = _origins(self.prints, base, answering)  # positions in the base, where there is one
        self.unchanged = {
            position
            for position, origin in self.origins.items()
            if self.prints[position].text == base[origin].text
        }

    def as_handed_out(self, position: int) -> Fingerprint | None:
        return self.base[self.origins[position]] if position in self.origins else None

    def role(self, position: int) -> str:
        """A gap keeps its role when it is filled."""
        return (self.as_handed_out(position) or self.prints[position]).role

    def question_above(self, position: int) -> list[str]:
        return [one.role for one in self.prints[:position] if one.role.startswith("question")][-1:]

    def has_lost(self, origin: int | None) -> bool:
        """Whether the base has such a cell, and no cell here comes from it."""
        return origin in range(len(self.base)) and origin not in self.origins.values()

    @property
    def has_moved_cells(self) -> bool:
        order = [self.origins[position] for position in sorted(self.origins)]
        return order != sorted(order)

    def code(self, positions: Iterable[int]) -> list[str]:
        return [self.cells[position].source for position in positions if self.cells[position].is_code]


def pair_off(pairs: Pairs, left: Iterable[int], right: Iterable[int], rules: Iterable[Rule]) -> None:
    """Add to `pairs` the matches among the cells that are still single, by each rule in turn."""
    for rule in rules:
        single = [position for position in right if position not in pairs.values()]
        for position in left:
            matches = [other for other in single if position not in pairs and rule(position, other)]
            if matches:
                pairs[position] = matches[0]
                single.remove(matches[0])


def _origins(cells: Sequence[Fingerprint], base: Sequence[Fingerprint], answering: bool) -> Pairs:
    origins: Pairs = {}
    now = [cell.identity for cell in cells]
    then = [cell.identity for cell in base]
    for start, base_start, size in SequenceMatcher(None, now, then, autojunk=False).get_matching_blocks():
        origins |= {start + step: base_start + step for step in range(size)}

    def was_moved(position: int, origin: int) -> bool:
        return now[position] == then[origin]

    def has_same_role(position: int, origin: int) -> bool:
        return cells[position].role == base[origin].role != ""

    def is_under_new_heading(position: int, origin: int) -> bool:
        return cells[position].content == base[origin].content

    pair_off(origins, range(len(cells)), range(len(base)), [was_moved, has_same_role, is_under_new_heading])
    return origins | _by_place(cells, base, origins, answering)


def _by_place(
    cells: Sequence[Fingerprint], base: Sequence[Fingerprint], known: Pairs, answering: bool
) -> Pairs:
    """Between two known cells, those that have come may be edits of those that have gone."""
    pairs: Pairs = {}
    successors = {origin: position for position, origin in known.items()}
    unknown_after = _runs_after(len(cells), known)
    for above, lost in _runs_after(len(base), successors).items():
        unknown = unknown_after.get(successors.get(above, -1), [])
        for kind in "cmr":
            come = [
                position for position in unknown if cells[position].kind == kind and not cells[position].role
            ]
            gone = [
                origin
                for origin in lost
                if base[origin].kind == kind and (answering or not base[origin].role)
            ]
            if len(come) != len(gone):  # then only the gaps can be told
                gone = [origin for origin in gone if base[origin].role]
            pairs |= zip(come, gone)
    return pairs


def _runs_after(size: int, known: Pairs) -> dict[int, list[int]]:
    """The unknown cells, by the last known cell before them, or by -1 if there is none."""
    runs: dict[int, list[int]] = {}
    last = -1
    for position in range(size):
        if position in known:
            last = position
        else:
            runs.setdefault(last, []).append(position)
    return runs
