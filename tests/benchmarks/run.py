"""`make bench`: time the library and its peers in one run, check that they agree, and print the ratios.

Name sections to run only those: make bench OPTIONS="small study". A missed target is printed as a miss;
only a disagreement between answers is an error.
"""

import os
import platform
import shutil
import subprocess
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import lifelines
import numpy as np
import pandas as pd
import surpyval
from curves import SECTIONS as ON_CURVES
from forecasts import forecasts
from late_entry import late_entry
from marking import marking
from paths import SECTIONS as ON_PATHS
from reading import reading, shapes
from timing import best_time, peak_memory, report
from turnbull import turnbull
from waits import make, waits

import latentlife as ll
from latentlife import degradation

ROOT = Path(__file__).parents[2]
TRUTHS = {"weibull": (np.log(35), 1 / 3), "lognormal": (3.5, 0.5)}


def fleet(family, n):
    data = ll.simulate_fleet(family, *TRUTHS[family], n=n, seed=1)
    return data.time, data.event, data.entry


def ours(family, *arrays, **covariates):
    fit = ll.fit(ll.Lifetimes(*arrays, covariates=covariates or None), family, list(covariates))
    return fit.params.to_numpy(), fit.se.to_numpy()


def by_surpyval(family, time, event, entry):
    name = {"weibull": "Weibull", "lognormal": "LogNormal", "exponential": "Exponential"}[family]
    model = getattr(surpyval, name).fit(time, c=1 - event, tl=entry)
    params, errors = model.params, np.sqrt(np.diag(model.hess_inv))
    if family == "exponential":
        return -np.log(params), errors / params
    return from_weibull(params, errors) if family == "weibull" else (params, errors)


def by_lifelines(family, time, event, entry):
    model = (lifelines.WeibullFitter if family == "weibull" else lifelines.LogNormalFitter)()
    params, errors = model.fit(time, event, entry=entry).summary[["coef", "se(coef)"]].to_numpy().T
    return from_weibull(params, errors) if family == "weibull" else (params, errors)


def from_weibull(params, errors):
    return [np.log(params[0]), 1 / params[1]], errors / [params[0], params[1] ** 2]


def against_python_peers(n, peers, repeats, target):
    for family in TRUTHS:
        arrays = fleet(family, n)
        mine, answer = best_time(partial(ours, family, *arrays), 20 * repeats)
        times = {}
        for peer in peers:
            times[peer.__name__[3:]], theirs = best_time(partial(peer, family, *arrays), repeats)
            np.testing.assert_allclose(answer, theirs, rtol=2e-3)
        ratio, listed = (
            min(times.values()) / mine,
            ", ".join(f"{k} {1e3 * v:.0f} ms" for k, v in times.items()),
        )
        report(
            f"{family}, {n:,} units",
            f"{1e3 * mine:.2f} ms; {listed}: {ratio:.1f}x",
            f"{target}x",
            ratio >= target,
        )


def small():
    against_python_peers(100, [by_surpyval, by_lifelines], 20, 30)


def large():
    against_python_peers(100_000, [by_surpyval], 3, 5)


def regression_data(n):
    rng = np.random.default_rng(1)
    x = rng.normal(size=n)
    life, limit = rng.lognormal(3 + 0.5 * x, 0.7), rng.lognormal(3.2, 0.8, n)
    return np.minimum(life, limit), (life <= limit) * 1.0, x


