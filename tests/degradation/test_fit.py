import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

import latentlife as ll
from latentlife import degradation
from latentlife.algorithms import degradation_mcem as mcem

TRUTH = {"alpha0": 0.08, "beta0": 1.0, "beta1": 2.0, "sigma": 0.5}
MLE = [0.067601, 0.60641, 1.03953, 2.01849, 0.52326]


def test_reference_values(paths):
    fit = degradation.fit(paths, covariate="stress")
    assert list(fit.params.index) == ["alpha0", "alpha1", "beta0", "beta1", "sigma"]
    assert fit.params.tolist() == approx(MLE, abs=6e-6)
    assert fit.se.tolist() == approx([0.0153, 0.292, 0.0646, 0.168, 0.0235], rel=3e-3)
    assert fit.loglik == approx(-387.231308, abs=1e-6)
    assert degradation.log_likelihood(paths, [0.08, 0.5, 1, 2, 0.5], "stress") == approx(
        -388.302438, abs=1e-6
    )


def test_lasers(outside):
    with pytest.warns(ll.LatentlifeWarning, match="flat.*profile_interval"):
        fit = degradation.fit(degradation.read_paths(outside / "gaas_lasers.csv"), check=False)
    assert fit.loglik == approx(-22.78553, abs=5e-6)
    assert [fit.params["beta0"], fit.params["sigma"]] == [approx(0.0142, abs=5e-5), approx(0.20535, abs=5e-6)]
    low, high = fit.profile_interval()
    assert 9.3 < low < 9.7 and 10.6 < high < 11 and np.isnan(fit.se["beta1"])


@pytest.mark.parametrize("beta1", [1, 4])
@pytest.mark.parametrize("method, within", [("newton", 1e-8), ("ecme", 1e-8), ("mcem-repaired", 0.01)])
def test_the_maximum_is_reached_from_half_and_double(paths, beta1, method, within):
    fit = degradation.fit(paths, "stress", method, start={"beta1": beta1}, seed=beta1)
    assert fit.trace.loc[0, "beta1"] == approx(beta1)
    assert fit.converged and fit.loglik == approx(-387.23130827, abs=within)
    if method == "mcem-repaired":
        assert (
            fit.trace["draws"].iloc[-1] > 1000
            and (fit.trace["least_ess"] / fit.trace["draws"]).iloc[-1] > 0.2
        )
    else:
        assert fit.trace["loglik"].diff().min() > -1e-8


def test_em_crawls_and_says_that_it_is_not_at_the_maximum(paths):
    with pytest.warns(ll.LatentlifeWarning, match="not at the maximum"):
        fit = degradation.fit(paths, "stress", "em", start={"beta1": 2.6}, tol=3e-5)
    assert fit.params["beta1"] == approx(2.6, abs=0.01) and fit.se.isna().all()
    assert -3e-5 < fit.trace["beta1"].diff().iloc[-1] < -1e-5


def test_the_printed_proposal_collapses(paths):
    with pytest.warns(ll.LatentlifeWarning):
        trace = degradation.fit(paths, "stress", "mcem", seed=0, max_iter=5).trace
    assert trace["least_ess"].median() == approx(1, abs=0.05)


def test_falling_paths_in_other_units_are_the_same_problem(paths):
    rows = paths.measurements
    other = degradation.Paths(
        rows["unit"], rows["time"] * 3600, 1e5 - rows["measurement"] / 100, rows["working"], rows[["stress"]]
    )
    expected = [MLE[0] / 3600, MLE[1], 1e5 - MLE[2] / 100, -MLE[3] / 100, MLE[4] / 100]
    fit = degradation.fit(other, "stress")
    assert fit.params.tolist() == approx(expected, rel=2e-5)
    assert np.multiply(fit.profile_interval(), -100)[::-1] == approx(
        degradation.fit(paths, "stress").profile_interval(), rel=1e-5
    )


@pytest.mark.filterwarnings("ignore:the likelihood is flat")
@pytest.mark.parametrize("count", [1, 200])
def test_one_or_two_hundred_measurements_a_unit(count):
    schedules = [np.linspace(end / count, end, count) for end in np.linspace(5, 15, 300)]
    paths = degradation.simulate(TRUTH, schedules, seed=1)
    fit = degradation.fit(paths)
    assert 0 < fit.loglik - degradation.log_likelihood(paths, TRUTH) < stats.chi2.ppf(0.999, 4) / 2


def test_the_profile_interval_against_a_general_optimiser(paths):
    fit = degradation.fit(paths)
    for beta1 in fit.profile_interval():
        best = optimize.minimize(
            lambda p, b=beta1: -degradation.log_likelihood(paths, [np.exp(p[0]), p[1], b, np.exp(p[2])]),
            [-2.4, 1, -0.6],
        )
        assert fit.loglik + best.fun == approx(stats.chi2.ppf(0.95, 1) / 2, abs=1e-4)


