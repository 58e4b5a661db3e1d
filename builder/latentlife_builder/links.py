"""Links in what students are handed. One that would lead nowhere becomes its words."""

import posixpath
import re
from collections.abc import Container
from pathlib import Path
from urllib.parse import unquote

from . import contents, notebooks

_CODE = r"(?ms:^ *```.*?^ *```)|`[^`\n]*`"
_LINK = r"""!?\[(?P<words>[^][]*)\]\((?P<file>[\w./%-]+\.[a-zA-Z]\w*)(?:#[^\s)]*)?(?: +"[^"]*")?\)"""


def handed_out(course: Path) -> set[str]:
    """What a link in the student edition can lead to."""
    stems = notebooks.chapters(course)
    paths = contents.supporting_files(course, stems, solutions=False)
    paths += [course / "README.md", *(stem.with_suffix(".ipynb") for stem in stems)]
    return {path.relative_to(course).as_posix() for path in paths}


def only_to(files: Container[str], text: str, folder: str) -> str:
    """`text` is Markdown that lies in `folder`. That and `files` are paths from the course's root."""

    def kept(match: re.Match[str]) -> str:
        if not match["file"] or posixpath.normpath(posixpath.join(folder, unquote(match["file"]))) in files:
            return match[0]
        return match["words"]

    return re.sub(f"{_CODE}|{_LINK}", kept, text)
