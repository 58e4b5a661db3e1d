"""The record of what a folder was given, which is the base of a later merge. It holds hashes, and no text."""

import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path, PurePosixPath
from typing import NamedTuple, TypedDict

import jupytext
from nbformat import NotebookNode

from ..errors import CourseError
from ..files import WRITTEN, checksum, read_json
from ..model import code, markers, notebooks, pairs
from ..model.cells import Cell

HANDED_OUT = ".handed-out.json"
RELEASES = Path(__file__).with_name("releases.json")  # what past releases laid out


class Fingerprint(NamedTuple):
    """What is remembered of a cell. Editors drop ids and metadata, so a cell is known by its text."""

    text: str  # a hash
    kind: str  # the first letter of "code", "markdown" or "raw"
    role: str  # such as "question 1.2", "written 1.2" or "coded 1.2a"; empty outside the exercises
    tags: str

    @property
    def content(self) -> tuple[str, str]:
        return self.text, self.kind

    @property
    def identity(self) -> tuple[str, str, str]:
        """Two gaps have the same content, and differ in their roles."""
        return self.text, self.kind, self.role


def fingerprints(cells: Sequence[Cell]) -> list[Fingerprint]:
    found = []
    exercise = ""  # the last that has begun
    for cell in cells:
        role = _role(cell, exercise)
        if role.startswith("question"):
            exercise = role.split()[1]
        text = "\n".join(line.rstrip() for line in cell.with_pictures.strip().splitlines())
        found.append(
            Fingerprint(notebooks.short_hash(text), cell.node.cell_type[0], role, " ".join(cell.tags))
        )
    return found


def _role(cell: Cell, exercise: str) -> str:
    if cell.source.startswith(markers.UPDATE_NOTE):
        return "note"
    if cell.is_code and (stages := code.practised(cell.source)):
        return f"coded {stages[0]}"
    begun = [heading.exercise for heading in markers.headings(cell.source) if heading.exercise]
    if cell.is_text and begun:
        return f"question {begun[-1]}"
    if markers.ANY_GAP.search(cell.source):
        return f"coded {exercise}" if cell.is_code else f"written {exercise}"
    return ""


class Given(TypedDict):
    """What is remembered of a unit, which is one file or both files of a notebook."""

    files: dict[str, str]  # their checksums
    cells: list[list[str]]  # a notebook's fingerprints


def unit_of(name: str) -> str:
    """A notebook goes by its stem, and any other file by its name."""
    notebook = re.fullmatch(r"(notebooks/(?:sources/)?[^/]+)\.(?:ipynb|py)", name)
    return notebook[1] if notebook else name


def units(files: Mapping[str, bytes]) -> dict[str, dict[str, bytes]]:
    grouped: dict[str, dict[str, bytes]] = {}
    for name, content in files.items():
        grouped.setdefault(unit_of(name), {})[name] = content
    return grouped


def read_notebook(files: Mapping[str, bytes]) -> NotebookNode:
    """Of a pair, the .py with the outputs and pictures of the .ipynb."""
    *stored, script = (
        jupytext.reads(files[name].decode("utf-8-sig"), PurePosixPath(name).suffix) for name in sorted(files)
    )
    for notebook in stored:
        pairs.restore_pictures(pairs.with_outputs(script, notebook), notebook)
    return script


def describe(files: Mapping[str, bytes]) -> Given:
    """Given the files of one unit."""
    is_notebook = unit_of(max(files)) not in files
    cells = read_notebook(files).cells if is_notebook else []
    return Given(files=checksums(files), cells=list(map(list, fingerprints(list(map(Cell, cells))))))


def checksums(files: Mapping[str, bytes]) -> dict[str, str]:
    return {name: checksum(content)[:16] for name, content in files.items()}


@dataclass
class HandOut:
    student: bool  # or else it is the master
    own: bool  # given by a lecturer's course, which may differ from the release's
    units: dict[str, Given]
    # While a unit is being written: its name, the checksums that show it done, and what it is given.
    pending: list = field(default_factory=list)

    @classmethod
    def of(cls, files: Mapping[str, bytes], *, student: bool, own: bool) -> "HandOut":
        return cls(student, own, {unit: describe(group) for unit, group in units(files).items()})

    def dumps(self) -> bytes:
        return json.dumps(asdict(self), separators=(",", ":")).encode()

    @property
    def checksums(self) -> dict[str, str]:
        return {name: short for given in self.units.values() for name, short in given["files"].items()}


def releases() -> list[HandOut]:
    """Oldest first, and the student edition before the master."""
    return [HandOut(**fields) for fields in read_json(RELEASES).values()]


def read(folder: Path) -> HandOut:
    if not (folder / HANDED_OUT).exists():
        return _infer(folder)
    try:
        hand_out = HandOut(**read_json(folder / HANDED_OUT))
    except TypeError:
        raise CourseError(f"{folder / HANDED_OUT} is damaged. Delete it, and update again") from None
    if hand_out.pending:
        unit, when_done, given = hand_out.pending
        present = {name: (folder / name).read_bytes() for name in when_done if (folder / name).is_file()}
        if checksums(present) == when_done:
            hand_out.units[unit] = given
        hand_out.pending = []
    return hand_out


def _infer(folder: Path) -> HandOut:
    """For a folder without a record: the past edition with which it shares most cells."""
    texts = set()
    for path in [*folder.glob("notebooks/[0-9]*.ipynb"), *folder.glob("notebooks/[0-9]*.py")]:
        with suppress(Exception):  # a damaged notebook is reported when its turn comes
            texts |= {cell[0] for cell in describe({f"notebooks/{path.name}": path.read_bytes()})["cells"]}

    def shared(past: HandOut) -> int:
        return len(texts & {cell[0] for given in past.units.values() for cell in given["cells"]})

    written = read_json(folder / WRITTEN)
    if not written:
        nearest = max(releases(), key=shared)
        if not shared(nearest):
            raise CourseError(
                f"{folder} holds no course that `latentlife new` or `latentlife student` laid out"
            )
        return nearest

    # `latentlife student` wrote it, perhaps from an edited course.
    nearest = max((past for past in releases() if past.student), key=shared)
    cells = {unit: given["cells"] for unit, given in nearest.units.items()}
    given = {
        unit_of(name): Given(files={name: whole[:16]}, cells=cells.get(unit_of(name), []))
        for name, whole in written.items()
    }
    return HandOut(student=True, own=True, units=given)
