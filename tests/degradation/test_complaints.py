"""A warning about paths says what is doubtful, and by about how much."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import REPORTED, with_warnings

import latentlife as ll
from latentlife import degradation

RESTS = "the lives rest on the shape"
CRACKS = pd.read_csv(REPORTED / "virkler.csv")
LASER = {"alpha0": 1 / 5000, "beta0": 0, "beta1": 10, "sigma": 0.05, "life_sigma": 0.2}


def fit_of(rows, threshold, **options):
    options = {"family": "lognormal", "threshold": threshold} | options
    return with_warnings(degradation.fit, degradation.read_paths(rows), **options)


def life(fit, p=0.5):
    return fit.quantile(p, method=None)["estimate"].item()


def lasers(hours=4000, family="lognormal", **truth):
    paths = degradation.simulate(LASER | truth, np.linspace(0, hours, 9), 40, family=family, seed=1)
    return paths.measurements.drop(columns="working")


@pytest.mark.slow
@pytest.mark.parametrize(
    "last, shape, median, warns",
    [
        (100, {"time_power": "fit"}, 272.5, True),
        (100, {"measurement_power": "fit"}, 205.4, True),
        (100, {"measurement_power": -0.8723}, 205.4, False),
        (100, {}, 408.7, False),
        (np.inf, {"time_power": "fit"}, 211.1, False),
    ],
)
def test_virklers_cracks(last, shape, median, warns):
    fit, said = fit_of(CRACKS[CRACKS["kilocycles"] <= last], 30, check=False, **shape)
    assert life(fit) == approx(median, abs=0.06)
    assert (RESTS in said) == (RESTS in repr(fit)) == warns


@pytest.mark.slow
def test_a_power_that_serves_the_gauges_noise():
    fit, said = fit_of(REPORTED / "gauge_noise.csv", 10, measurement_power="fit")
    assert life(fit) == approx(1570, abs=5) and fit.check()["passed"].all() and RESTS in said


@pytest.mark.slow
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("share, warns", [(0.48, True), (0.52, False)])
def test_half_way_is_measured_in_the_datas_own_units(sign, share, warns):
    """On the logarithm's scale, where they are straight, these paths have covered other shares."""
    rows = lasers(1500)
    rows["measurement"] = np.exp(sign * rows["measurement"] / 10)
    ends = rows.groupby("unit")["measurement"].agg(["first", "last"])
    threshold = sign * (sign * (ends["first"] + (ends["last"] - ends["first"]) / share)).max()
    shuffled = rows.sample(frac=1, random_state=0)
    said = fit_of(shuffled, threshold, measurement_power="fit", check=False)[1]
    assert ("more than 48% of the way" in said) == (RESTS in said) == warns


@pytest.mark.slow
def test_a_bends_effect_is_that_of_the_real_cure():
    short = CRACKS[CRACKS["kilocycles"] <= 100]
    fit, said = fit_of(short, 30)
    foretold = dict(map(reversed, re.findall(r"about (\S+) with a fitted (\w+)", said)))
    assert list(foretold) == ["time_power", "measurement_power"] and "--time-power fit" not in said
    for name, factor in foretold.items():
        assert float(factor) == approx(
            life(fit_of(short, 30, check=False, **{name: "fit"})[0]) / life(fit), abs=0.02
        )
    assert "--time-power fit" in fit_of(CRACKS, 30)[1]


def test_starts_that_differ_but_hardly_move_the_median():
    rows = lasers()
    start = np.random.default_rng(1).normal(0, 0.5, 41)[rows["unit"]]
    fit, said = fit_of(rows.assign(measurement=start + rows["measurement"] * (10 - start) / 10), 10)
    factor = float(re.search(r"own starts would multiply the median life by about (\S+),", said)[1])
    assert factor == approx(life(fit_of(rows, 10)[0]) / life(fit), abs=0.03)
    assert "trusted" not in said


def test_a_rival_familys_b10_life():
    fit, said = fit_of(lasers(), 10, family="exponential")
    factor, family = re.search(r"B10 life is about (\S+) times as long. Fit family='(\w+)'", said).groups()
    assert float(factor) == approx(
        life(fit_of(lasers(), 10, family=family)[0], 0.1) / life(fit, 0.1), rel=0.01
    )


def test_the_b10_life_without_the_idle_units():
    rows = lasers()
    idle = rows["unit"] <= 3
    rows.loc[idle, "measurement"] -= 10 * rows["time"] / rows["true_lifetime"]
    fit, said = fit_of(rows, 10)
    factor = float(re.search(r"without them the B10 life is about (\S+) times", said)[1])
    assert factor == approx(life(fit_of(rows[~idle], 10)[0], 0.1) / life(fit, 0.1), rel=0.03)


def test_the_level_at_which_working_puts_failure(paths):
    said = with_warnings(degradation.fit, paths, "stress", threshold=5)[1]
    assert float(re.search(r"puts failure at about (\S+)\.", said)[1]) == approx(1.03953 + 2.01849, abs=0.01)


def test_a_method_that_stops_short_says_by_how_much(paths):
    fit, said = with_warnings(degradation.fit, paths, "stress", "em", start={"beta1": 2.6}, tol=1e-2)
    assert float(re.search(r"is (\S+) short", said)[1]) == approx(-387.231308 - fit.loglik, rel=0.05)


@pytest.mark.parametrize("power, words", [(100, "bends these paths so much"), (1000, "overflows")])
def test_an_absurd_power_is_named(power, words):
    with pytest.raises(ll.DataError, match=f"`measurement_power` of {power} {words}"):
        fit_of(CRACKS, 30, measurement_power=power)
