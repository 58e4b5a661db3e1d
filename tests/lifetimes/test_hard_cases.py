import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import FAMILIES, HARD, mixed_data

import latentlife as ll
from latentlife._lifetimes.likelihood import Likelihood


@pytest.mark.parametrize(
    "file, families, covariates, error, words",
    [
        ("all_censored", FAMILIES, [], ll.NoMaximumError, "no failures"),
        ("only_failure_is_last", FAMILIES[1:], [], ll.NoMaximumError, "sigma runs to 0"),
        ("group_without_failures", FAMILIES, ["batch"], ll.NoMaximumError, "level 'B'"),
        ("collinear", FAMILIES, ["celsius", "fahrenheit"], ll.DataError, "'celsius' and 'fahrenheit'"),
        ("zero_time_failure", FAMILIES, [], ll.DataError, "row 3.*left censoring"),
        ("entry_after_exit", FAMILIES, [], ll.DataError, "row 4.*'entry'.*'time'"),
    ],
)
def test_files_without_an_answer(file, families, covariates, error, words):
    for family in families:
        with pytest.raises(error, match=words):
            ll.fit(ll.read_lifetimes(HARD / f"{file}.csv"), family, covariates)


def test_the_exponential_still_fits_when_the_only_failure_is_last():
    with pytest.warns(ll.LatentlifeWarning, match="no (weibull|lognormal) fit"):
        table = ll.compare(ll.read_lifetimes(HARD / "only_failure_is_last.csv"))
    assert table["aic_weight"].dropna().to_dict() == {"exponential": 1}
    assert table.loc["exponential", "loglik"] == approx(-np.log(260) - 1)


def test_r_coding_is_read_with_a_warning():
    with pytest.warns(ll.LatentlifeWarning, match="R's coding"):
        data = ll.read_lifetimes(HARD / "status_one_two.csv")
    assert data.event.tolist() == (pd.read_csv(HARD / "status_one_two.csv")["status"] - 1).tolist()


@pytest.mark.parametrize("family", FAMILIES[1:])
@pytest.mark.parametrize(
    "lower, upper, extra, words",
    [
        ([4, 4, 4], [4, 4, 4], {}, "runs to 0"),
        ([0.3, 0.1 + 0.2], [0.3, None], {}, "runs to 0"),
        ([0.3, 2020.3 - 2020], [0.3, 2020.3 - 2020], {}, "runs to 0"),
        ([1, 2, 3], [5, 6, 7], {}, "runs to 0"),
        ([0, 5], [5, None], {}, "runs to 0"),
        ([0, 0], [3, 5], {}, "first checked"),
        ([0, 0, 9, 9, 2], [2, 2, None, None, None], {}, "infinity"),
        ([10.1, 10.2, 10.5, 90], [10.1, 10.2, 10.5, None], {"entry": [10] * 4}, "keeps rising"),
        ([1, 2, 4, 1], [1, 2, 4, None], {"covariates": {"x": [0, 1, 2, 1]}}, "runs to 0"),
        ([1, 2, 4, 3, 3], [1, 2, 4, None, None], {"covariates": {"x": [0, 0, 0, 1, 2]}}, "'x' separates"),
        ([1, 2, 4, 5], [None, None, 4, 5], {"covariates": {"x": list("AABB")}}, "level 'A'"),
        ([0, 0, 4, 5], [1, 2, 4, 5], {"covariates": {"x": list("AABB")}}, "level 'A'"),
    ],
)
def test_kinds_of_likelihood_without_a_maximum(family, lower, upper, extra, words):
    with pytest.raises(ll.NoMaximumError, match=words):
        ll.fit(ll.Lifetimes.from_intervals(lower, upper, **extra), family, list(extra.get("covariates", [])))


def test_nearly_tied_failures_still_fit():
    times = 1000 + np.array([0, 1, 2, 4]) * 1e-3
    fit = ll.fit(ll.Lifetimes([*times, 1], [1, 1, 1, 1, 0]), "lognormal")
    assert fit.params["sigma"] == approx(np.log(times).std(), rel=1e-5)


