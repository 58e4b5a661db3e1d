"""The model check as pictures. Matplotlib is imported only when one is drawn."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._core.paper import draw_paper
from .._core.validation import check_choice
from .checks import shares_failing_earlier
from .estimates import DegradationFit
from .quadrature import posterior_nodes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

GROUPS = 12  # the residuals are averaged in at most this many


def residual_plot(fit: DegradationFit, ax: "Axes | None" = None, *, against: str = "time") -> "Axes":
    """Each measurement's distance from its unit's fitted line.

    If the paths are straight, the average stays near 0 and the spread is even.

    Parameters
    ----------
    against
        The horizontal axis: "time", or the "fitted" value.

    >>> degradation.residual_plot(degradation.fit(paths)).get_ylabel()
    'Residual / σ'
    """
    check_choice("value of `against`", against, ("time", "fitted"))
    ax, likelihood, paths = _axes(fit, ax), fit._model.likelihood, fit.paths
    nodes = (posterior_nodes(*block.prior_and_bump(fit._point)) for block in likelihood.blocks())
    mean_u = np.concatenate([(u * weight).sum(axis=0) for u, weight, _ in nodes])
    p = likelihood.unpack(fit._point)
    fitted = p.beta0 + p.beta1 * mean_u[paths._index] * paths._t
    rows = pd.DataFrame({"x": paths._t if against == "time" else fitted, "y": (paths._y - fitted) / p.sigma})
    means = rows.groupby(np.ceil(rows["x"].rank(pct=True) * GROUPS)).mean()
    ax.axhline(0, color="grey", lw=1)
    many = len(rows) > 2000
    ax.plot(rows["x"], rows["y"], ".", alpha=0.1 if many else 0.5, rasterized=many, label="measurements")
    ax.plot(means["x"], means["y"], color="black", lw=2, label="average")
    ax.set(xlabel="Time" if against == "time" else "Fitted measurement", ylabel="Residual / σ")
    return ax


def probability_plot(fit: DegradationFit, ax: "Axes | None" = None) -> "Axes":
    """The units' lifetimes on paper where the fitted family is a straight line.

    A point is the age at which the unit's own line reaches failure, less the spread that noise adds to such
    ages. With a covariate, ages are rescaled to those of the average unit.

    >>> degradation.probability_plot(degradation.fit(paths)).get_ylabel()
    'Failed (%)'
    """
    ax, (prior, bump) = _axes(fit, ax), fit._model.likelihood.prior_and_bump(fit._point)
    shares, mu = np.sort(shares_failing_earlier(prior, bump)), -np.log(prior.rate).mean()
    positions = (np.arange(shares.size) + 0.5) / shares.size
    z, heights = prior.family.inverse_log_survival(np.log1p(-np.array([shares, positions])))
    label = "Age" if fit.covariate is None else "Age, rescaled to the average unit"
    draw_paper(ax, prior.family, np.exp(mu + prior.sigma * z), heights, mu, prior.sigma, "units", label)
    return ax


def _axes(fit: DegradationFit, ax: "Axes | None") -> "Axes":
    import matplotlib.pyplot as plt

    if not isinstance(fit, DegradationFit):
        raise TypeError(f"this plots what degradation.fit returns, not {type(fit).__name__}")
    fit._require_maximum()
    return ax or plt.subplots()[1]
