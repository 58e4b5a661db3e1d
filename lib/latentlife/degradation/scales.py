"""The scales on which curved paths are straight: a power of time, and Box and Cox's of the measurement.

Both are taken relative to a typical value. That keeps the other parameters nearly still as a power changes.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import boxcox, inv_boxcox

from .._core.validation import Array
from ..algorithms.bump import Summary
from .data import Paths, summarise


class Scales(NamedTuple):
    """By default, those of the data themselves."""

    time_power: float = 1.0
    measurement_power: float = 1.0
    typical_time: float = 1.0
    typical_measurement: float | None = None  # None if the measurements stay as they are

    def straight_time(self, time: Array) -> Array:
        return (time / self.typical_time) ** self.time_power

    def time(self, straight: Array) -> Array:
        return self.typical_time * straight ** (1 / self.time_power)

    def straight_measurement(self, y: Any) -> Any:
        if y is None or self.typical_measurement is None:
            return y
        return boxcox(y / self.typical_measurement, self.measurement_power)

    def measurement(self, straight: Any) -> Any:
        """NaN for a value that no measurement has: a power other than 0 is bounded on one side."""
        if self.typical_measurement is None:
            return straight
        return self.typical_measurement * inv_boxcox(straight, self.measurement_power)

    def log_jacobian(self, y: Array) -> float:
        """What makes a log-likelihood of the straightened measurements one of the measurements."""
        if self.typical_measurement is None:
            return 0.0
        return float(np.sum(self.measurement_power * np.log(y / self.typical_measurement) - np.log(y)))

    def offset_and_factor(self) -> tuple[float, float]:
        """Box and Cox's (y^λ - 1)/λ is the offset, plus the factor times the straightened measurement."""
        if (typical := self.typical_measurement) is None:
            return 0.0, 1.0
        return boxcox(typical, self.measurement_power), np.power(typical, self.measurement_power)

    def rows(self, paths: Paths) -> tuple[Array, Array, Array]:
        """Each row's unit, with its straightened time and measurement."""
        return paths._index, self.straight_time(paths._t), self.straight_measurement(paths._y)

    def summary(self, paths: Paths) -> Summary:
        """The sums of the straightened paths."""
        if self == AS_MEASURED:
            return paths._summary
        if self.typical_measurement is not None:
            require_positive(paths)
        units = paths._summary
        return summarise(*self.rows(paths), units.working if units.has_outcomes else None)


AS_MEASURED = Scales()


def require_positive(paths: Paths) -> None:
    problem = "`measurement_power` needs measurements above 0; `time_power` does not"
    paths._origin.refuse(paths._y <= 0, problem, {"measurement": paths._y})
