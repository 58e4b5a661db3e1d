"""Column names that mean the same to every model, and how a message tells the user to choose among them."""

import re

TIME_UNITS = (
    "t",
    "age",
    "cycles",
    "minutes",
    "hours",
    "hour",
    "hrs",
    "days",
    "day",
    "weeks",
    "months",
    "years",
)


def choose(**columns: str | None) -> str:
    """The advice to give columns these roles, for Python and for the command line."""
    flags = " ".join(f"--{role} {quoted(header or 'none')}" for role, header in columns.items())
    return f"set `columns` to {columns} ({flags})"


def quoted(word: str) -> str:
    """Double quotes are the ones that every shell understands."""
    return word if re.fullmatch(r"[\w.]+", word) else f'"{word}"'
