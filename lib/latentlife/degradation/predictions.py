"""What engineers ask of a degradation model: the population's life, and each unit's own."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from .._core.linear import Derivatives
from .._core.validation import Array
from .._inference.intervals import Quantity, gradient_of, tails
from .data import Paths
from .likelihood import Likelihood, Parameters
from .quadrature import posterior_nodes
from .solver import Model


class Neighbourhood:
    """Quantities as functions of a step from the estimate. β0 steps in multiples of σ, so has no unit."""

    def __init__(self, model: Model, point: Array) -> None:
        self.model = model
        self.point = point
        self.stretch = model.likelihood.stretch(point)

    def at(self, step: Array) -> Parameters:
        return self.model.likelihood.unpack(self.point + self.stretch * step).as_reported()

    def log_likelihood(self, step: Array) -> Derivatives:
        value, score, hessian = self.model.likelihood.damped(self.point + self.stretch * step)
        return Derivatives(value, score * self.stretch, hessian * np.outer(self.stretch, self.stretch))

    def coordinate(self, name: str, back: Callable[[Array], Array]) -> Quantity:
        place = self.model.likelihood.layout[name]
        return Quantity(lambda step: step[place], back, place)

    def parameters(self) -> dict[str, Quantity]:
        """Each as a quantity: a `scale` by its logarithm, and a `level` in multiples of σ."""
        to_user = self.model.design.to_user
        layout = self.model.likelihood.layout
        here = self.at(0 * self.point)

        def scale(name: str, pivot: str | None = None) -> Quantity:
            value = getattr(here, name)
            return Quantity(
                lambda step: np.log(getattr(self.at(step), name) / value),
                lambda log: value * np.exp(log),
                layout[pivot or name],
            )

        def level(name: str, sign: int) -> Quantity:
            value = getattr(here, name)
            rise = self.coordinate("beta0", lambda steps: value + sign * here.sigma * steps)
            if "measurement_power" not in layout:
                return rise
            if abs(value) > 10 * here.sigma:  # it keeps its sign, and grows about exponentially with λ
                follows_power = name == "beta0" and abs(np.log(here.scales.measurement(0))) > 1
                return scale(name, "measurement_power" if follows_power else "beta0")
            return rise._replace(
                value=lambda step: sign * (getattr(self.at(step), name) - value) / here.sigma
            )

        found = {
            "alpha0": Quantity(lambda step: to_user[0] @ self.at(step).log_rate, np.exp),
            "alpha1": Quantity(lambda step: self.at(step).log_rate[1], lambda a: a * to_user[1, 1], 1),
            "beta0": level("beta0", 1),
        }
        if self.model.threshold is not None:
            found["beta1"] = level("beta1", -1)
        if (name := "time_power") in layout:
            found[name] = self.coordinate(name, lambda step: here.scales.time_power * np.exp(step))
        if (name := "measurement_power") in layout:
            unit = self.stretch[layout[name]]
            found[name] = self.coordinate(name, lambda step: here.scales.measurement_power + unit * step)
        return {name: found.get(name) or scale(name) for name in self.model.names}

    def jacobian(self) -> Array:
        """The parameters' derivatives in the step, one row a parameter."""
        centre = 0 * self.point
        rows = []
        for quantity in self.parameters().values():
            rises = gradient_of(quantity, centre, np.eye(centre.size))
            # A complex step differentiates the way back without a subtraction, however large beta0 is.
            rows.append(rises * quantity.back(quantity.value(centre) + np.array(1e-20j)).imag / 1e-20)
        return np.array(rows)

    def location_scale(self, x: Array, step: Array) -> tuple[float, float]:
        p = self.at(step)
        return -float(p.log_rate @ x), p.life_sigma


def sigma_points(cov: Array) -> Array:
    """2k equally likely points, as rows, with the mean 0 and this covariance (Julier and Uhlmann 2004)."""
    half = np.linalg.cholesky(len(cov) * cov).T
    return np.vstack([half, -half])


def spread_along(direction: Array, steps: Array, support: Array) -> tuple[Array, Array]:
    """Add a normal error to weighted steps, on a grid of -3 to 3 times the `direction`."""
    scores = np.arange(-3, 4)
    shifted = [steps + score * direction for score in scores]
    return np.vstack(shifted), np.outer(np.exp(-(scores**2) / 2), support).ravel()


def lifetime_quantiles(
    likelihood: Likelihood, paths: Paths, points: Array, support: Array, shares: Array
) -> Array:
    """Quantiles of each unit's lifetime, one column a unit, mixed over parameters with this support."""
    straight, rests = zip(*(likelihood.straight(point, paths) for point in points))
    scales = [likelihood.unpack(point).scales for point in points]
    quantiles = []
    for blocks in zip(*(one.blocks() for one in straight)):
        nodes = [posterior_nodes(*block.prior_and_bump(rest)) for block, rest in zip(blocks, rests)]
        lives = np.vstack([scale.time(1 / u) for scale, (u, _, _) in zip(scales, nodes)])
        weights = np.vstack([weight * share for (_, weight, _), share in zip(nodes, support / support.sum())])
        for life, weight in zip(lives.T, weights.T):
            order = life.argsort()
            below = weight[order].cumsum() - weight[order] / 2
            quantiles.append(np.interp(shares, below, life[order]))
    return np.transpose(quantiles)


def median_and_ends(level: float) -> Array:
    return np.array([0.5, *tails(level)])


def lifetime_table(paths: Paths, quantiles: Array) -> pd.DataFrame:
    """`quantiles` has the rows of `median_and_ends`, and one column a unit."""
    table = paths.units.filter(["last_time", "working"]).copy()
    for name, spent in ("lifetime", 0), ("remaining", paths._summary.last):
        table[[name, f"{name}_lower", f"{name}_upper"]] = np.maximum(quantiles - spent, 0).T
    return table
