"""A figure that moves under the reader's hand."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from ._display import show_png

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ._chapter import Chapter


def slider(
    chapter: "Chapter", draw: Callable[..., "Figure"], ranges: Mapping[str, tuple[float, float, float]]
) -> None:
    if not chapter.live:
        chapter.say(f"In JupyterLab this cell lets you vary {' and '.join(ranges)} in the figure above.")
        return
    import ipywidgets

    def redraw(**values: float) -> None:
        show_png(draw(**values), "The figure at the sliders' setting")

    ipywidgets.interact(redraw, **ranges)
