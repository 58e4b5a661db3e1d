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
    """Each measurement's distance from its unit's fitted path.

    If the paths have the fitted shape, the average stays near 0 and the spread is even.

    Parameters
    ----------
    against
        The horizontal axis: "time", or the "fitted" value.

    >>> degradation.residual_plot(degradation.fit(paths)).get_ylabel()
    'Residual / σ'
    """
    check_choice("value of `against`", against, ("time", "fitted"))
    ax = _axes(fit, ax)
    p = fit._model.likelihood.unpack(fit._point)
    index, t, y = p.scales.rows(fit.paths)
    likelihood, point = fit._model.likelihood.straight(fit._point)
    nodes = (posterior_nodes(*block.prior_and_bump(point)) for block in likelihood.blocks())
    mean_u = np.concatenate([(u * weight).sum(axis=0) for u, weight, _ in nodes])
    fitted = p.beta0 + p.beta1 * mean_u[index] * t
    places = fit.paths._t if against == "time" else p.scales.measurement(fitted)
    rows = pd.DataFrame({"x": places, "y": (y - fitted) / p.sigma})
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
    ax = _axes(fit, ax)
    likelihood, point = fit._model.likelihood.straight(fit._point)
    prior, bump = likelihood.prior_and_bump(point)
    shares = np.sort(shares_failing_earlier(prior, bump))
    mu, sigma = fit._near.location_scale(likelihood.x.mean(axis=1), fit._centre)
    positions = (np.arange(shares.size) + 0.5) / shares.size
    z, heights = prior.family.inverse_log_survival(np.log1p(-np.array([shares, positions])))
    label = "Age, rescaled to the average unit" if fit.covariates else "Age"
    draw_paper(ax, prior.family, np.exp(mu + sigma * z), heights, mu, sigma, "units", label)
    return ax


def _axes(fit: DegradationFit, ax: "Axes | None") -> "Axes":
    import matplotlib.pyplot as plt

    if not isinstance(fit, DegradationFit):
        raise TypeError(f"this plots what degradation.fit returns, not {type(fit).__name__}")
    fit._require_estimate()
    return ax or plt.subplots()[1]
