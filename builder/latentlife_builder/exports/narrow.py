"""Lay a finished figure out afresh for another width, and measure what still does not fit."""

import math
import textwrap
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.text import Text

from latentlife.course._display import WIDTH

COLUMN = 3.35  # inches: a journal's column of 8.5 cm
COLUMN_TYPE, SMALLEST_TYPE = 8.0, 7.0  # points
SCRIPT = 0.7  # Matplotlib sets an exponent at this share of its line's size
NARROWEST_PANEL, LOWEST_PANEL = 2.3, 1.9  # inches, with their labels
TALLEST = 6.3  # inches, so that a page still has room for a legend and the caption
MARGIN = 0.1  # inches


def lay_out(figure: Figure, width: float) -> None:
    """Smaller type, panels one above another, legends clear of the data, and long labels on more lines."""
    height = figure.get_figheight()
    if width > WIDTH - 0.01:
        figure.set_size_inches(width, height * width / WIDTH)
        figure.draw_without_rendering()
        return
    scale = float(np.interp(width, [COLUMN, WIDTH], [COLUMN_TYPE / rcParams["font.size"], 1]))
    figure.set_layout_engine("constrained")
    rows = _stack(figure, width)
    figure.set_size_inches(width, max(height * scale**1.5, min(rows * LOWEST_PANEL, TALLEST)))
    _shrink(figure, scale)
    _place_legends(figure)
    _wrap_labels(figure)
    figure.set_layout_engine("none")  # so that every format has the layout that was measured


def _stack(figure: Figure, width: float) -> int:
    """Put panels that would be too narrow into one column. Returns the number of rows."""
    places: dict[Any, list[Axes]] = {}  # twin axes share a place
    for ax in figure.axes:
        places.setdefault(ax.get_subplotspec(), []).append(ax)
    if None in places or len({place.get_gridspec() for place in places}) != 1:
        return 1
    rows, columns = next(iter(places)).get_gridspec().get_geometry()
    if columns == 1 or width / columns >= NARROWEST_PANEL:
        return rows
    grid = figure.add_gridspec(len(places), 1, hspace=0.06)
    for row, (ax, *twins) in enumerate(places.values()):
        for one in ax, *twins:
            one.set_subplotspec(grid[row])
        _give_own_scales(ax, twins)
    return len(places)


def _give_own_scales(ax: Axes, twins: list[Axes]) -> None:
    """A panel that leant on its neighbour's scale now needs its own."""
    for axis, shared, label_of in [
        (ax.xaxis, ax.get_shared_x_axes(), Axes.get_xlabel),
        (ax.yaxis, ax.get_shared_y_axes(), Axes.get_ylabel),
    ]:
        if siblings := [other for other in shared.get_siblings(ax) if other not in (ax, *twins)]:
            labels = map(label_of, (ax, *siblings))
            axis.set_label_text(next(filter(None, labels), ""))
            axis.set_tick_params(which="both", label1On=True)


def _smaller(size: Any, scale: float, text: str = "") -> float:
    """An exponent or a subscript must not fall below the smallest size either."""
    has_script = "$" in text and ("^" in text or "_" in text)
    return max(size * scale, SMALLEST_TYPE / SCRIPT if has_script else SMALLEST_TYPE)


def _shrink(figure: Figure, scale: float) -> None:
    axes = [axis for ax in figure.findobj(Axes) for axis in (ax.xaxis, ax.yaxis)]
    # Ticks are made anew at each drawing, so their size is set on the axis.
    sizes = {}
    for axis in axes:
        if labels := axis.get_ticklabels(which="both"):
            sizes[axis] = _smaller(labels[0].get_fontsize(), scale, "".join(t.get_text() for t in labels))
    for text in set(figure.findobj(Text)):
        text.set_fontsize(_smaller(text.get_fontsize(), scale, text.get_text()))
    for axis, size in sizes.items():
        axis.set_tick_params(which="both", labelsize=size)
    for line in set(figure.findobj(Line2D)):
        line.set(lw=line.get_linewidth() * scale, ms=line.get_markersize() * scale)
        line.set_markeredgewidth(line.get_markeredgewidth() * scale)


def _place_legends(figure: Figure) -> None:
    """Each goes above what it explains, in as many columns as fit, and the figure grows to hold it."""
    inside = [legend for ax in figure.axes if (legend := ax.get_legend())]
    outside = list(figure.legends)
    if len(inside) == 1 and not outside:
        inside, outside = [], inside
    for old in outside:
        side = "lower" if figure.get_suptitle() or old is not outside[0] else "upper"
        _remake(old, figure, figure.get_figwidth() - MARGIN, loc=f"outside {side} center")
    for old in inside:
        ax: Any = old.axes
        room = figure.get_figwidth() / _columns(ax) - 7 * MARGIN
        new = _remake(old, ax, room, loc="lower center", bbox_to_anchor=(0.5, 1), borderaxespad=0)
        for side in "left", "center":
            lift = 72 * _inches(new).height + 2
            ax.set_title(ax.get_title(side), loc=side, pad=lift, fontsize=ax.title.get_fontsize())


