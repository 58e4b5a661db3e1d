"""The likelihood of curved paths, g(Y) = β0 + β1·(t/T)^p + noise, where g is Box and Cox's power λ.

For given powers this is the straight model on other scales, since a power of a Weibull or lognormal life is
of the same family. A fitted power is one more coordinate of the point, log p or λ, and is differentiated
numerically. So every standard error and interval allows for it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._core.errors import DataError, NoMaximumError
from .._core.linear import Derivatives
from .._core.validation import Array
from ..algorithms.bump import Summary
from .data import Paths
from .likelihood import Likelihood, Parameters
from .scales import Scales, require_positive


class Curves(NamedTuple):
    """Paths with their scales. The powers named in `fitted` stand at their starting values."""

    paths: Paths
    scales: Scales
    fitted: tuple[str, ...]

    def scales_at(self, coordinates: Sequence[float] | Array) -> Scales:
        powers: dict[str, Any] = dict(zip(self.fitted, coordinates))
        if "time_power" in powers:
            powers["time_power"] = np.exp(powers["time_power"])
        return self.scales._replace(**powers)

    def coordinates(self, scales: Scales) -> list[float]:
        known = {"time_power": np.log(scales.time_power), "measurement_power": scales.measurement_power}
        return [known[name] for name in self.fitted]


def curves_of(paths: Paths, threshold: Any, time_power: Any, measurement_power: Any) -> Curves | None:
    """From the user's arguments; None if the paths are to be straight."""
    powers = {"time_power": time_power, "measurement_power": measurement_power}
    for (name, power), least, kind in zip(powers.items(), (0, -np.inf), ("positive", "finite")):
        if str(power) != "fit" and not (isinstance(power, Real) and least < float(power) < np.inf):
            raise ValueError(f'{name} must be a {kind} number or "fit"; got {power!r}')
    if time_power == measurement_power == 1:
        return None
    typical = None
    if measurement_power != 1:
        require_positive(paths)
        if isinstance(threshold, Real) and threshold <= 0:
            raise DataError(f"`measurement_power` needs a threshold above 0, not {threshold}")
        typical = np.exp(np.log(paths._y).mean())
        if measurement_power != "fit" and (measurement_power * np.log(paths._y / typical)).max() > 350:
            raise DataError(f"a `measurement_power` of {measurement_power} overflows; give one nearer to 1")
    fitted = tuple(name for name, power in powers.items() if power == "fit")
    given = {name: float(power) for name, power in powers.items() if name not in fitted}
    scales = Scales(**given, typical_time=paths._summary.last.mean(), typical_measurement=typical)
    curves = Curves(paths, scales, fitted)
    return curves._replace(scales=_straightest(curves)) if fitted else curves


def _straightest(curves: Curves) -> Scales:
    """The powers that leave least scatter about the units' lines. These exist where a maximum may not."""
    from scipy.optimize import minimize  # slow to import

    paths = curves.paths
    if pd.Series(paths._t).groupby(paths._index).nunique().max() < 3:
        raise NoMaximumError("no unit is measured at three times, so the paths' shape cannot be fitted")

    def log_scatter(coordinates: Array) -> float:
        units = curves.scales_at(coordinates).summary(paths)
        return np.nan_to_num(np.log(units.squares(units.common_intercept).sum()), nan=np.inf)

    start = curves.coordinates(curves.scales)
    bounds = [(-4, 4)] * len(start)
    first_steps = {"initial_simplex": np.vstack([start, start - np.eye(len(start)) / 2])}
    with np.errstate(all="ignore"):
        best = minimize(log_scatter, start, method="Nelder-Mead", bounds=bounds, options=first_steps)
    scales = curves.scales_at(best.x)
    if "time_power" in curves.fitted and not 0.02 < scales.time_power < 50:
        raise NoMaximumError(
            f"the best power of time lies beyond {scales.time_power:.1g}, where the search ends. Give "
            "`time_power` a number that the physics suggests, or try another `measurement_power`"
        )
    return scales


@dataclass
class CurvedLikelihood(Likelihood):
    """`units` and `threshold` are on the data's own scales; a point's parameters are on the straight ones."""

    curves: Curves = field(kw_only=True)

    @cached_property
    def layout(self) -> dict[str, int]:
        names = list(self._on(self.curves.scales, self.units).layout)
        after = names.index("beta0") + 1  # the last place belongs to a scale
        names[after:after] = self.curves.fitted
        return {name: place for place, name in enumerate(names)}

    @cached_property
    def _is_power(self) -> Array:
        return np.isin(list(self.layout), self.curves.fitted)

    def _on(self, scales: Scales, units: Summary) -> Likelihood:
        threshold = scales.straight_measurement(self.threshold)
        return Likelihood(units, self.x, self.family, threshold, self.sign, scales.time_power)

    def straight(self, point: Array, paths: Paths | None = None) -> tuple[Likelihood, Array]:
        scales = self.curves.scales_at(point[self._is_power])
        return self._on(scales, scales.summary(paths or self.curves.paths)), point[~self._is_power]

    def unpack(self, point: Array) -> Parameters:
        scales = self.curves.scales_at(point[self._is_power])
        return self._on(scales, self.units).unpack(point[~self._is_power])._replace(scales=scales)

    def pack(self, p: Parameters) -> Array:
        others = self._on(p.scales, self.units).pack(p)
        return np.insert(others, self.layout["beta0"] + 1, self.curves.coordinates(p.scales))

    def _evaluate(self, point: Array) -> Derivatives:
        def at_fixed_powers(point: Array) -> Derivatives:
            likelihood, others = self.straight(point)
            value, score, hessian = likelihood(others)
            jacobian = self.unpack(point).scales.log_jacobian(self.curves.paths._y)
            return Derivatives(value + jacobian, score, hessian)

        others = ~self._is_power
        score = np.zeros(point.size)
        hessian = np.zeros((point.size, point.size))
        value, score[others], hessian[np.ix_(others, others)] = at_fixed_powers(point)

        # Central differences in each power.
        places = np.flatnonzero(self._is_power)
        steps = self._widths(point)[places, None] * np.eye(point.size)[places]
        for i, step in zip(places, steps):
            up, down = at_fixed_powers(point + step), at_fixed_powers(point - step)
            score[i] = (up.value - down.value) / (2 * step[i])
            hessian[i, i] = (up.value - 2 * value + down.value) / step[i] ** 2
            hessian[i, others] = hessian[others, i] = (up.score - down.score) / (2 * step[i])
        if places.size == 2:  # the curvature along the diagonal holds the cross term
            i, j = places
            both = steps.sum(axis=0)
            bend = at_fixed_powers(point + both).value - 2 * value + at_fixed_powers(point - both).value
            hessian[i, j] = hessian[j, i] = (bend - both @ hessian @ both) / (2 * both[i] * both[j])
        return Derivatives(value, score, hessian)

    def _widths(self, point: Array) -> Array:
        """About a hundredth of a standard error: far above rounding, and well within the quadratic."""
        p = self.unpack(point)
        y = self.curves.paths._y
        signal = np.std(p.scales.straight_measurement(y)) * np.sqrt(y.size)
        return self.stretch(point) * min(0.02 * p.sigma / signal, 1e-3)

    def stretch(self, point: Array) -> Array:
        """The less the measurements vary, the larger a λ it takes to bend them."""
        units = super().stretch(point)
        if "measurement_power" in self.layout:
            units[self.layout["measurement_power"]] = 1 / np.log(self.curves.paths._y).std()
        return units
