"""course.toml: what a course is called, whose it is, and which chapters it teaches."""

import re
import tomllib
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import CourseError

SETTINGS = "course.toml"


class Settings(NamedTuple):
    """Each is empty unless the file gives it."""

    title: str = ""
    author: str = ""
    institution: str = ""
    chapters: tuple[str, ...] = ()  # two digits each

    @property
    def name(self) -> str:
        return self.title or "latentlife"

    @property
    def byline(self) -> str:
        return " · ".join(filter(None, [self.author, self.institution]))

    def as_markdown(self) -> str:
        """A page's heading, in which none of the lecturer's text is markup."""
        heading = f"# {_escape(self.name)}"
        return f"{heading}\n\n*{_escape(self.byline)}*" if self.byline else heading


def _escape(text: str) -> str:
    return re.sub(r"[][\\`*_<>#$&~|]", r"\\\g<0>", text)


def read(path: Path) -> Settings:
    if not path.exists():
        return Settings()
    try:
        given = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except UnicodeDecodeError:
        raise CourseError(f"{path} is not UTF-8 text; save it as that") from None
    except tomllib.TOMLDecodeError as error:
        raise CourseError(
            f'{path} cannot be read: {error}. Write text in quotes, as in title = "Reliability", '
            "and numbers without a leading zero, as in chapters = [0, 1, 10]"
        ) from None
    if unknown := [key for key in given if key not in Settings._fields]:
        raise CourseError(f"{path} has no key {unknown[0]!r}; its keys are {', '.join(Settings._fields)}")
    chapters = _numbers(path, given.pop("chapters")) if "chapters" in given else ()
    texts = {key: _text(path, key, value) for key, value in given.items()}
    return Settings(**texts, chapters=chapters)


def _text(path: Path, key: str, value: Any) -> str:
    if not isinstance(value, str):
        raise CourseError(f"in {path}, {key} must be text in quotes; got {value!r}")
    return " ".join(value.split())


def _numbers(path: Path, value: Any) -> tuple[str, ...]:
    if not (isinstance(value, list) and value and all(re.fullmatch("[0-9]+", str(one)) for one in value)):
        raise CourseError(f"in {path}, chapters must be a list of numbers, such as [0, 1, 10]; got {value!r}")
    numbers = tuple(f"{int(one):02}" for one in value)
    if repeated := [number for number in numbers if numbers.count(number) > 1]:
        raise CourseError(f"{path} lists chapter {repeated[0]} more than once")
    return numbers
