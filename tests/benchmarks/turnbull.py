"""Turnbull's estimate on intervals that all differ and overlap."""

from functools import partial

import numpy as np
from timing import best_time, report

import latentlife as ll


def inspected(n, late):
    """Simulated Weibull lives, each in a bracket up to 6 wide. A share enters late."""
    rng = np.random.default_rng(1)
    life, entry = 10 * rng.weibull(1.5, 3 * n), rng.uniform(0, 10, 3 * n) * (rng.random(3 * n) < late)
    life, entry = (ages[life > entry][:n] for ages in (life, entry))
    lower, upper = np.maximum(life - rng.uniform(0, 3, n), entry), life + rng.uniform(0, 3, n)
    return ll.Lifetimes.from_intervals(lower, upper, entry)


def turnbull():
    for label, late in ("Turnbull", 0), ("Turnbull, late entry", 0.5):
        tenth, _ = best_time(partial(ll.turnbull, inspected(10_000, late)), 3)
        whole, curve = best_time(partial(ll.turnbull, inspected(100_000, late)), 3)
        np.testing.assert_allclose(curve["survival"], np.exp(-((curve.index / 10) ** 1.5)), atol=0.1)
        figures = f"{whole:.2f} s; {whole / tenth:.0f}x the time for 10,000"
        report(f"{label}, 100,000", figures, "under 5 s", whole < 5)
