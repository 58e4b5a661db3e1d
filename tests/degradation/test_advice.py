"""Faults that once passed in silence are named, and following the advice mends them."""

import re

import numpy as np
import pytest
from pytest import approx
from scipy import linalg, stats
from support import with_warnings

import latentlife as ll
from latentlife import degradation

LASER = {"alpha0": 1 / 5000, "beta0": 0, "beta1": 10, "sigma": 0.2, "life_sigma": 0.2}
HOURS = np.arange(500, 4001, 500)


def lasers(units, seed, family="lognormal"):
    return degradation.simulate(LASER, HOURS, units, family=family, seed=seed).measurements.drop(
        columns="working"
    )


def fit_of(rows, **options):
    return with_warnings(
        degradation.fit, degradation.read_paths(rows), **{"family": "lognormal", "threshold": 10} | options
    )


@pytest.mark.slow
def test_the_offered_priors_suit_natural_units():
    truth = {"alpha0": 1 / 5000, "beta0": 0, "beta1": 300, "sigma": 15}
    paths = degradation.simulate(truth, HOURS, 30, seed=3)
    overruled, words = with_warnings(degradation.sample, paths, 200, seed=1)
    assert "conflict with the prior of beta1" in words and "conflict" in repr(overruled)
    priors = eval(re.search(r"degradation\.Priors\(.*\)", words)[0])
    posterior = degradation.sample(paths, seed=1, priors=priors)
    lower, upper = posterior.summary().loc["beta1", ["lower", "upper"]]
    lives, true = posterior.lifetimes(), paths.units["true_lifetime"]
    assert lower < 300 < upper
    assert true.between(lives["lifetime_lower"], lives["lifetime_upper"]).sum() >= stats.binom.ppf(
        0.001, 30, 0.95
    )


@pytest.mark.slow
@pytest.mark.parametrize("noise", [0.05, 0.25])
@pytest.mark.parametrize("size, hours", [(0.01, 1), (60, 1), (300, 5000), (-1e5, 1), (1, 1e-5)])
def test_default_priors_that_are_not_vague_are_named_in_any_units(size, hours, noise):
    truth = {"alpha0": 1 / hours, "beta0": 0, "beta1": size, "sigma": noise * abs(size)}
    paths = degradation.simulate(truth, np.linspace(0.1, 0.8, 8) * hours, 30, seed=1)
    words = with_warnings(degradation.sample, paths, 10, burn_in=0, seed=1)[1]
    priors = eval(re.search(r"degradation\.Priors\(.*\)", words)[0])
    assert "conflict" not in with_warnings(degradation.sample, paths, 10, burn_in=0, seed=1, priors=priors)[1]


def test_the_serial_correlation_against_matrices():
    rng = np.random.default_rng(1)
    times = [np.sort(rng.uniform(0, 4000, count)) for count in (1, 2, 5, 9, 9, 12)]
    rows = degradation.simulate(LASER, times, family="lognormal", seed=rng).measurements.drop(
        columns="working"
    )
    slopes, y = linalg.block_diag(*(t[:, None] for t in times)), rows["measurement"].to_numpy()
    lag = linalg.block_diag(*((np.eye(t.size, k=1) + np.eye(t.size, k=-1)) / 2 for t in times))
    fan = np.column_stack([np.ones(y.size), slopes])
    residuals, basis = y - fan @ np.linalg.lstsq(fan, y)[0], linalg.null_space(slopes.T)
    roots = np.linalg.eigvalsh(basis.T @ lag @ basis)
    expected = residuals @ lag @ residuals / (residuals @ residuals) - roots.mean()
    fit, _ = fit_of(rows.sample(frac=1, random_state=1))
    found = fit.check(full=True).loc["serial correlation"]
    assert found["statistic"] == approx(expected)
    assert found["limit"] == approx(stats.norm.isf(0.001) * np.sqrt(2 * roots.var() / (roots.size + 2)))
    assert fit.check(full=True).index[:-2].equals(fit.check().index)


@pytest.mark.parametrize("seed", range(3))
def test_noise_that_wanders_is_named(seed):
    rows = lasers(30, seed)
    steps = rows["measurement"] - 10 * rows["time"] / rows["true_lifetime"]
    fit, words = fit_of(
        rows.assign(measurement=rows["measurement"] - steps + steps.groupby(rows["unit"]).cumsum())
    )
    assert "intervals of the units' own lives can then be several times too narrow" in words
    assert not fit.check().at["serial correlation", "passed"]


def test_the_real_lasers_wander_within_2000_hours(outside):
    rows = degradation.read_paths(outside / "as_published/gaaslaser.csv").measurements
    assert "each residual foretells the next" in fit_of(rows.query("time <= 2000"), threshold=6)[1]


