"""One cell of a notebook, and its text as each reader may see it."""

import ast
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

from nbformat import NotebookNode, from_dict

from . import code, markers, references
from .markers import Region, Segment
from .outputs import Output


@dataclass(frozen=True, eq=False)
class Cell:
    node: NotebookNode  # as nbformat has it

    @property
    def source(self) -> str:
        return self.node.source

    @property
    def is_code(self) -> bool:
        return self.node.cell_type == "code"

    @property
    def is_text(self) -> bool:
        return self.node.cell_type == "markdown"

    @property
    def tags(self) -> list[str]:
        return self.node.metadata.get("tags", [])

    @property
    def outputs(self) -> list[Output]:
        return list(map(Output, self.node.get("outputs", [])))

    @property
    def attachments(self) -> dict[str, Any]:
        """The pictures that were pasted into it, by name."""
        return self.node.get("attachments") or {}

    @property
    def has_solution(self) -> bool:
        return markers.opens(Region.SOLUTION, self.source)

    @property
    def has_hidden_tests(self) -> bool:
        return markers.opens(Region.HIDDEN_TESTS, self.source)

    @property
    def has_secret(self) -> bool:
        return self.has_solution or self.has_hidden_tests

    @property
    def is_folded(self) -> bool:
        """Plotting code, where the picture is the point."""
        is_collapsed = self.node.metadata.get("jupyter", {}).get("source_hidden")
        return is_collapsed or any(ast.unparse(c.func) == "chapter.figure" for c in code.calls(self.source))

    @cached_property
    def segments(self) -> list[Segment]:
        source = self.source if self.is_code else references.resolve_labels(self.source)
        return markers.segments(source, self.is_code)

    def blocks(self, *regions: Region) -> list[Segment]:
        """The segments of these regions. Two that only another region kept apart are joined."""
        kept = (segment for segment in self.segments if segment.region in regions)
        runs = groupby(kept, key=lambda segment: segment.region)
        return [Segment(region, "".join(segment.text for segment in run)) for region, run in runs]

    def text(self, *regions: Region) -> str:
        """What lies in these regions, without markers."""
        return "".join(block.text for block in self.blocks(*regions)).removesuffix("\n")

    @property
    def open_text(self) -> str:
        """What everybody may see."""
        return self.text(Region.TEXT)

    @property
    def solved(self) -> str:
        """With its solutions, and no sign of where they begin."""
        return self.text(Region.TEXT, Region.SOLUTION)

    @property
    def marked(self) -> str:
        """With its solutions between their markers."""
        return self._replace_solutions(
            lambda text: markers.between_markers(Region.SOLUTION, text, self.is_code)
        )

    @property
    def unsolved(self) -> str:
        """With a gap for the student in place of each solution."""
        return self._replace_solutions(self._gap)

    def _replace_solutions(self, replacement: Callable[[str], str]) -> str:
        pieces = [
            replacement(text) + "\n" if region == Region.SOLUTION else text
            for region, text in self.blocks(Region.TEXT, Region.SOLUTION)
        ]
        return "".join(pieces).removesuffix("\n")

    def _gap(self, solution: str) -> str:
        if not self.is_code:
            return markers.WRITTEN_GAP
        # Inside a function the check catches the error. Outside, it would stop the notebook.
        if indent := markers.indentation(solution):
            return f"{indent}{markers.CODE_GAP}\n{indent}{markers.FUNCTION_STUB}"
        if code.checks(self.solved):  # which says that it is not attempted
            return markers.CODE_GAP
        return f"{markers.CODE_GAP}\n{markers.SCRIPT_STUB}"

    @property
    def with_pictures(self) -> str:
        """The source, with its pasted pictures inside it."""
        return references.embed_attachments(self.source, self.attachments)

    def saying(self, source: str, **changes: Any) -> "Cell":
        """A copy with another source. Of the pasted pictures, it has only those that this source shows."""
        node = from_dict(self.node | changes | {"source": source})
        if node.pop("attachments", None):
            shown = {reference.attachment for reference in references.find(source)}
            if kept := {name: picture for name, picture in self.attachments.items() if name in shown}:
                node.attachments = kept
        return Cell(node)

    def without_hidden_tests(self) -> "Cell | None":
        """None if nothing else is left. The outputs go too, since the tests may have printed an answer."""
        if not self.blocks(Region.HIDDEN_TESTS):
            return self
        rest = self.marked.strip("\n").rstrip()
        if not rest:
            return None
        return self.saying(rest, outputs=[]) if self.is_code else self.saying(rest)
