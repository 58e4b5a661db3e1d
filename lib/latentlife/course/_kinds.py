"""Three ways to check an answer: against a reference function, by its properties, or as a number."""

import inspect
import linecache
import sys
import traceback
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._core.validation import Array

Function = Callable[..., Any]


class Unmet(AssertionError):
    """What is wrong with an answer, in words for the student."""


class FaultyCheck(Exception):
    """The check itself is at fault, so the student is not told that the answer is."""


def require(condition: Any, otherwise: str) -> None:
    """Raise an AssertionError, which `check` prints as feedback, unless the condition holds.

    Parameters
    ----------
    condition
        A truth value, or an array of them, all of which must be true.
    otherwise
        What to tell the student.

    Examples
    --------
    >>> require([0.2 < 1, 0.7 < 1], "A probability cannot exceed 1.")
    """
    if not np.all(condition):
        raise Unmet(otherwise)


def shown(value: Any, arguments: Sequence[Any] | None = None) -> str:
    """A value or a call in a line of feedback, with enough digits to try it by hand.

    Parameters
    ----------
    value
        A number, an array or a function.
    arguments
        Those with which the function was called, to show that call.

    Examples
    --------
    >>> def half_life(rate): ...
    >>> shown(half_life, [1 / 3])
    'half_life(rate=0.3333333)'
    """
    if arguments is not None:
        try:
            names = [f"{name}=" for name in inspect.signature(value).bind(*arguments).arguments]
        except (TypeError, ValueError):
            names = []
        names = names if len(names) == len(arguments) else [""] * len(arguments)
        return f"{shown(value)}({', '.join(name + shown(one) for name, one in zip(names, arguments))})"
    if callable(value):
        return getattr(value, "__name__", type(value).__name__)
    if isinstance(value, np.random.Generator):
        return "rng"
    options: dict[str, Any] = {"separator": ", ", "threshold": 12, "max_line_width": 10_000}
    return np.array2string(np.asarray(value), formatter={"float_kind": "{:.7g}".format}, **options)


def crash(answer: Any, error: Exception) -> str:
    """The error, and the last line that ran in the notebook where the answer was written."""
    notebook = getattr(answer, "__globals__", None) or vars(sys.modules["__main__"])
    lines = [
        linecache.getline(frame.f_code.co_filename, number).strip()
        for frame, number in traceback.walk_tb(error.__traceback__)
        if frame.f_globals is notebook
    ]
    place = next((f"\n  at the line   {line}" for line in reversed(lines) if line), "")
    return f"Your function raised {type(error).__name__}: {error}{place}"


def outcome(answer: Function, *case: Any, shape: tuple[int, ...] | None = None) -> Array:
    """The student's result as floats. A crash, no result or the wrong `shape` is reported with its input.

    Parameters
    ----------
    answer
        The student's function.
    *case
        Its arguments. It gets copies, so it cannot spoil them.
    shape
        That which the result must have; () is one number.

    Examples
    --------
    >>> outcome(lambda rate: [rate, 2 * rate], 3, shape=(2,))
    array([3., 6.])
    """
    require(callable(answer), "Pass the function itself, without calling it.")
    try:
        returned = answer(*deepcopy(case))
    except (NotImplementedError, Unmet):
        raise
    except Exception as error:
        raise Unmet(f"{crash(answer, error)}\n  for the call  {shown(answer, case)}") from None
    require(returned is not None, "Your function returns nothing; is `return` missing?")
    try:
        value = np.asarray(returned, dtype=float)
    except (TypeError, ValueError):
        raise Unmet(
            f"The result should be a number or a regular array of them; it is {returned!r:.200}"
        ) from None
    if shape is not None and value.shape != shape:
        problem = f"The result should have shape {shape}, and yours has {value.shape}."
        raise Unmet(f"{problem}\n  for the call  {shown(answer, case)}")
    return value


