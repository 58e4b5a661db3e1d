"""Where the formulas are in Markdown. Jupyter finds more of them than markdown-it and pandoc do."""

import re
from collections.abc import Callable

from markdown_it import MarkdownIt

# A dollar sign that opens no formula: "5$ each", "Cost ($)", a table's "in $ |", "$5-$6" and "$5 for $n$".
CURRENCY = re.compile(
    r"(?<=\w)\$(?=[\s.,;])|\$(?=\)|[ ]+\|\s)|\$(?=\d(?:[^$\\^{]|\\[%$])*(?:\$\d|\s\$[\w\\]))"
)
_PIECE = re.compile(
    r"""(?P<ticks>`+) (?:(?!\n\n).)+? (?P=ticks)
    | \$\$ (?P<display>.+?) \$\$
    | (?P<environment> \\begin\{(?P<name>[a-zA-Z]+\*?)\} .*? \\end\{(?P=name)\} )
    | (?P<reference> \\(?:eq)?ref\{[^{}]*\} )
    | \\.
    | (?P<currency>CURRENCY)
    | \$ (?P<inline> (?:\\.|(?!\n\n)[^$\\])+ ) \$""".replace("CURRENCY", CURRENCY.pattern),
    re.DOTALL | re.VERBOSE,
)


def replaced(text: str, replacement: Callable[[str, str], str], currency: str = "$") -> str:
    """Each formula gives way to `replacement(tex, dollars)`, where `dollars` is "$$" if it is displayed."""

    def piece(match: re.Match[str]) -> str:
        if tex := match["display"] or match["environment"]:
            return replacement(tex, "$$")
        if tex := match["inline"] or match["reference"]:
            return replacement(tex, "$")
        return currency if match["currency"] else match[0]

    lines = re.split(r"(?<=\n)", text)
    pieces = []
    done = 0  # lines
    for block in MarkdownIt().disable("inline").parse(text):
        if block.type in ("fence", "code_block") and block.map:
            start, end = block.map
            pieces += [_PIECE.sub(piece, "".join(lines[done:start])), *lines[start:end]]
            done = end
    return "".join(pieces) + _PIECE.sub(piece, "".join(lines[done:]))


def with_dollars(text: str) -> str:
    """Jupyter needs none around an environment or a reference."""
    return replaced(text, lambda tex, dollars: f"{dollars}{tex}{dollars}")
