import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats
from support import FAMILIES, HARD, differences, law, mixed_data, scipy_loglik, with_warnings

import latentlife as ll

pytestmark = pytest.mark.slow
AT = {"x": 0.7}
CUT = stats.chi2.ppf(0.95, 1) / 2


def predictions(family, params):
    dist = law(family, params[0] + 0.7 * params[1], *params[2:])
    return {
        "quantile": dist.ppf(0.8),
        "survival": dist.sf(0.8),
        "hazard": dist.pdf(0.8) / dist.sf(0.8),
        "remaining_life": dist.isf(dist.sf(0.8) / 2) - 0.8,
    }


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("name", ["quantile", "survival", "hazard", "remaining_life"])
def test_predictions_and_their_profile_bounds(family, name):
    data = mixed_data(2)
    fit = ll.fit(data, family, ["x"])
    estimate, *bounds = getattr(fit, name)(0.8, at=AT, method="profile").iloc[0]
    assert estimate == approx(predictions(family, fit.params.to_numpy())[name])
    region = {
        "type": "eq",
        "fun": lambda p: ll.log_likelihood(data, family, p, ["x"]).value - fit.loglik + CUT,
    }
    gradient = differences(lambda p: predictions(family, p)[name], fit.params.to_numpy())
    stride = 2 * fit.cov.to_numpy() @ gradient / np.sqrt(gradient @ fit.cov @ gradient)
    for side, bound in zip((-1, 1), bounds):
        extreme = optimize.minimize(
            lambda p, side=side: -side * predictions(family, p)[name],
            fit.params + side * stride,
            constraints=region,
            tol=1e-10,
        )
        assert bound == approx(-side * extreme.fun, rel=1e-5)


@pytest.mark.parametrize("name", ["quantile", "hazard", "remaining_life"])
def test_wald_is_the_delta_method_on_the_log_scale(name):
    fit = ll.fit(mixed_data(2), "lognormal", ["x"])
    gradient = differences(lambda p: np.log(predictions("lognormal", p)[name]), fit.params.to_numpy())
    estimate, lower, upper = getattr(fit, name)(0.8, at=AT, level=0.9).iloc[0]
    reach = stats.norm.ppf(0.95) * np.sqrt(gradient @ fit.cov @ gradient)
    assert np.log([estimate / lower, upper / estimate]) == approx(reach, rel=1e-6)


def test_profile_of_sigma_with_few_failures():
    data = ll.read_lifetimes(HARD / "few_failures.csv")
    fit = ll.fit(data, "weibull")
    for sigma in fit.intervals(method="profile").loc["sigma", ["lower", "upper"]]:
        best = optimize.minimize_scalar(
            lambda mu, s=sigma: -scipy_loglik(data, "weibull", [mu, s]), bounds=(4, 15)
        )
        assert fit.loglik + best.fun == approx(CUT, abs=1e-5)
    with pytest.warns(ll.LatentlifeWarning, match="too few to trust Wald"):
        fit.intervals()


def test_an_open_ended_profile_says_so():
    fit = ll.fit(ll.Lifetimes([12, 15, 21, 30], [1, 1, 1, 1], entry=[10] * 4), "weibull")
    table, said = with_warnings(fit.intervals, method="profile")
    assert table.loc["sigma", "upper"] == np.inf and "open end" in said


def test_the_three_intervals_agree_in_a_large_sample(transformers):
    fit = ll.fit(transformers, "weibull")
    wald, profile, boot = (
        fit.quantile(0.5, method=m, replicates=400, seed=1).to_numpy()
        for m in ("wald", "profile", "bootstrap")
    )
    assert profile == approx(wald, rel=0.005) and boot == approx(wald, rel=0.01)
    assert (
        boot == ll.fit(transformers, "weibull").quantile(0.5, method="bootstrap", replicates=400, seed=1)
    ).all(axis=None)


@pytest.mark.filterwarnings("ignore:2 failures are too few to trust bootstrap")
def test_bootstrap_samples_without_a_maximum_are_counted():
    fit = ll.fit(ll.Lifetimes([3, 5, 9], [1, 1, 0], count=[1, 1, 20]), "weibull")
    with pytest.warns(ll.LatentlifeWarning, match=r"\d+ of 100 bootstrap samples"):
        fit.quantile(0.1, method="bootstrap", replicates=100, seed=1)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("method", ["wald", "profile"])
def test_intervals_stay_in_range_far_from_the_data(family, method):
    fit, ages = ll.fit(mixed_data(3), family), [1e-9, 1, 1e4]
    survival = fit.survival([0, *ages], method=method)
    assert survival.iloc[0].tolist() == [1, 1, 1] and (survival <= 1).all(axis=None)
    for table in survival, fit.hazard(ages, method=method), fit.remaining_life(ages, method=method):
        assert ((table["lower"] >= 0) & table["estimate"].between(table["lower"], table["upper"])).all()


