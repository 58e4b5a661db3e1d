import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx
from scipy import stats
from support import mixed_data

import latentlife as ll


def test_a_tiny_early_risk_set_is_reported_and_can_be_avoided():
    data = ll.Lifetimes([2, 6, 7, 8, 9, 9], [1, 1, 1, 0, 0, 0], entry=[1, 5, 5, 5, 5, 5])
    with pytest.warns(ll.LatentlifeWarning, match="only 1 at risk"):
        assert ll.product_limit(data)["survival"].tolist() == [0, 0, 0]
    assert ll.product_limit(data, after=5)["survival"].tolist() == approx([4 / 5, 3 / 5])


def test_a_unit_is_not_at_risk_at_its_entry_age():
    data = ll.Lifetimes([3, 3, 4], [1, 0, 1], entry=[0, 0, 3], count=[2, 6, 1])
    assert ll.product_limit(data)["at_risk"].tolist() == [8, 1]


def test_turnbull_is_the_product_limit_for_exact_data(transformers):
    assert ll.turnbull(transformers)["survival"].loc[ll.product_limit(transformers).index].tolist() == approx(
        ll.product_limit(transformers)["survival"].tolist(), abs=1e-6
    )


def test_turnbull_is_isotonic_regression_for_current_status_data():
    from scipy.optimize import isotonic_regression

    rng = np.random.default_rng(0)
    look = np.sort(rng.uniform(0.1, 3, 200))
    dead = rng.exponential(size=200) < look
    curve = ll.turnbull(ll.Lifetimes.from_intervals(np.where(dead, 0, look), np.where(dead, look, np.inf)))
    expected = isotonic_regression(dead.astype(float)).x[look.searchsorted(curve.index)]
    assert 1 - curve["survival"].to_numpy() == approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    "seed, n, bracketed", [(0, 80, 0.4), (1, 80, 0.4), (2, 80, 0.4), (3, 80, 0.4), (4, 600, 1)]
)
def test_no_distribution_nearby_beats_turnbull_under_truncation(seed, n, bracketed):
    """At the maximum, moving a little mass to any one age cannot raise the likelihood."""
    data = mixed_data(seed, n, bracketed=bracketed)
    curve = ll.turnbull(data)
    ages, mass = np.append(curve.index, 1e9), np.append(curve["probability"], curve["survival"].iloc[-1])

    def inside(t):
        lower, upper = np.maximum(data.lower, data.entry)[:, None], data.upper[:, None]
        return ((lower < t) & (t <= upper)) | ((lower == t) & (t == upper))

    everywhere = np.append(np.linspace(0.001, 12, 3000), ages)
    gain = (data.count / (inside(ages) @ mass)) @ inside(everywhere)
    gain -= (data.count / ((data.entry[:, None] < ages) @ mass)) @ (data.entry[:, None] < everywhere)
    assert gain.max() < 1e-3


def test_product_limit_refuses_intervals():
    with pytest.raises(ll.DataError, match="turnbull"):
        ll.product_limit(mixed_data(0))


@pytest.mark.parametrize("inspected", [False, True])
def test_probability_plot_points_follow_the_line_of_a_true_model(inspected):
    rng = np.random.default_rng(1)
    x = rng.integers(2, size=4000)
    life = stats.lognorm.rvs(0.5, scale=np.exp(2 + x), random_state=rng)
    x, life = x[life > 6], life[life > 6]
    lower, upper = (np.floor(life), np.ceil(life)) if inspected else (life, life)
    fit = ll.fit(
        ll.Lifetimes.from_intervals(lower, upper, np.full(x.size, 6), covariates={"x": x}), "lognormal", ["x"]
    )
    points, line = (line.get_xydata() for line in ll.probability_plot(fit).lines)
    middle = np.abs(points[:, 1]) < 1.5
    assert points[middle, 1] == approx(
        np.interp(np.log(points[middle, 0]), np.log(line[:, 0]), line[:, 1]), abs=0.2
    )


@pytest.mark.parametrize("estimate", [ll.product_limit, ll.turnbull])
def test_an_early_cohort_that_dies_out_is_reported(estimate):
    data = ll.Lifetimes([5, 6, 20, 30], [1, 1, 1, 0], [0, 0, 10, 10], count=[10, 50, 30, 300])
    with pytest.warns(ll.LatentlifeWarning, match="runs out"):
        estimate(data)


@pytest.mark.parametrize("estimate", [ll.product_limit, ll.turnbull])
@pytest.mark.parametrize("unit", [1, 2.0**-40, 2.0**40])
def test_ages_that_differ_only_by_rounding_are_ties(estimate, unit):
    # In R: summary(survfit(Surv(entry, time, event) ~ 1))
    time, entry = np.array([0.1 + 0.2, 0.3, 0.7 - 0.4, 0.5, 0.6, 0.9]), np.array([0, 0, 0, 0, 0.7 - 0.4, 0])
    data = ll.Lifetimes(time * unit, [1, 1, 0, 1, 1, 0], entry * unit)
    assert estimate(data)["survival"].tolist() == approx([0.6, 0.4, 0.2])
    assert estimate(data, after=(0.7 - 0.4) * unit)["survival"].tolist() == approx([2 / 3, 1 / 3])


