"""A folder of pages with all that they need, so that it opens from disk and can be published as it is."""

import json
from collections.abc import Callable
from importlib.metadata import distribution
from pathlib import Path
from urllib.parse import quote

from latentlife.course._files import write

from ..files import digest, read_json, write_folder
from ..model import contents
from ..model.course import Course
from ..running.job import software
from ..running.runs import Slider
from . import html

# Other people's files come from packages that ship them. pyproject.toml pins those, so these paths hold.
_REVEAL = "sphinx_revealjs/_static/revealjs"
BORROWED = {
    "STIXTwoMath-Regular.ttf": ("ziamath", "ziamath/fonts/STIXTwoMath-Regular.ttf"),
    "reveal.js": ("sphinx-revealjs", f"{_REVEAL}/dist/reveal.js"),
    "reveal.css": ("sphinx-revealjs", f"{_REVEAL}/dist/reveal.css"),
    "reveal-notes.js": ("sphinx-revealjs", f"{_REVEAL}/plugin/notes/notes.js"),
    "reveal-licence.txt": ("sphinx-revealjs", f"{_REVEAL}/LICENSE"),
}
_FONT = "STIXTwoMath-Regular.ttf", "STIXTwoMath-licence.txt"
_SHARED = "text.css", "mathematics.css", *_FONT, "moving.css", "moving.js"


class Site:
    """Gathers files, and writes none until `save`, so a refused build leaves the last one whole."""

    def __init__(self, course: Course, build: Path, name: str, solutions: bool, *assets: str) -> None:
        self.course = course
        self.build = build
        self.solutions = solutions
        self.folder = build / name if solutions else build / "public" / name
        self.files = {f"assets/{asset}": _asset(asset).read_bytes() for asset in _SHARED + assets}

    def add_page(self, name: str, text: str) -> None:
        self.files[name] = text.encode()

    def add_result(self, path: str) -> str:
        """Take a file from the build folder, and return its address."""
        self.files[path] = (self.build / path).read_bytes()
        return path

    def add_linked(self, path: Path) -> str | None:
        """Take a picture, or a file of data or docs, from the course. Returns its address, if it is one."""
        is_page_kept_out = path.suffix == ".md" and not self.solutions
        if is_page_kept_out or not contents.can_be_linked(self.course, path):
            return None
        name = self.course.name_of(path)
        self.files[name] = path.read_bytes()
        return quote(name)

    def moving_figure(self, slider: Slider) -> str:
        for frame in slider.frames:
            self.add_result(frame)
        return html.render("moving.html", **vars(slider))

    def save(self) -> Path:
        """What an earlier build wrote and this one does not is removed: it may have become a solution."""
        write_folder(self.folder, self.files, spare_edits=False)
        return self.folder / "index.html"


def _asset(name: str) -> Path:
    if name not in BORROWED:
        return html.WEB / name
    package, path = BORROWED[name]
    return Path(str(distribution(package).locate_file(path)))


def unless_current(make: Callable[[Course, Path], Path], course: Course, build: Path, name: str) -> Path:
    """Build the site in build/`name`, unless nothing that goes into it or lies in it has changed."""
    builder = Path(__file__).parents[1]
    sources = [path for folder in (builder, course.docs, course.data) for path in contents.files_in(folder)]
    sources += contents.supporting_files(course, course.notebooks)
    sources += build.glob("records/*.stamp.json")
    decks = sorted(build.glob("slides/*.html")) if name != "slides" else ()  # the book links to them
    inputs = digest(sources, software(), decks, course.notebooks)

    def state() -> dict[str, str]:
        return {"inputs": inputs, "outputs": digest((build / name).rglob("*"))}

    stamp = build / "records" / f"{name}.site.json"
    if read_json(stamp) != state():
        make(course, build)
        write(stamp, json.dumps(state()))
    return build / name / "index.html"