SURVREG = """
d <- as.data.frame(matrix(readBin(commandArgs(TRUE)[1], "double", 3e6), ncol = 3))
library(survival)
seconds <- system.time(f <- survreg(Surv(V1, V2) ~ V3, d, dist = "lognormal"))[["elapsed"]]
cat(format(c(seconds, coef(f), f$scale), digits = 12))
"""
# In a process of its own, so that the peak counts the interpreter and the data but not the peers.
PEAK = """
import sys, numpy as np, latentlife as ll
time, event, x = np.fromfile(sys.argv[1]).reshape(3, -1)
ll.fit(ll.Lifetimes(time, event, covariates={"x": x}), "lognormal", ["x"], sys.argv[2]).se
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def regression():
    time_, event, x = regression_data(1_000_000)
    mine, (params, _) = best_time(partial(ours, "lognormal", time_, event, x=x), 3)
    with tempfile.NamedTemporaryFile() as file:
        np.array([time_, event, x]).tofile(file.name)
        for method in ("newton", "em") if sys.platform == "linux" else ():
            peak = int(subprocess.check_output([sys.executable, "-c", PEAK, file.name, method])) * 1024 / 1e6
            report(f"regression by {method}, whole process", f"{peak:.0f} MB", "under 500 MB", peak < 500)
        if not shutil.which("Rscript"):
            print(f"regression: {mine:.2f} s. Not compared: install R with its survival package")
            return
        theirs, *answer = map(float, subprocess.check_output(["Rscript", "-e", SURVREG, file.name]).split())
    np.testing.assert_allclose(params, answer, rtol=1e-6)
    report(
        "regression, 1,000,000 units",
        f"{mine:.2f} s; survreg {theirs:.1f} s: {theirs / mine:.1f}x",
        "5x",
        theirs / mine >= 5,
    )


def study():
    designs = {}
    for row in pd.read_csv(ROOT / "data" / "ltrc_designs.csv", keep_default_na=False).itertuples():
        simulate = partial(ll.simulate_fleet, row.family, row.mu, row.sigma, n=row.n, truncated=row.truncated)
        fits = [(row.family, method) for method in row.methods.split()]
        fits += [(family, "newton") for family in ("lognormal", "weibull", "exponential") if row.selection]
        designs[row.design] = (lambda rng, simulate=simulate: simulate(seed=rng)), fits
    mine, result = best_time(
        partial(ll.run_study, designs, 1000, tol=1e-3, seed=1, workers=2, progress=False), 0
    )
    report(
        "the simulation study",
        f"{mine:.1f} s for {len(result):,} fits on two workers",
        "under 60 s",
        mine < 60,
    )

    by_surpyval("weibull", *fleet("weibull", 100))
    rng, spent = np.random.default_rng(1), []
    for simulate, fits in list(designs.values()) * 8:
        data = simulate(rng)
        for family, _ in fits:
            arrays = data.time, data.event, data.entry
            seconds, (params, _) = best_time(partial(by_surpyval, family, *arrays), 0)
            np.testing.assert_allclose(params, ours(family, *arrays)[0], rtol=2e-3)
            spent.append(seconds)
    each, theirs = mine / len(result), np.mean(spent)
    figures = f"{1e3 * each:.2f} ms; a loop over surpyval {1e3 * theirs:.0f} ms: {theirs / each:.0f}x"
    report("the study, a fit", figures, "100x", theirs / each >= 100)


def degradation_model():
    paths = degradation.read_paths(ROOT / "data" / "degradation_60.csv")
    seconds, fit = best_time(partial(degradation.fit, paths, "stress"), 5)
    report("degradation MLE", f"{seconds:.3f} s", "under 0.3 s", seconds < 0.3)
    seconds, _ = best_time(partial(fit.bootstrap, 200, seed=1, workers=2, progress=False), 0)
    report("200 bootstrap fits", f"{seconds:.1f} s", "under 30 s", seconds < 30)


def growth():
    def regression_fit(n):
        time_, event, x = regression_data(n)
        return partial(ours, "lognormal", time_, event, x=x)

    cases = [
        (family, n, lambda n, f=family: partial(ours, f, *fleet(f, n)))
        for family in TRUTHS
        for n in (100, 100_000, 1_000_000)
    ]
    cases.append(("regression", 1_000_000, regression_fit))
    for name, n, prepare in cases:
        works = prepare(n), prepare(10 * n)
        times, peaks = [best_time(work, 3)[0] for work in works], [peak_memory(work) for work in works]
        slower, bigger = times[1] / times[0], peaks[1] / peaks[0]
        report(
            f"{name}, 10 x {n:,}",
            f"time {slower:.1f}x, memory {bigger:.1f}x",
            "at most 12x",
            max(slower, bigger) <= 12,
        )


if __name__ == "__main__":
    lifetimes = small, large, regression, study, growth, reading, shapes, turnbull, forecasts, late_entry
    paths = degradation_model, *ON_PATHS, *ON_CURVES
    sections = {f.__name__: f for f in (*lifetimes, *paths, marking, waits, make)}
    if unknown := set(sys.argv[1:]) - set(sections):
        sys.exit(f"unknown section {sorted(unknown)}; choose from {list(sections)}")
    warnings.simplefilter("ignore")
    print(f"{os.cpu_count()} cores, Python {platform.python_version()}, NumPy {np.__version__}")
    for name in sys.argv[1:] or sections:
        sections[name]()
