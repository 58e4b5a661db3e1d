"""Values of u = 1/T from the exponential prior or from the Gaussian bump, truncated by `working`."""

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from ..._core.validation import Array
from ..quadrature import Bump


class TruncatedNormal:
    """The bump as a distribution. One truncated in its upper tail is mirrored, where Φ keeps its digits."""

    def __init__(self, bump: Bump) -> None:
        self.bump, self.mirrored = bump, bump.low > bump.centre
        self.stride = np.where(self.mirrored, -bump.width, bump.width)
        ends = (bump.low - bump.centre) / self.stride, (bump.high - bump.centre) / self.stride
        self.log_top = log_ndtr(np.maximum(*ends))
        self.kept = -np.expm1(log_ndtr(np.minimum(*ends)) - self.log_top)  # of the mass below the top

    @property
    def log_mass(self) -> Array:
        return self.log_top + np.log(self.kept)

    def share(self, u: Array) -> Array:
        """The probability above u; below it, if mirrored."""
        return -np.expm1(log_ndtr((u - self.bump.centre) / self.stride) - self.log_top) / self.kept

    def value(self, share: Array) -> Array:
        """The inverse of `share`."""
        u = self.bump.centre + self.stride * ndtri_exp(self.log_top + np.log1p(-share * self.kept))
        return np.minimum(np.maximum(u, self.bump.low + 1e-150), self.bump.high)

    def same_quantile(self, u: Array, other: "TruncatedNormal") -> Array:
        """The point that stands in `other` where u stands in this bump."""
        share = self.share(u)
        return other.value(np.where(self.mirrored == other.mirrored, share, 1 - share))


def draw_from_bump(bump: Bump, uniform: Array) -> Array:
    return TruncatedNormal(bump).value(uniform)


def draw_from_prior(rate: Array, bump: Bump, uniform: Array) -> Array:
    with np.errstate(divide="ignore"):
        shortest, longest = 1 / bump.high, 1 / bump.low
    return 1 / (shortest - np.log1p((1 - uniform) * np.expm1(-rate * (longest - shortest))) / rate)
