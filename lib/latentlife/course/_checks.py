"""Instant feedback on the exercises. The checks belong to the course, in its folder notebooks/checks."""

import hashlib
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from importlib import import_module, invalidate_caches
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec
from pathlib import Path
from types import ModuleType
from typing import Any, TextIO

import numpy as np

from ._files import master_folder
from ._kinds import Check, FaultyCheck, Unmet, crash

MOST_LINES = 10  # of what an answer prints; a check may call it thousands of times


def checks(chapter: str, seed: int = 0) -> Iterator[dict[str, Check]]:
    """A chapter's checks by exercise, a file at a time: the course's own first, and then the package's."""
    packaged = master_folder() / "notebooks" / "checks"
    name = f"chapter_{chapter.zfill(2)}"
    # A notebook runs in its own folder, but a program may stand at the course's root.
    own = [folder.resolve() for folder in (Path("checks"), Path("notebooks/checks")) if folder.is_dir()]
    for folder in dict.fromkeys([*own[:1], packaged]):
        # A file of additions, chapter_01_mine.py, sorts after chapter_01.py, and is asked before it.
        for path in sorted(folder.glob("chapter_*.py"), reverse=True):
            if path.stem.isidentifier() and f"{path.stem}_".startswith(f"{name}_"):
                module = _imported(path, packaged)
                found = module.checks(np.random.default_rng(seed)) if hasattr(module, "checks") else None
                if not isinstance(found, dict) or not all(isinstance(one, Check) for one in found.values()):
                    raise TypeError(f"{path.name} needs a function checks(rng) that returns a dict of checks")
                yield found


def _imported(path: Path, packaged: Path) -> ModuleType:
    """Its folder becomes a package, named after its contents so that an edit needs no new kernel."""
    contents = b"".join(bytes(file) + file.read_bytes() for file in sorted(path.parent.glob("*.py")))
    package = f"latentlife_checks_{hashlib.sha256(contents).hexdigest()[:12]}"
    if package not in sys.modules:
        sys.modules[package] = module_from_spec(ModuleSpec(package, None, is_package=True))
        sys.modules[package].__path__ = [str(path.parent), str(packaged)]  # a hand-out lacks our shared files
        invalidate_caches()
    before = sys.dont_write_bytecode
    sys.dont_write_bytecode = True  # it would litter a hand-out
    try:
        return import_module(f"{package}.{path.stem}")
    finally:
        sys.dont_write_bytecode = before


def check(exercise: str, answer: Any, *, seed: int = 0) -> bool:
    """Try `answer` on inputs that the notebook does not show, print the verdict, and return True if right.

    Parameters
    ----------
    exercise
        Its number, such as "1.2". The check is looked for in the course's `notebooks/checks`, and then in
        the package.
    answer
        A function, or a number where the exercise asks for one.
    seed
        Another gives other inputs.

    Examples
    --------
    >>> from latentlife.course import check
    >>> check("1.2", lambda rate, a, b: (a + b) / 2)
    Exercise 1.2: not yet. That is the midpoint, but the density is higher at the start of the window.
    False
    """
    chapter = str(exercise).partition(".")[0]
    known = set[str]()
    for found in checks(chapter, seed):
        if exercise in found:
            with _few_lines():
                verdict = _verdict(found[exercise], answer)
            print(f"Exercise {exercise}: {verdict}")
            return verdict == "correct."
        known |= set(found)
    others = f"; its chapter has {', '.join(sorted(map(str, known)))}" if known else ""
    raise ValueError(
        f"there is no check for exercise {exercise!r}{others}. "
        f"A lecturer's own go in notebooks/checks/chapter_{chapter.zfill(2)}_mine.py"
    )


class _FirstLines(io.TextIOBase):
    """Passes on the first lines as they come, which helps with a function that never returns."""

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream
        self.lines = 0
        self.letters = 0

    def write(self, text: str) -> int:
        for line in text.splitlines(keepends=True):
            if self.lines < MOST_LINES:
                self.stream.write(line)
            self.letters += len(line)
            if line.endswith("\n") or self.letters > 1000:
                self.lines, self.letters = self.lines + 1, 0
        return len(text)


@contextmanager
def _few_lines() -> Iterator[None]:
    with redirect_stdout(_FirstLines(sys.stdout)) as printed:
        yield
    if printed.lines > MOST_LINES:
        print(f"(and {printed.lines - MOST_LINES:,} more lines that your function printed)")


def _verdict(target: Check, answer: Any) -> str:
    if answer is None:
        return "not attempted."
    try:
        with np.errstate(all="ignore"):
            target.examine(answer)
    except FaultyCheck:
        raise
    except NotImplementedError:
        return "not attempted."
    except Unmet as fault:
        return f"not yet. {fault}"
    except Exception as error:  # whatever the student's code raises is feedback, not a reason to stop
        return f"not yet. {crash(answer, error)}"
    return "correct."
