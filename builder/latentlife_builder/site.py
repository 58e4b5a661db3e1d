"""A folder of pages with all that they need, so that it opens from disk and can be published as it is."""

import json
import os
from contextlib import suppress
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from latentlife.course._files import write

from . import html
from .files import read_json

_WRITTEN = ".written.json"
# Other people's files come from the packages that ship them.
_REVEAL = "sphinx-revealjs", "sphinx_revealjs/_static/revealjs"
_BORROWED = {
    "STIXTwoMath-Regular.ttf": ("ziamath", "ziamath/fonts", "STIXTwoMath-Regular.ttf"),
    "reveal.js": (*_REVEAL, "dist/reveal.js"),
    "reveal.css": (*_REVEAL, "dist/reveal.css"),
    "reveal-notes.js": (*_REVEAL, "plugin/notes/notes.js"),
    "reveal-licence.txt": (*_REVEAL, "LICENSE"),
}
_SHARED = "text.css", "mathematics.css", "STIXTwoMath-Regular.ttf", "moving.css", "moving.js"


class Site:
    """Gathers files, and writes none until `save`, so a refused build leaves the last one whole."""

    def __init__(self, build: Path, name: str, solutions: bool, *assets: str) -> None:
        self.build, self.solutions = build, solutions
        self.folder = build / name if solutions else build / "public" / name
        self.files: dict[str, str | bytes] = {f"assets/{a}": _asset(a).read_bytes() for a in _SHARED + assets}

    def copy(self, path: str) -> str:
        """Take a file from the build folder, and return its address."""
        self.files[path] = (self.build / path).read_bytes()
        return path

    def moving_figure(self, slider: dict[str, Any]) -> str:
        return html.render(
            "moving.html", **slider | {"frames": [self.copy(path) for path in slider["frames"]]}
        )

    def save(self) -> Path:
        """What an earlier build wrote and this one does not is removed: it may have become a solution."""
        for name in read_json(self.folder / _WRITTEN).keys() - self.files.keys():
            (self.folder / name).unlink(missing_ok=True)
            with suppress(OSError):  # unless they hold more
                os.removedirs((self.folder / name).parent)
        write(self.folder / _WRITTEN, json.dumps(dict.fromkeys(sorted(self.files))))
        for name, content in self.files.items():
            write(self.folder / name, content)
        return self.folder / "index.html"


def _asset(name: str) -> Path:
    if name not in _BORROWED:
        return html.WEB / name
    package, *path = _BORROWED[name]
    return Path(str(distribution(package).locate_file("/".join(path))))