@pytest.mark.parametrize(
    "change, words",
    [
        ({"time": [1, np.nan, 3]}, "position 1.*missing"),
        ({"time": [1, np.inf, 3]}, "infinite"),
        ({"time": [1, -2, 3]}, "negative"),
        ({"time": [1, "two", 3]}, "not a number"),
        ({"time": [[1, 2, 3]]}, "flat"),
        ({"time": np.ma.array([1, 2, 3], mask=[0, 1, 0])}, "missing"),
        ({"time": pd.date_range("2020-01-01", periods=3)}, "plain numbers"),
        ({"time": [], "event": []}, "no rows"),
        ({"event": [1, 0]}, "lengths differ"),
        ({"event": [1, 2, 1]}, "1 .failed. or 0"),
        ({"event": pd.array([1, None, 1], "Int64")}, "position 1"),
        ({"entry": [0, -1, 0]}, "negative"),
        ({"entry": [1, 0, 0]}, "moment of entry"),
        ({"count": [1, 0.5, 1]}, "whole number"),
        ({"count": [1, -1, 1]}, "whole number"),
        ({"covariates": {"x": [1, 2]}}, "lengths differ"),
    ],
)
def test_bad_arrays(change, words):
    with pytest.raises(ll.DataError, match=words):
        ll.Lifetimes(**{"time": [1, 2, 3], "event": [1, 0, 1]} | change)


@pytest.mark.parametrize(
    "values, words",
    [
        ([1, np.nan, 2, 3], "missing"),
        (["a", None, "b", "a"], "missing"),
        ([1, np.inf, 2, 3], "infinite"),
        ([7] * 4, "constant"),
        ([0.3, 0.3, 2020.3 - 2020, 0.1 + 0.2], "constant"),
        ([1, "2o", 3, 4], "text among numbers"),
    ],
)
def test_bad_covariates_matter_only_when_used(values, words):
    data = ll.Lifetimes([1, 2, 3, 5], [1, 1, 1, 1], covariates={"x": values})
    assert ll.fit(data, "weibull").converged
    with pytest.raises(ll.DataError, match=words):
        ll.fit(data, "weibull", ["x"])


def test_rows_without_information_are_kept_with_a_warning():
    with pytest.warns(ll.LatentlifeWarning, match="position 3.*no information"):
        data = ll.Lifetimes([1, 2, 5, 4, 0], [1, 1, 1, 0, 0], entry=[0, 0, 0, 4, 0])
    assert len(data) == 5
    assert ll.fit(data, "weibull").bic == approx(ll.fit(ll.Lifetimes([1, 2, 5], [1, 1, 1]), "weibull").bic)


def test_the_data_do_not_follow_the_callers_arrays():
    time = np.array([1.0, 2.0])
    data = ll.Lifetimes(time, [1, 1])
    time[0] = 9
    assert data.time.tolist() == [1, 2]


@pytest.mark.parametrize("family", FAMILIES[1:])
def test_one_inspection_age_with_two_entry_ages_has_a_maximum(family):
    """Two failure fractions fix two parameters, so the fit matches both exactly."""
    data = ll.Lifetimes.from_intervals([0, 4, 0, 4], [4, None, 4, None], [1, 1, 3, 3], [50, 50, 30, 70])
    with pytest.warns(ll.LatentlifeWarning, match="no unit was watched below age 1,"):
        at_1, at_3, at_4 = ll.fit(data, family).survival([1, 3, 4], method=None)["estimate"]
    assert [at_4 / at_1, at_4 / at_3] == approx([0.5, 0.7])
    with pytest.raises(ll.NoMaximumError):
        ll.fit(ll.Lifetimes.from_intervals([0, 4], [4, None], [1, 1], [50, 50]), family)


def ridges(rng):
    """Lower and upper bounds, entry ages, counts and covariates that fix one chance too few."""
    entry = rng.uniform(0.1, 5) * 10.0 ** rng.integers(-9, 9)
    age = entry * rng.choice([1.01, 1.5, 4, 100])
    middle, (a, b, c, d) = np.sqrt(entry * age), rng.integers(1, 10 ** rng.integers(1, 10), 4)
    once, twice = ([0, age], [age, None]), ([0, age, 0, 2 * age], [age, None, 2 * age, None])
    # A survivor's stay cut in two at `middle` looks like a second fact, but cancels in the likelihood.
    split = [0, middle, age], [age, None, None], [entry, entry, middle]
    return {
        "two rows": (*once, [entry] * 2, [a, b]),
        "repeated rows": (*(ages * 20 for ages in once), [entry] * 40, rng.integers(1, 9, 40)),
        "ages equal but for rounding": (
            [0, np.nextafter(age, 0)],
            once[1],
            [entry, entry * (1 + 4e-16)],
            [a, b],
        ),
        "two groups": (*twice, [entry, entry, middle, middle], [a, b, c, d], {"x": [0, 0, 1, 1]}),
        "two groups seen from new": (*twice, None, [a, b, c, d], {"x": list("AABB")}),
        "split stays": (*split, [a, b, b]),
        "split stays in groups": (
            *(2 * ages for ages in split),
            [a, b, b, c, d, d],
            {"x": [0] * 3 + [1] * 3},
        ),
        "no ageing": (*twice, None, [a, b, a, b]),
    }


