"""Lifetimes hidden behind degradation paths.

A unit's lifetime T ~ Exp(α0·exp(α1·W)) is never seen. Its measurements are Y ~ N(β0 + β1·t/T, σ²), and
`working` says whether T exceeds its last measurement time.
"""

from .algorithms.gibbs import Priors
from .api import fit, log_likelihood
from .data import Paths
from .estimates import Bootstrap, DegradationFit
from .posterior import Posterior, sample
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
    "sample",
    "Priors",
    "Posterior",
]
