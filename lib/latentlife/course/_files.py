"""Reading and writing what the build keeps on disk."""

import os
from pathlib import Path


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
        advice = ". If it is open in another program, such as Excel, close it and try again" if locked else ""
        raise OSError(error.errno, f"{error.strerror}{advice}", str(path)) from None
    finally:
        if partial.is_file():
            partial.unlink()


def csv_files(path: str, text: str) -> dict[str, str]:
    """A table and its twin for Excel, which needs a byte-order mark that other programs would trip over."""
    folder, _, name = path.rpartition("/")
    return {path: text, f"{folder}/excel/{name}": f"\ufeff{text}"}


def master_folder() -> Path:
    """The folder with the course's notebooks, data and docs: inside the wheel, or the checkout."""
    packaged = Path(__file__).with_name("master")
    return packaged if packaged.is_dir() else Path(__file__).parents[3]
