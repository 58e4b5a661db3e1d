"""Reading and writing what the build keeps on disk."""

import hashlib
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any


def read_json(path: Path) -> dict[str, Any]:
    """Empty if the file is missing or was cut short, which only means that work is redone."""
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}


def write(path: Path, content: str | bytes) -> None:
    """Leave an unchanged file alone, and never leave half a file."""
    content = content.encode() if isinstance(content, str) else content
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        if not path.is_file() or path.read_bytes() != content:
            path.parent.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(content)
            partial.replace(path)
    except OSError as error:
        locked = isinstance(error, PermissionError) and path.is_file()
        advice = ". If it is open in another program, such as Excel, close it and try again" * locked
        raise OSError(error.errno, f"{error.strerror}{advice}", str(path)) from None
    finally:
        if partial.is_file():
            partial.unlink()


def csv_files(path: str, text: str) -> dict[str, str]:
    """A table and its twin for Excel, which needs a byte-order mark that other programs would trip over."""
    folder, _, name = path.rpartition("/")
    return {path: text, f"{folder}/excel/{name}": f"\ufeff{text}"}


def digest(paths: Iterable[Path], *extras: Any) -> str:
    total = hashlib.sha256(repr(extras).encode())
    for path in sorted(paths):
        total.update(path.read_bytes() if path.is_file() else b"missing")
    return total.hexdigest()
