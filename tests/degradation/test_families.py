"""Weibull and lognormal lifetimes, a known threshold, and the answers that a fit gives."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats
from support import law

import latentlife as ll
from latentlife import degradation
from latentlife.degradation.data import FAMILIES

TRUTH = {"alpha0": 0.08, "beta0": 1.0, "beta1": 2.0, "sigma": 0.3, "life_sigma": 0.4}
TIMES = [2, 4, 6, 8, 10]


def simulated(family, units=60, seed=1, times=TIMES, working=False, covariate=None, **changes):
    truth = {k: v for k, v in (TRUTH | changes).items() if k != "life_sigma" or family != "exponential"}
    paths = degradation.simulate(truth, times, units, family=family, covariate=covariate, seed=seed)
    return paths if working else degradation.read_paths(paths.measurements.drop(columns="working"))


@pytest.mark.parametrize(
    "family, params, loglik, b10",
    [
        ("exponential", [0.196034, 0.014181, 0.205350], -22.78553, 0.5375),
        ("weibull", [0.182188, 0.012177, 0.205327, 0.151876], -3.49217, 3.8999),
        ("lognormal", [0.200053, 0.012269, 0.205340, 0.204387], -4.97462, 3.8468),
    ],
)
def test_the_lasers_reference_values(outside, family, params, loglik, b10):
    lasers = degradation.read_paths(outside / "gaas_lasers.csv", columns={"working": None})
    fit = degradation.fit(lasers, family=family, threshold=10, check=False)
    assert fit.params.drop("beta1").tolist() == approx(params, abs=1e-6)
    assert fit.loglik == approx(loglik, abs=1e-5)
    assert fit.quantile(0.1, method=None)["estimate"].item() == approx(b10, abs=1e-4)
    assert fit.check()["passed"].drop("serial correlation").all() == (family != "exponential")


@pytest.mark.parametrize("family", FAMILIES)
def test_simulated_lifetimes_follow_the_family(family):
    lives = simulated(family, 2000, times=[1], working=True).units["true_lifetime"]
    assert (
        stats.kstest(lives, law(family, -np.log(0.08), 1 if family == "exponential" else 0.4).cdf).pvalue
        > 1e-3
    )


@pytest.mark.parametrize("family", FAMILIES)
def test_precise_paths_give_the_fit_of_the_lifetimes_themselves(family):
    stress = {"stress": np.linspace(1, 3, 30)}
    paths = simulated(family, 30, covariate=stress, sigma=1e-5, alpha1=0.5)
    ours = degradation.fit(paths, "stress", family=family, threshold=3)
    seen = ll.fit(ll.Lifetimes(paths.units["true_lifetime"], [1] * 30, covariates=stress), family, ["stress"])
    at = pd.DataFrame({"stress": [1.5, 2.5]}, ["mild", "harsh"])
    for ask, values, method in (
        ("quantile", [0.1, 0.5], "wald"),
        ("survival", [0, 3], "wald"),
        ("quantile", 0.1, "profile"),
    ):
        tables = (getattr(fit, ask)(values, at=at, level=0.9, method=method) for fit in (ours, seen))
        pd.testing.assert_frame_equal(*tables, rtol=1e-4)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("threshold", [None, 3])
def test_the_truth_is_recovered(family, threshold):
    fit = degradation.fit(simulated(family, 400, working=not threshold), family=family, threshold=threshold)
    assert (np.abs(fit.params - pd.Series(TRUTH)[fit.params.index]) < 3.5 * fit.se).all()


@pytest.mark.parametrize("scale, offset", [(-1, 0), (1e-9, 0), (-1e12, 5e13)])
def test_falling_paths_and_other_units_give_the_same_lives(scale, offset):
    rows = simulated("weibull", 25).measurements
    other = rows.assign(measurement=offset + scale * rows["measurement"], time=rows["time"] * 3600)
    one = degradation.fit(degradation.read_paths(rows), family="weibull", threshold=3)
    two = degradation.fit(degradation.read_paths(other), family="weibull", threshold=offset + 3 * scale)
    for method in "wald", "profile":
        assert two.quantile(0.1, method=method).to_numpy() / 3600 == approx(
            one.quantile(0.1, method=method).to_numpy(), rel=1e-5
        )
    assert two.lifetimes().to_numpy() / 3600 == approx(one.lifetimes().to_numpy(), rel=1e-3, abs=1e-3)
    assert sorted(np.divide(two.profile_interval(), scale)) == approx(one.profile_interval(), rel=1e-5)
    assert two.check()["statistic"].tolist() == approx(one.check()["statistic"].tolist(), abs=1e-4)


def test_a_test_in_which_nothing_has_failed():
    paths = simulated("lognormal", working=True, alpha0=0.03, life_sigma=0.2, sigma=0.1)
    assert paths.units["working"].all()
    with pytest.raises(ll.NoMaximumError, match="not identified.*threshold"):
        degradation.fit(paths, family="lognormal")
    _, low, high = degradation.fit(paths, family="lognormal", threshold=3).quantile(0.5, level=0.999).iloc[0]
    assert 28 < low < 1 / 0.03 < high < 40


@pytest.mark.parametrize("threshold", [None, 3])
def test_a_profile_bound_of_the_b10_life_against_a_general_optimiser(threshold):
    paths = simulated("lognormal", 30, working=True)
    fit = degradation.fit(paths, family="lognormal", threshold=threshold)
    bound = fit.quantile(0.1, method="profile")["lower"].item()

    def loss(free):
        sigma, spread = np.exp(free[1:3])
        beta1 = 3 - free[0] if threshold else free[3]
        params = [np.exp(spread * stats.norm.ppf(0.1)) / bound, free[0], beta1, sigma, spread]
        return fit.loglik - degradation.log_likelihood(paths, params, family="lognormal", threshold=threshold)

    assert optimize.minimize(loss, [1, -1.2, -1, 2]).fun == approx(stats.chi2.ppf(0.95, 1) / 2, abs=1e-4)


@pytest.mark.parametrize("family, threshold", [("weibull", 3), ("lognormal", None)])
@pytest.mark.slow
def test_the_bootstrap_agrees_with_the_information_and_skips_the_check(family, threshold, monkeypatch):
    fit = degradation.fit(simulated(family, working=not threshold), family=family, threshold=threshold)
    monkeypatch.setattr(degradation.checks, "run_checks", None)
    boot = fit.bootstrap(80, seed=1, workers=1, progress=False)
    assert boot.se.tolist() == approx(fit.se.tolist(), rel=0.3)  # about four Monte Carlo errors
    table = fit.intervals(method="bootstrap", replicates=80, seed=1)
    assert table.to_numpy() == approx(boot.intervals().to_numpy(), rel=1e-3)


def test_wald_intervals_of_the_parameters_follow_from_their_errors():
    fit = degradation.fit(
        simulated("weibull", covariate={"w": np.arange(60)}, alpha1=0.01), "w", family="weibull", threshold=3
    )
    table, linear = fit.intervals(), ["alpha1", "beta0", "beta1"]
    widths = np.log(table["upper"] / table["lower"]) * fit.params
    widths[linear] = (table["upper"] - table["lower"])[linear]
    assert table["estimate"].tolist() == approx(fit.params.tolist())
    assert widths.tolist() == approx((2 * stats.norm.ppf(0.975) * fit.se).tolist(), rel=1e-5)


def test_on_a_plateau_the_answers_come_with_profile_intervals():
    with pytest.warns(ll.LatentlifeWarning, match="flat"):
        fit = degradation.fit(simulated("lognormal", 20, working=True, sigma=0.01), family="lognormal")
    with pytest.warns(ll.LatentlifeWarning, match="these are profile"):
        assert fit.quantile(0.1).equals(fit.quantile(0.1, method="profile"))


@pytest.mark.parametrize("family", FAMILIES)
def test_intervals_cover_the_lifetimes_of_new_units(family):
    covered, stress = [], {"stress": np.tile([0, 1], 20)}
    for seed in range(10):
        fitted, new = (
            simulated(family, 40, [seed, part], times, covariate=stress, alpha1=0.7)
            for part, times in enumerate([TIMES, [1, 3]])
        )
        fit = degradation.fit(fitted, "stress", family=family, threshold=3, check=False)
        table = fit.lifetimes(0.9, paths=new)
        covered.append(
            new.units["true_lifetime"].between(table["lifetime_lower"], table["lifetime_upper"]).mean()
        )
    assert np.mean(covered) == approx(0.9, abs=3 * stats.sem(covered))
    assert table["remaining"].tolist() == approx(np.maximum(table["lifetime"] - 3, 0).tolist())


def test_units_of_the_fit_get_the_same_lifetimes_as_new_ones(paths):
    fit = degradation.fit(paths, "stress")
    some = degradation.read_paths(paths.measurements.query("unit in [3, 21, 40]"))
    pd.testing.assert_frame_equal(fit.lifetimes(paths=some), fit.lifetimes().loc[[3, 21, 40]], rtol=1e-4)
    with pytest.raises(ll.DataError, match="need the fit's covariate 'stress'"):
        fit.lifetimes(paths=degradation.Paths([1], [2], [1.5]))


@pytest.mark.parametrize(
    "options, error, message",
    [
        ({}, ll.DataError, "Give `threshold`.*or a column `working`"),
        ({"threshold": -2}, ll.DataError, "rise, away from the threshold -2"),
        ({"threshold": 1}, ll.DataError, "which is the threshold"),
        ({"threshold": np.nan}, ValueError, "finite number"),
        ({"threshold": "3"}, ValueError, "finite number"),
        (
            {"threshold": 3, "family": "loglogistic"},
            ValueError,
            "choose from exponential, weibull, lognormal$",
        ),
        ({"threshold": 3, "method": "ecme"}, ValueError, "unknown threshold"),
        ({"threshold": 3, "start": {"beta1": 5}}, ValueError, "leave beta1 out"),
    ],
)
def test_refusals_name_their_cause(options, error, message):
    with pytest.raises(error, match=message):
        degradation.fit(simulated("exponential"), **options)


@pytest.mark.parametrize("method", ["em", "ecme", "mcem", "mcem-repaired"])
def test_the_sources_methods_stay_exponential(paths, method):
    with pytest.raises(ValueError, match="for exponential lifetimes"):
        degradation.fit(paths, method=method, family="weibull")


@pytest.mark.parametrize("family", ["weibull", "lognormal"])
def test_data_without_a_maximum_are_refused(family):
    def fit(times, values):
        paths = degradation.Paths(
            np.repeat(range(8), len(times)), times * 8, np.resize(values, 8 * len(times))
        )
        return degradation.fit(paths, family=family, threshold=9)

    with pytest.raises(ll.NoMaximumError, match="life_sigma runs to 0"):
        fit([1, 2, 3], [1.1, 1.8, 3.1])
    with pytest.raises(ll.NoMaximumError, match="no clear rise or fall"):
        fit([1, 2, 3], [1.1, 0.8, 1.1])
    with pytest.raises(ll.NoMaximumError, match="one time only"):
        fit([1], [1.1, 0.8, 1.5])


def test_a_barely_measured_units_interval_allows_for_the_error_of_the_fit():
    """Its log life is normal with the variance life_sigma² and, from the estimate of its mean, 1/n more."""
    fit = degradation.fit(simulated("lognormal", units=10, sigma=0.01), family="lognormal", threshold=3)
    new = degradation.Paths(["new"], [1e-9], [1.0])
    _, lower, upper = fit.lifetimes(0.6, paths=new).filter(like="lifetime").iloc[0]
    rng, size = np.random.default_rng(1), 1_000_000
    spread = fit.params["life_sigma"] * np.exp(rng.normal(0, 1 / np.sqrt(20), size))
    logs = rng.normal(0, fit.params["life_sigma"] / np.sqrt(10), size) + spread * rng.normal(size=size)
    assert np.log(upper / lower) == approx(np.ptp(np.quantile(logs, [0.2, 0.8])), rel=0.01)
