"""The model check warns of wrong models and seldom of right ones. The benchmark measures how seldom."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats
from support import law

import latentlife as ll
from latentlife import degradation
from latentlife.algorithms.bump import Bump
from latentlife.degradation.checks import shares_failing_earlier
from latentlife.degradation.data import FAMILIES, life_family
from latentlife.degradation.quadrature import Prior

TIMES = np.arange(1.0, 11)


def lives_of(family, units, rng):
    return law(family, 2.5, 1 if family == "exponential" else 0.4).rvs(units, random_state=rng)


def measured(lives, rng, sigma=0.1, shape=lambda spent: spent, starts=0, times=TIMES, stop=False):
    """Paths from 1 to the threshold 3. With `stop`, a unit leaves the test at its first reading beyond it."""
    y = rng.normal(1 + np.reshape(starts, (-1, 1)) + 2 * shape(times / lives[:, None]), sigma)
    beyond = y > 3
    unit, step = np.nonzero((beyond.cumsum(axis=1) - beyond == 0) | (not stop))
    return degradation.Paths(unit, times[step], y[unit, step])


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.mark.parametrize(
    "truth, family, units",
    [
        ("weibull", "exponential", 15),
        ("lognormal", "exponential", 15),
        ("weibull", "lognormal", 300),
        ("lognormal", "weibull", 300),
    ],
)
def test_the_wrong_family_is_named(truth, family, units, rng):
    paths = measured(lives_of(truth, units, rng), rng)
    with pytest.warns(ll.LatentlifeWarning, match=f"reject the {family} family.*Fit family=") as caught:
        fit = degradation.fit(paths, family=family, threshold=3)
    assert len(caught) == 1 and f"reject the {family}" in repr(fit)
    assert degradation.fit(paths, family=truth, threshold=3).check()["passed"].all()
    assert not degradation.fit(paths, family=family, threshold=3, check=False).check()["passed"].all()


def test_the_wrong_family_is_named_without_a_threshold():
    truth = {"alpha0": 0.08, "beta0": 1, "beta1": 2, "sigma": 0.5, "life_sigma": 0.4}
    with pytest.warns(ll.LatentlifeWarning, match="reject the exponential family: the weibull"):
        degradation.fit(degradation.simulate(truth, [2, 4, 6, 8, 10], 600, family="weibull", seed=1))


@pytest.mark.parametrize("family", FAMILIES)
def test_two_populations_fit_no_family(family, rng):
    paths = measured(np.repeat([5, 20], 40) * rng.lognormal(0, 0.1, 80), rng)
    with pytest.warns(ll.LatentlifeWarning, match=f"reject the {family} family"):
        degradation.fit(paths, family=family, threshold=3)


@pytest.mark.parametrize(
    "units, fault, message",
    [
        (40, {"shape": lambda spent: spent**1.3}, "curved"),
        (40, {"shape": np.sqrt}, "curved"),
        (40, {"shape": lambda spent: spent**2, "stop": True}, "curved"),
        (3, {"shape": np.sqrt, "sigma": 0.005}, "curved"),
        (40, {"starts": np.tile([-0.3, 0.3], 20)}, "different levels"),
    ],
)
def test_paths_that_the_model_does_not_describe(units, fault, message, rng):
    with pytest.warns(ll.LatentlifeWarning) as caught:
        degradation.fit(
            measured(lives_of("lognormal", units, rng), rng, **fault), family="lognormal", threshold=3
        )
    assert message in str(caught[0].message)


def test_the_published_lasers_wander_and_the_alloy_is_curved(outside):
    lasers, alloy = (
        degradation.read_paths(outside / f"as_published/{n}.csv") for n in ("gaaslaser", "alloya")
    )
    with pytest.warns(ll.LatentlifeWarning, match="each residual foretells the next"):
        b10 = degradation.fit(lasers, family="lognormal", threshold=10).quantile(0.1, method=None)
    assert b10["estimate"].item() == approx(3850, abs=5)
    with pytest.warns(ll.LatentlifeWarning, match="curved"):
        degradation.fit(alloy, family="lognormal", threshold=1.6)


def test_outcomes_that_contradict_the_threshold(paths):
    assert degradation.fit(paths, threshold=3).check()["passed"].all()
    with pytest.warns(ll.LatentlifeWarning, match="`working` disagrees with the threshold 4"):
        degradation.fit(paths, threshold=4)


@pytest.mark.thorough
def test_right_models_are_seldom_warned_of(rng):
    designs = [
        (6, {"sigma": 0.05}),
        (30, {"sigma": 0.3}),
        (60, {"times": np.arange(21.0), "sigma": 0.2, "stop": True}),
    ]
    passed = [
        degradation.fit(
            measured(lives_of(family, units, rng), rng, **design), family=family, threshold=3, check=False
        )
        .check()["passed"]
        .all()
        for family in FAMILIES
        for units, design in designs
        for _ in range(25)
    ]
    assert passed.count(False) <= stats.binom.ppf(0.99, len(passed), 0.01)


def test_the_path_checks_against_least_squares(rng):
    paths = measured(lives_of("lognormal", 12, rng), rng)
    y = paths.measurements["measurement"].to_numpy().reshape(12, -1).T
    (_, lines, *_), (curves, bent, *_) = (np.polyfit(TIMES, y, degree, full=True) for degree in (1, 2))
    fan = np.column_stack([np.ones(120), np.kron(TIMES[:, None], np.eye(12))])
    shared = np.linalg.lstsq(fan, y.ravel())[1].item()
    expected = [
        abs(stats.ttest_1samp(curves[0], 0).statistic),
        (lines.sum() / 96) / (bent.sum() / 84),
        (shared / 107) / (lines.sum() / 96),
    ]
    found = degradation.fit(paths, family="lognormal", threshold=3).check()["statistic"]
    assert found.iloc[:3].tolist() == approx(expected)


@pytest.mark.parametrize("units, readings", [(4, 4), (8, 4), (40, 10)])
def test_each_limit_against_its_distribution(units, readings, rng):
    paths = measured(lives_of("lognormal", units, rng), rng, times=TIMES[:readings])
    limits = degradation.fit(paths, family="lognormal", threshold=3, check=False).check()["limit"]
    curves, lines, fan = (units * readings - used for used in (3 * units, 2 * units, units + 1))

    def variance_ratio(smaller_model, larger_model):
        """The larger model's share of the smaller's residual squares has a beta distribution."""
        share = stats.beta.ppf(0.0005, larger_model / 2, (smaller_model - larger_model) / 2)
        return max(larger_model / smaller_model / share, 2)

    assert limits.to_dict() == approx(
        {
            "common bend (t)": stats.t.isf(0.001, units - 1),
            "own bends (variance ratio)": variance_ratio(lines, curves),
            "own starts (variance ratio)": variance_ratio(fan, lines),
            "rival family (gain)": 5 * units / (units - 2),
            "lifetimes (A²)": 3.5,
        }
    )


@pytest.mark.parametrize("family", ["weibull", "lognormal"])
@pytest.mark.parametrize("spread", [0.05, 1])
@pytest.mark.parametrize("centre, width", [(1.05, 0.01), (0.9, 0.3), (-1, 2), (6, 2), (6, 10)])
def test_a_units_share_against_adaptive_integration(family, spread, centre, width):
    lives = law(family, 0, spread)
    exact = integrate.quad(lambda p: stats.norm.cdf((1 / lives.ppf(p) - centre) / width), 0, 1, epsabs=1e-5)[
        0
    ]
    prior, bump = (
        Prior(np.ones(1), life_family(family), spread),
        Bump(*np.array([[centre], [width], [0], [np.inf]])),
    )
    assert shares_failing_earlier(prior, bump) == approx(exact, abs=1e-3)


def test_the_plots_show_the_lifetimes_and_the_noise(rng):
    lives = lives_of("weibull", 40, rng)
    fit = degradation.fit(measured(lives, rng, sigma=0.001), family="weibull", threshold=3)
    _, (paper, noise, spread) = plt.subplots(3)
    ages, heights = degradation.probability_plot(fit, paper).lines[0].get_data()
    assert ages == approx(np.sort(lives), rel=0.005)
    assert -np.expm1(-np.exp(heights)) == approx((np.arange(40) + 0.5) / 40)
    times, residuals = degradation.residual_plot(fit, noise).lines[1].get_data()
    assert set(times) == set(TIMES) and np.mean(residuals**2) == approx(
        0.9, abs=0.01
    )  # a slope for ten readings
    fitted, _ = degradation.residual_plot(fit, spread, against="fitted").lines[1].get_data()
    assert fitted + residuals * fit.params["sigma"] == approx(
        fit.paths.measurements["measurement"].to_numpy()
    )
    plt.close()
