"""Formulas, missing values, predictions at several rows, and nested fits."""

import pickle
import re
import subprocess
import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import mixed_data

import latentlife as ll

RNG = np.random.default_rng(0)
VOLTS, BATCH = RNG.uniform(100, 200, 90), np.tile(["b", "a", "c"], 30)
TIME, EVENT = RNG.weibull(2, 90) * 1e4 / VOLTS, RNG.random(90) < 0.8


def data(**more):
    return ll.Lifetimes(TIME, EVENT, covariates={"volts": VOLTS, "batch": BATCH} | more)


def test_a_formula_of_plain_columns_is_the_list_of_covariates():
    listed, written = (
        ll.fit(data(), "weibull", ["volts", "batch"]),
        ll.fit(data(), "weibull", formula="volts + batch"),
    )
    assert written.params.to_dict() == approx(listed.params.to_dict())
    assert (written.covariates, written.formula, listed.formula) == (
        ["volts", "batch"],
        "volts + batch",
        None,
    )
    assert ll.fit(data(), "weibull", formula="~ 1").loglik == approx(ll.fit(data(), "weibull").loglik)


@pytest.mark.parametrize(
    "formula, name",
    [
        ("log(Volts)", "volts"),
        ("np.log(I)", "I"),
        ("log(`load (kV)`)", "load (kV)"),
        ("scale(log(C))", "C"),
        ("{log(sqrt(volts))}", "volts"),
        ("poly(log(volts), 1)", "volts"),
    ],
)
def test_predictions_take_the_raw_columns(formula, name):
    fit, by_hand = (
        ll.fit(data(**{name: VOLTS}), "weibull", formula=formula),
        ll.fit(data(x=np.log(VOLTS)), "weibull", ["x"]),
    )
    assert fit.covariates == [name]
    assert fit.survival(50, at={name: 120}).to_numpy() == approx(
        by_hand.survival(50, at={"x": np.log(120)}).to_numpy()
    )


@pytest.mark.parametrize(
    "formula, words",
    [
        ("log(volt)", "no covariate 'volt'"),
        ("lg(volts)", "'lg' is not defined"),
        ("volts +", "cannot be used"),
        ("log(volts", "cannot be used"),
        ("log(volts volts)", "cannot be used"),
        (".", "cannot be used"),
        ("time ~ volts", "no left side"),
        ("volts - 1", "intercept"),
        *((text, r"inside I\(\)") for text in ("1/volts", "1/(volts + 273)", "volts^2", "log(volts)**2")),
        ("I(volts^2)", r"a power with \*\*"),
        ("log(batch)", "cannot be used"),
        ("log(volts - 150)", r"position \d+, 'volts' = 1.*log\(volts - 150\) is not finite"),
        ("arrhenius(-3 * volts)", "not finite"),
        ("I(volts - volts.mean())", "depends on the other rows"),
        ("I(volts > volts.median())", "depends on the other rows"),
        ("Q('volts')", "names no covariate"),
        ("volts + I(2 * volts)", "collinear"),
    ],
)
def test_bad_formulas(formula, words):
    with pytest.raises(ll.DataError, match=words):
        ll.fit(data(), "weibull", formula=formula)


def test_covariates_and_a_formula_exclude_each_other():
    with pytest.raises(ll.DataError, match="not both"):
        ll.compare(data(), covariates=["volts"], formula="batch")


def test_headers_and_cells_are_never_run(tmp_path):
    code = f"open({str(tmp_path / 'ran')!r}, 'w')"
    awkward = data(**{code: VOLTS, "log": VOLTS, "note": np.where(BATCH == "a", code, "plain")})
    expected = ll.fit(data(a=BATCH == "a"), "weibull", formula="log(volts) + a").loglik
    assert ll.fit(awkward, "weibull", formula="log(volts) + note").loglik == approx(expected)
    assert ll.fit(awkward, "weibull", formula=f"log(`{code}`) + note").loglik == approx(expected)
    assert ll.fit(awkward, "weibull", formula=f"`{code}`").loglik == approx(
        ll.fit(awkward, "weibull", [code]).loglik
    )
    assert not (tmp_path / "ran").exists()


def test_a_power_of_a_sum_of_terms_is_their_interactions():
    crossed, product = (ll.fit(data(), "weibull", formula=f) for f in ("(volts + batch)^2", "volts * batch"))
    assert crossed.loglik == approx(product.loglik)


