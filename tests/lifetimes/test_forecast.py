"""`Fit.forecast`, against reference values, SciPy, brute force and simulation."""

import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, signal, stats
from support import DATA, FAMILIES, REPORTED, law, mixed_data

import latentlife as ll

SHARES = (np.arange(2000) + 0.5) / 2000


@pytest.fixture(scope="module")
def transformers():
    return ll.fit(ll.read_lifetimes(DATA / "power_transformer.csv"), "weibull")


def chances(life, ages, horizon):
    return -np.expm1(life.logsf(ages + horizon) - life.logsf(ages))


def ends(fit, horizon, **options):
    return fit.forecast(horizon, **options).iloc[0, 1:].tolist()


def exponential_rates(failures, exposure):
    """The rates at which the profile's signed root takes the normal's quantiles."""

    def root(ratio):
        return np.sign(ratio - 1) * np.sqrt(2 * failures * (ratio - 1 - np.log(ratio)))

    ratios = [optimize.brentq(lambda ratio, z=z: root(ratio) - z, 1e-9, 99) for z in stats.norm.ppf(SHARES)]
    return np.array(ratios) * failures / exposure


def test_the_transformers_expectations(transformers):
    table = transformers.forecast([10, 1, 5, 1])
    assert table.index.name == "horizon" and table.index.tolist() == [10, 1, 5, 1]
    assert table.columns.tolist() == ["estimate", "lower", "upper"]
    assert table["estimate"].tolist() == approx([176.094, 16.200, 84.337, 16.200], abs=5e-4)


def test_the_bearing_cages_expectation(outside):
    fit = ll.fit(ll.read_lifetimes(outside / "bearing_cages.csv"), "weibull")
    assert fit.forecast(300).loc[300, "estimate"] == approx(5.058209, abs=5e-7)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_expectation_is_scipys_with_counts_a_formula_and_every_kind_of_row(family):
    data = mixed_data(1)
    fit, working = ll.fit(data, family, formula="I(x**3)"), data.event == 0
    mu = fit.params.iloc[0] + fit.params.iloc[1] * data.covariates["x"][working] ** 3
    life, ages = law(family, mu, fit.params.get("sigma", 1)), data.time[working]
    table = fit.forecast([1e-12, 0.7])
    assert table.loc[0.7, "estimate"] == approx(data.count[working] @ chances(life, ages, 0.7))
    assert table.iloc[0, 0] * 1e12 == approx(data.count[working] @ (life.pdf(ages) / life.sf(ages)))


@pytest.mark.parametrize("units, horizon, level", [(50, 20, 0.95), (50, 400, 0.8), (10**9, 1e8, 0.95)])
def test_an_exponential_batch_gets_the_quantiles_of_its_mixture_of_binomials(units, horizon, level):
    fit = ll.fit(ll.Lifetimes([4, 10], [1, 0], count=[3, units]), "exponential")
    count = stats.binom(units, -np.expm1(-horizon * exponential_rates(3, 12 + 10 * units)))
    for end, share in zip(ends(fit, horizon, level=level), [(1 - level) / 2, (1 + level) / 2]):
        assert count.cdf(end - 1).mean() - 0.001 < share < count.cdf(end).mean() + 0.001


@pytest.mark.parametrize("family", FAMILIES[1:])
def test_the_interval_agrees_with_a_profile_found_on_a_grid_and_an_exact_convolution(family):
    data = ll.simulate_fleet(family, 3.9, 0.4, n=60, seed=1)
    fit, failed = ll.fit(data, family), data.event == 1
    sigma = fit.params["sigma"] * np.exp(np.linspace(-1.5, 2, 150)).repeat(150)[:, None]
    mu = 3.3 + sigma * np.tile(np.linspace(-0.5, 4, 150), 150)[:, None]
    life = law(family, mu, sigma)
    loglik = life.logpdf(data.time[failed]).sum(1) + life.logsf(data.time[~failed]).sum(1)
    root = np.sqrt(2 * (fit.loglik - loglik + life.logsf(data.entry).sum(1)))
    chance, below = chances(life, data.time[~failed], 25), []
    for z in stats.norm.ppf(SHARES[2::5]):
        allowed = chance[root <= max(abs(z), root.min())]
        mass = np.ones(1)
        for p in allowed[np.argmax(z * allowed.sum(axis=1))]:
            mass = np.convolve(mass, [1 - p, p])
        below.append(mass.cumsum())
    assert ends(fit, 25) == approx(np.mean(below, axis=0).searchsorted([0.025, 0.975]), abs=1)