@pytest.mark.parametrize("family", FAMILIES)
def test_the_mean_life_and_its_profile_bounds(family):
    data = ll.simulate_fleet("lognormal", 3.5, 0.5, seed=1)
    fit = ll.fit(data, family)
    estimate, *bounds = fit.mean_life(method="profile").loc["mean"]
    assert estimate == approx(law(family, *fit.params).mean())

    def loss(sigma, mean):
        mu = np.log(mean / law(family, 0, sigma).mean())
        return fit.loglik - scipy_loglik(data, family, [mu, sigma])

    for bound in bounds:
        best = optimize.minimize_scalar(loss, bounds=(0.1, 0.95), args=(bound,)).x
        assert loss(1 if family == "exponential" else best, bound) == approx(CUT, abs=1e-5)


@pytest.mark.parametrize("method", ["wald", "profile", "bootstrap"])
def test_the_mean_of_a_heavy_loglogistic_tail_is_not_passed_off_as_bounded(method):
    def fit(sigma):
        lives = law("loglogistic", 0, sigma).ppf(np.arange(0.5, 30) / 30)
        return ll.fit(ll.Lifetimes(lives, np.ones(30)), "loglogistic")

    with pytest.warns(ll.LatentlifeWarning, match="open end"):
        estimate, lower, upper = fit(0.9).mean_life(method=method, replicates=100, seed=1).loc["mean"]
    assert 0 < lower < estimate < upper == np.inf
    with pytest.warns(ll.LatentlifeWarning, match="infinite mean"):
        assert fit(1.2).mean_life(method=method, replicates=20, seed=1).loc["mean", "estimate"] == np.inf


@pytest.mark.parametrize("name", ["hazard", "remaining_life"])
@pytest.mark.parametrize("share", [0.05, 0.49, 0.51, 0.9, 0.9999])
def test_loglogistic_profiles_on_both_sides_of_the_median(name, share):
    """The bounds are the extremes on the edge of the likelihood region, which rays from the top trace."""
    data = ll.simulate_fleet("loglogistic", 3.5, 0.4, n=30, seed=1)
    fit = ll.fit(data, "loglogistic")
    age, angles = law("loglogistic", *fit.params).ppf(share), np.linspace(0, 2 * np.pi, 720)
    rays, reach = np.linalg.cholesky(fit.cov) @ [np.cos(angles), np.sin(angles)], np.full(720, 2.0)
    for step in 0.5 ** np.arange(20):
        mu, sigma = (fit.params.to_numpy()[:, None] + reach * rays)[:, :, None]
        edge = law("loglogistic", mu, sigma)
        terms = np.where(data.event, edge.logpdf(data.time), edge.logsf(data.time)) - edge.logsf(data.entry)
        reach += np.where(terms.sum(axis=1) > fit.loglik - CUT, step, -step)
    values = edge.pdf(age) / edge.sf(age) if name == "hazard" else edge.isf(edge.sf(age) / 2) - age
    bounds = getattr(fit, name)(age, method="profile").iloc[0, 1:].tolist()
    assert bounds == approx([values.min(), values.max()], rel=1e-4)


def test_cox_snell_residuals_of_a_weibull_add_up_to_the_failures(transformers):
    """That is the score equation of the intercept, and holds only if they are counted from entry."""
    assert ll.fit(transformers, "weibull").residuals()["cox_snell"].sum() == approx(318)


def test_customary_parameters(transformers):
    weibull = ll.fit(transformers, "weibull").intervals()
    assert weibull.loc["scale"].tolist() == approx(np.exp(weibull.loc["intercept"]).tolist())
    assert weibull.loc["shape"].tolist() == approx((1 / weibull.loc["sigma"].iloc[[0, 2, 1]]).tolist())
    rate = ll.fit(transformers, "exponential").intervals().loc["rate", "estimate"]
    assert rate == approx(318 / np.sum(transformers.time - transformers.entry))


def test_a_categorical_exponential_is_one_rate_a_level():
    rng = np.random.default_rng(0)
    time, event, batch = rng.exponential(size=90), rng.integers(2, size=90), np.repeat(["b", "c", "a"], 30)
    fit = ll.fit(ll.Lifetimes(time, event, covariates={"batch": batch}), "exponential", ["batch"])
    assert list(fit.params.index) == ["intercept", "batch[b]", "batch[c]"]
    for level in "abc":
        rate = fit.hazard(1, at={"batch": level})["estimate"].item()
        assert rate == approx(event[batch == level].sum() / time[batch == level].sum())
    with pytest.raises(ValueError, match="no level 'z'"):
        fit.survival(1, at={"batch": "z"})
    with pytest.raises(ValueError, match="`at` must give"):
        fit.survival(1)


