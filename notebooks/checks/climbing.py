"""What any EM step must do, in any model: rest at the maximum, never descend, and get there by steps."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import optimize

from latentlife.course import Properties, outcome, require, shown

from .inputs import Array, Function

MOST_STEPS = 500


@dataclass
class Climb:
    """Judges `step(theta, *data)` by `loglik(theta, *data)`, whose maximum is found by direct search."""

    loglik: Function
    data: tuple[Any, ...]
    near_the_top: Any
    starts: Sequence[Any]
    advice: str  # where to look when the maximum is not a fixed point

    def properties(self) -> Properties:
        return Properties(
            {
                "the maximum is a fixed point": self._rests,
                "the log-likelihood never falls": self._ascends,
                "repeating the step reaches the maximum": self._arrives,
                "it is one step of EM": self._takes_one_step,
            }
        )

    @cached_property
    def _top(self) -> Array:
        def cost(theta: Array) -> float:
            return np.nan_to_num(-self.loglik(theta, *self.data), nan=np.inf)

        options = {"xatol": 1e-8, "fatol": 1e-10, "maxiter": 5000, "maxfev": 5000}
        search = optimize.minimize(cost, self.near_the_top, method="Nelder-Mead", options=options)
        return search.x.reshape(np.shape(self.near_the_top))

    def _case(self, theta: Any) -> tuple[Any, ...]:
        return (np.array(theta, dtype=float) if np.ndim(theta) else float(theta), *self.data)

    def _next(self, step: Function, theta: Any) -> Array:
        return outcome(step, *self._case(theta), shape=np.shape(theta))

    def _report(self, step: Function, old: Any, new: Array) -> str:
        return f"\n  for the call  {shown(step, self._case(old))}\n  it returned   {shown(new)}"

    def _rests(self, step: Function) -> None:
        new = self._next(step, self._top)
        require(
            np.abs(new - self._top) < 1e-5,
            f"Started at the maximum, the step moves away. {self.advice}{self._report(step, self._top, new)}",
        )

    def _ascends(self, step: Function) -> None:
        for old in self.starts:
            for _ in range(5):
                new = self._next(step, old)
                before, after = self.loglik(old, *self.data), self.loglik(new, *self.data)
                require(
                    after >= before - 1e-8,
                    f"It went from {before:.4f} to {after:.4f}.{self._report(step, old, new)}",
                )
                old = new

    def _arrives(self, step: Function) -> None:
        for start in self.starts:
            theta, steps = start, 0
            while not np.all(np.abs(theta - self._top) < 1e-3):
                require(
                    steps < MOST_STEPS,
                    f"{steps} steps from {shown(start)} end at {shown(theta)}, not at {shown(self._top)}.",
                )
                theta, steps = self._next(step, theta), steps + 1

    def _takes_one_step(self, step: Function) -> None:
        """While information is missing, no EM covers the whole distance at once."""
        landings = [self._next(step, start) for start in self.starts]
        require(
            np.abs(np.array(landings) - self._top).max() > 1e-4,
            "From every start it lands on the maximum at once, as a search or a loop would. "
            f"Make one E-step and one M-step.{self._report(step, self.starts[0], landings[0])}",
        )