def _remake(old: Legend, owner: Any, room: float, **place: Any) -> Legend:
    figure: Any = old.get_figure(root=True)
    explained: Any = [old.axes] if old.axes else figure.axes
    # A legend's own copy of an error-bar series keeps only the bar.
    series = {bars.get_label(): bars for ax in explained for bars in ax.containers}
    handles = [series.get(text.get_text(), key) for text, key in zip(old.get_texts(), old.legend_handles)]
    size = min(text.get_fontsize() for text in old.get_texts())
    for text in old.get_texts():
        _wrap(text, room - 4 * MARGIN)
    labels = [text.get_text() for text in old.get_texts()]
    style = {
        "fontsize": size,
        "title": old.get_title().get_text(),
        "title_fontsize": size,
        "columnspacing": 1,
    }
    old.remove()
    for rows in range(1, len(labels) + 1):
        columns = math.ceil(len(labels) / rows)
        new = owner.legend(handles, labels, ncols=columns, **style, **place)
        if columns == 1 or _inches(new).width <= room:
            break
        new.remove()
    figure.set_figheight(figure.get_figheight() + _inches(new).height)
    return new


def _columns(ax: Axes) -> int:
    grid = ax.get_gridspec()
    return grid.ncols if grid else 1


def _wrap_labels(figure: Figure) -> None:
    for text in figure.texts:
        _wrap(text, figure.get_figheight() if text.get_rotation() else figure.get_figwidth() - MARGIN)
    for _ in range(2):  # wrapping one label takes room from another
        figure.draw_without_rendering()
        for ax in figure.axes:
            titles = [
                child for child in ax.get_children() if isinstance(child, Text) and child not in ax.texts
            ]
            for text in ax.xaxis.label, *titles:
                _wrap(text, _inches(ax).width)
            _wrap(ax.yaxis.label, _inches(ax).height + 2 * MARGIN)
    figure.draw_without_rendering()


def _wrap(text: Text, room: float) -> None:
    """Into the fewest lines that fit, of about equal length. A formula cannot be broken."""
    words = " ".join(text.get_text().split())
    for lines in range(2, 5):
        length = _inches(text).height if text.get_rotation() == 90 else _inches(text).width
        if length <= room or "$" in words:
            return
        wraps = (textwrap.wrap(words, n, break_long_words=False) for n in range(1, len(words) + 1))
        text.set_text("\n".join(next(wrap for wrap in wraps if len(wrap) <= lines)))


def _inches(artist: Any) -> Any:
    return artist.get_window_extent().transformed(artist.get_figure(root=True).dpi_scale_trans.inverted())


def faults(figure: Figure) -> list[str]:
    """Text that is cut off, or that runs into other text."""
    undrawn = {text for ax in figure.findobj(Axes) for text in _beyond(ax)}
    boxes = []
    for text in dict.fromkeys(figure.findobj(Text)):
        if text.get_visible() and text.get_text().strip() and text not in undrawn:
            # Text's own method leaves out an annotation's arrow. A box has a point or so of air in it.
            boxes.append((text.get_text(), Text.get_window_extent(text).padded(-figure.dpi / 72)))

    found = []
    for words, box in boxes:
        if not (figure.bbox.contains(*box.p0) and figure.bbox.contains(*box.p1)):
            found.append(f"{words!r} is cut off")
    for (words, box), (other_words, other_box) in combinations(boxes, 2):
        if box.overlaps(other_box):
            found.append(f"{words!r} runs into {other_words!r}")
    return found


def _beyond(ax: Axes) -> set[Text]:
    """Ticks and contours have labels beyond the axes, which are not drawn."""
    found = {
        text for text in ax.texts if text.get_clip_on() and not text.get_window_extent().overlaps(ax.bbox)
    }
    for axis in ax.xaxis, ax.yaxis:
        low, high = sorted(axis.get_view_interval())
        ticks = [*axis.get_major_ticks(), *axis.get_minor_ticks()] if ax.axison and axis.get_visible() else []
        shown = [tick for tick in ticks if low <= tick.get_loc() <= high]
        for tick in {*axis.majorTicks, *axis.minorTicks} - set(shown):
            found |= {tick.label1, tick.label2}
    return found
