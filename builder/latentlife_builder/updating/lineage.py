"""Which cell is a version of which. Cells are named by their positions."""

import re
from collections.abc import Callable, Iterable, Sequence
from difflib import SequenceMatcher

from ..handouts import Mark


def pair_off(
    pairs: dict[int, int], left: Iterable[int], right: Iterable[int], match: Callable[[int, int], object]
) -> None:
    """Add to `pairs`, in order, the matches among the cells that are still single."""
    taken = set(pairs.values())
    single = [j for j in right if j not in taken]
    for i in left:
        if i not in pairs and (found := [j for j in single if match(i, j)]):
            pairs[i] = found[0]
            single.remove(found[0])


def ancestors(cells: Sequence[Mark], base: Sequence[Mark], *, answering: bool) -> dict[int, int]:
    """For each cell that comes from one that was handed out, unchanged or not, which that was.

    Someone who is `answering` may replace a gap with a cell that shows no sign of the exercise.
    """
    texts = [[(mark.text, mark.kind, mark.role) for mark in side] for side in (cells, base)]
    blocks = SequenceMatcher(None, texts[0], texts[1], autojunk=False).get_opcodes()
    pairs: dict[int, int] = {}
    for change, start, end, base_start, base_end in blocks:
        if change == "equal":
            pairs |= zip(range(start, end), range(base_start, base_end))
    everywhere = range(len(cells)), range(len(base))
    pair_off(pairs, *everywhere, lambda i, j: texts[0][i] == texts[1][j])  # moved
    pair_off(pairs, *everywhere, lambda i, j: cells[i].role and cells[i].role == base[j].role)
    pair_off(pairs, *everywhere, lambda i, j: texts[0][i][:2] == texts[1][j][:2])  # under a new heading

    # The rest go by their place between two known cells.
    gaps, known = _between(len(cells), pairs), {j: i for i, j in pairs.items()}
    for before, lost in _between(len(base), known).items():
        for kind in "cmr":
            gone = [j for j in lost if base[j].kind == kind and (answering or not base[j].role)]
            come = [
                i for i in gaps.get(known.get(before, -1), []) if cells[i].kind == kind and not cells[i].role
            ]
            if len(come) == len(gone):
                pairs |= zip(come, gone)
            else:
                pairs |= zip(come, [j for j in gone if base[j].role])
    return pairs


def _between(size: int, known: dict[int, int]) -> dict[int, list[int]]:
    """The unknown cells, by the last known cell before them."""
    runs: dict[int, list[int]] = {}
    last = -1
    for place in range(size):
        if place in known:
            last = place
        else:
            runs.setdefault(last, []).append(place)
    return runs


def look_alikes(left: dict[int, str], right: dict[int, str], share: float = 0.5) -> dict[int, int]:
    """Texts that have more than this `share` of their words in common, the closest first."""
    words = [{place: set(re.findall(r"\w+", text)) for place, text in side.items()} for side in (left, right)]
    scores = [
        (len(a & b) / (len(a | b) or 1), i, j) for i, a in words[0].items() for j, b in words[1].items()
    ]
    pairs: dict[int, int] = {}
    for score, i, j in sorted(scores, reverse=True):
        if score > share and i not in pairs and j not in pairs.values():
            pairs[i] = j
    return pairs