@pytest.mark.parametrize("family", ["weibull", "lognormal"])
@pytest.mark.parametrize(
    "units, idle", [(15, [3]), (60, [3]), (60, [3, 7, 40]), (20, range(1, 9)), (18, range(1, 11))]
)
def test_idle_units_are_named(family, units, idle):
    rows = lasers(units, 1, family)
    sound = ~rows["unit"].isin(idle)
    rows["measurement"] -= ~sound * 10 * rows["time"] / rows["true_lifetime"]
    misled, words = fit_of(rows, family=family)
    assert f"hardly degrade, unlike the rest: {', '.join(map(str, idle))}." in words
    mended, words = fit_of(rows[sound], family=family)
    assert not words
    assert misled.quantile(0.1, method=None).iloc[0, 0] < mended.quantile(0.1, method=None).iloc[0, 0]


@pytest.mark.parametrize("options", [{"max_iter": 500}, {"start": {"sigma": 1}}, {"start": [0.1, 0, 1, 1]}])
@pytest.mark.parametrize("threshold", [None, 1])
def test_pure_noise_never_comes_back_converged(options, threshold):
    for seed in range(5):
        rng, unit = np.random.default_rng(seed), np.repeat(np.arange(20), 5)
        working = None if threshold else unit % 2
        noise = degradation.Paths(unit, np.tile(np.arange(1.0, 6), 20), rng.normal(0, 1, 100), working)
        with pytest.raises((ll.NoMaximumError, ll.DataError)):
            degradation.fit(noise, threshold=threshold)
        try:
            fit, words = with_warnings(degradation.fit, noise, threshold=threshold, **options)
        except (ll.NoMaximumError, ll.DataError):
            continue
        assert not fit.converged and "not an estimate" in words


def test_the_sources_methods_do_not_converge_on_noise_either():
    unit = np.repeat(np.arange(20), 5)
    noise = degradation.Paths(
        unit, np.tile(np.arange(1.0, 6), 20), np.random.default_rng(0).normal(0, 1, 100), unit % 2
    )
    fit, words = with_warnings(degradation.fit, noise, method="em", tol=0.1)
    assert not fit.converged and "no clear rise or fall" in words


def test_own_starts_are_mended_by_the_share_of_the_way_to_failure(outside):
    rows = degradation.read_paths(outside / "as_published/metalwear.csv").measurements
    rows = rows.assign(time=np.log(rows["time"] / 2), measurement=np.log(rows["measurement"]))
    words = fit_of(rows, family="weibull", threshold=np.log(50))[1]
    assert "(measurement - start) / (level - start)" in words
    start = rows.groupby("unit")["measurement"].transform("first")
    shares = rows.assign(measurement=(rows["measurement"] - start) / (np.log(50) - start))
    fit, words = fit_of(shares, covariate="grams", threshold=1)
    own_lines = [
        np.polyfit(*unit[["measurement", "time"]].to_numpy().T, 1)
        for _, unit in rows.query("grams == 100").groupby("unit")
    ]
    crossings = [np.polyval(line, np.log(50)) for line in own_lines]
    assert not words
    assert fit.quantile(0.5, at={"grams": 100}, method=None).iloc[0, 0] == approx(
        np.mean(crossings), rel=0.05
    )


def test_own_starts_without_a_reading_at_time_0():
    rows = lasers(30, 1).query("time >= 1000")
    own = np.random.default_rng(1).normal(0, 1, 31)[rows["unit"]]
    rows["measurement"] += own * (1 - rows["time"] / rows["true_lifetime"])
    assert "count its time from its first reading" in fit_of(rows)[1]
    start = rows.groupby("unit")["measurement"].transform("first")
    shares = rows.assign(time=rows["time"] - 1000, measurement=(rows["measurement"] - start) / (10 - start))
    fit, words = fit_of(shares, threshold=1)
    assert "different levels" not in words
    assert 1000 + fit.quantile(0.5).iloc[0, 0] == approx(stats.gmean(rows["true_lifetime"]), rel=0.05)


def test_no_family_is_advised_that_cannot_be_fitted(outside):
    rows = degradation.read_paths(outside / "as_published/metalwear.csv").measurements
    words = fit_of(rows, covariate="grams", family="exponential", threshold=50)[1]
    assert "reject the exponential family" in words and "Fit family" not in words


def test_device_b_in_use_is_called_an_extrapolation(outside):
    rows = degradation.read_paths(outside / "as_published/deviceb.csv").measurements
    fit, _ = fit_of(rows, covariate="celsius", threshold=-0.5)
    with pytest.warns(
        ll.LatentlifeWarning, match="celsius = 80 lies far outside the data.*linear in celsius"
    ):
        fit.survival(130_000, at={"celsius": 80})
