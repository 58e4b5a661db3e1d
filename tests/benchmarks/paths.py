"""The degradation model: its speed and growth, its sampler, its check's false alarms, and a peer."""

import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections import Counter
from functools import partial
from io import BytesIO
from pathlib import Path

import numpy as np
from timing import best_time, report

import latentlife as ll
from latentlife import degradation

ROOT = Path(__file__).parents[2]
FAMILIES = ("exponential", "weibull", "lognormal")
TRUTH = {"alpha0": 0.08, "beta0": 1, "beta1": 2, "sigma": 0.5}
FIVE = [2, 4, 6, 8, 10]


def experiment(family, units, seed, times=FIVE, covariate=None, **changes):
    truth = TRUTH | {"life_sigma": 0.4} | changes
    if family == "exponential":
        del truth["life_sigma"]
    return degradation.simulate(truth, times, units, family=family, covariate=covariate, seed=seed)


def without_working(paths):
    return degradation.read_paths(paths.measurements.drop(columns="working"))


def path_fits():
    """With the model check, and with and without a threshold."""
    for family in FAMILIES:
        for threshold in None, 3:
            fit = partial(degradation.fit, family=family, threshold=threshold)
            times = [best_time(partial(fit, experiment(family, n, 1)), 2)[0] for n in (60, 600, 6000)]
            figures = "{:.3f} s at 60 units, {:.2f} s at 600, {:.2f} s at 6,000".format(*times)
            met = times[0] < 0.1 and max(np.divide(times[1:], times[:-1])) <= 12
            report(f"{family}, threshold {threshold}", figures, "0.1 s, 12x", met)


def path_sampler():
    for units in 60, 600, 6000:
        seconds, posterior = best_time(
            partial(degradation.sample, experiment("exponential", units, 1), seed=1), 0
        )
        table = posterior.summary()
        figures = f"{seconds:.1f} s; effective draws: beta1 {table.loc['beta1', 'ess']:.0f}, "
        figures += f"least {table['ess'].min():.0f}; R-hat {table['r_hat'].max():.3f}"
        report(f"sampler, {units:,} units", figures, "400, under 1.01", posterior.converged)


TIMED_SAMPLER = """
import sys, time
from latentlife import degradation
paths = degradation.read_paths(sys.argv[1])
degradation.sample(paths, 10, burn_in=0)
for seed in sys.stdin:
    began = time.process_time()
    ess = degradation.sample(paths, seed=int(seed)).summary()["ess"]
    print(time.process_time() - began, ess["beta1"], ess.min(), flush=True)
"""


