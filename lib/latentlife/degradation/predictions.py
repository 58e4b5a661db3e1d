"""What engineers ask of a degradation model: the population's life, and each unit's own."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from .._core.ascent import Derivatives
from .._core.intervals import Quantity
from .._core.validation import Array
from .data import Paths
from .likelihood import Likelihood, Parameters
from .quadrature import posterior_nodes
from .solver import Model


class Neighbourhood:
    """Quantities as functions of a step from the estimate. β0 steps in multiples of σ, so has no unit."""

    def __init__(self, model: Model, point: Array) -> None:
        self.model, self.point, self.stretch = model, point, model.likelihood.stretch(point)

    def at(self, step: Array) -> Parameters:
        return self.model.likelihood.unpack(self.point + self.stretch * step)

    def log_likelihood(self, step: Array) -> Derivatives:
        value, score, hessian = self.model.likelihood.damped(self.point + self.stretch * step)
        return Derivatives(value, score * self.stretch, hessian * np.outer(self.stretch, self.stretch))

    def parameters(self) -> dict[str, Quantity]:
        to_user, likelihood = self.model.design.to_user, self.model.likelihood
        here = likelihood.unpack(self.point)

        def coordinate(name: str, back: Callable[[Array], Array]) -> Quantity:
            place = likelihood.layout[name]
            return Quantity(lambda step: step[place], back, place)

        def scale(name: str) -> Quantity:
            return coordinate(name, lambda step: getattr(here, name) * np.exp(step))

        found = {
            "alpha0": Quantity(lambda step: to_user[0] @ self.at(step).log_rate, np.exp),
            "alpha1": Quantity(lambda step: self.at(step).log_rate[1], lambda a: a * to_user[1, 1], 1),
            "beta0": coordinate("beta0", lambda step: here.beta0 + here.sigma * step),
        }
        if self.model.threshold is not None:
            found["beta1"] = coordinate("beta0", lambda step: here.beta1 - here.sigma * step)
        return {name: found.get(name) or scale(name) for name in self.model.names}

    def location_scale(self, x: Array, step: Array) -> tuple[float, float]:
        p = self.at(step)
        return -float(p.log_rate @ x), p.life_sigma


def lifetime_quantiles(likelihood: Likelihood, points: Array, support: Array, shares: Array) -> Array:
    """Quantiles of each unit's lifetime, one column a unit, mixed over parameters with this support."""
    quantiles = []
    for block in likelihood.blocks():
        nodes = [posterior_nodes(*block.prior_and_bump(point)) for point in points]
        lives = 1 / np.vstack([u for u, _, _ in nodes])
        weights = np.vstack([weight * share for (_, weight, _), share in zip(nodes, support / support.sum())])
        for life, weight in zip(lives.T, weights.T):
            order = life.argsort()
            quantiles.append(np.interp(shares, weight[order].cumsum() - weight[order] / 2, life[order]))
    return np.transpose(quantiles)


def median_and_ends(level: float) -> Array:
    return np.array([0.5, (1 - level) / 2, (1 + level) / 2])


def lifetime_table(paths: Paths, quantiles: Array) -> pd.DataFrame:
    """`quantiles` has the rows of `median_and_ends`, and one column a unit."""
    table = paths.units.filter(["last_time", "working"]).copy()
    for name, spent in ("lifetime", 0), ("remaining", paths._summary.last):
        table[[name, f"{name}_lower", f"{name}_upper"]] = np.maximum(quantiles - spent, 0).T
    return table
