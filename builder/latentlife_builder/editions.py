"""Lay out copies of the course: the master, or the student edition without solutions."""

import re
from collections.abc import Container
from pathlib import Path

from nbformat import NotebookNode, from_dict

from latentlife.course._files import master_folder, write

from . import contents, links, notebooks, pairs, settings
from .errors import CourseError
from .files import untouched, write_folder
from .handouts import RECORD, record

SLIDE = re.compile(r"\n*<!-- slide: *(.*?)\n(.*?)-->", re.DOTALL)
_BEGIN, _END = "BEGIN SOLUTION", "END SOLUTION"
_SOLUTION = re.compile(rf"^( *)[^\n]*{_BEGIN}.*?{_END}[^\n]*", re.DOTALL | re.MULTILINE)
_HIDDEN = re.compile(r"^[^\n]*BEGIN HIDDEN TESTS.*?END HIDDEN TESTS[^\n]*\n?", re.DOTALL | re.MULTILINE)
CHECK = re.compile(r"""(?m)^(?:if )?check\( *["']([\w.]+)["'], *((?:[^()\n]|\([^()\n]*\))+)\)""")
_README = """{heading}

Start JupyterLab in this folder, so that it sees `data/` and `docs/` too:

    jupyter lab

Then open the notebooks in this order:

{chapters}

`latentlife run .` runs them all and puts the book, figures and tables in `build/`.
`data/README.md` gives each data set's origin and terms.
"""


def has_solution(cell: NotebookNode) -> bool:
    return _BEGIN in cell.source


def hidden_tests(cell: NotebookNode) -> list[str]:
    """nbgrader's tests for marking, with their markers."""
    found = _HIDDEN.findall(cell.source)
    if any(cell.source.count(f"{end} HIDDEN TESTS") != len(found) for end in ("BEGIN", "END")):
        raise CourseError(f"the markers of hidden tests do not pair up in this cell:\n{cell.source}")
    return found


def without_hidden_tests(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Such a cell loses its outputs too, since the tests may have printed their answers."""
    kept = []
    for cell in cells:
        if not hidden_tests(cell):
            kept.append(cell)
        elif rest := _HIDDEN.sub("", cell.source).strip("\n").rstrip():
            kept.append(from_dict(cell | {"source": rest} | ({"outputs": []} if "outputs" in cell else {})))
    return kept


def is_coding(cell: NotebookNode) -> bool:
    """An answer that is a function, or that is checked."""
    framed = cell.source.startswith("def ") or bool(CHECK.search(cell.source))
    return cell.cell_type == "code" and has_solution(cell) and framed


def _is_discussion(cell: NotebookNode) -> bool:
    """A written solution with no question of its own above it."""
    question = SLIDE.sub("", cell.source).partition(_BEGIN)[0].rpartition("\n")[0]
    return cell.cell_type == "markdown" and has_solution(cell) and not question.strip()


def without_local_links(text: str) -> str:
    """For a page that stands alone: such a link becomes its words."""
    return re.sub(r"\[([^][$]*)\]\((?!\w+:)[\w./#-]*[./#][\w./#-]*\)", r"\1", text)


def without_solution(cell: NotebookNode) -> str:
    """The source with whatever stands between nbgrader's markers replaced by a stub."""

    def stub(match: re.Match[str]) -> str:
        if cell.cell_type != "code":
            return "*Your answer here.*"
        if not match[1] and CHECK.search(cell.source):
            return "# YOUR CODE HERE"
        # Inside a function the check catches the error; outside, it would stop the notebook.
        placeholder = "raise NotImplementedError" if match[1] else 'print("This exercise is not attempted.")'
        return f"{match[1]}# YOUR CODE HERE\n{match[1]}{placeholder}"

    source = _SOLUTION.sub(stub, cell.source)
    if _BEGIN in source or _END in source or cell.source.count(_BEGIN) != cell.source.count(_END):
        raise CourseError(f"the solution markers do not pair up in this cell:\n{cell.source}")
    return source


def student_notebook(master: NotebookNode, handed_out: Container[str] | None = None) -> NotebookNode:
    """Given the files that are `handed_out` with it, it links to no others."""
    notebook = notebooks.unpaired(master)
    notebook.cells = without_hidden_tests(notebook.cells)
    # The discussion of a coding exercise answers no question of its own, so it leaves no gap to fill.
    notebook.cells = [
        cell
        for before, cell in zip([None, *notebook.cells], notebook.cells)
        if "master-only" not in cell.metadata.get("tags", [])
        and not (before and is_coding(before) and _is_discussion(cell))
    ]
    for cell in notebook.cells:
        cell.source = SLIDE.sub("", without_solution(cell))
        cell.metadata = {key: cell.metadata[key] for key in ("tags", "jupyter") if cell.metadata.get(key)}
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
        elif handed_out is not None:
            cell.source = links.only_to(handed_out, cell.source, "notebooks")
    return notebook


def own_checks(course: Path, stems: list[Path]) -> list[Path]:
    """The files that must travel with a hand-out, because the students' package does not hold them."""
    packaged = master_folder() / "notebooks" / "checks"
    ours = {path.name: path.read_bytes() for path in packaged.glob("*.py")}
    return [path for path in contents.checks(course, stems) if path.read_bytes() != ours.get(path.name)]


def _files(course: Path, student: bool) -> dict[str, bytes]:
    """In the order of writing."""
    stems = notebooks.chapters(course)
    if student:
        paths = contents.supporting_files(course, stems, solutions=False) + own_checks(course, stems)
    else:
        paths = contents.master_files(course)
    files = {path.relative_to(course).as_posix(): path.read_bytes() for path in paths}
    if student:
        handed_out = links.handed_out(course)
        for name in (name for name in files if name.endswith(".md")):
            page = files[name].decode(errors="surrogateescape")
            page = links.only_to(handed_out, page, name.rpartition("/")[0])
            files[name] = page.encode(errors="surrogateescape")
        for stem in stems:
            notebook = student_notebook(pairs.load(stem), handed_out)
            files[f"notebooks/{stem.name}.ipynb"] = notebooks.dumps(notebook)
    order = "\n".join(f"- `notebooks/{stem.name}.ipynb`" for stem in stems)
    readme = _README.format(heading=settings.read(course).as_markdown(), chapters=order)
    return files | {"README.md": readme.encode()}


def new(folder: Path, student: bool) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise CourseError(f"{folder} exists and is not an empty folder; nothing was overwritten")
    files = _files(master_folder(), student)
    files[RECORD] = record(files, student=student, own=False).dumps()
    for name, content in files.items():
        write(folder / name, content)


def student_edition(course: Path) -> Path:
    """Write or update build/student, unless somebody has worked in it."""
    folder, files = course / "build" / "student", _files(course, student=True)
    files[RECORD] = record(files, student=True, own=True).dumps()
    replaceable = untouched(folder) | {RECORD}
    others = [name for name in files if name not in replaceable and (folder / name).is_file()]
    if edited := [name for name in others if (folder / name).read_bytes() != files[name]]:
        raise CourseError(
            f"{folder} holds somebody's work in {', '.join(edited)}; move it away first. Nothing was changed"
        )
    write_folder(folder, files)
    return folder
