"""Each unit's integral over its hidden lifetime, and its posterior, by Gauss-Legendre panels.

In u = 1/T the measurements contribute a Gaussian bump. With v = log u the integrand is exp(h(v)),

    h(v) = log rate - rate/u - v - (u - centre)² / (2 width²),

and `working` keeps u below 1/last, failure above it. The bump may be a needle or flatter than the prior,
so the panels are of two kinds: even ones over all that can matter, and a ladder round the sharpest mode.
"""

from typing import Any, NamedTuple

import numpy as np

from .._core.validation import Array
from .data import Summary

DEPTH = 40.0  # the integrand is ignored where it is below exp(-DEPTH) of its height
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_EVEN = np.linspace(0, 1, 15)
_LADDER = np.array([-40, -20, -10, -5, -2, 0, 2, 5, 10, 20, 40])


class Bump(NamedTuple):
    """What the measurements say of u = 1/T, and the range of u that `working` allows."""

    centre: Array
    width: Array
    low: Array
    high: Array

    def log_height(self, u: Array) -> Array:
        return -0.5 * ((u - self.centre) / self.width) ** 2


def bump_of(units: Summary, beta0: Any, beta1: Any, sigma: Any) -> Bump:
    limit = 1 / units.last
    return Bump(
        units.slope(beta0) / beta1,
        sigma / (np.abs(beta1) * np.sqrt(units.tt)),
        np.where(units.working, 0, limit),
        np.where(units.working, limit, np.inf),
    )


def log_prior(rate: Array, u: Array) -> Array:
    """The exponential lifetime's log density on the scale of log u."""
    ratio = rate / u
    return np.log(ratio) - ratio


def posterior_nodes(rate: Array, bump: Bump) -> tuple[Array, Array, Array]:
    """Nodes u and weights that sum to 1, one column a unit, and the log of each unit's integral."""
    mode = np.clip(_last_mode(rate, bump), bump.low, bump.high)
    prior_mode, bump_mode = np.clip(rate, bump.low, bump.high), np.clip(bump.centre, bump.low, bump.high)
    floor = np.maximum(*(log_prior(rate, u) + bump.log_height(u) for u in (mode, prior_mode))) - DEPTH
    # Neither factor can matter where it stays under the floor even with the other at its best.
    reach = bump.width * np.sqrt(2 * (log_prior(rate, prior_mode) - floor))
    room = bump.log_height(bump_mode) - floor
    low = np.log(np.maximum.reduce([bump.low, bump.centre - reach, rate / (room + np.log(2 * room))]))
    high = np.minimum(np.log(np.minimum(bump.high, bump.centre + reach)), np.log(rate) + room)

    slope = rate / mode - 1 - mode * (mode - bump.centre) / bump.width**2
    curvature = rate / mode + mode * (2 * mode - bump.centre) / bump.width**2
    spread = 1 / np.maximum.reduce([np.abs(slope), np.sqrt(np.abs(curvature)), np.ones_like(mode)])
    ladder = np.clip(np.log(mode) + spread * _LADDER[:, None], low, high)
    edges = np.sort(np.vstack([low + (high - low) * _EVEN[:, None], ladder]), axis=0)
    half = np.diff(edges, axis=0)[:, None] / 2
    u = np.exp(edges[:-1, None] + half * (1 + _NODES[:, None])).reshape(-1, mode.size)
    height = log_prior(rate, u) + bump.log_height(u)
    top = height.max(axis=0)
    mass = (half * _WEIGHTS[:, None]).reshape(u.shape) * np.exp(np.maximum(height - top, -200))
    total = mass.sum(axis=0)
    return u, mass / total, top + np.log(total)


def _last_mode(rate: Array, bump: Bump) -> Array:
    """The largest u at which h is level: a root of u³ - centre·u² + width²·(u - rate)."""
    centre, scaled_rate = bump.centre / bump.width, rate / bump.width
    companion = np.zeros((centre.size, 3, 3))
    companion[:, 0] = np.nan_to_num(np.column_stack([centre, -np.ones_like(centre), scaled_rate]))
    companion[:, 1, 0] = companion[:, 2, 1] = 1
    roots = np.linalg.eigvals(companion)
    return bump.width * np.where(roots.imag == 0, roots.real, 0).max(axis=1)
