"""Pandoc and Typst, and how to hand them text that must not be taken for markup."""

import json
import re
import subprocess
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..errors import CourseError

_READER = "commonmark+pipe_tables+tex_math_dollars+raw_attribute+smart"


def require() -> None:
    if not (find_spec("pypandoc") and find_spec("typst")):
        raise CourseError('printing needs Typst: `make pdf` installs it, and so does `pip install ".[pdf]"`')


def to_typst(markdown: str) -> str:
    """Like `to_pdf`, it raises RuntimeError if the text is refused."""
    import pypandoc

    call = [pypandoc.get_pandoc_path(), "--from", _READER, "--to", "typst", "--fail-if-warnings"]
    done = subprocess.run(call, input=markdown, capture_output=True, encoding="utf-8")
    if done.returncode:
        raise RuntimeError(done.stderr.strip())
    return done.stdout


def to_pdf(source: str, root: Path | None = None, **options: Any) -> Any:
    """The source's paths lead from `root`."""
    import typst

    return typst.Compiler(source.encode(), root=root, ignore_system_fonts=True).compile(**options)


def missing_characters(source: str) -> list[str]:
    """Typst prints a box for each without a word, but refuses them in a PDF for archives."""
    import typst

    unusual = sorted(character for character in set(source) if not character.isascii())
    try:
        to_pdf(f"#{string(' '.join(unusual))}", pdf_standards=["a-2b"], timestamp=0)
    except typst.TypstError as error:
        named = "".join(re.findall(r"(?m)^error: .*", error.diagnostic))
        return [one for one in unusual if one in named or f"{{{ord(one):x}}}" in named]
    return []


def string(text: str) -> str:
    """A Typst string, in which nothing is markup."""
    return json.dumps(re.sub(r"[\x00-\x08\x0b-\x1f]", "", text), ensure_ascii=False)


def call(function: str, *texts: str) -> str:
    """Of a function in print.typ."""
    return f"#{function}({', '.join(map(string, texts))})"


def block(typst: str) -> str:
    """Markdown that pandoc passes on as it is."""
    longest_run = max(map(len, re.findall("`+", typst)), default=0)
    fence = "`" * max(3, longest_run + 1)
    return f"{fence}{{=typst}}\n{typst}\n{fence}"


def inline(typst: str) -> str:
    """The same within a line. It must hold no backtick."""
    return f"`{typst}`{{=typst}}"
