"""How a message offers an option, both for Python and for the command line."""

import re
from typing import Any


def choose(**columns: str | None) -> str:
    """The advice to give columns these roles."""
    flags = " ".join(f"--{role} {_quoted(header or 'none')}" for role, header in columns.items())
    return f"set `columns` to {columns} ({flags})"


def offer(option: str, value: Any) -> str:
    """The advice to give any other option this value."""
    given = [f"{code}={meaning}" for code, meaning in value.items()] if isinstance(value, dict) else [value]
    return f"set `{option}` to {value!r} (--{option.replace('_', '-')} {' '.join(map(_quoted, given))})"


def _quoted(word: str) -> str:
    """Double quotes are the ones that every shell understands."""
    return word if re.fullmatch(r"[\w.=]+", word) else f'"{word}"'
