"""Powers and formulas, against quadrature, fits to data transformed by hand, and reference values."""

import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special, stats
from support import differences, law

import latentlife as ll
from latentlife import degradation

BOTH = {"time_power": "fit", "measurement_power": "fit"}
TIMES = np.linspace(10, 80, 8)


def curved(family="lognormal", p=0.6, power=-0.5, units=24, noise=0.01, seed=1, working=False):
    """Paths from 1 to the threshold 2, with a stress that shortens life."""
    rng, stress = np.random.default_rng(seed), np.arange(units) % 3 + 1.0
    lives = law(family, np.log(200), 1 if family == "exponential" else 0.3).rvs(units, rng) / stress
    y = special.inv_boxcox(rng.normal(special.boxcox(2, power) * (TIMES / lives[:, None]) ** p, noise), power)
    unit, step = np.nonzero(np.isfinite(y))
    outcomes = (lives > TIMES[-1])[unit] if working else None
    columns = {"stress": stress[unit], "life": lives[unit]}
    return degradation.Paths(unit, TIMES[step], y[unit, step], outcomes, columns)


def changed(paths, **columns):
    return degradation.read_paths(paths.measurements.assign(**columns))


def by_quadrature(paths, family, params):
    total, (p, power) = 0, params[["time_power", "measurement_power"]]
    for _, rows in paths.measurements.groupby("unit"):
        t, y, first = rows["time"].to_numpy(), rows["measurement"].to_numpy(), rows.iloc[0]
        mu = -np.log(params["alpha0"]) - params["alpha1"] * first["stress"]
        life = np.exp(np.linspace(-2, 2, 8001)) * first["life"]
        if "working" in rows:
            life = np.geomspace(t[-1], life[-1] if first["working"] else life[0], 20001)
        line = params["beta0"] + params["beta1"] * (t / life[:, None]) ** p
        measured = stats.norm.pdf((y**power - 1) / power, line, params["sigma"]) * y ** (power - 1)
        density = measured.prod(axis=1) * law(family, mu, params.get("life_sigma", 1)).pdf(life)
        total += np.log(abs(integrate.simpson(density, x=life)))
    return total


@pytest.mark.filterwarnings("ignore:the likelihood is flat")
@pytest.mark.parametrize("family", ["exponential", "weibull", "lognormal"])
@pytest.mark.parametrize("threshold", [2, None])
def test_the_log_likelihood_is_that_of_the_measurements(family, threshold):
    paths = curved(family, power=0.5, noise=0.03, working=threshold is None)
    model = {"family": family, "threshold": threshold} | BOTH
    fit = degradation.fit(paths, "stress", check=False, **model)
    assert fit.loglik == approx(by_quadrature(paths, family, fit.params), abs=1e-5)
    assert fit.aic == approx(2 * (len(fit.params) - (threshold is not None)) - 2 * fit.loglik)
    elsewhere = fit.params * np.where(fit.params.index.isin(["time_power", "alpha0", "sigma"]), 1.05, 1)
    found = degradation.log_likelihood(paths, elsewhere, "stress", **model)
    assert found == approx(by_quadrature(paths, family, elsewhere), abs=1e-5) and found < fit.loglik


def test_the_standard_errors_against_finite_differences():
    paths, model = curved(), {"family": "weibull", "threshold": 2} | BOTH
    fit = degradation.fit(paths, "stress", check=False, **model)
    free = fit.params.drop("beta1")
    axes = np.linalg.cholesky(fit.cov.loc[free.index, free.index])

    def height(step):
        return degradation.log_likelihood(paths, free + axes @ step, "stress", **model)

    centre = np.zeros(free.size)
    assert differences(height, centre, 1e-3) == approx(0, abs=1e-3)
    hessian = differences(lambda step: differences(height, step, 1e-2), centre, 1e-2)
    assert hessian == approx(-np.eye(free.size), abs=1e-2)


