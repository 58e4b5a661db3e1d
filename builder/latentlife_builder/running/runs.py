"""The record of a notebook's last run: what went in, and the figures and tables that came out."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from latentlife.course._display import WIDTH
from latentlife.course._files import write
from latentlife.course._tables import Grid, TableCell

from ..files import digest, read_json
from ..model import notebooks
from ..model.course import Notebook
from ..model.lessons import Lesson


@dataclass(frozen=True, kw_only=True)
class Saved:
    """A figure or a table."""

    name: str
    caption: str
    path: str  # in the build folder, without a suffix
    suffixes: Sequence[str]
    printed_as: str | None = None  # its place in a source: empty if it is our addition, and None in a lesson


@dataclass(frozen=True, kw_only=True)
class Figure(Saved):
    kind = "figure"
    suffixes: Sequence[str] = (".pdf", ".png")
    inches: float = WIDTH


@dataclass(frozen=True, kw_only=True)
class Table(Saved):
    kind = "table"
    suffixes: Sequence[str] = (".csv", ".tex")
    html: str
    grid: Grid | None = None  # releases before 0.4 recorded none


@dataclass(frozen=True)
class Slider:
    """A figure that moves. Its files' paths are in the build folder."""

    caption: str
    still: str  # for print
    argument: str  # the one that moves
    frames: list[str]
    labels: list[str]  # the argument's value in each frame
    start: int  # the frame that is shown first


@dataclass(frozen=True)
class Results:
    """Figures, tables and sliders are listed by name."""

    figures: dict[str, Figure]
    tables: dict[str, Table]
    sliders: dict[str, Slider]
    ledger: list[Any]  # its rows
    files: list[str]  # all that were saved
    faults: list[str]  # of figures that did not fit the width that was asked for

    @classmethod
    def read(cls, record: dict[str, Any]) -> "Results":
        """From what `Chapter` or `Replication` recorded."""
        return cls(
            figures={name: Figure(name=name, **entry) for name, entry in record["figures"].items()},
            tables={name: _table(name, **entry) for name, entry in record["tables"].items()},
            sliders={name: Slider(**entry) for name, entry in record["sliders"].items()},
            ledger=[row for rows in record["ledger"].values() for row in rows],
            files=record["files"],
            faults=record.get("faults", []),
        )

    @property
    def saved(self) -> list[Figure | Table]:
        return [*self.figures.values(), *self.tables.values()]


def _table(name: str, grid: Any = None, **entry: Any) -> Table:
    if grid:
        grid = Grid._make([list(map(TableCell._make, row)) for row in rows] for rows in grid)
    return Table(name=name, grid=grid, **entry)


@dataclass(frozen=True)
class Run:
    notebook: Notebook
    build: Path
    parameters: dict[str, Any]
    results: Results
    has_frames: bool  # for the figures that move
    inputs: str  # a digest of all that went in
    outputs: str  # and one of its files, as it left them

    @property
    def name(self) -> str:
        return self.notebook.name

    @property
    def files(self) -> list[Path]:
        return _files(self.notebook, self.build, self.results.files)

    @property
    def is_as_left(self) -> bool:
        return digest(self.files) == self.outputs

    @cached_property
    def lesson(self) -> Lesson:
        """With its outputs."""
        return Lesson(self.name, notebooks.read(executed_copy(self.notebook, self.build))).titled()

    def made_openly(self, saved_as: str) -> bool:
        """Whether students may see the result of this name. A replication's are no answers."""
        name = saved_as.removeprefix(f"{self.notebook.number}_")
        return self.notebook.is_replication or self.lesson.makes_openly(name)


def executed_copy(notebook: Notebook, build: Path) -> Path:
    return build / "notebooks" / ("sources" if notebook.is_replication else "") / f"{notebook.name}.ipynb"


def _files(notebook: Notebook, build: Path, saved: list[str]) -> list[Path]:
    return [executed_copy(notebook, build), *(build / path for path in saved)]


def stamp_path(notebook: Notebook, build: Path) -> Path:
    return build / "records" / f"{notebook.name}.stamp.json"


def save(notebook: Notebook, build: Path, record: dict[str, Any], **stamp: Any) -> None:
    """`stamp` holds the run's `parameters`, `frames` and `inputs`."""
    outputs = digest(_files(notebook, build, record["files"]))
    write(stamp_path(notebook, build), json.dumps({**stamp, "outputs": outputs, "record": record}))


def last_run(notebook: Notebook, build: Path) -> Run | None:
    stamp = read_json(stamp_path(notebook, build))
    try:
        results = Results.read(stamp["record"])
        return Run(
            notebook, build, stamp["parameters"], results, stamp["frames"], stamp["inputs"], stamp["outputs"]
        )
    except (KeyError, TypeError):  # it has never run to its end, or its record is of another form
        return None


def finished(wanted: Iterable[Notebook], build: Path) -> list[Run]:
    """The last runs of these notebooks, except any that has lost a file."""
    runs = (last_run(notebook, build) for notebook in dict.fromkeys(wanted))
    return [run for run in runs if run and all(path.is_file() for path in run.files)]
