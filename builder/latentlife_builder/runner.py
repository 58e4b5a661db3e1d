"""Run the notebooks that are out of date, then gather their figures, tables and ledger rows."""

import ast
import json
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd
from nbformat import NotebookNode

import latentlife
from latentlife.course import _tables
from latentlife.course._files import csv_files, master_folder, write
from latentlife.course._saver import RECORD, empty_record
from latentlife.course._sliders import FRAMES

from . import contents, floats, notebooks, pairs, settings
from .errors import CourseError
from .export import Export
from .files import digest, read_json
from .kernels import Kernels
from .ledger import assemble

SUFFIXES = {"figures": (".pdf", ".png"), "tables": (".csv", ".tex")}
LIBRARY = Path(latentlife.__file__).parent
Records = dict[str, dict[str, Any]]


@cache
def _software() -> str:
    """All that a notebook's results depend on, beyond its own cells, data and checks."""
    files = [p for p in LIBRARY.rglob("*.py") if "master" not in p.relative_to(LIBRARY).parts]
    packages = [version(name) for name in ("numpy", "scipy", "pandas", "matplotlib")]
    return digest(files, packages)


def executed_copy(stem: Path, build: Path) -> Path:
    return build / "notebooks" / ("sources" if notebooks.is_replication(stem) else "") / f"{stem.name}.ipynb"


def _stamp(stem: Path, build: Path) -> Path:
    return build / "records" / f"{stem.name}.stamp.json"


def _made(stem: Path, build: Path, record: dict[str, Any]) -> list[Path]:
    return [executed_copy(stem, build), *(build / path for path in record["files"])]


class Job:
    """One notebook with its parameters. Its stamp holds what it made, and digests of what went in and out."""

    def __init__(
        self,
        stem: Path,
        build: Path,
        overrides: Mapping[str, str],
        frames: bool,
        export: Export | None = None,
    ) -> None:
        self.stem, self.build, self.frames, self.export = stem, build, frames, export
        self.stamp = read_json(_stamp(stem, build))
        # Parsing every notebook would be most of a build that has nothing to do.
        self.read = self.stamp.get("read", {})
        if self.read.get("files") != (files := digest(contents.pair(stem), _software())):
            cells = [
                (cell.cell_type, cell.source, cell.metadata.get("tags"), cell.metadata.get("jupyter"))
                for cell in self.notebook.cells
            ]
            self.read = {
                "files": files,
                "cells": digest([], cells),
                "defaults": repr(notebooks.defaults(self.notebook)),
            }
        known = ast.literal_eval(self.read["defaults"])
        self.overrides = {
            k: notebooks.typed(k, text, known[k]) for k, text in overrides.items() if k in known
        }
        if (stem.parent / known.get("output_dir", build)).resolve() != build.resolve():
            self.overrides["output_dir"] = str(build)  # the book is made from what is saved there
        self.parameters = known | self.overrides
        self.inputs = digest(
            self._data_files(),
            self.read["cells"],
            self._checks(),
            self.parameters,
            _software(),
            export and export.digest(),
        )

    @cached_property
    def notebook(self) -> NotebookNode:
        return pairs.load(self.stem)

    def _data_files(self) -> list[Path]:
        named = [self.stem.parent / v for k, v in self.parameters.items() if k.startswith("data_") and v]
        return [file for path in named for file in (path.rglob("*.csv") if path.is_dir() else [path])]

    def _checks(self) -> list[str]:
        """Digests of the course's own, and the package's, which serve where it has none."""
        courses = () if notebooks.is_replication(self.stem) else (self.stem.parents[1], master_folder())
        return [digest(contents.checks(course, [self.stem])) for course in courses]

    def is_current(self) -> bool:
        if self.stamp.get("inputs") != self.inputs:
            return False
        record = self.stamp["record"]
        lacks_frames = self.frames and record["sliders"] and not self.stamp["frames"]
        return not lacks_frames and self.stamp["outputs"] == digest(_made(self.stem, self.build, record))

    def save_stamp(self, **changes: Any) -> None:
        self.stamp |= changes | {"read": self.read}
        write(_stamp(self.stem, self.build), json.dumps(self.stamp))

    def run(self, kernels: Kernels) -> str:
        """The stamp changes only on success, so a failure or a run by hand takes nothing from the ledger."""
        began = time.perf_counter()
        with tempfile.TemporaryDirectory() as scratch:
            environment = {RECORD: f"{scratch}/record.json"} | ({FRAMES: "1"} if self.frames else {})
            if self.export:
                environment |= self.export.environment(Path(scratch))
            executed = kernels.execute(self.stem, self.notebook, self.overrides, environment)
            record = empty_record() | read_json(Path(environment[RECORD]))
            if self.export:
                record["faults"] = self.export.faults(Path(scratch))
        write(executed_copy(self.stem, self.build), notebooks.dumps(executed))
        made = _made(self.stem, self.build, record)
        if self.export and "record" in self.stamp:  # another format's files would pass for this run's
            for stale in set(_made(self.stem, self.build, self.stamp["record"])) - set(made):
                stale.unlink(missing_ok=True)
        outputs = digest(made)
        self.save_stamp(
            inputs=self.inputs, outputs=outputs, parameters=self.parameters, record=record, frames=self.frames
        )
        return f"{self.stem.name} ({time.perf_counter() - began:.0f} s)"