def bounded_move(release="9e4c92c", runs=10):
    """Today's sampler and the release's, whose scale move was bounded, taking turns."""
    archive = subprocess.run(["git", "archive", release, "lib"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        return print(f"skipped: release {release} is not in this folder's git history")
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
        call = [sys.executable, "-Wignore", "-c", TIMED_SAMPLER, ROOT / "data" / "degradation_60.csv"]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        start = partial(subprocess.Popen, call, **pipes)
        totals = np.zeros((2, 3))
        with (
            start(env=os.environ | {"PYTHONPATH": str(ROOT / "lib")}) as ours,
            start(env=os.environ | {"PYTHONPATH": str(Path(folder, "lib"))}) as theirs,
        ):
            for seed in range(runs):
                for total, program in zip(totals, (ours, theirs)):
                    print(seed, file=program.stdin, flush=True)
                    total += np.array(program.stdout.readline().split(), dtype=float)
    for name, (new, old) in zip(("beta1", "slowest"), (totals[:, 1:] / totals[:, :1]).T):
        figures = f"{new:.0f} effective draws a CPU second; with the bounded move {old:.0f}"
        report(f"sampler, 60 units, {name}", figures, "no fewer", new >= old)


def stopped_at_failure(family, seed):
    """Each unit leaves the test at its first reading above the threshold."""
    rows = experiment(family, 60, seed, np.arange(21.0), sigma=0.15).measurements.drop(columns="working")
    crossed = (rows["measurement"] > 3).groupby(rows["unit"]).cummax()
    return degradation.read_paths(rows[~crossed.groupby(rows["unit"]).shift(fill_value=False)])


def own_schedules(family, seed):
    rng = np.random.default_rng(seed)
    times = [rng.uniform(1, 15, count) for count in rng.integers(1, 7, 40)]
    return experiment(family, None, rng, times, {"stress": rng.random(40)}, alpha1=1)


DESIGNS = {  # how to make the data, and the fit's options
    "60 units, working": (lambda f, seed: experiment(f, 60, seed), {}),
    "60 units, working and threshold": (lambda f, seed: experiment(f, 60, seed), {"threshold": 3}),
    "5 units": (lambda f, seed: without_working(experiment(f, 5, seed, sigma=0.1)), {"threshold": 3}),
    "15 precise units": (
        lambda f, seed: without_working(experiment(f, 15, seed, np.arange(1.0, 17), sigma=0.04)),
        {"threshold": 3},
    ),
    "200 noisy units, few failed": (
        lambda f, seed: without_working(experiment(f, 200, seed, alpha0=0.04)),
        {"threshold": 3},
    ),
    "40 schedules and a covariate": (own_schedules, {"covariate": "stress"}),
    "60 units, stopped at failure": (stopped_at_failure, {"threshold": 3}),
}


def false_alarms(replicates=200):
    """How often the check warns of a model that is right."""
    causes, fits, alarms = Counter(), 0, 0
    for number, (name, (make, options)) in enumerate(DESIGNS.items()):
        counts = []
        for family in FAMILIES:
            verdicts = []
            for replicate in range(replicates):
                paths = make(family, np.random.default_rng([number, FAMILIES.index(family), replicate]))
                try:
                    passed = degradation.fit(paths, family=family, **options).check()["passed"]
                except ll.NoMaximumError:
                    continue
                causes.update(passed.index[~passed])
                verdicts.append(not passed.all())
            counts.append((sum(verdicts), len(verdicts)))
        warned, fitted = np.sum(counts, axis=0)
        fits, alarms = fits + fitted, alarms + warned
        figures = ", ".join(f"{family} {k}/{n}" for family, (k, n) in zip(FAMILIES, counts))
        report(name, f"{figures}: {warned / fitted:.2%}", "at most 1%", warned <= 0.01 * fitted)
    report("all designs", f"{alarms}/{fits}: {alarms / fits:.2%}", "at most 1%", alarms <= 0.01 * fits)
    print(f"by check: {dict(causes)}")


def pseudo_failure_times(replicates=40):
    """surpyval's DegradationAnalysis extrapolates each path, and fits the crossing times."""
    from surpyval import LogNormal
    from surpyval.degradation import DegradationAnalysis

    def ours(rows):
        paths = degradation.Paths(rows["unit"], rows["time"], rows["measurement"])
        fit = degradation.fit(paths, family="lognormal", threshold=3)
        return fit.quantile(0.1, method=None)["estimate"].item()

    def theirs(rows):
        columns = (rows[name].to_numpy() for name in ("time", "measurement", "unit"))
        return DegradationAnalysis.fit(*columns, threshold=3, distribution=LogNormal).qf(0.1).item()

    truth = np.exp(0.4 * -1.2815516) / TRUTH["alpha0"]
    for sigma in 0.02, 0.5:
        seconds, errors = np.zeros(2), np.zeros((2, replicates))
        for seed in range(replicates):
            rows = experiment("lognormal", 60, seed, sigma=sigma).measurements
            for side, b10 in enumerate((ours, theirs)):
                began = time.process_time()
                errors[side, seed] = b10(rows) / truth - 1
                seconds[side] += (time.process_time() - began) / replicates
        bias, error = errors.mean(axis=1), np.sqrt((errors**2).mean(axis=1))
        for side, name in enumerate(("ours", "surpyval")):
            figures = f"{seconds[side]:.3f} s; B10 life: bias {bias[side]:+.1%}, RMS error {error[side]:.1%}"
            if name == "ours":
                report(f"60 units, noise {sigma}, {name}", figures, "under 0.1 s", seconds[0] < 0.1)
            else:
                print(f"{f'60 units, noise {sigma}, {name}':<34}{figures}")


SECTIONS = (path_fits, path_sampler, bounded_move, false_alarms, pseudo_failure_times)
