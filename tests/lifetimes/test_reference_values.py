"""Values from independent implementations: R's survreg, separate scripts, and lifelines."""

import warnings

import lifelines
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import DATA, ROOT, mixed_data

import latentlife as ll

LOG10 = np.log(10)
EXPECTED = pd.read_csv(ROOT / "tests" / "expected.csv", keep_default_na=False)


@pytest.mark.parametrize("row", list(EXPECTED.itertuples()), ids=EXPECTED["file"] + "-" + EXPECTED["family"])
def test_expected_fits(row, request):
    folder, name = row.file.split("/")
    path = (request.getfixturevalue("outside") if folder == "outside" else ROOT / "tests" / folder) / name
    fit = ll.fit(ll.read_lifetimes(path), row.family, [row.covariate] if row.covariate else [])
    assert fit.converged
    assert fit.loglik == approx(row.loglik, abs=6e-6)
    assert fit.params["intercept"] == approx(row.intercept, rel=5e-6)
    assert fit.params.get("sigma", 1) == approx(row.sigma, rel=5e-6)
    if row.covariate:
        assert fit.params[row.covariate] == approx(float(row.slope), rel=5e-6)


@pytest.fixture
def bulb_lives():
    return pd.read_csv(DATA / "bulbs.csv")["lifetime"].to_numpy()


def test_bulbs(bulb_lives):
    seen = bulb_lives[bulb_lives > 1]
    assert (len(seen), seen.sum()) == (66, approx(210.01106, abs=5e-6))
    data = ll.Lifetimes.from_intervals(np.where(bulb_lives > 1, bulb_lives, 0), np.maximum(bulb_lives, 1))
    rates = np.exp(-ll.fit(data, "exponential", method="em").trace["intercept"].to_numpy())
    assert rates[[0, -1]] == approx([0.314269, 0.442948], abs=5e-7)
    assert (100 / rates[-1] - seen.sum()) / 34 == approx(0.463208, abs=5e-7)


def test_the_lectures_rate_is_that_of_sixty_early_failures():
    data = ll.Lifetimes.from_intervals([0, 210.01106 / 40], [1, 210.01106 / 40], count=[60, 40])
    rates = np.exp(-ll.fit(data, "exponential", method="em").trace["intercept"].to_numpy())
    assert rates[[0, -1]] == approx([0.1904662, 0.420317], abs=5e-7)


@pytest.mark.parametrize(
    "method, first, row, last",
    [
        # The reference's ILS is the iterate at which the reports' rule stops, just short of the limit.
        ("ils", [-5.260094, 3.926205, 0.179867], 22, approx([-5.81812, 4.20419, 0.204347], abs=5e-6)),
        ("em", [-5.260094, 3.926205, 0.187636], -1, approx([-6.019250, 4.311247, 0.259183], abs=5e-7)),
    ],
)
def test_motorette_traces(motorettes, method, first, row, last):
    trace = ll.fit(motorettes, "lognormal", ["x"], method).trace.to_numpy()[:, :3] / LOG10
    assert trace[0] == approx([-4.930507, 3.747043, 0.157218], abs=5e-7)
    assert trace[1] == approx(first, abs=5e-7)
    assert trace[row] == last


def test_exact_em_takes_42_updates_under_qus_rule(motorettes):
    line = ll.fit(motorettes, "lognormal", ["x"], "em").trace[["intercept", "x"]] / LOG10
    assert (line.diff().abs().max(axis=1) < 1e-6).idxmax() == 42


@pytest.mark.filterwarnings("ignore:17 failures")
def test_motorette_inference(motorettes):
    fit = ll.fit(motorettes, "lognormal", ["x"])
    assert fit.se.to_numpy() / [LOG10, LOG10, fit.params["sigma"]] == approx(
        [0.946793, 0.436667, 0.182672], abs=5e-7
    )
    median, _, upper = np.log10(fit.quantile(0.5, at={"x": 1000 / 403.2}).iloc[0])
    assert [median, (upper - median) / 1.959964] == approx([4.673328, 0.148576], abs=5e-7)
    logliks = ll.compare(motorettes, covariates=["x"])["loglik"].to_dict()
    assert logliks == approx(
        {"lognormal": -148.53743, "weibull": -146.25440, "exponential": -155.33345}, abs=5e-6
    )


def test_transformers(transformers):
    for family, expected in (
        ("weibull", [4.399906, 0.288519, -1698.24275]),
        ("lognormal", [4.370095, 0.554714, -1746.64954]),
    ):
        fit = ll.fit(transformers, family)
        assert [*fit.params, fit.loglik] == approx(expected, abs=5e-6)


def test_channing_house():
    rows = pd.read_csv(DATA / "channing.csv").query("time > entry")
    fit = ll.fit(ll.Lifetimes(rows["time"], rows["event"], rows["entry"]), "weibull")
    assert [*fit.params, fit.loglik] == approx([6.95159, 0.11236, -1079.5115], abs=5e-5)


@pytest.mark.parametrize("family", ["weibull", "lognormal"])
@pytest.mark.parametrize("seed", range(3))
def test_truncated_regression_agrees_with_lifelines(family, seed):
    data = mixed_data(seed, 150, bracketed=0)
    frame = data.covariates.assign(time=data.time, event=data.event, entry=data.entry, count=data.count)
    peer = {"weibull": lifelines.WeibullAFTFitter, "lognormal": lifelines.LogNormalAFTFitter}[family]()
    with warnings.catch_warnings(action="ignore"):
        peer.fit(frame, "time", "event", entry_col="entry", weights_col="count", formula="x")
    fit = ll.fit(data, family, ["x"])
    assert fit.loglik == approx(peer.log_likelihood_, abs=1e-5)
    assert fit.aic == approx(peer.AIC_, abs=1e-4)
    assert fit.params.to_numpy()[:2] == approx(peer.params_.to_numpy()[:2], abs=2e-4)
    assert fit.se.to_numpy() / [1, 1, fit.params["sigma"]] == approx(
        peer.standard_errors_.to_numpy(), rel=1e-3
    )


def test_product_limit_agrees_with_lifelines(transformers):
    peer = lifelines.KaplanMeierFitter().fit(transformers.time, transformers.event, entry=transformers.entry)
    ours = ll.product_limit(transformers).iloc[:-1]
    assert ours["survival"].to_numpy() == approx(peer.survival_function_.loc[ours.index].to_numpy().ravel())
    assert ours[["lower", "upper"]].to_numpy() == approx(peer.confidence_interval_.loc[ours.index].to_numpy())
