"""Log ages with their covariates: the records that the algorithms for lifetimes work on."""

from typing import NamedTuple

import numpy as np

from .quadrature import WEIGHTS
from .validation import Array


class LogAges(NamedTuple):
    x: Array  # a row of ones, then a row for each covariate; one column an age
    y: Array  # the log ages
    count: Array  # type: ignore[assignment]  # how many units each age stands for

    def standardise(self, theta: Array) -> Array:
        """z = (y - x'β) / σ, where theta is (β..., σ)."""
        return (self.y - theta[:-1].dot(self.x)) / theta[-1]

    def rows(self, chosen: Array | slice) -> "LogAges":
        return LogAges(self.x[:, chosen], self.y[chosen], self.count[chosen])

    def to_subtract(self) -> "LogAges":
        """With negative counts, for terms that are subtracted, as those of late entries are."""
        return self._replace(count=-self.count)

    def spread_over(self, Z: Array, theta: Array) -> "LogAges":
        """Share each unit out among its row of `Z`, which holds a standardised life for each node."""
        x = self.x.repeat(WEIGHTS.size, axis=1)
        y = theta[:-1] @ x + theta[-1] * Z.ravel()
        return LogAges(x, y, np.outer(self.count, WEIGHTS).ravel())


def join(one: LogAges, other: LogAges) -> LogAges:
    return LogAges(*(np.concatenate(pair, axis=-1) for pair in zip(one, other)))


class Fleet(NamedTuple):
    """Units that may be right-censored and left-truncated."""

    exits: LogAges  # one for each unit
    censored: Array  # True where the unit was still working at its exit
    entries: LogAges  # one for each truncated unit

    @property
    def failures(self) -> Array:
        """The number at each exit."""
        return self.exits.count * ~self.censored
