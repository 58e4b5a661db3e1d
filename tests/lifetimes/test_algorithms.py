import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats
from support import differences, mixed_data, scipy_loglik

import latentlife as ll


def fleet(family, seed=0):
    return ll.simulate_fleet(
        family, 3.4, 1 if family == "exponential" else 0.4, n=150, truncated=0.5, seed=seed
    )


@pytest.mark.parametrize(
    "family, method",
    [("exponential", m) for m in ("closed-form", "em")]
    + [("lognormal", m) for m in ("em-taylor", "em-gradient", "plain-newton")]
    + [("weibull", m) for m in ("em-gradient", "plain-newton", "profile-newton")],
)
@pytest.mark.parametrize("seed", range(3))
def test_all_reach_the_same_maximum_and_information(family, method, seed):
    data = fleet(family, seed)
    fit, best = ll.fit(data, family, method=method), ll.fit(data, family)
    assert fit.params.to_numpy() == approx(best.params.to_numpy(), abs=1e-6)
    assert fit.cov.to_numpy() == approx(best.cov.to_numpy(), rel=1e-5)


@pytest.mark.parametrize(
    "family, method, covariates, truncated",
    [
        ("exponential", "em", [], 0.4),
        ("lognormal", "em", ["x"], 0),
        ("lognormal", "em-taylor", [], 0.3),
        ("weibull", "em-gradient", ["x"], 0.3),
    ],
)
def test_louis_identity_gives_the_observed_information(family, method, covariates, truncated):
    data = mixed_data(5, truncated=truncated)
    best = ll.fit(data, family, covariates)
    fit = ll.fit(data, family, covariates, method, start=best.params * 1.05)
    observed = -ll.log_likelihood(data, family, fit.params, covariates).hessian
    assert fit.params.to_numpy() == approx(best.params.to_numpy(), abs=1e-6)
    assert np.linalg.inv(fit.cov) == approx(observed, rel=1e-5, abs=1e-4)


@pytest.mark.parametrize("family, noise", [("lognormal", stats.norm), ("weibull", stats.gumbel_l)])
def test_the_gradient_step_is_newton_on_q_by_adaptive_integration(family, noise):
    data, start = ll.Lifetimes([2, 3, 5, 4, 6], [1, 1, 1, 0, 0], [0, 1, 0, 2, 0]), np.array([1.5, 0.5])

    def q(theta):
        total = noise.logpdf(np.log([2, 3, 5]), *theta).sum() - noise.logsf(np.log([1, 2]), *theta).sum()
        for y in np.log([4, 6]):
            area = integrate.fixed_quad(
                lambda v: noise.logpdf(v, *theta) * noise.pdf(v, *start), y, 6, n=200
            )[0]
            total += area / noise.sf(y, *start)
        return total

    hessian = differences(lambda point: differences(q, point, 1e-4), start, 1e-4)
    step = ll.fit(data, family, method="em-gradient", start=start).trace.iloc[1, :2]
    assert step.to_numpy() == approx(start - np.linalg.solve(hessian, differences(q, start)), abs=1e-5)


def test_the_taylor_step_solves_each_linearised_equation_with_the_other_parameter_held():
    data = fleet("lognormal")
    start, new = ll.fit(data, "lognormal", method="em-taylor").trace.to_numpy()[:2, :2]
    y, entry = np.log(data.time), np.log(data.entry[data.entry > 0])
    hidden = stats.truncnorm((y - start[0]) / start[1], np.inf, *start)
    mean, variance = np.where(data.event, y, hidden.mean()), np.where(data.event, 0, hidden.var())

    def hazard(theta):
        return theta[1] * stats.norm.pdf(entry, *theta) / stats.norm.sf(entry, *theta)

    def equations(theta):
        h, (mu, sigma) = hazard(start) + (theta - start) @ differences(hazard, start), theta
        return np.sum(mean - mu) - sigma * h.sum(), np.sum(
            (mean - mu) ** 2 + variance - sigma**2
        ) - sigma * h @ (entry - mu)

    mu = optimize.fsolve(lambda m: equations(np.array([m[0], start[1]]))[0], start[0])[0]
    assert new[0] == approx(mu, abs=1e-7)
    sigma = optimize.fsolve(lambda s: equations(np.array([start[0], s[0]]))[1], start[1])[0]
    assert new[1] == approx(sigma, abs=1e-7)


