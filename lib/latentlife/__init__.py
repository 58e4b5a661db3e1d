"""Estimate lifetimes from censored and truncated data. Only the names in `__all__` are public."""

from . import _old_names  # noqa: F401
from ._core.docstrings import document as _document
from ._core.driver import Run, iterate
from ._core.errors import DataError, Diverged, LatentlifeWarning, NoMaximumError
from ._lifetimes.api import compare, fit, likelihood_ratio_test, log_likelihood
from ._lifetimes.data import Lifetimes
from ._lifetimes.estimates import Fit
from ._lifetimes.nonparametric import product_limit, turnbull
from ._lifetimes.plots import probability_plot, residual_plot
from ._lifetimes.reader import read_lifetimes
from ._lifetimes.simulation import run_study, simulate_fleet

__all__ = [
    "Lifetimes",
    "read_lifetimes",
    "fit",
    "Fit",
    "compare",
    "likelihood_ratio_test",
    "log_likelihood",
    "product_limit",
    "turnbull",
    "probability_plot",
    "residual_plot",
    "iterate",
    "Run",
    "Diverged",
    "simulate_fleet",
    "run_study",
    "DataError",
    "NoMaximumError",
    "LatentlifeWarning",
]

_document(
    globals(),
    data="The lifetimes.",
    family='"exponential", "weibull", "lognormal" or "loglogistic".',
    covariates="The names of the columns that affect life.",
    formula='In place of `covariates`, terms such as "arrhenius(celsius) + log(volts) * batch".',
    missing='For a row that lacks a covariate in use: "raise" an error, or "drop" it with a warning.',
    after="An age; the curve is then for the units that reach it.",
)
