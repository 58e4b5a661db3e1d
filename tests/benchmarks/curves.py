"""How often 95% intervals cover the truth, for curved paths and for noise that wanders."""

import numpy as np
import pandas as pd
from scipy import special, stats
from timing import report

import latentlife as ll
from latentlife import degradation

LIFE = stats.lognorm(0.3, scale=100)
DESIGNS = {  # units, the test's end, noise, the powers of time and measurement, whether `working` is known
    "time^0.5, 20 units": (20, 60, 0.02, 0.5, 1, False),
    "the same, a tenth of the life": (20, 10, 0.02, 0.5, 1, False),
    "time^2, noisy": (20, 60, 0.05, 2, 1, False),
    "measurement^-1, 20 units": (20, 50, 0.01, 1, -1, False),
    "both powers, 20 units": (20, 60, 0.005, 0.7, 0, False),
    "time^0.5, 40 units, no threshold": (40, 100, 0.1, 0.5, 1, True),
}


def curved_paths(units, end, noise, time_power, measurement_power, has_working, rng):
    """Ten readings of paths that rise from 1 to the threshold 2, and the lifetimes."""
    lives, t = LIFE.rvs(units, random_state=rng), np.linspace(end / 10, end, 10)
    straight = special.boxcox(2, measurement_power) * (t / lives[:, None]) ** time_power
    y = special.inv_boxcox(rng.normal(straight, noise), measurement_power)
    unit, step = np.nonzero(np.isfinite(y))
    return degradation.Paths(
        unit, t[step], y[unit, step], (lives > end)[unit] if has_working else None
    ), lives


def covers(table, truth, prefix=""):
    return np.mean((table[f"{prefix}lower"] < truth) & (truth < table[f"{prefix}upper"]))


def powers(replicates=200):
    for number, (name, design) in enumerate(DESIGNS.items()):
        truths = {k: v for k, v in zip(("time_power", "measurement_power"), design[3:5]) if v != 1}
        model = {"family": "lognormal", "threshold": None if design[-1] else 2, "check": False}
        rows = []
        for replicate in range(replicates):
            paths, lives = curved_paths(*design, np.random.default_rng([number, replicate]))
            try:
                fit = degradation.fit(paths, **model, **dict.fromkeys(truths, "fit"))
                fixed = degradation.fit(paths, **model, **fit.params[list(truths)])
                row = {"units' lives": covers(fit.lifetimes(), lives, "lifetime_")}
            except ll.NoMaximumError:
                continue
            row["power"] = covers(fit.intervals().loc[list(truths)], pd.Series(truths))
            row |= {
                f"B10 {m}": covers(fit.quantile(0.1, method=m), LIFE.ppf(0.1)) for m in ("wald", "profile")
            }
            row["B10 Wald, power taken as known"] = covers(fixed.quantile(0.1), LIFE.ppf(0.1))
            rows.append(row | {"check fails": not fit.check()["passed"].all()})
        shares = pd.DataFrame(rows).mean()
        figures = f"{len(rows)} fits: " + ", ".join(f"{k} {v:.1%}" for k, v in shares.items())
        least = 0.95 - 3 * np.sqrt(0.95 * 0.05 / len(rows))
        report(name, figures, f"{least:.1%}", shares[["units' lives", "power", "B10 profile"]].min() > least)


def wiener_paths(units, rng, wander):
    """Eight readings up to a third of the life, and the first crossings of 1. The drifts vary by a tenth."""
    t, drift = np.arange(1, 9) / 24, rng.lognormal(0, 0.1, (units, 1))
    y = drift * t + wander * rng.normal(0, np.sqrt(t[0]), (units, 8)).cumsum(axis=1)
    left = 1 - y[:, -1]
    lives = t[-1] + rng.wald(left / drift[:, 0], (left / wander) ** 2)
    return degradation.Paths(np.repeat(np.arange(units), 8), np.tile(t, units), y.ravel()), lives


def wandering_noise(replicates=200):
    for wander in 0.05, 0.15:
        rng, rows = np.random.default_rng(1), []
        b10, median = np.quantile(wiener_paths(100_000, rng, wander)[1], [0.1, 0.5])
        for _ in range(replicates):
            paths, lives = wiener_paths(30, rng, wander)
            fit = degradation.fit(paths, family="lognormal", threshold=1, check=False)
            row = {"B10": covers(fit.quantile(0.1), b10), "median": covers(fit.quantile(0.5), median)}
            row["units' lives"] = covers(fit.lifetimes(), lives, "lifetime_")
            rows.append(row | {"found": not fit.check(full=True).at["serial correlation", "passed"]})
        shares = pd.DataFrame(rows).mean()
        figures = ", ".join(f"{k} {v:.1%}" for k, v in shares.items())
        report(f"Wiener paths, wander {wander}", figures, "found in 95%", shares["found"] > 0.95)


SECTIONS = (powers, wandering_noise)
