"""Probability paper, on which a family's distribution function is a straight line."""

from typing import TYPE_CHECKING

import numpy as np

from .families import Family
from .validation import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PERCENTS = np.array([50, 10, 1, 90, 0.1, 0.01, 0.001, 99, 25, 75, 5, 2, 0.5, 0.2])  # by preference


def draw_paper(
    ax: "Axes",
    family: Family,
    ages: Array,
    heights: Array,
    mu: float,
    sigma: float,
    label: str,
    xlabel: str = "Age",
) -> None:
    """Points called `label`, whose `heights` are values of z, and the fitted line."""
    ax.plot(ages, heights, "o", markersize=3.5, label=label)
    shown = ages if len(ages) else np.exp([mu - sigma, mu + sigma])
    ends = np.array([min(shown) / 1.05, max(shown) * 1.05])
    line = (np.log(ends) - mu) / sigma
    ax.plot(ends, line, color="black", lw=1.5, label="fitted")
    # One very early failure would otherwise let the line squeeze the points into a corner.
    low = max(line[0], heights.min() - 0.5) if heights.size else line[0]
    low, high = min([low, *heights]) - 0.2, max([line[1], *heights]) + 0.2
    ticks: dict[float, str] = {}
    for percent, height in zip(PERCENTS, family.inverse_log_survival(np.log1p(-PERCENTS / 100))):
        if all(abs(height - other) > (high - low) / 11 for other in ticks):
            ticks[height] = f"{percent:g}"
    ax.set_yticks(list(ticks), list(ticks.values()))
    ax.set(ylim=(low, high), ylabel="Failed (%)", title=family.name.capitalize())
    log_axis(ax, xlabel)


def log_axis(ax: "Axes", label: str) -> None:
    from .ticks import SpacedTicks  # this imports Matplotlib

    ax.set_xscale("log")
    ax.set_xlabel(label, parse_math=False)
    ax.xaxis.set_major_locator(SpacedTicks())
    ax.xaxis.set_major_formatter("{x:g}")
    ax.set_xticks([], minor=True)