@pytest.mark.parametrize(
    "n, mu, sigma, truncated, expected",
    [
        (100, 3.5, 0.5, 0.3, 13.85),
        (100, 3.5, 0.5, 0.6, 10.33),
        (100, 3.0, 0.2, 0.3, 3.89),
        (100, 3.0, 0.2, 0.6, 3.67),
        (50, 3.5, 0.5, 0.3, 14.09),
        (50, 3.5, 0.5, 0.6, 10.31),
        (50, 3.0, 0.2, 0.3, 3.99),
        (50, 3.0, 0.2, 0.6, 3.74),
    ],
)
def test_the_taylor_step_takes_as_many_iterations_as_a_separate_script(n, mu, sigma, truncated, expected):
    """The script's means are over 1,000 samples, and count the start."""

    def simulate(rng):
        return ll.simulate_fleet("lognormal", mu, sigma, n=n, truncated=truncated, seed=rng)

    designs = {n: (simulate, [("lognormal", "em-taylor")])}
    counts = ll.run_study(designs, 150, tol=1e-3, seed=1, workers=1, progress=False)["iterations"] + 1
    assert counts.mean() == approx(expected, abs=3.5 * counts.std() * np.sqrt(1 / 150 + 1 / 1000))


def test_the_profile_derivative_restores_quadratic_convergence(transformers):
    plain, profile = (ll.fit(transformers, "weibull", method=m) for m in ("plain-newton", "profile-newton"))
    assert profile.iterations < plain.iterations / 2


@pytest.mark.parametrize("method", ["plain-newton", "em-gradient"])
def test_divergence_is_a_result_with_its_trace(transformers, method):
    with pytest.warns(ll.LatentlifeWarning, match="did not converge"):
        fit = ll.fit(transformers, "lognormal", method=method)
    assert not fit.converged and fit.se.isna().all() and "sigma" in fit.reason
    assert fit.trace.iloc[0, :2].tolist() == approx(
        [np.log(transformers.time).mean(), np.log(transformers.time).std(ddof=1)]
    )
    assert "Did not converge" in repr(fit)
    with pytest.raises(ValueError, match="default method"):
        fit.quantile(0.5)


def test_stopping_short_is_not_silent(transformers):
    with pytest.warns(ll.LatentlifeWarning, match="standard errors from the maximum"):
        ll.fit(transformers, "lognormal", method="em-taylor", tol=1e-3)


def test_squarem_saves_steps_and_keeps_climbing(motorettes):
    plain, fast = (ll.fit(motorettes, "lognormal", ["x"], "em", accelerate=a) for a in (False, True))
    assert fast.params.to_numpy() == approx(plain.params.to_numpy(), abs=1e-6)
    assert fast.evaluations < plain.evaluations / 2
    assert fast.trace["loglik"].diff().min() > -1e-10


@pytest.mark.parametrize("seed", range(5))
def test_repaired_mcem_keeps_its_tolerance(seed):
    data = mixed_data(seed)
    fit = ll.fit(data, "exponential", method="mcem-repaired", seed=seed, tol=2e-3)
    assert fit.params["intercept"] == approx(ll.fit(data, "exponential").params["intercept"], abs=4e-3)
    assert fit.trace["draws"].iloc[-1] > 100


def test_fixed_mcem_wanders_by_its_stated_error():
    data = ll.Lifetimes.from_intervals([0, 3], [1, 3], count=[34, 66])
    with pytest.warns(ll.LatentlifeWarning, match="did not converge"):
        trace = ll.fit(data, "exponential", method="mcem", seed=1, tol=1e-14, max_iter=2000).trace[5:]
    assert trace["intercept"].std() == approx(trace["mc_error"].mean(), rel=0.1)
    assert trace["intercept"].mean() == approx(ll.fit(data, "exponential").params["intercept"], abs=5e-4)
    twice = [ll.fit(data, "exponential", method="mcem", seed=s).trace for s in (3, np.random.default_rng(3))]
    assert twice[0].equals(twice[1])


