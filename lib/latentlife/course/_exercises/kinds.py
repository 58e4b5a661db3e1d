"""Three ways to check an answer: against a reference function, by its properties, or as a number."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._core.validation import Array

Function = Callable[..., Any]


class Unmet(Exception):
    """What is wrong with an answer, in words for the student."""


def require(condition: Any, otherwise: str) -> None:
    if not np.all(condition):
        raise Unmet(otherwise)


def shown(value: Any) -> str:
    """A value in a line of feedback, with enough digits to try it by hand."""
    if callable(value):
        return getattr(value, "__name__", type(value).__name__)
    if isinstance(value, np.random.Generator):
        return "rng"
    options: dict[str, Any] = {"separator": ", ", "threshold": 12, "max_line_width": 10_000}
    return np.array2string(np.asarray(value), formatter={"float_kind": "{:.7g}".format}, **options)


def call_text(answer: Function, case: Sequence[Any]) -> str:
    try:
        names = [f"{name}=" for name in inspect.signature(answer).bind(*case).arguments]
    except (TypeError, ValueError):
        names = []
    names = names if len(names) == len(case) else [""] * len(case)
    return f"{shown(answer)}({', '.join(name + shown(value) for name, value in zip(names, case))})"


def outcome(answer: Function, *case: Any, shape: tuple[int, ...] | None = None) -> Array:
    """The student's result as floats. A crash, no result or the wrong `shape` is reported with its input."""
    require(callable(answer), "Pass the function itself, without calling it.")
    try:
        returned = answer(*deepcopy(case))
    except (NotImplementedError, Unmet):
        raise
    except Exception as error:
        raised = f"Your function raised {type(error).__name__}: {error}"
        raise Unmet(f"{raised}\n  for the call  {call_text(answer, case)}") from None
    require(returned is not None, "Your function returns nothing; is `return` missing?")
    try:
        value = np.asarray(returned, dtype=float)
    except (TypeError, ValueError):
        raise Unmet(
            f"The result should be a number or a regular array of them; it is {returned!r:.200}"
        ) from None
    if shape is not None and value.shape != shape:
        problem = f"The result should have shape {shape}, and yours has {value.shape}."
        raise Unmet(f"{problem}\n  for the call  {call_text(answer, case)}")
    return value


@dataclass
class Target:
    """A function that must agree with `right` on `cases`. `mistakes` maps a diagnosis to what gives it."""

    cases: list[tuple[Any, ...]]
    right: Function
    mistakes: Mapping[str, Function] = field(default_factory=dict)
    up_to_a_constant: bool = False
    tolerance: float = 1e-6

    def examine(self, answer: Function) -> None:
        expected = [np.asarray(self.right(*deepcopy(case)), dtype=float) for case in self.cases]
        found = [outcome(answer, *case, shape=right.shape) for case, right in zip(self.cases, expected)]
        wrong = [i for i, pair in enumerate(zip(found, expected)) if not self._close(*pair)]
        if not wrong:
            return
        for diagnosis, mistake in self.mistakes.items():
            if all(self._close(value, mistake(*deepcopy(case))) for value, case in zip(found, self.cases)):
                raise Unmet(diagnosis)
        first = wrong[0]
        cause = " A nan comes from 0/0, 0·∞, ∞ − ∞ or the logarithm of a negative number."
        slack = ", plus any constant" if self.up_to_a_constant else ""
        raise Unmet(
            f"The values are wrong.{cause if np.isnan(found[first]).any() else ''}"
            f"\n  for the call  {call_text(answer, self.cases[first])}"
            f"\n  it returned   {shown(found[first])}\n  expected      {shown(expected[first])}{slack}"
        )

    def _close(self, value: Array, reference: Any) -> bool:
        gap = value - reference
        return bool(np.allclose(gap - gap.mean() * self.up_to_a_constant, 0, atol=self.tolerance))


@dataclass
class Properties:
    """An algorithm, judged by what it must satisfy. Each test takes the answer and calls `require`."""

    tests: Mapping[str, Callable[[Function], None]]

    def examine(self, answer: Function) -> None:
        require(callable(answer), "Pass the function itself, without calling it.")
        held: list[str] = []
        for name, test in self.tests.items():
            try:
                test(answer)
            except Unmet as fault:
                so_far = f"\n  These hold: {'; '.join(held)}." if held else ""
                raise Unmet(f"This property fails: {name}.\n  {fault}{so_far}") from None
            held.append(name)


@dataclass
class Value:
    """Numbers that the student works out or measures. The feedback does not give them away."""

    right: Any
    tolerance: Any
    mistakes: Mapping[str, Any] = field(default_factory=dict)

    def examine(self, answer: Any) -> None:
        right = np.asarray(self.right, dtype=float)
        wanted = "one number" if right.ndim == 0 else f"a list of {right.size} numbers"
        try:
            value = np.asarray(answer, dtype=float)
        except (TypeError, ValueError):
            raise Unmet(f"The answer should be {wanted}.") from None
        require(value.shape == right.shape, f"The answer should be {wanted}.")
        require(np.isfinite(value), f"The answer should be finite; it is {shown(value)}.")
        off = np.abs(value - right) > self.tolerance
        if not off.any():
            return
        for diagnosis, mistake in self.mistakes.items():
            require(not np.all(np.abs(value - mistake) <= self.tolerance), diagnosis)
        first = off.argmax()
        side = "large" if value.flat[first] > right.flat[first] else "small"
        which = (
            f"Number {first + 1} of {right.size}, {value.flat[first]:.6g}," if right.ndim else f"{value:.6g}"
        )
        raise Unmet(f"{which} is too {side}.")


Check = Target | Properties | Value
