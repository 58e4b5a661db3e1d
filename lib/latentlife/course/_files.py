"""Reading and writing what the build keeps on disk."""

import os
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8)  # seconds, before each new try at a file that is locked
_IF_LOCKED = ". If it is open in another program, such as Excel, close it and try again"


def write(path: Path, content: str | bytes) -> None:
    """Leave an unchanged file alone, and never leave half a file."""
    content = content.encode() if isinstance(content, str) else content
    _wait_for_lock(path, partial(_replace, path, content))


def remove(path: Path) -> None:
    _wait_for_lock(path, partial(path.unlink, missing_ok=True))


def _replace(path: Path, content: bytes) -> None:
    if path.is_file() and path.read_bytes() == content:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        unfinished.write_bytes(content)
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)


def _wait_for_lock(path: Path, change: Callable[[], None]) -> None:
    """On Windows a virus scanner or an indexer may hold any file for a moment."""
    for pause in (*PAUSES, None):
        try:
            return change()
        except OSError as error:
            is_denied = isinstance(error, PermissionError)
            if is_denied and pause:
                time.sleep(pause)
                continue
            advice = _IF_LOCKED if is_denied and path.is_file() else ""
            raise OSError(error.errno, f"{error.strerror}{advice}", str(path)) from None


def csv_files(path: str, text: str) -> dict[str, str]:
    """A table and its twin for Excel, which needs a byte-order mark that other programs would trip over."""
    folder, _, name = path.rpartition("/")
    return {path: text, f"{folder}/excel/{name}": f"\ufeff{text}"}


def master_folder() -> Path:
    """The folder with the course's notebooks, data and docs: inside the wheel, or the checkout."""
    packaged = Path(__file__).with_name("master")
    return packaged if packaged.is_dir() else Path(__file__).parents[3]
