"""How often an interval holds the B10 life when every unit enters late, and whether the fit warns."""

import warnings

import numpy as np
from scipy import stats
from timing import report

import latentlife as ll

FLEETS = 1000


def lognormal(rng):
    """150 units that enter one to two standard deviations above the median, each watched for 1."""
    return stats.lognorm(0.5), np.exp(0.5 * rng.uniform(1, 2, 150)), 1.0


def weibull(rng):
    """100 units of shape 2 that enter between 1 and 1.5, each watched for 0.4."""
    return stats.weibull_min(2), rng.uniform(1, 1.5, 100), 0.4


def one_fleet(design, rng):
    """Whether the fit warned, and for each method whether its interval lay above the truth or below."""
    life, entry, watched = design(rng)
    ages = life.isf(life.sf(entry) * rng.random(entry.size))
    data = ll.Lifetimes(np.minimum(ages, entry + watched), ages < entry + watched, entry)
    fit = ll.fit(data, design.__name__)
    outcome = []
    with warnings.catch_warnings(record=True, action="always") as caught:
        for method in "wald", "profile":
            _, lower, upper = fit.quantile(0.1, method=method).iloc[0]
            outcome += [not lower <= life.ppf(0.1), not upper >= life.ppf(0.1)]
    return any("no unit was watched" in str(warning.message) for warning in caught), *outcome


def late_entry():
    for seed, design in enumerate([lognormal, weibull]):
        rng, rows = np.random.default_rng(seed), []
        for _ in range(FLEETS):
            try:
                rows.append(one_fleet(design, rng))
            except ll.NoMaximumError:
                continue
        warned, *misses = 100 * np.mean(rows, axis=0)
        for method, (too_long, too_short) in zip(["Wald", "profile"], np.reshape(misses, (2, 2))):
            covered = 100 - too_long - too_short
            error = np.sqrt(covered * (100 - covered) / len(rows))
            figures = f"{covered:.1f} ± {error:.1f}%, too long {too_long:.1f}; "
            figures += f"warned {warned:.0f}%; {len(rows)} fits"
            report(f"{design.__name__}, {method}", figures, "95%", covered + 2 * error >= 95)
