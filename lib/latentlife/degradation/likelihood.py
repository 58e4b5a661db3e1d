"""The degradation likelihood with its exact derivatives, in coordinates that follow its ridge.

The measurements fix only the slopes β1/T. So the point used here is

    (log(α0·|β1|), [α1], β0, log σ, [log life_sigma], [log |β1|]),

in which the last coordinate rescales β1 and every lifetime together and moves nothing but the limit that
`working` sets on each slope. A known threshold D removes that coordinate, as β1 = D - β0. The covariate is
centred and scaled, and `sign` is that of β1. `Likelihood.layout` says where each coordinate lies.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._core.families import Family
from .._core.linear import Derivatives, total
from .._core.validation import Array
from ..algorithms.bump import Bump, Summary, bump_of
from .data import Paths, parameter_names
from .quadrature import Prior, posterior_nodes, slope_and_curvature
from .scales import AS_MEASURED, Scales

BLOCK = 64  # units at a time, so that the nodes stay in the processor's cache
RATE, BETA0, SIGMA, LIFE_SIGMA, SCALE = range(5)  # the coordinates in which one unit is differentiated


class Parameters(NamedTuple):
    """Those of straight paths, on these `scales`."""

    log_rate: Array  # coefficients on the design
    beta0: float
    beta1: float
    sigma: float
    life_sigma: float = 1.0
    scales: Scales = AS_MEASURED

    def as_reported(self) -> "Parameters":
        """With lifetimes in the data's unit, and measurements on Box and Cox's own scale."""
        offset, factor = self.scales.offset_and_factor()
        power = self.scales.time_power
        log_rate = self.log_rate / power
        log_rate[0] -= np.log(self.scales.typical_time)
        line = offset + factor * self.beta0, factor * self.beta1, factor * self.sigma
        return Parameters(log_rate, *line, self.life_sigma / power, self.scales)

    def straightened(self) -> "Parameters":
        """The way back from `as_reported`."""
        offset, factor = self.scales.offset_and_factor()
        power = self.scales.time_power
        log_rate = self.log_rate * power
        log_rate[0] += power * np.log(self.scales.typical_time)
        line = (self.beta0 - offset) / factor, self.beta1 / factor, self.sigma / factor
        return Parameters(log_rate, *line, self.life_sigma * power, self.scales)


@dataclass
class Likelihood:
    units: Summary
    x: Array
    family: Family
    threshold: float | None = None
    sign: float = 1.0
    fixed_life_sigma: float = 1.0  # the exponential's; a power of such a life has that power
    _last: tuple[bytes, Derivatives] | None = field(default=None, init=False)

    @cached_property
    def layout(self) -> dict[str, int]:
        """Each free parameter's place in a point. The rate's coefficients are all those before beta0."""
        names = [name for name in parameter_names(len(self.x) == 2, self.family) if name != "beta1"]
        if self.threshold is None:
            names.append("beta1")
        return {name: place for place, name in enumerate(names)}

    def unpack(self, point: Array) -> Parameters:
        at = self.layout
        beta0 = point[at["beta0"]]
        sigma = np.exp(point[at["sigma"]])
        size = np.exp(point[at["beta1"]]) if self.threshold is None else self.sign * (self.threshold - beta0)
        log_rate = point[: at["beta0"]].copy()
        log_rate[0] -= np.log(size)
        life_sigma = np.exp(point[at["life_sigma"]]) if self.family.has_sigma else self.fixed_life_sigma
        return Parameters(log_rate, beta0, self.sign * size, sigma, life_sigma)

    def pack(self, p: Parameters) -> Array:
        log_size = np.log(abs(p.beta1))
        values = {
            "alpha0": p.log_rate[0] + log_size,
            "alpha1": p.log_rate[-1],
            "beta0": p.beta0,
            "sigma": np.log(p.sigma),
            "life_sigma": np.log(p.life_sigma),
            "beta1": log_size,
        }
        return np.array([values[name] for name in self.layout])

    def stretch(self, point: Array) -> Array:
        """The coordinates' natural units: σ for β0, and 1 for the logarithms."""
        return np.array([self.unpack(point).sigma if name == "beta0" else 1.0 for name in self.layout])

    def prior_and_bump(self, point: Array) -> tuple[Prior, Bump]:
        p = self.unpack(point)
        prior = Prior(np.exp(p.log_rate @ self.x), self.family, p.life_sigma)
        return prior, bump_of(self.units, p.beta0, p.beta1, p.sigma)

    def straight(self, point: Array, paths: Paths | None = None) -> tuple["Likelihood", Array]:
        """The likelihood of these or other paths, once they are straight, and its part of the point."""
        return self if paths is None else replace(self, units=paths._summary), point

    def subset(self, part: slice | Array) -> "Likelihood":
        return replace(self, units=Summary(*(column[part] for column in self.units)), x=self.x[:, part])

    def blocks(self) -> Iterator["Likelihood"]:
        return (self.subset(slice(first, first + BLOCK)) for first in range(0, self.x.shape[1], BLOCK))

    def __call__(self, point: Array) -> Derivatives:
        key = point.tobytes()
        if self._last is None or self._last[0] != key:
            with np.errstate(all="ignore"):
                self._last = key, self._evaluate(point)
        return self._last[1]

    def _evaluate(self, point: Array) -> Derivatives:
        return total(block._derivatives(point) for block in self.blocks())

    def damped(self, point: Array) -> Derivatives:
        """A trace of curvature along the ridge keeps Newton finite where the likelihood is level."""
        value, score, hessian = self(point)
        return Derivatives(value, score, hessian - np.diag([0] * (point.size - 1) + [1e-9]))

    def _derivatives(self, point: Array) -> Derivatives:
        """The chain rule, from each unit's own coordinates to the point's."""
        p = self.unpack(point)
        value, scores, hessians = _each_unit(self.units, p, *self.prior_and_bump(point))
        at = self.layout
        chain = np.zeros((point.size, *scores.shape))  # axes: the point's coordinate, the unit's, the unit
        chain[: at["beta0"], RATE] = self.x
        chain[at["beta0"], BETA0] = 1
        chain[at["sigma"], SIGMA] = 1
        if self.family.has_sigma:
            chain[at["life_sigma"], LIFE_SIGMA] = 1
        if self.threshold is None:
            chain[at["beta1"], SCALE] = 1
        else:  # the first and second derivatives of log |D - β0|
            chain[at["beta0"], SCALE] = -1 / p.beta1
            hessians[BETA0, BETA0] -= scores[SCALE] / p.beta1**2
        hessian = np.einsum("pbi,qbi->pq", np.einsum("pai,abi->pbi", chain, hessians), chain)
        return Derivatives(value, np.einsum("pai,ai->p", chain, scores), hessian)


