"""The record of what a folder was given, which is the base of a later merge. It holds hashes, and no text."""

import hashlib
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import jupytext
from nbformat import NotebookNode

from .errors import CourseError
from .files import WRITTEN, checksum, read_json

RECORD = ".handed-out.json"
RELEASES = Path(__file__).with_name("releases.json")  # the records that past releases did not write
NOTE = "**Update note.**"
CHECKED = re.compile(r"""(?m)^(?:if )?check\(\s*["']([\w.]+)["']""")
_GAP = re.compile("BEGIN SOLUTION|YOUR CODE HERE|Your answer here")


class Mark(NamedTuple):
    """What is remembered of a cell. Editors drop ids and metadata, so a cell is known by its text."""

    text: str  # a hash
    kind: str
    role: str  # such as "question 1.2", "written 1.2" or "coded 1.2a"; empty outside the exercises
    tags: str


def marks(cells: Sequence[NotebookNode]) -> list[Mark]:
    found, exercise = [], ""
    for cell in cells:
        role = ""
        if cell.source.startswith(NOTE):
            role = "note"
        elif cell.cell_type == "code" and (checked := CHECKED.search(cell.source)):
            role = f"coded {checked[1]}"
        elif cell.cell_type == "markdown" and (
            heads := re.findall(r"(?m)^#+ Exercise (\d+\.\d+)", cell.source)
        ):
            exercise = heads[-1]
            role = f"question {exercise}"
        elif _GAP.search(cell.source):
            role = f"coded {exercise}" if cell.cell_type == "code" else f"written {exercise}"
        text = "\n".join(line.rstrip() for line in cell.source.strip().splitlines())
        tags = " ".join(cell.metadata.get("tags", []))
        found.append(Mark(hashlib.sha256(text.encode()).hexdigest()[:8], cell.cell_type[0], role, tags))
    return found


def unit(name: str) -> str:
    """What is updated as one: a file, or both files of a notebook, which go by their stem."""
    notebook = re.fullmatch(r"(notebooks/(?:sources/)?[^/]+)\.(?:ipynb|py)", name)
    return notebook[1] if notebook else name


def units(files: Mapping[str, bytes]) -> dict[str, dict[str, bytes]]:
    grouped: dict[str, dict[str, bytes]] = {}
    for name, content in files.items():
        grouped.setdefault(unit(name), {})[name] = content
    return grouped


def read_notebook(files: Mapping[str, bytes]) -> NotebookNode:
    """Of a pair, the .py."""
    name = max(files)
    return jupytext.reads(files[name].decode("utf-8-sig"), PurePosixPath(name).suffix)


def entry(files: Mapping[str, bytes]) -> dict:
    """What the record holds for one unit."""
    is_notebook = unit(max(files)) not in files
    cells = marks(read_notebook(files).cells) if is_notebook else []
    return {"files": checksums(files), "cells": list(map(list, cells))}


def checksums(files: Mapping[str, bytes]) -> dict[str, str]:
    return {name: checksum(content)[:16] for name, content in files.items()}


@dataclass
class Record:
    student: bool
    own: bool  # given by a lecturer's course, which may differ from the release's
    units: dict[str, dict]
    # While a unit is being written: its name, the checksums that show it done, and its next entry.
    pending: list = field(default_factory=list)

    def dumps(self) -> bytes:
        return json.dumps(asdict(self), separators=(",", ":")).encode()

    def files(self) -> dict[str, str]:
        return {name: short for one in self.units.values() for name, short in one["files"].items()}


def record(files: Mapping[str, bytes], *, student: bool, own: bool) -> Record:
    return Record(student, own, {name: entry(group) for name, group in units(files).items()})


def releases() -> list[Record]:
    """Oldest first, and the student edition before the master."""
    return [Record(**one) for one in read_json(RELEASES).values()]


def read(folder: Path) -> Record:
    if not (folder / RECORD).exists():
        return _inferred(folder)
    try:
        found = Record(**read_json(folder / RECORD))
    except TypeError:
        raise CourseError(f"{folder / RECORD} is damaged. Delete it, and update again") from None
    if found.pending:
        name, written, next_entry = found.pending
        present = {one: (folder / one).read_bytes() for one in written if (folder / one).is_file()}
        if checksums(present) == written:
            found.units[name] = next_entry
        found.pending = []
    return found


def _inferred(folder: Path) -> Record:
    """The past edition with which the folder shares most cells."""
    texts = set()
    for path in [*folder.glob("notebooks/[0-9]*.ipynb"), *folder.glob("notebooks/[0-9]*.py")]:
        try:
            texts |= {mark.text for mark in marks(read_notebook({path.name: path.read_bytes()}).cells)}
        except Exception:  # it is reported when its turn comes
            continue

    def shared(past: Record) -> int:
        return len(texts & {cell[0] for one in past.units.values() for cell in one["cells"]})

    found, written = max(releases(), key=shared), read_json(folder / WRITTEN)
    if written:  # by `latentlife student`, perhaps from an edited course
        found = max((past for past in releases() if past.student), key=shared)
        found.own = True
        found.units = {
            unit(name): {
                "files": {name: whole[:16]},
                "cells": found.units.get(unit(name), {}).get("cells", []),
            }
            for name, whole in written.items()
        }
    elif not shared(found):
        raise CourseError(f"{folder} holds no course that `latentlife new` or `latentlife student` laid out")
    return found
