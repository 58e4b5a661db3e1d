"""Each unit's integral over its hidden lifetime, and its posterior, by Gauss-Legendre panels.

In u = 1/T the measurements contribute a Gaussian bump. With v = log u the integrand is exp(h(v)),

    h(v) = log f(z) - log life_sigma - (u - centre)² / (2 width²),    z = (log rate - v) / life_sigma,

where f is the family's density, and `working` keeps u below 1/last, failure above it. Either factor may be
a needle, so the panels are of two kinds: even ones over all that can matter, and a ladder round the
sharpest mode.
"""

from typing import NamedTuple

import numpy as np

from .._core.families import EXPONENTIAL, Family
from .._core.validation import Array
from ..algorithms.bump import Bump

DEPTH = 40.0  # the integrand is ignored where it is below exp(-DEPTH) of its height
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_EVEN = np.linspace(0, 1, 15)
_LADDER = np.array([-40, -20, -10, -5, -2, 0, 2, 5, 10, 20, 40])


class Prior(NamedTuple):
    """What the family says of u = 1/T, where T = exp(sigma·ε) / rate."""

    rate: Array
    family: Family = EXPONENTIAL
    sigma: float = 1.0

    def z(self, u: Array) -> Array:
        return np.log(self.rate / u) / self.sigma

    def log_height(self, u: Array) -> Array:
        """The log density of log u, which is highest at u = rate."""
        return self.family.log_density(self.z(u))[0] - np.log(self.sigma)


def slope_and_curvature(prior: Prior, bump: Bump, u: Array) -> tuple[Array, Array]:
    """h′ and h″."""
    _, first, second = prior.family.log_density(np.minimum(prior.z(u), 600))
    return (
        -first / prior.sigma - u * (u - bump.centre) / bump.width**2,
        second / prior.sigma**2 - u * (2 * u - bump.centre) / bump.width**2,
    )


def posterior_nodes(prior: Prior, bump: Bump) -> tuple[Array, Array, Array]:
    """Nodes u and weights that sum to 1, one column a unit, and the log of each unit's integral."""
    with np.errstate(all="ignore"):
        edges = _panels(prior, bump)
        half = np.diff(edges, axis=0)[:, None] / 2
        v = edges[:-1, None] + half * (1 + _NODES[:, None])  # axes: panel, node, unit
        u = np.exp(v).reshape(-1, edges.shape[1])
        height = prior.log_height(u) + bump.log_height(u)
        top = height.max(axis=0)
        mass = (half * _WEIGHTS[:, None]).reshape(u.shape) * np.exp(np.maximum(height - top, -200))
        total = mass.sum(axis=0)
        return u, mass / total, top + np.log(total)


def _panels(prior: Prior, bump: Bump) -> Array:
    """The panels' edges in v, one column a unit."""
    modes = _last_mode(prior, bump), prior.rate, bump.centre
    mode, prior_mode, bump_mode = (np.clip(u, bump.low, bump.high) for u in modes)
    floor = np.maximum(*(prior.log_height(u) + bump.log_height(u) for u in (mode, prior_mode))) - DEPTH
    # Neither factor can matter where it stays under the floor even with the other at its best.
    reach = bump.width * np.sqrt(2 * (prior.log_height(prior_mode) - floor))
    room = bump.log_height(bump_mode) - floor - np.log(prior.sigma)
    tails = prior.family.inverse_log_survival(np.array([-room - np.log(2 * room), -np.exp(-room)]))
    longest, shortest = np.log(prior.rate) - prior.sigma * tails
    low = np.maximum(np.log(np.maximum(bump.low, bump.centre - reach)), longest)
    high = np.minimum(np.log(np.minimum(bump.high, bump.centre + reach)), shortest)

    slope, curvature = slope_and_curvature(prior, bump, mode)
    sharpness = np.maximum(np.maximum(np.abs(slope), np.sqrt(np.abs(curvature))), 1 / prior.sigma)
    brink = np.log(np.maximum(bump.centre, 0) + 2 * bump.width)  # where even a flat bump falls away
    ladder = np.clip(np.vstack([np.log(mode) + _LADDER[:, None] / sharpness, brink]), low, high)
    return np.sort(np.vstack([low + (high - low) * _EVEN[:, None], ladder]), axis=0)


def _last_mode(prior: Prior, bump: Bump) -> Array:
    """The largest u at which h is level, by Newton's method within a bracket."""
    # The start is where the bump pulls down by 1/sigma. The prior pulls up as hard from z = 1 on.
    centre = bump.centre
    push = bump.width**2 / prior.sigma
    root = (np.abs(centre) + np.sqrt(centre**2 + 4 * push)) / 2
    v = np.log(np.where(centre > 0, root, push / root))
    low = np.minimum(v, np.log(prior.rate) - prior.sigma)
    high = np.maximum(v, np.log(prior.rate))
    # Above half the centre h is concave, so if it still rises there, its last mode lies beyond.
    beyond = (centre > 0) & (slope_and_curvature(prior, bump, centre / 2)[0] > 0)
    low = np.where(beyond, np.log(centre / 2), low)

    stride = np.full_like(v, np.inf)
    for _ in range(100):
        slope, curvature = slope_and_curvature(prior, bump, np.exp(v))
        searching = (slope**2 > -1e-3 * curvature) & (high - low > 1e-14)
        if not searching.any():
            break
        low = np.where(slope > 0, v, low)
        high = np.where(slope > 0, high, v)
        newton = v - slope / curvature
        brisk = (low < newton) & (newton < high) & (np.abs(newton - v) < stride / 2)
        new = np.where(searching, np.where(brisk, newton, (low + high) / 2), v)
        stride = np.abs(new - v)
        v = new
    return np.exp(v)