@pytest.mark.parametrize("name", ["quantile", "survival", "hazard", "remaining_life"])
def test_rows_that_share_all_but_one_value_each_get_their_own_prediction(name):
    data = mixed_data(2, n=200)
    others = {"load": np.arange(200) % 5, "lot": np.repeat(["a", "b"], 100)}
    data.covariates = data.covariates.assign(**others)
    fit = ll.fit(data, "weibull", ["x", "load", "lot"])
    grid = pd.MultiIndex.from_product([[0, 1], [1, 3], ["a", "b"]], names=fit.covariates)
    at = grid.append(grid[:1]).to_frame(index=False)
    mu = (
        fit.params.iloc[0]
        + at.assign(lot=at["lot"] == "b").to_numpy(float) @ fit.params.iloc[1:-1].to_numpy()
    )
    expected = predictions("weibull", [mu, 0, fit.params["sigma"]])[name]
    together = getattr(fit, name)(0.8, at=at)
    assert together["estimate"].to_numpy() == approx(expected)
    alone = [getattr(fit, name)(0.8, at=row) for row in at.to_dict("records")]
    assert together.to_numpy() == approx(np.vstack(alone))
    first, second, third = getattr(fit, name)([0.3, 0.8, 0.3], at=at.iloc[0])["estimate"]
    assert second == approx(expected[0]) and first == third != approx(second)


def test_information_criteria(transformers):
    table = ll.compare(transformers)
    assert table["aic"].tolist() == approx((2 * table["parameters"] - 2 * table["loglik"]).tolist())
    assert table["bic"].tolist() == approx(
        (np.log(1650) * table["parameters"] - 2 * table["loglik"]).tolist()
    )
    close = ll.compare(mixed_data(1, 15))
    assert close["aic_weight"].sum() == approx(1)
    assert np.log(close["aic_weight"] / close["aic_weight"].iloc[0]).tolist() == approx(
        (-close["delta_aic"] / 2).tolist()
    )


def test_rounding_does_not_rank_families_that_fit_equally_well():
    data = ll.Lifetimes.from_intervals([0, 2, 5], [2, 5, None], count=[7, 20, 31])
    for families in FAMILIES[1:], FAMILIES[:0:-1]:
        table = ll.compare(data, families)
        assert table.index.tolist() == families and (table["delta_aic"] == 0).all()


def test_names_stay_text_in_a_notebook():
    data = mixed_data(0)
    named = ll.Lifetimes.from_intervals(
        data.lower, data.upper, covariates={"<script>$a$": data.covariates["x"]}
    )
    page = ll.fit(named, "weibull", ["<script>$a$"])._repr_html_()
    assert "<script>" not in page and "$a$" not in page


def test_a_prediction_far_outside_the_covariates_is_flagged():
    with pytest.warns(ll.LatentlifeWarning, match="far outside"):
        ll.fit(mixed_data(0), "weibull", ["x"]).quantile(0.5, at={"X": 40})


def test_a_profile_interval_does_not_depend_on_where_the_covariate_starts_or_on_its_unit():
    data = mixed_data(0)
    x = data.covariates["x"]
    data.covariates["stamp"], data.covariates["tiny"] = 1.7e9 + 1e3 * x, 1e-9 * x
    plain, stamp, tiny = (
        ll.fit(data, "weibull", [name]).intervals(method="profile") for name in data.covariates
    )
    slope = plain.loc["x"].to_numpy()
    assert tiny.loc["tiny"].to_numpy() == approx(1e9 * slope, rel=1e-4)
    assert stamp.loc["intercept"].to_numpy() == approx(-1.7e6 * slope[[0, 2, 1]], rel=1e-3)


@pytest.fixture(scope="module")
def complete():
    """The estimate of an exponential's mean life is then the sample's mean."""
    return ll.fit(
        ll.Lifetimes(stats.gamma(25).ppf((np.arange(200) + 0.5) / 200), np.ones(200)), "exponential"
    )


@pytest.mark.parametrize("level", [0.5, 0.9, 0.99])
def test_a_profile_interval_has_the_level_that_was_asked_for(complete, level):
    ratios = complete.data.time.mean() / complete.mean_life(level=level, method="profile").iloc[0, 1:]
    assert (2 * 200 * (ratios - 1 - np.log(ratios))).tolist() == approx([stats.chi2.ppf(level, 1)] * 2)


@pytest.mark.parametrize("level", [0.5, 0.9])
def test_a_bootstrap_interval_has_the_level_that_was_asked_for(complete, level):
    """A mean of 200 resampled values is normal. The tolerance is four Monte Carlo errors of a quantile."""
    lives, z = complete.data.time, stats.norm.ppf((1 + level) / 2)
    ends = complete.mean_life(level=level, method="bootstrap", replicates=2000, seed=1).iloc[0, 1:]
    error = np.sqrt((1 - level**2) / 4 / 2000) / stats.norm.pdf(z)
    assert ((ends - lives.mean()) / stats.sem(lives, ddof=0)).tolist() == approx([-z, z], abs=4 * error)


def test_the_criteria_count_units_and_not_rows():
    data = mixed_data(2)
    fit = ll.fit(data, "weibull", ["x"])
    loglik = scipy_loglik(data, "weibull", fit.params, ["x"])
    assert [fit.aic, fit.bic] == approx([6 - 2 * loglik, 3 * np.log(data.count.sum()) - 2 * loglik])


def test_a_remaining_life_other_than_the_median():
    fit = ll.fit(mixed_data(2), "weibull")
    life = law("weibull", *fit.params)
    assert fit.remaining_life(0.8, 0.1, method=None).iloc[0, 0] == approx(life.isf(0.9 * life.sf(0.8)) - 0.8)
