"""Independent formulas and random data for the tests."""

import subprocess
import sys
import warnings
from contextlib import chdir, redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path

import numpy as np
from nbformat import v4
from scipy import stats

import latentlife as ll
from latentlife.course import _checks
from latentlife_builder import cli
from latentlife_builder.editions.students import student_notebook
from latentlife_builder.model.course import Notebook
from latentlife_builder.model.lessons import Lesson

ROOT = Path(__file__).parents[1]
DATA, HARD, BUILD = ROOT / "data", ROOT / "tests" / "hard", ROOT / "build"
REPORTED = ROOT / "tests" / "reading" / "reported"
MASTERS = sorted((ROOT / "notebooks").glob("[0-9]*.py"))
REPLICATIONS = sorted((ROOT / "notebooks" / "sources").glob("*.py"))
FAMILIES = ["exponential", "weibull", "lognormal", "loglogistic"]


def checks(chapter, seed=0):
    return {number: one for found in _checks.checks(chapter, seed) for number, one in found.items()}


def lesson_in(path):
    return Notebook(path.with_suffix("")).master


def lesson_of(*cells):
    """Text that is given as it is becomes a text cell."""
    nodes = [v4.new_markdown_cell(cell) if isinstance(cell, str) else cell for cell in cells]
    return Lesson("01_name", v4.new_notebook(cells=nodes))


def for_students(lesson):
    """The sources of the cells that they get."""
    return [cell.source for cell in student_notebook(lesson, ROOT / "notebooks", ()).cells]


def law(family, mu, sigma=1.0):
    if family == "lognormal":
        return stats.lognorm(sigma, scale=np.exp(mu))
    return (stats.fisk if family == "loglogistic" else stats.weibull_min)(1 / sigma, scale=np.exp(mu))


def scipy_loglik(data, family, params, covariates=()):
    params = np.asarray(params)
    mu = params[0] + sum(
        params[1 + i] * data.covariates[name].to_numpy() for i, name in enumerate(covariates)
    )
    dist = law(family, mu, 1.0 if family == "exponential" else params[-1])
    with np.errstate(all="ignore"):
        window = np.log(dist.sf(np.maximum(data.lower, data.entry)) - dist.sf(data.upper))
        terms = np.where(data.lower == data.upper, dist.logpdf(data.lower), window)
    return data.count @ (terms - dist.logsf(data.entry))


def mixed_data(seed, n=60, truncated=0.4, bracketed=0.4):
    """Every kind of row, with counts and a covariate x."""
    rng = np.random.default_rng(seed)
    x = rng.normal(size=n)
    entry = np.where(rng.random(n) < truncated, rng.exponential(0.5, n), 0)
    life = entry + rng.weibull(rng.choice([0.7, 1.5, 3]), n) * np.exp(0.3 * x)
    end = entry + rng.exponential(2.5, n)
    lower, upper = np.minimum(life, end), np.where(life < end, life, np.inf)
    vague = (rng.random(n) < bracketed) & (life < end)
    lower = np.where(vague, np.where(rng.random(n) < 0.5, 0, rng.uniform(entry, life)), lower)
    upper = np.where(vague, life + rng.exponential(0.5, n), upper)
    return ll.Lifetimes.from_intervals(lower, upper, entry, rng.integers(1, 3, n), {"x": x})


def differences(function, point, width=1e-5):
    steps = width * np.eye(len(point))
    return np.array([(function(point + h) - function(point - h)) / (2 * width) for h in steps])


def with_warnings(call, *arguments, **options):
    """The call's result, and its warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = call(*arguments, **options)
    return result, "\n".join(str(warning.message) for warning in caught)


def command(*arguments, cwd=None, env=None):
    """Run the latentlife command. It gets a process of its own, at a second's cost, only for an `env`."""
    words = list(map(str, arguments))
    if env is not None:
        call = [sys.executable, "-m", "latentlife", *words]
        return subprocess.run(call, cwd=cwd, env=env, capture_output=True, text=True)
    with chdir(cwd or "."), redirect_stdout(StringIO()) as out, redirect_stderr(StringIO()) as err:
        try:
            status = cli.main(words)
        except SystemExit as leaving:
            status = leaving.code
    return subprocess.CompletedProcess(words, status, out.getvalue(), err.getvalue())


def succeed(*arguments, **options):
    done = command(*arguments, **options)
    assert done.returncode == 0, done.stderr
    return done