def with_companions(course: Path, stems: list[Path]) -> list[Path]:
    """Add the replications that save comparisons among these chapters' tables."""
    asked = [f'chapter="{stem.name[:2]}"' for stem in stems if not notebooks.is_replication(stem)]
    others = [stem for stem in contents.replications(course) if stem not in stems]
    return stems + [
        stem for stem in others if any(text in contents.code_and_prose(stem)[0] for text in asked)
    ]


def run(
    course: Path,
    stems: Sequence[Path],
    overrides: Mapping[str, str] | None = None,
    *,
    force: bool = False,
    frames: bool = True,
    export: Export | None = None,
) -> Path:
    """Bring these notebooks up to date, and return the folder of results. `frames`: for moving figures."""
    # A path on the command line is relative to where the user stands, not to the notebook.
    places = ("output_dir", "data_dir", "data_file")
    overrides = {k: str(Path(v).resolve()) if k in places else v for k, v in (overrides or {}).items()}
    build = Path(overrides.get("output_dir", course / "build"))
    if export:  # a folder of its own, so that no book or deck is made from it, and no later build undoes it
        build = build / "export"
        overrides.pop("output_dir", None)
    jobs = [Job(stem, build, overrides, frames, export) for stem in stems]
    known = sorted({name for job in jobs for name in job.parameters})
    if unknown := sorted(set(overrides) - set(known)):
        raise CourseError(f"unknown parameter {', '.join(unknown)}; the parameters are {', '.join(known)}")
    stale = [job for job in jobs if force or not job.is_current()]
    print(f"{len(stale)} notebook(s) to run, {len(jobs) - len(stale)} up to date", flush=True)
    for job in (job for job in jobs if job not in stale):
        job.save_stamp()
    kernels = Kernels()
    for number, done in enumerate(
        kernels.side_by_side([partial(job.run, kernels) for job in stale]), start=1
    ):
        print(f"[{number}/{len(stale)}] {done}", flush=True)
    made = records(course, build, also=stems)
    _gather(build, made)
    for fault in (fault for job in jobs for fault in job.stamp["record"].get("faults", ())):
        print(f"Warning: {fault}", file=sys.stderr)
    if not export:
        _say_what_is_missing(course, build, stems, made)
    return build


def refresh(course: Path, stems: Sequence[Path]) -> None:
    """Execute afresh, and store the outputs in the paired .ipynb files."""
    build = run(course, stems, force=True)
    for stem in stems:
        fresh = notebooks.read(executed_copy(stem, build))
        fresh.cells = [c for c in fresh.cells if "injected-parameters" not in c.metadata.get("tags", [])]
        if notebooks.inputs(pairs.load(stem)) != notebooks.inputs(fresh):
            raise CourseError(f"{stem.name} was edited while it ran; refresh again")
        pairs.store(stem, fresh)


