import re
import warnings

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from support import with_warnings

import latentlife as ll
from latentlife import degradation
from latentlife.algorithms import gibbs
from latentlife.algorithms.bump import Bump, Summary, TruncatedBump
from latentlife.degradation.data import summarise

pytestmark = pytest.mark.slow
TRUTH = {"alpha0": 0.08, "beta0": 1.0, "beta1": 2.0, "sigma": 0.5}
TIMES = [2, 4, 6, 8, 10]


@pytest.fixture(scope="module")
def posterior(paths):
    return degradation.sample(paths, draws=3000, chains=4, seed=1)


def test_the_reference_posterior(posterior):
    table = posterior.summary()
    error = table["sd"] / np.sqrt(table["ess"])
    rounding = np.array([0.00005, 0.0005, 0.002, 0.00005])  # the reference gives beta1 to about 0.002
    assert (np.abs(table["mean"] - [0.0937, 1.030, 2.016, 0.2767]) < 3 * error + rounding).all()
    assert table["sd"].tolist() == approx([0.0148, 0.065, 0.167, 0.0250], rel=0.05)
    assert posterior.converged and table["r_hat"].max() < 1.01
    assert "The chains agree\nThe paths' other columns were not used" in repr(posterior)


def test_draws_load_into_arviz(posterior):
    with warnings.catch_warnings(action="ignore"):
        import arviz

        theirs = arviz.summary(arviz.convert_to_dataset(posterior.draws), round_to="none")
    assert theirs[["mean", "r_hat", "ess_bulk"]].to_numpy() == approx(
        posterior.summary()[["mean", "r_hat", "ess"]].to_numpy(), rel=0.02
    )


def test_lifetimes_agree_with_quadrature(posterior, paths):
    assert posterior.lifetimes()["lifetime"].tolist() == approx(
        degradation.fit(paths).lifetimes()["lifetime"].tolist(), rel=0.04
    )


def test_the_printed_sampler_stays_where_it_starts(paths):
    with pytest.warns(ll.LatentlifeWarning, match="have not converged.*use the default"):
        stuck = degradation.sample(paths, method="gibbs", start_beta1=[1, 1.6, 2.6, 4], seed=1)
    assert stuck.draws["beta1"].mean(axis=1) == approx([1, 1.6, 2.6, 4], rel=0.1)
    assert not stuck.converged and "do not trust" in repr(stuck)


def test_a_seed_repeats_and_priors_in_the_wrong_units_are_reported(paths):
    rows = paths.measurements
    large = degradation.Paths(rows["unit"], rows["time"], 5000 + rows["measurement"] * 100, rows["working"])
    with pytest.warns(ll.LatentlifeWarning) as caught:
        one, two = (degradation.sample(large, 200, seed=3).draws["beta1"] for _ in range(2))
    assert (one == two).all() and any("conflict with the prior" in str(w.message) for w in caught)
    with pytest.raises(ValueError, match="beta1_variance"):
        degradation.Priors(beta1_variance=0)


def messages(paths, **options):
    return with_warnings(degradation.sample, paths, **{"draws": 10, "burn_in": 0, "seed": 0} | options)[1]


@pytest.mark.parametrize(
    "prior, conflict",
    [
        ({"beta1_mean": 2.1, "beta1_variance": 1e-8}, None),
        ({"beta0_mean": 1, "beta0_variance": 1e-8}, None),
        ({"alpha_shape": 1e6, "alpha_scale": 0.09e-6}, None),
        ({"precision_shape": 1e6, "precision_scale": 4e-6}, None),
        ({"alpha1_mean": 0.5, "alpha1_variance": 1e-8}, None),
        ({"beta1_mean": 3.5, "beta1_variance": 0.01}, "beta1"),
        ({"beta0_mean": 0, "beta0_variance": 0.01}, "beta0"),
        ({"alpha_shape": 1e3, "alpha_scale": 1e-3}, "alpha"),
        ({"alpha_shape": 1e3, "alpha_scale": 1e-5}, "alpha"),
        ({"precision_shape": 1e3, "precision_scale": 1e-3}, "sigma2"),
        ({"alpha1_mean": -2, "alpha1_variance": 0.01}, "alpha1"),
    ],
)
def test_a_tight_prior_conflicts_only_if_it_disagrees(paths, prior, conflict):
    said = messages(paths, priors=degradation.Priors(**prior), covariate="stress")
    assert re.findall("conflict with the prior of (.*?);", said) == ([conflict] if conflict else [])


