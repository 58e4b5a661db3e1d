"""Seeded property tests."""

from collections import Counter

import numpy as np
import pytest
from pytest import approx
from scipy import optimize
from support import FAMILIES, mixed_data, scipy_loglik

import latentlife as ll

pytestmark = pytest.mark.slow
each_case = pytest.mark.parametrize(
    "family, seed", [(family, seed) for family in FAMILIES for seed in range(5)]
)


def rebuilt(data, rows=slice(None), factor=1.0, counted=True, x=None):
    ages = (factor * column[rows] for column in (data.lower, data.upper, data.entry))
    x = data.covariates["x"].to_numpy() if x is None else x
    return ll.Lifetimes.from_intervals(*ages, data.count[rows] if counted else None, {"x": x[rows]})


@each_case
@pytest.mark.parametrize("factor", [1e-30, 3600.0, 1e30])
def test_rescaling_time_shifts_only_the_intercept(family, seed, factor):
    data = mixed_data(seed)
    before, after = ll.fit(data, family, ["x"]), ll.fit(rebuilt(data, factor=factor), family, ["x"])
    assert (after.params - before.params).tolist() == approx(
        [np.log(factor), 0, 0][: len(before.params)], abs=1e-7
    )
    assert after.se.to_numpy() == approx(before.se.to_numpy(), rel=1e-6)
    assert after.loglik == approx(before.loglik - data.counts()["failed"] * np.log(factor))


@each_case
def test_the_units_of_a_covariate_do_not_matter(family, seed):
    data = mixed_data(seed)
    before = ll.fit(data, family, ["x"])
    for scale, shift in (1e-12, 0), (1e3, 1.7e9):
        after = ll.fit(rebuilt(data, x=data.covariates["x"].to_numpy() * scale + shift), family, ["x"])
        assert [after.params["x"] * scale, after.se["x"] * scale, after.loglik] == approx(
            [before.params["x"], before.se["x"], before.loglik]
        )


@each_case
def test_counts_equal_repeated_rows_and_order_is_irrelevant(family, seed):
    data = mixed_data(seed)
    rows = np.random.default_rng(seed).permutation(np.repeat(np.arange(len(data)), data.count.astype(int)))
    counted, repeated = ll.fit(data, family, ["x"]), ll.fit(rebuilt(data, rows, counted=False), family, ["x"])
    assert [*repeated.params, *repeated.se, repeated.bic] == approx(
        [*counted.params, *counted.se, counted.bic]
    )


@pytest.mark.parametrize("seed", range(20))
def test_em_never_lowers_the_likelihood(seed):
    exponential = ll.fit(mixed_data(seed), "exponential", method="em", start=[3])
    normal = ll.fit(mixed_data(seed, truncated=0), "lognormal", ["x"], "em", start=[2, -1, 3])
    assert min(fit.trace["loglik"].diff().min() for fit in (exponential, normal)) > -1e-9


@pytest.mark.parametrize("first", range(0, 3000, 500))
def test_small_data_give_a_maximum_or_a_named_error(first):
    outcomes = Counter()
    for seed in range(first, first + 500):
        rng = np.random.default_rng(seed)
        data = mixed_data(seed, rng.integers(1, 12), rng.choice([0, 0.5, 1]), rng.choice([0, 0, 0.4, 1]))
        family, covariates = FAMILIES[seed % 4], ["x"] * (rng.random() < 0.4)
        try:
            fit = ll.fit(data, family, covariates)
        except (ll.NoMaximumError, ll.DataError) as error:
            outcomes[type(error)] += 1
            continue
        outcomes["fitted"] += 1
        _, score, hessian = ll.log_likelihood(data, family, fit.params, covariates)
        cov = fit.cov.to_numpy()
        assert fit.converged and np.isfinite(cov).all(), seed
        assert np.linalg.eigvalsh(hessian).max() < 0 and score @ cov @ score < 1e-9, seed
    assert outcomes["fitted"] > 350 and outcomes[ll.NoMaximumError] > 35


def test_no_search_finds_a_higher_point():
    for seed in range(12):
        data, family = mixed_data(seed, 15, truncated=0.5), FAMILIES[1 + seed % 3]
        search = optimize.minimize(
            lambda p, data=data, family=family: -scipy_loglik(data, family, [p[0], np.exp(p[1])]),
            [0.5, 0],
            method="Nelder-Mead",
        )
        assert ll.fit(data, family).loglik == approx(-search.fun, abs=1e-5)


def test_refusals_under_truncation_match_the_weibulls_exact_condition():
    """The profile in the shape is concave, so a maximum exists just when its slope at 0 is positive."""
    seen = Counter()
    for seed in range(150):
        data = mixed_data(seed, 8, truncated=1, bracketed=0)
        y, entry, w = np.log(data.time), np.log(data.entry), data.count
        if data.event.sum() < 2:
            continue
        slope = np.average(y, weights=w * data.event) - np.average((y + entry) / 2, weights=w * (y - entry))
        if slope < 0:
            with pytest.raises(ll.NoMaximumError, match="infinity"):
                ll.fit(data, "weibull")
        else:
            assert ll.fit(data, "weibull").converged
        seen[slope > 0] += 1
    assert seen[True] > 50 and seen[False] > 0
