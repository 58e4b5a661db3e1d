"""What the `latentlife` command runs. Nothing here is public, and no notebook imports from here.

A folder imports only from those above it in this list.

model      reads a course once: its chapters, their markers and exercises, and the files that they use
running    executes the notebooks, and records what they made
exports    turns that into files for reports: other sizes, floats, the ledger
editions   hands the course out, and updates a folder that was handed out
pages      the book, the decks and the report
printing   PDF
marking    assignments, marks and feedback
cli        the flags, and one short function for each command
"""

import sys

# New objects between two searches for garbage. At Python's own rate they take an eighth of a chapter's time.
COLLECT_AFTER = 100_000


def import_nbformat() -> None:
    """Three seconds sooner: jsonschema would compile a grammar for web addresses, which no notebook needs."""
    if "rfc3987_syntax" not in sys.modules:
        sys.modules["rfc3987_syntax"] = None  # type: ignore[assignment]
        try:
            import nbformat  # noqa: F401
        finally:
            del sys.modules["rfc3987_syntax"]
