import warnings

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import latentlife as ll
from latentlife import degradation
from latentlife.degradation.algorithms import gibbs
from latentlife.degradation.data import Summary, summarise


@pytest.fixture(scope="module")
def posterior(paths):
    return degradation.sample(paths, draws=5000, chains=4, seed=1)


def test_the_reference_posterior(posterior):
    table = posterior.summary()
    error = table["sd"] / np.sqrt(table["ess"])
    rounding = np.array([0.00005, 0.0005, 0.002, 0.00005])  # the reference gives beta1 to about 0.002
    assert (np.abs(table["mean"] - [0.0937, 1.030, 2.016, 0.2767]) < 3 * error + rounding).all()
    assert table["sd"].tolist() == approx([0.0148, 0.065, 0.167, 0.0250], rel=0.05)
    assert posterior.converged and table["r_hat"].max() < 1.01


def test_draws_load_into_arviz(posterior):
    with warnings.catch_warnings(action="ignore"):
        import arviz

        theirs = arviz.summary(arviz.from_dict(posterior=posterior.draws), round_to="none")
    assert theirs[["mean", "r_hat", "ess_bulk"]].to_numpy() == approx(
        posterior.summary()[["mean", "r_hat", "ess"]].to_numpy(), rel=0.02
    )


def test_lifetimes_agree_with_quadrature(posterior, paths):
    assert posterior.lifetimes()["lifetime"].tolist() == approx(
        degradation.fit(paths).lifetimes()["lifetime"].tolist(), rel=0.04
    )


def test_the_printed_sampler_stays_where_it_starts(paths):
    with pytest.warns(ll.LatentlifeWarning, match="have not converged"):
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


PRIORS = degradation.Priors(
    alpha_shape=4,
    alpha_scale=0.1,
    beta0_mean=1,
    beta0_variance=0.5,
    beta1_mean=2,
    beta1_variance=0.4,
    precision_shape=5,
    precision_scale=0.4,
)
KERNELS = {
    "alpha": lambda state, units, rng: gibbs.update_alpha(state, PRIORS, rng),
    "line": lambda state, units, rng: gibbs.update_line(state, units, PRIORS, rng),
    "prior proposal": gibbs.propose_from_prior,
    "bump proposal": gibbs.propose_from_bump,
    "scale": lambda state, units, rng: gibbs.rescale(state, units, PRIORS, rng),
    "sweep": lambda state, units, rng: gibbs.sweep(state, units, PRIORS, rng, repaired=True),
}


def joint_distribution_p_value(kernel, chains=20_000, n=3):
    """Geweke's test, with independent short chains.

    Draw parameters, lifetimes and data from the model, then apply the kernel. If it leaves the posterior
    alone the joint distribution is unchanged, so each probability transform below is still uniform.
    """
    rng, t = np.random.default_rng(0), np.array([1.0, 3.0])
    laws = [
        stats.gamma(4, scale=0.1),
        stats.norm(1, 0.5**0.5),
        stats.norm(2, 0.4**0.5),
        stats.invgamma(5, scale=2.5),
    ]
    alpha, beta0, beta1, sigma2 = (law.rvs((chains, 1), random_state=rng) for law in laws)
    life = rng.exponential(1 / alpha, (chains, n))
    y = rng.normal(beta0[..., None] + (beta1 / life)[..., None] * t, np.sqrt(sigma2)[..., None])
    flat = summarise(np.repeat(np.arange(chains * n), 2), np.tile(t, chains * n), y.ravel(), life.ravel() > 3)
    units, state = (
        Summary(*(field.reshape(chains, n) for field in flat)),
        gibbs.State(alpha, beta0, beta1, sigma2, 1 / life),
    )
    start = np.hstack(state)
    for _ in range(8):
        state = kernel(state, units, rng)
    assert (np.hstack(state) != start).any(axis=1).mean() > 0.5, "a kernel that never moves passes trivially"
    assert ((1 / state.u > 3) == units.working).all()
    residuals = y - state.beta0[..., None] - (state.beta1 * state.u)[..., None] * t
    uniforms = [law.cdf(value) for law, value in zip(laws, state)]
    uniforms.append(stats.gamma(n).cdf((state.alpha / state.u).sum(axis=1)))
    uniforms.append(stats.chi2(2 * n).cdf((residuals**2).sum(axis=(1, 2)) / state.sigma2[:, 0]))
    return len(uniforms) * min(stats.kstest(values.ravel(), "uniform").pvalue for values in uniforms)


@pytest.mark.parametrize("name", KERNELS)
def test_each_kernel_preserves_the_joint_distribution(name):
    assert joint_distribution_p_value(KERNELS[name]) > 0.001


@pytest.mark.parametrize("name", ["bump proposal", "sweep"])
def test_the_test_fails_without_the_jacobian(name, monkeypatch):
    monkeypatch.setattr(gibbs, "log_jacobian", np.zeros_like)
    assert joint_distribution_p_value(KERNELS[name]) < 1e-10
