"""Remember what was written, so that work is neither redone nor overwritten."""

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from latentlife.course._files import remove, write

WRITTEN = ".as-written.json"  # in a folder that we fill: the checksum of each file that we put there
_FORMERLY = ".written.json"  # its name in the sites of releases 0.2 and 0.3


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
        for name, as_written in read_json(folder / WRITTEN).items()
        if (folder / name).is_file() and checksum((folder / name).read_bytes()) == as_written
    }


def write_folder(folder: Path, files: Mapping[str, bytes], *, spare_edits: bool = True) -> None:
    """Write these files in place of those of the last time. What somebody else put there stays.

    A file of ours that is no longer wanted stays too if somebody has edited it, unless `spare_edits` is off.
    """
    last_time = read_json(folder / _FORMERLY) | read_json(folder / WRITTEN)
    removable = untouched(folder) if spare_edits else set(last_time)
    for name in removable - set(files):
        remove(folder / name)
        with suppress(OSError):  # unless they hold more
            os.removedirs((folder / name).parent)

    checksums = {name: checksum(content) for name, content in files.items()}
    write(folder / WRITTEN, json.dumps(checksums | last_time))  # in case the writing is cut short
    for name, content in files.items():
        write(folder / name, content)
    write(folder / WRITTEN, json.dumps(checksums))
    remove(folder / _FORMERLY)


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def digest(paths: Iterable[Path], *extras: Any) -> str:
    """One checksum of these files' contents and of the `extras`."""
    total = hashlib.sha256(repr(extras).encode())
    for path in sorted(paths):
        total.update(path.read_bytes() if path.is_file() else b"missing")
    return total.hexdigest()
