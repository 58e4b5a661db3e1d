"""Lay out copies of the course: the master, or the student edition without solutions."""

from pathlib import Path

from latentlife.course._files import master_folder, write

from ..errors import CourseError
from ..files import untouched, write_folder
from ..model import contents, notebooks
from ..model.course import Course, Notebook
from . import students
from .handouts import HANDED_OUT, HandOut

Files = dict[str, bytes]  # by their paths from the course's root, in the order of writing

_README = """{heading}

Start JupyterLab in this folder, so that it sees `data/` and `docs/` too:

    jupyter lab

Then open the notebooks in this order:

{chapters}

`latentlife run .` runs them all and puts the book, figures and tables in `build/`.
`data/README.md` gives each data set's origin and terms.
"""


def installed_course() -> Course:
    return Course(master_folder())


def own_checks(course: Course, chapters: list[Notebook]) -> list[Path]:
    """The files that must travel with a hand-out, because the students' package does not hold them."""
    packaged = {path.name: path.read_bytes() for path in installed_course().checks_folder.glob("*.py")}
    return [
        path for path in contents.checks(course, chapters) if path.read_bytes() != packaged.get(path.name)
    ]


def edition(course: Course, student: bool) -> Files:
    order = "\n".join(f"- `notebooks/{chapter.name}.ipynb`" for chapter in course.chapters)
    readme = _README.format(heading=course.settings.as_markdown(), chapters=order)
    files = _student_edition(course) if student else _copies(course, contents.master_files(course))
    return files | {"README.md": readme.encode()}


def _copies(course: Course, paths: list[Path]) -> Files:
    return {course.name_of(path): path.read_bytes() for path in paths}


def _student_edition(course: Course) -> Files:
    files = _copies(course, contents.student_files(course) + own_checks(course, course.chapters))
    handed_out = students.handed_out(course)
    for name in files:
        if name.endswith(".md"):
            page = files[name].decode(errors="surrogateescape")
            page = students.link_only_to(handed_out, (course.root / name).parent, page)
            files[name] = page.encode(errors="surrogateescape")
    for chapter in course.chapters:
        notebook = students.student_notebook(chapter.master, chapter.folder, handed_out)
        files[f"notebooks/{chapter.name}.ipynb"] = notebooks.dumps(notebook)
    return files


def kept_back(course: Course) -> list[str]:
    """The files that the chapters use, and that the student edition lacks."""
    used = contents.supporting_files(course, course.chapters)
    return sorted(map(course.name_of, set(used) - students.handed_out(course)))


def lay_out_new(course: Course, folder: Path, student: bool) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise CourseError(f"{folder} exists and is not an empty folder; nothing was overwritten")
    files = edition(course, student)
    files[HANDED_OUT] = HandOut.of(files, student=student, own=False).dumps()
    for name, content in files.items():
        write(folder / name, content)


def write_student_edition(course: Course) -> Path:
    """Write or update build/student, unless somebody has worked in it."""
    folder = course.build / "student"
    files = edition(course, student=True)
    ours = untouched(folder)
    others = [name for name in files if name not in ours and (folder / name).is_file()]
    if edited := [name for name in others if (folder / name).read_bytes() != files[name]]:
        raise CourseError(
            f"{folder} holds somebody's work in {', '.join(edited)}; move it away first. Nothing was changed"
        )
    files[HANDED_OUT] = HandOut.of(files, student=True, own=True).dumps()
    write_folder(folder, files)
    return folder
