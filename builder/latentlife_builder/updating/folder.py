"""Decide what becomes of each file of a folder, and then write it so that stopping loses nothing."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path, PurePosixPath

from nbformat import NotebookNode

from latentlife.course._files import master_folder, write

from .. import contents, editions, handouts, notebooks, pairs
from ..errors import CourseError
from ..handouts import RECORD, Mark, Record, checksums
from .merging import Merge

COPIES = "before-update"


@dataclass
class Change:
    unit: str
    entry: dict | None  # for the record; None if the unit could not be updated
    said: list[str] = field(default_factory=list)
    files: Mapping[str, bytes] = field(default_factory=dict)
    remove: bool = False


def update(folder: Path, source: Path | None, dry_run: bool) -> None:
    if folder == (source or master_folder()).resolve():
        raise CourseError(
            f"{folder} is the course that the update would come from; name the folder to update"
        )
    record = handouts.read(folder)
    files = editions._files(source or master_folder(), record.student)
    _refuse_the_wrong_course(folder, record, source, files)
    changes = [_change(folder, record, name, group) for name, group in handouts.units(files).items()]
    changes += _stale_checks(folder, record, files)
    if not dry_run:
        _keep_a_copy(folder, record, changes)
    record.own = source is not None
    for change in changes:
        if not dry_run:
            _apply(folder, record, change)
        if change.said:
            print(*change.said, sep="\n    ")
    if dry_run:
        print("This was a dry run: nothing was written")
    else:
        write(folder / RECORD, record.dumps())
    if failed := [change.unit for change in changes if change.entry is None]:
        raise CourseError(f"could not update {', '.join(failed)}. Mend or move that, and update again")
    if not any(change.said for change in changes):
        print(f"{folder} is up to date")


def _refuse_the_wrong_course(
    folder: Path, record: Record, source: Path | None, files: dict[str, bytes]
) -> None:
    if source is None and record.own:
        if record.files() not in [checksums(files), *(past.files() for past in handouts.releases())]:
            raise CourseError(
                f"{folder} comes from a lecturer's own course, which the installed one would replace. "
                "Name the new hand-out with --from COURSE. Nothing was changed"
            )
    elif source and not record.student:
        chapters = [path for stem in contents.lessons(source) for path in contents.pair(stem)]
        if not any(path.suffix == ".py" or b"BEGIN SOLUTION" in path.read_bytes() for path in chapters):
            raise CourseError(f"{folder} has solutions, which the student edition {source} would remove")


def _change(folder: Path, record: Record, unit: str, new: dict[str, bytes]) -> Change:
    is_notebook, base, entry = unit not in new, record.units.get(unit), handouts.entry(new)
    names = [f"{unit}.ipynb", f"{unit}.py"] if is_notebook else [unit]
    mine = {name: (folder / name).read_bytes() for name in names if (folder / name).is_file()}
    label = max(mine or new)
    if not mine:
        # A student deletes a file to get a clean one. A lecturer deletes it to be rid of it.
        if base and not record.student:
            return Change(unit, entry)
        if is_notebook and not record.student and (rivals := _same_number(folder, unit)):
            return Change(unit, entry, [f"left out  {label}, because {rivals[0].name} has its number"])
        return Change(unit, entry, [f"added     {label}"], new)
    if mine == new:
        return Change(unit, entry)
    # A run that was stopped may have written one file of a pair.
    edited = checksums(mine).items() - entry["files"].items() - (base or entry)["files"].items()
    if not edited and (set(mine) == set(new) or not base):
        return Change(unit, entry, [f"replaced  {label}"], new)
    if is_notebook:
        return _merge(folder, unit, base, new, entry)
    if base == entry:
        return Change(unit, entry)
    beside = _beside(folder, unit, new[unit])
    return Change(
        unit, entry, [f"kept      {unit}, which is yours; the new one is {beside}"], {beside: new[unit]}
    )


def _same_number(folder: Path, unit: str) -> list[Path]:
    return [stem for stem in contents.lessons(folder) if unit.startswith(f"notebooks/{stem.name[:3]}")]


def _beside(folder: Path, name: str, content: bytes) -> str:
    """With a second dot, a check is not imported."""
    path = PurePosixPath(name)
    names = (str(path.with_suffix(f".new{number or ''}{path.suffix}")) for number in count())
    return next(one for one in names if not (folder / one).exists() or (folder / one).read_bytes() == content)


def _merge(folder: Path, unit: str, base: dict | None, files: dict[str, bytes], entry: dict) -> Change:
    paths = contents.pair(folder / unit)
    label = f"{unit}{paths[-1].suffix}"
    try:
        mine = pairs.with_outputs(pairs.load(folder / unit), notebooks.read(paths[0]))
        handouts.marks(mine.cells)
    except Exception as error:  # nbformat has no one error for a damaged file
        return Change(unit, None, [f"skipped   {label}", *str(error).splitlines()])
    if base and base["cells"] == entry["cells"]:
        return Change(unit, entry)
    new = pairs.with_outputs(
        handouts.read_notebook(files), handouts.read_notebook({min(files): files[min(files)]})
    )
    merge = Merge([Mark(*cell) for cell in base["cells"]] if base else [], mine.cells, new.cells)
    if merge.cells == mine.cells:
        return Change(unit, entry)
    merged = NotebookNode(mine | {"cells": merge.cells, "nbformat_minor": 5})
    if paths[-1].suffix == ".py":
        _let_the_script_hold(merged.metadata.setdefault("jupytext", {}), new.metadata.get("jupytext", {}))
    written = {f"{unit}{suffix}": content for suffix, content in pairs.dumps(merged, paths).items()}
    return Change(unit, entry, [f"merged    {label}", *merge.report()], written)


def _let_the_script_hold(mine: dict, new: dict) -> None:
    """A later release may keep more of a cell's metadata in the .py."""
    key = "cell_metadata_filter"
    if key in mine and key in new:
        mine[key] = ",".join(dict.fromkeys(f"{new[key].removesuffix(',-all')},{mine[key]}".split(",")))


