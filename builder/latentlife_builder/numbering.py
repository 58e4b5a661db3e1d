"""The numbers of a chapter's figures and tables, which are the same in every edition."""

from collections import Counter

from .parts import Answer, Part

_CAPTION = '<p class="caption">'


def number_captions(chapter: str, parts: list[Part]) -> None:
    """Puts a "label", such as "Figure 6.2", in the metadata of each output that begins with a caption.

    Answers have a series of their own, 6.S1 and so on, since print moves them and an edition may lack them.
    """
    counts: Counter[str] = Counter()
    for part in parts:
        series, cells = ("S", part.cells) if isinstance(part, Answer) else ("", [part])
        for output in (output for cell in cells for output in cell.get("outputs", [])):
            page = output.get("data", {}).get("text/html", "")
            if page.startswith(_CAPTION):
                stem = f"{'Table' if '<table' in page else 'Figure'} {int(chapter[:2])}.{series}"
                counts[stem] += 1
                output.metadata["label"] = f"{stem}{counts[stem]}"
