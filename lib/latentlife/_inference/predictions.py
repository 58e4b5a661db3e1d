"""What engineers ask of any model with log T = μ + σε, and the tables in which a fit answers."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._core.families import Family
from .._core.validation import Array
from .intervals import Quantity, warn_if_open

Bounds = Callable[[Quantity], Array]


class Life(NamedTuple):
    """One unit's lifetime distribution, whose μ and σ are functions of a model's point."""

    family: Family
    location_scale: Callable[[Array], tuple[float, float]]

    def z(self, point: Array, age: float) -> Array:
        mu, sigma = self.location_scale(point)
        return np.asarray((np.log(age) - mu) / sigma)

    def _log_age(self, beyond_mu: Callable[[float], float]) -> Quantity:
        def value(point: Array) -> float:
            mu, sigma = self.location_scale(point)
            return mu + beyond_mu(sigma)

        return Quantity(value, np.exp)

    def mean(self) -> Quantity:
        return self._log_age(self.family.log_mean)

    def quantile(self, p: float) -> Quantity:
        z = float(self.family.inverse_log_survival(np.asarray(np.log1p(-p))))
        return self._log_age(lambda sigma: sigma * z)

    def survival(self, age: float) -> Quantity:
        log_survival = self.family.precise_log_survival
        return Quantity(lambda point: float(self.z(point, age)), lambda z: np.exp(log_survival(z)))

    def hazard(self, age: float, estimate: Array) -> Quantity:
        def log_hazard(point: Array) -> float:
            _, sigma = self.location_scale(point)
            z = self.z(point, age)
            # The hazard of z is f/S, and also minus the slope of log S. Each is precise in one tail.
            _, slope, _ = self.family.log_survival(z)
            left_tail = self.family.log_density(z)[0] - self.family.precise_log_survival(z)
            return (left_tail if z < 0 else np.log(-slope)) - np.log(sigma * age)

        return Quantity(log_hazard, np.exp, self._pivot(estimate, age))

    def remaining(self, age: float, p: float, estimate: Array) -> Quantity:
        """The further time within which a share p of the survivors to `age` fail."""
        if age == 0:
            return self.quantile(p)

        def log_remaining(point: Array) -> float:
            _, sigma = self.location_scale(point)
            z = self.z(point, age)
            log_survival_then = self.family.precise_log_survival(z) + np.log1p(-p)
            gain = self.family.inverse_log_survival(log_survival_then) - z
            if gain < 1e-6:  # too small to find by subtraction, and so short that the hazard is constant
                gain = np.log1p(-p) / self.family.log_survival(z)[1]
            return np.log(age) + sigma * gain + np.log(-np.expm1(-sigma * gain))  # of age·(exp(σ·gain) - 1)

        return Quantity(log_remaining, np.exp, self._pivot(estimate, age))

    def _pivot(self, estimate: Array, age: float) -> int:
        """Beyond the median, a heavy tail's hazard comes to depend on σ alone, which must come last."""
        return estimate.size - 1 if self.family.heavy_tail and self.z(estimate, age) > 0 else 0


def crossed(rows: pd.Index | None, values: Sequence[float | str], name: str | None) -> pd.Index:
    """Labels for each value at each row of `at`. With one value, they are the rows' own labels."""
    if rows is None:
        return pd.Index(values, name=name)
    if len(values) == 1:
        return rows
    levels = [rows.get_level_values(level).repeat(len(values)) for level in range(rows.nlevels)]
    return pd.MultiIndex.from_arrays([*levels, pd.Index(np.tile(values, len(rows)), name=name)])


def interval_table(
    quantities: Sequence[Quantity], index: pd.Index, point: Array, bounds: Bounds | None
) -> pd.DataFrame:
    """One row a quantity: its estimate at `point` and, unless `bounds` is None, its interval."""
    rows: dict[Quantity, list[float]] = {}
    with np.errstate(all="ignore"):
        for label, quantity in zip(index, quantities):
            if quantity in rows:
                continue
            value = quantity.value(point)
            ends = np.full(2, value)  # as for the survival at age 0
            if bounds and np.isfinite(value):
                ends = bounds(quantity)
                warn_if_open(ends, f"{index.name} {label}" if index.name else repr(label))
            estimate, low, high = quantity.back(np.array([value, *ends]))
            if low > estimate or high < estimate:  # the way back is decreasing
                low, high = high, low
            rows[quantity] = [estimate, low, high]
    table = pd.DataFrame([rows[q] for q in quantities], index, ["estimate", "lower", "upper"], dtype=float)
    return table if bounds else table[["estimate"]]