def test_the_advice_on_poor_mixing_works(paths):
    draws, burn_in = re.search(r"Try draws=(\d+) and burn_in=(\d+)", messages(paths, draws=100)).groups()
    assert degradation.sample(paths, int(draws), burn_in=int(burn_in), seed=0).converged


def test_the_sampler_says_what_it_cannot_do(paths):
    wearing = degradation.simulate(TRUTH | {"life_sigma": 0.3}, TIMES, 60, family="weibull", seed=1)
    assert "reject the exponential family" in messages(wearing)
    with pytest.raises(ll.DataError, match="needs `working`"):
        degradation.sample(degradation.read_paths(paths.measurements.drop(columns="working")))


def test_six_hundred_units_and_a_strong_covariate_far_from_zero():
    celsius = {"celsius": np.tile([80, 100, 120], 200)}
    paths = degradation.simulate(
        TRUTH | {"alpha0": 5e-4, "alpha1": 0.05}, TIMES, 600, covariate=celsius, seed=1
    )
    posterior, fit = degradation.sample(paths, covariate="celsius", seed=1), degradation.fit(paths, "celsius")
    table, names = posterior.summary(), ["alpha0", "alpha1", "beta0", "beta1"]
    assert posterior.converged and list(posterior.draws) == [*names, "sigma2"]
    assert (abs(table["median"] - fit.params) / fit.se)[names].max() < 0.25
    assert table.loc[names, "sd"].tolist() == approx(fit.se[names].tolist(), rel=0.12)


@pytest.mark.parametrize("low, high", [(0, 0.1), (0, 5), (0.1, np.inf), (3, np.inf)])
@pytest.mark.parametrize("centre", [-1, 0.05, 1])
def test_a_cut_bump_against_scipy(centre, low, high):
    bumps = [Bump(*np.array([[c], [0.1], [low], [high]])) for c in (centre, 0.3)]
    laws = [stats.truncnorm((low - c) / 0.1, (high - c) / 0.1, c, 0.1) for c in (centre, 0.3)]
    shares = np.array([0.001, 0.3, 0.99])
    carried = TruncatedBump(bumps[0]).same_quantile(laws[0].ppf(shares), TruncatedBump(bumps[1]))
    assert carried == approx(laws[1].ppf(shares), rel=1e-7)
    u = laws[0].median()
    assert TruncatedBump(bumps[0]).log_mass == approx(
        stats.norm(centre, 0.1).logpdf(u) - laws[0].logpdf(u), abs=1e-9
    )


PRIORS = degradation.Priors(
    alpha_shape=4,
    alpha_scale=0.1,
    alpha1_mean=0.3,
    alpha1_variance=0.25,
    beta0_mean=1,
    beta0_variance=0.5,
    beta1_mean=2,
    beta1_variance=0.4,
    precision_shape=5,
    precision_scale=0.4,
)


def alpha1_then_alpha(state, model, rng):
    return gibbs.draw_alpha(gibbs.move_alpha1(state, model, rng) if model.stress.any() else state, model, rng)


KERNELS = {
    "rate": alpha1_then_alpha,
    "line": gibbs.draw_line_and_noise,
    "prior proposal": gibbs.from_prior,
    "bump proposal": gibbs.from_bump,
    "scale": lambda state, *rest: gibbs.along_ridge(state, 0.4, *rest)[0],
    "shift": lambda state, *rest: gibbs.shift_beta0(state, 0.8, *rest)[0],
    "printed sweep": gibbs.sweep,
    "sweep": lambda state, *rest: gibbs.repaired_sweep(state, [0.4, 0.8], *rest)[0],
}


