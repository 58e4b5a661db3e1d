"""A rule for expectations: E[g(Z)] ≈ Σ WEIGHTS · g(Z's quantiles at QUANTILE_LEVELS).

It is the tanh-sinh rule of Takahasi and Mori (1974), which copes with a quantile function's infinite ends.
"""

import numpy as np
from scipy.special import expit

_GRID = np.linspace(-3.1, 3.1, 41)
QUANTILE_LEVELS = expit(np.pi * np.sinh(_GRID))
WEIGHTS = np.cosh(_GRID) / np.cosh(np.pi / 2 * np.sinh(_GRID)) ** 2
WEIGHTS /= WEIGHTS.sum()
