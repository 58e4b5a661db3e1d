"""The ages on probability paper can be read, whatever they are and however narrow the panel."""

import pickle
from itertools import pairwise

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure

import latentlife as ll
from latentlife.course._display import STYLE

RATIOS = [1.01, 1.6, 3, 7, 20, 70, 400, 1e4, 1e9]


def three_panels(ranges):
    figure = Figure()
    for ax, (youngest, ratio) in zip(figure.subplots(1, 3), ranges):
        ages = youngest * np.geomspace(1, ratio, 9)
        ll.probability_plot(ll.fit(ll.Lifetimes(ages, np.ones(9)), "weibull"), ax)
    return figure


def labels(ax):
    """Those that are drawn, from left to right."""
    ax.figure.draw_without_rendering()
    low, high = ax.get_xlim()
    return [label for label in ax.get_xticklabels() if low <= label.get_position()[0] <= high]


@pytest.mark.parametrize("youngest", [3e-11, 0.00042, 0.7, 7, 1100, 26_000, 123_456, 8.8e6, 2e12])
def test_the_ages_stand_apart_in_narrow_panels(youngest):
    for ratios in np.reshape(RATIOS, (3, 3)):
        with mpl.rc_context(STYLE):
            figure = three_panels((youngest, ratio) for ratio in ratios)
            panels = [labels(ax) for ax in figure.axes]
            boxes = [label.get_window_extent() for panel in panels for label in panel]
        assert min(map(len, panels)) >= 2, panels
        assert all(one.x1 + 3 < other.x0 for one, other in pairwise(boxes)), panels
        assert boxes[-1].x1 < figure.bbox.x1
        for label in (label for panel in panels for label in panel):
            written = float(label.get_text().replace("−", "-"))
            assert written == pytest.approx(label.get_position()[0], rel=1e-9, abs=0)


def test_the_ages_follow_a_change_of_width_or_type():
    with mpl.rc_context(STYLE):
        figure = pickle.loads(pickle.dumps(three_panels([(1100, 90)] * 3)))
        ax = figure.axes[0]
        narrow = len(labels(ax))
        figure.set_figwidth(14)
        wide = len(labels(ax))
        ax.tick_params(axis="x", labelsize=30)
        boxes = [label.get_window_extent() for label in labels(ax)]
    assert wide > narrow and len(boxes) >= 2 and all(a.x1 < b.x0 for a, b in pairwise(boxes))