def joint_distribution_p_value(kernel, x=None, chains=20_000, n=3):
    """Geweke's test, with independent short chains.

    Draw parameters, lifetimes and data from the model, then apply the kernel. If it leaves the posterior
    alone the joint distribution is unchanged, so each probability transform below is still uniform.
    """
    rng, t, w = np.random.default_rng(0), np.array([1.0, 3.0]), np.zeros(1) if x is None else x
    laws = [
        stats.gamma(4, scale=0.1),
        stats.norm(0.3, 0.5),
        stats.norm(1, 0.5**0.5),
        stats.norm(2, 0.4**0.5),
        stats.invgamma(5, scale=2.5),
    ]
    alpha, alpha1, beta0, beta1, sigma2 = drawn = [law.rvs((chains, 1), random_state=rng) for law in laws]
    life = rng.exponential(1 / (alpha * np.exp(alpha1 * w)), (chains, n))
    y = rng.normal(beta0[..., None] + (beta1 / life)[..., None] * t, np.sqrt(sigma2)[..., None])
    flat = summarise(np.repeat(np.arange(chains * n), 2), np.tile(t, chains * n), y.ravel(), life.ravel() > 3)
    units, state = Summary(*(field.reshape(chains, n) for field in flat)), gibbs.State(*drawn, life)
    start = np.hstack(state)
    with np.errstate(all="ignore"):
        for _ in range(8):
            state = kernel(state, gibbs.Model(units, w, PRIORS._laws()), rng)
    assert (np.hstack(state) != start).any(axis=1).mean() > 0.5, "a kernel that never moves passes trivially"
    assert ((state.T > 3) == units.working).all()
    residuals = y - state.beta0[..., None] - (state.beta1 / state.T)[..., None] * t
    uniforms = [law.cdf(value) for law, value in zip(laws, state)]
    uniforms.append(stats.gamma(n).cdf((state.alpha * np.exp(state.alpha1 * w) * state.T).sum(axis=1)))
    uniforms.append(stats.chi2(2 * n).cdf((residuals**2).sum(axis=(1, 2)) / state.sigma2[:, 0]))
    return len(uniforms) * min(
        stats.kstest(values.ravel(), "uniform", method="asymp").pvalue for values in uniforms
    )


@pytest.mark.parametrize("x", [None, np.array([-1.5, 0.5, 1])], ids=["plain", "covariate"])
@pytest.mark.parametrize("name", KERNELS)
def test_each_kernel_preserves_the_joint_distribution(name, x):
    assert joint_distribution_p_value(KERNELS[name], x) > 0.001


@pytest.mark.parametrize("name", ["bump proposal", "scale", "shift", "sweep"])
def test_the_test_fails_without_the_jacobian(name, monkeypatch):
    monkeypatch.setattr(gibbs, "log_jacobian", np.zeros_like)
    assert joint_distribution_p_value(KERNELS[name]) < 1e-10


@pytest.mark.parametrize("name", ["scale", "shift"])
def test_the_test_fails_without_the_masses(name, monkeypatch):
    monkeypatch.setattr(TruncatedBump, "log_mass", 0)
    assert joint_distribution_p_value(KERNELS[name]) < 1e-10


def test_the_posteriors_intervals_have_the_level_that_was_asked_for(posterior):
    lower, upper = posterior.summary(0.8).loc["beta1", ["lower", "upper"]]
    draws = posterior.draws["beta1"]
    assert [(draws < lower).mean(), (draws > upper).mean()] == approx([0.1, 0.1], abs=1e-3)
    lives = posterior.lifetimes(0.8)["lifetime_upper"].to_numpy()
    assert (posterior.lifetime_draws > lives).mean() == approx(0.1, abs=1e-3)
