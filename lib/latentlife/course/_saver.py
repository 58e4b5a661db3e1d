"""Show a notebook's results, save them for reports, and keep the record from which the book is made."""

import json
import os
import warnings
from collections.abc import Callable
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from .._core.errors import LatentlifeWarning
from . import _display, _tables, _typography
from ._files import csv_files, write
from ._tables import safe_html

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FOLD_BEYOND = 16  # rows
RECORD = "LATENTLIFE_RECORD"  # the runner names a file in this variable; a run by hand records nothing
# `latentlife figures --width` replaces this in its kernels. It is given a figure and the figure's name.
render: Callable[["Figure", str], dict[str, bytes]] = _display.figure_files


def empty_record() -> dict[str, Any]:
    return {"figures": {}, "tables": {}, "sliders": {}, "ledger": {}, "files": []}


def enter_folder(notebook: str, data_dir: str | Path) -> None:
    """A notebook's paths lead from its own folder, but editors start the kernel at the project's root."""
    if Path(data_dir).parts[:1] != ("..",):
        return
    for found in (*Path().glob(f"notebooks/{notebook}"), *Path().glob(notebook)):
        if (found.parent / data_dir).is_dir():
            os.chdir(found.parent)
            return


class Saver:
    """Paths are relative to `folder`. Making one also sets the plot style, and prints warnings as lines."""

    def __init__(self, folder: str | Path) -> None:
        import matplotlib as mpl

        self.folder = Path(folder)
        self.record = empty_record()
        mpl.rcParams.update(_display.STYLE)
        warnings.simplefilter("always", LatentlifeWarning)
        warnings.showwarning = lambda message, *_, **__: print(f"Warning: {message}")

    def keep(self, path: str, content: str | bytes) -> None:
        """Save a file, which the runner will miss if it goes or changes."""
        write(self.folder / path, content)
        if path not in self.record["files"]:
            self.record["files"].append(path)

    def enter(self, kind: str, name: str, entry: Any) -> None:
        """Record something, after the files that belong to it have been kept."""
        self.record[kind][name] = entry
        if RECORD in os.environ:
            write(Path(os.environ[RECORD]), json.dumps(self.record))

    def figure(self, figure: "Figure", path: str, caption: str, **details: str) -> None:
        """`path` has no suffix, and its last part is the figure's name."""
        import matplotlib.pyplot as plt
        import PIL.Image

        name = path.rpartition("/")[2]
        caption = _typography.symbols(caption)
        files = render(figure, name)
        plt.close(figure)
        for suffix, content in files.items():
            self.keep(path + suffix, content)
        if ".png" in files:
            _display.show_picture(PIL.Image.open(BytesIO(files[".png"])), caption, {"figure": name})
        show_caption(caption, name)
        form = {"suffixes": list(files), "inches": float(figure.get_figwidth())}
        self.enter("figures", name, {"caption": caption, "path": path, **form, **details})

    def table(
        self, frame: pd.DataFrame, text: pd.DataFrame, path: str, caption: str, show: bool, **details: str
    ) -> None:
        """`frame` goes to the CSV file, and `text`, its formatted form, everywhere else."""
        name = path.rpartition("/")[2]
        caption = _typography.symbols(caption)
        grid = _tables.to_grid(text)
        page = _tables.to_html(grid)
        for file, content in csv_files(f"{path}.csv", _tables.to_csv(frame)).items():
            self.keep(file, content)
        self.keep(f"{path}.tex", _tables.to_latex(text))
        self.enter("tables", name, {"caption": caption, "path": path, "html": page, "grid": grid, **details})
        if len(text) > FOLD_BEYOND:
            page = f"<details><summary>Show the table</summary>{page}</details>"
        if show:
            plain = f"{caption}\n{text.to_string(index=False)}"
            bundle = {"text/html": _caption_html(caption) + page, "text/plain": plain}
            _display.show(bundle, metadata={"caption_of": "Table", "table": name})


def show_caption(caption: str, plain: str) -> None:
    """Under a figure. The book and the print number an output by its "caption_of"."""
    _display.show(
        {"text/html": _caption_html(caption), "text/plain": plain}, metadata={"caption_of": "Figure"}
    )


def _caption_html(text: str) -> str:
    return f'<p class="caption"><i>{safe_html(text)}</i></p>'


class Notebook:
    """What a lesson and a replication have in common."""

    @property
    def live(self) -> bool:
        """True when a person is at the notebook. Headless runners do not offer the kernel a keyboard."""
        from IPython import get_ipython

        kernel = getattr(get_ipython(), "kernel", None)
        return bool(kernel and kernel.get_parent().get("content", {}).get("allow_stdin"))

    def say(self, text: str) -> None:
        """Show a paragraph.

        Parameters
        ----------
        text
            Plain text, which is shown as typed.
        """
        _display.show({"text/html": f"<p>{safe_html(text)}</p>", "text/plain": text})
