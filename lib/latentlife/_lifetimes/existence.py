"""Find out, before any climbing, whether the likelihood rises for ever in some direction.

In (β/σ, 1/σ) every z is linear. If those parameters can move so that z stays put at each exact failure,
rises at no lower bound and falls at no upper bound, no term ever gets worse and there is no maximum.
That is a linear programme.
"""

import numpy as np
from scipy.linalg import lapack

from .._core.design import Design
from .._core.errors import NoMaximumError
from .._core.linear import Points
from .._core.validation import Array
from .likelihood import Likelihood


def require_maximum(likelihood: Likelihood, design: Design) -> None:
    sample, has_sigma = likelihood.sample, likelihood.family.has_sigma
    if sample.failures == 0:
        raise NoMaximumError("there are no failures, so a longer life always fits the data better")
    size = len(sample.x) + has_sigma
    if _pins_every_direction(sample.exact, size):
        return
    survived = sample.lower > sample.entry
    if not survived.any():
        raise NoMaximumError("every unit had failed when first checked, so a shorter life always fits better")
    for name, labels in design.labels.items():
        for code, level in enumerate(design.levels[name]):
            rows, group = labels == code, f"level {level!r} of {name!r}"
            if (sample.upper[rows] == np.inf).all():
                raise NoMaximumError(f"{group} has no failures, so its life has no finite estimate")
            if not survived[rows].any():
                raise NoMaximumError(f"every unit in {group} had failed when first checked")

    inexact = sample.lower < sample.upper
    floors = sample.points(inexact & survived, sample.lower).xy
    ceilings = sample.points(inexact & (sample.upper < np.inf), sample.upper).xy
    direction = _endless_direction(sample.exact.xy, floors, ceilings, len(sample.x))
    if direction is not None:
        names = " and ".join(repr(n) for n, d in zip(design.names[1:], direction[1:]) if abs(d) > 1e-7)
        raise NoMaximumError(
            f"{names} separates the failures from the survivors, so its effect has no finite estimate"
        )
    if not sample.exact.weight.size:
        # As σ shrinks, a late entrant's term worsens unless its lower bound is cleared with room to spare.
        floors[-1] += 1e-3 * (sample.entry[inexact & survived] > 0)
    if has_sigma and _endless_direction(sample.exact.xy, floors, ceilings, size) is not None:
        raise NoMaximumError(
            f"the {likelihood.family.name} fit never worsens as sigma runs to 0: one lifetime without "
            "scatter agrees with every unit. More failure times are needed; the exponential may still fit"
        )


def _pins_every_direction(exact: Points, size: int) -> bool:
    """The usual case, and a quick one: the exact failures alone have full rank."""
    columns = exact.xy[:size]
    products = columns.dot(columns.T)
    factor, singular = lapack.dpotrf(products)
    pivots, lengths = factor.diagonal().tolist(), products.diagonal().tolist()
    return not singular and all(pivot**2 > 1e-9 * (length + 1) for pivot, length in zip(pivots, lengths))


def _endless_direction(exact: Array, floors: Array, ceilings: Array, size: int) -> Array | None:
    """A direction in the first `size` coordinates that harms no term, if there is one."""
    from scipy.optimize import linprog  # slow to import, and seldom needed

    y = np.concatenate([exact[-1], floors[-1], ceilings[-1]])
    centre, spread = (exact[-1].mean(), np.ptp(exact[-1])) if exact.size else (y.mean(), 0.0)
    spread = spread if spread > 1e-12 else np.ptp(y) or 1.0

    def rows(xy: Array) -> Array:
        return np.unique(np.vstack([xy[:-1], (xy[-1] - centre) / spread])[:size].T, axis=0)

    level, helped = rows(exact), np.vstack([-rows(floors), rows(ceilings)])
    gain, bounds = helped.sum(axis=0), [(-1, 1)] * size
    if size == len(exact):  # 1/σ may only grow, and its growing counts
        gain[-1] += 1
        bounds[-1] = (0, 1)
    best = linprog(-gain, -helped, np.zeros(len(helped)), level, np.zeros(len(level)), bounds)
    return best.x if best.status == 0 and -best.fun > 1e-6 else None