@pytest.mark.slow
def test_the_bootstrap(paths):
    fit = degradation.fit(paths, "stress")
    one, two = (fit.bootstrap(100, seed=1, workers=workers, progress=False) for workers in (1, 2))
    assert one.estimates.equals(two.estimates) and one.failures == 0
    assert one.se.tolist() == approx(fit.se.tolist(), rel=0.25)


def test_bootstrap_samples_without_a_maximum_are_counted():
    paths = degradation.Paths(
        np.repeat(range(4), 2), [1, 2] * 4, [0.4, 0.1, 0, 0.9, 0.8, 0.7, 0.9, 2.2], [1] * 6 + [0] * 2
    )
    with pytest.warns(ll.LatentlifeWarning) as caught:
        boot = degradation.fit(paths).bootstrap(30, seed=0, workers=1, progress=False)
    assert boot.failures > 0 and f"{boot.failures} of 30" in str(caught[-1].message)


@pytest.mark.thorough
def test_lifetime_intervals_cover_the_hidden_lifetimes():
    covered = []
    for seed in range(12):
        paths = degradation.simulate(TRUTH, [2, 4, 6, 8, 10], 60, seed=seed)
        table = degradation.fit(paths).lifetimes(0.9)
        covered.append(
            paths.units["true_lifetime"].between(table["lifetime_lower"], table["lifetime_upper"]).mean()
        )
        assert ((table["remaining"] > 0) == (table["working"] == 1)).all()
    assert np.mean(covered) == approx(0.9, abs=3 * stats.sem(covered))


@pytest.mark.parametrize("working", [0, 1])
def test_one_outcome_leaves_the_scale_unidentified(paths, working):
    rows = paths.measurements.query(f"working == {working}")
    part = degradation.Paths(rows["unit"], rows["time"], rows["measurement"], rows["working"])
    with pytest.raises(ll.NoMaximumError, match="not identified"):
        degradation.fit(part)
    with pytest.warns(ll.LatentlifeWarning) as caught:
        degradation.sample(part, 100, seed=0)
    assert "not identified" in str(caught[0].message)


def test_a_covariate_must_not_change_within_a_unit(paths):
    rows = paths.measurements
    changing = degradation.Paths(
        rows["unit"], rows["time"], rows["measurement"], rows["working"], {"w": rows["time"] * rows["unit"]}
    )
    with pytest.raises(ll.DataError, match="same on all"):
        degradation.fit(changing, "w")


@pytest.mark.parametrize("seed", [1, 2, 8, 11])
def test_paths_without_a_trend_are_refused(seed):
    flat = degradation.simulate(TRUTH | {"beta1": 0.003}, [2, 4, 6, 8], 20, seed=seed)
    with pytest.raises(ll.NoMaximumError, match="no clear rise or fall"):
        degradation.fit(flat)


def test_on_a_plateau_the_bootstrap_still_moves_and_is_flagged():
    precise = degradation.simulate(TRUTH | {"sigma": 0.02}, [2, 4, 6, 8, 10], 20, seed=0)
    with pytest.warns(ll.LatentlifeWarning) as caught:
        fit = degradation.fit(precise)
        boot = fit.bootstrap(40, seed=1, workers=1, progress=False)
    assert "bootstrap is unreliable" in str(caught[1].message)
    assert boot.se["beta1"] > np.ptp(fit.profile_interval()) / 4


def test_a_covariate_far_from_zero_is_not_an_alpha0_of_zero(paths):
    rows = paths.measurements
    dated = degradation.Paths(
        rows["unit"], rows["time"], rows["measurement"], rows["working"], {"year": rows["stress"] + 2020}
    )
    with pytest.raises(ll.DataError, match="centre the covariate"):
        degradation.fit(dated, "year")


@pytest.mark.filterwarnings("ignore:the likelihood is flat")
def test_single_measurements_never_pass_off_a_sigma_of_zero():
    refused = 0
    for seed in range(40):
        try:
            assert (
                degradation.fit(degradation.simulate(TRUTH | {"sigma": 0.02}, [10], 12, seed=seed)).params[
                    "sigma"
                ]
                > 1e-4
            )
        except ll.NoMaximumError as error:
            refused += "sigma runs to 0" in str(error)
    assert refused > 10


@pytest.mark.parametrize("units", [8, 60])
@pytest.mark.parametrize("seed", range(3))
def test_reversed_outcomes_are_refused(units, seed):
    rows = degradation.simulate(TRUTH, [2, 4, 6, 8, 10], units, seed=seed).measurements
    with pytest.raises(ll.NoMaximumError, match="`working` may be reversed"):
        degradation.fit(degradation.read_paths(rows.assign(working=1 - rows["working"])))


