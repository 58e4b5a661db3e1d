"""Pair each of the user's cells with its new version. `i` is a position of the user's, `j` a new one."""

import re
from itertools import takewhile

from .lineage import Descendant, Pairs, pair_off

ALIKE = 0.5  # the share of their words that two texts must exceed
ALIKE_IN_PLACE = 0.2  # if they stand in the same place


class Twins:
    def __init__(self, mine: Descendant, new: Descendant) -> None:
        self.mine = mine
        self.new = new
        self.pairs: Pairs = {}

        surest_first = [
            self._same_text_and_origin,
            self._same_revision,
            self._same_origin,
            self._same_role,
            self.same_id,
        ]
        pair_off(self.pairs, mine.positions, new.positions, surest_first)

        revised = [j for j in new.positions if j not in new.unchanged]
        edited = [i for i in mine.positions if self._may_be_an_edit(i)]
        self._pair_look_alikes(edited, [j for j in revised if not new.prints[j].role], ALIKE)
        for j in filter(self.is_missing, revised):
            self._pair_look_alikes(self.in_place_of(j), [j], ALIKE_IN_PLACE)

    def _same_text(self, i: int, j: int) -> bool:
        return self.mine.prints[i].identity == self.new.prints[j].identity

    def _same_text_and_origin(self, i: int, j: int) -> bool:
        return self._same_text(i, j) and self._same_origin(i, j)

    def _same_revision(self, i: int, j: int) -> bool:
        """The user already has what the update brings."""
        return self._same_text(i, j) and j not in self.new.unchanged

    def _same_origin(self, i: int, j: int) -> bool:
        return i in self.mine.origins and self.mine.origins[i] == self.new.origins.get(j)

    def _same_role(self, i: int, j: int) -> bool:
        return self.mine.role(i) == self.new.prints[j].role != ""

    def same_id(self, i: int, j: int) -> bool:
        """A cell is handed out with an id that follows from its text, so this one began as the new one."""
        my_id = self.mine.cells[i].node.get("id")
        has_same_id = my_id is not None and my_id == self.new.cells[j].node.get("id")
        return has_same_id and self.mine.question_above(i) == self.new.question_above(j)

    def _may_be_an_edit(self, i: int) -> bool:
        """Not an answer or a note, nor a cell that was added where nothing is missing."""
        mine = self.mine
        if mine.role(i):
            return False
        if i in mine.origins or not mine.base:
            return True
        known_above = max((position for position in mine.origins if position < i), default=-1)
        return mine.has_lost(mine.origins.get(known_above, -1) + 1)

    def is_missing(self, j: int) -> bool:
        """Whether this cell was handed out, and nothing of the user's is known to come from it."""
        return self.mine.has_lost(self.new.origins.get(j))

    def in_place_of(self, j: int) -> list[int]:
        """The user's unknown cells where this one stood. One of them may be an edit of it."""
        mine = self.mine
        earlier = [i for i in mine.origins if mine.origins[i] <= self.new.origins[j]]
        neighbour = max(earlier, key=mine.origins.__getitem__, default=-1)
        unknown = takewhile(lambda i: i not in mine.origins, mine.positions[neighbour + 1 :])
        return [i for i in unknown if mine.prints[i].kind == self.new.prints[j].kind and not mine.role(i)]

    def _pair_look_alikes(self, my_cells: list[int], new_cells: list[int], least: float) -> None:
        """The closest first."""
        scores = [(self._likeness(i, j), i, j) for i in my_cells if i not in self.pairs for j in new_cells]
        for likeness, i, j in sorted(scores, reverse=True):
            if likeness > least and i not in self.pairs and j not in self.pairs.values():
                self.pairs[i] = j

    def _likeness(self, i: int, j: int) -> float:
        if self.mine.prints[i].kind != self.new.prints[j].kind:
            return 0
        my_words = set(re.findall(r"\w+", self.mine.cells[i].source))
        new_words = set(re.findall(r"\w+", self.new.cells[j].source))
        return len(my_words & new_words) / (len(my_words | new_words) or 1)

    def in_order(self) -> list[tuple[int | None, int | None]]:
        """Every cell with its twin or None. The order is the new one, unless only the user moved cells."""
        twin_of_new = {j: i for i, j in self.pairs.items()}
        my_order: list = [(i, self.pairs.get(i)) for i in self.mine.positions]
        new_order: list = [(twin_of_new.get(j), j) for j in self.new.positions]
        if self.mine.has_moved_cells and not self.new.has_moved_cells:
            return _insert_behind_neighbours(my_order, new_order)
        return _insert_behind_neighbours(new_order, my_order)


def _insert_behind_neighbours(order: list, others: list) -> list:
    """Add those of the `others` that the order lacks, each behind the one that it follows there."""
    position = 0
    for item in others:
        if item not in order:
            order.insert(position, item)
        position = order.index(item) + 1
    return order
