"""Decide what becomes of each cell of a notebook. `i` is a position of the user's, and `j` a new one."""

import textwrap
from collections import Counter
from collections.abc import Sequence

from nbformat import from_dict
from nbformat.v4 import new_code_cell, new_markdown_cell

from ...model import markers
from ...model.cells import Cell
from ..handouts import Fingerprint
from . import frames
from .lineage import Descendant
from .twins import Twins

_BOTH = "You and the update both changed the cell"


class Merge:
    def __init__(self, base: Sequence[Fingerprint], mine: Sequence[Cell], new: Sequence[Cell]) -> None:
        self.mine = Descendant(mine, base, answering=True)
        self.new = Descendant(new, base, answering=False)
        self.twins = Twins(self.mine, self.new)
        self.my_names = frames.bound(*self.mine.code(self.mine.positions))
        self.remarks: dict[Cell, str] = {}  # for the user, on the cells that the merge adds

        merged = [(i, cell) for i, j in self.twins.in_order() for cell in self._merge(i, j)]
        self.cells = self._with_definitions(merged)

    def _merge(self, i: int | None, j: int | None) -> list[Cell]:
        if i is None:
            assert j is not None
            return [self.new.cells[j]] if self._arrives(j) else []
        if j is None:
            return self._without_twin(i)
        is_same = self.mine.prints[i].text == self.new.prints[j].text
        if is_same or j in self.new.unchanged or self.twins.same_id(i, j):
            return [self._with_merged_metadata(self.mine.cells[i], i, j)]
        if i in self.mine.unchanged:
            return [self._with_merged_metadata(self.new.cells[j], i, j)]
        return self._conflict(i, j)

    def _arrives(self, j: int) -> bool:
        """A cell that the user deleted stays away, unless it is needed. In doubt, a revised cell arrives."""
        if not self.twins.is_missing(j):
            return True
        if j not in self.new.unchanged and self.twins.in_place_of(j):
            return True
        defined_only_here = frames.bound(*self.new.code([j])) - self.my_names
        additions = self.new.code(self.new.positions - self.new.origins.keys())
        return bool(defined_only_here & frames.used(*additions))

    def _without_twin(self, i: int) -> list[Cell]:
        """The user added this cell, or the update removed it."""
        cell = self.mine.cells[i]
        if i in self.mine.unchanged:
            return []
        is_lessons_code = i in self.mine.origins and cell.is_code and not self.mine.role(i)
        if is_lessons_code and cell.source.strip():
            return [self._note("The update removed a cell that you had changed. It no longer runs", cell)]
        return [cell]

    def _conflict(self, i: int, j: int) -> list[Cell]:
        mine, new = self.mine.cells[i], self.new.cells[j]
        if not (mine.is_code and new.is_code):
            note = self._note(f"{_BOTH} above, which is yours", new=new)
            return [self._with_merged_metadata(mine, i, j), note]

        source = self._code_that_runs(i, mine.source, new)
        if source == mine.source:
            cell = mine
            note = self._note(f"{_BOTH} below, which is yours", new=new)
        elif source == new.source:
            cell = new
            note = self._note(f"{_BOTH} below, which is the new one, since the chapter needs it", mine)
        else:
            cell = mine.saying(source, outputs=[], execution_count=None)
            note = self._note(f"{_BOTH} below, which now joins your code and the new", mine, new)
        return [note, self._with_merged_metadata(cell, i, j)]

    def _code_that_runs(self, i: int, my_source: str, new: Cell) -> str:
        mine = self.mine
        if markers.CODE_GAP in new.source:
            answered = frames.bound(*mine.code(set(mine.positions) - mine.unchanged))
            wanted = frames.used(*mine.code(set(mine.positions) - {i}))
            return frames.answer_in_frame(my_source, new.source, answered, wanted)
        if markers.PARAMETERS in new.tags:
            return frames.with_new_names(my_source, new.source)
        additions = mine.code(mine.positions - mine.origins.keys())
        dropped = self.my_names - frames.bound(*self.new.code(self.new.positions), *additions)
        return my_source if frames.can_stand_in(my_source, new.source, dropped) else new.source

    def _with_merged_metadata(self, cell: Cell, i: int, j: int) -> Cell:
        """The user's metadata, with the tags that the update added or removed."""
        mine, new = self.mine.cells[i], self.new.cells[j]
        additions = {} if j in self.new.unchanged else new.node.metadata
        metadata = additions | mine.node.metadata

        handed_out = self.mine.as_handed_out(i)
        keeps_tags = any(one.tags for one in self.mine.cells)  # some editors drop them all
        old_tags = handed_out.tags.split() if handed_out and keeps_tags else []
        tags = [tag for tag in mine.tags if tag in new.tags or tag not in old_tags]
        tags += [tag for tag in new.tags if tag not in old_tags + tags]
        if tags or "tags" in metadata:
            metadata["tags"] = tags
        return Cell(from_dict(cell.node | {"metadata": metadata}))

    def _note(self, remark: str, mine: Cell | None = None, new: Cell | None = None) -> Cell:
        """The versions are indented, and their slides renamed, so that no part of the build acts on them."""
        paragraphs = [f"{markers.UPDATE_NOTE} {remark}. Delete this note when you have read it."]
        for title, cell in ("Yours was:", mine), ("The new version is:", new):
            if cell:
                quoted = cell.source.replace(markers.SLIDE_OPENING, "<!-- (slide)")
                paragraphs += [title, textwrap.indent(quoted, "    ")]
        tags = [markers.SETUP, markers.MASTER_ONLY]
        note = Cell(new_markdown_cell("\n\n".join(paragraphs).rstrip(), metadata={"tags": tags}))
        self.remarks[note] = remark.replace("above", "before it").replace("below", "after it")
        return note

    def _with_definitions(self, merged: list[tuple[int | None, Cell]]) -> list[Cell]:
        """Where the user's code uses a name that the chapter has dropped, its definition is kept."""
        dropped = self.my_names - frames.bound(*(cell.source for _, cell in merged if cell.is_code))
        cells = []
        for i, cell in merged:
            lacking = frames.used(cell.source) & dropped if cell.is_code else set()
            # Taken from between its markers, a solution would be handed out.
            above = [one.source for one in self.mine.cells[: i or 0] if one.is_code and not one.has_secret]
            if source := frames.definitions(lacking, above, dropped):
                kept = Cell(new_code_cell(f"# Kept from before the update, for the next cell.\n{source}"))
                self.remarks[kept] = f"Kept for your code: {', '.join(sorted(lacking))}"
                dropped -= frames.bound(source)
                cells.append(kept)
            cells.append(cell)
        return cells

    def report(self) -> list[str]:
        before = Counter(cell.source for cell in self.mine.cells)
        after = Counter(cell.source for cell in self.cells)
        lines = [f"cells: {(after - before).total()} in, {(before - after).total()} out"]
        place = "the start"
        for number, cell in enumerate(self.cells, start=1):
            if cell in self.remarks:
                lines.append(f"cell {number}, under {place}: {self.remarks[cell]}")
            if cell.is_text and (headings := markers.headings(cell.source)):
                place = f'"{headings[-1].title}"'
        return lines
