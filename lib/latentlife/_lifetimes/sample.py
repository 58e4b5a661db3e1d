"""The data as the algorithms want them."""

from collections.abc import Iterable
from functools import cached_property
from typing import Self

import numpy as np

from .._core.linear import Points, join, least_squares
from .._core.validation import Array
from .data import Lifetimes


class Sample:
    """The informative rows on the log scale, sorted into the kinds of term that they add."""

    def __init__(self, x: Array, lower: Array, upper: Array, entry: Array, weight: Array) -> None:
        # A unit seen to enter was alive then, whatever its stated lower bound.
        lower = np.maximum(lower, entry)
        self.x, self.lower, self.upper, self.entry, self.weight = x, lower, upper, entry, weight
        self.size = float(weight.sum())
        is_exact, is_right = lower == upper, upper == np.inf
        self.exact, self.right = self.points(is_exact, lower), self.points(is_right, lower)
        self.entered = self.points(entry > 0, entry)
        self.only_right_censored = self.exact.weight.size + self.right.weight.size == weight.size
        self.failures = self.size - float(self.right.weight.sum())

    @classmethod
    def of(cls, data: Lifetimes, x: Array) -> Self:
        columns: Iterable[Array] = (data.lower, data.upper, data.entry, data.count)
        if x.shape[1] < len(data):
            columns = [column[data._informative] for column in columns]
        return cls(x, *columns)

    def subset(self, rows: Array, weight: Array) -> Self:
        return type(self)(self.x[:, rows], self.lower[rows], self.upper[rows], self.entry[rows], weight)

    def points(self, rows: Array, times: Array) -> Points:
        index = rows.nonzero()[0]
        xy = np.empty((len(self.x) + 1, index.size))
        self.x.take(index, axis=1, out=xy[:-1], mode="clip")  # straight into place: no large temporaries
        np.log(times.take(index, out=xy[-1], mode="clip"), out=xy[-1])
        return Points(xy, self.weight.take(index))

    @cached_property
    def typical(self) -> Points:
        """One log time a row, as if nothing were censored: where the starting values come from."""
        points = join(self.exact, self.right)
        if self.only_right_censored:
            return points
        bracketed = (self.lower < self.upper) & (self.upper < np.inf)
        return join(points, self.points(bracketed, (self.lower + self.upper) / 2))

    @cached_property
    def naive_fit(self) -> tuple[Array, float]:
        return least_squares(self.typical)