def test_with_a_precise_fit_the_interval_is_that_of_very_unequal_trials():
    ages, counts = np.array([0.1, 0.8, 3.0]), np.array([300, 40, 100])
    past = stats.weibull_min(3).ppf(SHARES)
    data = ll.Lifetimes([*ages, *past], [0] * 3 + [1] * 2000, count=[*counts, *[10**6] * 2000])
    fit, mass = ll.fit(data, "weibull"), np.ones(1)
    for n, p in zip(counts, chances(law("weibull", *fit.params), ages, 0.2)):
        mass = signal.convolve(mass, stats.binom.pmf(np.arange(n + 1), n, p))
    assert ends(fit, 0.2) == mass.cumsum().searchsorted([0.025, 0.975]).tolist()


def test_grouping_the_rows_changes_nothing_even_where_they_are_many():
    """Ungrouped, only a sample of the rows steers the search. A few old units bring many of the failures."""
    time, event = np.array([3, 20, 35, 38, 1, 5, 40.0]), np.array([1, 1, 1, 1, 0, 0, 0])
    count = np.array([1, 1, 1, 1, 20_000, 3000, 6])
    grouped = ll.fit(ll.Lifetimes(time, event, count=count), "weibull").forecast([2, 20])
    single = ll.fit(ll.Lifetimes(time.repeat(count), event.repeat(count)), "weibull").forecast([2, 20])
    assert single.to_numpy() == approx(grouped.to_numpy(), rel=0.005)


@pytest.mark.thorough
def test_with_few_failures_the_interval_covers_and_the_plug_in_does_not():
    rng, rounds, held = np.random.default_rng(1), 100, []
    for life in 35 * rng.weibull(3, (rounds, 150)):
        fit = ll.fit(ll.Lifetimes(np.minimum(life, 15), life <= 15), "weibull")
        plug_in = stats.binom.interval(0.95, sum(life > 15), chances(law("weibull", *fit.params), 15, 10))
        held.append(
            [low <= sum((life > 15) & (life <= 25)) <= high for low, high in (ends(fit, 10), plug_in)]
        )
    ours, theirs = np.sum(held, axis=0)
    assert theirs < stats.binom.ppf(0.001, rounds, 0.95) <= ours


@pytest.mark.parametrize("family", FAMILIES)
def test_none_fail_in_no_time_and_all_in_the_end(transformers, family):
    table = ll.fit(transformers.data, family).forecast([0, 1e-9, 1e12])
    working = np.sum(transformers.data.event == 0)
    assert table.to_numpy() == approx(np.outer([0, 0, working], np.ones(3)), abs=1e-6)


def test_no_survivors_and_no_horizons():
    fit = ll.fit(ll.Lifetimes([1, 2, 4], [1, 1, 1]), "weibull")
    assert fit.forecast(5).to_numpy().tolist() == [[0, 0, 0]] and fit.forecast([]).shape == (0, 3)


@pytest.mark.parametrize("horizon", [-1, np.nan, np.inf, [1, -1], pd.Timestamp("2030-01-01")])
def test_a_bad_horizon_is_refused_by_that_name(transformers, horizon):
    with pytest.raises(ValueError, match="horizon"):
        transformers.forecast(horizon)


def test_a_bad_level_is_refused(transformers):
    with pytest.raises(ValueError, match="level"):
        transformers.forecast(1, level=95)


def test_timedeltas_and_pickles():
    fit = ll.fit(ll.Lifetimes([5, 9, 20, 30], [1, 1, 1, 0], count=[1, 1, 1, 9], time_unit="hours"), "weibull")
    assert pickle.loads(pickle.dumps(fit)).forecast(pd.Timedelta(days=1)).equals(fit.forecast(24))


def test_other_algorithms():
    data = ll.read_lifetimes(DATA / "motorettes.csv")
    assert ll.fit(data, "lognormal", ["x"], "ils").forecast(1000).columns.tolist() == ["estimate"]
    with pytest.warns(ll.LatentlifeWarning, match="from the maximum"):
        short = ll.fit(data, "lognormal", ["x"], "em", tol=0.2)
    assert ends(short, 20_000) == ends(ll.fit(data, "lognormal", ["x"]), 20_000)
    with pytest.warns(ll.LatentlifeWarning, match="did not converge"):
        stopped = ll.fit(data, "lognormal", ["x"], "em", max_iter=1)
    with pytest.raises(ValueError, match="did not converge"):
        stopped.forecast(1000)


