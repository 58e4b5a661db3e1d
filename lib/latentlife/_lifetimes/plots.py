"""Probability plots and residual plots. Matplotlib is imported only when one is drawn."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._core.design import find_covariate
from .._core.paper import draw_paper, log_axis
from .data import Lifetimes
from .estimates import Fit
from .nonparametric import checked_after, product_limit, turnbull

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def probability_plot(fit: Fit, ax: "Axes | None" = None, *, after: float = 0.0) -> "Axes":
    """The nonparametric estimate on paper where the fitted family is a straight line.

    Points sit at the middle of each step. With delayed entry, or from the age `after`, the share that
    failed earlier comes from the fit. With covariates, ages are rescaled to those of the average unit.

    >>> ll.probability_plot(ll.fit(transformers, "weibull")).get_ylabel()
    'Failed (%)'
    """
    import matplotlib.pyplot as plt

    if not fit.converged:
        raise ValueError("a probability plot needs a fit that converged")
    after = checked_after(after, fit.data)
    ax = ax or plt.subplots()[1]
    family = fit._model.family
    sample = fit._model.sample
    beta, sigma = fit._model.likelihood.split(fit._theta)
    mu = np.average(beta @ sample.x, weights=sample.weight)
    rescale = np.exp(mu - beta @ sample.x) if beta.size > 1 else 1.0
    lower, upper, entry = (ages * rescale for ages in (sample.lower, sample.upper, sample.entry))
    survival = _plotting_positions(Lifetimes.from_intervals(lower, upper, entry, sample.weight), after)
    with np.errstate(divide="ignore"):
        earlier = family.precise_log_survival((np.log(max(entry.min(), after)) - mu) / sigma)
    heights = family.inverse_log_survival(np.log(survival.to_numpy()) + earlier)
    label = _with_unit("Age", fit) + ("" if beta.size == 1 else ", rescaled to the average unit")
    draw_paper(ax, family, survival.index.to_numpy(), heights, mu, sigma, "nonparametric", label)
    return ax


def residual_plot(fit: Fit, ax: "Axes | None" = None, *, against: str | None = None) -> "Axes":
    """The Cox-Snell residuals' cumulative hazard, which follows the diagonal if the model is right.

    Parameters
    ----------
    against
        Plot instead the standardised residuals, which should show no trend, against a covariate or the
        "fitted" median life. A triangle points to where a censored unit's true residual lies.

    >>> ll.residual_plot(ll.fit(motorettes, "lognormal", ["x"]), against="celsius").get_ylabel()
    'Standardised residual'
    """
    import matplotlib.pyplot as plt

    residuals = fit.residuals()
    middle = float(fit._model.family.inverse_log_survival(np.log([0.5]))[0])
    if against == "fitted":
        places = np.exp(residuals["location"] + middle * fit._model.likelihood.split(fit._theta)[1])
    elif against is not None:
        against = find_covariate(against, fit.data.covariates)
        places = fit.data.covariates.loc[residuals.index, against]
    ax = ax or plt.subplots()[1]
    ax.set_title(fit.family.capitalize())
    if against is None:
        _draw_cox_snell(ax, fit, residuals)
        return ax

    if not pd.api.types.is_numeric_dtype(places):
        levels = pd.Categorical(places).remove_unused_categories()
        places = pd.Series(levels.codes, places.index).where(places.notna())
        ax.set_xticks(range(len(levels.categories)), list(map(str, levels.categories)), parse_math=False)
        ax.set_xlim(-0.5, len(levels.categories) - 0.5)
    _draw_censored(ax, places.astype(float), residuals)
    ax.axhline(middle, color="black", lw=1.5, label="fitted median")
    ax.set_ylabel("Standardised residual")
    if against == "fitted":
        log_axis(ax, _with_unit("Fitted median life", fit))
    else:
        ax.set_xlabel(against, parse_math=False)
    ax.legend(fontsize="small", frameon=True)  # or its markers pass for residuals
    return ax


def _draw_cox_snell(ax: "Axes", fit: Fit, residuals: pd.DataFrame) -> None:
    """Counted from entry, the fitted cumulative hazard at failure is standard exponential."""
    log_survival = fit._model.family.precise_log_survival
    at_entry = residuals["cox_snell"] + log_survival(residuals["residual"])
    at_lower = np.maximum(at_entry - log_survival(residuals["lower"]), 0)
    lower = np.where(fit._model.sample.lower > fit._model.sample.entry, at_lower, 0)
    upper = np.where(residuals["event"], np.maximum(residuals["cox_snell"], 1e-300), np.inf)
    lower = np.where(residuals["lower"] < residuals["upper"], np.minimum(lower, upper), upper)
    kept = (lower > 0) | (upper < np.inf)
    data = Lifetimes.from_intervals(lower[kept], upper[kept], count=fit._model.sample.weight[kept])
    survival = _plotting_positions(data)
    ax.plot(survival.index, -np.log(survival.to_numpy()), "o", markersize=3.5, label="nonparametric")
    ends = [0, 1.05 * max(survival.index, default=1)]
    ax.plot(ends, ends, color="black", lw=1.5, label="fitted")
    ax.set(xlabel="Cox-Snell residual", ylabel="Cumulative hazard")


def _draw_censored(ax: "Axes", places: pd.Series, residuals: pd.DataFrame) -> None:
    lower, upper = residuals["lower"], residuals["upper"]
    kinds = {
        "failed": (lower == upper, "o"),
        "still working": (upper == np.inf, "^"),
        "failed earlier": (lower == -np.inf, "v"),
    }
    for colour, (label, (rows, marker)) in enumerate(kinds.items()):
        if rows.any():
            style = {"color": f"C{colour}", "fillstyle": "full" if marker == "o" else "none", "markersize": 5}
            ax.plot(places[rows], residuals["residual"][rows], marker, label=label, **style)  # type: ignore[arg-type]
    if (rows := (lower < upper) & np.isfinite(upper - lower)).any():
        windows = places[rows], lower[rows], upper[rows]  # without round ends, a narrow one would vanish
        ax.vlines(*windows, color="C0", alpha=0.4, lw=3, capstyle="round", label="failed within")


def _plotting_positions(data: Lifetimes, after: float = 0.0) -> pd.Series:
    """The nonparametric survival, by age."""
    if ((data.lower == data.upper) | (data.upper == np.inf)).all():
        steps = product_limit(data, after=after)["survival"]
        survival = (steps + steps.shift(fill_value=1)) / 2
    else:  # the curve is known only at the ends of its windows
        curve = turnbull(data, after=after)
        survival = curve.loc[curve["probability"] > 1e-6, "survival"]
    return survival[survival > 1e-9]


def _with_unit(label: str, fit: Fit) -> str:
    return f"{label} ({fit.data.time_unit})" if fit.data.time_unit else label
