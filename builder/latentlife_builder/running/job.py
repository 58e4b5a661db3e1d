"""One notebook with its parameters: whether it is up to date, and running it if it is not."""

import os
import tempfile
import time
from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Protocol

import latentlife
from latentlife.course._files import master_folder, remove, write
from latentlife.course._saver import RECORD, empty_record
from latentlife.course._sliders import FRAMES

from ..files import digest, read_json
from ..model import code, contents, notebooks
from ..model.course import Course, Notebook
from . import runs
from .kernels import Kernels
from .parameters import typed

LIBRARY = Path(latentlife.__file__).parent


class FigureFormat(Protocol):
    """Another way to save the figures. `scratch` is a folder that it shares with the kernel."""

    def digest(self) -> str: ...

    def environment(self, scratch: Path) -> dict[str, str]: ...

    def faults(self, scratch: Path) -> list[str]: ...


@cache
def software() -> str:
    """A digest of all that a notebook's results depend on, beyond its own cells, data and checks."""
    files = [path for path in LIBRARY.rglob("*.py") if "master" not in path.relative_to(LIBRARY).parts]
    versions = [version(name) for name in ("numpy", "scipy", "pandas", "matplotlib")]
    return digest(files, versions)


class Job:
    def __init__(
        self,
        course: Course,
        notebook: Notebook,
        build: Path,
        given: Mapping[str, str],
        frames: bool,
        export: FigureFormat | None = None,
    ) -> None:
        """`given` has parameters as text, for any of the notebooks. `frames` is for figures that move."""
        self.course = course
        self.notebook = notebook
        self.build = build
        self.frames = frames
        self.export = export
        self.last_run = runs.last_run(notebook, build)

        defaults = notebook.master.parameters
        self.overrides = {
            name: typed(name, given[name], defaults[name]) for name in given if name in defaults
        }
        saves_to = notebook.folder / str(defaults.get("output_dir", build))
        if saves_to.resolve() != build.resolve():
            self.overrides["output_dir"] = str(build)  # the book is made from what is saved there
        self.parameters = defaults | self.overrides

        cells = [
            (cell.node.cell_type, cell.with_pictures, cell.node.metadata) for cell in notebook.master.cells
        ]
        extras = cells, self._checks(), self.parameters, software(), export and export.digest()
        self.inputs = digest(self._data_files(), *extras)

    def _data_files(self) -> set[Path]:
        """The course's data, any other folder of data that it is given, and any file that it names."""
        beside = self.notebook.folder
        given = {name: value for name, value in self.parameters.items() if value and isinstance(value, str)}
        folders = [beside / value for name, value in given.items() if name.startswith("data_")]
        found = [path for folder in (self.course.data, *folders) for path in contents.files_in(folder)]

        in_code = [code.strings(cell.source) for cell in self.notebook.master.code_cells]
        named = [beside / text for text in set(given.values()).union(*in_code)]
        found += filter(os.path.isfile, named)
        return {path.resolve() for path in found} - set(contents.credits(self.course))

    def _checks(self) -> list[str]:
        """Digests of the course's own, and of the package's, which serve where it has none."""
        courses = () if self.notebook.is_replication else (self.course, Course(master_folder()))
        return [digest(contents.checks(course, [self.notebook])) for course in courses]

    def is_current(self) -> bool:
        last = self.last_run
        if last is None or last.inputs != self.inputs:
            return False
        lacks_frames = self.frames and last.results.sliders and not last.has_frames
        return last.is_as_left and not lacks_frames

    def run(self, kernels: Kernels) -> str:
        """The record changes only on success, so a failure or a run by hand takes nothing from the ledger."""
        began = time.perf_counter()
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
            scratch = Path(temporary)
            environment = {RECORD: str(scratch / "record.json"), FRAMES: "1" if self.frames else ""}
            if self.export:
                environment |= self.export.environment(scratch)
            executed = kernels.execute(self.notebook.stem, self.notebook.master, self.overrides, environment)
            record = empty_record() | read_json(scratch / "record.json")
            if self.export:
                record["faults"] = self.export.faults(scratch)

        write(runs.executed_copy(self.notebook, self.build), notebooks.dumps(executed))
        if self.export and self.last_run:  # another format's files would pass for this run's
            for stale in set(self.last_run.results.files) - set(record["files"]):
                remove(self.build / stale)
        runs.save(
            self.notebook,
            self.build,
            record,
            parameters=self.parameters,
            frames=self.frames,
            inputs=self.inputs,
        )
        return f"{self.notebook.name} ({time.perf_counter() - began:.0f} s)"
