"""A course's folder: where things lie in it, which notebooks it has, and which of them it teaches."""

import ast
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from nbformat import NotebookNode

from ..errors import CourseError
from . import code, notebooks, pairs, references, settings
from .lessons import Lesson
from .settings import SETTINGS, Settings

FOR_INSTRUCTORS = ("instructors", "adapting", "presenting", "marking")
MANUAL = (
    *("notation", *FOR_INSTRUCTORS, "replications"),
    *("your-data", "your-paths", "fitting", "building", "updating", "upgrading"),
    *("architecture", "contributing", "benchmarks"),
)


@dataclass(frozen=True)
class Notebook:
    """A chapter or a replication on disk: a .py, an .ipynb, or a pair of them."""

    stem: Path  # without a suffix

    @property
    def name(self) -> str:
        return self.stem.name

    @property
    def number(self) -> str:
        """A chapter's two digits."""
        return self.name[:2]

    @property
    def folder(self) -> Path:
        return self.stem.parent

    @property
    def is_replication(self) -> bool:
        return self.folder.name == "sources"

    @property
    def files(self) -> list[Path]:
        return pairs.files(self.stem)

    @cached_property
    def stored(self) -> NotebookNode:
        """The .ipynb with its outputs, if there is one, or else the .py."""
        return notebooks.read(self.files[0])

    @cached_property
    def lesson(self) -> Lesson:
        """The .py, or the .ipynb if it stands alone. To run it or hand it out, use `master`."""
        return Lesson(self.name, notebooks.read(self.files[-1]))

    @cached_property
    def master(self) -> Lesson:
        """The lesson with its pasted pictures. It is refused if the .ipynb has edits that it lacks."""
        if len(self.files) == 2:
            pairs.refuse_lost_edits(self.stem, self.stored, self.lesson.node)
            pairs.restore_pictures(self.lesson.node, self.stored)
        return self.lesson

    @property
    def chapters_compared(self) -> set[str]:
        """Of a replication: the chapters among whose tables it saves a comparison."""
        calls = [call for cell in self.lesson.code_cells for call in code.calls(cell.source)]
        given = [keyword.value for call in calls for keyword in call.keywords if keyword.arg == "chapter"]
        return {str(value.value) for value in given if isinstance(value, ast.Constant)}

    @property
    def chapters_served(self) -> set[str]:
        """Of a replication: those chapters, and the ones that it links to."""
        links = (re.match(r"\.\./(\d\d)_", link.path) for link in references.find(self.lesson.prose))
        return self.chapters_compared | {link[1] for link in links if link}


@dataclass(frozen=True)
class Course:
    root: Path

    @property
    def notebooks_folder(self) -> Path:
        return self.root / "notebooks"

    @property
    def checks_folder(self) -> Path:
        return self.notebooks_folder / "checks"

    @property
    def data(self) -> Path:
        return self.root / "data"

    @property
    def docs(self) -> Path:
        return self.root / "docs"

    @property
    def build(self) -> Path:
        return self.root / "build"

    @property
    def marking(self) -> Path:
        return self.root / "marking"

    def name_of(self, path: Path) -> str:
        """A file's path from the root, as editions and sites name it."""
        return path.relative_to(self.root).as_posix()

    @cached_property
    def settings(self) -> Settings:
        return settings.read(self.root / SETTINGS)

    @property
    def manual(self) -> list[Path]:
        return [page for name in MANUAL if (page := self.docs / f"{name}.md").is_file()]

    @cached_property
    def all_chapters(self) -> list[Notebook]:
        """Listed or not. A saved copy such as 01_name-Copy1 is somebody's own file, not a chapter."""
        return _notebooks_in(self.notebooks_folder, r"\d\d_\w+")

    @cached_property
    def all_replications(self) -> list[Notebook]:
        return _notebooks_in(self.notebooks_folder / "sources", r"[a-z0-9-]+")

    @cached_property
    def chapters(self) -> list[Notebook]:
        """Those that the course teaches, in its order. No other is published or handed out."""
        if not self.all_chapters:
            raise CourseError(f"{self.root} holds no course; lay one out with `latentlife new DIR`")
        taught = []
        for number in self.settings.chapters:
            if not self._called(number):
                raise CourseError(
                    f"{self.root / SETTINGS} lists chapter {number}, which is not in notebooks/; "
                    f"there are {names(self.all_chapters)}"
                )
            taught += self._called(number)
        return taught or self.all_chapters

    @cached_property
    def notebooks(self) -> list[Notebook]:
        """The chapters, and the replications that serve one of them or name no chapter at all."""
        taught = {chapter.number for chapter in self.chapters}
        replications = [
            replication
            for replication in self.all_replications
            if (served := replication.chapters_served) & taught or not served
        ]
        return self.chapters + replications

    def _called(self, name: str) -> list[Notebook]:
        return [chapter for chapter in self.all_chapters if name.zfill(2) in (chapter.name, chapter.number)]

    def select(self, chapters: Sequence[str] = (), sources: Sequence[str] = ()) -> list[Notebook]:
        """The chapters and replications that are asked for by number or name; or else all of the course's.

        They need not be part of the course: a test paper is not, and an author may want only some figures.
        """
        if not (chapters or sources):
            return self.notebooks
        in_order = dict.fromkeys(self.chapters + self.all_chapters + self.all_replications)
        wanted = []
        for name in chapters:
            if not self._called(name):
                raise CourseError(f"there is no chapter {name!r}; there are {names(self.all_chapters)}")
            wanted += self._called(name)
        replications = {replication.name: replication for replication in self.all_replications}
        for name in sources:
            if name not in replications:
                known = names(self.all_replications) or "none"
                raise CourseError(f"there is no source {name!r}; this course has {known}")
            wanted.append(replications[name])
        return [notebook for notebook in in_order if notebook in wanted]

    def with_companions(self, chosen: list[Notebook]) -> list[Notebook]:
        """Add the replications that save comparisons among these chapters' tables."""
        numbers = {notebook.number for notebook in chosen if not notebook.is_replication}
        others = [replication for replication in self.all_replications if replication not in chosen]
        return chosen + [replication for replication in others if replication.chapters_compared & numbers]


def names(some: Sequence[Notebook]) -> str:
    return ", ".join(notebook.name for notebook in some)


def _notebooks_in(folder: Path, pattern: str) -> list[Notebook]:
    files = [*folder.glob("*.py"), *folder.glob("*.ipynb")]
    stems = {path.with_suffix("") for path in files if re.fullmatch(pattern, path.stem)}
    return list(map(Notebook, sorted(stems)))
