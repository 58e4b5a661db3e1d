"""The numbers of a chapter's figures and tables, which are the same in every edition."""

from collections import Counter

from ..model.cells import Cell
from ..model.lessons import Answer, Lesson


def number_captions(lesson: Lesson) -> None:
    """Put a "label", such as "Figure 6.2", in the metadata of each output that begins with a caption.

    Answers have a series of their own, 6.S1 and so on, since print moves them and an edition may lack them.
    """
    counts: Counter[str] = Counter()

    def number(cell: Cell, letter: str) -> None:
        for output in cell.outputs:
            if kind := output.noted("caption_of"):
                series = f"{kind} {int(lesson.name[:2])}.{letter}"
                counts[series] += 1
                output.node["metadata"]["label"] = f"{series}{counts[series]}"

    for part in lesson.parts:
        if isinstance(part, Cell):
            number(part, "")
        elif isinstance(part, Answer):
            number(part.solution, "S")
