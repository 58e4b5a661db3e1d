"""Reading and writing what the build keeps on disk."""

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

_WRITTEN = ".as-written.json"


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


def untouched(folder: Path) -> set[str]:
    """The files that `write_folder` last put there, and that nobody has changed since."""
    return {
        name
        for name, checksum in read_json(folder / _WRITTEN).items()
        if (folder / name).is_file() and _checksum((folder / name).read_bytes()) == checksum
    }


def write_folder(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write these files in place of those of the last time. What somebody else made or changed stays."""
    for name in untouched(folder) - set(files):
        (folder / name).unlink()
    for name, content in files.items():
        write(folder / name, content)
    write(folder / _WRITTEN, json.dumps({name: _checksum(content) for name, content in files.items()}))


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def csv_files(path: str, text: str) -> dict[str, str]:
    """A table and its twin for Excel, which needs a byte-order mark that other programs would trip over."""
    folder, _, name = path.rpartition("/")
    return {path: text, f"{folder}/excel/{name}": f"\ufeff{text}"}


def digest(paths: Iterable[Path], *extras: Any) -> str:
    total = hashlib.sha256(repr(extras).encode())
    for path in sorted(paths):
        total.update(path.read_bytes() if path.is_file() else b"missing")
    return total.hexdigest()
