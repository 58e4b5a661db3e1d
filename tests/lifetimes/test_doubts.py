"""Numbers that would mislead come with a warning that says what is doubtful; sound ones come without."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from support import REPORTED, mixed_data, with_warnings

import latentlife as ll

UNWATCHED = "no unit was watched below age 1.65"


@pytest.fixture(scope="module")
def late():
    return ll.fit(ll.read_lifetimes(REPORTED / "late_entry.csv"), "lognormal")


def test_the_b10_life_of_a_fleet_that_entered_late(late):
    table, said = with_warnings(late.quantile, 0.1, method="profile")
    assert table.loc[0.1, ["lower", "upper"]].tolist() == approx([1.0216, 1.7753], abs=5e-5)
    assert UNWATCHED in said and "method='profile'" in said and "remaining_life" in said
    share = stats.norm(*late.params).cdf(np.log(late.data.entry.min()))
    assert f"{share:.1%} of all failures" in said and UNWATCHED in repr(late)


@pytest.mark.parametrize(
    "question, is_doubtful",
    [
        ("quantile(0.1, method=None)", True),
        ("quantile(0.5)", True),  # it lies above the earliest entry, but counts the failures below it
        ("survival(1)", True),
        ("survival(2)", True),
        ("mean_life()", True),
        ("intervals()", True),
        ("hazard([1, 2])", True),
        ("remaining_life(0)", True),
        ("forecast(1, units=ll.Lifetimes([1, 2], [0, 0]))", True),
        ("survival(0)", False),
        ("hazard(2)", False),
        ("remaining_life([1.7, 2])", False),
        ("forecast(1)", False),
        ("forecast(1, units=ll.Lifetimes([2], [0]))", False),
    ],
)
def test_only_an_answer_that_involves_unwatched_ages_is_doubted(late, question, is_doubtful):
    said = with_warnings(eval, f"late.{question}", {"late": late, "ll": ll})[1]
    assert said.count(UNWATCHED) == is_doubtful


def test_an_early_entry_for_all_is_no_cause_for_doubt():
    lives = stats.weibull_min(3, scale=100).ppf((np.arange(50) + 0.5) / 50)
    fit = ll.fit(ll.Lifetimes(lives, np.ones(50), np.full(50, 2.0)), "weibull")
    for question in "quantile([0.01, 0.5])", "survival([0, 30])", "mean_life()", "intervals()":
        assert with_warnings(eval, f"fit.{question}", {"fit": fit})[1] == ""
    assert "watched" not in repr(fit) and "below age 2," in with_warnings(fit.survival, 1)[1]


def test_a_prediction_at_a_stress_that_fails_before_any_entry():
    rng = np.random.default_rng(0)
    load = rng.random(200)
    lives = rng.lognormal(5 - load, 0.1)
    fit = ll.fit(
        ll.Lifetimes(lives, np.ones(200), np.full(200, 38.0), covariates={"load": load}), "lognormal", "load"
    )
    assert with_warnings(fit.quantile, 0.5, at={"load": 0.5})[1] == ""
    assert "below age 38," in with_warnings(fit.quantile, 0.5, at={"load": 1.45})[1]


def test_ils_says_how_far_it_is_from_the_maximum():
    data = ll.Lifetimes([20, 45, 60, 80, 95, 100], [1, 1, 1, 1, 1, 0], count=[1, 1, 1, 1, 1, 9995])
    ils, best = (ll.fit(data, "lognormal", method=method) for method in ("ils", "newton"))
    lives = [fit.quantile(0.1, method=None)["estimate"].item() for fit in (ils, best)]
    words = r"about (\S+) standard errors from the maximum.* is (\S+) higher .* B10 life (\S+) times"
    gain = best.loglik - ils.loglik
    assert list(map(float, re.search(words, repr(ils)).groups())) == approx(
        [np.sqrt(2 * gain), gain, lives[1] / lives[0]], rel=0.01
    )
    assert lives[1] > 10 * lives[0]


@pytest.fixture(scope="module")
def oven():
    return pd.read_csv(REPORTED / "kelvin.csv")


def energy(frame, formula):
    fit, said = with_warnings(ll.fit, ll.read_lifetimes(frame), "lognormal", formula=formula)
    return fit.params.iloc[1], said


@pytest.mark.parametrize(
    "formula",
    [
        'arrhenius(kelvin, unit="K")',
        "arrhenius(kelvin - 273.15)",
        "arrhenius(celsius=kelvin - 273.15)",
        "arrhenius(kelvin * 1.8 - 459.67, unit='F')",
    ],
)
def test_a_temperature_in_its_own_unit(oven, formula):
    assert energy(oven, formula) == (approx(0.7019, abs=5e-5), "")


@pytest.mark.parametrize(
    "name, unit",
    [(name, "K") for name in ("kelvin", "Temp_K", "Oven (K)", "tempK", "degK", "K", "oven_kelvins")]
    + [(name, "F") for name in ("Fahrenheit", "temp_f", "Temp (°F)", "degF", "T ℉")]
    + [
        (name, None)
        for name in ("temp", "celsius", "Temp (°C)", "kiln", "fan_temp", "oven_f_celsius", "peak")
    ],
)
def test_a_name_that_says_kelvin_or_fahrenheit_is_doubted(oven, name, unit):
    frame = oven.rename(columns={"kelvin": name})
    estimate, said = energy(frame, f"arrhenius(`{name}`)")
    assert estimate == approx(1.906, abs=5e-4)
    assert re.findall(r'Write arrhenius\(.*?, unit="(.)"\)', said) == ([unit] if unit else [])
    assert energy(frame, f'arrhenius(`{name}`, unit="C")') == (estimate, "")


def test_a_unit_is_kept_for_predictions_and_checked(oven):
    data = ll.read_lifetimes(oven)
    formulas = 'arrhenius(kelvin, unit="K")', "arrhenius(kelvin - 273.15)"
    one, other = (ll.fit(data, "lognormal", formula=f).quantile(0.5, at={"kelvin": 400}) for f in formulas)
    assert one.to_numpy() == approx(other.to_numpy())
    with pytest.raises(ll.DataError, match="unknown unit 'R'; choose from C, K, F"):
        ll.fit(data, "lognormal", formula='arrhenius(kelvin, unit="R")')


@pytest.mark.parametrize("model", [{"formula": "log(1 + Entry)"}, {"covariates": ["entry"]}])
def test_the_advice_on_the_entry_age_as_a_covariate_works(model):
    data = ll.simulate_fleet("weibull", 3.55, 0.33, seed=1)
    with pytest.raises(ll.DataError, match="that is the age at entry") as refusal:
        ll.fit(data, "weibull", **model)
    exec(re.search(r"set (.*?) and", str(refusal.value))[1], {"data": data})
    assert "joined" in ll.fit(data, "weibull", ["joined"]).params


@pytest.mark.parametrize("formula", ["poly(h, 6000)", "poly(h, degree=900)", "scale(bs(h, df=6000))"])
def test_a_huge_curve_is_refused_before_it_is_built(formula, monkeypatch):
    data = ll.Lifetimes(np.arange(1, 41), np.ones(40), covariates={"h": np.arange(40)})
    monkeypatch.delattr("latentlife._core.formula.Formula._evaluate")
    with pytest.raises(ll.DataError, match="more effects than the data have rows"):
        ll.fit(data, "weibull", formula=formula)


@pytest.mark.parametrize("family, method", [("lognormal", "em-taylor"), ("weibull", "em-gradient")])
def test_blocks_of_rows_add_up_to_the_whole(family, method, monkeypatch):
    data = mixed_data(5, n=1200, truncated=0.3)
    whole = ll.fit(data, family, method=method, tol=1e-4)
    expected = whole.trace.to_numpy(), whole.cov.to_numpy()
    monkeypatch.setattr("latentlife._lifetimes.sample.BLOCK", 250)
    in_blocks = ll.fit(data, family, method=method, tol=1e-4)
    assert in_blocks.trace.to_numpy() == approx(expected[0], rel=1e-9)
    assert in_blocks.cov.to_numpy() == approx(expected[1], rel=1e-8)
