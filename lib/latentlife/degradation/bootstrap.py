"""The source's parametric bootstrap: simulate the experiment from the fit, and fit it again."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._core.errors import DataError, NoMaximumError
from .._core.results import Printable
from .._core.validation import Array, check_probability
from .data import summarise
from .simulation import draw
from .solver import Model


@dataclass(repr=False)
class Bootstrap(Printable):
    """What `DegradationFit.bootstrap` returns.

    Parameters
    ----------
    params
        The fit's estimates.
    estimates
        One row a simulated sample, NaN where it had no maximum.

    >>> degradation.fit(paths).bootstrap(20, seed=1, workers=1, progress=False).estimates.shape
    (20, 4)
    """

    params: pd.Series
    estimates: pd.DataFrame

    @property
    def failures(self) -> int:
        """The number of samples without a maximum."""
        return int(self.estimates["sigma"].isna().sum())

    @property
    def se(self) -> pd.Series:
        """The source's standard error: the root mean square distance from the original estimate."""
        return ((self.estimates - self.params) ** 2).mean() ** 0.5

    def intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Percentile intervals."""
        check_probability("level", level)
        lower, upper = (self.estimates.quantile((1 + side * level) / 2) for side in (-1, 1))
        return pd.DataFrame({"estimate": self.params, "lower": lower, "upper": upper})

    def _parts(self) -> tuple[str, pd.DataFrame, list[str]]:
        heading = f"Parametric bootstrap: {len(self.estimates)} samples, {self.failures} without a maximum"
        return heading, self.intervals().assign(se=self.se), ["95% percentile intervals"]


def refit(index: Array, t: Array, model: Model, point: Array, rng: np.random.Generator) -> Array:
    """The estimates from one simulated experiment, without the model check."""
    p, units = model.likelihood.unpack(point), model.units
    life, y = draw(index, t, model.likelihood.prior_and_bump(point)[0], p.beta0, p.beta1, p.sigma, rng)
    simulated = summarise(index, t, y, life > units.last if units.has_outcomes else None)
    twin = Model(simulated, model.design, model.family.name, model.threshold)
    try:  # from the sample's own start: on a plateau, a fit begun at `point` would never leave it
        twin, run = twin.maximise()
        return twin.to_user(run.final)
    except (NoMaximumError, DataError):
        return np.full(len(model.names), np.nan)