def test_ils_claims_no_standard_errors(motorettes):
    fit = ll.fit(motorettes, "lognormal", ["x"], "ils")
    assert fit.converged and fit.se.isna().all() and "not maximum likelihood" in repr(fit)
    median = np.exp(fit.params["intercept"] + 2.4 * fit.params["x"])
    assert fit.quantile(0.5, at={"x": 2.4}).to_dict() == {"estimate": {0.5: approx(median)}}
    with pytest.raises(ValueError, match="intervals need the maximum"):
        fit.quantile(0.5, at={"x": 2.4}, method="wald")


def test_a_method_that_does_not_apply_names_those_that_do(transformers):
    with pytest.raises(ValueError, match="these do: newton, em-taylor, em-gradient, plain-newton"):
        ll.fit(transformers, "lognormal", method="ils")


@pytest.mark.parametrize("start", [[0, 5], [9, 0.05], [-3, 0.3]])
@pytest.mark.parametrize("family", ["weibull", "lognormal"])
def test_the_default_method_survives_bad_starts(transformers, family, start):
    assert ll.fit(transformers, family, start=start).loglik == approx(ll.fit(transformers, family).loglik)


@pytest.mark.parametrize("covariates", [[], ["x"], ["x", "w"]])
@pytest.mark.parametrize("method", ["ils", "em"])
def test_a_step_is_least_squares_on_scipys_conditional_moments(method, covariates):
    data = mixed_data(3, truncated=0, bracketed=0)
    data.covariates["w"] = np.cos(np.arange(len(data)))
    start, new = ll.fit(data, "lognormal", covariates, method).trace.to_numpy()[:2, :-1]
    rows = np.repeat(np.arange(len(data)), data.count.astype(int))
    x = np.column_stack([np.ones(rows.size), data.covariates.loc[rows, covariates]])
    y, failed = np.log(data.time[rows]), data.event[rows] == 1
    hidden = stats.truncnorm((y - x @ start[:-1]) / start[-1], np.inf, x @ start[:-1], start[-1])
    beta, (squares,), *_ = np.linalg.lstsq(x, np.where(failed, y, hidden.mean()))
    variances = {
        "ils": squares / (rows.size - beta.size),
        "em": (squares + hidden.var() @ ~failed) / rows.size,
    }
    assert new == approx([*beta, np.sqrt(variances[method])])


def test_the_default_step_is_newtons_in_log_sigma():
    data = fleet("lognormal")
    start = ll.fit(data, "lognormal").params.to_numpy() * [1.02, 1.1]

    def loglik(point):
        return scipy_loglik(data, "lognormal", [point[0], np.exp(point[1])])

    point = np.array([start[0], np.log(start[1])])
    hessian = differences(lambda at: differences(loglik, at, 1e-4), point, 1e-4)
    mu, log_sigma = point - np.linalg.solve(hessian, differences(loglik, point))
    step = ll.fit(data, "lognormal", start=start).trace.iloc[1, :2]
    assert step.tolist() == approx([mu, np.exp(log_sigma)], abs=1e-6)


@pytest.mark.parametrize("method", ["plain-newton", "profile-newton"])
def test_the_weibulls_step_in_its_shape_by_finite_differences(method):
    data = fleet("weibull")
    (mu, sigma), (_, new_sigma) = ll.fit(data, "weibull", method=method).trace.to_numpy()[:2, :2]

    def loglik(shape):
        def at(location):
            return scipy_loglik(data, "weibull", [location, 1 / shape[0]])

        if method == "plain-newton":
            return at(mu)
        return -optimize.minimize_scalar(lambda location: -at(location), (mu - 0.1, mu + 0.1)).fun

    shape = np.array([1 / sigma])
    bend = differences(lambda at: differences(loglik, at, 1e-3), shape, 1e-3).item()
    assert 1 / new_sigma == approx(shape.item() - differences(loglik, shape).item() / bend, rel=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_repaired_mcem_grows_and_stops_by_the_chapters_rules(seed):
    trace = ll.fit(mixed_data(seed), "exponential", method="mcem-repaired", seed=seed, tol=2e-3).trace
    change, error = trace["intercept"].diff().abs()[1:], trace["mc_error"][1:]
    assert (change + 3 * error < 2e-3).tolist() == [False] * (len(change) - 1) + [True]
    assert (trace["draws"] / trace["draws"].shift())[1:].tolist() == np.where(
        change < 2 * error, 2, 1
    ).tolist()