@pytest.mark.parametrize("name, truth", [("time_power", {"power": 1}), ("measurement_power", {"p": 1})])
def test_a_profile_interval_ends_where_the_fits_with_that_power_have_fallen(name, truth):
    paths, model = (
        curved(**truth),
        {"covariate": "stress", "family": "lognormal", "threshold": 2, "check": False},
    )
    fit = degradation.fit(paths, **model, **{name: "fit"})
    power, *ends = fit.intervals(method="profile").loc[name]
    given = [degradation.fit(paths, **model, **{name: value}) for value in (power, *ends)]
    assert [2 * (fit.loglik - one.loglik) for one in given] == approx([0, 3.8415, 3.8415], abs=1e-3)
    assert name not in given[0].params and getattr(given[0], name) == getattr(fit, name) == approx(power)
    assert f"{name} is fixed" in repr(given[0]) and given[0].aic == approx(fit.aic - 2)


@pytest.mark.slow
def test_the_levels_have_profile_intervals_where_the_power_is_poorly_known():
    rng, hours = np.random.default_rng(1), np.tile(TIMES, 8)
    fall = 20 * hours / np.repeat(rng.lognormal(np.log(100), 0.3, 8), 8)
    paths = degradation.Paths(np.repeat(np.arange(8), 8), hours, rng.normal(100 - fall, 0.3))
    fit = degradation.fit(paths, family="lognormal", threshold=80, measurement_power="fit", check=False)
    table = fit.intervals(method="profile")
    start, failure = (special.boxcox(level, table.loc["measurement_power"]) for level in (100, 80))
    assert table.loc["beta0"].tolist() == approx(start.tolist(), rel=0.02)
    assert table.loc["beta1"].tolist() == approx((failure - start).iloc[[0, 2, 1]].tolist(), rel=0.05)


def test_given_powers_are_a_straight_fit_to_transformed_data():
    paths = curved(power=0)
    rows, model, at = (
        paths.measurements,
        {"covariate": "stress", "family": "weibull", "check": False},
        {"stress": 2},
    )
    fit = degradation.fit(paths, threshold=2, time_power=0.6, measurement_power=0, **model)
    straight = changed(paths, time=rows["time"] ** 0.6, measurement=np.log(rows["measurement"]))
    by_hand = degradation.fit(straight, threshold=np.log(2), **model)
    assert fit.loglik == approx(by_hand.loglik - np.log(rows["measurement"]).sum())
    assert fit.params[["beta0", "beta1", "sigma"]].tolist() == approx(
        by_hand.params[["beta0", "beta1", "sigma"]].tolist()
    )
    assert fit.quantile(0.1, at=at).to_numpy() ** 0.6 == approx(by_hand.quantile(0.1, at=at).to_numpy())
    assert fit.survival(90, at=at).to_numpy() == approx(by_hand.survival(90**0.6, at=at).to_numpy())
    ours, theirs = (one.lifetimes().filter(like="lifetime").to_numpy() for one in (fit, by_hand))
    assert ours**0.6 == approx(theirs, rel=1e-3)
    assert fit.check(full=True)["statistic"].tolist() == approx(
        by_hand.check(full=True)["statistic"].tolist(), abs=0.01
    )


def test_the_units_do_not_matter():
    paths, model = curved(power=-2, noise=0.003), {"covariate": "stress", "family": "lognormal"} | BOTH
    rows = paths.measurements
    large = changed(paths, time=rows["time"] * 3600, measurement=rows["measurement"] * 1e9)
    one, other = degradation.fit(paths, threshold=2, **model), degradation.fit(large, threshold=2e9, **model)
    for how in {}, {"method": "bootstrap", "replicates": 20, "seed": 1}:
        lives = [fit.quantile(0.1, at={"stress": 1}, **how).to_numpy() for fit in (one, other)]
        assert lives[1] == approx(3600 * lives[0], rel=1e-5)


