"""Whose files are whose, in a folder or a zip from Moodle or Canvas. Archives are read, never extracted."""

import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import IO, NamedTuple

from ..errors import CourseError

# Of one student, once unpacked.
MOST_MEGABYTES = 100
MOST_FILES = 2000
MOST_NESTED = 3
# The names are those of Moodle's mod/assign/classes/downloader.php and Canvas's lib/content_zipper.rb.
_MOODLE = re.compile(r"(?P<name>.+?)_(?P<id>\d+)_assignsubmission_[a-z]+(_.*)?")
_CANVAS = re.compile(
    r"((?P<name>\w*?)_)??((?:LATE|late)_)?(?P<id>\d+|anon_[^\W_]+)_(\d+_.+|(text|link)\.html)"
)
_CLUTTER = re.compile(r"(?i)\.(?!\.$).*|~\$.*|__MACOSX|__pycache__|desktop\.ini|thumbs\.db|icon\r")
_DAMAGED = zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError

Openers = dict[tuple[str, ...], Callable[[], IO[bytes]]]  # for the parts of each path, how to open it


class Student(NamedTuple):
    name: str
    id: str = ""
    system: str = ""  # "moodle" or "canvas", if the files bear its names


class Submission(NamedTuple):
    student: Student
    entry: str  # the folder, or the file without its suffix, that names the student
    files: Openers

    def contents(self) -> dict[str, bytes]:
        """By path. A zip gives way to its files, as if it were a folder."""
        found: dict[str, bytes] = {}
        room = MOST_MEGABYTES * 10**6
        waiting = [(parts, opened, 0) for parts, opened in self.files.items()]
        for parts, opened, depth in waiting:  # the list grows as it is walked
            try:
                with opened() as file:
                    content = file.read(room + 1)
                if (room := room - len(content)) < 0 or len(waiting) > MOST_FILES:
                    raise CourseError(f"it unpacks to more than {MOST_MEGABYTES} MB or {MOST_FILES} files")
                if parts[-1].lower().endswith(".zip") and depth < MOST_NESTED:
                    members = _members(zipfile.ZipFile(BytesIO(content)))
                    waiting += [(parts + inner, member, depth + 1) for inner, member in members.items()]
                else:
                    found["/".join(parts)] = content
            except _DAMAGED as error:
                raise CourseError(f"{parts[-1]} cannot be opened ({error})") from None
        return found


def named(entry: str, *, canvas: bool = True) -> Student:
    """The student whom a folder or a file is named after."""
    entry = unicodedata.normalize("NFC", entry)
    if match := _MOODLE.fullmatch(entry):
        return Student(match["name"], match["id"], "moodle")
    if canvas and (match := _CANVAS.fullmatch(entry)):
        name = match["name"] if match["name"] not in (None, "LATE") else match["id"]
        return Student(name, match["id"], "canvas")
    return Student(entry)


@contextmanager
def submissions(place: Path) -> Iterator[list[Submission]]:
    if place.is_dir():
        paths = {path.relative_to(place).parts: path for path in sorted(place.rglob("*")) if path.is_file()}
        files: Openers = {parts: partial(_read, path) for parts, path in paths.items() if _counts(parts)}
        folders = [path.name for path in place.iterdir() if path.is_dir() and _counts((path.name,))]
        yield _by_student(place, files, folders)
        return
    try:
        archive = zipfile.ZipFile(place)
    except zipfile.BadZipFile:
        raise CourseError(f"{place} is neither a folder nor a whole zip file") from None
    with archive:
        files = _members(archive)
        inside = {parts[1:]: opened for parts, opened in files.items()}
        tops = {parts[0] for parts in files}
        if len(tops) == 1 and all(inside) and (tops == {place.stem} or _is_from_canvas(inside)):
            files = inside  # a folder of submissions that was zipped again
        yield _by_student(place, files, [])


def _counts(parts: tuple[str, ...]) -> bool:
    return not any(_CLUTTER.fullmatch(part) for part in parts)


def _members(archive: zipfile.ZipFile) -> Openers:
    files: Openers = {}
    for member in archive.infolist():
        name = member.filename
        with suppress(UnicodeError):  # many programs write UTF-8 without saying so
            name = name if member.flag_bits & 0x800 else name.encode("cp437").decode()
        parts = tuple(part for part in re.split(r"[/\\]", name) if part not in ("", ".", ".."))
        if parts and not member.is_dir() and _counts(parts):
            files[parts] = partial(_open, archive, member)
    return files


def _read(path: Path) -> IO[bytes]:
    return path.open("rb")


def _open(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("its kind of compression cannot be read within a limit of size")
    return archive.open(member)


def _is_from_canvas(files: Openers) -> bool:
    """An ordinary name, such as ann_2026_12_final, can look like Canvas's, so all of them must agree."""
    work = [parts for parts in files if parts[-1].lower().endswith((".ipynb", ".zip"))]
    students = {named(parts[0]) for parts in work}
    is_flat = all(len(parts) == 1 for parts in work)
    are_distinct = len({one.id for one in students}) == len(students)
    return is_flat and are_distinct and {one.system for one in students} == {"canvas"}


def _by_student(place: Path, files: Openers, folders: list[str]) -> list[Submission]:
    canvas = _is_from_canvas(files)
    found: dict[Student, Submission] = {}
    for parts, opened in files.items():
        # Moodle's folder may lie inside others, as it does when the download was unpacked into one.
        start = next((i for i, part in enumerate(parts) if _MOODLE.fullmatch(part)), 0)
        is_file = start == len(parts) - 1
        entry = Path(parts[start]).stem if is_file else parts[start]
        student = named(parts[start], canvas=canvas and is_file)
        student = student if student.system else named(entry, canvas=False)
        own = parts[start:] if is_file else parts[start + 1 :]
        found.setdefault(student, Submission(student, entry, {})).files[own] = opened
    for empty in set(folders) - {parts[0] for parts in files}:
        student = named(empty, canvas=False)
        found.setdefault(student, Submission(student, empty, {}))
    if not found:
        raise CourseError(f"{place} is empty; it should hold a folder or a notebook for each student")
    return list(found.values())