def _stale_checks(folder: Path, record: Record, files: dict[str, bytes]) -> Iterator[Change]:
    """Whatever else is no longer handed out stays, as the user's work may need it. These would hide ours."""
    for path in sorted((master_folder() / "notebooks" / "checks").glob("*.py")):
        name = f"notebooks/checks/{path.name}"
        chapter_stays = any(one.startswith(f"notebooks/{path.stem[-2:]}_") for one in files)
        if name in files or name not in record.units or not (folder / name).is_file():
            continue
        is_untouched = checksums({name: (folder / name).read_bytes()}) == record.units[name]["files"]
        if is_untouched and (chapter_stays or not path.stem.startswith("chapter_")):
            yield Change(name, record.units[name], [f"removed   {name}; the package's serves"], remove=True)


def _keep_a_copy(folder: Path, record: Record, changes: list[Change]) -> None:
    names = [name for change in changes for name in ([change.unit] if change.remove else change.files)]
    if names := [name for name in names if (folder / name).is_file()]:
        copy = next(path for number in count(1) if not (path := folder / COPIES / str(number)).exists())
        for name in names:
            write(copy / name, (folder / name).read_bytes())
        write(copy / RECORD, record.dumps())
        print(f"The files that change were first copied to {copy}")


def _apply(folder: Path, record: Record, change: Change) -> None:
    """The record announces each write, so a rerun can tell whether it happened, and merges nothing twice."""
    if change.entry is None:
        return
    if change.remove:
        (folder / change.unit).unlink()
    if change.files:
        record.pending = [change.unit, checksums(change.files), change.entry]
        write(folder / RECORD, record.dumps())
        for name, content in change.files.items():
            write(folder / name, content)
        if f"{change.unit}.py" in change.files:  # JupyterLab refuses a pair whose .ipynb is the newer
            (folder / f"{change.unit}.py").touch()
    record.units[change.unit], record.pending = change.entry, []