@pytest.mark.parametrize("family", FAMILIES[1:])
@pytest.mark.parametrize("kind", ridges(np.random.default_rng(0)))
def test_a_ridge_is_refused_after_little_work(family, kind, monkeypatch):
    evaluations, evaluate = [], Likelihood.in_sigma
    monkeypatch.setattr(Likelihood, "in_sigma", lambda *given: evaluations.append(1) or evaluate(*given))
    for seed, options in enumerate([{}, {}, {"tol": 1e-2}, {"max_iter": 50}]):
        evaluations.clear()
        data = ll.Lifetimes.from_intervals(*ridges(np.random.default_rng(seed))[kind])
        with pytest.raises(ll.NoMaximumError):
            ll.fit(data, family, list(data.covariates), **options)
        assert len(evaluations) <= (2000 if kind.startswith(("split", "no ageing")) else 0)


@pytest.mark.parametrize("method", ["em-taylor", "em-gradient", "plain-newton"])
@pytest.mark.parametrize("tol", [1e-2, 1e-3, 1e-6])
def test_a_published_method_does_not_converge_on_a_ridge(method, tol):
    data = ll.Lifetimes.from_intervals([0, 2, 4], [4, None, None], [1, 1, 2], [50, 50, 50])
    with pytest.warns(ll.LatentlifeWarning, match="did not converge"):
        assert not ll.fit(data, "lognormal", method=method, tol=tol, max_iter=100).converged


@pytest.mark.parametrize("family", FAMILIES[1:])
def test_a_loose_tolerance_does_not_make_a_maximum_of_an_asymptote(family):
    data = ll.Lifetimes([10.1, 10.2, 10.5, 90], [1, 1, 1, 0], [10] * 4)
    with pytest.raises(ll.NoMaximumError, match="keeps rising"):
        ll.fit(data, family, tol=0.1)


def test_a_loglogistic_seen_only_in_its_pareto_tail_has_no_median():
    """The hazard of log age is constant or falls here, and the log-logistic's only ever rises."""
    data = ll.Lifetimes([11, 12, 14, 60, 900], [1] * 5, [10] * 5)
    with pytest.raises(ll.NoMaximumError, match="median life runs to 0"):
        ll.fit(data, "loglogistic")


@pytest.mark.parametrize("family", FAMILIES[1:])
@pytest.mark.parametrize("count", [1, 1e6, 1e12])
def test_the_size_of_the_counts_does_not_change_the_estimate(family, count):
    data = mixed_data(4, 12)
    many = ll.Lifetimes.from_intervals(data.lower, data.upper, data.entry, data.count * count)
    assert ll.fit(many, family).params.tolist() == approx(ll.fit(data, family).params.tolist())


@pytest.mark.parametrize("family", FAMILIES)
def test_nearly_collinear_covariates_are_no_ridge(family):
    data = mixed_data(0)
    x, noise = data.covariates["x"], np.random.default_rng(1).normal(size=len(data))
    data.covariates = {"x": x, "noise": noise, "twin": x + 1e-4 * noise}
    assert ll.fit(data, family, ["x", "twin"]).loglik == approx(ll.fit(data, family, ["x", "noise"]).loglik)


def test_one_row_among_thousands_decides_whether_there_is_a_maximum():
    """Large data are first tried on every few rows, which miss the second."""
    rng = np.random.default_rng(0)
    life, rare = rng.weibull(2, 3000), np.arange(3000) == 1
    data = ll.Lifetimes.from_intervals(0.9 * life, np.where(rare, np.inf, life), covariates={"x": rare})
    with pytest.raises(ll.NoMaximumError, match="'x' separates"):
        ll.fit(data, "weibull", ["x"])
    lower, upper = rng.uniform(1, 2, 3000), rng.uniform(2, 3, 3000)
    with pytest.raises(ll.NoMaximumError, match="runs to 0"):
        ll.fit(ll.Lifetimes.from_intervals(lower, upper), "weibull")
    assert ll.fit(ll.Lifetimes.from_intervals(lower + 2 * rare, upper + 2 * rare), "weibull").converged