@pytest.mark.slow
def test_formulaic_is_loaded_only_for_a_formula():
    program = "import sys, latentlife; sys.exit('formulaic' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_a_new_level_or_an_impossible_value_is_refused():
    fit = ll.fit(data(oven=np.repeat([1, 2], 45)), "weibull", formula="C(oven) + batch + log(volts)")
    at = {"oven": 2, "batch": "c", "volts": 120}
    assert len(fit.quantile(0.5, at=at)) == 1
    for change, words in (
        ({"oven": 3}, "not among the levels"),
        ({"batch": "z"}, "no level"),
        ({"volts": 0}, "not finite"),
    ):
        with pytest.raises(ValueError, match=words):
            fit.quantile(0.5, at=at | change)


def test_a_level_without_failures_matters_only_if_it_has_its_own_effect():
    quiet = ll.Lifetimes(TIME, EVENT & (BATCH != "a"), covariates={"volts": VOLTS, "batch": BATCH})
    with pytest.raises(ll.NoMaximumError, match="'batch"):
        ll.fit(quiet, "weibull", formula="batch")
    assert ll.fit(quiet, "weibull", formula="center(volts):batch").converged


@pytest.mark.parametrize(
    "values",
    [
        np.where(VOLTS > 190, np.nan, VOLTS),
        np.ma.masked_greater(VOLTS, 190),
        [pd.NA if v > 190 else v for v in VOLTS],
        [None if v > 190 else b for v, b in zip(VOLTS, BATCH)],
        pd.Categorical(np.where(VOLTS > 190, None, BATCH)),
    ],
)
def test_dropping_is_fitting_the_complete_rows(values):
    kept, gappy = VOLTS <= 190, data(x=values, unused=np.full(90, np.nan))
    complete = ll.Lifetimes(TIME[kept], EVENT[kept], covariates={"x": list(gappy.covariates["x"][kept])})
    with pytest.warns(ll.LatentlifeWarning, match=f"dropped {(~kept).sum()} of 90 rows") as caught:
        table = ll.compare(gappy, covariates=["x"], missing="drop")
    assert len(caught) == 1 and table.to_numpy() == approx(ll.compare(complete, covariates=["x"]).to_numpy())
    with pytest.raises(ll.DataError, match='missing="drop"'):
        ll.fit(gappy, "weibull", ["x"])
    with pytest.raises(ll.DataError, match="every row lacks"):
        ll.fit(gappy, "weibull", ["unused"], missing="drop")


@pytest.mark.filterwarnings("ignore:1 of 1 fits failed")
def test_a_study_is_not_advised_an_option_that_it_lacks():
    designs = {"gaps": (lambda rng: data(x=np.full(90, np.nan)), [("weibull", "newton")])}
    reason = ll.run_study(designs, 1, covariates=["x"], workers=1, progress=False).loc[0, "reason"]
    assert "missing" in reason and "drop" not in reason


UNITS = pd.DataFrame({"volts": [120, 120, 180], "batch": list("aac"), "note": ""}, index=list("uvw"))


@pytest.fixture(scope="module")
def fit():
    return ll.fit(data(), "weibull", formula="log(volts) + batch")


@pytest.mark.parametrize("name", ["quantile", "survival", "hazard", "remaining_life", "mean_life"])
def test_one_row_of_results_for_each_row_of_at(fit, name):
    def predict(at):
        return getattr(fit, name)(*[0.3] * (name != "mean_life"), at=at)

    table = predict(UNITS)
    assert table.index.equals(UNITS.index) and predict(UNITS[:0]).empty
    assert table.to_numpy() == approx(np.vstack([predict(row) for _, row in UNITS.iterrows()]))
    for same in UNITS[["volts", "batch"]].to_dict("list"), UNITS.to_dict("records"):
        assert predict(same).to_numpy() == approx(table.to_numpy())


def test_several_values_at_several_rows(fit):
    table = fit.survival([10, 20, 30], at=UNITS)
    assert table.loc["w"].to_numpy() == approx(fit.survival([10, 20, 30], at=UNITS.loc["w"]).to_numpy())
    assert table.index.names == [None, "age"] and len(table) == 9
    assert fit.intervals(at=UNITS).loc[("w", "scale")].tolist() == approx(
        fit.intervals(at=UNITS.loc["w"]).loc["scale"].tolist()
    )


