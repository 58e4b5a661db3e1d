"""Small linear algebra. LAPACK is called directly, as NumPy's checks would cost more than the sums."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from .driver import Diverged
from .validation import Array


class Points(NamedTuple):
    """Weighted log times: each column of `xy` is a unit's covariates followed by one log time."""

    xy: Array
    weight: Array


def join(one: Points, other: Points) -> Points:
    return Points(np.concatenate((one.xy, other.xy), axis=1), np.concatenate((one.weight, other.weight)))


def solve(matrix: Array, vector: Array) -> Array:
    _, _, solution, singular = lapack.dgesv(matrix, vector)
    if singular:
        raise Diverged("a matrix is singular")
    return solution


def eigenvalues(symmetric: Array) -> Array:
    """From the least to the greatest."""
    return lapack.dsyev(symmetric, compute_v=0)[0]


def least_squares(points: Points) -> tuple[Array, float]:
    """Weighted coefficients of y on x, and the residual sum of squares."""
    xy, weight = points
    products = (xy[:-1] * weight).dot(xy.T)
    beta = solve(products[:, :-1], products[:, -1])
    residual = xy[-1] - beta.dot(xy[:-1])
    return beta, float(weight.dot(residual * residual))