def test_a_failure_within_rounding_of_its_entry_still_counts():
    data = ll.Lifetimes([0.1 + 0.2, 1], [1, 0], [0.3, 0], count=[1, 9])
    assert ll.product_limit(data)["survival"].tolist() == approx([0.9])


def test_turnbull_from_a_later_age_escapes_an_early_cohort():
    data = ll.Lifetimes.from_intervals([1, 10, 20], [2, 15, None], [0, 5, 5], [1, 10, 30])
    with pytest.warns(ll.LatentlifeWarning, match="runs out"):
        assert ll.turnbull(data)["survival"].tolist() == [0, 0]
    assert ll.turnbull(data, after=5)["survival"].to_dict() == approx({15: 0.75})


@pytest.mark.filterwarnings("ignore:the risk set is tiny")
@pytest.mark.parametrize("late", [0, 0.5])
def test_turnbull_needs_few_steps_on_many_overlapping_intervals(late):
    """It would warn if it needed more."""
    curve = ll.turnbull(mixed_data(0, 20_000, truncated=late, bracketed=1), max_iter=150)
    assert curve["survival"].is_monotonic_decreasing and (curve["probability"] >= 0).all()


@pytest.mark.filterwarnings("ignore:the risk set is tiny")
def test_no_hazard_can_be_improved_in_small_tied_data():
    """The conditions for the maximum, from the definition, on whole ages where every kind of tie occurs."""
    ages, checked = np.arange(1, 26) / 2, 0
    for seed in range(150):
        rng = np.random.default_rng(seed)
        n = rng.integers(1, 25)
        entry = rng.integers(0, 4, n) * rng.integers(0, 2, n)
        lower = entry + rng.integers(0, 5, n)
        upper = np.where(lower > entry, lower + rng.choice([0, 1, 3, np.inf], n), lower + 2)
        if seed % 3:  # one long survivor keeps the curve above 0
            entry[0], lower[0], upper[0] = 0, 12, np.inf
        data = ll.Lifetimes.from_intervals(lower, upper, entry, rng.integers(1, 4, n))
        inside = ((lower[:, None] < ages) | (lower == upper)[:, None] & (lower[:, None] == ages)) & (
            ages <= upper[:, None]
        )
        inside &= (upper < np.inf)[:, None]
        survived = (entry[:, None] < ages) & (ages <= lower[:, None]) & ~inside
        curve = ll.turnbull(data)["survival"]
        if (curve == 0).any():
            assert not survived[:, ages == curve.idxmin()].any(), seed
            continue
        hazard = np.log(curve.shift(fill_value=1) / curve).reindex(ages, fill_value=0).to_numpy()
        failed = upper < np.inf
        score = (
            data.count[failed] / np.expm1(inside[failed] @ hazard) @ inside[failed] - data.count @ survived
        )
        assert score.max() < 1e-4 and np.abs(score * hazard).max() < 1e-4, seed
        checked += 1
    assert checked > 30


def test_the_residual_plots_of_a_true_model_and_of_a_wrong_one():
    rng = np.random.default_rng(1)
    x, entry = rng.integers(2, size=6000), rng.uniform(0, 6, 6000)
    life, end = stats.lognorm.rvs(0.5, scale=np.exp(2 + x), random_state=rng), rng.uniform(6, 60, 6000)
    x, entry, life, end = (column[life > entry] for column in (x, entry, life, end))
    exact = ll.Lifetimes(np.minimum(life, end), life < end, entry, covariates={"x": x})
    inspected = ll.Lifetimes.from_intervals(
        np.maximum(np.floor(life), entry), np.ceil(life), entry, covariates={"x": x}
    )

    def worst(data, family):
        ax = ll.residual_plot(ll.fit(data, family, ["x"]), Figure().subplots())
        residual, hazard = ax.lines[0].get_data()
        return np.abs(hazard - residual)[residual < 1.5].max()

    for data in exact, inspected:
        assert worst(data, "lognormal") < 0.1 < 0.2 < worst(data, "exponential")


@pytest.mark.parametrize("against", ["fitted", "x", "$batch^^$"])
def test_every_row_is_drawn_against_a_covariate(against):
    data = mixed_data(0)
    data.covariates["$batch^^$"] = ["$a^^$", "b"] * 30
    fit = ll.fit(data, "weibull", ["x"])
    ax = ll.residual_plot(fit, Figure().subplots(), against=against)
    ax.figure.draw_without_rendering()
    failed, working, earlier, _ = ax.lines
    assert failed.get_ydata() == approx(fit.residuals()["residual"][data.lower == data.upper].to_numpy())
    assert len(working.get_ydata()) == (data.event == 0).sum()
    assert (
        len(earlier.get_ydata()) + len(ax.collections[0].get_segments())
        == (data.event & (data.lower < data.upper)).sum()
    )


@pytest.mark.parametrize("level", [0.5, 0.9])
def test_the_product_limits_interval_is_scipys(level):
    times, failed = np.arange(1.0, 21), np.arange(20) % 3 != 1
    curve = stats.ecdf(stats.CensoredData.right_censored(times, ~failed)).sf
    theirs = [end.evaluate(times[failed]) for end in curve.confidence_interval(level, method="log-log")]
    ours = ll.product_limit(ll.Lifetimes(times, failed), level=level)
    assert approx(np.array(theirs)) == ours[["lower", "upper"]].to_numpy().T