def test_remaining_life_has_one_row_a_unit(fit):
    at = {"volts": 120, "batch": "a"}
    alike = fit.remaining_life([10, 10, 30], at=at)
    assert alike.index.tolist() == [10, 10, 30] and alike.iloc[0].equals(alike.iloc[1])
    paired = fit.remaining_life(pd.Series({"w": 5, "v": 30, "u": 10}), at=UNITS)
    assert paired.loc[["u", "v"]].to_numpy() == approx(alike.iloc[1:].to_numpy())
    with pytest.raises(ValueError, match="one for each of the 3 rows"):
        fit.remaining_life([10, 30], at=UNITS)


@pytest.mark.parametrize(
    "name", ["intervals", "quantile", "survival", "hazard", "remaining_life", "mean_life"]
)
def test_a_mistyped_keyword_names_the_method_called(fit, name):
    with pytest.raises(TypeError, match=rf"Fit.{name}\(\).*'levle'"):
        getattr(fit, name)(levle=0.9)


@pytest.mark.parametrize(
    "family, options",
    [
        ("loglogistic", {"formula": "scale(arrhenius(volts)) * C(batch)"}),
        ("lognormal", {"covariates": ["batch", "volts"], "method": "em", "accelerate": True}),
    ],
)
def test_a_fit_survives_pickling(family, options):
    fit = ll.fit(data(), family, **options)
    twin = pickle.loads(pickle.dumps(fit))
    assert twin.quantile(0.1, at=UNITS).to_numpy() == approx(fit.quantile(0.1, at=UNITS).to_numpy())
    assert twin.trace.to_numpy() == approx(fit.trace.to_numpy()) and repr(twin) == repr(fit)


def test_only_nested_fits_to_the_same_rows_are_tested(fit):
    fewer = ll.Lifetimes(TIME[1:], EVENT[1:])
    for other, words in [
        (ll.fit(data(), "weibull", ["volts"]), "special case"),
        (ll.fit(data(), "lognormal"), "special case"),
        (fit, "special case"),
        (ll.fit(fewer, "weibull"), "same rows"),
        (ll.fit(data(), "lognormal", method="ils"), "not at the maximum"),
    ]:
        with pytest.raises(ValueError, match=words):
            ll.likelihood_ratio_test(other, fit)
    assert ll.likelihood_ratio_test(ll.fit(data(a=BATCH == "a"), "exponential", ["a"]), fit)["df"] == 3


AWKWARD = ["class", "lambda", "None", "m²", "area (m²)", "gap µm", "ph.karno", "load kN", "2nd"]


def with_columns(**columns):
    data = mixed_data(0)
    data.covariates = {name: make(data.covariates["x"]) for name, make in columns.items()}
    return data


@pytest.mark.parametrize("name", AWKWARD)
def test_backticks_make_any_name_a_variable(name):
    plain = ll.fit(with_columns(y=np.exp), "weibull", formula="log(y)")
    data = with_columns(**{name: np.exp})
    fit = ll.fit(data, "weibull", formula=f"log(`{name}`)")
    assert list(fit.params.index) == ["intercept", f"log(`{name}`)", "sigma"] and fit.covariates == [name]
    assert fit.params.to_numpy() == approx(plain.params.to_numpy())
    assert fit.quantile(0.5, at={name: 2}).to_numpy() == approx(plain.quantile(0.5, at={"y": 2}).to_numpy())


@pytest.mark.parametrize("name", AWKWARD)
def test_a_name_that_needs_backticks_is_told_so(name):
    with pytest.raises(ll.DataError, match=re.escape(f"needs backticks: `{name}`")):
        ll.fit(with_columns(**{name: np.exp}), "weibull", formula=f"log({name})")


@pytest.mark.parametrize(
    "formula", ["C(code)", "C(code, contr.sum)", "C(code // 300):C(code % 300)", "a:b:c"]
)
def test_too_many_levels_are_refused_before_they_fill_the_memory(formula):
    code = np.arange(50_000)
    columns = {name: (code // 40**power % 40).astype(str) for power, name in enumerate("abc")}
    columns = {name: pd.Categorical(levels) for name, levels in columns.items()} | {"code": code}
    data = ll.Lifetimes(code + 1, np.ones(code.size), covariates=columns)
    tracemalloc.start()
    try:
        with pytest.raises(ll.DataError, match="too many to estimate"):
            ll.fit(data, "exponential", formula=formula)
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


def test_a_formula_may_have_more_levels_than_a_text_column():
    code = np.arange(450) % 150
    time = np.random.default_rng(0).exponential(size=code.size)
    data = ll.Lifetimes(time, np.ones(code.size), covariates={"code": code})
    fit = ll.fit(data, "exponential", formula="C(code)")
    assert fit.params["intercept"] == approx(np.log(time[code == 0].mean())) and len(fit.params) == 150
