"""Small linear algebra. LAPACK is called directly, as NumPy's checks would cost more than the sums."""

from collections.abc import Iterable
from functools import reduce
from operator import add
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from .errors import Diverged
from .validation import Array


class Derivatives(NamedTuple):
    value: float
    score: Array
    hessian: Array


def total(parts: Iterable[Derivatives]) -> Derivatives:
    """The derivatives of a sum."""
    return reduce(lambda one, other: Derivatives(*map(add, one, other)), parts)


def bordered(block: Array, edge: Array, corner: float) -> Array:
    """The symmetric matrix [[block, edge], [edge, corner]]."""
    matrix = np.empty((edge.size + 1, edge.size + 1))
    matrix[:-1, :-1] = block
    matrix[-1, :-1] = matrix[:-1, -1] = edge
    matrix[-1, -1] = corner
    return matrix


def solve(matrix: Array, vector: Array) -> Array:
    _, _, solution, singular = lapack.dgesv(matrix, vector)
    if singular:
        raise Diverged("a matrix is singular")
    return solution


def solve_if_positive_definite(symmetric: Array, right_side: Array) -> Array | None:
    _, solution, failed = lapack.dposv(symmetric, right_side)
    return None if failed else solution


def eigen(symmetric: Array) -> tuple[Array, Array]:
    """The eigenvalues, from the least to the greatest, and their eigenvectors as columns."""
    return lapack.dsyev(symmetric)[:2]


def eigenvalues(symmetric: Array) -> Array:
    """From the least to the greatest."""
    return lapack.dsyev(symmetric, compute_v=0)[0]


def regression_line(x: Array, y: Array, count: Array) -> Array:
    """The least-squares coefficients of y on the rows of x, from the normal equations."""
    weighted = x * count
    return solve(weighted @ x.T, weighted @ y)
