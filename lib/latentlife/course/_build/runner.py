"""Run the chapters that are out of date, then gather their figures, tables and ledger rows."""

import hashlib
import json
import os
import time
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from importlib.metadata import version
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import pandas as pd

from . import notebooks
from .. import _ledger, _tables
from .errors import CourseError
from .._files import read_json, write

SUFFIXES = {"figures": (".pdf", ".png"), "tables": (".csv", ".tex")}


def digest(paths: Iterable[Path], *extras: Any) -> str:
    total = hashlib.sha256(repr(extras).encode())
    for path in sorted(paths):
        total.update(path.read_bytes() if path.is_file() else b"missing")
    return total.hexdigest()


class Job:
    """One chapter with its parameters. A stamp holds digests of what went in and what came out."""

    def __init__(self, stem: Path, build: Path, overrides: Mapping[str, str]) -> None:
        self.stem, self.build, self.notebook = stem, build, notebooks.load(stem)
        known = notebooks.defaults(self.notebook)
        self.overrides = {
            k: notebooks.typed(k, text, known[k]) for k, text in overrides.items() if k in known
        }
        if (stem.parent / known.get("output_dir", build)).resolve() != build.resolve():
            self.overrides["output_dir"] = str(build)  # the book is made from what is saved there
        self.parameters = known | self.overrides
        self.executed = build / "notebooks" / f"{stem.name}.ipynb"
        self.stamp = build / "records" / f"{stem.name}.stamp.json"

    def _inputs(self) -> str:
        library = Path(__file__).parents[2]
        files = [path for path in library.rglob("*.py") if "master" not in path.relative_to(library).parts]
        for named in (
            self.stem.parent / v for k, v in self.parameters.items() if k.startswith("data_") and v
        ):
            files += named.rglob("*.csv") if named.is_dir() else [named]
        packages = [version(name) for name in ("numpy", "scipy", "pandas", "matplotlib")]
        return digest(files, notebooks.inputs(self.notebook), self.parameters, packages)

    def _outputs(self) -> str:
        path = self.build / "records" / f"{self.stem.name[:2]}.json"
        record = read_json(path)
        made = [
            self.build / kind / f"{n}{s}"
            for kind in SUFFIXES
            for n in record.get(kind, ())
            for s in SUFFIXES[kind]
        ]
        return digest([self.executed, path, *made])

    def is_current(self) -> bool:
        stamp = read_json(self.stamp)
        return stamp.get("inputs") == self._inputs() and stamp.get("outputs") == self._outputs()

    def run(self) -> float:
        began, inputs = time.perf_counter(), self._inputs()
        self.stamp.unlink(missing_ok=True)
        write(self.executed, notebooks.dumps(notebooks.execute(self.stem, self.notebook, self.overrides)))
        write(
            self.stamp,
            json.dumps({"inputs": inputs, "outputs": self._outputs(), "parameters": self.parameters}),
        )
        return time.perf_counter() - began


def run(
    course: Path, wanted: Sequence[str] = (), overrides: Mapping[str, str] | None = None, force: bool = False
) -> Path:
    """Bring the chapters up to date, and return the folder of results."""
    # A path on the command line is relative to where the user stands, not to the notebook.
    places = ("output_dir", "data_dir", "data_file")
    overrides = {k: str(Path(v).resolve()) if k in places else v for k, v in (overrides or {}).items()}
    build = Path(overrides.get("output_dir", course / "build"))
    jobs = [Job(stem, build, overrides) for stem in notebooks.chapters(course, wanted)]
    known = sorted({name for job in jobs for name in job.parameters})
    if unknown := sorted(set(overrides) - set(known)):
        raise CourseError(f"unknown parameter {', '.join(unknown)}; the parameters are {', '.join(known)}")
    stale = [job for job in jobs if force or not job.is_current()]
    print(f"{len(stale)} notebook(s) to run, {len(jobs) - len(stale)} up to date", flush=True)
    if stale:
        _run_all(stale)
    _gather(course, build)
    return build


def _run_all(jobs: list[Job]) -> None:
    # Processes, not threads: papermill changes the working directory.
    with ProcessPoolExecutor(min(len(jobs), os.cpu_count() or 1, 4), get_context("spawn")) as pool:
        running = {pool.submit(job.run): job for job in jobs}
        try:
            for done, future in enumerate(as_completed(running), start=1):
                print(
                    f"[{done}/{len(jobs)}] {running[future].stem.name} ({future.result():.0f} s)", flush=True
                )
        finally:
            pool.shutdown(cancel_futures=True)


def refresh(course: Path, wanted: Sequence[str]) -> None:
    """Execute afresh, and store the outputs in the paired .ipynb files."""
    stems = notebooks.chapters(course, wanted)
    before = [notebooks.inputs(notebooks.load(stem)) for stem in stems]
    build = run(course, wanted, force=True)
    for stem, started_from in zip(stems, before):
        source, executed = notebooks.load(stem), notebooks.read(build / "notebooks" / f"{stem.name}.ipynb")
        if notebooks.inputs(source) != started_from:
            raise CourseError(f"{stem.name} was edited while it ran; refresh again")
        executed.metadata = source.metadata
        executed.metadata.get("jupytext", {}).pop("text_representation", None)
        write(stem.with_suffix(".ipynb"), notebooks.dumps(executed))
        if stem.with_suffix(".py").exists():  # JupyterLab refuses a pair whose .ipynb is the newer
            stem.with_suffix(".py").touch()


def records(course: Path, build: Path) -> dict[str, dict[str, Any]]:
    """By notebook: what each finished chapter made, and with which parameters."""
    found: dict[str, dict[str, Any]] = {}
    for stem in notebooks.chapters(course):
        if stamp := read_json(build / "records" / f"{stem.name}.stamp.json"):
            record = read_json(build / "records" / f"{stem.name[:2]}.json")
            found[stem.name] = {"figures": {}, "tables": {}, "ledger": {}} | record | stamp
    return found


def index(made: dict[str, dict[str, Any]]) -> pd.DataFrame:
    rows = []
    for notebook, record in made.items():
        settings = " ".join(f"{k}={v!r}" for k, v in record["parameters"].items() if not k.endswith("_dir"))
        for kind in SUFFIXES:
            rows += [
                [name, kind[:-1], item["caption"], notebook, settings] for name, item in record[kind].items()
            ]
    return pd.DataFrame(rows, columns=["name", "kind", "caption", "notebook", "parameters"])


def _gather(course: Path, build: Path) -> None:
    made = records(course, build)
    write(build / "figures" / "index.csv", _tables.to_csv(index(made)))
    write(build / "tables" / "ledger.csv", _tables.to_csv(_ledger.assemble(list(made.values()))))
