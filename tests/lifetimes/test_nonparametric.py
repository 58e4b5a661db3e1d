import numpy as np
import pytest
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


@pytest.mark.parametrize("seed", range(4))
def test_no_distribution_nearby_beats_turnbull_under_truncation(seed):
    """At the maximum, moving a little mass to any one age cannot raise the likelihood."""
    data = mixed_data(seed, 80)
    curve = ll.turnbull(data)
    ages, mass = np.append(curve.index, 1e9), np.append(curve["probability"], curve["survival"].iloc[-1])

    def inside(t):
        lower, upper = np.maximum(data.lower, data.entry)[:, None], data.upper[:, None]
        return ((lower < t) & (t <= upper)) | ((lower == t) & (t == upper))

    everywhere = np.append(np.linspace(0.001, 12, 3000), ages)
    gain = (data.count / (inside(ages) @ mass)) @ inside(everywhere)
    gain -= (data.count / ((data.entry[:, None] < ages) @ mass)) @ (data.entry[:, None] < everywhere)
    assert gain.max() < 0.02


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