def _each_unit(units: Summary, p: Parameters, prior: Prior, bump: Bump) -> tuple[float, Array, Array]:
    """Fisher's and Louis's identities with the slope as the missing datum, plus the moving limit."""
    u, weight, log_integral = posterior_nodes(prior, bump)
    variance = p.sigma**2
    squares = units.squares(p.beta0)
    value = np.sum(log_integral - squares / (2 * variance) - units.n * np.log(2 * np.pi * variance) / 2)

    def complete_scores(u: Array) -> Array:
        """For the first four coordinates, were the unit's slope β1·u known."""
        z = prior.z(u)
        _, slope, _ = prior.family.log_density(z)
        excess = p.beta1 * (u - bump.centre)  # over the unit's least-squares slope
        residuals = units.leverage * (units.intercept - p.beta0) - units.t * excess
        misfit = (squares + units.tt * excess**2) / variance
        return np.array([slope / prior.sigma, residuals / variance, misfit - units.n, -z * slope - 1])

    scores = complete_scores(u)
    mean = (scores * weight).sum(axis=1)  # Fisher: this is the observed score
    scores -= mean[:, None]

    # The complete data's expected Hessian: its diagonal, and the entries above it.
    z = prior.z(u)
    bend = weight * prior.family.log_density(z)[2]
    hessians = np.zeros((5, 5, units.n.size))
    hessians[RATE, RATE] = bend.sum(axis=0) / prior.sigma**2
    hessians[RATE, LIFE_SIGMA] = -mean[RATE] - (bend * z).sum(axis=0) / prior.sigma
    hessians[LIFE_SIGMA, LIFE_SIGMA] = (bend * z * z).sum(axis=0) - mean[LIFE_SIGMA] - 1
    hessians[BETA0, BETA0] = -units.n / variance
    hessians[BETA0, SIGMA] = -2 * mean[BETA0]
    hessians[SIGMA, SIGMA] = -2 * (mean[SIGMA] + units.n)

    # The scale moves the limit, across which probability flows at the posterior's density there.
    limit = 1 / units.last
    side = np.select([units.working, units.failed], [1.0, -1.0])
    density = np.exp(prior.log_height(limit) + bump.log_height(limit) - log_integral)
    flux = np.where(side == 0, 0, side * density)
    hessians[:SCALE, SCALE] = np.where(flux == 0, 0, flux * (complete_scores(limit) - mean))
    hessians[SCALE, SCALE] = flux * (slope_and_curvature(prior, bump, limit)[0] - flux)

    rows, columns = np.triu_indices(5, 1)
    hessians[columns, rows] = hessians[rows, columns]
    hessians[:SCALE, :SCALE] += np.einsum("aqi,bqi->abi", scores * weight, scores)  # Louis: their covariance
    return float(value), np.vstack([mean, flux]), hessians
