"""The degradation likelihood with its exact derivatives, in coordinates that follow its ridge.

The measurements fix only the slopes β1/T. So the point used here is

    (log(α0·|β1|), [α1], β0, log σ, log |β1|),

in which the last coordinate rescales β1 and every lifetime together and moves nothing but the limit that
`working` sets on each slope. The covariate is centred and scaled, and `sign` is that of β1.
"""

from typing import NamedTuple

import numpy as np

from .._core.ascent import Derivatives
from .._core.validation import Array
from .data import Summary
from .quadrature import Bump, bump_of, log_prior, posterior_nodes

BLOCK = 64  # units at a time, so that the nodes stay in the processor's cache


class Parameters(NamedTuple):
    log_rate: Array  # coefficients on the design
    beta0: float
    beta1: float
    sigma: float


class Likelihood:
    def __init__(self, units: Summary, x: Array, sign: float) -> None:
        self.units, self.x, self.sign = units, x, sign
        self._last: tuple[bytes, Derivatives] | None = None

    def unpack(self, point: Array) -> Parameters:
        log_rate = point[:-3].copy()
        log_rate[0] -= point[-1]
        return Parameters(log_rate, point[-3], self.sign * np.exp(point[-1]), np.exp(point[-2]))

    @staticmethod
    def pack(p: Parameters) -> Array:
        point = np.array([*p.log_rate, p.beta0, np.log(p.sigma), np.log(abs(p.beta1))])
        point[0] += point[-1]
        return point

    def rate_and_bump(self, point: Array) -> tuple[Array, Bump]:
        p = self.unpack(point)
        return np.exp(p.log_rate @ self.x), bump_of(self.units, p.beta0, p.beta1, p.sigma)

    def __call__(self, point: Array) -> Derivatives:
        key = point.tobytes()
        if self._last is None or self._last[0] != key:
            blocks = [slice(first, first + BLOCK) for first in range(0, self.x.shape[1], BLOCK)]
            with np.errstate(all="ignore"):
                p = self.unpack(point)
                parts = [_block(Summary(*(f[b] for f in self.units)), self.x[:, b], p) for b in blocks]
                self._last = key, Derivatives._make(sum(part) for part in zip(*parts))
        return self._last[1]

    def damped(self, point: Array) -> Derivatives:
        """A trace of curvature along the ridge keeps Newton finite where the likelihood is level."""
        value, score, hessian = self(point)
        return Derivatives(value, score, hessian - np.diag([0] * (point.size - 1) + [1e-9]))


def _block(units: Summary, x: Array, p: Parameters) -> tuple[float, Array, Array]:
    """Fisher's and Louis's identities with the slope as the missing datum, plus the moving limit."""
    rate, bump = np.exp(p.log_rate @ x), bump_of(units, p.beta0, p.beta1, p.sigma)
    u, weight, log_integral = posterior_nodes(rate, bump)
    variance, squares, k = p.sigma**2, units.squares(p.beta0), len(x)
    value = np.sum(log_integral - squares / (2 * variance) - units.n * np.log(2 * np.pi * variance) / 2)

    def complete_scores(u: Array) -> Array:
        """For a unit's log rate, β0 and log σ, were its slope β1·u known."""
        excess = p.beta1 * (u - bump.centre)
        residuals = units.leverage * (units.intercept - p.beta0) - units.t * excess
        return np.array(
            [1 - rate / u, residuals / variance, (squares + units.tt * excess**2) / variance - units.n]
        )

    scores = complete_scores(u)
    mean = (scores * weight).sum(axis=1)
    scores -= mean[:, None]
    local = np.zeros((4, 4, rate.size))  # each unit's Hessian in (log rate, β0, log σ, log |β1|)
    local[:3, :3] = np.einsum("aqi,bqi->abi", scores * weight, scores)
    local[0, 0] += mean[0] - 1
    local[1, 1] -= units.n / variance
    local[1, 2] = local[2, 1] = local[1, 2] - 2 * mean[1]
    local[2, 2] -= 2 * (mean[2] + units.n)

    limit = 1 / units.last
    flux = np.where(units.working, 1, -1) * np.exp(
        log_prior(rate, limit) + bump.log_height(limit) - log_integral
    )
    local[3, :3] = local[:3, 3] = flux * (complete_scores(limit) - mean)
    local[3, 3] = flux * (rate / limit - 1 - limit * (limit - bump.centre) / bump.width**2 - flux)

    chain = np.zeros((k + 3, 4, rate.size))
    chain[:k, 0], chain[k, 1], chain[k + 1, 2], chain[k + 2, 3] = x, 1, 1, 1
    score = np.einsum("pai,ai->p", chain, np.vstack([mean, flux]))
    return float(value), score, np.einsum("pbi,qbi->pq", np.einsum("pai,abi->pbi", chain, local), chain)
