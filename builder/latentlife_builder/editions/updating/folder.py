"""Decide what becomes of each file of a folder, and then write it so that stopping loses nothing."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path, PurePosixPath

import jupytext
from nbformat import NotebookNode

from latentlife.course._files import remove, write

from ...errors import CourseError
from ...model import notebooks, pairs
from ...model.cells import Cell
from ...model.course import Course, Notebook
from .. import folders, handouts
from ..folders import Files
from ..handouts import HANDED_OUT, Fingerprint, Given, HandOut, checksums
from .merging import Merge

COPIES = "before-update"


@dataclass
class Change:
    unit: str
    given: Given | None  # for the record; None if the unit could not be updated
    said: list[str] = field(default_factory=list)
    files: Mapping[str, bytes] = field(default_factory=dict)
    remove: bool = False


def update(folder: Path, lecturers: Course | None, dry_run: bool) -> None:
    """From a lecturer's course or hand-out, or else from the installed course."""
    source = lecturers or folders.installed_course()
    if folder == source.root.resolve():
        raise CourseError(
            f"{folder} is the course that the update would come from; name the folder to update"
        )
    hand_out = handouts.read(folder)
    files = folders.edition(source, hand_out.student)
    _refuse_the_wrong_course(folder, hand_out, lecturers, files)
    changes = [_change(folder, hand_out, unit, new) for unit, new in handouts.units(files).items()]
    changes += _stale_checks(folder, hand_out, files)

    if not dry_run:
        _keep_a_copy(folder, hand_out, changes)
    hand_out.own = lecturers is not None
    for change in changes:
        if not dry_run:
            _apply(folder, hand_out, change)
        if change.said:
            print(*change.said, sep="\n    ")
    if dry_run:
        print("This was a dry run: nothing was written")
    else:
        write(folder / HANDED_OUT, hand_out.dumps())

    if failed := [change.unit for change in changes if change.given is None]:
        raise CourseError(f"could not update {', '.join(failed)}. Mend or move that, and update again")
    if not any(change.said for change in changes):
        print(f"{folder} is up to date")


def _refuse_the_wrong_course(folder: Path, hand_out: HandOut, lecturers: Course | None, files: Files) -> None:
    if lecturers is None and hand_out.own:
        unedited = [checksums(files), *(past.checksums for past in handouts.releases())]
        if hand_out.checksums not in unedited:
            raise CourseError(
                f"{folder} comes from a lecturer's own course, which the installed one would replace. "
                "Name the new hand-out with --from COURSE. Nothing was changed"
            )
    elif lecturers and not hand_out.student and not any(map(_is_master, lecturers.all_chapters)):
        raise CourseError(f"{folder} has solutions, which the student edition {lecturers.root} would remove")


def _is_master(chapter: Notebook) -> bool:
    return chapter.files[-1].suffix == ".py" or any(cell.has_solution for cell in chapter.lesson.cells)


def _change(folder: Path, hand_out: HandOut, unit: str, new: Files) -> Change:
    is_notebook = unit not in new
    names = [f"{unit}.ipynb", f"{unit}.py"] if is_notebook else [unit]
    mine = {name: (folder / name).read_bytes() for name in names if (folder / name).is_file()}
    base = hand_out.units.get(unit)
    given = handouts.describe(new)
    label = max(mine or new)  # of a pair, the .py

    if not mine:
        # A student deletes a file to get a clean one. A lecturer deletes it to be rid of it.
        if base and not hand_out.student:
            return Change(unit, given)
        if is_notebook and not hand_out.student and (rival := _with_same_number(folder, unit)):
            return Change(unit, given, [f"left out  {label}, because {rival.name} has its number"])
        return Change(unit, given, [f"added     {label}"], new)
    if mine == new:
        return Change(unit, given)

    # A run that was stopped may have written one file of a pair.
    ours = given["files"].items() | (base or given)["files"].items()
    is_unedited = checksums(mine).items() <= ours
    if is_unedited and (set(mine) == set(new) or not base):
        return Change(unit, given, [f"replaced  {label}"], new)
    if is_notebook:
        return _merge(Notebook(folder / unit), unit, base, new, given)
    if base == given:
        return Change(unit, given)
    beside = _name_beside(folder, unit, new[unit])
    said = f"kept      {unit}, which is yours; the new one is {beside}"
    return Change(unit, given, [said], {beside: new[unit]})


