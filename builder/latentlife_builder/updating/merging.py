"""Merge the user's cells and the new ones, given the marks of those that were handed out."""

import re
import textwrap
from collections import Counter
from collections.abc import Sequence
from copy import deepcopy
from itertools import takewhile

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from ..editions import has_solution
from ..handouts import NOTE, Mark, marks
from . import code
from .lineage import ancestors, look_alikes, pair_off

_BOTH = "You and the update both changed the cell"


class Merge:
    """`i` is a position among the user's cells, and `j` among the new ones."""

    def __init__(self, base: Sequence[Mark], mine: Sequence[NotebookNode], new: Sequence[NotebookNode]):
        self.base, self.mine, self.new = base, mine, new
        self.my_marks, self.new_marks = marks(mine), marks(new)
        self.my_origin = ancestors(self.my_marks, base, answering=True)
        self.new_origin = ancestors(self.new_marks, base, answering=False)
        self.untouched = {i for i, k in self.my_origin.items() if self.my_marks[i].text == base[k].text}
        self.unrevised = {j for j, k in self.new_origin.items() if self.new_marks[j].text == base[k].text}
        added = [cell for i, cell in enumerate(mine) if i not in self.my_origin]
        self.gone = code.bound(_code(mine)) - code.bound(_code([*new, *added]))
        self.answered = code.bound(_code([c for i, c in enumerate(mine) if i not in self.untouched]))
        self.remarks: list[tuple[NotebookNode, str]] = []
        self.twins = self._twins()
        self.cells = self._with_definitions([(i, c) for i, j in self._order() for c in self._merged(i, j)])

    def _twins(self) -> dict[int, int]:
        mine, new = self.my_marks, self.new_marks
        twins: dict[int, int] = {}
        everywhere = range(len(mine)), range(len(new))
        pair_off(twins, *everywhere, lambda i, j: mine[i][:3] == new[j][:3] and self._same_origin(i, j))
        arrivals = [j for j in range(len(new)) if j not in self.unrevised]
        pair_off(twins, everywhere[0], arrivals, lambda i, j: mine[i][:3] == new[j][:3])
        pair_off(twins, *everywhere, self._same_origin)
        pair_off(twins, *everywhere, lambda i, j: self._role(i) and self._role(i) == new[j].role)
        pair_off(twins, *everywhere, self._same_id)
        for kind in "cm":
            left = {i: c.source for i, c in enumerate(self.mine) if mine[i].kind == kind and i not in twins}
            right = {j: self.new[j].source for j in arrivals if new[j].kind == kind}
            twins |= look_alikes(
                {i: text for i, text in left.items() if self._may_be_ours(i)},
                {j: text for j, text in right.items() if j not in twins.values() and not new[j].role},
            )
        for j in arrivals:  # its place is known, so a slighter likeness will do
            if self._is_missing(j) and j not in twins.values():
                rivals = {i: self.mine[i].source for i in self._in_place_of(j) if i not in twins}
                twins |= look_alikes(rivals, {j: self.new[j].source}, share=0.2)
        return twins

    def _in_place_of(self, j: int) -> list[int]:
        """The user's unknown cells where this one stood. One of them may be an edit of it."""
        earlier = [(k, i) for i, k in self.my_origin.items() if k <= self.new_origin[j]]
        following = range(max(earlier, default=(-1, -1))[1] + 1, len(self.mine))
        unknown = takewhile(lambda i: i not in self.my_origin, following)
        return [i for i in unknown if self.my_marks[i].kind == self.new_marks[j].kind and not self._role(i)]

    def _same_origin(self, i: int, j: int) -> bool:
        return i in self.my_origin and self.my_origin[i] == self.new_origin.get(j)

    def _same_id(self, i: int, j: int) -> bool:
        """A cell is handed out with an id that follows from its text, so this one began as the new one."""
        return "id" in self.mine[i] and self.mine[i].id == self.new[j].get("id") and self._near(i, j)

    def _near(self, i: int, j: int) -> bool:
        questions = [
            [mark.role for mark in side if mark.role.startswith("question")][-1:]
            for side in (self.my_marks[:i], self.new_marks[:j])
        ]
        return questions[0] == questions[1]

    def _role(self, i: int) -> str:
        return self.base[self.my_origin[i]].role if i in self.my_origin else self.my_marks[i].role

    def _may_be_ours(self, i: int) -> bool:
        """Not an answer or a note, nor a cell that was added where nothing is missing."""
        if self._role(i):
            return False
        before = max((one for one in self.my_origin if one < i), default=-1)
        following = self.my_origin.get(before, -1) + 1
        missing = following < len(self.base) and following not in self.my_origin.values()
        return i in self.my_origin or missing or not self.base

    def _order(self) -> list[tuple[int | None, int | None]]:
        """The new order, unless only the user moved cells. A single cell stays behind its neighbour."""
        mine = [(i, self.twins.get(i)) for i in range(len(self.mine))]
        twin_of = {j: i for i, j in self.twins.items()}
        new = [(twin_of.get(j), j) for j in range(len(self.new))]
        if _has_moved(self.my_origin) and not _has_moved(self.new_origin):
            return _woven(mine, new)
        return _woven(new, mine)

    def _merged(self, i: int | None, j: int | None) -> list[NotebookNode]:
        if i is None:
            assert j is not None
            # In doubt, a revised cell arrives.
            deleted = self._is_missing(j) and (j in self.unrevised or not self._in_place_of(j))
            return [] if deleted and not self._is_needed(j) else [self.new[j]]
        mine = self.mine[i]
        if j is None:
            if i in self.untouched:
                return []
            if i in self.my_origin and mine.cell_type == "code" and not self._role(i) and mine.source.strip():
                return [self._note("The update removed a cell that you had changed. It no longer runs", mine)]
            return [mine]
        if self.my_marks[i].text == self.new_marks[j].text or j in self.unrevised or self._same_id(i, j):
            return [self._revised(i, j, mine.source)]
        if i in self.untouched:
            return [self._revised(i, j, self.new[j].source)]
        return self._conflict(i, j)

    def _is_missing(self, j: int) -> bool:
        return j in self.new_origin and self.new_origin[j] not in self.my_origin.values()

    def _is_needed(self, j: int) -> bool:
        """Whether the update's own additions use what only this deleted cell defines."""
        names = code.bound(_code([self.new[j]])) - code.bound(_code(self.mine))
        additions = [cell for place, cell in enumerate(self.new) if place not in self.new_origin]
        return any(names & code.used(source) for source in _code(additions)) if names else False

    def _conflict(self, i: int, j: int) -> list[NotebookNode]:
        mine, new = self.mine[i], self.new[j]
        if mine.cell_type != "code" or new.cell_type != "code":
            return [self._revised(i, j, mine.source), self._note(f"{_BOTH} above, which is yours", new=new)]
        if code.GAP in new.source:
            others = _code([cell for place, cell in enumerate(self.mine) if place != i])
            wanted = {name for other in others for name in code.used(other)}
            source = code.answer_in_frame(mine.source, new.source, self.answered, wanted)
        elif "parameters" in new.metadata.get("tags", []):
            source = code.with_new_names(mine.source, new.source)
        elif code.can_stand_in(mine.source, new.source, self.gone):
            source = mine.source
        else:
            source = new.source
        if source == mine.source:
            note = self._note(f"{_BOTH} below, which is yours", new=new)
        elif source == new.source:
            note = self._note(f"{_BOTH} below, which is the new one, since the chapter needs it", mine)
        else:
            note = self._note(f"{_BOTH} below, which now joins your code and the new", mine, new)
        return [note, self._revised(i, j, source)]

    def _revised(self, i: int, j: int, source: str) -> NotebookNode:
        """The user's cell with this text, and with the tags that the update added or removed."""
        mine, new = self.mine[i], self.new[j]
        cell = deepcopy(new if source == new.source != mine.source else mine)
        if source not in (mine.source, new.source):
            cell.update(source=source, outputs=[], execution_count=None)
        if j not in self.unrevised:
            cell.metadata = new.metadata | mine.metadata
        keeps_tags = any(mark.tags for mark in self.my_marks)  # some editors drop them all
        then = self.base[self.my_origin[i]].tags.split() if keeps_tags and i in self.my_origin else []
        now = new.metadata.get("tags", [])
        tags = [tag for tag in mine.metadata.get("tags", []) if tag in now or tag not in then]
        tags += [tag for tag in now if tag not in then + tags]
        if tags or "tags" in cell.metadata:
            cell.metadata["tags"] = tags
        return cell

    def _note(
        self, remark: str, mine: NotebookNode | None = None, new: NotebookNode | None = None
    ) -> NotebookNode:
        """The versions are indented, and their slides renamed, so that no part of the build acts on them."""
        parts = [f"{NOTE} {remark}. Delete this note when you have read it."]
        for title, cell in ("Yours was:", mine), ("The new version is:", new):
            if cell:
                parts += [title, textwrap.indent(re.sub("<!-- slide:", "<!-- (slide)", cell.source), "    ")]
        note = new_markdown_cell("\n\n".join(parts).rstrip(), metadata={"tags": ["setup", "master-only"]})
        self.remarks.append((note, remark.replace("above", "before it").replace("below", "after it")))
        return note

    def _with_definitions(self, merged: list[tuple[int | None, NotebookNode]]) -> list[NotebookNode]:
        """Where the user's code uses a name that the chapter has dropped, its definition is kept."""
        gone, cells = code.bound(_code(self.mine)) - code.bound(_code([cell for _, cell in merged])), []
        for i, cell in merged:
            names = code.used(cell.source) & gone if cell.cell_type == "code" else set()
            # Taken from between its markers, a solution would be handed out.
            earlier = _code([one for one in self.mine[: i or 0] if not has_solution(one)])
            if names and (source := code.definitions(names, earlier, gone)):
                cells.append(new_code_cell(f"# Kept from before the update, for the next cell.\n{source}"))
                self.remarks.append((cells[-1], f"Kept for your code: {', '.join(sorted(names))}"))
                gone -= code.bound([source])
            cells.append(cell)
        return cells

    def report(self) -> list[str]:
        before, after = (Counter(cell.source for cell in side) for side in (self.mine, self.cells))
        lines = [f"cells: {(after - before).total()} in, {(before - after).total()} out"]
        heading = "the start"
        for number, cell in enumerate(self.cells, 1):
            lines += [f"cell {number}, under {heading}: {text}" for one, text in self.remarks if one is cell]
            if cell.cell_type == "markdown" and (found := re.findall(r"(?m)^#+ (.*)", cell.source)):
                heading = f'"{found[-1]}"'
        return lines


def _code(cells: Sequence[NotebookNode]) -> list[str]:
    return [cell.source for cell in cells if cell.cell_type == "code"]


def _has_moved(origin: dict[int, int]) -> bool:
    places = [origin[place] for place in sorted(origin)]
    return places != sorted(places)


def _woven(order: list, others: list) -> list:
    order, place = list(order), 0
    for item in others:
        if item not in order:
            order.insert(place, item)
        place = order.index(item) + 1
    return order
