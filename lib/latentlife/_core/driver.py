"""One loop for every algorithm. It repeats a step, keeps the trace and says why it stopped."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .errors import Diverged
from .squarem import squarem_cycle
from .validation import Array, check_count, check_tolerance

Step = Callable[[Array], Array]
Stop = Callable[[Array, Array], bool]
Objective = Callable[[Array], float]

MOST_DRAWS = 20_000_000  # in one E-step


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
    check_tolerance(tol)
    first = np.array(start, dtype=float, ndmin=1)
    if first.ndim != 1 or not np.isfinite(first).all() or (names is not None and len(names) != first.size):
        raise ValueError(f"start must be a flat list of finite numbers, one for each name; got {start!r}")
    evaluations = 0

    def counted(point: Array) -> Array:
        nonlocal evaluations
        evaluations += 1
        new = np.array(step(point.copy()), dtype=float, ndmin=1)  # copies keep the trace safe from the step
        if new.shape != point.shape:
            raise ValueError(f"the step was given {point.size} values and returned shape {new.shape}")
        return new

    def cycle(point: Array) -> Array:
        return squarem_cycle(point, counted, partial(_value, objective))

    def small_change(old: Array, new: Array) -> bool:
        return np.abs(new - old).max() < tol

    rule = "the stopping rule was met" if stop else f"no change of {tol:g} or more"
    run = drive(
        cycle if accelerate else counted, first, stop or small_change, rule, max_iter, history=history
    )
    return replace(run, names=names, evaluations=evaluations, _objective=objective)


def drive[State](
    step: Callable[[State], State],
    start: State,
    stop: Callable[[State, State], bool],
    rule: str,
    max_iter: int,
    as_row: Callable[[State], Array] = np.asarray,
    history: bool = True,
) -> Run:
    """The loop itself. A state may be any record, as long as `as_row` gives its numbers for the trace.

    `rule` is `stop` in words.
    """
    check_count("max_iter", max_iter)
    old = start
    path = [as_row(start)]
    iterations = evaluations = 0
    converged = False
    with np.errstate(all="ignore"):  # overflow is reported as a reason, not as a warning
        try:
            while iterations < max_iter and not converged:
                evaluations += 1
                new = step(old)
                iterations += 1
                if not history:
                    del path[1:]
                path.append(as_row(new))
                if not np.isfinite(path[-1]).all():
                    raise Diverged("a value is not finite")
                converged = bool(stop(old, new))
                old = new
            reason = rule if converged else f"reached the limit of {max_iter} iterations"
        except (Diverged, np.linalg.LinAlgError, OverflowError, ZeroDivisionError) as failure:
            reason = str(failure)
    return Run(np.array(path), None, converged, reason, iterations, evaluations)


def require_affordable(draws: int) -> None:
    """A growing Monte Carlo sample must not fill the memory."""
    if draws > MOST_DRAWS:
        raise Diverged(f"the next E-step would take over {MOST_DRAWS:,} draws; raise tol")


def _value(objective: Objective | None, point: Array) -> float:
    """Without an objective, all points are equally good."""
    with np.errstate(all="ignore"):
        try:
            return float(objective(point)) if objective else 0.0
        except (ArithmeticError, ValueError):  # a point outside the domain has no value
            return np.nan