@pytest.mark.parametrize("offset", [0, 0.1, 1e5 / 3])
def test_paths_without_noise_are_refused_at_any_level(paths, offset):
    rows = paths.measurements
    exact = rows.assign(measurement=offset + rows["time"] / (7 + 30 * rows["working"] + rows["unit"]) / 100)
    with pytest.raises(ll.NoMaximumError, match="no noise"):
        degradation.fit(degradation.read_paths(exact))


def test_everything_can_be_pickled(paths):
    fit = degradation.fit(paths, "stress", family="lognormal", threshold=3, check=False)
    with pytest.warns(ll.LatentlifeWarning, match="not converged"):
        posterior = degradation.sample(paths, 10, burn_in=0, seed=1)
    boot, b10 = fit.bootstrap(20, seed=1, workers=1, progress=False), fit.quantile(0.1, at={"stress": 1})
    fit.check(), fit.trace
    for original in paths, fit, boot, posterior, degradation.fit(paths, method="ecme"):
        assert repr(pickle.loads(pickle.dumps(original))) == repr(original)
    assert pickle.loads(pickle.dumps(fit)).quantile(0.1, at={"stress": 1}).equals(b10)


def test_series_are_matched_by_their_labels_or_with_a_warning(paths):
    rows = paths.measurements.rename(index=lambda row: f"row {row}")
    mixed = rows.sample(frac=1, random_state=1)
    again = degradation.Paths(
        rows["unit"], mixed["time"], mixed["measurement"], mixed["working"], mixed[["stress"]]
    )
    assert again.measurements.equals(paths.measurements[list(again.measurements)])
    plain = paths.measurements
    with pytest.warns(ll.LatentlifeWarning, match="another order"):
        degradation.Paths(plain["unit"], plain["time"], plain["measurement"].sort_values())


def test_the_mixtures_weights_average_to_each_units_integral(paths):
    """They do only if both parts of the proposal are true densities. Units near their limit show that."""
    units, theta = paths._summary, mcem.Theta(np.log([0.08]), 1.0, 2.0, 0.5)
    model = mcem.Model(units, np.ones((1, 60)), None, None)
    with np.errstate(divide="ignore"):
        weight = np.exp(mcem.mixture_sample(theta, model, 20_000, np.random.default_rng(1))[1])
    rows = paths.measurements
    for unit in np.argsort(np.abs(units.slope(1.0) - 0.2))[:5]:
        t, y = rows.loc[rows["unit"] == paths.units.index[unit], ["time", "measurement"]].to_numpy().T
        least = np.linalg.lstsq(t[:, None], y - 1)[1].item()

        def density(life, t=t, y=y, least=least):
            return 0.08 * np.exp(-0.08 * life - (np.sum((y - 1 - 2 * t / life) ** 2) - least) / (2 * 0.5**2))

        area = integrate.quad(density, *((10, 300) if units.working[unit] else (1, 10)))[0]
        assert weight[:, unit].mean() == approx(area, abs=4 * stats.sem(weight[:, unit]))


@pytest.mark.slow
def test_the_stated_monte_carlo_error_is_the_spread_between_runs(paths):
    options = {"start": MLE, "max_iter": 1, "draws": 500}
    with warnings.catch_warnings(action="ignore"):
        fits = [degradation.fit(paths, "stress", "mcem-repaired", seed=seed, **options) for seed in range(40)]
    steps = pd.DataFrame([fit.trace.iloc[1] for fit in fits])
    unitless = [
        np.log(steps["alpha0"] * steps["beta1"]) + steps["alpha1"] * paths.units["stress"].mean(),
        steps["alpha1"] * np.ptp(paths.units["stress"]) / 2,
        steps["beta0"] / MLE[-1],
        np.log(steps["sigma"]),
    ]
    # A standard deviation of 40 values has an error of 11%.
    assert steps["mc_error"].mean() == approx(max(column.std() for column in unitless), rel=0.44)


def test_the_bootstraps_table_has_the_level_that_was_asked_for():
    table = degradation.Bootstrap(pd.Series({"sigma": 50}), pd.DataFrame({"sigma": [*range(101), np.nan]}))
    assert table.intervals(0.9).loc["sigma"].tolist() == approx([50, 5, 95])


def test_the_bootstraps_error_is_measured_from_the_original_estimate():
    table = degradation.Bootstrap(pd.Series({"sigma": 2}), pd.DataFrame({"sigma": [3, 9, np.nan]}))
    assert table.se["sigma"] == approx(5)
