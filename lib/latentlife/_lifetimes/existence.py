"""Find out, before any climbing, whether the likelihood rises for ever or is flat in some direction.

In (β/σ, 1/σ) every z is linear. If those parameters can move so that z stays put at each exact failure,
rises at no lower bound and falls at no upper bound, no term ever gets worse and there is no maximum.
That is a linear programme. It needs only a log-concave density, which every family here has.
"""

import numpy as np

from .._core.ages import LogAges
from .._core.design import Design
from .._core.errors import NoMaximumError
from .._core.linear import eigenvalues
from .._core.validation import Array
from .likelihood import Likelihood
from .sample import Sample

MANY_ROWS = 500


def require_maximum(likelihood: Likelihood, design: Design) -> None:
    sample = likelihood.sample
    family = likelihood.family
    if sample.failures == 0:
        raise NoMaximumError("there are no failures, so a longer life always fits the data better")
    size = len(sample.x) + 1 if family.has_sigma else len(sample.x)
    exact = _columns(sample.exact)
    if _full_rank(exact[:size]):  # the usual case: the exact failures alone pin every direction
        return
    survived = sample.lower > sample.entry
    _require_both_outcomes(sample, design, survived)

    inexact = sample.lower < sample.upper
    floors = _columns(sample.logs(sample.lower, where=inexact & survived))
    ceilings = _columns(sample.logs(sample.upper, where=inexact & (sample.upper < np.inf)))
    direction = _endless_direction(len(sample.x), exact, floors, ceilings)
    if direction is not None:
        names = " and ".join(repr(n) for n, d in zip(design.names[1:], direction[1:]) if abs(d) > 1e-7)
        raise NoMaximumError(
            f"{names} separates the failures from the survivors, so its effect has no finite estimate"
        )
    if not exact.size:
        # As σ shrinks, a late entrant's term worsens unless its lower bound is cleared with room to spare.
        floors[-1, sample.entry[inexact & survived] > 0] += 1e-3
    if family.has_sigma and _endless_direction(size, exact, floors, ceilings) is not None:
        raise NoMaximumError(
            f"the {family.name} fit never worsens as sigma runs to 0: one lifetime without "
            "scatter agrees with every unit. More failure times are needed; the exponential may still fit"
        )
    if not exact.size and (facts := _independent_facts(likelihood)) < size:
        raise NoMaximumError(
            f"the {family.name} likelihood is flat along a ridge: these data give {facts} "
            f"independent {'chance' if facts == 1 else 'chances'} of failing, too few to fix {size} "
            "parameters. Inspections at more ages, or fewer covariates, are needed"
        )


def _columns(ages: LogAges) -> Array:
    """One column (x, y) an age. In (-β/σ, 1/σ), this is the gradient of its z."""
    return np.concatenate([ages.x, [ages.y]])


def _require_both_outcomes(sample: Sample, design: Design, survived: Array) -> None:
    """At each level of a category, some unit must fail, and some unit be seen to survive a while."""
    if not survived.any():
        raise NoMaximumError("every unit had failed when first checked, so a shorter life always fits better")
    for name, labels in design.labels.items():
        for code, level in enumerate(design.levels[name]):
            group = f"level {level!r} of {name!r}"
            if (sample.upper[labels == code] == np.inf).all():
                raise NoMaximumError(f"{group} has no failures, so its life has no finite estimate")
            if not survived[labels == code].any():
                raise NoMaximumError(f"every unit in {group} had failed when first checked")


def _independent_facts(likelihood: Likelihood) -> int:
    """Inspections speak only of the chances of surviving from one age to the next. Count those that differ.

    That is the rank of their gradients, which is the same at almost all parameters and does not depend on
    the counts. So take parameters at which nothing is extreme: a lost rank then shows as mere rounding.
    """
    sample = likelihood.sample
    family = likelihood.family
    beta = 0.1 * np.cos(np.arange(len(sample.x)))
    centre = np.exp(sample.log_ages.mean())
    sigma = max(np.ptp(sample.log_ages), 1e-3)

    def gradients(rows: Array, ages: Array) -> Array:
        """Of log S, which is 0 at age 0 whatever the parameters."""
        x = sample.x[:, rows]
        ages = ages[rows]
        z = np.log(ages / centre, out=np.zeros(ages.size), where=ages > 0) / sigma - beta @ x
        slope = np.where(ages > 0, family.log_survival(z)[1], 0)
        return slope * (np.vstack([x, z]) if family.has_sigma else x)

    spans = [
        (sample.lower > sample.entry, sample.entry, sample.lower),
        (sample.upper < np.inf, sample.lower, sample.upper),
    ]
    facts = np.hstack([gradients(rows, end) - gradients(rows, start) for rows, start, end in spans])
    lengths = np.maximum(np.linalg.norm(facts, axis=0), 1e-4)
    return int(np.linalg.matrix_rank(facts / lengths, rtol=1e-9))


def _full_rank(columns: Array) -> bool:
    """By a wide margin."""
    products = columns @ columns.T
    least = eigenvalues(products)[0]
    return bool(least > 1e-9 * (products.trace() + 1))


def _endless_direction(size: int, exact: Array, floors: Array, ceilings: Array) -> Array | None:
    """A direction in the first `size` coordinates that harms no term, if there is one."""
    from scipy.optimize import linprog  # slow to import, and seldom needed

    if max(floors.shape[1], ceilings.shape[1]) > MANY_ROWS:
        # The programme is slow on large data, and a few of the rows usually block every direction.
        few = [xy[:, :: 1 + xy.shape[1] // MANY_ROWS] for xy in (exact, floors, ceilings)]
        if _full_rank(np.hstack(few)[:size]) and _endless_direction(size, *few) is None:
            return None
    y = np.concatenate([exact[-1], floors[-1], ceilings[-1]])
    centre, spread = (exact[-1].mean(), np.ptp(exact[-1])) if exact.size else (y.mean(), 0.0)
    spread = spread if spread > 1e-10 else max(np.ptp(y), 1e-3)  # rounding must not pass for scatter

    def rows(xy: Array) -> Array:
        return np.unique(np.vstack([xy[:-1], (xy[-1] - centre) / spread])[:size].T, axis=0)

    level = rows(exact)  # these z must stay put
    helped = np.vstack([-rows(floors), rows(ceilings)])  # these may move, but only the right way
    gain = helped.sum(axis=0)
    bounds = [(-1, 1)] * size
    if size == len(exact):  # 1/σ may only grow, and its growing counts
        gain[-1] += 1
        bounds[-1] = (0, 1)
    best = linprog(-gain, -helped, np.zeros(len(helped)), level, np.zeros(len(level)), bounds)
    return best.x if best.status == 0 and -best.fun > 1e-6 else None
