"""Ticks for a horizontal log axis. They are chosen at each drawing, as only then is its width known."""

from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.ticker import Locator, MaxNLocator

DIGIT = 0.66  # the width of a character, in ems
GAP = 0.7  # the space between two labels


class SpacedTicks(Locator):
    axis: Any

    def __call__(self) -> tuple[float, ...]:
        em = self.axis.majorTicks[0].label1.get_fontsize() * self.axis.axes.figure.dpi / 72
        return _spaced(*sorted(self.axis.get_view_interval()), self.axis.axes.bbox.width / em)


@lru_cache  # one drawing asks many times
def _spaced(low: float, high: float, width: float) -> tuple[float, ...]:
    """The roundest three or more ages whose labels stand apart in `width` ems, or as many as do."""
    decades = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high))
    ladders: list[Any] = [np.outer(decades, steps).ravel() for steps in ([1], [1, 3], [1, 2, 5])]
    ladders += [MaxNLocator(n, steps=[1, 2, 5, 10]).tick_values(low, high) for n in (4, 9, 25)]
    choices = [np.array([])]
    for ladder in ladders:
        labels = np.array([f"{age:g}" for age in ladder if low <= age <= high], str)
        ages = labels.astype(float)
        halves = DIGIT / 2 * np.char.str_len(labels)
        left, right = (width * np.log(ages / low) / np.log(high / low) + side * halves for side in (-1, 1))
        inside = np.flatnonzero(right < width + GAP / 2)  # a label that juts out further may be cut off
        thinned = (inside[::stride] for stride in range(1, len(inside) + 1))
        choices += [ages[kept] for kept in thinned if (left[kept[1:]] > right[kept[:-1]] + GAP).all()]
    return tuple(max(choices, key=lambda ages: min(len(ages), 3)))
