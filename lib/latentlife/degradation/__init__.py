"""Lifetimes hidden behind degradation paths.

A unit's lifetime T = exp(life_sigma·ε) / (α0·exp(α1·W)) is never seen; by default it is exponential. Its
measurements are Y ~ N(β0 + β1·t/T, σ²), so its line reaches β0 + β1 as it fails. Either that threshold is
known, or `working` says whether T exceeds the unit's last measurement time. A power of t/T or of Y
allows for curved paths.
"""

from .._core.docstrings import document as _document
from .._old_names import keep_name as _keep_name
from .api import fit, log_likelihood
from .bootstrap import Bootstrap
from .data import Paths
from .estimates import DegradationFit
from .plots import probability_plot, residual_plot
from .posterior import Posterior, sample
from .priors import Priors
from .reader import read_paths
from .simulation import simulate

__all__ = [
    "Paths",
    "read_paths",
    "simulate",
    "fit",
    "DegradationFit",
    "Bootstrap",
    "log_likelihood",
    "residual_plot",
    "probability_plot",
    "sample",
    "Priors",
    "Posterior",
]

_keep_name("degradation.algorithms")
_keep_name("degradation.algorithms.gibbs", Priors=Priors)
_document(
    globals(),
    paths="The units' measurements.",
    covariate="The name of the one column that affects life: a number, or a category with two levels.",
    family='The lifetimes\' family: "exponential", or "weibull" or "lognormal", which add life_sigma.',
    formula='In place of `covariate`, one term such as "arrhenius(celsius)" or "log(volts)".',
    time_power='For paths that follow (t/T)^p: the power p, or "fit" to estimate it.',
    measurement_power='For paths whose (Y^λ - 1)/λ is straight: λ, where 0 gives the logarithm, or "fit".',
    threshold="The measurement at which a unit fails; with it, the paths need no `working`.",
)