@dataclass
class Target:
    """A function that must agree with `right` on `cases`.

    Parameters
    ----------
    cases
        A tuple of arguments for each call.
    right
        The reference function, which returns a number or an array.
    mistakes
        For each diagnosis, a function that makes that mistake.
    up_to_a_constant
        Accept results that are all off by the same amount, as a log-likelihood may be.
    tolerance
        The largest absolute difference that is allowed.

    Examples
    --------
    >>> median = Target([(0.5,), (2.0,)], lambda r: np.log(2) / r, {"That is the mean.": lambda r: 1 / r})
    """

    cases: list[tuple[Any, ...]]
    right: Function
    mistakes: Mapping[str, Function] = field(default_factory=dict)
    up_to_a_constant: bool = False
    tolerance: float = 1e-6

    def __post_init__(self) -> None:
        if not len(self.cases) or not all(isinstance(case, tuple | list) for case in self.cases):
            raise ValueError("a Target needs a list of cases, each a tuple of arguments, such as [(0.5,)]")

    def examine(self, answer: Function) -> None:
        """Raise an AssertionError that says what is wrong with the answer, if anything is."""
        try:
            expected = [np.asarray(self.right(*deepcopy(case)), dtype=float) for case in self.cases]
        except Exception as error:
            raise FaultyCheck(f"the check's own reference function raised {error!r}") from error
        if any(np.isnan(right).any() for right in expected):
            raise FaultyCheck("the check's own reference function returned nan")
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
            f"\n  for the call  {shown(answer, self.cases[first])}"
            f"\n  it returned   {shown(found[first])}\n  expected      {shown(expected[first])}{slack}"
        )

    def _close(self, value: Array, reference: Any) -> bool:
        offset = np.mean(value - reference) if self.up_to_a_constant else 0
        return bool(np.allclose(value - offset, reference, rtol=0, atol=self.tolerance))


@dataclass
class Properties:
    """An algorithm, judged by what it must satisfy.

    Parameters
    ----------
    tests
        For each property's name, a function that takes the answer and calls `require`, or returns whether
        the property holds. The student is told of the first that fails.

    Examples
    --------
    >>> falling = Properties({"it falls with age": lambda f: require(f(2) < f(1), "It rose from 1 to 2.")})
    """

    tests: Mapping[str, Callable[[Function], Any]]

    def __post_init__(self) -> None:
        if not self.tests:
            raise ValueError("Properties needs at least one test")

    def examine(self, answer: Function) -> None:
        """Raise an AssertionError that says what is wrong with the answer, if anything is."""
        require(callable(answer), "Pass the function itself, without calling it.")
        held: list[str] = []
        for name, test in self.tests.items():
            try:
                holds = test(answer)
                require(holds is None or holds, "")
            except AssertionError as fault:
                so_far = f"\n  These hold: {'; '.join(held)}." if held else ""
                raise Unmet(f"This property fails: {name}.\n  {fault}".rstrip() + so_far) from None
            held.append(name)


@dataclass
class Value:
    """Numbers that the student works out or measures. The feedback does not give them away.

    Parameters
    ----------
    right
        A number, or a list of them.
    tolerance
        The largest absolute difference that is allowed: one for all, or one for each.
    mistakes
        For each diagnosis, the numbers that it leads to.

    Examples
    --------
    >>> half_life = Value(6.93, 0.01, {"That is the mean life.": 10})
    """

    right: Any
    tolerance: Any
    mistakes: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not (np.isfinite(self.right).all() and np.isfinite(self.tolerance).all()):
            raise ValueError("a Value needs finite numbers for `right` and `tolerance`")

    def examine(self, answer: Any) -> None:
        """Raise an AssertionError that says what is wrong with the answer, if anything is."""
        right = np.asarray(self.right, dtype=float)
        wanted = "one number" if right.ndim == 0 else f"a list of {right.size} numbers"
        try:
            value = np.asarray(answer, dtype=float)
        except (TypeError, ValueError):
            raise Unmet(f"The answer should be {wanted}.") from None
        # A number taken from a table of one row is often still wrapped in a Series.
        require(value.squeeze().shape == right.squeeze().shape, f"The answer should be {wanted}.")
        value = value.reshape(right.shape)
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
