"""A figure that moves: sliders in a live notebook, frames for the book and slides, and a still elsewhere."""

import inspect
import math
import os
import re
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ._display import WIDTH, as_file, compact, show, show_picture
from ._saver import Saver, show_caption

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from PIL.Image import Image

Draw = Callable[..., "Figure"]

FRAMES = "LATENTLIFE_FRAMES"  # set by the builder, so that no other runner pays for frames
WIDGET = "application/vnd.jupyter.widget-view+json"
MOST_FRAMES = 25
STILL_DPI = 120
FRAME_DPI = 170


def slider(
    saver: Saver, number: str, draw: Draw, ranges: Mapping[str, Sequence[float]], *, live: bool
) -> None:
    if not ranges:
        raise ValueError("a slider needs a range, such as k=(0, 12, 1)")
    start = {name: _start(draw, name, span) for name, span in ranges.items()}
    stops = {name: sorted({start[name], *_stops(name, span)}) for name, span in ranges.items()}
    caption = " ".join((inspect.getdoc(draw) or f"The figure as {' and '.join(ranges)} changes.").split())
    still = _drawn(draw, start)
    if live:
        _show_live(draw, start, stops, still, caption)
    else:
        picture = _picture(still, STILL_DPI)  # this lays the still out, and the frames follow it
        show_picture(picture, caption, {"slider": _save(saver, number, draw, start, stops, still, caption)})
    show_caption(caption, caption)


def _stops(name: str, span: Sequence[float]) -> list[float]:
    """A list gives the values themselves, and a tuple is (low, high, step)."""
    if not isinstance(span, tuple) and len(span):
        return list(span)
    if len(span) != 3 or span[0] > span[1] or span[2] <= 0:
        raise ValueError(f"{name} must be (low, high, step), rising, or a list of values; got {span!r}")
    low, high, step = span
    values = [low + k * step for k in range(math.floor((high - low) / step + 1e-9) + 1)]
    digits = 9 - math.floor(math.log10(step))  # so that 0.1 + 0.2 is the stop 0.3
    return [round(value, digits) for value in values]


def _start(draw: Draw, name: str, span: Sequence[float]) -> float:
    argument = inspect.signature(draw).parameters.get(name)
    if argument is None or argument.default in (argument.empty, None):
        stops = _stops(name, span)
        return stops[len(stops) // 2]
    return argument.default


def _drawn(draw: Draw, values: Mapping[str, float]) -> "Figure":
    import matplotlib.pyplot as plt

    before = set(plt.get_fignums())
    try:
        figure = draw(**values)
    finally:  # a figure left open would appear under the next cell that is run
        for number in set(plt.get_fignums()) - before:
            plt.close(number)
    if not isinstance(figure, plt.Figure):
        raise TypeError(f"a slider's function must return its Figure; it returned {type(figure).__name__}")
    figure.set_figwidth(WIDTH)
    return figure


def _picture(figure: "Figure", dpi: int) -> "Image":
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL.Image import frombytes

    figure.set_dpi(dpi)
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()
    return frombytes("RGBA", size, pixels)


def _laid_out_like(figure: "Figure", still: "Figure") -> "Figure":
    """Reuse the still's layout if the axes are the same: the frames then hold steady, and cost less."""

    def outline(one: "Figure") -> list[Any]:
        return [
            len(one.texts),
            *((ax.axis(), ax.get_title().count("\n"), not ax.get_title()) for ax in one.axes),
        ]

    if not figure.subfigs and outline(figure) == outline(still):
        figure.set_layout_engine("none")
        for ax, model in zip(figure.axes, still.axes):
            ax.set_position(model.get_position(original=True))
        for text, placed in zip(figure.texts, still.texts):
            text.set_position(placed.get_position())
    return figure


def _show_live(
    draw: Draw, start: Mapping[str, float], stops: Mapping[str, list[float]], still: "Figure", caption: str
) -> None:
    """The sliders replace an ordinary picture, which outlasts the kernel when the notebook is saved."""
    import ipywidgets

    trouble = ipywidgets.Label()
    controls = {
        name: ipywidgets.SelectionSlider(
            options=[(f"{value:g}", value) for value in values],
            value=start[name],
            description=name,
            continuous_update=False,
            style={"description_width": "initial"},
            layout={"width": "30em"},
        )
        for name, values in stops.items()
    }

    box = ipywidgets.VBox([*controls.values(), trouble])

    def redraw(_: Any) -> None:
        try:
            figure = _drawn(draw, {name: control.value for name, control in controls.items()})
            show_picture(_picture(figure, STILL_DPI), caption, {}, display_id=box.model_id, update=True)
            trouble.value = ""
        except Exception as error:  # JupyterLab would hide it in its log
            trouble.value = f"The figure was not redrawn. {type(error).__name__}: {error}"

    for control in controls.values():
        control.observe(redraw, "value")
    # With no text beside it, nbval skips this output, so what is saved still matches a headless run.
    show({WIDGET: {"version_major": 2, "version_minor": 0, "model_id": box.model_id}})
    show_picture(_picture(still, STILL_DPI), caption, {}, display_id=box.model_id)


def _thinned(values: list[float], start: float) -> list[float]:
    return sorted({start, values[-1], *values[:: math.ceil(len(values) / MOST_FRAMES)]})


def _save(
    saver: Saver,
    chapter: str,
    draw: Draw,
    start: Mapping[str, float],
    stops: Mapping[str, list[float]],
    still: "Figure",
    caption: str,
) -> str:
    """Keep the still for print and the frames of the first range, and return their name in the record."""
    function = re.sub(r"\W", "", getattr(draw, "__name__", "draw"))
    name = f"{chapter}_{function}"
    while name in saver.record.get("sliders", {}):
        name += "_again"
    argument = next(iter(stops))
    values = _thinned(stops[argument], start[argument]) if os.environ.get(FRAMES) else [start[argument]]
    frames = [f"sliders/{name}/{number}.webp" for number in range(len(values))]
    for path, value in zip(frames, values):
        figure = still if value == start[argument] else _drawn(draw, {**start, argument: value})
        saver.keep(path, compact(_picture(_laid_out_like(figure, still), FRAME_DPI), "webp"))
    saver.keep(f"sliders/{name}.pdf", as_file(still, "pdf"))
    entry = {"caption": caption, "still": f"sliders/{name}.pdf", "argument": argument, "frames": frames}
    labels = [f"{value:g}" for value in values]
    saver.enter("sliders", name, entry | {"labels": labels, "start": values.index(start[argument])})
    return name
