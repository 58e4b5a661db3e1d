"""`Fit.forecast`: how often the count falls outside its interval, and outside the plug-in interval."""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import optimize, signal, stats
from timing import best_time, report

import latentlife as ll

REPLICATES, TAIL = 200, 0.025
STAGGERED = np.arange(100, 2001, 100.0), np.arange(160, 0, -8)  # 1,680 units, most of them young


class Design(NamedTuple):
    """Rows of `count` units, watched from `entry` to `age`. The location is set to give `failures`."""

    family: str
    sigma: float
    failures: float
    horizon: float
    age: np.ndarray
    count: np.ndarray
    entry: np.ndarray | float = 0.0
    x: np.ndarray | float = 0.0  # a covariate, whose coefficient is 1


YEARS = np.arange(13.0, 49)
LATE = {"age": YEARS, "count": np.full(36, 3), "entry": np.maximum(YEARS - 28, 0)}
BATCH = {"age": np.array([10.0]), "count": np.array([200])}
DESIGNS = {
    **{f"staggered, {n} failures": Design("weibull", 0.5, n, 300, *STAGGERED) for n in (3, 5, 10, 20)},
    **{f"the same, far ahead, {n}": Design("weibull", 0.5, n, 3000, *STAGGERED) for n in (3, 10)},
    **{f"one batch, {n}": Design("weibull", 0.5, n, 10, **BATCH) for n in (5, 20)},
    "exponential, 3": Design("exponential", 1, 3, 50, **BATCH),
    "late entry, lognormal, 10": Design("lognormal", 0.5, 10, 10, **LATE),
    "late entry, nearly all fail, 20": Design("weibull", 1 / 3, 20, 60, **LATE),
    "covariate, log-logistic, 10": Design("loglogistic", 0.4, 10, 20, **LATE, x=np.tile([-0.4, 0, 0.4], 12)),
}


def law(family, mu, sigma=1.0):
    if family == "lognormal":
        return stats.lognorm(sigma, scale=np.exp(mu))
    return (stats.fisk if family == "loglogistic" else stats.weibull_min)(1 / sigma, scale=np.exp(mu))


def chances(life, start, end):
    return -np.expm1(life.logsf(end) - life.logsf(start))


def distribution(count, chance):
    """Of a sum of binomials, by convolution."""
    mass = np.ones(1)
    for n, p in zip(count, chance):
        mass = signal.convolve(mass, stats.binom.pmf(np.arange(n + 1), n, p))
    return mass.cumsum()


def misses(design, rng):
    """One row a fleet: the true chances of a count below and above our interval, and then the plug-in's."""
    family, sigma, failures, horizon, age, count, entry, x = design
    age, entry, x = np.broadcast_arrays(age, entry, x)
    mu = optimize.brentq(lambda mu: count @ chances(law(family, mu + x, sigma), entry, age) - failures, 2, 15)
    truth, rows = law(family, mu + x, sigma), []
    for _ in range(REPLICATES):
        dead = rng.binomial(count, chances(truth, entry, age))
        row = np.repeat(np.arange(age.size), dead)
        each = law(family, mu + x[row], sigma)
        died = each.isf(rng.uniform(each.sf(age[row]), each.sf(entry[row])))
        columns = [age, died], [0 * age, 1 + 0 * died], [entry, entry[row]], [count - dead, 1 + 0 * died]
        data = ll.Lifetimes(*map(np.concatenate, columns), {"x": np.append(x, x[row])})
        try:
            fit = ll.fit(data, family, ["x"] if x.any() else None)
        except ll.NoMaximumError:
            continue
        fitted = law(family, fit.params["intercept"] + fit.params.get("x", 0) * x, fit.params.get("sigma", 1))
        plug_in = distribution(count - dead, chances(fitted, age, age + horizon)).searchsorted(
            [TAIL, 1 - TAIL]
        )
        ours = fit.forecast(horizon).iloc[0, 1:].to_numpy()
        assert np.isfinite(ours).all()
        below = np.append(0, distribution(count - dead, chances(truth, age, age + horizon)))
        rows.append([p for lo, hi in (ours.astype(int), plug_in) for p in (below[lo], 1 - below[hi + 1])])
    return 100 * np.array(rows)


def forecasts():
    for seed, (label, design) in enumerate(DESIGNS.items()):
        found = misses(design, np.random.default_rng(seed))
        ours, plug_in = 100 - found[:, :2].sum(axis=1), 100 - found[:, 2:].sum(axis=1)
        figures = f"{ours.mean():.1f} ± {stats.sem(ours):.1f}%, below {found[:, 0].mean():.1f}, "
        figures += (
            f"above {found[:, 1].mean():.1f}; plug-in {plug_in.mean():.0f} ± {stats.sem(plug_in):.1f}%; "
        )
        report(label, f"{figures}{len(found)} fits", "95%", ours.mean() + 2 * stats.sem(ours) >= 95)
    for units in 1000, 1_000_000:
        fit = ll.fit(ll.simulate_fleet("weibull", 3.55, 0.33, n=units, seed=1), "weibull")
        seconds, _ = best_time(partial(fit.forecast, 5), 0)
        print(f"one horizon, {units:,} rows: {seconds:.2f} s")
