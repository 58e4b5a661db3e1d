"""What the `latentlife` command runs. Nothing here is public, and no notebook imports from here."""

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