def test_working_units_that_the_fit_left_out_are_counted_in_a_warning():
    columns = [2, 3, 5, 6, 7, 8, 0], [1, 1, 1, 0, 0, 1, 0], None, [1, 1, 1, 4, 10, 100, 20]
    with pytest.warns(ll.LatentlifeWarning):
        data = ll.Lifetimes(*columns, {"x": [0, 1, 0, 1, np.nan, np.nan, 1]})
        fit = ll.fit(data, "exponential", ["x"], missing="drop")
    with pytest.warns(ll.LatentlifeWarning, match="leaves out 30 working"):
        assert fit.forecast(1e9).iloc[0].tolist() == approx([4, 4, 4])


def test_an_end_that_the_likelihood_does_not_set_is_the_extreme_with_a_warning():
    """Two inspections cannot rule out that 5% were dead from the start, and that no more will fail."""
    data = ll.Lifetimes.from_intervals([0, 10, 0, 20], [10, None, 20, None], count=[4, 96, 6, 94])
    with pytest.warns(ll.LatentlifeWarning, match="horizon 1000 has an open end"):
        assert ends(ll.fit(data, "weibull"), 1000)[0] == 0


def test_a_search_that_breaks_down_gives_no_number(transformers, monkeypatch):
    monkeypatch.setattr("latentlife._inference.profile._best_given", lambda *given, tol: 1 / 0)
    with pytest.warns(ll.LatentlifeWarning, match="broke down"):
        assert np.isnan(ends(transformers, 5)).all()


@pytest.mark.parametrize("family", FAMILIES)
def test_when_every_unit_is_certain_to_fail(family):
    fit = ll.fit(ll.Lifetimes([99, 100, 101, 100.5, 99.5, 100.2, 0.5, 60], [1] * 6 + [0] * 2), family)
    assert fit.forecast([1e6, 1e100, 1e308]).to_numpy().tolist() == [[2, 2, 2]] * 3
    assert fit.forecast(1e8, units=ll.Lifetimes([1e6], [0], count=[3])).to_numpy().tolist() == [[3, 3, 3]]


def test_withdrawn_units_are_left_out_of_a_forecast():
    rows = pd.read_csv(REPORTED / "withdrawn.csv")
    fit = ll.fit(ll.read_lifetimes(rows, outcomes={"withdrawn": "right"}), "weibull")
    running = ll.read_lifetimes(rows.query("status == 'running'"))
    estimate, lower, upper = fit.forecast(300, units=running).iloc[0]
    assert estimate == approx(31.002, abs=5e-4) and lower < estimate < upper <= len(running) == 41


def test_the_survivors_as_units_give_the_default_forecast():
    data = mixed_data(1)
    fit, working = ll.fit(data, "weibull", formula="I(x**3)"), data.event == 0
    covariates = {"X": data.covariates["x"][working].to_numpy(), "other": data.time[working]}
    units = ll.Lifetimes(data.time[working], data.event[working], None, data.count[working], covariates)
    assert fit.forecast([0.3, 2], units=units).to_numpy() == approx(fit.forecast([0.3, 2]).to_numpy())


@pytest.mark.parametrize("family", FAMILIES)
def test_units_that_the_fit_never_saw_even_new_ones(family):
    fit = ll.fit(ll.simulate_fleet("weibull", 3.55, 0.33, n=2000, seed=1), family)
    with pytest.warns(ll.LatentlifeWarning, match="carry no information"):
        units = ll.Lifetimes([0, 12, 50], [0, 0, 1], count=[100, 20, 0])
    life = law(family, *fit.params)
    estimate, lower, upper = fit.forecast(20, units=units).iloc[0]
    assert estimate == approx(chances(life, np.array([0, 12]), 20) @ [100, 20]) and lower < estimate < upper
    assert fit.forecast(0, units=units).iloc[0].tolist() == [0, 0, 0]


@pytest.mark.parametrize(
    "units, words",
    [
        ([400, 600], "units must be Lifetimes"),
        (ll.Lifetimes([4, 6], [0, 1], covariates={"x": [2, 2]}), "position 1.*this unit has failed"),
        (ll.Lifetimes([4], [0]), r"`units` must give a value for each of \['x'\]"),
        (ll.Lifetimes([4], [0], covariates={"x": [np.nan]}), "`units` needs a finite number for 'x'"),
        (
            ll.Lifetimes([4], [0], covariates={"x": [2]}, time_unit="days"),
            "timed in days, and the fit in hours",
        ),
    ],
)
def test_units_that_cannot_be_forecast(units, words):
    fit = ll.fit(ll.read_lifetimes(DATA / "motorettes.csv", time_unit="hours"), "weibull", ["x"])
    with pytest.raises((TypeError, ValueError), match=words):
        fit.forecast(100, units=units)