def records(course: Path, build: Path, also: Sequence[Path] = ()) -> Records:
    """By notebook: what each finished one made, and with which parameters. A replication has a "source".

    They are those of the course, in its order, and `also` these.
    """
    found = {}
    for stem in dict.fromkeys([*notebooks.selected(course), *also]):
        stamp = read_json(_stamp(stem, build))
        if "record" in stamp and all(path.is_file() for path in _made(stem, build, stamp["record"])):
            found[stem.name] = stamp["record"] | {
                "parameters": stamp["parameters"],
                "outputs": stamp["outputs"],
                "source": stem.name if notebooks.is_replication(stem) else None,
                "executed": executed_copy(stem, build),
            }
    return found


def executed_notebook(record: dict[str, Any]) -> NotebookNode:
    return notebooks.with_heading(notebooks.read(record["executed"]), record["executed"].stem)


def _listed(made: Records) -> pd.DataFrame:
    rows = []
    for notebook, record in made.items():
        values = " ".join(f"{k}={v!r}" for k, v in record["parameters"].items() if not k.endswith("_dir"))
        for kind, suffixes in SUFFIXES.items():
            for name, item in record[kind].items():
                files = " ".join(name + suffix for suffix in item.get("suffixes", suffixes))
                rows.append(
                    [name, kind[:-1], item["caption"], notebook, values, item.get("printed_as"), files]
                )
    return pd.DataFrame(
        rows, columns=["name", "kind", "caption", "notebook", "parameters", "printed_as", "files"]
    )


def index(made: Records) -> pd.DataFrame:
    """What is in build/figures and build/tables."""
    items = _listed(made)
    return items[items["printed_as"].isna()].drop(columns=["printed_as", "files"]).reset_index(drop=True)


def _gather(build: Path, made: Records) -> None:
    tables = {"figures/index.csv": index(made), "tables/ledger.csv": assemble(list(made.values()))}
    for source, items in _listed(made).dropna().groupby("notebook"):
        columns = ["printed_as", "name", "kind", "files", "caption", "parameters"]
        tables[f"sources/{source}/index.csv"] = items[columns].reset_index(drop=True)
    for path, table in tables.items():
        for name, text in csv_files(path, _tables.to_csv(table)).items():
            write(build / name, text)
    for record in made.values():
        for name, text in floats.files(build, record).items():
            if text:
                write(build / name, text)
            else:
                (build / name).unlink(missing_ok=True)


def _say_what_is_missing(course: Path, build: Path, asked_for: Sequence[Path], made: Records) -> None:
    in_course = notebooks.selected(course)
    if outside := [stem.name for stem in asked_for if stem not in in_course]:
        print(f"Not in the book, because the course has none of their chapters: {', '.join(outside)}")
    others = [stem for stem in in_course if stem not in asked_for]
    if missing := [stem.name for stem in others if stem.name not in made]:
        print(f"Not built, and so not in the index, the ledger or the book: {', '.join(missing)}")
    for stem in (stem for stem in others if stem.name in made):
        if made[stem.name]["outputs"] != digest(_made(stem, build, made[stem.name])):
            print(
                f"The files of {stem.name} have changed since it was built; run it again to match the index"
            )


def unless_current(make: Callable[[Path, Path], Path], course: Path, build: Path, name: str) -> Path:
    """Build the site in build/`name`, unless nothing that goes into it or lies in it has changed."""
    folder, stamp = build / name, build / "records" / f"{name}.site.json"
    sources = [*Path(__file__).parent.rglob("*.*"), *course.glob("docs/**/*"), *course.glob("data/**/*.*")]
    sources = [path for path in sources if path.suffix != ".pyc"] + list(build.glob("records/*.stamp.json"))
    decks = sorted(build.glob("slides/*.html")) if name != "slides" else ()
    inputs = digest(sources, _software(), decks, settings.read(course), notebooks.selected(course))

    def state() -> dict[str, str]:
        return {"inputs": inputs, "outputs": digest(folder.rglob("*"))}

    if read_json(stamp) != state():
        make(course, build)
        write(stamp, json.dumps(state()))
    return folder / "index.html"
