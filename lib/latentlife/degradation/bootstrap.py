"""The source's parametric bootstrap: simulate the experiment from the fit, and fit it again."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._core.errors import DataError, NoMaximumError
from .._core.validation import Array, check_probability
from .._inference.intervals import tails
from .._inference.results import Printable
from .data import Paths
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
        lower, upper = (self.estimates.quantile(tail) for tail in tails(level))
        return pd.DataFrame({"estimate": self.params, "lower": lower, "upper": upper})

    def _parts(self) -> tuple[str, pd.DataFrame, list[str]]:
        heading = f"Parametric bootstrap: {len(self.estimates)} samples, {self.failures} without a maximum"
        return heading, self.intervals().assign(se=self.se), ["95% percentile intervals"]


def refit(paths: Paths, model: Model, point: Array, rng: np.random.Generator) -> Array:
    """The point and then the parameters from one simulated experiment, without the model check."""
    p = model.likelihood.unpack(point)
    straight, rest = model.likelihood.straight(point)
    prior, _ = straight.prior_and_bump(rest)
    index, t, _ = p.scales.rows(paths)
    life, y = draw(index, t, prior, p.beta0, p.beta1, p.sigma, rng)
    y = p.scales.measurement(y)
    seen = np.isfinite(y)  # a crack that has run away to infinity is not measured
    working = (life > straight.units.last)[index[seen]] if model.units.has_outcomes else None
    with suppress(NoMaximumError, DataError):
        again = Paths(index[seen], paths._t[seen], y[seen], working)
        curves = model.curves and model.curves._replace(paths=again, scales=p.scales)
        twin = Model(again._summary, model.design, model.family.name, model.threshold, curves=curves)
        if len(again) == len(paths):
            # From the sample's own start: on a plateau, a fit begun at `point` would never leave it.
            twin, run = twin.maximise()
            return np.append(run.final, twin.to_user(run.final))
    return np.full(point.size + len(model.names), np.nan)
