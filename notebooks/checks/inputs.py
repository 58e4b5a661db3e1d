"""Types and random inputs that several chapters' checks share."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from latentlife.course import Properties, Target, Value

Array = np.ndarray
Function = Callable[..., Any]
Check = Target | Properties | Value


class Inputs(NamedTuple):
    u: Array  # 6 uniforms
    y: Array  # 12 normals
    t: Array  # 12 ages
    flag: Array
    entry: Array
    cov: Array  # 3 × 3


def common_inputs(rng: np.random.Generator) -> Inputs:
    """Call it before any other draw: a released exercise keeps the inputs that it had."""
    u, y, t = rng.uniform(0.05, 0.95, 6), rng.normal(1, 2, 12), rng.uniform(5, 40, 12)
    flag, entry = np.arange(12) % 3 == 0, np.where(np.arange(12) % 2, t / 3, 0)
    return Inputs(u, y, t, flag, entry, np.cov(rng.normal(size=(3, 8))))