def test_the_plots_are_in_the_datas_units():
    paths = curved(noise=1e-4)
    fit = degradation.fit(paths, family="lognormal", threshold=2, check=False, **BOTH)
    _, (paper, early, fitted) = plt.subplots(3)
    ages = degradation.probability_plot(fit, paper).lines[0].get_xdata()
    assert ages == approx(np.sort(paths.units["life"]), rel=0.01)
    times, residuals = degradation.residual_plot(fit, early).lines[1].get_data()
    assert set(times) == set(TIMES) and np.mean(residuals**2) == approx(7 / 8, abs=0.02)
    levels = degradation.residual_plot(fit, fitted, against="fitted").lines[1].get_xdata()
    assert levels == approx(paths.measurements["measurement"].to_numpy(), rel=0.01)


@pytest.mark.filterwarnings("ignore:the likelihood is flat")
@pytest.mark.parametrize("working", [False, True])
def test_a_new_units_life_far_beyond_the_test_allows_for_the_power(working):
    """It starts where the others do, and is measured so often that only the fit's error is left."""
    paths = curved(power=1, noise=0.03, units=45, working=working)
    model = {
        "formula": "log(stress)",
        "family": "lognormal",
        "threshold": None if working else 2,
        "check": False,
    }
    fit = degradation.fit(paths, time_power="fit", **model)
    t = np.full(5000, 1.0)
    level = fit.params["beta0"] + fit.params["beta1"] * (t / 200) ** fit.time_power
    new = degradation.Paths(0 * t, t, level, covariates={"stress": t})
    fitted, given = (
        one.lifetimes(paths=new).iloc[0]
        for one in (fit, degradation.fit(paths, time_power=fit.time_power, **model))
    )
    assert (
        fitted["lifetime_lower"]
        < given["lifetime_lower"]
        < given["lifetime_upper"]
        < fitted["lifetime_upper"]
    )


@pytest.mark.slow
def test_the_bootstrap_refits_the_powers():
    fit = degradation.fit(curved(), formula="log(stress)", family="lognormal", threshold=2, **BOTH)
    spread, powers = fit.bootstrap(60, seed=1, workers=1, progress=False).se, list(BOTH)
    assert spread[powers].tolist() == approx(fit.se[powers].tolist(), rel=3 / np.sqrt(2 * 60))


def test_new_paths_a_start_and_a_pickle():
    paths, model = curved(), {"formula": "log(stress)", "family": "lognormal", "threshold": 2} | BOTH
    fit = pickle.loads(pickle.dumps(degradation.fit(paths, **model)))
    some = degradation.read_paths(paths.measurements.query("unit < 2"))
    assert fit.lifetimes(paths=some).to_numpy() == approx(fit.lifetimes().iloc[:2].to_numpy())
    for start in {"time_power": 0.5}, fit.params:
        again = degradation.fit(paths, start=start, **model)
        assert again.trace.loc[0, "time_power"] == approx(start["time_power"])
        assert again.params.tolist() == approx(fit.params.tolist(), rel=1e-4)
    with pytest.raises(ll.DataError, match="above 0"):
        fit.lifetimes(paths=changed(some, measurement=0))


@pytest.mark.parametrize(
    "options, rows, error, words",
    [
        ({"time_power": 0}, "time > 0", ValueError, "time_power must be a positive number"),
        ({"time_power": "best"}, "time > 0", ValueError, 'or "fit"'),
        ({"measurement_power": np.nan}, "time > 0", ValueError, "must be a finite number"),
        ({"measurement_power": 0, "threshold": -1}, "time > 0", ll.DataError, "threshold above 0"),
        (
            {"measurement_power": 0, "threshold": 0.5},
            "time > 0",
            ll.DataError,
            r"at about 1\.\d+ and rise.* 0\.5;",
        ),
        ({"time_power": "fit"}, "time <= 20", ll.NoMaximumError, "three times"),
        ({"time_power": 2, "threshold": None, "method": "em"}, "time > 0", ValueError, "straight paths"),
        ({"formula": "poly(stress, 2)"}, "time > 0", ll.DataError, "a formula of one term"),
        ({"formula": "stress", "covariate": "stress"}, "time > 0", ll.DataError, "not both"),
        ({"formula": "log(load)"}, "time > 0", ll.DataError, "no covariate 'load'"),
    ],
)
def test_bad_input(options, rows, error, words):
    paths = degradation.read_paths(curved(working="method" in options).measurements.query(rows))
    with pytest.raises(error, match=words):
        degradation.fit(paths, **{"threshold": 2} | options)


