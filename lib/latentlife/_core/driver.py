"""One loop for every algorithm. It repeats a step, keeps the trace and says why it stopped."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .validation import Array, check_count

Step = Callable[[Array], Array]
Stop = Callable[[Array, Array], bool]
Objective = Callable[[Array], float]


class Diverged(ArithmeticError):
    """Raised by a step that cannot go on. The driver stops and gives the message as its reason.

    >>> def step(x):
    ...     if x[0] < 0:
    ...         raise ll.Diverged("x is negative")
    ...     return x - 1
    >>> ll.iterate(step, [0.5])
    Did not converge after 1 iteration: x is negative. Last value: x0 = -0.5
    """


@dataclass
class Run:
    """What `iterate` returns.

    Parameters
    ----------
    path
        The iterates as rows, from the start on.
    names
        The columns' names, or None.
    converged
        Whether the stopping rule was met.
    reason
        Why the run stopped, in words.
    iterations
        The number of iterations made.
    evaluations
        The number of calls of the step.

    >>> ll.iterate(lambda x: x / 2, [1.0], names=["x"], tol=0.2).trace["x"].tolist()
    [1.0, 0.5, 0.25, 0.125]
    """

    path: Array
    names: Sequence[str] | None
    converged: bool
    reason: str
    iterations: int
    evaluations: int
    _objective: Objective | None = field(default=None, repr=False)

    @property
    def final(self) -> Array:
        """The last iterate."""
        return self.path[-1]

    @property
    def trace(self) -> pd.DataFrame:
        """One row an iterate, row 0 the start, with the objective if one was given."""
        names = self.names or [f"x{i}" for i in range(self.path.shape[1])]
        trace = pd.DataFrame(self.path, columns=list(names), copy=True).rename_axis("iteration")
        if self._objective is not None:
            trace["objective"] = [_value(self._objective, point) for point in self.path]
        return trace

    @property
    def status(self) -> str:
        """Whether, when and why the run stopped, in words."""
        outcome = "Converged" if self.converged else "Did not converge"
        iterations = "iteration" if self.iterations == 1 else "iterations"
        return f"{outcome} after {self.iterations} {iterations}: {self.reason}"

    def __repr__(self) -> str:
        values = ", ".join(f"{name} = {x:.6g}" for name, x in zip(self.trace.columns, self.final))
        return f"{self.status}. Last value: {values}"


def iterate(
    step: Callable[[Array], ArrayLike],
    start: ArrayLike,
    *,
    names: Sequence[str] | None = None,
    tol: float = 1e-8,
    max_iter: int = 1000,
    stop: Stop | None = None,
    objective: Objective | None = None,
    accelerate: bool = False,
    history: bool = True,
) -> Run:
    """Repeat `new = step(old)` until it converges, raises `Diverged` or gives a value that is not finite.

    Parameters
    ----------
    step
        A function from one iterate to the next.
    start
        The first iterate: a number, or a flat list of them.
    names
        A name for each coordinate, for the trace.
    tol
        The run converges when no coordinate changes by this or more.
    max_iter
        The run fails after this many iterations.
    stop
        In place of `tol`, a function of `old` and `new` that is true once the run has converged.
    objective
        The function that the step climbs, for the trace.
    accelerate
        Make each iteration a SQUAREM cycle of three steps, which lowers `objective` only if the step does.
    history
        If false, only the first and last iterates are kept.

    >>> ll.iterate(lambda x: (x + 2 / x) / 2, [1.0], names=["root"])
    Converged after 5 iterations: no change of 1e-08 or more. Last value: root = 1.41421
    """
    check_count("max_iter", max_iter)
    if not tol > 0:
        raise ValueError(f"tol must be positive; got {tol}")
    old = np.array(start, dtype=float, ndmin=1)
    if old.ndim != 1 or not _finite(old) or (names is not None and len(names) != old.size):
        raise ValueError(f"start must be a flat list of finite numbers, one for each name; got {start!r}")
    evaluations = 0

    def counted(point: Array) -> Array:
        nonlocal evaluations
        evaluations += 1
        new = np.array(step(point.copy()), dtype=float, ndmin=1)  # copies keep the trace safe from the step
        if new.shape != point.shape:
            raise ValueError(f"the step was given {point.size} values and returned shape {new.shape}")
        return new

    advance = _squarem(counted, objective) if accelerate else counted
    path, iterations, converged, reason = [old], 0, False, f"reached the limit of {max_iter} iterations"
    with np.errstate(all="ignore"):  # overflow is reported as a reason, not as a warning
        try:
            while iterations < max_iter and not converged:
                new = advance(old)
                iterations += 1
                if not history:
                    del path[1:]
                path.append(new)
                if not _finite(new):
                    raise Diverged("a value is not finite")
                converged = bool(np.abs(new - old).max() < tol if stop is None else stop(old, new))
                old = new
        except (Diverged, np.linalg.LinAlgError, OverflowError, ZeroDivisionError) as failure:
            reason = str(failure)
    if converged:
        reason = f"no change of {tol:g} or more" if stop is None else "the stopping rule was met"
    return Run(np.array(path), names, converged, reason, iterations, evaluations, objective)


def _finite(point: Array) -> bool:
    return bool(np.isfinite(point).all())


def _value(objective: Objective, point: Array) -> float:
    with np.errstate(all="ignore"):
        try:
            return float(objective(point))
        except (ArithmeticError, ValueError):  # a point outside the domain has no value
            return np.nan


def _squarem(step: Step, objective: Objective | None) -> Step:
    """Scheme S3 of Varadhan and Roland (2008), falling back on two plain steps."""

    def cycle(point: Array) -> Array:
        once = step(point)
        twice = step(once)
        first, second = once - point, twice - 2 * once + point
        reach = np.sqrt((first @ first) / (second @ second))
        while np.isfinite(reach) and reach > 1.01:
            try:
                leap = step(point + 2 * reach * first + reach**2 * second)
            except (ArithmeticError, np.linalg.LinAlgError):
                leap = point * np.nan
            if _finite(leap):
                if objective is None:
                    return leap
                level = _value(objective, point)
                if _value(objective, leap) >= level - 1e-13 * abs(level):  # allow for rounding
                    return leap
            reach /= 3
        return twice

    return cycle
