"""Remember what was written, so that work is neither redone nor overwritten."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from latentlife.course._files import write

WRITTEN = ".as-written.json"


def read_json(path: Path) -> dict[str, Any]:
    """Empty if the file is missing or was cut short, which only means that work is redone."""
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}


def untouched(folder: Path) -> set[str]:
    """The files that `write_folder` last put there, and that nobody has changed since."""
    return {
        name
        for name, then in read_json(folder / WRITTEN).items()
        if (folder / name).is_file() and checksum((folder / name).read_bytes()) == then
    }


def write_folder(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write these files in place of those of the last time. What somebody else made or changed stays."""
    for name in untouched(folder) - set(files):
        (folder / name).unlink()
    for name, content in files.items():
        write(folder / name, content)
    write(folder / WRITTEN, json.dumps({name: checksum(content) for name, content in files.items()}))


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def digest(paths: Iterable[Path], *extras: Any) -> str:
    total = hashlib.sha256(repr(extras).encode())
    for path in sorted(paths):
        total.update(path.read_bytes() if path.is_file() else b"missing")
    return total.hexdigest()
