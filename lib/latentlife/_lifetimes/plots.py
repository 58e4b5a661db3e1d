"""Probability plots. Matplotlib is imported only when one is drawn."""

from typing import TYPE_CHECKING

import numpy as np

from .data import Lifetimes
from .estimates import Fit
from .nonparametric import check_after, product_limit, turnbull

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PERCENTS = np.array([50, 10, 1, 90, 0.1, 0.01, 0.001, 99, 25, 75, 5, 2, 0.5, 0.2])  # by preference


def probability_plot(fit: Fit, ax: "Axes | None" = None, *, after: float = 0.0) -> "Axes":
    """The nonparametric estimate on paper where the fitted family is a straight line.

    Points sit at the middle of each step. With delayed entry, or from the age `after`, the share that
    failed earlier comes from the fit. With covariates, ages are rescaled to those of the average unit.

    >>> ll.probability_plot(ll.fit(transformers, "weibull")).get_ylabel()
    'Failed (%)'
    """
    import matplotlib.pyplot as plt
    from matplotlib import ticker

    if not fit.converged:
        raise ValueError("a probability plot needs a fit that converged")
    check_after(after, fit.data)
    ax = ax or plt.subplots()[1]
    family, sample = fit._model.family, fit._model.sample
    beta, sigma = fit._model.likelihood.split(fit._theta)
    mu = np.average(beta @ sample.x, weights=sample.weight)
    rescale = np.exp(mu - beta @ sample.x) if beta.size > 1 else 1.0
    lower, upper, entry = (ages * rescale for ages in (sample.lower, sample.upper, sample.entry))
    kept = upper > after
    lower, entry = np.maximum(lower, after)[kept], np.maximum(entry, after)[kept]
    informative = (lower > entry) | (upper[kept] < np.inf)
    data = Lifetimes.from_intervals(
        *(v[informative] for v in (lower, upper[kept], entry, sample.weight[kept]))
    )

    if sample.only_right_censored:
        steps = product_limit(data)["survival"]
        survival = (steps + steps.shift(fill_value=1)) / 2
    else:  # the curve is known only at the ends of its windows
        curve = turnbull(data)
        survival = curve.loc[curve["probability"] > 1e-6, "survival"]
    survival = survival[survival > 1e-9]
    with np.errstate(divide="ignore"):
        earlier = family.precise_log_survival((np.log(data.entry.min()) - mu) / sigma)
    heights = family.inverse_log_survival(np.log(survival.to_numpy()) + earlier)
    ax.plot(survival.index, heights, "o", markersize=3.5, label="nonparametric")

    shown = survival.index if len(survival) else np.exp([mu - sigma, mu + sigma])
    ages = np.array([min(shown) / 1.05, max(shown) * 1.05])
    line = (np.log(ages) - mu) / sigma
    ax.plot(ages, line, color="black", lw=1.5, label="fitted")
    # One very early failure would otherwise let the line squeeze the points into a corner.
    low = max(line[0], heights.min() - 0.5) if heights.size else line[0]
    low, high = min([low, *heights]) - 0.2, max([line[1], *heights]) + 0.2
    ticks: dict[float, str] = {}
    for percent, height in zip(PERCENTS, family.inverse_log_survival(np.log1p(-PERCENTS / 100))):
        if all(abs(height - other) > (high - low) / 11 for other in ticks):
            ticks[height] = f"{percent:g}"
    ax.set_yticks(list(ticks), list(ticks.values()))
    label = "Age" if beta.size == 1 else "Age, rescaled to the average unit"
    ax.set(xscale="log", ylim=(low, high), xlabel=label, ylabel="Failed (%)", title=fit.family.capitalize())
    decades = np.log10(ages[1] / ages[0])
    locator = ticker.LogLocator(subs=(1, 3) if decades < 2 else (1,), numticks=4)
    ax.xaxis.set_major_locator(ticker.MaxNLocator(4) if decades < 1 else locator)
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_locator(ticker.NullLocator())
    return ax
