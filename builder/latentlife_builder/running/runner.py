"""Run the notebooks that are out of date, and say which results are missing or doubtful."""

from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path

from ..errors import CourseError
from ..model.course import Course, Notebook, names
from .job import FigureFormat, Job
from .kernels import Kernels
from .parameters import PATHS
from .runs import Run


def run(
    course: Course,
    chosen: list[Notebook],
    given: Mapping[str, str],
    *,
    force: bool = False,
    frames: bool = True,
    export: FigureFormat | None = None,
) -> Path:
    """Bring these notebooks up to date, and return the folder of results. `Job` explains the arguments."""
    given = {name: str(Path(text).resolve()) if name in PATHS else text for name, text in given.items()}
    build = Path(given.get("output_dir", course.build))
    if export:  # a folder of its own, so that no book or deck is made from it, and no later build undoes it
        build = build / "export"
        given.pop("output_dir", None)

    jobs = [Job(course, notebook, build, given, frames, export) for notebook in chosen]
    known = sorted({name for job in jobs for name in job.parameters})
    if unknown := sorted(set(given) - set(known)):
        raise CourseError(f"unknown parameter {', '.join(unknown)}; the parameters are {', '.join(known)}")

    stale = [job for job in jobs if force or not job.is_current()]
    print(f"{len(stale)} notebook(s) to run, {len(jobs) - len(stale)} up to date", flush=True)
    kernels = Kernels()
    tasks = [partial(job.run, kernels) for job in stale]
    for count, done in enumerate(kernels.side_by_side(tasks), start=1):
        print(f"[{count}/{len(stale)}] {done}", flush=True)
    return build


def gaps(course: Course, chosen: list[Notebook], runs: list[Run]) -> Iterator[str]:
    """Sentences on how the book would differ from what was asked for."""
    if outside := [notebook for notebook in chosen if notebook not in course.notebooks]:
        yield f"Not in the book, because course.toml leaves out their chapters: {names(outside)}"
    built = [run.notebook for run in runs]
    if missing := [notebook for notebook in course.notebooks if notebook not in built]:
        yield f"Not built, and so not in the index, the ledger or the book: {names(missing)}"
    for run in runs:
        if run.notebook not in chosen and not run.is_as_left:
            yield f"The files of {run.name} have changed since it was built; run it again to match the index"