def test_a_formula_is_its_column_computed_by_hand():
    paths, model = curved(p=1, power=1), {"family": "lognormal", "threshold": 2}
    celsius = 50 * paths.measurements["stress"]
    paths = changed(paths, celsius=celsius, x=11604.518 / (celsius + 273.15))
    fit, by_hand = (
        degradation.fit(paths, formula="arrhenius(celsius)", **model),
        degradation.fit(paths, "x", **model),
    )
    assert (fit.formula, fit.covariate, fit.covariates) == ("arrhenius(celsius)", None, ["celsius"])
    assert fit.params.tolist() == approx(by_hand.params.tolist())
    near = fit.quantile(0.5, at={"celsius": 30})
    assert near.to_numpy() == approx(by_hand.quantile(0.5, at={"x": 11604.518 / 303.15}).to_numpy())
    with pytest.warns(
        ll.LatentlifeWarning, match=r"celsius = 0 lies far outside.*linear in arrhenius\(celsius\)"
    ):
        fit.survival(100, at={"celsius": 0})


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:celsius = 80 lies far outside")
@pytest.mark.parametrize(
    "file, threshold, celsius, name, power, loglik, lives",
    [
        ("alloya", 1.6, None, "measurement_power", [-1.5124, -1.578, -1.447], 825.4748, [0.09623, 0.12296]),
        ("gaaslaser", 10, None, "time_power", [0.9779, 0.955, 1.001], 6.9045, [3861, 5033]),
        ("luminosity", 0.7, 25, "time_power", [0.2732, 0.264, 0.283], 4802.1801, [8308, 18040]),
        ("deviceb", -0.5, 80, "time_power", [0.5903, 0.573, 0.608], 871.1945, [161656, 243240]),
    ],
)
def test_the_reference_values(outside, file, threshold, celsius, name, power, loglik, lives):
    paths, formula = (
        degradation.read_paths(outside / f"as_published/{file}.csv"),
        celsius and "arrhenius(celsius)",
    )
    fit = degradation.fit(
        paths, family="lognormal", threshold=threshold, formula=formula, check=False, **{name: "fit"}
    )
    assert fit.intervals(method="profile").loc[name].tolist() == approx(power, abs=5e-4)
    assert fit.loglik == approx(loglik, abs=1e-4)
    found = fit.quantile([0.1, 0.5], at=celsius and {"celsius": celsius}, method=None)
    assert found["estimate"].tolist() == approx(lives, rel=2e-4)
    assert fit.check().query("not passed").index.tolist() == ["serial correlation"]


def test_the_search_survives_powers_without_a_maximum(outside):
    wear = degradation.read_paths(outside / "as_published/metalwear.csv")
    model = {"covariate": "grams", "family": "lognormal", "threshold": 50, "check": False}
    with pytest.raises(ll.NoMaximumError, match="life_sigma runs to 0.*--time-power fit"):
        degradation.fit(wear, time_power=0.6, **model)
    fit = degradation.fit(wear, time_power="fit", **model)
    assert fit.loglik > max(degradation.fit(wear, time_power=p, **model).loglik for p in (0.1, 0.2, 0.3))
    with pytest.raises(ll.NoMaximumError, match="power of time lies beyond 0.02"):
        degradation.fit(wear, **model, **BOTH)
