"""Simulated fleets, and Monte Carlo studies that account for every replicate."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._core.errors import DataError, NoMaximumError, warn
from .._core.families import family_named
from .._core.parallel import repeat
from .._core.validation import Seed, check_count
from .data import Lifetimes
from .estimates import Fit
from .sample import prepare
from .solver import Model

RECORDS_BEGIN, RECORDS_END = 1980, 2008
# Cumulative chances of installation in 1960 to 1979, and in 1980 to 1995 (Balakrishnan and Mitra's design).
_EARLY = np.cumsum([0.1] * 6 + [0.4 / 14] * 14)[:-1]
_LATE = np.cumsum([0.15] * 5 + [0.25 / 11] * 11)[:-1]

Simulator = Callable[[np.random.Generator], Lifetimes]
Fits = Sequence[tuple[str, str]]


def simulate_fleet(
    family: str, mu: float, sigma: float = 1.0, *, n: int = 100, truncated: float = 0.3, seed: Seed = None
) -> Lifetimes:
    """Units installed from 1960 to 1995 and watched from 1980 to 2008, with the covariate `installed`.

    Parameters
    ----------
    mu
        The location of the log lifetime in years.
    sigma
        Its scatter; 1 for the exponential.
    n
        The number of units.
    truncated
        The share installed before 1980. One that fails before then is never seen, so both its year and its
        lifetime are drawn again.

    >>> int(ll.simulate_fleet("weibull", 3.55, 0.33, n=200, truncated=0.6, seed=1).counts()["truncated"])
    120
    """
    law = family_named(family)
    rng = np.random.default_rng(seed)
    check_count("n", n)
    if not (0 <= truncated <= 1 and 0 < sigma < np.inf and np.isfinite(mu)):
        raise ValueError("truncated must be a share from 0 to 1, mu finite and sigma positive")
    if not law.has_sigma and sigma != 1:
        raise ValueError("the exponential has sigma 1")

    def lives(size: int) -> np.ndarray:
        return np.exp(mu + sigma * law.inverse_log_survival(-rng.standard_exponential(size)))

    early = round(n * truncated)
    years = RECORDS_BEGIN + _LATE.searchsorted(rng.random(n - early))
    life = lives(n - early)
    for _ in range(1000):
        if years.size == n:
            break
        year = 1960 + _EARLY.searchsorted(rng.random(2 * early))
        candidate = lives(2 * early)
        seen = (year + candidate > RECORDS_BEGIN).nonzero()[0][: n - years.size]
        years = np.concatenate([years, year[seen]])
        life = np.concatenate([life, candidate[seen]])
    else:
        raise ValueError("these lives are so short that hardly any unit survives until 1980")
    limit = RECORDS_END - years
    entry = np.maximum(RECORDS_BEGIN - years, 0)
    return Lifetimes(np.minimum(life, limit), life <= limit, entry, covariates={"installed": years})


def run_study(
    designs: Mapping[Hashable, tuple[Simulator, Fits]],
    replicates: int = 1000,
    *,
    covariates: Sequence[str] | None = None,
    tol: float | None = None,
    seed: Seed = None,
    workers: int = -1,
    progress: bool = True,
) -> pd.DataFrame:
    """Simulate and fit repeatedly; one row a fit, failures included with their `reason` and NaN estimates.

    Parameters
    ----------
    designs
        By label: a function from a random generator to `Lifetimes`, and the (family, method) pairs to fit.
    replicates
        The number of samples from each design.
    tol
        The tolerance of each fit, as in `fit`.

    >>> fleet = lambda rng: ll.simulate_fleet("weibull", 3.55, 0.33, seed=rng)
    >>> designs = {"fleet": (fleet, [("weibull", "newton")])}
    >>> study = ll.run_study(designs, 50, seed=1, workers=1, progress=False)
    >>> len(study), round(float(study["intercept"].mean()), 1), bool(study["converged"].all())
    (50, 3.6, True)
    """
    tasks = [partial(_replicate, simulate, fits, covariates, tol) for simulate, fits in designs.values()]
    labels = [(design, replicate) for design in designs for replicate in range(replicates)]
    study = pd.DataFrame(
        {"design": design, "replicate": replicate, **row}
        for (design, replicate), rows in zip(labels, repeat(tasks, replicates, seed, workers, progress))
        for row in rows
    )
    if len(study) and (failed := int((~study["converged"]).sum())):
        warn(f"{failed} of {len(study)} fits failed; see the columns 'converged' and 'reason'")
    return study


def _replicate(
    simulate: Simulator,
    fits: Fits,
    covariates: Sequence[str] | None,
    tol: float | None,
    rng: np.random.Generator,
) -> list[dict[str, Any]]:
    data = simulate(rng)
    censored = float(data.count.dot(data.lower < data.upper) / data.count.sum())
    rows = []
    prepared = None
    models: dict[str, Model] = {}
    for family, method in fits:
        row = {"family": family, "method": method, "censored": censored, "converged": False}
        try:
            prepared = prepared or prepare(data, covariates)
            model = models[family] = models.get(family) or Model(family, *prepared)
            run = model.run(method, tol=tol, seed=rng)
        except (NoMaximumError, DataError) as refusal:
            rows.append(row | {"reason": str(refusal)})
            continue
        row |= {"converged": run.converged, "reason": run.reason, "iterations": run.iterations}
        if run.converged:
            result = Fit(data, model, method, run)
            errors = np.sqrt(result._covariance.diagonal()).tolist()
            row.update(zip(model.names, result._values.tolist()))
            row.update(zip([f"se_{name}" for name in model.names], errors))
            row.update(loglik=result.loglik, aic=result.aic, bic=result.bic)
        rows.append(row)
    return rows
