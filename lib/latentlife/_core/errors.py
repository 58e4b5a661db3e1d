"""The errors and the one warning that the library raises."""

import sys
import warnings
from pathlib import Path


class DataError(ValueError):
    """The data cannot be used as given; the message says where and why.

    >>> ll.Lifetimes([3, -1], [1, 1])
    Traceback (most recent call last):
    latentlife.DataError: position 1, 'time' = -1: a time cannot be negative
    """

    __module__ = "latentlife"


class NoMaximumError(ValueError):
    """The likelihood has no finite, single maximum, so there is no estimate to report.

    >>> ll.fit(ll.Lifetimes([5, 8], [0, 0]), "weibull")
    Traceback (most recent call last):
    latentlife.NoMaximumError: there are no failures...
    """

    __module__ = "latentlife"


class Diverged(ArithmeticError):
    """Raised by a step that cannot go on. The driver stops and gives the message as its reason.

    >>> def step(x):
    ...     if x[0] < 0:
    ...         raise ll.Diverged("x is negative")
    ...     return x - 1
    >>> ll.iterate(step, [0.5])
    Did not converge after 1 iteration: x is negative. Last value: x0 = -0.5
    """

    __module__ = "latentlife"


class LatentlifeWarning(UserWarning):
    """A result was returned, but something about it needs the reader's attention.

    >>> import warnings
    >>> warnings.simplefilter("error", ll.LatentlifeWarning)  # turn every doubt into an error
    """

    __module__ = "latentlife"


def warn(message: str) -> None:
    """Warn, pointing at the first caller outside the library."""
    library = str(Path(__file__).parents[1])
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_code.co_filename.startswith(library):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, LatentlifeWarning, stacklevel=level)
