"""Which files make up a course. The wheel's build runs this file alone, so it imports no package."""

import json
import re
from pathlib import Path

FOLDERS = ("notebooks", "data", "docs")
SETTINGS = "course.toml"
PICTURES = (".png", ".jpg", ".jpeg", ".svg", ".gif")
FOR_INSTRUCTORS = ("instructors", "adapting", "presenting", "marking")
MANUAL = (
    *("notation", *FOR_INSTRUCTORS, "replications"),
    *("your-data", "your-paths", "fitting", "building", "updating", "upgrading"),
    *("architecture", "contributing", "benchmarks"),
)


def lessons(course: Path) -> list[Path]:
    """Paths without a suffix. A saved copy such as 01_name-Copy1 is somebody's own file, not a chapter."""
    return _stems(course / "notebooks", r"\d\d_\w+")


def replications(course: Path) -> list[Path]:
    return _stems(course / "notebooks" / "sources", r"[a-z0-9-]+")


def _stems(folder: Path, pattern: str) -> list[Path]:
    files = [*folder.glob("*.py"), *folder.glob("*.ipynb")]
    return sorted({path.with_suffix("") for path in files if re.fullmatch(pattern, path.stem)})


def pair(stem: Path) -> list[Path]:
    """The files that exist. The .py is last, since JupyterLab wants it to be written later."""
    return [path for path in (stem.with_suffix(".ipynb"), stem.with_suffix(".py")) if path.is_file()]


def code_and_prose(stem: Path) -> tuple[str, str]:
    path = pair(stem)[-1]
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".py":
        parts = [(not line.startswith("#"), line) for line in text.splitlines()]
    else:
        try:
            cells = json.loads(text)["cells"]
        except (KeyError, ValueError) as error:
            raise ValueError(f"{path.name} cannot be read as a notebook: {error}") from None
        parts = [(cell["cell_type"] == "code", "".join(cell["source"]) + "\n") for cell in cells]
    code = "\n".join(part for is_code, part in parts if is_code)
    return code, "\n".join(part for is_code, part in parts if not is_code)


def _present(course: Path, folder: str) -> list[Path]:
    return sorted(path for path in (course / folder).rglob("*") if path.is_file())


def supporting_files(course: Path, stems: list[Path], *, solutions: bool = True) -> list[Path]:
    """The settings, the manual, the credits, the data that these notebooks name and what their text links to.

    Without `solutions`, a link inside a solution does not count.
    """
    texts = [code_and_prose(stem) for stem in stems]
    manual = [path for name in MANUAL if (path := course / "docs" / f"{name}.md").is_file()]
    code = "\n".join(code for code, _ in texts)
    pages = [prose for _, prose in texts] + [path.read_text(encoding="utf-8") for path in manual]
    if not solutions:
        pages = [re.sub(r"(?s)BEGIN SOLUTION.*?END SOLUTION", "", page) for page in pages]
    linked = {link.rpartition("/")[2] for page in pages for link in re.findall(r"\]\(([^)#]+)", page)}

    def is_used(path: Path) -> bool:
        inside = path.relative_to(course)
        if any(part.startswith(".") for part in inside.parts):
            return False
        if inside.parts[0] == "notebooks":
            return path.suffix.lower() in PICTURES and path.name in linked
        credit = inside.as_posix() == "data/README.md" or inside.parts[1] == "licences"
        name = path.stem if inside.parts[1] == "published" else path.name
        named = re.search(rf"""["'/]{re.escape(name)}["']""", code)
        return bool(credit or named or path in manual or path.name in linked)

    used = [path for folder in FOLDERS for path in _present(course, folder) if is_used(path)]
    return [*course.glob(SETTINGS), *used]


def checks(course: Path, stems: list[Path]) -> list[Path]:
    """These chapters' files in notebooks/checks, and those beside them that they import or name."""
    beside = sorted(path for path in (course / "notebooks" / "checks").glob("[!.]*") if path.is_file())
    numbers = "|".join(stem.name[:2] for stem in stems)
    found = [path for path in beside if re.fullmatch(rf"chapter_({numbers})(_\w+)?\.py", path.name)]
    for path in found:  # the list grows as it is walked
        code = path.read_text(encoding="utf-8") if path.suffix == ".py" else ""
        imported = re.findall(r"\w+", " ".join(re.findall(r"(?m)^ *from \.(\w+| import .*)", code)))
        named = {f"{module}.py" for module in imported} | set(re.findall(r"""["']([^"'\n]+)["']""", code))
        found += [other for other in beside if other.name in named and other not in found]
    return sorted(found)


def master_files(course: Path) -> list[Path]:
    stems = lessons(course) + replications(course)
    pairs = [path for stem in stems for path in pair(stem)]
    return supporting_files(course, stems) + checks(course, lessons(course)) + pairs


def strangers(course: Path) -> list[str]:
    """What lies in the course's folders without being part of it."""
    used = set(master_files(course)) | {course / "docs" / "em_bound.png"}  # the README's picture
    found = [path for folder in FOLDERS for path in _present(course, folder) if path not in used]
    return [path.relative_to(course).as_posix() for path in found if "__pycache__" not in path.parts]