def _with_same_number(folder: Path, unit: str) -> Notebook | None:
    chapters = Course(folder).all_chapters
    return next((chapter for chapter in chapters if unit.startswith(f"notebooks/{chapter.number}_")), None)


def _name_beside(folder: Path, name: str, content: bytes) -> str:
    """With a second dot, a check is not imported."""
    path = PurePosixPath(name)
    names = (str(path.with_suffix(f".new{number or ''}{path.suffix}")) for number in count())
    return next(one for one in names if not (folder / one).exists() or (folder / one).read_bytes() == content)


def _merge(notebook: Notebook, unit: str, base: Given | None, files: Files, given: Given) -> Change:
    suffixes = [path.suffix for path in notebook.files]
    label = unit + suffixes[-1]
    try:
        mine = pairs.with_outputs(notebook.master.node, notebook.stored)
        handouts.fingerprints(notebook.master.cells)
    except Exception as error:  # nbformat has no one error for a damaged file
        return Change(unit, None, [f"skipped   {label}", *str(error).splitlines()])
    if base and base["cells"] == given["cells"]:
        return Change(unit, given)

    new = handouts.read_notebook(files)
    handed_out = list(map(Fingerprint._make, base["cells"])) if base else []
    merge = Merge(handed_out, notebook.master.cells, list(map(Cell, new.cells)))
    merged = notebook.master.with_cells(merge.cells).node
    if merged.cells == mine.cells:
        return Change(unit, given)
    contents = _pair(merged, new) if ".py" in suffixes else {".ipynb": notebooks.dumps(merged)}
    written = {unit + suffix: contents[suffix] for suffix in suffixes}
    return Change(unit, given, [f"merged    {label}", *merge.report()], written)


def _pair(merged: NotebookNode, new: NotebookNode) -> Files:
    """Both files, in step, by suffix. A later release may keep more of a cell's metadata in the .py."""
    key = "cell_metadata_filter"
    my_settings = merged.metadata.setdefault("jupytext", {})
    new_settings = new.metadata.get("jupytext", {})
    if key in my_settings and key in new_settings:
        both = new_settings[key].removesuffix(",-all").split(",") + my_settings[key].split(",")
        my_settings[key] = ",".join(dict.fromkeys(both))
    script = jupytext.writes(merged, notebooks.SCRIPT)
    stored = pairs.with_outputs(pairs.as_script(merged), merged)
    return {".ipynb": pairs.dumps_stored(stored), ".py": script.encode()}


def _stale_checks(folder: Path, hand_out: HandOut, files: Files) -> Iterator[Change]:
    """Whatever else is no longer handed out stays, as the user's work may need it. These would hide ours."""
    for path in sorted(folders.installed_course().checks_folder.glob("*.py")):
        name = f"notebooks/checks/{path.name}"
        if name in files or name not in hand_out.units or not (folder / name).is_file():
            continue
        given = hand_out.units[name]
        is_untouched = checksums({name: (folder / name).read_bytes()}) == given["files"]
        is_shared = not path.stem.startswith("chapter_")
        chapter_stays = any(other.startswith(f"notebooks/{path.stem[-2:]}_") for other in files)
        if is_untouched and (is_shared or chapter_stays):
            yield Change(name, given, [f"removed   {name}; the package's serves"], remove=True)


def _keep_a_copy(folder: Path, hand_out: HandOut, changes: list[Change]) -> None:
    changing = [name for change in changes for name in ([change.unit] if change.remove else change.files)]
    if present := [name for name in changing if (folder / name).is_file()]:
        copies = (folder / COPIES / str(number) for number in count(1))
        copy = next(path for path in copies if not path.exists())
        for name in present:
            write(copy / name, (folder / name).read_bytes())
        write(copy / HANDED_OUT, hand_out.dumps())
        print(f"The files that change were first copied to {copy}")


def _apply(folder: Path, hand_out: HandOut, change: Change) -> None:
    """The record announces each write, so a rerun can tell whether it happened, and merges nothing twice."""
    if change.given is None:
        return
    if change.remove:
        remove(folder / change.unit)
    if change.files:
        hand_out.pending = [change.unit, checksums(change.files), change.given]
        write(folder / HANDED_OUT, hand_out.dumps())
        for name, content in change.files.items():
            write(folder / name, content)
        if f"{change.unit}.py" in change.files:  # JupyterLab doubts a pair whose .ipynb is the newer
            (folder / f"{change.unit}.py").touch()
    hand_out.units[change.unit] = change.given
    hand_out.pending = []
